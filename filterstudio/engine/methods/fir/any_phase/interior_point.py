"""Complex minimax, and least squares under a cap, by a primal-dual interior-point method.

Each point has a load: its squared error times a weight. In the bands the loads stay below one level, which is
minimised; in the gaps they stay below 1. Newton's matrix is Toeplitz plus Hankel, so FFTs assemble it.

The multipliers are the proof. No filter's level is below the least sum of loads times multipliers.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from filterstudio.engine.core.arrays import Array, Complexes, Floats
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.methods.fir.any_phase.target import Target, toeplitz

_MOST_ITERATIONS, _MOST_STALLS = 300, 12
_TO_THE_BOUNDARY = 0.9
_RIDGE = 1e-15


@dataclass(frozen=True, eq=False)
class Fit:
    taps: Array
    lower: float  # on the weighted error of any filter of this length
    iterations: int


def minimax(
    target: Target, band_weights: list[float], progress: Progress, *, capped: bool, gap: float
) -> Fit:
    """It ends once the bounds are within about `gap` of each other, as a share."""
    squared = (target.per_point(band_weights) * target.scales) ** 2
    loads = np.where(target.is_gap, target.ceiling**-2 if capped else 0.0, squared)
    path = _Path(target, loads, np.zeros(len(loads)))
    iterations = path.follow(gap, progress)
    return Fit(path.taps, path.lower_bound(), iterations)


def least_squares(target: Target, band_weights: list[float], progress: Progress, *, capped: bool) -> Array:
    weights = target.per_point(band_weights) * target.widths
    taps, _ = target.solved(weights, target.silence)
    if not capped or np.abs(target.response(taps))[target.is_gap].max(initial=0.0) <= target.ceiling:
        return taps
    path = _Path(target, np.where(target.is_gap, target.ceiling**-2, 0.0), weights)
    path.follow(1e-4, progress)
    return path.taps


class _Path:
    """It minimises the level plus the sum of `weights` times squared errors, from a silent filter."""

    def __init__(self, target: Target, loads: Floats, weights: Floats) -> None:
        self._target, self._loads, self._weights = target, loads, weights
        self._held = loads > 0
        self._follows_the_level = (~target.is_gap)[self._held].astype(float)
        self.taps, self._errors = target.silence, -target.wanted
        self._level = 2 * float((loads * np.abs(self._errors) ** 2).max())
        inverse = 1 / self._slack()
        self._multipliers = inverse * self._cost() / len(inverse)

    def follow(self, gap: float, progress: Progress) -> int:
        centring, stalls, least = 0.3, 0, math.inf
        for number in range(1, _MOST_ITERATIONS + 1):
            progress.step(f"Fitting {self._target.length:,} taps, iteration {number}")
            slack = self._slack()
            duality = float(self._multipliers @ slack)
            stalls, least = (0, duality) if duality < 0.9 * least else (stalls + 1, least)
            if duality <= gap * self._cost() or stalls > _MOST_STALLS or slack.min() <= 0:
                break
            stride = self._step(slack, centring * duality / len(slack))
            centring = min(max((1 - stride) ** 2, 0.15), 0.8)
        return number

    def lower_bound(self) -> float:
        shares, target = self._spread(self._multipliers), self._target
        shares = shares / shares[~target.is_gap].sum()
        least = target.solved(shares * self._loads, self.taps)[1]
        return math.sqrt(max(least - float(shares[target.is_gap].sum()), 0.0))

    def _cost(self) -> float:
        return self._level + float(self._weights @ np.abs(self._errors) ** 2)

    def _slack(self) -> Floats:
        limits = np.where(self._follows_the_level, self._level, 1.0)
        return limits - (self._loads * np.abs(self._errors) ** 2)[self._held]

    def _spread(self, values: Floats) -> Floats:
        """From the points that are held to all of them."""
        everywhere = np.zeros(len(self._held))
        everywhere[self._held] = values
        return everywhere

    def _step(self, slack: Floats, aim: float) -> float:
        """Towards where each multiplier times its slack is `aim`. Returns how much of the way it went."""
        target, pulls = self._target, self._loads * self._errors
        stiffness, wanted = self._multipliers / slack, aim / slack
        matrix = self._newton_matrix(self._spread(stiffness), pulls)
        gradient = 2 * target.correlation(self._weights * self._errors + self._spread(wanted) * pulls)
        coupling = -2 * target.correlation(self._spread(stiffness * self._follows_the_level) * pulls)
        free, coupled = np.linalg.solve(matrix, np.column_stack([_as_real(-gradient), _as_real(coupling)])).T
        rise = 0.0
        if self._follows_the_level.any():
            pivot = stiffness @ self._follows_the_level - _as_real(coupling) @ coupled
            rise = float((wanted @ self._follows_the_level - 1 - _as_real(coupling) @ free) / pivot)
        change = free - rise * coupled
        change = change if target.is_real else change[: target.length] + 1j * change[target.length :]

        moved = target.response(change)
        linear = 2 * (pulls.conj() * moved).real[self._held] - rise * self._follows_the_level
        square = (self._loads * np.abs(moved) ** 2)[self._held]
        with np.errstate(divide="ignore", invalid="ignore"):  # where each slack would reach zero
            room = 2 * slack / (linear + np.sqrt(linear**2 + 4 * square * slack))
        growth = wanted - self._multipliers + stiffness * linear
        dual_room = 1 / max(float((-growth / self._multipliers).max()), 1e-9)
        stride = min(1.0, _TO_THE_BOUNDARY * min(float(np.nanmin(room)), dual_room))
        self.taps, self._errors = self.taps + stride * change, self._errors + stride * moved
        self._level, self._multipliers = self._level + stride * rise, self._multipliers + stride * growth
        return stride

    def _newton_matrix(self, stiffness: Floats, pulls: Complexes) -> Floats:
        target, length = self._target, self._target.length
        even = self._weights + self._spread(self._multipliers) * self._loads + stiffness * np.abs(pulls) ** 2
        column = 2 * target.correlation(even)
        column[0] *= 1 + _RIDGE * length
        sums = 2 * target.correlation(stiffness * pulls**2, 2 * length - 1).conj()
        first, second = toeplitz(column), sliding_window_view(sums, length)
        if target.is_real:
            return first + second
        return np.block(
            [
                [first.real + second.real, -first.imag - second.imag],
                [first.imag - second.imag, first.real - second.real],
            ]
        )


def _as_real(values: Array) -> Floats:
    return np.concatenate([values.real, values.imag]) if np.iscomplexobj(values) else values
