"""A filter's errors against a target, and their derivatives."""

import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.analysis.grid import around_roots
from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.methods.iir.fit.biquads import Biquads, turns_at
from filterstudio.engine.methods.iir.fit.target import Target, crowded, peaks_of
from filterstudio.engine.methods.iir.fit.work import Work

_MOST_PEAKS = 150
_BLOCK = 8192
_BESIDE = np.array([-0.2, -0.1, -0.04, -0.015, 0, 0.015, 0.04, 0.1, 0.2])  # of three steps of the grid


@dataclass(frozen=True, eq=False)
class Fit:
    filter: Biquads
    error: float


class Errors:
    """On one grid, as one vector: above the ceiling, below the floor, too late, too early."""

    def __init__(self, target: Target, omega: Floats, work: Work) -> None:
        self.corridor, self._work, self._turns = target.corridor(omega), work, turns_at(omega)
        inside = [np.flatnonzero((omega >= aim.low) & (omega <= aim.high)) for aim in target.delays]
        self._timed = np.concatenate([np.empty(0, int), *inside])
        self._band = np.repeat(np.arange(len(inside)), [len(each) for each in inside])
        self._aims = target.delays
        self._deviations = np.array([aim.deviation for aim in target.delays])[self._band]
        self.free_bands = np.flatnonzero([aim.delay is None for aim in target.delays])
        count, timed = len(omega), len(self._timed)
        self._point = np.concatenate([np.arange(count), np.arange(count), self._timed, self._timed])
        self._sign = np.repeat([1.0, -1.0, 1.0, -1.0], [count, count, timed, timed])
        fitted, held = np.flatnonzero(self.corridor.fitted), np.flatnonzero(~self.corridor.fitted)
        delays = 2 * count + np.arange(timed)
        self._curves = [fitted, held, count + fitted, count + held, delays, timed + delays]

    def log_gain(self, filter: Biquads) -> Floats:
        blocks = []
        for start in range(0, len(self._turns), _BLOCK):
            turns = self._turns[start : start + _BLOCK]
            self._work.spend(60 + len(turns) * (0.04 + 0.016 * len(filter.powers)))
            blocks.append(filter.log_magnitude(turns))
        return np.concatenate(blocks)

    def of(self, filter: Biquads) -> Floats:
        gains = self.corridor.errors(self.log_gain(filter)).ravel()
        if not self._aims:
            return gains
        self._work.spend(60 + 0.025 * len(self._timed) * len(filter.powers))
        delays = filter.delay(self._turns[self._timed])
        for index, aim in enumerate(self._aims):
            inside = self._band == index
            best = (delays[inside].max() + delays[inside].min()) / 2
            delays[inside] -= best if aim.delay is None else aim.delay
        return np.concatenate([gains, delays / self._deviations, -delays / self._deviations])

    def peaks(self, errors: Floats, neighbours: int) -> Array:
        """The places of the highest local maxima, and of so many points on each side."""
        found = [np.empty(0, int)]
        for curve in self._curves:
            tops = peaks_of(errors[curve])
            tops = tops[np.argsort(-errors[curve[tops]], kind="stable")[:_MOST_PEAKS]]
            beside = tops[:, None] + np.arange(-neighbours, neighbours + 1)
            found.append(curve[np.clip(beside.ravel(), 0, len(curve) - 1)])
        return np.unique(np.concatenate(found))

    def watched(self, errors: Floats, spread: int) -> Array:
        """The errors that a step must keep an eye on: the peaks, and about `spread` others."""
        places = np.union1d(self.peaks(errors, 1), np.arange(0, len(errors), max(len(errors) // spread, 1)))
        return places[errors[places] > -30 * errors.max()]

    def frequencies(self, places: Array) -> Floats:
        return self.corridor.omega[self._point[places]]

    def slopes(self, filter: Biquads, places: Array) -> Floats:
        """By the free coefficients, the gain's logarithm and each free delay. The places must be in order."""
        first_delay = 2 * len(self._turns)
        points, timed = self._point[places[places < first_delay]], places[places >= first_delay]
        size, turns = int(filter.free.sum()), self._turns[points]
        self._work.spend(200 + 0.04 * len(places) * size)
        slopes = np.zeros((len(places), size + 1 + len(self.free_bands)))
        gains, delays = slopes[: len(points)], slopes[len(points) :]
        gains[:, :size], gains[:, size] = filter.log_slopes(turns).real, 1.0
        gains *= self.corridor[points].error_slope(filter.log_magnitude(turns))[:, None]
        if len(timed):
            within = (timed - first_delay) % len(self._timed)
            delays[:, :size] = filter.delay_slopes(self._turns[self._point[timed]])
            delays[:, size + 1 :] = np.where(self._band[within, None] == self.free_bands, -1.0, 0.0)
            delays /= self._deviations[within, None]
        return slopes * self._sign[places, None]


def _with_features(target: Target, omega: Floats, filter: Biquads, density: int) -> Floats:
    """Add the delay bands, and the places where a root near the circle could hide a peak."""
    roots = np.concatenate([filter.poles, filter.zeros]) if target.delays else filter.poles
    near = np.abs(around_roots(roots[roots.imag >= 0], 0.01, per_octave=density, finest=1e-9))
    count = max(12, 80 * density**2 // max(len(target.delays), 1))
    delays = [crowded(aim.low, aim.high, count) for aim in target.delays]
    return np.unique(np.concatenate([omega, near[near < math.pi], np.abs(np.angle(filter.zeros)), *delays]))


def judged(target: Target, filter: Biquads, work: Work) -> tuple[Fit, Floats]:
    """The true error, and the frequencies of its peaks."""
    omega = _with_features(target, target.fine, filter, 3)
    errors = Errors(target, omega, work)
    values = errors.of(filter)
    peaks = errors.frequencies(errors.peaks(values, 0))
    index = np.searchsorted(omega, peaks)
    closer = np.linspace(omega[np.maximum(index - 1, 0)], omega[np.minimum(index + 1, len(omega) - 1)], 17)
    edges = [edge for aim in target.delays for edge in (aim.low, aim.high)]
    errors = Errors(target, np.unique(np.concatenate([peaks, closer.ravel(), edges])), work)
    values = errors.of(filter)
    error = float(values.max())
    return Fit(filter, error if math.isfinite(error) else math.inf), errors.frequencies(
        errors.peaks(values, 0)
    )


def working_grid(target: Target, filter: Biquads, peaks: Floats) -> Floats:
    """A peak moves with the filter, so it gets close neighbours."""
    omega = _with_features(target, target.coarse, filter, 1)
    index = np.searchsorted(omega, peaks)
    span = omega[np.minimum(index + 1, len(omega) - 1)] - omega[np.maximum(index - 2, 0)]
    beside = peaks[:, None] + span[:, None] * _BESIDE
    return np.union1d(omega, np.clip(beside, 0, math.pi))
