"""The picture before and after, a profile along a line through it, and its spectrum."""

from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter

from filterstudio.controller.workbench import Workbench
from filterstudio.formats.tables.plot_table import Column, map_columns
from filterstudio.ui.plotting.colour_bar import ColourBar, ColourScale
from filterstudio.ui.plotting.grip_plot import GRIP_PIXELS, Grip, GripPlot
from filterstudio.ui.plotting.pane import Pane
from filterstudio.ui.plotting.picture_item import RISING, PictureItem, coloured
from filterstudio.ui.tabs.image.response_panes import ACROSS, DOWN
from filterstudio.ui.widgets.controls import legend
from filterstudio.ui.widgets.theme import Theme
from filterstudio.workflows.picture_views import Tile

_SPECTRUM_DEPTH_DB = 90


class _TileItem(PictureItem):
    def __init__(self) -> None:
        super().__init__()
        self.tile: Tile | None = None
        self.visible_area = QRectF()

    def show_tile(self, tile: Tile | None) -> None:
        if tile is self.tile:
            return
        self.tile = tile
        if tile is None:
            self.show_pixels(None, QRectF())
            return
        (rows, columns), step = tile.window.area, tile.window.step
        self.show_pixels(
            tile.pixels,
            QRectF(columns.start, rows.start, tile.pixels.shape[1] * step, tile.pixels.shape[0] * step),
        )

    def paint(self, painter: QPainter, *arguments: Any) -> None:
        self.smooth = abs(painter.transform().m11()) < 2  # further in, each pixel is a square
        painter.setClipRect(self.visible_area, Qt.ClipOperation.IntersectClip)
        super().paint(painter, *arguments)


class PicturePane(Pane):
    """Shows the picture before left of `divider`, and after right of it."""

    line_moved = Signal(complex, complex)
    has_numbers = False

    def __init__(self, title: str, theme: Theme) -> None:
        super().__init__(title, theme, GripPlot(theme))
        self.plot.hide_axes(margins=(4, 2, 4, 4))
        self.box.setAspectLocked(True)
        self.box.invertY(True)
        self.before, self.after = _TileItem(), _TileItem()
        for item in (self.before, self.after):
            self.box.addItem(item, ignoreBounds=True)
        self._divider_line, self._line = self.add_curve("edge", 2.0), self.add_curve("edge", 1.5)
        self._ends = self.add_dots("edge")
        self.whole, self.divider, self.slides = QRectF(), 0.0, False
        self.line: tuple[complex, complex] | None = None
        self.plot.grip_at = self._grip_at
        self.apply_theme()

    def divide(self, x: float, *, slides: bool) -> None:
        whole = self.whole
        self.divider, self.slides = min(max(x, whole.left()), whole.right()), slides
        self.before.visible_area = QRectF(whole.topLeft(), QPointF(self.divider, whole.bottom()))
        self.after.visible_area = QRectF(QPointF(self.divider, whole.top()), whole.bottomRight())
        self._divider_line.setData(
            *(([self.divider] * 2, [whole.top(), whole.bottom()]) if slides else ([], []))
        )
        self.before.update()

    def show_line(self, line: tuple[complex, complex] | None) -> None:
        self.line, ends = line, np.array(line or [], complex)
        self._line.setData(ends.real, ends.imag)
        self._ends.show_points(ends.real, ends.imag)

    def _grip_at(self, point: QPointF) -> Grip | None:
        reach, at = GRIP_PIXELS * self.box.viewPixelSize()[0], complex(point.x(), point.y())
        if self.line is not None:
            start, end = self.line
            along = np.clip(((at - start) / (end - start or 1)).real, 0, 1)
            moves = [abs(at - tip) <= 1.5 * reach for tip in self.line]
            if any(moves) or abs(start + along * (end - start) - at) <= reach:
                return Grip(
                    Qt.CursorShape.SizeAllCursor,
                    partial(self._move_line, self.line, at, moves if any(moves) else [True, True]),
                )
        if self.slides and abs(point.x() - self.divider) <= reach:
            return Grip(Qt.CursorShape.SplitHCursor, lambda to: self.divide(to.x(), slides=True))
        return None

    def _move_line(
        self, line: tuple[complex, complex], grabbed: complex, moves: list[bool], to: QPointF
    ) -> None:
        ends = (
            tip + complex(to.x(), to.y()) - grabbed if moving else tip
            for tip, moving in zip(line, moves, strict=True)
        )
        self.line_moved.emit(
            *(
                complex(min(max(z.real, 0), self.whole.width()), min(max(z.imag, 0), self.whole.height()))
                for z in ends
            )
        )


class ProfilePane(Pane):
    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__("Line profile", theme)
        self._views = workbench.image_views
        self.before, self.after = (
            self.add_curve("before", 1.2, "Before"),
            self.add_curve("curve", 1.2, "After"),
        )
        self.add_tools(legend(theme, "muted", "Before"), legend(theme, "curve", "After"))
        self.plot.left.set_title("Brightness")
        self.plot.bottom.set_title("Along the line (pixels)")
        self._views.extra_changed.connect(self._follow)
        self.apply_theme()

    def _follow(self) -> None:
        if self._views.extra is not None and self._views.extra[0] == "profile":
            distance, before, after = self._views.extra[1]
            self.before.setData(distance, before)
            self.after.setData(distance, after)
            self.show_area(
                (0, max(distance[-1], 1)), (min(before.min(), after.min()), max(before.max(), after.max()))
            )


class PictureSpectrumPane(Pane):
    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__("Image spectrum", theme)
        self._views = workbench.image_views
        self.items = PictureItem(), PictureItem()
        self.colour_bar = ColourBar(self.plot, theme)
        for item in self.items:
            self.box.addItem(item, ignoreBounds=True)
        self.plot.hide_axes()
        self.box.setAspectLocked(True)
        self.box.invertY(True)
        self.readout.setText("Before, after")
        self.setToolTip("Of the middle of the view. DC is at each centre, and Nyquist at the sides.")
        self.box.sigResized.connect(self.reset_view)
        self._views.extra_changed.connect(self._follow)
        self.apply_theme()

    def columns(self) -> list[Column]:
        if self._views.extra is None or self._views.extra[0] != "spectra":
            return []
        before, after = self._views.extra[1]
        down, across = (2 * np.fft.fftshift(np.fft.fftfreq(count)) for count in before.shape)
        return map_columns((ACROSS, across), (DOWN, down), ("Before (dB)", before), ("After (dB)", after))

    def reset_view(self) -> None:
        self.box.setRange(QRectF(0, 0, 4.1, 2), padding=0.01)

    def _follow(self) -> None:
        if self._views.extra is not None and self._views.extra[0] == "spectra":
            spectra = self._views.extra[1]
            top = max(levels.max() for levels in spectra)
            self.colour_bar.show_scale(ColourScale.in_decibels(RISING, top, _SPECTRUM_DEPTH_DB))
            for left, item, levels in zip((0, 2.1), self.items, spectra, strict=True):
                item.show_pixels(
                    coloured(1 + (levels - top) / _SPECTRUM_DEPTH_DB, RISING), QRectF(left, 0, 2, 2)
                )
