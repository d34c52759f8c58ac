"""The filter under a fit: factors 1 + c1/z + c2/z^2, above and below the line."""

from dataclasses import dataclass, replace

import numpy as np

from filterstudio.engine.core.arrays import Array, Complexes, Floats
from filterstudio.engine.filters.roots import Roots

_TINY = 1e-150


@dataclass(frozen=True, eq=False)
class Biquads:
    coefficients: Floats  # a row of c1 and c2 for each factor
    powers: Floats  # 1 for zeros, -1 for poles
    free: Array  # false for the c2 of a first-order factor
    log_gain: float = 0.0

    @staticmethod
    def of_roots(zeros: Complexes, poles: Complexes) -> "Biquads":
        above, below = _factors(zeros), _factors(poles)
        rows = np.array(above + below).reshape(-1, 3)
        powers = np.repeat([1.0, -1.0], [len(above), len(below)])
        return Biquads(rows[:, :2], powers, rows[:, 2:] > np.arange(2))

    def _roots(self, power: int) -> Complexes:
        chosen = self.powers == power
        first, second = self.coefficients[chosen].T
        spread = np.sqrt((first**2 / 4 - second).astype(complex))
        larger = -first / 2 - np.where(first < 0, -spread, spread)
        # The smaller of two real roots comes from their product, to avoid cancellation.
        smaller = np.where(larger.imag != 0, larger.conj(), second / np.where(larger == 0, 1, larger))
        return np.column_stack([larger, smaller])[self.free[chosen]]

    @property
    def zeros(self) -> Complexes:
        return self._roots(1)

    @property
    def poles(self) -> Complexes:
        return self._roots(-1)

    def with_roots(self, zeros: Complexes, poles: Complexes) -> "Biquads":
        return replace(Biquads.of_roots(zeros, poles), log_gain=self.log_gain)

    def within(self, radius: float) -> "Biquads":
        """With any pole that lies further out drawn in to this radius."""
        poles = self.poles
        if np.all(np.abs(poles) <= radius):
            return self
        return self.with_roots(self.zeros, poles * radius / np.maximum(np.abs(poles), radius))

    def grown(self, order: int, numerator_order: int) -> "Biquads":
        """The same filter at higher orders. The new roots cancel, or lie at the origin."""
        zeros, poles = self.zeros, self.poles
        more_zeros, more_poles = numerator_order - len(zeros), order - len(poles)
        cancelling = np.linspace(-0.41, 0.5, min(more_zeros, more_poles))
        return self.with_roots(
            np.concatenate([zeros, cancelling, np.zeros(more_zeros - len(cancelling))]),
            np.concatenate([poles, cancelling, np.zeros(more_poles - len(cancelling))]),
        )

    def moved(self, step: Floats) -> "Biquads":
        """The step holds the free coefficients, then the gain's logarithm."""
        coefficients = self.coefficients.copy()
        coefficients[self.free] += step[:-1]
        return replace(self, coefficients=coefficients, log_gain=self.log_gain + float(step[-1]))

    def values(self, turns: Complexes) -> Complexes:
        """Each factor at each frequency. `turns` is from `turns_at`."""
        return 1 + turns @ self.coefficients.T + _TINY

    def log_magnitude(self, turns: Complexes) -> Floats:
        return self.log_gain + np.log(np.abs(self.values(turns))) @ self.powers

    def delay(self, turns: Complexes) -> Floats:
        return (((turns * (1, 2)) @ self.coefficients.T) / self.values(turns)).real @ self.powers

    def log_slopes(self, turns: Complexes) -> Complexes:
        """The derivatives of log H by the free coefficients."""
        return ((self.powers / self.values(turns))[:, :, None] * turns[:, None, :])[:, self.free]

    def delay_slopes(self, turns: Complexes) -> Floats:
        values = self.values(turns)
        delays = ((turns * (1, 2)) @ self.coefficients.T) / values
        slopes = (self.powers / values)[:, :, None] * turns[:, None, :] * ((1, 2) - delays[:, :, None])
        return slopes.real[:, self.free]

    def as_roots(self, more_zeros: Complexes | None = None) -> Roots:
        zeros = self.zeros if more_zeros is None else np.concatenate([self.zeros, more_zeros])
        return Roots(zeros, self.poles, self.log_gain)


def turns_at(omega: Floats) -> Complexes:
    """1/z and 1/z^2."""
    return np.exp(-1j * omega[:, None] * (1, 2))


def _factors(roots: Complexes) -> list[tuple[float, float, int]]:
    """c1, c2 and the degree. Neighbouring real roots share a factor, so that they can leave the axis."""
    found = [(-2 * root.real, abs(root) ** 2, 2) for root in roots[roots.imag > 0]]
    real = sorted(roots[roots.imag == 0].real)
    while len(real) > 1:
        index = int(np.diff(real).argmin())
        first, second = real.pop(index), real.pop(index)
        found.append((-first - second, first * second, 2))
    return found + [(-root, 0.0, 1) for root in real]
