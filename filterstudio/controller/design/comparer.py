"""Fills the comparison a row at a time, while somebody is looking."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from filterstudio.controller.design.overlays import Overlays
from filterstudio.controller.document.document import Document
from filterstudio.controller.work.worker import Worker
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.design.editing.draft import Draft
from filterstudio.engine.design.spec import Spec

if TYPE_CHECKING:
    from filterstudio.engine.design.comparison import Candidate


class Comparer(QObject):
    changed = Signal()

    def __init__(self, document: Document, overlays: Overlays, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document, self._overlays = document, overlays
        self.rows: list[Candidate] = []
        self.ticked: set[str] = set()
        self.taps: int | None = None
        self.problem, self._watched = "", False
        self._specs: dict[str, Spec] = {}
        self.worker = Worker(self)
        self.worker.finished.connect(self._accept)
        document.changed.connect(self._follow)

    def watch(self, watched: bool) -> None:
        self._watched = watched
        self._follow()

    def hold_length(self, taps: int | None) -> None:
        self.taps = taps
        self._follow()

    def tick(self, method: str, ticked: bool) -> None:
        (self.ticked.add if ticked else self.ticked.discard)(method)
        self._publish()

    def adopt(self, method: str) -> None:
        spec = next(row.design.spec for row in self.rows if row.design and row.method == method)
        self._document.edit("adopt method", lambda draft: Draft(spec, draft.parked))

    def _follow(self) -> None:
        if not self._watched and not self.ticked:
            self.worker.cancel()
            return
        from filterstudio.engine.design.comparison import specs_to_compare

        try:
            specs, problem = specs_to_compare(self._document.spec, self.taps), ""
        except FilterStudioError as error:
            specs, problem = {}, error.message
        if (specs, problem) != (self._specs, self.problem):
            self.worker.cancel()
            self._specs, self.problem, self.rows = specs, problem, []
            self._publish()
        if not self.worker.busy:
            self._go_on()

    def _go_on(self) -> None:
        from filterstudio.engine.design.comparison import candidate

        if (self._watched or self.ticked) and len(self.rows) < len(self._specs):
            self.worker.submit(partial(candidate, *list(self._specs.items())[len(self.rows)]))

    def _accept(self, row: Candidate) -> None:
        self.rows.append(row)
        self._go_on()
        self._publish()

    def _publish(self) -> None:
        self._overlays.show_compared(
            {row.label: row.design for row in self.rows if row.design and row.method in self.ticked}
        )
        self.changed.emit()
