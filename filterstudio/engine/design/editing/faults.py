"""Which frequencies of a refused spec are the ones to mend."""

from collections.abc import Sequence

Edge = tuple[int, int]  # the index of a band, and 0 for its start or 1 for its end


def edges_at_fault(bands: Sequence[tuple[float, ...]], refused: int, reach: float) -> set[Edge]:
    """Validation stops at the band `refused`, but every edge past `reach` will have to move."""
    beyond = {(n, end) for n, edges in enumerate(bands) for end in (0, 1) if abs(edges[end]) > reach}
    if any(n == refused for n, _ in beyond):
        return beyond
    low, high = bands[refused]
    if low < high and refused and low < bands[refused - 1][1]:
        return beyond | {(refused - 1, 1), (refused, 0)}
    if low < 0 < high:
        return beyond | {(refused, 0)}
    if low == 0 < high:
        return beyond | {(refused, 1)}
    return beyond | {(refused, 0), (refused, 1)}


def cutoffs_at_fault(cutoffs: Sequence[float], nyquist: float) -> set[int]:
    """If each is in range, it is their order that is wrong."""
    return {n for n, cutoff in enumerate(cutoffs) if not 0 < cutoff < nyquist} or {0, 1}
