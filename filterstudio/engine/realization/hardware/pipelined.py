"""A section with a register after every adder, but for those inside a feedback loop.

A sum wraps in its accumulator, so its order changes no bit. That lets each dot product be transposed, and
then all its taps multiply one sample, and share their adders.
"""

from filterstudio.engine.realization.graph.number_formats import fixed
from filterstudio.engine.realization.graph.section import INPUT, Node, Products, Section
from filterstudio.engine.realization.hardware.arithmetic import Tap, taps_in
from filterstudio.engine.realization.hardware.netlist import Netlist
from filterstudio.engine.realization.hardware.pipeline import Pipeline, Staged, Stream
from filterstudio.engine.realization.hardware.sections import in_one_clock
from filterstudio.engine.realization.hardware.shift_add import Multiples
from filterstudio.engine.realization.hardware.statements import Term
from filterstudio.engine.realization.hardware.words import ZERO


def pipelined_section(net: Netlist, section: Section, stream: Stream) -> Stream:
    pipeline = Pipeline(net, stream.valid, stream.latency, is_cut=True)
    return pipeline.output(_Nodes(pipeline, section, Staged(stream.data)).values[section.output])


def _groups(section: Section) -> list[tuple[list[Node], bool]]:
    """The nodes that the output needs, each after its sources; a loop's together, and marked as one."""
    sources = {node.name: {part.source for part in section.products(node)} for node in section.nodes}
    reach: dict[str, set[str]] = {}
    for name in sources:
        found, pending = set[str](), [name]
        while pending:
            new = sources.get(pending.pop(), set()) - found
            found |= new
            pending += new
        reach[name] = found
    groups: dict[frozenset[str], list[Node]] = {}
    needed = {section.output, *reach.get(section.output, ())}
    for node in section.nodes:
        if node.name in needed:  # only the nodes of one loop depend on just the same ones
            groups.setdefault(frozenset({node.name, *reach[node.name]}), []).append(node)
    return [
        (groups[key], groups[key][0].name in reach[groups[key][0].name]) for key in sorted(groups, key=len)
    ]


class _Nodes:
    def __init__(self, pipeline: Pipeline, section: Section, source: Staged) -> None:
        self._pipeline, self._section, self._net = pipeline, section, pipeline.net
        self._multiples: dict[Staged, Multiples] = {}
        self.values = {INPUT: source}
        for nodes, is_loop in _groups(section):
            if is_loop:
                self._loop(nodes)
            else:
                self.values[nodes[0].name] = pipeline.stored(nodes[0], self._terms(nodes[0]))

    def _loop(self, nodes: list[Node]) -> None:
        pipeline = self._pipeline
        sums = {
            node.name: pipeline.tree(f"{node.name}_ahead", self._terms(node), fixed(node.accumulator).bits)
            for node in nodes
        }
        stage = max(total.stage for total in sums.values())
        outside = {name: pipeline.at(total, stage).word for name, total in sums.items()}
        for name, word in in_one_clock(
            self._net, self._section, nodes, {}, outside, pipeline.valid(stage)
        ).items():
            self.values[name] = pipeline.cut(word, stage)

    def _terms(self, node: Node) -> list[Staged]:
        """Those on the values that are known so far."""
        known = [products for products in self._section.products(node) if products.source in self.values]
        return [term for products in known for term in self._dot_product(node, products)]

    def _dot_product(self, node: Node, products: Products) -> list[Staged]:
        source, taps, past = self.values[products.source], taps_in(products), self._pipeline.past
        if products.mirror and products.right_shift > 0:  # a pair is rounded as one, so it stays a pair
            return [self._product(self._pair(source, tap), tap.gain, tap.right_shift) for tap in taps]
        if len(taps) == 1 and not products.mirror:
            return [self._product(past(source, taps[0].lag), taps[0].gain, taps[0].right_shift)]
        self._multiples_of(source).plan(tap.gain for tap in taps)
        by_lag = {}
        for tap in sorted(taps, key=lambda tap: abs(tap.gain)):
            by_lag[tap.lag] = self._product(source, tap.gain, tap.right_shift)
            if tap.mirror:
                by_lag[tap.mirror_lag] = self._product(source, tap.mirror * tap.gain, tap.right_shift)
        return [self._transposed(node, by_lag)]

    def _pair(self, source: Staged, tap: Tap) -> Staged:
        near, far = (self._pipeline.past(source, lag) for lag in (tap.lag, tap.mirror_lag))
        return self._pipeline.added("pair", [near, Staged(far.word, far.stage, tap.mirror)])

    def _multiples_of(self, value: Staged) -> Multiples:
        return self._multiples.setdefault(value, Multiples(self._pipeline, value))

    def _product(self, value: Staged, gain: int, right_shift: int) -> Staged:
        product = self._multiples_of(value).times(gain)
        if product.sign < 0 and right_shift > product.word.zeros:  # the sign comes before rounding down
            product = self._pipeline.added("negative", [product])
        return Staged(product.word.shifted(right_shift), product.stage, product.sign)

    def _transposed(self, node: Node, by_lag: dict[int, Staged]) -> Staged:
        pipeline, stage = self._pipeline, max(product.stage for product in by_lag.values())
        total = ZERO
        for lag in range(max(by_lag), -1, -1):
            term = pipeline.at(by_lag[lag], stage) if lag in by_lag else Term(ZERO)
            total = self._net.sum(f"{node.name}_tap{lag}", [total, term], fixed(node.accumulator).bits)
            if lag:
                total = self._net.held(f"{node.name}_held{lag}", total, pipeline.valid(stage))
        return pipeline.cut(total, stage)
