"""Opening and saving: the project, the signal and image that it links to, and whatever is dropped on it."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal

from filterstudio.controller.design.designer import Designer
from filterstudio.controller.document.document import Document
from filterstudio.controller.document.importer import Importer
from filterstudio.controller.document.recovery import Recovery, origin_of
from filterstudio.controller.document.starting import starting_entry
from filterstudio.controller.image.image_media import ImageMedia
from filterstudio.controller.signal.signal_media import SignalMedia
from filterstudio.controller.work.job_queue import JobQueue
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.messages import joined
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.editing.draft import Draft
from filterstudio.engine.design.spec import Spec
from filterstudio.formats.kinds import FileKind, kind_of
from filterstudio.formats.project.project import Entry, Project, save_project
from filterstudio.formats.project.signal_settings import Panel

if TYPE_CHECKING:
    from filterstudio.formats.coefficients.found import Imported
    from filterstudio.workflows.sources import Source


class ProjectFiles(QObject):
    problem = Signal(object)
    used = Signal(object)  # the path of a file that was opened or saved
    links_missing = Signal(object)  # a path for each FileKind
    wants_tab = Signal(object)  # the FileKind of a file that the user opened

    def __init__(
        self, document: Document, designer: Designer, signal: SignalMedia, image: ImageMedia, parent: QObject
    ) -> None:
        super().__init__(parent)
        self._document, self._designer, self._signal, self._image = document, designer, signal, image
        self.importer = Importer(document, self)
        self.reader = JobQueue(self)
        self.reader.failed.connect(self.problem)
        self.recovery = Recovery(document, self._writer, self)
        self._on_disk = document.project
        self._missing: dict[FileKind, Path] = {}
        for media in (signal, image):
            media.opened.connect(self._compare_with_disk)
            media.settings_changed.connect(self._compare_with_disk)

    def new(self) -> None:
        self._adopt(Project((starting_entry(),)), None)

    def open(self, path: Path, may_discard: Callable[[], bool], *, as_filter: bool = False) -> None:
        """Open any file. Only a project replaces what is there, and only if `may_discard` agrees."""
        self.reader.add(partial(_recognised, path, as_filter), partial(self._open, path, may_discard))

    def _open(self, path: Path, may_discard: Callable[[], bool], found: FileKind | Source) -> None:
        if isinstance(found, FileKind):
            (self._image if found is FileKind.IMAGE else self._signal).open(path)
        else:
            found = self._open_filter(path, found, may_discard)
        self.wants_tab.emit(found)
        self.used.emit(path)

    def load_parameter(self, key: str, path: Path) -> None:
        """Fill one of the selected filter's parameters, unless another is selected before it is read."""
        from filterstudio.formats.project.parameter_files import read_parameter, with_keys

        selected = self._document.project.active, self._document.stage

        def fill(found: dict[str, Any]) -> None:
            if (self._document.project.active, self._document.stage) != selected:
                return
            spec = self._document.spec
            if spec.definition.fits_points and not spec.get("points"):
                # The points take the place of the bands, which would now only misjudge the filter.
                self._document.edit(f"load {key}", lambda draft: with_points(draft.without_bands(), found))
            else:
                self._document.edit_spec(f"load {key}", lambda spec: with_keys(spec, found))

        def with_points(draft: Draft, found: dict[str, Any]) -> Draft:
            return draft.with_spec(with_keys(draft.spec, found))

        self.reader.add(lambda _: read_parameter(key, path), fill)

    def open_example(self, path: Path) -> None:
        """Its filters join the project, and its signal or picture takes the place of the open one."""
        from filterstudio.formats.coefficients.found import Imported
        from filterstudio.workflows.sources import read_source

        example = read_source(path)
        assert not isinstance(example, Imported)
        for entry in reversed(example.entries) if isinstance(example, Project) else [example]:
            self._document.take_in(entry)
        if isinstance(example, Project) and example.logarithmic:
            self._document.set_units(logarithmic=True)
        kind = _generated_kind(example) if isinstance(example, Project) else FileKind.JSON
        if isinstance(example, Project) and kind is FileKind.AUDIO:
            self._signal.adopt(example.signal_settings, None)
        elif isinstance(example, Project) and kind is FileKind.IMAGE:
            self._image.adopt(example.image_filtering, None, example.picture)
        self.wants_tab.emit(kind)

    def paste(self, text: str) -> None:
        self.reader.add(partial(_pasted, text), partial(self.importer.add, text))

    def save(self, path: Path) -> bool:
        try:
            self._writer()(path)
        except FilterStudioError as error:
            self.problem.emit(error)
            return False
        self._on_disk = self._whole_project()
        self._document.mark_saved(path)
        self.used.emit(path)
        return True

    def mend_link(self, kind: FileKind, path: Path) -> None:
        if kind is FileKind.IMAGE:
            self._image.adopt(self._image.how, path, None)
        else:
            self._signal.adopt(self._signal.settings, path)
        self.wants_tab.emit(kind)
        self._missing.pop(kind, None)
        self.report_missing_links()

    def report_missing_links(self) -> None:
        if self._missing:
            self.links_missing.emit(dict(self._missing))

    def recover(self, copy: Path) -> None:
        """It comes back under its name, but saving asks where, so no file is replaced unasked."""
        from filterstudio.workflows.sources import read_source

        self.reader.add(lambda _: read_source(copy), partial(self._adopt_recovered, copy))

    def _adopt_recovered(self, copy: Path, project: Source) -> None:
        if isinstance(project, Project):
            self._adopt(project, None)
            self._document.mark_recovered(origin_of(copy))
            self.recovery.take_over(copy)

    def _whole_project(self) -> Project:
        """A link whose file is missing, unreadable or still being read is kept."""
        signal, image, on_disk = self._signal, self._image, self._on_disk
        return dataclasses.replace(
            self._document.project,
            signal=signal.path if signal.source else on_disk.signal,
            image=image.path if image.source else on_disk.image,
            picture=image.source.synthetic if image.source else on_disk.picture,
            signal_settings=signal.settings,
            image_filtering=image.how,
        )

    def _writer(self) -> Callable[[Path], None]:
        """Writes the project as it is now, from any thread."""
        return partial(save_project, project=self._whole_project(), designs=dict(self._designer.remembered))

    def _compare_with_disk(self) -> None:
        """Trying a filter on a file is no work to lose, until there is a project that would keep it."""
        differs = _media_of(self._whole_project()) != _media_of(self._on_disk)
        self._document.note_media(modified=differs and self._document.path is not None)

    def _open_filter(self, path: Path, source: Source, may_discard: Callable[[], bool]) -> FileKind:
        """Returns what to show of it."""
        from filterstudio.formats.coefficients.found import Imported

        if isinstance(source, Imported):
            self.importer.add(path, source)
        elif isinstance(source, Entry):
            self._document.take_in(source)
        elif may_discard():
            self._adopt(source, path)
            return _generated_kind(source)
        return FileKind.JSON

    def _adopt(self, project: Project, path: Path | None) -> None:
        self._on_disk = project
        self._document.replace(project, path)
        links = {FileKind.AUDIO: project.signal, FileKind.IMAGE: project.image}
        # Unlike Path.is_file, this does not raise at a name that the system refuses.
        self._missing = {kind: link for kind, link in links.items() if link and not os.path.isfile(link)}  # noqa: PTH113
        found = {kind: link for kind, link in links.items() if kind not in self._missing}
        self._signal.adopt(project.signal_settings, found.get(FileKind.AUDIO))
        self._image.adopt(project.image_filtering, found.get(FileKind.IMAGE), project.picture)
        self.report_missing_links()


def _recognised(path: Path, as_filter: bool, progress: Progress) -> FileKind | Source:
    """A filter is read at once. Of a signal or an image, only the kind."""
    from filterstudio.formats.coefficients.reader import holds_coefficients
    from filterstudio.formats.responses.points import fitting_spec, holds_response
    from filterstudio.workflows.sources import read_source

    progress.step(f"Reading {path.name}")
    kind = kind_of(path)
    if holds_response(path):
        return Entry(path.stem, Draft(Spec.from_dict(fitting_spec(path))))
    return read_source(path) if as_filter or kind is FileKind.JSON or holds_coefficients(path) else kind


def _pasted(text: str, progress: Progress) -> Imported:
    from filterstudio.formats.coefficients.reader import import_text

    progress.step("Reading the text")
    try:
        return import_text(text)
    except FilterStudioError as error:
        raise FilterStudioError(joined("The text is not a filter.", error.message)) from None


def _generated_kind(project: Project) -> FileKind:
    if project.picture:
        return FileKind.IMAGE
    return FileKind.AUDIO if project.signal_settings.recipe else FileKind.JSON


def _media_of(project: Project) -> tuple[object, ...]:
    settings = dataclasses.replace(project.signal_settings, panel=Panel.SPECTRUM)  # a view is no change
    return project.signal, project.image, project.picture, project.image_filtering, settings
