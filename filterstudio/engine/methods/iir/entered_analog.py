"""The user's own H(s), made digital."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import Complexes, frozen
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.messages import of_the_value
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters import polynomial
from filterstudio.engine.filters.analog import Analog
from filterstudio.engine.filters.roots import exact_conjugates
from filterstudio.engine.filters.sections import Sections
from filterstudio.engine.methods.exhibits import AnalogModel, Exhibit
from filterstudio.engine.methods.iir import analog_fit
from filterstudio.engine.methods.iir.fit import told
from filterstudio.engine.methods.iir.fit.search import MOST_ORDER
from filterstudio.engine.methods.iir.impulse_invariance import impulse_invariant
from filterstudio.engine.methods.iir.parameters import (
    MAX_ORDER,
    declare_map_power,
    declare_transform,
    refusing_taps,
    uses,
)
from filterstudio.engine.methods.iir.transforms import Bilinear
from filterstudio.engine.methods.method import Family, Method, Outcome
from filterstudio.engine.spec.parameters import (
    Kind,
    MethodSpec,
    declare,
    needed,
)
from filterstudio.engine.spec.requirements import BAND_RESPONSES, MaskConvention, Requirements

_AUDIO_RATES, _AUDIO_TOP_HZ = (44_100, 48_000), 20_000
# A warning is for a departure of this much, where the analog gain is within that much of its peak.
_LARGE_DB, _MATTERS_DB = 3.0, 40.0


def _example(spec: Requirements) -> tuple[float, ...]:
    """A resonant low-pass at about a tenth of Nyquist."""
    corner = float(f"{0.3 * (spec.fs or 1):.1g}")
    return 1.0, corner / 2, corner**2


@dataclass(frozen=True)
class EnteredAnalog:
    analog_b: tuple[complex, ...] = needed(
        "Numerator", Kind.NUMBERS, "The coefficients in s, highest power first.",
        lambda spec: _example(spec)[2:],
    )  # fmt: skip
    analog_a: tuple[complex, ...] = needed(
        "Denominator", Kind.NUMBERS, "The coefficients in s, highest power first.", _example,
    )  # fmt: skip
    transform: str = declare_transform(
        " A fit follows the gain almost up to Nyquist.", ("fit", "Fit the gain")
    )
    order: int | None = declare(
        "Order", Kind.INTEGER, "The number of poles. More follow the analog gain more closely.", minimum=1,
        maximum=MOST_ORDER, when_absent=f"least within {analog_fit.TOLERANCE_DB} dB", applies=uses("fit"),
    )  # fmt: skip
    fit_to: float | None = declare(
        "Fit up to", Kind.FREQUENCY, "The highest frequency at which the gain must follow.",
        when_absent="0.9 of Nyquist", applies=uses("fit"),
    )  # fmt: skip
    prewarp: float = declare(
        "Prewarp at", Kind.FREQUENCY, "The one frequency where the two responses are equal.",
        when_absent="DC", applies=uses("bilinear"), default=0.0,
    )  # fmt: skip
    map_power: int = declare_map_power()
    map_b: float | None = declare(
        "b", Kind.NUMBER, "The map's scale, in rad/s. A negative one swaps stable and unstable.",
        minimum=-1e30, maximum=1e30, when_absent="2 × rate / M", applies=uses("general"),
    )  # fmt: skip


def _design(spec: MethodSpec[EnteredAnalog], progress: Progress) -> Outcome:
    rate = spec.fs or 1.0
    zeros, above = _factor(spec.parameters.analog_b, "analog_b", rate)
    poles, below = _factor(spec.parameters.analog_a, "analog_a", rate)
    analog = Analog(zeros, poles, above - below)
    sampled = spec.parameters.transform == "impulse-invariance"
    is_fit, mapping, top = spec.parameters.transform == "fit", _mapping(spec, rate), _top(spec)
    if max(len(zeros), len(poles)) * mapping.power > MAX_ORDER:
        raise SpecError("analog_a", f"the digital filter's order would pass the limit of {MAX_ORDER}.")
    warnings = []
    if is_fit:
        roots, is_near = analog_fit.fitted(analog, top, spec.parameters.order, progress)
        if not is_near and spec.parameters.order is None:
            warnings.append(
                f"No order was found within {analog_fit.TOLERANCE_DB} dB, so this is the nearest fit."
            )
        if np.any(zeros.real > 1e-7 * np.abs(zeros)):
            warnings.append(
                "A fit follows only the gain, and has minimum phase; this analog filter has not. "
                "Use bilinear to keep its phase."
            )
    elif sampled and len(poles) + len(zeros):
        roots = impulse_invariant(analog, progress)
    else:
        roots = mapping.digital(analog)
    if not roots.has_usable_gain:
        raise SpecError(
            "analog_b", "the filter's gain is beyond 1e100 or below 1e-100; bring it nearer to 1."
        )
    filter = told.sections_of(roots) if is_fit else Sections(roots.sos)
    departure = analog_fit.departure(analog, filter, top)
    facts = [] if sampled or is_fit else [("b in the map", f"{mapping.b * rate:.8g} rad/s")]
    facts.append(("Off the analog gain", f"At most {_worded(spec, *departure.largest(analog_fit.DEPTH_DB))}"))
    exhibits: list[Exhibit] = [AnalogModel(analog, (), sampled)]
    if is_fit:
        shown = departure.depth_db <= analog_fit.DEPTH_DB
        error = departure.error_db[shown]
        exhibits.append(told.error_exhibit(departure.omega[shown], error, "Error (dB)", None, spec))
    warnings += _departure_warnings(spec, departure, filter.is_stable and filter.is_real)
    return Outcome(filter, tuple(facts), tuple(warnings), exhibits=tuple(exhibits))


def _top(spec: MethodSpec[EnteredAnalog]) -> float:
    """How far up the two gains are compared, in rad/sample."""
    given = spec.parameters.fit_to
    if given is None:
        return spec.omega(_AUDIO_TOP_HZ) if spec.fs in _AUDIO_RATES else 0.9 * math.pi
    if given < 1e-4 * spec.nyquist:
        raise SpecError("fit_to", "must be at least 1e-4 of Nyquist; raise it or lower the sample rate.")
    return spec.omega(given)


def _worded(spec: Requirements, omega: float, size_db: float) -> str:
    return f"{size_db:.3g} dB, at {spec.name_frequency(spec.frequency(omega))}"


def _departure_warnings(
    spec: MethodSpec[EnteredAnalog], departure: analog_fit.Departure, can_be_fitted: bool
) -> list[str]:
    """Tolerances say for themselves what matters, and the general map departs on purpose."""
    omega, size_db = departure.largest(_MATTERS_DB)
    transform = spec.parameters.transform
    if size_db < _LARGE_DB or spec.has_tolerances or transform == "general" or not can_be_fitted:
        return []
    remedy = "raise `order`" if transform == "fit" else "set `transform` to fit, or raise the sample rate"
    return [f"The gain is off the analog filter's by {_worded(spec, omega, size_db)}; {remedy}."]


def _factor(given: tuple[complex, ...], key: str, rate: float) -> tuple[Complexes, complex]:
    """The roots in rad/sample, and the logarithm of the leading coefficient in that unit."""
    coefficients = np.trim_zeros(frozen(given), "f")
    if not 1 <= len(coefficients) <= MAX_ORDER + 1:
        raise SpecError(key, of_the_value(f"needs 1 to {MAX_ORDER + 1} coefficients, not all of them zero."))
    core = np.trim_zeros(coefficients, "b")
    with np.errstate(all="ignore"):
        scaled = core / core[0] * np.exp(-math.log(rate) * np.arange(len(core)))
    if not np.all(np.abs(scaled) < 1e150) or abs(scaled[-1]) < 1e-300:
        raise SpecError(key, "the coefficients span too wide a range for double precision at this rate.")
    roots = np.concatenate([polynomial.find_roots(scaled), np.zeros(len(coefficients) - len(core))])
    return exact_conjugates(roots), cmath.log(core[0]) + len(roots) * math.log(rate)


def _mapping(spec: MethodSpec[EnteredAnalog], rate: float) -> Bilinear:
    if spec.parameters.transform == "general":
        power = spec.parameters.map_power
        if spec.parameters.map_b == 0:
            raise SpecError("map_b", "must not be zero.")
        return Bilinear((spec.parameters.map_b or 2 * rate / power) / rate, power)
    omega = spec.omega(spec.parameters.prewarp)
    if omega >= math.pi:
        raise SpecError("prewarp", "must lie below Nyquist.")
    return Bilinear(omega / math.tan(omega / 2) if omega > 1e-100 else 2.0)


METHODS = (
    Method(
        name="analog",
        label="Your own H(s)",
        family=Family.IIR,
        summary="Any analog filter, with s in rad/s. Without a rate, samples are 1 s apart.",
        responses=BAND_RESPONSES,
        parameter_type=EnteredAnalog,
        design=_design,
        fits_bands=False,
        convention=MaskConvention.BELOW,
        translate=refusing_taps("Your own H(s)"),
    ),
)
