"""Sections at one rate as a timetable: which tap each shared multiplier takes at each clock."""

from dataclasses import dataclass, replace
from itertools import count

from filterstudio.engine.realization.graph.graph import Graph, Parallel, in_order
from filterstudio.engine.realization.graph.section import INPUT, Node, Section
from filterstudio.engine.realization.hardware.arithmetic import Tap, adder_of, taps_of

# Clocks to fetch a sample, multiply it and align the product; then to round a sum and to store it.
LANE_STAGES, STORE_STAGES = 3, 2


@dataclass(frozen=True, eq=False)
class Sums:
    """Every node of some sections, in order, under a name of its own."""

    nodes: list[tuple[Node, list[Tap]]]
    output: str

    @property
    def products(self) -> list[int]:
        return [sum(tap.needs_multiplier for tap in taps) for _, taps in self.nodes]


def sums_of(graph: Graph) -> Sums:
    nodes, numbers = list[tuple[Node, list[Tap]]](), count(1)

    def output_of(part: Graph, source: str) -> str:
        for step in in_order(part):
            prefix = f"s{next(numbers)}_"
            if isinstance(step, Parallel):
                node, shift = adder_of(step)
                taps = [Tap(output_of(branch, source), 0, 1, -shift) for branch in step.parts]
                nodes.append((replace(node, name=(source := prefix + node.name)), taps))
                continue
            assert isinstance(step, Section)
            names = {name: prefix + name for name in step.named} | {INPUT: source}
            for node in step.nodes:
                taps = [replace(tap, source=names[tap.source]) for tap in taps_of(step, node)]
                nodes.append((replace(node, name=names[node.name]), taps))
            source = names[step.output]
        return source

    return Sums(nodes, output_of(graph, INPUT))


class Program:
    """Steps count from 1, a clock after the input. At each, all lanes work on one node's sum.

    A lane maps steps to taps. The first `multipliers` lanes multiply; the others only add or subtract.
    """

    def __init__(self, sums: Sums, multipliers: int) -> None:
        self.sums, self.multipliers = sums, multipliers
        plain = max(sum(not tap.needs_multiplier for tap in taps) for _, taps in sums.nodes)
        self.lanes: list[dict[int, Tap]] = [{} for _ in range(multipliers + min(plain, multipliers))]
        self.is_folded = any(tap.mirror for _, taps in sums.nodes for tap in taps)
        self.lane_stages = LANE_STAGES + 1 if self.is_folded else LANE_STAGES
        self.sum_stage = self.lane_stages + (len(self.lanes) - 1).bit_length()
        self.steps: dict[str, range] = {}
        self.stored_at, self.last_step = {INPUT: 0}, 0
        for node, taps in sums.nodes:
            self._place(node, taps)

    def _place(self, node: Node, taps: list[Tap]) -> None:
        first = last = self.last_step + 1
        # What was stored last is read last, whether in this sample or in the one before.
        taps = sorted(taps, key=lambda tap: (self._ready(tap), tap.source not in self.stored_at, -tap.lag))
        for lanes, multiplies in (
            (self.lanes[: self.multipliers], True),
            (self.lanes[self.multipliers :], False),
        ):
            step, taken = first, 0
            for tap in (tap for tap in taps if tap.needs_multiplier == multiplies):
                if taken == len(lanes) or self._ready(tap) > step:
                    step, taken = max(step + 1, self._ready(tap)), 0
                lanes[taken][step] = tap
                taken += 1
            last = max(last, step)
        self.steps[node.name], self.last_step = range(first, last + 1), last
        self.stored_at[node.name] = last + self.sum_stage + STORE_STAGES

    def _ready(self, tap: Tap) -> int:
        return 0 if tap.lag else self.stored_at[tap.source] + 1

    def place_in_line(self, source: str, lag: int, step: int) -> int:
        """A value's line moves on when it is stored."""
        return lag if step > self.stored_at[source] else lag - 1

    @property
    def interval(self) -> int:
        """The least time between inputs. A sample may start while the one before is still being stored."""
        waits = (self.stored_at[tap.source] + 1 - step for lane in self.lanes for step, tap in lane.items())
        return max([self.last_step, *waits])
