import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from scipy import signal

from filterstudio import cli, compare, design
from tests.support import lowpass, write_json

LEFT = Qt.MouseButton.LeftButton


def click_cell(user, table, row, column):
    area = table.visualRect(table.model().index(row, column))
    QTest.mouseClick(table.viewport(), LEFT, pos=QPoint(area.left() + 10, area.center().y()))
    user.settle()


def test_the_table_agrees_with_scipy_and_the_command_prints_it(tmp_path, capsys):
    rows = {row.method: row for row in compare(design(lowpass()))}
    for method, order in (
        ("butterworth", signal.buttord),
        ("chebyshev1", signal.cheb1ord),
        ("elliptic", signal.ellipord),
    ):
        assert rows[method].order == rows[method].memory == order(0.2, 0.3, 0.5, 60)[0]
    assert rows["bessel"].problem and rows["equiripple"].delay == pytest.approx(rows["equiripple"].order / 2)
    assert all(row.margin_db > 0 and row.bits < 24 for row in rows.values() if row.design)
    assert cli.main(["compare", str(write_json(tmp_path / "a.json", lowpass())), "--taps", "41"]) == 0
    assert "Frequency sampling" in capsys.readouterr().out


def test_rows_sort_overlay_and_are_adopted(user):
    user.use(lowpass("butterworth"))
    user.press("Ctrl+6")
    tab = user.window.compare_tab
    header = tab.table.horizontalHeader()
    QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionViewportPosition(1) + 20, 8))
    assert tab.table.shown[0].method == "elliptic"
    click_cell(user, tab.table, 0, 0)
    user.press("Ctrl+1")
    f, gain = user.response.magnitude.overlay_curves[0].getData()
    np.testing.assert_allclose(10 ** (gain / 20), np.abs(tab.table.shown[0].design.response(f)), atol=1e-9)
    assert (
        len(user.response.impulse.overlay_curves[0].getData()[0])
        and user.response.pole_zero.plot.roots.others
    )
    user.press("Ctrl+6")
    click_cell(user, tab.table, 0, tab.table.columnCount() - 1)
    assert user.design.spec.method == "elliptic"
    QTest.keyClick(tab.fixed, Qt.Key.Key_Space)
    user.settle()
    assert {row.order for row in tab.table.shown} == {62} and len(tab.table.shown) == 5


def test_a_ticked_filter_of_the_project_is_drawn_in_hertz(user):
    user.use(lowpass(fs=8000))
    user.press("Ctrl+T")
    filters = user.window.filter_list.list
    click_cell(user, filters, 0, 0)
    user.document.select(1)
    user.settle()
    assert user.response.magnitude.overlay_curves[0].getData()[0].max() == pytest.approx(4000)
