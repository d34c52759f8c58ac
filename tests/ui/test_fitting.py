"""IIR fits in the window."""

from tests.support import lowpass


def test_loaded_points_take_the_place_of_the_bands(user, tmp_path):
    user.use(lowpass("iir-fit", fs=48000))
    path = tmp_path / "measured.csv"
    path.write_text("Frequency (Hz),Gain (dB)\n100,0\n1000,3\n5000,-2\n15000,-9\n", encoding="utf-8")
    user.will_pick(path)
    user.click(user.window.editor.parameters.load_button)
    user.wait_until(lambda: user.design.spec.get("points"))
    assert user.design.spec.method == "iir-fit" and not user.design.spec.bands


def test_the_method_tab_shows_a_weightings_error(user):
    user.use({"method": "weighting", "fs": 48000, "curve": "riaa"})
    tab = user.window.method_tab
    user.window.tabs.setCurrentWidget(tab)
    user.settle()
    assert tab.error.isVisible() and 0 < abs(tab.error.shown.error).max() <= 0.05
