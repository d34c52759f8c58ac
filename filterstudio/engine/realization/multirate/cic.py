"""A CIC filter in fixed point: integrators at the higher rate, and combs at the lower.

The integrators overflow all the time. Every sum wraps at the same bit, so the last is right if it fits.
"""

import dataclasses

import numpy as np

from filterstudio.engine.filters.running_sums import RunningSums
from filterstudio.engine.filters.taps import Taps
from filterstudio.engine.realization.circuit import data_format
from filterstudio.engine.realization.graph.graph import Downsample, Series, Upsample
from filterstudio.engine.realization.graph.number_formats import FixedPoint, fixed
from filterstudio.engine.realization.graph.section import INPUT, Branch, Coefficients, Line, Node, Section
from filterstudio.engine.realization.multirate.cic_registers import WIDEST, Registers, registers_for
from filterstudio.engine.realization.multirate.stage import MultirateStage
from filterstudio.engine.realization.passes.quantise import rounded_table
from filterstudio.engine.realization.settings import RealizationSettings
from filterstudio.engine.realization.structures.direct import tapped_line
from filterstudio.engine.realization.structures.registry import CIC

_GAIN = "gain"
Tables = dict[str, Coefficients]


def cic_stage(filter: RunningSums, how: RealizationSettings, *, rises: bool) -> MultirateStage:
    """A shift takes the growth out again, and a gain at the lower rate what is no power of two."""
    registers, growth = registers_for(filter, how.data_bits, rises=rises), filter.growth(rises=rises)
    shift, tables, built = registers.growth_bits, Tables(), Taps(filter.values)
    if filter.needs_a_gain(rises=rises):
        if rises:
            shift -= 1  # the gain comes first, so it has to stay below 1
        tables[_GAIN] = rounded_table(np.array([2**shift / growth]), how.coefficient_bits, None)
        built = Taps(filter.values * (tables[_GAIN].values[0] * growth / 2**shift))
    as_taps = tapped_line(built.values * (filter.factor if rises else 1), Line.DIRECT)
    build = _interpolator if rises else _decimator
    graph = build(filter, registers, how, tables, shift, as_taps)
    return MultirateStage(CIC, graph, built if tables else filter, registers)


def _decimator(
    filter: RunningSums,
    registers: Registers,
    how: RealizationSettings,
    tables: Tables,
    shift: int,
    as_taps: Section,
) -> Series:
    data, formats = fixed(data_format(how)), registers.formats
    high, low = formats[: filter.sections], formats[filter.sections :]
    before = []
    if dropped := registers.discards[0]:
        # The combs cancel the bias of every later discard, but not of this one.
        narrower = FixedPoint(data.bits - dropped + 1, data.fraction - dropped)
        before.append(Node("r", (Branch(INPUT),), format=narrower, accumulator=data, rounding=how.rounding))
    integrators = [*before, *_integrators(_last(before), high)]

    # A comb takes its input already cut, so that what it subtracts later is what it added.
    cut = [Node("c0", (Branch(INPUT),), format=low[0], accumulator=low[0])] if low[0] != high[-1] else []
    last = _within(WIDEST + 1 - how.coefficient_bits, low[-1]) if tables else low[-1]
    combs = [*cut, *_combs(_last(cut), low, last, filter.differential_delay)]
    output = _scaled("y", _last(combs), last, how, tables, shift)
    return Series(
        (
            Section(tuple(integrators), {}, _last(integrators), data, stand_in=(as_taps,)),
            Downsample(filter.factor),
            Section((*combs, output), tables, output.name, high[-1], stand_in=()),
        )
    )


def _interpolator(
    filter: RunningSums,
    registers: Registers,
    how: RealizationSettings,
    tables: Tables,
    shift: int,
    as_taps: Section,
) -> Series:
    data, formats = fixed(data_format(how)), registers.formats
    low, high = formats[: filter.sections], formats[filter.sections :]
    before = [_scaled("r", INPUT, data, how, tables, 0)] if tables else []
    combs = [*before, *_combs(_last(before), low, high[0], filter.differential_delay)]
    integrators = _integrators(INPUT, high)
    output = _scaled("y", _last(integrators), high[-1], how, {}, shift)
    return Series(
        (
            Section(tuple(combs), tables, _last(combs), data, stand_in=()),
            Upsample(filter.factor),
            Section((*integrators, output), {}, output.name, high[0], stand_in=(as_taps,)),
        )
    )


def _last(nodes: list[Node]) -> str:
    return nodes[-1].name if nodes else INPUT


def _within(bits: int, format: FixedPoint) -> FixedPoint:
    excess = max(format.bits - bits, 0)
    return FixedPoint(format.bits - excess, format.fraction - excess)


def _integrators(source: str, formats: list[FixedPoint]) -> list[Node]:
    nodes = []
    for number, format in enumerate(formats, 1):
        name = f"i{number}"
        branches = Branch(source), Branch(name, delay=1)
        nodes.append(Node(name, branches, format=format, accumulator=format, is_modular=True))
        source = name
    return nodes


def _combs(source: str, formats: list[FixedPoint], leaving: FixedPoint, delay: int) -> list[Node]:
    """Each subtracts at its own width, and stores at that of the next."""
    nodes = []
    for number, (format, stored) in enumerate(zip(formats, [*formats[1:], leaving], strict=True), 1):
        branches = Branch(source), Branch(source, delay=delay, sign=-1)
        source = f"c{number}"
        nodes.append(Node(source, branches, format=stored, accumulator=format, is_modular=True))
    return nodes


def _scaled(
    name: str, source: str, format: FixedPoint, how: RealizationSettings, tables: Tables, shift: int
) -> Node:
    """The whole product, rounded once to the data's format."""
    branch, exact = Branch(source, shift=-shift), FixedPoint(format.bits, format.fraction + shift)
    if tables:
        gain = fixed(tables[_GAIN].format)
        branch = dataclasses.replace(branch, table=_GAIN)
        exact = FixedPoint(exact.bits + gain.bits - 1, exact.fraction + gain.fraction)
    return Node(name, (branch,), False, data_format(how), exact, how.rounding, how.overflow)
