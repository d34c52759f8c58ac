"""Nothing is lost: recovery, links, recent files, the layout and plots."""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtTest import QTest

from filterstudio.ui.main_window import MainWindow
from tests.support import ROOT, lowpass

KILLED = """
import os, time
from PySide6.QtWidgets import QApplication
from filterstudio.controller.workbench import Workbench
application, bench = QApplication([]), Workbench()
bench.document.rename("Nearly lost")
while not bench.recovery.copy.exists():
    application.processEvents()
    time.sleep(0.01)
os._exit(9)
"""


def test_unsaved_work_comes_back_after_a_kill(user):
    user.use(lowpass())
    assert user.workbench.recovery.keep() and not user.workbench.recovery.orphans()
    user.press("Ctrl+Z")
    assert subprocess.run([sys.executable, "-c", KILLED], cwd=ROOT, timeout=60, check=False).returncode == 9
    user.window.files.offer_recovery()
    user.click(user.window.banner.offers[0])
    assert user.document.project.entry.name == "Nearly lost" and user.document.is_modified
    assert not user.workbench.recovery.orphans()


def test_a_missing_link_is_reported_kept_and_mended(user, tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros(100), 48000)
    user.drop(tmp_path / "a.wav")
    user.will_pick(project := tmp_path / "p.fsproj")
    user.press("Ctrl+S")
    user.press("Ctrl+N")
    (tmp_path / "a.wav").rename(tmp_path / "b.wav")
    user.drop(project)
    assert "a.wav" in user.window.banner.message.text()
    user.workbench.save_project(project)
    assert json.loads(project.read_text())["signal"] == "a.wav"
    user.will_pick(tmp_path / "b.wav")
    user.click(user.window.banner.offers[0])
    user.press("Ctrl+S")
    assert json.loads(project.read_text())["signal"] == "b.wav"
    assert user.window.habits.recent[:2] == [str(project), str(tmp_path / "a.wav")]


def test_the_layout_is_remembered(user, qtbot):
    user.window.centralWidget().setSizes([500, 860])
    user.window.habits.save_layout()
    other = MainWindow()
    qtbot.addWidget(other)
    assert other.habits.restore_layout()
    other.resize(user.window.size())
    other.show()
    assert other.centralWidget().sizes()[0] == pytest.approx(500, abs=10)


def test_a_plot_is_saved_as_png_svg_and_csv(user, tmp_path):
    pane = user.response.magnitude
    for kind in ("png", "svg", "csv"):
        user.will_pick(tmp_path / f"plot.{kind}")
        user.click(pane.more_button)
        action = next(own for own in pane.more_menu.actions() if own.text() == f"Save as {kind.upper()}…")
        QTest.mouseClick(
            pane.more_menu, Qt.MouseButton.LeftButton, pos=pane.more_menu.actionGeometry(action).center()
        )
    assert np.asarray(Image.open(tmp_path / "plot.png")).std() > 5
    assert (
        QSvgRenderer(str(tmp_path / "plot.svg")).isValid()
        and "Gain (dB)" in (tmp_path / "plot.svg").read_text()
    )
    f, gain = np.array(list(csv.reader((tmp_path / "plot.csv").read_text().splitlines()))[1:], float).T
    np.testing.assert_allclose(10 ** (gain / 20), np.abs(user.design.response(f)), atol=1e-9)
