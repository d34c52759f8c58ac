"""The search for the shortest filter that meets its tolerances."""

from collections.abc import Callable
from typing import NoReturn

from filterstudio.engine.errors import SpecError
from filterstudio.engine.mask import SLACK
from filterstudio.engine.progress import Progress

MEETS = 1 + SLACK
_NEAR_MISS = 1.25


def refuse_length(estimate: float, most: int) -> NoReturn:
    raise SpecError(
        "bands",
        f"these tolerances need about {estimate:,.0f} taps, and this method's limit is {most:,}; widen the "
        "transition, loosen a tolerance or lower the sample rate.",
    )


def least_length(
    excess: Callable[[int], float],
    estimate: int,
    lengths: range,
    progress: Progress,
    *,
    look_back: int,
) -> int | None:
    """Return the least of `lengths` whose `excess`, the error over the tolerance, is at most 1.

    Where the error does not fall steadily with length, up to `look_back` shorter lengths are tried too,
    for as long as they miss narrowly. Returns None if even the longest misses.
    """
    seen: dict[int, float] = {}

    def excess_at(index: int) -> float:
        if index not in seen:
            progress.step(f"Trying {lengths[index]:,} taps")
            seen[index] = excess(lengths[index])
        return seen[index]

    last = len(lengths) - 1
    index = min(max((estimate - lengths.start) // lengths.step, 0), last)
    stride = max(1, index // 50)
    missing, meeting = -1, last + 1
    while meeting - missing > 1:
        if excess_at(index) <= MEETS:
            meeting = index
        else:
            missing = index
        if meeting > last:
            index = min(missing + stride, last)
        elif missing < 0:
            index = max(meeting - stride, 0)
        else:
            index = (missing + meeting) // 2
        stride *= 2
    if meeting > last:
        return None

    wide_misses = 0
    for index in range(missing, max(missing - look_back, -1), -1):
        wide_misses = wide_misses + 1 if excess_at(index) > _NEAR_MISS else 0
        if excess_at(index) <= MEETS:
            meeting = index
        if wide_misses == 4:
            break
    return lengths[meeting]


def lengths_of(parities: tuple[int, ...], odd: bool, most: int) -> range:
    """All the lengths up to `most` with one of these parities."""
    shortest = min(length for length in (1 + odd, 2 + odd) if length % 2 in parities)
    return range(shortest, most + 1, 3 - len(parities))
