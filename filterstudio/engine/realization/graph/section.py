"""A signal-flow graph at one rate, with one input and one output.

As in the textbook, a branch delays and scales the value of a node, and a node adds what reaches it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from filterstudio.engine.core.arrays import Array
from filterstudio.engine.core.lazy import cached_property
from filterstudio.engine.realization.graph.number_formats import (
    FixedPoint,
    FloatingPoint,
    NumberFormat,
    Overflow,
    Rounding,
    fixed,
)

INPUT = "x"


@dataclass(frozen=True, eq=False)
class Coefficients:
    """A table of multipliers. In fixed point they share a format, and `values` are the rounded ones."""

    values: Array
    format: NumberFormat = FloatingPoint.FLOAT64
    designed: Array | None = None  # before they were rounded or searched for

    @property
    def ideal(self) -> Array:
        return self.values if self.designed is None else self.designed

    @property
    def words(self) -> Array:
        return np.ldexp(self.values, fixed(self.format).fraction).astype(np.int64)


class Line(Enum):
    """How a dot product over a delay line is arranged."""

    DIRECT = auto()  # the line holds samples, and the newest is added first
    TRANSPOSED = auto()  # the line holds partial sums, so the oldest is added first
    FOLDED = auto()  # samples with mirrored coefficients are added, or subtracted, before they are multiplied


@dataclass(frozen=True)
class Branch:
    """sign * 2^shift * table[span[k]] * source[n - delay - k], for each k. Without a table the gain is 1."""

    source: str
    table: str | None = None
    span: range = range(1)
    delay: int = 0
    sign: int = 1
    shift: int = 0
    line: Line = Line.DIRECT
    via: tuple[complex, ...] = ()  # its corners, where the nodes have places
    by_adders: bool = False  # its multipliers are built of shifts and adds: see `passes/adders.py`

    @property
    def reach(self) -> int:
        """The lag of its oldest sample."""
        return self.delay + len(self.span) - 1


def one(index: int) -> range:
    """The span of a single multiplier."""
    return range(index, index + 1)


@dataclass(frozen=True)
class Node:
    """The sum of its branches, in their order, formed in `accumulator` and stored in `format`.

    In fixed point each product is floored to the accumulator's last bit, and the sum is rounded once.
    A partial sum is not rounded. It goes on, with a gain of 1 or -1, into sums with the same accumulator.
    """

    name: str
    branches: tuple[Branch, ...]
    is_partial_sum: bool = False
    format: NumberFormat = FloatingPoint.FLOAT64
    accumulator: NumberFormat = FloatingPoint.FLOAT64
    rounding: Rounding = Rounding.FLOOR
    overflow: Overflow = Overflow.WRAP
    place: complex | None = None  # column + 1j * row, with the input at 0; absent, the drawing finds one
    is_modular: bool = False  # it is meant to wrap, as a CIC filter's sums are, so that is no overflow

    @property
    def dropped_bits(self) -> int:
        """How many of the accumulator's bits are rounded away."""
        return fixed(self.accumulator).fraction - fixed(self.format).fraction


@dataclass(frozen=True, eq=False)
class Products:
    """What a branch adds, in order and without its zeros: gains[k] * source[n - lags[k]].

    Where it is folded, the sample is source[n - lags[k]] + mirror * source[n - mirror_lags[k]].
    """

    source: str
    lags: Array
    gains: Array  # in fixed point, whole numbers
    right_shift: int = 0  # in fixed point, from a product to the accumulator; to the left if negative
    mirror: int = 0
    mirror_lags: Array | None = None


@dataclass(frozen=True, eq=False)
class Section:
    """Nodes are computed in order, so a branch without delay comes from the input or an earlier node."""

    nodes: tuple[Node, ...]
    tables: Mapping[str, Coefficients]
    output: str = "y"
    input_format: NumberFormat = FloatingPoint.FLOAT64
    stand_in: tuple["Section", ...] | None = None  # with modular nodes: what floating point runs instead

    def __post_init__(self) -> None:
        computed = {INPUT}
        for node in self.nodes:
            for branch in node.branches:
                if branch.delay == 0 and branch.source not in computed:
                    raise ValueError(f"{node.name} needs {branch.source} before it is computed.")
            computed.add(node.name)

    @cached_property
    def named(self) -> dict[str, Node]:
        return {node.name: node for node in self.nodes}

    @property
    def is_fixed(self) -> bool:
        return isinstance(self.input_format, FixedPoint) and isinstance(self.output_format, FixedPoint)

    @property
    def is_conversion(self) -> bool:
        """Whether it only passes its input on, to or from floating point. No other section mixes those."""
        return not self.is_fixed and self.input_format != self.output_format

    @property
    def is_real(self) -> bool:
        return not any(np.iscomplexobj(table.values) for table in self.tables.values())

    @property
    def output_format(self) -> NumberFormat:
        return self.format_of(self.output)

    def format_of(self, name: str) -> NumberFormat:
        return self.input_format if name == INPUT else self.named[name].format

    def is_partial_sum(self, name: str) -> bool:
        return name != INPUT and self.named[name].is_partial_sum

    def is_copy(self, node: Node) -> bool:
        """Whether it only names another value, perhaps a delayed one, and so needs no arithmetic."""
        if len(node.branches) != 1:
            return False
        branch = node.branches[0]
        is_plain = branch.table is None and branch.sign == 1 and branch.shift == 0
        return is_plain and self.format_of(branch.source) == node.format

    def discarded_bits(self, node: Node) -> int:
        """Of a node that only passes a value on with fewer fraction bits; for any other, 0."""
        if (
            not self.is_fixed
            or len(node.branches) != 1
            or node.branches[0] != Branch(node.branches[0].source)
        ):
            return 0
        return max(fixed(self.format_of(node.branches[0].source)).fraction - fixed(node.format).fraction, 0)

    def coefficients(self, branch: Branch) -> Array:
        """Before the branch's sign and shift."""
        if branch.table is None:
            return np.ones(1)
        return self.tables[branch.table].values[branch.span.start : branch.span.stop]

    def gains(self, branch: Branch) -> Array:
        return self.coefficients(branch) * (branch.sign * 2.0**branch.shift)

    def products(self, node: Node) -> list[Products]:
        """The node's sum, as every back end computes it."""
        return self._products[node.name]

    @cached_property
    def _products(self) -> dict[str, list[Products]]:
        return {
            node.name: [
                products
                for branch in node.branches
                for products in self.branch_products(node, branch)
                if len(products.lags)
            ]
            for node in self.nodes
        }

    def branch_products(self, node: Node, branch: Branch) -> list[Products]:
        gains, shift = self._words(node, branch) if self.is_fixed else (self.gains(branch), 0)
        taps = np.flatnonzero(gains)
        if branch.line is Line.TRANSPOSED:
            taps = taps[::-1]
        if branch.line is not Line.FOLDED:
            return [Products(branch.source, branch.delay + taps, gains[taps], shift)]
        last = len(gains) - 1
        paired, centre = taps[2 * taps < last], taps[2 * taps == last]
        mirror = 1 if np.array_equal(gains, gains[::-1]) else -1
        return [
            Products(
                branch.source, branch.delay + paired, gains[paired], shift, mirror, branch.reach - paired
            ),
            Products(branch.source, branch.delay + centre, gains[centre], shift),
        ]

    def _words(self, node: Node, branch: Branch) -> tuple[Array, int]:
        words, fraction = np.ones(1, np.int64), fixed(self.format_of(branch.source)).fraction - branch.shift
        if branch.table is not None:
            table = self.tables[branch.table]
            bits_after_point = fixed(table.format).fraction
            words = np.ldexp(self.coefficients(branch), bits_after_point).astype(np.int64)
            fraction += bits_after_point
        # Past 63 places nothing is left of a 64-bit product.
        return branch.sign * words, max(min(fraction - fixed(node.accumulator).fraction, 63), -63)

    @cached_property
    def history(self) -> dict[str, int]:
        """For the input and each node, how many of its past values are read."""
        lengths = dict.fromkeys((INPUT, *self.named), 0)
        for node in self.nodes:
            for products in self.products(node):
                oldest = products.lags if products.mirror_lags is None else products.mirror_lags
                lengths[products.source] = max(lengths[products.source], int(oldest.max()))
        return lengths
