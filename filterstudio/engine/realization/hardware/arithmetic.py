"""A node's products, its rounding and its overflow, as logic."""

from dataclasses import dataclass

from filterstudio.engine.realization.graph.graph import Parallel, output_format
from filterstudio.engine.realization.graph.number_formats import FixedPoint, Overflow, Rounding, fixed
from filterstudio.engine.realization.graph.section import Node, Products, Section
from filterstudio.engine.realization.hardware.netlist import Netlist
from filterstudio.engine.realization.hardware.statements import Term
from filterstudio.engine.realization.hardware.words import (
    ONE,
    ZERO,
    Flag,
    Word,
    all_of,
    any_of,
    bit,
    constant,
    equal,
    is_negative,
    limits_of,
    negated,
)


@dataclass(frozen=True)
class Tap:
    """gain * (source[n - lag] + mirror * source[n - mirror_lag]), shifted right and rounded down."""

    source: str
    lag: int
    gain: int
    right_shift: int
    mirror: int = 0
    mirror_lag: int = 0

    @property
    def needs_multiplier(self) -> bool:
        return abs(self.gain) != 1 or self.mirror != 0


def taps_in(products: Products) -> list[Tap]:
    taps = []
    for k, (lag, gain) in enumerate(zip(products.lags.tolist(), products.gains.tolist(), strict=True)):
        places = abs(gain).bit_length() - 1 if gain.bit_count() == 1 else 0  # a power of two is a shift
        mirror_lag = 0 if products.mirror_lags is None else int(products.mirror_lags[k])
        taps.append(
            Tap(
                products.source,
                lag,
                gain >> places,
                products.right_shift - places,
                products.mirror,
                mirror_lag,
            )
        )
    return taps


def taps_of(section: Section, node: Node) -> list[Tap]:
    return [tap for products in section.products(node) for tap in taps_in(products)]


def adder_of(parallel: Parallel) -> tuple[Node, int]:
    """The node that adds the branches, and how far left each is shifted."""
    format = fixed(output_format(parallel))
    shift = min(parallel.shift, format.bits)  # past the data's width a larger shift changes nothing
    accumulator = FixedPoint(format.bits + len(parallel.parts).bit_length() + shift, format.fraction)
    return Node("y", (), format=format, accumulator=accumulator, overflow=parallel.overflow), shift


def shifted_term(net: Netlist, term: Term, right_shift: int) -> Term:
    """Rounding down is not symmetric, so a sign has to come before a shift to the right."""
    if term.sign < 0 and right_shift > term.word.zeros:
        term = Term(net.sum("negative", [term]))
    return Term(term.word.shifted(right_shift), term.sign)


def rounded(net: Netlist, node: Node, total: Word) -> Word:
    total = total.wrapped(fixed(node.accumulator).bits)
    if node.is_partial_sum:
        return total
    carry = net.choice(f"{node.name}_carry", [(_carry(node, total), ONE)], ZERO)
    return net.sum(f"{node.name}_rounded", [total.shifted(node.dropped_bits), carry])


def _carry(node: Node, total: Word) -> Flag:
    """Whether rounding adds one to the bits that are kept."""
    dropped = node.dropped_bits
    if dropped <= 0 or node.rounding is Rounding.FLOOR:
        return False
    half = bit(total, dropped - 1)
    below = dropped > 1 and negated(equal(total.wrapped(dropped - 1), 0))
    if node.rounding is Rounding.NEAREST:
        return half
    if node.rounding is Rounding.EVEN:
        return all_of(half, any_of(below, bit(total, dropped)))
    return all_of(is_negative(total), any_of(half, below))


def fitted(net: Netlist, node: Node, value: Word) -> Word:
    bits = fixed(node.format).bits
    if node.is_partial_sum or node.overflow is Overflow.WRAP or value.fits(bits):
        return value.wrapped(bits)
    # It fits if its top bits are all alike, which takes less logic to see than two comparisons.
    top, (low, high) = value.shifted(bits - 1), limits_of(bits)
    cases = [
        (any_of(equal(top, 0), equal(top, -1)), value.wrapped(bits)),
        (is_negative(value), constant(low)),
    ]
    return net.choice(node.name, cases, constant(high))
