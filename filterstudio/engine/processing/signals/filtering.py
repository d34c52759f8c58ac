"""Running a filter over a signal, in any of the ways that it can be run."""

import dataclasses
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np

from filterstudio.engine.analysis.delay import ringing, typical_delay, whole_delay
from filterstudio.engine.core import values
from filterstudio.engine.core.arrays import Array
from filterstudio.engine.core.errors import FilterStudioError, SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.core.samples import InMemory, Samples
from filterstudio.engine.core.units import counted
from filterstudio.engine.filters.branches import Branches
from filterstudio.engine.filters.farrow import Farrow
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.multirate import Multirate, RateStep
from filterstudio.engine.filters.polynomial import symmetry
from filterstudio.engine.processing.signals.convolution import FirMethod, convolved
from filterstudio.engine.processing.signals.gaps import Gaps, bridged, run_by_run, with_gaps_restored
from filterstudio.engine.processing.signals.outliers import WithoutMarkers
from filterstudio.engine.processing.signals.polyphase import Bank, Polyphase, bank_for
from filterstudio.engine.processing.signals.rearranged import (
    Added,
    Affine,
    Downsampled,
    Excerpt,
    Extended,
    Padding,
    Reversed,
    Upsampled,
)
from filterstudio.engine.spec.requirements import BandPlan

MAX_FACTOR = 4096
_LONGEST_TAIL = 1 << 24
_QUICK_TAIL = 1 << 14


class Mode(StrEnum):
    CAUSAL = "causal"
    COMPENSATED = "delay-compensated"
    ZERO_PHASE = "zero-phase"
    DFT_MASK = "dft-mask"


@dataclass(frozen=True)
class Filtering:
    """How a filter is run. `steady_start` is on for zero phase, and otherwise off, unless it is given."""

    mode: Mode = Mode.CAUSAL
    steady_start: bool | None = None
    tail: bool = False
    fir_method: FirMethod = FirMethod.AUTO
    decimate: int = 1
    interpolate: int = 1
    match_spec: bool = False  # with zero phase, design each pass for half of the spec's decibels
    padding: Padding = Padding.ODD  # of the ends, for zero phase with a steady start
    pad_length: int | None = None
    gaps: Gaps = Gaps.REFUSE

    @staticmethod
    def of(**given: Any) -> "Filtering":
        values.check_keys(given, Filtering.__dataclass_fields__)
        read: dict[str, Any] = {}
        for key, value in ((key, value) for key, value in given.items() if value is not None):
            if kind := {"mode": Mode, "fir_method": FirMethod, "padding": Padding, "gaps": Gaps}.get(key):
                read[key] = kind(values.choice(value, key, list(map(str, kind))))
            elif key in ("steady_start", "tail", "match_spec"):
                read[key] = values.flag(value, key)
            elif key == "pad_length":
                if values.integer(value, key) < 0:
                    raise SpecError(key, f"must not be negative, not {value:g}.")
                read[key] = int(value)
            elif 1 <= values.integer(value, key) <= MAX_FACTOR:
                read[key] = int(value)
            else:
                raise SpecError(key, f"must lie between 1 and {MAX_FACTOR:,}, not {value:g}.")
        return Filtering(**read)

    @property
    def is_steady(self) -> bool:
        return self.mode is Mode.ZERO_PHASE if self.steady_start is None else self.steady_start


def require_stable(filter: Filter) -> None:
    if not filter.is_stable:
        raise FilterStudioError(
            f"The filter is unstable (a pole has radius {filter.pole_radius:.6g}), so it cannot be applied; "
            "move its poles inside the unit circle."
        )


def filtered(
    source: Samples,
    filter: Filter,
    spec: BandPlan,
    how: Filtering,
    progress: Progress,
    *,
    quick: bool = False,
) -> Samples:
    """The output, which is computed as it is read. `quick` may cut a long memory short."""
    require_stable(filter)
    require_mode(filter, how)
    if how.gaps is not Gaps.REFUSE and (gappy := source.with_gaps(progress)) is not None:
        return _across_gaps(gappy, filter, spec, how, progress)
    if isinstance(filter, Multirate):
        return _step_by_step(source, filter, spec, how, progress, quick)
    reaches_all = not filter.is_fir or how.mode is Mode.DFT_MASK
    if reaches_all and source.may_hold_any_value:
        source = WithoutMarkers(source)
    return _Runner(filter, spec, how, progress, quick).output(source)


def require_mode(filter: Filter, how: Filtering) -> None:
    if isinstance(filter, Farrow) and how.mode is Mode.ZERO_PHASE:
        raise FilterStudioError("A Farrow stage cannot run backwards; compensate the delay instead.")
    if not isinstance(filter, Multirate):
        return
    if how.decimate * how.interpolate > 1:
        raise FilterStudioError(
            "This filter changes the rate itself; set decimation and interpolation to 1, and give a stage "
            "`up` or `down`."
        )
    if how.mode is Mode.DFT_MASK:
        raise FilterStudioError("A DFT mask has one rate, and this filter changes it; choose another mode.")
    if how.mode is not Mode.CAUSAL and filter.is_sum:
        raise FilterStudioError("A sum whose branches change the rate runs only causally; choose that mode.")
    for step in filter.steps:
        require_mode(step.filter, how)


def _step_by_step(
    source: Samples, filter: Multirate, spec: BandPlan, how: Filtering, progress: Progress, quick: bool
) -> Samples:
    """Each step runs in the chosen mode at its own rate."""

    def through(step: RateStep, samples: Samples) -> Samples:
        if not step.filter.is_multirate:
            its_how = dataclasses.replace(how, interpolate=step.up, decimate=step.down)
            return filtered(samples, step.filter, spec, its_how, progress, quick=quick)
        samples = Upsampled(samples, step.up) if step.up > 1 else samples
        samples = filtered(samples, step.filter, spec, how, progress, quick=quick)
        return Downsampled(samples, step.down) if step.down > 1 else samples

    if how.mode is Mode.COMPENSATED and not how.tail and (steps := filter.fir_steps):
        return _without_delay(source, steps, spec, how, progress, quick)
    if filter.is_sum:
        branches = [through(step, source) for step in filter.steps]
        longest = max(branch.frames for branch in branches)
        return Added([Excerpt(branch, 0, longest) for branch in branches] if how.tail else branches)
    for step in filter.steps:
        source = through(step, source)
    return source


def _polyphase(source: Samples, bank: Bank, advance: int, frames: int, *, is_steady: bool) -> Samples:
    if is_steady:
        before = bank.width + max(-advance // bank.up + 1, 0)
        after = max((frames * bank.down + advance) // bank.up + 1 - source.frames, 0)
        source, advance = Extended(source, before, after), advance + before * bank.up
    return Polyphase(source, bank, advance, frames)


def _without_delay(
    source: Samples, steps: list[RateStep], spec: BandPlan, how: Filtering, progress: Progress, quick: bool
) -> Samples:
    """Each step but the last keeps what it rings before and after the signal, since the next one needs it."""
    frames, margin = source.frames, 0
    for step in steps:
        frames = -(-frames * step.up // step.down)
        reach = step.filter.order + margin * step.up
        its_margin = 0 if step is steps[-1] else reach // step.down + 1
        length = frames + 2 * its_margin
        if step.up * step.down > 1 and (bank := bank_for(step.filter, step.up, step.down)):
            advance = whole_delay(step.filter) + margin * step.up - its_margin * step.down
            source = _polyphase(source, bank, advance, length, is_steady=how.is_steady)
        else:
            more = max(its_margin - margin, 0)
            wider: Samples = Extended(source, more, more) if how.is_steady else Excerpt(source, -more, length)
            wider = filtered(wider if more else source, step.filter, spec, how, progress, quick=quick)
            source = Excerpt(wider, margin + more - its_margin, length)
        margin = its_margin
    return source


def _across_gaps(gappy: Array, filter: Filter, spec: BandPlan, how: Filtering, progress: Progress) -> Samples:
    how, is_split = dataclasses.replace(how, gaps=Gaps.REFUSE), how.gaps is Gaps.SPLIT

    def one_run(run: Samples, is_last: bool) -> Samples:
        return filtered(
            run, filter, spec, dataclasses.replace(how, decimate=1, tail=how.tail and is_last), progress
        )

    if is_split and filter.is_multirate:
        raise FilterStudioError("A filter that changes the rate cannot start anew at each gap; bridge them.")
    if is_split:
        output = run_by_run(gappy, how.interpolate, one_run, progress)[:: how.decimate]
    else:
        output = filtered(InMemory(bridged(gappy)), filter, spec, how, progress).whole(progress)
    return with_gaps_restored(output, gappy, *rate_change(filter, how))


def rate_change(filter: Filter, how: Filtering) -> tuple[int, int]:
    """The output's rate is the input's times the first, over the second."""
    return how.interpolate * filter.rate_ratio.numerator, how.decimate * filter.rate_ratio.denominator


def delay_remarks(filter: Filter, how: Filtering) -> list[str]:
    """What is left of the delay once it is compensated."""
    if how.mode is not Mode.COMPENSATED or isinstance(filter, Farrow):
        return []
    if isinstance(filter, Multirate):
        remarks = (remark for step in filter.steps for remark in delay_remarks(step.filter, how))
        return ["Each stage's delay was taken out to the nearest of its samples."] if any(remarks) else []
    delay = whole_delay(filter)
    if filter.taps is None or symmetry(filter.taps) is None:
        return [f"The delay varies with frequency; its mean, {counted(delay, 'sample')}, was taken out."]
    if typical_delay(filter) != delay:
        return ["An even number of taps leaves half a sample of delay."]
    return []


class _Runner:
    def __init__(
        self, filter: Filter, spec: BandPlan, how: Filtering, progress: Progress, quick: bool
    ) -> None:
        self._filter, self._spec, self._how, self._progress, self._quick = filter, spec, how, progress, quick

    def output(self, source: Samples) -> Samples:
        how, filter = self._how, self._filter
        frames = source.frames * how.interpolate + (
            min(ringing(filter, 1e-6), _LONGEST_TAIL) if how.tail else 0
        )
        advance = whole_delay(filter) if how.mode is Mode.COMPENSATED else 0
        if how.tail:
            frames -= advance
        one_way = how.mode in (Mode.CAUSAL, Mode.COMPENSATED)
        changes_rate = how.decimate * how.interpolate > 1
        if changes_rate and one_way and (bank := bank_for(filter, how.interpolate, how.decimate)):
            return _polyphase(source, bank, advance, -(-frames // how.decimate), is_steady=how.is_steady)
        if how.mode is Mode.DFT_MASK:
            from filterstudio.engine.processing.signals.dft_mask import masked

            result = masked(Excerpt(self._upsampled(source), 0, frames), filter, self._spec, self._progress)
        elif one_way:
            result = self._forward(source, frames, advance)
        else:
            result = self._both_ways(source, frames)
        return Downsampled(result, how.decimate) if how.decimate > 1 else result

    def _upsampled(self, source: Samples) -> Samples:
        return Upsampled(source, self._how.interpolate) if self._how.interpolate > 1 else source

    def _forward(self, source: Samples, frames: int, advance: int) -> Samples:
        if self._how.is_steady:
            source = Extended(source, 0, -(-(frames + advance) // self._how.interpolate) - source.frames)
        result = self._one_pass(source, frames + advance, upsample=True)
        return Excerpt(result, advance, frames) if advance else result

    def _both_ways(self, source: Samples, frames: int) -> Samples:
        """With a steady start this is scipy's filtfilt. Without, it is the convolution with |H|^2."""
        filter, up = self._filter, self._how.interpolate
        lead, length = 0, frames + min(ringing(filter, 1e-18), _QUICK_TAIL if self._quick else _LONGEST_TAIL)
        if self._how.is_steady:
            asked = self._how.pad_length
            pad = min(3 * (filter.order + 1) if asked is None else asked, source.frames - 1)
            source = Extended(source, pad, pad, self._how.padding)
            lead, length = pad * up, max(source.frames * up, frames + pad * up)
            source = Extended(source, 0, -(-length // up) - source.frames)
        forward = self._one_pass(source, length, upsample=True)
        return Excerpt(Reversed(self._one_pass(Reversed(forward), length, upsample=False)), lead, frames)

    def _one_pass(self, source: Samples, frames: int, *, upsample: bool) -> Samples:
        """A steady start takes the first value out before, and puts the filter's answer to it back after.

        An FIR filter is led in by that value instead, which then reaches no further than any other.
        """
        if self._how.is_steady and self._filter.is_fir:
            up = self._how.interpolate if upsample else 1
            lead = -(-self._filter.order // up)
            source = Extended(source, lead, 0)
            result = self._through_stages(self._upsampled(source) if upsample else source, frames + lead * up)
            return Excerpt(result, lead * up, frames)
        first = source.read(0, 1, self._progress) if self._how.is_steady else None
        if first is not None:
            source = Affine(source, 1.0, -first)
        source = self._through_stages(self._upsampled(source) if upsample else source, frames)
        if first is None:
            return source
        gain = self._filter.response(np.zeros(1))[0]
        return Affine(source, 1.0, first * (gain.real if self._filter.is_real else gain))

    def _through_stages(self, source: Samples, frames: int, filter: Filter | None = None) -> Samples:
        from filterstudio.engine.processing.signals.recursion import Recursive

        for stage in (filter or self._filter).stages:
            if isinstance(stage, Branches):
                source = Added([self._through_stages(source, frames, branch) for branch in stage.branches])
            elif stage.taps is None:
                source = Recursive(source, stage, frames, quick=self._quick)
            else:
                method = FirMethod.SECTIONED if self._quick else self._how.fir_method
                source = convolved(source, stage.taps, frames, method, self._progress)
        return source
