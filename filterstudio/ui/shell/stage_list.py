"""The selected filter's stages, with the rate and the headroom after each."""

from fractions import Fraction
from functools import partial

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QMenu,
    QToolButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.core.errors import StageError
from filterstudio.engine.design.chains import Path
from filterstudio.engine.design.editing import stages
from filterstudio.engine.design.editing.new_stages import new_stages_for
from filterstudio.engine.design.editing.trimming import NOTABLE_DB
from filterstudio.engine.design.summary import headroom_words, rate_words
from filterstudio.ui.shell.row_drag import Drop, RowDrag
from filterstudio.ui.widgets.controls import icon_button, label, toggle
from filterstudio.ui.widgets.theme import Theme

_NAME, _RATE, _HEADROOM = range(3)
_MOST_ROWS = 8
_Flag, _Check = Qt.ItemFlag, Qt.CheckState


class AddStageMenu(QMenu):
    def __init__(self, workbench: Workbench, parent: QWidget) -> None:
        super().__init__("&Add a stage", parent)
        self._workbench = workbench
        self.aboutToShow.connect(self._fill)

    def _fill(self) -> None:
        self.clear()
        for new in new_stages_for(self._workbench.document.whole).values():
            self.addAction(new.label, partial(self._workbench.stage_editor.add, new))


def add_stage_button(theme: Theme, workbench: Workbench) -> QToolButton:
    button = icon_button(theme, "add-stage", "Add a stage to this filter")
    button.setMenu(AddStageMenu(workbench, button))
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return button


class StageList(QWidget):
    """It is hidden while the filter has no stages."""

    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__()
        self._theme, self._editor = theme, workbench.stage_editor
        self._document, self._designer = workbench.document, workbench.designer
        self.items: dict[Path, QTreeWidgetItem] = {}
        self.tree = _tree()
        self.trim_button = toggle("Trim", "Lower the gain until a full-scale tone clips after no stage")
        self.trim_button.setCheckable(False)
        self.solo_button = toggle("Solo", "Run this stage without those beside it")
        self.add_button = add_stage_button(theme, workbench)
        self.duplicate_button = icon_button(theme, "duplicate", "Duplicate this stage")
        self.remove_button = icon_button(theme, "remove", "Remove this stage")
        header = QHBoxLayout()
        header.setSpacing(0)
        header.addWidget(label("Stages", "heading"), 1)
        for button in (
            self.trim_button,
            self.solo_button,
            self.add_button,
            self.duplicate_button,
            self.remove_button,
        ):
            header.addWidget(button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(10, 0, 10, 6)
        layout.setSpacing(0)
        layout.addLayout(header)
        layout.addWidget(self.tree)

        self.trim_button.clicked.connect(lambda: workbench.operations.run("trim"))
        self.solo_button.clicked.connect(lambda: self._editor.toggle("solo"))
        self.duplicate_button.clicked.connect(self._editor.duplicate)
        self.remove_button.clicked.connect(self._editor.remove)
        self.tree.currentItemChanged.connect(self._select)
        self.tree.itemChanged.connect(self._edited)
        self.tree.itemDoubleClicked.connect(self.rename)
        self.drag = RowDrag(self.tree, self._drop_at)
        for signal in (
            self._document.changed,
            self._designer.state_changed,
            theme.changed,
        ):
            signal.connect(self._refresh)
        self._editor.levels_changed.connect(self._show_headroom)
        self._refresh()

    def rename(self) -> None:
        if self._document.stage:
            self.tree.editItem(self.items[self._document.stage], _NAME)

    def _path_of(self, item: QTreeWidgetItem | None) -> Path | None:
        return next((path for path, known in self.items.items() if known is item), None)

    def _select(self, item: QTreeWidgetItem | None) -> None:
        if (path := self._path_of(item)) is not None:
            self._document.select_stage(path)

    def _edited(self, item: QTreeWidgetItem) -> None:
        if not (path := self._path_of(item)):
            return
        bypass = item.checkState(_NAME) != _Check.Checked
        if bypass != stages.stage_at(self._document.whole, path).bypass:
            self._editor.set_options("bypass stage", path, bypass=bypass)
        else:
            self._editor.rename(path, item.text(_NAME))
        self._refresh()

    def _drop_at(self, point: QPoint) -> Drop | None:
        """Between two rows. Just under a chain or a sum is the first place inside it."""
        source, whole = self._document.stage, self._document.whole
        path = self._path_of(self.tree.itemAt(QPoint(self.tree.columnWidth(_NAME) - 1, max(point.y(), 0))))
        row = self.tree.visualItemRect(self.items[list(self.items)[-1] if path is None else path])
        target: Path
        if path is None:
            target, y = (len(whole.stages),), row.bottom()
        elif path and point.y() < row.center().y():
            target, y = path, row.top()
        elif stages.spec_at(whole, path).stages:
            target, y = (*path, 0), row.bottom()
        else:
            target, y = (*path[:-1], path[-1] + 1), row.bottom()
        left = self.tree.indentation() * len(target)
        mark = QRect(
            left, min(y, self.tree.viewport().height() - 3) - 1, self.tree.viewport().width() - left, 3
        )
        return Drop(mark, partial(self._editor.move, source, target)) if source else None

    def _refresh(self) -> None:
        whole, selected = self._document.whole, self._editor.selected
        self.setVisible(bool(whole.stages))
        if not whole.stages:
            return
        self.tree.blockSignals(True)
        if list(self.items) != (paths := [(), *stages.paths_in(whole)]):
            self._rebuild(paths)
        for path, item in self.items.items():
            self._show_row(path, item)
        if self.tree.currentItem() is not self.items[self._document.stage]:
            self.tree.setCurrentItem(self.items[self._document.stage])
        self.tree.blockSignals(False)
        factors = (stage.up * stage.down for stage in map(partial(stages.stage_at, whole), paths[1:]))
        self.tree.setColumnHidden(_RATE, max(factors) == 1 and not whole.names_an_output_rate)
        self.tree.setColumnHidden(_HEADROOM, whole.is_2d)
        self.tree.setHeaderHidden(whole.is_2d)
        self._fit_height()
        self._show_headroom()
        self.solo_button.setChecked(selected is not None and selected.solo)
        for button in (self.solo_button, self.duplicate_button):
            button.setEnabled(selected is not None)
        self.remove_button.setEnabled(self._editor.can_remove)

    def _rebuild(self, paths: list[Path]) -> None:
        self.items = {}
        self.tree.clear()
        for path in paths:
            item = self.items[path] = QTreeWidgetItem(self.items[path[:-1]] if path else self.tree)
            if path:
                item.setFlags(item.flags() | _Flag.ItemIsEditable)
            for column in (_RATE, _HEADROOM):
                item.setTextAlignment(column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.tree.expandAll()

    def _fit_height(self) -> None:
        self.tree.ensurePolished()
        header = 0 if self.tree.isHeaderHidden() else self.tree.header().sizeHint().height()
        self.tree.setFixedHeight(header + self.tree.sizeHintForRow(0) * min(len(self.items), _MOST_ROWS) + 6)

    def _show_row(self, path: Path, item: QTreeWidgetItem) -> None:
        whole, error = self._document.whole, self._designer.error
        runs = stages.runs_at(whole, path)
        if path:
            item.setText(_NAME, stages.name_at(whole, path))
            item.setCheckState(
                _NAME, _Check.Unchecked if stages.stage_at(whole, path).bypass else _Check.Checked
            )
            item.setText(_RATE, rate_words(whole, stages.rate_leaving(whole, path)) if runs else "")
        else:
            item.setText(_NAME, f"Whole {whole.definition.label.lower()}")
            item.setText(_RATE, f"{rate_words(whole, Fraction(1))} in")
        is_faulty = isinstance(error, StageError) and error.path == path
        item.setForeground(_NAME, self._theme.colour("bad" if is_faulty else "text" if runs else "faint"))
        item.setForeground(_RATE, self._theme.colour("muted"))

    def _show_headroom(self) -> None:
        self.tree.blockSignals(True)
        for path, item in self.items.items():
            level = self._editor.levels.get(path)
            item.setText(_HEADROOM, "" if level is None else headroom_words(level))
            item.setForeground(
                _HEADROOM, self._theme.colour("warn" if (level or 0) >= NOTABLE_DB else "muted")
            )
        self.tree.blockSignals(False)
        self.trim_button.setVisible(self._editor.can_trim)


def _tree() -> QTreeWidget:
    tree = QTreeWidget()
    tree.setAccessibleName("Stages")
    tree.setToolTip("Drag a stage to move it. Untick it to bypass it. Double-click to rename it.")
    tree.setHeaderLabels(["", "Rate out", "Headroom"])
    tree.headerItem().setToolTip(
        _HEADROOM, "How far a full-scale tone stays below full scale after each stage"
    )
    tree.setRootIsDecorated(False)
    tree.setItemsExpandable(False)
    tree.setUniformRowHeights(True)
    tree.setIndentation(10)
    tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)
    tree.setEditTriggers(QTreeWidget.EditTrigger.NoEditTriggers)
    tree.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    header = tree.header()
    header.setStretchLastSection(False)
    header.setSectionsMovable(False)
    header.setDefaultAlignment(Qt.AlignmentFlag.AlignRight)
    header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    header.setSectionResizeMode(_NAME, QHeaderView.ResizeMode.Stretch)
    return tree
