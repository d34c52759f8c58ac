"""The controller that the window talks to: it owns the document and everything that follows it."""

import dataclasses
import importlib
import os
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from filterstudio.controller.comparer import Comparer
from filterstudio.controller.designer import Designer
from filterstudio.controller.document import Document, starting_entry
from filterstudio.controller.image_media import ImageMedia
from filterstudio.controller.image_views import ImageViews
from filterstudio.controller.importer import Importer
from filterstudio.controller.operations import Operations
from filterstudio.controller.overlays import Overlays
from filterstudio.controller.plane_views import PlaneViews
from filterstudio.controller.player import Player
from filterstudio.controller.realizer import Realizer
from filterstudio.controller.recovery import Recovery, discard
from filterstudio.controller.root_editor import RootEditor
from filterstudio.controller.signal_media import SignalMedia
from filterstudio.controller.signal_views import SignalViews
from filterstudio.controller.spec_drag import SpecDrag
from filterstudio.controller.worker import UnexpectedError, Worker
from filterstudio.engine.editing.coefficients import with_coefficient
from filterstudio.engine.editing.draft import Draft
from filterstudio.engine.editing.rates import fits_rate
from filterstudio.engine.errors import FilterStudioError
from filterstudio.engine.generator import Recipe
from filterstudio.engine.operations.registry import Result
from filterstudio.engine.operations.running import with_result
from filterstudio.engine.progress import Progress
from filterstudio.engine.spec import Spec
from filterstudio.formats.coefficients.found import Imported
from filterstudio.formats.coefficients.reader import holds_coefficients
from filterstudio.formats.kinds import FileKind, kind_of
from filterstudio.formats.parameter_files import with_file
from filterstudio.formats.project import Entry, Project, save_project
from filterstudio.formats.sources import read_source

_SHUTDOWN_WAIT_S = 2.0


class Workbench(QObject):
    problem = Signal(object)  # a FilterStudioError that belongs to no field
    used_file = Signal(object)
    links_missing = Signal(object)  # a path for each FileKind
    wants_tab = Signal(object)  # the FileKind of a file that the user opened

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = Document(self)
        self.designer = Designer(self.document, self)
        self.root_editor = RootEditor(self.document, self.designer, self)
        self.operations = Operations(self.document, self.designer, self)
        self.root_editor.refused.connect(self.problem)
        self.signal = SignalMedia(self.designer, self)
        self.signal_views = SignalViews(self.signal, self)
        self.player = Player(self.designer, self.signal, self)
        self.image = ImageMedia(self.designer, self)
        self.image_views = ImageViews(self.image, self)
        self.plane_views = PlaneViews(self.designer, self.image, self)
        self.spec_drag = SpecDrag(self.document, self.designer, self)
        self.realizer = Realizer(self.document, self.designer, self.signal, self)
        self.importer = Importer(self.document, self._add_filter, self)
        self.overlays = Overlays(self.document, self.designer, self)
        self.comparer = Comparer(self.document, self.overlays, self)
        self.recovery = Recovery(self.document, self._write_project, self)
        self._missing: dict[FileKind, Path] = {}  # links that lead nowhere are kept until they are mended
        self._preloader = Worker(self)
        self.workers: list[Worker] = self.findChildren(Worker)
        for media in (self.signal, self.image):
            media.failed.connect(self.problem)
        for worker in self.workers:
            worker.failed.connect(self._report_unexpected)
        self.designer.start()

    @property
    def busy(self) -> bool:
        timers = (self.signal_views.pause, *self.image_views.timers)
        return any(worker.busy for worker in self.workers) or any(timer.isActive() for timer in timers)

    @property
    def long_jobs(self) -> list[Worker]:
        """The workers whose progress the user sees, and can cancel."""
        media = [w for media in (self.signal, self.image) for w in (media.reader, media.worker, media.writer)]
        return [
            self.designer.worker,
            self.operations.worker,
            *media,
            *self.signal_views.workers,
            *self.image_views.workers,
            *self.realizer.workers,
            self.comparer.worker,
        ]

    def preload(self) -> None:
        """Import what the first FIR design or signal will need, while the user is still looking around."""
        self._preloader.submit(_import_scipy)

    def cancel(self) -> None:
        self.designer.cancel()
        self.operations.worker.cancel()
        self.realizer.cancel()
        self.comparer.worker.cancel()
        self.signal_views.cancel()
        self.image_views.cancel()
        for media in (self.signal, self.image):
            media.cancel()

    def shut_down(self) -> None:
        self.player.shut_down()
        self.recovery.close()
        self.image_views.cancel()
        self.signal_views.pause.stop()
        writers = (self.signal.writer, self.image.writer)
        for worker in self.workers:
            if worker not in writers:
                worker.cancel()
        for worker in self.workers:
            worker.join(None if worker in writers else _SHUTDOWN_WAIT_S)

    def set_method(self, name: str) -> None:
        frame = self.designer.frame
        assert frame is not None
        if name == "roots" and frame.zeros is None:
            raise FilterStudioError(
                "This filter's zeros have not been found, so it cannot be edited as roots."
            )
        if name == "coefficients" and len(frame.filter.stages) > 1 and frame.zeros is None:
            raise FilterStudioError("This filter's taps are too many to be turned into sections.")
        if name == "kernel" and frame.plane is not None:
            self.document.edit(
                "change method",
                lambda draft: with_result(
                    draft, Result(frame.filter, kernel=frame.plane.kernel if frame.plane else None)
                ),
            )
        else:
            self.document.edit("change method", lambda draft: draft.with_method(name, frame.filter))

    def set_coefficient(self, row: int, column: int, value: complex) -> None:
        design = self.designer.design
        if design is None or design.spec != self.document.spec:
            raise FilterStudioError(
                "These coefficients are out of date; mend the spec or wait for its design."
            )
        changed = with_coefficient(
            design.filter, row, column, value, keep_symmetry=self.root_editor.locks.linear_phase
        )
        self.designer.keep_ghost()
        self.document.edit("change coefficient", lambda draft: draft.with_filter("coefficients", changed))

    def generate_signal(self) -> None:
        rate = self.document.spec.fs or 48000.0
        tones = tuple(float(f"{share * rate:.1g}") for share in (0.02, 0.2))
        self.signal.generate(
            self.signal.settings.recipe or Recipe("tones", rate, float(f"{96000 / rate:.1g}"), tones)
        )

    def adopt_signal_rate(self) -> None:
        rate = self.signal.source.rate * self.signal.settings.filtering.interpolate
        fits = fits_rate(self.document.spec, rate)  # if not, the frequencies scale with the rate
        self.document.edit("change sample rate", lambda draft: draft.with_rate(rate, keep_hertz=fits))

    def notch(self, frequency: float, width: float) -> None:
        """Frequencies are the signal's. A notch that is already selected gains one more."""
        rate, spec = self.signal.source.rate, self.document.spec
        scale = 1.0 if rate else 2.0
        frequency, width = float(f"{frequency * scale:.6g}"), float(f"{width * scale:.2g}")
        if spec.method in ("notch", "multi-notch") and spec.fs == rate and not self.designer.is_stale:
            known = spec.get("frequencies") or (spec.get("frequency"),)
            more = dataclasses.replace(spec, method="multi-notch").with_options(
                frequency=None, frequencies=tuple(sorted((*known, frequency)))
            )
            self.document.edit_spec("add notch", lambda _: more)
        else:
            spec = Spec("notch", rate and float(rate)).with_options(frequency=frequency, width=width)
            self.document.add(Entry(f"Notch at {frequency:.5g}{' Hz' if rate else ''}", Draft(spec)))

    def open_example(self, path: Path) -> None:
        """Its filters join the project, and its signal or picture takes the place of the open one."""
        example = read_source(path)
        assert not isinstance(example, Imported)
        for entry in reversed(example.entries) if isinstance(example, Project) else [example]:
            self._add_filter(entry)
        if isinstance(example, Project) and example.signal_settings.recipe:
            self.signal.adopt(example.signal_settings, None)
            self.wants_tab.emit(FileKind.AUDIO)
        elif isinstance(example, Project) and example.picture:
            self.image.adopt(example.image_filtering, None, example.picture)
            self.wants_tab.emit(FileKind.IMAGE)
        else:
            self.wants_tab.emit(FileKind.JSON)

    def cap_transitions(self) -> None:
        self.document.edit_spec("cap transitions", lambda spec: spec.with_options(cap_transitions=True))

    def load_parameter(self, key: str, path: Path) -> None:
        try:
            self.document.edit_spec(f"load {key}", lambda spec: with_file(spec, key, path))
        except FilterStudioError as error:
            self.problem.emit(error)

    def new_project(self) -> None:
        self._adopt(Project((starting_entry(),)), None)

    def open(self, path: Path, may_discard: Callable[[], bool], *, as_filter: bool = False) -> None:
        """Open any file. Only a project replaces what is there, and only if `may_discard` agrees."""
        try:
            kind = kind_of(path)
            if as_filter or (kind is not FileKind.JSON and holds_coefficients(path)):
                kind = FileKind.JSON
            if kind is FileKind.JSON:
                kind = self._open_filter(path, may_discard)
            else:
                (self.image if kind is FileKind.IMAGE else self.signal).open(path)
        except FilterStudioError as error:
            self.problem.emit(error)
        else:
            self.wants_tab.emit(kind)
            self.used_file.emit(path)

    def save_project(self, path: Path) -> bool:
        try:
            self._write_project(path)
        except FilterStudioError as error:
            self.problem.emit(error)
            return False
        self.document.mark_saved(path)
        self.used_file.emit(path)
        return True

    def _write_project(self, path: Path) -> None:
        project = dataclasses.replace(
            self.document.project,
            signal=self.signal.path if self.signal.source else self._missing.get(FileKind.AUDIO),
            image=self.image.path if self.image.source else self._missing.get(FileKind.IMAGE),
            signal_settings=self.signal.settings,
            image_filtering=self.image.how,
            picture=self.image.source and self.image.source.synthetic,
        )
        save_project(path, project, self.designer.remembered)

    def mend_link(self, kind: FileKind, path: Path) -> None:
        if kind is FileKind.IMAGE:
            self.image.open(path)
        else:
            self.signal.adopt(self.signal.settings, path)
        self.document.history.resetClean()
        self.wants_tab.emit(kind)
        if others := {own: link for own, link in self._missing.items() if own is not kind}:
            self.links_missing.emit(others)
        self._missing = others

    def recover(self, copy: Path) -> None:
        """It comes back untitled and unsaved, so no file of the user's is replaced unasked."""
        try:
            project = read_source(copy)
        except FilterStudioError as error:
            self.problem.emit(error)
            return
        if isinstance(project, Project):
            self._adopt(project, None)
            self.document.history.resetClean()
            if self.recovery.keep():
                discard(copy)

    def paste_filter(self, text: str) -> None:
        try:
            self.importer.paste(text)
        except FilterStudioError as error:
            self.problem.emit(FilterStudioError(f"The text is not a filter. {error}"))

    def _open_filter(self, path: Path, may_discard: Callable[[], bool]) -> FileKind:
        """Returns what to show of it."""
        source = read_source(path)
        if isinstance(source, Imported):
            self.importer.add(path, source)
        elif isinstance(source, Entry):
            self._add_filter(source)
        elif may_discard():
            self._adopt(source, path)
            if source.picture or source.signal_settings.recipe:
                return FileKind.IMAGE if source.picture else FileKind.AUDIO
        return FileKind.JSON

    def _add_filter(self, entry: Entry) -> None:
        document = self.document
        if (
            document.path is None
            and document.history.count() == 0
            and document.project.entries == (starting_entry(),)
        ):
            # Nothing but the starting design is there, so the file takes its place.
            document.replace(dataclasses.replace(document.project, entries=(entry,)), None)
        else:
            document.add(entry)

    def _adopt(self, project: Project, path: Path | None) -> None:
        self.document.replace(project, path)
        links = {FileKind.AUDIO: project.signal, FileKind.IMAGE: project.image}
        self._missing = {kind: link for kind, link in links.items() if link and not os.path.isfile(link)}  # noqa: PTH113
        self.signal.adopt(
            project.signal_settings, None if FileKind.AUDIO in self._missing else project.signal
        )
        self.image.adopt(
            project.image_filtering,
            None if FileKind.IMAGE in self._missing else project.image,
            project.picture,
        )
        if self._missing:
            self.links_missing.emit(dict(self._missing))

    def _report_unexpected(self, error: FilterStudioError) -> None:
        if isinstance(error, UnexpectedError):
            self.problem.emit(error)


def _import_scipy(_: Progress) -> None:
    importlib.import_module("scipy.signal")
