"""The wires and registers of one section."""

from itertools import count

from filterstudio.engine.realization.graph.number_formats import fixed
from filterstudio.engine.realization.graph.section import INPUT, Node, Products, Section
from filterstudio.engine.realization.verilog.arithmetic import (
    literal,
    shifted,
    signed,
    stored_wires,
    sum_wire,
)


class SectionLogic:
    """The wires of a section's sums, and what each of its registers takes next."""

    def __init__(self, section: Section, number: int, source: str) -> None:
        self._section, self._number, self._products = section, number, count(1)
        self.lines = [f"wire {self._kind(INPUT)} {self.value(INPUT)} = {source};"]
        self.updates: dict[str, str] = {}
        for name, length in section.history.items():
            for lag in range(1, length + 1):
                self.lines.append(f"reg {self._kind(name)} {self.value(name, lag)};")
                self.updates[self.value(name, lag)] = self.value(name, lag - 1)
        for node in section.nodes:
            self._node(node)

    def value(self, name: str, lag: int = 0) -> str:
        return f"n{self._number}_{name}_z{lag}" if lag else f"n{self._number}_{name}"

    def _kind(self, name: str) -> str:
        return signed(fixed(self._section.format_of(name)).bits)

    def _node(self, node: Node) -> None:
        name = self.value(node.name)
        if self._section.is_copy(node):
            source = self.value(node.branches[0].source, node.branches[0].delay)
            self.lines.append(f"wire {self._kind(node.name)} {name} = {source};")
            return
        terms = [
            self._term(products, k)
            for products in self._section.products(node)
            for k in range(len(products.lags))
        ]
        self.lines.append(sum_wire(node, name if node.is_partial_sum else f"{name}_sum", terms))
        if not node.is_partial_sum:
            self.lines += stored_wires(node, name)

    def _term(self, products: Products, k: int) -> str:
        gain, shift = int(products.gains[k]), products.right_shift
        term = self.value(products.source, products.lags[k])
        if products.mirror_lags is not None:
            mirrored = self.value(products.source, products.mirror_lags[k])
            term = f"({term} {'+' if products.mirror > 0 else '-'} {mirrored})"
        if gain != 1 or products.mirror:
            bits, name = abs(gain).bit_length() + 1, f"n{self._number}_product{next(self._products)}"
            width = bits + fixed(self._section.format_of(products.source)).bits + 1
            product = f"-{term}" if gain == -1 else f"{literal(gain, bits)} * {term}"
            self.lines.append(f"wire {signed(width)} {name} = {product};")
            term = name
        return shifted(term, shift)
