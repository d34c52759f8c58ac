"""One page of the manual, with its pictures fitted to the width."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer, QUrl
from PySide6.QtGui import QImage, QResizeEvent, QTextCursor, QTextDocument
from PySide6.QtWidgets import QTextBrowser

from filterstudio.bundled import manual_folder
from filterstudio.ui.manual.typesetting import typeset
from filterstudio.ui.widgets.theme import Theme

_MARGIN = 24
_RESIZE_PAUSE_MS = 100
_Kind = QTextDocument.ResourceType


class Page(QTextBrowser):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self._fitted_width = 0
        self.setAccessibleName("Page")
        self.setOpenExternalLinks(True)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # so that the width holds
        self.setStyleSheet("QTextBrowser { font-size: 11pt; }")
        self.document().setDocumentMargin(_MARGIN)
        self._pause = QTimer(self, singleShot=True, interval=_RESIZE_PAUSE_MS)
        self._pause.timeout.connect(self._redraw)
        self.sourceChanged.connect(self._finish)
        theme.changed.connect(self._redraw)

    def open(self, name: str) -> None:
        self.setSource(QUrl.fromLocalFile(manual_folder() / name))

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        # Every page and picture lies in the one folder. Qt would look in the working folder too.
        path = manual_folder() / Path(QUrl(name).path()).name
        if not path.is_file():
            return None if kind == _Kind.ImageResource.value else f"# Not found\n\n{path.name} is missing."
        if kind == _Kind.ImageResource.value:
            return self._fitted(QImage(str(path)))
        return path.read_text(encoding="utf-8")

    def _fitted(self, picture: QImage) -> QImage:
        """Scaled here, since Qt's own scaling makes small text unreadable."""
        width = min(picture.width(), self.viewport().width() - 2 * _MARGIN - 2)
        ratio = self.devicePixelRatioF()
        fitted = picture.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
        fitted.setDevicePixelRatio(ratio)
        return fitted

    def _finish(self, source: QUrl) -> None:
        self._fitted_width = self.viewport().width()
        typeset(self.document(), self._theme)
        if source.hasFragment():
            self.scrollToAnchor(source.fragment())

    def _redraw(self) -> None:
        if self.source().isEmpty():
            return
        bar = self.verticalScrollBar()
        share = bar.value() / max(bar.maximum(), 1)
        found = self.textCursor().anchor(), self.textCursor().position()
        self.document().clear()  # which forgets the pictures at their old size
        self.reload()
        self.document().size()  # which finishes the layout, and so sets the bar's range
        cursor = self.textCursor()
        cursor.setPosition(found[0])
        cursor.setPosition(found[1], QTextCursor.MoveMode.KeepAnchor)
        self.setTextCursor(cursor)
        bar.setValue(round(share * bar.maximum()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._fitted_width not in (0, self.viewport().width()):
            self._pause.start()
