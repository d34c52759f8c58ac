"""A table of values as a picture."""

from functools import cache
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.ui.plotting.axes import ViewItem

# Both are safe for colour-blind eyes. The first rises steadily in lightness; the second is white at zero.
RISING = ((12, 10, 40), (60, 30, 120), (150, 45, 125), (225, 95, 70), (250, 180, 60), (252, 250, 190))
SIGNED = ((20, 80, 170), (130, 175, 225), (248, 248, 248), (240, 175, 100), (175, 85, 5))


def coloured(shares: Floats, scale: tuple[tuple[int, int, int], ...]) -> Array:
    """Values from 0 to 1 as 8-bit RGB."""
    levels = np.fmin(np.fmax(shares, 0), 1) * 255 + 0.5  # these two take a NaN for 0
    return _palette(scale).take(levels.astype(np.uint8), axis=0)


@cache
def _palette(scale: tuple[tuple[int, int, int], ...]) -> Array:
    stops = np.linspace(0, 255, len(scale))
    channels = [np.interp(np.arange(256), stops, channel) for channel in zip(*scale, strict=True)]
    return np.column_stack(channels).astype(np.uint8)


def as_image(pixels: Array) -> QImage:
    """Eight-bit (rows, columns, 1, 3 or 4)."""
    pixels = np.ascontiguousarray(pixels)
    form = {
        1: QImage.Format.Format_Grayscale8,
        3: QImage.Format.Format_RGB888,
        4: QImage.Format.Format_RGBA8888,
    }
    return QImage(
        pixels.data, pixels.shape[1], pixels.shape[0], pixels.strides[0], form[pixels.shape[2]]
    ).copy()


class PictureItem(ViewItem):
    def __init__(self, *, smooth: bool = True) -> None:
        super().__init__()
        self.image, self.area, self.smooth = QImage(), QRectF(), smooth
        self.setZValue(-60)

    def show_pixels(self, pixels: Array | None, area: QRectF) -> None:
        """The first row lies at the area's least y."""
        self.image, self.area = QImage() if pixels is None else as_image(pixels), area
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        if not self.image.isNull():
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, self.smooth)
            painter.drawImage(self.area, self.image)
