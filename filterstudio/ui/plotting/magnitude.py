"""The magnitude response, with the tolerance mask."""

from functools import reduce
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent

from filterstudio.controller.design.designer import Designer
from filterstudio.controller.design.frame import Frame
from filterstudio.engine.analysis import framing
from filterstudio.engine.core.arrays import Array, Floats, decibels
from filterstudio.engine.core.units import format_number
from filterstudio.engine.design.design import Design
from filterstudio.engine.design.editing.dragging import inner_edges
from filterstudio.engine.design.editing.handles import Handle, level_of_gain_stages
from filterstudio.engine.methods.exhibits import Marks
from filterstudio.ui.plotting.curve import Curve
from filterstudio.ui.plotting.frequency_axis import FrequencyAxis, Scale
from filterstudio.ui.plotting.frequency_pane import FrequencyPane
from filterstudio.ui.plotting.grip_plot import GripPlot
from filterstudio.ui.plotting.mask_item import MaskItem, polygon
from filterstudio.ui.widgets.controls import legend, toggle
from filterstudio.ui.widgets.theme import Theme

_NOTHING: Floats = np.empty(0)


class _LimitLine(NamedTuple):
    x: Floats
    gains: Floats
    is_ceiling: bool
    is_broken: bool


class MagnitudePane(FrequencyPane):
    plot: GripPlot
    drawn = Signal()

    def __init__(self, theme: Theme, designer: Designer, axis: FrequencyAxis, title: str = "") -> None:
        super().__init__(title or "Magnitude", theme, designer, axis, GripPlot(theme))
        self.is_signed = False
        self._limits_drawn_for: object = None
        self._lines_made_for: object = None
        self._lines: list[_LimitLine] = []
        if not title:
            self.views = self.offer_views("Magnitude", "Zero-phase amplitude")
            self.views.activated.connect(self._change_view)
        self.mask_item = MaskItem(theme)
        self.box.addItem(self.mask_item, ignoreBounds=True)
        self.edge_lines = self.add_curve("faint", 1.0)
        self.violations = self.add_curve("bad", 2.2)
        self.marks, self.chosen_marks = self.add_dots("mask"), self.add_dots("second")
        self.marks.setZValue(-1)
        self.in_db = toggle("dB", "Show the gain in decibels, or linear", checked=True)
        self.logarithmic = toggle("Log f", "Use a logarithmic frequency axis")
        self.passband = toggle("Passband", "Zoom in on the passband and its limits")
        self.applied = self.add_curve("second", 1.4, "As applied")
        self._applied_key = legend(theme, "second", "As applied")
        self._applied_key.setToolTip("The gain that the open signal meets, at its rate and in its mode")
        self._applied_gain: tuple[Floats, Floats] | None = None
        self.aliases = self.add_curve("series1", 1.0, "Aliases and images")
        self.handles: list[Handle] = []  # to leave room for
        self.add_tools(self._applied_key, self.in_db, self.logarithmic, self.passband)
        self._applied_key.hide()
        self.in_db.toggled.connect(self.change_mode)
        self.logarithmic.clicked.connect(axis.set_logarithmic)
        self.passband.clicked.connect(self._toggle_passband)
        axis.zoomed_by_hand.connect(self._leave_passband)
        designer.design_changed.connect(self._follow_passband)
        designer.exhibits_changed.connect(self._draw_marks)
        self.start()

    @property
    def _is_in_db(self) -> bool:
        return self.in_db.isChecked() and not self.is_signed

    def _apply_scale(self) -> None:
        self._lines_made_for = None
        super()._apply_scale()
        self.logarithmic.setChecked(self.axis.logarithmic)

    def _change_view(self, index: int) -> None:
        self.is_signed = index > 0
        self.in_db.setVisible(not self.is_signed)
        self.change_mode()

    def hideEvent(self, event: QHideEvent) -> None:
        self._lines_made_for = None  # it holds a design

    def show_applied(self, curve: tuple[Floats, Floats] | None) -> None:
        self._applied_gain = curve
        self._applied_key.setVisible(curve is not None)
        self.redraw()

    def scaled(self, gain: Floats) -> Floats:
        return decibels(gain) if self._is_in_db else gain

    def gain_of(self, y: float) -> float:
        return 10 ** (min(y, 600) / 20) if self._is_in_db else max(y, 0.0)

    def values(self, frame: Frame) -> Floats:
        return frame.frequency.amplitude if self.is_signed else self.scaled(frame.frequency.magnitude)

    def extremes(self, values: Floats, in_view: slice) -> tuple[float, float]:
        """The nulls have no bottom."""
        return values.min() if self.is_signed else values.max(), values.max()

    def readout_at(self, omega: float, value: float) -> str:
        exact = value if self._is_in_db else abs(value)
        if not self.designer.previewing:
            exact = float(self.scaled(np.abs(self.frame.filter.response(np.array([omega]))))[0])
        gain = f"{exact:.3f} dB" if self._is_in_db else format_number(np.copysign(exact, value), 5)
        return f"{gain} at {self.scale.describe(omega)}"

    def fit(self, values: Floats, in_view: slice) -> None:
        frame, in_db = self.frame, self._is_in_db
        self.plot.left.set_title("Gain (dB)" if in_db else "Amplitude" if self.is_signed else "Gain")
        if self.is_signed:
            self.fit_y(values[in_view].min(), values[in_view].max())
            return
        if self.passband.isChecked():
            low, high = self.scaled(np.array(framing.passband_gains(frame.spec, frame.mask, frame.frequency)))
            low = max(low, high - 60) if in_db else low
            self.fit_y(low - 0.2 * (high - low), high + 0.2 * (high - low))
            return
        limits = np.concatenate([np.empty(0), *(line.gains for line in self._limit_lines())])
        limits = limits[limits > 0]
        spans = [framing.magnitude_span(frame.frequency.magnitude[in_view], limits, in_db=in_db)]
        for overlay in self.others:
            traces = overlay.frame.frequency
            gains = traces.magnitude[Scale(self.axis, overlay.stretch).covering(traces.omega)]
            spans.append(framing.magnitude_span(gains, limits, in_db=in_db))
        for omega, gain in filter(None, (self._applied_gain, self._alias_gain)):
            top = framing.magnitude_span(gain[Scale(self.axis).covering(omega)], np.empty(0), in_db=in_db)[1]
            spans.append((top, top))
        span = float(np.min(spans)), float(np.max(spans))
        trim_db = level_of_gain_stages(frame.spec)
        boosts = [handle.level_db + trim_db for handle in self.handles if handle.has_gain]
        if boosts and in_db and not self.axis.is_zoomed:
            span = framing.equaliser_span(span, boosts, has_limits=len(limits) > 0)
        self.fit_y(*span)

    @property
    def _alias_gain(self) -> tuple[Floats, Floats] | None:
        aliases = self.frame.aliases
        return None if aliases is None or self.is_signed else (aliases.omega, aliases.worst)

    def _masked(self) -> list[tuple[Frame, Scale, Design | None]]:
        """The filters whose bands are drawn."""
        designer, stage = self.designer, self.stage
        design = designer.design if self.frame is designer.frame else designer.edited_design
        found = [(self.frame, self.scale, design)]
        if stage is not None:
            found.append((stage.frame, Scale(self.axis, stage.stretch), designer.edited_design))
        return found

    def _limit_lines(self) -> list[_LimitLine]:
        """Both the scale and the drawing need them."""
        wanted = self._masked(), self.axis.range, self.designer.previewing
        if wanted != self._lines_made_for:
            self._lines_made_for, self._lines = wanted, self._make_limit_lines()
        return self._lines

    def _make_limit_lines(self) -> list[_LimitLine]:
        lines = []
        for frame, scale, design in self._masked():
            for index, limits in enumerate(frame.mask):
                low, high = max(limits.low, scale.range[0]), min(limits.high, scale.range[1])
                if limits.deviation is None or low >= high:
                    continue
                if design is None or self.designer.previewing:
                    is_broken = bool(limits.violated(frame.frequency.omega, frame.frequency.magnitude).any())
                else:
                    is_broken = design.report.bands[index].met is False
                omega = np.array([low, high]) if limits.is_flat else np.linspace(low, high, 48)
                x, lower = scale.x_of(omega), limits.lower(omega)
                lines.append(_LimitLine(x, limits.upper(omega), True, is_broken))
                if lower.max() > 0:
                    lines.append(_LimitLine(x, np.maximum(lower, 0), False, is_broken))
        return lines

    def _draw_gain(self, curve: Curve, gains: tuple[Floats, Floats] | None) -> None:
        if gains is None:
            curve.clear()
            return
        near = Scale(self.axis).covering(gains[0])
        curve.setData(self.axis.x_of(gains[0][near]), self.near_view(self.scaled(gains[1][near])))

    def draw(self, x: Floats, y: Floats, in_view: slice) -> None:
        super().draw(x, y, in_view)
        self._draw_gain(self.applied, self._applied_gain)
        self._draw_gain(self.aliases, self._alias_gain)
        traces = self.frame.frequency
        outside = [limits.violated(traces.omega, traces.magnitude) for limits in self.frame.mask]
        are_broken = [bool(points.any()) for points in outside]
        self._draw_limits(are_broken)
        if any(are_broken):
            self._draw_violations(x, y, reduce(np.logical_or, outside)[in_view])
        else:
            self.violations.clear()
        self._draw_marks()
        self.drawn.emit()

    def _draw_violations(self, x: Floats, y: Floats, is_outside: Array) -> None:
        padded = np.concatenate([[False], is_outside, [False]])
        is_last_outside, is_next_outside = padded[:-2], padded[2:]
        # A lone point outside still marks the segments that meet at it.
        is_lone = is_outside & ~is_last_outside & ~is_next_outside
        is_next_lone = np.concatenate([is_lone[1:], [False]])
        joins = (is_outside & is_next_outside) | is_lone | is_next_lone
        kept = joins | np.concatenate([[False], joins[:-1]])
        self.violations.setData(x[kept], y[kept], connect=joins[kept])

    def _draw_limits(self, are_broken: list[bool]) -> None:
        stage = self.stage
        edited, scale, _ = self._masked()[-1]
        edges = list(inner_edges(edited.spec).values())
        wanted = self.frame.mask, are_broken, self.box.viewRange(), edges
        # A stage's limits are judged as they are drawn.
        may_stay = self.designer.previewing and (stage is None or not stage.frame.mask)
        if may_stay and wanted == self._limits_drawn_for:
            return
        self._limits_drawn_for = wanted if may_stay else None
        self.mask_item.limits = [
            (polygon(line.x, self.near_view(self.scaled(line.gains))), line.is_ceiling, line.is_broken)
            for line in self._limit_lines()
            if not self.is_signed
        ]
        self.mask_item.update()
        x = scale.x_of(np.array(edges)).repeat(2)
        self.edge_lines.setData(x, [-1e9, 1e9] * len(edges), connect="pairs")

    def _draw_marks(self) -> None:
        """A gain of zero is marked at the foot of the plot."""
        if (marks := self.designer.exhibit(Marks)) is None:
            for dots in (self.marks, self.chosen_marks):
                dots.show_points(_NOTHING, _NOTHING)
            return
        low, high = self.box.viewRange()[1]
        x, y = self._masked()[-1][1].x_of(marks.omega), self.scaled(marks.gain)
        y = np.where(marks.gain == 0, np.maximum(y, low + 0.02 * (high - low)), y)
        self.marks.show_points(x[~marks.chosen], y[~marks.chosen])
        self.chosen_marks.show_points(x[marks.chosen], y[marks.chosen])

    def _toggle_passband(self, wanted: bool) -> None:
        self.box.y_is_manual = False
        if wanted:
            self._follow_passband()
        else:
            self.axis.zoom_to(None)

    def _follow_passband(self) -> None:
        if self.passband.isChecked() and not self.designer.previewing and not self.holds_still():
            spans = framing.passbands(self.frame.spec, self.frame.frequency)
            low, high = spans[0][0], spans[-1][1]
            self.axis.zoom_to((low - 0.04 * (high - low), min(high + 0.04 * (high - low), self.axis.full[1])))

    def _leave_passband(self) -> None:
        self.passband.setChecked(False)
