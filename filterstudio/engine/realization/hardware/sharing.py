"""Choosing the fewest multipliers that keep up with a given number of clocks for each sample."""

import bisect
import math
from itertools import groupby, pairwise

from filterstudio.engine.core.progress import Progress
from filterstudio.engine.realization.graph.graph import Downsample, Parallel, Series
from filterstudio.engine.realization.graph.pace import changes_rate
from filterstudio.engine.realization.graph.polyphase import Polyphase, is_tapped_line
from filterstudio.engine.realization.graph.section import Section
from filterstudio.engine.realization.hardware.program import Program, Sums, sums_of
from filterstudio.engine.realization.hardware.shared_line import SharedLine
from filterstudio.engine.realization.hardware.steps import Branches, Step, Steps, clocks_after, multipliers_in

_LONGEST_LINE_OF_REGISTERS = 32


def least_clocks(steps: Steps) -> int:
    """Between two inputs."""
    enough = 1
    while not clocks_after(steps, enough):
        enough *= 2
    return bisect.bisect_left(range(enough), 1, key=lambda clocks: clocks_after(steps, clocks))


def shared(steps: Steps, clocks: int, progress: Progress) -> Steps:
    """The steps must keep up as they are. Each stretch at one rate gets multipliers of its own."""
    found = Steps()
    for keeps_rate, group in groupby(_with_folded_decimators(steps), _keeps_rate):
        run = list(group)
        if keeps_rate:
            found += _at_one_rate(run, clocks, progress)
            continue
        for step in run:
            found += _changing_rate(step, clocks, progress)
            clocks = clocks_after([step], clocks)
    return found


def _keeps_rate(step: Step) -> bool:
    return isinstance(step, Section) or (isinstance(step, Branches) and not changes_rate(step.parallel))


def _with_folded_decimators(steps: Steps) -> Steps:
    """From a memory, a folded line too can leave out the outputs that are not kept."""
    found = Steps()
    for step in steps:
        before = found[-1] if found else None
        if isinstance(step, Downsample) and isinstance(before, Section) and is_tapped_line(before):
            found[-1] = Polyphase(before, 1, step.factor)
        else:
            found.append(step)
    return found


def _changing_rate(step: Step, clocks: int, progress: Progress) -> Steps:
    if isinstance(step, Branches):
        return [Branches(step.parallel, [shared(part, clocks, progress) for part in step.parts])]
    if isinstance(step, Polyphase):
        return [SharedLine.within(step, clocks_after([step], clocks))]
    return [step]


def _at_one_rate(run: Steps, clocks: int, progress: Progress) -> Steps:
    """Splitting the run lets its parts work at once, where its sums would wait too long for each other."""
    best = run
    for count in range(1, len(run) + 1):
        if count > multipliers_in(best):
            break
        cuts = [len(run) * k // count for k in range(count + 1)]
        split = [
            step for start, stop in pairwise(cuts) for step in _together(run[start:stop], clocks, progress)
        ]
        if multipliers_in(split) < multipliers_in(best):
            best = split
    return best


def _together(run: Steps, clocks: int, progress: Progress) -> Steps:
    """As one program, if that saves a multiplier."""
    first, options = run[0], [run]
    if len(run) == 1 and isinstance(first, Section) and _is_long_line(first):
        options.append([SharedLine.within(Polyphase(first, 1, 1), clocks)])
    elif program := _program(sums_of(Series(tuple(map(_graph_of, run)))), clocks, progress):
        options.append([program])
    if len(run) == 1 and isinstance(first, Branches):
        options.append([Branches(first.parallel, [shared(part, clocks, progress) for part in first.parts])])
    return min(options, key=multipliers_in)


def _graph_of(step: Step) -> Section | Parallel:
    assert isinstance(step, Section | Branches)
    return step if isinstance(step, Section) else step.parallel


def _is_long_line(section: Section) -> bool:
    return is_tapped_line(section) and max(section.history.values()) > _LONGEST_LINE_OF_REGISTERS


def _program(sums: Sums, clocks: int, progress: Progress) -> Program | None:
    products = sums.products
    for multipliers in range(max(math.ceil(sum(products) / clocks), 1), max(products) + 1):
        progress.step("Sharing the multipliers")
        if sum(max(math.ceil(count / multipliers), 1) for count in products) > clocks:
            continue
        if (program := Program(sums, multipliers)).interval <= clocks:
            return program
    return None
