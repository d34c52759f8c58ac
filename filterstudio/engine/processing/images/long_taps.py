"""Convolving a picture's rows or columns with taps that may be far longer than they are."""

from itertools import pairwise
from typing import Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.processing.images.borders import Border, extended, period_of

_LONGEST_BY_MATRIX = 4096  # bytes in a line; past this the FFT is quicker
_LARGEST_FACTOR = 67


class LineFilter(Protocol):
    needed: Array  # the pixels of a line that it reads, rising

    def __call__(self, lines: Array, axis: int) -> Array:
        """`lines` is (channels, rows, columns), and holds the needed pixels along `axis`, which is 1 or 2."""


def line_filter(taps: Floats, size: int, span: range, border: Border, dtype: np.dtype) -> LineFilter:
    """For the pixels in `span`, of lines of `size` pixels."""
    if len(taps) == 1:
        return _Gain(dtype.type(taps[0]), span)
    is_mostly_read = 2 * (len(span) + len(taps)) > size
    if border is Border.REFLECT and is_even(taps) and is_mostly_read and _has_small_factors(size):
        return _ByCosines(taps, size, span, dtype)
    taps = _folded(taps, size, border).astype(dtype)
    by_matrix = size * dtype.itemsize <= _LONGEST_BY_MATRIX
    return (_ByMatrix if by_matrix else _ByFft)(taps, size, span, border)


def is_even(taps: Floats) -> bool:
    return len(taps) % 2 == 1 and np.array_equal(taps, taps[::-1])


def cosine_gains(taps: Floats, size: int) -> Floats:
    """What even taps do to each cosine of the DCT of a line of `size` pixels."""
    one_period = np.bincount((np.arange(len(taps)) - len(taps) // 2) % (2 * size), taps, 2 * size)
    return np.fft.rfft(one_period)[:size].real


def _has_small_factors(size: int) -> bool:
    """A transform of any other length is several times slower."""
    for factor in range(2, _LARGEST_FACTOR + 1):
        while size % factor == 0:
            size //= factor
    return size == 1


def _folded(taps: Floats, size: int, border: Border) -> Floats:
    """An odd number of taps, at most 2 size + 1, with the same effect: those on one pixel are added up."""
    lags = np.arange(len(taps)) - (len(taps) - 1) // 2
    period = period_of(size, border)
    reach = min(len(taps) // 2, size if period is None else period // 2)
    if period is None:
        lags = np.clip(lags, -reach, reach)
    elif reach < len(taps) // 2:
        lags = (lags + reach) % period - reach
    return np.bincount(lags + reach, taps, 2 * reach + 1).astype(float)


class _Gain:
    def __init__(self, gain: float, span: range) -> None:
        self._gain, self.needed = gain, np.array(span)

    def __call__(self, lines: Array, axis: int) -> Array:
        return lines * self._gain


class _ByCosines:
    """A reflected line is a sum of the DCT's cosines, and symmetric taps only scale each of them."""

    def __init__(self, taps: Floats, size: int, span: range, dtype: np.dtype) -> None:
        self.needed, self._wanted = np.arange(size), slice(span.start, span.stop)
        self._gains = cosine_gains(taps, size).astype(dtype)

    def __call__(self, lines: Array, axis: int) -> Array:
        from scipy import fft

        spectrum = fft.dct(lines, axis=axis).swapaxes(axis, 2)
        spectrum *= self._gains
        result = fft.idct(spectrum.swapaxes(axis, 2), axis=axis, overwrite_x=True)
        return result[:, self._wanted] if axis == 1 else result[:, :, self._wanted]


class _ByMatrix:
    """With its border, the filter is one matrix, whose rows are the line's pixels."""

    def __init__(self, taps: Array, size: int, span: range, border: Border) -> None:
        self.needed = np.arange(size)
        reach = len(taps) // 2
        sources = extended(range(span.start - reach, span.stop + reach), size, border)
        weights = sliding_window_view(np.pad(taps, len(span) - 1), len(span))[::-1]
        self._matrix = np.zeros((size, len(span)), taps.dtype)
        if border is Border.ZERO:
            inside = np.flatnonzero(sources >= 0)
            sources, weights = sources[inside], weights[inside[0] : inside[-1] + 1]
        # Between two turns, the extended line runs forward, runs back or stays on one pixel.
        turns = sorted({0, 1, *(np.flatnonzero(np.diff(sources, 2)) + 2), len(sources)})
        for start, stop in pairwise(turns):
            first, last, part = sources[start], sources[stop - 1], weights[start:stop]
            if first == last:
                self._matrix[first] += part.sum(axis=0)
            elif first < last:
                self._matrix[first : last + 1] += part
            else:
                self._matrix[last : first + 1] += part[::-1]

    def __call__(self, lines: Array, axis: int) -> Array:
        return self._matrix.T @ lines if axis == 1 else lines @ self._matrix


class _ByFft:
    def __init__(self, taps: Array, size: int, span: range, border: Border) -> None:
        from scipy import fft

        reach = len(taps) // 2
        self._length = fft.next_fast_len(len(span) + 2 * reach, real=True)
        sources = extended(range(span.start - reach, span.stop + reach), size, border)
        sources = np.pad(sources, (0, self._length - len(sources)), "edge")
        self.needed = np.unique(sources[sources >= 0])
        self._order, self._zeros = np.searchsorted(self.needed, sources), np.flatnonzero(sources < 0)
        self._spectrum = fft.rfft(taps, self._length)
        self._wanted = slice(2 * reach, 2 * reach + len(span))

    def __call__(self, lines: Array, axis: int) -> Array:
        from scipy import fft

        padded = np.ascontiguousarray(lines.swapaxes(axis, 2)).take(self._order, 2)
        padded[..., self._zeros] = 0
        spectrum = fft.rfft(padded)
        spectrum *= self._spectrum
        return fft.irfft(spectrum, self._length)[..., self._wanted].swapaxes(axis, 2)
