"""Dragging a root: a live preview, then one undo step."""

from functools import partial

from PySide6.QtCore import QObject, QTimer

from filterstudio.controller.designer import Designer
from filterstudio.controller.document import Document
from filterstudio.controller.frame import make_frame
from filterstudio.controller.worker import Worker
from filterstudio.engine.design import Design, run_design
from filterstudio.engine.editing.roots import RootRef, move_root
from filterstudio.engine.forms.roots import Roots

_REPORT_INTERVAL_MS = 150
_MOST_PREVIEW_SAMPLES = 8192


class RootDrag(QObject):
    def __init__(self, document: Document, designer: Designer, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document, self._designer = document, designer
        self._start: tuple[Roots, RootRef, int] | None = None
        self._moved: Roots | None = None
        # The plots follow every move; the full check follows a few times a second.
        self.report_worker = Worker(self)
        self.report_worker.finished.connect(self._show_report)
        self._report_timer = QTimer(self, singleShot=True, interval=_REPORT_INTERVAL_MS)
        self._report_timer.timeout.connect(self._request_report)
        document.changed.connect(self.cancel)

    @property
    def active(self) -> bool:
        return self._start is not None

    @property
    def possible(self) -> bool:
        """Only the roots of the present spec can be edited, not those of a design that is out of date."""
        designer = self._designer
        settled = not designer.is_stale and not designer.worker.busy
        return settled and designer.frame is not None and designer.frame.zeros is not None

    def begin(self, which: RootRef) -> None:
        frame = self._designer.frame
        if frame is not None and self.possible:
            samples = min(len(frame.time.impulse), _MOST_PREVIEW_SAMPLES)
            self._start = Roots.of(frame.filter), which, samples

    def move(self, target: complex) -> None:
        if self._start is None:
            return
        roots, which, samples = self._start
        self._moved = move_root(roots, which, target)
        self._designer.preview(make_frame(self._document.spec, self._moved, self._designer.view, samples))
        if not self._report_timer.isActive():
            self._report_timer.start()

    def finish(self) -> None:
        start, moved = self._start, self._moved
        self._stop()
        if start is not None and moved is not None:
            self._document.edit(
                f"move {start[1].kind.value}", lambda draft: draft.with_filter("roots", moved)
            )
            self._designer.end_preview()

    def cancel(self) -> None:
        moved = self._moved
        self._stop()
        if moved is not None:
            self._designer.end_preview()

    def _stop(self) -> None:
        self._start = self._moved = None
        self._report_timer.stop()
        self.report_worker.cancel()

    def _request_report(self) -> None:
        if self._moved is not None and not self.report_worker.busy:
            spec = self._document.project.entry.draft.with_filter("roots", self._moved).spec
            self.report_worker.submit(partial(run_design, spec))
        elif self._moved is not None:
            self._report_timer.start()

    def _show_report(self, design: Design) -> None:
        self._designer.preview_design(design)
