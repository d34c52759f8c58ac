"""Taking out the sections that are right only because their sums wrap."""

import dataclasses

from filterstudio.engine.realization.graph.graph import Graph, Parallel, Series
from filterstudio.engine.realization.graph.section import Section


def with_stand_ins(graph: Graph) -> Graph:
    """The same filter, for whatever computes in floating point."""
    if isinstance(graph, Series | Parallel):
        return dataclasses.replace(graph, parts=tuple(map(with_stand_ins, graph.parts)))
    if isinstance(graph, Section) and graph.stand_in is not None:
        return Series(graph.stand_in)
    return graph
