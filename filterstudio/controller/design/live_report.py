"""While a drag is previewed the plots follow every move, and the full check a few times a second."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QTimer

from filterstudio.controller.design.designer import Designer
from filterstudio.controller.document.document import Document
from filterstudio.controller.work.worker import Worker
from filterstudio.engine.design.design import run_design
from filterstudio.engine.design.editing.stages import with_spec_at
from filterstudio.engine.design.spec import Spec

_INTERVAL_MS = 200


class LiveReport(QObject):
    def __init__(self, document: Document, designer: Designer, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._designer = document, designer
        self._spec: Callable[[], Spec] | None = None
        self.worker = Worker(self)
        self.worker.finished.connect(designer.preview_design)
        self._timer = QTimer(self, singleShot=True, interval=_INTERVAL_MS)
        self._timer.timeout.connect(self._request)

    def follow(self, spec: Callable[[], Spec]) -> None:
        """`spec` gives that of what is being dragged, and is called only when a check is due."""
        self._spec = spec
        if not self._timer.isActive():
            self._timer.start()

    def stop(self) -> None:
        self._spec = None
        self._timer.stop()
        self.worker.cancel()

    def _request(self) -> None:
        if self.worker.busy:
            self._timer.start()
        elif self._spec is not None:
            whole = with_spec_at(self._document.whole, self._document.stage, self._spec())
            self.worker.submit(partial(run_design, whole, known=self._designer.store.known_stages))
