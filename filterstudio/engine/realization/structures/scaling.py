"""Measuring how large the values inside a structure get, so that it can be scaled against overflow."""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.filters import polynomial
from filterstudio.engine.filters.filter import Filter

MOST_SHIFT = 60  # at once, since a sum has 64 bits


class Scaling(StrEnum):
    AUTO = "auto"
    PEAK = "peak"
    L2 = "l2"
    NONE = "none"
    SAFE = "safe"  # as for the peak; then each value gets the binary point that holds its worst case


class Norm:
    """The peak or the L2 norm of a response, on a grid that is fine around each pole."""

    def __init__(self, filter: Filter, scaling: Scaling) -> None:
        poles = filter.feedback_poles
        around = np.angle(poles)[:, None] + np.outer(1 - np.abs(poles), np.sinh(np.linspace(-7, 7, 113)))
        uniform = np.linspace(-math.pi, math.pi, 2049 + 4 * min(filter.order, 8192))
        self.omega = np.unique(np.clip(np.concatenate([uniform, around.ravel()]), -math.pi, math.pi))
        self._scaling = scaling

    def magnitude(self, coefficients: Array) -> Floats:
        return np.maximum(np.abs(polynomial.evaluate(coefficients, self.omega)), 1e-100)

    def __call__(self, magnitude: Floats) -> float:
        if self._scaling is not Scaling.L2:
            return float(magnitude.max())
        scale = 2.0 ** math.frexp(magnitude.max())[1]  # so that the squares stay finite
        return scale * math.sqrt(np.trapezoid((magnitude / scale) ** 2, self.omega) / (2 * math.pi))

    def headroom(self, magnitude: Floats) -> int:
        """By how many bits a value with this response must be shifted down to have a norm of at most 1."""
        return max(math.ceil(math.log2(self(magnitude)) - 1e-9), 0)


@dataclass(frozen=True, eq=False)
class Level:
    """The signal that enters a section: the magnitude response up to there, on the norm's grid."""

    norm: Norm
    magnitude: Floats

    def headroom(self, numerator: Floats | float, denominator: Floats) -> int:
        """For a node whose response from the section's input has these two magnitudes."""
        return self.norm.headroom(self.magnitude * numerator / denominator)
