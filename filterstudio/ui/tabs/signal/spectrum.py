"""The spectra before and after, under the filter's response."""

import math

import numpy as np
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QMenu

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.analysis.spectra import Scaling, Spectrum
from filterstudio.engine.analysis.traces import View, response_with_nulls
from filterstudio.engine.core.arrays import Floats, decibels
from filterstudio.engine.core.units import format_number
from filterstudio.engine.processing.signals.filtering import Mode
from filterstudio.engine.processing.signals.inspection import Which
from filterstudio.ui.plotting.axes import ShiftedAxis
from filterstudio.ui.tabs.signal.panel import PanelPane
from filterstudio.ui.tabs.signal.waveform import COLOURS
from filterstudio.ui.widgets.controls import Choice, toggle
from filterstudio.ui.widgets.theme import Theme

_DEPTH_DB = 160
_REACH_PIXELS = 10
_SCALINGS = {
    Scaling.AMPLITUDE: ("Amplitude", "Amplitude (dB)"),
    Scaling.DENSITY: ("Density (Welch)", "Density (dB/Hz)"),
    Scaling.DFT: ("DFT × sample step", "|DFT| × step (dB)"),
}


class SpectrumPane(PanelPane):
    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__(theme, workbench)
        self._notch = workbench.notch
        self.curves = {
            which: self.add_curve(COLOURS[which], 1.0, which.capitalize())
            for which in (Which.BEFORE, Which.REMOVED, Which.AFTER)
        }
        self.response = self.add_curve("text", 1.2, "Filter")
        self._spectra: dict[Which, Spectrum] = {}
        self._top, self._unity, self._extent = 0.0, 0.0, (0.0, 0.0)
        self.menu: QMenu | None = None
        self.scaling = Choice("Scaling", ((scaling, names[0]) for scaling, names in _SCALINGS.items()))
        self.scaling.setMinimumContentsLength(13)
        self.scaling.setToolTip("Amplitude reads tones truly, density reads noise, and the DFT a pulse")
        self.scaling.activated.connect(lambda _: self.views.wish(scaling=self.scaling.value))
        self.response_button = toggle(
            "Filter", "The filter's response, on the scale at the right", checked=True
        )
        self.gain_axis = ShiftedAxis()
        self.plot.add_axis(self.gain_axis)
        self.gain_axis.use_font(self.plot.left.label.font())
        self.gain_axis.set_title("Filter (dB)")
        self.axes.append(self.gain_axis)
        for item in (self.response, self.gain_axis):
            self.response_button.toggled.connect(item.setVisible)
        self.offer_logarithmic()
        self.add_tools(self.response_button, self.scaling)
        self.plot.bottom.prefixes = True
        self.plot.hovered.connect(self._hover)
        self.box.sigXRangeChanged.connect(self._draw_response)
        self.apply_theme()

    def apply_theme(self) -> None:
        super().apply_theme()
        self.response_button.setIcon(self.theme.swatch("text"))

    def reset_view(self) -> None:
        super().reset_view()
        self._extent = 0.0, 0.0
        self.refresh()

    def show_result(self, spectra: dict[Which, Spectrum]) -> None:
        self._spectra = spectra
        levels = {which: spectrum.levels_db for which, spectrum in spectra.items()}
        self.plot.bottom.set_logarithmic(self.is_logarithmic)
        lines = {
            which: self.plot.bottom.placed(spectra[which].frequencies, levels[which]) for which in spectra
        }
        for which, curve in self.curves.items():
            curve.setData(*lines.get(which, ([], [])))
        self.plot.left.set_title(_SCALINGS[self.views.wishes.scaling][1])
        self.plot.bottom.set_title(f"Frequency ({self.frequency_unit})")
        if axes := [x for x, _ in lines.values() if len(x)]:
            low, high = min(x[0] for x in axes), max(x[-1] for x in axes)
            high = high if high > low else low + 1
            if (low, high) != self._extent:
                self._extent = low, high
                self.box.setLimits(xMin=low, xMax=high, minXRange=(high - low) * 1e-6)
                self.box.setXRange(low, high, padding=0)
            top = max(level.max() for level in levels.values())
            self._top = levels[Which.BEFORE].max() if Which.BEFORE in levels else top
            self.fit_y(
                max(min(np.percentile(level, 5) for level in levels.values()), top - _DEPTH_DB),
                top,
                least_span=20,
            )
        self._draw_response()
        self._hover(None)

    def _draw_response(self) -> None:
        run = self.media.preview and self.media.preview.run
        if not run or not self._spectra or run.applied.how.mode is Mode.DFT_MASK:
            self.response.clear()
            return
        bottom = self.plot.bottom
        low, high = map(bottom.value_at, self.box.viewRange()[0])
        applied = run.applied
        radians_per_hz = 2 * math.pi / ((run.source.rate or 1.0) * applied.how.interpolate)
        omega, response = response_with_nulls(
            applied.acting, View(low * radians_per_hz, high * radians_per_hz, bottom.logarithmic)
        )
        self._unity = self._top - float(decibels(applied.report.peak_gain))
        self.gain_axis.set_zero(self._unity)
        self.response.setData(*bottom.placed(omega / radians_per_hz, self._unity + decibels(response)))

    def named_curves(self) -> list[tuple[str, Floats, Floats]]:
        return [
            (name, x, y - self._unity if name == "Filter" else y) for name, x, y in super().named_curves()
        ]

    def _hover(self, point: QPointF | None) -> None:
        if point is None or not any(len(curve.getData()[0]) for curve in self.curves.values()):
            self.readout.setText("Right-click a peak to notch it")
            return
        levels = [
            f"{np.interp(point.x(), *self.curves[which].getData()):.1f} dB"
            for which in self._spectra
            if len(self.curves[which].getData()[0])
        ]
        frequency = format_number(self.plot.bottom.value_at(point.x()), 5)
        self.readout.setText(f"{', '.join(levels)} at {frequency} {self.frequency_unit}")

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        position = self.plot.viewport().mapFromGlobal(event.globalPos())
        spectrum = self._spectra.get(Which.BEFORE) or next(iter(self._spectra.values()), None)
        if spectrum is None:
            return
        here, beside = (
            self.plot.bottom.value_at(self.plot.to_plot(QPointF(pixel)).x())
            for pixel in (position, position + QPoint(_REACH_PIXELS, 0))
        )
        frequency, width = spectrum.peak_near(here, beside - here)
        self.menu = QMenu(self)
        text = f"Notch this peak, at {format_number(abs(frequency), 5)} {self.frequency_unit}"
        self.menu.addAction(text, lambda: self._notch(abs(frequency), width))
        self.menu.popup(event.globalPos())
