"""Nothing is lost: recovery, links, recent files and the layout."""

import json
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QSplitter

from filterstudio.ui.shell.main_window import MainWindow
from tests.support import ROOT, lowpass

KILLED = """
import os, time
from PySide6.QtWidgets import QApplication
from filterstudio.controller.workbench import Workbench
application, bench = QApplication([]), Workbench()
bench.document.rename("Nearly lost")
while not bench.files.recovery.copy.exists():
    application.processEvents()
    time.sleep(0.01)
os._exit(9)
"""


@pytest.mark.slow
def test_unsaved_work_comes_back_after_a_kill(user):
    user.use(lowpass())
    user.wait_until(user.workbench.files.recovery.copy.exists)
    assert not user.workbench.files.recovery.orphans()
    user.press("Ctrl+Z")
    assert subprocess.run([sys.executable, "-c", KILLED], cwd=ROOT, timeout=60, check=False).returncode == 9
    user.window.files.offer_recovery()
    user.click(user.window.banner.offers[0])
    assert user.document.project.entry.name == "Nearly lost" and user.document.is_modified
    assert not user.workbench.files.recovery.orphans()


def test_a_missing_link_is_reported_kept_and_mended(user, tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros(100), 48000)
    user.drop(tmp_path / "a.wav")
    user.will_pick(project := tmp_path / "p.fsproj")
    user.press("Ctrl+S")
    user.press("Ctrl+N")
    (tmp_path / "a.wav").rename(tmp_path / "b.wav")
    user.drop(project)
    assert "a.wav" in user.window.banner.message.text()
    user.workbench.files.save(project)
    assert json.loads(project.read_text())["signal"] == "a.wav"
    user.will_pick(tmp_path / "b.wav")
    user.click(user.window.banner.offers[0])
    user.press("Ctrl+S")
    assert json.loads(project.read_text())["signal"] == "b.wav"
    assert user.window.habits.recent[:2] == [str(project), str(tmp_path / "a.wav")]


def test_a_link_to_an_unreadable_file_is_kept(user, tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros(100), 48000)
    user.drop(tmp_path / "a.wav")
    user.will_pick(project := tmp_path / "p.fsproj")
    user.press("Ctrl+S")
    (tmp_path / "a.wav").write_bytes(b"RIFF")
    user.drop(project)
    assert "a.wav" in user.window.banner.message.text() and not user.document.is_modified
    user.press("Ctrl+S")
    assert json.loads(project.read_text())["signal"] == "a.wav"


def test_another_signal_or_image_setting_is_an_unsaved_change_to_a_saved_project(user, tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros(100), 48000)
    user.drop(tmp_path / "a.wav")
    assert not user.window.isWindowModified()
    user.will_pick(project := tmp_path / "p.fsproj")
    user.press("Ctrl+S")
    user.choose(user.window.signal_tab.spectrum.titles, "Spectrogram")
    assert not user.window.isWindowModified()
    for change in (lambda: user.command("generate"), lambda: user.workbench.image.change(noise=0.1)):
        change()
        assert user.window.isWindowModified()
        user.press("Ctrl+S")
        assert not user.window.isWindowModified()
        user.drop(project)
        assert not user.window.isWindowModified()


def drag_handle(splitter, step):
    handle = splitter.handle(1)
    start = handle.rect().center()
    QTest.mousePress(handle, Qt.MouseButton.LeftButton, pos=start)
    QTest.mouseMove(handle, start + step)
    QTest.mouseRelease(handle, Qt.MouseButton.LeftButton)


@pytest.mark.slow
def test_the_layout_is_remembered_and_can_be_reset(user, qtbot):
    def layout(window):
        window.tabs.setCurrentWidget(window.compare_tab)
        user.wait_until(lambda: not window.workbench.busy)
        splitters = window.centralWidget(), window.compare_tab.findChild(QSplitter)
        return [own.sizes()[0] for own in splitters], splitters

    def action(window, text):
        return next(own for own in window.findChildren(QAction) if own.text() == text)

    first, (sidebar, rows) = layout(user.window)
    drag_handle(sidebar, QPoint(90, 0))
    drag_handle(rows, QPoint(0, 70))
    action(user.window, "Phase").trigger()
    user.window.habits.save_layout()
    other = MainWindow()
    qtbot.addWidget(other)
    assert other.habits.restore_layout()
    other.resize(user.window.size())
    other.show()
    assert other.response.phase.isHidden() and not other.response.step.isHidden()
    assert layout(other)[0] == pytest.approx([first[0] + 90, first[1] + 70], abs=4)
    action(other, "Reset &layout").trigger()
    assert layout(other)[0] == pytest.approx(first, abs=4) and not other.response.phase.isHidden()
