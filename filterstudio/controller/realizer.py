"""Keeps the selected filter's realization and its simulation up to date, while they are needed."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, Signal

from filterstudio.controller.design.designer import Designer
from filterstudio.controller.design.frame import traces_in_view
from filterstudio.controller.document.document import Document
from filterstudio.controller.quality import QualityFinder
from filterstudio.controller.signal.signal_media import SignalMedia
from filterstudio.controller.work.worker import Worker
from filterstudio.engine.analysis.traces import FrequencyTraces, View
from filterstudio.engine.core.arrays import Array, Complexes
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.design import Design
from filterstudio.engine.design.editing.stages import has_own_settings
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.realization.settings import RealizationSettings
from filterstudio.formats.recording import Recording

if TYPE_CHECKING:
    from filterstudio.engine.design.realized import Realization
    from filterstudio.engine.realization.hardware.settings import HardwareSettings
    from filterstudio.engine.realization.simulation import Simulation
    from filterstudio.workflows.exporting import Exported

STIMULI = {
    "noise": "Noise, -15 dB",
    "sweep": "Full-scale sweep",
    "step": "Half-scale step",
    "signal": "The open signal",
}
_TEST_FRAMES, _MOST_FRAMES = 1 << 15, 1 << 21
_MOST_ROOTS = 512


@dataclass(frozen=True, eq=False)
class Built:
    made: Realization
    traces: FrequencyTraces
    roots: tuple[Complexes, ...]  # the ideal zeros and poles, then the realized; none of a long filter
    equations: str
    memory: str
    change: str  # of the response, by rounding


class Realizer(QObject):
    changed = Signal()  # `built` or `error`
    simulated = Signal()  # `simulation` or `simulation_error`
    watch_changed = Signal()
    searched = Signal(str)  # why a search failed, or nothing

    def __init__(
        self, document: Document, designer: Designer, signal: SignalMedia, parent: QObject | None = None
    ) -> None:
        super().__init__(parent)
        self._document, self._designer, self._signal = document, designer, signal
        self.built: Built | None = None
        self.simulation: tuple[Realization, Simulation] | None = None
        self.error = self.simulation_error = ""
        self.stimulus, self.is_watched = "noise", False
        self._requested: tuple[Design | None, RealizationSettings, View] | None = None
        self.workers = self._builder, self._simulator, self._searcher, self.exporter = [
            Worker(self) for _ in range(4)
        ]
        self.quality = QualityFinder(document, designer, self)
        self._builder.finished.connect(self._accept)
        self._builder.failed.connect(self._fail)
        self._simulator.finished.connect(self._accept_simulation)
        self._simulator.failed.connect(self._fail_simulation)
        self._searcher.finished.connect(self._accept_search)
        self._searcher.failed.connect(self._fail_search)
        for source in (designer.design_changed, designer.traces_refined, document.changed):
            source.connect(self._follow)
        document.changed.connect(self._searcher.cancel)
        signal.opened.connect(self._simulate)

    @property
    def how(self) -> RealizationSettings:
        return self._document.project.entry.realization

    @property
    def has_settings(self) -> bool:
        """Whether what is exported is anything but the design itself."""
        is_plain = self.how.numbers == "float64" and self.how.structure == "auto"
        return not is_plain or has_own_settings(self._document.whole)

    @property
    def is_building(self) -> bool:
        return self._builder.busy

    @property
    def current(self) -> Realization | None:
        """The realization of the spec and the settings as they stand, once it is built."""
        made = self.built.made if self.built and self._designer.is_current else None
        return made if made and made.design is self._designer.design and made.asked == self.how else None

    @property
    def lacks_margin(self) -> bool:
        """Whether the design is so near its limits that rounding its coefficients breaks one."""
        from filterstudio.engine.design.margin import can_leave_margin

        made = self.current
        return (
            made is not None and made.coefficient_report.meets_spec is False and can_leave_margin(made.design)
        )

    def leave_margin(self, how: RealizationSettings | None = None) -> None:
        from filterstudio.engine.design.margin import with_margin

        self._searcher.submit(partial(_search, with_margin, self._designer.design_job, how or self.how))

    def take_remedy(self) -> None:
        if (made := self.current) and made.remedy:
            self._document.realize(**vars(made.remedy.how))

    def watch(self, watched: bool) -> None:
        self.is_watched = watched
        self._follow()
        if self.built is not None and (self.simulation is None or self.simulation[0] is not self.built.made):
            self._simulate()
        self.watch_changed.emit()

    def set_stimulus(self, name: str) -> None:
        self.stimulus = name
        self._simulate()

    def cancel(self) -> None:
        self.quality.cancel()
        for worker in (self._simulator, self._searcher, self.exporter):
            worker.cancel()
        if self._builder.settle():  # a search for an SNR gives the best that it has
            return
        if self._builder.busy:
            self._fail(FilterStudioError("Building was cancelled. Press F5 to run it again."))
        self._requested = None
        self._builder.cancel()

    def find_fewest_bits(self) -> None:
        from filterstudio.engine.design.realized import fewest_bits

        self._searcher.submit(partial(_search, fewest_bits, self._designer.design_job, self.how))

    def export(
        self, format: str, name: str, *, allow_unstable: bool, hardware: HardwareSettings | None = None
    ) -> None:
        """`exporter` gives the `Exported`."""
        shown, how = self.current, self.how
        if shown is not None and shown.quality is not None and not shown.quality.is_complete:
            how = shown.how  # another search would run to its end, and might find something else
        self.exporter.submit(
            partial(_export, self._designer.design_job, format, name, how, allow_unstable, hardware)
        )

    def _follow(self) -> None:
        wanted = self._designer.design, self.how, self._designer.view
        # The verdict needs it too, but not in the middle of a drag.
        is_needed = self.is_watched or (self.has_settings and not self._designer.previewing)
        if is_needed and wanted[0] is not None and wanted != self._requested:
            same = (
                self._requested is not None and wanted[:2] == self._requested[:2] and not self._builder.busy
            )
            self._requested = wanted
            self._builder.submit(partial(_build, wanted[0], *wanted[1:], self.built if same else None))

    def _accept(self, built: Built) -> None:
        is_new = self.built is None or self.built.made is not built.made
        self.built, self.error = built, ""
        self.changed.emit()
        if is_new:
            self._simulate()

    def _fail(self, error: FilterStudioError) -> None:
        self.built, self.error = None, getattr(error, "problem", error.message)
        self._simulator.cancel()
        self.changed.emit()
        self._fail_simulation(FilterStudioError(""))

    def _simulate(self) -> None:
        if self.built is not None and self.is_watched:
            self._simulator.submit(
                partial(_simulate, self.built.made, self.stimulus, self._signal.source, self._signal.channel)
            )

    def _accept_simulation(self, result: tuple[Realization, Simulation]) -> None:
        self.simulation, self.simulation_error = result, ""
        self.simulated.emit()

    def _fail_simulation(self, error: FilterStudioError) -> None:
        self.simulation, self.simulation_error = None, error.message
        self.simulated.emit()

    def _accept_search(self, found: int | Spec) -> None:
        if isinstance(found, Spec):
            self._document.edit_whole("leave room", lambda draft: draft.with_spec(found))
        else:
            self._document.realize(coefficient_bits=found, fraction_bits=None)
        self.searched.emit("")

    def _fail_search(self, error: FilterStudioError) -> None:
        self.searched.emit(error.message)


def _build(
    design: Design, how: RealizationSettings, view: View, known: Built | None, progress: Progress
) -> Built:
    from filterstudio.engine.design.realization_summary import change_words, memory_words
    from filterstudio.engine.design.realized import realized
    from filterstudio.engine.realization.equations import equations

    if known is not None:
        return dataclasses.replace(known, traces=traces_in_view(design.spec, known.made.relative, view))
    made = realized(design, how, progress)
    has_roots = design.filter.has_roots and made.filter.has_roots and design.order <= _MOST_ROOTS
    filters = (design.filter, made.filter) if has_roots else ()
    with np.errstate(all="ignore"):
        return Built(
            made,
            traces_in_view(design.spec, made.relative, view),
            tuple(part for filter in filters for part in (filter.zeros, filter.poles)),
            equations(made.circuit),
            memory_words(made),
            change_words(made),
        )


def _stimulus(name: str, source: Recording | None, channel: int, progress: Progress) -> Array:
    n = np.arange(_TEST_FRAMES)
    if name == "signal":
        if source is None:
            raise FilterStudioError("Open or generate one in the Signal tab.")
        return source.samples.read(
            0, min(source.samples.frames, _MOST_FRAMES // source.samples.channels), progress
        )[channel]
    if name == "sweep":
        return 0.999 * np.sin(np.pi * n**2 / (2 * len(n)))
    return np.full(1024, 0.5) if name == "step" else np.random.default_rng(0).uniform(-0.308, 0.308, len(n))


def _simulate(
    made: Realization, stimulus: str, source: Recording | None, channel: int, progress: Progress
) -> tuple[Realization, Simulation]:
    progress.step("Simulating")
    return made, made.simulate(_stimulus(stimulus, source, channel, progress), progress)


def _search(
    search: Callable[[Design, RealizationSettings, Progress], int | Spec],
    design_job: Callable[[Progress], Design],
    how: RealizationSettings,
    progress: Progress,
) -> int | Spec:
    return search(design_job(progress), how, progress)


def _export(
    design_job: Callable[[Progress], Design],
    format: str,
    name: str,
    how: RealizationSettings,
    allow_unstable: bool,
    hardware: HardwareSettings | None,
    progress: Progress,
) -> Exported:
    from filterstudio.workflows.exporting import exported

    return exported(
        design_job(progress), format, name, how, progress, allow_unstable=allow_unstable, hardware=hardware
    )
