"""Each compared method as a point: its cost against its delay."""

from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from filterstudio.controller.design.comparer import Comparer
from filterstudio.engine.design.comparison import Candidate
from filterstudio.ui.plotting.axes import ViewItem
from filterstudio.ui.plotting.pane import Pane
from filterstudio.ui.widgets.theme import Theme

_NEAR_PIXELS = 14


class _Names(ViewItem):
    """Each stands beside its point, on a side where it hides no other. If there is none, it is left out."""

    def __init__(self, pane: Pane) -> None:
        super().__init__()
        self._pane = pane
        self.points: list[tuple[str, QPointF]] = []

    def paint(self, painter: QPainter, *_: Any) -> None:
        to_pixels, font = painter.transform(), self._pane.plot.left.style["tickFont"]
        room, metrics = to_pixels.mapRect(self.boundingRect()), QFontMetricsF(font)
        places = [to_pixels.map(point) for _, point in self.points]
        taken = [QRectF(place.x() - 3, place.y() - 3, 6, 6) for place in places]
        painter.resetTransform()
        painter.setFont(font)
        painter.setPen(self._pane.theme.colour("muted"))
        for (name, _point), place in zip(self.points, places, strict=True):
            width, height = metrics.horizontalAdvance(name) + 2, metrics.height() - 2
            shifts = [(x, y) for y in (-height / 2, -height - 1, 1) for x in (6, -6 - width)]
            boxes = (QRectF(place.x() + x, place.y() + y, width, height) for x, y in shifts)
            box = next((b for b in boxes if room.contains(b) and not any(map(b.intersects, taken))), None)
            if box is not None:
                taken.append(box)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, name)


class TradeOffPane(Pane):
    def __init__(self, theme: Theme, comparer: Comparer) -> None:
        super().__init__("Cost and delay", theme)
        self._comparer, self.shown = comparer, list[Candidate]()
        self.meeting, self.missing = (
            self.add_dots("curve", "Meets the spec"),
            self.add_dots("bad", "Misses it"),
        )
        self._names_item = _Names(self)
        self.box.addItem(self._names_item, ignoreBounds=True)
        self.plot.bottom.set_title("Delay (samples)")
        self.plot.left.set_title("Multiplies")
        self.plot.hovered.connect(self._name_the_nearest)
        comparer.changed.connect(self._follow)
        self.apply_theme()
        self._follow()

    def _follow(self) -> None:
        rows = (row for row in self._comparer.rows if row.delay is not None and row.multiplies is not None)
        self.shown = sorted(rows, key=lambda row: row.multiplies or 0)
        x, y = np.array([(row.delay, row.multiplies) for row in self.shown], float).reshape(-1, 2).T
        misses = np.array(
            [row.design is not None and row.design.report.meets_spec is False for row in self.shown], bool
        )
        self.meeting.show_points(x[~misses], y[~misses])
        self.missing.show_points(x[misses], y[misses])
        self._names_item.points = [
            (row.label, QPointF(*at)) for row, *at in zip(self.shown, x, y, strict=True)
        ]
        self._names_item.update()
        self.show_area((min(x.min(initial=0.0), 0.0), 1.1 * x.max(initial=1.0)), (0.0, y.max(initial=1.0)))

    def _name_the_nearest(self, point: QPointF | None) -> None:
        text = ""
        if point is not None and self.shown:
            at = self.plot.to_pixel(point.x(), point.y())
            apart = [
                (self.plot.to_pixel(p.x(), p.y()) - at).manhattanLength() for _, p in self._names_item.points
            ]
            text = self.shown[int(np.argmin(apart))].label if min(apart) <= _NEAR_PIXELS else ""
        self.readout.setText(text)
