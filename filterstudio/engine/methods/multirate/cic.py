"""CIC filters, and the short FIR filter that makes up for their droop."""

from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import decibels
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.filters.running_sums import RunningSums
from filterstudio.engine.filters.taps import Taps
from filterstudio.engine.methods.fir.linear_phase import Layout
from filterstudio.engine.methods.method import Family, Outcome
from filterstudio.engine.methods.multirate.minimax import minimax_step
from filterstudio.engine.methods.multirate.plans import MAX_FACTOR
from filterstudio.engine.methods.special.common import declare_taps, inner_omega, special
from filterstudio.engine.spec.parameters import Kind, MethodSpec, declare, needed

MOST_SECTIONS = 8
_DEEPEST_DROOP = 1e-3


@dataclass(frozen=True)
class Shape:
    factor: int = needed(
        "Factor",
        Kind.INTEGER,
        "The change of rate that the CIC filter is for.",
        8,
        minimum=2,
        maximum=MAX_FACTOR,
    )
    sections: int = needed(
        "Sections", Kind.INTEGER, "Each is an integrator and a comb. More stop more, and droop more.", 4,
        minimum=1, maximum=MOST_SECTIONS,
    )  # fmt: skip
    differential_delay: int = declare(
        "Comb delay",
        Kind.INTEGER,
        "In samples of the lower rate.",
        minimum=1,
        maximum=4,
        when_absent="1",
        default=1,
    )


@dataclass(frozen=True)
class Cic(Shape):
    prune: bool = declare(
        "Prune", Kind.FLAG, "In a fixed-point decimator, drop the low bits that Hogenauer's rule allows."
    )


@dataclass(frozen=True)
class Compensator(Shape):
    frequency: float = needed(
        "Flat to", Kind.FREQUENCY, "The CIC filter and this one together are flat up to here.", 0.3
    )
    stopband: float | None = declare(
        "Stop from",
        Kind.FREQUENCY,
        "Where it is to stop as well, as before another change of rate.",
        when_absent="nowhere",
    )
    taps: int = declare_taps(7, "More taps make it flatter.", least=3, most=255)


def _cic(spec: MethodSpec[Cic]) -> Outcome:
    given = spec.parameters
    filter = RunningSums(given.factor, given.sections, given.differential_delay, prunes=given.prune)
    growth = (
        f"{filter.growth_bits(rises=False)} bits decimating, {filter.growth_bits(rises=True)} interpolating"
    )
    facts = [("Bit growth", growth)]
    if given.prune:
        facts.append(("Bits dropped, 16 in and out", ", ".join(map(str, filter.discarded_bits(16, 16)))))
    return Outcome(filter, tuple(facts))


def _compensator(spec: MethodSpec[Compensator]) -> Outcome:
    """It runs at the CIC filter's lower rate. The fit is minimax on the product of the two."""
    given, layout = spec.parameters, Layout(spec.parameters.taps, odd=False)
    edge = inner_omega(spec, "frequency", given.frequency)
    if given.stopband is not None and given.stopband <= given.frequency:
        raise SpecError(
            "stopband",
            f"must lie above the flat band, which ends at {spec.describe_frequency(given.frequency)}.",
        )
    passing = np.linspace(0, edge, 16 * given.taps)
    stopping = (
        np.empty(0)
        if given.stopband is None
        else np.linspace(spec.omega(given.stopband), np.pi, 16 * given.taps)
    )
    droop = RunningSums(given.factor, given.sections, given.differential_delay).amplitude(
        passing / given.factor
    )
    if droop.min() < _DEEPEST_DROOP or edge * given.differential_delay >= 2 * np.pi:
        raise SpecError("frequency", "the CIC filter is over 60 dB down there; lower it.")
    slopes = np.vstack([droop[:, None] * layout.basis(passing), layout.basis(stopping)])
    target = np.pad(np.ones(len(passing)), (0, len(stopping)))
    half = np.linalg.lstsq(slopes, target, rcond=1e-7)[0]
    half += minimax_step(slopes, slopes @ half - target, 1e-3)[0]
    errors = np.abs(slopes @ half - target)
    facts = [
        ("Droop", f"{-float(decibels(droop.min())):.3g} dB"),
        ("Left of it", f"±{float(decibels(1 + errors[: len(passing)].max())):.2g} dB"),
    ]
    return Outcome(Taps(layout.mirrored(half)), tuple(facts))


_SHAPE_KEYS = tuple(Shape.__dataclass_fields__)

METHODS = (
    special(
        "cic", "CIC", Family.MULTIRATE,
        "Running sums. As a stage whose Up or Down is its factor, it needs only adders.", Cic, _cic,
        holds_its_filter=True, factor_key="factor", shared_keys=_SHAPE_KEYS,
        title=lambda spec: f"CIC of {spec.parameters.sections}",
    ),
    special(
        "cic-compensator", "CIC compensator", Family.MULTIRATE,
        "Flattens a CIC filter's droop, at that filter's lower rate.", Compensator, _compensator,
        shared_keys=_SHAPE_KEYS,
    ),
)  # fmt: skip
