"""A titled card, which most of the window is made of."""

from collections.abc import Callable

from PySide6.QtCore import QRect, QTimer
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout, QWidget

from filterstudio.formats.tables.plot_table import Column
from filterstudio.ui.plotting.tag import Tag
from filterstudio.ui.widgets.controls import Choice, ElidedLabel, icon_button, label
from filterstudio.ui.widgets.theme import Theme

_INSET = 14
_READABLE_MS = 50


class Readout(ElidedLabel):
    """What does not fit in the header is shown whole over the corner of the plot."""

    canvas: QWidget | None = None

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme, "muted")
        self.spilled = Tag(theme, self)
        self.fill_with("panel")
        self._next_text: Callable[[], str] | None = None
        self._rest = QTimer(self, singleShot=True, interval=_READABLE_MS)
        self._rest.timeout.connect(self._show_next)

    def follow(self, text: Callable[[], str]) -> None:
        """For a drag, in which numbers would change faster than anyone reads. The last is always shown."""
        self._next_text = text
        if not self._rest.isActive():
            self._show_next()

    def _show_next(self) -> None:
        if self._next_text is not None:
            self.setText(self._next_text())
            self._rest.start()

    def setText(self, text: str) -> None:
        self._next_text = None
        if text != self.text():
            super().setText(text)
            self._place()

    def shown_text(self) -> str:
        return super().shown_text() if self.spilled.isHidden() else ""

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place()

    def _place(self) -> None:
        canvas, spilled = self.canvas, self.spilled
        width = self.fontMetrics().horizontalAdvance(self.text())
        if canvas is None or width <= self.width() or not self.text():
            spilled.hide()
            return
        if spilled.parent() is not canvas:
            spilled.setParent(canvas)
        spilled.show_text(self.text(), QRect(_INSET, 0, canvas.width() - 2 * _INSET, canvas.height()))


class Card(QFrame):
    """A title, a live readout and a row of buttons, above some content."""

    has_numbers = True

    def __init__(self, title: str, theme: Theme) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setAccessibleName(title)
        self.name, self.theme = title, theme
        self.title = label(title, "heading")
        self.readout = Readout(theme)
        self.maximise = icon_button(theme, "maximise", f"Maximise or restore {title}")
        self.maximise.setCheckable(True)
        self._last_buttons = 1
        self._titles: Choice | None = None
        self._header = QHBoxLayout()
        self._header.setContentsMargins(8, 2, 2, 0)
        self._header.setSpacing(2)
        self._header.addWidget(self.title)
        self._header.addSpacing(6)
        self._header.addWidget(self.readout, 1)
        self._header.addWidget(self.maximise)
        self.body = QVBoxLayout(self)
        self.body.setContentsMargins(2, 2, 2, 2)
        self.body.setSpacing(0)
        self.body.addLayout(self._header)

    def offer_views(self, *names: str) -> Choice:
        """Turn the title into a choice of what the pane shows."""
        views = self._titles = Choice(f"What the {self.name} pane shows", ((name, name) for name in names))
        views.setProperty("role", "heading")
        views.setToolTip("Choose what this pane shows")
        views.hug_text()
        self._header.replaceWidget(self.title, views)
        self.title.hide()
        return views

    def move_readout_below(self) -> None:
        self._header.insertStretch(self._header.indexOf(self.readout), 1)
        row = QHBoxLayout()
        row.setContentsMargins(8, 0, 4, 2)
        row.addWidget(self.readout)
        self.body.addLayout(row)

    def add_tools(self, *widgets: QWidget) -> None:
        for widget in widgets:
            self._header.insertWidget(self._header.count() - self._last_buttons, widget)

    def offer_saving(self, canvas: QWidget) -> None:
        """Add the button that copies or saves `canvas` and `columns`."""
        self.canvas = canvas
        self.more_button = icon_button(self.theme, "more", f"Copy or save {self.name}")
        self.more_button.clicked.connect(self._open_saving_menu)
        self.add_tools(self.more_button)
        self._last_buttons = 2

    def key(self) -> list[tuple[str, QColor]]:
        """The name and the colour of each curve."""
        return []

    def columns(self) -> list[Column]:
        """The numbers behind the picture."""
        return []

    def _open_saving_menu(self) -> None:
        from filterstudio.ui.plotting.figure import Figure
        from filterstudio.ui.plotting.saving import SavingMenu

        title = self._titles.currentText() if self._titles else self.title.text()
        figure = Figure(title, self.canvas, self.key(), self.theme)
        self.more_menu = SavingMenu(figure, self.columns if self.has_numbers else None)
        self.more_menu.popup(self.more_button.mapToGlobal(self.more_button.rect().bottomLeft()))
