"""Which part of a response is worth putting on screen."""

import math
from itertools import pairwise

import numpy as np

from filterstudio.engine.analysis.traces import FrequencyTraces
from filterstudio.engine.core.arrays import Floats, decibels
from filterstudio.engine.spec.mask import Limits
from filterstudio.engine.spec.requirements import BandPlan

Span = tuple[float, float]
_DEEPEST_ROLL_OFF_DB = -30.0


def passbands(spec: BandPlan, traces: FrequencyTraces) -> list[Span]:
    """The passbands in rad/sample: the spec's, or else where the gain is within 3 dB of its peak."""
    if spec.cutoff:
        spans = pairwise([0.0, *map(spec.omega, spec.cutoff), math.pi])
        return [span for span, passes in zip(spans, spec.response.pattern, strict=True) if passes]
    if given := [
        (spec.omega(band.edges[0]), spec.omega(band.edges[1])) for band in spec.bands if band.passes
    ]:
        return given
    near_peak = traces.omega[traces.magnitude >= traces.magnitude.max() / math.sqrt(2)]
    return [(near_peak[0], near_peak[-1]) if len(near_peak) > 1 else (traces.omega[0], traces.omega[-1])]


def passband_gains(spec: BandPlan, mask: tuple[Limits, ...], traces: FrequencyTraces) -> Span:
    """The lowest and highest gain that the passbands or their limits reach."""
    inside = np.any(
        [(traces.omega >= low) & (traces.omega <= high) for low, high in passbands(spec, traces)], 0
    )
    gains = [traces.magnitude[inside] if inside.any() else traces.magnitude]
    for limits in mask:
        if limits.passes:
            ends = np.array([limits.low, limits.high])
            gains += [limits.upper(ends), np.maximum(limits.lower(ends), 0)]
    joined = np.concatenate(gains)
    return float(joined.min()), float(joined.max())


def magnitude_span(magnitude: Floats, limits: Floats, *, in_db: bool) -> Span:
    """A range that shows the curve and the limits, but not the bottoms of its notches."""
    everything = np.concatenate([magnitude, limits])
    if not in_db:
        return float(everything.min()), float(min(everything.max(), 1e30))
    levels = decibels(magnitude)
    top = float(decibels(everything.max()))
    lobes = levels[1:-1][(levels[1:-1] > levels[:-2]) & (levels[1:-1] >= levels[2:])]
    if len(limits) and decibels(limits.min()) < top - 10:
        floor = float(decibels(limits.min())) - 30
    elif len(lobes) and lobes.min() < top - 30:
        floor = max(float(np.median(lobes[lobes < top - 30])) - 30, top - 320)
    else:
        floor = top - 120
    return max(float(decibels(everything.min())), floor), top


def equaliser_span(span: Span, boosts_db: list[float], *, has_limits: bool) -> Span:
    """In dB, with room to drag each boost further. A roll-off is cut short, unless limits judge it."""
    low = span[0] if has_limits else max(span[0], _DEEPEST_ROLL_OFF_DB)
    reach = 6 * math.ceil(max(9.0, *map(abs, boosts_db)) / 6 + 0.5)
    return min(low, -reach), max(span[1], reach)


def delay_span(delay: Floats, magnitude: Floats) -> Span:
    """A range for the group delay that ignores its spikes where next to nothing passes."""
    heard = delay[magnitude >= 1e-2 * magnitude.max()]
    ordered, outliers = np.sort(delay), len(delay) // 20
    low, high = ordered[outliers], ordered[-1 - outliers]
    return float(min(heard.min(), low)), float(max(heard.max(), high))


def lowest_frequency_of_interest(spec: BandPlan, poles: np.ndarray) -> float:
    """Where a logarithmic axis should start, in rad/sample."""
    edges = [
        spec.omega(f) for f in (*spec.cutoff, *(edge for band in spec.bands for edge in band.edges)) if f > 0
    ]
    corners = np.abs(np.log(poles[(poles != 0) & (poles != 1)]))
    return max(min(math.pi / 1000, min([*edges, *corners], default=math.pi) / 20), 1e-12)
