"""The commands that change a filter's tree of stages, each as one undo step, and its headroom."""

import dataclasses
import re
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from filterstudio.controller.design.designer import Designer
from filterstudio.controller.document.document import Document
from filterstudio.controller.work.worker import Worker
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.chains import Path
from filterstudio.engine.design.composing import chain_of
from filterstudio.engine.design.design import Design
from filterstudio.engine.design.editing import stages
from filterstudio.engine.design.editing.delay_bands import inner_passband
from filterstudio.engine.design.editing.draft import Draft
from filterstudio.engine.design.editing.new_stages import NewStage, Place
from filterstudio.engine.design.editing.trimming import NOTABLE_DB
from filterstudio.engine.design.headroom import peak_levels
from filterstudio.engine.design.spec import Spec, Stage
from filterstudio.engine.realization.settings import RealizationSettings

_UNNAMED_FILTER = re.compile(r"Filter( \d+)?")


class StageEditor(QObject):
    refused = Signal(object)
    levels_changed = Signal()

    def __init__(self, document: Document, designer: Designer, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._designer = document, designer
        self.levels: dict[Path, float] = {}  # the peak gain in dB after each stage
        self.worker = Worker(self)
        self.worker.finished.connect(self._accept_levels)
        designer.design_changed.connect(self._follow_design)

    @property
    def selected(self) -> Stage | None:
        document = self._document
        return stages.stage_at(document.whole, document.stage) if document.stage else None

    @property
    def can_remove(self) -> bool:
        whole, path = self._document.whole, self._document.stage
        return bool(path) and any(len(stages.spec_at(whole, path[:n]).stages) > 1 for n in range(len(path)))

    @property
    def can_trim(self) -> bool:
        return not self._designer.is_stale and max(self.levels.values(), default=0.0) >= NOTABLE_DB

    def add(self, new: NewStage) -> None:
        """After the selected stage, or last in the selected chain or sum."""
        whole, path = self._document.whole, self._document.stage
        if self._document.spec.stages:
            self._insert(whole, (*path, len(self._document.spec.stages)), new)
        elif path:
            self._insert(whole, (*path[:-1], path[-1] + 1), new)
        else:
            self._insert(stages.as_chain(whole), (1,), new)

    def add_at(self, new: NewStage, omega: float, gain_db: float = Place.gain_db) -> None:
        """In series with the whole, as late as the rate still holds `omega`, which is per input sample."""
        try:
            chain = stages.as_chain(self._document.whole)
        except FilterStudioError as error:
            self.refused.emit(error)
            return
        places = [(index,) for index in range(len(chain.stages) + 1)]
        frequency = chain.frequency(omega)
        holding = [path for path in places if frequency < chain.nyquist * stages.rate_reaching(chain, path)]
        path = (holding or places)[-1]
        if chain.fs is None:
            frequency /= float(stages.rate_reaching(chain, path))
        self._insert(chain, path, new, float(f"{frequency:.6g}"), gain_db)

    def adopt(self, index: int) -> None:
        """The selected filter or stage becomes one of the chains that its search found."""
        design = self._designer.edited_design
        try:
            if design is None or design.spec != self._document.spec:
                raise FilterStudioError("The design is out of date; mend the spec or wait for it.")
            chain = chain_of(design, index + 1)
            self._document.edit("adopt chain", lambda _: Draft(chain))
        except FilterStudioError as error:
            self.refused.emit(error)

    def remove(self) -> None:
        if path := self._document.stage:
            self._edit("remove stage", partial(stages.removed, path=path))

    def duplicate(self) -> None:
        if path := self._document.stage:
            self._edit("duplicate stage", partial(stages.duplicated, path=path), (*path[:-1], path[-1] + 1))

    def move(self, source: Path, target: Path) -> None:
        try:
            moved, path = stages.moved(self._document.whole, source, target)
        except FilterStudioError as error:
            self.refused.emit(error)
        else:
            self._edit("move stage", lambda _: moved, path)

    def step(self, places: int) -> None:
        """Move the selected stage among its neighbours."""
        if path := self._document.stage:
            index, count = path[-1] + places, len(stages.spec_at(self._document.whole, path[:-1]).stages)
            if 0 <= index < count:
                self.move(path, (*path[:-1], index + 1 if places > 0 else index))

    def set_options(self, text: str, path: Path, gesture: object = None, **changes: Any) -> None:
        """Raises, so that a field can show what is wrong with its value."""
        self._document.edit_whole(
            text,
            lambda draft: dataclasses.replace(
                draft, spec=stages.with_options_at(draft.spec, path, **changes)
            ),
            gesture,
        )

    def toggle(self, flag: str) -> None:
        """The selected stage's `bypass` or `solo`."""
        if (stage := self.selected) is not None:
            self.set_options(f"{flag} stage", self._document.stage, **{flag: not getattr(stage, flag)})

    def rename(self, path: Path, name: str) -> None:
        """Without a name, it names itself again."""
        try:
            if name.strip() != stages.name_at(self._document.whole, path):
                self.set_options("rename stage", path, name=name.strip() or None)
        except FilterStudioError as error:
            self.refused.emit(error)

    def move_filter_into(self, source: int, target: int) -> None:
        moved, host = (self._document.project.entries[index] for index in (source, target))
        name = None if _UNNAMED_FILTER.fullmatch(moved.name) else moved.name[:200]
        try:
            joined = stages.followed_by(host.draft.spec, moved.draft.spec, name)
        except FilterStudioError as error:
            self.refused.emit(error)
        else:
            self._document.move_into(source, target, joined)

    def realization_at(self, path: Path) -> RealizationSettings:
        how = self._document.project.entry.realization
        for depth in range(1, len(path) + 1):
            how = stages.stage_at(self._document.whole, path[:depth]).realized_as(how)
        return how

    def realize(self, **changes: Any) -> None:
        """Give the selected stage these settings of its own. With none, it follows the whole again."""
        path = self._document.stage
        inherited = self.realization_at(path[:-1])
        wanted = self.realization_at(path).changed(**changes) if changes else inherited
        self.set_options("change realization", path, realization=wanted.differences_from(inherited))

    def _insert(
        self,
        tree: Spec,
        path: Path,
        new: NewStage,
        frequency: float | None = None,
        gain_db: float = Place.gain_db,
    ) -> None:
        fs = tree.fs and float(Fraction(tree.fs) * stages.rate_reaching(tree, path))

        def with_it(_: Spec) -> Spec:
            passband = (
                self._passband(float(stages.rate_reaching(tree, path)), fs) if new.needs_a_passband else None
            )
            stage = new.make(Place(fs, frequency, gain_db, passband))
            beside = stages.spec_at(tree, path[:-1]).stages
            is_solo = any(other.solo and not other.bypass for other in beside)  # or it would not be heard
            return stages.inserted(tree, path, dataclasses.replace(stage, solo=is_solo))

        self._edit("add stage", with_it, path)

    def _passband(self, rate: float, fs: float | None) -> tuple[float, float] | None:
        """The whole's, for a stage that runs at `rate` times the input's."""
        design, nyquist = self._designer.design, fs / 2 if fs else 1.0
        if design is None:
            return None
        low, high = inner_passband(design.filter, nyquist / rate)
        return (low, min(high, nyquist)) if low < nyquist else None

    def _edit(self, text: str, change: Callable[[Spec], Spec], then_select: Path | None = None) -> None:
        def changed(draft: Draft) -> Draft:
            spec = change(draft.spec)
            return dataclasses.replace(draft, spec=spec) if spec.method == draft.spec.method else Draft(spec)

        try:
            self._document.edit_whole(text, changed, then_select=then_select)
        except FilterStudioError as error:
            self.refused.emit(error)

    def _follow_design(self) -> None:
        design = self._designer.design
        if self._designer.previewing:  # they would take a tenth of a drag's time, and follow its end
            return
        if design is not None and design.unpacked.parts:
            self.worker.submit_when_free(partial(_levels, design))
        else:
            self.worker.cancel()
            self._accept_levels({})

    def _accept_levels(self, levels: dict[Path, float]) -> None:
        if levels != self.levels:
            self.levels = levels
            self.levels_changed.emit()


def _levels(design: Design, _: Progress) -> dict[Path, float]:
    return peak_levels(design) if design.report.stable else {}
