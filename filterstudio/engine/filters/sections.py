"""A filter held as second-order sections."""

import cmath
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from filterstudio.engine.core.arrays import Array, Complexes, frozen
from filterstudio.engine.core.lazy import cached_property
from filterstudio.engine.filters import polynomial
from filterstudio.engine.filters.roots import Roots


@lru_cache(maxsize=1024, typed=True)  # while one section of an equaliser is dragged, the others stand still
def _factored(*coefficients: complex) -> tuple[Complexes, Complexes, complex, int]:
    """A section's zeros, poles, logarithmic gain and delay."""
    top = [index for index in range(3) if coefficients[index]]
    bottom = [index for index in range(3, 6) if coefficients[index]]
    row = np.array(coefficients)
    zeros = polynomial.find_roots(row[top[0] : top[-1] + 1])
    return zeros, polynomial.find_roots(row[3 : bottom[-1] + 1]), cmath.log(row[top[0]]), top[0]


class Sections(Roots):
    """Keeps its rows as given, and is analysed through the roots of each row as it was rounded."""

    def __init__(self, sos: ArrayLike) -> None:
        rows = np.asarray(sos)
        self._rows = frozen(rows / rows[:, 3:4])
        zeros, poles, log_gains, delays = zip(*(_factored(*row) for row in self._rows.tolist()), strict=True)
        super().__init__(np.concatenate(zeros), np.concatenate(poles), sum(log_gains), sum(delays))

    @cached_property
    def is_real(self) -> bool:
        return not np.iscomplexobj(self._rows) or self._is_paired()

    @property
    def runs_as_sections(self) -> bool:
        return True

    @cached_property
    def sos(self) -> Array:
        return self._rows
