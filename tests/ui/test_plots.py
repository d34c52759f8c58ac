import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from filterstudio.ui.plotting.figure import Figure
from tests.support import lowpass, passband, stopband
from tests.ui.user import all_equal


def top_pole(user):
    return max(user.design.poles, key=lambda pole: pole.imag)


def test_a_drag_is_one_undo_step_and_the_conjugate_follows(user):
    order = user.design.order
    user.drag(top_pole(user), -0.2 + 0.7j)
    for expected in (-0.2 + 0.7j, -0.2 - 0.7j):
        assert min(abs(user.design.poles - expected)) < 0.02
    assert (user.design.order, user.design.sos.dtype, user.document.history.count()) == (order, float, 1)


def test_a_pole_outside_the_circle_is_marked_during_and_after_the_drag(user):
    pane = user.response.pole_zero
    user.grab(top_pole(user))
    user.move(0.8 + 0.8j)
    assert pane.badge.isVisible() and len(pane.plot.roots.unstable) == 2
    user.wait_until(lambda: user.verdict == "Unstable")
    user.release(0.8 + 0.8j)
    assert user.verdict == "Unstable" and "Unstable" in user.response.report.warnings.text()
    user.press("Ctrl+Z")
    assert not pane.badge.isVisible()


def test_escape_and_a_plain_click_change_nothing(user):
    before = user.curves()
    user.grab(top_pole(user))
    user.release(top_pole(user))
    user.grab(top_pole(user))
    user.move(0.1j)
    user.press("Esc")
    user.release(0.1j)
    assert all_equal(before, user.curves())
    assert user.document.history.count() == 0


def test_the_zeros_of_a_long_fir_arrive_after_its_response_and_drag(user):
    seen = []
    user.designer.frame_changed.connect(lambda: seen.append(user.designer.frame.zeros))
    user.use(lowpass("window", taps=151))
    assert seen == [None]
    zeros = user.response.pole_zero.plot.roots.zeros
    user.drag(zeros[np.argmin(abs(zeros + 0.7 - 0.7j))], -0.5 + 0.5j)
    assert len(user.design.taps) == 151
    assert user.design.report.linear_phase_type is None


def test_violations_are_marked_only_where_the_mask_is_broken(user):
    pane = user.response.magnitude
    assert len(pane.violations.getData()[0]) == 0
    user.use(lowpass("butterworth", order=12))
    x, y = pane.violations.getData()
    assert x.min() == pytest.approx(0.3) and y.min() > -60.1
    assert [broken for _, _, broken in pane.mask_item.limits] == [False, False, True]


def test_magnitude_modes(user):
    pane = user.response.magnitude
    user.click(pane.in_db)
    x, y = pane.curve.getData()
    np.testing.assert_allclose(y, abs(user.design.response(x)), atol=1e-12)
    user.click(pane.logarithmic)
    x, y = pane.curve.getData()
    np.testing.assert_allclose(y[1:], abs(user.design.response(10 ** x[1:])), atol=1e-9)
    user.click(pane.in_db)
    user.click(pane.passband)
    low, high = pane.box.viewRange()[1]
    assert -0.2 < low < -0.1 and 0 < high < 0.1


def test_phase_wraps_on_request(user):
    pane = user.response.phase
    assert pane.curve.getData()[1].min() < -360
    user.click(pane.wrapped)
    x, y = pane.curve.getData()
    np.testing.assert_allclose(
        y[x < 4800], np.degrees(np.angle(user.design.response(x[x < 4800]))), atol=1e-6
    )


def test_zoom_is_shared_refines_the_grid_and_resets(user):
    tab = user.response
    under_cursor = tab.magnitude.plot.to_plot(QPointF(user.pixel(15000 - 40j, tab.magnitude.plot))).x()
    user.wheel(tab.magnitude.plot, 15000 - 40j, 25)
    low, high = tab.magnitude.box.viewRange()[0]
    assert low < under_cursor < high < low + 100
    for pane in (tab.phase, tab.group_delay):
        assert pane.box.viewRange()[0] == pytest.approx([low, high])
        assert len(pane.curve.getData()[0]) > 500
    QTest.mouseDClick(tab.phase.plot.viewport(), Qt.MouseButton.LeftButton)
    assert tab.magnitude.box.viewRange()[0] == pytest.approx([0, 24000])


def test_one_cursor_reads_out_all_three_panes(user):
    tab = user.response
    QTest.mouseMove(tab.magnitude.plot.viewport(), user.pixel(2000 - 40j, tab.magnitude.plot))
    assert "dB at" in tab.magnitude.readout.text()
    assert tab.phase.readout.text().endswith("°")
    assert float(tab.group_delay.readout.text().split()[0]) == pytest.approx(
        user.design.group_delay(2000), rel=0.02
    )


def test_all_panes_are_in_view_and_one_can_be_maximised(user):
    panes = user.response.panes.members
    assert user.window.size().toTuple() == (1366, 740)
    shown = [pane for pane in panes if pane.isVisible()]
    assert len(shown) >= 7 and all(pane.width() > 200 and pane.height() > 110 for pane in shown)
    user.click(user.response.phase.maximise)
    assert [pane for pane in panes if pane.isVisible()] == [user.response.phase]
    user.click(user.response.phase.maximise)
    assert [pane for pane in panes if pane.isVisible()] == shown


def test_coefficients_copy_with_every_digit(user):
    report = user.response.report
    report.tabs.setCurrentWidget(report.coefficients)
    report.coefficients.setFocus()
    user.press("Ctrl+C")
    assert np.array_equal(np.loadtxt(QApplication.clipboard().text().splitlines())[:, 1:], user.design.sos)


@pytest.mark.parametrize(
    "spec",
    [
        {"method": "coefficients", "b": [1]},
        {"method": "coefficients", "b": [1], "a": [1, -1]},
        {"method": "coefficients", "b": [1, 1j], "a": [1, 0.9j]},
        {"method": "roots", "poles": [1e6], "zeros": [1e-9]},
        {"method": "butterworth", "fs": 48000, "response": "lowpass", "order": 100, "cutoff": 5},
        lowpass("window", taps=20001),
    ],
)
def test_extreme_filters_draw_in_every_mode(user, spec):
    user.use(spec)
    pane = user.response.magnitude
    for button in (pane.passband, pane.logarithmic, pane.in_db, pane.passband):
        user.click(button)
        user.window.grab()
        assert all(len(curve) and np.isfinite(curve).all() for curve in user.curves())


def test_the_dark_theme_reaches_the_plots(user):
    user.window.theme.choose("dark")
    user.settle()
    assert user.response.phase.plot.grab().toImage().pixelColor(2, 2).lightness() < 60


def test_the_readout_follows_the_design_under_a_still_cursor(user):
    pane = user.response.magnitude
    QTest.mouseMove(pane.plot.viewport(), user.pixel(9000 - 40j, pane.plot))
    before = pane.readout.text()
    user.type(("bands[1].tolerance",), "50")
    assert float(before.split()[0]) <= -80 < float(pane.readout.text().split()[0])


def test_a_peak_between_the_bands_turns_the_verdict_amber(user):
    bands = [stopband(0, 0.58), passband(0.602, 0.72), stopband(0.804, 1)]
    user.use({"method": "equiripple", "taps": 200, "bands": [band | {"deviation": 0.02} for band in bands]})
    status, report = user.window.status, user.response.report
    assert (user.verdict, status.verdict.property("tone")) == ("Meets spec", "warn")
    assert "a peak of +6" in status.headline.text() and "tick Limit peaks" in report.warnings.text()
    user.click(report.cap_button)
    assert status.verdict.property("tone") == "good"


@pytest.mark.parametrize("spec", [lowpass(), lowpass("equiripple", edges=(0.2, 0.22))])
def test_a_busy_curve_keeps_its_weight(user, spec):
    """Measured across the transition, in a picture of twice the screen's density."""
    user.use(spec)
    pane = user.response.magnitude
    image = Figure("", pane.plot, [], pane.theme).image()
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), image.width(), 4)
    blueness = pixels[image.height() // 3, :, 0].astype(int) - pixels[image.height() // 3, :, 2]
    colour = pane.theme.colour("curve")
    assert 2.5 < blueness[blueness > 40].sum() / (colour.blue() - colour.red()) < 4
