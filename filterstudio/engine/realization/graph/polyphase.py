"""Finding the FIR filters at a change of rate, which need not multiply zeros nor compute unwanted outputs.

Leaving that work out changes no bit. So the graph keeps its plain form, and each back end that computes reads
it through `polyphase_steps`.
"""

import dataclasses
import math
from dataclasses import dataclass

from filterstudio.engine.realization.graph.graph import Downsample, Graph, Step, Upsample, in_order
from filterstudio.engine.realization.graph.section import INPUT, Branch, Coefficients, Line, Node, Section


@dataclass(frozen=True, eq=False)
class Polyphase:
    """Output m is phase m * down % up of the taps, on the inputs up to number m * down // up."""

    section: Section
    up: int
    down: int

    @property
    def node(self) -> Node:
        return self.section.nodes[0]

    @property
    def branch(self) -> Branch:
        return self.node.branches[0]

    @property
    def steps(self) -> list[Step]:
        before: list[Step] = [Upsample(self.up)] if self.up > 1 else []
        return [*before, self.section, *([Downsample(self.down)] if self.down > 1 else [])]

    @property
    def phases(self) -> range:
        """Those that come up."""
        return range(0, self.up, math.gcd(self.up, self.down))

    @property
    def history(self) -> int:
        """How many past inputs it reads."""
        return self.branch.reach // self.up

    def phase(self, index: int) -> Section:
        """One phase as a filter at the input's rate."""
        if self.up == 1:
            return self.section
        assert self.branch.table is not None
        taps = self.section.coefficients(self.branch)[index :: self.up]
        table = Coefficients(taps, self.section.tables[self.branch.table].format)
        node = dataclasses.replace(
            self.node, branches=(dataclasses.replace(self.branch, span=range(len(taps))),)
        )
        return dataclasses.replace(self.section, nodes=(node,), tables={self.branch.table: table})


def polyphase_steps(graph: Graph) -> list[Step | Polyphase]:
    """As `in_order`, with each such filter and the samplers beside it as one step."""
    pending, found = in_order(graph)[::-1], list[Step | Polyphase]()
    while pending:
        step = pending.pop()
        if not isinstance(step, Section) or not is_tapped_line(step):
            found.append(step)
            continue
        up = down = 1
        # Mirrored taps lie in different phases, so a folded line cannot skip the zeros.
        if (
            found
            and isinstance(before := found[-1], Upsample)
            and step.nodes[0].branches[0].line is not Line.FOLDED
        ):
            up, found = before.factor, found[:-1]
        if pending and isinstance(after := pending[-1], Downsample):
            down, pending = after.factor, pending[:-1]
        found.append(Polyphase(step, up, down) if up * down > 1 else step)
    return found


def is_tapped_line(section: Section) -> bool:
    branches = [branch for node in section.nodes for branch in node.branches]
    is_one_line = len(branches) == 1 and branches[0].source == INPUT and branches[0].table is not None
    return is_one_line and branches[0].delay == 0 and section.is_real
