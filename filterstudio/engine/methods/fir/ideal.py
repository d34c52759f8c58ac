"""Ideal responses made of polynomial pieces, and their impulse responses in closed form."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.methods.fir.linear_phase import Layout
from filterstudio.engine.spec.requirements import BandPlan, Response


@dataclass(frozen=True)
class Piece:
    """An amplitude between two fractions of Nyquist: from `start` to `end`, times omega if `ramp`."""

    low: float
    high: float
    start: float
    end: float
    ramp: bool = False

    @property
    def is_point(self) -> bool:
        return self.low == self.high

    @property
    def slope(self) -> float:
        return 0.0 if self.is_point else (self.end - self.start) / (self.high - self.low)

    def gain_at(self, fraction: float) -> float:
        return self.end if fraction == self.high else self.start + self.slope * (fraction - self.low)

    def at(self, fraction: float) -> float:
        return self.gain_at(fraction) * (math.pi * fraction if self.ramp else 1.0)

    def along(self, fractions: Floats) -> Floats:
        return (self.start + self.slope * (fractions - self.low)) * (
            math.pi * fractions if self.ramp else 1.0
        )

    def stretched(self, low: float, high: float) -> "Piece":
        return dataclasses.replace(self, low=low, high=high, start=self.gain_at(low), end=self.gain_at(high))


def band_pieces(spec: BandPlan) -> list[Piece]:
    """The signed amplitude that each band asks for."""
    if spec.response.uses_cutoff:
        spans = pairwise([0.0, *(cutoff / spec.nyquist for cutoff in spec.cutoff), 1.0])
        return [Piece(*span, gain, gain) for span, gain in zip(spans, spec.response.pattern, strict=True)]
    sign = -1 if spec.response is Response.HILBERT else 1
    ramp = spec.response is Response.DIFFERENTIATOR
    return [
        Piece(
            b.edges[0] / spec.nyquist,
            b.edges[1] / spec.nyquist,
            sign * b.gain[0],
            sign * b.gain[1],
            ramp and b.passes,
        )
        for b in spec.bands
    ]


def whole_axis(bands: Sequence[Piece]) -> list[Piece]:
    """Cover 0 to Nyquist, stepping from band to band in the middle of each transition."""
    cuts = [0.0, *((a.high + b.low) / 2 for a, b in pairwise(bands)), 1.0]
    pieces = []
    for band, (low, high) in zip(bands, pairwise(cuts), strict=True):
        # A slope runs on for one band's width at most, since a steep one would soon be far off.
        width = band.high - band.low if band.slope else 1.0
        middle = band.stretched(max(low, band.low - width), min(high, band.high + width))
        before = dataclasses.replace(middle, low=low, high=middle.low, end=middle.start)
        after = dataclasses.replace(middle, low=middle.high, high=high, start=middle.end)
        pieces += [piece for piece in (before, middle, after) if piece.high > piece.low]
    return pieces


def sin_pi(x: Floats) -> Floats:
    """sin(pi x), exactly zero at whole x, so that a half-band filter's taps vanish."""
    whole = np.rint(x)
    return np.sin(math.pi * (x - whole)) * (1 - 2 * (whole % 2))


def _spherical_bessels(x: Floats, count: int) -> list[Floats]:
    """j0, j1 and j2 of pi x: the transforms of the first Legendre polynomials."""
    angle = np.where(x == 0, 1.0, math.pi * x)
    orders = [np.where(x == 0, 1.0, sin_pi(x) / angle)]
    if count > 1:
        from scipy.special import spherical_jn

        orders += [spherical_jn(order, math.pi * x) for order in range(1, count)]
    return orders


def transform(piece: Piece, offsets: Floats, *, odd: bool) -> Floats:
    """The mean over 0..pi of the piece times cos(offset omega), or times -sin for odd symmetry.

    Expanding about the piece's middle avoids the cancellation between its two ends when it is narrow.
    """
    middle, half = (piece.low + piece.high) / 2, (piece.high - piece.low) / 2
    level, tilt = (piece.start + piece.end) / 2, (piece.end - piece.start) / 2
    legendre = [level, tilt]
    if piece.ramp:
        legendre = [
            math.pi * c
            for c in (level * middle + tilt * half / 3, level * half + tilt * middle, 2 * tilt * half / 3)
        ]
    legendre = list(np.trim_zeros(np.array(legendre), "b"))
    total = np.zeros(len(offsets))
    # Each order, and odd symmetry too, turns the wave on by a quarter.
    for order, (size, bessel) in enumerate(
        zip(legendre, _spherical_bessels(half * offsets, len(legendre)), strict=False)
    ):
        total += size * bessel * sin_pi(middle * offsets + (order + (2 if odd else 1)) / 2)
    return 2 * half * total


def ideal_half(pieces: Sequence[Piece], layout: Layout) -> Floats:
    """The ideal impulse response at the layout's offsets."""
    offsets = layout.offsets
    return sum((transform(piece, offsets, odd=layout.odd) for piece in pieces), np.zeros(len(offsets)))
