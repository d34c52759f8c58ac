"""Designs with a chosen delay, or with bands at negative frequencies."""

import dataclasses
import math
from collections.abc import Callable

import numpy as np

from filterstudio.engine.analysis.check import check
from filterstudio.engine.analysis.extremes import local_peaks
from filterstudio.engine.analysis.report import OPTIMAL, Optimality
from filterstudio.engine.core.arrays import Array
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.messages import of_the_value
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.taps import Taps
from filterstudio.engine.methods.fir.any_phase import interior_point, lawson
from filterstudio.engine.methods.fir.any_phase.lengths import (
    estimated_length,
    least_length,
    require_transitions,
)
from filterstudio.engine.methods.fir.any_phase.target import Target
from filterstudio.engine.methods.fir.weights import band_weights
from filterstudio.engine.methods.method import Outcome
from filterstudio.engine.spec.requirements import Requirements

MAX_TAPS = 1025
PROMISED_GAP = 0.01
_AIM, _AIM_IN_A_SEARCH = 5e-4, 0.02


def by_minimax(
    spec: Requirements, taps: int | None, delay: float | None, capped: bool, progress: Progress
) -> Outcome:
    require_transitions(spec)
    weights = band_weights(spec, squared=False)

    def fit(length: int, gap: float) -> interior_point.Fit:
        density = 16 if gap > PROMISED_GAP else 64 if length < 512 else 32
        target = Target(spec, length, _delay_at(length, delay), density)
        found = interior_point.minimax(target, weights, progress, capped=capped, gap=gap)
        upper = float(target.sizes(weights, found.taps).max())
        if capped or gap > PROMISED_GAP or upper <= (1 + PROMISED_GAP / 2) * found.lower:
            return found
        other = lawson.minimax(target, weights, progress)
        best = other if target.sizes(weights, other.taps).max() < upper else found
        return dataclasses.replace(best, lower=max(found.lower, other.lower))

    def trial(length: int) -> Array:
        return fit(length, _AIM_IN_A_SEARCH).taps

    length = _length(spec, taps, delay, trial, progress)
    found = fit(length, _AIM)
    values = _tidied(found.taps, delay)
    if taps is None and not _meets(spec, values, progress):  # the search's own filter may have been lucky
        values = next((v for v in [_tidied(trial(length), delay)] if _meets(spec, v, progress)), values)

    fine = Target(spec, length, _delay_at(length, delay), 512)
    order = np.argsort(fine.omega, kind="stable")
    sizes = fine.sizes(weights, values)[order]
    upper, peaks = float(sizes.max()), local_peaks(fine.omega[order], sizes)[0]
    extremals = np.unique(fine.omega[order][peaks[sizes[peaks] >= 0.98 * upper]]) * (spec.nyquist / math.pi)
    proof = Optimality(min(found.lower, upper), upper, tuple(extremals.tolist()), found.iterations)
    facts, warnings = _describe(proof, max(weights) * fine.ceiling)
    return Outcome(Taps(values), facts, (*_advice(spec, taps, values, progress), *warnings), proof)


def by_least_squares(
    spec: Requirements, taps: int | None, delay: float | None, capped: bool, progress: Progress
) -> Outcome:
    def fit(length: int) -> Array:
        target = Target(spec, length, _delay_at(length, delay), 32, integrates=True)
        found = interior_point.least_squares(
            target, band_weights(spec, squared=True), progress, capped=capped
        )
        return _tidied(found, delay)

    values = fit(_length(spec, taps, delay, fit, progress))
    return Outcome(Taps(values), warnings=_advice(spec, taps, values, progress))


def _advice(spec: Requirements, asked: int | None, taps: Array, progress: Progress) -> tuple[str, ...]:
    if asked is not None or _meets(spec, taps, progress):
        return ()
    return ("No length was found that meets the spec; allow a longer delay, or loosen a tolerance.",)


def _delay_at(length: int, delay: float | None) -> float:
    return (length - 1) / 2 if delay is None else delay


def _tidied(taps: Array, delay: float | None) -> Array:
    """With the delay at the centre the phase is linear, but for rounding."""
    if _delay_at(len(taps), delay) != (len(taps) - 1) / 2:
        return taps
    return max(((taps + sign * taps[::-1].conj()) / 2 for sign in (1, -1)), key=lambda t: np.abs(t).sum())


def _meets(spec: Requirements, taps: Array, progress: Progress) -> bool:
    return bool(check(Taps(taps), spec, progress).meets_spec)


def _length(
    spec: Requirements, taps: int | None, delay: float | None, fit: Callable[[int], Array], progress: Progress
) -> int:
    if taps is not None and taps > MAX_TAPS:
        raise SpecError("taps", f"a chosen delay or complex taps allow at most {MAX_TAPS:,}, not {taps:,}.")
    if delay is not None and delay > (taps or MAX_TAPS) - 1:
        raise SpecError(
            "delay",
            of_the_value(
                f"{delay:g} samples is longer than the filter; give at most {(taps or MAX_TAPS) - 1:,}."
            ),
        )
    if taps is not None:
        return taps
    estimate = estimated_length(spec, MAX_TAPS)
    if delay is None:
        lengths = range(1, MAX_TAPS + 1, 2)
    else:  # past a few times the usual length, more taps no longer make up for too short a delay
        lengths = range(math.ceil(delay) + 1, min(max(4 * estimate, 2 * math.ceil(delay) + 2), MAX_TAPS) + 1)
    return least_length(lengths, estimate, lambda length: _meets(spec, fit(length), progress), progress)


def _describe(proof: Optimality, scale: float) -> tuple[tuple[tuple[str, str], ...], tuple[str, ...]]:
    lower, upper, warnings = proof.lower_bound, proof.upper_bound, list[str]()
    if upper < 1e-12 * scale:
        verdict = "As far as rounding can tell"
    elif upper <= (1 + PROMISED_GAP) * lower:
        verdict = f"Proven to {max(math.ceil(1000 * (upper / lower - 1)), 1) / 10:g}%"
    else:
        verdict = "Not proven"
        warnings.append(
            f"Not proven optimal: the weighted error is {upper:.4g}, and the optimum's may be as low as "
            f"{lower:.4g}; make the transitions more alike in width, or use fewer taps."
        )
    facts = ("Complex error", f"{upper:.6g}"), (OPTIMAL, verdict), ("Lower bound", f"{lower:.6g}")
    return facts, tuple(warnings)
