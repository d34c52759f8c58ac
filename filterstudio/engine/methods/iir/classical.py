"""The design steps that all the classical IIR families share."""

import math
from functools import partial
from itertools import islice

import numpy as np

from filterstudio.engine.analysis.check import check
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.analog import Analog
from filterstudio.engine.filters.sections import Sections
from filterstudio.engine.methods.exhibits import AnalogModel
from filterstudio.engine.methods.iir import aliasing
from filterstudio.engine.methods.iir.demands import demands_of, level_from_db, passband_gain
from filterstudio.engine.methods.iir.impulse_invariance import impulse_invariant
from filterstudio.engine.methods.iir.least_order import Demands, least_order
from filterstudio.engine.methods.iir.margin import despite_rounding, with_margin
from filterstudio.engine.methods.iir.parameters import (
    MAX_ORDER,
    UNROUNDED_ORDER,
    Classical,
    ClassicalSpec,
    WithAttenuation,
    WithBoth,
    WithRipple,
    refusing_taps,
)
from filterstudio.engine.methods.iir.prototype import Levels, PrototypeFamily
from filterstudio.engine.methods.iir.transforms import BandTransform, Bilinear
from filterstudio.engine.methods.method import Family, Method, Outcome
from filterstudio.engine.spec.mask import mask_of
from filterstudio.engine.spec.requirements import CUTOFF_RESPONSES, MaskConvention, Response

Facts = list[tuple[str, str]]
# By whether the family needs a ripple, and an attenuation.
_PARAMETERS = {
    (False, False): Classical,
    (True, False): WithRipple,
    (False, True): WithAttenuation,
    (True, True): WithBoth,
}


def classical_method(name: str, label: str, summary: str, family: PrototypeFamily) -> Method:
    return Method(
        name=name,
        label=label,
        family=Family.IIR,
        summary=summary,
        responses=(Response.BANDS, *CUTOFF_RESPONSES),
        parameter_type=_PARAMETERS[family.needs_ripple, family.needs_attenuation],
        design=partial(design_classical, family),
        any_bands=False,
        convention=MaskConvention.BELOW,
        size_key="order",
        with_margin={"match": "neither"},
        at_its_best={"match": "neither"},
        translate=refusing_taps(label),
    )


def design_classical(family: PrototypeFamily, spec: ClassicalSpec, progress: Progress) -> Outcome:
    def design(spec: ClassicalSpec) -> Outcome:
        return _Designer(family, spec, progress).design()

    if spec.response.uses_cutoff:
        return design(spec)
    outcome = with_margin(spec, design) if spec.parameters.match == "neither" else design(spec)
    return despite_rounding(spec, outcome, design, progress) if spec.parameters.order is None else outcome


class _Designer:
    def __init__(self, family: PrototypeFamily, spec: ClassicalSpec, progress: Progress) -> None:
        self._family, self._spec, self._progress = family, spec, progress
        self._sampled = spec.parameters.transform == "impulse-invariance"
        power = spec.parameters.map_power if spec.parameters.transform == "general" else 1
        self._mapping = Bilinear(2 / power, power)
        shape = spec.shape
        if shape is None:
            raise SpecError(
                "bands",
                "this method makes a low-pass, high-pass, band-pass or band-stop: "
                "two or three bands that pass "
                "and stop in turn. Choose `iir-fit` or an FIR method for other shapes.",
            )
        if self._sampled and shape.pattern[-1]:
            raise SpecError(
                "transform",
                f"impulse invariance cannot make a {shape.label.lower()}: "
                "the analog filter passes everything "
                "above Nyquist, and all of that would alias. Use bilinear.",
            )
        # Centring on the middle band gives the widest transitions, and so the least order, for either shape.
        middle = () if len(shape.pattern) == 2 else spec.cutoff or spec.bands[1].edges
        edges = [self._to_analog(spec.omega(edge)) for edge in middle]
        self._transform = BandTransform(shape, math.sqrt(edges[0] * edges[1]) if edges else 0.0)
        self._poles_each = (len(shape.pattern) - 1) * power

    def design(self) -> Outcome:
        with np.errstate(all="ignore"):
            return self._by_cutoff() if self._spec.response.uses_cutoff else self._by_bands()

    def _to_analog(self, omega: float) -> float:
        if self._mapping.power > 1 and self._mapping.power * omega >= math.pi:
            limit = self._spec.describe_frequency(self._spec.nyquist / self._mapping.power)
            raise SpecError(
                "map_power", f"the response mirrors at {limit}, so every edge must lie below that."
            )
        return omega if self._sampled else self._mapping.prewarp(omega)

    def _by_cutoff(self) -> Outcome:
        spec, family = self._spec, self._family
        levels = Levels(
            level_from_db(spec.parameters.ripple_db) if family.needs_ripple else math.nan,
            level_from_db(spec.parameters.attenuation_db) if family.needs_attenuation else math.nan,
        )
        if levels.ratio <= 1:
            raise SpecError("attenuation_db", "must be greater than the ripple.")
        scale = self._transform.lowpass_frequency(self._to_analog(spec.omega(spec.cutoff[0])))
        return self._outcome(
            self._transform.shaped(family.build(self._given_order(), levels), scale, 1.0), scale, []
        )

    def _by_bands(self) -> Outcome:
        spec, family = self._spec, self._family
        at_passband, least = spec.parameters.match == "passband", spec.parameters.order is None
        demands = demands_of(
            spec,
            lambda omega: self._transform.lowpass_frequency(self._to_analog(omega)),
            need_passband=least or at_passband or family.needs_ripple,
            need_stopband=least or not at_passband or family.needs_attenuation,
        )
        most, exact = MAX_ORDER // self._poles_each, None
        if least:
            order, exact = least_order(family, demands, most, self._poles_each, self._progress)
        else:
            order = self._given_order()
        facts = [] if exact is None else [(UNROUNDED_ORDER, f"{exact * self._poles_each:.3f}")]
        if least and self._sampled:
            return self._despite_aliasing(
                demands, range(order, min(order + aliasing.MOST_EXTRA_ORDERS, most) + 1), facts
            )
        prototype = family.build(order, demands.levels)
        scale = demands.scale(prototype, at_passband=at_passband)
        return self._outcome(self._transform.shaped(prototype, scale, passband_gain(spec)), scale, facts)

    def _despite_aliasing(self, demands: Demands, orders: range, facts: Facts) -> Outcome:
        spec = self._spec
        shape = partial(self._transform.shaped, gain=passband_gain(spec))
        mask, at_passband = mask_of(spec), spec.parameters.match == "passband"
        found = aliasing.candidates(
            self._family, demands, orders, shape, mask, self._progress, at_passband=at_passband
        )
        for analog, scale, adjusted in islice(found, 24):
            remedies = ["gain and edges adjusted"] if adjusted else []
            if len(analog.poles) > (first := orders[0] * self._poles_each):
                remedies.insert(0, f"order raised from {first}")
            told = [("Against aliasing", ", ".join(remedies).capitalize())] if remedies else []
            outcome = self._outcome(analog, scale, facts + told)
            report = check(outcome.filter, spec, self._progress)
            if adjusted and not report.meets_spec:
                # The trial's grid may have just missed the top of a ripple.
                outcome = self._outcome(
                    analog.scaled(math.log(passband_gain(spec) / report.peak_gain)), scale, facts + told
                )
                report = check(outcome.filter, spec, self._progress)
            if report.meets_spec:
                return outcome
        raise SpecError(
            "transform",
            f"aliasing breaks the spec at every order from {orders[0] * self._poles_each} to "
            f"{orders[-1] * self._poles_each}; use bilinear, or raise the sample rate.",
        )

    def _given_order(self) -> int:
        order, each = self._spec.parameters.order, self._poles_each
        assert order is not None
        if order % each:
            below = order - order % each
            offer = f"{below} or {below + each}" if below else f"{each}"
            shape = self._transform.shape.label.lower()
            rule = (
                f"a {shape} has an even number of poles"
                if self._mapping.power == 1
                else f"this map gives a {shape} a multiple of {each} poles"
            )
            raise SpecError("order", f"{rule}, not {order}; use {offer}.")
        return order // each

    def _outcome(self, analog: Analog, scale: float, facts: Facts) -> Outcome:
        cutoffs = self._transform.images_of(scale)
        shown = " and ".join(f"{cutoff * (self._spec.fs or 1):.6g}" for cutoff in cutoffs)
        facts = [*facts, ("Analog cutoff", f"{shown} rad/s" + ("" if self._spec.fs else " at T = 1"))]
        power = self._mapping.power
        repeats = (
            f"The general map repeats the response {power} times, mirrored about 1/{power} of Nyquist.",
        )
        past = power > 1 and any(
            band.edges[1] * power > self._spec.nyquist * (1 + 1e-9) for band in self._spec.bands
        )
        return Outcome(
            self._realise(analog),
            tuple(facts),
            repeats if past else (),
            exhibits=(AnalogModel(analog, cutoffs, self._sampled),),
        )

    def _realise(self, analog: Analog) -> Sections:
        if np.all(np.isfinite([*analog.zeros, *analog.poles, analog.log_gain])):
            roots = (
                impulse_invariant(analog, self._progress) if self._sampled else self._mapping.digital(analog)
            )
            if roots.is_stable and (sections := Sections(roots.sos)).is_stable:
                return sections
        raise SpecError(
            "order",
            "the poles would lie too close to the unit circle for double precision; lower the order or the "
            "sample rate, or widen the band.",
        )
