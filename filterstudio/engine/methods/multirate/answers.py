"""What a search gives back: its cheapest chain as a tree of specs, and the runners-up."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.joining import WIRE
from filterstudio.engine.methods.method import Alternative, Outcome
from filterstudio.engine.methods.multirate.low_pass import LowPass
from filterstudio.engine.spec.mask import mask_of
from filterstudio.engine.spec.parameters import Kind, declare
from filterstudio.engine.spec.requirements import Requirements, Response

BEST_SECONDS = 22.0  # of counted work
FINEST_TOLERANCE = 1e-9
_MOST_RUNNERS_UP = 7
SETTLED = "The search was stopped early, so a cheaper chain may meet the spec too."


@dataclass(frozen=True)
class Effort:
    effort: str = declare(
        "Effort", Kind.CHOICE, "Quick designs one stage at a time. Best fits them together, within a minute.",
        choices=(("quick", "Quick"), ("best", "Best")),
    )  # fmt: skip


def two_bands(spec: Requirements, shapes: tuple[Response, ...]) -> tuple[LowPass, float]:
    """The transition's edges with the passband's and the stopband's tolerances; and the gain."""
    if spec.shape not in shapes or not all(band.is_flat for band in spec.bands):
        names = " or a ".join(shape.label.lower() for shape in shapes)
        raise SpecError("bands", f"this method makes a {names}; give one flat passband and one stopband.")
    gain, tolerances = max(band.peak_gain for band in spec.bands), {}
    for index, limits in enumerate(mask_of(spec)):
        if limits.deviation is None:
            raise SpecError(
                f"bands[{index}].deviation", "is missing; the search needs a tolerance in each band."
            )
        if limits.deviation < FINEST_TOLERANCE * gain:
            key = spec.bands[index].tolerance_key
            raise SpecError(
                f"bands[{index}].{key}", "is past this method's limit of 1e-9 (180 dB); loosen it."
            )
        tolerances[limits.passes] = min(limits.deviation / gain, 0.3)
    low, high = spec.bands[0].edges[1], spec.bands[1].edges[0]
    if high <= low:
        raise SpecError("bands[1].edges", "the two bands touch; leave a transition between them.")
    return LowPass(
        low / (2 * spec.nyquist), high / (2 * spec.nyquist), tolerances[True], tolerances[False]
    ), gain


def taps_spec(taps: Any, name: str) -> dict[str, Any]:
    return {"method": "coefficients", "name": name, "b": (np.asarray(taps) + 0.0).tolist()}


def gain_stages(gain: float) -> list[dict[str, Any]]:
    return [] if gain == 1 else [{"method": "gain", "gain_db": 20 * math.log10(gain)}]


def outcomes(
    quick: Iterable[Alternative], better: Iterable[Alternative] | None, progress: Progress
) -> Iterator[Outcome]:
    """While `better` is being searched, each improvement is given at once. The last is the answer."""
    cheapest: dict[object, Alternative] = {}

    def improves(found: Alternative) -> bool:
        record = min((known.multiplies for known in cheapest.values()), default=math.inf)
        if found.family not in cheapest or found.multiplies < cheapest[found.family].multiplies:
            cheapest[found.family] = found
        return found.multiplies < record

    def outcome(*, is_provisional: bool, warnings: tuple[str, ...] = ()) -> Outcome:
        first, *rest = sorted(cheapest.values(), key=lambda found: (found.multiplies, found.memory))
        return Outcome(
            WIRE, (("Stages", first.words),), warnings, tree=first.tree,
            alternatives=(first, *rest[:_MOST_RUNNERS_UP]), is_provisional=is_provisional,
        )  # fmt: skip

    for found in quick:
        improves(found)
    if not cheapest:
        raise SpecError(
            "bands", "no chain within the limits meets these tolerances; widen the transition, or loosen one."
        )
    if better is not None and not progress.should_settle:
        yield outcome(is_provisional=True)
        yield from (outcome(is_provisional=True) for found in better if improves(found))
    was_stopped = better is not None and progress.should_settle
    yield outcome(is_provisional=was_stopped, warnings=(SETTLED,) if was_stopped else ())
