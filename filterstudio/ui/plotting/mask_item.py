"""Limits on a plot, with their forbidden sides shaded."""

from typing import Any

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF

from filterstudio.engine.core.arrays import Floats
from filterstudio.ui.plotting.axes import ViewItem
from filterstudio.ui.widgets.theme import Theme


class MaskItem(ViewItem):
    """Shades the side of each limit where the curve must not go."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.limits: list[tuple[QPolygonF, bool, bool]] = []  # the line, whether it is a ceiling, broken
        self.setZValue(-50)

    def paint(self, painter: QPainter, *_: Any) -> None:
        view, to_pixels = self.boundingRect().normalized(), painter.transform()
        painter.resetTransform()
        for line, is_ceiling, broken in self.limits:
            colour = "bad" if broken else "mask"
            edge = view.bottom() if is_ceiling else view.top()
            shade, first, last = self._theme.colour(colour, 34), line.first(), line.last()
            if line.size() == 2 and first.y() == last.y():  # a rectangle is filled far sooner
                painter.fillRect(to_pixels.mapRect(QRectF(first, QPointF(last.x(), edge))), shade)
            else:
                area = QPolygonF(line)
                area.append(QPointF(last.x(), edge))
                area.append(QPointF(first.x(), edge))
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(shade)
                painter.drawPolygon(to_pixels.map(area))
            painter.setPen(self._theme.pen(colour, painter.device().devicePixelRatioF()))
            painter.drawPolyline(to_pixels.map(line))


def polygon(x: Floats, y: Floats) -> QPolygonF:
    return QPolygonF([QPointF(*point) for point in zip(x.tolist(), y.tolist(), strict=True)])
