"""The mouse on the handles: drag for frequency and gain, the wheel for Q, a double click for a new peak."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QPointF, Qt
from PySide6.QtWidgets import QMenu

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.core.arrays import decibels
from filterstudio.engine.design.editing import dragging
from filterstudio.engine.design.editing.handles import Handle, level_of_gain_stages, settings_words
from filterstudio.engine.design.editing.new_stages import FOR_SIGNALS, NewStage
from filterstudio.engine.design.editing.stages import spec_at
from filterstudio.ui.plotting.grip_plot import Grip
from filterstudio.ui.plotting.handles_item import RADIUS_PIXELS, HandlesItem, Knob
from filterstudio.ui.plotting.magnitude import MagnitudePane

_REACH_PIXELS = RADIUS_PIXELS + 4
_ONE_CLICK = 120  # of a wheel, in Qt's units; a touch pad sends less at a time
_MOST_NEW_GAIN_DB = 24.0


class HandleEditing(QObject):
    def __init__(self, workbench: Workbench, pane: MagnitudePane) -> None:
        super().__init__(pane)
        self._workbench, self._pane = workbench, pane
        self._document, self._drag = workbench.document, workbench.handle_drag
        self._turned = 0
        self.item = HandlesItem(pane.theme)
        pane.box.addItem(self.item, ignoreBounds=True)
        pane.plot.wheel_at, pane.plot.double_click_at = self._turn, self._add_peak
        for signal in (self._document.changed, pane.drawn):
            signal.connect(self._draw)
        self._drag.ended.connect(pane.redraw)
        pane.plot.hovered.connect(self._describe)
        self._draw()

    def place_of(self, handle: Handle) -> QPointF:
        return self._places([handle])[0]

    def _places(self, handles: list[Handle]) -> list[QPointF]:
        """One that has no gain to set stays in sight, however the gain is zoomed."""
        pane = self._pane
        x = pane.axis.x_of(np.array([handle.omega for handle in handles]))
        trim_db = level_of_gain_stages(self._document.whole)
        levels_db = np.array([handle.level_db for handle in handles]) + trim_db
        y = pane.scaled(10 ** (levels_db / 20))
        low, high = pane.box.viewRange()[1]
        in_sight = np.clip(y, low + 0.04 * (high - low), high - 0.04 * (high - low))
        y = np.where([handle.has_gain for handle in handles], y, in_sight)
        return list(map(QPointF, x.tolist(), y.tolist()))

    def grip_at(self, point: QPointF) -> Grip | None:
        handle = self._near(point)
        if handle is None:
            return None
        return Grip(
            Qt.CursorShape.SizeAllCursor if handle.has_gain else Qt.CursorShape.SizeHorCursor,
            partial(self._move, self.place_of(handle) - point),
            partial(self._drag.begin, handle, may_preview=self._workbench.is_at_the_signals_rate),
            self._drag.finish,
            self._drag.cancel,
        )

    def extend_menu(self, menu: QMenu, point: QPointF) -> None:
        menu.addSeparator()
        if (handle := self._near(point)) is not None and handle.path:
            self._document.select_stage(handle.path)
            editor = self._workbench.stage_editor
            menu.addAction(
                "Bypass this stage" if handle.runs else "Run this stage", partial(editor.toggle, "bypass")
            )
            menu.addAction("Remove this stage", editor.remove).setEnabled(editor.can_remove)
        stages = menu.addMenu("Add a stage here")
        for new in FOR_SIGNALS.values():
            if new.has_a_frequency:
                stages.addAction(new.label, partial(self._add, new, point))

    def _draw(self) -> None:
        handles = self._pane.handles = self._drag.handles
        if not handles and not self.item.knobs:
            return
        self.item.knobs = [
            Knob(place, handle.path == self._document.stage, handle.runs)
            for handle, place in zip(handles, self._places(handles), strict=True)
        ]
        self.item.update()

    def _near(self, point: QPointF) -> Handle | None:
        """Of two at one place, the selected."""
        width, height = self._pane.box.viewPixelSize()
        found, reach = None, _REACH_PIXELS
        for handle, knob in zip(self._pane.handles, self.item.knobs, strict=True):
            apart = knob.at - point
            distance = math.hypot(apart.x() / width, apart.y() / height) - (1 if knob.is_selected else 0)
            if distance < reach:
                found, reach = handle, distance
        return found

    def _omega_and_resolution(self, x: float) -> tuple[float, float]:
        low, high = self._pane.box.viewRange()[0]
        x, axis = min(max(x, low), high), self._pane.axis
        omega = axis.omega_of(x)
        return abs(omega), max(axis.omega_of(x + self._pane.box.viewPixelSize()[0]) - omega, 1e-12)

    def _level_db(self, y: float) -> float:
        return float(decibels(self._pane.gain_of(y))) - level_of_gain_stages(self._document.whole)

    def _move(self, offset: QPointF, point: QPointF) -> None:
        point = point + offset
        self._drag.move(*self._omega_and_resolution(point.x()), self._level_db(point.y()))
        self._pane.plot.show_tag(settings_words(self._drag.spec))

    def _describe(self, point: QPointF | None) -> None:
        if point is not None and self._drag.held is None and (handle := self._near(point)) is not None:
            self._pane.readout.setText(settings_words(spec_at(self._document.whole, handle.path)))

    def _turn(self, point: QPointF, angle: int) -> bool:
        handle = self._near(point)
        if handle is None:
            return False
        self._turned += angle
        if steps := int(self._turned / _ONE_CLICK):
            self._turned -= steps * _ONE_CLICK
            self._drag.sharpen(handle, steps)
            self._describe(point)
        return True

    def _add_peak(self, point: QPointF) -> bool:
        """On a filter that is no equaliser, a double click first undoes a zoom, as on every other plot."""
        is_equaliser = any(handle.has_gain for handle in self._pane.handles)
        if not is_equaliser and (self._pane.axis.is_zoomed or self._pane.box.y_is_manual):
            return False
        if self._near(point) is None:
            self._add(FOR_SIGNALS["peak"], point)
        return True

    def _add(self, new: NewStage, point: QPointF) -> None:
        whole = self._document.whole
        frequency, resolution = map(whole.frequency, self._omega_and_resolution(point.x()))
        frequency = min(max(frequency, resolution), whole.higher_nyquist - resolution)
        gain_db = round(min(max(self._level_db(point.y()), -_MOST_NEW_GAIN_DB), _MOST_NEW_GAIN_DB), 1) + 0.0
        self._workbench.stage_editor.add_at(
            new, whole.omega(dragging.rounded(frequency, resolution)), gain_db
        )
