"""The first reference: the quantiles of the bands' equilibrium measure.

The extremal points of a long minimax fit are spread like this measure, whatever the gains and weights,
so the exchange starts within a fraction of a ripple of its answer.
"""

import math

import numpy as np

from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.methods.fir.remez.problem import Points, Problem

_GAP_NODES = 48
_NEGLIGIBLE_GAP = 0.02  # in ripples


def first_reference(problem: Problem) -> Points:
    count = problem.layout.terms + 1
    bands = np.flatnonzero(problem.is_band)
    low, high = problem.low[bands], problem.high[bands]
    apart = low[1:] - high[:-1] > _NEGLIGIBLE_GAP * math.pi / count
    spans = np.column_stack([low[np.append(True, apart)], high[np.append(apart, True)]])
    # A single frequency has no measure, but it may be all that asks for its gain.
    is_point = spans[:, 0] == spans[:, 1]
    points = spans[is_point, 0][: count - 1]
    omega = np.sort(np.concatenate([points, _quantiles(problem, spans[~is_point], count - len(points))]))
    zone = bands[np.searchsorted(low, omega, "right") - 1]
    return Points(np.minimum(omega, problem.high[zone]), zone)


def _quantiles(problem: Problem, spans: Floats, count: int) -> Floats:
    edges = np.sin(spans / 2) ** 2  # as good as cos(omega), and exact near DC
    nodes = max(64, 2 * count // len(spans))
    with np.errstate(all="ignore"):
        cumulative = _cumulative_masses(edges, nodes)
    if not np.all(np.isfinite(cumulative) & (cumulative[:, -1:] > 0)):  # bands too narrow to tell apart
        cumulative = np.tile(np.linspace(0, 1, nodes + 1), (len(spans), 1))

    # A band's edge is a reference point, unless the error is forced to vanish there.
    insets = np.zeros(spans.shape)
    insets[0, 0], insets[-1, 1] = np.array(problem.vanishes_at_ends) / 2
    counts = _share(count, cumulative[:, -1], 1 - insets.sum(axis=1))
    parts = []
    for span, (a, b), mass, (before, after), share in zip(
        spans, edges, cumulative, insets, counts, strict=True
    ):
        steps = share - 1 + before + after
        quantiles = (np.arange(share) + before) / steps if steps > 0 else np.full(share, 0.5)
        angle = np.interp(quantiles * mass[-1], mass, np.linspace(0, math.pi, nodes + 1))
        parts.append(
            np.clip(2 * np.arcsin(np.sqrt(np.minimum(a + (b - a) * np.sin(angle / 2) ** 2, 1))), *span)
        )
    return np.concatenate(parts)


def _share(count: int, masses: Floats, for_edges: Floats) -> Array:
    """Each band's number of points: its share of the intervals between them, and one more for its edges."""
    exact = masses / masses.sum() * (count - for_edges.sum()) + for_edges
    exact = np.maximum(exact, 0) * count / np.maximum(exact, 0).sum()
    counts = np.floor(exact).astype(int)
    counts[np.argsort(counts - exact, kind="stable")[: count - counts.sum()]] += 1
    return counts


def _cumulative_masses(edges: Floats, nodes: int) -> Floats:
    """Integrate |q(x)| / sqrt|prod(x - edge)| along each band, where q makes each gap's integral zero.

    With q = prod(x - middle) (1 + sum(c / (x - middle))) over the gaps' middles, the c solve a linear system.
    """
    flat = edges.ravel()
    middles = (flat[1:-1:2] + flat[2::2]) / 2

    def terms(first: int, count: int) -> Floats:
        # Chebyshev nodes take up the singularities at the interval's own two ends.
        x = (
            flat[first]
            + (flat[first + 1] - flat[first]) * np.sin((np.arange(count) + 0.5) * (math.pi / 2 / count)) ** 2
        )
        to_middles = x - middles[:, None]
        to_edges = x - np.concatenate([flat[:first], flat[first + 2 :]])[:, None]
        size = np.exp(np.log(np.abs(to_middles)).sum(axis=0) - np.log(np.abs(to_edges)).sum(axis=0) / 2)
        return np.vstack([1 / to_middles, np.ones(count)]) * size * np.sign(to_middles).prod(axis=0)

    factors = np.ones(1)
    if len(middles):
        system = np.array([terms(first, _GAP_NODES).sum(axis=1) for first in range(1, len(flat) - 1, 2)])
        try:
            factors = np.append(np.linalg.solve(system[:, :-1], -system[:, -1]), 1.0)
        except np.linalg.LinAlgError:
            factors = np.full(len(middles) + 1, np.nan)
    densities = np.abs([factors @ terms(first, nodes) for first in range(0, len(flat), 2)])
    return np.hstack([np.zeros((len(edges), 1)), np.cumsum(densities, axis=1)])
