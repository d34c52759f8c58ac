import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from filterstudio import realize
from tests.integers import ADDERS
from tests.support import lowpass


@pytest.fixture
def tab(user):
    user.use(lowpass(edges=(0.1, 0.13)))
    user.press("Ctrl+5")
    return user.window.realization_tab


def test_from_a_design_on_its_limits_to_the_fewest_bits(user, tab):
    assert tab.verdict.text() == "Meets spec"
    user.choose(tab.controls["numbers"], "Q15")
    assert tab.verdict.text() == "Misses spec"
    user.click(tab.margin_button)
    assert tab.verdict.text() == "Meets spec" and "SNR" in tab.simulation.figures.text()
    user.click(tab.fewest_button)
    assert tab.controls["coefficient_bits"].value() == realize(user.design).fewest_bits() < 16
    user.choose(tab.controls["structure"], "Direct form I")
    assert tab.verdict.text() == "Unstable" and len(tab.roots.roots.unstable)
    user.press("Ctrl+Z")
    assert tab.verdict.text() == "Meets spec"


def test_every_structure_is_drawn_or_refused_with_the_reason(user, tab):
    box = tab.controls["structure"]
    for spec in (lowpass(), lowpass("equiripple"), {"method": "box", "size": 3}):
        user.use(spec)
        for row in range(box.count()):
            user.choose(box, box.itemText(row))
            assert tab.problem.isVisible() != (
                tab.graph.picture.isVisible() and tab.graph.picture.renderer().isValid()
            )
            assert not user.window.banner.isVisible()


def test_the_export_is_previewed_copied_and_saved(user, tab, tmp_path):
    user.choose(tab.controls["structure"], "Direct form I")
    user.click(tab.export_button)
    dialog = QApplication.activeModalWidget()
    assert "Filter_1_process" in dialog.preview.toPlainText()
    user.choose(dialog.numbers, "Q15")
    assert "unstable" in dialog.notes.text() and not dialog.save_button.isEnabled()
    QTest.keyClick(dialog.override, Qt.Key.Key_Space)
    user.settle()
    user.click(dialog.copy_button)
    user.will_pick(tmp_path / "f.h")
    user.click(dialog.save_button)
    assert "int16_t" in QGuiApplication.clipboard().text() == (tmp_path / "f.h").read_text()


def test_the_number_format_is_saved_with_the_project(user, tab, tmp_path):
    user.choose(tab.controls["numbers"], "CMSIS-DSP Q31")
    user.will_pick(tmp_path / "p.fsproj")
    user.press("Ctrl+S")
    user.press("Ctrl+N")
    user.drop(tmp_path / "p.fsproj")
    assert tab.controls["numbers"].currentText() == "CMSIS-DSP Q31"


def test_coefficients_are_dropped_or_pasted_and_their_reading_changed(user, tmp_path):
    (tmp_path / "f.coe").write_text("radix=10; \ncoefficient_width=4;\ncoefdata=2,4,2;")
    user.drop(tmp_path / "f.coe")
    assert user.design.taps.tolist() == [0.25, 0.5, 0.25]
    QGuiApplication.clipboard().setText("0.1 0.2\n0.3 0.4\n0.5 0.6")
    user.press("Ctrl+V")
    assert "not clear" in user.window.banner.message.text()
    user.click(user.window.banner.offers[0])
    dialog = QApplication.activeModalWidget()
    user.choose(dialog.layouts, "real and imaginary")
    user.type(dialog.rate, "8k")
    assert (
        np.array_equal(user.design.taps, [0.1 + 0.2j, 0.3 + 0.4j, 0.5 + 0.6j]) and user.design.spec.fs == 8000
    )


def test_the_binary_point_can_be_shared_or_fixed(user):
    user.press("Ctrl+5")
    tab, realizer = user.window.realization_tab, user.workbench.realizer
    user.choose(tab.controls["numbers"], "Q15")
    user.choose(tab.controls["point"], "12 bits")
    for b, a in realizer.built.made.stages:
        scaled = 2**12 * np.concatenate([b, a])
        assert np.array_equal(scaled, scaled.round())
    user.choose(tab.controls["point"], "15 bits")
    assert "fit" in tab.problem.text()
    user.choose(tab.controls["point"], "Shared")
    assert (realizer.how.fraction_bits, realizer.how.shared_point) == (None, True) and tab.problem.isHidden()


@pytest.mark.parametrize("spec", [lowpass(), lowpass("equiripple", 0.1, 80, (0.4, 0.6), nyquist=2)])
def test_the_export_keeps_its_format_and_can_leave_room_for_rounding(user, spec):
    user.use(spec)
    before = user.design
    user.command("export")
    dialog = QApplication.activeModalWidget()
    user.choose(dialog.format, "CMSIS")
    user.choose(dialog.numbers, "CMSIS-DSP Q15")
    if before.taps is not None:
        user.document.realize(numbers="fixed", coefficient_bits=17)
        user.choose(dialog.format, "Xilinx")
    chosen = dialog.format.value
    assert "misses" in dialog.notes.text() and "match" not in dialog.notes.text()
    user.click(dialog.margin_button)
    assert "misses" not in dialog.notes.text() and dialog.margin_button.isHidden()
    assert user.design.spec.bands == before.spec.bands
    assert user.design.order - before.order == (0 if before.taps is None else 4)
    assert user.window.status.headline.text().startswith("As built") and user.verdict == "Meets spec"
    dialog.reject()
    user.command("export")
    assert QApplication.activeModalWidget().format.value == chosen
    QApplication.activeModalWidget().reject()


def test_the_roots_outside_the_circle_are_in_view(user, tab):
    user.use(lowpass("equiripple", edges=(0.4, 0.6)))
    near = user.design.zeros[np.abs(user.design.zeros) < 4]
    assert np.abs(near).max() > 1.3 and np.array_equal(tab.roots.roots.drawn_at(near), near)


def test_no_room_is_offered_for_a_design_that_is_out_of_date(user, tab):
    user.choose(tab.controls["numbers"], "Q15")
    assert tab.margin_button.isVisible()
    user.type(("bands[0].edges", 1), "7000")
    assert tab.verdict.text() == "Out of date" and tab.margin_button.isHidden()


@pytest.mark.parametrize(
    ("choice", "line"), [("Lattice-ladder", "g0[n] = f0[n]"), ("State-variable", "hp[n] = ")]
)
def test_a_new_structure_is_drawn_simulated_and_costed(user, choice, line):
    user.use(lowpass(match="neither"))
    user.press("Ctrl+5")
    tab, realizer = user.window.realization_tab, user.workbench.realizer
    user.choose(tab.controls["numbers"], "Q31")
    user.choose(tab.controls["structure"], choice)
    assert tab.verdict.text() == "Meets spec" and line in tab.graph.text.toPlainText()
    assert tab.graph.picture.renderer().isValid() and realizer.simulation[1].snr_db > 120
    memory = realizer.built.made.memory
    assert (
        tab.graph.memory.text() == f"In C: {memory.ram} bytes of RAM, {memory.coefficients} of coefficients"
    )


def test_searched_integers_mend_a_filter_that_rounding_breaks(user, tab):
    user.use(ADDERS["Y1"][0])
    user.choose(tab.controls["numbers"], "Fixed point")
    user.type(tab.controls["coefficient_bits"], "10")
    assert tab.verdict.text() == "Misses spec"
    user.choose(tab.controls["quantise"], "Free gain")
    assert tab.verdict.text() == "Meets spec" and "at a gain of" in tab.achieved.text()
    user.click(tab.graph.coefficients)
    rows = tab.graph.table.rows()
    assert len(rows) == 30 and max(abs(int(row[3])) for row in rows) < 512
    assert "Response changed by" in tab.graph.memory.text()
