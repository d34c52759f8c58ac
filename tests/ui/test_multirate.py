"""Resamplers in the window: the best so far, the runners-up, and Convert to rate."""

import numpy as np
import soundfile
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from filterstudio import signals
from tests.multirate import RECORDS


def test_a_runner_up_is_adopted_with_one_click_and_undone(user):
    user.choose("method", "Resampler")
    user.type(("fs_out",), "96k")
    assert user.verdict == "Meets spec" and user.document.spec.bands[-1].edges[1] == 48000
    user.type(("fs_out",), "12k")
    found = user.design.chains
    user.show_table("Runners-up")
    table = user.response.report.chains
    header = table.horizontalHeader()
    delay_title = QPoint(header.sectionViewportPosition(4) + 12, 8)
    QTest.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=delay_title)
    quickest = min(found, key=lambda chain: chain.delay)
    assert table.rows()[0][-1] == quickest.words != found[0].words

    cell = table.visualRect(table.model().index(0, 0))
    QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=cell.center())
    user.settle()
    assert user.document.spec.method == "chain" and user.verdict == "Meets spec"
    assert user.design.report.multiplies == quickest.multiplies and user.stage_texts()
    user.press("Ctrl+Z")
    assert user.document.spec.method == "resample"


def test_the_quick_answer_shows_while_the_search_goes_on_and_cancel_keeps_it(user):
    user.use(RECORDS["Down by 8, 60 dB"][0])
    quick = user.design.report.multiplies
    user.document.edit_spec("test", lambda spec: spec.with_options(effort="best"))
    user.wait_until(lambda: user.verdict == "Improving" and user.window.status.cancel_button.isVisible())
    assert user.design.report.multiplies <= quick and not user.designer.is_current
    user.click(user.window.status.cancel_button)
    assert user.verdict == "Meets spec" and user.designer.is_current
    assert "stopped early" in user.response.report.warnings.text()
    user.window.commands["redesign"].trigger()
    user.wait_until(lambda: user.verdict == "Improving")


def test_a_signal_is_converted_and_saved(user, tmp_path):
    x = np.random.default_rng(0).uniform(-0.3, 0.3, 3000)
    soundfile.write(tmp_path / "in.wav", x, 8000, "DOUBLE")
    user.drop(tmp_path / "in.wav")
    user.click(user.window.signal_tab.transport.convert_button)
    dialog = QApplication.activeModalWidget()
    for text, is_refused in (("8k", True), ("fast", True), ("16k", False)):
        dialog.rate.lineEdit().selectAll()
        QTest.keyClicks(dialog.rate, text)
        QTest.mouseClick(dialog.convert_button, Qt.MouseButton.LeftButton)
        assert not is_refused or dialog.message.isVisible()
    user.settle()
    assert user.verdict == "Meets spec" and user.document.project.entry.name == "To 16 kHz"
    user.will_pick(tmp_path / "out.wav")
    user.click(user.window.signal_tab.save_button)
    y, rate = soundfile.read(tmp_path / "out.wav")
    assert rate == 16000 and np.allclose(y, signals.resample(x, 8000, 16000), atol=1e-12)
