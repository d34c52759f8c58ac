"""Keeps a copy of unsaved work, which outlives a crash or a kill."""

import contextlib
import secrets
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QStandardPaths, QTimer

from filterstudio.controller.document import Document
from filterstudio.engine.errors import FilterStudioError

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


class Recovery(QObject):
    """Each running window has its own copy, and holds a lock on it."""

    def __init__(
        self, document: Document, write: Callable[[Path], None], parent: QObject | None = None
    ) -> None:
        super().__init__(parent)
        self._document, self._write = document, write
        self.copy = data_folder() / "recovery" / f"{secrets.token_hex(8)}.fsproj"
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

    def keep(self) -> bool:
        if not self._document.is_modified:
            discard(self.copy)
            return True
        try:
            self.copy.parent.mkdir(parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            self._write(self.copy)
        except (OSError, FilterStudioError):
            return False
        return True

    def close(self) -> None:
        self.timer.stop()
        discard(self.copy)
        self._lock.unlock()

    def _schedule(self) -> None:
        if not self.timer.isActive():
            self.timer.start()


def discard(copy: Path) -> None:
    with contextlib.suppress(OSError):
        copy.unlink()
