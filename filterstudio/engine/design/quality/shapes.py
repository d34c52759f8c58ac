"""The structures that are worth trying for a design, and its graph in any of them."""

import dataclasses
from functools import lru_cache

from filterstudio.engine.design.chain_circuit import ChainCircuit, source_for
from filterstudio.engine.design.chain_realization import rounded_filter
from filterstudio.engine.design.chains import leaves
from filterstudio.engine.design.design import Design
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.realization.choices import CHOICES
from filterstudio.engine.realization.circuit import ideal_graph, rounded
from filterstudio.engine.realization.graph.graph import Graph, sections
from filterstudio.engine.realization.graph.transfer import as_filter
from filterstudio.engine.realization.settings import AUTOMATIC, RealizationSettings
from filterstudio.engine.realization.structures.registry import STRUCTURES

_PLAIN = "direct-1"
# As (structure, section_form). The likeliest come first, so that a search soon has a cost to beat.
_FOR_POLES = (
    ("state-variable", _PLAIN),
    ("cascade", _PLAIN),
    ("error-feedback", _PLAIN),
    ("all-pass-sum", _PLAIN),
    ("coupled", _PLAIN),
    ("cascade", "transposed-2"),
    ("cascade", "direct-2"),
    ("cascade", "lattice-ladder"),
    ("parallel", _PLAIN),
    ("parallel", "state-variable"),
    ("parallel", "coupled"),
    ("lattice-ladder", _PLAIN),
)
_FOR_TAPS = (("fir-folded", _PLAIN), ("fir-direct", _PLAIN), ("fir-transposed", _PLAIN))
_AS_USUAL = ((AUTOMATIC, _PLAIN),)


def shapes_for(design: Design, how: RealizationSettings) -> list[RealizationSettings]:
    """These settings in each structure. Some may turn out not to hold the filter."""
    filters = [leaf.filter for _, leaf in leaves(design.unpacked)]
    shapes: tuple[tuple[str, str], ...] = _FOR_TAPS
    if any(filter.runs_as_sections and not filter.is_fir for filter in filters):
        shapes = _FOR_POLES
        if any(filter.taps is not None and not filter.runs_as_sections for filter in filters):
            shapes += (
                ("fir-folded", _PLAIN),
                ("fir-folded", "error-feedback"),
                ("fir-folded", "state-variable"),
            )
    elif not all(filter.is_fir for filter in filters):  # such as a comb
        shapes = (*_AS_USUAL, ("direct-2", _PLAIN), ("transposed-2", _PLAIN))
    elif any(filter.runs_as_sections for filter in filters):
        shapes += _AS_USUAL
    return [dataclasses.replace(how, structure=name, section_form=form) for name, form in shapes]


def shape_words(how: RealizationSettings) -> str:
    label = CHOICES["structure"][how.structure]
    takes_form = how.structure == AUTOMATIC or STRUCTURES[how.structure].takes_section_form
    if how.structure != AUTOMATIC and (takes_form or how.section_form != _PLAIN):
        form = CHOICES["section_form"][how.section_form]
        return f"{label.split()[0].rstrip(',') if takes_form else label}, {form[0].lower()}{form[1:]}"
    return label


class Builder:
    """A design's graphs, unchecked."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self.work = 0  # how many sections it has built
        self._ideal = lru_cache(1)(lambda how: ideal_graph(source_for(design, how), how))

    def graph(self, how: RealizationSettings) -> Graph:
        if self._design.unpacked.parts:
            return self._counted(ChainCircuit(self._design.unpacked, how).graph)
        shape = dataclasses.replace(how, coefficient_bits=how.data_bits).at_one_width
        return self._counted(rounded(self._ideal(shape), how))

    def _counted(self, graph: Graph) -> Graph:
        self.work += sum(1 for _ in sections(graph))
        return graph

    def filter(self, how: RealizationSettings) -> Filter:
        """With the rounded coefficients."""
        if self._design.unpacked.parts:
            circuit = ChainCircuit(self._design.unpacked, how.at_one_width)
            self._counted(circuit.graph)
            return rounded_filter(self._design, circuit)
        return as_filter(self.graph(how.at_one_width))
