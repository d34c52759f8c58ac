"""A filter entered as its zeros and poles. Dragging a root turns any design into one of these."""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from filterstudio.engine.core.arrays import Complexes, frozen
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.cascade import Cascade
from filterstudio.engine.filters.entered import MAX_POLES, from_polynomials
from filterstudio.engine.filters.roots import Roots, exact_conjugates
from filterstudio.engine.filters.taps import MAX_ROOT_ORDER
from filterstudio.engine.methods.method import (
    Entered,
    Family,
    Method,
    Outcome,
)
from filterstudio.engine.spec.parameters import (
    Kind,
    MethodSpec,
    declare,
)
from filterstudio.engine.spec.requirements import BAND_RESPONSES

_NEPERS_PER_DB = math.log(10) / 20
_LARGEST_RADIUS = 1e100


@dataclass(frozen=True)
class EnteredRoots:
    zeros: tuple[complex, ...] = declare(
        "Zeros", Kind.NUMBERS, "Such as -1 or 0.5+0.8j.", when_absent="none", default=(),
    )  # fmt: skip
    poles: tuple[complex, ...] = declare(
        "Poles", Kind.NUMBERS, "Inside the unit circle to be stable.", when_absent="none", default=(),
    )  # fmt: skip
    gain: complex = declare(
        "Factor k", Kind.COMPLEX,
        "The k in H(z) = k × zeros / poles. It is not the passband's gain, and is often tiny.",
        when_absent="1", default=1.0,
    )  # fmt: skip
    gain_db: float = declare(
        "Level", Kind.NUMBER, "Raises or lowers the whole response, on top of the factor k.", unit="dB",
        minimum=-1e6, maximum=1e6, when_absent="0", default=0.0,
    )  # fmt: skip
    delay: int = declare(
        "Delay", Kind.INTEGER, "Whole samples of pure delay.", unit="samples", minimum=0,
        maximum=MAX_ROOT_ORDER, when_absent="0", default=0,
    )  # fmt: skip
    series_taps: tuple[complex, ...] | None = declare(
        "Taps in series", Kind.NUMBERS, "A long FIR filter that runs before these roots.", when_absent="none",
        applies=lambda spec: spec.parameters.series_taps is not None,
    )  # fmt: skip


def _design(spec: MethodSpec[EnteredRoots], _: Progress) -> Outcome:
    gain = spec.parameters.gain
    if gain == 0:
        raise SpecError("gain", "must not be zero.")
    log_gain = cmath.log(gain) + spec.parameters.gain_db * _NEPERS_PER_DB
    zeros = _read(spec.parameters.zeros, "zeros", MAX_ROOT_ORDER)
    poles = _read(spec.parameters.poles, "poles", MAX_POLES)
    filter = Roots(zeros, poles, log_gain, spec.parameters.delay)
    if not filter.has_usable_gain:
        raise SpecError("gain_db", "the filter's gain is beyond 1e100 or below 1e-100; bring it nearer to 1.")
    if (taps := spec.parameters.series_taps) is None:
        return Outcome(filter)
    return Outcome(Cascade(from_polynomials(frozen(taps), frozen([1.0]), "series_taps"), filter))


def _read(given: tuple[complex, ...], key: str, most: int) -> Complexes:
    roots = np.array(given, complex)
    if len(roots) > most:
        raise SpecError(key, f"there are {len(roots):,}; the limit is {most:,}.")
    if np.any(np.abs(roots) > _LARGEST_RADIUS):
        raise SpecError(key, "one lies beyond radius 1e100; leave it out, and use `delay` for a zero.")
    return exact_conjugates(roots)


def options_of(roots: Roots) -> dict[str, Any]:
    """The spec keys that give this filter back."""
    fits = abs(roots.log_gain.real) < 600
    gain = cmath.exp(roots.log_gain if fits else 1j * roots.log_gain.imag)
    return {
        "zeros": _listed(roots.zeros),
        "poles": _listed(roots.feedback_poles),
        "gain": gain.real if roots.is_real or not gain.imag else gain,
        "gain_db": None if fits else roots.log_gain.real / _NEPERS_PER_DB,
        "delay": roots.delay or None,
    }


def _listed(roots: Complexes) -> tuple[complex | float, ...] | None:
    return tuple(root if root.imag else root.real for root in roots.tolist()) or None


METHODS = (
    Method(
        name="roots",
        label="Poles and zeros",
        family=Family.ENTERED,
        summary="Drag the roots or type them. Bands, if any, only judge the filter.",
        responses=BAND_RESPONSES,
        parameter_type=EnteredRoots,
        design=_design,
        fits_bands=False,
        entered=Entered.ROOTS,
        holds_its_filter=True,
    ),
)
