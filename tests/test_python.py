"""What makes a design at home in a script or a notebook."""

import sys
import warnings
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import signal

import filterstudio
from filterstudio import FilterStudioError, SpecError
from tests.support import lowpass


def butterworth(order, cutoff):
    return {"method": "butterworth", "response": "lowpass", "order": order, "cutoff": cutoff}


MEAN = {"method": "moving-average", "taps": 5}
HALVING = {"method": "chain", "stages": [MEAN | {"down": 2}]}
BOX = {"method": "box", "size": 3}
X = np.random.default_rng(0).normal(size=(3, 40, 6))


@pytest.mark.parametrize("axis", [0, 1, 2, -1, -3])
def test_apply_runs_along_any_axis(axis):
    d = filterstudio.design(butterworth(3, 0.3))
    assert d.apply(X, axis=axis) == pytest.approx(signal.sosfilt(d.sos, X, axis=axis))


def test_the_axis_keeps_its_place_when_the_rate_changes_and_a_mask_goes_with_it():
    assert filterstudio.design(HALVING).apply(X, axis=1).shape == (3, 20, 6)
    masked = np.ma.masked_equal([[1.0, 2, 9, 4], [1, 2, 3, 4]], 9)
    assert (filterstudio.design(MEAN).apply(masked, axis=1, gaps="split").mask == masked.mask).all()


@pytest.mark.parametrize(("spec", "axis"), [(MEAN, 3), (MEAN, -4), (MEAN, "rows"), (MEAN, 0.5), (BOX, 1)])
def test_an_axis_that_is_not_there_is_refused(spec, axis):
    with pytest.raises(SpecError, match="axis"):
        filterstudio.design(spec).apply(X, axis=axis)


@pytest.mark.parametrize(
    "spec",
    [
        MEAN,
        butterworth(5, 0.3),
        {"method": "coefficients", "b": [0, 1, 2], "a": [2, 0, 0, 0.5]},
        {"method": "chain", "stages": [MEAN, butterworth(3, 0.2)]},
        {"method": "sum", "stages": [MEAN, butterworth(3, 0.2), butterworth(2, 0.6)]},
    ],
)
def test_b_and_a_filter_as_the_design_does(spec):
    d = filterstudio.design(spec)
    with warnings.catch_warnings(action="error"):
        b, a = d.ba
    assert a[0] == 1
    assert signal.lfilter(b, a, X, axis=1) == pytest.approx(d.apply(X, axis=1))


@pytest.mark.parametrize(("order", "cutoff"), [(8, 0.005), (20, 0.05), (200, 0.001)])
def test_b_and_a_warn_where_they_are_another_filter(order, cutoff):
    with pytest.warns(UserWarning, match="Use `sos`") as caught:
        b, a = filterstudio.design(butterworth(order, cutoff)).ba
    assert caught[0].filename == __file__
    assert abs(b.sum() - a.sum()) > 1e-4 * abs(a.sum())  # the gain at DC should be 1


def test_there_is_no_b_and_a_in_two_dimensions_or_at_two_rates():
    assert filterstudio.design(BOX).ba is filterstudio.design(HALVING).ba is None


def test_reports_are_one_short_line():
    report = filterstudio.design(lowpass("equiripple", delay_bands=[{"edges": [0, 0.1]}])).report
    assert "meets_spec=True" in repr(report)
    for part in (report, report.optimality, *report.bands, *report.delay_bands):
        assert len(repr(part)) < 80


@pytest.mark.parametrize(
    ("spec", "verdict"),
    [(lowpass(), "Meets spec"), (lowpass(order=1), "Misses spec"), (BOX, "No tolerances"), (HALVING, "No")],
)
def test_a_notebook_shows_the_verdict_and_a_plot(spec, verdict):
    page = ElementTree.fromstring(filterstudio.design(spec)._repr_html_())
    assert page.find("p/b").text.startswith(verdict)
    assert page.find("svg/svg/path").get("d").count("L") > 30


def test_in_a_notebook_a_name_stays_text():
    name = '<b>"low" & $high$</b>'
    page = filterstudio.design({"method": "chain", "stages": [MEAN | {"name": name}]})._repr_html_()
    assert name in [cell.text for cell in ElementTree.fromstring(page).iter("td")]


@pytest.mark.slow
def test_matplotlib_draws_the_response_on_the_axes_that_it_is_given():
    from matplotlib.figure import Figure

    d, axes = filterstudio.design(lowpass(fs=48000)), Figure().subplots()
    assert d.plot(ax=axes) is axes
    f, level = axes.lines[-1].get_data()
    assert 10 ** (level / 20) == pytest.approx(abs(signal.sosfreqz(d.sos, f, fs=48000)[1]), abs=1e-9)
    for kind in ("passband", "phase", "group-delay", "impulse", "poles-zeros"):
        assert d.plot(kind, ax=Figure().subplots()).lines
    with pytest.raises(SpecError, match="choose from magnitude"):
        filterstudio.design(BOX).plot("phase")


def test_without_matplotlib_plot_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.axes", None)
    with pytest.raises(FilterStudioError, match="pip install matplotlib"):
        filterstudio.design(MEAN).plot()


@pytest.mark.parametrize("form", [dict, filterstudio.Spec.from_dict])
def test_realize_and_export_take_a_spec(form, tmp_path):
    spec, d = form(lowpass()), filterstudio.design(lowpass())
    assert filterstudio.realize(spec).cost == filterstudio.realize(d).cost
    filterstudio.export(spec, tmp_path / "a.h", name="f")
    filterstudio.export(d, tmp_path / "b.h", name="f")
    assert (tmp_path / "a.h").read_text() == (tmp_path / "b.h").read_text()
    with pytest.raises(SpecError, match="`load` reads"):
        filterstudio.realize("lowpass.json")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere there always is a display")
def test_show_says_so_when_there_is_no_display(monkeypatch):
    for key in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(key, raising=False)
    with pytest.raises(FilterStudioError, match="needs a display"):
        filterstudio.show(MEAN)
