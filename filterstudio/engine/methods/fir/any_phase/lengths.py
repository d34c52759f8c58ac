"""The least length of a filter that has no symmetry to keep."""

import math
from collections.abc import Callable
from itertools import pairwise

from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.messages import of_the_value
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.methods.fir.least_length import refuse_length
from filterstudio.engine.spec.mask import Limits, mask_of
from filterstudio.engine.spec.requirements import Requirements

_RESERVE_SECONDS = 4.0  # to design the shortest so far in full


def _steps(spec: Requirements) -> list[tuple[int, Limits, Limits, float, float]]:
    """For each jump in gain: the later band's index, the two bands, the jump and its width."""
    mask = mask_of(spec)
    steps = [
        (n, a, b, abs(a.gain[1] - b.gain[0]), b.low - a.high) for n, (a, b) in enumerate(pairwise(mask), 1)
    ]
    if spec.has_negative_bands:  # the two Nyquists are one frequency
        last, first = mask[-1], mask[0]
        steps.append((0, last, first, abs(last.gain[1] - first.gain[0]), first.low + 2 * math.pi - last.high))
    return [step for step in steps if step[3]]


def require_transitions(spec: Requirements) -> None:
    for index, *_, width in _steps(spec):
        if width <= 0:
            where = "" if index else " at Nyquist, where the two ends meet"
            raise SpecError(
                f"bands[{index}].edges",
                of_the_value(f"touches a band of another gain{where}; leave a transition between them."),
            )


def estimated_length(spec: Requirements, most: int) -> int:
    """Kaiser's rule for a linear-phase filter."""
    if not spec.has_tolerances:
        raise SpecError("taps", of_the_value("is missing; give a length, or give the bands tolerances."))
    require_transitions(spec)
    estimate = 9.0
    for _, first, second, jump, width in _steps(spec):
        allowed = [band.deviation / jump for band in (first, second) if band.deviation] or [1.0]
        level_db = -10 * math.log10(min(allowed) * max(allowed))
        estimate = max(estimate, 2 * math.pi * (level_db - 13) / (14.6 * width))
    if estimate > 1.3 * most:
        refuse_length(estimate, most)
    return math.ceil(estimate)


def least_length(lengths: range, estimate: float, meets: Callable[[int], bool], progress: Progress) -> int:
    """By widening steps from the estimate, then by halving. If none meets, the longest that was tried."""
    missing, meeting = -1, len(lengths)
    index, stride = (
        round((estimate - lengths.start) / lengths.step),
        max(round(estimate / 20 / lengths.step), 1),
    )
    while meeting - missing > 1:
        index = min(max(index, missing + 1), meeting - 1)
        progress.trying(f"{lengths[index]:,} taps")
        if meets(lengths[index]):
            meeting, index = index, index - stride
        else:
            missing, index = index, index + stride
        if not progress.has_time_for(_RESERVE_SECONDS):
            break
        stride *= 3
        if missing >= 0 and meeting < len(lengths):
            index = (missing + meeting) // 2
    return lengths[meeting if meeting < len(lengths) else missing]
