"""A long signal reduced to as many points as a plot can show, with no peak lost."""

import numpy as np

from filterstudio.engine.arrays import Floats

_BLOCK = 256


class Envelope:
    def __init__(self, samples: Floats) -> None:
        self.samples = samples
        starts = np.arange(0, len(samples), _BLOCK)
        self._lows, self._highs = np.minimum.reduceat(samples, starts), np.maximum.reduceat(samples, starts)

    @property
    def span(self) -> tuple[float, float]:
        return float(self._lows.min()), float(self._highs.max())

    def between(self, start: float, stop: float, columns: int) -> tuple[Floats, Floats]:
        """Return sample positions and values: the samples themselves, or each column's low and high."""
        first = int(np.clip(start - 1, 0, len(self.samples) - 1))
        last = int(np.clip(stop + 2, first + 1, len(self.samples)))
        if last - first <= 2 * columns:
            return np.arange(first, last, dtype=float), self.samples[first:last]
        block = _BLOCK if last - first >= 2 * _BLOCK * columns else 1
        lows, highs = (self._lows, self._highs) if block > 1 else (self.samples, self.samples)
        first, last = first // block, -(-last // block)
        starts = np.linspace(0, last - first, columns, endpoint=False).astype(int)
        extremes = [
            np.minimum.reduceat(lows[first:last], starts),
            np.maximum.reduceat(highs[first:last], starts),
        ]
        return np.repeat((first + starts) * float(block), 2), np.column_stack(extremes).ravel()
