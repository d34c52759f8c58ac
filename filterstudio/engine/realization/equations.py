"""The back end that writes a graph's transfer function and difference equations as text."""

from itertools import count

import numpy as np

from filterstudio.engine.core.arrays import Array
from filterstudio.engine.core.units import counted
from filterstudio.engine.realization.graph.graph import (
    Downsample,
    Graph,
    Parallel,
    Step,
    Upsample,
    in_order,
    sections,
)
from filterstudio.engine.realization.graph.number_formats import fixed
from filterstudio.engine.realization.graph.pace import changes_rate
from filterstudio.engine.realization.graph.section import INPUT, Branch, Line, Node, Section
from filterstudio.engine.realization.graph.transfer import polynomials
from filterstudio.engine.realization.passes.transpose import transposed_lines, with_first_taps

_MOST_TERMS = 9
_MOST_SECTIONS = 12
_MOST_NODES = 80
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
Term = tuple[complex, str]


def number(value: complex, digits: int = 6) -> str:
    return (f"({value:.{digits}g})" if value.imag else f"{value.real:.{digits}g}").replace("-", "−")


def ends(values: Array, most: int) -> list[int]:
    """The places of the values that are not zero; of a long list, only `most` at each end."""
    places = np.flatnonzero(values)
    return (places if len(places) <= 2 * most else np.concatenate([places[:most], places[-most:]])).tolist()


def equations(graph: Graph) -> str:
    if isinstance(step := in_order(graph)[0], Section) and len(in_order(graph)) == 1:
        return "\n".join(_section(step, "H(z)", "x", "y"))
    writer = _Writer(graph)
    whole = writer.series(graph, "x", "y")
    head = [] if changes_rate(graph) else [f"H(z) = {whole}"]
    return "\n\n".join([*head, *writer.paragraphs])


class _Writer:
    def __init__(self, graph: Graph) -> None:
        self.paragraphs: list[str] = []
        self._sections, self._signals = count(1), count(1)
        self._last = len(list(sections(graph)))

    def series(self, graph: Graph, x: str, y: str | None) -> str:
        """Returns the transfer function, in terms of the sections'. `self._output` is where it leads."""
        steps, factors = in_order(graph), []
        for step in steps:
            factors.append(self._step(step, x, y if step is steps[-1] else None))
            x = self._output
        return " ".join(_abridged(factors))

    def _step(self, step: Step, x: str, y: str | None) -> str:
        if isinstance(step, Parallel):
            return self._parallel(step, x, y)
        self._output = y = y or f"y{next(self._signals)}"
        if isinstance(step, Downsample):
            self.paragraphs.append(f"{y}[n] = {x}[{step.factor}n]")
            return ""
        if isinstance(step, Upsample):
            self.paragraphs.append(f"{y}[{step.factor}n] = {x}[n], with zeros between")
            return ""
        place = next(self._sections)
        if place < _MOST_SECTIONS or place == self._last:
            self.paragraphs.append("\n".join(_section(step, f"H{place}(z)", x, y)))
        elif place == _MOST_SECTIONS:
            self.paragraphs.append("…")
        return f"H{place}(z)"

    def _parallel(self, parallel: Parallel, x: str, y: str | None) -> str:
        functions, outputs = [], []
        for part in parallel.parts:
            functions.append(self.series(part, x, None))
            outputs.append(self._output)
        self._output = y = y or f"y{next(self._signals)}"
        self.paragraphs.append(f"{y}[n] = {_sum([(2**parallel.shift, f'{name}[n]') for name in outputs])}")
        added = " + ".join(_abridged(functions))
        if parallel.shift:
            return f"{2**parallel.shift} ({added})"
        return added if (x, y) == ("x", "y") else f"({added})"


def _abridged(names: list[str]) -> list[str]:
    return names if len(names) <= 4 else [*names[:2], "…", names[-1]]


def _section(section: Section, function: str, x: str, y: str) -> list[str]:
    b, a = polynomials(section)
    ratio = f"({_polynomial(b)}) / ({_polynomial(a)})" if np.any(a[1:]) else _polynomial(b)
    names, transposed = {INPUT: x, section.output: y}, transposed_lines(section)
    lines = []
    for k in shown(len(section.nodes), _MOST_NODES):
        lines.append(
            "…" if k is None else _equation(section, with_first_taps(section.nodes[k], transposed), names)
        )
    for line in transposed:
        for k in shown(len(line.taps) - 1, 6):
            lines.append("…" if k is None else _equation(section, line.partial_sum(k + 1), names))
    return [f"{function} = {ratio}", *lines]


def shown(length: int, most: int) -> list[int | None]:
    """The first few places and the last two, with None for those that are left out."""
    return list(range(length)) if length <= most else [*range(most - 3), None, length - 2, length - 1]


def _equation(section: Section, node: Node, names: dict[str, str]) -> str:
    terms = [
        term
        for branch in node.branches
        for term in _terms(section, branch, names.get(branch.source, branch.source))
    ]
    return f"{names.get(node.name, node.name)}[n] = {_sum(terms)}{_remark(section, node)}"


def _remark(section: Section, node: Node) -> str:
    if node.is_modular:
        return f", wrapping in {fixed(node.accumulator).bits} bits"
    discarded = section.discarded_bits(node)
    return f", less {counted(discarded, 'low bit')}" if discarded else ""


def _terms(section: Section, branch: Branch, source: str) -> list[Term]:
    gains = section.gains(branch)
    if branch.line is not Line.FOLDED:
        return [(gains[k], _at(source, branch.delay + k)) for k in ends(gains, _MOST_TERMS)]
    sign, terms = "+" if np.array_equal(gains, gains[::-1]) else "−", []
    for k in ends(gains[: (len(gains) + 1) // 2], _MOST_TERMS):
        newer, older = _at(source, branch.delay + k), _at(source, branch.reach - k)
        terms.append((gains[k], newer if newer == older else f"({newer} {sign} {older})"))
    return terms


def _at(name: str, lag: int) -> str:
    return f"{name}[n−{lag}]" if lag else f"{name}[n]"


def _polynomial(values: Array) -> str:
    return _sum(
        [(values[k], "z" + f"-{k}".translate(_RAISED) if k else "") for k in ends(values, _MOST_TERMS)]
    )


def _sum(terms: list[Term]) -> str:
    words: list[str] = []
    for value, name in terms:
        is_negative = not value.imag and value.real < 0
        size = number(-value if is_negative else value)
        product = name if size == "1" and name else f"{size} {name}".strip()
        if words:
            words.append(f"− {product}" if is_negative else f"+ {product}")
        else:
            words.append(f"−{product}" if is_negative else product)
    if len(words) > _MOST_TERMS:
        words = [*words[:4], "+ …", *words[-2:]]
    return " ".join(words) or "0"
