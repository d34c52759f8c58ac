"""Asks for the rate that the open signal is to be converted to."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLayout, QLineEdit, QWidget

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.core import values
from filterstudio.engine.core.errors import FilterStudioError, SpecError
from filterstudio.engine.core.units import format_number, parse_number
from filterstudio.engine.design.conversion import Quality
from filterstudio.ui.widgets.controls import label, show_text
from filterstudio.ui.widgets.wording import for_window

_AUDIO_RATES = (8000, 16000, 22050, 32000, 44100, 48000, 88200, 96000, 192000)
_FIELDS = {
    "passband": ("Flat to", "As a share of the lower Nyquist. Nearer to 1 takes longer."),
    "ripple_db": ("Ripple (dB)", "Peak to peak, in the flat band."),
    "attenuation_db": ("Attenuation (dB)", "How far down every alias and image is."),
}


def ask_for_a_rate(parent: QWidget, workbench: Workbench) -> None:
    source = workbench.signal.source
    if source is None:
        workbench.problem.emit(FilterStudioError("There is no signal to convert; open one first."))
    elif source.rate is None:
        workbench.problem.emit(FilterStudioError("The table does not say its sample rate; enter that first."))
    else:
        ConvertDialog(parent, workbench, float(source.rate)).open()


class ConvertDialog(QDialog):
    def __init__(self, parent: QWidget, workbench: Workbench, fs: float) -> None:
        super().__init__(parent)
        self.setWindowTitle("Convert to rate")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._converter, self._fs = workbench.converter, fs
        form = QFormLayout(self)
        form.setSpacing(10)
        form.setContentsMargins(16, 14, 16, 14)
        form.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)

        introduction = label(
            f"The signal is at {format_number(fs, 9)} Hz. A resampler joins the filters, with its delay "
            "taken out. Save result then writes the converted file.",
            "muted",
            wrap=True,
        )
        self.message = label(role="error", wrap=True)
        for text in (introduction, self.message):
            text.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 48))
        form.addRow(introduction)
        self.rate = _rate_box(fs)
        form.addRow("New rate (Hz)", self.rate)
        self.fields = {key: QLineEdit(format_number(getattr(Quality, key))) for key in _FIELDS}
        for key, (title, tip) in _FIELDS.items():
            self.fields[key].setToolTip(tip)
            self.fields[key].setAccessibleName(title)
            form.addRow(title, self.fields[key])
        form.addRow(self.message)
        self.message.hide()

        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.convert_button = buttons.addButton("Convert", QDialogButtonBox.ButtonRole.AcceptRole)
        self.convert_button.setProperty("role", "primary")
        buttons.accepted.connect(self._convert)
        buttons.rejected.connect(self.reject)
        form.addRow(buttons)
        self.rate.setFocus(Qt.FocusReason.TabFocusReason)

    def _convert(self) -> None:
        try:
            rate = values.sample_rate(parse_number(self.rate.currentText(), "Hz"), "rate")
            if rate == self._fs:
                raise FilterStudioError("The signal is at that rate already; give another.")
            texts = {key: field.text() for key, field in self.fields.items() if field.text().strip()}
            quality = Quality.of(**{key: parse_number(text) for key, text in texts.items()})
        except SpecError as error:
            title = _FIELDS[error.field][0] if error.field in _FIELDS else "New rate"
            show_text(self.message, f"{title}: {for_window(error.problem)}")
        except FilterStudioError as error:
            show_text(self.message, for_window(error))
        else:
            self._converter.convert(rate, quality)
            self.accept()


def _rate_box(fs: float) -> QComboBox:
    is_audio = fs in _AUDIO_RATES
    rates: list[float] = (
        [rate for rate in _AUDIO_RATES if rate != fs] if is_audio else [fs / 10, fs / 4, fs / 2, 2 * fs]
    )
    box = QComboBox(editable=True)
    box.setAccessibleName("New rate")
    box.setToolTip("Any rate, such as 44.1k or 47999.5")
    box.setCompleter(None)  # type: ignore[arg-type]
    box.addItems([format_number(rate, 9) for rate in rates])
    box.setCurrentIndex(rates.index((44100 if fs == 48000 else 48000) if is_audio else fs / 2))
    return box
