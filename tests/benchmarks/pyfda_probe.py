"""Runs inside pyfda's environment, takes the place of its event loop, and prints its figures."""

import sys

from harness import median_ms, report_and_exit, resident_mib, since_launch_ms
from pyfda import pyfdax
from PyQt5.QtTest import QTest
from PyQt5.QtWidgets import QApplication

START_ONLY = "--start" in sys.argv
del sys.argv[1:]


def probe(*_):
    application = QApplication.instance()
    by_class = {type(widget).__name__: widget for widget in application.allWidgets()}
    QTest.qWaitForWindowExposed(by_class["pyFDA"])
    application.processEvents()
    if START_ONLY:
        report_and_exit({"start": since_launch_ms()})
    QTest.qWait(4000)
    figures = {"memory": resident_mib()}
    for name, action in (
        ("edit", by_class["Input_Specs"].butDesignFilt.click),
        ("frame", by_class["Plot_Hf"].draw),
    ):

        def redraw(action=action):
            action()
            application.processEvents()
            application.sync()

        figures[name] = median_ms(redraw, 5, lambda: QTest.qWait(200))

    def design_by_three_methods():
        methods = by_class["SelectFilter"].cmbFilterClass
        for name in ("Butter", "Cheby1", "Ellip"):
            assert methods.findData(name) >= 0
            methods.setCurrentIndex(methods.findData(name))
            by_class["Input_Specs"].butDesignFilt.click()
            application.processEvents()
            application.sync()

    figures["compare"] = median_ms(design_by_three_methods, 3, lambda: QTest.qWait(200))
    report_and_exit(figures)


QApplication.exec_ = probe
pyfdax.main()
