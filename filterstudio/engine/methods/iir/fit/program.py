"""Linear and quadratic programs by Mehrotra's interior-point method. scipy's solvers hold the GIL."""

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.methods.iir.fit.work import Work

_MOST_ITERATIONS = 40


def least_last(
    rows: Floats, bounds: Floats, curvature: Floats | None, gap: float, work: Work
) -> tuple[Floats, Floats]:
    """Minimise x[-1] + x @ curvature @ x / 2 with rows @ x <= bounds. Returns x and the multipliers.

    The rows and the bounds should be of about unit size.
    """
    count, size = rows.shape
    hessian = np.zeros((size, size))
    if curvature is not None:
        hessian[:-1, :-1] = curvature
    x, slack, weights = np.zeros(size), np.maximum(bounds, 0) + 0.3, np.full(count, 3 / count)
    unmet = 1.0  # the share of the start's infeasibility that is left
    for _ in range(_MOST_ITERATIONS):
        work.spend(110 + count * (0.1 + size / 250 + size**2 / 25_000) + size**3 / 4000)
        mean = float(slack @ weights) / count
        if mean * count < gap and unmet < gap:
            break
        stiffness = weights / slack
        scaled = rows * np.sqrt(stiffness)[:, None]
        matrix = scaled.T @ scaled + hessian
        matrix.flat[:: size + 1] *= 1 + 1e-13
        excess = rows @ x + slack - bounds
        pull = hessian @ x + (stiffness * excess) @ rows
        pull[-1] += 1
        try:
            slack_change = rows @ np.linalg.solve(matrix, pull) - excess
            weight_change = -weights - stiffness * slack_change
            reach = _reach(slack, slack_change, weights, weight_change)
            left = float((slack + reach * slack_change) @ (weights + reach * weight_change)) / (mean * count)
            aim = (min(left, 1.0) ** 3 * mean - reach * slack_change * weight_change) / slack
            change = -np.linalg.solve(matrix, pull + aim @ rows)
        except np.linalg.LinAlgError:
            break
        if not np.isfinite(change).all():
            break
        slack_change = -excess - rows @ change
        weight_change = aim - weights - stiffness * slack_change
        reach = 0.995 * _reach(slack, slack_change, weights, weight_change)
        x, slack, weights = x + reach * change, slack + reach * slack_change, weights + reach * weight_change
        unmet *= 1 - reach
    return x, weights


def _reach(slack: Floats, slack_change: Floats, weights: Floats, weight_change: Floats) -> float:
    """The share of a step that keeps them all positive."""
    return 1 / max(1.0, -float((slack_change / slack).min()), -float((weight_change / weights).min()))
