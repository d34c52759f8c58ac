"""What the integers are to achieve, at a grid of frequencies."""

import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.analysis.grid import around_roots
from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.methods.fir.weights import band_weights
from filterstudio.engine.spec.mask import Limits, mask_of
from filterstudio.engine.spec.requirements import Requirements

_POINTS_PER_RIPPLE = 24


@dataclass(frozen=True, eq=False)
class Goal:
    """The gain should be `wanted`. With tolerances, a weighted error of 1 is at a band's limit."""

    omega: Floats
    wanted: Floats
    weights: Floats
    gaps: Floats  # frequencies in no band
    has_limits: bool

    def best_gains(self, amplitudes: Floats) -> Floats:
        """For each row, the gain against which its error is least. Exact for one flat passband."""
        passes = self.wanted > 0.1 * self.wanted.max()
        ratios = amplitudes[..., passes] / self.wanted[passes]
        highest, lowest = ratios.max(axis=-1), ratios.min(axis=-1)
        leakage = np.abs(amplitudes[..., self.wanted == 0] * self.weights[self.wanted == 0]).max(
            axis=-1, initial=0
        )
        strictest = (self.weights * self.wanted)[passes].max()
        return np.maximum(np.maximum((highest + lowest) / 2, lowest + leakage / strictest), 1e-300)

    def deviations(self, amplitudes: Floats, *, free_gain: bool) -> Floats:
        if free_gain:
            amplitudes = amplitudes / self.best_gains(amplitudes)[..., None]
        return np.abs(amplitudes - self.wanted) * self.weights

    def errors(self, amplitudes: Floats, *, free_gain: bool) -> Floats:
        """The largest weighted error of each row."""
        return self.deviations(amplitudes, free_gain=free_gain).max(axis=-1)

    def times(self, level: float) -> "Goal":
        return Goal(self.omega, self.wanted * level, self.weights / level, self.gaps, self.has_limits)

    def at(self, points: Array) -> "Goal":
        return Goal(self.omega[points], self.wanted[points], self.weights[points], self.gaps, self.has_limits)


def goal_for(filter: Filter, spec: Requirements, density: int = _POINTS_PER_RIPPLE) -> Goal:
    """Without bands, the response is to stay as it is."""
    mask = mask_of(spec)
    if not any(limits.passes for limits in mask) or mask[0].low < 0 or mask[-1].high > math.pi:
        omega = _grid(filter, 0.0, math.pi, density)
        return Goal(omega, np.abs(filter.response(omega)), np.ones(len(omega)), np.empty(0), False)
    has_limits = all(limits.deviation for limits in mask)
    given = (
        [1 / (limits.deviation or 1) for limits in mask] if has_limits else band_weights(spec, squared=False)
    )
    columns = zip(*(_band(filter, *pair, density) for pair in zip(mask, given, strict=True)), strict=True)
    omega, wanted, weights = map(np.concatenate, columns)
    everywhere = np.linspace(0, math.pi, 2 * filter.order + 32)
    is_inside = np.any([(everywhere >= limits.low) & (everywhere <= limits.high) for limits in mask], axis=0)
    return Goal(omega, wanted, weights, everywhere[~is_inside], has_limits)


def _band(filter: Filter, limits: Limits, weight: float, density: int) -> tuple[Floats, Floats, Floats]:
    omega = _grid(
        filter, max(limits.low, 1e-3 / filter.order) if limits.relative else limits.low, limits.high, density
    )
    wanted, weights = limits.target(omega), np.full(len(omega), weight)
    if limits.one_sided and limits.deviation:
        wanted, weights = wanted - limits.deviation / 2, 2 * weights
    return omega, wanted, weights / omega if limits.relative else weights


def _grid(filter: Filter, low: float, high: float, density: int) -> Floats:
    """Closer towards the edges, where the ripples are narrow, and around sharp poles."""
    count = max(math.ceil(density * filter.order * (high - low) / (2 * math.pi)), 2 * density)
    even = np.linspace(0, 1, count)
    omega = low + (high - low) * (0.7 * even + 0.3 * (1 - np.cos(math.pi * even)) / 2)
    extra = around_roots(filter.feedback_poles, (high - low) / count, per_octave=density // 8)
    return np.union1d(omega, extra[(extra > low) & (extra < high)])
