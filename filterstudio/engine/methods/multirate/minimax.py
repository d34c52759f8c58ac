"""One step of a minimax fit, as a small quadratic program.

scipy's `linprog` has no damping term and holds the GIL, so this is Mehrotra's interior-point method in numpy.
"""

import numpy as np

from filterstudio.engine.core.arrays import Floats

_MOST_ITERATIONS = 40
_GAP = 2e-4  # of the largest error
_SIDES = np.array([[1.0], [-1.0]])


def minimax_step(slopes: Floats, errors: Floats, damping: float) -> tuple[Floats, float]:
    """The step that minimises max |errors + slopes @ step| + damping |step|^2 / 2, and that maximum.

    The last unknown is the maximum. Each point has two constraints: a row for each side.
    """
    count, size = slopes.shape
    scale = float(np.abs(errors).max())
    curvature, cost = np.append(np.full(size, damping), 0.0), np.append(np.zeros(size), 1.0)

    def slack_after(change: Floats) -> Floats:
        return change[-1] - _SIDES * (slopes @ change[:-1])

    def pull_of(values: Floats) -> Floats:
        return np.append((values[0] - values[1]) @ slopes, -values.sum())

    x = np.append(np.zeros(size), 1.2 * scale)
    slack, weights = x[-1] - _SIDES * errors, np.full((2, count), 0.5 / count)
    for _ in range(_MOST_ITERATIONS):
        gap = float(np.sum(slack * weights))
        if gap < _GAP * max(x[-1], 1e-6 * scale):
            break
        stiffness = weights / slack
        scaled, matrix = slopes * np.sqrt(stiffness.sum(axis=0))[:, None], np.empty((size + 1, size + 1))
        matrix[:-1, :-1] = scaled.T @ scaled
        matrix[-1] = matrix[:, -1] = -pull_of(stiffness)
        matrix[np.diag_indices(size + 1)] += curvature + 1e-14 * matrix.diagonal()
        # The step is linear in what each product of slack and weight aims at, so one solve gives two.
        plain, centring = np.linalg.solve(
            matrix, -np.column_stack([curvature * x + cost, pull_of(1 / slack)])
        ).T
        slack_change = slack_after(plain)
        weight_change = -weights - stiffness * slack_change
        reach = _reach(slack, slack_change, weights, weight_change)
        remaining = float(np.sum((slack + reach * slack_change) * (weights + reach * weight_change))) / gap
        aim, second_order = (
            min(max(remaining, 0.0), 0.9) ** 3 * gap / (2 * count),
            reach * slack_change * weight_change,
        )
        change = plain + aim * centring + np.linalg.solve(matrix, pull_of(second_order / slack))
        slack_change = slack_after(change)
        weight_change = (aim - second_order) / slack - stiffness * slack_change - weights
        reach = 0.99 * _reach(slack, slack_change, weights, weight_change)
        x, slack, weights = x + reach * change, slack + reach * slack_change, weights + reach * weight_change
    return x[:-1], float(np.abs(errors + slopes @ x[:-1]).max())


def _reach(slack: Floats, slack_change: Floats, weights: Floats, weight_change: Floats) -> float:
    """The share of a step that keeps them all positive."""
    return 1 / max(1.0, float((-slack_change / slack).max()), float((-weight_change / weights).max()))
