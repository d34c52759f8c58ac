"""An all-pass half-band filter as its two branches, each at the lower rate."""

import dataclasses
from functools import partial

import numpy as np

from filterstudio.engine.core.arrays import Floats, frozen
from filterstudio.engine.filters.all_pass_pair import AllPassPair, as_branches
from filterstudio.engine.realization.circuit import data_format, rounded
from filterstudio.engine.realization.graph.graph import (
    Downsample,
    Graph,
    Parallel,
    Series,
    Upsample,
    output_format,
    sections,
    with_sections,
)
from filterstudio.engine.realization.graph.number_formats import FixedPoint, fixed
from filterstudio.engine.realization.graph.section import INPUT, Branch, Coefficients, Node, Section, one
from filterstudio.engine.realization.multirate.stage import MultirateStage
from filterstudio.engine.realization.passes.convert import conversion
from filterstudio.engine.realization.settings import RealizationSettings
from filterstudio.engine.realization.structures.registry import ALL_PASS_BRANCHES

_TABLE, _DIFFERENCE, _HALF = "all_pass", "d", "half"


def all_pass_stage(filter: AllPassPair, how: RealizationSettings, *, rises: bool) -> MultirateStage:
    """Nothing is scaled, since a tone leaves every factor at the level at which it came."""
    even, odd = (_branch(filter.all_pass[first::2], halves=not rises) for first in (0, 1))
    delay = Section((Node("y", (Branch(INPUT, delay=1),)),), {})
    if rises:
        branches = Series((even, Upsample(2))), Series((odd, Upsample(2), delay))
    else:
        branches = Series((Downsample(2), even)), Series((delay, Downsample(2), odd))
    graph = rounded(Parallel(branches), how)
    if how.is_fixed:
        graph = with_sections(graph, partial(_with_exact_nodes, fixed(data_format(how))))
    if (format := output_format(graph)) != data_format(how):
        graph = Series((graph, conversion(format, data_format(how), how.rounding, how.overflow)))
    return MultirateStage(ALL_PASS_BRANCHES, graph, as_branches(_coefficients(graph, len(filter.all_pass))))


def _branch(coefficients: Floats, *, halves: bool) -> Section:
    """Each factor is v[n] = a (u[n] - v[n-1]) + u[n-1], which is all-pass however a is rounded."""
    nodes, source = list[Node](), INPUT
    for index in range(len(coefficients)):
        difference, output = f"{_DIFFERENCE}{index + 1}", f"v{index + 1}"
        nodes += [
            Node(difference, (Branch(source), Branch(output, delay=1, sign=-1))),
            Node(output, (Branch(difference, _TABLE, one(index)), Branch(source, delay=1))),
        ]
        source = output
    if halves:
        nodes.append(Node(_HALF, (Branch(source, shift=-1),)))
    elif not nodes:
        nodes.append(Node("y", (Branch(source),)))
    tables = {_TABLE: Coefficients(frozen(coefficients))} if len(coefficients) else {}
    return Section(tuple(nodes), tables, nodes[-1].name)


def _with_exact_nodes(data: FixedPoint, section: Section) -> Section:
    """With one more bit a difference cannot overflow, and a half loses nothing before the branches meet."""

    def widened(node: Node) -> Node:
        if node.name == _HALF:
            format = FixedPoint(data.bits + 1, data.fraction + 1)
        elif node.name.startswith(_DIFFERENCE):
            format = FixedPoint(data.bits + 1, data.fraction)
        else:
            return node
        return dataclasses.replace(node, format=format, accumulator=format)

    return dataclasses.replace(section, nodes=tuple(map(widened, section.nodes)))


def _coefficients(graph: Graph, count: int) -> Floats:
    found = np.empty(count)
    for first, section in enumerate(section for section in sections(graph) if section.tables):
        found[first::2] = section.tables[_TABLE].values
    return found
