"""Draws the handles on the magnitude plot."""

from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter

from filterstudio.ui.plotting.axes import ViewItem
from filterstudio.ui.plotting.stamps import Draw, Stamps
from filterstudio.ui.widgets.theme import Theme

RADIUS_PIXELS = 5.5


class Knob(NamedTuple):
    at: QPointF
    is_selected: bool
    runs: bool


class HandlesItem(ViewItem):
    """The selected stage's are filled, and a bypassed stage's are grey."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.knobs: list[Knob] = []
        self._stamps = Stamps()
        self.setZValue(50)

    def paint(self, painter: QPainter, _: Any, widget: Any = None) -> None:
        to_pixels, theme, ratio = painter.transform(), self._theme, painter.device().devicePixelRatioF()
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for knob in sorted(self.knobs, key=lambda knob: knob.is_selected):
            rim = theme.colour("second" if knob.runs else "faint")
            middle = rim if knob.is_selected else theme.colour("panel")
            draw: Draw = partial(_draw_knob, rim, middle)
            if widget is not None:  # a saved figure has none, and gets discs
                draw = self._stamps.quicker(draw, (rim.rgb(), middle.rgb()), ratio)
            draw(painter, to_pixels.map(knob.at))


def _draw_knob(rim: QColor, middle: QColor, painter: QPainter, at: QPointF) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    for colour, radius in ((rim, RADIUS_PIXELS), (middle, RADIUS_PIXELS - 2)):
        painter.setBrush(colour)
        painter.drawEllipse(at, radius, radius)
