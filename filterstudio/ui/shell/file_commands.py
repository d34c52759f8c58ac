"""The File menu's commands: their dialogs and questions."""

import dataclasses
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from filterstudio.controller.document.recovery import discard, origin_of
from filterstudio.controller.media import Media
from filterstudio.controller.workbench import Workbench
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.formats.exports.names import script_name
from filterstudio.formats.kinds import (
    PROJECT_SUFFIX,
    FileKind,
)
from filterstudio.formats.recording import Saved
from filterstudio.ui.widgets.asking import Button, ask_where_to_save
from filterstudio.ui.widgets.wording import for_window

if TYPE_CHECKING:
    from filterstudio.workflows.exporting import Exported


class FileCommands(QObject):
    announced = Signal(str, str, object)  # the text, its tone, and buttons to offer
    saved = Signal(str, str, object)  # likewise
    about_to_open = Signal()
    about_to_act = Signal()  # text that is still being typed should count now

    def __init__(self, window: QWidget, workbench: Workbench) -> None:
        super().__init__(window)
        self._window, self._workbench, self._document = window, workbench, workbench.document
        self._folder = Path.cwd()
        workbench.files.links_missing.connect(self.offer_links)
        for media in (workbench.signal, workbench.image):
            media.saved.connect(self._announce_saved)

    def open_paths(self, paths: list[Path], *, as_filter: bool = False) -> None:
        self.about_to_open.emit()
        # A project comes first, since it replaces what is open.
        for path in sorted(paths, key=lambda path: path.suffix != PROJECT_SUFFIX):
            self._folder = path.absolute().parent
            self._workbench.files.open(path.absolute(), self.may_discard, as_filter=as_filter)

    def open_example(self, path: Path) -> None:
        self.about_to_open.emit()
        self._workbench.files.open_example(path)

    def new_project(self) -> None:
        if self.may_discard():
            self.about_to_open.emit()
            self._workbench.files.new()

    def open_any(self) -> None:
        from filterstudio.ui.shell import file_patterns

        self._ask_to_open("Open", file_patterns.ANYTHING)

    def open_signal(self) -> None:
        from filterstudio.ui.shell import file_patterns

        self._ask_to_open("Open a signal", file_patterns.SIGNALS)

    def open_image(self) -> None:
        from filterstudio.ui.shell import file_patterns

        self._ask_to_open("Open an image", file_patterns.IMAGES)

    def import_filter(self) -> None:
        from filterstudio.ui.shell import file_patterns

        self._ask_to_open("Import a filter", file_patterns.FILTERS, as_filter=True)

    def load_parameter(self, key: str) -> None:
        from filterstudio.ui.shell import file_patterns

        pattern = file_patterns.TABLES_AND_AUDIO
        name, _ = QFileDialog.getOpenFileName(
            self._window, f"Load the {key}", str(self._folder), f"{pattern};;All files (*)"
        )
        if name:
            self._folder = Path(name).parent
            self.about_to_open.emit()
            self._workbench.files.load_parameter(key, Path(name))

    def offer_links(self, missing: dict[FileKind, Path]) -> None:
        text = " ".join(f"The project links to {link}, which is not there." for link in missing.values())
        offers = {
            f"Find the {'image' if kind is FileKind.IMAGE else 'signal'}…": partial(self._find, kind, link)
            for kind, link in missing.items()
        }
        self.announced.emit(text, "warn", offers)

    def _find(self, kind: FileKind, link: Path) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self._window, f"Find {link.name}", str(self._folder), "All files (*)"
        )
        if name:
            self._workbench.files.mend_link(kind, Path(name))
        else:
            self._workbench.files.report_missing_links()

    def offer_recovery(self) -> None:
        for copy in self._workbench.files.recovery.orphans()[:1]:
            offers = {"Recover it": partial(self._recover, copy), "Discard it": partial(discard, copy)}
            origin = origin_of(copy)
            work = f"changes to {origin.stem} that were" if origin else "work that was"
            self.announced.emit(f"Filter Studio last ended with {work} not saved.", "warn", offers)

    def _recover(self, copy: Path) -> None:
        if self.may_discard():
            self._workbench.files.recover(copy)
        else:
            self.offer_recovery()

    def save_project(self) -> bool:
        self.about_to_act.emit()
        path = self._document.path
        return self._workbench.files.save(path) if path else self.save_project_as()

    def save_project_as(self) -> bool:
        from filterstudio.ui.shell import file_patterns

        known_as = self._document.known_as
        name = known_as.name if known_as else f"Untitled{PROJECT_SUFFIX}"
        if known_as and not self._document.path:
            self._folder = known_as.parent
        path = self._ask_to_save("Save the project", name, file_patterns.PROJECTS)
        return path is not None and self._workbench.files.save(path)

    def save_export(self, result: "Exported", name: str, suffix: str) -> bool:
        from filterstudio.ui.shell import file_patterns

        path = self._ask_to_save(
            "Export", script_name(name) + suffix, file_patterns.pattern("Exports", suffix)
        )
        if path is None:
            return False
        try:
            notes = result.save(path)
        except FilterStudioError as error:
            self._workbench.problem.emit(error)
            return False
        self._announce_saved(path, Saved(notes, misses_spec=result.report.meets_spec is False))
        return True

    def save_signal(self) -> None:
        from filterstudio.ui.shell import file_patterns

        signal = self._workbench.signal
        self._save_media(signal, "Save the filtered signal", file_patterns.saved_signals(signal.path))

    def save_image(self) -> None:
        from filterstudio.ui.shell import file_patterns

        self._save_media(self._workbench.image, "Save the filtered image", file_patterns.IMAGES)

    def may_discard(self) -> bool:
        self.about_to_act.emit()
        if not self._document.is_modified:
            return True
        buttons = Button.Save | Button.Discard | Button.Cancel
        text = "The project has changes that are not saved."
        answer = QMessageBox.warning(self._window, "Unsaved changes", text, buttons, Button.Save)
        return self.save_project() if answer == Button.Save else answer == Button.Discard

    def _save_media(self, media: Media, title: str, pattern: str) -> None:
        from filterstudio.formats.signals.data_reader import saved_name

        if media.can_save:
            source = Path(saved_name(media.path)) if media.path else media.source.path
            path = self._ask_to_save(title, f"{source.stem}-filtered{source.suffix}", pattern)
            if path is not None:
                media.save(path)

    def _ask_to_open(self, title: str, pattern: str, *, as_filter: bool = False) -> None:
        names, _ = QFileDialog.getOpenFileNames(
            self._window, title, str(self._folder), f"{pattern};;All files (*)"
        )
        self.open_paths([Path(name) for name in names], as_filter=as_filter)

    def _ask_to_save(self, title: str, name: str, pattern: str) -> Path | None:
        self.about_to_act.emit()
        path = ask_where_to_save(self._window, title, self._folder / name, pattern)
        if path is not None:
            self._folder = path.parent
        return path

    def _announce_saved(self, path: Path, saved: Saved) -> None:
        offers = {"Normalise": partial(self._save_again, path, normalise=True)} if saved.clipped else {}
        if saved.clipped and path.suffix.lower() in (".wav", ".aif", ".aiff"):
            offers["Save as float"] = partial(self._save_again, path, sample_format="float")
        tone = "warn" if saved.notes else "good"
        text = " ".join([f"Saved {path.name}.", *map(for_window, saved.notes)])
        self.saved.emit(text, "bad" if saved.misses_spec else tone, offers)

    def _save_again(self, path: Path, **changes: Any) -> None:
        signal = self._workbench.signal
        signal.change(saving=dataclasses.replace(signal.settings.saving, **changes))
        if signal.can_save:
            signal.save(path)
