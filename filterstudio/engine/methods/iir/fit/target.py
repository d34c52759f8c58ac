"""What a fit aims at. Bands, points and curves all become limits on the gain, which the error widens."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import Array, Floats

LARGEST_RADIUS = 1 - 1e-8


@dataclass(frozen=True, eq=False)
class Corridor:
    """With an error of e, the gain lies between floor - e * width and ceiling + e * width."""

    omega: Floats
    floor: Floats  # minus infinity where there is none
    ceiling: Floats
    width: Floats
    fitted: Array  # false where the gain is only held in bounds
    is_logarithmic: bool = False  # the limits are on the gain's logarithm

    def __getitem__(self, index: Array) -> "Corridor":
        arrays = (self.omega, self.floor, self.ceiling, self.width, self.fitted)
        omega, floor, ceiling, width, fitted = (array[index] for array in arrays)
        return Corridor(omega, floor, ceiling, width, fitted, self.is_logarithmic)

    def errors(self, log_gain: Floats) -> Floats:
        """Two rows: how far the gain is above the ceiling, and below the floor."""
        level = log_gain if self.is_logarithmic else np.exp(np.minimum(log_gain, 300))
        return np.array([level - self.ceiling, self.floor - level]) / self.width

    def error_slope(self, log_gain: Floats) -> Floats:
        """The derivative of the first of those by the gain's logarithm."""
        return (1.0 if self.is_logarithmic else np.exp(np.minimum(log_gain, 300))) / self.width

    def gains(self, error: float) -> tuple[Floats, Floats]:
        """The least and the greatest gain with this error."""
        low, high = self.floor - error * self.width, self.ceiling + error * self.width
        if self.is_logarithmic:
            return np.exp(low), np.exp(np.minimum(high, 100))
        return np.maximum(low, 0.0), high

    def best_offset(self, log_gain: Floats) -> float:
        """What to add to the gain's logarithm for the least error."""
        low, high = -1500.0, 1500.0
        for _ in range(52):
            middle = (low + high) / 2
            above, below = self.errors(log_gain + middle).max(axis=1)
            low, high = (low, middle) if above > below else (middle, high)
        return high


@dataclass(frozen=True)
class DelayAim:
    low: float
    high: float
    delay: float | None  # None leaves the constant to the fit
    deviation: float


@dataclass(frozen=True, eq=False)
class Target:
    """An error of 1 just meets the tolerances. The highest gain should be near 1."""

    corridor: Callable[[Floats], Corridor]
    coarse: Floats  # frequencies from 0 to pi, enough to find the shape
    fine: Floats  # and those on which a filter is judged
    delays: tuple[DelayAim, ...] = ()
    radius: float = LARGEST_RADIUS
    negligible: float = 1e-6  # an error that is not worth lessening


def crowded(low: float, high: float, count: int) -> Floats:
    """Closer together towards both ends, as a minimax error's ripples are."""
    inner = low + (high - low) * np.sin(np.linspace(0, math.pi / 2, count)[1:-1]) ** 2
    return np.concatenate([[low], inner, [high]])


def peaks_of(values: Floats) -> Array:
    padded = np.concatenate([[-np.inf], values, [-np.inf]])
    return np.flatnonzero((values > padded[:-2]) & (values >= padded[2:]))
