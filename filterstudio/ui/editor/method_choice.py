"""The choice of a method: a search field, the groups, and each method with what it is for."""

from functools import cached_property
from typing import Any

from PySide6.QtCore import QEvent, QModelIndex, QObject, QPersistentModelIndex, QPoint, QSize, Qt, Signal
from PySide6.QtGui import QFont, QKeyEvent, QPainter
from PySide6.QtWidgets import (
    QApplication,
    QFrame,
    QGridLayout,
    QLineEdit,
    QListView,
    QListWidget,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from filterstudio.engine.methods.finding import find_methods
from filterstudio.engine.methods.method import Family, Method
from filterstudio.engine.methods.registry import METHODS
from filterstudio.ui.widgets.controls import Choice, label
from filterstudio.ui.widgets.theme import Theme

Index = QModelIndex | QPersistentModelIndex
_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)
_GROUP_STEPS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}
_PADDING = 5


class MethodChoice(Choice):
    """It holds only the present method until it is first used, since listing them all loads them all."""

    def __init__(self, theme: Theme) -> None:
        super().__init__("Method")
        self._theme = theme
        self.methods: list[Method] = []

    def list_all(self) -> None:
        if not self.methods:
            present = self.value
            self.methods = [m for family in Family for m in METHODS.values() if m.family is family]
            self.set_choices((method.name, method.label) for method in self.methods)
            self.show_value(present)

    def show_value(self, value: Any) -> None:
        if not self.methods:
            self.set_choices([(value, METHODS[value].label)])
        super().show_value(value)

    @cached_property
    def finder(self) -> "MethodFinder":
        self.list_all()
        finder = MethodFinder(self, self._theme)
        finder.chosen.connect(self._take)
        return finder

    def view(self) -> QListView:
        return self.finder.list

    def showPopup(self) -> None:
        self.list_all()
        self.finder.open_at(self.currentIndex())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.list_all()  # the arrow keys step through them
        is_shortcut = event.modifiers() & (
            Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
        )
        if event.text().isalnum() and not is_shortcut:
            self.showPopup()
            self.finder.search.insert(event.text())
        else:
            super().keyPressEvent(event)

    def _take(self, row: int) -> None:
        self.setCurrentIndex(row)
        self.activated.emit(row)


class MethodFinder(QFrame):
    """The keys stay with the search field: up and down pick a method, left and right a group."""

    chosen = Signal(int)  # a row of the choice

    def __init__(self, choice: MethodChoice, theme: Theme) -> None:
        super().__init__(choice.window(), Qt.WindowType.Popup)
        self.setObjectName("popup")  # a child of the choice would be styled as its drop-down list
        self.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)  # or a click on the choice would reopen it
        self._choice, self._methods = choice, choice.methods
        self.search = QLineEdit(
            placeholderText="Search: a name, or a word such as hum, delay or linear phase"
        )
        self.search.setAccessibleName("Search the methods")
        self.groups = QListWidget()
        self.groups.setAccessibleName("Groups of methods")
        self.groups.addItems([family.value for family in Family])
        self.groups.ensurePolished()
        self.groups.setFixedSize(
            self.groups.sizeHintForColumn(0) + 16, self.groups.sizeHintForRow(0) * (len(Family) + 2)
        )
        self.list = QListView()
        self.list.setObjectName("methods")
        self.list.setAccessibleName("Methods")
        self.list.setModel(choice.model())
        self.list.setItemDelegate(_WithSummary(self.list, theme, self._methods))
        self.list.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setMouseTracking(True)
        self._none = label("No method has those words. Try fewer, or choose a group.", "muted")
        grid = QGridLayout(self)
        grid.addWidget(self.search, 0, 0, 1, 2)
        grid.addWidget(self.groups, 1, 0, Qt.AlignmentFlag.AlignTop)
        grid.addWidget(self.list, 1, 1)
        grid.addWidget(self._none, 1, 1, Qt.AlignmentFlag.AlignCenter)
        for view in (self.groups, self.list):
            view.setFocusPolicy(Qt.FocusPolicy.NoFocus)

        self.search.textChanged.connect(self._show_found)
        self.groups.currentRowChanged.connect(self._show_group)
        self.list.entered.connect(self.list.setCurrentIndex)
        self.list.clicked.connect(self._choose)
        for widget in (self.search, self.list):
            widget.installEventFilter(self)

    def open_at(self, row: int) -> None:
        self.groups.setCurrentRow(-1)
        self.groups.setCurrentRow(list(Family).index(self._methods[row].family))
        room, metrics = self._choice.screen().availableGeometry(), self.fontMetrics()
        self.resize(QSize(metrics.horizontalAdvance("0" * 104), metrics.height() * 28).boundedTo(room.size()))
        below = self._choice.mapToGlobal(QPoint(0, self._choice.height()))
        self.move(
            max(room.left(), min(below.x(), room.right() - self.width())),
            max(room.top(), min(below.y(), room.bottom() - self.height())),
        )
        self.show()
        self.search.setFocus()
        self.list.setCurrentIndex(self.list.model().index(row, 0))

    def _show_group(self, group: int) -> None:
        if group >= 0:
            self.search.blockSignals(True)
            self.search.clear()
            self.search.blockSignals(False)
            self._show([method.name for method in self._methods if method.family is list(Family)[group]])

    def _show_found(self, text: str) -> None:
        if text.strip():
            self.groups.setCurrentRow(-1)
            self._show(find_methods(text))
        else:
            self.groups.setCurrentRow(list(Family).index(self._methods[self._choice.currentIndex()].family))

    def _show(self, names: list[str]) -> None:
        """The first of them is the one that Enter takes."""
        listed = [method.name for method in self._methods]
        for row, name in enumerate(listed):
            self.list.setRowHidden(row, name not in names)
        self.list.setCurrentIndex(self.list.model().index(listed.index(names[0]) if names else -1, 0))
        self._none.setVisible(not names)

    def _choose(self, index: QModelIndex) -> None:
        if index.isValid():
            self.hide()
            self.chosen.emit(index.row())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        key = Qt.Key(event.key())
        if key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._choose(self.list.currentIndex())
        elif key in _LIST_KEYS and watched is self.search:
            QApplication.sendEvent(self.list, event)
        elif key in _GROUP_STEPS and not self.search.text():
            self.groups.setCurrentRow((self.groups.currentRow() + _GROUP_STEPS[key]) % len(Family))
        else:
            return False
        return True


class _WithSummary(QStyledItemDelegate):
    def __init__(self, parent: QListView, theme: Theme, methods: list[Method]) -> None:
        super().__init__(parent)
        self._view, self._theme, self._methods = parent, theme, methods

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(1, 2 * self._view.fontMetrics().height() + 2 * _PADDING)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        method, metrics, bold = self._methods[index.row()], self._view.fontMetrics(), QFont(self._view.font())
        bold.setWeight(QFont.Weight.DemiBold)
        box = option.rect.adjusted(2 * _PADDING, _PADDING, -_PADDING, -_PADDING)
        summary = metrics.elidedText(method.summary, Qt.TextElideMode.ElideRight, box.width())
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, self._theme.colour("accent_soft"))
        painter.setPen(self._theme.colour("muted"))
        painter.drawText(box, Qt.AlignmentFlag.AlignBottom, summary)
        painter.drawText(box, Qt.AlignmentFlag.AlignRight, method.family.value)
        painter.setPen(self._theme.colour("text"))
        painter.setFont(bold)
        painter.drawText(box, Qt.AlignmentFlag.AlignTop, method.label)
        painter.restore()
