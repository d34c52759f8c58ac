"""Equiripple (Parks-McClellan): the least possible largest weighted error."""

import dataclasses
import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from filterstudio.engine.analysis.check import check
from filterstudio.engine.analysis.report import OPTIMAL, Optimality
from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.messages import of_the_bands
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.taps import Taps
from filterstudio.engine.methods.exhibits import ErrorCurve, Iterations
from filterstudio.engine.methods.fir.any_phase import complex_fit
from filterstudio.engine.methods.fir.any_phase.minimum_phase import minimum_phase
from filterstudio.engine.methods.fir.ideal import band_pieces
from filterstudio.engine.methods.fir.least_length import MEETS, least_steady_length, lengths_of, refuse_length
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
    cap_transitions,
    declare_delay,
    fir_method,
)
from filterstudio.engine.methods.fir.remez.exchange import Iteration, Stop
from filterstudio.engine.methods.fir.remez.half_band import HalfBand
from filterstudio.engine.methods.fir.remez.optimum import Solution, Solver
from filterstudio.engine.methods.fir.remez.problem import Problem, Zone
from filterstudio.engine.methods.fir.transitions import estimate_length, require_gaps, transitions_of
from filterstudio.engine.methods.fir.weights import band_weights
from filterstudio.engine.methods.method import Outcome
from filterstudio.engine.spec.mask import gain_ceiling, mask_of
from filterstudio.engine.spec.parameters import (
    Kind,
    MethodSpec,
    declare,
)
from filterstudio.engine.spec.requirements import BAND_RESPONSES, Band, Response

MAX_TAPS = 131_073
_FLOOR = 1e-10  # below this error any filter is as good as the optimum
_ROUNDING = 2e-14
_MOST_UNSTEADY = 64
_RESERVE_SECONDS = 3.0


def _has_a_choice_of_phase(spec: "MethodSpec[Equiripple]") -> bool:
    given = spec.parameters
    return spec.response is Response.BANDS and (given.delay is None or given.phase == "minimum")


@dataclass(frozen=True)
class Equiripple(FirParameters):
    taps: int | None = declare_taps(MAX_TAPS)
    phase: str = declare(
        "Phase", Kind.CHOICE, "Minimum phase needs fewer taps and has the least delay, which is not flat.",
        choices=(("linear", "Linear"), ("minimum", "Minimum")),
        applies=_has_a_choice_of_phase,
    )  # fmt: skip
    delay: float | None = declare_delay(lambda spec: spec.parameters.phase != "minimum")
    stopband_slope: str = declare(
        "Stopband", Kind.CHOICE,
        "Ripple that falls with frequency lets less alias when decimating, and costs a few taps.",
        choices=(("flat", "Flat"), ("1/f", "Falling as 1/f")), applies=is_symmetric,
    )  # fmt: skip
    nyquist: int | None = declare(
        "Zero taps", Kind.INTEGER,
        "2 makes a half-band filter: every other tap is exactly zero, which halves the arithmetic.",
        minimum=2, when_absent="none (2: every 2nd)",
        applies=lambda spec: is_symmetric(spec) and spec.response is Response.BANDS,
    )  # fmt: skip
    cap_transitions: bool = cap_transitions()
    is_minimax = True

    @property
    def gives_up_symmetry(self) -> bool:
        return self.phase == "minimum" or self.delay is not None

    @property
    def needs_centre_tap(self) -> bool:
        return bool(self.nyquist)

    @property
    def treats_both_halves_alike(self) -> bool:
        return self.stopband_slope == "flat"


def length_formula(tighter: float, looser: float, width: float) -> float:
    """Herrmann's estimate for a low-pass, and Kaiser's beyond the range that it was fitted on."""
    a, b = math.log10(looser), math.log10(tighter)
    cycles = (0.005309 * a**2 + 0.07114 * a - 0.4761) * b - (0.00266 * a**2 + 0.5941 * a + 0.4278)
    return 2 * math.pi * max(cycles if a > -4 else (-10 * (a + b) - 13) / 14.6, 0.25) / width + 1


class _Designer:
    def __init__(self, spec: MethodSpec[Equiripple], progress: Progress) -> None:
        self._spec, self._progress = spec, progress
        self._mask = mask_of(spec)
        self._zones = []
        self._met_rounding = False
        falling = False
        for piece, limits, weight in zip(
            band_pieces(spec), self._mask, band_weights(spec, squared=False), strict=True
        ):
            if falling and not limits.passes:
                self._zones.append(Zone(piece, weight / limits.low, power=1))
            else:
                self._zones.append(Zone(piece, weight, power=-1 if limits.relative else 0))
            falling |= limits.passes and spec.parameters.stopband_slope == "1/f"
        self._allowed = [
            z.weight * b.deviation * (b.low if z.power > 0 else 1)
            for z, b in zip(self._zones, self._mask, strict=True)
            if b.deviation
        ]

    def design(self) -> Outcome:
        return self._at_length(self._spec.parameters.taps or self._least_length())

    def _at_length(self, length: int) -> Outcome:
        layout = checked_layout(self._spec, length)
        solution, half_band = self._solve(layout, Stop(decisive=min(self._allowed, default=0.0) * MEETS))
        fit = solution.fit
        if fit.upper == math.inf:
            raise SpecError(
                "bands",
                of_the_bands("are too narrow for double precision to tell their edges apart; widen them."),
            )
        extremals = half_band.unfold(fit.extremals, fit.extremals)[0] if half_band else fit.extremals
        wanted = half_band.inner(length).layout if half_band else layout
        lower = fit.lower if fit.problem.layout == wanted else 0.0
        frequencies = extremals * (self._spec.nyquist / math.pi)
        proof = Optimality(lower, fit.upper, tuple(frequencies.tolist()), len(fit.history))
        facts, warnings = _describe(solution, proof)
        if half_band and not half_band.is_exact:
            warnings.append(
                "A half-band filter has mirrored bands with equal ripple, so the stricter edge and weight "
                "were used for both."
            )
        shown = Iterations(len(fit.history), partial(_curve, fit.history, half_band))
        return Outcome(
            self._taps(layout, solution, half_band),
            tuple(facts),
            tuple(warnings),
            proof,
            (shown,),
        )

    def _solve(self, layout: Layout, stop: Stop) -> tuple[Solution, HalfBand | None]:
        require_gaps(transitions_of([zone.piece for zone in self._zones], layout))
        problem = Problem([zone for zone in self._zones if not _is_forced(zone, layout)], layout)
        capped = self._spec.parameters.cap_transitions
        half_band: HalfBand | None
        if spacing := self._spec.parameters.nyquist:
            half_band = HalfBand.required_of(problem, spacing)
        else:
            found = None if capped or layout.length < 3 else HalfBand.of(problem)
            half_band = found if found and found.is_exact else None
        scale = problem.scale
        floor = max(min([_FLOOR * min(scale, 1), *self._allowed]), _ROUNDING * scale)
        solver = Solver(floor, gain_ceiling(self._mask), self._progress, stop)
        if half_band:
            return solver.solve(half_band.inner(layout.length), capped=False), half_band
        return solver.solve(problem, capped=capped), None

    def _taps(self, layout: Layout, solution: Solution, half_band: HalfBand | None) -> Taps:
        half = half_band.half_taps(solution.fit.half) if half_band else solution.fit.half
        half = np.pad(half, (0, len(layout.offsets) - len(half)))
        return Taps(layout.mirrored(with_exact_zeros(self._spec, layout, half)))

    def _least_length(self) -> int:
        estimate = estimate_length(self._spec, length_formula)
        if estimate > 1.12 * MAX_TAPS:
            refuse_length(estimate, MAX_TAPS)
        found = least_steady_length(self._spec, self._excess, estimate, MAX_TAPS, self._progress)
        return self._despite_rounding(found) if self._met_rounding else found

    def _despite_rounding(self, found: int) -> int:
        """Where doubles cannot hold the optimum, the error no longer falls steadily with the length."""
        meeting: list[int] = []
        for parity in usable_parities(self._spec):
            for length in lengths_of((parity,), is_odd(self._spec), found + 4)[::-1][:_MOST_UNSTEADY]:
                if not self._progress.has_time_for(_RESERVE_SECONDS):
                    return min(meeting, default=found)
                outcome = self._at_length(length)
                if check(outcome.filter, self._spec, self._progress).meets_spec:
                    meeting.append(length)
                elif outcome.optimality and outcome.optimality.lower_bound > max(self._allowed) * MEETS:
                    break
        return min(meeting, default=found)

    def _excess(self, length: int) -> float:
        """The error over the tolerance, found only as exactly as it takes to tell whether it passes 1."""
        if self._spec.parameters.nyquist and length < 3:
            return math.inf
        layout = checked_layout(self._spec, length)
        stop = Stop(decisive=min(self._allowed) * MEETS)
        # Only then does the weighted error alone say whether every band is met.
        is_level = len(self._allowed) == len(self._zones) and max(self._allowed) < stop.decisive
        if is_level and not self._spec.parameters.nyquist and all(zone.power <= 0 for zone in self._zones):
            stop = Stop(0.999 * min(self._allowed), stop.decisive, stop.decisive)
        solution, half_band = self._solve(layout, stop)
        if solution.fit.lower > stop.hopeless:
            return solution.fit.lower / min(self._allowed)
        is_wild = np.abs(solution.fit.half).max() > 1e6 * gain_ceiling(self._mask)
        self._met_rounding |= bool(is_wild or (solution.tamed and not solution.below_floor))
        return check(self._taps(layout, solution, half_band), self._spec, self._progress).excess


def _is_forced(zone: Zone, layout: Layout) -> bool:
    """Whether it is a single frequency at which every filter of this type is zero."""
    return zone.piece.is_point and math.pi * zone.piece.low in layout.forced_zeros


def _describe(solution: Solution, proof: Optimality) -> tuple[list[tuple[str, str]], list[str]]:
    facts, warnings = [("Weighted error", f"{proof.upper_bound:.6g}")], []
    if solution.below_floor:
        facts.append((OPTIMAL, "As far as rounding can tell"))
    elif proof.proven:
        gap = proof.upper_bound / proof.lower_bound - 1
        facts.append((OPTIMAL, f"Proven to {max(100 * gap, 1e-4):.1g}%"))
    else:
        facts.append((OPTIMAL, "Not proven"))
        cause = (
            "its gain between the bands is too large for double precision, so this filter's was held down"
            if solution.tamed
            else "rounding stopped the exchange; make the transitions more alike in width, or use fewer taps"
        )
        warnings.append(
            f"Not proven optimal: the weighted error is {proof.upper_bound:.4g}, and the optimum's may be as "
            f"low as {proof.lower_bound:.4g}, but {cause}."
        )
    facts.append(("Lower bound", f"{proof.lower_bound:.6g}"))
    facts.append(
        ("Extremal points", f"{len(proof.extremal_frequencies):,}, in {proof.iterations} iterations")
    )
    return facts, warnings


def _curve(history: tuple[Iteration, ...], half_band: HalfBand | None, index: int) -> ErrorCurve:
    iteration = history[index]
    found, reference = iteration.survey, iteration.reference
    is_band = iteration.problem.is_band
    omega: Floats = found.samples.omega
    error = np.where(is_band[found.samples.zone], found.sampled, np.nan)
    points = reference.omega, np.where(is_band[reference.zone], iteration.signs * iteration.level, np.nan)
    breaks = np.append(np.flatnonzero(np.diff(found.samples.zone)) + 1, len(omega))
    line = np.insert(omega, breaks, omega[breaks - 1]), np.insert(error, breaks, np.nan)
    if half_band:
        line, points = half_band.unfold(*line), half_band.unfold(*points)
    return ErrorCurve(*line, *points, iteration.level, found.largest)


def _design(spec: MethodSpec[Equiripple], progress: Progress) -> Outcome:
    given = spec.parameters
    _check_single_frequencies(spec)
    if is_symmetric(spec):
        return _Designer(spec, progress).design()
    if given.phase != "minimum":
        return complex_fit.by_minimax(spec, given.taps, given.delay, given.cap_transitions, progress)
    if spec.has_negative_bands:
        raise SpecError("phase", "minimum phase is for real taps; give a short `delay` instead.")

    def linear(taps: int | None) -> Outcome:
        bands = tuple(map(_with_a_margin, spec.bands))
        plain = dataclasses.replace(spec, bands=bands, delay_bands=()).with_parameters(
            phase="linear", taps=taps
        )
        return _Designer(plain, progress).design()

    return minimum_phase(spec, given.taps, given.cap_transitions, linear, progress)


def _check_single_frequencies(spec: MethodSpec[Equiripple]) -> None:
    points = [index for index, piece in enumerate(band_pieces(spec)) if piece.is_point]
    if len(points) == len(spec.bands):
        raise SpecError("bands", of_the_bands("are all single frequencies; give one of them some width."))
    if points and not is_symmetric(spec):
        raise SpecError(
            f"bands[{points[0]}].edges",
            "a band of a single frequency needs linear phase and real taps; give it some width.",
        )


def _with_a_margin(band: Band) -> Band:
    """For what reflecting the zeros adds."""
    if (key := band.tolerance_key) is None:
        return band
    value = getattr(band, key)
    return band.with_tolerance(key, value + 0.09 if key == "attenuation_db" else 0.99 * value)


METHODS = (
    fir_method(
        "equiripple",
        "Equiripple",
        "Parks-McClellan: the shortest linear-phase filter for given tolerances, with proof.",
        Equiripple,
        _design,
        responses=BAND_RESPONSES,
        uses_weights=True,
        signed_bands=True,
        point_bands=True,
    ),
)
