"""The Image tab: before and after, side by side."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtWidgets import QCheckBox

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.arrays import Array
from filterstudio.ui.plots.pane import Pane
from filterstudio.ui.tabs.media_tab import MediaTab
from filterstudio.ui.tabs.pane_group import PaneGroup, splitter
from filterstudio.ui.theme import Theme


class ImagePane(Pane):
    def __init__(self, title: str, theme: Theme) -> None:
        super().__init__(title, theme)
        self.plot.getPlotItem().hideAxis("left")
        self.plot.getPlotItem().hideAxis("bottom")
        self.plot.getPlotItem().layout.setContentsMargins(4, 4, 4, 4)
        self.plot.grid.hide()
        self.box.setAspectLocked(True)
        self.box.invertY(True)
        self.item = pg.ImageItem(axisOrder="row-major", autoDownsample=True)
        self.box.addItem(self.item, ignoreBounds=True)
        self.pixels: Array | None = None
        self.apply_theme()

    def show_pixels(self, pixels: Array | None) -> None:
        if pixels is not self.pixels:
            self.pixels = pixels
            self.item.setVisible(pixels is not None)
            if pixels is not None:
                self.item.setImage(pixels, levels=(0, 255))


class ImageTab(MediaTab):
    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        invitation = "Drop a PNG, JPEG, TIFF, BMP or WebP file anywhere in this window."
        super().__init__(theme, workbench.designer, workbench.image, "an image", invitation)
        self._image = workbench.image
        self._zoomed = False
        self.mid_grey = QCheckBox("Add mid-grey")
        self.mid_grey.setToolTip("A high-pass result swings around zero; mid-grey keeps its negative half.")
        self.mid_grey.clicked.connect(self._image.set_mid_grey)
        self.controls.addWidget(self.mid_grey)
        self.before, self.after = ImagePane("Before", theme), ImagePane("After", theme)
        for pane, other in ((self.before, self.after), (self.after, self.before)):
            pane.box.sigRangeChangedManually.connect(lambda _, a=pane, b=other: self._follow_zoom(a, b))
            pane.box.sigResized.connect(self._keep_fitted)
            pane.plot.double_clicked.connect(self._fit)
        columns = splitter(Qt.Orientation.Horizontal, {self.before: 1, self.after: 1})
        self.panes = PaneGroup(columns)
        self.content.addWidget(columns, 1)

    def show_source(self) -> None:
        self._fit()

    def show_preview(self) -> None:
        preview, design = self._image.preview, self._designer.design
        self.before.show_pixels(preview.before if preview else None)
        self.after.show_pixels(preview.after if preview else None)
        how = "centred" if design and design.filter.is_fir else "forward and back, for zero phase"
        self.after.readout.setText(f"Rows and columns, {how}")

    def _fit(self) -> None:
        self._zoomed = False
        self._keep_fitted()

    def _keep_fitted(self) -> None:
        if not self._zoomed and self._image.source is not None:
            rows, columns, _ = self._image.source.colour.shape
            for pane in (self.before, self.after):
                pane.box.setRange(QRectF(0, 0, columns, rows), padding=0)

    def _follow_zoom(self, leader: ImagePane, follower: ImagePane) -> None:
        self._zoomed = True
        follower.box.setRange(leader.box.viewRect(), padding=0)
