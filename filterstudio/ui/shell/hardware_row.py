"""The export dialog's choices for Verilog and VHDL."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QWidget

from filterstudio.engine.core.errors import FilterStudioError, SpecError
from filterstudio.engine.core.units import parse_number
from filterstudio.engine.realization.hardware.settings import CHOICES, HELP, HardwareSettings
from filterstudio.ui.widgets.controls import Choice, label
from filterstudio.ui.widgets.habits import settings


class HardwareRow(QWidget):
    """It remembers its choices, which belong to the user's board and not to one filter."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.architecture = Choice("Architecture", CHOICES["architecture"].items())
        self.interface = Choice("Interface", CHOICES["interface"].items())
        self.clock = QLineEdit(
            str(settings().value("export_clock", "")), placeholderText="Any, or such as 12 MHz"
        )
        self.clock.setAccessibleName("Clock")
        for key, choice in (("architecture", self.architecture), ("interface", self.interface)):
            last = settings().value(f"export_{key}")
            choice.show_value(last if last in list(CHOICES[key]) else next(iter(CHOICES[key])))
            choice.activated.connect(self._remember)
        self.clock.textChanged.connect(self._remember)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for key, widget in zip(HELP, (self.architecture, self.interface, self.clock), strict=True):
            widget.setToolTip(HELP[key])
            row.addWidget(label(widget.accessibleName()))
            row.addWidget(widget, 1)

    def chosen(self) -> HardwareSettings:
        text = self.clock.text().strip()
        try:
            clock_hz = parse_number(text, "Hz") if text else None
        except FilterStudioError as error:
            raise SpecError("clock_hz", str(error)) from None
        return HardwareSettings().changed(
            architecture=self.architecture.value, interface=self.interface.value, clock_hz=clock_hz
        )

    def _remember(self) -> None:
        settings().setValue("export_architecture", self.architecture.value)
        settings().setValue("export_interface", self.interface.value)
        settings().setValue("export_clock", self.clock.text())
        self.changed.emit()
