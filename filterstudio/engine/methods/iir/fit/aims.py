"""Targets from bands, from points and from a curve."""

import math
from collections.abc import Callable

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.methods.fir.weights import band_weights
from filterstudio.engine.methods.iir.fit.target import Corridor, Target, crowded
from filterstudio.engine.spec.mask import mask_of, reference_gain
from filterstudio.engine.spec.requirements import Requirements

NEPERS_PER_DB = math.log(10) / 20
_STRAY_DB = 1.0  # how far the gain between two points may pass theirs
_COARSE_POINTS = 300
_UNTOLERANCED = 0.01  # the deviation that a weight of 1 stands for, as a share of the highest gain


def band_target(spec: Requirements, rise_db: float) -> Target:
    """Its gains are shares of the reference gain."""
    mask, scale = mask_of(spec), reference_gain(spec)
    weights = np.array(band_weights(spec, squared=False))
    if spec.has_tolerances:
        # Tolerances decide the verdict, so they outrank weights. A band with none is as loose as the loosest.
        halves = np.array([(band.deviation or 0) / (2 if band.one_sided else 1) for band in mask]) / scale
        loosest = int(halves.argmax())
        widths = np.where(halves > 0, halves, halves[loosest] * weights[loosest] / weights)
        drops = np.where([band.one_sided for band in mask], halves, 0.0)
    else:
        widths, drops = _UNTOLERANCED * weights.min() / weights, np.zeros(len(mask))
    lows, highs = np.array([(band.low, band.high) for band in mask]).T
    gains = np.array([band.gain for band in mask]) / scale - drops[:, None]
    passes, top = np.array([band.passes for band in mask]), int((gains.max(axis=1) + widths).argmax())
    top = top if passes[top] else int(gains.max(axis=1).argmax())
    highest = gains[top].max() * math.exp(rise_db * NEPERS_PER_DB)

    def corridor(omega: Floats) -> Corridor:
        band = np.maximum(np.searchsorted(lows, omega, "right") - 1, 0)
        inside = (omega >= lows[band]) & (omega <= highs[band])
        along = (omega - lows[band]) / (highs - lows)[band]
        gain = gains[band, 0] + along * (gains[band, 1] - gains[band, 0])
        floor = np.where(inside & passes[band], gain, -np.inf)
        width = np.where(inside, widths[band], widths[top])
        return Corridor(omega, floor, np.where(inside, gain, highest), width, inside)

    edges = np.unique([0.0, *lows, *highs, math.pi])

    def grid(count: int) -> Floats:
        parts = [highs * (1 - 1e-12)]  # where two bands touch, the edge itself is the upper one's
        spans = np.diff(edges)
        for index, (low, span) in enumerate(zip(edges, spans, strict=False)):
            parts.append(crowded(low, edges[index + 1], count if low in lows else count // 3))
            # Ripples crowd towards a transition on the scale of its own width.
            nearest = spans[max(index - 1, 0) : index + 2].min()
            if nearest < span / 30:
                offsets = np.geomspace(nearest / 30, span / 4, count // 2)
                parts += [low + offsets, low + span - offsets]
        return np.unique(np.concatenate(parts))

    count = int(np.clip(560 // len(mask), 12, 140))
    return Target(corridor, grid(count), grid(6 * count), negligible=1e-9 / float(widths[passes].min()))


def point_target(omega: Floats, levels: Floats, widths: Floats, rise_db: float, *, in_nepers: bool) -> Target:
    """The points must be in order. Between two of them the gain stays near theirs."""
    at, first = np.unique(omega, return_index=True)
    # Of several points at one frequency, the highest pulls the gain up and the lowest pulls it down.
    floors, ceilings = np.maximum.reduceat(levels, first), np.minimum.reduceat(levels, first)
    widths = np.minimum.reduceat(widths, first)

    def raised(level: Floats, db: float) -> Floats:
        return level + db * NEPERS_PER_DB if in_nepers else level * math.exp(db * NEPERS_PER_DB)

    def corridor(omega: Floats) -> Corridor:
        after = np.minimum(np.searchsorted(at, omega), len(at) - 1)
        before = np.maximum(after - 1, 0)
        on, between = at[after] == omega, (omega > at[0]) & (omega < at[-1])
        floor = np.where(between, raised(np.minimum(ceilings[before], ceilings[after]), -_STRAY_DB), -np.inf)
        near = raised(np.maximum(floors[before], floors[after]), _STRAY_DB)
        ceiling = np.where(between, near, raised(floors.max(keepdims=True), rise_db))
        width = np.where(between, np.maximum(widths[before], widths[after]), widths.min())
        return Corridor(
            omega,
            np.where(on, floors[after], floor),
            np.where(on, ceilings[after], ceiling),
            np.where(on, widths[after], width),
            on,
            in_nepers,
        )

    def around(count: int) -> Floats:
        lowest = min(float(at[at > 0].min(initial=1.0)), 1.0) / 4
        return np.union1d(np.linspace(0, math.pi, count), np.geomspace(max(lowest, 1e-7), 1, count // 2))

    some = at[np.linspace(0, len(at) - 1, min(len(at), _COARSE_POINTS)).round().astype(int)]
    return Target(corridor, np.union1d(some, around(100)), np.union1d(at, around(1000)), negligible=1e-5)


def curve_target(corridor: Callable[[Floats], Corridor], low: float, high: float, features: Floats) -> Target:
    """A curve that is fitted from `low` to `high`, on a logarithmic scale and a linear one alike."""

    def grid(count: int) -> Floats:
        start = low or min(high / 1000, float(features[features > 0].min(initial=high)) / 10)
        inside = np.concatenate([np.geomspace(start, high, count)[1:-1], crowded(low, high, count), features])
        outside = [np.linspace(0, low, count // 12), np.geomspace(high, math.pi, count // 4)[:-1], [math.pi]]
        return np.unique(np.concatenate([inside, *outside]))

    return Target(corridor, grid(100), grid(1000), negligible=1e-5)
