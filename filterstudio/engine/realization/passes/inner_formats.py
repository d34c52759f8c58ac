"""Choosing a separate format for each value inside a fixed-point graph. The samples keep theirs.

That serves wide states, error feedback, and the scaling that cannot overflow, which moves each value's binary
point until its worst case fits.
"""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.realization.graph.graph import (
    Graph,
    Parallel,
    Series,
    Step,
    in_order,
    input_format,
    output_format,
    sections,
)
from filterstudio.engine.realization.graph.number_formats import (
    FixedPoint,
    NumberFormat,
    Overflow,
    Rounding,
    fixed,
)
from filterstudio.engine.realization.graph.residues import residue_of
from filterstudio.engine.realization.graph.section import INPUT, Branch, Node, Section
from filterstudio.engine.realization.graph.terms import rounded_nodes
from filterstudio.engine.realization.graph.worst_case import (
    SectionBounds,
    Signal,
    after_modular,
    after_sampler,
    is_read,
    reach_of,
    summed,
)
from filterstudio.engine.realization.passes.convert import conversion

_MOST_DROPPED = 62
_SUM_BITS = 5  # what a second-order section's sum can need before its point, beyond its output's


@dataclass(frozen=True)
class InnerWidths:
    extra_bits: int  # of a stored value over a sample; negative if it is narrower
    accumulator_bits: int
    rounding: Rounding
    overflow: Overflow
    is_safe: bool  # no value inside may overflow


def with_inner_formats(graph: Graph, widths: InnerWidths) -> Graph:
    """`graph` has the samples' format throughout. It takes and gives the same as before."""
    if not widths.extra_bits and not widths.is_safe and not any(map(residue_of, sections(graph))):
        return graph
    layout = _Layout(widths)
    steps, _ = layout.series(graph, fixed(input_format(graph)), Signal.within(1.0))
    steps = layout.ending_in(fixed(output_format(graph)), steps)
    return steps[0] if len(steps) == 1 and not isinstance(graph, Series) else Series(tuple(steps))


class _Layout:
    """A signal is followed only where the scaling is to be safe."""

    def __init__(self, widths: InnerWidths) -> None:
        self._widths = widths

    def series(self, graph: Graph, format: FixedPoint, signal: Signal) -> tuple[list[Step], Signal]:
        steps: list[Step] = []
        for step in in_order(graph):
            if isinstance(step, Parallel):
                step, signal = self._parallel(step, format, signal)
            elif not isinstance(step, Section):
                steps.append(step)
                signal = after_sampler(signal, step)
                continue
            elif step.stand_in is not None:  # its registers wrap, so their widths are their own affair
                wanted = fixed(step.input_format)
                if _ends_in_wrapping(steps):
                    wanted = format
                elif self._widths.is_safe and any(isinstance(s, Section | Parallel) for s in steps):
                    wanted = _holding(signal.bound, wanted, 1)
                if format != wanted:
                    steps.append(self._conversion(format, wanted))
                step = _with_point_at(wanted, step)
                signal = after_modular(step)
            else:
                step, signal = self._section(step, format, signal)
            steps.append(step)
            format = fixed(output_format(step))
        return steps, signal

    def ending_in(self, format: FixedPoint, steps: list[Step]) -> list[Step]:
        index = max(n for n, step in enumerate(steps) if isinstance(step, Section | Parallel))
        last = steps[index]
        assert isinstance(last, Section | Parallel)
        if output_format(last) == format:
            return steps
        if isinstance(last, Parallel) or last.stand_in is not None:
            return [*steps, self._conversion(fixed(output_format(last)), format)]
        if is_read(last, last.output):
            end = dataclasses.replace(
                last.named[last.output], name=f"{last.output}o", branches=(Branch(last.output),)
            )
            last = dataclasses.replace(last, nodes=(*last.nodes, end), output=end.name)
        formats = {name: fixed(last.format_of(name)) for name in (INPUT, *last.named)}
        return [*steps[:index], self._in_formats(last, formats | {last.output: format}), *steps[index + 1 :]]

    def _conversion(self, source: FixedPoint, target: FixedPoint) -> Section:
        plain = conversion(source, target, self._widths.rounding, self._widths.overflow)
        return self._in_formats(plain, {INPUT: source, plain.output: target})

    def _widened(self, format: FixedPoint) -> FixedPoint:
        return FixedPoint(format.bits + self._widths.extra_bits, format.fraction + self._widths.extra_bits)

    def _parallel(self, parallel: Parallel, format: FixedPoint, signal: Signal) -> tuple[Parallel, Signal]:
        parts, signals = zip(*(self.series(part, format, signal) for part in parallel.parts), strict=True)
        common = self._widened(fixed(output_format(parallel)))
        if self._widths.is_safe:
            signal = summed(list(signals), parallel)
            roundings = 2 * len(parts) * 2.0**parallel.shift  # in last bits, as each part takes that format
            largest = max(signal.bound, *(each.bound for each in signals))
            common = _holding(largest * 1.001, common, roundings)
            signal = dataclasses.replace(signal, rest=signal.rest + math.ldexp(roundings, -common.fraction))
        ended = [self.ending_in(common, steps) for steps in parts]
        joined = tuple(steps[0] if len(steps) == 1 else Series(tuple(steps)) for steps in ended)
        return dataclasses.replace(parallel, parts=joined), signal

    def _section(self, section: Section, format: FixedPoint, signal: Signal) -> tuple[Section, Signal]:
        formats = {node.name: self._widened(fixed(node.format)) for node in rounded_nodes(section)}
        formats[INPUT] = format
        copies = {node.name: node.branches[0].source for node in section.nodes if _only_delays(section, node)}
        residue = residue_of(section)
        bounds = SectionBounds(section, signal) if self._widths.is_safe else None
        while True:
            if residue:
                output, extra = (
                    formats[residue.rounded],
                    self._residue_bits(section, formats[residue.rounded]),
                )
                formats[residue.unrounded] = FixedPoint(output.bits + extra, output.fraction + extra)
                formats[residue.name] = FixedPoint(extra + 2, output.fraction + extra)
            formats |= {name: formats[source] for name, source in copies.items()}
            built = self._in_formats(section, formats)
            if bounds is None:
                return built, signal
            # A coarser format rounds more, which raises the bounds again.
            largest = bounds.of_nodes(built)
            if residue:
                largest[residue.rounded] = max(largest[residue.rounded], largest.pop(residue.unrounded))
                del largest[residue.name]
            needed = {name: _holding(largest[name], formats[name]) for name in largest.keys() - copies.keys()}
            if needed.items() <= formats.items():
                return built, bounds.leaving(built)
            formats |= needed

    def _residue_bits(self, section: Section, output: FixedPoint) -> int:
        """As many as the feedback's products have below the output's last, if the accumulator has room."""
        exact = min(fixed(table.format).bits for table in section.tables.values()) - 1
        return max(min(exact, self._widths.accumulator_bits - output.bits - _SUM_BITS), 1)

    def _in_formats(self, section: Section, formats: dict[str, FixedPoint]) -> Section:
        """Nodes that pass partial sums between them share an accumulator. Each other has its own."""
        sharing = [
            node
            for node in section.nodes
            if node.is_partial_sum or any(section.is_partial_sum(branch.source) for branch in node.branches)
        ]
        accumulators = {}
        if sharing:
            shared = self._accumulator(section, sharing, formats)
            accumulators = {node.name: shared for node in sharing}
        nodes = []
        for node in section.nodes:
            accumulator = accumulators.get(node.name) or self._accumulator(section, [node], formats)
            format = accumulator if node.is_partial_sum else formats[node.name]
            nodes.append(dataclasses.replace(node, format=format, accumulator=accumulator))
        return Section(tuple(nodes), section.tables, section.output, formats[INPUT])

    def _accumulator(self, section: Section, nodes: list[Node], formats: dict[str, FixedPoint]) -> FixedPoint:
        """It holds the largest possible sum, and as many of the products' low bits as fit."""
        stored = [formats[node.name] for node in nodes if not node.is_partial_sum]
        least = finest = max(format.fraction for format in stored)
        total, count = 0.0, 1
        for branch in (branch for node in nodes for branch in node.branches):
            if section.is_partial_sum(branch.source):
                continue
            source = formats[branch.source]
            total += math.ldexp(float(np.abs(section.gains(branch)).sum()), source.bits - 1 - source.fraction)
            point = fixed(section.tables[branch.table].format).fraction if branch.table else 0
            finest, count = max(finest, source.fraction + point - branch.shift), count + len(branch.span)
        whole_bits = max(format.bits - format.fraction for format in stored)
        most = min(finest, min(format.fraction for format in stored) + _MOST_DROPPED)
        for fraction in range(most, least - 1, -1):
            largest = int(math.ldexp(total * (1 + 1e-12), fraction)) + count
            bits = max(largest.bit_length() + 1, whole_bits + fraction)
            if bits <= self._widths.accumulator_bits:
                return FixedPoint(bits, fraction)
        raise SpecError(
            "accumulator_bits",
            f"{self._widths.accumulator_bits} bits cannot hold this structure's largest sum; "
            "use more, or narrower states.",
        )


def _ends_in_wrapping(steps: list[Step]) -> bool:
    last = next((step for step in reversed(steps) if isinstance(step, Section | Parallel)), None)
    return isinstance(last, Section) and last.stand_in is not None


def _with_point_at(entering: FixedPoint, section: Section) -> Section:
    """The same arithmetic on the same words, which stand for larger values."""
    guard = fixed(section.input_format).fraction - entering.fraction

    def moved(format: NumberFormat) -> FixedPoint:
        return FixedPoint(fixed(format).bits, fixed(format).fraction - guard)

    nodes = tuple(
        dataclasses.replace(node, format=moved(node.format), accumulator=moved(node.accumulator))
        for node in section.nodes
    )
    return dataclasses.replace(section, nodes=nodes, input_format=entering)


def _only_delays(section: Section, node: Node) -> bool:
    branch = node.branches[0]
    return section.is_copy(node) and (branch.delay > 0 or branch.source == INPUT) and not node.is_partial_sum


def _holding(bound: float, format: FixedPoint, last_bits: float = 0.0) -> FixedPoint:
    """The same width, with the point moved until it holds the bound and so many of its last bits."""
    for fraction in range(format.fraction, -format.bits, -1):
        if bound + math.ldexp(last_bits, -fraction) <= reach_of(FixedPoint(format.bits, fraction)):
            return FixedPoint(format.bits, fraction)
    raise SpecError(
        "scaling",
        "no binary point can be proved to hold this structure's values and their rounding errors; "
        "use wider states, or the coupled form.",
    )
