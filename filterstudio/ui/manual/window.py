"""The manual's window: the contents, a search, and the page."""

import re

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QKeySequence, QShortcut, QTextCursor
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from filterstudio.bundled import manual_folder
from filterstudio.ui.manual.page import Page
from filterstudio.ui.widgets.controls import label
from filterstudio.ui.widgets.theme import Theme

FRONT_PAGE = "index.md"
_LISTED_PAGE = re.compile(r"^\| \[([^\]]+)\]\(([\w-]+\.md)\)", re.MULTILINE)
_FILE = Qt.ItemDataRole.UserRole
_CONTENTS_DIGITS = 30


class ManualWindow(QWidget):
    def __init__(self, parent: QWidget, theme: Theme) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Manual - Filter Studio")
        self.resize(self.screen().availableSize().boundedTo(QSize(1180, 860)))
        self.page = Page(theme)
        self.back, self.forward = QPushButton("Back"), QPushButton("Forward")
        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the manual")
        self.search.setToolTip("Lists the pages that hold these words. Enter goes to the next place.")
        self.nothing = label("No page holds that.", "muted")
        self.nothing.hide()
        self.contents = QListWidget()
        self.contents.setAccessibleName("Contents")
        self.contents.setStyleSheet("QListWidget::item { padding: 3px; }")
        self.contents.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * _CONTENTS_DIGITS))
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for title, name in (("Front page", FRONT_PAGE), *_LISTED_PAGE.findall(_text_of(FRONT_PAGE))):
            QListWidgetItem(title, self.contents).setData(_FILE, name)
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        buttons, side, row = QHBoxLayout(), QVBoxLayout(), QHBoxLayout(self)
        buttons.addWidget(self.back)
        buttons.addWidget(self.forward)
        side.addLayout(buttons)
        for widget in (self.search, self.nothing, self.contents):
            side.addWidget(widget)
        row.addLayout(side)
        row.addWidget(self.page, 1)

    def _connect(self) -> None:
        keys = QKeySequence.StandardKey
        self.back.clicked.connect(self.page.backward)
        self.forward.clicked.connect(self.page.forward)
        self.page.backwardAvailable.connect(self.back.setEnabled)
        self.page.forwardAvailable.connect(self.forward.setEnabled)
        self.page.sourceChanged.connect(self._mark_page)
        self.contents.currentItemChanged.connect(self._open_item)
        self.search.textChanged.connect(self._narrow)
        self.search.returnPressed.connect(self._find_next)
        QShortcut(QKeySequence(keys.Find), self).activated.connect(self.search.setFocus)
        QShortcut(QKeySequence(keys.Close), self).activated.connect(self.close)

    def _items(self) -> list[QListWidgetItem]:
        return [self.contents.item(row) for row in range(self.contents.count())]

    def _mark_page(self, source: QUrl) -> None:
        names = [item.data(_FILE) for item in self._items()]
        self.contents.blockSignals(True)
        self.contents.setCurrentRow(names.index(source.fileName()) if source.fileName() in names else -1)
        self.contents.blockSignals(False)

    def _open_item(self, item: QListWidgetItem | None) -> None:
        if item is not None:
            self.page.open(item.data(_FILE))
            self.page.find(self.search.text().strip())

    def _narrow(self) -> None:
        words = self.search.text().strip().casefold()
        for item in self._items():
            item.setHidden(words not in " ".join(_text_of(item.data(_FILE)).casefold().split()))
        self.nothing.setVisible(all(item.isHidden() for item in self._items()))

    def _find_next(self) -> None:
        """On this page, and then on the next that is listed."""
        words = self.search.text().strip()
        rows = [row for row, item in enumerate(self._items()) if not item.isHidden()]
        if not words or not rows or self.page.find(words):
            return
        later = [row for row in rows if row > self.contents.currentRow()]
        self.contents.setCurrentRow((later or rows)[0])
        self.page.moveCursor(QTextCursor.MoveOperation.Start)
        self.page.find(words)


def _text_of(name: str) -> str:
    path = manual_folder() / name
    return path.read_text(encoding="utf-8") if path.is_file() else ""


def show_manual(parent: QWidget, theme: Theme) -> None:
    """There is one window, which keeps its place while it is closed."""
    window = parent.findChild(ManualWindow) or ManualWindow(parent, theme)
    window.show()
    window.raise_()
    window.activateWindow()
    if window.page.source().isEmpty():  # only now is the width known, to which the pictures are fitted
        window.page.open(FRONT_PAGE)
        window.page.setFocus()
