"""Nodes that are all computed within one clock: a whole section, or a loop in a pipelined one."""

from collections.abc import Mapping, Sequence

from filterstudio.engine.realization.graph.number_formats import fixed
from filterstudio.engine.realization.graph.section import INPUT, Node, Section
from filterstudio.engine.realization.hardware.arithmetic import Tap, fitted, rounded, shifted_term, taps_of
from filterstudio.engine.realization.hardware.netlist import Netlist
from filterstudio.engine.realization.hardware.pipeline import Pipeline, Staged, Stream
from filterstudio.engine.realization.hardware.statements import Term
from filterstudio.engine.realization.hardware.words import ZERO, Flag, Word, constant, limits_of
from filterstudio.engine.realization.passes.transpose import without_transposed_lines


def direct_section(net: Netlist, section: Section, stream: Stream) -> Stream:
    section = without_transposed_lines(section)
    values = in_one_clock(net, section, section.nodes, {INPUT: stream.data}, {}, stream.valid)
    return Pipeline(net, stream.valid, stream.latency, is_cut=False).output(Staged(values[section.output]))


def in_one_clock(
    net: Netlist,
    section: Section,
    nodes: Sequence[Node],
    given: Mapping[str, Word],
    outside: Mapping[str, Word],
    valid: Flag,
) -> dict[str, Word]:
    """The nodes' values. `outside` sums a node's taps on whatever is neither given nor among them."""
    values, lines = dict(given), dict[str, list[Word]]()
    for name in (*given, *(node.name for node in nodes)):
        limits = limits_of(fixed(section.format_of(name)).bits)
        lines[name] = [net.register(f"{name}_z{lag + 1}", *limits) for lag in range(section.history[name])]

    def sample(name: str, lag: int) -> Word:
        return lines[name][lag - 1] if lag else values[name]

    def term(tap: Tap) -> Term:
        word = sample(tap.source, tap.lag)
        if tap.mirror:
            word = net.sum("pair", [word, Term(sample(tap.source, tap.mirror_lag), tap.mirror)])
        if abs(tap.gain) == 1:
            return shifted_term(net, Term(word, tap.gain), tap.right_shift)
        return Term(net.product("product", constant(tap.gain), word).shifted(tap.right_shift))

    for node in nodes:
        terms = [term(tap) for tap in taps_of(section, node) if tap.source in lines]
        total = net.sum(
            f"{node.name}_sum", [*terms, outside.get(node.name, ZERO)], fixed(node.accumulator).bits
        )
        values[node.name] = fitted(net, node, rounded(net, node, total))
    for name, line in lines.items():
        for lag, register in enumerate(line):
            net.drive(register, sample(name, lag), valid)
    return values
