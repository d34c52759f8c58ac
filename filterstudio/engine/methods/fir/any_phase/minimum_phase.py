"""The shortest minimum-phase filter: the exchange fits its power, and the cepstrum factors that.

The power of N taps is the amplitude of a symmetric filter of 2N - 1, which must nowhere be negative.
"""

import dataclasses
import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from filterstudio.engine.analysis.check import check
from filterstudio.engine.analysis.report import OPTIMAL, Optimality, Report
from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.taps import Taps
from filterstudio.engine.methods.fir.any_phase.lengths import (
    estimated_length,
    least_length,
    require_transitions,
)
from filterstudio.engine.methods.fir.ideal import Piece, band_pieces
from filterstudio.engine.methods.fir.linear_phase import Layout
from filterstudio.engine.methods.fir.remez.exchange import Fit, Stop, exchange
from filterstudio.engine.methods.fir.remez.levelled import Levelled
from filterstudio.engine.methods.fir.remez.problem import Points, Problem, Zone
from filterstudio.engine.methods.fir.remez.start import first_reference
from filterstudio.engine.methods.fir.spectral_factor import spectral_factor, transform_size
from filterstudio.engine.methods.fir.weights import band_weights
from filterstudio.engine.methods.method import Outcome
from filterstudio.engine.spec.mask import mask_of
from filterstudio.engine.spec.requirements import Requirements

MAX_TAPS = 4097
_FLOOR = 2e-3  # of a stopband's power. It keeps the zeros off the circle, so that the cepstrum dies away
_LEAST_DEVIATION = 2e-7  # of the gain; doubles cannot hold a power below its square
_LONGEST_ROOTED = 400
_PROOF_GAPS = (0.005, 0.01, 0.03)
_FROM_LINEAR = (
    "This is a linear-phase filter with its zeros reflected, so a shorter one may meet the spec. "
    "The least is found for flat bands, to about 130 dB."
)

LinearPhase = Callable[[int | None], Outcome]  # the optimum of a given length, or the shortest that meets


def minimum_phase(
    spec: Requirements, taps: int | None, capped: bool, linear: LinearPhase, progress: Progress
) -> Outcome:
    if taps is not None and taps > MAX_TAPS:
        raise SpecError("taps", f"minimum phase allows at most {MAX_TAPS:,}, not {taps:,}.")
    require_transitions(spec)
    designer = _Designer(spec, capped, progress)
    with np.errstate(all="ignore"):
        found = designer.least() if taps is None else designer.at_length(taps)
    if found is not None and (found.optimality or taps is None):
        return found
    if taps is None:
        estimated_length(spec, MAX_TAPS)
    has_gain_at_nyquist = spec.bands[-1].edges[1] == spec.nyquist and spec.bands[-1].gain[1] > 0
    reflected = _reflected(linear(taps - 1 if taps and taps % 2 == 0 and has_gain_at_nyquist else taps), taps)
    return min(filter(None, (found, reflected)), key=lambda made: designer.error(made.filter.taps))


def _reflected(linear: Outcome, length: int | None) -> Outcome:
    taps = linear.filter.impulse(linear.filter.order + 1)
    power = np.abs(np.fft.rfft(taps, transform_size(len(taps), 2048))) ** 2
    # A ripple's peak rises by an 800th, and the nulls come off the circle.
    peaks = power[1:-1][(power[1:-1] > power[:-2]) & (power[1:-1] > power[2:])]
    floor = max(2.5e-3 * float(np.quantile(peaks, 0.1)) if len(peaks) else 0.0, 1e-30 * power.max())
    floor = min(floor, 1e-10 * power.max())
    values = spectral_factor(power + floor, len(taps))
    return Outcome(Taps(np.pad(values, (0, (length or len(taps)) - len(taps)))), warnings=(_FROM_LINEAR,))


class _Designer:
    """An `error` is weighted as with linear phase: each band may be off by that over its weight."""

    def __init__(self, spec: Requirements, capped: bool, progress: Progress) -> None:
        self._spec, self._capped, self._progress = dataclasses.replace(spec, delay_bands=()), capped, progress
        self._pieces, self._weights = band_pieces(spec), band_weights(spec, squared=False)
        limits = zip(mask_of(spec), self._weights, strict=True)
        self._allowed = min(
            (band.deviation * weight for band, weight in limits if band.deviation), default=None
        )
        self._top = max(band.peak_gain for band in spec.bands)
        stops = [w for w, band in zip(self._weights, spec.bands, strict=True) if not band.passes]
        self._least_error = _LEAST_DEVIATION * self._top * max(stops, default=1e-5 * max(self._weights))
        self._can_fit = all(band.is_flat for band in spec.bands)

    def error(self, taps: Floats | None) -> float:
        bands = zip(self._checked(taps).bands, self._weights, strict=True)
        return max(band.achieved_deviation * weight for band, weight in bands)

    def least(self) -> Outcome | None:
        estimate, allowed = 0.85 * estimated_length(self._spec, MAX_TAPS), self._allowed
        if not self._can_fit or allowed is None or allowed < self._least_error:
            return None

        def meets(length: int) -> bool:
            return self._power(length, allowed, stop=Stop(enough=0.99, hopeless=1.0, decisive=1.0)).upper <= 1

        lengths = range(2, min(math.ceil(1.6 * estimate) + 16, MAX_TAPS) + 1)
        shortest = least_length(lengths, estimate, meets, self._progress)
        for length in range(shortest, min(shortest + 3, MAX_TAPS + 1)):  # factoring costs a little
            found = self.at_length(length)
            if found is not None and self._checked(found.filter.taps).meets_spec:
                return found
        return None

    def at_length(self, length: int) -> Outcome | None:
        """The error is sought at which the power just fits its limits."""
        if not self._can_fit or length < 2:
            return None
        error, tried = self._allowed or 0.01 * self._top * min(self._weights), list[tuple[float, Fit]]()
        for _ in range(14):
            error = max(error, self._least_error)
            fit = self._power(length, error)
            if not 0 < fit.upper < math.inf:
                break
            tried.append((error, fit))
            if 0.998 < fit.upper <= 1 or (fit.upper < 1 and error == self._least_error):
                break
            slope = 1.5  # between 1 for a passband and 2 for a stopband
            if len(tried) > 1 and tried[-2][0] != error:
                slope = math.log(tried[-2][1].upper / fit.upper) / math.log(error / tried[-2][0])
            error *= (fit.upper / 0.999) ** (1 / min(max(slope, 1.0), 2.0))
        fitting = [pair for pair in tried if pair[1].upper <= 1]
        return self._factored(length, *min(fitting, key=lambda pair: pair[0])) if fitting else None

    def _factored(self, length: int, error: float, fit: Fit) -> Outcome:
        self._progress.step("Factoring the power")
        power = _power_on_a_grid(fit, 512)
        floor = _FLOOR * min((error / weight) ** 2 for weight in self._weights) / 2
        # Lifting all of it is exact. Where only a sharp null dips too low, clipping that costs less.
        powers = [power] if power.min() >= floor else [power + floor - power.min(), np.maximum(power, floor)]
        taps = min((_with_zeros_inside(spectral_factor(one, length)) for one in powers), key=self.error)
        upper = self.error(taps)
        facts = [("Weighted error", f"{upper:.6g}")]
        for gap in _PROOF_GAPS:  # no filter keeps to an error for which no power fits
            lower = upper / (1 + gap)
            if self._power(length, lower, floor=0.0, stop=Stop(hopeless=1.0, decisive=1.0)).lower > 1:
                extremals = tuple((fit.extremals * (self._spec.nyquist / math.pi)).tolist())
                facts += [(OPTIMAL, f"Proven to {100 * gap:g}%"), ("Lower bound", f"{lower:.6g}")]
                return Outcome(
                    Taps(taps), tuple(facts), (), Optimality(lower, upper, extremals, len(fit.history))
                )
        return Outcome(Taps(taps), (*facts, (OPTIMAL, "Not proven")))

    def _power(self, length: int, error: float, *, floor: float = _FLOOR, stop: Stop | None = None) -> Fit:
        """Its own weighted error is at most 1 where each band keeps to `error`."""
        zones, stop = [], stop or Stop()
        for piece, weight in zip(self._pieces, self._weights, strict=True):
            highest = (piece.start + error / weight) ** 2
            lowest = max(piece.start - error / weight, 0.0) ** 2 or floor * highest
            middle = (highest + lowest) / 2
            zones.append(Zone(Piece(piece.low, piece.high, middle, middle), 1 / (highest - middle)))
        problem = Problem(zones, Layout(2 * length - 1, odd=False))
        free = exchange(Levelled(problem, first_reference(problem), self._progress), self._progress, stop)
        if not free.history or free.lower > stop.hopeless:
            return free
        lowest = min(zone.piece.start - max(free.upper, 1.0) / zone.weight for zone in zones)
        highest = max(zone.piece.start + max(free.upper, 1.0) / zone.weight for zone in zones)
        power, margin = _power_on_a_grid(free, 16), 1e-3 / max(zone.weight for zone in zones)
        if power.min() >= min(lowest, 0.0) - margin and (not self._capped or power.max() <= 1.01 * highest):
            return free
        return self._held_in_the_gaps(free, highest if self._capped else 16 * highest, stop)

    def _held_in_the_gaps(self, free: Fit, highest: float, stop: Stop) -> Fit:
        """There the power gets the deepest stopband's floor."""
        zones = free.problem.zones
        deepest = max(zones, key=lambda zone: zone.weight)
        middle = highest / 2 + min(deepest.piece.start, 2 / deepest.weight)
        edges = [0.0, *(edge for zone in zones for edge in (zone.piece.low, zone.piece.high)), 1.0]
        spans = [span for span in list(pairwise(edges))[::2] if span[1] > span[0]]
        gaps = [Zone(Piece(*span, middle, middle), deepest.weight, cap=highest / 2) for span in spans]
        problem = Problem(sorted([*zones, *gaps], key=lambda zone: zone.piece.low), free.problem.layout)
        reference = max(free.history, key=lambda iteration: iteration.level).reference
        reference = Points(reference.omega, np.flatnonzero(problem.is_band)[reference.zone])
        return exchange(Levelled(problem, reference, self._progress), self._progress, stop)

    def _checked(self, taps: Floats | None) -> Report:
        assert taps is not None
        return check(Taps(taps), self._spec, self._progress)


def _power_on_a_grid(fit: Fit, density: int) -> Floats:
    return 2 * np.fft.rfft(fit.half, transform_size(2 * len(fit.half), density)).real - fit.half[0]


def _with_zeros_inside(taps: Floats) -> Floats:
    """A null in a transition is too sharp for the cepstrum, which may leave it just outside the circle."""
    if len(taps) > _LONGEST_ROOTED:
        return taps
    zeros = np.roots(taps)
    outside = zeros[np.abs(zeros) > 1]
    if not len(outside):
        return taps
    z = np.exp(2j * np.pi * np.arange(len(taps)) / len(taps))[:, None]
    all_pass = np.prod((outside.conj() * z - 1) / (z - outside), axis=1)
    reflected = np.fft.ifft(np.fft.fft(taps) * all_pass).real
    return reflected * np.sign(reflected[0])
