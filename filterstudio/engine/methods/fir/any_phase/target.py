"""A complex response to fit, at points in the bands and between them."""

import math

import numpy as np

from filterstudio.engine.core.arrays import Array, Complexes, Floats
from filterstudio.engine.filters import polynomial
from filterstudio.engine.spec.mask import Limits, gain_ceiling, mask_of
from filterstudio.engine.spec.requirements import Requirements, Response

_NODES = 16
_RIDGE = 1e-15


class Target:
    """Most points lie on an FFT's grid. The rest are the bands' edges, or the nodes of a quadrature.

    Real taps need only the positive frequencies.
    """

    def __init__(
        self, spec: Requirements, length: int, delay: float, density: int, *, integrates: bool = False
    ) -> None:
        self.length, self.is_real, mask = length, not spec.has_negative_bands, mask_of(spec)
        self.ceiling, self._size = gain_ceiling(mask), 1 << (density * max(length, 16) - 1).bit_length()
        bins = np.arange(0 if self.is_real else -self._size // 2, self._size // 2 + 1)
        even, bands = 2 * math.pi / self._size * bins, np.full(len(bins), -1)
        for index, limits in enumerate(mask):
            bands[(even >= limits.low) & (even <= limits.high)] = index
        kept = bands < 0 if integrates else np.full(len(bins), True)
        self._bins = bins[kept] % self._size

        others = [_quadrature(limits, length) if integrates else _edges(limits) for limits in mask]
        self._others = np.concatenate([omega for omega, _ in others])
        self.omega = np.concatenate([even[kept], self._others])
        self.band = np.concatenate([bands[kept], *(np.full(len(o), n) for n, (o, _) in enumerate(others))])
        self.is_gap = self.band < 0
        self.widths = np.concatenate([np.full(kept.sum(), 2 * math.pi / self._size), *(w for _, w in others)])

        gain, self.scales = np.zeros(len(self.omega)), np.ones(len(self.omega))
        for index, limits in enumerate(mask):
            inside = self.band == index
            gain[inside] = limits.target(self.omega[inside])
            if limits.relative:
                self.scales[inside] = 1 / np.maximum(self.omega[inside], 0.1 / length)
        turn = {Response.HILBERT: -1j, Response.DIFFERENTIATOR: 1j}.get(spec.response, 1)
        self.wanted = turn * gain * np.exp(-1j * delay * self.omega)

    def per_point(self, weights: list[float]) -> Floats:
        """From one for each band. It is 0 in the gaps."""
        return np.append(weights, 0.0)[self.band]

    def response(self, taps: Array) -> Complexes:
        on_the_grid = np.fft.rfft(taps, self._size) if self.is_real else np.fft.fft(taps, self._size)
        return np.concatenate([on_the_grid[self._bins], polynomial.evaluate(taps, self._others)])

    def sizes(self, band_weights: list[float], taps: Array) -> Floats:
        """Of the weighted errors."""
        return self.per_point(band_weights) * self.scales * np.abs(self.response(taps) - self.wanted)

    @property
    def silence(self) -> Array:
        return np.zeros(self.length, float if self.is_real else complex)

    def correlation(self, values: Array, count: int = 0) -> Array:
        """The sum of each value times exp(j omega n), for each tap n or each n below `count`."""
        grid, count = np.zeros(self._size, complex), count or self.length
        np.add.at(grid, self._bins, values[: len(self._bins)])
        sums = np.fft.ifft(grid, norm="forward")[:count]
        sums += polynomial.moments(values[len(self._bins) :], -self._others, count)
        return sums.real if self.is_real else sums

    def solved(self, weights: Floats, start: Array, rounds: int = 4) -> tuple[Array, float]:
        """The taps with the least weighted sum of squares, and a floor under that sum.

        Each round refines the last. The floor is 0 if rounding hides how far off the minimum still is.
        """
        column, taps, gains = self.correlation(weights), start, [0.0]
        column[0] *= 1 + _RIDGE * self.length
        for _ in range(rounds):
            errors = self.response(taps) - self.wanted
            gradient = self.correlation(weights * errors)
            change = np.linalg.solve(toeplitz(column), gradient)
            taps = taps - change
            gains.append(abs(float(np.sum(gradient.conj() * change).real)))
        total = float(weights @ np.abs(errors) ** 2)
        has_settled = gains[-1] < 1e-9 * total or gains[-1] < min(1e-4 * total, gains[-2] / 2)
        return taps, total - 2 * gains[-1] if has_settled else 0.0


def toeplitz(column: Array) -> Array:
    """Hermitian."""
    both_ways = np.concatenate([column[::-1], column[1:].conj()])
    return np.lib.stride_tricks.sliding_window_view(both_ways, len(column))[::-1]


def _edges(limits: Limits) -> tuple[Floats, Floats]:
    """With a few points between them, for a band that is narrower than the grid."""
    return np.linspace(limits.low, limits.high, 5), np.zeros(5)


def _quadrature(limits: Limits, length: int) -> tuple[Floats, Floats]:
    panels = math.ceil((limits.high - limits.low) * length / 10) + 1
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    width = (limits.high - limits.low) / panels
    omega = limits.low + width * (np.arange(panels)[:, None] + (nodes + 1) / 2)
    return omega.ravel(), np.tile(weights * width / 2, panels)
