import threading

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from filterstudio import images
from filterstudio.engine.core.progress import Progress
from filterstudio.workflows import pictures
from tests.support import lowpass, passband, stopband

DISC = {"method": "least-squares-2d", "size": [15, 15], "bands": [passband(0, 0.3), stopband(0.6, 1)]}


@pytest.fixture
def tab(user):
    user.press("Ctrl+4")
    user.click(user.window.image_tab.generate_button)
    return user.window.image_tab


def after(user):
    user.settle()
    return user.workbench.image_views.after


def show(user, switch, name):
    user.choose(switch.titles[switch.name], name)
    return switch.panes[name]


def test_a_band_edge_drags_on_the_map_and_the_picture_follows(user, tab):
    user.use(DISC)
    before = after(user).values
    user.drag_on(tab.switches[0].panes["Response"].plot, 0.3, 0.1j)
    assert user.document.spec.bands[0].edges[1] == pytest.approx(0.1, abs=0.03)
    assert not np.array_equal(after(user).values, before)
    user.press("Ctrl+Z")
    assert np.array_equal(after(user).values, before)


def test_the_picture_follows_a_root_while_it_is_held(user, tab):
    user.use({"method": "butterworth", "response": "lowpass", "order": 2, "cutoff": 0.4})
    plot, before = show(user, tab.switches[2], "1-D roots").plot, after(user).values
    QTest.mousePress(plot.viewport(), Qt.MouseButton.LeftButton, pos=user.pixel(user.design.poles[0], plot))
    QTest.mouseMove(plot.viewport(), user.pixel(0.6 + 0.3j, plot))
    user.wait_until(lambda: not np.array_equal(user.workbench.image_views.after.values, before))
    QTest.mouseRelease(plot.viewport(), Qt.MouseButton.LeftButton, pos=user.pixel(0.6 + 0.3j, plot))
    user.settle()


def test_moving_a_pole_keeps_the_brightness_in_this_tab_only(user, tab):
    assert tab.switches[2].name == "1-D roots"
    brightness, pole = after(user).values.mean(), max(user.design.poles, key=abs)
    user.drag_on(tab.switches[2].panes["1-D roots"].plot, pole, 0.2 + 0.3j)
    assert user.design.spec.method == "roots" and abs(user.design.response(0)) == pytest.approx(1)
    assert after(user).values.mean() == pytest.approx(brightness, abs=0.5)
    user.press("Ctrl+1")
    assert user.workbench.root_editor.locks.hold_gain_at is None


def test_the_picture_shows_before_it_is_filtered(user, tab, monkeypatch):
    released, views = threading.Event(), user.workbench.image_views
    monkeypatch.setattr(pictures, "with_noise", lambda picture, *_: released.wait(20) and picture)
    first = user.workbench.image.source
    user.workbench.image.generate("zone-plate")
    user.wait_until(lambda: views.backdrop is not None and views.backdrop.picture is not first)
    assert views.after is None and not tab.before.before.image.isNull()
    released.set()
    assert after(user) is not None


def test_the_colour_bars_give_the_gain_and_the_taps(user, tab):
    user.use({"method": "kernel", "kernel": [[1, 2, 1], [2, 4, 2]]})
    assert tab.switches[0].panes["Response"].colour_bar.shown.labels == ("0", "6", "12")
    assert tab.switches[2].panes["Kernel"].colour_bar.shown.labels == ("−4", "−1", "0", "1", "4")


def test_a_separable_high_pass_points_to_mcclellan(user, tab):
    user.use({"method": "butterworth", "response": "highpass", "order": 2, "cutoff": 0.1})
    assert "Choose McClellan" in tab.notes.text()


def test_the_zoom_is_linked_and_shows_the_very_pixels_that_are_saved(user, tab, tmp_path):
    user.use(DISC)
    user.wheel(tab.before.plot, 200 + 300j, 12)
    assert tab.after.box.viewRect().center().x() == pytest.approx(tab.before.box.viewRect().center().x())
    tile = after(user)
    assert tile.window.step == 1 and len(tile.window.area[1]) < 640
    QTest.mouseMove(tab.after.plot.viewport(), user.pixel(200.5 + 300.5j, tab.after.plot))
    assert tab.before.readout.text().startswith("x 200, y 300")
    user.will_pick(tmp_path / "out.png")
    user.click(tab.save_button)
    difference = tile.window.of(images.read(tmp_path / "out.png").colour).astype(int) - tile.values
    assert np.abs(difference).max() <= 1 and np.mean(difference != 0) < 1e-3


def test_a_large_picture_is_previewed_as_it_will_be_saved(user, tab, tmp_path):
    Image.fromarray(np.tile(images.generate("scene"), (4, 4, 1))).save(tmp_path / "large.bmp")
    user.drop(tmp_path / "large.bmp")
    tiles, views = [], user.workbench.image_views
    views.tiles_changed.connect(lambda: tiles.append(views.after))
    user.use({"method": "gaussian-2d", "sigma": 5})
    quick, exact = tiles[-2:]
    assert exact.is_exact and not quick.is_exact and exact.window.step > 3
    whole = user.design.apply_to_image(user.workbench.image.source.colour).astype(np.float32)
    expected = exact.window.shrunk(whole, Progress())
    assert np.abs(exact.values - expected).max() <= 1
    naive = user.design.apply_to_image(views.backdrop.tile.values)
    assert np.abs(quick.values - expected).mean() < min(1, np.abs(naive - expected).mean() / 5)


def test_the_divider_slides(user, tab):
    user.click(tab.divider_button)
    assert tab.before.isHidden()
    user.drag_on(tab.after.plot, tab.after.divider + 200j, 100 + 200j)
    assert tab.after.divider == pytest.approx(100, abs=3)


def test_noise_shows_the_psnr_and_a_low_pass_raises_it(user, tab):
    user.use({"method": "gaussian-2d", "sigma": 0.8})
    user.type(tab.noise, "15")
    noisy, filtered = after(user).psnr
    assert noisy == pytest.approx(-20 * np.log10(0.15), abs=1) and filtered > noisy + 4
    assert f"{filtered:.1f} dB" in tab.psnr.text()


def test_every_view_draws_for_every_kind_of_filter(user, tab):
    for spec in (
        DISC,
        lowpass(),
        {"method": "sobel", "direction": "magnitude"},
        {"method": "box", "size": 1},
    ):
        user.use(spec)
        for switch in tab.switches:
            titles = switch.titles[switch.name]
            for name in [titles.itemText(row) for row in range(titles.count())]:
                assert not show(user, switch, name).grab().isNull()
        assert user.workbench.image.error is None and not user.window.banner.isVisible()
    profile = show(user, tab.switches[1], "Line profile")
    assert np.array_equal(profile.before.getData()[1], profile.after.getData()[1])


def test_a_kernel_is_typed_in(user, tab):
    user.choose("method", "Your own kernel")
    field = user.editor.control("kernel")
    field.setFocus()
    field.selectAll()
    QTest.keyClicks(field, "1 2 1; 2 4 2")
    user.editor.finish_typing()
    user.settle()
    assert user.design.kernel.tolist() == [[1, 2, 1], [2, 4, 2]]


def test_the_first_2d_design_suits_a_picture_and_its_edges_drag_on_the_cut(user, tab):
    start = user.document.spec
    user.choose("method", "Least squares, 2-D")
    assert user.verdict == "Meets spec" and user.design.spec.fs is None
    assert user.design.spec.get("size") is None and user.design.kernel.shape == (15, 15)
    assert user.design.kernel.sum() == pytest.approx(1) and tab.notes.isHidden()
    cut = tab.switches[1].panes["Radial cut"]
    user.drag_on(cut.plot, 0.5 + 0.5j, 0.7 + 0.5j)
    assert user.design.spec.bands[1].edges[0] == pytest.approx(0.7, abs=0.01)
    user.press("Ctrl+Z")
    user.choose("method", "Elliptic")
    assert user.document.spec == start
