"""A linear-phase stage as a sum of cosines, whose weights an optimiser may change."""

import dataclasses
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.core.lazy import cached_property
from filterstudio.engine.methods.fir.linear_phase import Layout

MOST_FREE_TAPS = 420  # a longer stage is left as the exchange made it


@dataclass(frozen=True, eq=False)
class Cosines:
    rate: Fraction
    price: float  # the multiplies that each tap costs
    layout: Layout
    half: Floats
    nyquist: int = 0  # every such tap from the centre is zero, and the centre is its reciprocal
    is_fixed: bool = False

    @staticmethod
    def of(
        taps: Floats, rate: Fraction, price: float, nyquist: int = 0, *, is_fixed: bool = False
    ) -> "Cosines":
        is_fixed = is_fixed or len(taps) > MOST_FREE_TAPS
        return Cosines(rate, price, Layout(len(taps), odd=False), taps[len(taps) // 2 :], nyquist, is_fixed)

    @property
    def length(self) -> int:
        return self.layout.length

    @property
    def taps(self) -> Floats:
        return self.layout.mirrored(self.half)

    @cached_property
    def free(self) -> Array:
        """Which of the half taps may change."""
        if self.is_fixed:
            return np.zeros(len(self.half), bool)
        return self.layout.offsets % self.nyquist != 0 if self.nyquist else np.ones(len(self.half), bool)

    @property
    def cost(self) -> float:
        zeros = 2 * (self.length // 2 // self.nyquist) if self.nyquist else 0
        return self.price * (self.length - zeros)

    def basis(self, frequencies: Floats) -> Floats:
        return self.layout.basis(2 * np.pi / float(self.rate) * frequencies)

    def on_a_grid(self, spacing: Fraction, count: int) -> Floats:
        """The amplitude at multiples of `spacing`, which divides the rate."""
        period, offsets = int(self.rate / spacing), self.layout.offsets
        weights = np.zeros(2 * period)  # an even length changes sign from one period to the next
        weights[np.rint(2 * offsets).astype(int)] = self.layout.counts * self.half
        half_way = np.fft.rfft(weights).real
        return np.resize(np.concatenate([half_way[:-1], half_way[:0:-1]]), count)

    def moved(self, step: Floats) -> "Cosines":
        half = self.half.copy()
        half[self.free] += step
        return dataclasses.replace(self, half=half)

    def lengths_near(self, change: int, *, odd_only: bool) -> int | None:
        """The length that is `change` useful steps away, or None if there is none."""
        length, direction = self.length, 1 if change > 0 else -1
        for _ in range(abs(change)):
            length += direction * (2 if odd_only or self.nyquist else 1)
            if self.nyquist and (length // 2) % self.nyquist == 0:  # its outermost taps would be zero
                length += 2 * direction
        return length if length >= 2 and not self.is_fixed else None

    def blank(self, length: int) -> "Cosines":
        """At another length, with its free taps all zero."""
        layout = Layout(length, odd=False)
        half = np.zeros(len(layout.offsets))
        half[0] = 1 / self.nyquist if self.nyquist else 0.0
        return dataclasses.replace(self, layout=layout, half=half)
