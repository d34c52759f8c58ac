"""Computes what the Image tab has in view: a quick look first, and then exactly what the file would hold."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QTimer, Signal

from filterstudio.controller.image.image_media import ImageMedia, ImagePreview
from filterstudio.controller.work.worker import Worker
from filterstudio.engine.core.progress import Progress

if TYPE_CHECKING:
    from filterstudio.workflows.picture_views import Backdrop, Tile, Window

_SETTLE_MS = 120  # the exact pass would only get in the way of an edit that goes on
_ZOOM_PAUSE_MS = 20


class ImageViews(QObject):
    tiles_changed = Signal()
    extra_changed = Signal()

    def __init__(self, media: ImageMedia, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._media = media
        self.window: Window | None = None
        self.backdrop: Backdrop | None = None
        self.after: Tile | None = None
        self.line: tuple[complex, complex] | None = None  # of the profile, when that is shown
        self.wants_spectra = False
        self.extra: tuple[str, Any] | None = None
        self.workers = Worker(self), Worker(self), Worker(self), Worker(self)
        self._first, self._quick, self._exact, self._extra = self.workers
        self._first.finished.connect(self._accept_first)
        for worker in (self._quick, self._exact):
            worker.finished.connect(self._accept)
            worker.failed.connect(self._fail)
        self._extra.finished.connect(self._accept_extra)
        self.timers = [
            QTimer(self, singleShot=True, interval=interval) for interval in (_ZOOM_PAUSE_MS, _SETTLE_MS)
        ]
        self.timers[0].timeout.connect(self._request)
        self.timers[1].timeout.connect(self._refine)
        media.previewed.connect(self._request)
        media.opened.connect(self._forget)

    def look_at(self, window: Window) -> None:
        from filterstudio.workflows.picture_views import Backdrop

        if window != self.window:
            self.window = window
            self.timers[0].start()
            if self.backdrop is None:  # the picture itself need not wait for the filter
                self._first.submit_when_free(partial(Backdrop, self._media.source, window))

    def want(self, line: tuple[complex, complex] | None, *, spectra: bool) -> None:
        self.line, self.wants_spectra = line, spectra
        self._request_extra()

    def cancel(self) -> None:
        for worker in self.workers:
            worker.cancel()
        for timer in self.timers:
            timer.stop()

    def _forget(self) -> None:
        self.cancel()
        self.window = self.backdrop = self.after = self.extra = None
        self.tiles_changed.emit()

    def _request(self) -> None:
        self._exact.cancel()
        self.timers[1].stop()
        if self._media.preview is not None and self.window is not None:
            self._quick.submit_when_free(
                partial(_tiles, self._media.preview, self.window, self.backdrop, False)
            )

    def _refine(self) -> None:
        if self.after is not None and not self.after.is_exact and self.window is not None:
            self._exact.submit(partial(_tiles, self._media.preview, self.window, self.backdrop, True))

    def _request_extra(self) -> None:
        from filterstudio.workflows import picture_views

        run = self._media.preview and self._media.preview.run
        if run and self.line is not None:
            self._extra.submit_when_free(
                partial(_tagged, "profile", partial(picture_views.profile, run, *self.line))
            )
        elif run and self.wants_spectra and self.window is not None:
            self._extra.submit_when_free(
                partial(_tagged, "spectra", partial(picture_views.spectra, run, self.window))
            )

    def _accept_first(self, backdrop: Backdrop) -> None:
        if self.after is None:
            self.backdrop = backdrop
            self.tiles_changed.emit()

    def _accept(self, tiles: tuple[Backdrop, Tile | None]) -> None:
        self.backdrop, self.after = tiles
        self.tiles_changed.emit()
        if self.sender() is self._quick:
            self._request_extra()
        if self.after is not None and not self.after.is_exact:
            self.timers[1].start()

    def _fail(self, error: Any) -> None:
        self.after = None
        self.tiles_changed.emit()
        self._media.fail(error)

    def _accept_extra(self, extra: tuple[str, Any]) -> None:
        self.extra = extra
        self.extra_changed.emit()


def _tagged(name: str, job: Any, progress: Progress) -> tuple[str, Any]:
    return name, job(progress)


def _tiles(
    preview: ImagePreview, window: Window, known: Backdrop | None, exact: bool, progress: Progress
) -> tuple[Backdrop, Tile | None]:
    from filterstudio.workflows.picture_views import Backdrop

    backdrop = (
        known
        if known and (known.picture, known.window) == (preview.source, window)
        else Backdrop(preview.source, window, progress)
    )
    return backdrop, (backdrop.exact if exact else backdrop.quick)(
        preview.run, progress
    ) if preview.run else None
