"""Small widgets that several parts of the window use."""

import html
from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QEnterEvent, QFontMetrics, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QFrame,
    QLabel,
    QSizePolicy,
    QStyledItemDelegate,
    QToolButton,
    QWidget,
)

from filterstudio.ui.widgets.theme import Theme


def label(text: str = "", role: str | None = None, *, wrap: bool = False) -> QLabel:
    """A label that never takes its text for markup."""
    widget = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    widget.setProperty("role", role)
    if wrap:
        policy = widget.sizePolicy()
        policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)  # a long word must not widen the window
        widget.setSizePolicy(policy)
    return widget


def show_text(widget: QLabel, text: str) -> None:
    """Set a label's text, and hide it when there is none."""
    widget.setText(text)
    widget.setVisible(bool(text))


def restyle(widget: QWidget, name: str, value: Any) -> None:
    """Set a property that the style sheet selects on."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        QApplication.sendEvent(widget, QEvent(QEvent.Type.StyleChange))  # or its padding stays as it was


def icon_button(theme: Theme, icon: str, tip: str) -> QToolButton:
    button = QToolButton()
    button.setProperty("icon_name", icon)
    button.setIcon(theme.icon(icon))
    button.setToolTip(tip)
    button.setAccessibleName(tip)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return button


def toggle(text: str, tip: str, *, checked: bool = False) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setToolTip(tip)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.setProperty("role", "toggle")
    button.setCheckable(True)
    button.setChecked(checked)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return button


def legend(theme: Theme, colour: str, text: str) -> QWidget:
    key = ElidedLabel(theme, colour)
    key.setText(f"━ {text}")
    key.setFixedWidth(key.fontMetrics().horizontalAdvance(key.text()) + 12)
    return key


def rule() -> QFrame:
    line = QFrame()
    line.setObjectName("rule")
    line.setFixedHeight(1)
    return line


class ElidedLabel(QWidget):
    """One line that gives way when space is short, and whose changes cost no new layout."""

    def __init__(
        self, theme: Theme, colour: str, alignment: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft
    ) -> None:
        super().__init__()
        self._theme, self._colour, self._alignment, self._text = theme, colour, alignment, ""
        self._background = ""
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)

    def fill_with(self, background: str) -> None:
        """Then a change of text does not repaint every widget that lies behind it."""
        self._background = background
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def text(self) -> str:
        return self._text

    def setText(self, text: str) -> None:
        if text != self._text:
            self._text = text
            self.setAccessibleName(text)
            self.update()

    def shown_text(self) -> str:
        return self.fontMetrics().elidedText(self._text, Qt.TextElideMode.ElideRight, self.width())

    def sizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self._background:
                painter.fillRect(self.rect(), self._theme.colour(self._background))
            painter.setPen(self._theme.colour(self._colour))
            painter.drawText(self.rect(), self._alignment | Qt.AlignmentFlag.AlignVCenter, self.shown_text())

    def enterEvent(self, event: QEnterEvent) -> None:
        self.setToolTip("" if self.shown_text() == self._text else f"<p>{html.escape(self._text)}</p>")


class _RoomyRows(QStyledItemDelegate):
    """Unlike a combo box's own delegate, this one follows the style sheet."""


class Choice(QComboBox):
    """A drop-down list of values. The wheel scrolls past it instead of changing it."""

    def __init__(self, name: str, choices: Iterable[tuple[Any, str]] = ()) -> None:
        super().__init__()
        self._choices: list[tuple[Any, str]] = []
        self._values: list[Any] = []
        self.setAccessibleName(name)
        self.setAccessibleDescription(name)  # on Linux, Qt gives the present choice for the name
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMaxVisibleItems(24)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(1)
        self.set_choices(choices)

    def set_choices(self, choices: Iterable[tuple[Any, str]]) -> None:
        choices = list(choices)
        if choices != self._choices:
            self._choices, self._values = choices, [value for value, _ in choices]
            self.clear()
            self.addItems([text for _, text in choices])

    def hug_text(self) -> None:
        """Be only as wide as the present choice, as a title is."""
        self.currentIndexChanged.connect(self._hug)
        self._hug()

    def _hug(self) -> None:
        font = self.font()
        font.setBold(True)
        widths = [QFontMetrics(font).horizontalAdvance(self.itemText(index)) for index in range(self.count())]
        self.setFixedWidth(widths[self.currentIndex()] + 26)
        self.view().setMinimumWidth(max(widths) + 20)

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()]

    def show_value(self, value: Any) -> None:
        self.setCurrentIndex(self._values.index(value) if value in self._values else -1)

    def showPopup(self) -> None:
        if not isinstance(self.itemDelegate(), _RoomyRows):
            self.setItemDelegate(_RoomyRows(self))
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()
