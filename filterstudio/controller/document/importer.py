"""Adds a filter from coefficients, and lets the user change how they were read."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from filterstudio.controller.document.document import Document
from filterstudio.controller.work.worker import Worker
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.editing.draft import Draft
from filterstudio.formats.project.project import Entry

if TYPE_CHECKING:
    from filterstudio.formats.coefficients.found import Imported


class Importer(QObject):
    imported = Signal()
    failed = Signal(object)

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document = document
        self.source: Path | str = ""  # a file, or pasted text
        self.reading: Imported | None = None
        self.worker = Worker(self)
        self.worker.finished.connect(self._replace)
        self.worker.failed.connect(self.failed)

    @property
    def is_sure(self) -> bool:
        return self.reading is not None and self.reading.is_likely and not self.reading.notes

    @property
    def could_be_signal(self) -> bool:
        from filterstudio.formats.coefficients.reader import SUFFIXES

        guessed = self.reading is not None and not self.reading.is_stated
        return guessed and isinstance(self.source, Path) and self.source.suffix.lower() not in SUFFIXES

    @property
    def words(self) -> str:
        assert self.reading is not None
        fs, name = self.reading.spec.fs, self.source.name if isinstance(self.source, Path) else "the text"
        rate = f"at {fs:.10g} Hz" if fs else "with no sample rate"
        doubt = [] if self.reading.is_likely else ["Its layout is not clear."]
        return " ".join(
            [
                f"Read {name} as {self.reading.labels[self.reading.layout]}, {rate}.",
                *doubt,
                *self.reading.notes,
            ]
        )

    def add(self, source: Path | str, reading: Imported) -> None:
        self.source, self.reading = source, reading
        self._document.take_in(
            Entry(source.stem if isinstance(source, Path) else "Pasted", Draft(reading.spec))
        )
        self.imported.emit()

    def read_again(self, layout: str, fs: float | None) -> None:
        """Ends in `imported` or `failed`."""
        self.worker.submit(partial(_read, self.source, layout, fs))

    def _replace(self, reading: Imported) -> None:
        specs = [entry.draft.spec for entry in self._document.project.entries]
        places = [n for n, spec in enumerate(specs) if self.reading and spec == self.reading.spec]
        if not places:
            self.failed.emit(
                FilterStudioError("The filter has been changed or removed since; import it again.")
            )
            return
        self.reading = reading
        self._document.select(places[-1])
        self._document.edit_whole("change reading", lambda _: Draft(reading.spec))
        self.imported.emit()


def _read(source: Path | str, layout: str, fs: float | None, _: Progress) -> Imported:
    from filterstudio.formats.coefficients.reader import import_file, import_text

    return import_file(source, layout, fs) if isinstance(source, Path) else import_text(source, layout, fs)
