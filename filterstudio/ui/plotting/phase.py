"""The phase and the group delay."""

import numpy as np

from filterstudio.controller.design.delay_mask import DelayLimits, delay_limits
from filterstudio.controller.design.designer import Designer
from filterstudio.controller.design.frame import Frame, Overlay
from filterstudio.engine.analysis.framing import delay_span
from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.units import format_number
from filterstudio.ui.plotting.frequency_axis import FrequencyAxis
from filterstudio.ui.plotting.frequency_pane import FrequencyPane
from filterstudio.ui.plotting.grip_plot import GripPlot
from filterstudio.ui.plotting.mask_item import MaskItem, polygon
from filterstudio.ui.widgets.controls import toggle
from filterstudio.ui.widgets.theme import Theme


class PhasePane(FrequencyPane):
    def __init__(self, theme: Theme, designer: Designer, axis: FrequencyAxis) -> None:
        super().__init__("Phase", theme, designer, axis)
        self.wrapped = toggle("Wrap", "Wrap the phase into ±180°")
        self.wrapped.toggled.connect(self.change_mode)
        self.add_tools(self.wrapped)
        self.plot.left.set_title("Degrees")
        self.plot.left.prefixes = True
        self.start()

    def values(self, frame: Frame) -> Floats:
        degrees = np.degrees(frame.frequency.phase)
        return 180 - (180 - degrees) % 360 if self.wrapped.isChecked() else degrees

    def describe(self, value: float) -> str:
        return f"{value:.1f}°"

    def fit(self, values: Floats, in_view: slice) -> None:
        if self.wrapped.isChecked():
            self.fit_y(-180, 180)
        else:
            others = (self.line_of(overlay)[1] for overlay in self.others)
            every = np.concatenate([values[in_view], *others])
            self.fit_y(every.min(), every.max(), least_span=1e-3)


class GroupDelayPane(FrequencyPane):
    plot: GripPlot

    def __init__(self, theme: Theme, designer: Designer, axis: FrequencyAxis) -> None:
        super().__init__("Group delay", theme, designer, axis, GripPlot(theme))
        self.mask_item, self.edge_lines = MaskItem(theme), self.add_curve("faint", 1.0)
        self.box.addItem(self.mask_item, ignoreBounds=True)
        self.views = self.offer_views("Group delay", "Phase delay")
        self.views.activated.connect(self.change_mode)
        self.plot.left.set_title("Samples")
        self.plot.left.prefixes = True
        self.start()

    def values(self, frame: Frame) -> Floats:
        return frame.frequency.phase_delay if self.views.currentIndex() else frame.frequency.group_delay

    def values_of(self, overlay: Overlay) -> Floats:
        """In the selected filter's input samples."""
        return self.values(overlay.frame) / overlay.stretch

    def describe(self, value: float) -> str:
        return f"{format_number(value, 5)} samples"

    def extremes(self, values: Floats, in_view: slice) -> tuple[float, float]:
        """A spike in a null, where nothing passes, may leave the plot."""
        gains = self.frame.frequency.magnitude[in_view]
        passed = values[gains >= 0.1 * gains.max()]
        return passed.min(initial=np.inf), passed.max(initial=-np.inf)

    @property
    def limits(self) -> list[DelayLimits]:
        design = self.designer.design
        return [] if design is None or self.views.currentIndex() else delay_limits(design, self.designer.path)

    def draw(self, x: Floats, y: Floats, in_view: slice) -> None:
        super().draw(x, y, in_view)
        limits = self.limits
        if not limits and not len(self.edge_lines.getData()[0]):
            return
        self.mask_item.limits = [
            (
                polygon(
                    self.axis.x_of(np.array([band.low, band.high])),
                    self.near_view(np.full(2, band.delay + side * band.deviation)),
                ),
                side > 0,
                band.is_broken,
            )
            for band in limits
            if band.deviation is not None
            for side in (1, -1)
        ]
        self.mask_item.update()
        edges = self.axis.x_of(np.array([edge for band in limits for edge in (band.low, band.high)]))
        self.edge_lines.setData(np.repeat(edges, 2), np.tile([-1e9, 1e9], len(edges)), connect="pairs")

    def fit(self, values: Floats, in_view: slice) -> None:
        if span := self._span_of_the_bands(values):
            self.fit_y(*span)
            return
        low, high = delay_span(values[in_view], self.frame.frequency.magnitude[in_view])
        for overlay in self.others:
            span = delay_span(self.values_of(overlay), overlay.frame.frequency.magnitude)
            low, high = min(low, span[0]), max(high, span[1])
        self.fit_y(low, high, least_span=max(2.0, 0.01 * high) if high - low < 1e-6 else 0.0)

    def _span_of_the_bands(self, values: Floats) -> tuple[float, float] | None:
        """The limits and the curve between them, with as much again around. The rest may run off the plot."""
        levels, stage = [], self.stage
        for band in (band for band in self.limits if band.deviation is not None):
            omega, delays = self.frequencies(), values
            if stage is not None and band.path and not stage.frame.spec.definition.equalise:
                omega, delays = stage.frame.frequency.omega * stage.stretch, self.values_of(stage)
            inside = delays[(omega >= band.low) & (omega <= band.high) & np.isfinite(delays)]
            levels += [band.delay - (band.deviation or 0), band.delay + (band.deviation or 0), *inside]
        if not levels:
            return None
        low, high = min(levels), max(levels)
        return low - (high - low) / 2, high + (high - low) / 2
