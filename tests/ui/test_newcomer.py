"""What someone meets first: the rate, finding a method, starting from a job, and messages that go."""

import numpy as np
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit

from filterstudio.controller.document.recovery import origin_of
from filterstudio.ui.shell.export_dialog import ExportDialog
from tests.support import passband, stopband


def edges(user):
    return [edge for band in user.document.spec.bands for edge in band.edges]


def marked(user):
    return [f.accessibleName() for f in user.editor.findChildren(QLineEdit) if f.property("invalid")]


def test_the_rate_can_be_changed_first_or_last(user):
    user.type(("fs",), "1000")
    assert (edges(user), user.verdict) == ([0, 100, 125, 500], "Meets spec")
    user.type(("bands[0].edges", 1), "80")
    assert not user.editor.scale_button.isVisible()
    user.type(("fs",), "200")
    assert (edges(user), marked(user)) == ([0, 80, 125, 100], ["Band 2 from"])
    user.type(("fs",), "100")
    assert marked(user) == ["Band 1 to", "Band 2 from"]
    user.click(user.editor.scale_button)
    assert (edges(user), marked(user), user.verdict) == ([0, 8, 12.5, 50], [], "Meets spec")
    assert not user.editor.scale_button.isVisible()
    user.type(("bands[0].edges", 1), "20")
    assert marked(user) == ["Band 1 to", "Band 2 from"]
    user.type(("bands[0].edges", 1), "9")
    user.press("Ctrl+D")  # which a text field would keep for itself
    assert len(user.document.project.entries) == 2


def test_a_method_is_found_by_typing_or_by_its_group(user):
    box = user.editor.control("method")
    box.setFocus()
    QTest.keyClicks(box, "s")
    QTest.keyClicks(box.finder.search, "avgol")
    QTest.keyClick(box.finder.search, "\r")
    assert user.document.spec.method == "savitzky-golay" and not box.finder.isVisible()
    user.click(box)
    box.finder.groups.setCurrentRow(0)
    shown = [box.itemText(row) for row in range(box.count()) if not box.view().isRowHidden(row)]
    assert "Bessel" in shown and "Window" not in shown
    QTest.keyClicks(box.finder.search, "zzz\r")
    assert user.document.spec.method == "savitzky-golay"
    box.finder.hide()


@pytest.mark.slow
def test_a_smoothed_column_lines_up_with_the_original(user, tmp_path):
    time = np.arange(300) / 10
    table = np.column_stack([time, 20 + np.exp(-(((time - 15) / 3) ** 2))])
    np.savetxt(tmp_path / "in.csv", table, delimiter=",", header="time,level", comments="")
    user.start_job("Smooth")
    assert [entry.name for entry in user.document.project.entries] == ["Smoother"]
    user.drop(tmp_path / "in.csv")
    user.will_pick(tmp_path / "out.csv")
    user.click(user.window.signal_tab.save_button)
    assert np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1) == pytest.approx(table, abs=0.01)


@pytest.mark.slow
def test_a_problem_goes_with_the_next_edit_but_not_with_the_next_file(user, tmp_path):
    (tmp_path / "bad.json").write_text("{")
    (tmp_path / "good.json").write_text('{"method": "moving-average", "taps": 5}')
    user.type(("order",), "9")
    user.drop(tmp_path / "bad.json", tmp_path / "good.json")
    assert user.window.banner.isVisible() and user.document.spec.method == "moving-average"
    user.type(("taps",), "7")
    assert not user.window.banner.isVisible()
    for _ in range(8):
        user.document.add(user.document.project.entry)
    user.settle()
    assert user.window.filter_list.list.verticalScrollBar().maximum() == 0


@pytest.mark.slow
def test_recovered_work_keeps_its_name_and_asks_before_saving(user, tmp_path, monkeypatch):
    files, project = user.workbench.files, tmp_path / "Crossover.fsproj"
    files.save(project)
    user.document.rename("Woofer")
    files.recovery.keep()
    user.settle()
    orphan = files.recovery.copy.with_stem("orphan")
    for suffix in (".fsproj", ".origin"):
        files.recovery.copy.with_suffix(suffix).rename(orphan.with_suffix(suffix))
    files.new()
    user.window.files.offer_recovery()
    assert "Crossover" in user.window.banner.message.text()
    user.click(user.window.banner.offers[0])
    assert user.window.windowTitle().startswith("Crossover") and origin_of(files.recovery.copy) == project
    asked = []
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *given: asked.append(given[2]) or ("", ""))
    user.press("Ctrl+S")
    assert asked == [str(project)] and "Woofer" not in project.read_text()


@pytest.mark.slow
def test_a_converters_bands_follow_its_rates(user):
    user.start_job("Convert the rate")
    user.type(("fs_out",), "16k")
    user.type(("fs",), "32k")
    assert (edges(user), user.verdict) == ([0, pytest.approx(6400, rel=0.01), 8000, 16000], "Meets spec")
    user.press("Ctrl+E")
    assert isinstance(QApplication.activeModalWidget(), ExportDialog)
    QApplication.activeModalWidget().reject()


@pytest.mark.slow
def test_evening_is_offered_for_a_peak_and_after_limiting_it(user):
    bands = [stopband(0, 0.3), passband(0.35, 0.5), stopband(0.8, 1)]
    user.use({"method": "equiripple", "taps": 61, "bands": bands})
    report = user.response.report
    assert report.even_button.isVisible()
    user.click(report.cap_button)
    user.click(report.even_button)
    assert edges(user)[4] == 0.55 and not report.even_button.isVisible()
