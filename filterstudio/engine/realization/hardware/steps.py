"""A graph as the steps that hardware takes, and the clocks that they need between two samples."""

import math
from dataclasses import dataclass

from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.realization.graph.cost import multiplies
from filterstudio.engine.realization.graph.graph import Downsample, Graph, Parallel, Upsample, in_order
from filterstudio.engine.realization.graph.polyphase import Polyphase, polyphase_steps
from filterstudio.engine.realization.graph.section import Line, Section
from filterstudio.engine.realization.hardware import polyphase
from filterstudio.engine.realization.hardware.program import Program
from filterstudio.engine.realization.hardware.shared_line import SharedLine


@dataclass(frozen=True, eq=False)
class Branches:
    """A sum, whose branches give their outputs at the same clocks but for their latencies."""

    parallel: Parallel
    parts: list["Steps"]


Step = Section | Upsample | Downsample | Polyphase | Branches | Program | SharedLine
Steps = list[Step]


def steps_of(graph: Graph) -> Steps:
    """A folded line stays whole, since its pairs are added before they are multiplied."""
    steps = Steps()
    for step in polyphase_steps(graph):
        is_folded = isinstance(step, Polyphase) and step.branch.line is Line.FOLDED
        for part in step.steps if isinstance(step, Polyphase) and is_folded else [step]:
            steps.append(_branches(part) if isinstance(part, Parallel) else part)
    return steps


def _branches(parallel: Parallel) -> Branches:
    """They are polyphase only if they all are, and alike."""
    parts = list(map(steps_of, parallel.parts))
    if len(set(map(_timing, parts))) == 1:
        return Branches(parallel, parts)
    parts = [
        [_branches(step) if isinstance(step, Parallel) else step for step in in_order(part)]
        for part in parallel.parts
    ]
    timings = set(map(_timing, parts))
    if len(timings) > 1 and not all(isinstance(step, Downsample) for timing in timings for step in timing):
        raise FilterStudioError(
            "In Verilog and VHDL, a sum's branches must change the rate by the same steps; export C."
        )
    return Branches(parallel, parts)


def _timing(steps: Steps) -> tuple[object, ...]:
    found: list[object] = []
    for step in steps:
        if isinstance(step, Polyphase):
            found.append((step.up, step.down))
        elif isinstance(step, Branches):
            found += _timing(step.parts[0])
        elif not isinstance(step, Section):
            found.append(step)
    return tuple(found)


def clocks_before(steps: Steps, clocks_after: int) -> int:
    """With nothing shared. A rise in rate needs time to send its samples, at the pace of what follows it."""
    for step in reversed(steps):
        if isinstance(step, Upsample):
            clocks_after *= step.factor
        elif isinstance(step, Downsample):
            clocks_after = math.ceil(clocks_after / step.factor)
        elif isinstance(step, Polyphase) and step.up == 1:
            clocks_after = math.ceil(clocks_after / step.down)
        elif isinstance(step, Polyphase):
            clocks_after *= math.ceil(step.up / step.down)
        elif isinstance(step, Branches):
            clocks_after = max(clocks_before(part, clocks_after) for part in step.parts)
    return clocks_after


def clocks_after(steps: Steps, clocks: int) -> int:
    """The least time between outputs, with `clocks` between inputs; 0 if some step cannot keep up."""
    for step in steps:
        if isinstance(step, Upsample):
            clocks //= step.factor
        elif isinstance(step, Downsample):
            clocks *= step.factor
        elif isinstance(step, Polyphase | SharedLine):
            is_falling = step.down >= step.up
            clocks = (
                clocks * (step.down // step.up) if is_falling else clocks // math.ceil(step.up / step.down)
            )
        elif isinstance(step, Branches):
            clocks = min(clocks_after(part, clocks) for part in step.parts)
        if isinstance(step, Program | SharedLine) and clocks < step.interval:
            return 0
    return clocks


def multipliers_in(steps: Steps) -> int:
    total = 0
    for step in steps:
        if isinstance(step, Branches):
            total += sum(map(multipliers_in, step.parts))
        elif isinstance(step, Program | SharedLine):
            total += step.multipliers
        elif isinstance(step, Section | Polyphase):
            total += multiplies(step) if isinstance(step, Section) else polyphase.multipliers(step)
    return total
