"""A half-band filter that is the mean of two all-pass branches: (A0(z^2) + A1(z^2) / z) / 2."""

import numpy as np

from filterstudio.engine.core.arrays import Complexes, Floats, frozen
from filterstudio.engine.filters.branches import Branches
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.roots import Roots
from filterstudio.engine.filters.sections import Sections


class AllPassPair(Roots):
    """Each of `all_pass` is the a of one factor (a + z^-2) / (1 + a z^-2). The branches take them in turn."""

    def __init__(self, all_pass: Floats, zeros: Complexes) -> None:
        self.all_pass = frozen(all_pass)
        poles = 1j * np.sqrt(self.all_pass)
        super().__init__(zeros, np.concatenate([poles, -poles]), np.log(0.5 * np.prod(self.all_pass[::2])))

    def suits(self, up: int, down: int) -> bool:
        """Whether its branches can run at the lower rate."""
        return up * down == 2


def as_branches(all_pass: Floats) -> Filter:
    """For any coefficients, such as rounded ones."""
    starts = [0.5, 0, 0, 1, 0, 0], [0, 0.5, 0, 1, 0, 0]
    return Branches(
        *(Sections([start, *([a, 0, 1, 1, 0, a] for a in all_pass[n::2])]) for n, start in enumerate(starts))
    )
