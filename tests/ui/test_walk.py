"""A first visit, from the opening design to a saved recording and a saved picture."""

import numpy as np
import pytest
import soundfile
from PIL import Image
from scipy import signal

from tests.support import sample_file
from tests.ui.user import all_differ, all_equal


@pytest.fixture(params=["synthetic", "real"])
def inputs(request, tmp_path):
    if request.param == "real":
        return sample_file("audio/cc0_voice.wav"), sample_file("images/skimage_coffee.png")
    random = np.random.default_rng(0)
    soundfile.write(tmp_path / "noise.wav", random.uniform(-0.3, 0.3, 48000), 48000)
    Image.fromarray(random.integers(60, 200, (80, 120, 3), np.uint8)).save(tmp_path / "noise.png")
    return tmp_path / "noise.wav", tmp_path / "noise.png"


def test_the_walk(user, inputs, tmp_path):
    window, (sound, picture) = user.window, inputs
    assert window.windowTitle().endswith("Filter Studio")
    assert user.verdict == "Meets spec"

    opening, poles = user.curves(), user.design.poles
    user.type(("bands[0].edges", 1), "3k")
    user.type(("bands[1].edges", 0), "4,2 kHz")
    designed, sos = user.curves(), user.design.sos
    assert [band.edges for band in user.design.spec.bands] == [(0, 3000), (4200, 24000)]
    assert all_differ(opening, designed)
    assert not np.array_equal(poles, user.response.pole_zero.plot.roots.poles)

    pole = max(user.design.poles, key=lambda pole: pole.imag)
    user.grab(pole)
    user.move(0.3 + 0.6j)
    assert all_differ(designed, user.curves())
    user.release(0.3 + 0.6j)
    assert user.verdict == "Misses spec"
    user.press("Ctrl+Z")
    assert user.verdict == "Meets spec"
    assert all_equal(designed, user.curves())

    user.will_pick(sound)
    user.press("Ctrl+O")
    tab = window.signal_tab
    assert tab.isVisible()
    (f, before), (_, after) = (tab.spectrum.curves[which].getData() for which in ("before", "after"))
    assert np.median((before - after)[f > 4200]) > 70
    assert np.median(abs(before - after)[f < 3000]) < 0.2
    assert len(tab.waveform.curves["after"].getData()[0]) > 500
    user.will_pick(tmp_path / "out.wav")
    user.click(tab.save_button)
    expected = signal.sosfilt(sos, soundfile.read(sound)[0])
    np.testing.assert_allclose(soundfile.read(tmp_path / "out.wav")[0], expected, atol=2**-16 * 1.001, rtol=0)

    user.drop(picture)
    tab = window.image_tab
    assert tab.isVisible()
    user.will_pick(tmp_path / "out.png")
    user.click(tab.save_button)
    original, saved = (np.asarray(Image.open(path)).astype(float) for path in (picture, tmp_path / "out.png"))
    assert np.array_equal(saved, tab.after.after.tile.values)
    assert np.array_equal(original, tab.before.before.tile.values)
    assert np.diff(saved, axis=1).std() < 0.4 * np.diff(original, axis=1).std()
    dc_gain = abs(signal.sosfreqz(sos, [0])[1][0]) ** 4  # forward and back, along rows and columns
    assert saved.mean() == pytest.approx(original.mean() * dc_gain, rel=0.005)
