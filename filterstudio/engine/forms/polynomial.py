"""Polynomials in 1/z: their values on the unit circle, their roots and their symmetry."""

import math
from fractions import Fraction

import numpy as np

from filterstudio.engine.arrays import Array, Complexes, Floats

_CHUNK_ELEMENTS = 1 << 20
_NEGLIGIBLE = 1e-13


def evaluate(coefficients: Array, omega: Floats) -> Complexes:
    """Sum c[n] exp(-j omega n) at any frequencies.

    Writing n = block * q + p turns the sum into a matrix product that needs only 2 sqrt(N) powers for
    each frequency, and whose rounding error grows far more slowly than Horner's.
    """
    block = math.isqrt(len(coefficients) - 1) + 1
    table = np.zeros((block, block), coefficients.dtype)
    table.ravel()[: len(coefficients)] = coefficients
    result = np.empty(len(omega), complex)
    step = _CHUNK_ELEMENTS // block
    for start in range(0, len(omega), step):
        part = omega[start : start + step]
        inner = _powers(part, block)
        # A real table multiplies the real and imaginary parts as one real matrix, at half the cost.
        sums = table @ inner if np.iscomplexobj(table) else (table @ inner.view(float)).view(complex)
        result[start : start + step] = np.einsum("qf,qf->f", sums, _powers(part * block, block))
    return result


def moments(values: Array, omega: Floats, count: int) -> Complexes:
    """Sum value exp(-j omega n) over the frequencies, for each n below `count`: `evaluate` transposed."""
    block = math.isqrt(count - 1) + 1
    table = np.zeros((block, block), complex)
    step = _CHUNK_ELEMENTS // block
    for start in range(0, len(omega), step):
        part = omega[start : start + step]
        table += (_powers(part * block, block) * values[start : start + step]) @ _powers(part, block).T
    return table.ravel()[:count]


def _powers(omega: Floats, count: int) -> Complexes:
    powers = np.empty((count, len(omega)), complex)
    powers[0] = 1
    done = 1
    while done < count:
        more = min(done, count - done)
        np.multiply(powers[:more], np.exp(-1j * done * omega), out=powers[done : done + more])
        done += more
    return powers


def support(coefficients: Array) -> slice:
    """The stretch between the leading and trailing coefficients that are zero or mere rounding."""
    sizes = np.abs(coefficients)
    kept = np.flatnonzero(sizes)
    if len(kept) == 0:
        return slice(0, 1)
    first, last = int(kept[0]), int(kept[-1])
    # An end such as sinc(k) = 1e-17 would put a root near infinity and spoil all the others.
    if last > first and sizes[first] < _NEGLIGIBLE * sizes[first + 1]:
        first += 1
    if last > first and sizes[last] < _NEGLIGIBLE * sizes[last - 1]:
        last -= 1
    return slice(first, last + 1)


def find_roots(coefficients: Array) -> Complexes:
    """The roots in z of a polynomial whose first and last coefficients are not zero."""
    if len(coefficients) == 3 and not np.iscomplexobj(coefficients):
        return _quadratic_roots(*map(float, coefficients))
    return np.roots(coefficients).astype(complex)


def _quadratic_roots(a: float, b: float, c: float) -> Complexes:
    # The discriminant cancels for a narrow filter's poles, so it is taken exactly.
    middle = Fraction(b) / Fraction(a) / -2
    discriminant = middle * middle - Fraction(c) / Fraction(a)
    spread = math.sqrt(abs(discriminant))
    if discriminant < 0:
        return np.array([complex(middle, spread), complex(middle, -spread)])
    larger = float(middle) + math.copysign(spread, middle)
    return np.array([larger, c / a / larger if spread else larger], complex)


def symmetry(taps: Array) -> tuple[int, float] | None:
    """For real linear-phase taps, return the type (1 to 4) and the delay. Zero padding is ignored."""
    if np.iscomplexobj(taps) or not np.any(taps):
        return None
    tolerance = 1e-12 * np.max(np.abs(taps))
    kept = np.flatnonzero(np.abs(taps) > tolerance)
    for first, last in ((0, len(taps) - 1), (int(kept[0]), int(kept[-1]))):
        core = taps[first : last + 1]
        for sign, odd_length_type in ((1, 1), (-1, 3)):
            if np.max(np.abs(core - sign * core[::-1])) <= tolerance:
                return odd_length_type + (len(core) % 2 == 0), (first + last) / 2
    return None
