"""The four types of linear-phase FIR filter, and which of them can make a response."""

import dataclasses
import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np

from filterstudio.engine.analysis.report import TYPE_NAMES
from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.lazy import cached_property
from filterstudio.engine.core.messages import of_the_value
from filterstudio.engine.spec.parameters import (
    Condition,
    Kind,
    MethodSpec,
    by_cutoff,
    declare,
)
from filterstudio.engine.spec.requirements import (
    Response,
)


@dataclass(frozen=True)
class FirParameters:
    """What the linear-phase methods share. Each declares `taps` again, with its own limit."""

    taps: int | None = None
    symmetry: str = declare(
        "Symmetry", Kind.CHOICE,
        "Odd symmetry turns the phase by 90° and has no gain at DC. "
        "With the length's parity it sets the type.",
        choices=(("even", "Even (types I, II)"), ("odd", "Odd (types III, IV)")),
        applies=lambda spec: is_symmetric(spec) and not spec.response.is_quadrature,
    )  # fmt: skip
    is_minimax: ClassVar[bool] = False

    @property
    def gives_up_symmetry(self) -> bool:
        return False

    @property
    def needs_centre_tap(self) -> bool:
        return False

    @property
    def treats_both_halves_alike(self) -> bool:
        """Whether nothing here tells the frequencies above half of Nyquist from those below."""
        return True


FirSpec = MethodSpec[FirParameters]


def is_symmetric(spec: FirSpec) -> bool:
    return spec.response.uses_cutoff or not (spec.parameters.gives_up_symmetry or spec.has_negative_bands)


def declare_taps(most: int, required: Condition = by_cutoff) -> Any:
    return declare(
        "Taps", Kind.INTEGER,
        "The length of the filter. More taps give a sharper edge, a longer delay and more arithmetic.",
        minimum=1, maximum=most, when_absent="least that meets", start=_starting_length, required=required,
    )  # fmt: skip


def _starting_length(spec: FirSpec) -> int:
    """A few samples' worth across the narrowest gap, in a parity that can make the response."""
    gaps = [(b.edges[0] - a.edges[1]) / spec.nyquist for a, b in pairwise(spec.bands)]
    length = min(max(round(8 / max(min(gaps, default=0.16), 1e-3)), 21), 501) | 1
    return length if _blocked_at(spec, Layout(length, is_odd(spec))) is None else length + 1


@dataclass(frozen=True)
class Layout:
    """A length and a symmetry. H is A(omega) times the delay, and times j if the symmetry is odd."""

    length: int
    odd: bool

    @property
    def type(self) -> int:
        of_odd_length = 3 if self.odd else 1
        return of_odd_length if self.length % 2 else of_odd_length + 1

    @cached_property
    def offsets(self) -> Floats:
        """How far each tap of the second half lies from the centre, rising."""
        return np.arange(self.length // 2, self.length) - (self.length - 1) / 2

    @property
    def terms(self) -> int:
        """How many taps are free to choose."""
        return self.length // 2 if self.odd else (self.length + 1) // 2

    @cached_property
    def counts(self) -> Floats:
        """How many taps each of the half stands for."""
        return np.where(self.offsets == 0, 1.0, 2.0)

    @property
    def forced_zeros(self) -> tuple[float, ...]:
        return {1: (), 2: (math.pi,), 3: (0.0, math.pi), 4: (0.0,)}[self.type]

    def factor(self, omega: Floats) -> Floats:
        """The amplitude is this times a polynomial in cos(omega) with `terms` coefficients."""
        if self.type == 1:
            return np.ones(len(omega))
        return np.cos(omega / 2) if self.type == 2 else np.sin(omega if self.type == 3 else omega / 2)

    def basis(self, omega: Floats) -> Floats:
        """The matrix that takes the half taps to the amplitude at these frequencies."""
        angles = np.outer(omega, self.offsets)
        return self.counts * (-np.sin(angles) if self.odd else np.cos(angles))

    def mirrored(self, half: Floats) -> Floats:
        """All the taps, from those at `offsets`."""
        first = half[::-1][: self.length // 2]
        return np.concatenate([-first if self.odd else first, half]) + 0.0

    def half_from_samples(self, amplitude: Floats, points: int, shift: float) -> Floats:
        """Invert samples at 2 pi (i + shift) / points, where i + shift runs over 0..points/2."""
        at_end = (2 * np.arange(len(amplitude)) + round(2 * shift)) % points == 0
        offsets = self.offsets
        turned = (
            np.where(at_end, 1, 2)
            * amplitude
            * np.exp(2j * np.pi * offsets[0] / points * np.arange(len(amplitude)))
        )
        sums = np.fft.ifft(turned, points)[: len(offsets)] * np.exp(2j * np.pi * shift / points * offsets)
        return np.where(offsets == 0, 0.0, -sums.imag) if self.odd else sums.real


def is_odd(spec: FirSpec) -> bool:
    return spec.response.is_quadrature or spec.parameters.symmetry == "odd"


def _blocked_at(spec: FirSpec, layout: Layout) -> float | None:
    """A frequency where this type is always zero and the spec asks for gain."""
    if spec.response.uses_cutoff:
        wanted = {0.0: spec.response.pattern[0], math.pi: spec.response.pattern[-1]}
    elif not spec.bands or _is_whole_hilbert(spec):
        return None
    else:
        ends = ((spec.bands[0], 0), (spec.bands[-1], 1))
        wanted = {spec.omega(band.edges[end]): band.gain[end] > 0 for band, end in ends}
        if spec.response is Response.DIFFERENTIATOR:
            wanted[0.0] = False
    return next((omega for omega in layout.forced_zeros if wanted.get(omega)), None)


def _is_whole_hilbert(spec: FirSpec) -> bool:
    """The ideal response itself, jumps and all, which only a minimax fit or a tolerance cannot follow."""
    whole = spec.response is Response.HILBERT and spec.bands[0].edges == (0, spec.nyquist)
    return whole and not spec.has_tolerances and not spec.parameters.is_minimax


def with_exact_zeros(spec: FirSpec, layout: Layout, half: Floats) -> Floats:
    """An odd type whose bands mirror about half of Nyquist has every other tap zero.

    Those taps hold only the part of the amplitude that does not mirror, so no error grows without them.
    """
    is_free = spec.parameters.treats_both_halves_alike
    if layout.type != 3 or spec.response is Response.DIFFERENTIATOR or not is_free or not spec.bands:
        return half
    for band, image in zip(spec.bands, spec.bands[::-1], strict=True):
        mirrors = abs(band.edges[0] + image.edges[1] - spec.nyquist) <= 1e-12 * spec.nyquist
        if not mirrors or band != dataclasses.replace(image, edges=band.edges, gain=image.gain[::-1]):
            return half
    return np.where(layout.offsets % 2 == 0, 0.0, half)


def usable_parities(spec: FirSpec) -> tuple[int, ...]:
    """The values of length % 2 that can make the response."""
    parities = tuple(
        parity for parity in (1, 0) if _blocked_at(spec, Layout(2 + parity, is_odd(spec))) is None
    )
    if not parities and spec.response is Response.HILBERT:
        raise SpecError("bands[0].edges", "a Hilbert transformer is zero at DC at any length; start above 0.")
    if not parities:
        raise SpecError(
            "symmetry", "odd symmetry is zero at DC at any length; use even, or start the band above 0."
        )
    if spec.parameters.needs_centre_tap and 1 not in parities:
        raise SpecError(
            "nyquist",
            of_the_value("needs a centre tap, which odd symmetry does not have; use even symmetry."),
        )
    return (1,) if spec.parameters.needs_centre_tap else parities


def checked_layout(spec: FirSpec, length: int) -> Layout:
    parities = usable_parities(spec)
    layout = Layout(length, is_odd(spec))
    if layout.odd and length == 1:
        raise SpecError("taps", "one tap of odd symmetry is zero; use at least 2.")
    if length % 2 not in parities:
        reason = "has no centre tap for `nyquist`"
        if _blocked_at(spec, layout) is not None:
            reason = "is zero at Nyquist, where this spec asks for gain"
        raise SpecError(
            "taps",
            f"{length} taps make a type {TYPE_NAMES[layout.type]} filter, which {reason}; "
            f"use {length - 1} or {length + 1} taps.",
        )
    return layout
