"""The filter of a CIC decimator or interpolator: a moving average, several times over."""

import math
from functools import reduce

import numpy as np

from filterstudio.engine.core.arrays import Complexes, Floats
from filterstudio.engine.filters.cascade import convolve
from filterstudio.engine.filters.taps import Taps


class RunningSums(Taps):
    """Its gain at DC is 1. Beside a change of rate by `factor` it needs no multiplier but for that gain."""

    def __init__(
        self, factor: int, sections: int, differential_delay: int = 1, *, prunes: bool = False
    ) -> None:
        self.factor, self.sections, self.differential_delay = factor, sections, differential_delay
        self.prunes, self.length = prunes, factor * differential_delay
        taps = reduce(convolve, [np.full(self.length, 1 / self.length)] * sections)
        super().__init__((taps + taps[::-1]) / 2)

    def amplitude(self, omega: Floats) -> Floats:
        """Below 2 pi."""
        return (np.sinc(omega * self.length / (2 * np.pi)) / np.sinc(omega / (2 * np.pi))) ** self.sections

    @property
    def known_roots(self) -> Complexes:
        return np.exp(2j * np.pi * np.arange(1, self.length) / self.length)

    @property
    def zeros(self) -> Complexes:
        return np.repeat(self.known_roots, self.sections)

    def suits(self, up: int, down: int) -> bool:
        return sorted((up, down)) == [1, self.factor]

    def growth(self, *, rises: bool) -> int:
        """The gain of the sums alone."""
        return self.length**self.sections // (self.factor if rises else 1)

    def growth_bits(self, *, rises: bool) -> int:
        return (self.growth(rises=rises) - 1).bit_length()

    def needs_a_gain(self, *, rises: bool) -> bool:
        return self.growth(rises=rises).bit_count() > 1

    def discarded_bits(self, input_bits: int, output_bits: int) -> list[int]:
        """Hogenauer's pruning: what each integrator and then each comb of a decimator may drop.

        Together they add no more noise than cutting the output to its width does.
        """
        count, at_the_output = self.sections, input_bits + self.growth_bits(rises=False) - output_bits
        discards = []
        for stage in range(1, 2 * count + 1):
            response = np.ones(1)
            for _ in range(max(count + 1 - stage, 0)):  # an integrator and a comb make one moving sum
                response = convolve(response, np.ones(self.length))
            comb = np.concatenate([[1.0], np.zeros(self.length - 1), [-1.0]])
            for _ in range(min(stage - 1, 2 * count + 1 - stage)):
                response = convolve(response, comb)
            allowed = at_the_output - math.log2(2 * count * float(response @ response)) / 2
            discards.append(max(math.floor(allowed + 1e-9), 0))
        return discards
