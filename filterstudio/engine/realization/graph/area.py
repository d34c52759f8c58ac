"""One figure for what a fixed-point graph costs, in which both its arithmetic and its widths count."""

import numpy as np

from filterstudio.engine.realization.graph.graph import Downsample, Graph, Parallel, Upsample
from filterstudio.engine.realization.graph.number_formats import FixedPoint, NumberFormat, storage_bytes
from filterstudio.engine.realization.graph.polyphase import Polyphase, polyphase_steps
from filterstudio.engine.realization.graph.section import Line, Section


def area_of(graph: Graph) -> int:
    """One-bit additions for each input sample, and stored bits. An m by n multiply counts as m times n."""
    return round(_area(graph, 1.0)[0])


def _area(graph: Graph, rate: float) -> tuple[float, float]:
    total = 0.0
    for step in polyphase_steps(graph):
        if isinstance(step, Polyphase):
            total += rate / step.down * _additions(step.section) + _stored(step.section) / step.up
            rate *= step.up / step.down
        elif isinstance(step, Upsample):
            rate *= step.factor
        elif isinstance(step, Downsample):
            rate /= step.factor
        elif isinstance(step, Parallel):
            found = [_area(part, rate) for part in step.parts]
            total, rate = total + sum(area for area, _ in found), found[0][1]
        else:
            total += rate * _additions(step) + _stored(step)
    return total, rate


def _bits(format: NumberFormat) -> int:
    return format.bits if isinstance(format, FixedPoint) else 8 * storage_bytes(format)


def _additions(section: Section) -> int:
    total = 0
    for node in section.nodes:
        terms = 0
        for branch in node.branches:
            gains, width = np.abs(section.coefficients(branch)), _bits(section.format_of(branch.source))
            if branch.line is Line.FOLDED:
                total += width * int(np.count_nonzero(gains[: len(gains) // 2]))
                gains, width = gains[: (len(gains) + 1) // 2], width + 1
            terms += int(np.count_nonzero(gains))
            if branch.table is not None:
                multiplies = int(np.count_nonzero((gains != 0) & (gains != 1)))
                total += multiplies * width * _bits(section.tables[branch.table].format)
        total += max(terms - 1, 0) * _bits(node.accumulator)
    return total


def _stored(section: Section) -> int:
    shared, private = dict[str, int](), 0
    for node in section.nodes:
        for branch in node.branches:
            reach = branch.reach
            if branch.line is Line.TRANSPOSED:
                reach, private = branch.delay, private + (len(branch.span) - 1) * _bits(node.accumulator)
            shared[branch.source] = max(shared.get(branch.source, 0), reach)
    return private + sum(reach * _bits(section.format_of(name)) for name, reach in shared.items())
