"""Keeps the map of the current filter's 2-D response up to date, while somebody is looking."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from filterstudio.controller.design.designer import Designer
from filterstudio.controller.design.frame import Frame
from filterstudio.controller.image.image_media import ImageMedia
from filterstudio.controller.image.lifts import in_2d
from filterstudio.controller.work.worker import Worker
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.filter_2d import Filter2D
from filterstudio.engine.processing.images.lifting import Lift

if TYPE_CHECKING:
    from filterstudio.engine.analysis.views_2d import View2D


class Views2D(QObject):
    changed = Signal()

    def __init__(self, designer: Designer, media: ImageMedia, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._designer, self._media = designer, media
        self.view: View2D | None = None
        self.stage_view: View2D | None = None  # of the selected stage of a 2-D chain
        self._watchers: set[object] = set()
        self._shown: object = None
        self._worker = Worker(self)
        self._worker.finished.connect(self._accept)
        self._worker.failed.connect(self._clear)
        designer.frame_changed.connect(self._request)
        designer.stage_selected.connect(self._request)
        media.settings_changed.connect(self._request)

    def watch(self, watcher: object, watching: bool) -> None:
        (self._watchers.add if watching else self._watchers.discard)(watcher)
        self._request()

    def _request(self) -> None:
        frame, lift = self._designer.frame, self._media.how.lift
        stage = self._designer.stage.frame.filter_2d if self._designer.stage else None
        if self._watchers and frame is not None and (frame.filter, stage, lift) != self._shown:
            self._shown = frame.filter, stage, lift
            self._worker.submit_when_free(partial(_views, frame, stage, lift))

    def _accept(self, views: tuple[View2D | None, View2D | None]) -> None:
        self.view, self.stage_view = views
        self.changed.emit()

    def _clear(self) -> None:
        self._accept((None, None))


def _views(frame: Frame, stage: Filter2D | None, lift: Lift, _: Progress) -> tuple[View2D, View2D | None]:
    from filterstudio.engine.analysis.views_2d import view_of

    return view_of(in_2d(frame, lift)), view_of(stage) if stage else None
