"""The best fit of given orders, and the least order that meets the tolerances."""

import math
from collections.abc import Callable

import numpy as np

from filterstudio.engine.methods.iir.fit.biquads import Biquads
from filterstudio.engine.methods.iir.fit.delay_starts import delay_starts
from filterstudio.engine.methods.iir.fit.errors import Fit, judged, working_grid
from filterstudio.engine.methods.iir.fit.polish import polished, with_true_nulls
from filterstudio.engine.methods.iir.fit.squared_gain import SquaredGain, corrected, fit_within
from filterstudio.engine.methods.iir.fit.target import LARGEST_RADIUS, Target
from filterstudio.engine.methods.iir.fit.work import Work

MOST_ORDER = 64
MOST_ORDER_WITH_DELAY = 32
ALLOWED_WORK = 8e6
_ROUGH, _EXACT = 0.5, 1e-2  # how far the global fit is taken, on the way to an order and at it
_SEARCH_SHARE = 0.8  # of the work; the rest is kept for finishing


def _error(fit: Fit) -> float:
    return fit.error


class Search:
    """`numerator_order` gives the number of zeros that goes with a number of poles."""

    def __init__(self, target: Target, numerator_order: Callable[[int], int], work: Work) -> None:
        self._target, self._numerator_order, self._work = target, numerator_order, work
        flat = Biquads.of_roots(np.empty(0, complex), np.empty(0, complex))
        self._squared = {0: SquaredGain.of(flat, target.corridor(target.coarse))}
        self._fits: dict[int, Fit] = {}

    def at(self, order: int) -> Fit:
        with np.errstate(all="ignore"):
            self._fit(order, 0.0)
            return self._finished(order)

    def least(self, most: int, lowest: int = 1) -> Fit:
        """The lowest order that was found to meet the tolerances, or else the best fit."""
        with np.errstate(all="ignore"):
            self._work.allowed *= _SEARCH_SHARE
            failed, order = lowest - 1, lowest
            while not (met := self._meets(order)) and order < most and not self._work.is_over:
                failed, order = order, min(_next_order(order), most)
            while met and order - failed > 1 and not self._work.is_over:
                middle = (failed + order) // 2
                failed, order = (failed, middle) if self._meets(middle) else (middle, order)
            while met and order > lowest and not self._work.is_over and self._meets_after_all(order - 1):
                order -= 1
            self._work.allowed /= _SEARCH_SHARE
            if not met:
                if not self._fits:
                    # Past some order a noisy target gains nothing more.
                    least = min(squared.error for squared in self._squared.values())
                    order = min(n for n, each in self._squared.items() if each.error <= 1.01 * least)
                    self._fit(max(order, lowest), 0.0)
                order = min(self._fits, key=lambda n: self._fits[n].error)
            return self._finished(order)

    def _meets(self, order: int) -> bool:
        # The gain alone, on a grid and with its poles anywhere, is an easier demand.
        is_hopeful = self._global(order, _ROUGH).error <= 1
        return is_hopeful and self._fit(order, 0.99).error <= 1

    def _meets_after_all(self, order: int) -> bool:
        """Rounding can hide a fit on the way up that shows from the order above."""
        if order in self._fits:
            return False
        zeros = self._numerator_order(order)
        trial = fit_within(self._squared[order + 1], order, zeros, 1.0, self._work)
        if trial is None or not trial.error <= 1:
            return False
        self._squared[order] = trial
        return self._meets(order)

    def _finished(self, order: int) -> Fit:
        self._work.doing = f"Refining order {order}"
        fit = polished(self._target, self._fits[order].filter, 320, 0.0, self._work)
        return fit if self._target.delays else with_true_nulls(self._target, fit, self._work)

    def _global(self, order: int, precision: float) -> SquaredGain:
        """It climbs from the nearest order below, since each fit conditions the next."""
        reached = max(n for n in self._squared if n <= order)
        while True:
            start, reached = self._squared[reached], min(_next_order(reached), order)
            self._work.doing = f"Trying order {reached}"
            self._squared[reached] = self._corrected(
                start, reached, precision if reached == order else _ROUGH
            )
            if reached == order:
                return self._squared[order]

    def _corrected(self, start: SquaredGain, order: int, precision: float) -> SquaredGain:
        zeros = self._numerator_order(order)
        return corrected(start, order, zeros, self._target.negligible, precision, self._work)

    def _fit(self, order: int, enough: float) -> Fit:
        find = self._with_delay if self._target.delays else self._of_gain
        self._fits[order] = find(order, enough)
        return self._fits[order]

    def _factored(self, squared: SquaredGain, order: int) -> Biquads:
        filter = squared.factored(self._target.radius * (1 - 1e-9))
        return self._grown(filter, order)

    def _grown(self, filter: Biquads, order: int) -> Biquads:
        return filter.grown(order, self._numerator_order(order)).within(self._target.radius * (1 - 1e-9))

    def _of_gain(self, order: int, enough: float) -> Fit:
        target, work = self._target, self._work
        squared = self._global(order, _EXACT)
        first = squared.error
        goal = max(enough, 1.05 * first, target.negligible)
        best = polished(target, self._factored(squared, order), 32, enough, work)
        is_held_in = np.abs(squared.factored(LARGEST_RADIUS).poles).max(initial=0.0) > target.radius
        for _ in range(3):
            if best.error <= goal or is_held_in or work.is_over:
                break
            # Something slipped between the grid's points, so fit again on a grid that has it.
            grid = working_grid(target, best.filter, judged(target, best.filter, work)[1])
            squared = self._corrected(SquaredGain.of(best.filter, target.corridor(grid)), order, _EXACT)
            if squared.error < 2 * first:  # that grid is the truer one, unless the start has spoilt the fit
                goal = max(goal, 1.05 * squared.error)
            again = polished(target, self._factored(squared, order), 32, enough, work)
            if not again.error < 0.98 * best.error:
                break
            best = again
        if best.error <= goal:
            return best
        # The radius binds, or rounding has spoilt the global fit. A lower order may lead further.
        lower = [self._factored(self._squared[n], order) for n in sorted(self._squared) if n < order]
        lower += [self._grown(fit.filter, order) for n, fit in self._fits.items() if n < order]
        starts = sorted((judged(target, start, work)[0] for start in lower), key=_error)
        return self._raced([best, *starts[:2]], enough)

    def _with_delay(self, order: int, enough: float) -> Fit:
        target, work = self._target, self._work
        work.doing = f"Trying order {order}"
        starts = list(delay_starts(target, order, self._numerator_order(order), work))
        below = [n for n in self._fits if n < order]
        if below:
            starts.append(self._grown(self._fits[max(below)].filter, order))
        else:
            starts.append(self._factored(self._squared[max(n for n in self._squared if n <= order)], order))
        fits = sorted((judged(target, start, work)[0] for start in starts), key=_error)
        return self._raced(fits[:4] if enough else fits, enough)

    def _raced(self, fits: list[Fit], enough: float) -> Fit:
        """Give each start a few steps, and the best third twice as many, until one is left."""
        steps = 16
        while True:
            for index, fit in enumerate(fits):
                fits[index] = polished(self._target, fit.filter, steps, enough, self._work)
                if fits[index].error <= enough:
                    return fits[index]
            if len(fits) == 1:
                return fits[0]
            fits, steps = sorted(fits, key=_error)[: math.ceil(len(fits) / 3)], 2 * steps


def _next_order(order: int) -> int:
    return order + 1 if order < 2 else order + 2 * (1 + order // 16)
