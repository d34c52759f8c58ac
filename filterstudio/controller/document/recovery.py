"""Keeps a copy of unsaved work, which outlives a crash or a kill."""

import contextlib
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QStandardPaths, QTimer

from filterstudio.controller.document.document import Document
from filterstudio.controller.work.worker import Worker
from filterstudio.engine.core.progress import Progress

Writer = Callable[[Path], None]
_DELAY_MS = 2000


def data_folder() -> Path:
    return (
        Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation))
        / "FilterStudio"
    )


def _lock_of(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # it is stale only when its process has gone
    return lock


def _origin_file(copy: Path) -> Path:
    return copy.with_suffix(".origin")


def origin_of(copy: Path) -> Path | None:
    """The project that a copy holds changes to, if it had been saved."""
    try:
        name = os.fsdecode(_origin_file(copy).read_bytes())
    except (OSError, ValueError):
        return None
    return Path(name) if name else None


class Recovery(QObject):
    """Each running window has its own copy, and holds a lock on it."""

    def __init__(
        self, document: Document, make_writer: Callable[[], Writer], parent: QObject | None = None
    ) -> None:
        super().__init__(parent)
        self._document, self._make_writer = document, make_writer
        self.worker = Worker(self)
        self.copy = data_folder() / "recovery" / f"{os.urandom(8).hex()}.fsproj"
        self._lock = _lock_of(self.copy)
        self.timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self.timer.timeout.connect(self.keep)
        document.changed.connect(self._schedule)
        document.file_changed.connect(self._schedule)

    def orphans(self) -> list[Path]:
        """The copies of windows that are gone, newest first."""
        found = []
        with contextlib.suppress(OSError):
            for copy in self.copy.parent.glob("*.fsproj"):
                if (lock := _lock_of(copy)).tryLock(0):
                    lock.unlock()
                    found.append((copy.stat().st_mtime, copy))
        return [copy for _, copy in sorted(found, reverse=True)]

    def keep(self) -> None:
        if not self._document.is_modified:
            self.worker.submit(partial(_write, discard, self.copy))
        elif self._claim():
            self.worker.submit(partial(_keep, self._make_writer(), self.copy, self._document.known_as))

    def take_over(self, orphan: Path) -> None:
        """Another window's copy, whose work is now this one's, becomes this one's copy."""
        if self._claim():
            with contextlib.suppress(OSError):
                orphan.replace(self.copy)
                _origin_file(orphan).replace(_origin_file(self.copy))

    def close(self) -> None:
        self.timer.stop()
        self.worker.cancel()
        self.worker.join(None)  # or it could write the copy again
        discard(self.copy)
        self._lock.unlock()

    def _claim(self) -> bool:
        try:
            self.copy.parent.mkdir(parents=True, exist_ok=True)
        except OSError:
            return False
        if not self._lock.isLocked():
            self._lock.tryLock(0)
        return True

    def _schedule(self) -> None:
        if not self.timer.isActive():
            self.timer.start()


def _write(write: Writer, copy: Path, _: Progress) -> None:
    write(copy)


def _keep(write: Writer, copy: Path, origin: Path | None, _: Progress) -> None:
    with contextlib.suppress(OSError):  # the work matters more than its name
        _origin_file(copy).write_bytes(os.fsencode(origin or ""))
    write(copy)


def discard(copy: Path) -> None:
    for path in (copy, _origin_file(copy)):
        with contextlib.suppress(OSError):
            path.unlink()
