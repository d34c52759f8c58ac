import gc
import threading

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QApplication

from filterstudio.controller.work.threads import THREAD_NAME
from filterstudio.ui.shell.main_window import MainWindow
from filterstudio.ui.widgets.habits import settings
from tests.ui.user import User


@pytest.fixture
def user(qtbot, qapp, monkeypatch):
    gc.disable()  # as in the program: Qt objects are collected on the GUI thread only
    gc.freeze()  # so that collecting afterwards looks only at what this test made
    qapp.setStyle("Fusion")
    QCursor.setPos(0, 0)  # and not where the last test left it, over some plot
    window = MainWindow()
    window.resize(1366, 740)
    with qtbot.waitActive(window):
        window.show()
        window.activateWindow()
    user = User(window, monkeypatch)
    user.settle()
    yield user
    window.editor.finish_typing()
    window.workbench.document.mark_saved(None)
    assert window.close()
    settings().clear()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    qapp.setStyleSheet("")  # as in the program, the next window is built before it is styled
    gc.enable()
    gc.collect()
    gc.unfreeze()
    assert not [thread for thread in threading.enumerate() if thread.name == THREAD_NAME]
