"""Weighted least squares for the sixteen types of quadrantally symmetric kernel."""

import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.analysis.check_2d import ceiling_2d, is_peak_on_grid
from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.methods.fir.linear_phase import Layout
from filterstudio.engine.methods.fir.parameters import cap_transitions
from filterstudio.engine.methods.fir.squares.solution import multipliers_of
from filterstudio.engine.methods.fir.weights import band_weights
from filterstudio.engine.methods.image.common import (
    bands_of,
    checked_layouts,
    made,
)
from filterstudio.engine.methods.image.geometry import (
    Geometry,
    declare_axis,
    declare_fitted_size,
    declare_symmetry,
    odd_axes,
    regions_of,
)
from filterstudio.engine.methods.image.least_size import with_least_size
from filterstudio.engine.methods.image.quadrature import nodes_in
from filterstudio.engine.methods.method import Family, Method, Outcome
from filterstudio.engine.spec.parameters import (
    Kind,
    MethodSpec,
    declare,
)
from filterstudio.engine.spec.requirements import BAND_RESPONSES, CUTOFF_RESPONSES, MaskConvention, Response

MAX_SIZE = 63
_RIDGE = 1e-13
_CAPPED_RIDGE = 1e-9  # the cuts are solved through the inverse, which must keep some digits
_POINTS_PER_TAP = 8
_CAP_SLACK = 1.003
_MOST_CUTTING_ROUNDS = 60


@dataclass(frozen=True)
class LeastSquares2d(Geometry):
    size: tuple[int, int] = declare_fitted_size(MAX_SIZE)
    symmetry: tuple[str, str] = declare_symmetry()
    axis: str = declare_axis()
    cap_transitions: bool = cap_transitions()
    exact_dc: bool = declare(
        "Exact DC", Kind.FLAG, "Give a flat area exactly the first band's gain, so brightness is kept.",
        applies=lambda spec: not any(odd_axes(spec)),
    )  # fmt: skip


def _design(spec: MethodSpec[LeastSquares2d], progress: Progress) -> Outcome:
    regions = regions_of(spec)
    first, second = checked_layouts(spec, regions, spec.parameters.size, odd_axes(spec))
    sign = (-1) ** sum(odd_axes(spec)) if spec.response is Response.HILBERT else 1
    moments, projections = np.zeros((first.length, second.length)), np.zeros((first.terms, second.terms))
    weights = band_weights(spec, squared=True)
    for band, weight in zip(bands_of(spec), weights, strict=True):
        progress.step("Integrating over the bands")
        up, across, area = nodes_in(regions, band, math.hypot(first.length, second.length))
        moments += _cosines(up, first.length) @ (_cosines(across, second.length) * (weight * area)).T
        if band.passes:
            wanted = sign * weight * area * regions.target(band, up, across)
            projections += (_basis(first, up) * wanted[:, None]).T @ _basis(second, across)
    if not projections.any():
        raise SpecError("bands", "no passband is left in the plane; widen one, or lower the clearance.")
    # A product of two basis waves is half the sum of the waves at their difference and their sum.
    matrix = np.einsum(
        "ikm,mjl->ijkl",
        _products(first),
        np.einsum("mn,jln->mjl", moments, _products(second), optimize=True),
        optimize=True,
    )
    matrix = matrix.reshape(projections.size, -1)
    is_capped = spec.parameters.cap_transitions
    matrix.flat[:: len(matrix) + 1] += (_CAPPED_RIDGE if is_capped else _RIDGE) * math.pi**2 * max(weights)
    at_dc = np.outer(_basis(first, np.zeros(1)), _basis(second, np.zeros(1))).ravel()
    solution, pull = np.linalg.solve(matrix, np.column_stack([projections.ravel(), at_dc])).T
    if spec.parameters.exact_dc:
        solution = solution + pull * (_dc_gain(spec) - at_dc @ solution) / (at_dc @ pull)
    if is_capped:
        moves = np.linalg.inv(matrix)
        if spec.parameters.exact_dc:
            moves -= np.outer(pull, pull) / (at_dc @ pull)
        solution = _capped(solution, moves, spec, (first, second), progress)
    quarter = np.zeros((len(first.offsets), len(second.offsets)))
    quarter[-first.terms :, -second.terms :] = solution.reshape(projections.shape)
    return made(
        np.array(
            [first.mirrored(column) for column in np.array([second.mirrored(row) for row in quarter]).T]
        ).T
    )


def _capped(
    free: Floats,
    moves: Floats,
    spec: MethodSpec[LeastSquares2d],
    layouts: tuple[Layout, Layout],
    progress: Progress,
) -> Floats:
    """As in 1-D, each round makes an inequality of every peak that is too high between the bands.

    `moves` takes a force on the coefficients to the change that costs the bands least.
    """
    regions, bands = regions_of(spec), bands_of(spec)
    up, across = (np.linspace(0, math.pi, max(_POINTS_PER_TAP * layout.length, 128)) for layout in layouts)
    between = ~np.any([regions.holds(band, up[:, None], across) for band in bands], axis=0)
    rows, columns = _basis(layouts[0], up), _basis(layouts[1], across)
    ceiling, solution, cuts = ceiling_2d(spec, regions), free, np.empty((0, len(free)))
    for _ in range(_MOST_CUTTING_ROUNDS):
        progress.step("Capping the gain between the bands")
        gain = rows @ solution.reshape(rows.shape[1], -1) @ columns.T
        size = np.where(between, np.abs(gain), 0.0)
        i, j = np.nonzero(is_peak_on_grid(size) & (size > ceiling * _CAP_SLACK))
        if len(i) == 0:
            break
        signed = rows[i] * np.sign(gain[i, j])[:, None]
        cuts = np.vstack([cuts, np.einsum("pi,pj->pij", signed, columns[j]).reshape(len(i), -1)])
        pulls = moves @ cuts.T
        multipliers = multipliers_of(cuts, pulls, cuts @ free - ceiling)
        if multipliers is None:
            break
        solution, cuts = free - pulls @ multipliers, cuts[multipliers > 0]
    return solution


def _cosines(omega: Floats, count: int) -> Floats:
    """cos(n omega), a row for each n, by Chebyshev's recurrence."""
    rows = np.empty((max(count, 2), len(omega)))
    rows[0], rows[1] = 1, np.cos(omega)
    twice = 2 * rows[1]
    for n in range(2, count):
        np.subtract(twice * rows[n - 1], rows[n - 2], out=rows[n])
    return rows[:count]


def _basis(layout: Layout, omega: Floats) -> Floats:
    return layout.basis(omega)[:, -layout.terms :]


def _products(layout: Layout) -> Floats:
    """How much of cos(m omega) is in the product of basis waves i and k."""
    offsets, counts, lags = (
        layout.offsets[-layout.terms :],
        layout.counts[-layout.terms :],
        np.arange(layout.length),
    )
    differences, sums = np.abs(np.subtract.outer(offsets, offsets)), np.add.outer(offsets, offsets)
    shares = np.where(differences[..., None] == lags, 1.0, 0.0)
    shares[sums[..., None] == lags] += -1.0 if layout.odd else 1.0
    return shares * np.outer(counts, counts)[..., None] / 2


def _dc_gain(spec: MethodSpec[LeastSquares2d]) -> float:
    band = bands_of(spec)[0]
    if band.low > 0 or spec.parameters.shape == "fan":
        raise SpecError("exact_dc", "DC lies in no band, so it has no gain; start the first band at 0.")
    return band.gain[0]


METHODS = (
    Method(
        name="least-squares-2d",
        label="Least squares, 2-D",
        family=Family.DESIGN_2D,
        summary="The least error energy over regions of the frequency plane.",
        responses=(*BAND_RESPONSES, *CUTOFF_RESPONSES),
        parameter_type=LeastSquares2d,
        design=with_least_size(_design, MAX_SIZE, regions_of, odd_axes),
        size_key="size",
        uses_weights=True,
        convention=MaskConvention.CENTRED,
        is_2d=True,
        regions=regions_of,
    ),
)
