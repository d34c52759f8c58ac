"""The places where the wanted amplitude changes, and the length that following them takes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.messages import of_the_value
from filterstudio.engine.methods.fir.ideal import Piece, band_pieces
from filterstudio.engine.methods.fir.linear_phase import FirSpec, Layout, is_odd, usable_parities
from filterstudio.engine.spec.mask import mask_of

CORNER_ERROR = 0.28  # Bernstein's constant: the best fit to a corner is off by this, times slope over taps


@dataclass(frozen=True)
class Transition:
    """A step or a corner between two bands, or between a band and its mirror image at a forced zero."""

    bands: tuple[int, int]
    width: float  # in rad/sample
    jump: float
    bend: float  # the change of slope

    @property
    def size(self) -> float:
        return self.jump + self.bend * self.width / 8


def transitions_of(bands: Sequence[Piece], layout: Layout) -> list[Transition]:
    found = []
    for index, (a, b) in enumerate(pairwise(bands)):
        middle = (a.high + b.low) / 2
        jump = min(abs(a.at(middle) - b.at(middle)), abs(a.at(a.high) - b.at(b.low)) or math.inf)
        if jump <= 1e-12 * abs(a.at(a.high)):
            jump = 0.0
        found.append(
            Transition((index, index + 1), math.pi * (b.low - a.high), jump, abs(_slope(a) - _slope(b)))
        )
    for end, index, edge in ((0.0, 0, bands[0].low), (1.0, len(bands) - 1, bands[-1].high)):
        band, width = bands[index], 2 * math.pi * abs(edge - end)
        if math.pi * end in layout.forced_zeros:
            found.append(Transition((index, index), width, 2 * abs(band.at(end)), 0.0))
        else:
            found.append(Transition((index, index), width, 0.0, 2 * abs(_slope(band))))
    return [transition for transition in found if transition.jump or transition.bend]


def _slope(band: Piece) -> float:
    if band.is_point:
        return band.start if band.ramp else 0.0
    return (band.at(band.high) - band.at(band.low)) / (math.pi * (band.high - band.low))


def narrowest(transitions: Sequence[Transition]) -> float:
    """The width of the transition that sets the error; a step counts before any corner."""
    steps = [transition for transition in transitions if transition.jump] or transitions
    return min((transition.width for transition in steps), default=math.pi)


def require_gaps(transitions: Sequence[Transition]) -> None:
    for transition in transitions:
        if transition.jump and transition.width <= 0:
            raise SpecError(
                f"bands[{transition.bands[1]}].edges",
                of_the_value("touches a band of another gain; leave a transition between them."),
            )


Formula = Callable[[float, float, float], float]  # two deviations as shares of the step, and its width


def estimate_length(spec: FirSpec, formula: Formula, corner_cost: float = 1.0) -> int:
    """Where the search for the least length starts: the most that any one transition asks for."""
    if not spec.has_tolerances:
        raise SpecError("taps", of_the_value("is missing; give a length, or give the bands tolerances."))
    mask, pieces = mask_of(spec), band_pieces(spec)
    estimates = []
    for parity in usable_parities(spec):
        needs = [3.0]
        for transition in transitions_of(pieces, Layout(2 + parity, is_odd(spec))):
            first, second = (mask[index] for index in transition.bands)
            scale = max(first.high, 1e-9)
            allowed = [b.deviation * (scale if b.relative else 1) for b in (first, second) if b.deviation]
            if not allowed:
                continue
            require_gaps([transition])
            need = math.inf
            if transition.width > 0:
                shares = [min(share / transition.size, 1.0) for share in (min(allowed), max(allowed))]
                need = formula(shares[0], shares[1], transition.width)
            if not transition.jump:
                need = min(need, corner_cost * CORNER_ERROR * transition.bend / min(allowed))
            needs.append(need)
        estimates.append(max(needs))
    return math.ceil(min(*estimates, 1e18))
