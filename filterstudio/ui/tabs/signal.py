"""The Signal tab: waveform and spectrum, before and after."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QCheckBox, QLabel

from filterstudio.controller.signal_media import ChannelView
from filterstudio.controller.workbench import Workbench
from filterstudio.engine.errors import FilterStudioError, RateMismatchError
from filterstudio.engine.units import format_number, parse_number
from filterstudio.formats.tables import Table
from filterstudio.ui.editor.fields import LineField
from filterstudio.ui.plots.pane import Pane
from filterstudio.ui.tabs.media_tab import MediaTab
from filterstudio.ui.tabs.pane_group import PaneGroup, splitter
from filterstudio.ui.theme import Theme
from filterstudio.ui.widgets import Choice, label, toggle

_SPECTRUM_DEPTH_DB = 160


class ComparisonPane(Pane):
    """Two curves, the original under the result, either of which can be hidden."""

    def __init__(self, title: str, theme: Theme) -> None:
        super().__init__(title, theme)
        self.before, self.after = self.add_curve("before", 1.0), self.add_curve("curve", 1.0)
        self.views: list[ChannelView] = []
        self.rate: float | None = None
        self.zoomed = False
        self._keys = []
        for curve, name, colour in ((self.before, "Before", "before"), (self.after, "After", "curve")):
            button = toggle(name, f"Show or hide the signal {name.lower()} filtering", checked=True)
            button.toggled.connect(curve.setVisible)
            key = QLabel()
            key.setFixedSize(14, 3)
            self._keys.append((key, colour))
            self.add_tools(label(" "), key, button)
        self.box.sigRangeChangedManually.connect(self._zoomed_by_hand)
        self.box.sigResized.connect(self.draw)
        self.apply_theme()

    def apply_theme(self) -> None:
        super().apply_theme()
        for key, colour in self._keys:
            key.setStyleSheet(f"background: {self.theme.colour(colour).name()}")

    def show_views(self, views: list[ChannelView], rate: float | None) -> None:
        self.zoomed &= rate == self.rate
        self.views, self.rate = views, rate
        self.before.clear()
        self.after.clear()
        if views:
            self.frame()
            self.draw()

    def show_x(self, low: float, high: float, finest: float) -> None:
        self.box.setLimits(xMin=low, xMax=high, minXRange=min(finest, high - low))
        if not self.zoomed:
            self.box.setXRange(low, high, padding=0)

    def frame(self) -> None:
        raise NotImplementedError

    def draw(self) -> None:
        raise NotImplementedError

    def reset_view(self) -> None:
        super().reset_view()
        self.zoomed = False
        self.show_views(self.views, self.rate)

    def _zoomed_by_hand(self) -> None:
        self.zoomed = True
        self.draw()


class WaveformPane(ComparisonPane):
    def frame(self) -> None:
        rate = self.rate or 1.0
        self.plot.left.set_title("Amplitude")
        self.plot.bottom.set_title("Time (s)" if self.rate else "Sample")
        self.show_x(0, max(len(self.views[0].waveform.samples) - 1, 1) / rate, 4 / rate)
        extremes = [value for view in self.views for value in view.waveform.span]
        self.fit_y(min(extremes), max(extremes))

    def draw(self) -> None:
        rate = self.rate or 1.0
        start, stop = self.box.viewRange()[0]
        columns = max(int(self.box.width() * self.devicePixelRatio()), 100)
        for curve, view in zip((self.before, self.after), self.views, strict=False):
            positions, values = view.waveform.between(start * rate, stop * rate, columns)
            curve.setData(positions / rate, values)


class SpectrumPane(ComparisonPane):
    def __init__(self, title: str, theme: Theme) -> None:
        super().__init__(title, theme)
        self.plot.bottom.prefixes = True
        self.plot.hovered.connect(self._hover)

    def frame(self) -> None:
        self.plot.left.set_title("Amplitude (dB)")
        self.plot.bottom.set_title(f"Frequency ({self._unit})")
        self.show_x(0, (self.rate or 1.0) / 2, (self.rate or 1.0) * 1e-4)
        top = max(view.spectrum_db.max() for view in self.views)
        bottom = min(float(np.percentile(view.spectrum_db, 5)) for view in self.views)
        self.fit_y(max(bottom, top - _SPECTRUM_DEPTH_DB), top, least_span=20)

    @property
    def _unit(self) -> str:
        return "Hz" if self.rate else "cycles/sample"

    def draw(self) -> None:
        for curve, view in zip((self.before, self.after), self.views, strict=False):
            curve.setData(view.frequencies, view.spectrum_db)

    def _hover(self, point: QPointF | None) -> None:
        if point is None or not self.views:
            self.readout.setText("")
            return
        levels = [f"{np.interp(point.x(), view.frequencies, view.spectrum_db):.1f} dB" for view in self.views]
        self.readout.setText(f"{' → '.join(levels)} at {format_number(point.x(), 5)} {self._unit}")


class SignalTab(MediaTab):
    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        invitation = (
            "Drop a WAV, FLAC, AIFF, OGG or MP3 file, or a table of numbers, anywhere in this window."
        )
        super().__init__(theme, workbench.designer, workbench.signal, "a signal", invitation)
        self._signal = workbench.signal
        self.channel = Choice("Channel")
        self.channel.setMinimumContentsLength(9)
        self.channel.setToolTip("The channel to show. All of them are filtered and saved.")
        self.channel.activated.connect(self._signal.set_channel)
        self.keep_coefficients = QCheckBox("Apply at this rate anyway")
        self.keep_coefficients.clicked.connect(self._signal.set_keep_coefficients)
        self.rate = LineField("Sample rate of the table", self._rate_text, self._set_rate, live=False)
        self.rate.setPlaceholderText("unknown")
        self.rate.setFixedWidth(100)
        self._rate_label = label("Sample rate (Hz)")
        for widget in (self.keep_coefficients, self._rate_label, self.rate, self.channel):
            self.controls.addWidget(widget)
        self.waveform, self.spectrum = WaveformPane("Waveform", theme), SpectrumPane("Spectrum", theme)
        rows = splitter(Qt.Orientation.Vertical, {self.waveform: 1, self.spectrum: 1})
        self.panes = PaneGroup(rows)
        self.content.addWidget(rows, 1)

    def show_source(self) -> None:
        source = self._signal.source
        self.channel.set_choices(enumerate(source.channel_names))
        self.channel.show_value(0)
        self.channel.setVisible(len(source.channel_names) > 1)
        for widget in (self._rate_label, self.rate):
            widget.setVisible(isinstance(source, Table))
        self.rate.refresh(force=True)
        for pane in (self.waveform, self.spectrum):
            pane.reset_view()

    def show_preview(self) -> None:
        signal = self._signal
        views = (
            [view for view in (signal.preview.before, signal.preview.after) if view] if signal.preview else []
        )
        for pane in (self.waveform, self.spectrum):
            pane.show_views(views, signal.source.rate)
        self.keep_coefficients.setChecked(signal.keep_coefficients)
        self.keep_coefficients.setVisible(
            signal.keep_coefficients or isinstance(signal.error, RateMismatchError)
        )

    def _rate_text(self) -> str:
        source = self._signal.source
        return format_number(source.rate, 9) if source and source.rate else ""

    def _set_rate(self, text: str, _gesture: object) -> None:
        rate = parse_number(text, "Hz") if text.strip() else None
        if rate is not None and not 1e-30 < rate < 1e30:
            raise FilterStudioError("A sample rate must be greater than zero.")
        self._signal.set_rate(rate)
