"""Products of factors on a grid that is used again.

Each frame of a drag asks for the same points, and for most of the same roots on them. So the roots are taken
in groups, and only a group in which one has moved is worked out anew.
"""

from collections.abc import Iterator
from functools import lru_cache, reduce

import numpy as np

from filterstudio.engine.core.arrays import Complexes, Floats
from filterstudio.engine.filters import factors

Circle = tuple[int, int, float]  # the steps in a turn, how many are taken, and the logarithm of the radius
Grid = Circle | bytes  # or the bytes of some frequencies
_MOST_GROUPS = 48


def circle(size: int, count: int, log_radius: float) -> Complexes:
    return np.exp(log_radius + 1j * (2 * np.pi / size * np.arange(count)))


@lru_cache(maxsize=4)
def points_of(grid: Grid) -> Complexes:
    return np.exp(1j * np.frombuffer(grid)) if isinstance(grid, bytes) else circle(*grid)


def product(grid: Grid, z: Complexes, roots: Complexes) -> tuple[Floats, Complexes]:
    """As `factors.product`, where `z` is the grid's points."""
    if not len(roots):
        return factors.product(z, roots)
    sizes, turns = zip(*(_group_product(grid, group) for group in _groups(roots)), strict=True)
    return reduce(np.add, sizes), reduce(np.multiply, turns)


def phase_slope(grid: Grid, z: Complexes, roots: Complexes, on_circle: float) -> Floats:
    """As `factors.phase_slope`."""
    slopes = (_group_slope(grid, group) for group in _groups(factors.off_the_circle(roots, on_circle)))
    return reduce(np.add, slopes, np.full(len(z), len(roots) / 2))


def _groups(roots: Complexes) -> Iterator[bytes]:
    return (roots[start : start + factors.GROUP].tobytes() for start in range(0, len(roots), factors.GROUP))


@lru_cache(maxsize=_MOST_GROUPS)
def _group_product(grid: Grid, roots: bytes) -> tuple[Floats, Complexes]:
    return factors.product(points_of(grid), np.frombuffer(roots, complex))


@lru_cache(maxsize=_MOST_GROUPS)
def _group_slope(grid: Grid, roots: bytes) -> Floats:
    return factors.group_slope(points_of(grid), np.frombuffer(roots, complex))
