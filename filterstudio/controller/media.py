"""An open signal or image, kept filtered by the current design."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from filterstudio.controller.design.designer import Designer
from filterstudio.controller.work.worker import Worker
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.progress import Progress
from filterstudio.formats.recording import Saved


class Media(QObject):
    """Reads, filters and saves in the background. Filtering waits until somebody is looking."""

    opened = Signal()
    adjusted = Signal()  # by the user: how it is read, filtered or saved
    changed = Signal()  # `preview` or `error`
    previewed = Signal()  # a new `preview`, before `changed`
    saved = Signal(object, object)  # the path, and a `Saved`
    failed = Signal(object)
    watch_changed = Signal()
    follows_drags = False

    def __init__(self, designer: Designer, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._designer = designer
        self.source: Any = None
        self.preview: Any = None
        self.error: FilterStudioError | None = None
        self.is_watched = False
        self._outdated = False

        self.reader, self.worker, self.writer = Worker(self), Worker(self), Worker(self)
        self.reader.finished.connect(self._accept_source)
        self.reader.failed.connect(self.failed)
        self.worker.finished.connect(self._accept_result)
        self.worker.failed.connect(self.fail)
        self.writer.finished.connect(self._announce_saved)
        self.writer.failed.connect(self.failed)
        (designer.frame_changed if self.follows_drags else designer.design_changed).connect(self.refresh)

    @property
    def path(self) -> Path | None:
        return None if self.source is None else self.source.path

    @property
    def can_save(self) -> bool:
        usable = self.source is not None and self.error is None and not self._designer.is_stale
        return usable and not self.writer.busy

    def open(self, path: Path) -> None:
        raise NotImplementedError

    def _save_job(self, path: Path) -> Callable[[Progress], Saved]:
        """As `run_job`, but with the design of the spec as it stands, which may not be finished yet."""
        raise NotImplementedError

    def run_job(self) -> Callable[[Progress], Any]:
        """A job that holds the present source, design and options, and no Qt object."""
        raise NotImplementedError

    def _shown_run_job(self) -> Callable[[Progress], Any]:
        return self.run_job()

    def _preview_job(self) -> Callable[[Any, Progress], Any]:
        raise NotImplementedError

    def close(self) -> None:
        self.reader.cancel()
        self._accept_source(None)

    def set_watched(self, watched: bool) -> None:
        self.is_watched = watched
        if watched and self._outdated:
            self.refresh()
        self.watch_changed.emit()

    def refresh(self) -> None:
        self._outdated = True
        if not self._designer.previewing:
            self.worker.cancel()
        if (
            self.is_watched
            and self.source is not None
            and (self.follows_drags or not self._designer.previewing)
        ):
            self._outdated = False
            self.worker.submit_when_free(
                partial(_filter_and_preview, self._shown_run_job(), self._preview_job())
            )
        elif self.error is not None:
            self.error = None
            self.changed.emit()

    def cancel(self) -> None:
        if self.worker.busy:
            self.fail(FilterStudioError("Filtering was cancelled. Press F5 to run it again."))
        for worker in (self.reader, self.worker, self.writer):
            worker.cancel()

    def save(self, path: Path) -> None:
        self.writer.submit(partial(_save, self._save_job(path), path))

    def _accept_source(self, source: Any) -> None:
        self.source, self.preview, self.error = source, None, None
        self.opened.emit()
        self.changed.emit()
        self.refresh()

    def fail(self, error: FilterStudioError) -> None:
        self.error = error
        self.changed.emit()

    def _accept_result(self, outcome: tuple[Any, FilterStudioError | None]) -> None:
        self.preview, self.error = outcome
        self.previewed.emit()
        self.changed.emit()

    def _announce_saved(self, outcome: tuple[Path, Saved]) -> None:
        self.saved.emit(*outcome)


def _filter_and_preview(
    run: Callable[[Progress], Any], preview: Callable[[Any, Progress], Any], progress: Progress
) -> tuple[Any, FilterStudioError | None]:
    """If the filter cannot be applied, the original is still shown, with the reason."""
    try:
        return preview(run(progress), progress), None
    except FilterStudioError as error:
        return preview(None, progress), error


def _save(save: Callable[[Progress], Saved], path: Path, progress: Progress) -> tuple[Path, Saved]:
    return path, save(progress)
