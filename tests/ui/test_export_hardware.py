from PySide6.QtWidgets import QApplication

from tests.support import lowpass


def test_the_hardware_is_chosen_and_remembered(user):
    user.use(lowpass(fs=48000, match="neither"))
    user.command("export")
    dialog = QApplication.activeModalWidget()
    assert dialog.hardware.isHidden()
    user.choose(dialog.format, "VHDL")
    user.choose(dialog.hardware.architecture, "Shared")
    user.choose(dialog.hardware.interface, "AXI")
    for clock, words in (("fast", "Clock: 'fast' is not a number"), ("8 kHz", "at least 48,000 Hz")):
        user.type(dialog.hardware.clock, clock, confirm=False)
        assert words in dialog.notes.text() and not dialog.save_button.isEnabled()
    user.type(dialog.hardware.clock, "12 MHz", confirm=False)
    assert "1 multiplier," in dialog.notes.text() and "s_axis_tready" in dialog.preview.toPlainText()
    user.choose(dialog.format, "C header")
    assert dialog.hardware.isHidden() and dialog.save_button.isEnabled()
    dialog.reject()
    user.command("export")
    assert QApplication.activeModalWidget().hardware.chosen().clock_hz == 12e6
    QApplication.activeModalWidget().reject()


def test_a_kernel_is_rounded_and_written_as_c(user):
    user.use({"method": "box", "size": 3})
    user.command("export")
    dialog = QApplication.activeModalWidget()
    user.choose(dialog.format, "C header")
    user.choose(dialog.numbers, "Q15")
    assert "typedef int16_t Filter_1_pixel" in dialog.preview.toPlainText()
    dialog.reject()
