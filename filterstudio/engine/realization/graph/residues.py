"""Finding error feedback in a section: a node that holds what rounding took from another."""

import dataclasses
from dataclasses import dataclass

from filterstudio.engine.realization.graph.section import Branch, Section


@dataclass(frozen=True)
class Residue:
    """`name` is `unrounded` less `rounded`, which only passes `unrounded` on."""

    name: str
    unrounded: str
    rounded: str


def residue_of(section: Section) -> Residue | None:
    for node in section.nodes:
        if len(node.branches) != 2:
            continue
        unrounded, rounded = (branch.source for branch in node.branches)
        is_difference = node.branches == (Branch(unrounded), Branch(rounded, sign=-1))
        if (
            is_difference
            and rounded in section.named
            and section.named[rounded].branches == node.branches[:1]
        ):
            return Residue(node.name, unrounded, rounded)
    return None


def without_residue(section: Section) -> Section:
    """The same transfer function, since without rounding the residue is 0."""
    if (residue := residue_of(section)) is None:
        return section

    def renamed(name: str) -> str:
        return residue.rounded if name == residue.unrounded else name

    nodes = tuple(
        dataclasses.replace(
            node,
            name=renamed(node.name),
            branches=tuple(
                dataclasses.replace(branch, source=renamed(branch.source))
                for branch in node.branches
                if branch.source != residue.name
            ),
        )
        for node in section.nodes
        if node.name not in (residue.name, residue.rounded)
    )
    return dataclasses.replace(section, nodes=nodes, output=renamed(section.output))
