"""Starts Qt and opens the window."""

import builtins
import gc
import os
import signal
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from filterstudio.controller.work.threads import THREAD_NAME
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.formats.part_files import removed_on_signals

_PRELOAD_DELAY_MS = 400
_COLLECT_INTERVAL_MS = 2000


def run(files: list[Path], prepare: Callable[[Any], None] | None = None) -> int:
    if sys.platform == "linux" and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        raise FilterStudioError(
            "The window needs a display, and none is set; `design` and `apply` need none."
        )
    # Python may collect garbage on any thread, and a Qt object freed on a worker's crashes the program.
    gc.disable()
    _restore_plain_imports()
    application = QApplication(["filterstudio"])
    application.setApplicationName("Filter Studio")
    application.setStyle("Fusion")
    signal.signal(signal.SIGINT, signal.SIG_DFL)

    from filterstudio.ui.shell import crash_log
    from filterstudio.ui.shell.main_window import MainWindow

    window = MainWindow()
    crash_log.install(window.show_problem)
    window.show_to_fit()
    window.files.open_paths(files)
    if prepare:
        prepare(window)
    if window.banner.isHidden():
        window.files.offer_recovery()
    QTimer.singleShot(_PRELOAD_DELAY_MS, window.workbench.preload)
    gc.freeze()
    collector = QTimer(window, interval=_COLLECT_INTERVAL_MS)
    collector.timeout.connect(_collect)
    collector.start()

    with removed_on_signals():  # Python sees a signal when the collector's timer next runs
        status = application.exec()
    if any(thread.name == THREAD_NAME for thread in threading.enumerate()):
        os._exit(status)  # a worker is inside LAPACK, which cannot be stopped or shut down under it
    return status


def _restore_plain_imports() -> None:
    """PySide6 reads the source of each module that is imported after it, for a feature that we do not use."""
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)


def _collect() -> None:
    """Collect on the GUI thread, by the thresholds that Python would use."""
    due = [count > threshold for count, threshold in zip(gc.get_count(), gc.get_threshold(), strict=True)]
    if due[0]:
        gc.collect(2 if due[2] else 1 if due[1] else 0)
