"""Stage by stage with other kinds of filter: minimum phase, any phase, and a CIC filter at the fast end."""

import dataclasses
import math
from fractions import Fraction

import numpy as np

from filterstudio.engine.core.arrays import Floats, count_multiplies
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.running_sums import RunningSums
from filterstudio.engine.methods.fir.spectral_factor import spectral_factor, transform_size
from filterstudio.engine.methods.iir.elliptic import METHODS as ELLIPTIC
from filterstudio.engine.methods.multirate import all_pass, cic, fir_stages
from filterstudio.engine.methods.multirate.fir_stages import Bands
from filterstudio.engine.methods.multirate.joint import Budget
from filterstudio.engine.methods.multirate.low_pass import LowPass, Plan, Slot, StageKind
from filterstudio.engine.methods.multirate.refining import Refiner
from filterstudio.engine.methods.multirate.stages import Chain, Stage, StageByStage, bands_for, mirrored_bands
from filterstudio.engine.methods.validation import validated
from filterstudio.engine.spec.requirements import Band, MaskConvention, Requirements

_LEAST_SQUARED_LEAKAGE = 2e-11  # the exchange cannot hold a power below this
_LONGEST_SQUARED = 1500
_DEEPEST_DROOP = 0.4
_MOST_GROWTH_BITS = 30  # so that 32-bit samples still fit a 64-bit register


class MinimumPhase(StageByStage):
    def estimate(self, slot: Slot) -> float:
        is_possible = super().estimate(slot) < math.inf
        return (
            slot.price * bands_for(slot, self.wanted, self.wanted.ripple / 2).estimate
            if is_possible
            else math.inf
        )

    def choices(
        self, slot: Slot, wanted: LowPass, ripple: float, rises: bool, with_gaps: bool
    ) -> list[Stage]:
        taps = _minimum_phase(bands_for(slot, wanted, ripple, with_gaps=False), self.progress)
        return [] if taps is None else [Stage.of_taps(slot, StageKind.MINIMUM_PHASE, taps, rises)]


def _minimum_phase(bands: Bands, progress: Progress) -> Floats | None:
    """By the exchange on the power, lifted clear of zero. Failing that, from a linear-phase filter."""
    leakage = bands.leakage
    if leakage**2 > _LEAST_SQUARED_LEAKAGE and not bands.falls and bands.estimate < _LONGEST_SQUARED:
        squared = dataclasses.replace(bands, ripple=1.9 * bands.ripple, leakage=0.47 * leakage**2)
        if (taps := fir_stages.general(squared, progress, odd_only=True)) is not None:
            centred = np.roll(np.pad(taps, (0, transform_size(len(taps)) - len(taps))), -(len(taps) // 2))
            power = np.maximum(np.fft.rfft(centred).real + 0.5 * leakage**2, 0.01 * leakage**2)
            return spectral_factor(power, len(taps) // 2 + 1)
    if (
        taps := fir_stages.general(
            dataclasses.replace(bands, leakage=0.95 * leakage), progress, odd_only=False
        )
    ) is None:
        return None
    power = np.abs(np.fft.rfft(taps, transform_size(len(taps)))) ** 2
    return spectral_factor(power + (0.1 * leakage) ** 2, len(taps))


class AnyPhase(StageByStage):
    def estimate(self, slot: Slot) -> float:
        recursive = self._recursive(slot, self.wanted, self.wanted.ripple / 2)
        return min([super().estimate(slot), *(stage.cost for stage in recursive)])

    def choices(
        self, slot: Slot, wanted: LowPass, ripple: float, rises: bool, with_gaps: bool
    ) -> list[Stage]:
        recursive = self._recursive(slot, wanted, ripple)
        if any(stage.cost < 0.6 * StageByStage.estimate(self, slot) for stage in recursive):
            return recursive
        return recursive + super().choices(slot, wanted, ripple, rises, with_gaps)

    def _recursive(self, slot: Slot, wanted: LowPass, ripple: float) -> list[Stage]:
        mirrored = mirrored_bands(slot, wanted, ripple)
        if slot.factor == 2 and slot.outer_factor == 1 and mirrored is not None:
            edge = math.pi * mirrored.pass_edge
            if edge > 1e-5 and (sections := all_pass.fewest_sections(edge, ripple, wanted.leakage)):
                spec = {"method": "all-pass-half-band", "frequency": mirrored.pass_edge, "sections": sections}
                filter = all_pass.half_band_pair(edge, sections)
                return [Stage(slot, StageKind.ALL_PASS, filter, slot.price * sections, spec)]
        return (
            self._elliptic(slot, bands_for(slot, wanted, ripple))
            if slot.is_sharp and slot.factor <= 4
            else []
        )

    def _elliptic(self, slot: Slot, bands: Bands) -> list[Stage]:
        limits = (
            Band((0, bands.pass_edge), (1, 1), deviation=0.99 * bands.ripple),
            Band(bands.stopbands[0], (0, 0), deviation=0.99 * bands.leakage),
        )
        (method,) = ELLIPTIC
        try:
            typed = validated(method, Requirements(bands=limits, convention=MaskConvention.BELOW), {})[0]
            filter = method.designed(typed, self.progress).filter
        except SpecError:
            return []
        cost = float(slot.rate) * count_multiplies(filter.coefficients)
        return [
            Stage(
                slot, StageKind.ELLIPTIC, filter, cost, {"method": "coefficients", "sos": filter.sos.tolist()}
            )
        ]


class WithCic(StageByStage):
    """The stage next to the CIC filter is fitted again, to make up for the droop."""

    def __init__(self, wanted: LowPass, progress: Progress, *, odd_only: bool, fast_rate: Fraction) -> None:
        super().__init__(wanted, progress, odd_only=odd_only)
        self._fast_rate, self._without = fast_rate, StageByStage(wanted, progress, odd_only=odd_only)

    def estimate(self, slot: Slot) -> float:
        # The stage next to it is no half-band filter, and has the droop to undo: some twenty taps more.
        return min(super().estimate(slot), 12 * slot.price if self._sections(slot) else math.inf)

    def chain(self, plan: Plan) -> Chain | None:
        chain = self.unchecked(plan, self.wanted, with_gaps=True)
        if chain is None or chain.stages[-1].kind is not StageKind.CIC:
            return super().chain(plan)
        chain = Refiner(self, Budget(1.0, self.progress)).made_to_meet(chain)
        if chain is not None and chain.excess(self.wanted, self.progress) <= 1:
            return chain
        return self._without.chain(plan)

    def choices(
        self, slot: Slot, wanted: LowPass, ripple: float, rises: bool, with_gaps: bool
    ) -> list[Stage]:
        if not (sections := self._sections(slot)):
            return super().choices(slot, wanted, ripple, rises, with_gaps)
        filter, spec = (
            RunningSums(slot.factor, sections),
            {"method": "cic", "factor": slot.factor, "sections": sections},
        )
        return [
            Stage(slot, StageKind.CIC, filter, slot.price if filter.needs_a_gain(rises=rises) else 0.0, spec)
        ]

    def _sections(self, slot: Slot) -> int | None:
        if slot.is_sharp or slot.outer_factor > 1 or slot.outer_rate != self._fast_rate:
            return None
        edges = np.array(
            [
                self.wanted.pass_edge,
                float(slot.inner_rate) - self.wanted.pass_edge,
                slot.stop_edge(self.wanted),
            ]
        )
        droop, *images = np.abs(np.sinc(edges / float(slot.inner_rate)) / np.sinc(edges / float(slot.rate)))
        for sections in range(1, cic.MOST_SECTIONS + 1):
            fits = droop**sections > _DEEPEST_DROOP and sections * math.log2(slot.factor) <= _MOST_GROWTH_BITS
            has_whole_delay = not self.odd_only or sections * (slot.factor - 1) % 2 == 0
            # At the stopband's edge the sharp stage has already taken all off, and half way to it half.
            worst = max(images[0] ** sections, 0.25 * images[1] ** sections)
            if fits and has_whole_delay and worst < 0.9 * self.wanted.leakage * droop**sections:
                return sections
        return None
