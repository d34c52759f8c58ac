"""What the check found."""

from dataclasses import asdict, dataclass
from typing import Any

TYPE_NAMES = {1: "I", 2: "II", 3: "III", 4: "IV"}


@dataclass(frozen=True)
class BandReport:
    """One band, measured from edge to edge. Frequencies are in the spec's unit."""

    edges: tuple[float, float]
    passes: bool
    asked_deviation: float | None
    achieved_deviation: float  # the largest distance from the wanted gain
    margin: float | None  # from the nearest limit; negative past it
    asked_db: float | None  # peak-to-peak ripple in a passband, attenuation in a stopband
    achieved_db: float
    margin_db: float | None
    worst_frequency: float
    met: bool | None


@dataclass(frozen=True)
class Report:
    """A design measured against its spec.

    Attributes
    ----------
    meets_spec
        True, False, or None when the spec has no tolerances.
    warnings
        Sentences about anything that the user should know.
    linear_phase_type
        1 to 4, or None when the phase is not linear.
    multiplies
        Per sample, leaving out coefficients of 0 and +/-1.
    facts
        Labelled figures from the method, such as the unrounded order.
    """

    meets_spec: bool | None
    bands: tuple[BandReport, ...]
    stable: bool
    pole_radius: float
    linear_phase_type: int | None
    peak_gain: float
    multiplies: int
    warnings: tuple[str, ...] = ()
    facts: tuple[tuple[str, str], ...] = ()

    def to_dict(self) -> dict[str, Any]:
        bands = [asdict(band) | {"edges": list(band.edges)} for band in self.bands]
        return asdict(self) | {"bands": bands, "warnings": list(self.warnings), "facts": dict(self.facts)}
