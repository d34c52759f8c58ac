"""A list of points as a curve: straight lines in dB over octaves, which are log2 of a frequency."""

from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.methods.equaliser.parameters import Points
from filterstudio.engine.methods.fir.point_fit import MAX_POINTS

_LOWEST = 1e-7  # of Nyquist. Below it, a section's coefficients cannot hold its frequency
_DC_AT = 1 / 1200  # of Nyquist, at most: 20 Hz at 48 kHz
_ZERO_DB = 60  # below the largest gain
_LARGEST_DB = 600


@dataclass(frozen=True, eq=False)
class Lines:
    """Held at its end values past its ends."""

    octaves: Floats
    values: Floats

    def at(self, octaves: Floats, width: float = 0.0) -> Floats:
        """The mean over `width` about each. Near an end that narrows, so that a slope is not bent."""
        half = np.minimum(width / 2, np.minimum(octaves - self.octaves[0], self.octaves[-1] - octaves))
        found, is_wide = np.interp(octaves, self.octaves, self.values), half > 1e-7
        centre, half = octaves[is_wide], half[is_wide]
        found[is_wide] = (self._integral(centre + half) - self._integral(centre - half)) / (2 * half)
        return found

    def _integral(self, ends: Floats) -> Floats:
        x, y = self.octaves, self.values
        areas = np.append(0.0, np.cumsum(np.diff(x) * (y[1:] + y[:-1]) / 2))
        before = np.maximum(np.searchsorted(x, ends, "right") - 1, 0)
        return areas[before] + (ends - x[before]) * (y[before] + np.interp(ends, x, y)) / 2


@dataclass(frozen=True, eq=False)
class Curve:
    level: Lines  # in dB, through the points that have weight
    weight: Lines
    warnings: tuple[str, ...] = ()


def read_curve(key: str, points: Points, unit: str, nyquist: float) -> Curve:
    """Frequencies become octaves from Nyquist. Points at one frequency are averaged."""
    if not 2 <= len(points) <= MAX_POINTS:
        raise SpecError(key, f"give 2 to {MAX_POINTS:,} points, not {len(points):,}.")
    frequency, gain, weight = np.array([(*point, 1.0)[:3] for point in points]).T
    if weight.min() < 0 or not 1e-30 <= weight.max() <= 1e30:
        raise SpecError(key, "weights must not be negative, and the largest must lie between 1e-30 and 1e30.")
    weight = np.where(weight > 1e-30 * weight.max(), weight / weight.max(), 0.0)
    level, warnings = (gain, ()) if unit == "db" else _in_db(key, gain)
    if np.abs(level).max() > _LARGEST_DB:
        raise SpecError(key, f"the gains must lie within {_LARGEST_DB} dB of 1; check `{key}_unit`.")

    octaves, index, repeats = np.unique(_octaves(frequency, nyquist), return_inverse=True, return_counts=True)
    weights, sums = np.bincount(index, weight), np.bincount(index, weight * level)
    counts = weights > 0
    if counts.sum() < 2:
        raise SpecError(key, "a curve needs two different frequencies with weight; add a point.")
    return Curve(
        Lines(octaves[counts], sums[counts] / weights[counts]), Lines(octaves, weights / repeats), warnings
    )


def octaves_of(frequency: Floats, nyquist: float) -> Floats:
    return np.log2(np.clip(frequency, _LOWEST * nyquist, nyquist / _LOWEST) / nyquist)


def _octaves(frequency: Floats, nyquist: float) -> Floats:
    """DC has no place among octaves, so a point there stands below the next."""
    next_lowest = frequency[frequency > 0].min(initial=nyquist)
    return octaves_of(np.where(frequency > 0, frequency, min(next_lowest / 2, _DC_AT * nyquist)), nyquist)


def _in_db(key: str, gain: Floats) -> tuple[Floats, tuple[str, ...]]:
    remedy = f"for decibels set `{key}_unit` to db."
    if gain.min() < 0:
        raise SpecError(key, f"the gain {gain.min():g} is negative; {remedy}")
    if gain.max() == 0:
        raise SpecError(key, f"every gain is 0; {remedy}")
    level = 20 * np.log10(np.where(gain > 0, gain, gain.max()))
    level[gain == 0] -= _ZERO_DB
    if gain.min() == 0:
        return level, (f"A gain of 0 in `{key}` was taken as {_ZERO_DB} dB below the largest; {remedy}",)
    if gain.min() >= 20 and gain.max() <= 160:
        return level, (f"The gains in `{key}` look like sound levels, but were read as linear; {remedy}",)
    return level, ()
