"""A titled card that holds one plot."""

import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QFont, QMouseEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout, QWidget

from filterstudio.controller.frame import overlay_colour
from filterstudio.engine.arrays import Floats
from filterstudio.ui.plots.axes import Axis, Grid
from filterstudio.ui.plots.curve import Curve
from filterstudio.ui.plots.dots import Dots
from filterstudio.ui.plots.saving import saving_menu
from filterstudio.ui.theme import Theme
from filterstudio.ui.widgets import Choice, ElidedLabel, icon_button, label

_GUIDES = ("faint", "mask", "edge", "contour", "bad")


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


class Plot(pg.PlotWidget):
    hovered = Signal(object)  # a point in the plot's units, or None
    double_clicked = Signal()

    def __init__(self, theme: Theme) -> None:
        self.box = ViewBox(enableMenu=False, defaultPadding=0)
        axes = {side: Axis(side) for side in ("left", "bottom")}
        super().__init__(viewBox=self.box, axisItems=axes, enableMenu=False)
        self.left, self.bottom = axes["left"], axes["bottom"]
        self.grid = Grid(self.left, self.bottom, theme)
        self.box.addItem(self.grid, ignoreBounds=True)
        self.box.disableAutoRange()
        self.getPlotItem().hideButtons()
        self.getPlotItem().layout.setContentsMargins(0, 6, 13, 0)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAcceptDrops(False)  # files dropped on a plot are the window's
        self.setMinimumSize(120, 90)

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


class Card(QFrame):
    """A title, a live readout and a row of buttons, above some content."""

    def __init__(self, title: str, theme: Theme) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setAccessibleName(title)
        self.name, self.theme = title, theme
        self.title = label(title, "heading")
        self.readout = ElidedLabel(theme, "muted")
        self.maximise = icon_button(theme, "maximise", f"Maximise or restore {title}")
        self.maximise.setCheckable(True)
        self._last_buttons = 1
        self._header = QHBoxLayout()
        self._header.setContentsMargins(8, 2, 2, 0)
        self._header.setSpacing(2)
        self._header.addWidget(self.title)
        self._header.addSpacing(6)
        self._header.addWidget(self.readout, 1)
        self._header.addWidget(self.maximise)
        self.body = QVBoxLayout(self)
        self.body.setContentsMargins(2, 2, 2, 2)
        self.body.setSpacing(0)
        self.body.addLayout(self._header)

    def offer_views(self, *names: str) -> Choice:
        """Turn the title into a choice of what the pane shows."""
        views = Choice(f"What the {self.name} pane shows", ((name, name) for name in names))
        views.setProperty("role", "heading")
        views.hug_text()
        self._header.replaceWidget(self.title, views)
        self.title.hide()
        return views

    def move_readout_below(self) -> None:
        self._header.insertStretch(self._header.indexOf(self.readout), 1)
        row = QHBoxLayout()
        row.setContentsMargins(8, 0, 4, 2)
        row.addWidget(self.readout)
        self.body.addLayout(row)

    def add_tools(self, *widgets: QWidget) -> None:
        for widget in widgets:
            self._header.insertWidget(self._header.count() - self._last_buttons, widget)


class Pane(Card):
    def __init__(self, title: str, theme: Theme, plot: Plot | None = None) -> None:
        super().__init__(title, theme)
        self.plot = plot or Plot(theme)
        self.box = self.plot.box
        self.body.addWidget(self.plot, 1)
        self._curves: list[tuple[Curve, str, float]] = []
        self.overlay_curves: list[Curve] = []
        self.more_button = icon_button(theme, "more", f"Copy or save {title}")
        self.more_button.clicked.connect(self._offer_saving)
        self._header.insertWidget(self._header.count() - 1, self.more_button)
        self._last_buttons = 2
        self._area: tuple[tuple[float, float], tuple[float, float]] | None = None
        font = QFont(self.font())
        font.setPointSizeF(font.pointSizeF() * 0.9)
        for axis in (self.plot.left, self.plot.bottom):
            axis.use_font(font)
        self.plot.double_clicked.connect(self.reset_view)
        theme.changed.connect(self.apply_theme)

    def add_curve(self, colour: str, width: float = 1.6) -> Curve:
        curve = Curve()
        self.box.addItem(curve, ignoreBounds=True)
        self._curves.append((curve, colour, width))
        return curve

    def draw_overlays(self, lines: list[tuple[Floats, Floats]]) -> None:
        while len(self.overlay_curves) < len(lines):
            colour = overlay_colour(len(self.overlay_curves))
            self.overlay_curves.append(self.add_curve(colour, 1.2))
            self.overlay_curves[-1].setPen(self.theme.pen(colour, 1.2))
        for index, curve in enumerate(self.overlay_curves):
            curve.setData(*lines[index] if index < len(lines) else ([], []))

    def columns(self) -> list[tuple[str, Floats]]:
        """The numbers behind the plot: an x and a y for each curve that is not a guide."""
        drawn = [
            curve.getData()
            for curve, colour, _ in self._curves
            if curve.isVisible() and colour not in _GUIDES
        ]
        found = []
        for n, (x, y) in enumerate(own for own in drawn if len(own[0])):
            found += [(f"x{n + 1}", 10**x if self.plot.bottom.logarithmic else x), (f"y{n + 1}", y)]
        return found

    def _offer_saving(self) -> None:
        self.more_menu = saving_menu(self)
        self.more_menu.popup(self.more_button.mapToGlobal(self.more_button.rect().bottomLeft()))

    def add_dots(self, colour: str) -> Dots:
        dots = Dots(self.theme, colour)
        self.box.addItem(dots, ignoreBounds=True)
        return dots

    def show_area(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        """Frame a new picture, and make it what a double click goes back to."""
        self._area = x, y
        self.reset_view()

    def apply_theme(self) -> None:
        self.plot.setBackground(self.theme.colour("panel"))
        for axis in (self.plot.left, self.plot.bottom):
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
        self.box.setYRange(middle - 0.56 * span, middle + 0.56 * span, padding=0)

    def reset_view(self) -> None:
        self.box.y_is_manual = False
        if self._area is not None:
            self.box.setXRange(*self._area[0], padding=0)
            self.fit_y(*self._area[1])
