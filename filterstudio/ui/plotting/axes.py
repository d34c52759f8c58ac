"""Axes with round, short tick labels, and the grid that follows them."""

import math
from typing import Any

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter

from filterstudio.engine.core.arrays import Floats
from filterstudio.ui.plotting.library import pg
from filterstudio.ui.widgets.theme import Theme

_PREFIXES = ((1e9, "G"), (1e6, "M"), (1e3, "k"))
_MOST_DECADES = 300


def tick_text(value: float, *, prefixes: bool) -> str:
    size, prefix = next(((s, p) for s, p in _PREFIXES if prefixes and s <= abs(value) < 1e12), (1, ""))
    text = f"{value / size + 0.0:.10g}" if abs(value) < 1e6 or prefix else f"{value:.4e}"
    if "e" in text:
        digits, exponent = text.split("e")
        text = f"{float(digits):.10g}e{int(exponent)}"
    return text.replace("-", "−") + prefix


class Axis(pg.AxisItem):
    """In `logarithmic` mode the plot's coordinate is log10 of the value."""

    def __init__(self, side: str) -> None:
        self.logarithmic = False
        self.prefixes = False
        self.whole_numbers = False
        self._digit_width, self._typeset = 7, ""
        self._ticks: list[float] = []
        self._ticks_made_for: object = None
        self._across = side == "bottom"
        super().__init__(side, maxTickLength=0)
        self.enableAutoSIPrefix(False)
        self.setStyle(tickTextOffset=4)

    def use_font(self, font: QFont) -> None:
        self.setTickFont(font)
        self.label.setFont(font)
        self._digit_width = QFontMetrics(font).horizontalAdvance("0")
        self._adjustSize()

    def _updateLabel(self) -> None:
        """pyqtgraph typesets the title again at every change of any setting."""
        if (title := self.labelText and self.labelString()) != self._typeset:
            self._typeset = title
            super()._updateLabel()

    def set_title(self, text: str) -> None:
        if text != self.labelText:
            self.setLabel(text)

    def set_logarithmic(self, logarithmic: bool) -> None:
        if logarithmic != self.logarithmic:
            self.logarithmic = logarithmic
            self.refresh()

    def value_at(self, coordinate: float) -> float:
        return 10 ** min(coordinate, _MOST_DECADES) if self.logarithmic else coordinate

    def placed(self, values: Floats, others: Floats) -> tuple[Floats, Floats]:
        """A curve with `values` along this axis. A logarithmic one has no place for zero and below."""
        if not self.logarithmic:
            return values, others
        return np.log10(values[values > 0]), others[values > 0]

    def refresh(self) -> None:
        self.picture = None
        self.update()

    def ticks(self) -> list[float]:
        length = self.geometry().width() if self._across else self.geometry().height()
        wanted = (
            length,
            *sorted(self.range),
            self.logarithmic,
            self.prefixes,
            self.whole_numbers,
            self._digit_width,
        )
        if wanted != self._ticks_made_for:  # the grid asks too
            self._ticks_made_for, self._ticks = wanted, self._choose_ticks(*sorted(self.range), length=length)
        return self._ticks

    def _choose_ticks(self, low: float, high: float, *, length: float) -> list[float]:
        if not (math.isfinite(high - low) and high > low and length > 0):
            return []
        if self.logarithmic and max(-low, high) > _MOST_DECADES:  # the range is still that of a linear scale
            return []
        if self.logarithmic and high - low > 0.7:
            return self._decade_ticks(low, high, length)
        if self.logarithmic:
            return [math.log10(value) for value in self._round_ticks(10**low, 10**high, length)]
        return self._round_ticks(low, high, length)

    def _round_ticks(self, low: float, high: float, length: float) -> list[float]:
        decade = 10.0 ** math.floor(math.log10((high - low) * 20 / length))
        values: list[float] = []
        for step in (decade * factor for factor in (1, 2, 5, 10, 20, 50, 100, 200)):
            if self.whole_numbers and step < 1:
                step = 1
            if step / (high - low) * length < 3.4 * self._digit_width:
                continue
            values = [
                n * step for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
            ]
            if not self._across:
                break
            widest = max(
                (len(tick_text(v, prefixes=self.prefixes)) for v in values[:2] + values[-2:]), default=0
            )
            if step / (high - low) * length >= (widest + 3) * self._digit_width:
                break
        return values

    def _decade_ticks(self, low: float, high: float, length: float) -> list[float]:
        per_decade = length / (high - low) / self._digit_width
        multiples = (1, 2, 5) if per_decade > 22 else (1,)
        every = math.ceil(6 / per_decade)
        decades = [n for n in range(math.floor(low), math.ceil(high) + 1) if n % every == 0]
        return [x for n in decades for m in multiples if low <= (x := n + math.log10(m)) <= high]

    def paint(self, painter: QPainter, *_: Any) -> None:
        """pyqtgraph's own is general, and several times slower."""
        rect, (low, high) = self.mapRectFromParent(self.geometry()), self.range
        painter.setClipRect(self.boundingRect())  # or in SVG, Qt leaves the last item's clip on
        painter.setPen(self.pen())
        start = rect.topLeft() if self.orientation == "right" else rect.topRight()
        painter.drawLine(QLineF(start, rect.topLeft() if self._across else QPointF(start.x(), rect.bottom())))
        painter.setPen(self.textPen())
        painter.setFont(self.style["tickFont"])
        metrics, widest = painter.fontMetrics(), 0
        upside_down = self.linkedView() is not None and self.linkedView().yInverted()
        for value in self.ticks():
            text = tick_text(10**value if self.logarithmic else value, prefixes=self.prefixes)
            share, width = (value - low) / (high - low), metrics.horizontalAdvance(text)
            if self._across:
                x, y = rect.left() + share * rect.width() - width / 2, rect.top() + 3 + metrics.ascent()
                if x + width > rect.right() + 14:
                    continue
            else:
                y = (
                    rect.top()
                    + (share if upside_down else 1 - share) * rect.height()
                    + metrics.capHeight() / 2
                )
                x = rect.left() + 4 if self.orientation == "right" else rect.right() - 4 - width
            painter.drawText(QPointF(x, y), text)
            widest = max(widest, width)
        self._updateMaxTextSize(metrics.height() if self._across else widest)

    def boundingRect(self) -> QRectF:
        """Room for the labels at the ends, which would otherwise be cut off."""
        rect = self.mapRectFromParent(self.geometry())
        return rect.adjusted(-24, -1, 24, 0) if self._across else rect.adjusted(-1, -10, 1, 10)


class ShiftedAxis(Axis):
    """A second scale, on the right, that reads zero where the left one reads `zero`."""

    def __init__(self) -> None:
        self._zero, self._span = 0.0, (0.0, 1.0)
        super().__init__("right")

    def set_zero(self, zero: float) -> None:
        self._zero = zero
        self.setRange(*self._span)

    def setRange(self, low: float, high: float) -> None:
        self._span = low, high
        super().setRange(low - self._zero, high - self._zero)


class ViewItem(pg.GraphicsObject):
    """An item that paints over whatever is in view. It calls `update` whenever it would paint differently."""

    is_empty = False

    def __init__(self) -> None:
        super().__init__()
        self.visibleChanged.connect(self._come_or_go)

    def boundingRect(self) -> QRectF:
        return QRectF(self.viewRect() or QRectF())

    def update(self, *_: Any) -> None:
        if (plot := self.getViewWidget()) is not None:
            plot.still.note_a_change(self)

    def set_empty(self, is_empty: bool) -> None:
        """An empty item is not painted."""
        if is_empty != self.is_empty:
            self.is_empty = is_empty
            self._come_or_go()

    def _come_or_go(self) -> None:
        if (plot := self.getViewWidget()) is not None:
            plot.still.note_a_coming_or_going()


class Cursor(ViewItem):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme, self.at = theme, 0.0

    def move_to(self, x: float) -> None:
        self.at = x
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        view = self.boundingRect()
        line = painter.transform().map(QLineF(self.at, view.top(), self.at, view.bottom()))
        painter.resetTransform()
        painter.setPen(self._theme.pen("faint", painter.device().devicePixelRatioF(), Qt.PenStyle.DashLine))
        painter.drawLine(line)


class Grid(ViewItem):
    def __init__(self, left: Axis, bottom: Axis, theme: Theme) -> None:
        super().__init__()
        self._left, self._bottom, self._theme = left, bottom, theme
        self.setZValue(-100)

    def paint(self, painter: QPainter, *_: Any) -> None:
        view = self.boundingRect()
        to_pixels = painter.transform()
        lines = [QLineF(x, view.top(), x, view.bottom()) for x in self._bottom.ticks()]
        lines += [QLineF(view.left(), y, view.right(), y) for y in self._left.ticks()]
        painter.resetTransform()  # many readers of SVG would stretch the pen with the plot
        painter.setPen(self._theme.pen("grid"))
        painter.drawLines([to_pixels.map(line) for line in lines])
