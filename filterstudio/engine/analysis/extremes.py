"""The true maxima of curves that are known on a grid."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import Array, Floats

_PROBES = np.linspace(0, 1, 9)
_THREE = np.array([-1, 0, 1])


@dataclass(frozen=True)
class Search:
    """Asks where `score(x, curve(x))` is highest, given the curve's `values` at `x`."""

    x: Floats
    values: Floats
    score: Callable[[Floats, Floats], Floats]
    candidates: int


def vertex(x: Floats, y: Floats, reach: float = 1.0) -> tuple[Floats, Floats]:
    """The top of the parabola through three points, at most `reach` spacings from the middle one."""
    left, right = x[1] - x[0], x[2] - x[1]
    with np.errstate(all="ignore"):
        rise, fall = (y[1] - y[0]) / left, (y[1] - y[2]) / right
        slope, bend = (rise * right - fall * left) / (left + right), (rise + fall) / (left + right)
        usable = (bend > 0) & np.isfinite(bend)
        shift = np.where(
            usable, np.minimum(np.maximum(slope / (2 * bend), -reach * left), reach * right), 0.0
        )
        return x[1] + shift, y[1] + np.where(usable, (slope - bend * shift) * shift, 0.0)


def local_peaks(x: Floats, y: Floats) -> tuple[Array, Floats]:
    """Return the indices of the local maxima, ends included, and a parabola's estimate of each height."""
    peaks = _peak_indices(y)
    return peaks, _heights(x, y, peaks)


def _peak_indices(y: Floats) -> Array:
    padded = np.concatenate([[-np.inf], y, [-np.inf]])
    return np.flatnonzero((y >= padded[:-2]) & (y >= padded[2:]))


def _heights(x: Floats, y: Floats, peaks: Array) -> Floats:
    three = np.array([np.maximum(peaks - 1, 0), peaks, np.minimum(peaks + 1, len(y) - 1)])
    return vertex(x[three], y[three])[1]


def _brackets(x: Floats, y: Floats, candidates: int) -> Floats:
    """Around the peaks that look highest, and those by the ends, where a parabola fits a ripple worst."""
    peaks = _peak_indices(y)
    if len(peaks) > candidates:
        heights, ends = _heights(x, y, peaks), max(1, candidates // 2)
        heights[:ends] = heights[-ends:] = heights[y[peaks].argmax()] = np.inf
        peaks = peaks[np.argsort(heights)[-(candidates + 2 * ends) :]]
    return np.array([x[np.maximum(peaks - 1, 0)], x[np.minimum(peaks + 1, len(x) - 1)]])


def maxima(searches: Sequence[Search], curve: Callable[[Floats], Floats]) -> list[tuple[float, float]]:
    """Return each search's best x and its score there. They share each evaluation of the curve."""
    scores = [search.score(search.x, search.values) for search in searches]
    best = [(float(y.max()), float(s.x[y.argmax()])) for s, y in zip(searches, scores, strict=True)]
    brackets = [_brackets(s.x, y, s.candidates) for s, y in zip(searches, scores, strict=True)]
    ends = np.cumsum([0, *(bracket.shape[1] for bracket in brackets)])

    def score_all(x: Floats) -> Floats:
        y = curve(x.ravel()).reshape(x.shape)
        for index, search in enumerate(searches):
            part = slice(ends[index], ends[index + 1])
            y[part] = search.score(x[part], y[part])
            top = y[part].argmax()
            best[index] = max(best[index], (float(y[part].flat[top]), float(x[part].flat[top])))
        return y

    low, high = np.hstack(brackets)
    # Probes across each bracket, then two parabolas, the second through points close around the first's top.
    probes = low[:, None] + (high - low)[:, None] * _PROBES
    values = score_all(probes)
    middle = values.argmax(axis=1).clip(1, len(_PROBES) - 2)
    rows, three = np.arange(len(low)), middle + _THREE[:, None]
    top = vertex(probes[rows, three], values[rows, three])[0]
    close = np.clip(top + _THREE[:, None] * (high - low) / 64, low, high)
    score_all(np.clip(vertex(close, score_all(close.T).T, reach=8)[0], low, high))
    return [(x, score) for score, x in best]
