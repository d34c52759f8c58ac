"""Draws the unit circle and the roots."""

from collections import Counter
from typing import Any

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from filterstudio.engine.arrays import Complexes
from filterstudio.engine.filter import ON_CIRCLE
from filterstudio.ui.plots.axes import ViewItem
from filterstudio.ui.theme import Theme

_CROWD = 80  # with more roots than this, the marks are drawn smaller


class RootsItem(ViewItem):
    """Zeros are rings and poles crosses. A pole on or outside the circle is red, on a red disc."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.zeros: Complexes = np.empty(0, complex)
        self.poles: Complexes = np.empty(0, complex)
        self.highlight: complex | None = None
        self.cursor_omega: float | None = None

    @property
    def unstable(self) -> Complexes:
        return self.poles[np.abs(self.poles) >= 1 - ON_CIRCLE]

    def paint(self, painter: QPainter, *_: Any) -> None:
        view, to_pixels = self.boundingRect().normalized(), painter.transform()
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

        def pixels(roots: Complexes) -> list[tuple[QPointF, int]]:
            counts = Counter(np.round(roots, 9).tolist())
            near = view.adjusted(-view.width(), -view.height(), view.width(), view.height())
            return [
                (to_pixels.map(p), n)
                for r, n in counts.items()
                if near.contains(p := QPointF(r.real, r.imag))
            ]

        painter.setPen(self._theme.pen("faint"))
        painter.drawEllipse(to_pixels.mapRect(QRectF(-1, -1, 2, 2)))
        if self.cursor_omega is not None:
            point = to_pixels.map(QPointF(np.cos(self.cursor_omega), np.sin(self.cursor_omega)))
            painter.setPen(self._theme.pen("faint", 1, Qt.PenStyle.DashLine))
            painter.drawLine(to_pixels.map(QPointF(0, 0)), point)
        painter.setPen(Qt.PenStyle.NoPen)
        for colour, roots in (
            ("accent", [] if self.highlight is None else [self.highlight]),
            ("bad", self.unstable),
        ):
            painter.setBrush(self._theme.colour(colour, 60))
            for point, _count in pixels(np.array(roots, complex)):
                painter.drawEllipse(point, 10.0, 10.0)
        painter.setBrush(Qt.BrushStyle.NoBrush)

        zeros, poles = pixels(self.zeros), pixels(self.poles)
        size, width = (4.5, 1.6) if len(zeros) + len(poles) < _CROWD else (3.0, 1.0)
        painter.setPen(self._theme.pen("curve", width))
        for point, _count in zeros:
            painter.drawEllipse(point, size, size)
        for colour, marks in (("second", poles), ("bad", pixels(self.unstable))):
            painter.setPen(self._theme.pen(colour, 1.8))
            painter.drawLines([line for point, _count in marks for line in _cross(point)])
        painter.setPen(self._theme.pen("muted"))
        for marks, offset in ((zeros, QPointF(7, -5)), (poles, QPointF(7, 14))):
            for point, count in marks:
                if count > 1:
                    painter.drawText(point + offset, str(count))


def _cross(point: QPointF) -> tuple[QLineF, QLineF]:
    x, y = point.x(), point.y()
    return QLineF(x - 4, y - 4, x + 4, y + 4), QLineF(x - 4, y + 4, x + 4, y - 4)
