"""Bessel: the flattest group delay, and next to no overshoot."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache, partial

import numpy as np

from filterstudio.engine.core.arrays import Complexes
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.methods.iir.classical import classical_method, design_classical
from filterstudio.engine.methods.iir.parameters import Classical
from filterstudio.engine.methods.iir.prototype import Levels, Prototype, PrototypeFamily, with_conjugates
from filterstudio.engine.methods.method import Outcome
from filterstudio.engine.spec.parameters import Kind, MethodSpec, by_cutoff, declare
from filterstudio.engine.spec.requirements import Response

_BY_COEFFICIENTS = 12


@cache
def _unit_delay_poles(order: int) -> Complexes:
    """The roots of the reverse Bessel polynomial, from the bottom of their arc to the top.

    Its coefficients determine them ever more poorly, and scipy gives up near order 85. But its differential
    equation says that at each root x, sum(1 / (x - others)) = 1 + order / x, which Newton's method solves
    at any order.
    """
    if order <= _BY_COEFFICIENTS:
        coefficients = [math.comb(order + k, 2 * k) * math.prod(range(1, 2 * k, 2)) for k in range(order + 1)]
        roots = np.roots(np.array(coefficients, float)).astype(complex)
        roots = roots[np.argsort(roots.imag)]
    else:
        fewer = math.ceil(order * 0.8)
        known = _unit_delay_poles(fewer) / (fewer + 0.5)
        arc = np.polynomial.Chebyshev.fit(
            (np.arange(fewer) + 0.75) / (fewer + 0.5), known, min(fewer - 1, 12)
        )
        roots = arc((np.arange(order) + 0.75) / (order + 0.5)) * (order + 0.5)
    for _ in range(50):
        inverse = 1 / (roots[:, None] - roots + np.diag(np.full(order, np.inf)))
        jacobian = inverse**2 + np.diag(order / roots**2 - (inverse**2).sum(axis=1))
        step = np.linalg.solve(jacobian, inverse.sum(axis=1) - 1 - order / roots)
        roots = roots - step
        if np.abs(step).max() < 1e-13 * order:
            break
    return roots


class Normalisation(StrEnum):
    """What the cutoff means."""

    PHASE = "phase"  # far above it the gain falls as a Butterworth filter's does, as scipy has by default
    MAGNITUDE = "magnitude"  # the gain there is -3 dB
    DELAY = "delay"  # the delay at DC is one over it, in rad/s


@dataclass(frozen=True)
class Bessel(Classical):
    normalise: str = declare(
        "Cutoff sets", Kind.CHOICE,
        "The middle of the phase, the point where the gain is -3 dB, "
        "or a low-pass's delay, which is then 1 / (2 pi cutoff).",
        choices=(("phase", "The phase"), ("magnitude", "The -3 dB point"), ("delay", "The delay")),
        applies=by_cutoff,
    )  # fmt: skip


def _build(normalisation: Normalisation, stretch: float, order: int, levels: Levels) -> Prototype:
    roots = _unit_delay_poles(order)
    if normalisation is Normalisation.DELAY:
        roots = roots * stretch
    else:
        roots = roots / np.exp(np.log(np.abs(roots)).mean())
    poles = with_conjugates(roots[(order + 1) // 2 :], *roots[order // 2 : (order + 1) // 2].real)
    whole = Prototype(np.empty(0, complex), poles, 1.0, 1e-12, 1e25)
    if normalisation is Normalisation.MAGNITUDE:
        whole = replace(whole, poles=poles / whole.frequency_at(1.0))
    edges = whole.frequency_at(levels.passband), whole.frequency_at(levels.stopband)
    return Prototype(whole.zeros, whole.poles, 1.0, *edges)


def _family(normalisation: Normalisation, stretch: float = 1.0) -> PrototypeFamily:
    return PrototypeFamily(partial(_build, normalisation, stretch), None)


def _design(spec: MethodSpec[Bessel], progress: Progress) -> Outcome:
    given, stretch = spec.parameters, 1.0
    if spec.response is Response.LOWPASS and given.transform != "impulse-invariance":
        # The delay at DC is not warped, so undo the prewarping of the cutoff.
        half = spec.omega(spec.cutoff[0]) * (given.map_power if given.transform == "general" else 1) / 2
        stretch = half / math.tan(half)
    return design_classical(_family(Normalisation(given.normalise), stretch), spec, progress)


_PLAIN = classical_method(
    "bessel",
    "Bessel",
    "The flattest delay and next to no overshoot, but a slow edge.",
    _family(Normalisation.PHASE),
)
METHODS = (replace(_PLAIN, parameter_type=Bessel, design=_design),)
