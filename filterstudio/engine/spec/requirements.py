"""What a filter must do. Frequencies are in Hz, or in fractions of Nyquist when `fs` is None."""

import dataclasses
import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Self

TOLERANCE_KEYS = ("ripple_db", "attenuation_db", "deviation")


class Response(StrEnum):
    BANDS = "bands"
    LOWPASS = "lowpass"
    HIGHPASS = "highpass"
    BANDPASS = "bandpass"
    BANDSTOP = "bandstop"
    HILBERT = "hilbert"  # each band's gain times -j sign(omega)
    DIFFERENTIATOR = "differentiator"  # each band's gain times j omega

    @property
    def pattern(self) -> tuple[bool, ...]:
        """For a response set by `cutoff`: whether each stretch, from DC up, passes."""
        return _PATTERNS.get(self, ())

    @property
    def uses_cutoff(self) -> bool:
        return bool(self.pattern)

    @property
    def is_quadrature(self) -> bool:
        return self in QUADRATURE_RESPONSES

    @property
    def label(self) -> str:
        return self.capitalize().replace("pass", "-pass").replace("stop", "-stop")


_PATTERNS = {
    Response.LOWPASS: (True, False),
    Response.HIGHPASS: (False, True),
    Response.BANDPASS: (False, True, False),
    Response.BANDSTOP: (True, False, True),
}
CUTOFF_RESPONSES = tuple(_PATTERNS)
QUADRATURE_RESPONSES = (Response.HILBERT, Response.DIFFERENTIATOR)
BAND_RESPONSES = (Response.BANDS, *QUADRATURE_RESPONSES)


@dataclass(frozen=True)
class Band:
    """A stretch of frequency, the gain wanted at its two ends, and at most one tolerance."""

    edges: tuple[float, float]
    gain: tuple[float, float]
    weight: float | None = None
    ripple_db: float | None = None
    attenuation_db: float | None = None
    deviation: float | None = None

    def times(self, factor: float) -> "Band":
        """For a filter with this much more gain. Tolerances in decibels are relative already."""
        gain = self.gain[0] * factor, self.gain[1] * factor
        return dataclasses.replace(self, gain=gain, deviation=self.deviation and self.deviation * factor)

    @property
    def peak_gain(self) -> float:
        return max(self.gain)

    @property
    def passes(self) -> bool:
        return self.peak_gain > 0

    @property
    def is_flat(self) -> bool:
        return self.gain[0] == self.gain[1]

    @property
    def tolerance_key(self) -> str | None:
        return next((key for key in TOLERANCE_KEYS if getattr(self, key) is not None), None)

    def with_tolerance(self, key: str, value: float | None) -> "Band":
        changes: dict[str, Any] = dict.fromkeys(TOLERANCE_KEYS) | {key: value}
        return dataclasses.replace(self, **changes)

    def to_dict(self) -> dict[str, Any]:
        given = {key: getattr(self, key) for key in ("weight", *TOLERANCE_KEYS)}
        return {"edges": list(self.edges), "gain": self.gain[0] if self.is_flat else list(self.gain)} | {
            key: value for key, value in given.items() if value is not None
        }


@dataclass(frozen=True)
class DelayBand:
    """Where the group delay must lie within `delay` ± `deviation` samples. Without `delay`, any will do."""

    edges: tuple[float, float]
    delay: float | None = None
    deviation: float | None = None

    def to_dict(self) -> dict[str, Any]:
        given = {"edges": list(self.edges), "delay": self.delay, "deviation": self.deviation}
        return {key: value for key, value in given.items() if value is not None}


class MaskConvention(StrEnum):
    """Where a passband's tolerance lies."""

    CENTRED = "centred"  # about the gain, as FIR designs ripple
    BELOW = "below"  # from the gain down, as IIR designs do


class BandPlan:
    """Bands or a cutoff, at a rate: what a spec and its requirements have in common."""

    fs: float | None
    response: Response
    bands: tuple[Band, ...]
    cutoff: tuple[float, ...]
    delay_bands: tuple[DelayBand, ...]

    @property
    def nyquist(self) -> float:
        return 1.0 if self.fs is None else self.fs / 2

    def omega(self, frequency: float) -> float:
        """Convert a frequency in the spec's unit to rad/sample."""
        return math.pi * (frequency / self.nyquist)

    def frequency(self, omega: float) -> float:
        return omega / math.pi * self.nyquist

    def describe_frequency(self, frequency: float) -> str:
        return f"{frequency:.6g} × Nyquist" if self.fs is None else f"{float(f'{frequency:.7g}'):.12g} Hz"

    def name_frequency(self, frequency: float) -> str:
        """As short as a name wants it."""
        if self.fs is None:
            return f"{frequency:.3g}"
        size, unit = next(((s, u) for s, u in ((1e6, "MHz"), (1e3, "kHz")) if frequency >= s), (1, "Hz"))
        return f"{frequency / size:.4g} {unit}"

    @property
    def has_tolerances(self) -> bool:
        return any(band.tolerance_key for band in self.bands)

    @property
    def has_negative_bands(self) -> bool:
        return any(band.edges[0] < 0 for band in self.bands)

    @property
    def has_delay_limits(self) -> bool:
        return any(band.deviation is not None for band in self.delay_bands)

    @property
    def shape(self) -> Response | None:
        """Which named shape the spec has, whether by `response` or by the pattern of its bands."""
        if self.response != Response.BANDS:
            return self.response
        pattern = tuple(band.passes for band in self.bands)
        return next((shape for shape in CUTOFF_RESPONSES if shape.pattern == pattern), None)


@dataclass(frozen=True, kw_only=True)
class Requirements(BandPlan):
    """All that judges a filter, whichever method made it. Each kind of band is a field of its own."""

    fs: float | None = None
    response: Response = Response.BANDS
    bands: tuple[Band, ...] = ()
    cutoff: tuple[float, ...] = ()
    delay_bands: tuple[DelayBand, ...] = ()
    convention: MaskConvention = MaskConvention.CENTRED
    absolute_error: bool = False  # a differentiator's, which is otherwise relative to the frequency
    span: float = 1.0  # how far the bands may reach, in multiples of Nyquist: further where the rate rises

    def with_response(self, response: Response) -> Self:
        return dataclasses.replace(self, response=response)
