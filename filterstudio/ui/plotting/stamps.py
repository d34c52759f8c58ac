"""Small marks kept as pictures, since copying one is many times quicker than drawing it."""

from collections.abc import Callable, Hashable

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPixmap

_SIDE = 14
_CENTRE = QPointF(_SIDE / 2, _SIDE / 2)
Draw = Callable[[QPainter, QPointF], None]


class Stamps:
    def __init__(self) -> None:
        self._made: dict[Hashable, QPixmap] = {}

    def quicker(self, draw: Draw, look: Hashable, pixel_ratio: float) -> Draw:
        """A stand-in for `draw`. `look` tells its mark from every other."""
        if (look, pixel_ratio) not in self._made:
            side = round(_SIDE * pixel_ratio)
            stamp = self._made[look, pixel_ratio] = QPixmap(side, side)
            stamp.setDevicePixelRatio(pixel_ratio)
            stamp.fill(Qt.GlobalColor.transparent)
            with QPainter(stamp) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                draw(painter, _CENTRE)
        stamp = self._made[look, pixel_ratio]
        return lambda painter, at: painter.drawPixmap(at - _CENTRE, stamp)
