"""A filter held as its zeros and poles."""

import cmath
import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from filterstudio.engine.core.arrays import Array, Complexes, Floats
from filterstudio.engine.core.lazy import cached_property
from filterstudio.engine.filters import factors, kept_factors
from filterstudio.engine.filters.filter import ON_CIRCLE, Filter
from filterstudio.engine.filters.pairing import to_sections

_ZERO_ON_CIRCLE = 1e-11  # zeros come from a root finder more often than poles do
ZERO_NEAR_CIRCLE = 1e-7  # rounding moves a double zero this far, so it is neither inside nor outside
_LARGEST_KEPT = 1 << 15
_PLOTTED_POINTS = range(512, 8192)
_LARGEST_LOG = 600.0
_ALIASING_NEPERS = 27.0  # what wraps round in `impulse` is damped by exp(-27), about 2e-12

Product = Callable[[Complexes, Complexes], tuple[Floats, Complexes]]


def exact_conjugates(roots: Complexes, within: float = 1e-12) -> Complexes:
    """Pair up roots that are conjugate but for rounding, so that the filter comes out real."""
    near = within * np.abs(roots)
    roots = np.where(np.abs(roots.imag) <= near, roots.real, roots)
    lower = np.flatnonzero(roots.imag < 0)
    unpaired = roots[lower].conj()
    for index in np.flatnonzero(roots.imag > 0) if len(lower) else ():
        misfit = np.abs(unpaired - roots[index])
        if misfit[nearest := misfit.argmin()] <= near[index]:
            roots[lower[nearest]], unpaired[nearest] = roots[index].conjugate(), np.inf
    return roots


class Roots(Filter):
    """H(z) = exp(log_gain) z^-delay prod(1 - zero/z) / prod(1 - pole/z)."""

    def __init__(self, zeros: ArrayLike, poles: ArrayLike, log_gain: complex = 0, delay: int = 0) -> None:
        self._zeros = np.array(zeros, complex)
        poles = np.array(poles, complex)
        self._poles = poles[poles != 0]
        # Sums of many angles leave a real gain's a little off a multiple of pi.
        turns = complex(log_gain).imag / math.pi
        angle = math.pi * (round(turns) % 2 if abs(turns - round(turns)) < 1e-11 else turns % 2)
        self._log_gain = complex(complex(log_gain).real, angle)
        self.delay = delay

    @staticmethod
    def of(source: Filter) -> "Roots":
        if isinstance(source, Roots):
            return source
        zeros = source.zeros
        return Roots(zeros, source.feedback_poles, source.log_gain, source.order - len(zeros))

    def with_gain_at(self, omega: float, gain: float) -> "Roots":
        """Scale the filter to have this magnitude at one frequency."""
        present = self._log_response(np.exp([1j * omega]))[0][0]
        return Roots(self._zeros, self._poles, self._log_gain + math.log(gain) - present, self.delay)

    def matching(self, omega: float, response: complex) -> "Roots":
        """Scale and turn the filter to have this response at one frequency."""
        scaled = self.with_gain_at(omega, abs(response))
        turn = cmath.phase(response / scaled.response(np.array([omega]))[0])
        turn = math.pi * round(turn / math.pi) if abs(math.sin(turn)) < 1e-6 else turn
        return Roots(self._zeros, self._poles, scaled.log_gain + 1j * turn, self.delay)

    @property
    def has_usable_gain(self) -> bool:
        omega = np.concatenate([np.linspace(-3, 3, 61), np.angle(self._poles)])
        return bool(1e-100 < np.max(np.abs(self.response(omega + 1e-9))) < 1e100)

    def log_magnitude(self, z: Complexes) -> Floats:
        """log |H| anywhere in the plane but at the origin."""
        return self._log_response(z)[0]

    @property
    def order(self) -> int:
        return max(len(self._zeros) + self.delay, len(self._poles))

    @cached_property
    def is_real(self) -> bool:
        return self._is_paired()

    def _is_paired(self) -> bool:
        """Whether each root has its conjugate, under a real gain."""
        paired = all((np.sort(r) == np.sort(r.conj())).all() for r in (self._zeros, self._poles))
        return paired and abs(math.sin(self._log_gain.imag)) < 1e-12

    @property
    def zeros(self) -> Complexes:
        return np.concatenate([self._zeros, np.zeros(self.order - self.delay - len(self._zeros))])

    @property
    def feedback_poles(self) -> Complexes:
        return self._poles

    @property
    def known_roots(self) -> Complexes:
        return np.concatenate([self._poles, self._zeros])

    @property
    def log_gain(self) -> complex:
        return self._log_gain

    @cached_property
    def sos(self) -> Array:
        return to_sections(self._zeros, self._poles, self._log_gain, self.delay, real=self.is_real)

    @property
    def _excess(self) -> int:
        """The power of 1/z that is left when each factor is written as z - root."""
        return self.delay + len(self._zeros) - len(self._poles)

    def _log_response(self, z: Complexes, product: Product = factors.product) -> tuple[Floats, Complexes]:
        zero_size, zero_turn = product(z, self._zeros)
        pole_size, pole_turn = product(z, self._poles)
        size = self._log_gain.real + zero_size - pole_size
        turn = zero_turn * pole_turn.conj() * cmath.exp(1j * self._log_gain.imag)
        if not self._excess:  # the usual case, and a complex logarithm costs more than all the rest
            return size, turn
        log_z = np.log(z)
        return size - self._excess * log_z.real, turn * np.exp(-1j * self._excess * log_z.imag)

    def _at(self, z: Complexes, product: Product = factors.product) -> Complexes:
        size, turn = self._log_response(z, product)
        return np.exp(np.minimum(size, _LARGEST_LOG)) * turn

    def response(self, omega: Floats) -> Complexes:
        return self._at(np.exp(1j * omega))

    def evaluate(self, omega: Floats) -> tuple[Complexes, Floats]:
        product: Product = factors.product
        slope: Callable[[Complexes, Complexes, float], Floats] = factors.phase_slope
        if len(omega) in _PLOTTED_POINTS:
            grid = omega.astype(float).tobytes()
            z = kept_factors.points_of(grid)
            product, slope = partial(kept_factors.product, grid), partial(kept_factors.phase_slope, grid)
        else:
            z = np.exp(1j * omega)
        poles, zeros = slope(z, self._poles, ON_CIRCLE), slope(z, self._zeros, _ZERO_ON_CIRCLE)
        return self._at(z, product), self._excess + poles - zeros

    def impulse(self, length: int) -> Array:
        """Invert the z-transform on a circle outside every pole.

        Unlike multiplying the factors out or running sections, this is accurate at any order.
        """
        if self.is_fir:
            size, log_radius = self.order + 2 - self.order % 2, 0.0
        else:
            size = 1 << (4 * max(length, self.order + 1) - 1).bit_length()
            log_radius = max(0.0, math.log(self.pole_radius)) + _ALIASING_NEPERS / size
        circle = size, size // 2 + 1 if self.is_real else size, log_radius
        if size > _LARGEST_KEPT:
            spectrum = self._at(kept_factors.circle(*circle))
        else:
            spectrum = self._at(kept_factors.points_of(circle), partial(kept_factors.product, circle))
        damped = (np.fft.irfft(spectrum, size) if self.is_real else np.fft.ifft(spectrum))[:length]
        damped[: self.delay] = 0
        with np.errstate(over="ignore"):
            samples = damped * np.exp(np.minimum(log_radius * np.arange(len(damped)), _LARGEST_LOG))
        return samples if len(samples) == length else np.pad(samples, (0, length - len(samples)))
