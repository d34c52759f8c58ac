"""What the check found."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from filterstudio.engine.analysis.folding import Folding
from filterstudio.engine.analysis.phase_type import phase_type
from filterstudio.engine.core.lazy import cached_property
from filterstudio.engine.core.units import counted
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.spec.requirements import MaskConvention

OPTIMAL = "Optimal"  # the label of the fact that is shown first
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

    def __repr__(self) -> str:
        low, high = self.edges
        return f"<BandReport {low:g} to {high:g}, {_achieved([self])[0]}, met={self.met}>"


def _achieved(bands: Sequence[BandReport]) -> list[str]:
    """The worst passband and the worst stopband."""
    words = []
    if ripples := [band.achieved_db for band in bands if band.passes]:
        words.append(f"{max(ripples):.3g} dB ripple")
    if attenuations := [band.achieved_db for band in bands if not band.passes]:
        words.append(f"{min(attenuations):.1f} dB down")
    return words


@dataclass(frozen=True)
class DelayReport:
    """The group delay over one delay band, in samples."""

    edges: tuple[float, float]
    delay: float  # the one that was asked for, or else the best constant
    lowest: float
    highest: float
    asked_deviation: float | None
    achieved_deviation: float  # the largest distance from `delay`
    worst_frequency: float
    met: bool | None

    def __repr__(self) -> str:
        low, high = self.edges
        delays = f"{self.lowest:.5g} to {self.highest:.5g} samples"
        return f"<DelayReport {low:g} to {high:g}, {delays}, met={self.met}>"

    @property
    def spread(self) -> float:
        return self.highest - self.lowest

    @property
    def margin(self) -> float | None:
        return None if self.asked_deviation is None else self.asked_deviation - self.achieved_deviation


@dataclass(frozen=True)
class Optimality:
    """The evidence that no filter of this length and type has a smaller weighted error.

    Attributes
    ----------
    lower_bound, upper_bound
        The optimum lies between them. The upper one is this filter's largest weighted error.
    extremal_frequencies
        Where the error alternates in sign, in the spec's unit.
    proven
        Whether the bounds are within 0.1% of each other.
    """

    lower_bound: float
    upper_bound: float
    extremal_frequencies: tuple[float, ...]
    iterations: int

    def __repr__(self) -> str:
        return f"<Optimality {self.lower_bound:.6g} to {self.upper_bound:.6g}, proven={self.proven}>"

    @property
    def proven(self) -> bool:
        return self.upper_bound <= 1.001 * self.lower_bound

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"extremal_frequencies": list(self.extremal_frequencies), "proven": self.proven}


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
        Per input sample, leaving out coefficients of 0 and +/-1. A whole number unless the rate changes.
    alias_db
        How far down the worst alias that lands in a passband, or image of one, is. None at one rate.
    alias_sum_db
        The same for all the aliases on one frequency, or all the images of one tone, added by their powers.
    facts
        Labelled figures from the method, such as the unrounded order.
    peak_between_bands
        The frequency of `peak_gain`, if that lies outside the bands and stands out above their gains.
    optimality
        An equiripple design's proof.
    causal
        True for every 1-D filter: a pure delay makes up for any advance.
    one_sided
        Whether the passbands' limits lie below their gain, and not about it.
    """

    meets_spec: bool | None
    bands: tuple[BandReport, ...]
    stable: bool
    pole_radius: float
    linear_phase_type: int | None
    peak_gain: float
    multiplies: float
    warnings: tuple[str, ...] = ()
    facts: tuple[tuple[str, str], ...] = ()
    peak_between_bands: float | None = None
    optimality: Optimality | None = None
    all_pass: bool = False
    causal: bool = True
    one_sided: bool = False
    alias_db: float | None = None
    alias_sum_db: float | None = None
    delay_bands: tuple[DelayReport, ...] = ()
    _folding: Folding | None = field(default=None, repr=False, compare=False)
    _filter: Filter | None = field(default=None, repr=False, compare=False)

    def __repr__(self) -> str:
        words = [
            f"meets_spec={self.meets_spec}",
            *_achieved(self.bands),
            "stable" if self.stable else "unstable",
        ]
        if self.warnings:
            words.append(counted(len(self.warnings), "warning"))
        return f"<Report {', '.join(words)}>"

    @property
    def convention(self) -> MaskConvention:
        return MaskConvention.BELOW if self.one_sided else MaskConvention.CENTRED

    @property
    def folding(self) -> Folding | None:
        return self._folding

    @cached_property
    def _phase_type(self) -> tuple[bool, bool]:
        """Found on request, since for a long FIR filter it costs more than the rest of the check."""
        return (False, False) if self._filter is None else phase_type(self._filter)

    @property
    def minimum_phase(self) -> bool:
        """Stable, with no delay and no zero outside the unit circle."""
        return self._phase_type[0]

    @property
    def maximum_phase(self) -> bool:
        """Stable, with zeros outside the unit circle and none inside it."""
        return self._phase_type[1]

    @property
    def misses_a_delay(self) -> bool:
        return any(band.met is False for band in self.delay_bands)

    @property
    def excess(self) -> float:
        """The largest error as a multiple of its band's tolerance; 0 without tolerances."""
        ratios = (
            1 - b.margin / b.asked_deviation for b in self.bands if b.asked_deviation and b.margin is not None
        )
        return max(ratios, default=0.0)

    def to_dict(self) -> dict[str, Any]:
        """Give every figure of the report as plain values.

        Returns
        -------
        dict
            By the names of the attributes.

        Examples
        --------
        >>> import filterstudio
        >>> spec = {"method": "butterworth", "response": "lowpass", "order": 4, "cutoff": 0.3}
        >>> d = filterstudio.design(spec)
        >>> d.report.to_dict()["stable"]
        True
        """
        bands = [asdict(band) | {"edges": list(band.edges)} for band in self.bands]
        plain = {key: value for key, value in vars(self).items() if not key.startswith("_")}
        return plain | {
            "minimum_phase": self.minimum_phase,
            "maximum_phase": self.maximum_phase,
            "bands": bands,
            "delay_bands": [asdict(band) | {"edges": list(band.edges)} for band in self.delay_bands],
            "warnings": list(self.warnings),
            "facts": dict(self.facts),
            "optimality": self.optimality and self.optimality.to_dict(),
        }
