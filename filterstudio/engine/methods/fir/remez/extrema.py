"""Finding the peaks of the error, and choosing the next reference among them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.analysis.extremes import vertex
from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.methods.fir.remez.problem import Points, Problem

_LEAST_PER_INTERVAL = 4
_LEAST_IN_ALL = 400
# In sample spacings. Whole ripples may crowd against an edge, whether or not the reference knows of them.
_BESIDE_EDGES = np.geomspace(1 / 256, 2.2, 20)


@dataclass(frozen=True)
class Survey:
    """The weighted error at `samples`, and at its `peaks`."""

    samples: Points
    sampled: Floats
    peaks: Points
    errors: Floats
    sizes: Floats

    @property
    def largest(self) -> float:
        return float(self.sizes.max()) if np.all(np.isfinite(self.sampled)) and len(self.sizes) else math.inf


def survey(problem: Problem, reference: Points, amplitude: Callable[[Floats], Floats]) -> Survey:
    samples = _samples(problem, reference)
    error = problem.error(samples, amplitude(samples.omega))
    joined = samples.zone[1:] == samples.zone[:-1]
    before, after = np.arange(len(error)), np.arange(len(error))
    before[1:][joined] -= 1
    after[:-1][joined] += 1
    sign = np.where(error < 0, -1.0, 1.0)
    at = np.flatnonzero((sign * (error - error[before]) >= 0) & (sign * (error - error[after]) >= 0))
    three, sign, zone = np.array([before[at], at, after[at]]), sign[at], samples.zone[at]

    x = samples.omega[three]
    guess = vertex(x, sign * error[three])[0]
    low, high = problem.low[zone], problem.high[zone]
    step = np.minimum((x[2] - x[0]) / 16, np.minimum(guess - low, high - guess))
    close = Points(np.concatenate([guess - step, guess, guess + step]), np.tile(zone, 3))
    heights = sign * problem.error(close, amplitude(close.omega)).reshape(3, -1)
    top = Points(np.clip(vertex(close.omega.reshape(3, -1), heights, reach=8)[0], x[0], x[2]), zone)
    omega, height = top.omega, sign * problem.error(top, amplitude(top.omega))
    better = height > sign * error[at]
    peaks, errors = Points(np.where(better, omega, x[1]), zone), np.where(better, sign * height, error[at])
    return Survey(samples, error, peaks, errors, problem.size(peaks, errors))


def _samples(problem: Problem, reference: Points) -> Points:
    """Divide the intervals between reference points, so that the samples crowd where the ripples do."""
    count = len(reference.omega)
    least = max(_LEAST_PER_INTERVAL, _LEAST_IN_ALL // count)
    bounds = np.searchsorted(reference.zone, np.arange(len(problem.zones) + 1))
    parts = []
    for index, (low, high) in enumerate(zip(problem.low, problem.high, strict=True)):
        if low == high:
            parts.append(np.array([low]))
            continue
        inner = reference.omega[bounds[index] : bounds[index + 1]]
        knots = np.concatenate([[low], inner[(inner > low) & (inner < high)], [high]])
        pieces = np.maximum(np.ceil(np.diff(knots) * (3.5 * count / math.pi)), least)
        pieces[[0, -1]] *= 2
        places = np.append(0, np.cumsum(pieces))
        wanted = [
            [0],
            _BESIDE_EDGES,
            np.arange(3, places[-1] - 2),
            places[-1] - _BESIDE_EDGES[::-1],
            places[-1:],
        ]
        parts.append(np.interp(np.concatenate(wanted), places, knots))
    return Points(np.concatenate(parts), np.repeat(np.arange(len(parts)), [len(part) for part in parts]))


def alternating(signs: Floats, sizes: Floats, count: int) -> Array:
    """The indices of up to `count` points that alternate in sign, the larger errors kept."""
    runs = np.cumsum(np.append(True, signs[1:] != signs[:-1]))
    by_size = np.lexsort((sizes, runs))
    kept = by_size[np.append(runs[1:] != runs[:-1], True)]
    while len(kept) > count:
        kept_sizes = sizes[kept]
        least, last = int(kept_sizes.argmin()), len(kept) - 1
        if len(kept) == count + 1 or least in (0, last):
            kept = kept[1:] if kept_sizes[0] < kept_sizes[last] else kept[:-1]
        else:
            # Its neighbours have one sign, so the smaller of them goes too.
            kept = np.delete(
                kept, [least, least - 1 if kept_sizes[least - 1] < kept_sizes[least + 1] else least + 1]
            )
    return kept
