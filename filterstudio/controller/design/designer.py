"""Keeps a design of the selected filter up to date, and the curves that show it and its selected stage."""

import dataclasses
from collections import ChainMap
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject, Signal

from filterstudio.controller.design.design_store import DesignStore
from filterstudio.controller.design.frame import (
    MOST_ROOTS_DRAWN,
    Frame,
    Overlay,
    frame_of,
    stage_of,
    traces_in_view,
    with_frame,
)
from filterstudio.controller.design.preview import Preview
from filterstudio.controller.document.document import Document
from filterstudio.controller.work.worker import Worker
from filterstudio.engine.analysis.traces import FrequencyTraces, View
from filterstudio.engine.core.arrays import Complexes
from filterstudio.engine.core.errors import FilterStudioError, StageError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.chains import Path, part_at
from filterstudio.engine.design.design import (
    Design,
    KnownStages,
    exhibits_of_saved,
    run_design,
    without_faulty_stages,
)
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.methods.exhibits import Exhibit
from filterstudio.engine.methods.method import Entered, Outcome

_Shown = TypeVar("_Shown")


@dataclass(frozen=True, eq=False)
class _Designed:
    design: Design
    frame: Frame
    stage: Overlay | None
    view: View
    path: Path
    fault: StageError | None  # of a stage that was left out
    is_interim: bool = False


class Designer(QObject):
    """`design` and `frame` are always the last good ones; `is_stale` says that the spec has none.

    Whatever is saved, exported or derived calls `design_job` in its own worker instead. That gives the design
    of the spec as it stands, waiting for it if need be, or raises that spec's fault.
    """

    design_changed = Signal()
    frame_changed = Signal()
    stage_selected = Signal()  # `stage` alone has changed
    traces_refined = Signal()
    zeros_found = Signal()
    exhibits_changed = Signal()
    ghost_changed = Signal()
    overlays_changed = Signal()
    state_changed = Signal()  # `error` or `is_stale`

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document = document
        self.design: Design | None = None
        self.frame: Frame | None = None
        self.stage: Overlay | None = None  # the selected one, if it runs
        self.path: Path = ()  # of that stage
        self.ghost: Frame | None = None  # the design before a run of direct edits
        self._ghost_owner = 0
        self.overlays: tuple[Overlay, ...] = ()
        self.error: FilterStudioError | None = None
        self.is_partial = False  # `design` is up to date, but for the faulty stages that it leaves out
        self.is_interim = False  # `design` is the best so far of a search that goes on
        self.previewing = False
        self._preview: Preview | None = None
        self._exhibits: tuple[Exhibit, ...] = ()
        self.view = View()
        self.store = DesignStore()
        self.remembered = self.store.remembered
        self._requested: tuple[Spec, Outcome | None] | None = None
        self.design_job = self.store.job_for(document.project.entry)
        self.worker, self.roots_worker, self.zoom_worker = Worker(self), Worker(self), Worker(self)
        self.exhibit_worker = Worker(self)
        self.exhibit_worker.finished.connect(self._show_exhibits)
        self.worker.finished.connect(self._accept)
        self.worker.offered.connect(self._accept)
        self.worker.failed.connect(self._fail)
        self.roots_worker.finished.connect(self._accept_zeros)
        self.zoom_worker.finished.connect(self._accept_traces)
        document.changed.connect(self._follow_document)
        document.replaced.connect(self.forget_ghost)

    @property
    def is_stale(self) -> bool:
        return self.error is not None

    @property
    def shows_an_old_design(self) -> bool:
        return self.is_stale and not self.is_partial

    @property
    def is_current(self) -> bool:
        """Whether `design` is that of the spec as it stands."""
        is_settled = self.error is None and not self.previewing and not self.is_interim
        return is_settled and self.design is not None and self.design.spec == self._document.whole

    @property
    def edited_frame(self) -> Frame | None:
        """The selected stage's, or the whole's if none is selected. None if that stage does not run."""
        if not self.path:
            return self.frame
        return self.stage.frame if self.stage else None

    @property
    def edited_design(self) -> Design | None:
        return self.design and part_at(self.design, self.path)

    def exhibit(self, kind: type[_Shown]) -> _Shown | None:
        return next((exhibit for exhibit in self._exhibits if isinstance(exhibit, kind)), None)

    def start(self) -> None:
        """Design the first spec at once, so that the window opens on a finished design."""
        self._requested = self._document.whole, None
        self._accept(self._job()(Progress()))

    def redesign(self) -> None:
        entry, self._preview = self._document.project.entry, None
        self._requested = entry.draft.spec, entry.saved_outcome
        self.design_job = self.store.job_for(entry)
        document = self._document
        interim = partial(_interim, document.whole, self.store.known_stages, self.view, document.stage)
        self.worker.submit(self._job(), interim)

    def design_again(self) -> None:
        self.store.forget_stopped_searches()
        self.redesign()

    def cancel(self) -> None:
        """A search that has an answer keeps it."""
        if self.worker.busy and not self.worker.settle():
            self.worker.cancel()
            self._requested = None
            self._fail(
                FilterStudioError("The design was cancelled. Edit the spec, or press F5 to run it again.")
            )

    def set_view(self, view: View) -> None:
        if view != self.view:
            self.view, self._preview = view, None
            self._refine()

    def show_overlays(self, overlays: tuple[Overlay, ...]) -> None:
        if overlays or self.overlays:
            self.overlays = overlays
            self.overlays_changed.emit()

    def keep_ghost(self) -> None:
        if self.ghost is None and not self.previewing:
            self.ghost, self._ghost_owner = self.frame, self._document.project.active

    def forget_ghost(self) -> None:
        if self.ghost is not None:
            self.ghost = None
            self.ghost_changed.emit()

    def preview(self, spec: Spec, filter: Filter) -> None:
        """Show, in the place of what is being edited, a filter that is not in the document yet."""
        for worker in (self.worker, self.roots_worker, self.zoom_worker, self.exhibit_worker):
            worker.cancel()
        self._show_exhibits(())
        assert self.design and self.frame
        if self._preview is None:
            self._preview = Preview(self.design, self.path, self.frame, self.stage, self.view)
        self.frame, self.stage = self._preview.frames(spec, filter)
        self.previewing, self._requested = True, None
        self.frame_changed.emit()

    def preview_design(self, design: Design) -> None:
        self.design = design
        self.design_changed.emit()

    def end_preview(self) -> None:
        if self._requested is None:
            self.redesign()

    def _job(self) -> Callable[[Progress], _Designed]:
        document = self._document
        known = self.store.known_stages
        return partial(_design, self.design_job, document.whole, known, self.view, document.stage)

    def _follow_document(self) -> None:
        if self._requested != (self._document.whole, self._document.project.entry.saved_outcome):
            self.redesign()
        elif self.path != self._document.stage and not self.worker.busy and not self.shows_an_old_design:
            self._select_stage()
            self._examine()
            self.stage_selected.emit()

    def _select_stage(self) -> None:
        """At once, so that the press that selects a stage can go on to drag it."""
        assert self.design is not None
        self.path = self._document.stage
        self.stage = stage_of(self.design, self.path, self.view)

    def _accept(self, result: _Designed) -> None:
        design = self.design = result.design
        self.frame, self.stage, self.path = result.frame, result.stage, result.path
        self.error, self.is_partial, self.previewing = result.fault, result.fault is not None, False
        if self.path != self._document.stage:
            self._select_stage()
        is_edited = (
            self._document.spec.definition.entered in (Entered.ROOTS, Entered.COEFFICIENTS)
            and self._ghost_owner == self._document.project.active
        )
        if self.ghost is not None and (not is_edited or self.ghost.spec == design.spec):
            self.ghost = None
        self.is_interim = result.is_interim
        if not self.is_interim:
            self.store.keep(design, self._document.project)
        self.zoom_worker.cancel()
        if result.view != self.view:
            self._refine()
        self._examine()
        self.frame_changed.emit()
        self.design_changed.emit()
        self.state_changed.emit()

    def _examine(self) -> None:
        """Find the zeros and the exhibits of what is being edited."""
        self.roots_worker.cancel()
        self.exhibit_worker.cancel()
        frame, design = self.edited_frame, self.edited_design
        if frame is None or design is None:
            self._show_exhibits(())
            return
        if frame.zeros is None and frame.filter.has_roots and frame.filter.order <= MOST_ROOTS_DRAWN:
            self.roots_worker.submit(partial(_find_zeros, frame.filter))
        if _is_saved(design.outcome, self._document.project.entry.saved_outcome):
            self.exhibit_worker.submit(partial(exhibits_of_saved, design))
        self._show_exhibits(design.outcome.exhibits)

    def _show_exhibits(self, exhibits: tuple[Exhibit, ...]) -> None:
        if exhibits or self._exhibits:
            self._exhibits = exhibits
            self.exhibits_changed.emit()

    def _fail(self, error: FilterStudioError) -> None:
        self.error, self.is_partial, self.previewing = error, False, False
        self.state_changed.emit()

    def _refine(self) -> None:
        shown = [(frame, self.view) for frame in (self.frame, self.ghost) if frame]
        if self.stage is not None:
            shown.append((self.stage.frame, self.view.over(self.stage.stretch)))
        if shown:
            self.zoom_worker.submit(partial(_trace, shown))

    def _accept_zeros(self, zeros: Complexes) -> None:
        assert self.frame is not None
        if self.stage is None:
            self.frame = dataclasses.replace(self.frame, zeros=zeros)
        else:
            self.stage = with_frame(self.stage, zeros=zeros)
        self.zeros_found.emit()

    def _accept_traces(self, traces: dict[Filter, FrequencyTraces]) -> None:
        assert self.frame is not None
        self.frame = dataclasses.replace(self.frame, frequency=traces[self.frame.filter])
        if self.ghost is not None and self.ghost.filter in traces:
            self.ghost = dataclasses.replace(self.ghost, frequency=traces[self.ghost.filter])
        if self.stage is not None and self.stage.frame.filter in traces:
            self.stage = with_frame(self.stage, frequency=traces[self.stage.frame.filter])
        self.traces_refined.emit()


def _design(
    job: Callable[[Progress], Design],
    spec: Spec,
    known: KnownStages,
    view: View,
    path: Path,
    progress: Progress,
) -> _Designed:
    try:
        design, fault = job(progress), None
    except StageError as error:
        design, fault = without_faulty_stages(spec, error, progress, known), error
    progress.step("Computing the responses")
    _ = design.report.minimum_phase  # here, and not when the report pane asks for it
    return _Designed(design, frame_of(design, view), stage_of(design, path, view), view, path, fault)


def _interim(
    spec: Spec,
    known: KnownStages,
    view: View,
    path: Path,
    offer: Callable[[Progress], Design],
    progress: Progress,
) -> _Designed:
    """The whole, with one search's best so far in its place. Nothing made here is kept."""
    leaf = offer(progress)
    for_now = ChainMap({leaf.spec: leaf}, known)
    made = _design(partial(run_design, spec, known=for_now), spec, for_now, view, path, progress)
    return dataclasses.replace(made, is_interim=True)


def _is_saved(outcome: Outcome, saved: Outcome | None) -> bool:
    return saved is not None and (outcome is saved or any(_is_saved(outcome, part) for part in saved.stages))


def _find_zeros(filter: Filter, _: Progress) -> Complexes:
    return filter.zeros


def _trace(shown: list[tuple[Frame, View]], _: Progress) -> dict[Filter, FrequencyTraces]:
    return {frame.filter: traces_in_view(frame.spec, frame.filter, view) for frame, view in shown}
