"""Polynomials in 1/z: their values on the unit circle, their roots and their symmetry."""

import math
from functools import lru_cache

import numpy as np

from filterstudio.engine.core.arrays import Array, Complexes, Floats

_CHUNK_ELEMENTS = 1 << 20
_NEGLIGIBLE = 1e-13
_VANISHING = 1e-100  # as a share of the largest; root finding divides by the ends, and would overflow
_LEAST_FOLDED = 8
_LEAST_KEPT, _MOST_KEPT = 512, 1 << 17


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
        inner, outer = _both_powers(omega[start : start + step], block)
        # A real table multiplies the real and imaginary parts as one real matrix, at half the cost.
        sums = table @ inner if np.iscomplexobj(table) else (table @ inner.view(float)).view(complex)
        result[start : start + step] = np.einsum("qf,qf->f", sums, outer)
    return result


def moments(values: Array, omega: Floats, count: int) -> Complexes:
    """Sum value exp(-j omega n) over the frequencies, for each n below `count`: `evaluate` transposed."""
    block = math.isqrt(count - 1) + 1
    table = np.zeros((block, block), complex)
    step = _CHUNK_ELEMENTS // block
    for start in range(0, len(omega), step):
        part = omega[start : start + step]
        table += (powers(part * block, block) * values[start : start + step]) @ powers(part, block).T
    return table.ravel()[:count]


def _both_powers(omega: Floats, block: int) -> tuple[Complexes, Complexes]:
    """Those for a plot's grid are kept: each frame of a drag asks twice for the same."""
    if len(omega) >= _LEAST_KEPT and len(omega) * block <= _MOST_KEPT:
        return _kept_powers(omega.astype(float).tobytes(), block)
    return powers(omega, block), powers(omega * block, block)


@lru_cache(maxsize=2)
def _kept_powers(frequencies: bytes, block: int) -> tuple[Complexes, Complexes]:
    omega = np.frombuffer(frequencies)
    return powers(omega, block), powers(omega * block, block)


def powers(omega: Floats, count: int) -> Complexes:
    """exp(-j omega n), a row for each n. By doubling, which takes a few exponentials and not `count`."""
    rows = np.empty((count, len(omega)), complex)
    rows[0] = 1
    done = 1
    while done < count:
        more = min(done, count - done)
        np.multiply(rows[:more], np.exp(-1j * done * omega), out=rows[done : done + more])
        done += more
    return rows


def never_zero(values: Complexes) -> Complexes:
    """For a divisor that is evaluated on one of its roots."""
    return np.where(values == 0, 1e-17, values)


def support(coefficients: Array) -> slice:
    """The stretch between the leading and trailing coefficients that are zero or mere rounding."""
    sizes = np.abs(coefficients)
    kept = np.flatnonzero(sizes > _VANISHING * sizes.max(initial=0))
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
    if len(coefficients) > _LEAST_FOLDED and not np.iscomplexobj(coefficients):
        size = np.abs(coefficients)
        for sign in (1, -1):
            if np.all(np.abs(coefficients - sign * coefficients[::-1]) <= 1e-13 * size.max()):
                return _mirrored_roots(coefficients, sign)
    return np.roots(coefficients).astype(complex)


def _mirrored_roots(coefficients: Floats, sign: int) -> Complexes:
    """A symmetric polynomial is one of half the degree in x = (z + 1/z) / 2, and a sixth of the work.

    The roots come out in exact reciprocal pairs, or exactly on the circle.
    """
    forced = [1.0] if sign < 0 else []
    if (len(coefficients) % 2 == 0) == (sign > 0):
        forced.append(-1.0)
    half = coefficients[: (len(coefficients) - len(forced) + 1) // 2]
    for root in forced:
        signs = root ** np.arange(len(half))
        half = np.cumsum(half * signs) * signs  # synthetic division
    series = half[::-1] * np.append(1, np.full(len(half) - 1, 2))
    x = _polished(series, np.polynomial.chebyshev.chebroots(series).astype(complex))
    on_circle = x[(x.imag == 0) & (np.abs(x) <= 1)].real
    upper = on_circle + 1j * np.sqrt((1 - on_circle) * (1 + on_circle))
    x = x[(x.imag > 0) | ((x.imag == 0) & (np.abs(x) > 1))]
    outside = x + np.sqrt(x - 1) * np.sqrt(x + 1)
    mirrored = np.concatenate([outside, 1 / outside])
    return np.concatenate([upper, upper.conj(), mirrored, mirrored[mirrored.imag != 0].conj(), forced])


def _polished(series: Floats, x: Complexes) -> Complexes:
    """A Newton step for each root that stands clear of the others. Tiny end taps leave room for one."""
    with np.errstate(all="ignore"):
        slope = np.polynomial.chebyshev.chebval(x, np.polynomial.chebyshev.chebder(series))
        step = np.polynomial.chebyshev.chebval(x, series) / slope
        apart = np.abs(x[:, None] - x) + np.diag(np.full(len(x), np.inf))
        # In a cluster the roots are right only as a set, so either all are polished or none.
        step = np.where(np.isfinite(step), step, 0)
        return x - step if np.all(np.abs(step) < 1e-4 * apart.min(axis=1)) else x


def _quadratic_roots(a: float, b: float, c: float) -> Complexes:
    # The discriminant cancels for a narrow filter's poles, so it is taken exactly.
    # Whole numbers over one power of two do that more quickly than fractions.
    ratios = [value.as_integer_ratio() for value in (a, b, c)]
    common = max(bottom for _, bottom in ratios)
    whole_a, whole_b, whole_c = (top * (common // bottom) for top, bottom in ratios)
    discriminant = whole_b * whole_b - 4 * whole_a * whole_c
    middle = whole_b / (-2 * whole_a) if whole_b else 0.0
    spread = math.sqrt(abs(discriminant) / (4 * whole_a * whole_a))
    if discriminant < 0:
        return np.array([complex(middle, spread), complex(middle, -spread)])
    larger = middle + math.copysign(spread, middle)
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
                return odd_length_type if len(core) % 2 else odd_length_type + 1, (first + last) / 2
    return None


def has_linear_phase(taps: Array) -> bool:
    """Also for complex taps, which then equal their reversed conjugates, turned by some angle."""
    core = taps[support(taps)]
    return bool(abs(core @ core[::-1]) >= (1 - 1e-13) * np.vdot(core, core).real)
