"""Choosing an export format, with a preview of the file."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase, QGuiApplication
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QHBoxLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.core.errors import FilterStudioError, UnstableExportError
from filterstudio.engine.design.margin import can_leave_margin
from filterstudio.engine.realization.choices import CHOICES
from filterstudio.formats.exports.registry import FORMATS
from filterstudio.ui.shell.file_commands import FileCommands
from filterstudio.ui.shell.hardware_row import HardwareRow
from filterstudio.ui.shell.page_preview import PagePreview
from filterstudio.ui.widgets.controls import Choice, label, restyle, show_text
from filterstudio.ui.widgets.habits import settings
from filterstudio.ui.widgets.wording import MARGIN_TIP, for_window
from filterstudio.workflows.exporting import Exported

_PREVIEW_LETTERS = 60_000
_PAGES = (".html", ".svg")


class ExportDialog(QDialog):
    """The numbers are the filter's own, so the Realization tab shows what is exported."""

    def __init__(self, parent: QWidget, workbench: Workbench, files: FileCommands) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(820, 580)
        self._realizer, self._document, self._files = workbench.realizer, workbench.document, files
        self._designer = workbench.designer
        self._result: Exported | None = None
        is_2d = workbench.designer.design is not None and workbench.designer.design.filter_2d is not None
        offered = [format for format in FORMATS.values() if format.takes_kernels or not is_2d]
        self.format = Choice("Format", ((format.name, format.label) for format in offered))
        last = settings().value("export_format", "c")
        self.format.show_value(last if last in [format.name for format in offered] else "csv")
        self.numbers = Choice("Numbers", CHOICES["numbers"].items())
        self.numbers.show_value(self._realizer.how.preset)
        self.hardware = HardwareRow()
        self.name = QLineEdit(self._document.project.entry.name)
        self.name.setCursorPosition(0)
        self.preview = QPlainTextEdit(readOnly=True, lineWrapMode=QPlainTextEdit.LineWrapMode.NoWrap)
        self.preview.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.preview.setAccessibleName("Preview")
        self.page = PagePreview()
        self.page.hide()
        self.notes = label(wrap=True)
        self.override = QCheckBox("Export it although it is unstable")
        self.margin_button = QPushButton("Leave room for rounding")
        self.margin_button.setToolTip(MARGIN_TIP)
        self.margin_button.setAutoDefault(False)
        self.override.hide()
        self.copy_button, self.save_button, close = (
            QPushButton("&Copy"),
            QPushButton("&Save…"),
            QPushButton("Close"),
        )
        self.save_button.setProperty("role", "primary")
        self.save_button.setDefault(True)

        top, bottom, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for title, widget in (("Format", self.format), ("Numbers", self.numbers), ("Name", self.name)):
            widget.setAccessibleName(title)
            top.addWidget(label(title))
            top.addWidget(widget, 1)
        bottom.addWidget(self.override)
        bottom.addWidget(self.margin_button)
        bottom.addStretch()
        for button in (self.copy_button, self.save_button, close):
            bottom.addWidget(button)
        column.addLayout(top)
        column.addWidget(self.hardware)
        column.addWidget(self.preview, 1)
        column.addWidget(self.page, 1)
        column.addWidget(self.notes)
        column.addLayout(bottom)

        for signal in (
            self.format.activated,
            self.name.textChanged,
            self.override.toggled,
            self.hardware.changed,
            self._document.changed,
        ):
            signal.connect(self._request)
        self.format.activated.connect(self._remember_format)
        self.numbers.activated.connect(self._change_numbers)
        self._realizer.exporter.finished.connect(self._show)
        self._realizer.exporter.failed.connect(self._show_problem)
        self._realizer.searched.connect(self._show_search)
        self.margin_button.clicked.connect(self._leave_margin)
        self.copy_button.clicked.connect(self._copy)
        self.save_button.clicked.connect(self._save)
        close.clicked.connect(self.reject)
        self._request()

    def _remember_format(self) -> None:
        settings().setValue("export_format", self.format.value)

    def _change_numbers(self) -> None:
        self._document.realize(numbers=self.numbers.value)

    def _request(self) -> None:
        self._offer(None)
        is_hardware = FORMATS[self.format.value].is_hardware
        self.hardware.setVisible(is_hardware)
        try:
            hardware = self.hardware.chosen() if is_hardware else None
        except FilterStudioError as error:
            self._realizer.exporter.cancel()
            self._show_problem(error)
            return
        self._realizer.export(
            self.format.value, self.name.text(), allow_unstable=self.override.isChecked(), hardware=hardware
        )

    def _offer(self, result: Exported | None) -> None:
        self._result = result
        design = self._designer.design
        lacks_margin = result is not None and result.lacks_margin
        self.margin_button.setVisible(lacks_margin and design is not None and can_leave_margin(design))
        self.save_button.setEnabled(result is not None)
        self.copy_button.setEnabled(result is not None and isinstance(result.content, str))

    def _show(self, result: Exported) -> None:
        content = result.content
        text = content if isinstance(content, str) else f"A binary file of {len(content):,} bytes."
        self.preview.setPlainText(
            text if len(text) <= _PREVIEW_LETTERS else f"{text[:_PREVIEW_LETTERS]}\n… and more"
        )
        is_page = FORMATS[self.format.value].suffix in _PAGES
        self.preview.setVisible(not is_page)
        self.page.setVisible(is_page)
        if is_page:
            self.page.show_page(text)
        show_text(self.notes, for_window(f"{result.description}.", *result.notes))
        role = "warning" if result.notes else "muted"
        restyle(self.notes, "role", "error" if result.report.meets_spec is False else role)
        self._offer(result)

    def _show_problem(self, error: FilterStudioError) -> None:
        self.preview.clear()
        self.page.clear()
        show_text(self.notes, for_window(error))
        restyle(self.notes, "role", "error")
        self.override.setVisible(isinstance(error, UnstableExportError) or self.override.isChecked())

    def _leave_margin(self) -> None:
        self._realizer.leave_margin(self._result.how if self._result else None)

    def _show_search(self, problem: str) -> None:
        if problem:
            show_text(self.notes, problem)

    def _copy(self) -> None:
        if self._result is not None and isinstance(self._result.content, str):
            QGuiApplication.clipboard().setText(self._result.content)

    def _save(self) -> None:
        if self._result is not None and self._files.save_export(
            self._result, self.name.text(), FORMATS[self.format.value].suffix
        ):
            self.accept()
