"""Giving a graph its number formats: rounding its coefficients, and laying out its accumulators."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import Array
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.realization.graph.graph import Graph, Parallel, Series, sections, with_sections
from filterstudio.engine.realization.graph.number_formats import (
    FixedPoint,
    FloatingPoint,
    Overflow,
    Rounding,
    fixed,
)
from filterstudio.engine.realization.graph.section import INPUT, Coefficients, Section
from filterstudio.engine.realization.graph.transfer import ancestors
from filterstudio.engine.realization.passes.stand_ins import with_stand_ins


@dataclass(frozen=True)
class WordLengths:
    coefficient_bits: int
    data_bits: int
    accumulator_bits: int
    rounding: Rounding
    overflow: Overflow
    fraction_bits: int | None = None  # of the coefficients; absent, the most with which they fit
    shared_point: bool = False  # one binary point for all tables, and not one for each


def in_float64(graph: Graph) -> Graph:
    """The same coefficients, with no other rounding worth the name."""
    return with_sections(with_stand_ins(graph), lambda section: _floating(section, FloatingPoint.FLOAT64))


def in_float32(graph: Graph) -> Graph:
    return _without_silent_sections(
        with_sections(graph, lambda section: _floating(section, FloatingPoint.FLOAT32))
    )


def _floating(section: Section, format: FloatingPoint) -> Section:
    tables = {}
    for name, table in section.tables.items():
        with np.errstate(over="ignore"):
            values = (
                table.values.astype(np.float32).astype(float)
                if format is FloatingPoint.FLOAT32
                else table.values
            )
        if not np.isfinite(values).all():
            raise SpecError(
                "numbers", "a coefficient is too large for float32; use float64, or scale the sections."
            )
        tables[name] = Coefficients(values, format, table.ideal)
    nodes = tuple(dataclasses.replace(node, format=format, accumulator=format) for node in section.nodes)
    return Section(nodes, tables, section.output, format)


def with_rounded_tables(graph: Graph, lengths: WordLengths) -> Graph:
    bits, fraction = lengths.coefficient_bits, lengths.fraction_bits
    if fraction is None and lengths.shared_point:
        values = [table.values for section in sections(graph) for table in section.tables.values()]
        fraction = min(_finest_point(np.concatenate(values), bits), bits - 1)

    def rounded(section: Section) -> Section:
        tables = {
            name: dataclasses.replace(rounded_table(table.values, bits, fraction), designed=table.ideal)
            for name, table in section.tables.items()
        }
        return dataclasses.replace(section, tables=tables)

    return with_sections(graph, rounded)


def in_fixed_point(graph: Graph, lengths: WordLengths) -> Graph:
    graph = _without_silent_sections(with_rounded_tables(graph, lengths))
    return _with_overflow(
        with_sections(graph, lambda section: _with_formats(section, lengths)), lengths.overflow
    )


def _fits(values: Array, fraction: int, bits: int) -> Array:
    words, limit = np.rint(np.ldexp(values, fraction)), 2 ** (bits - 1)
    # The most negative 32-bit number, times a folded pair of samples, would pass 64 bits.
    lowest = 1 - limit if bits == 32 else -limit
    return (words >= lowest) & (words < limit)


def _finest_point(values: Array, bits: int) -> int:
    if not np.any(values):
        return 0
    fraction = bits - 1 - math.frexp(np.abs(values).max())[1]
    return fraction if _fits(values, fraction, bits).all() else fraction - 1


def rounded_table(values: Array, bits: int, fraction: int | None) -> Coefficients:
    if fraction is None:
        fraction = _finest_point(values, bits)
    if not (fits := _fits(values, fraction, bits)).all():
        raise SpecError(
            "fraction_bits",
            f"the coefficient {values[~fits][0]:.6g} does not fit {bits} bits with {fraction} after the "
            "point; use fewer fraction bits, or lower the gain.",
        )
    words = np.rint(np.ldexp(values, fraction)) + 0.0  # a word has no negative zero
    return Coefficients(np.ldexp(words, -fraction), FixedPoint(bits, fraction))


def _with_formats(section: Section, lengths: WordLengths) -> Section:
    data, accumulator = FixedPoint(lengths.data_bits, lengths.data_bits - 1), _accumulator(section, lengths)
    nodes = tuple(
        dataclasses.replace(
            node,
            format=accumulator if node.is_partial_sum else data,
            accumulator=accumulator,
            rounding=lengths.rounding,
            overflow=lengths.overflow,
        )
        for node in section.nodes
    )
    return Section(nodes, section.tables, section.output, data)


def _accumulator(section: Section, lengths: WordLengths) -> FixedPoint:
    """One a section. It keeps the top bits of the largest possible sum. Wrapping needs no guard bits."""
    total_gain, finest = 0.0, 0
    for branch in (branch for node in section.nodes for branch in node.branches):
        if section.is_partial_sum(branch.source):
            continue
        if branch.table is None:
            total_gain += max(2.0**branch.shift, 1.0)
            finest = max(finest, -branch.shift)
        else:
            total_gain += float(np.abs(section.gains(branch)).sum())
            finest = max(finest, fixed(section.tables[branch.table].format).fraction - branch.shift)
    # Dropping a product's low bits can take 1 off it.
    floored = max(sum(len(table.values) for table in section.tables.values()), len(section.nodes) - 1) + 1
    data_bits = lengths.data_bits
    for extra in range(min(finest, 62, lengths.accumulator_bits - data_bits), -1, -1):
        bits = data_bits + extra
        if lengths.overflow is Overflow.SATURATE:
            largest = int(total_gain * (1 + 1e-12) * 2.0 ** (data_bits - 1 + extra)) + floored
            bits = max(bits, largest.bit_length() + 1)
        if bits <= lengths.accumulator_bits:
            return FixedPoint(bits, data_bits - 1 + extra)
    raise SpecError(
        "accumulator_bits",
        f"{lengths.accumulator_bits} bits cannot hold this structure's largest sum; "
        "use more, or the cascade.",
    )


def _with_overflow(graph: Graph, overflow: Overflow) -> Graph:
    if not isinstance(graph, Series | Parallel):
        return graph
    parts = tuple(_with_overflow(part, overflow) for part in graph.parts)
    return Series(parts) if isinstance(graph, Series) else Parallel(parts, graph.shift, overflow)


def _without_silent_sections(graph: Graph) -> Graph:
    """A parallel form can do without a section that has rounded to nothing. A series cannot."""
    if isinstance(graph, Parallel) and not all(map(_is_silent, graph.parts)):
        return dataclasses.replace(graph, parts=tuple(part for part in graph.parts if not _is_silent(part)))
    if _is_silent(graph):
        raise SpecError(
            "coefficient_bits",
            "a numerator rounds to nothing but zeros; use more bits, or another number format.",
        )
    return graph


def _is_silent(graph: Graph) -> bool:
    return any(INPUT not in ancestors(section, section.output) for section in sections(graph))
