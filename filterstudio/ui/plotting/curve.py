"""A line that costs no more to draw than the pixels that it covers."""

import math
from typing import Any

import numpy as np
from PySide6.QtGui import QPainter, QPen, QTransform

from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.ui.plotting.axes import ViewItem
from filterstudio.ui.plotting.library import pg

_POINTS_PER_COLUMN = 2.5  # with more than this, each column of pixels is drawn as its range
_BUSY = 12  # a line this many times longer than the plot is wide is drawn in the cheaper way
_FAR = 20_000.0  # Qt drops or smears lines that end further off than this
_ALONG_X, _ALONG_Y = np.array([1.0, 0, 1, 0]), np.array([0.0, 1, 0, 1])


class Curve(ViewItem):
    """`connect` is "all", "pairs", or for each point whether it joins the next. NaN breaks the line."""

    def __init__(self) -> None:
        super().__init__()
        self._x: Floats = np.empty(0)
        self._y: Floats = np.empty(0)
        self._connect: Any = "all"
        self._pen, self._pixel_pen = QPen(), QPen()
        self._laid_out_for: Any = None
        self._lines = pg.Qt.internals.PrimitiveArray(pg.QtCore.QLineF, 4)
        self.set_empty(True)

    def setData(self, x: Any, y: Any, connect: str | Array = "all") -> None:
        if len(x) or len(self._x):
            self._x, self._y, self._connect = np.asarray(x, float), np.asarray(y, float), connect
            self._laid_out_for = None
            self.set_empty(len(x) < 2)
            self.update()

    def clear(self) -> None:
        self.setData([], [])

    def getData(self) -> tuple[Floats, Floats]:
        return self._x, self._y

    def setPen(self, pen: QPen) -> None:
        self._pen, self._pixel_pen, self._laid_out_for = pen, QPen(pen), None
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        if len(self._x) < 2:
            return
        view = painter.transform(), painter.device().devicePixelRatioF()
        if view != self._laid_out_for:
            self._laid_out_for = view
            self._lay_out(*view, self.getViewBox().width())
        if len(self._lines):
            painter.resetTransform()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(self._pixel_pen)
            painter.drawLines(*self._lines.drawargs())

    def _lay_out(self, to_pixels: QTransform, ratio: float, width: float) -> None:
        x = self._x * to_pixels.m11() + to_pixels.dx()
        y = np.minimum(np.maximum(self._y * to_pixels.m22() + to_pixels.dy(), -_FAR), _FAR)
        segments = self._segments(x, y, width)
        weight = self._pen.widthF() * ratio  # a cosmetic pen is not scaled
        rise = np.abs(segments[:, 3] - segments[:, 1])
        if weight > 1 and np.minimum(rise, 1000).sum() > _BUSY * width:
            # Qt fills a wide line as a polygon, which costs far more than thin ones side by side.
            segments, weight = _side_by_side(segments, rise, weight, ratio), 1
        self._pixel_pen.setWidthF(weight)
        self._lines.resize(len(segments))
        self._lines.ndarray()[:] = segments

    def _segments(self, x: Floats, y: Floats, width: float) -> Floats:
        joined, is_finite = isinstance(self._connect, str) and self._connect == "all", math.isfinite(y.sum())
        if joined and is_finite and len(x) > _POINTS_PER_COLUMN * width and (x[1:] >= x[:-1]).all():
            x, y = _by_column(x, y)
        segments = np.array([x[:-1], y[:-1], x[1:], y[1:]]).T
        if not joined:
            segments = segments[::2] if isinstance(self._connect, str) else segments[self._connect[:-1]]
        return segments if is_finite else segments[np.isfinite(segments[:, 1] + segments[:, 3])]


def _side_by_side(segments: Floats, rise: Floats, weight: float, ratio: float) -> Floats:
    """Lines one pixel wide, which together are as wide as `weight`."""
    count = round(weight)
    if count < 2:
        return segments
    is_steep = rise > np.abs(segments[:, 2] - segments[:, 0])
    sideways = np.where(is_steep[:, None], _ALONG_X, _ALONG_Y) * ((weight - 1) / ratio)
    return np.concatenate([segments + (index / (count - 1) - 0.5) * sideways for index in range(count)])


def _by_column(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Each column's lowest and highest point, in the order that follows the line's own slope."""
    columns = np.floor(x)
    ends = np.concatenate([(columns[1:] != columns[:-1]).nonzero()[0], [len(x) - 1]])
    starts = np.concatenate([[0], ends[:-1] + 1])
    low, high = np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)
    rising = y[ends] >= y[starts]
    heights = np.array([np.where(rising, low, high), np.where(rising, high, low)]).T
    kept = np.array([np.ones(len(starts), bool), high - low > 0.5]).T
    return np.array([x[starts], x[ends]]).T[kept], heights[kept]
