"""Ideal responses made of straight pieces, and their impulse responses in closed form."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from filterstudio.engine.arrays import Floats
from filterstudio.engine.fir.linear_phase import Layout
from filterstudio.engine.spec import Spec


@dataclass(frozen=True)
class Piece:
    """An amplitude that runs straight from `start` to `end`, between two fractions of Nyquist."""

    low: float
    high: float
    start: float
    end: float


def pieces_of(spec: Spec) -> list[Piece]:
    """Cover 0 to Nyquist, stepping from band to band in the middle of each transition."""
    if spec.response.uses_cutoff:
        spans = pairwise([0.0, *(cutoff / spec.nyquist for cutoff in spec.cutoff), 1.0])
        return [Piece(*span, gain, gain) for span, gain in zip(spans, spec.response.pattern, strict=True)]
    edges = np.array([band.edges for band in spec.bands]) / spec.nyquist
    cuts = [0.0, *(edges[:-1, 1] + edges[1:, 0]) / 2, 1.0]
    pieces = []
    for band, (first, last), (low, high) in zip(spec.bands, edges, pairwise(cuts), strict=True):
        slope = (band.gain[1] - band.gain[0]) / (last - first)
        pieces.append(Piece(low, high, *(band.gain[0] + slope * (at - first) for at in (low, high))))
    return pieces


def _sin_pi(x: Floats) -> Floats:
    """sin(pi x), exactly zero at whole x, so that a half-band filter's taps vanish."""
    whole = np.rint(x)
    return np.sin(math.pi * (x - whole)) * (1 - 2 * (whole % 2))


def ideal_half(pieces: list[Piece], layout: Layout) -> Floats:
    """The ideal impulse response at the layout's offsets."""
    offsets = layout.offsets
    centre = offsets == 0
    rate = math.pi * np.where(centre, 1.0, offsets)
    # Odd symmetry integrates -sin where even integrates cos: the same wave a quarter turn on.
    turn = 0.5 if layout.odd else 0.0
    half = np.zeros(len(offsets))
    for piece in pieces:
        slope = (piece.end - piece.start) / (piece.high - piece.low)
        for sign, at, gain in ((1, piece.high, piece.end), (-1, piece.low, piece.start)):
            if gain:
                half += sign * gain * _sin_pi(at * offsets + turn) / rate
            if slope:
                half += sign * slope * _sin_pi(at * offsets + turn + 0.5) / rate**2
    half[centre] = 0 if layout.odd else sum((p.high - p.low) * (p.start + p.end) / 2 for p in pieces)
    return half
