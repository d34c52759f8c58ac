"""Editing the spec on the magnitude plot: its edges and limits drag, and a target can be drawn."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QPoint, QPointF, Qt
from PySide6.QtWidgets import QMenu

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.design import summary
from filterstudio.engine.design.editing import dragging
from filterstudio.engine.design.editing.bands import without_band
from filterstudio.engine.design.editing.stages import stretch_at
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.spec.mask import Limits
from filterstudio.ui.plotting.frequency_axis import Scale
from filterstudio.ui.plotting.grip_plot import GRIP_PIXELS, Grip, GripPlot
from filterstudio.ui.plotting.handle_editing import HandleEditing
from filterstudio.ui.plotting.magnitude import MagnitudePane
from filterstudio.ui.widgets.controls import toggle

_DRAWN_TAPS = 101


def spec_grip(
    workbench: Workbench, cursor: Qt.CursorShape, text: str, change: Callable[[QPointF, Spec], Spec]
) -> Grip:
    drag = workbench.spec_drag
    return Grip(
        cursor,
        lambda point: drag.move(partial(change, point)),
        partial(drag.begin, text),
        drag.finish,
        drag.cancel,
    )


def tag_with_size(workbench: Workbench, plot: GripPlot) -> None:
    """While the spec is dragged, say at the cursor what it costs."""
    designer = workbench.designer
    if not workbench.spec_drag.active or workbench.handle_drag.held is not None:
        return
    if designer.design is None or designer.edited_design is None or designer.shows_an_old_design:
        plot.show_tag("No design")
    else:
        misses = ", misses" if designer.design.report.meets_spec is False else ""
        plot.show_tag(summary.size(designer.edited_design).capitalize() + misses)


class MaskEditing(QObject):
    def __init__(self, workbench: Workbench, pane: MagnitudePane) -> None:
        super().__init__(pane)
        self._workbench, self._document, self._pane = workbench, workbench.document, pane
        self._stroke: list[QPointF] = []
        self._trace = pane.add_curve("second", 2.0)
        self.menu: QMenu | None = None
        self.handles = HandleEditing(workbench, pane)
        self.draw_button = toggle(
            "Draw",
            "<qt>Draw the whole response that you want. A fit to it takes the place of the bands.</qt>",
        )
        pane.add_tools(self.draw_button)
        pane.apply_theme()
        pane.plot.grip_at = self._grip_at
        pane.plot.menu_requested.connect(self._open_menu)
        pane.holds_still = lambda: workbench.is_dragging
        workbench.spec_drag.ended.connect(pane.redraw)
        workbench.designer.state_changed.connect(self._show_size)

    def _show_size(self) -> None:
        tag_with_size(self._workbench, self._pane.plot)

    @property
    def _scale(self) -> Scale:
        return Scale(self._pane.axis, stretch_at(self._document.whole, self._document.stage))

    def _frequency(self, x: float) -> float:
        return self._document.spec.frequency(self._scale.omega_of(x))

    def _resolution(self, x: float) -> float:
        return max(
            self._frequency(x + self._pane.box.viewPixelSize()[0]) - self._frequency(x),
            1e-12 * self._document.spec.nyquist,
        )

    def _grip_at(self, point: QPointF) -> Grip | None:
        pane, spec = self._pane, self._document.spec
        if self.draw_button.isChecked():
            return Grip(
                Qt.CursorShape.CrossCursor,
                self._draw,
                self._stroke.clear,
                self._fit_drawing,
                self._drop_drawing,
            )
        if grip := self.handles.grip_at(point):
            return grip
        frame = pane.designer.edited_frame
        if frame is None or (spec.method, spec.fs, len(spec.bands)) != (
            frame.spec.method,
            frame.spec.fs,
            len(frame.mask),
        ):
            return None
        width, height = pane.box.viewPixelSize()
        edges = np.array([spec.omega(edge) for edge in dragging.edges_of(spec)])
        apart = np.abs(self._scale.x_of(edges) - point.x()) / width
        if len(edges) and apart.min() <= GRIP_PIXELS:
            return spec_grip(
                self._workbench,
                Qt.CursorShape.SizeHorCursor,
                "drag band edge",
                partial(self._with_edge, int(apart.argmin())),
            )
        omega = np.array([self._scale.omega_of(point.x())])
        for index, limits in enumerate(frame.mask):
            if limits.deviation and limits.low < omega[0] < limits.high and not pane.is_signed:
                gains = [
                    *([] if limits.one_sided else limits.upper(omega)),
                    *(limits.lower(omega) if limits.passes else []),
                ]
                if min(abs(pane.scaled(np.array(gains)) - point.y())) <= GRIP_PIXELS * abs(height):
                    return spec_grip(
                        self._workbench,
                        Qt.CursorShape.SizeVerCursor,
                        "drag limit",
                        partial(self._with_limit, index, limits, omega),
                    )
        return None

    def _with_edge(self, index: int, point: QPointF, spec: Spec) -> Spec:
        low, high = self._pane.box.viewRange()[0]
        x = min(max(point.x(), low), high)
        return dragging.with_edge(spec, index, self._frequency(x), self._resolution(x))

    def _with_limit(self, index: int, limits: Limits, omega: np.ndarray, point: QPointF, spec: Spec) -> Spec:
        deviation = limits.deviation_to(float(omega[0]), self._pane.gain_of(point.y()))
        # Past the gain itself there is no tighter limit to point at, so it stays one pixel wide.
        pixel = abs(
            self._pane.gain_of(point.y() + self._pane.box.viewPixelSize()[1]) - self._pane.gain_of(point.y())
        )
        return dragging.with_deviation(
            spec, index, max(deviation, pixel if limits.passes else 0.0), limits.convention
        )

    def _draw(self, point: QPointF) -> None:
        self._stroke.append(point)
        self._trace.setData([p.x() for p in self._stroke], [p.y() for p in self._stroke])

    def _drop_drawing(self) -> None:
        self._trace.clear()
        self.draw_button.setChecked(False)

    def _fit_drawing(self) -> None:
        self._drop_drawing()
        if len(self._stroke) > 1:
            frequencies, gains = np.array(
                [(self._frequency(p.x()), self._pane.gain_of(p.y())) for p in self._stroke]
            ).T
            taps = self._document.spec.get("taps") or _DRAWN_TAPS
            target = dragging.drawn_target(self._document.spec, frequencies, gains, min(taps | 1, 16385))
            self._document.edit("draw target", lambda draft: draft.without_bands().with_spec(target))

    def _open_menu(self, position: QPoint, point: QPointF) -> None:
        spec, edit = self._document.spec, self._document.edit_spec
        frequency = dragging.rounded(self._frequency(point.x()), self._resolution(point.x()))
        inside = next(
            (n for n, band in enumerate(spec.bands) if band.edges[0] < frequency < band.edges[1]), None
        )
        is_free = spec.definition.takes_another_band(len(spec.bands))
        usable = (
            is_free
            and not spec.cutoff
            and 0 < frequency < spec.nyquist
            and frequency not in dragging.edges_of(spec)
            and math.isfinite(frequency)
        )
        menu = self.menu = QMenu(self._pane)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for text, passes in (("Add a passband here", True), ("Add a stopband here", False)):
            menu.addAction(
                text,
                partial(edit, "add band", partial(dragging.with_band_at, frequency=frequency, passes=passes)),
            ).setEnabled(usable)
        split = menu.addAction(
            "Split the band here",
            partial(edit, "split band", partial(dragging.with_split, frequency=frequency)),
        )
        split.setEnabled(usable and inside is not None and spec.definition.any_bands)
        menu.addAction(
            "Remove the band", partial(edit, "remove band", partial(without_band, index=inside or 0))
        ).setEnabled(inside is not None and len(spec.bands) > 1)
        self.handles.extend_menu(menu, point)
        menu.popup(position)
