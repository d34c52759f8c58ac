"""A long signal reduced to as many points as a plot can show, with no peak lost."""

from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Envelope:
    """The lowest and highest value in each run of `step` samples from `first` on."""

    lows: Floats
    highs: Floats
    first: int = 0
    step: int = 1

    @staticmethod
    def of(samples: Floats, first: int = 0, step: int = 1) -> "Envelope":
        if step == 1:
            return Envelope(samples, samples, first)
        starts = np.arange(0, len(samples), step)
        return Envelope(
            np.minimum.reduceat(samples, starts), np.maximum.reduceat(samples, starts), first, step
        )

    @property
    def span(self) -> tuple[float, float]:
        return float(self.lows.min()), float(self.highs.max())

    def covers(self, start: float, stop: float) -> bool:
        return self.first <= start and stop <= self.first + self.step * len(self.lows)

    def between(self, start: float, stop: float, columns: int) -> tuple[Floats, Floats]:
        """Return sample positions and values: the samples themselves, or each column's low and high."""
        first = int(min(max((start - self.first) / self.step - 1, 0), len(self.lows) - 1))
        last = int(min(max((stop - self.first) / self.step + 2, first + 1), len(self.lows)))
        if self.step == 1 and last - first <= 2 * columns:
            return np.arange(first, last, dtype=float) + self.first, self.lows[first:last]
        count = min(columns, last - first)
        starts = np.arange(count) * (last - first) // count
        extremes = np.empty(2 * count)
        extremes[0::2] = np.minimum.reduceat(self.lows[first:last], starts)
        extremes[1::2] = np.maximum.reduceat(self.highs[first:last], starts)
        return (self.first + (first + starts) * float(self.step)).repeat(2), extremes
