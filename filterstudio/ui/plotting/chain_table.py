"""The chains that a search found. A click on a title sorts them, and one on Adopt takes that chain."""

from operator import attrgetter

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QKeyEvent

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.design import summary
from filterstudio.ui.widgets.table import ADOPT, Table
from filterstudio.ui.widgets.theme import Theme

_COLUMNS = ("", *summary.CHAIN_COLUMNS)
_SORT_KEYS = {"Multiplies": "multiplies", "Memory": "memory", "Delay": "delay"}


class ChainTable(Table):
    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__("Runners-up", theme)
        self._designer, self._editor = workbench.designer, workbench.stage_editor
        self._sorted_by, self._order = "Multiplies", list[int]()
        self.setToolTip(
            "Adopt makes a chain of stages that you can edit. Multiplies are for each input sample, "
            "and memory counts samples and coefficients."
        )
        self.setSelectionBehavior(Table.SelectionBehavior.SelectRows)
        self.horizontalHeader().sectionClicked.connect(self._sort)
        self.clicked.connect(self._adopt_if_asked)

    def refresh(self) -> None:
        design = self._designer.edited_design
        found, rows = (design.chains, summary.chain_rows(design)) if design else ((), [])
        figure = attrgetter(_SORT_KEYS[self._sorted_by])
        self._order = order = sorted(range(len(found)), key=lambda index: figure(found[index]))
        titles = [f"{title} ▲" if title == self._sorted_by else title for title in _COLUMNS]
        self.show_rows(titles, len(rows), lambda row: (ADOPT, *rows[order[row]]))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentIndex().isValid():
            self._editor.adopt(self._order[self.currentIndex().row()])
        else:
            super().keyPressEvent(event)

    def _sort(self, column: int) -> None:
        self._sorted_by = _COLUMNS[column] if _COLUMNS[column] in _SORT_KEYS else "Multiplies"
        self.refresh()

    def _adopt_if_asked(self, index: QModelIndex) -> None:
        if index.column() == 0:
            self._editor.adopt(self._order[index.row()])
