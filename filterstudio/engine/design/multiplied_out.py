"""A filter as one numerator and one denominator, and whether those still are the filter."""

from functools import reduce

import numpy as np

from filterstudio.engine.analysis.report import Report
from filterstudio.engine.core.arrays import Array
from filterstudio.engine.filters.branches import Branches
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.taps import Taps

Pair = tuple[Array, Array]
_SHARE_OF_PEAK = 1e-5
_SHARE_OF_TOLERANCE = 1e-2


def multiplied_out(filter: Filter) -> Pair:
    """b and a in rising powers of 1/z, as scipy's `lfilter` takes them."""
    if filter.taps is not None:
        return filter.taps.copy(), np.ones(1)
    if filter.polynomials is not None:
        b, a = filter.polynomials
        return b / a[0], a / a[0]
    with np.errstate(all="ignore"):
        if isinstance(filter, Branches):
            return reduce(_added, map(multiplied_out, filter.branches))
        if len(filter.stages) > 1:
            return reduce(_in_series, map(multiplied_out, filter.stages))
        b, a = reduce(_in_series, ((row[:3], row[3:]) for row in filter.sos))
    # A first-order section brings a last coefficient of zero.
    return b[: filter.order + 1].copy(), a[: filter.order + 1].copy()


def _in_series(first: Pair, second: Pair) -> Pair:
    return np.convolve(first[0], second[0]), np.convolve(first[1], second[1])


def _added(first: Pair, second: Pair) -> Pair:
    one, other = np.convolve(first[0], second[1]), np.convolve(second[0], first[1])
    return np.polyadd(one[::-1], other[::-1])[::-1], np.convolve(first[1], second[1])


def is_sound(pair: Pair, filter: Filter, report: Report) -> bool:
    """Whether the pair has the filter's response. A pole cannot cross the circle without changing that."""
    if filter.taps is not None or filter.polynomials is not None:
        return True  # it runs in this form
    if not all(np.isfinite(part).all() for part in pair):
        return False
    poles = filter.feedback_poles
    off_the_circle = np.abs(np.abs(poles) - 1) > 1e-12
    omega = np.concatenate([np.linspace(-3.14, 3.14, 512), np.angle(poles[off_the_circle])])
    with np.errstate(all="ignore"):
        wanted = filter.response(omega)
        found = Taps(pair[0]).response(omega) / Taps(pair[1]).response(omega)
        is_finite = np.isfinite(wanted)
        error = np.abs(found - wanted)[is_finite].max(initial=0.0)
    allowed = [_SHARE_OF_TOLERANCE * band.asked_deviation for band in report.bands if band.asked_deviation]
    return bool(error <= min([_SHARE_OF_PEAK * np.abs(wanted[is_finite]).max(initial=0.0), *allowed]))
