import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from scipy import signal

from filterstudio.bundled import resource
from filterstudio.controller.signal import sound_output
from filterstudio.engine.core.errors import FilterStudioError


def example(user, words):
    user.window.files.open_example(next(resource("examples").glob(f"Signals*/*{words}*")))
    user.settle()
    return user.window.signal_tab


def test_zooming_into_a_long_file_reaches_its_filtered_samples(user, tmp_path):
    x = np.random.default_rng(0).uniform(-0.3, 0.3, 1_500_000)
    soundfile.write(tmp_path / "long.wav", x, 48000, "FLOAT")
    user.drop(tmp_path / "long.wav")
    pane = user.window.signal_tab.waveform
    user.click(pane.toggles["removed"])
    user.wheel(pane.plot, 20 + 0j, 70)
    t, shown = pane.curves["after"].getData()
    assert 4 < len(t) < 2000
    np.testing.assert_allclose(
        shown, signal.sosfilt(user.design.sos, x)[np.rint(t * 48000).astype(int)], atol=1e-6
    )
    assert pane.curves["removed"].getData()[1].std() > 0.1


@pytest.mark.parametrize("fs", [48000, 96000, 8000, None])
def test_a_peak_is_notched_from_the_spectrum(user, fs):
    user.command("generate")
    tab = user.window.signal_tab
    user.type(tab.generator.fields["frequencies"], "1234,5; 9k")
    user.use({"method": "gain", "gain_db": 0, "fs": fs})
    for frequency in (1300, 8950):
        viewport = tab.spectrum.plot.viewport()
        at = user.pixel(frequency - 40j, tab.spectrum.plot)
        QApplication.sendEvent(
            tab.spectrum, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, viewport.mapToGlobal(at))
        )
        menu = tab.spectrum.menu
        QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(menu.actions()[0]).center())
        user.settle()
    assert [stage.spec.method for stage in user.design.stages] == ["gain", "notch", "notch"]
    f, before, after = (*tab.spectrum.curves["before"].getData(), tab.spectrum.curves["after"].getData()[1])
    assert np.all(np.interp([1234.5, 9000], f, after - before) < -30)
    response = user.workbench.judge.applied.design.filter.response(
        np.array([1234.5, 9000, 5000]) * np.pi / 24000
    )
    assert abs(response) == pytest.approx([0, 0, 1], abs=0.01)


def test_every_view_shows_the_generators_signal(user):
    user.command("generate")
    tab = user.window.signal_tab
    user.type(tab.generator.fields["frequencies"], "45k")
    for scaling in ("Density", "DFT"):
        user.choose(tab.spectrum.scaling, scaling)
    f, levels = tab.spectrum.curves["before"].getData()
    assert (f[0], abs(f[levels.argmax()]), levels.max()) == pytest.approx((-24000, 3000, 20 * np.log10(0.5)))
    user.choose(tab.spectrum.titles, "Sampling")
    assert tab.panels["sampling"].readout.text() == "45000 Hz aliases to 3000 Hz"
    user.choose(tab.panels["sampling"].titles, "Instantaneous")
    assert np.median(tab.panels["instantaneous-frequency"].curve.getData()[1]) == pytest.approx(
        3000, rel=1e-3
    )
    user.choose(tab.panels["instantaneous-frequency"].titles, "Spectrogram")
    assert tab.panels["spectrogram"].picture.values.mean(axis=0).argmax() == 3000 / 48000 * 1024
    user.click(tab.waveform.envelope_button)
    assert np.median(tab.waveform.magnitude.getData()[1]) == pytest.approx(0.5, abs=0.01)


def test_the_examples_show_what_they_promise(user):
    tab = example(user, "Hum")
    f, after = tab.spectrum.curves["after"].getData()
    assert (tab.spectrum.curves["before"].getData()[1] - after)[abs(f - 50).argmin()] > 40
    assert "ynthetic" in tab.description.text()
    example(user, "Ultrasound")
    assert tab.panels["range-image"].isVisible()
    assert tab.panels["range-image"].picture.values.shape == (150, 2000)
    example(user, "edges")
    assert tab.waveform.rises.getData()[0][::2] == pytest.approx([0.3, 1.13], abs=0.02)
    assert tab.waveform.falls.getData()[0][::2] == pytest.approx([0.7, 1.59], abs=0.02)


def test_clipping_is_reported_and_one_click_mends_it(user, tmp_path):
    user.use({"method": "coefficients", "b": [3]})
    soundfile.write(tmp_path / "in.wav", 0.5 * np.sin(np.arange(999)), 8000)
    user.drop(tmp_path / "in.wav")
    user.will_pick(tmp_path / "out.wav")
    user.click(user.window.signal_tab.save_button)
    banner = user.window.banner
    assert "clipped" in banner.message.text()
    user.click(banner.offers[1])
    assert soundfile.read(tmp_path / "out.wav")[0].max() == pytest.approx(1.5, abs=1e-3)


def test_the_mode_and_the_options_reach_the_saved_file_and_the_project(user, tmp_path):
    user.command("generate")
    tab = user.window.signal_tab
    user.choose(tab.transport.mode, "Zero phase")
    QTest.keyClick(tab.transport.options.controls["decimate"], Qt.Key.Key_Up)
    user.settle()
    user.will_pick(tmp_path / "out.wav")
    user.click(tab.save_button)
    settings = user.workbench.signal.settings
    saved, rate = soundfile.read(tmp_path / "out.wav")
    assert rate == 24000
    np.testing.assert_allclose(
        saved, signal.sosfiltfilt(user.design.sos, settings.recipe.samples())[::2], atol=1e-6
    )
    user.will_pick(tmp_path / "p.fsproj")
    user.press("Ctrl+S")
    user.press("Ctrl+N")
    user.drop(tmp_path / "p.fsproj")
    assert user.workbench.signal.settings == settings


def test_a_tables_time_column_can_be_corrected(user, tmp_path):
    (tmp_path / "t.csv").write_text("a,b\n" + "".join(f"{n % 3},{n / 48000}\n" for n in range(99)))
    user.drop(tmp_path / "t.csv")
    tab = user.window.signal_tab
    user.choose(tab.table.time_column, "b")
    assert tab.table.rate.text() == "48000" and tab.save_button.isEnabled()


def test_without_sound_the_button_says_why(user, monkeypatch):
    def no_device(_):
        raise FilterStudioError("No sound device was found.")

    monkeypatch.setattr(sound_output, "find_device", no_device)
    user.command("generate")
    transport = user.window.signal_tab.transport
    user.click(transport.play)
    assert transport.play.toolTip() == transport.status.text() == "No sound device was found."


def test_decimation_is_set_by_keys_stays_in_sight_and_ends_with_the_rate(user, tmp_path):
    noise = np.random.default_rng(0).uniform(-0.3, 0.3, 200_000)
    for name, rate in (("a", 48000), ("b", 48000), ("c", 44100)):
        soundfile.write(tmp_path / f"{name}.wav", noise, rate)
    user.drop(tmp_path / "a.wav")
    tab = user.window.signal_tab
    user.click(tab.transport.options_button)
    for key in ["Tab"] * 4 + ["Up"] * 3 + ["Escape"]:
        QTest.keyClick(tab.transport.options.focusWidget(), getattr(Qt.Key, f"Key_{key}"))
    user.settle()
    assert tab.transport.options.isHidden() and tab.transport.in_force.text() == "Decimated by 4 to 12000 Hz"
    before, after = (curve.getData() for curve in map(tab.spectrum.curves.get, ("before", "after")))
    assert after[1][after[0] < 4000].mean() == pytest.approx(before[1][before[0] < 4000].mean(), abs=0.2)
    user.drop(tmp_path / "b.wav")
    assert tab.transport.in_force.text()
    user.drop(tmp_path / "c.wav")
    assert not tab.transport.in_force.text() and user.workbench.signal.settings.filtering.decimate == 1


def test_the_starting_filter_and_new_ones_take_a_slow_signals_rate(user, tmp_path):
    (tmp_path / "a.csv").write_text("\n".join(map(str, np.arange(500) % 7)))
    user.drop(tmp_path / "a.csv")
    tab = user.window.signal_tab
    assert "enter the rate." in tab.notes.text()
    user.type(tab.table.rate, "1000")
    assert tab.notes.isHidden() and user.design.spec.bands[0].edges == (0, 100)
    assert not user.document.is_modified
    user.command("add")
    assert tab.notes.isHidden() and user.design.spec.fs == 1000
    user.type(tab.table.rate, "116.98")
    assert "Band 1: 100 Hz" in tab.notes.text() and tab.adopt_rate.text().startswith("Scale")
    user.click(tab.adopt_rate)
    assert [band.edges for band in user.design.spec.bands] == [(0, 11.7), (14.62, 58.49)]


def test_resetting_the_zoom_reaches_the_waveform_and_a_double_click_does_not_seek(user):
    user.command("generate")
    pane = user.window.signal_tab.waveform
    user.wheel(pane.plot, 1 + 0j, 10)
    user.press("Ctrl+0")
    assert pane.box.viewRange()[0] == [0, 2]
    for act in (QTest.mouseClick, QTest.mouseDClick, QTest.mouseRelease):
        act(pane.plot.viewport(), Qt.MouseButton.LeftButton, pos=user.pixel(1 + 0j, pane.plot))
    assert user.workbench.player.seconds == 0
