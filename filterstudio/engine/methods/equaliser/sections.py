"""The gain of peaks and shelves in dB, and its derivatives.

With v the square of the prewarped frequency over the section's, A = 10^(boost/40) and
F(v, d) = v + 1/v - 2 + d, the square of the gain is

    peak:        F(v, A^2/Q^2) / F(v, 1/(A Q)^2)
    low shelf:   A^2 F(v/A, 1/Q^2) / F(v A, 1/Q^2)
    high shelf:  A^2 F(v A, 1/Q^2) / F(v/A, 1/Q^2)
"""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from filterstudio.engine.core.arrays import Array, Floats

PLACE, LOG_Q, BOOST = range(3)  # the columns of `Bank.values`
_DB = 10 / math.log(10)
_LOG_A_PER_DB = math.log(10) / 40


class Shape(IntEnum):
    """The value is the power of A by which the denominator's v is multiplied."""

    LOW_SHELF = 1
    PEAK = 0
    HIGH_SHELF = -1


def place_of(omega: Floats) -> Floats:
    """The logarithm of the prewarped frequency. Along it, a section keeps its shape."""
    return np.log(np.tan(omega / 2))


@dataclass(frozen=True, eq=False)
class Bank:
    """Sections, one to a row."""

    shapes: Array
    values: Floats

    def __len__(self) -> int:
        return len(self.shapes)

    def picked(self, rows: Array | list[int]) -> "Bank":
        return Bank(self.shapes[rows], self.values[rows])

    def without(self, rows: list[int]) -> "Bank":
        return Bank(np.delete(self.shapes, rows), np.delete(self.values, rows, axis=0))

    def joined(self, other: "Bank") -> "Bank":
        return Bank(np.append(self.shapes, other.shapes), np.vstack([self.values, other.values]))


NO_SECTIONS = Bank(np.empty(0, int), np.empty((0, 3)))


class Gains:
    """A bank at some places. The arrays run over numerator and denominator, sections, and places."""

    def __init__(self, bank: Bank, places: Floats) -> None:
        self._side = bank.shapes[:, None]
        self._is_shelf = np.abs(self._side)
        place, log_q, boost = bank.values.T[:, :, None]
        log_a = np.array([1.0, -1.0])[:, None, None] * boost * _LOG_A_PER_DB
        squares, scale = np.exp(2 * places), np.exp(-2 * place - self._side * log_a)
        self._v, self._inverse = scale * squares, (1 / scale) * (1 / squares)
        self._d = np.exp(2 * (np.where(self._is_shelf, 0.0, log_a) - log_q))
        self._f = self._v + self._inverse + (self._d - 2)
        self.each_db: Floats = _DB * np.log(self._f[0] / self._f[1]) + np.where(self._is_shelf, boost / 2, 0)
        self.total_db: Floats = self.each_db.sum(axis=0)

    def slopes(self) -> Floats:
        """Of the total, with a row for each of the bank's values."""
        by_v, by_d = (self._v - self._inverse) / self._f, self._d / self._f  # of ln F, by ln v and ln d
        slopes = np.empty((len(self._side), 3, by_v.shape[2]))
        slopes[:, PLACE] = 2 * _DB * (by_v[1] - by_v[0])
        slopes[:, LOG_Q] = 2 * _DB * (by_d[1] - by_d[0])
        slopes[:, BOOST] = np.where(
            self._is_shelf, 0.5 - self._side / 4 * (by_v[0] + by_v[1]), (by_d[0] + by_d[1]) / 2
        )
        return slopes.reshape(-1, by_v.shape[2])
