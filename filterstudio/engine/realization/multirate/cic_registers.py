"""How wide a CIC filter's registers are."""

from dataclasses import dataclass
from itertools import accumulate, pairwise

from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.filters.running_sums import RunningSums
from filterstudio.engine.realization.graph.number_formats import FixedPoint

WIDEST = 64


@dataclass(frozen=True)
class Registers:
    """`discards` has the low bits that each integrator and comb does without, in the signal's order."""

    data_bits: int
    growth_bits: int
    guard_bits: int
    discards: tuple[int, ...]

    @property
    def formats(self) -> list[FixedPoint]:
        """On the input's scale. All share their top bit, so they wrap alike."""
        bits = self.data_bits + self.growth_bits + self.guard_bits
        return [FixedPoint(bits - dropped, self.data_bits - 1 - dropped) for dropped in self.discards]


def registers_for(filter: RunningSums, data_bits: int, *, rises: bool) -> Registers:
    growth_bits, discards = filter.growth_bits(rises=rises), [0] * (2 * filter.sections)
    if filter.prunes and not rises:
        discards = filter.discarded_bits(data_bits, data_bits)
        discards[0] = min(discards[0], data_bits - 1)
        discards = list(accumulate(discards, max))  # a bit that is gone needs no room later
    guard_bits = _guard_bits(filter, data_bits, discards) if any(discards) else 0
    registers = Registers(data_bits, growth_bits, guard_bits, tuple(discards))
    if (bits := registers.formats[0].bits) > WIDEST:
        narrower = data_bits - (bits - WIDEST)
        remedy = f"at most {narrower} data bits, " if narrower >= 2 else ""
        raise SpecError(
            "data_bits",
            f"the CIC filter's sums grow by {growth_bits} bits, so its registers need {bits}, and the limit "
            f"is {WIDEST}; use {remedy}fewer sections or a smaller factor.",
        )
    return registers


def _guard_bits(filter: RunningSums, data_bits: int, discards: list[int]) -> int:
    """Where the growth fills its bits, pruning's error could wrap a full-scale output to the other end."""
    count, largest = filter.sections, filter.growth(rises=False) << (data_bits - 1)
    for index, (before, dropped) in enumerate(pairwise([0, *discards])):
        if dropped > before:
            # On to the output, a moving sum has a gain of at most its length, and a lone comb of 2.
            sums, combs = max(count - index, 0), min(index, 2 * count - index)
            largest += filter.length**sums << (combs + dropped)
    return max(largest.bit_length() + 1 - data_bits - filter.growth_bits(rises=False), 0)
