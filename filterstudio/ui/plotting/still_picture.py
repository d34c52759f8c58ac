"""Painting a plot, of which most stands still from one frame to the next."""

from typing import Any

from PySide6.QtCore import QObject, QRect
from PySide6.QtGui import QPainter, QPixmap, QTransform
from PySide6.QtWidgets import QStyleOptionGraphicsItem

from filterstudio.ui.plotting.library import pg

_SETTLING = 6  # frames without a change, after which an item is part of the picture again


class StillPicture(QObject):
    """The axes, and the items that lie under the lowest changing one, are kept as one picture.

    The rest is painted over it. That spares Qt's scene its walk through all the items, with several calls
    into Python for each. The items in the box say when they change, and the scene says when all else does.
    """

    def __init__(self, view: pg.GraphicsView, box: pg.ViewBox) -> None:
        super().__init__(view)
        self._view, self._box, self._viewport = view, box, view.viewport()
        self._frame, self._changed_at = 0, dict[Any, int]()
        self._items: list[Any] | None = None  # those in the box that show, from the bottom up
        self._picture = QPixmap()
        self._made_for: object = None
        self._area = QRect()  # of the box
        view.scene().changed.connect(self.discard)

    def discard(self) -> None:
        self._items, self._made_for, self._picture = None, None, QPixmap()
        self._viewport.update()

    def note_a_change(self, item: Any) -> None:
        self._changed_at[item] = self._frame
        self._viewport.update(self._area)

    def note_a_coming_or_going(self) -> None:
        self._items = None
        self._viewport.update(self._area)

    def paint(self) -> None:
        group, viewport = self._box.childGroup, self._viewport
        if self._items is None:
            self._items = [item for item in group.childItems() if item.isVisible() and not item.is_empty]
        self._frame += 1
        count = next((index for index, item in enumerate(self._items) if self._is_moving(item)), None)
        still = self._items[:count]
        to_pixels, opacity = group.sceneTransform(), group.opacity()
        wanted = viewport.size(), viewport.devicePixelRatioF(), to_pixels, opacity, still
        if wanted != self._made_for:
            self._made_for = wanted
            self._render(still, to_pixels, opacity)
        with QPainter(viewport) as painter:
            painter.drawPixmap(0, 0, self._picture)
            self._paint_items(painter, self._items[len(still) :], to_pixels, opacity)

    def _is_moving(self, item: Any) -> bool:
        return item in self._changed_at and self._frame - self._changed_at[item] <= _SETTLING

    def _render(self, still: list[Any], to_pixels: QTransform, opacity: float) -> None:
        viewport = self._viewport
        self._area = self._box.mapRectToScene(self._box.rect()).toAlignedRect()
        self._picture = QPixmap(viewport.size() * viewport.devicePixelRatioF())
        self._picture.setDevicePixelRatio(viewport.devicePixelRatioF())
        self._picture.fill(self._view.backgroundBrush().color())
        with QPainter(self._picture) as painter:
            painter.setFont(viewport.font())
            for item in self._view.centralWidget.childItems():
                if item is not self._box:
                    self._paint_with_children(painter, item)
            self._paint_items(painter, still, to_pixels, opacity)

    def _paint_items(
        self, painter: QPainter, items: list[Any], to_pixels: QTransform, opacity: float
    ) -> None:
        painter.setClipRect(self._area)
        painter.setTransform(to_pixels)
        painter.setOpacity(opacity)
        for item in items:
            painter.save()
            item.paint(painter, None, self._viewport)
            painter.restore()

    def _paint_with_children(self, painter: QPainter, item: Any) -> None:
        """An axis and its title, or a colour bar."""
        if not item.isVisible():
            return
        option = QStyleOptionGraphicsItem()
        option.exposedRect = item.boundingRect()
        painter.save()
        painter.setTransform(item.sceneTransform())
        item.paint(painter, option, self._viewport)
        painter.restore()
        for child in item.childItems():
            self._paint_with_children(painter, child)
