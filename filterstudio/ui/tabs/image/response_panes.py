"""A 2-D response, as a map and as radial cuts."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.analysis.views_2d import CUT_DEGREES, View2D, band_outlines
from filterstudio.engine.core.arrays import Floats, decibels
from filterstudio.engine.design.editing import dragging
from filterstudio.engine.design.editing.dragging import inner_edges
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.processing.images.lifting import Lift
from filterstudio.engine.spec.regions import Regions
from filterstudio.formats.tables.plot_table import Column, map_columns
from filterstudio.ui.plotting.colour_bar import ColourScale
from filterstudio.ui.plotting.grip_plot import GRIP_PIXELS, Grip, GripPlot
from filterstudio.ui.plotting.mask_editing import spec_grip, tag_with_size
from filterstudio.ui.plotting.pane import Pane
from filterstudio.ui.plotting.picture_item import RISING, coloured
from filterstudio.ui.tabs.image.watching import SquarePane, Watching
from filterstudio.ui.widgets.controls import legend, toggle
from filterstudio.ui.widgets.theme import Theme

ACROSS, DOWN = "Horizontal (× Nyquist)", "Vertical (× Nyquist)"
_DEPTH_DB = 80
_CUT_COLOURS = ("curve", "second", "good")


def regions_of(workbench: Workbench) -> Regions | None:
    """A 1-D filter's edges become squares if separable, and near circles by McClellan's transform."""
    frame = workbench.designer.frame
    if frame is not None and frame.filter_2d is not None:
        return workbench.document.spec.regions
    shape = {Lift.SEPARABLE: "rectangular", Lift.MCCLELLAN: "circular"}.get(workbench.image.how.lift)
    return Regions(shape) if shape else None


def gain_columns(view: View2D | None) -> list[Column]:
    if view is None:
        return []
    axis = np.linspace(-1, 1, len(view.magnitude))
    return map_columns((ACROSS, axis), (DOWN, axis), ("Gain", view.magnitude))


class ResponseMapPane(SquarePane):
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

    def show_view(self, view: View2D) -> None:
        top = view.magnitude.max() or 1.0
        shares = (
            1 + decibels(view.magnitude / top) / _DEPTH_DB if self.in_db.isChecked() else view.magnitude / top
        )
        self.colour_bar.show_scale(
            ColourScale.in_decibels(RISING, float(decibels(top)), _DEPTH_DB)
            if self.in_db.isChecked()
            else ColourScale.between(RISING, 0, top)
        )
        reach = len(shares) / (len(shares) - 1)
        self.show_pixels(coloured(shares, RISING), QRectF(-reach, -reach, 2 * reach, 2 * reach))
        self.contours.setData(view.contours[0] / math.pi, view.contours[1] / math.pi, connect="pairs")
        if not self.workbench.designer.previewing:  # a root's drag leaves the bands alone
            self._draw_edges()
        self._hover(None)

    def columns(self) -> list[Column]:
        return gain_columns(self.workbench.views_2d.view)

    def _show_size(self) -> None:
        tag_with_size(self.workbench, self.plot)

    def _draw_edges(self) -> None:
        regions = regions_of(self.workbench) if self.isVisible() else None
        if regions is None:
            self.edges.clear()
            return
        up, across = band_outlines(regions, inner_edges(self.workbench.document.spec).values())
        self.edges.setData(np.nan_to_num(across), up)

    def _grip_at(self, point: QPointF) -> Grip | None:
        regions, edges = regions_of(self.workbench), inner_edges(self.workbench.document.spec)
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
        view = self.workbench.views_2d.view
        if point is None or view is None or max(abs(point.x()), abs(point.y())) > 1:
            self.readout.setText("Drag a ring" if len(self.edges.getData()[0]) else "")
        else:
            row, column = (
                round((share + 1) / 2 * (len(view.magnitude) - 1)) for share in (point.y(), point.x())
            )
            gain = view.magnitude[row, column]
            self.readout.setText(
                f"{float(decibels(gain)):.1f} dB" if self.in_db.isChecked() else f"Gain {gain:.4f}"
            )


class RadialCutPane(Watching, Pane):
    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        Pane.__init__(self, "Radial cut", theme, GripPlot(theme))
        self.edges = self.add_curve("edge", 1.6)
        self.plot.grip_at = self._grip_at
        workbench.document.changed.connect(self._draw_edges)
        workbench.document.units_changed.connect(self.refresh)
        self.stage_curve = self.add_curve("stage", 1.0, "Stage, 0°")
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

    def show_view(self, view: View2D) -> None:
        in_db, bottom, stage = self.in_db.isChecked(), self.plot.bottom, self.workbench.views_2d.stage_view
        bottom.set_logarithmic(self.workbench.document.project.logarithmic)
        cuts = dict(zip(self.curves, view.cuts, strict=True))
        self.stage_curve.clear()
        if stage is not None:
            cuts[self.stage_curve] = stage.cuts[0]
        for curve, (radius, gain) in cuts.items():
            curve.setData(*bottom.placed(radius / math.pi, decibels(gain) if in_db else gain))
        self.plot.left.set_title("Gain (dB)" if in_db else "Gain")
        top = max(gain.max() for _, gain in cuts.values())
        heights = (float(decibels(top)) - 100, float(decibels(top))) if in_db else (0, top)
        if self.workbench.designer.previewing:
            self.make_room_for(heights[1], heights[1])
            return
        self.show_area((-2, math.log10(math.sqrt(2))) if bottom.logarithmic else (0, math.sqrt(2)), heights)
        self._draw_edges()

    def _edges(self) -> dict[int, float]:
        """Where the cut at 0° crosses them. A fan's are angles, which no cut crosses."""
        regions = regions_of(self.workbench)
        return inner_edges(self.workbench.document.spec) if regions and regions.shape != "fan" else {}

    def _edge_places(self) -> Floats:
        radii = np.array(list(self._edges().values())) / math.pi
        return self.plot.bottom.placed(radii, radii)[0]

    def _draw_edges(self) -> None:
        x = self._edge_places()
        self.edges.setData(np.repeat(x, 2), np.tile([-1e9, 1e9], len(x)), connect="pairs")

    def _grip_at(self, point: QPointF) -> Grip | None:
        apart = np.abs(self._edge_places() - point.x())
        if not len(apart) or apart.min() > GRIP_PIXELS * self.box.viewPixelSize()[0]:
            return None
        index = list(self._edges())[int(apart.argmin())]
        return spec_grip(
            self.workbench, Qt.CursorShape.SizeHorCursor, "drag band edge", partial(self._with_edge, index)
        )

    def _with_edge(self, index: int, point: QPointF, spec: Spec) -> Spec:
        here, beside = map(self.plot.bottom.value_at, (point.x(), point.x() + self.box.viewPixelSize()[0]))
        return dragging.with_edge(spec, index, spec.nyquist * here, spec.nyquist * (beside - here))
