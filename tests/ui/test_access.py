"""The window by keyboard and by screen reader."""

import pytest
from PySide6.QtCore import QPoint, QRect
from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QApplication, QComboBox, QLineEdit

from filterstudio.engine.methods.registry import METHODS
from filterstudio.ui.plotting.card import Card
from filterstudio.ui.shell.tab_order import controls_of


def tabbed_through(user):
    next(controls_of(user.window.filter_list)).setFocus()
    stops = []
    while (focus := QApplication.focusWidget()) not in stops:
        stops.append(focus)
        user.press("Tab")
    return stops


def assert_explained(controls):
    for control in controls:
        name = control.accessibleName() or (isinstance(control, QAbstractButton) and control.text())
        assert name, control
        assert control.toolTip() or not isinstance(control, QLineEdit | QComboBox | QAbstractSpinBox), name


@pytest.mark.parametrize("index", range(6))
def test_tab_goes_in_reading_order_and_every_stop_is_named(user, index):
    window = user.window
    user.workbench.generate_signal()
    user.workbench.image.generate("scene")
    user.document.realize(numbers="q15")
    if index % 2 == 0:
        user.add_stage("Peak")
    user.press(f"Ctrl+{index + 1}")
    stops = tabbed_through(user)
    assert_explained(stops)
    kinds = (QAbstractButton, QComboBox, QAbstractSpinBox)
    usable = {
        own for kind in kinds for own in window.findChildren(kind) if own.isVisible() and own.isEnabled()
    }
    assert usable <= set(stops)
    places = [QRect(own.mapTo(window, QPoint()), own.size()) for own in stops]
    cards = [
        next((card for card in window.findChildren(Card) if card.isAncestorOf(own)), None) for own in stops
    ]
    for n in range(1, len(stops)):
        before, here = places[n - 1 : n + 1]
        goes_on = here.left() > before.left() or here.top() > before.center().y()
        assert goes_on, (stops[n - 1].accessibleName(), stops[n].accessibleName())
        assert cards[n] is None or cards[n] is cards[n - 1] or cards[n] not in cards[:n]
    user.press("Shift+Backtab")
    assert QApplication.focusWidget() is stops[-1]


@pytest.mark.slow
def test_every_parameter_of_every_method_has_a_name_and_a_tooltip(user):
    for method in METHODS:
        user.document.edit("test", lambda draft, method=method: draft.with_method(method, user.design.filter))
        QApplication.processEvents()
        assert_explained(controls := list(controls_of(user.editor)))
        assert len(controls) >= 4
        user.document.history.undo()
