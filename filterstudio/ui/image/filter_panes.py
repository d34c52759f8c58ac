"""The views of a 2-D filter: its response as a map and as cuts, and its kernel."""

import math
from functools import lru_cache, partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QHideEvent, QShowEvent

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.analysis.plane_views import CUT_DEGREES, PlaneView
from filterstudio.engine.arrays import decibels
from filterstudio.engine.editing import dragging
from filterstudio.engine.kernels.lifting import Lift
from filterstudio.engine.regions import Regions
from filterstudio.engine.spec import Spec
from filterstudio.engine.units import format_number
from filterstudio.formats.plot_table import Column, map_columns
from filterstudio.ui.plots.card import Card
from filterstudio.ui.plots.grip_plot import GRIP_PIXELS, Grip, GripPlot
from filterstudio.ui.plots.mask_editing import spec_grip, tag_with_size
from filterstudio.ui.plots.pane import Pane
from filterstudio.ui.plots.picture_item import RISING, SIGNED, PictureItem, coloured
from filterstudio.ui.table import Table
from filterstudio.ui.theme import Theme
from filterstudio.ui.widgets import legend, toggle

ACROSS, DOWN = "Horizontal (× Nyquist)", "Vertical (× Nyquist)"
_DEPTH_DB = 80
_CUT_COLOURS = ("curve", "second", "good")


def gain_columns(view: PlaneView | None) -> list[Column]:
    if view is None:
        return []
    axis = np.linspace(-1, 1, len(view.magnitude))
    return map_columns((ACROSS, axis), (DOWN, axis), ("Gain", view.magnitude))


class Watching(Card):
    """A card that shows the plane's view, which is computed only while such a card is in sight."""

    def watch(self, workbench: Workbench) -> None:
        self.workbench = workbench
        workbench.plane_views.changed.connect(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self.workbench.plane_views.watch(id(self), True)
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.workbench.plane_views.watch(id(self), False)

    def refresh(self) -> None:
        view = self.workbench.plane_views.view
        if self.isVisible():
            self.set_blank(view is None)
            if view is not None:
                self.show_view(view)

    def set_blank(self, blank: bool) -> None:
        if isinstance(self, Pane):
            self.box.childGroup.setVisible(not blank)

    def show_view(self, view: PlaneView) -> None:
        raise NotImplementedError


class _SquarePane(Watching, Pane):
    def __init__(self, title: str, theme: Theme, workbench: Workbench, *, smooth: bool) -> None:
        Pane.__init__(self, title, theme, GripPlot(theme))
        self.item = PictureItem(smooth=smooth)
        self.box.addItem(self.item, ignoreBounds=True)
        self.box.setAspectLocked(True)
        self.box.invertY(True)
        self.plot.grid.hide()
        self.box.sigResized.connect(self.reset_view)
        self.watch(workbench)

    def reset_view(self) -> None:
        if not self.item.area.isEmpty():
            self.box.setRange(self.item.area, padding=0)

    def show_pixels(self, pixels: np.ndarray, area: QRectF) -> None:
        moved = area != self.item.area
        self.item.show_pixels(pixels, area)
        if moved:
            self.reset_view()


class ResponseMapPane(_SquarePane):
    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__("Response", theme, workbench, smooth=True)
        self.contours, self.edges = self.add_curve("contour", 1.0), self.add_curve("edge", 1.6)
        self.in_db = toggle("dB", f"Colour by decibels, down to -{_DEPTH_DB}")
        self.in_db.toggled.connect(self.refresh)
        self.add_tools(self.in_db)
        self.plot.left.set_title(DOWN)
        self.plot.bottom.set_title(ACROSS)
        self.plot.grip_at = self._grip_at
        self.plot.hovered.connect(self._hover)
        workbench.document.changed.connect(self._draw_edges)
        workbench.designer.state_changed.connect(self._show_size)
        self.apply_theme()

    def show_view(self, view: PlaneView) -> None:
        top = view.magnitude.max() or 1.0
        shares = (
            1 + decibels(view.magnitude / top) / _DEPTH_DB if self.in_db.isChecked() else view.magnitude / top
        )
        reach = len(shares) / (len(shares) - 1)
        self.show_pixels(coloured(shares, RISING), QRectF(-reach, -reach, 2 * reach, 2 * reach))
        self.contours.setData(view.contours[0] / math.pi, view.contours[1] / math.pi, connect="pairs")
        self._draw_edges()

    def columns(self) -> list[Column]:
        return gain_columns(self.workbench.plane_views.view)

    def _show_size(self) -> None:
        tag_with_size(self.workbench, self.plot)

    def _regions(self) -> Regions | None:
        """A 1-D filter's edges become squares if separable, and near circles by McClellan's transform."""
        frame = self.workbench.designer.frame
        if frame is not None and frame.plane is not None:
            return Regions.of(self.workbench.document.spec)
        shape = {Lift.SEPARABLE: "rectangular", Lift.MCCLELLAN: "circular"}.get(self.workbench.image.how.lift)
        return Regions(shape) if shape else None

    def _inner_edges(self) -> dict[int, float]:
        spec = self.workbench.document.spec
        return {
            index: spec.omega(edge)
            for index, edge in enumerate(dragging.edges_of(spec))
            if 0 < edge < spec.nyquist
        }

    def _draw_edges(self) -> None:
        regions = self._regions() if self.isVisible() else None
        outlines = (
            [
                np.pad(regions.outline(at), ((0, 0), (0, 1)), constant_values=np.nan)
                for at in self._inner_edges().values()
            ]
            if regions
            else []
        )
        up, across = np.hstack([np.empty((2, 0)), *outlines]) / math.pi
        if regions and regions.shape == "fan":
            reach = np.maximum(np.abs(up), np.abs(across))
            up, across = up / reach, across / reach
        self.edges.setData(
            np.nan_to_num(across), np.where(np.maximum(np.abs(up), np.abs(across)) <= 1.0001, up, np.nan)
        )

    def _grip_at(self, point: QPointF) -> Grip | None:
        regions, edges = self._regions(), self._inner_edges()
        if regions is None or not edges:
            return None
        at = math.pi * complex(point.x(), point.y())
        around = at + math.pi * GRIP_PIXELS * self.box.viewPixelSize()[0] * np.exp(
            0.25j * math.pi * np.arange(8)
        )
        places, here = regions.place(around.imag, around.real), self._place(regions, point)
        index = min(edges, key=lambda index: abs(edges[index] - here))
        if not places.min() <= edges[index] <= places.max():
            return None
        return spec_grip(
            self.workbench,
            Qt.CursorShape.SizeAllCursor,
            "drag band edge",
            partial(self._with_edge, regions, index),
        )

    @staticmethod
    def _place(regions: Regions, point: QPointF) -> float:
        return float(regions.place(np.array(math.pi * point.y()), np.array(math.pi * point.x())))

    def _with_edge(self, regions: Regions, index: int, point: QPointF, spec: Spec) -> Spec:
        return dragging.with_edge(
            spec,
            index,
            spec.frequency(self._place(regions, point)),
            spec.nyquist * self.box.viewPixelSize()[0],
        )

    def _hover(self, point: QPointF | None) -> None:
        view = self.workbench.plane_views.view
        if point is None or view is None or max(abs(point.x()), abs(point.y())) > 1:
            self.readout.setText("")
        else:
            row, column = (
                round((share + 1) / 2 * (len(view.magnitude) - 1)) for share in (point.y(), point.x())
            )
            gain = view.magnitude[row, column]
            self.readout.setText(
                f"{float(decibels(gain)):.1f} dB" if self.in_db.isChecked() else format_number(gain, 3)
            )


class RadialCutPane(Watching, Pane):
    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        Pane.__init__(self, "Radial cut", theme)
        self.curves = [
            self.add_curve(colour, 1.3, f"{angle}°")
            for colour, angle in zip(_CUT_COLOURS, CUT_DEGREES, strict=True)
        ]
        self.curves[0].setZValue(1)
        self.in_db = toggle("dB", "Show the gain in decibels, or linear")
        self.in_db.toggled.connect(self.refresh)
        self.add_tools(
            *(
                legend(theme, colour, f"{angle}°")
                for colour, angle in zip(_CUT_COLOURS, CUT_DEGREES, strict=True)
            ),
            self.in_db,
        )
        self.plot.bottom.set_title("Radius (× Nyquist)")
        self.watch(workbench)
        self.apply_theme()

    def show_view(self, view: PlaneView) -> None:
        in_db, top = self.in_db.isChecked(), max(gain.max() for _, gain in view.cuts)
        for curve, (radius, gain) in zip(self.curves, view.cuts, strict=True):
            curve.setData(radius / math.pi, decibels(gain) if in_db else gain)
        self.plot.left.set_title("Gain (dB)" if in_db else "Gain")
        self.show_area(
            (0, math.sqrt(2)), (float(decibels(top)) - 100, float(decibels(top))) if in_db else (0, top)
        )


class KernelPane(_SquarePane):
    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__("Kernel", theme, workbench, smooth=False)
        self.plot.left.whole_numbers = self.plot.bottom.whole_numbers = True
        self.plot.hovered.connect(self._hover)
        self._kernel = np.zeros((1, 1))
        self.apply_theme()

    def show_view(self, view: PlaneView) -> None:
        kernel = view.plane.kernel
        size = np.abs(kernel) / np.abs(kernel).max()
        # Leave out a border that would be blank, and bring out the small taps.
        cuts = [
            min(kept[0], len(own) - 1 - kept[-1])
            for own in (size.max(axis=1), size.max(axis=0))
            for kept in [np.flatnonzero(own > 1e-3)]
        ]
        self._kernel = kernel = kernel[
            cuts[0] : kernel.shape[0] - cuts[0], cuts[1] : kernel.shape[1] - cuts[1]
        ]
        rows, columns = kernel.shape
        shares = 0.5 + np.sign(kernel) * np.sqrt(np.abs(kernel) / np.abs(kernel).max()) / 2
        self.show_pixels(coloured(shares, SIGNED), QRectF(-columns / 2, -rows / 2, columns, rows))
        self._size = " × ".join(map(str, view.plane.shape))
        self._hover(None)

    def columns(self) -> list[Column]:
        if (view := self.workbench.plane_views.view) is None:
            return []
        rows, columns = (np.arange(count) - (count - 1) / 2 for count in view.plane.kernel.shape)
        return map_columns(("Column", columns), ("Row", rows), ("Tap", view.plane.kernel))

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

    def show_view(self, view: PlaneView) -> None:
        kernel = view.plane.kernel
        self.table.exact_row = lambda n: list(map(repr, kernel[n].tolist()))
        self.table.show_rows(
            ("",) * kernel.shape[1],
            len(kernel),
            lru_cache(64)(lambda n: [f"{value:.4g}" for value in kernel[n]]),
        )
