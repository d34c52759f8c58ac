"""The elliptic half-band filter, which is two all-pass branches and costs one multiply a coefficient."""

import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.filters.all_pass_pair import AllPassPair
from filterstudio.engine.methods.iir.jacobi import Modulus
from filterstudio.engine.methods.method import Family, Outcome
from filterstudio.engine.methods.special.common import inner_omega, special, titled
from filterstudio.engine.spec.parameters import Kind, MethodSpec, needed

MOST_SECTIONS = 40


@dataclass(frozen=True)
class Keys:
    frequency: float = needed(
        "Passband to", Kind.FREQUENCY, "The stopband starts as far above a quarter of the rate.", 0.4
    )
    sections: int = needed(
        "Sections",
        Kind.INTEGER,
        "Each costs one multiply at the lower rate.",
        4,
        minimum=1,
        maximum=MOST_SECTIONS,
    )


def half_band_pair(edge: float, sections: int) -> AllPassPair:
    """`edge` is in rad/sample. Tolerances that mirror each other put the poles on the imaginary axis."""
    k, order = math.tan(edge / 2) ** 2, 2 * sections + 1
    places = math.sqrt(k) * Modulus.of(k).cd(np.pi / 2 * (1 - 2 * np.arange(1, sections + 1) / order))
    damping = np.sqrt((1 - k * places**2) * (1 - places**2 / k)) / (1 + places**2)
    zeros = np.exp(2j * np.arctan(1 / places))
    return AllPassPair((1 - damping) / (1 + damping), np.concatenate([zeros, zeros.conj(), [-1]]))


def leakage_of(edge: float, sections: int) -> float:
    """From the degree equation."""
    discrimination = Modulus.from_period_ratio(
        (2 * sections + 1) * Modulus.of(math.tan(edge / 2) ** 2).period_ratio
    ).k
    return math.sqrt(discrimination / (1 + discrimination))


def fewest_sections(edge: float, ripple: float, leakage: float) -> int | None:
    allowed = 0.999 * min(leakage, math.sqrt(ripple * (2 - ripple)))  # the two bands' powers add up to 1
    return next((n for n in range(1, MOST_SECTIONS + 1) if leakage_of(edge, n) <= allowed), None)


def _make(spec: MethodSpec[Keys]) -> Outcome:
    edge, sections = inner_omega(spec, "frequency", spec.parameters.frequency), spec.parameters.sections
    if not 1e-6 < edge < math.pi / 2 * (1 - 1e-9):
        raise SpecError(
            "frequency",
            "must lie well above 0, and below a quarter of the rate "
            f"({spec.describe_frequency(spec.nyquist / 2)}).",
        )
    stopband = f"{-20 * math.log10(leakage_of(edge, sections)):.1f} dB down"
    return Outcome(half_band_pair(edge, sections), (("Stopband", stopband),))


METHODS = (
    special(
        "all-pass-half-band", "All-pass half-band", Family.MULTIRATE,
        "The cheapest way to halve or double the rate, where the phase does not matter.", Keys, _make,
        holds_its_filter=True, title=titled("All-pass half-band"),
    ),
)  # fmt: skip
