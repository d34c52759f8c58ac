"""A filter for any ratio of rates: its impulse response is a polynomial between each sample and the next."""

import math
from fractions import Fraction
from typing import NoReturn

import numpy as np

from filterstudio.engine.core.arrays import Array, Complexes, Floats, count_multiplies, frozen
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.filters import polynomial
from filterstudio.engine.filters.branches import with_delay_by_differences
from filterstudio.engine.filters.filter import Filter

IMAGES_FOLLOWED = 16  # on each side, by the checks
_NEAR_DC = 12.0  # rad/sample; below it the closed form of a moment cancels
_NODES = 24


def exact_ratio(fs: float, fs_out: float) -> Fraction:
    """Of the rates as they were written. One such as 1000/3 Hz gets the fraction that it stands for."""
    ratio = Fraction(repr(fs_out)) / Fraction(repr(fs))
    near = ratio.limit_denominator(1 << 16)
    return near if abs(near - ratio) < 1e-14 * ratio else ratio.limit_denominator(1 << 32)


def moments(omega: Floats, count: int) -> Complexes:
    """The integral of mu^k exp(-j omega mu) from 0 to 1, with a column for each k."""
    found, is_near = np.empty((len(omega), count), complex), np.abs(omega) < _NEAR_DC
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    mu = (nodes + 1) / 2
    found[is_near] = np.exp(-1j * np.outer(omega[is_near], mu)) @ (
        weights[:, None] / 2 * np.vander(mu, count, True)
    )
    over, at_one = 1j / omega[~is_near], np.exp(-1j * omega[~is_near])
    moment = (at_one - 1) * over
    for power in range(count):
        found[~is_near, power] = moment
        moment = (at_one - (power + 1) * moment) * over
    return found


class Farrow(Filter):
    """The FIR filter that this stands for, at `up` times the input's rate. It has too many taps to list.

    An output at mu samples after input n is the sum of x[n - j] * polynomials[j, k] * mu^k.
    """

    def __init__(self, polynomials: Array, up: int) -> None:
        self.matrix, self.up = frozen(polynomials), up

    @property
    def order(self) -> int:
        return len(self.matrix) * self.up

    @property
    def is_real(self) -> bool:
        return True

    @property
    def taps(self) -> None:
        return None

    @property
    def coefficients(self) -> Array:
        return self.matrix.ravel()

    @property
    def feedback_poles(self) -> Complexes:
        return np.empty(0, complex)

    known_roots = feedback_poles

    @property
    def has_roots(self) -> bool:
        return False

    @property
    def zeros(self) -> NoReturn:
        raise FilterStudioError("A Farrow stage's taps change from sample to sample, so it has no roots.")

    log_gain = sos = zeros

    def multiplies(self, ratio: Fraction) -> Fraction:
        """For each input sample: an FIR filter for each power, where it is needed, then Horner's rule."""
        branches = count_multiplies(self.matrix)
        return branches * min(ratio, Fraction(1)) + (self.matrix.shape[1] - 1) * ratio

    def response(self, omega: Floats) -> Complexes:
        per_input = omega * self.up
        branches = np.column_stack([polynomial.evaluate(column, per_input) for column in self.matrix.T])
        return np.sum(branches * moments(per_input, self.matrix.shape[1]), axis=1)

    def evaluate(self, omega: Floats) -> tuple[Complexes, Floats]:
        response, delay = with_delay_by_differences(Farrow(self.matrix, 1), omega * self.up)
        return response, delay * self.up

    def at(self, times: Floats) -> Floats:
        """The impulse response, with time in input samples."""
        piece = np.minimum(times.astype(int), len(self.matrix) - 1)
        values = np.sum(self.matrix[piece] * np.vander(times - piece, self.matrix.shape[1], True), axis=1)
        return np.where(times < len(self.matrix), values, 0.0)

    def impulse(self, length: int) -> Array:
        return self.at(np.arange(length) / self.up) / self.up

    @property
    def delay(self) -> int:
        """At DC, in samples of the high rate. That of a symmetric response is the same everywhere."""
        in_inputs = float(self.evaluate(np.zeros(1))[1][0]) / self.up
        return round(Fraction(round(in_inputs * 1024), 1024) * self.up) if math.isfinite(in_inputs) else 0
