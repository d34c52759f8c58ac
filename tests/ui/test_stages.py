"""The list of stages, their editor, and what the plots show of them."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from scipy import signal

import filterstudio
from filterstudio import Spec
from filterstudio.engine.design import chains
from tests.chains import (
    ECG,
    EQUALISER,
    EXAMPLES,
    butterworth,
    by_bands,
    chain,
    crossover,
    notch,
    peak,
    summed,
    windowed,
)
from tests.ui.user import LEFT, PLAIN, all_differ


def test_stages_are_moved_bypassed_soloed_copied_named_and_removed(user):
    stages, high, hum, low = user.window.stage_list, "High-pass 0.5 Hz", "Notch 60 Hz", "Low-pass 40 Hz"
    assert not stages.isVisible()
    user.use(ECG)
    user.drag_row(stages.tree, user.stage_row(0).center(), user.stage_row(2).center() + QPoint(0, 5))
    assert user.stage_texts() == [hum, low, high] and user.document.stage == (2,)

    user.click_stage(0, on_its_box=True)
    assert abs(user.design.response(60)) > 0.1
    user.click_stage(0, on_its_box=True)
    user.click_stage(0)
    user.click(stages.solo_button)
    assert abs(user.design.response([0, 60, 200])) == pytest.approx([1, 0, 1], abs=1e-3)
    user.click(stages.solo_button)

    user.click(stages.duplicate_button)
    user.type(("frequency",), "120")
    user.click_stage(1)
    QTest.mouseDClick(stages.tree.viewport(), LEFT, pos=user.stage_row(1).center())
    user.type(QApplication.focusWidget(), "<b>Harmonic")
    user.type(("frequency",), "180")
    assert user.stage_texts() == [hum, "<b>Harmonic", low, high]

    whole = user.document.whole
    user.click(stages.remove_button)
    assert user.stage_texts() == [hum, low, high]
    user.press("Ctrl+Z")
    assert (user.document.whole, user.document.stage) == (whole, (1,))
    for _ in range(3):
        user.command("remove_stage")
    assert user.document.whole.method == "notch" and not stages.isVisible()


def test_a_stage_is_dragged_into_a_sum_and_one_filter_into_another(user):
    user.use(chain(peak(500, 3), summed(*crossover(2000)), fs=48000))
    tree = user.window.stage_list.tree
    user.drag_row(tree, user.stage_row(0).center(), user.stage_row(1).center() + QPoint(0, 5))
    assert [len(stage.stages) for stage in user.design.stages] == [3]
    host = user.design
    user.command("add")
    moved, filters = user.design, user.window.filter_list.list
    user.drag_row(filters, *(filters.visualItemRect(filters.item(row)).center() for row in (1, 0)))
    assert filters.count() == 1
    assert user.design.response(900) == pytest.approx(host.response(900) * moved.response(900))
    user.press("Ctrl+Z")
    assert filters.count() == 2


def test_cascade_makes_a_chain_that_can_still_be_tuned(user):
    user.command("add")
    user.use(notch(50, fs=48000))
    user.command("chain")
    user.click(QApplication.activeModalWidget().apply_button)
    user.window.activateWindow()
    user.click_stage(0)
    user.type(("frequency",), "60")
    assert user.stage_texts() == ["Notch 60 Hz", "Low-pass 4.8 kHz"] and user.verdict == "Meets spec"


def test_a_root_selects_its_stage_and_drags_while_the_whole_follows(user):
    user.use(chain(butterworth("highpass", 0.1), butterworth("lowpass", 0.7)))
    high, low = user.design.stages
    before = user.curves()
    user.grab(max(low.poles, key=np.imag))
    user.move(-0.5 + 0.6j)
    assert user.document.stage == (1,) and all_differ(before, user.curves())
    held = user.designer.frame
    user.release(-0.5 + 0.6j)
    assert user.design.stages[0].outcome is high.outcome
    assert max(user.design.stages[1].poles, key=np.imag) == pytest.approx(-0.5 + 0.6j, abs=0.02)
    omega, sos = held.frequency.omega, np.vstack([stage.sos for stage in user.design.stages])
    drawn = held.frequency.magnitude * np.exp(1j * held.frequency.phase)
    np.testing.assert_allclose(drawn, signal.sosfreqz(sos, omega)[1], atol=1e-3)
    np.testing.assert_allclose(held.time.step, signal.sosfilt(sos, np.ones(len(held.time.step))), atol=1e-4)
    panes = user.response.phase, user.response.group_delay, user.response.impulse, user.response.step
    assert all(len(pane.stage_curve.getData()[0]) for pane in panes)


def test_a_slower_stages_edge_drags_in_hertz_under_the_aliases(user):
    user.use(EXAMPLES["down"])
    pane = user.response.magnitude
    assert user.stage_texts(1) == ["24 kHz", "8 kHz"]
    x, aliases = pane.aliases.getData()
    assert aliases[x <= 3000].max() == pytest.approx(-user.design.report.alias_db, abs=0.1)
    user.click_stage(1)
    assert user.editor.stage.rates.text() == "24 kHz in, runs at 24 kHz, 8 kHz out"
    user.drag_on(pane.plot, 3000 - 30j, 2000 - 30j)
    assert user.document.spec.bands[0].edges[1] == pytest.approx(2000, abs=60)
    user.type(("down",), "2.5")
    assert "whole number" in user.errors()
    user.type(("down",), "2")
    assert user.design.fs_out == 12000
    user.press("Ctrl+2")
    x, errors = user.window.method_tab.error.curve.getData()
    assert x[np.isfinite(errors)].max() == pytest.approx(12000)


def test_an_interpolator_is_drawn_up_to_its_outputs_nyquist(user):
    user.use(chain(by_bands(3000, 5000, 12000, up=3), fs=8000))
    assert user.response.magnitude.box.viewRange()[0] == pytest.approx([0, 12000])


def test_a_faulty_stage_is_named_and_the_others_stay_drawn(user):
    user.use(ECG)
    user.click_stage(2)
    user.type(("cutoff",), "300")
    assert "250" in user.errors() and user.editor.control("cutoff").property("invalid")
    user.click_stage(1)
    user.type(("frequency",), "50")
    assert user.errors().startswith("Low-pass 300 Hz: ") and user.verdict == "Faulty stage"
    x, gain_db = user.response.magnitude.curve.getData()
    assert np.interp(50, x, gain_db) < -60 and np.interp(200, x, gain_db) > -0.01
    assert not user.window.commands["export"].isEnabled()


def test_editing_a_notch_leaves_a_long_stage_alone_even_when_bypassed(user, monkeypatch):
    user.use(chain(notch(50), windowed(4000, 8001), fs=48000))
    designed, design = [], chains.designed_and_checked
    monkeypatch.setattr(
        chains,
        "designed_and_checked",
        lambda spec, *rest: designed.append(spec.method) or design(spec, *rest),
    )
    user.click_stage(1, on_its_box=True)
    user.click_stage(0)
    user.type(("frequency",), "60")
    user.click_stage(1, on_its_box=True)
    user.drag_on(user.response.magnitude.plot, user.handle(0), user.on_magnitude(1000, -3))
    assert user.document.spec.get("frequency") == pytest.approx(1000, abs=60)
    assert "notch" in designed and "window" not in designed


def test_escape_lets_go_of_a_handle_and_the_wheel_sets_a_cutoffs_order(user):
    user.use(butterworth("lowpass", 2000, fs=48000))
    plot, before, steps = user.response.magnitude.plot, user.design, user.document.history.count()
    QTest.mousePress(plot.viewport(), LEFT, PLAIN, user.pixel(user.handle(), plot))
    QTest.mouseMove(plot.viewport(), user.pixel(9000 - 3j, plot))
    assert abs(user.designer.frame.filter.response(np.array([9 / 24 * np.pi]))) == pytest.approx(
        0.707, abs=0.02
    )
    assert plot.tag.text().startswith("Low-pass")
    QTest.keyClick(plot, Qt.Key.Key_Escape)
    QTest.mouseRelease(plot.viewport(), LEFT)
    user.settle()
    assert user.design is before and user.document.history.count() == steps
    user.wheel(plot, user.handle(), 3)
    assert user.design.order == 5


def test_the_project_keeps_its_stages_and_its_logarithmic_axes(user, tmp_path):
    user.use(EQUALISER)
    user.command("generate")
    tab = user.window.signal_tab
    user.click(tab.spectrum.logarithmic)
    x, levels = tab.spectrum.curves["before"].getData()
    assert 10 ** x[levels.argmax()] in (pytest.approx(1000, abs=2), pytest.approx(10000, abs=2))
    user.choose(tab.spectrum.titles, "Spectrogram")
    picture = tab.panels["spectrogram"].picture
    rows = 10 ** np.linspace(*picture.y, picture.values.shape[1])
    assert np.interp([1000, 3000], rows, picture.values.mean(axis=0)) @ [1, -1] > 60
    user.will_pick(tmp_path / "eq.fsproj")
    user.command("save")
    user.command("new")
    assert not user.response.axis.logarithmic
    user.drop(tmp_path / "eq.fsproj")
    assert user.response.magnitude.logarithmic.isChecked() and user.document.whole == Spec.from_dict(
        EQUALISER
    )


def test_one_stage_gets_its_own_number_format(user):
    user.use(chain(butterworth("highpass", 0.01), butterworth("lowpass", 0.5)))
    user.press("Ctrl+5")
    tab = user.window.realization_tab
    user.choose(tab.controls["numbers"], "Q15")
    user.click_stage(0)
    QTest.mouseClick(tab.for_the_stage, LEFT, pos=QPoint(8, tab.for_the_stage.height() // 2))
    user.choose(tab.controls["numbers"], "Q31")
    made = user.workbench.realizer.current
    assert [unit.how.data_bits for unit in made.units] == [32, 16]
    again = filterstudio.realize(filterstudio.design(user.document.whole.to_dict()), numbers="q15")
    x = np.random.default_rng(0).uniform(-0.3, 0.3, 200)
    assert np.array_equal(again.simulate(x).output, made.simulate(x).output)
    QTest.mouseClick(tab.for_the_stage, LEFT, pos=QPoint(8, tab.for_the_stage.height() // 2))
    user.settle()
    assert {unit.how.data_bits for unit in user.workbench.realizer.current.units} == {16}


def test_an_operation_acts_on_the_selected_stage(user):
    user.use(chain(notch(0.1, 0.01), windowed(0.5)))
    user.click_stage(1)
    user.command("minimum-phase")
    assert user.design.stages[0].spec.method == "notch" and user.design.stages[1].report.minimum_phase


@pytest.mark.slow
def test_every_tab_shows_every_kind_of_tree(user, caplog):
    user.command("generate")
    user.workbench.image.generate("scene")
    for name in ("rational", "sum", "filter bank"):
        user.use(EXAMPLES[name])
        for path in ((0,), ()):
            user.click_stage(*path)
            for number in (2, 3, 4, 5, 6, 1):
                user.press(f"Ctrl+{number}")
            for title in ("Coefficients", "Roots", "Stages", "Report"):
                user.show_table(title)
        assert user.workbench.signal.error is None and user.workbench.realizer.current is not None
    assert not caplog.records and user.window.banner.isHidden()


def test_an_imported_list_is_tuned_and_exported_again(user, tmp_path):
    lines = [
        "Preamp: -4 dB",
        "Filter 1: ON PK Fc 300 Hz Gain 4 dB Q 2",
        "Filter 2: OFF PK Fc 5000 Hz Gain -3 dB Q 1",
    ]
    (tmp_path / "eq.txt").write_text("\n".join(lines))
    user.drop(tmp_path / "eq.txt")
    assert "editable stages" in user.window.banner.message.text()
    user.click_stage(1)
    user.type(("frequency",), "350")
    user.command("export")
    dialog = QApplication.activeModalWidget()
    user.choose(dialog.format, "Equalizer APO")
    assert "ON PK Fc 350 Hz Gain 4 dB Q 2" in dialog.preview.toPlainText()
    dialog.reject()
