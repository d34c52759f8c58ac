"""A weighted least-squares fit to a list of gains, such as a measured response."""

import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.taps import Taps
from filterstudio.engine.methods.exhibits import Marks
from filterstudio.engine.methods.fir.amplitude import Amplitude
from filterstudio.engine.methods.fir.linear_phase import FirParameters, Layout, checked_layout, declare_taps
from filterstudio.engine.methods.fir.parameters import MAX_FITTED_TAPS, fir_method
from filterstudio.engine.methods.fir.squares.constraints import ExactConditions, constraints_of
from filterstudio.engine.methods.fir.squares.equations import NormalEquations
from filterstudio.engine.methods.fir.squares.solution import Gaps, solve
from filterstudio.engine.methods.fir.windows import kaiser
from filterstudio.engine.methods.method import Outcome
from filterstudio.engine.spec.parameters import (
    Kind,
    MethodSpec,
    always,
    declare,
    needed,
)
from filterstudio.engine.spec.requirements import Response

MAX_POINTS = 100_000
_GUESS_BETA = 6.0


def _starting_points(spec: "MethodSpec[PointFit]") -> tuple[tuple[float, float], ...]:
    outline = [(f, gain) for band in spec.bands for f, gain in zip(band.edges, band.gain, strict=True)]
    outline = outline or [(0.0, 1.0), (spec.nyquist / 4, 1.0), (spec.nyquist, 0.05)]
    in_db = spec.parameters.points_unit == "db"
    return tuple((f, round(20 * math.log10(max(gain, 1e-3)), 2) if in_db else gain) for f, gain in outline)


@dataclass(frozen=True)
class PointFit(FirParameters):
    taps: int = declare_taps(MAX_FITTED_TAPS, always)
    points: tuple[tuple[float, ...], ...] = needed(
        "Points", Kind.POINTS, "One a line: frequency, gain and, if you like, weight.", _starting_points,
        from_file=True,
    )  # fmt: skip
    points_unit: str = declare(
        "Gains are", Kind.CHOICE, "The unit of the points' gains. The fit is to the linear gain.",
        choices=(("linear", "Linear"), ("db", "In dB")),
    )  # fmt: skip


def _design(spec: MethodSpec[PointFit], progress: Progress) -> Outcome:
    omega, gain, weights = read_points(spec)
    layout = checked_layout(spec, spec.parameters.taps)

    gaps = Gaps(np.array([[0, math.pi]]), 1.25 * gain.max(), is_cap=False)
    equations = NormalEquations.of_points(layout, omega, gain, weights)
    solution = solve(
        equations,
        constraints_of(ExactConditions(), spec, layout),
        _guess(layout, omega, gain),
        gaps,
        progress,
    )
    amplitude = Amplitude(layout, solution.half)
    error = amplitude(omega) - gain
    facts = [
        ("RMS error", f"{math.sqrt(weights @ error**2 / weights.sum()):.4g}, at {len(omega):,} points"),
        ("Largest error", f"{np.abs(error).max():.4g}"),
    ]
    if solution.singular:
        facts.append(("Normal equations", "Singular; regularised"))
    warnings = [
        f"A filter of this type is zero at {'Nyquist' if zero else 'DC'}, "
        "so it cannot follow the point there; "
        f"use {'one tap more or fewer' if zero else 'even symmetry'}."
        for zero in layout.forced_zeros
        if np.any(gain[omega == zero] > 1e-3 * gain.max())
    ]
    if (peak := np.abs(amplitude.values).max()) > 2 * gain.max():
        warnings.append(
            f"The gain peaks at {peak:.4g} away from the points; add points there, or use fewer taps."
        )
    marks = Marks(omega, gain, np.zeros(len(omega), bool))
    return Outcome(Taps(layout.mirrored(solution.half)), tuple(facts), tuple(warnings), exhibits=(marks,))


def read_points(spec: MethodSpec[PointFit]) -> tuple[Floats, Floats, Floats]:
    points = spec.parameters.points
    if not 1 <= len(points) <= MAX_POINTS:
        raise SpecError("points", f"there are {len(points):,}; give 1 to {MAX_POINTS:,}.")
    frequency, gain, weights = np.array(sorted((*point, 1.0)[:3] for point in points)).T
    if spec.parameters.points_unit == "db":
        gain = 10 ** (np.minimum(gain, 1000) / 20)
    elif gain.min() < 0:
        raise SpecError(
            "points", f"the gain {gain.min():g} is negative; for decibels set `points_unit` to db."
        )
    if weights.min() < 0 or not 1e-30 <= weights.max() <= 1e30:
        raise SpecError(
            "points", "weights must not be negative, and the largest must lie between 1e-30 and 1e30."
        )
    if not 1e-30 <= gain[weights > 0].max() <= gain.max() <= 1e30:
        raise SpecError("points", "the largest gain must lie between 1e-30 and 1e30.")
    return math.pi * (frequency / spec.nyquist), gain, weights


def _guess(layout: Layout, omega: Floats, gain: Floats) -> Floats:
    """Straight lines between the points, smoothed."""
    points = 8 * layout.length
    samples = np.interp((np.arange(points // 2) + 0.5) * (2 * math.pi / points), omega, gain)
    window = kaiser.half_windows(layout, np.array([_GUESS_BETA]))[0]
    return layout.half_from_samples(samples, points, 0.5) * window


METHODS = (
    fir_method(
        "point-fit",
        "Fit to points",
        "Least squares on your own list of gains, such as a measured response. Bands only judge it.",
        PointFit,
        _design,
        responses=(Response.BANDS,),
        fits_bands=False,
    ),
)
