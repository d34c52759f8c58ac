"""Cholesky's factorisation in place, a block at a time.

LAPACK's own needs three copies of the matrix through numpy, holds the GIL through scipy, and cannot be
cancelled through either.
"""

import numpy as np

from filterstudio.engine.arrays import Floats
from filterstudio.engine.progress import Progress

_BLOCK = 128


class Cholesky:
    """Overwrites the lower triangle of `matrix`. Raises `LinAlgError` unless it is positive definite."""

    def __init__(self, matrix: Floats, progress: Progress) -> None:
        size = len(matrix)
        self._lower = matrix
        self._blocks = [slice(start, min(start + _BLOCK, size)) for start in range(0, size, _BLOCK)]
        for block in self._blocks:
            done = block.start / size
            progress.step("Solving the normal equations", done * done * (3 - 2 * done))
            panel = matrix[block.start :, block]
            panel -= matrix[block.start :, : block.start] @ matrix[block, : block.start].T
            width = block.stop - block.start
            panel[:width] = np.linalg.cholesky(panel[:width])
            if block.stop < size:
                panel[width:] = _substitute(panel[:width], panel[width:].T, transposed=False).T

    def solve(self, right: Floats) -> Floats:
        lower, x = self._lower, right.copy()
        for block in self._blocks:
            x[block] = _substitute(
                lower[block, block],
                x[block] - lower[block, : block.start] @ x[: block.start],
                transposed=False,
            )
        for block in reversed(self._blocks):
            x[block] = _substitute(lower[block, block], x[block], transposed=True)
            x[: block.start] -= lower[block, : block.start].T @ x[block]
        return x


def _substitute(lower: Floats, right: Floats, *, transposed: bool) -> Floats:
    from scipy.linalg import solve_triangular

    return solve_triangular(lower, right, lower=True, trans=int(transposed), check_finite=False)
