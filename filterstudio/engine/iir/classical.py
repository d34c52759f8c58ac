"""The design steps that all the classical IIR families share."""

import math
from functools import partial

import numpy as np

from filterstudio.engine.errors import SpecError
from filterstudio.engine.forms.sections import Sections
from filterstudio.engine.iir.prototype import Levels, Prototype, PrototypeFamily
from filterstudio.engine.iir.transforms import BandTransform, prewarp, to_digital
from filterstudio.engine.mask import Limits, mask_of
from filterstudio.engine.method import Family, Kind, Method, Outcome, Parameter, by_bands, by_cutoff
from filterstudio.engine.progress import Progress
from filterstudio.engine.spec import CUTOFF_RESPONSES, Response, Spec

MAX_ORDER = 200

ORDER = Parameter(
    "order", "Order", Kind.INTEGER,
    "The number of poles; a band-pass or band-stop has twice its prototype's. "
    "More poles give a sharper edge, longer ringing and more arithmetic.",
    minimum=1, maximum=MAX_ORDER, when_absent="least that meets", start=4, required=by_cutoff,
)  # fmt: skip
MATCH = Parameter(
    "match", "Meet exactly", Kind.CHOICE,
    "The order is rounded up, which leaves room to spare. One edge is met exactly; the other gets the room.",
    choices=(("passband", "Passband edge"), ("stopband", "Stopband edge")), applies=by_bands,
)  # fmt: skip
TRANSFORM = Parameter(
    "transform", "Transform", Kind.CHOICE, "How the analog prototype is made digital.",
    choices=(("bilinear", "Bilinear"),),
)  # fmt: skip
RIPPLE = Parameter(
    "ripple_db", "Ripple", Kind.NUMBER, "Peak to peak in the passband. More ripple buys a sharper edge.",
    unit="dB", minimum=1e-12, maximum=200, start=0.5, applies=by_cutoff, required=by_cutoff,
)  # fmt: skip
ATTENUATION = Parameter(
    "attenuation_db", "Attenuation", Kind.NUMBER,
    "The least attenuation in the stopband. More of it widens the transition.",
    unit="dB", minimum=1e-6, maximum=400, start=60.0, applies=by_cutoff, required=by_cutoff,
)  # fmt: skip


def classical_method(name: str, label: str, summary: str, family: PrototypeFamily) -> Method:
    levels = (RIPPLE,) * family.needs_ripple + (ATTENUATION,) * family.needs_attenuation
    return Method(
        name=name,
        label=label,
        family=Family.IIR,
        summary=summary,
        responses=(Response.BANDS, *CUTOFF_RESPONSES),
        parameters=(ORDER, *levels, MATCH, TRANSFORM),
        design=partial(_design, family),
        any_bands=False,
    )


def _design(family: PrototypeFamily, spec: Spec, _: Progress) -> Outcome:
    return _by_cutoff(family, spec) if spec.response.uses_cutoff else _by_bands(family, spec)


def _by_cutoff(family: PrototypeFamily, spec: Spec) -> Outcome:
    edges = [prewarp(spec.omega(cutoff)) for cutoff in spec.cutoff]
    transform = BandTransform(spec.response, math.sqrt(edges[0] * edges[1]) if len(edges) == 2 else 0.0)
    levels = Levels(
        _level_from_db(spec.get("ripple_db")) if family.needs_ripple else math.nan,
        _level_from_db(spec.get("attenuation_db")) if family.needs_attenuation else math.nan,
    )
    if levels.ratio <= 1:
        raise SpecError("attenuation_db", "must be greater than the ripple.")
    prototype = family.build(_prototype_order(spec, transform), levels)
    return Outcome(_realise(prototype, transform.lowpass_frequency(edges[0]), transform, 1.0))


def _by_bands(family: PrototypeFamily, spec: Spec) -> Outcome:
    mask = mask_of(spec, recursive=True)
    transform, passband_edge, stopband_edge = _lowpass_edges(spec, mask)
    gain = _passband_gain(spec)
    at_passband = MATCH.value(spec) == "passband"
    least = spec.get("order") is None
    levels = _levels(
        mask,
        gain,
        need_passband=least or at_passband or family.needs_ripple,
        need_stopband=least or not at_passband or family.needs_attenuation,
    )
    facts = []
    if least:
        poles_each = 2 if transform.centre else 1
        exact = family.exact_order(stopband_edge / passband_edge, levels)
        order = max(1, math.ceil(exact - 1e-9))
        if order * poles_each > MAX_ORDER:
            raise SpecError(
                "bands",
                f"these tolerances need order {order * poles_each:,}, and the limit is {MAX_ORDER}; widen "
                "the transition, loosen a tolerance or choose a sharper method.",
            )
        facts.append(("Unrounded order", f"{exact * poles_each:.3f}"))
    else:
        order = _prototype_order(spec, transform)
    prototype = family.build(order, levels)
    scale = (
        passband_edge / prototype.passband_edge if at_passband else stopband_edge / prototype.stopband_edge
    )
    return Outcome(_realise(prototype, scale, transform, gain), tuple(facts))


def _lowpass_edges(spec: Spec, mask: tuple[Limits, ...]) -> tuple[BandTransform, float, float]:
    """Reduce the bands to one low-pass problem: the transform, and its passband and stopband edge."""
    if spec.shape is None:
        raise SpecError(
            "bands",
            "this method makes a low-pass, high-pass, band-pass or band-stop: two or three bands that pass "
            "and stop in turn. Choose an FIR method for other shapes.",
        )
    inner = [(limits.high, limits.passes) for limits in mask[:-1]]
    inner += [(limits.low, limits.passes) for limits in mask[1:]]
    # Centring on the middle band gives the widest transition, and so the least order, for either shape.
    centre = math.sqrt(prewarp(mask[1].low) * prewarp(mask[1].high)) if len(mask) == 3 else 0.0
    transform = BandTransform(spec.shape, centre)
    for index in range(1, len(mask)):
        if mask[index].low - mask[index - 1].high <= 1e-12 * mask[index].low:
            raise SpecError(
                f"bands[{index}].edges", "touches the band before it; leave a transition between."
            )
    passband = max(transform.lowpass_frequency(prewarp(omega)) for omega, passes in inner if passes)
    stopband = min(transform.lowpass_frequency(prewarp(omega)) for omega, passes in inner if not passes)
    return transform, passband, stopband


def _passband_gain(spec: Spec) -> float:
    gain = max(band.peak_gain for band in spec.bands)
    for index, band in enumerate(spec.bands):
        if band.passes and band.gain != (gain, gain):
            raise SpecError(
                f"bands[{index}].gain",
                "this method needs one flat gain for all passbands; choose an FIR method for others.",
            )
    return gain


def _levels(mask: tuple[Limits, ...], gain: float, *, need_passband: bool, need_stopband: bool) -> Levels:
    """The strictest tolerance of each kind; NaN for one that is neither given nor needed."""
    shares = []
    for passes, needed, key in ((True, need_passband, "ripple_db"), (False, need_stopband, "attenuation_db")):
        bands = [(index, limits.deviation) for index, limits in enumerate(mask) if limits.passes == passes]
        given = [(deviation, index) for index, deviation in bands if deviation is not None]
        if needed and not given:
            raise SpecError(
                f"bands[{bands[0][0]}].{key}",
                "is missing; give the band a tolerance, or design by order and cutoff.",
            )
        deviation, index = min(given, default=(math.nan, 0))
        if deviation >= gain:
            raise SpecError(f"bands[{index}].deviation", f"must be less than the passband gain, {gain:g}.")
        shares.append(deviation / gain)
    ripple, leak = shares
    levels = Levels(math.sqrt(ripple * (2 - ripple)) / (1 - ripple), math.sqrt(1 - leak**2) / leak)
    if levels.ratio <= 1:
        raise SpecError(
            "bands", "the stopband's limit is not below the passband's; ask for more attenuation."
        )
    return levels


def _level_from_db(loss_db: float) -> float:
    return math.sqrt(math.expm1(loss_db * math.log(10) / 10))


def _prototype_order(spec: Spec, transform: BandTransform) -> int:
    order = spec.get("order")
    if transform.centre and order % 2:
        offer = f"{order - 1} or {order + 1}" if order > 1 else "2"
        shape = transform.shape.label.lower()
        raise SpecError("order", f"a {shape} has an even number of poles, not {order}; use {offer}.")
    return order // 2 if transform.centre else order


def _realise(prototype: Prototype, scale: float, transform: BandTransform, gain: float) -> Sections:
    with np.errstate(all="ignore"):
        roots = to_digital(prototype, scale, transform, gain)
    if roots.is_stable and np.all(np.isfinite(roots.zeros)):
        sections = Sections(roots.sos)
        if sections.is_stable:
            return sections
    raise SpecError(
        "order",
        "the poles would lie too close to the unit circle for double precision; lower the order or the "
        "sample rate, or widen the band.",
    )
