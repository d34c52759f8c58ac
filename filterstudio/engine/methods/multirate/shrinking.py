"""Taking taps away for as long as the stages, fitted together, still meet the spec."""

import math
from collections.abc import Iterator

from filterstudio.engine.methods.multirate.joint import ENOUGH, Budget, Whole, fitted

_MOST_GROWTHS = 6
_NEAR_MISS = 1.5


class Shrinker:
    def __init__(self, budget: Budget, *, odd_only: bool) -> None:
        self._budget, self._odd_only = budget, odd_only
        self._missed: set[tuple[object, ...]] = set()

    def made_to_meet(self, whole: Whole) -> Whole | None:
        """After a near miss the sharp stage grows. After a wide one, the others do."""
        for index in range(len(whole.stages)):
            if (
                whole.excess > _NEAR_MISS and whole.stages[index].free.any()
            ):  # it may have a droop to make up for
                whole = min(
                    whole, whole.resized(index, whole.stages[index].length), key=lambda found: found.excess
                )
        for _ in range(_MOST_GROWTHS):
            whole = fitted(whole, self._budget)
            if whole.excess <= ENOUGH:
                return whole
            if self._budget.is_spent:
                break
            growth = {0: _taps_worth(whole, 0)}
            if whole.excess > _NEAR_MISS:
                growth = {index: 0.2 * stage.length for index, stage in enumerate(whole.stages) if index}
                growth = {
                    index: taps for index, taps in growth.items() if whole.stages[index].free.any()
                } or {0: _taps_worth(whole, 0)}
            for index, taps in growth.items():
                steps = max(math.ceil(taps / self._step_size(whole, index)), 1)
                if length := whole.stages[index].lengths_near(steps, odd_only=self._odd_only):
                    whole = whole.resized(index, length)
        return None

    def shrunk(self, whole: Whole, *, sharp_first: bool) -> Iterator[Whole]:
        """Each one is cheaper than the last, and meets the spec."""
        order = list(range(len(whole.stages)))
        for index in order if sharp_first else order[::-1]:
            steps = max(whole.stages[index].length // 16 // self._step_size(whole, index), 1)
            while True:
                shorter = self._tried(whole, {index: -steps})
                # An odd and an even length suit different stopbands, so two less may do where one does not.
                if shorter is None and steps == 1 and self._step_size(whole, index) == 1:
                    shorter = self._tried(whole, {index: -2})
                if shorter is not None:
                    yield (whole := shorter)
                elif steps == 1:
                    break
                else:
                    steps //= 2

    def traded(self, whole: Whole) -> Iterator[Whole]:
        """One stage grows so that another can shrink by more than that costs."""
        is_better = True
        while is_better and not self._budget.is_spent:
            is_better = False
            for changes in self._trades(whole):
                if (cheaper := self._tried(whole, changes)) is not None:
                    yield (whole := cheaper)
                    for whole in self.shrunk(cheaper, sharp_first=True):
                        yield whole
                    is_better = True
                    break

    def _trades(self, whole: Whole) -> Iterator[dict[int, int]]:
        prices = [
            stage.price * (1 if self._step_size(whole, n) == 1 else 2) for n, stage in enumerate(whole.stages)
        ]
        free = [n for n, stage in enumerate(whole.stages) if n and not stage.is_fixed]
        for steps in (1, 2):
            for other in free:
                worth = steps * prices[other] / prices[0]
                if worth > 1:
                    yield {other: -steps, 0: math.ceil(worth) - 1}
                yield {other: steps, 0: -math.floor(worth) - 1}
                for third in free:
                    if third != other and steps * prices[other] > prices[third]:
                        yield {other: -steps, third: math.ceil(steps * prices[other] / prices[third]) - 1}

    def _tried(self, whole: Whole, changes: dict[int, int]) -> Whole | None:
        lengths = [stage.length for stage in whole.stages]
        for index, steps in changes.items():
            if (length := whole.stages[index].lengths_near(steps, odd_only=self._odd_only)) is None:
                return None
            lengths[index] = length
        key = (*lengths, *((stage.rate, stage.nyquist) for stage in whole.stages))
        if key in self._missed or self._budget.is_spent:
            return None
        trial = whole
        for index in changes:
            trial = trial.resized(index, lengths[index])
        trial = fitted(trial, self._budget)
        if trial.excess <= ENOUGH and trial.cost < whole.cost:
            return trial
        self._missed.add(key)
        return None

    def _step_size(self, whole: Whole, index: int) -> int:
        nyquist = whole.stages[index].nyquist
        return 4 if nyquist == 2 else 2 if nyquist or self._odd_only else 1


def _taps_worth(whole: Whole, index: int) -> float:
    """How many more taps in this stage would bring the error down to the tolerance."""
    nepers = max(-math.log(whole.wanted.ripple * whole.wanted.leakage) / 2 - 1.5, 1.0)
    return whole.stages[index].length * math.log(whole.excess) / nepers
