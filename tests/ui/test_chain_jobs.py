"""Three jobs that need several stages, done with the mouse from a new window, and their examples."""

import numpy as np
import pytest
import soundfile
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from scipy import ndimage, signal

from filterstudio import design, images, signals
from filterstudio.bundled import resource
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.editing.jobs import JOBS
from tests.chains import peak


def notch_in_the_spectrum(user, hertz):
    pane = user.window.signal_tab.spectrum
    at = user.pixel(hertz - 40j, pane.plot)
    place = pane.plot.viewport().mapToGlobal(at)
    QApplication.sendEvent(pane, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, place))
    QTest.mouseClick(
        pane.menu, Qt.MouseButton.LeftButton, pos=pane.menu.actionGeometry(pane.menu.actions()[0]).center()
    )
    user.window.activateWindow()
    user.settle()


def test_an_ecg_is_cleaned_by_one_filter_whose_notch_can_be_retuned(user, tmp_path):
    x = signals.generate("ecg", fs=500, seconds=20, frequencies=[60], amplitude=0.4)
    soundfile.write(tmp_path / "ecg.wav", x, 500, "DOUBLE")
    user.drop(tmp_path / "ecg.wav")
    user.choose("method", "Butterworth")
    user.choose("mode", "Order and cutoff")
    user.choose("response", "High-pass")
    user.type(("order",), "2")
    user.type(("cutoff",), "0.5")
    notch_in_the_spectrum(user, 60)
    user.add_stage("Low-pass")
    user.type(("cutoff",), "40")
    assert len(user.document.project.entries) == 1
    assert user.stage_texts() == ["High-pass 0.5 Hz", "Notch 60 Hz", "Low-pass 40 Hz"]

    tab, high_pass = user.window.signal_tab, signal.butter(2, 0.5, "high", fs=500, output="sos")
    user.choose(tab.after, "After High-pass")
    after = user.workbench.signal.preview.tracks["after"].samples
    np.testing.assert_allclose(after.read(0, len(x), Progress())[0], signal.sosfilt(high_pass, x), atol=1e-9)

    user.click_stage(1)
    user.type(("frequency",), "50")
    user.type(("width",), "2")
    user.will_pick(tmp_path / "clean.wav")
    user.click(tab.save_button)
    expected = signal.lfilter(*signal.iirnotch(50, 25, fs=500), signal.sosfilt(high_pass, x))
    expected = signal.sosfilt(signal.butter(2, 40, fs=500, output="sos"), expected)
    np.testing.assert_allclose(soundfile.read(tmp_path / "clean.wav")[0], expected, atol=1e-9)


def test_a_five_band_equaliser_is_tuned_against_its_sum(user):
    pane = user.response.magnitude
    user.choose("method", "Peaking")
    user.click(pane.logarithmic)
    for hertz, gain_db in ((100, 5), (400, -4), (6000, 4), (12000, -6)):
        user.double_click(pane.plot, user.on_magnitude(hertz, gain_db))
    before, steps = user.document.whole, user.document.history.count()
    user.drag_on(pane.plot, user.handle(2), user.on_magnitude(700, -8))
    for _ in range(2):
        user.wheel(pane.plot, user.handle(2), 2)
    assert user.document.history.count() == steps + 2
    given = [[stage.spec.get(key) for key in ("frequency", "boost_db", "q")] for stage in user.design.stages]
    wanted = [[100, 5, 1], [700, -8, 2], [6000, 4, 1], [12000, -6, 1]]
    np.testing.assert_allclose(given[1:], wanted, rtol=0.04)

    def gain_db(bands, x):
        sos = np.vstack([design(peak(*band, fs=48000)).sos for band in bands])
        return 20 * np.log10(np.abs(signal.sosfreqz(sos, 10**x, fs=48000)[1]))

    for curve, bands in ((pane.curve, given), (pane.stage_curve, given[2:3])):
        x, drawn = curve.getData()
        np.testing.assert_allclose(drawn[1:], gain_db(bands, x[1:]), atol=1e-6)
    user.press("Ctrl+Z")
    user.press("Ctrl+Z")
    assert user.document.whole == before

    assert user.stage_texts(2)[0] == "-6.0 dB"
    user.click(user.window.stage_list.trim_button)
    assert 0 <= min(user.design.headroom_db) < 0.11 and pane.curve.getData()[1].max() <= 0
    assert not user.window.stage_list.trim_button.isVisible()


def test_a_picture_is_denoised_and_then_sharpened(user, tmp_path):
    pixels = np.asarray(Image.fromarray(images.generate("scene")[::4, ::4]).convert("L"))
    Image.fromarray(pixels).save(tmp_path / "in.png")
    user.drop(tmp_path / "in.png")
    user.choose("method", "Gaussian blur")
    blurred = user.workbench.image_views.after.values
    user.add_stage("Unsharp mask")
    user.type(("amount",), "2")
    assert user.workbench.image_views.after.values.std() > blurred.std()
    user.will_pick(tmp_path / "out.png")
    user.click(user.window.image_tab.save_button)
    expected = pixels.astype(float)
    for stage in user.design.stages:
        expected = ndimage.convolve(expected, stage.kernel, mode="reflect")
    np.testing.assert_allclose(
        np.asarray(Image.open(tmp_path / "out.png")), np.clip(expected, 0, 255), atol=0.51
    )

    user.add_stage("Canny edges")
    assert len(np.unique(user.workbench.image_views.after.values)) == 2
    user.command("stage_earlier")
    assert "can only come last" in user.errors()


@pytest.mark.parametrize(("words", "count"), [("ECG", 3), ("Five-band", 5), ("then sharpen", 2)])
def test_the_gallery_has_each_job(user, words, count):
    user.window.files.open_example(next(resource("examples").glob(f"*synthetic*/*{words}*")))
    user.settle()
    media = user.workbench.image if user.design.filter_2d else user.workbench.signal
    assert len(user.stage_texts()) == count and media.preview.run is not None and media.error is None


def test_the_handles_stay_on_the_curve_after_a_trim(user):
    peak = {"method": "peaking-eq", "frequency": 8000, "boost_db": 6, "q": 2}
    user.use({"method": "chain", "fs": 48000, "stages": [peak, peak | {"frequency": 100, "boost_db": -3}]})
    user.click(user.window.stage_list.trim_button)
    at = user.response.mask_editing.handles.item.knobs[0].at
    assert at.y() == pytest.approx(20 * np.log10(abs(user.design.response(8000))), abs=0.02)
    user.drag_on(user.response.magnitude.plot, complex(at.x(), at.y()), complex(at.x(), at.y() - 2))
    assert user.document.whole.stages[1].spec.get("boost_db") == pytest.approx(4, abs=0.2)


def test_a_rate_out_that_is_the_rate_in_is_named_as_the_fault(user):
    user.window.start_job(JOBS["convert"])
    user.settle()
    user.type(("fs_out",), "48000")
    assert user.designer.error.field == "fs_out" and "nothing to convert" in user.designer.error.problem
    user.type(("fs_out",), "96000")
    assert user.verdict == "Meets spec" and user.design.fs_out == 96000
