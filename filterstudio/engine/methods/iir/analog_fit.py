"""Fitting a digital filter to an analog one's gain, and how far any transform departs from it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from filterstudio.engine.analysis.grid import around_roots
from filterstudio.engine.core.arrays import Array, Complexes, Floats
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.analog import Analog
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.roots import Roots
from filterstudio.engine.methods.iir.fit.aims import NEPERS_PER_DB, curve_target
from filterstudio.engine.methods.iir.fit.search import ALLOWED_WORK, MOST_ORDER, Search
from filterstudio.engine.methods.iir.fit.target import LARGEST_RADIUS, Corridor
from filterstudio.engine.methods.iir.fit.work import Work

TOLERANCE_DB = 0.05
DEPTH_DB = 60.0  # further below the peak than this, an error counts as it would at this depth
_RISE_DB = 3.0  # above the range
_ON_AXIS = 1e-7  # of a root's size
_SPARE_ORDERS = 10  # a search goes so far past the analog filter's order


@dataclass(frozen=True, eq=False)
class Departure:
    """The digital gain over the analog one, in dB, and the analog one below its peak."""

    omega: Floats
    error_db: Floats
    depth_db: Floats

    def largest(self, depth_db: float) -> tuple[float, float]:
        """Its frequency and size, where the analog gain is within this depth of its peak."""
        sizes = np.where(self.depth_db <= depth_db, np.abs(self.error_db), -1.0)
        return float(self.omega[sizes.argmax()]), float(sizes.max())


def departure(analog: Analog, digital: Filter, top: float) -> Departure:
    features = _features(analog, top)
    omega = np.unique([*np.geomspace(top / 1000, top, 300), *np.linspace(0, top, 300)[1:], *features])
    with np.errstate(all="ignore"):
        wanted = analog.log_at(1j * omega).real / NEPERS_PER_DB
        error = 20 * np.log10(np.abs(digital.response(omega))) - wanted
    error, wanted = np.clip(np.nan_to_num(error), -400, 400), np.clip(np.nan_to_num(wanted), -1e4, 1e4)
    return Departure(omega, error, wanted.max() - wanted)


def _features(analog: Analog, top: float) -> Floats:
    """Frequencies across each narrow peak or notch."""
    roots = np.concatenate([analog.zeros, analog.poles])
    roots = roots[~_is_on_axis(roots) & (np.abs(roots) < 2 * math.pi)]
    near = np.abs(around_roots(np.exp(-np.abs(roots.real) + 1j * roots.imag), 0.01, per_octave=2))
    return near[(near > 0) & (near < top)]


def _is_on_axis(roots: Complexes) -> Array:
    return np.abs(roots.real) <= _ON_AXIS * np.abs(roots)


def fitted(analog: Analog, top: float, order: int | None, progress: Progress) -> tuple[Roots, bool]:
    """The fit from DC to `top`, and whether it is within the tolerance."""
    _require_fittable(analog)
    # No fit in dB could find a null, so those in the range are put in their exact places.
    is_null = _is_on_axis(analog.zeros) & (np.abs(analog.zeros) <= top)
    nulls, rest = analog.zeros[is_null].imag, Analog(analog.zeros[~is_null], analog.poles, analog.log_gain)
    if len(nulls) > (order or MOST_ORDER):
        raise SpecError(
            "order", f"the analog filter has {len(nulls)} nulls, so it needs at least that order."
        )

    def parts(omega: Floats) -> tuple[Floats, Floats]:
        """The logarithms of the gain that is left to fit, and of the gain that the nulls give."""
        apart = omega[:, None] - nulls
        left = rest.log_at(1j * omega).real - np.log(np.abs(np.sinc(apart / (2 * math.pi)))).sum(axis=1)
        return left, np.log(np.maximum(np.abs(2 * np.sin(apart / 2)), 1e-30)).sum(axis=1)

    features = _features(analog, top)
    left, of_nulls = parts(np.concatenate([np.geomspace(top * 1e-6, top, 600), features]))
    scale, deep = float(left.max()), float((left + of_nulls).max()) - DEPTH_DB * NEPERS_PER_DB

    def corridor(omega: Floats) -> Corridor:
        left, of_nulls = parts(omega)
        inside, at_top = omega <= top, parts(np.array([top]))[0]
        gain = np.exp(np.minimum(np.where(inside, left, np.maximum(left, at_top)) - scale, 100))
        least = np.exp(np.clip(deep - of_nulls - scale, -100, 0))
        width = TOLERANCE_DB * NEPERS_PER_DB * 0.997 * np.maximum(gain, least)  # a dB is less, downwards
        ceiling = np.where(inside, gain, gain * math.exp(_RISE_DB * NEPERS_PER_DB))
        return Corridor(omega, np.where(inside, gain, -np.inf), ceiling, width, inside)

    target = curve_target(corridor, 0.0, top, features)
    search = Search(target, lambda poles: max(poles - len(nulls), 0), Work(progress, ALLOWED_WORK))
    most = min(max(len(analog.poles), len(analog.zeros)) + _SPARE_ORDERS, MOST_ORDER)
    fit = search.at(order) if order else search.least(most, max(len(nulls), 1))
    roots = replace(fit.filter, log_gain=fit.filter.log_gain + scale).as_roots(np.exp(1j * nulls))
    return _with_sign_of(analog, roots, target.coarse[target.coarse <= top]), fit.error <= 1


def _require_fittable(analog: Analog) -> None:
    paired = all(np.array_equal(np.sort(r), np.sort(r.conj())) for r in (analog.zeros, analog.poles))
    if not paired or abs(math.sin(complex(analog.log_gain).imag)) > 1e-9:
        raise SpecError("transform", "a fit needs real coefficients; use bilinear for complex ones.")
    if np.any((analog.poles.real > 0) | _is_on_axis(analog.poles)):
        raise SpecError("transform", "a fit is always stable, and this analog filter is not; use bilinear.")
    if np.any(np.exp(analog.poles.real) > LARGEST_RADIUS):
        raise SpecError("transform", "a pole is too slow for a fit at this rate; use bilinear.")
    if max(len(analog.poles), len(analog.zeros)) > MOST_ORDER:
        raise SpecError("analog_a", f"a fit takes up to order {MOST_ORDER}; use bilinear.")


def _with_sign_of(analog: Analog, roots: Roots, omega: Floats) -> Roots:
    """An inverting filter stays so. The phases agree best at the lowest frequency that passes."""
    wanted = analog.log_at(1j * omega[1:])
    index = int(np.argmax(wanted.real >= wanted.real.max() - DEPTH_DB * NEPERS_PER_DB))
    turn = np.angle(roots.response(omega[1:][[index]]))[0] - wanted.imag[index]
    if math.cos(turn) >= 0:
        return roots
    return Roots(roots.zeros, roots.feedback_poles, roots.log_gain + 1j * math.pi)
