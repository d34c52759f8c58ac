"""The project's filters, one of which is being edited."""

from functools import partial

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QListWidgetItem, QToolButton, QVBoxLayout, QWidget

from filterstudio.controller.workbench import Workbench
from filterstudio.ui.shell.job_menu import JobMenu
from filterstudio.ui.shell.row_drag import Drop, RowDrag
from filterstudio.ui.shell.stage_list import add_stage_button
from filterstudio.ui.widgets.controls import icon_button, label
from filterstudio.ui.widgets.theme import Theme

_FEWEST_ROWS = 5  # that the list grows to before it scrolls, however small the window


class FilterList(QWidget):
    job_chosen = Signal(object)

    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__()
        document = self._document = workbench.document
        self.list = QListWidget()
        self.list.setAccessibleName("Filters")
        self.list.setToolTip(
            "Double-click a filter to rename it. Tick it to draw it over the others. "
            "Drag it onto another to chain them."
        )
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.add_button = icon_button(theme, "add", "New filter")
        self.job_button = QToolButton()
        self.job_button.setText("Start a job…")
        self.job_button.setToolTip("A new filter to remove hum, smooth, equalise, convert the rate and so on")
        self.job_button.setProperty("role", "toggle")
        self.job_button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.job_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.job_button.setMenu(JobMenu(self.job_chosen.emit, self.job_button))
        self._room = 0
        self.add_stage_button = add_stage_button(theme, workbench)
        self._stage_editor = workbench.stage_editor
        self.duplicate_button = icon_button(theme, "duplicate", "Duplicate this filter")
        self.remove_button = icon_button(theme, "remove", "Remove this filter")
        header = QHBoxLayout()
        header.setSpacing(0)
        header.addWidget(label("Filters", "heading"))
        header.addSpacing(8)
        header.addWidget(self.job_button)
        header.addStretch()
        for button in (self.add_stage_button, self.add_button, self.duplicate_button, self.remove_button):
            header.addWidget(button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(10, 6, 10, 6)
        layout.setSpacing(3)
        layout.addLayout(header)
        layout.addWidget(self.list)
        self._hint = label("Tick a filter to draw it over the others", "muted")
        layout.addWidget(self._hint)

        self.add_button.clicked.connect(workbench.add_filter)
        self.duplicate_button.clicked.connect(self.duplicate)
        self.remove_button.clicked.connect(document.remove)
        self.list.currentRowChanged.connect(document.select)
        self.list.itemChanged.connect(self._edited)
        self.drag = RowDrag(self.list, self._drop_at)
        document.changed.connect(self._refresh)
        self._refresh()

    def duplicate(self) -> None:
        self._document.add(self._document.project.entry)

    def rename(self) -> None:
        self.list.editItem(self.list.currentItem())

    def set_room(self, height: int) -> None:
        """The list grows with its filters up to this height."""
        self._room = height
        self._fit_rows()

    def _fit_rows(self) -> None:
        self.list.ensurePolished()
        row = self.list.sizeHintForRow(0)
        self.list.setFixedHeight(row * min(self.list.count(), max(self._room // row, _FEWEST_ROWS)) + 2)

    def _drop_at(self, point: QPoint) -> Drop | None:
        source, target = self._document.project.active, self.list.indexAt(point)
        if not target.isValid() or target.row() == source:
            return None
        return Drop(
            self.list.visualRect(target), partial(self._stage_editor.move_filter_into, source, target.row())
        )

    def _edited(self, item: QListWidgetItem) -> None:
        row, ticked = self.list.row(item), item.checkState() == Qt.CheckState.Checked
        if ticked != self._document.project.entries[row].overlaid:
            self._document.overlay(row, ticked)
        else:
            self._document.rename(item.text())
        self._refresh()

    def _refresh(self) -> None:
        project = self._document.project
        self.list.blockSignals(True)
        count = self.list.count()
        while self.list.count() > len(project.entries):
            self.list.takeItem(self.list.count() - 1)
        for row, entry in enumerate(project.entries):
            if row == self.list.count():
                item = QListWidgetItem(self.list)
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            self.list.item(row).setText(entry.name)
            self.list.item(row).setCheckState(
                Qt.CheckState.Checked if entry.overlaid else Qt.CheckState.Unchecked
            )
        self.list.setCurrentRow(project.active)
        self.list.blockSignals(False)
        if self.list.count() != count:
            self._fit_rows()
        self._hint.setVisible(len(project.entries) > 1)
        self.add_stage_button.setVisible(not self._document.whole.stages)  # the stages have their own
        self.remove_button.setEnabled(len(project.entries) > 1)
