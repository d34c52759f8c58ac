"""The global fit of a gain, by differential correction and bisection.

|H|^2 is a ratio N/D of polynomials in x = sin^2(omega / 2), and limits on it are linear in N and D. So each
step is a linear program, and there is no local minimum to fall into. Coefficients of powers of x would be
useless past a few poles: each step builds polynomials that are orthonormal once divided by the last D.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from filterstudio.engine.core.arrays import Complexes, Floats
from filterstudio.engine.methods.iir.fit.biquads import Biquads, turns_at
from filterstudio.engine.methods.iir.fit.program import least_last
from filterstudio.engine.methods.iir.fit.target import Corridor
from filterstudio.engine.methods.iir.fit.work import Work

_MOST_STEPS = 40
_LEAP = 4.0  # how far below the present error a level is tried, until one is refused


@dataclass(frozen=True, eq=False)
class _Polynomial:
    recurrence: Floats  # of its basis
    coefficients: Floats

    def roots(self) -> Complexes:
        """The eigenvalues of its comrade matrix."""
        sizes = np.abs(self.coefficients)
        degree = int(np.flatnonzero(sizes >= 1e-14 * sizes.max())[-1])
        if not degree:
            return np.empty(0, complex)
        matrix = self.recurrence[:degree, :degree].copy()
        last = self.recurrence[degree, degree - 1] / self.coefficients[degree]
        matrix[:, -1] -= last * self.coefficients[:degree]
        return np.linalg.eigvals(matrix).astype(complex)


@dataclass(frozen=True, eq=False)
class SquaredGain:
    """N/D on a corridor's frequencies."""

    corridor: Corridor
    power: Floats
    log_denominator: Floats
    source: Biquads | tuple[_Polynomial, _Polynomial]

    @staticmethod
    def of(filter: Biquads, corridor: Corridor) -> "SquaredGain":
        turns = turns_at(corridor.omega)
        log_gain = filter.log_magnitude(turns)
        below = 2 * np.log(np.abs(filter.values(turns)[:, filter.powers < 0])).sum(axis=1)
        return SquaredGain(corridor, np.exp(2 * (log_gain + corridor.best_offset(log_gain))), below, filter)

    @property
    def error(self) -> float:
        return float(self.corridor.errors(np.log(np.maximum(self.power, 1e-300)) / 2).max())

    def factored(self, radius: float) -> Biquads:
        """The filter of minimum phase with this gain, but for poles past the radius."""
        if isinstance(self.source, Biquads):
            found = self.source
        else:
            above, below = self.source
            damping = 1.0 if self.corridor.is_logarithmic else 0.0  # a null is infinitely far off in dB
            found = Biquads.of_roots(_inside(above.roots(), damping), _inside(below.roots(), 1.0))
        found = found.within(radius)
        offset = self.corridor.best_offset(found.log_magnitude(turns_at(self.corridor.omega)))
        return replace(found, log_gain=found.log_gain + offset)


def corrected(
    start: SquaredGain, order: int, numerator_order: int, enough: float, precision: float, work: Work
) -> SquaredGain:
    """Improve a fit of these orders or lower, until its error is `enough` or near the least.

    It bisects until the least error is known within a factor of 1 + `precision`, and on which side of 1.
    """
    odds, error_of = _scale_of(start.corridor)
    best, refused = start, 0.0
    for _ in range(_MOST_STEPS):
        error = best.error
        is_undecided = refused < 1 < error
        is_near = odds(error) <= odds(refused) * (1 + precision)
        if error <= enough or work.is_over or (is_near and not is_undecided):
            break
        aim = math.sqrt(odds(refused) * odds(error)) if refused else odds(error) / _LEAP
        level = 1.0 if is_undecided and (aim < 1.5 or is_near) else error_of(aim)
        trial = fit_within(best, order, numerator_order, level, work)
        # A near miss may be the fault of the last D's weights, and is tried again with its own.
        if trial is None or not trial.error < level**0.7 * error**0.3:
            refused = level
        if trial is not None and trial.error < error:
            best = trial
        if best.error < refused:  # rounding refused that level
            refused = 0.0
    return best


def _scale_of(corridor: Corridor) -> tuple[Callable[[float], float], Callable[[float], float]]:
    """The odds of an error, and back. They equal a small error, and equal ratios of them are equally hard."""
    if corridor.is_logarithmic:
        width = float(corridor.width[corridor.fitted].min())
        return (
            lambda error: math.expm1(min(error * width, 100)) / width,
            lambda odds: math.log1p(odds * width) / width,
        )
    # A poor fit gives up its passband, so its error only nears this.
    worst = float((corridor.floor / corridor.width).max())
    return lambda error: error / max(1 - error / worst, 1e-12), lambda odds: odds / (1 + odds / worst)


def fit_within(
    fit: SquaredGain, order: int, numerator_order: int, level: float, work: Work
) -> SquaredGain | None:
    """The N/D that lies furthest inside the limits of an error of `level`."""
    corridor, power, reach = fit.corridor, np.maximum(fit.power, 0.0), _reach(fit.corridor, level)
    low, high = corridor.gains(level)
    if corridor.is_logarithmic:
        low_slope, high_slope = low**2, high**2
    else:
        low_slope, high_slope = np.maximum(low, 0.1 * np.minimum(np.sqrt(power), corridor.floor)), high
    # The size that N/D should be measured against, which must not vanish at a zero.
    usual = np.maximum(power, np.where(low > 0, low, np.minimum(high, _nearby(power, high))) ** 2)
    x, expected = np.sin(corridor.omega / 2) ** 2, _expected_denominator(fit, order)
    below, below_recurrence = _basis(x, -expected, order)
    above, above_recurrence = _basis(x, -expected - np.log(usual), numerator_order)
    present_below, present_above = below.sum(axis=0), (power / usual) @ above
    above = above * usual[:, None]
    # D keeps its mean, which fixes the scale of N and D.
    across = np.linalg.qr(present_below[:, None], mode="complete")[0][:, 1:]
    moving = below @ across
    rows = np.block([[above, -(high**2)[:, None] * moving], [-above, (low**2)[:, None] * moving]])
    numerator, denominator = above @ present_above, below @ present_below
    bounds = np.concatenate([high**2 * denominator - numerator, numerator - low**2 * denominator])
    slopes = 2 * reach * np.concatenate([high_slope * corridor.width, low_slope * corridor.width])
    sizes = np.abs(bounds) + np.where(slopes > 0, slopes, np.tile(usual, 2))
    rows /= sizes[:, None]
    if not np.isfinite(rows).all():
        return None
    work.spend(600 + rows.size * (0.05 + rows.shape[1] / 2000))
    triangle = np.linalg.qr(np.vstack([rows, 1e-9 * np.eye(rows.shape[1])]), mode="r")
    whitening = np.linalg.inv(triangle) * math.sqrt(len(rows) / rows.shape[1])
    program = np.column_stack([rows @ whitening, -slopes / sizes])
    change = whitening @ least_last(program, bounds / sizes, None, 1e-7, work)[0][:-1]
    top = _Polynomial(above_recurrence, present_above + change[: numerator_order + 1])
    bottom = _Polynomial(below_recurrence, present_below + across @ change[numerator_order + 1 :])
    ratio = below @ bottom.coefficients
    if not ratio.min() > 0:
        return None
    power = above @ top.coefficients / ratio
    return SquaredGain(corridor, power, expected + np.log(ratio), (top, bottom))


def _expected_denominator(fit: SquaredGain, order: int) -> Floats:
    """Its logarithm. With a stopband, new poles join the old ones, and D spans that many more decades."""
    has_stopband = np.any(fit.corridor.fitted & np.isinf(fit.corridor.floor))
    if isinstance(fit.source, Biquads) or not has_stopband:
        return fit.log_denominator
    return fit.log_denominator * min(order / (len(fit.source[1].coefficients) - 1), 2.0)


def _reach(corridor: Corridor, level: float) -> float:
    """The change of error that matters. A poor fit gives up its passband, whose floor is then near 0."""
    if corridor.is_logarithmic:
        return min(level, 1 / float(corridor.width[corridor.fitted].min()))
    return min(level, max(float((corridor.floor / corridor.width).max()) - level, 1e-12 * level))


def _nearby(power: Floats, high: Floats) -> Floats:
    """The largest gain among each point's neighbours, or else the lowest ceiling."""
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(power, 4, "edge"), 9)
    return np.maximum(np.sqrt(windows.max(axis=1)), high.min())


def _basis(x: Floats, log_weight: Floats, degree: int) -> tuple[Floats, Floats]:
    """Arnoldi's process: weighted polynomials as orthonormal columns, and their recurrence."""
    columns, recurrence = np.empty((degree + 1, len(x))), np.zeros((degree + 1, degree))
    weight = np.exp(np.maximum(log_weight - log_weight.max(), -700))
    columns[0] = weight / np.linalg.norm(weight)
    for k in range(degree):
        column = x * columns[k]
        for _ in range(3):  # once is not enough when the weights span many decades
            overlap = columns[: k + 1] @ column
            column -= overlap @ columns[: k + 1]
            recurrence[: k + 1, k] += overlap
        recurrence[k + 1, k] = np.linalg.norm(column)
        columns[k + 1] = column / recurrence[k + 1, k]
    return columns.T, recurrence


def _inside(roots: Complexes, damping: float) -> Complexes:
    """For each root in x, the one in z that is inside the circle.

    Where a polynomial dips below zero between grid points it has two roots on the circle. They become one
    conjugate pair, drawn in by `damping` times their distance.
    """
    on_circle = (roots.imag == 0) & (roots.real > 0) & (roots.real < 1)
    x = roots[~on_circle & (roots.imag >= 0)]
    middle, spread = 1 - 2 * x, 2 * np.sqrt(x * (x - 1))
    z = 1 / np.where(np.abs(middle + spread) > np.abs(middle - spread), middle + spread, middle - spread)
    paired, real = list(z[x.imag > 0]), list(z[x.imag == 0].real)
    angles = list(2 * np.arcsin(np.sqrt(np.sort(roots[on_circle].real))))
    if angles and _pairing_cost([-angles[0], *angles]) < _pairing_cost(angles):
        real.append(math.exp(-damping * angles.pop(0)))
    if len(angles) % 2:
        real.append(-math.exp(-damping * (math.pi - angles.pop())))
    for first, second in zip(angles[::2], angles[1::2], strict=True):
        paired.append(np.exp(-damping * (second - first) + 0.5j * (first + second)))
    return np.concatenate([paired, np.conj(paired), real]).astype(complex)


def _pairing_cost(angles: list[float]) -> float:
    """The distance within pairs. An angle that is left over pairs with its mirror image about pi."""
    mirrored = [*angles, 2 * math.pi - angles[-1]]
    return sum(second - first for first, second in zip(mirrored[::2], mirrored[1::2], strict=False))
