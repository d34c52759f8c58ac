"""The pole-zero editor's state: its locks, its selection, and a drag that ends as one undo step."""

import cmath
import dataclasses
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal

from filterstudio.controller.design.designer import Designer
from filterstudio.controller.design.frame import has_quick_zeros
from filterstudio.controller.design.live_report import LiveReport
from filterstudio.controller.document.document import Document
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.design.chains import leaves
from filterstudio.engine.design.editing.roots import (
    Locks,
    Root,
    RootKind,
    add_root,
    delete_roots,
    level_frequency,
    move_roots,
    places,
)
from filterstudio.engine.design.editing.snapping import snapped
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.filters.roots import Roots


@dataclasses.dataclass
class _Drag:
    base: Roots
    held: Root
    others: list[Root]
    moved: Roots | None = None


class RootEditor(QObject):
    selection_changed = Signal()
    locks_changed = Signal()
    refused = Signal(object)

    def __init__(self, document: Document, designer: Designer, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document, self._designer = document, designer
        self.locks, self.snaps = Locks(), True
        self._holds_for_picture = False  # the hold at DC is ours, and not the user's
        self.selection: list[Root] = []
        self._drag: _Drag | None = None
        self._committed: tuple[Spec, Roots] | None = None
        self._committing = False
        self._nudging = object()
        self.report = LiveReport(document, designer, self)
        document.changed.connect(self._follow_document)

    @property
    def active(self) -> bool:
        return self._drag is not None

    @property
    def roots(self) -> Roots | None:
        """Only the roots of the present spec can be edited, not those of a design that is out of date."""
        designer, frame, spec = self._designer, self._designer.edited_frame, self._document.spec
        if designer.shows_an_old_design or frame is None or frame.filter_2d or spec.stages:
            return None
        if self._committed is not None and self._committed[0] == spec:
            return self._committed[1]  # the next key press need not wait for the last one's report
        return None if designer.worker.busy or frame.zeros is None else Roots.of(frame.filter)

    def select_stage_near(self, point: complex, reach: float) -> None:
        """The stage that has a root there, if the stages share one plane."""
        design = self._designer.design
        if design is None or not design.parts or design.filter.is_multirate or design.filter_2d:
            return
        nearest = self._document.stage
        for path, leaf in leaves(design):
            zeros = leaf.filter.zeros if has_quick_zeros(leaf.filter) else np.empty(0)
            distance = np.abs(np.concatenate([zeros, leaf.filter.feedback_poles]) - point).min(initial=reach)
            if distance < reach:
                nearest, reach = path, distance
        self._document.select_stage(nearest)

    def set_locks(self, **changes: Any) -> None:
        """A zero's mirror image is either another zero or a pole, so those two locks exclude each other."""
        if changes.get("linear_phase") or changes.get("all_pass"):
            changes = {"linear_phase": False, "all_pass": False} | changes
        if "hold_gain_at" in changes:
            self._holds_for_picture = False
        self.locks = dataclasses.replace(self.locks, **changes)
        self.locks_changed.emit()

    def keep_brightness(self, has_picture: bool) -> None:
        """While a picture is in sight the gain is held at DC, unless the user holds it elsewhere."""
        if has_picture and self.locks.hold_gain_at is None:
            self.set_locks(hold_gain_at=0.0)
            self._holds_for_picture = True
        elif not has_picture and self._holds_for_picture:
            self.set_locks(hold_gain_at=None)

    def _locks_for(self, roots: Roots) -> Locks:
        if not self._holds_for_picture:
            return self.locks
        return dataclasses.replace(self.locks, hold_gain_at=level_frequency(roots))

    def select(self, roots: Iterable[Root]) -> None:
        if (roots := list(roots)) != self.selection:
            self.selection, self._nudging = roots, object()
            self.selection_changed.emit()

    def select_where(self, wanted: Callable[[complex], bool], *, extend: bool = False) -> None:
        roots = self.roots
        found = [
            Root(k, at) for k in RootKind for at in (places(roots, k).tolist() if roots else ()) if wanted(at)
        ]
        self.select([*(root for root in self.selection if extend and root not in found), *found])

    def begin(self, held: Root) -> None:
        if (roots := self.roots) is not None:
            others = list(self.selection)
            if held in others:
                others.remove(held)
            self._drag = _Drag(roots, held, others)

    def move(self, target: complex, reach: float) -> None:
        """`reach` is how near something must be to snap to it."""
        drag = self._drag
        if drag is None:
            return
        self._designer.keep_ghost()
        target, merges = self._snapped(drag.base, drag.held, target, reach, alone=not drag.others)
        step = 0j if cmath.isinf(drag.held.at) else target - drag.held.at
        moves = [(drag.held, target), *_stepped(drag.others, drag.held, step)]
        try:
            drag.moved, selection = move_roots(drag.base, moves, self._locks_for(drag.base))
        except FilterStudioError:
            return
        if merges and selection:
            drag.base, drag.held = drag.moved, selection[0]  # from here the two can leave the axis as a pair
        self.select(selection)
        moved = drag.moved
        self._designer.preview(self._document.spec, moved)
        self.report.follow(lambda: self._document.draft.with_filter("roots", moved).spec)

    def finish(self) -> None:
        drag = self._stop()
        if drag is not None and drag.moved is not None:
            self._commit(f"move {_noun([drag.held, *drag.others])}", drag.moved, self.selection)
            self._designer.end_preview()

    def cancel(self) -> None:
        drag = self._stop()
        if drag is not None and drag.moved is not None:
            self.select([])
            self._designer.end_preview()

    def nudge(self, step: complex) -> None:
        """A run of key presses is one undo step."""
        if self.selection:
            moves, gesture = _stepped(self.selection, self.selection[0], step), self._nudging
            self._edit(
                f"nudge {_noun(self.selection)}",
                lambda roots: move_roots(roots, moves, self._locks_for(roots)),
                gesture,
            )
            self._nudging = gesture

    def place(self, root: Root, target: complex) -> None:
        def change(roots: Roots) -> tuple[Roots, list[Root]]:
            result, moved = move_roots(roots, [(root, target)], self._locks_for(roots))
            if not moved or not cmath.isclose(moved[0].at, target, rel_tol=1e-9):
                raise FilterStudioError(
                    f"A lock keeps this {root.kind.value} from going there; release it under Locks, "
                    "above the plot."
                )
            return result, moved

        self._edit(f"move {root.kind.value}", change)

    def add(self, root: Root, reach: float = 0.0) -> None:
        def change(roots: Roots) -> tuple[Roots, list[Root]]:
            at = self._snapped(roots, root, root.at, reach, alone=False)[0]
            result, added = add_root(roots, Root(root.kind, at), self._locks_for(roots))
            return result, [added]

        self._edit(f"add {root.kind.value}", change)

    def delete(self) -> None:
        def change(roots: Roots) -> tuple[Roots, list[Root]]:
            if all(root.at == 0 for root in self.selection):
                raise FilterStudioError(
                    "A root at the origin only balances the others; it goes when they do."
                )
            return delete_roots(roots, self.selection, self._locks_for(roots)), []

        if self.selection:
            self._edit(f"delete {_noun(self.selection)}", change)

    def start_empty(self) -> None:
        """No roots, a gain of 1, and no bands to judge it by."""
        self._document.edit(
            "start from nothing", lambda draft: draft.without_bands().with_filter("roots", None)
        )
        self._designer.forget_ghost()

    def _snapped(
        self, roots: Roots, root: Root, target: complex, reach: float, *, alone: bool
    ) -> tuple[complex, bool]:
        if not self.snaps:
            return target, False
        ghost = None if self._document.stage else self._designer.ghost  # it is of the whole
        earlier = (
            np.empty(0, complex)
            if ghost is None or ghost.zeros is None or not alone
            else places(ghost.filter, root.kind)
        )
        return snapped(root, target, reach, places(roots, root.kind) if alone else earlier, earlier)

    def _edit(
        self, text: str, change: Callable[[Roots], tuple[Roots, list[Root]]], gesture: object = None
    ) -> None:
        roots = self.roots
        if roots is None or self.active:
            return
        try:
            result, selection = change(roots)
        except FilterStudioError as error:
            self.refused.emit(error)
        else:
            self._designer.keep_ghost()
            self._commit(text, result, selection, gesture)

    def _commit(self, text: str, roots: Roots, selection: list[Root], gesture: object = None) -> None:
        self._committing = True
        self._document.edit(text, lambda draft: draft.with_filter("roots", roots), gesture)
        self._committing, self._committed = False, (self._document.spec, roots)
        self.select(selection)

    def _follow_document(self) -> None:
        if not self._committing:
            self.cancel()
            self.select([])

    def _stop(self) -> _Drag | None:
        drag, self._drag = self._drag, None
        self.report.stop()
        return drag


def _stepped(roots: list[Root], leader: Root, step: complex) -> list[tuple[Root, complex]]:
    """Those on the leader's side of the axis go first, so that their conjugates follow them."""
    ordered = sorted(roots, key=lambda root: root.at.imag * (leader.at.imag or 1) < 0)
    return [(root, root.at + step) for root in ordered if not cmath.isinf(root.at)]


def _noun(roots: list[Root]) -> str:
    return roots[0].kind.value if len(roots) == 1 else "roots"
