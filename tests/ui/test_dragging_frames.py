"""What the plots do while a root is held."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.support import lowpass

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def hold(user):
    """Takes the sharpest pole, and gives a function that moves it to a radius."""
    plot, pole = user.response.pole_zero.plot, max(user.design.poles, key=lambda pole: pole.imag)

    def move_to(radius, turn=0.0):
        QTest.mouseMove(plot.viewport(), user.pixel(radius * np.exp(1j * (np.angle(pole) + turn)), plot))
        QApplication.processEvents()

    QTest.mousePress(plot.viewport(), LEFT, pos=user.pixel(pole, plot))
    yield move_to
    QTest.mouseRelease(plot.viewport(), LEFT)


def pixels(image):
    return np.frombuffer(image.constBits(), np.uint8).astype(int)


def as_qt_paints_it(plot):
    image = QImage(plot.size(), QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        plot.render(painter)
    return image


def test_a_frame_of_a_drag_looks_as_the_whole_scene_would(user, hold):
    for step in range(10):
        hold(0.8 + 0.01 * step)
    response = user.response
    for pane in (response.magnitude, response.pole_zero, response.phase, response.impulse):
        quick, whole = pane.plot.grab().toImage(), as_qt_paints_it(pane.plot)
        assert np.mean(np.abs(pixels(quick) - pixels(whole)) > 48) < 0.004


def test_the_scale_makes_room_for_a_peak(user, hold):
    pane = user.response.magnitude
    top = pane.box.viewRange()[1][1]
    hold(0.95, -0.35)
    assert top < pane.curve.getData()[1].max() < pane.box.viewRange()[1][1]
    step = user.response.step
    assert step.samples.max() < step.box.viewRange()[1][1]


def test_a_hidden_pane_does_no_work_and_catches_up(user):
    impulse = user.response.impulse
    before = impulse.samples
    user.click(user.response.magnitude.maximise)
    user.use({"method": "moving-average", "taps": 5})
    assert impulse.samples is before
    user.click(user.response.magnitude.maximise)
    assert impulse.samples == pytest.approx([0.2] * 5)


def test_a_readout_ends_on_the_last_place_of_a_quick_drag(user, hold):
    for radius in (0.8, 0.7, 0.6, 0.5):
        hold(radius)
    held, readout = user.workbench.root_editor.selection[0].at, user.response.pole_zero.readout
    user.wait_until(lambda: f"radius {abs(held):.5g}," in readout.text())


@pytest.mark.parametrize("tab", range(6))
def test_nothing_out_of_date_stays_on_the_screen(user, tab):
    user.window.generate_signal()
    user.workbench.image.generate("scene")
    user.window.tabs.setCurrentIndex(tab)
    user.use(lowpass("chebyshev1"))
    for change in (
        lambda: user.type(("bands[0].tolerance", 0), "0.7"),
        lambda: user.type(("bands[0].edges", 1), "7"),
        lambda: user.press("Ctrl+Z"),
        lambda: user.press("Ctrl+L"),
        lambda: user.window.choose_theme("dark"),
    ):
        change()
        user.settle()
        assert user.stale_pixels() == 0
    user.window.choose_theme("system")
