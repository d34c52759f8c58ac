"""Dragging the edges and the limits of delay bands on the group-delay plot."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QPointF, Qt

from filterstudio.controller.design.delay_mask import DelayLimits
from filterstudio.controller.workbench import Workbench
from filterstudio.engine.design.editing import delay_bands
from filterstudio.engine.design.spec import Spec
from filterstudio.ui.plotting.grip_plot import GRIP_PIXELS, Grip
from filterstudio.ui.plotting.mask_editing import spec_grip, tag_with_size
from filterstudio.ui.plotting.phase import GroupDelayPane


class DelayEditing(QObject):
    def __init__(self, workbench: Workbench, pane: GroupDelayPane) -> None:
        super().__init__(pane)
        self._workbench, self._document, self._pane = workbench, workbench.document, pane
        pane.plot.grip_at = self._grip_at
        pane.holds_still = lambda: workbench.spec_drag.active
        workbench.spec_drag.ended.connect(pane.redraw)
        workbench.designer.state_changed.connect(self._show_size)

    def _show_size(self) -> None:
        tag_with_size(self._workbench, self._pane.plot)

    def _grip_at(self, point: QPointF) -> Grip | None:
        """Only the selected filter's or stage's bands can be taken."""
        pane, document = self._pane, self._document
        width, height = pane.box.viewPixelSize()
        for limits in pane.limits:
            if limits.path != document.stage or limits.index >= len(document.spec.delay_bands):
                continue
            ends = pane.axis.x_of(np.array([limits.low, limits.high]))
            apart = np.abs(ends - point.x()) / width
            if apart.min() <= GRIP_PIXELS:
                change = partial(self._with_edge, limits, int(apart.argmin()))
                return spec_grip(self._workbench, Qt.CursorShape.SizeHorCursor, "drag delay band", change)
            if limits.deviation is None or not ends[0] < point.x() < ends[1]:
                continue
            if abs(abs(point.y() - limits.delay) - limits.deviation) <= GRIP_PIXELS * abs(height):
                change = partial(self._with_limit, limits)
                return spec_grip(self._workbench, Qt.CursorShape.SizeVerCursor, "drag delay limit", change)
        return None

    def _with_edge(self, limits: DelayLimits, end: int, point: QPointF, spec: Spec) -> Spec:
        low, high = self._pane.box.viewRange()[0]
        x, pixel = min(max(point.x(), low), high), self._pane.box.viewPixelSize()[0]
        here, beside = (
            spec.frequency(self._pane.axis.omega_of(place) / limits.stretch) for place in (x, x + pixel)
        )
        return delay_bands.with_edge(spec, limits.index, end, here, max(beside - here, 1e-12 * spec.nyquist))

    def _with_limit(self, limits: DelayLimits, point: QPointF, spec: Spec) -> Spec:
        pixel = abs(self._pane.box.viewPixelSize()[1])
        return delay_bands.with_deviation(
            spec, limits.index, max(abs(point.y() - limits.delay), pixel) * limits.stretch
        )
