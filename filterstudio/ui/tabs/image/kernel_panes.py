"""A kernel, as a heat map and as numbers."""

from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.analysis.views_2d import View2D, without_blank_border
from filterstudio.engine.core.units import format_number
from filterstudio.formats.tables.plot_table import Column, map_columns
from filterstudio.ui.plotting.colour_bar import ColourScale
from filterstudio.ui.plotting.picture_item import SIGNED, coloured
from filterstudio.ui.tabs.image.watching import SquarePane, Watching
from filterstudio.ui.widgets.table import Table
from filterstudio.ui.widgets.theme import Theme


class KernelPane(SquarePane):
    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__("Kernel", theme, workbench, smooth=False)
        self.plot.left.whole_numbers = self.plot.bottom.whole_numbers = True
        self.plot.left.set_title("Row")
        self.plot.bottom.set_title("Column")
        self.plot.hovered.connect(self._hover)
        self._kernel = np.zeros((1, 1))
        self.apply_theme()

    def show_view(self, view: View2D) -> None:
        self._kernel = kernel = without_blank_border(view.filter_2d.kernel)
        rows, columns = kernel.shape
        # The root brings out the small taps.
        top = np.abs(kernel).max()
        shares = 0.5 + np.sign(kernel) * np.sqrt(np.abs(kernel) / top) / 2
        taps = [float(f"{top * share:.2g}") for share in (-1, -0.25, 0, 0.25, 1)]
        self.colour_bar.show_scale(ColourScale.of(SIGNED, taps))
        self.show_pixels(coloured(shares, SIGNED), QRectF(-columns / 2, -rows / 2, columns, rows))
        self._size = " × ".join(map(str, view.filter_2d.shape))
        self._hover(None)

    def columns(self) -> list[Column]:
        if (view := self.workbench.views_2d.view) is None:
            return []
        rows, columns = (np.arange(count) - (count - 1) / 2 for count in view.filter_2d.kernel.shape)
        return map_columns(("Column", columns), ("Row", rows), ("Tap", view.filter_2d.kernel))

    def _hover(self, point: QPointF | None) -> None:
        area = self.item.area
        if point is None or not area.contains(point):
            self.readout.setText(getattr(self, "_size", ""))
        else:
            row, column = (
                min(int(point.y() - area.top()), len(self._kernel) - 1),
                min(int(point.x() - area.left()), self._kernel.shape[1] - 1),
            )
            self.readout.setText(format_number(self._kernel[row, column], 5))


class NumbersCard(Watching):
    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__("Kernel numbers", theme)
        self.table = Table("Kernel", theme)
        self.table.horizontalHeader().hide()
        self.table.setToolTip("Ctrl+C copies every digit")
        self.body.addWidget(self.table)
        self.watch(workbench)

    def set_blank(self, blank: bool) -> None:
        self.table.setVisible(not blank)

    def show_view(self, view: View2D) -> None:
        kernel = view.filter_2d.kernel
        self.table.exact_row = lambda n: list(map(repr, kernel[n].tolist()))
        self.table.show_rows(
            ("",) * kernel.shape[1],
            len(kernel),
            lru_cache(64)(lambda n: [f"{value:.4g}" for value in kernel[n]]),
        )
