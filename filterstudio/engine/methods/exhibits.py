"""What a method can show of how it got its filter. Frequencies are in rad/sample."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import Array, Complexes, Floats
from filterstudio.engine.filters.analog import Analog
from filterstudio.engine.filters.filter import Filter


@dataclass(frozen=True, eq=False)
class ErrorCurve:
    """The weighted error over the bands, NaN between them, and the points on which it was levelled."""

    omega: Floats
    error: Floats
    points_omega: Floats
    points_error: Floats
    lower_bound: float
    upper_bound: float
    title: str = "Weighted error"


@dataclass(frozen=True, eq=False)
class Iterations:
    count: int
    curve: Callable[[int], ErrorCurve]
    has_steps: bool = True  # False: only the final error is kept


@dataclass(frozen=True, eq=False)
class WindowShape:
    label: str
    values: Floats  # of a very long window, a shorter one of the same shape
    length: int
    side_lobe_db: float | None
    main_lobe_bins: float | None


@dataclass(frozen=True, eq=False)
class FittedCurves:
    """What an equaliser was fitted to, and what it makes of that."""

    omega: Floats
    measurement_db: Floats | None  # None where the target is the equaliser's own gain
    unsmoothed_db: Floats | None  # the measurement, or else the target, if it was smoothed
    target_db: Floats
    result_db: Floats
    range: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Marks:
    """Gains that the filter was fitted to."""

    omega: Floats
    gain: Floats
    chosen: Array  # true where the method picked the gain itself


@dataclass(frozen=True, eq=False)
class AnalogModel:
    """The analog filter that was made digital."""

    filter: Analog
    cutoffs: tuple[float, ...]
    sampled: bool  # by impulse invariance

    def response(self, omega: Floats) -> Complexes:
        return self.filter.at(1j * omega)

    def aliasing(self, digital: Filter, omega: Floats) -> Complexes:
        """What sampling has added to the analog response."""
        return digital.response(omega) - self.response(omega)

    @property
    def extent(self) -> float:
        """A radius in the s-plane that takes in the poles, and the zeros that are not far beyond them."""
        usual = float(np.abs(self.filter.poles).max(initial=0.0)) or 1.0
        sizes = np.abs(np.concatenate([self.filter.zeros, self.filter.poles]))
        return float(sizes[sizes <= 3 * usual].max(initial=usual))


Exhibit = Iterations | WindowShape | FittedCurves | Marks | AnalogModel
