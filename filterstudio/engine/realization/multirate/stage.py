"""What the builders here give."""

from dataclasses import dataclass

from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.realization.graph.graph import Graph
from filterstudio.engine.realization.multirate.cic_registers import Registers
from filterstudio.engine.realization.structures.registry import Structure


@dataclass(frozen=True, eq=False)
class MultirateStage:
    structure: Structure
    graph: Graph  # with its samplers and its gain of `up`, from the data's format to the same
    filter: Filter  # at the higher rate, with the rounded coefficients
    registers: Registers | None = None
