"""The Compare tab: every method that applies, in one table."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QSpinBox,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
)

from filterstudio.engine.comparison import COLUMNS, Candidate
from filterstudio.ui.plots.card import Card
from filterstudio.ui.plots.magnitude import MagnitudePane
from filterstudio.ui.plots.overlay_key import OverlayKey
from filterstudio.ui.plots.phase import GroupDelayPane
from filterstudio.ui.tabs.late_tab import LateTab
from filterstudio.ui.tabs.pane_group import PaneGroup, splitter
from filterstudio.ui.widgets import label, show_text

_KEYS = ("method", *COLUMNS)
_TIPS = {
    "memory": "Values stored between samples",
    "delay": "The mean group delay in the passbands, in samples",
    "delay_spread": "How far that delay varies",
    "margin_db": "From the nearest limit; negative past it",
    "bits": "The narrowest coefficients that meet the spec",
}


class CompareTab(LateTab):
    def _watch(self, in_sight: bool) -> None:
        self._workbench.comparer.watch(in_sight)

    def _build(self) -> None:
        self._comparer = self._workbench.comparer
        self.shown: list[Candidate] = []
        theme, designer = self._theme, self._workbench.designer
        table = self.table = QTableWidget(0, len(_KEYS) + 1)
        table.setAccessibleName("Comparison")
        for column, (key, title) in enumerate(
            zip(_KEYS, ["Method", *(own for own, _ in COLUMNS.values())], strict=True)
        ):
            table.setHorizontalHeaderItem(column, item := QTableWidgetItem(title))
            item.setToolTip(_TIPS.get(key, ""))
        table.setHorizontalHeaderItem(len(_KEYS), QTableWidgetItem(""))
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.setTabKeyNavigation(False)
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = table.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setHighlightSections(False)
        for column, widest in enumerate(
            ["Frequency sampling___", *(title for title, _ in COLUMNS.values()), ""]
        ):
            header.resizeSection(column, self.fontMetrics().horizontalAdvance(widest) + 26)
        header.setStretchLastSection(True)
        header.setSortIndicatorShown(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.fixed, self.taps = (
            QCheckBox("Hold the length at "),
            QSpinBox(minimum=3, maximum=16385, value=63, suffix=" taps"),
        )
        self.taps.setKeyboardTracking(False)
        self.taps.setAccessibleName("Length")
        self.problem = label(role="warning", wrap=True)
        card = Card("Methods", theme)
        card.readout.setText("Tick a row to draw it on every plot")
        card.add_tools(self.fixed, self.taps)
        card.body.addWidget(self.problem)
        card.body.addWidget(table)
        self.magnitude = MagnitudePane(theme, designer, self._axis, "Magnitude")
        self.magnitude.logarithmic.hide()
        plots = splitter(
            Qt.Orientation.Horizontal, {self.magnitude: 60, GroupDelayPane(theme, designer, self._axis): 40}
        )
        rows = splitter(Qt.Orientation.Vertical, {card: 44, plots: 56})
        self.panes = PaneGroup(rows, "compare")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 6, 0, 0)
        layout.addWidget(rows, 1)
        layout.addWidget(OverlayKey(theme, designer))

        for signal in (self.fixed.toggled, self.taps.valueChanged):
            signal.connect(
                lambda: self._comparer.hold_length(self.taps.value() if self.fixed.isChecked() else None)
            )
        for signal in (
            self._comparer.changed,
            header.sortIndicatorChanged,
            self._workbench.document.changed,
            theme.changed,
        ):
            signal.connect(self._fill)
        table.itemChanged.connect(self._tick, Qt.ConnectionType.DirectConnection)
        table.cellClicked.connect(self._click)
        table.cellActivated.connect(self._click)
        self._fill()

    def _tick(self, item: QTableWidgetItem) -> None:
        self._comparer.tick(self.shown[item.row()].method, item.checkState() == Qt.CheckState.Checked)

    def _click(self, row: int, column: int) -> None:
        if column == len(_KEYS) and self.shown[row].design is not None:
            self._comparer.adopt(self.shown[row].method)

    def _fill(self) -> None:
        table, header, self.shown = self.table, self.table.horizontalHeader(), list(self._comparer.rows)
        if 0 <= (column := header.sortIndicatorSection()) < len(_KEYS):
            self.shown.sort(
                key=lambda row: math.inf if (value := getattr(row, _KEYS[column])) is None else value,
                reverse=header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder,
            )
        self.shown.sort(key=lambda row: row.design is None)
        show_text(self.problem, self._comparer.problem)
        table.blockSignals(True)
        table.setRowCount(len(self.shown))
        table.clearSpans()
        for n, row in enumerate(self.shown):
            in_use = row.design is not None and row.design.spec == self._workbench.document.spec
            for column, text in enumerate(
                [*row.cells, "" if row.design is None else "In use" if in_use else "Use this"]
            ):
                if (item := table.item(n, column)) is None:
                    table.setItem(n, column, item := QTableWidgetItem())
                misses = (
                    column == _KEYS.index("margin_db")
                    and row.design is not None
                    and row.design.report.meets_spec is False
                )
                item.setText(row.problem.removeprefix("bands: ") if row.problem and column == 1 else text)
                item.setToolTip(row.problem)
                item.setForeground(
                    self._theme.colour(
                        "bad"
                        if misses
                        else "muted"
                        if row.problem
                        else "accent"
                        if text == "Use this"
                        else "text"
                    )
                )
                if column == 0:
                    state = (
                        Qt.CheckState.Checked
                        if row.method in self._comparer.ticked
                        else Qt.CheckState.Unchecked
                    )
                    item.setData(Qt.ItemDataRole.CheckStateRole, state if row.design else None)
            if row.problem:
                table.setSpan(n, 1, 1, len(_KEYS))
        table.blockSignals(False)
