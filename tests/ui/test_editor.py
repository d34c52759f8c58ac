import numpy as np
import pytest
from PySide6.QtWidgets import QApplication, QScrollArea

from filterstudio.engine.design.rates import rescaled
from filterstudio.engine.methods.registry import METHODS
from filterstudio.ui.editor.parameters import shown_parameters
from tests.support import lowpass
from tests.ui.user import all_equal

PASS_EDGE, STOP_EDGE = ("bands[0].edges", 1), ("bands[1].edges", 0)


@pytest.mark.slow
def test_every_method_gets_its_controls_keeps_the_bands_and_fits_the_sidebar(user):
    user.type(PASS_EDGE, "4320")
    bands = user.document.spec.bands
    for method in METHODS.values():
        user.choose("method", "Elliptic")
        assert user.document.spec.bands == bands
        user.choose("method", method.label)
        if method.name == "bessel":
            assert "no order of this family is sharp enough" in user.errors().lower()
        elif method.joining:
            assert user.design.stages[0].spec.bands == bands and user.verdict == "Meets spec"
        elif not method.keeps_bands:
            assert (user.design.spec.method, user.verdict) == (method.name, "No tolerances")
        else:
            spec = user.design.spec
            assert spec.method == method.name and (spec.fs is None) == method.is_2d
            assert rescaled(spec, 48000).bands == bands
            sized_by_the_user = any(p.required(user.document.spec.typed) for p in method.parameters)
            sized_by_the_user |= spec.get("size") is not None
            assert user.verdict == "Meets spec" or (sized_by_the_user and user.verdict == "Misses spec")
        assert all(user.editor.control(p.key).isVisible() for p in shown_parameters(user.document.spec))
        assert user.editor.width() <= user.window.findChild(QScrollArea).viewport().width()


def test_fields_take_any_notation(user):
    for text, hertz in [("4.2k", 4200), ("4,4 kHz", 4400), ("0.1pi", 2400), ("1e3", 1000)]:
        user.type(PASS_EDGE, text)
        assert user.design.spec.bands[0].edges[1] == hertz
        assert user.editor.control(*PASS_EDGE).text() == str(hertz)


def test_units_change_what_is_shown_and_not_the_spec(user):
    spec = user.document.spec
    for unit, shown in [("kHz", "4.8"), ("× Nyquist", "0.2"), ("cycles", "0.1"), ("rad", "0.62831853")]:
        user.choose("frequency_unit", unit)
        assert user.editor.control(*PASS_EDGE).text() == shown
    assert user.response.phase.box.viewRange()[0] == pytest.approx([0, np.pi])
    user.choose("tolerance_unit", "Linear")
    assert user.editor.control("bands[1].tolerance").text() == "0.0001"
    assert user.document.spec == spec
    user.type(("bands[1].tolerance",), "1e-3")
    assert user.design.report.bands[1].achieved_db == pytest.approx(60)


def test_the_design_follows_typing_without_enter_as_one_undo_step(user):
    start = user.document.spec
    for text in ("7000", "8000"):
        user.type(STOP_EDGE, text, confirm=False)
        user.wait_until(lambda text=text: user.design.spec.bands[1].edges[0] == int(text))
    user.press("Ctrl+Z")
    assert user.design.spec == start
    assert user.editor.control(*STOP_EDGE).text() == "6000"
    user.press("Ctrl+Y")
    assert user.editor.control(*STOP_EDGE).text() == "8000"


def test_arrow_keys_step_a_number(user):
    user.editor.control(*PASS_EDGE).setFocus()
    user.press("Up")
    user.press("Up")
    assert user.design.spec.bands[0].edges[1] == 5000


@pytest.mark.parametrize(
    ("field", "text", "words"),
    [
        (PASS_EDGE, "7000", "overlap"),
        (STOP_EDGE, "30k", "Nyquist"),
        (("bands[0].tolerance",), "0", "zero"),
        (("order",), "999", "200"),
    ],
)
def test_a_bad_spec_is_explained_and_the_last_good_design_stays(user, field, text, words):
    good = user.curves()
    user.type(field, text)
    assert words in user.errors()
    assert user.verdict == "Out of date" and user.response.stale_notice.isVisible()
    assert all_equal(good, user.curves())
    assert QApplication.activeModalWidget() is None
    user.press("Ctrl+Z")
    assert (user.errors(), user.verdict) == ("", "Meets spec")


def test_unreadable_text_stays_in_its_field_until_escape(user):
    user.type(PASS_EDGE, "nan")
    assert "not a number" in user.errors()
    assert user.editor.control(*PASS_EDGE).text() == "nan"
    user.press("Esc")
    assert (user.errors(), user.editor.control(*PASS_EDGE).text()) == ("", "4800")


def test_order_and_cutoff(user):
    user.choose("method", "Butterworth")
    user.choose("mode", "Order")
    user.choose("response", "Band-stop")
    user.type(("cutoff", 1), "9k")
    user.type(("order",), "6")
    assert (user.design.order, user.verdict) == (6, "No tolerances")
    assert abs(user.design.response(9000)) == pytest.approx(0.5**0.5)


def test_coefficients_can_be_typed(user):
    user.choose("method", "Coefficients")
    user.type(("b",), "[0.25, 0.5, 0.25]", confirm=False)
    user.press("Tab")
    assert user.design.taps.tolist() == [0.25, 0.5, 0.25]


def test_undo_and_redo_cover_every_kind_of_edit(user):
    filters = user.window.filter_list
    edits = [
        lambda: user.choose("method", "Window"),
        lambda: user.choose("response", "Band-pass"),
        lambda: user.type(("fs",), "96k"),
        lambda: user.click(user.editor.bands.add_button),
        lambda: user.type(("bands[1].gain",), "-6 dB"),
        lambda: user.click(filters.duplicate_button),
        lambda: user.choose("mode", "Order"),
        lambda: user.document.rename("<b>mine"),
        lambda: user.click(filters.remove_button),
    ]
    states = [user.document.project.entries]
    for edit in edits:
        edit()
        states.append(user.document.project.entries)
        assert user.errors() == ""
    for keys, expected in [("Ctrl+Z", s) for s in states[-2::-1]] + [("Ctrl+Shift+Z", s) for s in states[1:]]:
        user.press(keys)
        assert user.document.project.entries == expected
        assert user.design.spec == user.document.spec


def test_long_work_shows_progress_and_cancels(user):
    user.use(lowpass("window", fs=48000))
    good = user.design
    user.type(STOP_EDGE, "4800.4", settle=False)
    user.wait_until(user.window.status.progress.isVisible)
    user.click(user.window.status.cancel_button)
    assert user.design is good
    assert user.verdict == "Out of date" and "cancelled" in user.errors()


def test_a_newer_edit_supersedes_long_work(user):
    user.use(lowpass("window", fs=48000))
    user.type(STOP_EDGE, "4800.4", settle=False)
    user.type(STOP_EDGE, "9000")
    assert user.design.spec.bands[1].edges[0] == 9000
