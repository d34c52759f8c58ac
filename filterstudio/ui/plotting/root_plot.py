"""The mouse and the keys on the pole-zero plot."""

import numpy as np
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent

from filterstudio.controller.design.root_editor import RootEditor
from filterstudio.engine.design.editing.roots import Root, RootKind
from filterstudio.ui.plotting.heat_map import HeatMap
from filterstudio.ui.plotting.pane import Plot
from filterstudio.ui.plotting.roots_item import RootsItem, UnitCircle
from filterstudio.ui.widgets.theme import Theme

_GRAB_PIXELS = 9
_DRAG_PIXELS = 3  # a click that moves less than this edits nothing
_SNAP_PIXELS = 4
_Key, _Modifier, _Button = Qt.Key, Qt.KeyboardModifier, Qt.MouseButton
_ARROWS = {_Key.Key_Left: -1, _Key.Key_Right: 1, _Key.Key_Up: 1j, _Key.Key_Down: -1j}


class RootPlot(Plot):
    """The left button selects, drags and places; the others pan, and a right click opens the menu."""

    menu_requested = Signal(QPoint, complex)
    tool_dropped = Signal()

    def __init__(self, theme: Theme, editor: RootEditor) -> None:
        super().__init__(theme)
        self._editor = editor
        self.roots, self.heat = RootsItem(theme), HeatMap(theme, self)
        for item in (self.heat, UnitCircle(theme), self.roots):
            self.box.addItem(item, ignoreBounds=True)
        self.box.setAspectLocked(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.tool: RootKind | None = None  # what a click adds
        self._button = _Button.NoButton
        self._start = self._last = QPointF()
        self._offset: complex | None = None  # from the cursor to the root that it holds
        self._moving = False

    @property
    def pixel(self) -> float:
        return self.box.viewPixelSize()[0]

    @property
    def snap_reach(self) -> float:
        return _SNAP_PIXELS * self.pixel

    def root_near(self, point: complex) -> Root | None:
        """Where a zero and a pole overlap, one away from the origin comes first, then a selected one."""
        found, reach = None, _GRAB_PIXELS * self.pixel
        for kind, roots in ((RootKind.POLE, self.roots.poles), (RootKind.ZERO, self.roots.zeros)):
            distance = np.nan_to_num(np.abs(self.roots.drawn_at(roots) - point), nan=np.inf)
            selected = [root.at for root in self._editor.selection if root.kind is kind]
            distance[roots == 0] += self.pixel
            distance[np.isin(roots, selected)] -= self.pixel / 2
            if len(roots) and distance.min() < reach:
                reach, found = distance.min(), Root(kind, complex(roots[distance.argmin()]))
        return found

    def _point(self, position: QPointF) -> complex:
        point = self.to_plot(position)
        return complex(point.x(), point.y())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._button != _Button.NoButton:
            return
        self._button, self._start, self._last = event.button(), event.position(), event.position()
        self._offset, self._moving = None, False
        point, editor = self._point(event.position()), self._editor
        if event.button() != _Button.LeftButton:
            return
        if self.tool is None and (editor.roots is None or self.root_near(point) is None):
            editor.select_stage_near(point, _GRAB_PIXELS * self.pixel)
        root = self.root_near(point)
        if self.tool is not None:
            self._button = _Button.NoButton
            editor.add(Root(self.tool, point), self.snap_reach)
        elif root is not None and editor.roots is not None:
            if event.modifiers() & (_Modifier.ControlModifier | _Modifier.ShiftModifier):
                rest = [other for other in editor.selection if other != root]
                editor.select(rest if root in editor.selection else [*rest, root])
                self._button = _Button.NoButton
                return
            if root not in editor.selection:
                editor.select([root])
            self._offset = complex(self.roots.drawn_at(np.array([root.at]))[0]) - point
            editor.begin(root)
            self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._button == _Button.NoButton:
            super().mouseMoveEvent(event)
            return
        self._moving |= (event.position() - self._start).manhattanLength() >= _DRAG_PIXELS
        if not self._moving:
            return
        point = self._point(event.position())
        if self._button != _Button.LeftButton:
            step = self._point(self._last) - point
            self.box.translateBy(x=step.real, y=step.imag)
            self.box.sigRangeChangedManually.emit([True, True])
        elif self._offset is None:
            self.roots.band = QRectF(self.to_plot(self._start), self.to_plot(event.position())).normalized()
            self.roots.update()
        elif self._editor.active:
            free = event.modifiers() & _Modifier.ShiftModifier
            self._editor.move(point + self._offset, 0.0 if free else self.snap_reach)
            held = self._editor.selection[0].at if self._editor.selection else point
            self.hovered.emit(QPointF(held.real, held.imag))
        self._last = event.position()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() != self._button:
            return
        self._button, editor, band = _Button.NoButton, self._editor, self.roots.band
        if self._offset is not None:
            editor.finish()
            self.viewport().unsetCursor()
        elif event.button() == _Button.LeftButton:
            self.roots.band = None
            self.roots.update()
            extend = bool(event.modifiers() & (_Modifier.ControlModifier | _Modifier.ShiftModifier))
            editor.select_where(
                lambda at: band is not None and band.contains(at.real, at.imag), extend=extend
            )
        elif event.button() == _Button.RightButton and not self._moving:
            point = self._point(event.position())
            if (root := self.root_near(point)) is not None and root not in editor.selection:
                editor.select([root])
            self.menu_requested.emit(event.globalPosition().toPoint(), point)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Two quick clicks on a root, or with a tool, are still clicks."""
        if self.tool is not None or self.root_near(self._point(event.position())) is not None:
            self.mousePressEvent(event)
        else:
            super().mouseDoubleClickEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, editor = _Key(event.key()), self._editor
        if key == _Key.Key_Escape:
            if editor.active:
                editor.cancel()
            else:
                editor.select([])
                self.tool_dropped.emit()
        elif key in _ARROWS:
            editor.nudge(
                _ARROWS[key] * self.pixel * (10 if event.modifiers() & _Modifier.ShiftModifier else 1)
            )
        elif key in (_Key.Key_Delete, _Key.Key_Backspace):
            editor.delete()
        elif event.matches(QKeySequence.StandardKey.SelectAll):
            editor.select_where(lambda at: at != 0)
        else:
            event.ignore()
