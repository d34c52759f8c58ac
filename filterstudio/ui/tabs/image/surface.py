"""The 2-D response as a surface, painted back to front so that it needs no OpenGL."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.analysis.views_2d import View2D
from filterstudio.formats.tables.plot_table import Column
from filterstudio.ui.plotting.colour_bar import ColourScale
from filterstudio.ui.plotting.picture_item import RISING, coloured
from filterstudio.ui.tabs.image.response_panes import gain_columns
from filterstudio.ui.tabs.image.watching import Watching
from filterstudio.ui.widgets.theme import Theme

_EVERY = 4
_HEIGHT = 1.1
_COLOURS = RISING[1:]  # the darkest would hide the mesh


class Surface(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme, self.heights = theme, np.zeros((2, 2))
        self.colour_scale = ColourScale.between(_COLOURS, 0, 1)
        self.turn, self.tilt, self._last = 0.6, 0.5, QPointF()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setAccessibleName("Surface of the response")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._last = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        step, self._last = event.position() - self._last, event.position()
        self.turn, self.tilt = self.turn - step.x() / 100, min(max(self.tilt + step.y() / 150, 0.05), 1.5)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        axis = np.linspace(-1, 1, len(self.heights))
        ground = (axis + 1j * axis[:, None]) * np.exp(1j * self.turn)
        down = ground.imag * math.sin(self.tilt) - _HEIGHT * self.heights * math.cos(self.tilt)
        key_width = self.colour_scale.width(self.font()) + 4
        width = self.width() - key_width
        scale = min(width / 3, (self.height() - 16) / np.ptp(down))
        x, y = (
            width / 2 + scale * ground.real,
            self.height() / 2 + scale * (down - (down.max() + down.min()) / 2),
        )
        points = [list(map(QPointF, *row)) for row in zip(x.tolist(), y.tolist(), strict=True)]
        colours = coloured((self.heights[:-1, :-1] + self.heights[1:, 1:]) / 2, _COLOURS).tolist()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self._theme.colour("panel"))
            key = QRectF(width, 8, key_width, self.height() - 16)
            self.colour_scale.paint(painter, key, self.font(), self._theme)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(0, 0, 0, 50))
            for cell in np.argsort(ground.imag[:-1, :-1], axis=None).tolist():
                row, column = divmod(cell, len(axis) - 1)
                painter.setBrush(QColor(*colours[row][column]))
                painter.drawConvexPolygon(
                    QPolygonF(
                        [*points[row][column : column + 2], *points[row + 1][column : column + 2][::-1]]
                    )
                )


class SurfaceCard(Watching):
    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__("Surface", theme)
        self.surface = Surface(theme)
        self.body.addWidget(self.surface, 1)
        self.offer_saving(self.surface)
        self.readout.canvas = self.surface
        self.watch(workbench)

    def columns(self) -> list[Column]:
        return gain_columns(self.workbench.views_2d.view)

    def show_view(self, view: View2D) -> None:
        top = view.magnitude.max() or 1.0
        self.surface.heights = view.magnitude[::_EVERY, ::_EVERY] / top
        self.surface.colour_scale = ColourScale.between(_COLOURS, 0, top)
        self.readout.setText(f"Peak {top:.3g}; drag to turn")
        self.surface.update()
