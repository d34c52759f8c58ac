"""The four types of linear-phase FIR filter, and which of them can make a response."""

import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.analysis.report import TYPE_NAMES
from filterstudio.engine.arrays import Floats
from filterstudio.engine.errors import SpecError
from filterstudio.engine.method import Kind, Parameter, by_cutoff
from filterstudio.engine.spec import Spec


def taps_parameter(most: int) -> Parameter:
    return Parameter(
        "taps", "Taps", Kind.INTEGER,
        "The length of the filter. More taps give a sharper edge, a longer delay and more arithmetic.",
        minimum=1, maximum=most, when_absent="least that meets", start=51, required=by_cutoff,
    )  # fmt: skip


@dataclass(frozen=True)
class Layout:
    """A length and a symmetry. H is A(omega) times the delay, and times j if the symmetry is odd."""

    length: int
    odd: bool

    @property
    def type(self) -> int:
        return 1 + 2 * self.odd + (self.length % 2 == 0)

    @property
    def offsets(self) -> Floats:
        """How far each tap of the second half lies from the centre, rising."""
        return np.arange(self.length // 2, self.length) - (self.length - 1) / 2

    @property
    def forced_zeros(self) -> tuple[float, ...]:
        return {1: (), 2: (math.pi,), 3: (0.0, math.pi), 4: (0.0,)}[self.type]

    def mirrored(self, half: Floats) -> Floats:
        """All the taps, from those at `offsets`."""
        first = half[::-1][: self.length // 2]
        return np.concatenate([-first if self.odd else first, half]) + 0.0


def _blocked_at(spec: Spec, layout: Layout) -> float | None:
    """A frequency where this type is always zero and the spec asks for gain."""
    if spec.response.uses_cutoff:
        wanted = {0.0: spec.response.pattern[0], math.pi: spec.response.pattern[-1]}
    else:
        ends = ((spec.bands[0], 0), (spec.bands[-1], 1))
        wanted = {spec.omega(band.edges[end]): band.gain[end] > 0 for band, end in ends}
    return next((omega for omega in layout.forced_zeros if wanted.get(omega)), None)


def usable_parities(spec: Spec, odd: bool) -> tuple[int, ...]:
    """The values of length % 2 that can make the response."""
    parities = tuple(parity for parity in (1, 0) if _blocked_at(spec, Layout(2 + parity, odd)) is None)
    if not parities:
        raise SpecError(
            "symmetry", "odd symmetry is zero at DC at any length; use even, or start the band above 0."
        )
    return parities


def checked_layout(spec: Spec, length: int, odd: bool) -> Layout:
    usable_parities(spec, odd)
    layout = Layout(length, odd)
    if odd and length == 1:
        raise SpecError("taps", "one tap of odd symmetry is zero; use at least 2.")
    if _blocked_at(spec, layout) is not None:
        raise SpecError(
            "taps",
            f"{length} taps make a type {TYPE_NAMES[layout.type]} filter, which is zero at Nyquist, where "
            f"this spec asks for gain; use {length - 1} or {length + 1} taps.",
        )
    return layout
