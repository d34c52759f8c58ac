"""Whole numbers x that bring a matrix times x close to a target, by lattice reduction."""

import math

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.progress import Progress

_LOVASZ = 0.9
_MOST_SWAPS = 30_000  # any basis is valid, so a large one is just reduced less far


class Lattice:
    """`moves` has a column for each vector of a short, nearly orthogonal basis, in terms of x."""

    def __init__(self, matrix: Floats, progress: Progress, start: Floats | None = None) -> None:
        """`start` is the `moves` of a similar matrix."""
        if start is None:
            start = np.eye(matrix.shape[1], dtype=np.float64)
        self.moves = start @ _reduced(triangular_factor(matrix @ start), progress)
        self._rotation, self._triangle = np.linalg.qr(matrix @ self.moves)

    def nearest(self, target: Floats, width: int) -> Floats:
        """A row for each of the nearest points that a beam of Babai's roundings finds."""
        size = len(self._triangle)
        left, chosen, distances = (self._rotation.T @ target)[None], np.zeros((1, size)), np.zeros(1)
        for level in reversed(range(size)):
            pivot = self._triangle[level, level]
            centres = left[:, level, None] / pivot
            tries = np.rint(centres) + np.array([0, -1, 1])
            totals = (distances[:, None] + (pivot * (tries - centres)) ** 2).ravel()
            kept = np.argsort(totals, kind="stable")[:width]
            values, distances, chosen = tries.ravel()[kept], totals[kept], chosen[kept // 3]
            left = left[kept // 3, :level] - values[:, None] * self._triangle[:level, level]
            chosen[:, level] = values
        return chosen @ self.moves.T


def triangular_factor(matrix: Floats) -> Floats:
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def _reduced(triangle: Floats, progress: Progress) -> Floats:
    """The algorithm of Lenstra, Lenstra and Lovász, on a QR factor. Its columns are held as rows."""
    size = len(triangle)
    rows, moves = np.ascontiguousarray(triangle.T), np.eye(size)

    def shorten(row: int) -> None:
        """Looking for the few parts that are long is far quicker than going through them all."""
        by = row
        while len(long := np.flatnonzero(np.abs(rows[row, :by]) > np.abs(rows.diagonal()[:by]) / 2)):
            by = int(long[-1])
            multiple = np.rint(rows[row, by] / rows[by, by])
            rows[row] -= multiple * rows[by]
            moves[row] -= multiple * moves[by]

    row, swaps = 1, 0
    while row < size and swaps < _MOST_SWAPS:
        shorten(row)
        length = math.hypot(rows[row, row - 1], rows[row, row])
        if length**2 >= _LOVASZ * rows[row - 1, row - 1] ** 2:
            row += 1
            continue
        cosine, sine, pair = rows[row, row - 1] / length, rows[row, row] / length, slice(row - 1, row + 1)
        rows[pair], moves[pair] = rows[pair][::-1].copy(), moves[pair][::-1].copy()
        rows[row - 1 :, pair] = rows[row - 1 :, pair] @ np.array([[cosine, -sine], [sine, cosine]])
        rows[row - 1, row] = 0
        row, swaps = max(row - 1, 1), swaps + 1
        if swaps % 256 == 0:
            progress.step("Reducing the lattice")
    return moves.T
