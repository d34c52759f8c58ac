"""A plot as a figure for a document: with its title and key, as a sharp PNG or as SVG."""

from dataclasses import dataclass

from PySide6.QtCore import QBuffer, QPoint, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsView, QWidget

from filterstudio.ui.widgets.theme import Theme

_DENSITY = 2
_MARGIN = 8


@dataclass(frozen=True)
class Figure:
    title: str
    canvas: QWidget
    key: list[tuple[str, QColor]]
    theme: Theme

    def image(self) -> QImage:
        image = QImage(self._size() * _DENSITY, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_DENSITY)
        image.setDotsPerMeterX(dots := round(self.canvas.logicalDpiX() / 0.0254))
        image.setDotsPerMeterY(dots)
        with QPainter(image) as painter:
            self._paint(painter)
        return image

    def png(self) -> bytes:
        buffer = QBuffer()
        self.image().save(buffer, "PNG")  # type: ignore[call-overload]
        return bytes(buffer.data().data())

    def svg(self) -> bytes:
        buffer, generator = QBuffer(), QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # Tiny cannot clip
        generator.setOutputDevice(buffer)
        generator.setSize(self._size())
        generator.setViewBox(QRect(QPoint(), self._size()))
        generator.setResolution(self.canvas.logicalDpiX())
        generator.setTitle(self.title)
        generator.setDescription("")
        with QPainter(generator) as painter:
            self._paint(painter)
        return bytes(buffer.data().data())

    def _heading(self) -> list[tuple[QRect, str, QColor, QFont]]:
        """The title and the key, in as many lines as they need."""
        plain, bold = self.canvas.font(), self.canvas.font()
        bold.setBold(True)
        parts = [(self.title, self.theme.colour("text"), bold)]
        parts += [(f"━ {name}", colour, plain) for name, colour in self.key if len(self.key) > 1]
        placed: list[tuple[QRect, str, QColor, QFont]] = []
        at = QPoint(_MARGIN, _MARGIN)
        for text, colour, font in parts:
            size = QFontMetrics(font).size(0, text) + QSize(2 * _MARGIN, 0)
            if placed and at.x() + size.width() > self.canvas.width():
                at = QPoint(_MARGIN, at.y() + size.height())
            placed.append((QRect(at, size), text, colour, font))
            at = at + QPoint(size.width(), 0)
        return placed

    def _corner(self) -> QPoint:
        return QPoint(_MARGIN // 2, self._heading()[-1][0].bottom() + 2)

    def _size(self) -> QSize:
        return self.canvas.size() + QSize(_MARGIN, self._corner().y() + _MARGIN // 2)

    def _paint(self, painter: QPainter) -> None:
        painter.fillRect(QRect(QPoint(), self._size()), self.theme.colour("panel"))
        for place, text, colour, font in self._heading():
            painter.setPen(colour)
            painter.setFont(font)
            painter.drawText(place, Qt.AlignmentFlag.AlignLeft, text)
        if isinstance(self.canvas, QGraphicsView):
            self.canvas.render(painter, QRectF(QRect(self._corner(), self.canvas.size())), self.canvas.rect())
        else:
            self.canvas.render(painter, self._corner())
