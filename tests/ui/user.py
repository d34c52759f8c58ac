"""Drives the window with real mouse and key events."""

import time

import numpy as np
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel

from filterstudio import Spec
from filterstudio.ui.plotting.pane import Plot

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def is_offered(box, row):
    """Not by the row's item: PySide6 6.7 would later take another object for it."""
    return bool(box.model().index(row, 0).flags() & Qt.ItemFlag.ItemIsEnabled)


class User:
    def __init__(self, window, monkeypatch):
        self.window, self._monkeypatch = window, monkeypatch
        self.workbench, self.response, self.editor = window.workbench, window.response, window.editor
        self.document, self.designer = self.workbench.document, self.workbench.designer

    @property
    def design(self):
        return self.designer.design

    @property
    def verdict(self):
        return self.window.status.verdict.text()

    def wait_until(self, condition):
        deadline = time.monotonic() + 60
        while True:
            QApplication.processEvents()
            if condition():
                return
            assert time.monotonic() < deadline
            time.sleep(0.002)

    def settle(self):
        self.wait_until(lambda: not self.workbench.busy)
        QApplication.processEvents()

    def stale_pixels(self):
        """How many on the screen change when everything is painted afresh."""

        def on_the_screen():
            for _ in range(4):
                QApplication.processEvents()
            image = self.window.screen().grabWindow(self.window.winId()).toImage()
            return np.frombuffer(image.constBits(), np.uint8).astype(int)

        if focus := QApplication.focusWidget():
            focus.clearFocus()  # its cursor blinks
        before = on_the_screen()
        for plot in self.window.findChildren(Plot):
            plot.still.discard()
        self.window.update()
        return np.count_nonzero(np.abs(on_the_screen() - before) > 2)  # blending may round either way

    def use(self, spec):
        self.document.edit_spec("test", lambda _: Spec.from_dict(spec))
        self.settle()

    def click(self, widget):
        assert widget.isVisible() and widget.isEnabled()
        QTest.mouseClick(widget, LEFT)
        self.settle()

    def press(self, keys):
        combination = QKeySequence(keys)[0]
        QTest.keyClick(
            QApplication.focusWidget() or self.window, combination.key(), combination.keyboardModifiers()
        )
        self.settle()

    def type(self, field, text, *, confirm=True, settle=True):
        field = self.editor.control(*field) if isinstance(field, tuple) else field
        assert field.isVisible()
        field.setFocus()
        field.selectAll()
        QTest.keyClick(field, Qt.Key.Key_Delete)
        QTest.keyClicks(field, text)
        if confirm:
            QTest.keyClick(field, Qt.Key.Key_Return)
        if settle:
            self.settle()

    def choose(self, key, text):
        box = self.editor.control(key) if isinstance(key, str) else key
        assert box.isVisible()
        box.setFocus()
        box.showPopup()
        rows = [
            row for row in range(box.count()) if box.itemText(row).startswith(text) and is_offered(box, row)
        ]
        row = min(rows, key=lambda row: box.itemText(row) != text)
        view = box.view()
        view.setCurrentIndex(view.model().index(row, 0))
        QTest.keyClick(view, Qt.Key.Key_Return)
        self.window.activateWindow()
        self.settle()

    def pixel(self, point, plot=None):
        return (plot or self.response.pole_zero.plot).to_pixel(point.real, point.imag).toPoint()

    @property
    def _roots(self):
        return self.response.pole_zero.plot.viewport()

    def grab(self, root, modifiers=PLAIN):
        QTest.mousePress(self._roots, LEFT, modifiers, self.pixel(root))

    def move(self, point):
        QTest.mouseMove(self._roots, self.pixel(point))
        QApplication.processEvents()

    def release(self, point, modifiers=PLAIN):
        QTest.mouseRelease(self._roots, LEFT, modifiers, self.pixel(point))
        self.settle()

    def drag(self, start, end):
        self.grab(start)
        for point in np.linspace(start, end, 4)[1:]:
            self.move(point)
        self.release(end)

    def drag_on(self, plot, start, end, steps=4):
        QTest.mousePress(plot.viewport(), LEFT, PLAIN, self.pixel(start, plot))
        for point in np.linspace(start, end, steps)[1:]:
            QTest.mouseMove(plot.viewport(), self.pixel(point, plot))
            QApplication.processEvents()
        QTest.mouseRelease(plot.viewport(), LEFT, PLAIN, self.pixel(end, plot))
        self.settle()

    def click_at(self, point, button=LEFT, modifiers=PLAIN):
        QTest.mouseClick(self._roots, button, modifiers, self.pixel(point))
        self.settle()

    def command(self, name):
        """Pick an entry from its menu."""
        action = self.window.commands[name]
        menu = action.parent()
        menu.popup(self.window.geometry().center())
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
        (QApplication.activeModalWidget() or self.window).activateWindow()
        self.settle()

    def add_stage(self, text):
        buttons = self.window.filter_list.add_stage_button, self.window.stage_list.add_button
        (menu,) = (button.menu() for button in buttons if button.isVisible())
        menu.popup(self.window.geometry().center())
        action = next(action for action in menu.actions() if action.text() == text)
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
        self.window.activateWindow()
        self.settle()

    def start_job(self, text):
        menu = self.window.filter_list.job_button.menu()
        menu.popup(self.window.geometry().center())
        action = next(action for action in menu.actions() if action.text() == text)
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
        (QApplication.activeModalWidget() or self.window).activateWindow()
        self.settle()

    def stage_row(self, *path):
        stages = self.window.stage_list
        stages.tree.scrollToItem(stages.items[path])
        return stages.tree.visualItemRect(stages.items[path])

    def click_stage(self, *path, on_its_box=False):
        row = self.stage_row(*path)
        point = QPoint(row.left() + (8 if on_its_box else 60), row.center().y())
        QTest.mouseClick(self.window.stage_list.tree.viewport(), LEFT, pos=point)
        self.settle()

    def drag_row(self, view, start, end):
        QTest.mousePress(view.viewport(), LEFT, pos=start)
        for point in ((start + end) / 2, end):
            QTest.mouseMove(view.viewport(), point)
            QApplication.processEvents()
        QTest.mouseRelease(view.viewport(), LEFT, pos=end)
        self.settle()

    def stage_texts(self, column=0):
        return [item.text(column) for path, item in self.window.stage_list.items.items() if path]

    def on_magnitude(self, hertz, gain_db):
        axis = self.response.axis
        return complex(axis.x_of(np.array([self.document.whole.omega(hertz)]))[0], gain_db)

    def handle(self, *path):
        editing = self.response.mask_editing.handles
        place = editing.place_of(next(h for h in self.workbench.handle_drag.handles if h.path == path))
        return complex(place.x(), place.y())

    def double_click(self, plot, point):
        QTest.mouseDClick(plot.viewport(), LEFT, PLAIN, self.pixel(point, plot))
        self.settle()

    def show_table(self, title):
        tabs = self.response.report.tabs
        index = next(index for index in range(tabs.count()) if tabs.tabText(index) == title)
        QTest.mouseClick(tabs.tabBar(), LEFT, pos=tabs.tabBar().tabRect(index).center())
        self.settle()
        return tabs.currentWidget()

    def type_in_cell(self, table, row, column, text):
        table.setFocus()
        QTest.mouseClick(
            table.viewport(), LEFT, pos=table.visualRect(table.model().index(row, column)).center()
        )
        QTest.keyClick(table, Qt.Key.Key_F2)
        self.type(QApplication.focusWidget(), text)

    def wheel(self, plot, point, notches):
        at = QPointF(self.pixel(point, plot))
        QTest.mouseMove(plot.viewport(), at.toPoint())
        event = QWheelEvent(
            at, plot.viewport().mapToGlobal(at), QPoint(), QPoint(0, 120 * notches),
            Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase.NoScrollPhase, False,
        )  # fmt: skip
        QApplication.sendEvent(plot.viewport(), event)
        self.settle()

    def drop(self, *paths):
        """Drop files on the middle of the window, through the window system's own route."""
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        for kind, point in ((QDragEnterEvent, QPoint), (QDropEvent, QPointF)):
            event = kind(point(700, 200), Qt.DropAction.CopyAction, data, LEFT, PLAIN)
            QApplication.sendEvent(self.window.windowHandle(), event)
        self.settle()

    def will_pick(self, path):
        """Answer the next file dialog, which belongs to the system."""
        self._monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)], ""))
        for name in ("getOpenFileName", "getSaveFileName"):
            self._monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))

    def curves(self):
        """What the five response panes draw."""
        tab = self.response
        drawn = [pane.curve.getData()[1].copy() for pane in (tab.magnitude, tab.phase, tab.group_delay)]
        return [*drawn, tab.impulse.samples.copy(), tab.step.samples.copy()]

    def errors(self):
        labels = self.editor.findChildren(QLabel)
        return " ".join(
            label.text() for label in labels if label.isVisible() and label.property("role") == "error"
        )


def all_differ(first, second):
    return not any(np.array_equal(a, b) for a, b in zip(first, second, strict=True))


def all_equal(first, second):
    return all(np.array_equal(a, b) for a, b in zip(first, second, strict=True))
