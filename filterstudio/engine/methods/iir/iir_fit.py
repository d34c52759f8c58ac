"""A recursive filter of any shape: minimax to bands or to points, and to a delay."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.messages import of_the_value
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.core.units import counted
from filterstudio.engine.methods.exhibits import Exhibit, Marks
from filterstudio.engine.methods.fir.point_fit import PointFit, read_points
from filterstudio.engine.methods.iir.fit import told
from filterstudio.engine.methods.iir.fit.aims import NEPERS_PER_DB, band_target, point_target
from filterstudio.engine.methods.iir.fit.errors import Fit
from filterstudio.engine.methods.iir.fit.proof import proof_of
from filterstudio.engine.methods.iir.fit.search import ALLOWED_WORK, MOST_ORDER, MOST_ORDER_WITH_DELAY, Search
from filterstudio.engine.methods.iir.fit.target import LARGEST_RADIUS, DelayAim, Target
from filterstudio.engine.methods.iir.fit.work import Work
from filterstudio.engine.methods.iir.parameters import refusing_taps
from filterstudio.engine.methods.method import Family, Method, Outcome
from filterstudio.engine.spec.mask import SLACK, mask_of, reference_gain
from filterstudio.engine.spec.parameters import Kind, MethodSpec, declare, typed_spec
from filterstudio.engine.spec.requirements import MaskConvention, Response

_LABEL = "Fit to any shape"
_USUAL_TOLERANCE_DB, _USUAL_TOLERANCE = 0.5, 0.01  # the second is a share of the highest gain
_USUAL_RISE_DB = 3.0  # past the last point, a rising curve needs room to level off
_USUAL_DEVIATION = 0.5  # samples
_FINEST_TOLERANCE = 1e-8
_DEEPEST_DB = 200.0


def _has_points(spec: "MethodSpec[IirFit]") -> bool:
    return bool(spec.parameters.points)


@dataclass(frozen=True)
class IirFit:
    order: int | None = declare(
        "Order", Kind.INTEGER, "The number of poles.", minimum=1, maximum=MOST_ORDER,
        when_absent="least that meets",
    )  # fmt: skip
    numerator_order: int | None = declare(
        "Zeros", Kind.INTEGER, "The numerator's order. More zeros than poles help to flatten a delay.",
        minimum=0, maximum=MOST_ORDER, when_absent="as many as poles",
    )  # fmt: skip
    max_pole_radius: float | None = declare(
        "Pole radius", Kind.NUMBER, "No pole lies further out. A smaller radius rings for less time.",
        minimum=0.01, maximum=LARGEST_RADIUS, when_absent="any below 1",
    )  # fmt: skip
    outside_rise_db: float | None = declare(
        "Rise outside", Kind.NUMBER,
        "How far the gain outside the bands or the points may rise above the highest within them.",
        unit="dB", minimum=0, maximum=100, when_absent="0 for bands, 3 for points",
    )  # fmt: skip
    points: tuple[tuple[float, ...], ...] = declare(
        "Points", Kind.POINTS,
        "One a line: frequency, gain and, if you like, weight. With points, bands only judge the filter.",
        from_file=True, when_absent="fit the bands", default=(),
    )  # fmt: skip
    points_unit: str = declare(
        "Gains are", Kind.CHOICE, "The unit of the points' gains, and of the error that is made least.",
        choices=(("linear", "Linear"), ("db", "In dB")), applies=_has_points,
    )  # fmt: skip
    points_tolerance: float | None = declare(
        "Within", Kind.NUMBER, "How near to the points the least order must come, in their unit.",
        minimum=1e-30, maximum=1e30, when_absent="0.5 dB, or 1%",
        applies=lambda spec: _has_points(spec) and spec.parameters.order is None,
    )  # fmt: skip


def _design(spec: MethodSpec[IirFit], progress: Progress) -> Outcome:
    work = Work(progress, ALLOWED_WORK)
    return _to_points(spec, work) if _has_points(spec) else _to_bands(spec, work)


def _to_bands(spec: MethodSpec[IirFit], work: Work) -> Outcome:
    scale = reference_gain(spec)
    if spec.parameters.order is None and not spec.has_tolerances:
        raise SpecError("order", of_the_value("is missing; give it, or give the bands tolerances."))
    mask = mask_of(spec)
    for index, band in enumerate(mask):
        if index and band.low == mask[index - 1].high and band.passes != mask[index - 1].passes:
            step = abs(band.gain[0] - mask[index - 1].gain[1])
            if step > (band.deviation or 0.0) + (mask[index - 1].deviation or 0.0):
                raise SpecError(
                    f"bands[{index}].edges",
                    of_the_value("touches the band before it; leave a transition between."),
                )
        if band.deviation is not None and band.deviation < _FINEST_TOLERANCE * scale:
            raise SpecError(f"bands[{index}]", "an IIR fit's tolerance is at least 1e-8 (160 dB); loosen it.")
        if band.deviation is not None and band.passes and band.deviation >= max(band.gain):
            raise SpecError(f"bands[{index}]", "the tolerance is as large as the gain; tighten it.")
        if band.high - band.low < 1e-9:
            raise SpecError(f"bands[{index}].edges", "the band is too narrow to fit at this rate; widen it.")
    target = band_target(spec, spec.parameters.outside_rise_db or 0.0)
    target, fit = _fitted(spec, target, MOST_ORDER, work)
    proof = told.in_units(proof_of(target, fit, work), spec, 1.0)
    facts = [told.optimal_fact(proof)]
    if spec.has_tolerances:
        facts.append(("Largest error", f"{fit.error:.4g} of the tolerance"))
    return dataclasses.replace(_outcome(spec, fit, scale, work, facts), optimality=proof)


def _to_points(spec: MethodSpec[IirFit], work: Work) -> Outcome:
    given = spec.parameters
    omega, gain, weights = read_points(typed_spec(PointFit, spec, vars(given)))
    used = weights > 1e-9 * weights.max()
    omega, gain, weights = omega[used], gain[used], weights[used] / weights.max()
    count, in_db, scale = len(np.unique(omega)), given.points_unit == "db", float(gain.max())
    for key, order in (("order", given.order), ("numerator_order", given.numerator_order)):
        if order and order > 2 * count:
            raise SpecError(
                key, f"{order} makes more sections than there are points ({count}); lower it or add points."
            )
    tolerance = given.points_tolerance or (_USUAL_TOLERANCE_DB if in_db else _USUAL_TOLERANCE * scale)
    width = tolerance * NEPERS_PER_DB if in_db else tolerance / scale
    if width < _FINEST_TOLERANCE:
        raise SpecError("points_tolerance", "an IIR fit's tolerance is at least 1e-8 of the gain; loosen it.")
    levels = gain / scale
    if in_db:
        levels = np.log(np.maximum(levels, 10 ** (-_DEEPEST_DB / 20)))
    rise_db = _USUAL_RISE_DB if given.outside_rise_db is None else given.outside_rise_db
    target = point_target(omega, levels, width / weights, rise_db, in_nepers=in_db)
    target, fit = _fitted(spec, target, min(MOST_ORDER, 2 * count), work)
    proof = told.in_units(proof_of(target, fit, work), spec, tolerance)
    reached = np.maximum(np.abs(fit.filter.as_roots().response(omega)), 1e-300)
    error = (np.log(reached) - levels) / NEPERS_PER_DB if in_db else (reached - levels) * scale
    largest = f"{np.abs(error).max():.4g}{' dB' if in_db else ''}, at {counted(len(omega), 'point')}"
    title = ("Error" if weights.min() == 1 else "Weighted error") + (" (dB)" if in_db else "")
    exhibits: tuple[Exhibit, ...] = (
        Marks(omega, gain, np.zeros(len(omega), bool)),
        told.error_exhibit(omega, error * weights, title, proof, spec),
    )
    outcome = _outcome(spec, fit, scale, work, [told.optimal_fact(proof), ("Largest error", largest)])
    return dataclasses.replace(outcome, optimality=proof, exhibits=exhibits)


def _fitted(spec: MethodSpec[IirFit], target: Target, most: int, work: Work) -> tuple[Target, Fit]:
    order, zeros = spec.parameters.order, spec.parameters.numerator_order
    if spec.delay_bands:
        most = min(most, MOST_ORDER_WITH_DELAY)
        if order and order > MOST_ORDER_WITH_DELAY:
            raise SpecError("order", f"with delay bands the limit is {MOST_ORDER_WITH_DELAY}; lower it.")
    delays = _delay_aims(spec, order or most, (order or most) if zeros is None else zeros)
    radius = spec.parameters.max_pole_radius or LARGEST_RADIUS
    target = dataclasses.replace(target, delays=delays, radius=radius)
    search = Search(target, lambda poles: poles if zeros is None else zeros, work)
    return target, search.at(order) if order else search.least(most)


def _delay_aims(spec: MethodSpec[IirFit], poles: int, zeros: int) -> tuple[DelayAim, ...]:
    loosest = max((band.deviation for band in spec.delay_bands if band.deviation), default=_USUAL_DEVIATION)
    aims = []
    for index, band in enumerate(spec.delay_bands):
        low, high = map(spec.omega, band.edges)
        # Each root gives half a sample everywhere, and at most a quarter of a turn of phase besides.
        middle, reach = (zeros - poles) / 2, (zeros + poles) * math.pi / 2 / (high - low)
        if band.delay is not None and abs(band.delay - middle) - (band.deviation or 0.0) > reach:
            raise SpecError(
                f"delay_bands[{index}].delay",
                f"{poles} poles and {zeros} zeros can only delay this band by {middle - reach:.4g} to "
                f"{middle + reach:.4g} samples, not {band.delay:g}; change the delay or the orders.",
            )
        aims.append(DelayAim(low, high, band.delay, band.deviation or loosest))
    return tuple(aims)


def _outcome(
    spec: MethodSpec[IirFit], fit: Fit, scale: float, work: Work, facts: list[tuple[str, str]]
) -> Outcome:
    filter = dataclasses.replace(fit.filter, log_gain=fit.filter.log_gain + math.log(scale))
    facts.append(("Poles and zeros", f"{len(filter.poles)} and {len(filter.zeros)}"))
    warnings = []
    if spec.parameters.order is None and fit.error > 1 + SLACK:
        warnings.append(
            "No order was found that meets the tolerances, so this is the best fit that was. "
            "Loosen them, or give `order` yourself."
        )
    elif work.is_over:
        warnings.append("The fit stopped at its limit of work, so a better filter may exist.")
    return Outcome(told.sections_of(filter.as_roots()), tuple(facts), tuple(warnings))


METHODS = (
    Method(
        name="iir-fit",
        label=_LABEL,
        family=Family.IIR,
        summary="Minimax to any bands, to points or to a drawn curve, and to a delay. Always stable.",
        responses=(Response.BANDS,),
        parameter_type=IirFit,
        design=_design,
        fits_points=True,
        is_worth_comparing=lambda spec: spec.shape is None or spec.has_delay_limits,  # or it is elliptic
        uses_weights=True,
        convention=MaskConvention.BELOW,
        translate=refusing_taps(_LABEL),
    ),
)
