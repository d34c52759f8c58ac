"""The pole-zero plot, whose roots drag."""

import cmath

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent

from filterstudio.controller.frame import MOST_ROOTS_DRAWN
from filterstudio.controller.root_drag import RootDrag
from filterstudio.controller.workbench import Workbench
from filterstudio.engine.editing.roots import RootKind, RootRef
from filterstudio.ui.plots.frequency_axis import FrequencyAxis
from filterstudio.ui.plots.pane import Pane, Plot
from filterstudio.ui.plots.roots_item import RootsItem
from filterstudio.ui.theme import Theme
from filterstudio.ui.widgets import label

_GRAB_PIXELS = 9
_DRAG_PIXELS = 3  # a click that moves less than this edits nothing
_SNAP_PIXELS = 4
_FURTHEST_FITTED = 4.0


class RootPlot(Plot):
    def __init__(self, theme: Theme, drag: RootDrag) -> None:
        super().__init__(theme)
        self._drag = drag
        self.roots = RootsItem(theme)
        self.box.addItem(self.roots, ignoreBounds=True)
        self.box.setAspectLocked(True)
        self._pressed: tuple[QPointF, complex] | None = None  # where, and the root's offset from there
        self._moving = False

    def root_near(self, point: complex) -> tuple[RootRef, complex] | None:
        found, reach = None, _GRAB_PIXELS * self.box.viewPixelSize()[0]
        for kind, roots in ((RootKind.POLE, self.roots.poles), (RootKind.ZERO, self.roots.zeros)):
            distance = np.abs(roots - point)
            if len(roots) and distance.min() < reach:
                reach = distance.min()
                found = RootRef(kind, int(distance.argmin())), complex(roots[distance.argmin()])
        return found

    def _point(self, event: QMouseEvent) -> complex:
        point = self.to_plot(event.position())
        return complex(point.x(), point.y())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._pressed is not None:
            return
        found = self.root_near(self._point(event)) if event.button() == Qt.MouseButton.LeftButton else None
        if found is None or not self._drag.possible:
            super().mousePressEvent(event)
            return
        self._pressed, self._moving = (event.position(), found[1] - self._point(event)), False
        self._drag.begin(found[0])
        self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None:
            super().mouseMoveEvent(event)
            return
        self._moving |= (event.position() - self._pressed[0]).manhattanLength() >= _DRAG_PIXELS
        if self._moving and self._drag.active:
            target = self._point(event) + self._pressed[1]
            if abs(target.imag) < _SNAP_PIXELS * self.box.viewPixelSize()[1]:
                target = complex(target.real)
            self._drag.move(target)
            self.hovered.emit(QPointF(target.real, target.imag))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None:
            super().mouseReleaseEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            self._pressed = None
            self._drag.finish()
            self.viewport().unsetCursor()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._drag.active:
            self._drag.cancel()
        else:
            event.ignore()


class PoleZeroPane(Pane):
    plot: RootPlot

    def __init__(self, theme: Theme, workbench: Workbench, axis: FrequencyAxis) -> None:
        super().__init__("Poles and zeros", theme, RootPlot(theme, workbench.root_drag))
        self._designer, self._drag, self._axis = workbench.designer, workbench.root_drag, axis
        self._zoomed = False
        self._reach = 0.0
        self._note = ""
        self.badge = label("Unstable")
        self.badge.setProperty("tone", "bad")
        self.add_tools(self.badge)
        self.plot.left.set_title("Imaginary part")
        self.plot.bottom.set_title("Real part")
        self._designer.frame_changed.connect(self._follow)
        self._designer.zeros_found.connect(self._follow)
        self.box.sigRangeChangedManually.connect(self._zoomed_by_hand)
        self.box.sigResized.connect(self._fit)
        self.plot.hovered.connect(self._hover)
        axis.cursor_moved.connect(self._show_cursor)
        self.apply_theme()
        self._follow()

    def reset_view(self) -> None:
        self._zoomed = False
        self._fit()

    def _zoomed_by_hand(self) -> None:
        self._zoomed = True

    def _follow(self) -> None:
        frame, item = self._designer.frame, self.plot.roots
        assert frame is not None
        too_many = frame.zeros is None and frame.filter.order > MOST_ROOTS_DRAWN
        item.zeros = np.empty(0, complex) if frame.zeros is None else frame.zeros
        item.poles = frame.filter.feedback_poles if too_many else frame.filter.poles
        item.highlight = None
        item.update()
        self.badge.setVisible(not frame.filter.is_stable)
        if not self._designer.previewing:
            radii = np.abs(np.concatenate([item.zeros, item.poles]))
            self._reach = 1.15 * radii[radii <= _FURTHEST_FITTED].max(initial=1.0)
            far = np.count_nonzero(radii > _FURTHEST_FITTED)
            self._note = f"{far} beyond radius {_FURTHEST_FITTED:g}" if far else "Drag one to edit"
            if frame.zeros is None:
                self._note = (
                    f"Not drawn past order {MOST_ROOTS_DRAWN:,}" if too_many else "Finding the zeros…"
                )
            self.readout.setText(self._note)
            self._fit()

    def _fit(self) -> None:
        if not self._zoomed and not self._drag.active:
            self.box.setRange(QRectF(-self._reach, -self._reach, 2 * self._reach, 2 * self._reach), padding=0)

    def _hover(self, point: QPointF | None) -> None:
        found = None if point is None else self.plot.root_near(complex(point.x(), point.y()))
        root = found[1] if found else None
        if root != self.plot.roots.highlight:
            self.plot.roots.highlight = root
            self.plot.roots.update()
        if not self._drag.active:
            can_drag = root is not None and self._drag.possible
            self.plot.viewport().setCursor(
                Qt.CursorShape.OpenHandCursor if can_drag else Qt.CursorShape.ArrowCursor
            )
        where = "" if root is None else f"r {abs(root):.4f}, {self._axis.describe(abs(cmath.phase(root)))}"
        self.readout.setText(where or self._note)

    def _show_cursor(self, omega: float | None) -> None:
        self.plot.roots.cursor_omega = omega
        self.plot.roots.update()
