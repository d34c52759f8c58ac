"""What a graph at one rate computes with its own coefficients, if nothing else is rounded."""

import numpy as np

from filterstudio.engine.core.arrays import Array, Pair, frozen
from filterstudio.engine.filters.cascade import in_series
from filterstudio.engine.filters.entered import from_polynomials, from_sections
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.state_space import StateSpace
from filterstudio.engine.filters.summed import Summed
from filterstudio.engine.realization.graph.graph import Graph, Parallel, Series, in_order, sections
from filterstudio.engine.realization.graph.residues import without_residue
from filterstudio.engine.realization.graph.section import INPUT, Branch, Section
from filterstudio.engine.realization.graph.terms import polynomials_into, rounded_nodes


def without_last_rounding(graph: Graph) -> Graph:
    """A parallel form with wide states is followed by a section that only rounds its sum."""
    if isinstance(graph, Series) and len(graph.parts) == 2:
        first, last = graph.parts
        is_plain = isinstance(last, Section) and [node.branches for node in last.nodes] == [(Branch(INPUT),)]
        if isinstance(first, Parallel) and is_plain:
            return first
    return graph


def as_filter(graph: Graph) -> Filter:
    graph = without_last_rounding(graph)
    if (sos := as_sos(graph)) is not None:
        return from_sections(sos)
    filters = []
    for step in in_order(graph):
        assert isinstance(step, Section | Parallel), "a graph that changes the rate has no transfer function"
        filters.append(Summed(pairs_of(step)) if isinstance(step, Parallel) else _section_filter(step))
    return in_series(*filters)


def as_sos(graph: Graph) -> Array | None:
    """The rows of a cascade of sections of at most second order."""
    if not isinstance(graph, Series) or not all(isinstance(part, Section) for part in graph.parts):
        return None
    pairs = pairs_of(graph)
    if any(len(part) > 3 for pair in pairs for part in pair):
        return None
    rows = np.zeros((len(pairs), 6), np.result_type(*(part for pair in pairs for part in pair)))
    for row, (b, a) in zip(rows, pairs, strict=True):
        row[: len(b)], row[3 : 3 + len(a)] = b, a
    return rows


def pairs_of(graph: Graph) -> list[Pair]:
    """Each section's b and a. The shift after a parallel form is multiplied into each b."""
    graph = without_last_rounding(graph)
    scale = 2.0**graph.shift if isinstance(graph, Parallel) else 1.0
    return [(b * scale, a) for b, a in map(polynomials, sections(graph))]


def polynomials(section: Section) -> Pair:
    return difference_equation(section) or _state_space(section).polynomials()


def _section_filter(section: Section) -> Filter:
    pair = difference_equation(section)
    # Polynomials would lose the accuracy that a lattice is chosen for.
    return from_polynomials(*pair) if pair else _state_space(section).roots()


def difference_equation(section: Section) -> Pair | None:
    """Its b and a exactly, if each node is fed by nothing but the one before it and itself."""
    section = without_residue(section)
    b, a, previous = np.ones(1), np.ones(1), INPUT
    for node in rounded_nodes(section):
        into = polynomials_into(section, node)
        if previous not in into or not into.keys() <= {previous, node.name}:
            return None
        denominator = 0 - into.get(node.name, np.zeros(1))
        denominator[0] = 1
        b, a, previous = np.convolve(b, into[previous]), np.convolve(a, denominator), node.name
    return (frozen(b), frozen(a)) if previous == section.output else None


def _state_space(section: Section) -> StateSpace:
    """Each delayed value is a state. Each node becomes a row of weights on the states and the input."""
    delayed = [(name, lag) for name, length in section.history.items() for lag in range(1, length + 1)]
    rows = dict(zip([*delayed, (INPUT, 0)], np.eye(len(delayed) + 1), strict=True))
    for node in section.nodes:
        row = np.zeros(len(delayed) + 1)
        for branch in node.branches:
            for lag, gain in enumerate(section.gains(branch), branch.delay):
                if gain:
                    row = row + gain * rows[branch.source, lag]
        rows[node.name, 0] = row
    return StateSpace(np.array([*(rows[name, lag - 1] for name, lag in delayed), rows[section.output, 0]]))


def gains_to_output(section: Section, z: float) -> dict[str, float]:
    """At z = 1 or -1, the size of the gain to the output from the input, and from an error in each node."""
    names = [INPUT, *(node.name for node in rounded_nodes(section))]
    equations = np.eye(len(names))
    for node in rounded_nodes(section):
        for source, polynomial in polynomials_into(section, node).items():
            value = polynomial[::2].sum() + z * polynomial[1::2].sum()
            equations[names.index(node.name), names.index(source)] -= value
    try:
        gains = np.abs(np.linalg.inv(equations)[names.index(section.output)])
    except np.linalg.LinAlgError:  # a pole at z
        gains = np.full(len(names), np.inf)
    return dict(zip(names, gains.tolist(), strict=True))


def ancestors(section: Section, name: str) -> set[str]:
    """The input and the nodes that have any effect on this one. A node in a loop is among its own."""
    found, pending = set[str](), [name]
    while pending:
        if (current := pending.pop()) != INPUT:
            sources = {products.source for products in section.products(section.named[current])}
            pending += sources - found
            found |= sources
    return found


def is_recursive(graph: Graph) -> bool:
    return any(
        node.name in ancestors(section, node.name)
        for section in sections(graph)
        for node in rounded_nodes(section)
    )
