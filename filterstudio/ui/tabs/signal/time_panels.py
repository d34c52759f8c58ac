"""The views that follow the waveform's stretch of time."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Signal

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.analysis.envelope import Envelope
from filterstudio.engine.analysis.spectra import Picture, with_logarithmic_rows
from filterstudio.engine.core.units import format_number, parse_number
from filterstudio.engine.processing.signals.inspection import Sampling, Track
from filterstudio.formats.project.signal_settings import Panel
from filterstudio.formats.tables.plot_table import Column, map_columns
from filterstudio.ui.editor.fields import LineField
from filterstudio.ui.plotting.colour_bar import ColourBar, ColourScale
from filterstudio.ui.plotting.picture_item import RISING, PictureItem, coloured
from filterstudio.ui.tabs.signal.panel import PanelPane
from filterstudio.ui.tabs.signal.waveform import draw_envelope
from filterstudio.ui.widgets.controls import label, legend
from filterstudio.ui.widgets.theme import Theme

_SPECTROGRAM_DEPTH_DB = 100


class TimePanel(PanelPane):
    zoomed = Signal(tuple)  # to this span, which the waveform should take up
    unzoomed = Signal()

    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__(theme, workbench)
        self.box.sigRangeChangedManually.connect(lambda _: self.zoomed.emit(tuple(self.box.viewRange()[0])))

    def reset_view(self) -> None:
        super().reset_view()
        self.unzoomed.emit()

    def show_time(self, whole: tuple[float, float]) -> None:
        self.plot.bottom.set_title(self.time_title)
        self.box.setXRange(*(self.views.wishes.span or whole), padding=0)


class _PicturePanel(TimePanel):
    value_title = ""

    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__(theme, workbench)
        self.item = PictureItem()
        self.colour_bar = ColourBar(self.plot, theme)
        self.picture: Picture | None = None
        self.box.addItem(self.item, ignoreBounds=True)
        self.plot.left.prefixes = True
        self.plot.hovered.connect(self._hover)
        self.offer_subjects()
        self.apply_theme()

    def show_picture(self, picture: Picture, low: float, high: float) -> None:
        self.picture = picture
        (left, right), (bottom, top) = picture.x, picture.y
        self.item.show_pixels(
            coloured((picture.values.T - low) / (high - low or 1), RISING),
            QRectF(left, bottom, right - left, top - bottom),
        )
        self.show_time(picture.x)
        if not self.box.y_is_manual:
            self.box.setYRange(bottom, top, padding=0)
        self._hover(None)

    def columns(self) -> list[Column]:
        if self.picture is None or not self.box.childGroup.isVisible():
            return []
        spans, values = (self.picture.x, self.picture.y), self.picture.values
        x, y = (
            np.linspace(*span, 2 * count + 1)[1::2] for span, count in zip(spans, values.shape, strict=True)
        )
        y = 10**y if self.plot.left.logarithmic else y
        return map_columns(
            (self.plot.bottom.labelText, x), (self.plot.left.labelText, y), (self.value_title, values.T)
        )

    def describe(self, value: float | None, y: float) -> str:
        raise NotImplementedError

    def _hover(self, point: QPointF | None) -> None:
        if self.picture is None or not self.box.childGroup.isVisible():
            return
        area, values = self.item.area, self.picture.values
        if point is None or not area.contains(point):
            self.readout.setText(self.describe(None, 0.0))
            return
        shares = (point.x() - area.left()) / area.width(), (point.y() - area.top()) / area.height()
        index = tuple(
            min(int(share * count), count - 1) for share, count in zip(shares, values.shape, strict=True)
        )
        self.readout.setText(self.describe(float(values[index]), point.y()))


class SpectrogramPane(_PicturePanel):
    panel = Panel.SPECTROGRAM
    value_title = "Level (dB)"

    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__(theme, workbench)
        self.offer_logarithmic()

    def show_result(self, picture: Picture) -> None:
        self.plot.left.set_title(f"Frequency ({self.frequency_unit})")
        self.plot.left.set_logarithmic(self.is_logarithmic)
        self._top = float(picture.values.max())
        shown = with_logarithmic_rows(picture) if self.is_logarithmic else picture
        self.colour_bar.show_scale(ColourScale.in_decibels(RISING, self._top, _SPECTROGRAM_DEPTH_DB))
        self.show_picture(shown, self._top - _SPECTROGRAM_DEPTH_DB, self._top)

    def describe(self, value: float | None, y: float) -> str:
        if value is None:
            return ""
        return f"{value:.1f} dB at {format_number(self.plot.left.value_at(y), 4)} {self.frequency_unit}"


class RangePane(_PicturePanel):
    panel = Panel.RANGE
    value_title = "Envelope"

    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__(theme, workbench)
        self.period = LineField("Pulse period", self._period_text, self._set_period)
        self.period.setFixedWidth(130)
        self.period.setToolTip("Such as 10 ms. Empty: it is estimated from the signal.")
        self.add_tools(label("Period ", "muted"), self.period)

    def show_result(self, result: tuple[Picture, float]) -> None:
        picture, period = result
        self.period.setPlaceholderText(f"auto: {format_number(period, 5)}")
        self.plot.left.set_title(f"Since the pulse ({'s' if self.media.source.rate else 'samples'})")
        top = float(np.percentile(picture.values, 99.5))
        self.colour_bar.show_scale(ColourScale.between(RISING, 0, top))
        self.show_picture(picture, 0.0, top)

    def describe(self, value: float | None, y: float) -> str:
        return (
            "The envelope of each pulse, side by side"
            if value is None
            else f"{value:.4g} at {format_number(y, 4)}"
        )

    def _period_text(self) -> str:
        return "" if self.views.wishes.period is None else format_number(self.views.wishes.period)

    def _set_period(self, text: str, _gesture: object) -> None:
        self.views.wish(period=parse_number(text, "s") if text.strip() else None)


class InstantaneousFrequencyPane(TimePanel):
    panel = Panel.FREQUENCY

    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__(theme, workbench)
        self.curve = self.add_curve("curve", 1.0, "Frequency")
        self.plot.left.prefixes = True
        self.offer_subjects()
        self.apply_theme()

    def show_result(self, result: tuple[Track, Envelope]) -> None:
        track, envelope = result
        self.plot.left.set_title(f"Frequency ({self.frequency_unit})")
        self.show_time((0.0, track.duration))
        low, high = np.percentile(envelope.lows, [1, 99])
        self.fit_y(low, high, least_span=track.rate / 100)
        draw_envelope(self, self.curve, track, envelope)


class SamplingPane(TimePanel):
    panel = Panel.SAMPLING

    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__(theme, workbench)
        self.true, self.rebuilt, self.dots = (
            self.add_curve("before", 1.2, "Before sampling"),
            self.add_curve("curve", name="Sinc reconstruction"),
            self.add_dots("second", "Samples"),
        )
        self._true_key = legend(theme, "before", "Before sampling")
        self.add_tools(self._true_key, legend(theme, "curve", "Sinc reconstruction"))
        self.plot.left.set_title("Amplitude")
        self.apply_theme()

    def show_result(self, view: Sampling) -> None:
        self._true_key.setVisible(view.true is not None)
        self.true.setData(*(([], []) if view.true is None else (view.fine_times, view.true)))
        self.rebuilt.setData(view.fine_times, view.rebuilt)
        self.dots.show_points(view.times, view.samples)
        self.plot.bottom.set_title(self.time_title)
        self.box.setXRange(view.times[0], view.times[-1], padding=0.01)
        every = np.concatenate([view.rebuilt, [] if view.true is None else view.true])
        self.fit_y(every.min(), every.max())
        self.readout.setText("; ".join(f"{f:g} Hz aliases to {alias:g} Hz" for f, alias in view.aliases))
