"""Least squares: the least weighted error energy over the bands, whatever happens between them."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from filterstudio.engine.analysis.check import check
from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.taps import Taps
from filterstudio.engine.methods.fir.amplitude import Amplitude
from filterstudio.engine.methods.fir.any_phase import complex_fit
from filterstudio.engine.methods.fir.ideal import Piece, band_pieces, ideal_half, whole_axis
from filterstudio.engine.methods.fir.least_length import LengthSearch, lengths_of, refuse_length
from filterstudio.engine.methods.fir.linear_phase import (
    FirParameters,
    Layout,
    checked_layout,
    declare_taps,
    is_odd,
    is_symmetric,
    usable_parities,
    with_exact_zeros,
)
from filterstudio.engine.methods.fir.parameters import (
    MAX_FITTED_TAPS,
    cap_transitions,
    declare_delay,
    fir_method,
)
from filterstudio.engine.methods.fir.squares.constraints import ExactConditions, TooShort, constraints_of
from filterstudio.engine.methods.fir.squares.equations import NormalEquations
from filterstudio.engine.methods.fir.squares.solution import Gaps, solve
from filterstudio.engine.methods.fir.transitions import estimate_length, narrowest, transitions_of
from filterstudio.engine.methods.fir.weights import band_weights
from filterstudio.engine.methods.fir.windows import kaiser
from filterstudio.engine.methods.method import Outcome
from filterstudio.engine.spec.mask import gain_ceiling, mask_of
from filterstudio.engine.spec.parameters import (
    FlatPoint,
    Kind,
    MethodSpec,
    declare,
)


@dataclass(frozen=True)
class LeastSquares(FirParameters):
    taps: int | None = declare_taps(MAX_FITTED_TAPS)
    delay: float | None = declare_delay()
    flat: tuple[FlatPoint, ...] = declare(
        "Flat at", Kind.FLAT_POINTS,
        "Frequencies with exactly their band's gain, each with how many derivatives vanish there. "
        "Flatness at one place costs ripple elsewhere.",
        when_absent="such as 0: 4; 1k: 2", default=(), applies=is_symmetric,
    )  # fmt: skip
    nulls: tuple[float, ...] = declare(
        "Nulls", Kind.FREQUENCIES, "Frequencies with a gain of exactly zero, parted by semicolons.",
        when_absent="none", default=(), applies=is_symmetric,
    )  # fmt: skip
    nyquist: int | None = declare(
        "Zero taps", Kind.INTEGER,
        "A number M makes a Nyquist filter: the centre tap is 1/M and every Mth tap from it exactly zero, "
        "so interpolating by M keeps the samples.",
        minimum=2, maximum=MAX_FITTED_TAPS, when_absent="none (M: every Mth)",
        applies=lambda spec: is_symmetric(spec) and not spec.response.is_quadrature,
    )  # fmt: skip
    cap_transitions: bool = cap_transitions()

    @property
    def gives_up_symmetry(self) -> bool:
        return self.delay is not None

    @property
    def needs_centre_tap(self) -> bool:
        return bool(self.nyquist)

    @property
    def treats_both_halves_alike(self) -> bool:
        return not self.flat and not self.nulls

    @property
    def exact(self) -> ExactConditions:
        return ExactConditions(self.flat, self.nulls, self.nyquist)


def _design(spec: MethodSpec[LeastSquares], progress: Progress) -> Outcome:
    if not is_symmetric(spec):
        given = spec.parameters
        return complex_fit.by_least_squares(spec, given.taps, given.delay, given.cap_transitions, progress)
    return _at_length(spec, spec.parameters.taps or _least_length(spec, progress), progress)


def _at_length(spec: MethodSpec[LeastSquares], length: int, progress: Progress) -> Outcome:
    layout, bands = checked_layout(spec, length), band_pieces(spec)
    spans = math.pi * np.array(
        [0.0, *(edge for band in bands for edge in (band.low, band.high)), 1.0]
    ).reshape(-1, 2)
    ceiling = gain_ceiling(mask_of(spec))
    gaps = Gaps(spans[spans[:, 1] > spans[:, 0]], ceiling, spec.parameters.cap_transitions)
    beta = kaiser.beta_for(length, narrowest(transitions_of(bands, layout)))
    guess = ideal_half(whole_axis(bands), layout) * kaiser.half_windows(layout, np.array([beta]))[0]
    weights = band_weights(spec, squared=True)
    equations = NormalEquations.of_bands(layout, bands, weights)
    constraints = constraints_of(spec.parameters.exact, spec, layout)
    solution = solve(equations, constraints, guess, gaps, progress)
    half, facts = solution.half, []
    if solution.singular and not gaps.is_cap:
        # Below about 1e-10 the equations' own rounding outweighs what they could add to the guess.
        half = min(half, constraints.project(guess), key=partial(_squared_error, layout, bands, weights))
    if solution.singular:
        facts.append(("Normal equations", "Singular; regularised"))
    if solution.held_down:
        facts.append(("Between the bands", "Gain held down"))
    return Outcome(Taps(layout.mirrored(with_exact_zeros(spec, layout, half))), tuple(facts))


def _squared_error(layout: Layout, bands: list[Piece], weights: list[float], half: Floats) -> float:
    amplitude, total = Amplitude(layout, half), 0.0
    for band, weight in zip(bands, weights, strict=True):
        places = np.linspace(band.low, band.high, 33 + int(2 * layout.length * (band.high - band.low)))
        total += weight * float(np.trapezoid((amplitude(math.pi * places) - band.along(places)) ** 2, places))
    return total


def length_formula(tighter: float, looser: float, width: float) -> float:
    """Fitted to least-squares low-passes, whose error is largest at the band edges."""
    return max(-10 * math.log10(tighter * looser) - 4, 4) / (2.2 * width) + 1


def _least_length(spec: MethodSpec[LeastSquares], progress: Progress) -> int:
    estimate = max(estimate_length(spec, length_formula, corner_cost=2.3), 2 * spec.parameters.exact.count)
    if estimate > 1.03 * MAX_FITTED_TAPS:
        refuse_length(estimate, MAX_FITTED_TAPS)
    longest = min(MAX_FITTED_TAPS, max(16 * estimate, 2048))

    def excess(length: int) -> float:
        try:
            return check(_at_length(spec, length, progress).filter, spec, progress).excess
        except TooShort:
            if length >= longest - 1:
                raise
            return math.inf

    search = LengthSearch(spec, excess, progress)
    lengths = lengths_of(usable_parities(spec), is_odd(spec), longest)
    found = search.first(lengths, estimate)
    if found is None:
        search.give_up(MAX_FITTED_TAPS)
    return search.looking_back(lengths, found, 32 if found < 2048 else 2)


METHODS = (
    fir_method(
        "least-squares",
        "Least squares",
        "The least error energy. It can also be exact at chosen frequencies.",
        LeastSquares,
        _design,
        uses_weights=True,
        signed_bands=True,
    ),
)
