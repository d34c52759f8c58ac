"""Listing the ways to split a ratio among stages, ranked by an estimate of what each would cost."""

import functools
import math
from collections.abc import Callable
from fractions import Fraction

from filterstudio.engine.methods.multirate.low_pass import LowPass, Plan, Slot

MAX_FACTOR = 4096
_MOST_KEPT = 12  # of the ways on from each rate
_MOST_SHARP_FACTOR = 8  # in front of a rational stage

Estimate = Callable[[Slot], float]  # multiplies for each input sample; infinite if no filter would do
Ranked = list[tuple[float, Plan]]


def resampling_plans(ratio: Fraction, wanted: LowPass, estimate: Estimate) -> Ranked:
    """The sharp stage lies at the lower rate. Between close rates it may lie at either."""
    low, high = sorted((Fraction(1), ratio))
    ends = [(low, high), (high, low)] if low < high < 2 * low else [(low, high)]
    return _cheapest(
        [plan for near, far in ends for plan in _Planner(far, wanted, estimate).starting_at(near)]
    )


def stretching_plans(wanted: LowPass, estimate: Estimate) -> Ranked:
    """A sharp filter with its taps spread out, and one or more that remove its images."""
    planner, found = _Planner(Fraction(1), wanted, estimate, is_stretched=True), []
    most = min(math.ceil(0.5 / wanted.stop_edge) - 1, MAX_FACTOR)
    # Among many stretches, neighbours differ little, so only the round ones are tried.
    for stretch in (n for n in range(1, most + 1) if n <= 32 or n % (1 << n.bit_length() - 4) == 0):
        sharp = Slot(Fraction(1, stretch), 1, is_sharp=True, is_stretched=True)
        found += [
            (estimate(sharp) + cost, (sharp, *rest)) for cost, rest in planner.onwards(sharp.outer_rate)
        ]
    return _cheapest(found)


class _Planner:
    def __init__(
        self, far_rate: Fraction, wanted: LowPass, estimate: Estimate, *, is_stretched: bool = False
    ) -> None:
        self._far_rate, self._wanted, self._estimate = far_rate, wanted, functools.cache(estimate)
        self._is_stretched = is_stretched
        self.onwards = functools.cache(self._onwards)

    def starting_at(self, rate: Fraction) -> Ranked:
        slots = self._slots(rate, is_sharp=True)
        if 2 * self._wanted.stop_edge < rate or rate == self._far_rate:
            slots.append(Slot(rate, 1, is_sharp=True))
        return self._through(slots)

    def _onwards(self, rate: Fraction) -> Ranked:
        return [(0.0, ())] if rate == self._far_rate else self._through(self._slots(rate, is_sharp=False))

    def _through(self, slots: list[Slot]) -> Ranked:
        usable = [
            slot
            for slot in slots
            if 1.000001 * self._wanted.pass_edge < slot.stop_edge(self._wanted) < 0.499999 * slot.rate
        ]
        return _cheapest(
            [
                (self._estimate(slot) + cost, (slot, *rest))
                for slot in usable
                if self._estimate(slot) < math.inf
                for cost, rest in self.onwards(slot.outer_rate)
            ]
        )

    def _slots(self, rate: Fraction, *, is_sharp: bool) -> list[Slot]:
        """One stage takes the whole denominator, and leaves a whole number to those beyond it."""
        left = self._far_rate / rate
        factors = {(n, left.denominator) for n in _divisors(left.numerator) if n * left.denominator > 1}
        if left.denominator > 1:
            # Its outer rate must still hold the band that is kept, and the transition.
            least = min(2 * self._wanted.stop_edge, float(self._far_rate)) * (1 - 1e-12)
            factors = {(n, outer) for n, outer in factors if rate * n / outer >= least}
            whole = range(2, _MOST_SHARP_FACTOR + 1) if is_sharp else (2, 3, 4)
            factors |= {(n, 1) for n in whole if n <= left or (is_sharp and n == 2)}
        return [
            Slot(rate, n, outer, is_sharp, self._is_stretched)
            for n, outer in sorted(factors)
            if max(n, outer) <= MAX_FACTOR
        ]


def _cheapest(found: Ranked) -> Ranked:
    return sorted(found, key=lambda ranked: (ranked[0], len(ranked[1])))[:_MOST_KEPT]


def _divisors(number: int) -> list[int]:
    return [n for n in range(1, min(number, MAX_FACTOR) + 1) if number % n == 0]
