"""A table whose cells are made on demand, so that a million rows cost nothing."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QEvent, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QTableView

from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.ui.widgets.theme import Theme

Index = QModelIndex | QPersistentModelIndex
ADOPT = "Adopt"
_TONES = {ADOPT: "accent", "Meets": "good", "Misses": "bad", "Unstable": "bad"}
_ROOT = QModelIndex()
_ROWS_MEASURED = 24  # for the widths of the columns
_PLAIN = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable


class _Model(QAbstractTableModel):
    def __init__(self, theme: Theme, parent: QTableView) -> None:
        super().__init__(parent)
        self._theme = theme
        self.columns: Sequence[str] = ()
        self.count = 0
        self.row: Callable[[int], Sequence[str]] = lambda _: ()
        self.editable: Sequence[int] = ()
        self.write: Callable[[int, int, str], None] = lambda *_: None

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _PLAIN | Qt.ItemFlag.ItemIsEditable if index.column() in self.editable else _PLAIN

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        if value != self.data(index):
            self.write(index.row(), index.column(), value)
        return True

    def rowCount(self, parent: Index = _ROOT) -> int:
        return self.count

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.columns)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> str | QColor | None:
        if role in (0, 2):  # shown, and edited
            return self.row(index.row())[index.column()]
        if role == 9:  # the foreground; plain numbers, since this is called for every role of every cell
            tone = _TONES.get(self.row(index.row())[index.column()])
            return self._theme.colour(tone) if tone else None
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        return self.columns[section] if role == 0 and orientation == Qt.Orientation.Horizontal else None


class Table(QTableView):
    """Ctrl+C copies the selected cells, or all of them, as tab-separated text."""

    def __init__(self, name: str, theme: Theme) -> None:
        super().__init__()
        self._model = _Model(theme, self)
        self.exact_row: Callable[[int], Sequence[str]] | None = None  # for copying, if the cells are rounded
        self._first_rows: list[tuple[str, ...]] = []
        self._measured: dict[int, tuple[str, ...]] = {}  # the texts that each column's width is for
        self._widths: dict[int, int] = {}
        self.setModel(self._model)
        self.setAccessibleName(name)
        self._theme = theme
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setMinimumHeight(40)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setStretchLastSection(True)

    def allow_edits(
        self,
        columns: Sequence[int],
        write: Callable[[int, int, str], None],
        complain: Callable[[FilterStudioError], None],
    ) -> None:
        def attempt(row: int, column: int, text: str) -> None:
            try:
                write(row, column, text)
            except FilterStudioError as error:
                complain(error)

        self._model.editable, self._model.write = columns, attempt

    def show_rows(self, columns: Sequence[str], count: int, row: Callable[[int], Sequence[str]]) -> None:
        model, before = self._model, self._first_rows
        self._first_rows = [tuple(row(index)) for index in range(min(count, _ROWS_MEASURED))]
        # A reset or a new column width costs two more rounds of painting.
        same_shape = (model.columns, model.count) == (columns, count)
        if same_shape:
            model.row = row
            self._repaint_changes(before)
        else:
            model.beginResetModel()
            model.columns, model.count, model.row = columns, count, row
            model.endResetModel()
        sample, metrics = [columns, *self._first_rows, *map(row, range(count)[-1:])], self.fontMetrics()
        for index, texts in enumerate(zip(*sample, strict=True)):
            if same_shape and texts == self._measured[index]:
                continue
            self._measured[index] = texts
            width = self._widths[index] = max(map(metrics.horizontalAdvance, texts)) + 20
            is_stretched = index == len(columns) - 1 and width <= self.columnWidth(index)
            if not same_shape or not (is_stretched or -6 <= self.columnWidth(index) - width <= 24):
                self.setColumnWidth(index, width)

    @property
    def wanted_width(self) -> int:
        return sum(self._widths[index] for index in range(len(self._model.columns)))

    def _repaint_changes(self, before: list[tuple[str, ...]]) -> None:
        if self._model.count > _ROWS_MEASURED:
            self.viewport().update()
            return
        for row, (old, new) in enumerate(zip(before, self._first_rows, strict=True)):
            for column in range(len(new)):
                if old[column] != new[column]:
                    self.update(self._model.index(row, column))

    def rows(self) -> list[Sequence[str]]:
        return [self._model.row(index) for index in range(self._model.count)]

    def paintEvent(self, event: QPaintEvent) -> None:
        """It fills its own background, so that a new cell does not repaint every widget behind it."""
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), self._theme.colour("panel"))
        super().paintEvent(event)

    def event(self, event: QEvent) -> bool:
        """F2 edits a cell here, and renames the filter everywhere else."""
        if (
            event.type() == QEvent.Type.ShortcutOverride
            and isinstance(event, QKeyEvent)
            and event.key() == Qt.Key.Key_F2
            and self._model.editable
        ):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        row_at = self.exact_row or self._model.row
        rows = [] if self.selectionModel().hasSelection() else list(map(row_at, range(self._model.count)))
        selection = self.selectionModel().selection()
        for part in (selection.at(index) for index in range(selection.count())):
            rows += [row_at(n)[part.left() : part.right() + 1] for n in range(part.top(), part.bottom() + 1)]
        QGuiApplication.clipboard().setText("\n".join("\t".join(row) for row in rows))
