import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.support import lowpass


def at(user, share, db):
    return complex(user.response.axis.x_of(np.array([np.pi * share]))[0], db)


def test_an_edge_drags_with_the_order_at_the_cursor_and_is_one_undo_step(user):
    user.use(lowpass())
    plot, start, order = user.response.magnitude.plot, user.document.spec, user.design.order
    QTest.mousePress(plot.viewport(), Qt.MouseButton.LeftButton, pos=user.pixel(at(user, 0.3, -30), plot))
    for share in (0.4, 0.5, 0.6):
        QTest.mouseMove(plot.viewport(), user.pixel(at(user, share, -30), plot))
        user.settle()
    assert user.design.order < order
    assert plot.tag.isVisible() and str(user.design.order) in plot.tag.text()
    QTest.mouseRelease(plot.viewport(), Qt.MouseButton.LeftButton, pos=user.pixel(at(user, 0.6, -30), plot))
    assert user.document.spec.bands[1].edges[0] == pytest.approx(0.6, abs=0.005)
    user.press("Ctrl+Z")
    assert user.document.spec == start


def test_the_attenuation_limit_drags(user):
    user.use(lowpass())
    user.drag_on(user.response.magnitude.plot, at(user, 0.7, -60), at(user, 0.7, -40))
    assert user.document.spec.to_dict()["bands"][1]["attenuation_db"] == pytest.approx(40, abs=1)
    assert user.design.report.meets_spec


def test_a_band_is_split_from_the_plots_menu(user):
    user.use(lowpass("equiripple"))
    plot = user.response.magnitude.plot
    QTest.mouseClick(plot.viewport(), Qt.MouseButton.RightButton, pos=user.pixel(at(user, 0.7, -30), plot))
    menu = user.response.mask_editing.menu
    split = next(action for action in menu.actions() if action.text().startswith("Split"))
    QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(split).center())
    user.settle()
    assert len(user.document.spec.bands) == 3 and user.design.report.meets_spec


def test_a_drawn_curve_becomes_the_response(user):
    user.use(lowpass())
    user.click(user.response.mask_editing.draw_button)
    user.drag_on(user.response.magnitude.plot, at(user, 0.02, -5), at(user, 0.98, -35), steps=40)
    assert 20 * np.log10(abs(user.design.response(0.5))) == pytest.approx(-20, abs=1)
