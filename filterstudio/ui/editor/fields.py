"""Text fields that show a value of the document and write edits back to it."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QFontDatabase, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit

from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.units import nudged
from filterstudio.ui.widgets.controls import restyle
from filterstudio.ui.widgets.wording import for_window

Read = Callable[[], str]
Write = Callable[[str, object], None]  # the text, and the gesture that it is part of
_TYPING_PAUSE_MS = 300
_MOST_LINES = 8
# On Linux a text field would take these for moving and deleting, and Export and Duplicate would do nothing.
_MENU_KEYS = (Qt.Key.Key_D, Qt.Key.Key_E)


class Binding(QObject):
    """Writes after each pause in typing, all as one undo step. Text that cannot be read stays put."""

    problem_changed = Signal()

    def __init__(self, widget: "LineField | BlockField", read: Read, write: Write, live: bool) -> None:
        super().__init__(widget)
        self._widget, self._read, self._write, self._live = widget, read, write, live
        self.problem = ""
        self._typing = False
        self._unwritten = False
        self._shown = ""
        self._gesture = object()
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self.write_quietly)
        widget.installEventFilter(self)

    def typed(self) -> None:
        self._typing = self._unwritten = True
        if self._live:
            self._pause.start()

    def write_quietly(self) -> None:
        """Half-typed text is no fault yet."""
        self._try_to_write(complain=False)

    def finish(self) -> None:
        self._try_to_write(complain=True)
        self._gesture = object()
        if self._typing and not self._unwritten:
            self.refresh(force=True)

    def abandon(self) -> None:
        self._pause.stop()
        self._typing = self._unwritten = False

    def refresh(self, *, force: bool) -> None:
        text = self._read()
        # A change to this value from elsewhere replaces even what was left unreadable.
        if force or not self._typing or (self._unwritten and text != self._shown):
            if self._typing or self._unwritten:
                self.abandon()
            self._widget.show_text(text)
            self._set_problem("")
        self._shown = text

    def _try_to_write(self, *, complain: bool) -> None:
        self._pause.stop()
        if not self._unwritten:
            return
        self._unwritten = False
        try:
            self._write(self._widget.text(), self._gesture)
        except FilterStudioError as error:
            self._unwritten = True
            if complain:
                self._set_problem(for_window(error))
        else:
            self._set_problem("")

    def _set_problem(self, problem: str) -> None:
        if problem != self.problem:
            self.problem = problem
            restyle(self._widget, "invalid", bool(problem))
            self.problem_changed.emit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusOut:
            self.finish()
        elif isinstance(event, QKeyEvent):
            if event.type() == QEvent.Type.ShortcutOverride:
                if event.modifiers() == Qt.KeyboardModifier.ControlModifier and event.key() in _MENU_KEYS:
                    self.finish()
                    return True
                # Undo belongs to the document, which has every edit, and not to one field.
                undoing = any(
                    map(event.matches, (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo))
                )
                if undoing and self._unwritten:
                    self.finish()
                if undoing and self._unwritten:
                    self.refresh(force=True)
                    event.accept()
                return undoing
            if event.type() == QEvent.Type.KeyPress and event.key() == Qt.Key.Key_Escape:
                self.refresh(force=True)
        return False


class LineField(QLineEdit):
    """Enter confirms, Esc reverts, and the up and down keys step the number."""

    def __init__(
        self, name: str, read: Read, write: Write, *, live: bool = True, whole: bool = False
    ) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setAcceptDrops(False)
        self.setMinimumWidth(30)
        self._whole = whole
        self.binding = Binding(self, read, write, live)
        self.textEdited.connect(self.binding.typed)
        self.returnPressed.connect(self.binding.finish)

    def refresh(self, *, force: bool = False) -> None:
        self.binding.refresh(force=force)

    def show_text(self, text: str) -> None:
        if text != self.text():
            self.setText(text)
            if not self.hasFocus():
                self.setCursorPosition(0)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        direction = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}.get(Qt.Key(event.key()))
        if direction is None:
            super().keyPressEvent(event)
            return
        large = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        if (text := nudged(self.text(), direction * (10 if large else 1), whole=self._whole)) is not None:
            self.setText(text)
            self.binding.typed()
            self.binding.write_quietly()


class BlockField(QPlainTextEdit):
    """Several lines of numbers."""

    def __init__(self, name: str, read: Read, write: Write) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setTabChangesFocus(True)
        self.setAcceptDrops(False)
        self.setUndoRedoEnabled(False)
        self.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(self.font().pointSizeF() * 0.9)
        self.setFont(font)
        self._fit_height()
        self.textChanged.connect(self._fit_height)
        self.binding = Binding(self, read, write, live=True)
        self.textChanged.connect(self.binding.typed)

    def refresh(self, *, force: bool = False) -> None:
        self.binding.refresh(force=force)

    def text(self) -> str:
        return self.toPlainText()

    def show_text(self, text: str) -> None:
        if text != self.toPlainText():
            self.blockSignals(True)
            self.setPlainText(text)
            self.blockSignals(False)
            self._fit_height()

    def _fit_height(self) -> None:
        self.setFixedHeight(self.fontMetrics().lineSpacing() * min(self.blockCount(), _MOST_LINES) + 32)


Field = LineField | BlockField
