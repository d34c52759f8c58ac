"""A fitted equaliser's measurement, target and result, over a logarithmic frequency axis of their own."""

import numpy as np
from PySide6.QtCore import QPointF

from filterstudio.controller.design.designer import Designer
from filterstudio.engine.core.units import FrequencyUnit, format_number
from filterstudio.engine.methods.exhibits import FittedCurves
from filterstudio.ui.plotting.frequency_axis import FrequencyAxis
from filterstudio.ui.plotting.pane import Pane
from filterstudio.ui.widgets.controls import legend
from filterstudio.ui.widgets.theme import Theme

_MOST_OUTSIDE_DB = 15  # a roll-off outside the range must not squeeze what was fitted


class FitPane(Pane):
    def __init__(self, theme: Theme, designer: Designer, axis: FrequencyAxis) -> None:
        super().__init__("Fit", theme)
        self._designer, self._axis = designer, axis
        self._shown: tuple[FittedCurves, float] | None = None  # and the axis's units in one rad/sample
        self._unit = FrequencyUnit.HZ
        self._range_lines = self.add_curve("faint", 1.0)
        self.unsmoothed = self.add_curve("before", 1.0, "Unsmoothed")
        self.measurement = self.add_curve("second", 1.3, "Measurement")
        self.target = self.add_curve("good", 1.3, "Target")
        self.result = self.add_curve("curve", 1.8, "Result")
        self._unsmoothed_key = legend(theme, "before", "Unsmoothed")
        self._measurement_key = legend(theme, "second", "Measurement")
        self.add_tools(
            self._unsmoothed_key,
            self._measurement_key,
            legend(theme, "good", "Target"),
            legend(theme, "curve", "Result"),
        )
        self.plot.bottom.logarithmic = True
        self.plot.left.set_title("Level (dB)")
        self.plot.hovered.connect(self._hover)
        self.apply_theme()

    def show_exhibit(self, curves: FittedCurves) -> None:
        frame = self._designer.edited_frame
        if frame is None:
            return
        self._unit = unit = self._axis.unit.usable(frame.spec.fs)
        per_radian = frame.spec.frequency(1.0) / unit.size(frame.spec.fs)
        if self._shown == (curves, per_radian):
            return
        self._shown = curves, per_radian
        self.plot.bottom.prefixes = unit is FrequencyUnit.HZ
        self.plot.bottom.set_title(f"Frequency ({unit.value})")
        self._unsmoothed_key.setVisible(curves.unsmoothed_db is not None)
        self._measurement_key.setVisible(curves.measurement_db is not None)

        x, ends = np.log10(curves.omega * per_radian), np.log10(np.array(curves.range) * per_radian)
        self._range_lines.setData(np.repeat(ends, 2), np.tile([-1e9, 1e9], 2), connect="pairs")
        lines = {
            self.unsmoothed: curves.unsmoothed_db,
            self.measurement: curves.measurement_db,
            self.target: curves.target_db,
            self.result: curves.result_db,
        }
        for curve, levels in lines.items():
            curve.setData(*(([], []) if levels is None else (x, levels)))
        drawn = np.array([levels for levels in lines.values() if levels is not None])
        first, last = np.searchsorted(x, ends)
        inside = drawn[:, max(first - 1, 0) : last + 1]
        low = max(drawn.min(), inside.min() - _MOST_OUTSIDE_DB)
        high = min(drawn.max(), inside.max() + _MOST_OUTSIDE_DB)
        self.show_area((x[0], x[-1]), (low - 0.5, high + 0.5))

    def _hover(self, point: QPointF | None) -> None:
        if point is None or self._shown is None:
            self.readout.setText("")
            return
        result, target = (np.interp(point.x(), *curve.getData()) for curve in (self.result, self.target))
        x = self.result.getData()[0]
        frequency = format_number(10 ** float(np.clip(point.x(), x[0], x[-1])), 4)
        self.readout.setText(f"{result - target:+.2f} dB from the target at {frequency} {self._unit.value}")
