"""Measures a group delay against its bands."""

import math
from collections.abc import Callable

import numpy as np

from filterstudio.engine.analysis.extremes import Search, maxima
from filterstudio.engine.analysis.grid import around_roots
from filterstudio.engine.analysis.report import DelayReport
from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.spec.mask import SLACK
from filterstudio.engine.spec.requirements import BandPlan, DelayBand

_POINTS_PER_RIPPLE, _LEAST_POINTS, _MOST_POINTS = 24, 257, 1 << 17
_ROUNDING = 1e-9  # samples


def delay_grid(filter: Filter, low: float, high: float) -> Floats:
    """Even, and finer around each root that is close to the circle."""
    ripples = filter.order * (high - low) / (2 * math.pi)
    count = min(max(math.ceil(_POINTS_PER_RIPPLE * ripples), _LEAST_POINTS), _MOST_POINTS)
    # A zero on the circle only steps the phase, so it leaves no mark on the delay.
    roots = filter.known_roots[np.abs(np.abs(filter.known_roots) - 1) > 1e-9]
    extra = around_roots(roots, (high - low) / count, per_octave=4)
    return np.union1d(np.linspace(low, high, count), extra[(extra > low) & (extra < high)])


def measure_delay(filter: Filter, spec: BandPlan, band: DelayBand) -> DelayReport:
    low, high = map(spec.omega, band.edges)
    return measure_curve(lambda omega: filter.evaluate(omega)[1], delay_grid(filter, low, high), spec, band)


def measure_curve(
    delay_at: Callable[[Floats], Floats], grid: Floats, spec: BandPlan, band: DelayBand
) -> DelayReport:
    def finite(omega: Floats) -> Floats:
        return np.nan_to_num(delay_at(omega), nan=1e30, posinf=1e30, neginf=-1e30)

    delays = finite(grid)
    searches = [
        Search(grid, delays, lambda _, delay: delay, 8),
        Search(grid, delays, lambda _, delay: -delay, 8),
    ]
    (high_at, highest), (low_at, lowest) = maxima(searches, finite)
    lowest = -lowest
    centre = (highest + lowest) / 2 if band.delay is None else band.delay
    achieved = max(highest - centre, centre - lowest)
    return DelayReport(
        edges=band.edges,
        delay=centre,
        lowest=lowest,
        highest=highest,
        asked_deviation=band.deviation,
        achieved_deviation=achieved,
        worst_frequency=spec.frequency(high_at if highest - centre >= centre - lowest else low_at),
        met=None if band.deviation is None else achieved <= band.deviation * (1 + SLACK) + _ROUNDING,
    )
