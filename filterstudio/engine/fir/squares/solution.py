"""Solving the normal equations, also when they are singular.

A gap between the bands leaves some combinations of taps all but unseen by the error. So the fit starts from
a tame guess, and a small penalty on leaving it settles what the bands do not.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.arrays import Floats
from filterstudio.engine.fir.squares.cholesky import Cholesky
from filterstudio.engine.fir.squares.constraints import Constraints
from filterstudio.engine.fir.squares.equations import NormalEquations
from filterstudio.engine.progress import Progress

_LEAST_PENALTY = -14.0  # powers of ten, as a share of the largest eigenvalue
_MOST_PENALTY = 2.0
_STEPS = 3  # each takes the last answer as its guess, which removes the penalty's bias where it can


@dataclass(frozen=True)
class Solution:
    half: Floats
    singular: bool
    held_down: bool = False


def solve(
    equations: NormalEquations,
    constraints: Constraints,
    guess: Floats,
    is_tame: Callable[[Floats], bool],
    progress: Progress,
    *,
    must_be_tame: bool,
) -> Solution:
    """The exact optimum if there is one to be had; else the least penalty that keeps the filter tame."""

    def attempt(penalty: float) -> Solution:
        while True:
            try:
                return _penalised(equations, constraints, guess, 10**penalty, progress)
            except np.linalg.LinAlgError:
                if penalty > _MOST_PENALTY:
                    raise
                penalty += 1

    first = attempt(_LEAST_PENALTY)
    if not (first.singular or must_be_tame) or is_tame(first.half):
        return first
    best = None
    wild, tame = _LEAST_PENALTY, _MOST_PENALTY
    while tame - wild > (0.3 if len(guess) < 2048 else 2):
        middle = (wild + tame) / 2
        half = attempt(middle).half
        if is_tame(half):
            tame, best = middle, half
        else:
            wild = middle
    return first if best is None else Solution(best, first.singular, held_down=True)


def _penalised(
    equations: NormalEquations, constraints: Constraints, guess: Floats, penalty: float, progress: Progress
) -> Solution:
    unknown_to_tap = 2 / equations.layout.counts
    matrix, held = equations.matrix(), np.flatnonzero(~constraints.free)
    matrix[held], matrix[:, held] = 0, 0
    matrix.flat[:: len(matrix) + 1] += equations.largest_weight * np.where(
        constraints.free, penalty * unknown_to_tap, 1
    )
    factor = Cholesky(matrix, progress)

    rows = constraints.rows * unknown_to_tap
    if len(rows):
        pulls = factor.solve(rows.T)  # how each Lagrange multiplier moves the solution
        coupling = rows @ pulls
    half, sizes = constraints.project(guess), []
    for _ in range(_STEPS):
        step = factor.solve(equations.residual(half) * constraints.free)
        if len(rows):
            step -= pulls @ np.linalg.solve(coupling, rows @ step)
        half = constraints.project(half + step * unknown_to_tap)
        sizes.append(np.abs(step).max())
        if len(sizes) > 1 and sizes[-1] <= 1e-4 * sizes[0]:
            break
    return Solution(half, singular=bool(sizes[-1] > 1e-3 * sizes[0] + 1e-13 * np.abs(half).max()))
