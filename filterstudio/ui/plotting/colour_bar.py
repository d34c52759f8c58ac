"""The key to a map's colours."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QLinearGradient, QPainter

from filterstudio.ui.plotting.library import pg
from filterstudio.ui.plotting.pane import Plot
from filterstudio.ui.widgets.theme import Theme

_GAP, _WIDTH = 6, 9
_LEAST_LABEL = "−0.000"  # so that the map keeps its width while the numbers change


@dataclass(frozen=True)
class ColourScale:
    colours: Sequence[tuple[int, ...]]
    labels: tuple[str, ...]  # evenly spaced, from the bottom up

    @staticmethod
    def of(colours: Sequence[tuple[int, ...]], values: Sequence[float], unit: str = "") -> "ColourScale":
        """The unit stands once, at the top."""
        labels = [f"{value + 0.0:.3g}".replace("-", "−") for value in values]
        return ColourScale(colours, (*labels[:-1], f"{labels[-1]} {unit}".strip()))

    @staticmethod
    def between(colours: Sequence[tuple[int, ...]], low: float, high: float) -> "ColourScale":
        return ColourScale.of(colours, (low, (low + high) / 2, high))

    @staticmethod
    def in_decibels(colours: Sequence[tuple[int, ...]], top_db: float, depth_db: int) -> "ColourScale":
        top = round(top_db)
        return ColourScale.of(colours, (top - depth_db, top - depth_db / 2, top), "dB")

    def width(self, font: QFont) -> float:
        widest = max(map(QFontMetricsF(font).horizontalAdvance, (*self.labels, _LEAST_LABEL)))
        return _GAP + _WIDTH + 4 + widest

    def paint(self, painter: QPainter, area: QRectF, font: QFont, theme: Theme) -> None:
        bar = QRectF(area.left() + _GAP, area.top(), _WIDTH, area.height())
        gradient = QLinearGradient(bar.bottomLeft(), bar.topLeft())
        for index, colour in enumerate(self.colours):
            gradient.setColorAt(index / (len(self.colours) - 1), QColor(*colour))
        painter.setPen(theme.pen("border"))
        painter.setBrush(gradient)
        painter.drawRect(bar.adjusted(0, 0, 0, -1))
        painter.setFont(font)
        painter.setPen(theme.pen("muted"))
        travel = bar.height() - QFontMetricsF(font).capHeight() - 2
        for index, text in enumerate(self.labels):
            height = travel * index / (len(self.labels) - 1)
            painter.drawText(QPointF(bar.right() + 4, bar.bottom() - 1 - height), text)


class ColourBar(pg.GraphicsWidget):
    """Stands right of a plot, and is part of it when that is saved. It takes no room without a scale."""

    def __init__(self, plot: Plot, theme: Theme) -> None:
        super().__init__()
        self._plot, self._theme = plot, theme
        self.shown: ColourScale | None = None
        self.setFixedWidth(0)
        plot.add_at_the_right(self)
        theme.changed.connect(self._repaint)

    def _repaint(self) -> None:
        self.update()

    def show_scale(self, scale: ColourScale | None) -> None:
        if scale != self.shown:
            self.shown = scale
            self.setFixedWidth(scale.width(self._font) if scale else 0)
            self.update()

    @property
    def _font(self) -> QFont:
        return self._plot.left.style["tickFont"] or self._plot.font()

    def paint(self, painter: QPainter, *_: Any) -> None:
        if self.shown is not None:
            painter.setClipRect(self.boundingRect())  # or in SVG, Qt leaves the last item's clip on
            self.shown.paint(painter, self.rect(), self._font, self._theme)
