"""Two-dimensional filters. The first axis is vertical and the second horizontal, as in an array."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from filterstudio.engine.core.arrays import Array, Complexes, Floats, count_multiplies, frozen
from filterstudio.engine.core.lazy import cached_property
from filterstudio.engine.filters import polynomial
from filterstudio.engine.filters.taps import Taps

MAX_SIZE = 255


class Effect(Enum):
    LINEAR = auto()
    GRADIENT = auto()  # the size of the vector whose parts are the kernel's output and its transpose's
    CANNY = auto()


@dataclass(frozen=True, eq=False)
class Filter2D:
    """A true convolution about the kernel's centre. Responses leave out the delay to that centre.

    It is held as a matrix, or as a column and a row, which may be far too long to multiply out.
    """

    matrix: Array | None = None
    factors: tuple[Array, Array] | None = None
    effect: Effect = Effect.LINEAR
    thresholds: tuple[float, float] = (0.0, 0.0)  # Canny's, as shares of full scale
    passes: tuple["Filter2D", ...] = ()  # of a chain: the filters that run in turn

    @staticmethod
    def of(kernel: Array) -> "Filter2D":
        kernel = frozen(kernel)
        row, column = np.unravel_index(np.abs(kernel).argmax(), kernel.shape)
        factors = kernel[:, column] / (kernel[row, column] or 1), kernel[row]
        is_separable = np.abs(np.outer(*factors) - kernel).max() <= 1e-15 * np.abs(kernel).max()
        return Filter2D(kernel, factors if is_separable else None)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.kernel.shape if self.factors is None else tuple(map(len, self.factors))

    @cached_property
    def kernel(self) -> Array:
        """Of long factors, only the middle."""
        if self.matrix is not None:
            return self.matrix
        assert self.factors is not None
        cuts = [max(len(factor) - MAX_SIZE + 1, 0) // 2 for factor in self.factors]
        return np.outer(
            *(factor[cut : len(factor) - cut] for factor, cut in zip(self.factors, cuts, strict=True))
        )

    @cached_property
    def dc_gain(self) -> float:
        return float(self.on_grid(np.zeros(1), np.zeros(1))[0, 0].real)

    @property
    def multiplies(self) -> int:
        return sum(count_multiplies(part) for part in self.factors or (self.kernel,))

    def on_grid(self, vertical: Floats, horizontal: Floats) -> Complexes:
        if self.factors is not None:
            return np.outer(_centred(self.factors[0], vertical), _centred(self.factors[1], horizontal))
        return _waves(vertical, self.shape[0]) @ self.kernel @ _waves(horizontal, self.shape[1]).T

    def at(self, vertical: Floats, horizontal: Floats) -> Complexes:
        if self.factors is not None:
            return _centred(self.factors[0], vertical) * _centred(self.factors[1], horizontal)
        down, across = map(polynomial.powers, (vertical, horizontal), self.shape)
        # The kernel is real, so it multiplies the real and imaginary parts as one real matrix.
        sums = np.einsum("cp,cp->p", (self.kernel.T @ down.view(float)).view(complex), across)
        return sums * np.exp(0.5j * ((self.shape[0] - 1) * vertical + (self.shape[1] - 1) * horizontal))

    @cached_property
    def section(self) -> Taps:
        """A 1-D filter to stand for this one: the strongest of its cuts along the axes and the diagonal."""
        kernel = self.kernel
        diagonal = np.bincount(np.add.outer(*map(np.arange, kernel.shape)).ravel(), kernel.ravel())
        cuts = [kernel.sum(axis=0), kernel.sum(axis=1), diagonal, kernel.ravel()]
        return Taps(next(cut for cut in cuts if np.abs(cut).max() > 1e-6 * np.abs(kernel).max()))


def _waves(omega: Floats, length: int) -> Complexes:
    return np.exp(-1j * np.outer(omega, np.arange(length) - (length - 1) / 2))


def _centred(taps: Array, omega: Floats) -> Complexes:
    return polynomial.evaluate(taps, omega) * np.exp(0.5j * (len(taps) - 1) * omega)
