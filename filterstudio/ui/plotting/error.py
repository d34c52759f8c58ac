"""The error in the bands, and for an equiripple design the exchange that levelled it."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QSlider, QWidget

from filterstudio.controller.design.designer import Designer
from filterstudio.controller.design.frame import Frame
from filterstudio.engine.analysis.traces import band_errors, error_limits
from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.units import format_number
from filterstudio.engine.methods.exhibits import ErrorCurve, Iterations
from filterstudio.ui.plotting.frequency_axis import FrequencyAxis
from filterstudio.ui.plotting.frequency_pane import FrequencyPane
from filterstudio.ui.widgets.controls import ElidedLabel, label
from filterstudio.ui.widgets.theme import Theme


class ErrorPane(FrequencyPane):
    shows_overlays = False
    is_about_the_stage = True

    def __init__(self, theme: Theme, designer: Designer, axis: FrequencyAxis) -> None:
        super().__init__("Error", theme, designer, axis)
        self._limits = self.add_curve("mask", 1.0)
        self.extremals = self.add_dots("second", "Extremal points")
        self._iterations: Iterations | None = None
        self.shown: ErrorCurve | None = None

        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setPageStep(1)
        self.slider.setAccessibleName("Iteration")
        self.slider.setToolTip(
            "Step through the exchange. Each iteration moves the points to the error's peaks."
        )
        self.slider.setFixedWidth(220)
        self.caption = ElidedLabel(theme, "text")
        self._stepper = QWidget()
        row = QHBoxLayout(self._stepper)
        row.setContentsMargins(10, 2, 10, 6)
        row.setSpacing(12)
        for widget in (label("Iteration", "muted"), self.slider, self.caption):
            row.addWidget(widget)
        self.body.addWidget(self._stepper)
        self.slider.valueChanged.connect(self._step)
        designer.exhibits_changed.connect(self._follow_exhibits)
        self._follow_exhibits()
        self.start()

    def _follow_exhibits(self) -> None:
        found = self.designer.exhibit(Iterations)
        self._iterations = found if found and found.count else None
        count = self._iterations.count if self._iterations else 1
        self._stepper.setVisible(self._iterations is not None and self._iterations.has_steps)
        self.slider.blockSignals(True)
        self.slider.setRange(1, count)
        self.slider.setValue(count)
        self.slider.blockSignals(False)
        self._step()

    def _step(self) -> None:
        number, iterations = self.slider.value(), self._iterations
        curve = self.shown = iterations.curve(number - 1) if iterations else None
        if curve and iterations:
            digits = next(
                (n for n in range(6, 10) if f"{curve.lower_bound:.{n}g}" != f"{curve.upper_bound:.{n}g}"), 0
            )
            bounds = f"lies between {curve.lower_bound:.{digits}g} and {curve.upper_bound:.{digits}g}"
            self.caption.setText(
                f"{number} of {iterations.count}: the least possible error "
                + (bounds if digits else f"is {curve.upper_bound:.6g}")
            )
        self.redraw()

    def frequencies(self) -> Floats:
        return self.shown.omega if self.shown else super().frequencies()

    def draw_ghost(self, ghost: Frame | None) -> None:
        """The earlier design may have had other bands."""

    def values(self, frame: Frame) -> Floats:
        return self.shown.error if self.shown else band_errors(frame.mask, frame.frequency)

    def readout_at(self, omega: float, value: float) -> str:
        return "" if np.isnan(value) else f"{format_number(value, 5)} at {self.scale.describe(omega)}"

    def fit(self, values: Floats, in_view: slice) -> None:
        relative = all(band.deviation for band in self.frame.mask)
        self.plot.left.set_title(
            self.shown.title if self.shown else "Error / tolerance" if relative else "Gain error"
        )
        sizes = np.abs(np.concatenate([values[in_view], [] if self.shown else self._limit_lines()[1]]))
        largest = sizes[np.isfinite(sizes)].max(initial=0.0)
        self.fit_y(-largest, largest)

    def _limit_lines(self) -> tuple[Floats, Floats]:
        return error_limits(self.frame.mask, self.shown.lower_bound if self.shown else None)

    def draw(self, x: Floats, y: Floats, in_view: slice) -> None:
        self.curve.setData(x, y)
        omega, levels = self._limit_lines()
        self._limits.setData(self.scale.x_of(omega), levels, connect="pairs")
        points = (self.shown.points_omega, self.shown.points_error) if self.shown else (np.empty(0),) * 2
        self.extremals.show_points(self.scale.x_of(points[0]), points[1])
