"""The pole-zero pane: the plot, its tools and its menu."""

import cmath
from functools import partial

import numpy as np
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtWidgets import QMenu, QToolButton

from filterstudio.controller.design.frame import MOST_ROOTS_DRAWN, Frame
from filterstudio.controller.workbench import Workbench
from filterstudio.engine.core.arrays import Complexes
from filterstudio.engine.design.editing.roots import Locks, Root, RootKind, places
from filterstudio.engine.filters.roots import Roots
from filterstudio.formats.tables.plot_table import Column
from filterstudio.ui.plotting.frequency_axis import FrequencyAxis, Scale
from filterstudio.ui.plotting.locks_menu import LocksMenu
from filterstudio.ui.plotting.pane import Pane
from filterstudio.ui.plotting.root_plot import RootPlot
from filterstudio.ui.plotting.roots_item import reach_of, without
from filterstudio.ui.widgets.controls import icon_button, label, restyle
from filterstudio.ui.widgets.theme import Theme

_NONE = np.empty(0, complex)


class PoleZeroPane(Pane):
    plot: RootPlot

    def __init__(self, theme: Theme, workbench: Workbench, axis: FrequencyAxis) -> None:
        super().__init__("Poles and zeros", theme, RootPlot(theme, workbench.root_editor))
        self._designer, self._editor, self._axis = workbench.designer, workbench.root_editor, axis
        self._zoomed = False
        self._reach = 0.0
        self._note = ""
        self.menu: QMenu | None = None
        self._add_tools(workbench)
        self.plot.left.set_title("Imaginary part")
        self.plot.bottom.set_title("Real part")
        for signal in (
            self._designer.frame_changed,
            self._designer.stage_selected,
            self._designer.zeros_found,
            self._designer.ghost_changed,
            self._designer.overlays_changed,
        ):
            signal.connect(self._follow)
        self._editor.selection_changed.connect(self._show_selection)
        self._editor.locks_changed.connect(self._show_locks)
        self.box.sigRangeChangedManually.connect(self._zoomed_by_hand)
        self.box.sigResized.connect(self._fit)
        self.plot.hovered.connect(self._hover)
        self.plot.menu_requested.connect(self._open_menu)
        self.plot.tool_dropped.connect(partial(self._pick_tool, None))
        axis.cursor_moved.connect(self._show_cursor)
        self.apply_theme()
        self._follow()

    def _add_tools(self, workbench: Workbench) -> None:
        self.tools = {
            kind: icon_button(
                self.theme, f"add-{kind.value}", f"Add {kind.value}s: click to place each, Esc to stop"
            )
            for kind in RootKind
        }
        self.heat_button = icon_button(self.theme, "heat", "Show |H(z)| over the plane")
        self.locks_button = icon_button(self.theme, "lock", "Locks")
        self.locks = LocksMenu(workbench, self)
        self.locks_button.setMenu(self.locks)
        self.locks_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        for kind, button in self.tools.items():
            button.setCheckable(True)
            button.clicked.connect(partial(self._pick_tool, kind))
        self.heat_button.setCheckable(True)
        self.heat_button.toggled.connect(self._follow)
        self.add_tools(*self.tools.values(), self.locks_button, self.heat_button)
        # The header is full, so what it would say lies over the plot's corner.
        self.badge = label("Unstable")
        self.badge.setProperty("tone", "bad")
        self.badge.setParent(self.plot)
        self.badge.move(62, 8)
        self.move_readout_below()

    def columns(self) -> list[Column]:
        return self.plot.roots.columns()

    def reset_view(self) -> None:
        self._zoomed = False
        self._fit()

    def _zoomed_by_hand(self) -> None:
        self._zoomed = True

    def _pick_tool(self, kind: RootKind | None, *_: bool) -> None:
        self.plot.tool = None if kind is self.plot.tool else kind
        for name, button in self.tools.items():
            button.setChecked(name is self.plot.tool)
        self.plot.setFocus()
        self._hover(None)

    def _show_locks(self) -> None:
        restyle(self.locks_button, "active", self._editor.locks != Locks())

    def _show_selection(self) -> None:
        self.plot.roots.selected = np.array([root.at for root in self._editor.selection], complex)
        self.plot.roots.update()

    def _follow(self) -> None:
        designer, item = self._designer, self.plot.roots
        whole, frame, ghost = designer.frame, designer.edited_frame, designer.ghost
        assert whole is not None
        item.zeros, item.poles = _roots_to_draw(frame)
        behind = [(overlay.frame, overlay.colour) for overlay in designer.overlays]
        if frame is not whole and not whole.filter.is_multirate:
            behind.append((whole, "mask"))
        item.others = [
            (without(roots, item.poles if is_pole else item.zeros), is_pole, colour)
            for other, colour in behind
            if not other.filter.is_multirate
            for roots, is_pole in ((other.zeros, False), (other.filter.feedback_poles, True))
            if roots is not None
        ]
        has_ghost = ghost is not None and ghost.zeros is not None
        item.ghost_zeros, item.ghost_poles = (
            (ghost.filter.zeros, ghost.filter.feedback_poles) if ghost and has_ghost else (_NONE, _NONE)
        )
        item.highlight = None
        item.update()
        is_heated = frame is not None and frame.zeros is not None and self.heat_button.isChecked()
        self.plot.heat.show_filter(Roots.of(frame.filter) if frame and is_heated else None)
        self.badge.setVisible(not whole.filter.is_stable)
        if not designer.previewing and not self._editor.active:
            reach = max(item.reach, reach_of(_NONE if whole.zeros is None else whole.zeros))
            self._note = _note_on(frame)
            self._hover(None)
            if abs(reach - self._reach) > 1e-6:
                self._reach = reach
                self._fit()

    @property
    def _scale(self) -> Scale:
        return Scale(self._axis, self._designer.stage.stretch if self._designer.stage else 1.0)

    def _fit(self) -> None:
        if not self._zoomed and not self._editor.active:
            self._show_radius(self._reach)

    def _show_radius(self, reach: float) -> None:
        self.box.setRange(QRectF(-reach, -reach, 2 * reach, 2 * reach), padding=0)

    def _fit_all(self) -> None:
        radii = np.abs(np.concatenate([self.plot.roots.zeros, self.plot.roots.poles]))
        self._zoomed = True
        self._show_radius(1.15 * radii[radii < 1e12].max(initial=1.0))

    def _open_menu(self, position: QPoint, point: complex) -> None:
        editor = self._editor
        menu = self.menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for kind in RootKind:
            action = menu.addAction(
                f"Add a {kind.value} here", partial(editor.add, Root(kind, point), self.plot.snap_reach)
            )
            action.setEnabled(editor.roots is not None)
        menu.addAction("Delete", editor.delete).setEnabled(bool(editor.selection))
        menu.addAction("Start from nothing", editor.start_empty)
        menu.addSeparator()
        menu.addMenu(self.locks)
        menu.addSeparator()
        menu.addAction("Zoom to the circle", self.reset_view)
        menu.addAction("Zoom to all roots", self._fit_all)
        menu.addAction("Forget the earlier design", self._designer.forget_ghost).setEnabled(
            self._designer.ghost is not None
        )
        menu.popup(position)

    def _hover(self, point: QPointF | None) -> None:
        root = None
        if point is not None and self._editor.active and self._editor.selection:
            root = self._editor.selection[0]
        elif point is not None:
            root = self.plot.root_near(complex(point.x(), point.y()))
        at = root.at if root else None
        if at != self.plot.roots.highlight or (
            at is None and self.plot.underMouse() and self.plot.roots.cursor_omega is not None
        ):
            self.plot.roots.highlight = at
            self.plot.roots.update()
            frame = self._designer.frame
            omega = (
                None if at is None or at == 0 or cmath.isinf(at) else cmath.phase(at) * self._scale.stretch
            )
            self._axis.cursor_moved.emit(abs(omega) if omega and frame and frame.filter.is_real else omega)
        shapes = Qt.CursorShape
        if not self._editor.active:
            resting = shapes.OpenHandCursor if root is not None else shapes.ArrowCursor
            shape = shapes.CrossCursor if self.plot.tool else resting
            if shape != self.plot.viewport().cursor().shape():
                self.plot.viewport().setCursor(shape)
        note = f"Click to add a {self.plot.tool.value}; Esc to stop" if self.plot.tool else self._note
        if root and self._editor.active:
            self.readout.follow(partial(self._describe, root))
        else:
            self.readout.setText(self._describe(root) if root else note)

    def _describe(self, root: Root) -> str:
        name = root.kind.value.capitalize()
        if cmath.isinf(root.at):
            return f"{name} at infinity: a sample of delay"
        return f"{name} at radius {abs(root.at):.5g}, {self._scale.describe(cmath.phase(root.at))}"

    def _show_cursor(self, omega: float | None) -> None:
        self.plot.roots.cursor_omega = omega and omega / self._scale.stretch
        self.plot.roots.update()


def _roots_to_draw(frame: Frame | None) -> tuple[Complexes, Complexes]:
    """The zeros and the poles."""
    if frame is None or frame.filter.is_multirate:
        return _NONE, _NONE
    if frame.zeros is not None:
        return places(frame.filter, RootKind.ZERO), frame.filter.poles
    return _NONE, frame.filter.feedback_poles if frame.filter.order > MOST_ROOTS_DRAWN else frame.filter.poles


def _note_on(frame: Frame | None) -> str:
    if frame is None:
        return "This stage is not running"
    if frame.spec.definition.compose and (
        not frame.filter.has_roots or frame.filter.order > MOST_ROOTS_DRAWN
    ):
        return "Edit it as stages to see their roots"
    if frame.filter.is_multirate and not frame.spec.stages:
        return "Its taps change, so it has no roots"
    if not frame.filter.has_roots or (frame.spec.stages and frame.filter.order > MOST_ROOTS_DRAWN):
        return "Select a stage to see its roots"
    if frame.zeros is None:
        is_too_long = frame.filter.order > MOST_ROOTS_DRAWN
        return f"Not drawn past order {MOST_ROOTS_DRAWN:,}" if is_too_long else "Finding the zeros…"
    return "Drag a root to edit its stage" if frame.spec.stages else "Drag a root, or a box around several"
