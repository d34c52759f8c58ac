"""Round marks, drawn far more quickly than a scatter plot."""

from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPen

from filterstudio.engine.core.arrays import Floats
from filterstudio.ui.plotting.axes import ViewItem
from filterstudio.ui.plotting.library import pg
from filterstudio.ui.widgets.theme import Theme

_MOST_DRAWN = 2000


class Dots(ViewItem):
    """They shrink as they crowd."""

    def __init__(self, theme: Theme, colour: str) -> None:
        super().__init__()
        self._theme, self._colour = theme, colour
        self.points: tuple[Floats, Floats] = np.empty(0), np.empty(0)
        self.set_empty(True)

    def show_points(self, x: Floats, y: Floats) -> None:
        if len(x) or len(self.points[0]):
            self.points = x, y
            self.set_empty(len(x) == 0)
            self.update()

    def getData(self) -> tuple[Floats, Floats]:
        return self.points

    def paint(self, painter: QPainter, *_: Any) -> None:
        if len(self.points[0]) == 0:
            return
        view, (x, y) = self.boundingRect().normalized(), self.points
        inside = np.flatnonzero(
            (x >= view.left()) & (x <= view.right()) & (y >= view.top()) & (y <= view.bottom())
        )
        inside = inside[:: 1 + len(inside) // _MOST_DRAWN]
        size = 7 if len(inside) < 120 else 4 if len(inside) < 500 else 2.5
        pen = QPen(self._theme.pen(self._colour, size * painter.device().devicePixelRatioF()))
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        to_pixels = painter.transform()
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen)
        pixels = (
            x[inside] * to_pixels.m11() + to_pixels.dx(),
            y[inside] * to_pixels.m22() + to_pixels.dy(),
        )
        if len(inside):
            # Not drawPointsNp, which crashes in PySide6 6.8 and before.
            painter.drawPoints(pg.functions.arrayToQPolygonF(*pixels))
