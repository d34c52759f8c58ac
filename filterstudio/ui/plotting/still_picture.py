"""Painting a plot during a drag, when most of it stands still."""

from typing import Any

from PySide6.QtCore import QPointF, QRect, QRectF, QSizeF
from PySide6.QtGui import QPainter, QPixmap

from filterstudio.ui.plotting.library import pg

_SETTLING = 6  # frames without a change, after which an item is part of the picture again


class StillPicture:
    """The axes, the grid and every item that has not changed are one picture. The rest is painted over it.

    That spares Qt's scene its walk through all the items, with a call into Python for each.
    """

    def __init__(self, view: pg.GraphicsView, box: pg.ViewBox) -> None:
        self._view, self._box = view, box
        self._moving: list[Any] = []
        self._frame, self._changed_at = 0, dict[Any, int]()
        self._picture, self._made_for = QPixmap(), None
        self._area = QRect()

    def note_a_change(self, item: Any) -> None:
        self._changed_at[item] = self._frame
        if item not in self._moving:
            self._moving = sorted([*self._moving, item], key=self._depth)
        self._view.viewport().update(self._area if self._made_for else self._view.viewport().rect())

    def _depth(self, item: Any) -> tuple[float, int]:
        return item.zValue(), self._box.childGroup.childItems().index(item)

    def paint(self, region: QRect) -> None:
        viewport, group = self._view.viewport(), self._box.childGroup
        to_pixels = group.deviceTransform(self._view.viewportTransform())
        self._frame += 1
        self._moving = [item for item in self._moving if self._frame - self._changed_at[item] < _SETTLING]
        shown = [item for item in group.childItems() if item not in self._moving and item.isVisible()]
        wanted: Any = viewport.size(), to_pixels, shown, group.opacity()
        if wanted != self._made_for:
            self._made_for = wanted
            self._render()
        ratio = self._picture.devicePixelRatio()
        with QPainter(viewport) as painter:
            source = QRectF(QPointF(region.topLeft()) * ratio, QSizeF(region.size()) * ratio)
            painter.drawPixmap(QRectF(region), self._picture, source)
            painter.setClipRect(self._area)
            for item in self._moving:
                if item.isVisible():
                    painter.save()
                    painter.setTransform(to_pixels)
                    painter.setOpacity(group.opacity())
                    item.paint(painter, None, viewport)
                    painter.restore()

    def _render(self) -> None:
        view, viewport = self._view, self._view.viewport()
        self._area = view.mapFromScene(self._box.mapRectToScene(self._box.rect())).boundingRect()
        self._picture = QPixmap(viewport.size() * viewport.devicePixelRatioF())
        self._picture.setDevicePixelRatio(viewport.devicePixelRatioF())
        self._picture.fill(view.backgroundBrush().color())
        for item in self._moving:
            item.set_left_out(True)
        with QPainter(self._picture) as painter:
            view.scene().render(
                painter, QRectF(viewport.rect()), view.mapToScene(viewport.rect()).boundingRect()
            )
        for item in self._moving:
            item.set_left_out(False)
