"""A standard weighting or emphasis curve, fitted at the rate in use."""

import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.messages import of_the_value
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.methods.exhibits import Marks
from filterstudio.engine.methods.iir.curves import CURVES, Curve
from filterstudio.engine.methods.iir.fit import told
from filterstudio.engine.methods.iir.fit.aims import NEPERS_PER_DB, curve_target
from filterstudio.engine.methods.iir.fit.proof import proof_of
from filterstudio.engine.methods.iir.fit.search import ALLOWED_WORK, Search
from filterstudio.engine.methods.iir.fit.target import Corridor, Target
from filterstudio.engine.methods.iir.fit.work import Work
from filterstudio.engine.methods.iir.parameters import refusing_taps
from filterstudio.engine.methods.method import Family, Method, Outcome
from filterstudio.engine.spec.parameters import Kind, MethodSpec, declare
from filterstudio.engine.spec.requirements import MaskConvention, Response

_LABEL = "Weighting or emphasis"
_TOLERANCE_DB = 0.05
_MOST_ORDER = 16
_LOWEST_HZ, _HIGHEST_HZ, _CD_RATE = 20.0, 20_000.0, 44_100
_RATES = (100, 3_072_000)
# Outside the range the gain may pass the curve by so much, and need not follow it further down than so.
_RISE_DB, _FALL_DB = 2.5, 24.0


@dataclass(frozen=True)
class Weighting:
    curve: str = declare(
        "Curve", Kind.CHOICE, "Each has 0 dB at 1 kHz, but for K.",
        choices=tuple((name, curve.label) for name, curve in CURVES.items()),
    )  # fmt: skip
    order: int | None = declare(
        "Order", Kind.INTEGER, "The number of poles. More follow the curve more closely.", minimum=1,
        maximum=_MOST_ORDER, when_absent=f"least within {_TOLERANCE_DB} dB",
    )  # fmt: skip


def _design(spec: MethodSpec[Weighting], progress: Progress) -> Outcome:
    if spec.fs is None:
        raise SpecError("fs", of_the_value("is missing; a weighting curve is in Hz, so give a sample rate."))
    if not _RATES[0] <= spec.fs <= _RATES[1]:
        raise SpecError("fs", f"a weighting curve needs a rate from {_RATES[0]} to {_RATES[1]:,} Hz.")
    curve, order = CURVES[spec.parameters.curve], spec.parameters.order
    top = _HIGHEST_HZ if spec.fs >= _CD_RATE else 0.45 * spec.fs
    # The zeros at DC are kept as they are, so that an offset in the signal adds nothing to its level.
    kept = min(curve.zeros_at_dc, order or _MOST_ORDER)
    target, work = _target(spec, curve, kept, top), Work(progress, ALLOWED_WORK)
    search = Search(target, lambda poles: max(poles - kept, 0), work)
    fit = search.at(order) if order else search.least(_MOST_ORDER, max(kept, 1))
    filter = told.sections_of(fit.filter.as_roots(np.ones(kept, complex)))
    proof = told.in_units(proof_of(target, fit, work), spec, _TOLERANCE_DB)

    omega = target.fine[target.corridor(target.fine).fitted]
    wanted = curve.log_gain(omega / math.pi * spec.nyquist)
    error = (np.log(np.abs(filter.response(omega))) - wanted) / NEPERS_PER_DB
    largest, span = float(np.abs(error).max()), " to ".join(map(spec.name_frequency, (_LOWEST_HZ, top)))
    facts = (told.optimal_fact(proof), ("Largest error", f"{largest:.3g} dB, from {span}"))
    missed = f"No order up to {_MOST_ORDER} was found within {_TOLERANCE_DB} dB; this is the nearest fit."
    thirds = 1000 * 10 ** (np.arange(-17, 14) / 10)
    thirds = thirds[thirds <= top]
    marks = Marks(
        math.pi * thirds / spec.nyquist, np.exp(curve.log_gain(thirds)), np.zeros(len(thirds), bool)
    )
    return Outcome(
        filter,
        facts,
        (missed,) if order is None and largest > _TOLERANCE_DB else (),
        proof,
        (marks, told.error_exhibit(omega, error, "Error (dB)", proof, spec)),
    )


def _target(spec: MethodSpec[Weighting], curve: Curve, kept: int, top: float) -> Target:
    """What is left of the curve when the zeros that are kept have been divided out."""
    low, high = spec.omega(_LOWEST_HZ), spec.omega(top)
    at_the_ends = curve.log_gain(np.array([_LOWEST_HZ, top]))

    def corridor(omega: Floats) -> Corridor:
        clear = np.maximum(omega, low / 1000)
        inside, level = (omega >= low) & (omega <= high), curve.log_gain(clear / math.pi * spec.nyquist)
        if kept < curve.zeros_at_dc:
            level = np.where(omega < low, at_the_ends[0], level)
        level = np.where(omega > high, np.maximum(level, at_the_ends[1] - _FALL_DB * NEPERS_PER_DB), level)
        level -= kept * np.log(2 * np.sin(clear / 2))
        ceiling = np.where(inside, level, level + _RISE_DB * NEPERS_PER_DB)
        width = np.full(len(omega), _TOLERANCE_DB * NEPERS_PER_DB)
        return Corridor(omega, np.where(inside, level, -np.inf), ceiling, width, inside, is_logarithmic=True)

    return curve_target(corridor, low, high, np.empty(0))


METHODS = (
    Method(
        name="weighting",
        label=_LABEL,
        family=Family.EQUALISER,
        summary="A, C, K, ITU-R 468, RIAA or FM emphasis, fitted to its standard at this rate.",
        responses=(Response.BANDS,),
        parameter_type=Weighting,
        design=_design,
        fits_bands=False,
        keeps_bands=False,
        convention=MaskConvention.BELOW,
        suits_any_rate=True,
        title=lambda spec: CURVES[spec.parameters.curve].label,
        translate=refusing_taps(_LABEL),
    ),
)
