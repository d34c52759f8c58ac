"""Lagrange interpolation in cos(omega), in O(n^2) time and O(n) memory."""

import math
from typing import NamedTuple

import numpy as np

from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.core.progress import Progress

_BLOCK_ELEMENTS = 1 << 16  # a block of differences stays in the processor's cache
_GROUP = 16  # this many differences, each between 1e-18 and 4, multiply within a double
_TILE = 8448  # the mantissas of this many nodes' groups multiply without underflow
_RUN = 512  # points that share one estimate of the far nodes
# With no node within a run's own width of it, a polynomial through this many points is right to rounding.
_PROBES = (1 - np.cos(np.linspace(0, math.pi, 22))) / 2
_NARROWEST_RUN = 1e-10  # of its abscissa; in a narrower one the probes would coincide


class _Terms(NamedTuple):
    """At each x, the product of x - node as a mantissa and a power of two, and a sum over 1 / (x - node)."""

    mantissa: Floats
    exponent: Array
    sums: Floats


def _abscissa(omega: Floats) -> Floats:
    """2 - 2 cos(omega). An interval of length 4 keeps long products of differences near 1."""
    return 4 * np.sin(omega / 2) ** 2


class Interpolator:
    def __init__(self, omega: Floats, progress: Progress) -> None:
        self._progress = progress
        self._nodes = _abscissa(omega)
        mantissa, exponent, _ = self._terms(self._nodes, None)
        self._exponent = exponent.min()
        self.weights: Floats = np.ldexp(1 / mantissa, self._exponent - exponent)

    def __call__(self, values: Floats, omega: Floats) -> Floats:
        """The first barycentric form. The second is not stable across the gaps between the bands."""
        x = _abscissa(omega)
        nearest = np.minimum(np.searchsorted(self._nodes, x), len(self._nodes) - 1)
        mantissa, exponent, sums = self._terms(x, self.weights * values)
        result = np.ldexp(sums * mantissa, exponent - self._exponent)
        return np.where(self._nodes[nearest] == x, values[nearest], result)

    def _terms(self, x: Floats, weighted: Floats | None) -> _Terms:
        """Without `weighted` there are no sums: x is the nodes, and each is left out of its own product."""
        if len(self._nodes) <= _TILE:
            return self._directly(self._nodes, weighted, x, 0 if weighted is None else None)
        order = np.arange(len(x)) if weighted is None else np.argsort(x)
        runs = [self._run(x[order[k : k + _RUN]], weighted, k) for k in range(0, len(x), _RUN)]
        back = np.argsort(order)
        return _Terms(*(np.concatenate(part)[back] for part in zip(*runs, strict=True)))

    def _run(self, x: Floats, weighted: Floats | None, start: int) -> _Terms:
        """Far nodes act smoothly on neighbouring points, so they are taken at a few probes only."""
        width = x[-1] - x[0]
        if not width > _NARROWEST_RUN * x[-1]:
            return self._directly(self._nodes, weighted, x, start if weighted is None else None)
        first, last = map(int, np.searchsorted(self._nodes, [x[0] - width, x[-1] + width]))
        close, probes = slice(first, last), x[0] + width * _PROBES
        if weighted is None:
            near = self._directly(self._nodes[close], None, x, start - first)
            far = self._directly(np.delete(self._nodes, close), None, probes, None)
        else:
            near = self._directly(self._nodes[close], weighted[close], x, None)
            far = self._directly(np.delete(self._nodes, close), np.delete(weighted, close), probes, None)
        # From the probes as they were rounded, since the product is steep.
        spread = _lagrange_basis((probes - x[0]) / width, (x - x[0]) / width)
        middle = len(probes) // 2
        octaves = np.log2(far.mantissa / far.mantissa[middle]) + (far.exponent - far.exponent[middle])
        fraction, whole = np.modf(spread @ octaves)
        mantissa, carry = np.frexp(near.mantissa * far.mantissa[middle] * np.exp2(fraction))
        exponent = near.exponent + far.exponent[middle] + whole.astype(int) + carry
        return _Terms(mantissa, exponent, near.sums + spread @ far.sums)

    def _directly(self, nodes: Floats, weighted: Floats | None, x: Floats, offset: int | None) -> _Terms:
        """With `offset`, x[0] is the node of that index, and so on, and is left out of its own product."""
        mantissa, exponent, sums = np.ones(len(x)), np.zeros(len(x), int), np.zeros(len(x))
        # As a matrix product the subtraction is exact all the same, and several times faster.
        right = np.array([x, np.ones(len(x))])
        for top in range(0, len(nodes), _TILE):
            tile = nodes[top : top + _TILE]
            left = np.zeros((-(-len(tile) // _GROUP) * _GROUP, 2))  # padded with ones to whole groups
            left[: len(tile), 0], left[: len(tile), 1], left[len(tile) :, 1] = 1, -tile, 1
            width = max(16, _BLOCK_ELEMENTS // len(left))
            for start in range(0, len(x), width):
                self._progress.check()
                part = slice(start, start + width)
                block = left @ right[:, part]
                if offset is not None:
                    shift = offset + start - top
                    columns = np.arange(max(-shift, 0), min(block.shape[1], len(tile) - shift))
                    block[columns + shift, columns] = 1
                mantissa[part], powers = _product(block, mantissa[part])
                exponent[part] += powers
                if weighted is not None:
                    sums[part] += weighted[top : top + _TILE] @ np.reciprocal(block, out=block)[: len(tile)]
        return _Terms(mantissa, exponent, sums)


def _product(block: Floats, so_far: Floats) -> tuple[Floats, Array]:
    """Each column's product as a mantissa and a power of two, which lose no digits as a logarithm would."""
    mantissas, exponents = np.frexp(block.reshape(_GROUP, -1, block.shape[1]).prod(axis=0))
    mantissa, exponent = np.frexp(so_far * mantissas.prod(axis=0))
    return mantissa, exponent + exponents.sum(axis=0)


def _lagrange_basis(knots: Floats, x: Floats) -> Floats:
    """The matrix that takes values at a few knots to the polynomial through them, at x."""
    weights = 1 / (knots[:, None] - knots + np.eye(len(knots))).prod(axis=1)
    differences = x[:, None] - knots
    terms = weights / np.where(differences == 0, 1e-200, differences)
    return terms / terms.sum(axis=1, keepdims=True)
