import logging
import sys

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

import filterstudio
from filterstudio.bundled import resource
from filterstudio.ui.shell import crash_log
from tests.support import lowpass, write_json


@pytest.fixture
def wav(tmp_path):
    soundfile.write(tmp_path / "in.wav", np.random.default_rng(0).uniform(-0.3, 0.3, (16000, 2)), 16000)
    return tmp_path / "in.wav"


def test_a_project_with_a_dragged_pole_and_a_signal_reopens_the_same(user, tmp_path, wav):
    user.drag(max(user.design.poles, key=lambda pole: pole.imag), 0.5j)
    user.drop(wav)
    sos, spec = user.design.sos, user.document.spec
    assert user.window.isWindowModified()
    user.will_pick(tmp_path / "mine")
    user.press("Ctrl+S")
    assert not user.window.isWindowModified()
    user.press("Ctrl+N")
    assert user.workbench.signal.source is None
    user.drop(tmp_path / "mine.fsproj")
    assert (user.document.spec, user.workbench.signal.path) == (spec, wav.resolve())
    assert np.array_equal(user.design.sos, sos)
    assert user.window.windowTitle().startswith("mine")


def test_unsaved_changes_are_asked_about(user, monkeypatch):
    user.type(("order",), "4")
    monkeypatch.setattr(QMessageBox, "warning", lambda *_: QMessageBox.StandardButton.Cancel)
    user.press("Ctrl+N")
    assert not user.window.close()
    assert user.design.order == 4


def test_a_spec_file_joins_the_filters_without_replacing_work(user, tmp_path):
    user.type(("order",), "4")
    user.drop(write_json(tmp_path / "other.json", lowpass("chebyshev1")))
    assert [entry.name for entry in user.document.project.entries] == ["Filter 1", "other"]
    user.will_pick(tmp_path / "exported.json")
    user.press("Ctrl+E")
    dialog = QApplication.activeModalWidget()
    user.choose(dialog.format, "JSON")
    user.click(dialog.save_button)
    assert np.array_equal(filterstudio.load(tmp_path / "exported.json").sos, user.design.sos)


@pytest.mark.slow
def test_the_examples_all_design(user):
    for path in resource("examples").glob("*/*.json"):
        user.window.files.open_example(path)
        user.settle()
        assert user.document.project.entry.name == path.stem
        assert user.verdict in ("Meets spec", "No tolerances")


def test_bad_files_are_named_and_the_design_stays(user, tmp_path):
    design = user.design
    (tmp_path / "empty.wav").touch()
    (tmp_path / "<b>text.png").write_text("hello")
    user.drop(tmp_path / "missing.json", tmp_path / "empty.wav", tmp_path / "<b>text.png")
    message = user.window.banner.message.text()
    assert all(words in message for words in ("no such file", "is empty", "<b>text.png: is not an image"))
    assert user.window.banner.isVisible() and user.design is design


def test_another_rate_is_told_and_fixed_coefficients_need_consent(user, wav):
    tab = user.window.signal_tab
    user.drop(wav)
    assert "Redesigned" in tab.notes.text()
    user.choose("method", "Coefficients")
    assert "fixed for 48000" in tab.notes.text() and not tab.save_button.isEnabled()
    user.click(tab.keep_coefficients)
    assert tab.save_button.isEnabled()
    user.press("Ctrl+Z")
    user.click(tab.adopt_rate)
    assert user.design.spec.fs == 16000


def test_a_table_without_a_rate_asks_for_it(user, tmp_path):
    np.savetxt(tmp_path / "x.txt", np.arange(100.0))
    user.drop(tmp_path / "x.txt")
    tab = user.window.signal_tab
    assert "sample rate" in tab.notes.text()
    user.type(tab.table.rate, "48k")
    assert tab.save_button.isEnabled()


def test_an_unexpected_exception_is_logged_and_shown_and_the_window_lives(user, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(crash_log, "log_path", lambda: tmp_path / "log.txt")
    handler = crash_log.install(user.window.show_problem)
    try:
        timer = QTimer(singleShot=True)
        timer.timeout.connect(lambda: 1 / 0)
        timer.start()
        user.wait_until(user.window.banner.isVisible)
    finally:
        logging.getLogger("filterstudio").removeHandler(handler)
        handler.close()
    assert "ZeroDivisionError" in user.window.banner.message.text()
    assert "Traceback" in (tmp_path / "log.txt").read_text()
    user.type(("order",), "4")
    assert user.design.order == 4
