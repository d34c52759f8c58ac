"""Starts Filter Studio as its command does, takes the place of its event loop, and times what a user does."""

import cmath
import itertools
import time

from harness import median_ms, report_and_exit
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from filterstudio import Spec, cli


def wait(milliseconds):
    # QTest.qWait would hold the GIL and starve the workers.
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def flush():
    QApplication.processEvents()
    QApplication.sync()


def settle(window):
    while window.workbench.busy:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    flush()


def use_spec(window, spec):
    window.workbench.document.edit_spec("benchmark", lambda _: Spec.from_dict(spec))
    settle(window)
    wait(200)


def edit_ms(window):
    """From Enter in a field to every pane painted. Each value is new, so no design is remembered."""
    bands = [
        {"edges": [0, 4800], "gain": 1, "ripple_db": 0.5},
        {"edges": [6000, 24000], "gain": 0, "attenuation_db": 70},
    ]
    use_spec(window, {"method": "elliptic", "fs": 48000, "bands": bands})
    field = window.editor.control("bands[0].edges", 1)
    edges = itertools.count(4801, 7)

    def type_an_edge():
        wait(100)
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, str(next(edges)))

    def confirm():
        QTest.keyClick(field, Qt.Key.Key_Return)
        assert window.workbench.designer.worker.busy
        settle(window)

    elapsed = median_ms(confirm, 15, type_an_edge)
    assert window.workbench.designer.design.order == 8
    return elapsed


def drag_ms(window, plot, start, place_at, frames=120):
    """The mean over a continuous drag, so that the reports made along the way are counted."""

    def pixel(point):
        return plot.to_pixel(point.real, point.imag).toPoint()

    QTest.mousePress(plot.viewport(), Qt.MouseButton.LeftButton, pos=pixel(start))
    shown = []
    began = time.perf_counter()
    for step in range(frames):
        QTest.mouseMove(plot.viewport(), pixel(place_at(cmath.exp(0.4j * step))))
        flush()
        shown.append(window.workbench.designer.frame)
    elapsed = (time.perf_counter() - began) * 1e3 / frames
    QTest.mouseRelease(plot.viewport(), Qt.MouseButton.LeftButton)
    assert len(set(shown)) == frames
    settle(window)
    return elapsed


def root_drag_ms(window, root):
    return drag_ms(window, window.response.pole_zero.plot, root, lambda turn: 0.85 * root + 0.1 * turn)


def order_20_drag_ms(window):
    bands = [
        {"edges": [0, 0.3], "gain": 1, "ripple_db": 0.1},
        {"edges": [0.31, 1], "gain": 0, "attenuation_db": 120},
    ]
    use_spec(window, {"method": "elliptic", "order": 20, "bands": bands})
    return root_drag_ms(window, max(window.workbench.designer.design.poles, key=lambda pole: pole.imag))


def long_fir_drag_ms(window):
    use_spec(
        window, {"method": "window", "window": "hamming", "response": "lowpass", "cutoff": 0.31, "taps": 301}
    )
    return root_drag_ms(window, min(window.workbench.designer.design.zeros, key=lambda zero: abs(zero - 1j)))


def compare_ms(window):
    """From a change of spec to the last row. Each spec is new."""
    edges = itertools.count(0.3, 0.001)

    def change():
        edge = next(edges)
        bands = [
            {"edges": [0, edge], "gain": 1, "ripple_db": 0.1},
            {"edges": [edge + 0.1, 1], "gain": 0, "attenuation_db": 80},
        ]
        window.workbench.document.edit_spec(
            "benchmark", lambda _: Spec.from_dict({"method": "elliptic", "bands": bands})
        )
        settle(window)

    window.tabs.setCurrentWidget(window.compare_tab)
    elapsed = median_ms(change, 5)
    assert sum(row.bits is not None for row in window.workbench.comparer.rows) >= 7
    return elapsed


def run_with(measure):
    def probe(*_):
        window = next(w for w in QApplication.topLevelWidgets() if w.windowTitle().endswith("Filter Studio"))
        assert QTest.qWaitForWindowExposed(window)
        flush()
        report_and_exit(measure(window))

    QApplication.exec = probe
    cli.main([])
