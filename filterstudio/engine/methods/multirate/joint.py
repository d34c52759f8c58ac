"""Fitting all the stages together, by damped and linearised minimax on the peaks of the whole's error."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.lazy import cached_property
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.methods.multirate.cosines import Cosines
from filterstudio.engine.methods.multirate.low_pass import LowPass
from filterstudio.engine.methods.multirate.minimax import minimax_step

ENOUGH = 0.9995  # of the tolerances; the rest is for a peak that lies a little off where it was found
_OVERSHOOT = 0.005  # the most that the gain may rise to between the bands
_POINTS_PER_PEAK = 16
_LOWEST_PEAK = 0.03  # of the tolerance
_MOST_PEAKS_PER_TAP = 4
_REWEIGHTINGS = 6
_MOST_STEPS, _PATIENCE, _AIMS = 40, 3, 3

# From the stages' amplitudes, the whole's, and its derivative by each of them.
Structure = Callable[[Sequence[Floats]], tuple[Floats, list[Floats]]]


def in_series(amplitudes: Sequence[Floats]) -> tuple[Floats, list[Floats]]:
    others = [
        math.prod([*amplitudes[:index], *amplitudes[index + 1 :]], start=np.ones(len(amplitudes[0])))
        for index in range(len(amplitudes))
    ]
    return amplitudes[0] * others[0], others


class Budget:
    """Work is counted and not timed, so that a search gives the same answer on any machine."""

    def __init__(self, seconds: float, progress: Progress, *, is_optional: bool = False) -> None:
        self.total, self.spent, self.progress = seconds, 0.0, progress
        self._is_optional = is_optional  # there is an answer without this work

    @property
    def is_spent(self) -> bool:
        return self.spent >= self.total or (self.progress.should_settle and self._is_optional)

    def spend(self, seconds: float) -> None:
        """The seconds are those of a slow machine."""
        self.spent += seconds
        self.progress.step(
            "Fitting the stages together", min(self.spent / self.total, 1.0) if self._is_optional else None
        )


@dataclass(frozen=True, eq=False)
class Whole:
    stages: tuple[Cosines, ...]
    wanted: LowPass
    structure: Structure = in_series

    @property
    def cost(self) -> float:
        return sum(stage.cost for stage in self.stages)

    @property
    def free_taps(self) -> int:
        return sum(int(stage.free.sum()) for stage in self.stages)

    @cached_property
    def grid(self) -> tuple[Fraction, int]:
        """A spacing that divides every stage's rate, and the points up to half way to where all repeat."""
        rates = [stage.rate for stage in self.stages]
        denominator = math.lcm(*(rate.denominator for rate in rates))
        numerators = [int(rate * denominator) for rate in rates]
        shared, common = (Fraction(pick(*numerators), denominator) for pick in (math.gcd, math.lcm))
        span = sum(stage.length / stage.rate for stage in self.stages)  # in input samples
        spacing = shared / (1 << math.ceil(_POINTS_PER_PEAK * span * shared).bit_length())
        return spacing, int(common / spacing / 2) + 1

    def with_stage(self, index: int, stage: Cosines) -> "Whole":
        return dataclasses.replace(self, stages=(*self.stages[:index], stage, *self.stages[index + 1 :]))

    def moved(self, step: Floats) -> "Whole":
        steps = np.split(step, np.cumsum([stage.free.sum() for stage in self.stages])[:-1])
        return dataclasses.replace(self, stages=tuple(map(Cosines.moved, self.stages, steps)))

    def weights(self, frequencies: Floats) -> Floats:
        wanted = self.wanted
        outside_the_stopband = np.where(
            frequencies <= wanted.pass_edge, wanted.ripple, max(wanted.ripple, _OVERSHOOT)
        )
        return 1 / np.where(frequencies < wanted.stop_edge, outside_the_stopband, wanted.leakage)

    def errors(self, frequencies: Floats) -> Floats:
        """As shares of the tolerance."""
        whole = self.structure([stage.basis(frequencies) @ stage.half for stage in self.stages])[0]
        return self._weighted(frequencies, whole)

    def linearised(self, frequencies: Floats) -> tuple[Floats, Floats]:
        """The errors, and their slopes by each free tap."""
        bases = [stage.basis(frequencies) for stage in self.stages]
        whole, slopes = self.structure([b @ stage.half for b, stage in zip(bases, self.stages, strict=True)])
        weights = self.weights(frequencies)
        columns = [
            basis[:, stage.free] * (weights * slope)[:, None]
            for stage, basis, slope in zip(self.stages, bases, slopes, strict=True)
        ]
        return self._weighted(frequencies, whole), np.hstack(columns)

    def _weighted(self, frequencies: Floats, whole: Floats) -> Floats:
        return (whole - np.where(frequencies < self.wanted.stop_edge, 1.0, 0.0)) * self.weights(frequencies)

    @cached_property
    def peaks(self) -> tuple[Floats, Floats]:
        """Where the error peaks, the bands' edges included, and the error there."""
        spacing, count = self.grid
        whole = self.structure([stage.on_a_grid(spacing, count + 1) for stage in self.stages])[0]
        frequencies, wanted = float(spacing) * np.arange(count + 1), self.wanted
        found = [np.array([0.0, wanted.pass_edge, wanted.stop_edge])]
        for values, low, high in ((whole - 1, 0, wanted.pass_edge), (whole, wanted.stop_edge, math.inf)):
            rises = np.diff(values)
            at = np.flatnonzero(rises[:-1] * rises[1:] < 0)
            places = frequencies[at + 1] + float(spacing) * (rises[at] / (rises[at] - rises[at + 1]) - 0.5)
            is_inside = (places > low) & (places < high)
            sizes = np.abs(values[at + 1][is_inside])
            highest = np.argsort(-sizes, kind="stable")[: 32 + _MOST_PEAKS_PER_TAP * self.free_taps]
            found.append(places[is_inside][highest])
        between = np.flatnonzero((frequencies > wanted.pass_edge) & (frequencies < wanted.stop_edge))[:-1]
        is_top = (whole[between] > whole[between - 1]) & (whole[between] >= whole[between + 1])
        places = np.concatenate([*found, frequencies[between[is_top & (whole[between] > 1)]]])
        return places, self.errors(places)

    @property
    def excess(self) -> float:
        return float(np.abs(self.peaks[1]).max())

    def in_the_bands(self, frequencies: Floats) -> Floats:
        is_inside = (frequencies <= self.wanted.pass_edge) | (frequencies >= self.wanted.stop_edge)
        return frequencies[is_inside & (frequencies >= 0)]

    def resized(self, index: int, length: int) -> "Whole":
        """With one stage at this length, and fitted by least squares to what the others leave it to do."""
        (spacing, count), stage = self.grid, self.stages[index].blank(length)
        frequencies, blank = float(spacing) * np.arange(count), self.with_stage(index, stage)
        slopes = self.structure([each.on_a_grid(spacing, count) for each in self.stages])[1]
        is_between = (frequencies > self.wanted.pass_edge) & (frequencies < self.wanted.stop_edge)
        matters = np.where(is_between, 0.0, np.abs(slopes[index]) * self.weights(frequencies))
        # The stage repeats, so of each frequency's images only the one that counts most is kept.
        period = int(stage.rate / spacing)
        folded = np.abs((np.arange(count) + period // 2) % period - period // 2)
        order = np.lexsort((matters, folded))
        kept = order[np.flatnonzero(np.diff(folded[order], append=period))]
        kept = kept[:: max(len(kept) // (10 * length), 1)]
        kept = kept[~is_between[kept]]
        places = np.append(frequencies[kept], [self.wanted.pass_edge, self.wanted.stop_edge])
        errors, columns = blank.linearised(places)
        first = sum(int(other.free.sum()) for other in self.stages[:index])
        columns, weights = columns[:, first : first + int(stage.free.sum())], np.ones(len(places))
        for _ in range(_REWEIGHTINGS):  # Lawson's, towards the minimax fit
            weighted = columns * weights[:, None]
            normal = weighted.T @ columns
            normal[np.diag_indices(len(normal))] += 1e-14 * np.trace(normal) + 1e-3 * weights.sum()
            step = np.linalg.solve(normal, -weighted.T @ errors)
            weights = weights * (np.abs(errors + columns @ step) + 1e-9)
            weights = weights / weights.max() + 1e-6
        return self.with_stage(index, stage.moved(step))


def fitted(whole: Whole, budget: Budget, enough: float = ENOUGH) -> Whole:
    """The best that was found. It stops once the error is `enough`, or falls too slowly to get there."""
    damping, history = 0.1 / min(whole.wanted.ripple, whole.wanted.leakage), [whole.excess]
    missed: Floats = np.empty(0)
    while whole.excess > enough and len(history) <= _MOST_STEPS and not budget.is_spent and whole.free_taps:
        trial, predicted, missed = _step(whole, damping, missed, budget)
        promised, gained = max(whole.excess - predicted, 1e-9), whole.excess - trial.excess
        damping *= 0.2 if gained > 0.6 * promised else 1 if gained > 0.15 * promised else 5
        whole = trial if gained > 0 else whole
        history.append(predicted)
        # What the linear model promises settles long before the error does, so it tells sooner.
        if len(history) > _PATIENCE and min(history[-_PATIENCE:]) > enough:
            pace = math.log(history[-1 - _PATIENCE] / min(history[-_PATIENCE:]))
            if pace < 0.3 * math.log(predicted / max(enough, 0.9 * predicted)):
                break
    return whole


def _step(whole: Whole, damping: float, missed: Floats, budget: Budget) -> tuple[Whole, float, Floats]:
    """Also returns the error that it promised, and the peaks that it ran into."""
    places, errors = whole.peaks
    sizes, flank = np.abs(errors), 4 * float(whole.grid[0])
    high = places[sizes > 0.6 * min(sizes.max(), 1.5)]
    flanks = whole.in_the_bands(np.append(high - flank, high + flank))
    frequencies = np.concatenate([places[sizes > _LOWEST_PEAK], flanks, missed])
    (errors, slopes), trials = whole.linearised(frequencies), list[Whole]()
    while True:
        step, predicted = minimax_step(slopes, errors, damping)
        budget.spend(_seconds(slopes.shape, whole))
        trials.append(trial := whole.moved(step))
        missed = trial.peaks[0][np.abs(trial.peaks[1]) > 1.001 * predicted]
        if len(trials) == _AIMS or whole.excess - trial.excess > 0.6 * (whole.excess - predicted):
            return min(trials, key=lambda found: found.excess), predicted, missed
        # Aim again, with the peaks that came up, and allowing for what the linear model left out.
        frequencies, slopes = np.append(frequencies, missed), np.vstack([slopes, whole.linearised(missed)[1]])
        errors = trial.errors(frequencies) - slopes @ step


def _seconds(shape: tuple[int, ...], whole: Whole) -> float:
    points, taps = shape
    return 4e-3 + 2e-7 * points * taps + 1.4e-9 * points * taps**2 + 4e-8 * whole.grid[1] * len(whole.stages)
