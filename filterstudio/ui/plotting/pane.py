"""A titled card that holds one plot."""

import math
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QHideEvent, QMouseEvent, QPaintEvent
from PySide6.QtWidgets import QGraphicsScene, QSizePolicy

from filterstudio.controller.design.frame import overlay_colour
from filterstudio.engine.core.arrays import Floats
from filterstudio.formats.tables.plot_table import Column, curve_columns
from filterstudio.ui.plotting.axes import Axis, Grid
from filterstudio.ui.plotting.card import Card
from filterstudio.ui.plotting.curve import Curve
from filterstudio.ui.plotting.dots import Dots
from filterstudio.ui.plotting.library import pg
from filterstudio.ui.plotting.still_picture import StillPicture
from filterstudio.ui.widgets.theme import Theme

_DRAG_ROOM, _UNNOTICED = 0.2, 0.02  # shares of the scale
_AXIS_CELLS = {"left": (0, 0), "bottom": (1, 1), "right": (0, 2)}


class ViewBox(pg.ViewBox):
    """The wheel and a drag act along x. Over the y axis, or with Ctrl, they act along y."""

    y_is_manual = False

    def wheelEvent(self, event: Any, axis: int | None = None) -> None:
        super().wheelEvent(event, self._axis_for(event, axis))

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        super().mouseDragEvent(event, axis if self.y_is_manual else self._axis_for(event, axis))

    def updateViewRange(self, *arguments: Any, **options: Any) -> None:
        super().updateViewRange(*arguments, **options)
        # Left until painting, as pyqtgraph would, this asks for a second paint.
        if self._matrixNeedsUpdate and self.scene() is not None:
            self.updateMatrix()

    def _axis_for(self, event: Any, axis: int | None) -> int | None:
        if self.state["aspectLocked"]:
            return None
        if axis is None:
            axis = 1 if event.modifiers() & Qt.KeyboardModifier.ControlModifier else 0
        self.y_is_manual |= axis == 1
        return axis


class Plot(pg.GraphicsView):
    """A view box and its axes. pyqtgraph's PlotWidget adds menus that we never show, and is slow to make."""

    hovered = Signal(object)  # a point in the plot's units, or None
    double_clicked = Signal()

    def __init__(self, theme: Theme) -> None:
        self.box = ViewBox(enableMenu=False, defaultPadding=0)
        super().__init__()
        self.still = StillPicture(self, self.box)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self._cells = self.centralLayout
        self._cells.setSpacing(0)
        self._cells.setContentsMargins(0, 6, 13, 0)
        self._cells.addItem(self.box, 0, 1)
        self._cells.setRowStretchFactor(0, 1)
        self._cells.setColumnStretchFactor(1, 1)
        self.left, self.bottom = Axis("left"), Axis("bottom")
        self.add_axis(self.left)
        self.add_axis(self.bottom)
        self.grid = Grid(self.left, self.bottom, theme)
        self.box.addItem(self.grid, ignoreBounds=True)
        self.box.disableAutoRange()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAcceptDrops(False)  # files dropped on a plot are the window's
        self.setMinimumSize(120, 90)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def add_axis(self, axis: Axis) -> None:
        axis.linkToView(self.box)
        axis.setZValue(0.5)  # over the curves
        self._cells.addItem(axis, *_AXIS_CELLS[axis.orientation])

    def add_at_the_right(self, item: pg.GraphicsWidget) -> None:
        self._cells.addItem(item, 0, 3)

    def hide_axes(self, margins: tuple[int, int, int, int] | None = None) -> None:
        for item in (self.left, self.bottom, self.grid):
            item.hide()
        if margins is not None:
            self._cells.setContentsMargins(*margins)

    def paintEvent(self, event: QPaintEvent) -> None:
        self.box.updateMatrix()
        self.still.paint()

    def hideEvent(self, event: QHideEvent) -> None:
        self.still.discard()

    def to_plot(self, position: QPointF) -> QPointF:
        return self.box.mapSceneToView(self.viewportTransform().inverted()[0].map(position))

    def to_pixel(self, x: float, y: float) -> QPointF:
        return self.viewportTransform().map(self.box.mapViewToScene(QPointF(x, y)))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        point = self.to_plot(event.position())
        self.hovered.emit(point if self.box.viewRect().contains(point) else None)

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.hovered.emit(None)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.double_clicked.emit()


class Pane(Card):
    def __init__(self, title: str, theme: Theme, plot: Plot | None = None) -> None:
        super().__init__(title, theme)
        self.plot = plot or Plot(theme)
        self.box = self.plot.box
        self.body.addWidget(self.plot, 1)
        self._curves: list[tuple[Curve, str, float]] = []
        self.overlay_curves: list[Curve] = []
        self._names: dict[Any, str] = {}
        self.offer_saving(self.plot)
        self.readout.canvas = self.plot
        self.plot.setAccessibleName(f"{title} plot")
        self._area: tuple[tuple[float, float], tuple[float, float]] | None = None
        self._fitted: tuple[float, ...] = (0.0, 1.0)  # the y range, before any drag
        font = QFont(self.font())
        font.setPointSizeF(font.pointSizeF() * 0.9)
        self.axes = [self.plot.left, self.plot.bottom]
        for axis in self.axes:
            axis.use_font(font)
        self.plot.double_clicked.connect(self.reset_view)
        theme.changed.connect(self.apply_theme)

    def add_curve(self, colour: str, width: float = 1.6, name: str = "") -> Curve:
        """One with a name is data, which the CSV holds; one without is a guide."""
        curve = Curve()
        self.box.addItem(curve, ignoreBounds=True)
        self._curves.append((curve, colour, width))
        self._names[curve] = name
        return curve

    def add_dots(self, colour: str, name: str = "") -> Dots:
        dots = Dots(self.theme, colour)
        self.box.addItem(dots, ignoreBounds=True)
        self._names[dots] = name
        return dots

    def draw_overlays(self, lines: list[tuple[str, Floats, Floats]]) -> None:
        while len(self.overlay_curves) < len(lines):
            colour = overlay_colour(len(self.overlay_curves))
            self.overlay_curves.append(self.add_curve(colour, 1.2))
            self.overlay_curves[-1].setPen(self.theme.pen(colour, 1.2))
        for index, curve in enumerate(self.overlay_curves):
            name, x, y = lines[index] if index < len(lines) else ("", np.empty(0), np.empty(0))
            self._names[curve] = name
            curve.setData(x, y)

    def named_curves(self) -> list[tuple[str, Floats, Floats]]:
        drawn = [(name, *item.getData()) for item, name in self._names.items() if name and item.isVisible()]
        return [(name, 10**x if self.plot.bottom.logarithmic else x, y) for name, x, y in drawn if len(x)]

    def key(self) -> list[tuple[str, QColor]]:
        named = [(self._names[curve], curve, colour) for curve, colour, _ in self._curves]
        return [
            (name, self.theme.colour(colour))
            for name, curve, colour in named
            if name and curve.isVisible() and len(curve.getData()[0])
        ]

    def columns(self) -> list[Column]:
        return curve_columns(self.plot.bottom.labelText, self.plot.left.labelText, self.named_curves())

    def show_area(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        """Frame a new picture, and make it what a double click goes back to."""
        self._area = x, y
        self.reset_view()

    def apply_theme(self) -> None:
        self.plot.setBackground(self.theme.colour("panel"))
        self.plot.still.discard()
        for axis in self.axes:
            axis.setPen(self.theme.pen("border"))
            axis.setTextPen(self.theme.pen("muted"))
        for curve, colour, width in self._curves:
            curve.setPen(self.theme.pen(colour, width))

    def set_dimmed(self, dimmed: bool) -> None:
        self.box.childGroup.setOpacity(0.4 if dimmed else 1.0)

    def fit_y(self, low: float, high: float, least_span: float = 0.0) -> None:
        """Show this range with a little room, unless the user has chosen another."""
        if self.box.y_is_manual or not math.isfinite(high - low):
            return
        span = max(high - low, least_span, 1e-9 * max(abs(low), abs(high))) or 1.0
        middle = (low + high) / 2
        wanted, shown = (middle - 0.56 * span, middle + 0.56 * span), self.box.viewRange()[1]
        # A scale that would hardly move stays, which spares the eye and the painting of the axis.
        if max(abs(wanted[0] - shown[0]), abs(wanted[1] - shown[1])) > _UNNOTICED * span:
            self.box.setYRange(*wanted, padding=0)
        self._fitted = tuple(self.box.viewRange()[1])

    def make_room_for(self, low: float, high: float) -> None:
        """In a drag the scale grows by more than is needed, and shrinks late, so that it seldom moves."""
        if self.box.y_is_manual or not math.isfinite(high - low):
            return
        (bottom, top), (least, most) = self.box.viewRange()[1], self._fitted
        low, high = min(low, least), max(high, most)
        if low < bottom or high > top or high - low < (top - bottom) / 4:
            room = _DRAG_ROOM * (high - low)
            self.box.setYRange(
                low - room if low < least else low, high + room if high > most else high, padding=0
            )

    def reset_view(self) -> None:
        self.box.y_is_manual = False
        if self._area is not None:
            self.box.setXRange(*self._area[0], padding=0)
            self.fit_y(*self._area[1])
