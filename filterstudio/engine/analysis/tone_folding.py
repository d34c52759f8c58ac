"""Aliases and images where the rates have no small common measure, found tone by tone.

A tone is followed forwards to find its images. The aliases that land on a frequency are the images of that
frequency in the transposed filter, whose steps run backwards with `up` and `down` exchanged.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.analysis.folding import Folding, Span, count_of_ways, folding, within
from filterstudio.engine.core.arrays import Complexes, Floats
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.farrow import IMAGES_FOLLOWED, Farrow
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.multirate import Multirate, RateStep

_MOST_EXACT_WAYS = 1 << 21
_POINTS_PER_RIPPLE, _LEAST_TONES, _MOST_TONES = 24, 512, 1 << 14
_MOST_WAYS = 2048  # the weakest of any more are dropped
_TONES_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class _Ways:
    """Frequencies are in cycles per input sample. `gains` has a row for each shift and a column a tone."""

    shifts: Floats
    rate: float
    gains: Complexes


def aliases_and_images(filter: Multirate, passbands: Sequence[Span], progress: Progress) -> Folding:
    is_exact = not filter.holds_a_farrow and count_of_ways(filter) <= _MOST_EXACT_WAYS
    return (folding if is_exact else folding_by_tones)(filter, passbands, progress)


def folding_by_tones(filter: Multirate, passbands: Sequence[Span], progress: Progress) -> Folding:
    ratio = float(filter.rate_ratio)
    top = math.pi * min(ratio, 1.0)
    count = min(
        max(math.ceil(_POINTS_PER_RIPPLE * filter.order * top / (2 * math.pi)), _LEAST_TONES), _MOST_TONES
    )
    omega = np.union1d(
        np.linspace(0, top, count), [edge for span in passbands for edge in span if edge < top]
    )
    signs = (1,) if filter.is_real else (1, -1)
    second, rest = np.zeros((2, len(omega)))
    for first in range(0, len(omega), _TONES_AT_ONCE):
        progress.step("Folding the aliases", first / len(omega))
        some = slice(first, first + _TONES_AT_ONCE)
        for direction, rate in ((filter, 1.0), (_transposed(filter), ratio)):
            for tones in (sign * omega[some] / (2 * math.pi) for sign in signs):
                ways = _through(direction, _Ways(np.zeros(1), rate, np.ones((1, len(tones)))), tones)
                unwanted = np.sort(np.abs(ways.gains), axis=0)[:-1]
                second[some] = np.maximum(second[some], unwanted.max(axis=0, initial=0.0))
                rest[some] = np.maximum(rest[some], np.linalg.norm(unwanted, axis=0))
    passes = within(omega, passbands)
    return Folding(
        omega, second, float(second[passes].max(initial=0.0)), float(rest[passes].max(initial=0.0))
    )


def _transposed(filter: Filter) -> Filter:
    if not isinstance(filter, Multirate):
        return filter
    steps = (RateStep(_transposed(step.filter), step.down, step.up) for step in reversed(filter.steps))
    return Multirate(tuple(steps), is_sum=filter.is_sum)


def _through(filter: Filter, ways: _Ways, tones: Floats) -> _Ways:
    if not isinstance(filter, Multirate):
        omega = 2 * math.pi / ways.rate * (ways.shifts[:, None] + tones)
        return _Ways(ways.shifts, ways.rate, ways.gains * filter.response(omega.ravel()).reshape(omega.shape))
    ends = []
    for step in filter.steps:
        after = _through(step.filter, _upsampled(ways, step), tones)
        ends.append(_merged([after], after.rate / step.down))
        ways = ways if filter.is_sum else ends[-1]
    return _merged(ends, ends[0].rate) if filter.is_sum else ways


def _upsampled(ways: _Ways, step: RateStep) -> _Ways:
    count = step.up
    if isinstance(step.filter, Farrow):
        count = min(count, 2 * math.ceil(IMAGES_FOLLOWED * step.up / step.filter.up) + 1)
    strongest = np.argsort(-np.abs(ways.gains).max(axis=1), kind="stable")[: max(_MOST_WAYS // count, 2)]
    shifts = (ways.shifts[strongest, None] + ways.rate * (np.arange(count) - count // 2)).ravel()
    return _Ways(shifts, ways.rate * step.up, np.repeat(ways.gains[strongest], count, axis=0))


def _merged(parts: list[_Ways], rate: float) -> _Ways:
    """Ways that end at one frequency add with their phases."""
    turns, resolution = np.concatenate([ways.shifts for ways in parts]) / rate, 1 << 32
    keys = np.rint(turns % 1 * resolution).astype(np.int64) % resolution
    order = np.argsort(keys)
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    gains = np.add.reduceat(np.vstack([ways.gains for ways in parts])[order], firsts)
    return _Ways((turns - np.rint(turns))[order][firsts] * rate, rate, gains)
