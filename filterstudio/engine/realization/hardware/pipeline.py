"""Samples on their way through registers, and the flags that say where they are."""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass, replace

from filterstudio.engine.realization.graph.number_formats import fixed
from filterstudio.engine.realization.graph.section import Node
from filterstudio.engine.realization.hardware.arithmetic import fitted, rounded
from filterstudio.engine.realization.hardware.netlist import Netlist
from filterstudio.engine.realization.hardware.statements import Term
from filterstudio.engine.realization.hardware.words import ZERO, Flag, Signal, Word


@dataclass(frozen=True)
class Stream:
    data: Word
    valid: Flag
    latency: int = 0


@dataclass(frozen=True)
class Staged:
    """sign * word, which is there `stage` clocks after its sample came in."""

    word: Word
    stage: int = 0
    sign: int = 1


class Pipeline:
    """With `is_cut`, a register follows each operation. Without it, they all take one clock together."""

    def __init__(self, net: Netlist, valid: Flag, latency: int, *, is_cut: bool) -> None:
        self.net, self._latency, self._is_cut = net, latency, is_cut
        self._valid = [valid]
        self._lines: dict[Staged, list[Word]] = {}
        self._before_cut: dict[Signal, Signal] = {}

    def valid(self, stage: int) -> Flag:
        while len(self._valid) <= stage:
            self._valid.append(self.net.delayed_flag(f"valid{len(self._valid)}", self._valid[-1]))
        return self._valid[stage]

    def at(self, value: Staged, stage: int) -> Term:
        word = value.word
        for _ in range(value.stage, stage):
            word = self.net.delayed(word)
        return Term(word, value.sign)

    def past(self, value: Staged, lag: int) -> Staged:
        """So many samples ago. The line's first register stands in for a cut, and so costs no stage."""
        if lag and value.word.signal in self._before_cut:
            earlier = replace(value.word, signal=self._before_cut[value.word.signal])
            value = Staged(earlier, value.stage - 1, value.sign)
        line = self._lines.setdefault(value, [value.word])
        while len(line) <= lag:
            line.append(self.net.held(f"z{len(line)}", line[-1], self.valid(value.stage)))
        return Staged(line[lag], value.stage, value.sign)

    def cut(self, word: Word, stage: int, *sources: Word) -> Staged:
        """A word that is only the wiring of one of its sources needs no register."""
        if not self._is_cut or any(word.signal is source.signal for source in sources):
            return Staged(word, stage)
        later = self.net.delayed(word)
        if later.signal and word.signal:
            self._before_cut[later.signal] = word.signal
        return Staged(later, stage + 1)

    def added(self, hint: str, values: list[Staged], most_bits: int | None = None) -> Staged:
        """In one stage."""
        stage = max((value.stage for value in values), default=0)
        terms = [self.at(value, stage) for value in values]
        return self.cut(self.net.sum(hint, terms, most_bits), stage, *(term.word for term in terms))

    def tree(self, hint: str, values: Iterable[Staged], most_bits: int) -> Staged:
        """Their sum, by pairs and the earliest first."""
        waiting = sorted((value.stage, k, value) for k, value in enumerate(values) if value.word != ZERO)
        while self._is_cut and len(waiting) > 2:
            (_, k, first), (_, _, second) = heapq.heappop(waiting), heapq.heappop(waiting)
            total = self.added(hint, [first, second], most_bits)
            heapq.heappush(waiting, (total.stage, k, total))
        return self.added(hint, [value for _, _, value in waiting], most_bits)

    def stored(self, node: Node, values: Iterable[Staged]) -> Staged:
        """The node's value, from the terms of its sum."""
        total = self.tree(f"{node.name}_sum", values, fixed(node.accumulator).bits)
        near = self.cut(rounded(self.net, node, total.word), total.stage, total.word)
        return self.cut(fitted(self.net, node, near.word), near.stage, near.word)

    def output(self, value: Staged) -> Stream:
        """It comes from a register, and holds until the next."""
        data = self.net.held("data", value.word, self.valid(value.stage))
        return Stream(data, self.valid(value.stage + 1), self._latency + value.stage + 1)
