"""From an analog low-pass prototype to a digital filter: prewarp, band transform, bilinear map.

The bilinear map is s = (z - 1) / (z + 1), so analog frequency is tan(omega / 2).
"""

import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.arrays import Complexes
from filterstudio.engine.forms.roots import Roots
from filterstudio.engine.iir.prototype import Prototype, with_conjugates
from filterstudio.engine.spec import Response


def prewarp(omega: float) -> float:
    return math.tan(omega / 2)


@dataclass(frozen=True)
class BandTransform:
    """The substitution for s that turns a low-pass into `shape`, at unit width."""

    shape: Response
    centre: float  # 0 for a low-pass or a high-pass

    @property
    def inverts(self) -> bool:
        return self.shape in (Response.HIGHPASS, Response.BANDSTOP)

    def lowpass_frequency(self, analog: float) -> float:
        """The frequency of the low-pass that lands on this analog frequency."""
        distance = abs(analog - self.centre**2 / analog)
        return 1 / distance if self.inverts else distance

    def apply(self, roots: Complexes, at_infinity: int) -> Complexes:
        """Map the low-pass's roots, and its `at_infinity` zeros, to the finite roots of the result."""
        if self.inverts:
            roots, at_infinity = np.concatenate([1 / roots, np.zeros(at_infinity)]), 0
        if not self.centre:
            return roots
        return np.concatenate([self._split(roots), np.zeros(at_infinity)])

    def _split(self, roots: Complexes) -> Complexes:
        """Solve s^2 - root s + centre^2 = 0 for each root, keeping conjugates exact."""
        half = roots[roots.imag >= 0] / 2
        spread = np.sqrt((half - self.centre) * (half + self.centre))
        # Take the larger solution directly and the other from their product, to avoid cancellation.
        larger = half + np.where((half.conj() * spread).real >= 0, spread, -spread)
        smaller = self.centre**2 / larger
        from_pair, real = half.imag > 0, larger.imag == 0
        paired = np.concatenate([larger[from_pair | ~real], smaller[from_pair]])
        return with_conjugates(paired, *larger[real & ~from_pair].real, *smaller[real & ~from_pair].real)

    @property
    def image_of_dc(self) -> float:
        """The digital frequency at which the result has the prototype's DC gain."""
        if self.shape is Response.HIGHPASS:
            return math.pi
        return 2 * math.atan(self.centre) if self.shape is Response.BANDPASS else 0.0


def bilinear(roots: Complexes) -> Complexes:
    return (1 + roots) / (1 - roots)


def to_digital(prototype: Prototype, scale: float, transform: BandTransform, gain: float) -> Roots:
    """Stretch the prototype in frequency by `scale`, give it its shape, and map it to z."""
    at_infinity = len(prototype.poles) - len(prototype.zeros)
    poles = bilinear(transform.apply(prototype.poles * scale, 0))
    zeros = bilinear(transform.apply(prototype.zeros * scale, at_infinity))
    zeros = np.concatenate([zeros, np.full(len(poles) - len(zeros), -1.0)])
    return Roots(zeros, poles).with_gain_at(transform.image_of_dc, gain * prototype.dc_gain)
