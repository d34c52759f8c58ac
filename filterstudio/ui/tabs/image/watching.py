"""What the views of a 2-D filter have in common."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QHideEvent, QShowEvent

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.analysis.views_2d import View2D
from filterstudio.ui.plotting.card import Card
from filterstudio.ui.plotting.colour_bar import ColourBar
from filterstudio.ui.plotting.grip_plot import GripPlot
from filterstudio.ui.plotting.pane import Pane
from filterstudio.ui.plotting.picture_item import PictureItem
from filterstudio.ui.widgets.theme import Theme


class Watching(Card):
    """A card that shows the plane's view, which is computed only while such a card is in sight."""

    def watch(self, workbench: Workbench) -> None:
        self.workbench = workbench
        workbench.views_2d.changed.connect(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self.workbench.views_2d.watch(id(self), True)
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.workbench.views_2d.watch(id(self), False)

    def refresh(self) -> None:
        view = self.workbench.views_2d.view
        if self.isVisible():
            self.set_blank(view is None)
            if view is not None:
                self.show_view(view)

    def set_blank(self, blank: bool) -> None:
        if isinstance(self, Pane):
            self.box.childGroup.setVisible(not blank)

    def show_view(self, view: View2D) -> None:
        raise NotImplementedError


class SquarePane(Watching, Pane):
    def __init__(self, title: str, theme: Theme, workbench: Workbench, *, smooth: bool) -> None:
        Pane.__init__(self, title, theme, GripPlot(theme))
        self.item = PictureItem(smooth=smooth)
        self.box.addItem(self.item, ignoreBounds=True)
        self.colour_bar = ColourBar(self.plot, theme)
        self.box.setAspectLocked(True)
        self.box.invertY(True)
        self.plot.grid.hide()
        self.box.sigResized.connect(self.reset_view)
        self.watch(workbench)

    def set_blank(self, blank: bool) -> None:
        super().set_blank(blank)
        self.colour_bar.setVisible(not blank)

    def reset_view(self) -> None:
        if not self.item.area.isEmpty():
            self.box.setRange(self.item.area, padding=0)

    def show_pixels(self, pixels: np.ndarray, area: QRectF) -> None:
        moved = area != self.item.area
        self.item.show_pixels(pixels, area)
        if moved:
            self.reset_view()
