"""The search for the shortest filter that meets its tolerances."""

import math
from collections.abc import Callable
from typing import NoReturn

from filterstudio.engine.errors import SpecError
from filterstudio.engine.fir.linear_phase import is_odd, usable_parities
from filterstudio.engine.mask import SLACK, mask_of, reference_gain
from filterstudio.engine.progress import Progress
from filterstudio.engine.spec import Spec

Excess = Callable[[int], float]  # from a length to its error over the tolerance

MEETS = 1 + SLACK
_NEAR_MISS = 1.25
_FINEST_TOLERANCE = 1e-14


def refuse_length(estimate: float, most: int) -> NoReturn:
    raise SpecError(
        "bands",
        f"these tolerances need about {max(estimate, most + 1):,.0f} taps, "
        f"and this method's limit is {most:,}; "
        "widen the transition, loosen a tolerance or lower the sample rate.",
    )


class LengthSearch:
    """Brackets the answer by how the error's logarithm falls with the length, which is nearly straight."""

    def __init__(self, spec: Spec, excess: Excess, progress: Progress) -> None:
        self._excess, self._progress = excess, progress
        self.seen: dict[int, float] = {}
        tightest = min(limits.deviation or math.inf for limits in mask_of(spec, recursive=False))
        if tightest < _FINEST_TOLERANCE * reference_gain(spec):
            raise SpecError(
                "bands", "an FIR filter's taps cannot hold a tolerance below 1e-14 (280 dB); loosen it."
            )
        self._nepers = max(math.log(reference_gain(spec) / tightest), 2.0)

    def excess(self, length: int) -> float:
        if length not in self.seen:
            self._progress.step(f"Trying {length:,} taps")
            self.seen[length] = self._excess(length)
        return self.seen[length]

    def predicted(self, length: int) -> float:
        """The length at which the error seen at this one would be within the tolerance."""
        missing = math.log(min(max(self.excess(length), 1e-30), 1e30))
        return length * self._nepers / max(self._nepers - missing, self._nepers / 2)

    def first(self, lengths: range, estimate: float) -> int | None:
        """A length that meets where the one before it misses; None if even the longest misses."""
        last = len(lengths) - 1
        missing, meeting = -1, last + 1
        wanted, stride = estimate, 1
        while meeting - missing > 1:
            index = math.ceil((wanted - lengths.start) / lengths.step)
            # The least step doubles, so that a poor prediction costs no more than bisection would.
            low, high = (
                missing + (stride if missing >= 0 else 1),
                meeting - (stride if meeting <= last else 1),
            )
            if low > high:
                index = (
                    (missing + meeting) // 2
                    if missing >= 0 and meeting <= last
                    else 0
                    if missing < 0
                    else last
                )
            else:
                index = min(max(index, low), high)
            if self.excess(lengths[index]) <= MEETS:
                meeting = index
            else:
                missing = index
            wanted, stride = self.predicted(lengths[index]), 2 * stride if len(self.seen) > 2 else 1
        return lengths[meeting] if meeting <= last else None

    def give_up(self, most: int) -> NoReturn:
        """Say why no length was found."""
        longest = max(self.seen)
        if longest >= most - 1:
            refuse_length(self.predicted(longest), most)
        raise SpecError(
            "bands",
            f"even {longest:,} taps, far more than such bands should need, miss these tolerances by a factor "
            f"of {self.seen[longest]:.3g}; loosen them or choose another method.",
        )

    def looking_back(self, lengths: range, found: int, reach: int) -> int:
        """Where the error does not fall steadily, try shorter lengths for as long as they miss narrowly."""
        wide_misses, budget = 0, reach
        for length in lengths[: lengths.index(found)][::-1]:
            wide_misses = wide_misses + 1 if self.excess(length) > _NEAR_MISS else 0
            budget -= 1
            if self.excess(length) <= MEETS:
                found, budget = length, reach
            if wide_misses == max(4, reach // 4) or not budget:
                break
        return found


def least_steady_length(spec: Spec, excess: Excess, estimate: int, most: int, progress: Progress) -> int:
    """For an optimal method, where two more taps never hurt but one more may."""
    search = LengthSearch(spec, excess, progress)
    found = None
    for parity in usable_parities(spec):
        lengths = lengths_of(
            (parity,), is_odd(spec), found - 1 if found else min(most, max(16 * estimate, 2048))
        )
        # Close to the limit, trying it first makes a refusal quick.
        found = search.first(lengths, found or (most if estimate > 0.9 * most else estimate)) or found
    if found is None:
        search.give_up(most)
    return found


def lengths_of(parities: tuple[int, ...], odd: bool, most: int) -> range:
    """All the lengths up to `most` with one of these parities."""
    shortest = min(length for length in (1 + odd, 2 + odd) if length % 2 in parities)
    return range(shortest, most + 1, 3 - len(parities))
