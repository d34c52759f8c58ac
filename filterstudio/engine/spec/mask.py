"""What a band's tolerance means: the limits between which the gain must stay."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.spec.requirements import Band, BandPlan, MaskConvention, Requirements, Response

SLACK = 1e-4  # a limit is met when passed by no more than this share of the allowed deviation
_NEPERS_PER_DB = math.log(10) / 20


@dataclass(frozen=True)
class Limits:
    """One band in rad/sample, with its allowed deviation (None where it has no tolerance)."""

    low: float
    high: float
    gain: tuple[float, float]
    deviation: float | None
    one_sided: bool  # an IIR passband hangs below its gain; an FIR one straddles it
    ramp: bool = False  # a differentiator's band, which wants the gain times omega
    relative: bool = False  # its deviation is multiplied by omega too

    @property
    def passes(self) -> bool:
        return max(self.gain) > 0

    @property
    def convention(self) -> MaskConvention:
        return MaskConvention.BELOW if self.one_sided else MaskConvention.CENTRED

    @property
    def is_flat(self) -> bool:
        return self.gain[0] == self.gain[1] and not self.ramp

    def target(self, omega: Floats) -> Floats:
        if self.is_flat:
            return np.full(omega.shape, self.gain[0])
        gain = np.interp(omega, (self.low, self.high), self.gain)
        return gain * omega if self.ramp else gain

    def error(self, omega: Floats, magnitude: Floats) -> Floats:
        """How far the magnitude lies above the target, in the terms of `deviation`."""
        difference = magnitude - self.target(omega)
        return difference / np.maximum(omega, 1e-9) if self.relative else difference

    def deviation_to(self, omega: float, magnitude: float) -> float:
        """The deviation that would put a limit through this point."""
        error = float(self.error(np.array([omega]), np.array([magnitude]))[0])
        if self.one_sided:
            return -error
        return abs(error) if self.passes else error

    def shifted(self, omega: Floats, error: float) -> Floats:
        """The magnitude that has this error."""
        return self.target(omega) + (error * omega if self.relative else error)

    def upper(self, omega: Floats) -> Floats:
        return self.shifted(omega, 0.0 if self.one_sided else self.deviation or 0.0)

    def lower(self, omega: Floats) -> Floats:
        return self.shifted(omega, -(self.deviation or 0.0))

    def violated(self, omega: Floats, magnitude: Floats) -> Array:
        """Mark the points that lie in the band and outside its limits."""
        if self.deviation is None:
            return np.zeros(len(omega), bool)
        error = self.error(omega, magnitude)
        excess = np.maximum(error - (0.0 if self.one_sided else self.deviation), -error - self.deviation)
        return (omega >= self.low) & (omega <= self.high) & (excess > SLACK * self.deviation)


def reference_gain(spec: BandPlan) -> float:
    """The gain that attenuation counts down from."""
    return max((band.peak_gain for band in spec.bands), default=0.0) or 1.0


def gain_ceiling(mask: tuple[Limits, ...]) -> float:
    """The largest band gain. A differentiator's ramp counts up to where the next band starts."""
    ends = [*(limits.low for limits in mask[1:]), math.pi]
    return max(
        (max(b.gain) * (end if b.ramp else 1) for b, end in zip(mask, ends, strict=False)), default=1.0
    )


def deviation_of(band: Band, reference: float, convention: MaskConvention) -> float | None:
    if band.ripple_db is not None:
        nepers = band.ripple_db * _NEPERS_PER_DB
        return band.peak_gain * (
            -math.expm1(-nepers) if convention is MaskConvention.BELOW else math.tanh(nepers / 2)
        )
    if band.attenuation_db is not None:
        return reference * 10 ** (-band.attenuation_db / 20)
    return band.deviation


def tolerance_db(band: Band, reference: float, convention: MaskConvention) -> float | None:
    """The band's tolerance as ripple or attenuation; None if it has none that dB can express."""
    if band.deviation is None:
        return band.ripple_db if band.ripple_db is not None else band.attenuation_db
    share = band.deviation / (band.peak_gain or reference)
    if not 0 < share < 1:
        return None
    if not band.passes:
        return -20 * math.log10(share)
    return (
        -math.log1p(-share) if convention is MaskConvention.BELOW else 2 * math.atanh(share)
    ) / _NEPERS_PER_DB


@lru_cache(maxsize=16)  # the method, the check and the plots each ask
def mask_of(spec: Requirements) -> tuple[Limits, ...]:
    reference = reference_gain(spec)
    ramp = spec.response is Response.DIFFERENTIATOR
    return tuple(
        Limits(
            low=spec.omega(band.edges[0]),
            high=spec.omega(band.edges[1]),
            gain=band.gain,
            deviation=deviation_of(band, reference, spec.convention),
            one_sided=spec.convention is MaskConvention.BELOW and band.passes,
            ramp=ramp and band.passes,
            relative=ramp and band.passes and not spec.absolute_error,
        )
        for band in spec.bands
    )
