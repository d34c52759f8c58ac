"""Building a netlist: wires, registers and memories on one clock, with a synchronous reset."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from filterstudio.engine.realization.hardware.statements import (
    Block,
    Cell,
    Choice,
    Port,
    Product,
    Register,
    Statement,
    Sum,
    Table,
    Term,
    Update,
    Wire,
    bits_read,
)
from filterstudio.engine.realization.hardware.words import (
    ZERO,
    Flag,
    Signal,
    Word,
    all_of,
    bits_for,
    constant,
    limits_of,
    negated,
)


def whole(signal: Signal) -> Word:
    return Word(*limits_of(signal.bits), signal, kept=signal.bits)


class Netlist:
    def __init__(self, clock: Signal, reset: Flag) -> None:
        self.clock, self.reset = clock, reset
        self.ports: list[Port] = []
        self.blocks: list[Block] = []
        self.running: Flag = True  # the registers that are driven from now on hold still without it
        self._names: set[str] = set()
        self._repeats: dict[str, int] = {}
        self._delayed: dict[Signal, Word] = {}

    def begin(self, title: str) -> None:
        self.blocks.append(Block(f"{len(self.blocks) + 1}: {title}"))

    def _signal(self, hint: str, bits: int, *, is_flag: bool = False) -> Signal:
        """VHDL ignores case, and allows no underscore after another."""
        name = stem = "_".join([f"n{len(self.blocks)}", *re.findall("[a-z0-9]+", hint.lower())])
        while name in self._names:
            self._repeats[stem] = self._repeats.get(stem, 1) + 1
            name = f"{stem}_{self._repeats[stem]}"
        self._names.add(name)
        return Signal(name, bits, is_flag)

    def _add(self, statement: Statement) -> None:
        self.blocks[-1].statements.append(statement)

    def _wire(self, hint: str, value: Sum | Product | Choice | Table, low: int, high: int, bits: int) -> Word:
        if low == high:
            return constant(low)
        self._add(Wire(signal := self._signal(hint, bits), value))
        return Word(low, high, signal, kept=bits)

    def flag(self, hint: str, value: Flag) -> Signal:
        self._add(Wire(signal := self._signal(hint, 1, is_flag=True), value))
        return signal

    def sum(self, hint: str, terms: Iterable[Term | Word], most_bits: int | None = None) -> Word:
        """Past `most_bits` it wraps."""
        given = (Term(term) if isinstance(term, Word) else term for term in terms)
        added = sorted((term for term in given if term.word != ZERO), key=lambda term: -term.sign)
        ends = [sorted((term.sign * term.word.low, term.sign * term.word.high)) for term in added]
        low, high = sum(end[0] for end in ends), sum(end[1] for end in ends)
        if len(added) == 1 and added[0].sign > 0:
            return added[0].word.wrapped(most_bits or added[0].word.bits)
        if most_bits and bits_for(low, high) > most_bits:
            low, high = limits_of(most_bits)
        bits = bits_for(low, high)
        return self._wire(
            hint, Sum(tuple(Term(t.word.wrapped(bits), t.sign) for t in added)), low, high, bits
        )

    def product(self, hint: str, left: Word, right: Word) -> Word:
        corners = [a * b for a in (left.low, left.high) for b in (right.low, right.high)]
        return self._wire(hint, Product(left, right), min(corners), max(corners), left.bits + right.bits)

    def choice(self, hint: str, cases: Iterable[tuple[Flag, Word]], default: Word) -> Word:
        possible = tuple(case for case in cases if case[0] is not False)
        if not possible:
            return default
        low, high = _span([default, *(word for _, word in possible)])
        bits = bits_for(low, high)
        fitted = tuple((flag, word.wrapped(bits)) for flag, word in possible)
        return self._wire(hint, Choice(fitted, default.wrapped(bits)), low, high, bits)

    def table(self, hint: str, index: Word, entries: Mapping[int, Word]) -> Word:
        """Zero where the index has no entry."""
        low, high = _span([ZERO, *entries.values()])
        bits, rows = bits_for(low, high), dict[Word, list[int]]()
        for key, word in entries.items():
            if word != ZERO:
                rows.setdefault(word.wrapped(bits), []).append(key)
        table = Table(index, tuple((tuple(keys), word) for word, keys in rows.items()))
        return self._wire(hint, table, low, high, bits)

    def register(self, hint: str, low: int, high: int) -> Word:
        """To be driven later."""
        self._add(Register(signal := self._signal(hint, bits_for(low, high))))
        return Word(low, high, signal, kept=signal.bits)

    def drive(self, register: Word, value: Word, enable: Flag = True, reset: Word | None = ZERO) -> None:
        assert register.signal
        self._add(Update(register.signal, value.wrapped(register.bits), all_of(enable, self.running), reset))

    def held(self, hint: str, value: Word, enable: Flag) -> Word:
        """What the value was when `enable` last held; zero after a reset."""
        if value == ZERO:
            return ZERO
        register = self.register(hint, *_span([ZERO, value]))
        self.drive(register, value, enable)
        return register

    def delayed(self, word: Word) -> Word:
        """A clock later. It needs no reset, since a flag says when it is valid."""
        if word.signal is None:
            return word
        if word.signal not in self._delayed:
            hint = word.signal.name.partition("_")[2].partition("_late")[0]
            register = self._delayed[word.signal] = self.register(
                f"{hint}_late", *limits_of(word.signal.bits)
            )
            self.drive(register, whole(word.signal), reset=None)
        return replace(word, signal=self._delayed[word.signal].signal)

    def flag_register(self, hint: str) -> Signal:
        self._add(Register(signal := self._signal(hint, 1, is_flag=True)))
        return signal

    def drive_flag(self, register: Signal, value: Flag, enable: Flag = True) -> None:
        self._add(Update(register, value, all_of(enable, self.running), reset=False))

    def delayed_flag(self, hint: str, value: Flag) -> Signal:
        self.drive_flag(register := self.flag_register(hint), value)
        return register

    def memory(self, hint: str, value: Word, address: Word, enable: Flag) -> Cell:
        """It has a word for each value of the address, and no reset."""
        self._add(Register(signal := self._signal(hint, value.bits), address.bits))
        cell = Cell(signal, address, address.bits)
        self._add(Update(cell, value, all_of(enable, self.running, negated(self.reset)), None))
        return cell

    def read(self, hint: str, memory: Cell, address: Word) -> Word:
        """A clock later, as from a block RAM."""
        self._add(Register(signal := self._signal(hint, memory.signal.bits)))
        cell = replace(memory, address=address.wrapped(memory.address_bits))
        self._add(Update(signal, cell, self.running, None))
        return whole(signal)

    @property
    def statements(self) -> list[Statement]:
        return [statement for block in self.blocks for statement in block.statements]

    def prune(self) -> None:
        """Drops whatever reaches no output."""
        drivers = {item.signal: item for item in self.statements if not isinstance(item, Register)}
        live: set[Signal] = set()
        pending: list[object] = [port.source for port in self.ports]
        while pending:
            found = {signal for signal, _ in bits_read(pending.pop())} - live
            live |= found
            pending += [drivers[signal] for signal in found if signal in drivers]
        for block in self.blocks:
            block.statements = [item for item in block.statements if item.signal in live]


def _span(words: list[Word]) -> tuple[int, int]:
    return min(word.low for word in words), max(word.high for word in words)
