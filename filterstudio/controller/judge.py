"""The window's one verdict. It is about the filter as it is being used, which may not be as designed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from filterstudio.controller.design.designer import Designer
from filterstudio.controller.design.frame import traces_in_view
from filterstudio.controller.image.image_media import ImageMedia
from filterstudio.controller.realizer import Realizer
from filterstudio.controller.signal.signal_media import SignalMedia
from filterstudio.controller.work.worker import Worker
from filterstudio.engine.analysis.report import Report
from filterstudio.engine.analysis.traces import View
from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design import summary
from filterstudio.engine.design.design import Design
from filterstudio.engine.processing.signals.filtering import Mode

if TYPE_CHECKING:
    from filterstudio.engine.design.applied import Applied
    from filterstudio.workflows.signals import Run

Curve = tuple[Floats, Floats]  # frequencies in the design's rad/sample, and gains


@dataclass(frozen=True)
class Verdict:
    text: str
    tone: str  # good, warn, bad or plain
    headline: str

    @staticmethod
    def on(report: Report, headline: str) -> Verdict:
        return Verdict(summary.verdict(report), _tone_of(report), headline)


def _tone_of(report: Report) -> str:
    if not report.stable or report.meets_spec is False:
        return "bad"
    if report.meets_spec is None:
        return "plain"
    return "good" if report.peak_between_bands is None else "warn"


class Judge(QObject):
    """The tab in sight says which use is meant. On the others, a use that misses the spec comes first."""

    changed = Signal()
    curve_changed = Signal()

    def __init__(
        self, designer: Designer, signal: SignalMedia, image: ImageMedia, realizer: Realizer, parent: QObject
    ) -> None:
        super().__init__(parent)
        self._designer, self._signal, self._image, self._realizer = designer, signal, image, realizer
        self.applied: Applied | None = None  # to the open signal
        self.curve: Curve | None = None  # the gain that the signal meets, where that is not the design's
        self._refusal = ""
        self._as_designed: tuple[Design, Verdict] | None = None
        self._requested: object = None
        self.worker = Worker(self)
        self.worker.finished.connect(self._accept)
        self.worker.failed.connect(self._refuse)
        for source in (
            designer.design_changed,
            designer.traces_refined,
            signal.opened,
            signal.settings_changed,
        ):
            source.connect(self._follow_signal)
        for source in (
            designer.state_changed,
            realizer.changed,
            realizer.watch_changed,
            signal.watch_changed,
            image.watch_changed,
            image.opened,
        ):
            source.connect(self.changed)

    @property
    def verdict(self) -> Verdict | None:
        """None while it is being worked out."""
        design = self._designer.design
        assert design is not None
        if self._as_designed is None or self._as_designed[0] is not design:  # each edit asks three times
            self._as_designed = design, Verdict.on(design.report, summary.headline(design))
        designed = self._as_designed[1]
        if self._designer.is_partial:
            return Verdict("Faulty stage", "bad", f"Without it: {designed.headline}")
        if self._designer.is_stale:
            return Verdict("Out of date", "warn", f"Last good design: {designed.headline}")
        if self._designer.previewing:
            return designed
        if self._signal.is_watched and self._signal.source is not None:
            return self._on_signal(design)
        if self._realizer.is_watched:
            return self._on_realization()
        if design.filter_2d is not None:
            return designed
        if self._image.is_watched and self._image.source is not None:
            tone = "plain" if designed.tone == "good" else designed.tone  # the bands say nothing of 2-D
            return Verdict(designed.text, tone, f"As a 1-D filter: {designed.headline}")
        chosen = self._on_realization() if self._realizer.has_settings else designed
        if chosen is None or chosen.tone == "bad":
            return chosen
        if self.worker.busy:
            return None
        misses_on_signal = self.applied is not None and self.applied.report.meets_spec is False
        return self._on_signal(design) if misses_on_signal else chosen

    def cancel(self) -> None:
        if self.worker.busy:
            self._requested = None
            self.worker.cancel()
            self._refuse(FilterStudioError("The redesign was cancelled. Press F5 to run it again."))

    def _on_signal(self, design: Design) -> Verdict | None:
        if self.worker.busy:
            return None
        if self.applied is None:
            return Verdict("Not applied", "warn", self._refusal)
        applied, context = self.applied, []
        if applied.spec.fs != design.spec.fs:
            context.append(f"at {applied.spec.fs:.10g} Hz")
        if applied.how.mode is Mode.DFT_MASK:
            return Verdict("Ideal mask", "plain", "The signal meets the bands' gains, and not this filter")
        if applied.how.mode is Mode.ZERO_PHASE:
            context.append("with zero phase")
        if applied.aliasing:
            context.append("with aliasing")
        if self._realizer.how.numbers != "float64":
            context.append("in float64")
        headline = summary.headline(applied.as_judged)
        return Verdict.on(
            applied.report, f"On the signal, {', '.join(context)}: {headline}" if context else headline
        )

    def _on_realization(self) -> Verdict | None:
        from filterstudio.engine.design import realization_summary

        realizer = self._realizer
        if realizer.is_building:
            return None
        if realizer.built is None:
            return Verdict("Not built", "warn", realizer.error[:1].upper() + realizer.error[1:])
        made = realizer.built.made
        return Verdict.on(made.report, f"{realization_summary.as_built(made)} {made.description}")

    def _follow_signal(self) -> None:
        designer, has_signal = self._designer, self._signal.source is not None
        if not has_signal or designer.previewing or designer.design is None:
            self._requested = None
            self.worker.cancel()
            self._accept((None, None))
        elif (wanted := (self._signal.run_job(), designer.design.spec.fs, designer.view)) != self._requested:
            self._requested = wanted
            self.worker.submit(partial(_judged, *wanted))

    def _accept(self, found: tuple[Applied | None, Curve | None]) -> None:
        had_curve = self.curve is not None
        self.applied, self.curve = found
        self.changed.emit()
        if had_curve or self.curve is not None:
            self.curve_changed.emit()

    def _refuse(self, error: FilterStudioError) -> None:
        self._refusal = error.message
        self._accept((None, None))


def _judged(
    make_run: Callable[[Progress], Run], fs: float | None, view: View, progress: Progress
) -> tuple[Applied, Curve | None]:
    applied = make_run(progress).applied
    _ = applied.notes  # here, and not on the GUI thread
    is_twice = applied.how.mode is Mode.ZERO_PHASE
    if not is_twice and applied.spec == applied.design.spec:
        return applied, None
    stretch = applied.spec.fs / fs if fs and applied.spec.fs else 1.0
    traces = traces_in_view(applied.spec, applied.design.filter, view.over(stretch))
    return applied, (traces.omega * stretch, traces.magnitude**2 if is_twice else traces.magnitude)
