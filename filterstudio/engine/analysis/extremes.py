"""The true maximum of a curve that is known on a grid."""

from collections.abc import Callable

import numpy as np

from filterstudio.engine.arrays import Array, Floats

_PROBES = np.linspace(0, 1, 9)
_ROUNDS = 4  # each narrows a bracket fourfold, and the error in a peak's height sixteenfold


def local_peaks(x: Floats, y: Floats) -> tuple[Array, Floats]:
    """Return the indices of the local maxima, ends included, and a parabola's estimate of each height."""
    padded = np.concatenate([[-np.inf], y, [-np.inf]])
    peaks = np.flatnonzero((y >= padded[:-2]) & (y >= padded[2:]))
    heights = y[peaks]
    inner = (peaks > 0) & (peaks < len(y) - 1)
    at = peaks[inner]
    left, right = x[at] - x[at - 1], x[at + 1] - x[at]
    with np.errstate(all="ignore"):
        rise, fall = (y[at] - y[at - 1]) / left, (y[at] - y[at + 1]) / right
        slope = (rise * right - fall * left) / (left + right)
        heights[inner] += np.nan_to_num(slope**2 * (left + right) / (4 * (rise + fall)), posinf=0.0)
    return peaks, heights


def maximum(x: Floats, y: Floats, curve: Callable[[Floats], Floats], candidates: int) -> tuple[float, float]:
    """Return where `curve`, sampled as (x, y), is highest, and its value there.

    The peaks that look highest are searched, and so are those next to the ends, where a filter's ripples
    are narrowest and a parabola fits them worst.
    """
    peaks, heights = local_peaks(x, y)
    ends = max(2, candidates // 4)
    chosen = [
        peaks[np.argsort(heights)[-candidates:]],
        peaks[:ends],
        peaks[-ends:],
        np.argmax(y, keepdims=True),
    ]
    at = np.unique(np.concatenate(chosen))
    low, high = x[np.maximum(at - 1, 0)], x[np.minimum(at + 1, len(x) - 1)]
    rows = np.arange(len(at))
    best = float(x[np.argmax(y)]), float(y.max())
    for _ in range(_ROUNDS):
        probes = low[:, None] + (high - low)[:, None] * _PROBES
        values = curve(probes.ravel()).reshape(probes.shape)
        if values.max() > best[1]:
            best = float(probes.flat[values.argmax()]), float(values.max())
        top = values.argmax(axis=1)
        low, high = probes[rows, np.maximum(top - 1, 0)], probes[rows, np.minimum(top + 1, len(_PROBES) - 1)]
    return best
