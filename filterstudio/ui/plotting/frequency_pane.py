"""What the panes that plot against frequency have in common."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QShowEvent

from filterstudio.controller.design.designer import Designer
from filterstudio.controller.design.frame import Frame, Overlay
from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.units import FrequencyUnit
from filterstudio.ui.plotting.axes import Cursor
from filterstudio.ui.plotting.frequency_axis import FrequencyAxis, Scale
from filterstudio.ui.plotting.pane import Pane, Plot
from filterstudio.ui.widgets.theme import Theme

_DEEPEST_ZOOM = 1e-9


class FrequencyPane(Pane):
    shows_overlays = True
    is_about_the_stage = False  # and not the whole, while a stage is selected
    curve_name = "Selected"

    def __init__(
        self, title: str, theme: Theme, designer: Designer, axis: FrequencyAxis, plot: Plot | None = None
    ) -> None:
        super().__init__(title, theme, plot)
        self.holds_still: Callable[[], bool] = lambda: False  # the scale must not move under a drag
        self.designer, self.axis = designer, axis
        self.stage_curve = self.add_curve("stage", 1.0, "Stage")
        self.ghost, self.curve = (
            self.add_curve("before", 1.0, "Before the edit"),
            self.add_curve("curve", name=self.curve_name),
        )
        self._others: object = None
        self._cursor = Cursor(theme)
        self._cursor.hide()
        self._cursor_omega: float | None = None
        self.box.addItem(self._cursor, ignoreBounds=True)
        self._values: Floats = np.empty(0)

        designer.frame_changed.connect(self.redraw)
        designer.stage_selected.connect(self.redraw)
        designer.traces_refined.connect(self.redraw)
        designer.ghost_changed.connect(self.redraw)
        designer.overlays_changed.connect(self.redraw)
        axis.scale_changed.connect(self._apply_scale)
        axis.range_changed.connect(self._apply_range)
        axis.cursor_moved.connect(self._show_cursor)
        self.plot.hovered.connect(self._hover)
        self.box.sigRangeChangedManually.connect(self._zoomed)

    @property
    def frame(self) -> Frame:
        assert self.designer.frame is not None
        stage = self.designer.stage
        return stage.frame if stage and self.is_about_the_stage else self.designer.frame

    @property
    def scale(self) -> Scale:
        """For the frequencies of `frame`."""
        stage = self.designer.stage
        return Scale(self.axis, stage.stretch if stage and self.is_about_the_stage else 1.0)

    @property
    def stage(self) -> Overlay | None:
        """The one that is drawn lightly, behind the whole."""
        return None if self.is_about_the_stage else self.designer.stage

    @property
    def others(self) -> tuple[Overlay, ...]:
        """What must fit on the plot beside the curve."""
        return (*self.designer.overlays, self.stage) if self.stage else self.designer.overlays

    def frequencies(self) -> Floats:
        return self.frame.frequency.omega

    def values(self, frame: Frame) -> Floats:
        """The curve's y at each of its frequencies."""
        raise NotImplementedError

    def describe(self, value: float) -> str:
        raise NotImplementedError

    def fit(self, values: Floats, in_view: slice) -> None:
        self.fit_y(values[in_view].min(), values[in_view].max())

    def extremes(self, values: Floats, in_view: slice) -> tuple[float, float]:
        """What must stay in sight during a drag."""
        return values.min(), values.max()

    def start(self) -> None:
        self.apply_theme()
        self._apply_scale()
        self._apply_range()

    def showEvent(self, event: QShowEvent) -> None:
        self.redraw()

    def redraw(self) -> None:
        if not self.isVisible():
            return
        omega, scale = self.frequencies(), self.scale
        low, high = omega.searchsorted(scale.range).tolist()
        in_view = slice(max(min(low, len(omega) - 1) - 1, 0), high + 1)
        self._values = self.values(self.frame)
        if not self.designer.previewing and not self.holds_still():
            end = int(omega.searchsorted(scale.range[1], "right"))
            self.fit(self._values, slice(low, end) if end > low else in_view)
        elif not self.holds_still():
            self.make_room_for(*self.extremes(self._values[in_view], in_view))
        self.draw(scale.x_of(omega[in_view]), self._values[in_view], in_view)
        self.stage_curve.setData(*self.line_of(self.stage) if self.stage else ([], []))
        others = self.designer.ghost, self.designer.overlays, self.axis.range
        if self.designer.previewing and others == self._others:
            return  # a drag moves the cursor itself, and no other curve
        self._others = others
        self.draw_ghost(self.designer.ghost if self.frame is self.designer.frame else None)
        self.draw_overlays(
            [
                (overlay.name, *self.line_of(overlay))
                for overlay in self.designer.overlays
                if self.shows_overlays
            ]
        )
        if self._cursor_omega is not None:
            self._show_cursor(self._cursor_omega)

    def line_of(self, overlay: Overlay) -> tuple[Floats, Floats]:
        omega, scale = overlay.frame.frequency.omega, Scale(self.axis, overlay.stretch)
        near = scale.covering(omega)
        return scale.x_of(omega[near]), self.values_of(overlay)[near]

    def values_of(self, overlay: Overlay) -> Floats:
        return self.values(overlay.frame)

    def draw_ghost(self, ghost: Frame | None) -> None:
        self.ghost.setData(*self.line_of(Overlay("", "", ghost, 1.0)) if ghost else ([], []))

    def draw(self, x: Floats, y: Floats, in_view: slice) -> None:
        self.curve.setData(x, y)

    def near_view(self, y: Floats) -> Floats:
        """Qt drops or smears lines that end very far outside the plot."""
        low, high = self.box.viewRange()[1]
        return np.minimum(np.maximum(y, low - 20 * (high - low)), high + 20 * (high - low))

    def change_mode(self) -> None:
        self.box.y_is_manual = False
        self.redraw()

    def reset_view(self) -> None:
        super().reset_view()
        self.axis.zoomed_by_hand.emit()
        self.axis.zoom_to(None)

    def _apply_scale(self) -> None:
        bottom = self.plot.bottom
        bottom.logarithmic, bottom.prefixes = self.axis.logarithmic, self.axis.unit is FrequencyUnit.HZ
        bottom.set_title(f"Frequency ({self.axis.unit.value})")
        bottom.refresh()
        low, high = self.axis.x_of(np.array(self.axis.full))
        self.box.setLimits(xMin=low, xMax=high, minXRange=(high - low) * _DEEPEST_ZOOM)

    def _apply_range(self) -> None:
        self.box.setXRange(*self.axis.x_of(np.array(self.axis.range)), padding=0)
        self.redraw()

    def _zoomed(self) -> None:
        low, high = self.box.viewRange()[0]
        self.axis.zoomed_by_hand.emit()
        self.axis.zoom_to((self.axis.omega_of(low), self.axis.omega_of(high)))

    def _hover(self, point: QPointF | None) -> None:
        self.axis.cursor_moved.emit(None if point is None else self.axis.omega_of(point.x()))

    def _show_cursor(self, omega: float | None) -> None:
        self._cursor_omega = omega
        self._cursor.setVisible(omega is not None)
        if omega is None or not self.isVisible():
            self.readout.setText("")
            return
        self._cursor.move_to(float(self.axis.x_of(np.array([omega]))[0]))
        if self.designer.previewing:
            self.readout.follow(partial(self._text_at, omega))
        else:
            self.readout.setText(self._text_at(omega))

    def _text_at(self, omega: float) -> str:
        omega /= self.scale.stretch
        return self.readout_at(omega, float(np.interp(omega, self.frequencies(), self._values)))

    def readout_at(self, omega: float, value: float) -> str:
        return self.describe(value)
