"""Writing the multipliers of marked branches out as shifts and shared adders. The bits stay the same."""

import dataclasses
from collections import defaultdict
from functools import lru_cache

import numpy as np

from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.realization.graph.adder_graph import Adder, adder_graph, odd_part
from filterstudio.engine.realization.graph.graph import Graph, with_sections
from filterstudio.engine.realization.graph.number_formats import FixedPoint, fixed
from filterstudio.engine.realization.graph.section import INPUT, Branch, Node, Section

MOST_COEFFICIENTS = 1025


def marked_for_adders(graph: Graph) -> Graph:
    def marked(section: Section) -> Section:
        if sum(np.count_nonzero(table.values) for table in section.tables.values()) > MOST_COEFFICIENTS:
            raise SpecError(
                "structure",
                f"a multiplierless filter has at most {MOST_COEFFICIENTS:,} coefficients; "
                "shorten it, or choose another structure.",
            )
        nodes = (
            dataclasses.replace(node, branches=tuple(map(_marked, node.branches))) for node in section.nodes
        )
        return dataclasses.replace(section, nodes=tuple(nodes))

    return with_sections(graph, marked)


def _marked(branch: Branch) -> Branch:
    return dataclasses.replace(branch, by_adders=True) if branch.table else branch


def with_adders(graph: Graph) -> Graph:
    return with_sections(graph, _written_out)


def multiplier_blocks(section: Section) -> dict[str, tuple[Adder, ...]]:
    """For the input and each node that is multiplied, the adders that make its odd multiples."""
    constants = defaultdict[str, set[int]](set)
    for branch in (branch for node in section.nodes for branch in node.branches if branch.by_adders):
        constants[branch.source] |= {odd_part(word) for word in _words(section, branch) if word}
    return {source: _block(frozenset(odd)) for source, odd in constants.items()}


@lru_cache(maxsize=256)
def _block(constants: frozenset[int]) -> tuple[Adder, ...]:
    return tuple(adder_graph(constants))


def _words(section: Section, branch: Branch) -> list[int]:
    assert branch.table is not None
    return section.tables[branch.table].words[branch.span.start : branch.span.stop].tolist()


def _written_out(section: Section) -> Section:
    if not section.is_fixed or not (blocks := multiplier_blocks(section)):
        return section

    def multiples(source: str) -> list[Node]:
        return [_multiple(source, fixed(section.format_of(source)), each) for each in blocks.get(source, ())]

    nodes, partial_sums = multiples(INPUT), list[Node]()
    for node in section.nodes:
        head, *later = _transposed(section, node)
        nodes += [head, *multiples(node.name)]
        partial_sums += later
    # A partial sum is read a sample later, so it can wait for every multiple.
    return Section((*nodes, *partial_sums), {}, section.output, section.input_format)


def _name(source: str, multiple: int) -> str:
    return source if multiple == 1 else f"{source}_x{multiple}"


def _multiple(source: str, format: FixedPoint, adder: Adder) -> Node:
    """Wide enough to be exact."""
    branches = (
        Branch(_name(source, adder.first), sign=adder.sign, shift=adder.shift - adder.excess),
        Branch(_name(source, adder.second), sign=adder.second_sign, shift=-adder.excess),
    )
    exact = FixedPoint(format.bits + adder.value.bit_length(), format.fraction)
    whole_sum = FixedPoint(exact.bits + adder.excess, exact.fraction + adder.excess)
    if whole_sum.bits > 64:
        raise SpecError("coefficient_bits", "an adder would be wider than 64 bits; use fewer.")
    return Node(_name(source, adder.value), branches, format=exact, accumulator=whole_sum)


def _transposed(section: Section, node: Node) -> list[Node]:
    """The node, then a partial sum for each lag. So multiples are used at once, and need no delays."""
    at_lag = defaultdict[int, list[Branch]](list)
    for branch in node.branches:
        if not branch.by_adders:
            at_lag[0].append(branch)
            continue
        point = fixed(section.tables[branch.table or ""].format).fraction
        for lag, word in enumerate(_words(section, branch), branch.delay):
            if word:
                shift = (abs(word) // odd_part(word)).bit_length() - 1 + branch.shift - point
                sign = branch.sign if word > 0 else -branch.sign
                at_lag[lag].append(Branch(_name(branch.source, odd_part(word)), sign=sign, shift=shift))
    lags, nodes = sorted({0, *at_lag}), []
    for lag, next_lag in zip(lags, [*lags[1:], None], strict=True):
        older = [Branch(f"{node.name}_t{next_lag}", delay=next_lag - lag)] if next_lag else []
        made = dataclasses.replace(node, branches=(*older, *at_lag[lag]), place=None)
        if lag:
            name = f"{node.name}_t{lag}"
            made = dataclasses.replace(made, name=name, is_partial_sum=True, format=node.accumulator)
        nodes.append(made if made.branches else dataclasses.replace(made, branches=_nothing()))
    return nodes


def _nothing() -> tuple[Branch, ...]:
    """For a node all of whose coefficients have rounded to 0."""
    return Branch(INPUT, shift=0), Branch(INPUT, sign=-1)
