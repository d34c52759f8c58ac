"""Background work in which the newest request wins."""

import contextlib
import logging
import threading
import time
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from filterstudio.controller.work.threads import run_in_a_thread
from filterstudio.engine.core.errors import Cancelled, FilterStudioError
from filterstudio.engine.core.progress import Progress

Job = Callable[[Progress], Any]
Interim = Callable[[Job, Progress], Any]  # makes a result of what a search offers
_PROGRESS_INTERVAL_S = 0.05
_log = logging.getLogger(__name__)


class UnexpectedError(FilterStudioError):
    """Wraps a fault of the program's own, so that it can be shown like any other."""

    def __init__(self, cause: BaseException) -> None:
        super().__init__(f"Something went wrong inside Filter Studio ({type(cause).__name__}: {cause}).")


class Worker(QObject):
    """Runs one job at a time off the GUI thread. A new job cancels the one before.

    Only the newest job is ever heard from, and always on the GUI thread.
    """

    finished = Signal(object)
    offered = Signal(object)  # a result that the job may still improve on
    failed = Signal(object)
    progressed = Signal(object, str)
    busy_changed = Signal(bool)
    _posted = Signal(int, str, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.busy = False
        self._number = 0
        self._lock = threading.Lock()
        self._waiting: tuple[int, Job, Progress] | None = None
        self._next: Job | None = None
        self._progress = Progress()
        self._is_running = False
        self._ended: threading.Event | None = None
        self._posted.connect(self._receive, Qt.ConnectionType.QueuedConnection)

    def submit(self, job: Job, interim: Interim | None = None) -> None:
        self._supersede()
        number = self._number

        def take(offer: Job) -> None:
            assert interim is not None
            with contextlib.suppress(FilterStudioError):  # the job's own end will tell of it
                self._posted.emit(number, "offer", (interim(offer, progress.settled()),))

        progress = self._progress = Progress(self._reporter(number), take if interim else None)
        with self._lock:
            self._waiting = self._number, job, self._progress
            if not self._is_running:
                self._is_running, self._ended = True, run_in_a_thread(self._run)
        self._set_busy(True)

    def submit_when_free(self, job: Job) -> None:
        """Let the running job finish and be heard first. A stream of requests then never starves them all."""
        if self.busy:
            self._next = job
        else:
            self.submit(job)

    def cancel(self) -> None:
        self._supersede()
        self._set_busy(False)

    def settle(self) -> bool:
        """Ask a search for the best that it has. False if it has nothing, or was asked before."""
        if not self.busy or not self._progress.has_offered or self._progress.should_settle:
            return False
        self._progress.should_settle = True
        return True

    def join(self, timeout_s: float | None) -> None:
        if self._ended is not None:
            self._ended.wait(timeout_s)

    def _supersede(self) -> None:
        self._number += 1
        self._next = None
        self._progress.cancel()
        with self._lock:
            self._waiting = None

    def _set_busy(self, busy: bool) -> None:
        if not busy:
            self._progress = Progress()  # the last job's holds all that its interim answers needed
        if busy != self.busy:
            self.busy = busy
            self.busy_changed.emit(busy)

    def _reporter(self, number: int) -> Callable[[float | None, str], None]:
        due = time.monotonic() + _PROGRESS_INTERVAL_S

        def report(fraction: float | None, text: str) -> None:
            nonlocal due
            if time.monotonic() >= due:
                due = time.monotonic() + _PROGRESS_INTERVAL_S
                self._posted.emit(number, "progress", (fraction, text))

        return report

    def _run(self) -> None:
        while True:
            with self._lock:
                waiting, self._waiting = self._waiting, None
                if waiting is None:
                    self._is_running = False
                    return
            number, job, progress = waiting
            try:
                kind, value = "result", job(progress)
            except Cancelled:
                continue
            except FilterStudioError as error:
                kind, value = "error", error
            except MemoryError:
                kind, value = "error", FilterStudioError("There is not enough memory; try something smaller.")
            except Exception as error:
                _log.exception("A background job failed")
                kind, value = "error", UnexpectedError(error)
            if not progress.cancelled:
                self._posted.emit(number, kind, (value,))

    def _receive(self, number: int, kind: str, values: tuple[Any, ...]) -> None:
        if number != self._number:
            return
        if kind in ("progress", "offer"):
            (self.progressed if kind == "progress" else self.offered).emit(*values)
            return
        if self._next is None:
            self._set_busy(False)
        else:
            self.submit(self._next)
        (self.finished if kind == "result" else self.failed).emit(*values)
