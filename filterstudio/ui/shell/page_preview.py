"""Shows an HTML report or an SVG drawing much as a browser would."""

import re

from PySide6.QtCore import QRectF, Qt, QUrl
from PySide6.QtGui import QImage, QPainter, QTextDocument
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QTextBrowser

# A drawing may hold one more, which clips a plot's curves.
_DRAWING = re.compile(r"(<svg\b(?:(?!</?svg\b).)*+)(<svg\b.*?</svg>)?(.*?</svg>)", re.DOTALL)
_PICTURES = re.compile(r"(?:<img [^>]*>\s*)+")
_LONG_LISTING = re.compile(r"(<pre>(?:[^<\n]*+\n){200})[^<]+")
_PAGE_WIDTH, _MOST_HEIGHT = 1000, 2000  # two plots fit across the page


class PagePreview(QTextBrowser):
    """Qt's rich text has no SVG, so each drawing is put in as a picture."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Preview of the page")
        self.setStyleSheet("QTextBrowser { background: white; color: #1c2430; }")  # paper, in either theme
        self.document().setDocumentMargin(12)
        self.pictures: list[QImage] = []

    def show_page(self, source: str) -> None:
        self.clear()
        self.pictures = []
        source = _LONG_LISTING.sub(r"\1… and more in the file", source)
        source = _DRAWING.sub(self._as_picture, source)
        self.setHtml(_PICTURES.sub(r"<p>\g<0></p>", source))  # or they would join the heading above

    def _as_picture(self, drawing: re.Match[str]) -> str:
        renderer = QSvgRenderer((drawing[1] + drawing[3]).encode())
        size, box = renderer.defaultSize(), renderer.viewBoxF()
        if size.isEmpty():
            return ""
        room = self.window().width() - 130
        scale = min(room / max(size.width(), _PAGE_WIDTH), _MOST_HEIGHT / size.height(), 1.0)
        density = 2 * self.devicePixelRatioF()
        picture = QImage(size * (scale * density), QImage.Format.Format_RGB32)
        if picture.isNull():
            return ""
        picture.fill(Qt.GlobalColor.white)
        with QPainter(picture) as painter:
            painter.scale(scale * density, scale * density)
            renderer.render(painter, QRectF(0, 0, size.width(), size.height()))
            if drawing[2]:
                curves = QSvgRenderer(
                    re.sub(
                        r' width="(\d+)" height="(\d+)"', r' viewBox="0 0 \1 \2"', drawing[2], count=1
                    ).encode()
                )
                area = curves.viewBoxF().translated(-box.topLeft())
                painter.setClipRect(area)
                curves.render(painter, area)
        picture = picture.scaled(
            picture.size() / 2,
            Qt.AspectRatioMode.IgnoreAspectRatio,
            Qt.TransformationMode.SmoothTransformation,
        )
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        name = f"drawing{len(self.pictures)}"
        self.pictures.append(picture)
        self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), picture)
        return f'<img src="{name}">'
