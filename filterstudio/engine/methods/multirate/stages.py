"""A designed stage, and designing a plan's stages one at a time."""

import functools
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from filterstudio.engine.analysis.check import check
from filterstudio.engine.core.arrays import Floats, count_multiplies
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.multirate import Multirate, RateStep
from filterstudio.engine.filters.taps import Taps
from filterstudio.engine.methods.multirate import fir_stages
from filterstudio.engine.methods.multirate.fir_stages import Bands
from filterstudio.engine.methods.multirate.low_pass import LowPass, Plan, Slot, StageKind
from filterstudio.engine.spec.requirements import Band, Requirements

MAX_STAGE_TAPS = 200_001
MAX_DETAIL = 2_000_000
_MOST_STOPBANDS = 16
_MOST_FLAT_IMAGES = 8  # with more, the stopband falls
_LONGEST_NYQUIST = 121
_OTHERS_SHARE = 0.5  # of the ripple, for all but the sharp stage


@dataclass(frozen=True, eq=False)
class Stage:
    slot: Slot
    kind: StageKind
    filter: Filter
    cost: float  # multiplies for each input sample
    spec: dict[str, Any] | None = None  # of one that is not held as its taps

    @staticmethod
    def of_taps(slot: Slot, kind: StageKind, taps: Floats, rises: bool) -> "Stage":
        up = (slot.factor if rises else slot.outer_factor) if not slot.is_stretched else 1
        return Stage(slot, kind, Taps(taps), slot.price * count_multiplies(up * taps))


@dataclass(frozen=True, eq=False)
class Chain:
    stages: tuple[Stage, ...]  # from the sharp one outwards

    @property
    def cost(self) -> float:
        return sum(stage.cost for stage in self.stages)

    @property
    def plan(self) -> Plan:
        return tuple(stage.slot for stage in self.stages)

    @property
    def steps(self) -> list[tuple[Stage, int, int]]:
        """In the signal's order, each with its `up` and `down`."""
        if rises(self.plan):
            return [(stage, stage.slot.factor, stage.slot.outer_factor) for stage in self.stages]
        return [(stage, stage.slot.outer_factor, stage.slot.factor) for stage in self.stages[::-1]]

    @property
    def detail(self) -> int:
        """The order of one filter that did it all. Measuring the chain takes time in proportion."""
        span = math.prod(up for _, up, _ in self.steps)
        return math.ceil(sum(span * stage.filter.order / stage.slot.rate for stage in self.stages))

    @property
    def work(self) -> int:
        """Of finding and measuring it. Roots are slow to evaluate, and a CIC filter's droop needs a fit."""
        is_slow = any(stage.spec is not None for stage in self.stages)
        return 6 * self.detail if is_slow else self.detail

    def with_gain_at_dc(self, gain: float) -> "Chain":
        """The sharp stage is scaled."""
        present = math.prod(float(stage.filter.response(np.zeros(1))[0].real) for stage in self.stages)
        sharp = self.stages[0]
        taps = sharp.filter.impulse(sharp.filter.order + 1) * (gain / present)
        return Chain((Stage.of_taps(sharp.slot, sharp.kind, taps, rises(self.plan)), *self.stages[1:]))

    def excess(self, wanted: LowPass, progress: Progress) -> float:
        """The largest error, as a share of its tolerance, out to where the images repeat."""
        span = math.prod(up for _, up, _ in self.steps)
        steps = tuple(RateStep(stage.filter, up, down) for stage, up, down in self.steps)
        bands = (
            Band((0, wanted.pass_edge), (1, 1), deviation=wanted.ripple),
            Band((wanted.stop_edge, span / 2), (0, 0), deviation=wanted.leakage),
        )
        return check(Multirate(steps, span=Fraction(span)), Requirements(fs=1, bands=bands), progress).excess


def rises(plan: Plan) -> bool:
    """Whether the signal meets the sharp stage first."""
    return plan[0].inner_rate == 1 and not plan[0].is_stretched


def bands_for(slot: Slot, wanted: LowPass, ripple: float, *, with_gaps: bool = True) -> Bands:
    """Between the images, the stages further in have stopped everything, so there this one does not care."""
    nyquist, images = float(slot.rate) / 2, slot.factor // 2
    stopbands = [(slot.stop_edge(wanted) / nyquist, 1.0)]
    falls = slot.outer_factor > 1 and slot.factor > _MOST_FLAT_IMAGES
    has_gaps = 4 * wanted.stop_edge < slot.inner_rate and images <= _MOST_STOPBANDS
    if with_gaps and has_gaps and not slot.is_sharp and not falls:
        centres, reach = 2 * np.arange(1, images + 1) / slot.factor, wanted.stop_edge / nyquist
        stopbands = [(centre - reach, min(centre + reach, 1.0)) for centre in centres.tolist()]
    return Bands(wanted.pass_edge / nyquist, tuple(stopbands), ripple, wanted.leakage, falls)


def mirrored_bands(slot: Slot, wanted: LowPass, ripple: float) -> Bands | None:
    edge, nyquist = slot.mirrored_edge(wanted), float(slot.rate) / 2
    if edge is None:
        return None
    return Bands(edge / nyquist, (((float(slot.inner_rate) - edge) / nyquist, 1.0),), ripple, wanted.leakage)


class StageByStage:
    """Linear-phase stages. A subclass offers other kinds."""

    def __init__(self, wanted: LowPass, progress: Progress, *, odd_only: bool = False) -> None:
        self.wanted, self.progress, self.odd_only = wanted, progress, odd_only
        self._choices = functools.cache(self.choices)

    def estimate(self, slot: Slot) -> float:
        ripple = self.wanted.ripple * (0.7 if slot.is_sharp else 0.25)
        bands, mirrored = bands_for(slot, self.wanted, ripple), mirrored_bands(slot, self.wanted, ripple)
        if fir_stages.windowed_length(bands) > MAX_STAGE_TAPS:
            return math.inf
        lengths = [bands.estimate * (0.85 if len(bands.stopbands) > 1 or bands.stopbands[0][1] < 1 else 1)]
        if mirrored is not None and slot.factor == 2:
            tolerance = min(ripple / 0.7, self.wanted.leakage)
            lengths.append(
                Bands(mirrored.pass_edge, mirrored.stopbands, tolerance, tolerance).estimate / 2 + 1.5
            )
        return slot.price * min(lengths)

    def chain(self, plan: Plan) -> Chain | None:
        """If the whole misses, the stages are designed again more strictly."""
        tighter = 1.0
        for attempt in range(3):
            wanted = LowPass(
                self.wanted.pass_edge,
                self.wanted.stop_edge,
                self.wanted.ripple / tighter,
                self.wanted.leakage / tighter / (1 + self.wanted.ripple if len(plan) > 1 else 1),
            )
            chain = self.unchecked(plan, wanted, with_gaps=attempt == 0)
            if chain is not None and chain.detail > MAX_DETAIL:
                return None
            if chain is None or (excess := chain.excess(self.wanted, self.progress)) <= 1:
                return chain
            tighter *= min(excess, 3) * 1.01 if attempt or excess < 1.2 else 1
        return None

    def unchecked(self, plan: Plan, wanted: LowPass, *, with_gaps: bool) -> Chain | None:
        """The sharp stage gets the ripple that the others have left."""
        stages, used = list[Stage](), 0.0
        for slot in plan[::-1]:
            ripple = _OTHERS_SHARE * wanted.ripple / max(len(plan) - 1, 1)
            if slot.is_sharp:
                ripple = _rounded_down((wanted.ripple - used) / (1 + used))
            choices = self._choices(slot, wanted, ripple, rises(plan), with_gaps) if ripple > 0 else []
            if not choices:
                return None
            follows_a_cic = bool(stages) and stages[-1].kind is StageKind.CIC
            usable = [stage for stage in choices if stage.kind is StageKind.GENERAL or not follows_a_cic]
            stages.append(stage := min(usable or choices, key=lambda stage: stage.cost))
            if not slot.is_sharp and stage.kind is not StageKind.CIC:
                omega = np.linspace(0, 2 * np.pi * wanted.pass_edge / float(slot.rate), 257)
                used += float(np.abs(np.abs(stage.filter.response(omega)) - 1).max())
        return Chain(tuple(stages[::-1]))

    def choices(
        self, slot: Slot, wanted: LowPass, ripple: float, rises: bool, with_gaps: bool
    ) -> list[Stage]:
        bands, mirrored = (
            bands_for(slot, wanted, ripple, with_gaps=with_gaps),
            mirrored_bands(slot, wanted, ripple),
        )
        plain, sparse = fir_stages.general(bands, self.progress, odd_only=self.odd_only), None
        if mirrored is not None and plain is not None:
            longest = math.ceil(len(plain) * slot.factor / (slot.factor - 1))
            if slot.factor == 2 and mirrored.estimate < min(1.5 * longest, fir_stages.LONGEST_EXCHANGE):
                sparse = fir_stages.half_band(mirrored.pass_edge, min(ripple, wanted.leakage), self.progress)
            elif mirrored.estimate < longest <= _LONGEST_NYQUIST and slot.factor <= _MOST_FLAT_IMAGES:
                sparse = fir_stages.nyquist(mirrored, slot.factor, longest, self.progress)
        found = {StageKind.GENERAL: plain, StageKind.NYQUIST: sparse}
        return [Stage.of_taps(slot, kind, taps, rises) for kind, taps in found.items() if taps is not None]


def _rounded_down(ripple: float) -> float:
    """Plans that leave nearly the same ripple can then share their sharp stage."""
    return 1.02 ** math.floor(math.log(ripple, 1.02)) if ripple > 0 else 0.0
