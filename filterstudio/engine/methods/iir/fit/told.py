"""What a fit says of itself."""

import dataclasses

import numpy as np

from filterstudio.engine.analysis.report import OPTIMAL, Optimality
from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.filters.roots import Roots
from filterstudio.engine.filters.sections import Sections
from filterstudio.engine.methods.exhibits import ErrorCurve, Iterations
from filterstudio.engine.spec.requirements import BandPlan


def sections_of(roots: Roots) -> Sections:
    sections = Sections(roots.sos)
    if not sections.is_stable:
        raise SpecError(
            "order", "the poles lie too close to the unit circle for double precision; lower the sample rate."
        )
    return sections


def in_units(proof: Optimality | None, spec: BandPlan, unit: float) -> Optimality | None:
    """With its frequencies in the spec's unit, and its errors in that of which `unit` is the tolerance."""
    return proof and dataclasses.replace(
        proof,
        lower_bound=proof.lower_bound * unit,
        upper_bound=proof.upper_bound * unit,
        extremal_frequencies=tuple(map(spec.frequency, proof.extremal_frequencies)),
    )


def optimal_fact(proof: Optimality | None) -> tuple[str, str]:
    if proof is None:
        return OPTIMAL, "Not proven"
    gap = 100 * (proof.upper_bound / proof.lower_bound - 1)
    if proof.proven:
        return OPTIMAL, f"Proven to {max(gap, 1e-4):.1g}%"
    return OPTIMAL, f"Not proven; at most {gap:.2g}% above the least error" if gap < 50 else "Not proven"


def error_exhibit(
    omega: Floats, error: Floats, title: str, proof: Optimality | None, spec: BandPlan
) -> Iterations:
    at = np.array([spec.omega(frequency) for frequency in proof.extremal_frequencies] if proof else [])
    at = at[(at >= omega[0] * (1 - 1e-12)) & (at <= omega[-1] * (1 + 1e-12))]
    largest = max(float(np.abs(error).max()), proof.upper_bound if proof else 0.0)
    least = proof.lower_bound if proof else 0.0
    curve = ErrorCurve(omega, error, at, np.interp(at, omega, error), least, largest, title)
    return Iterations(1, (curve,).__getitem__, has_steps=False)
