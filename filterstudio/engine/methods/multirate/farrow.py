"""The Farrow stage: as a method that holds its polynomials, and the fit that finds the fewest of them."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.farrow import Farrow, moments
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.multirate import Multirate, RateStep
from filterstudio.engine.filters.taps import Taps
from filterstudio.engine.methods.method import Family, Outcome
from filterstudio.engine.methods.multirate.low_pass import LowPass
from filterstudio.engine.methods.multirate.rates import declare_output_rate, ratio_of, required_ratio
from filterstudio.engine.methods.special.common import special
from filterstudio.engine.spec.parameters import Kind, MethodSpec, declare

MOST_PIECES, MOST_POWERS = 64, 12
_MOST_LISTED_PHASES = 64
_IMAGES, _POINTS = 12, 48
_CUBIC_LAGRANGE = np.array([[0, -1, 0, 1], [0, 6, 3, -3], [6, -3, -6, 3], [0, -2, 3, -1]]) / 6


@dataclass(frozen=True)
class Keys:
    fs_out: float = declare_output_rate(lambda spec: spec.fs and float(f"{0.999 * spec.fs:.6g}"))
    polynomials: tuple[tuple[float, ...], ...] | None = declare(
        "Polynomials", Kind.MATRIX,
        "A row for each tap, newest first, and a column for each power of the time since the newest sample.",
        when_absent="cubic Lagrange",
    )  # fmt: skip


def _make(spec: MethodSpec[Keys]) -> Outcome:
    ratio, given = required_ratio(spec), spec.parameters.polynomials
    matrix = _CUBIC_LAGRANGE if given is None else np.array(given, float)
    if len(matrix) > MOST_PIECES or matrix.shape[1] > MOST_POWERS:
        raise SpecError("polynomials", f"may have up to {MOST_PIECES} rows and {MOST_POWERS} columns.")
    if not 1e-30 < np.abs(matrix).max() < 1e30:
        raise SpecError("polynomials", "their largest number must lie between 1e-30 and 1e30; scale them.")
    if ratio == 1:
        raise SpecError("fs_out", "is the input's rate; give another, or use a fractional delay.")
    farrow = Farrow(matrix, ratio.numerator)
    has_few_phases = ratio.numerator <= _MOST_LISTED_PHASES  # its images then fold onto one another
    kernel: Filter = Taps(farrow.impulse(farrow.order)) if has_few_phases else farrow
    step = RateStep(kernel, ratio.numerator, ratio.denominator)
    return Outcome(Multirate((step,)), multiplies=float(farrow.multiplies(ratio)))


def fewest_polynomials(wanted: LowPass, ratio: Fraction, progress: Progress) -> Floats:
    """For a signal that holds nothing past `wanted.stop_edge`. Its images together stay below the leakage."""
    sizes = [(pieces, powers) for pieces in range(2, 26, 2) for powers in range(2, MOST_POWERS + 1)]
    for pieces, powers in sorted(
        sizes, key=lambda size: size[1] * (size[0] * min(float(ratio), 1) + float(ratio))
    ):
        progress.trying(f"a Farrow stage of {pieces} taps")
        if (matrix := _fitted(wanted, pieces, powers)) is not None:
            return matrix
    raise SpecError("bands", "no Farrow stage reaches these tolerances; loosen them, or round the rate.")


def _fitted(wanted: LowPass, pieces: int, powers: int) -> Floats | None:
    """Least squares, reweighted towards the least worst tone. None if that misses."""
    passing = np.linspace(0, wanted.pass_edge, _POINTS)
    tones = np.linspace(0, wanted.stop_edge, _POINTS)
    images = np.array([side * number for number in range(1, _IMAGES + 1) for side in (1, -1)])
    omega = 2 * np.pi * np.concatenate([passing, np.abs(tones[:, None] + images).ravel()])
    # Legendre polynomials keep the fit well conditioned. Each piece stands for its mirror image too.
    legendre = np.polynomial.Legendre
    to_powers = np.array(
        [
            np.pad(legendre.basis(k, [0, 1]).convert(kind=np.polynomial.Polynomial).coef, (0, powers - 1 - k))
            for k in range(powers)
        ]
    )
    shifts = np.exp(-1j * np.outer(omega, np.arange(pieces // 2)))
    basis = 2 * (shifts[:, :, None] * (moments(omega, powers) @ to_powers.T)[:, None]).real.reshape(
        len(omega), -1
    )
    basis[:_POINTS] /= wanted.ripple
    basis[_POINTS:] /= wanted.leakage
    target, weights = (
        np.pad(np.full(_POINTS, 1 / wanted.ripple), (0, len(omega) - _POINTS)),
        np.ones(2 * _POINTS),
    )
    for _ in range(12):
        rows = np.sqrt(np.concatenate([weights[:_POINTS], np.repeat(weights[_POINTS:], len(images))]))
        solution = np.linalg.lstsq(basis * rows[:, None], target * rows, rcond=None)[0]
        errors = basis @ solution - target
        sizes = np.append(
            np.abs(errors[:_POINTS]), np.linalg.norm(errors[_POINTS:].reshape(_POINTS, -1), axis=1)
        )
        if sizes.max() <= 0.95:
            later = solution.reshape(-1, powers)
            return np.vstack([(later * (-1) ** np.arange(powers))[::-1], later]) @ to_powers
        if math.sqrt(np.average(sizes**2, weights=weights)) > 0.95:  # which is a lower bound
            return None
        weights = weights * sizes / sizes.max() + 1e-9
    return None


METHODS = (
    special(
        "farrow", "Farrow resampler", Family.MULTIRATE,
        "Goes to any rate by polynomials between the samples. The signal must be oversampled.",
        Keys, _make, rate_ratio=ratio_of, holds_its_filter=True,
        title=lambda spec: f"Farrow to {spec.parameters.fs_out:.9g} Hz",
    ),
)  # fmt: skip
