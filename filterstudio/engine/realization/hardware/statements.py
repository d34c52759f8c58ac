"""What a netlist is made of. Each word is extended or wrapped to the width of the signal that it drives."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from filterstudio.engine.realization.hardware.words import Bit, Flag, Signal, Word


@dataclass(frozen=True)
class Term:
    word: Word
    sign: int = 1


@dataclass(frozen=True)
class Sum:
    terms: tuple[Term, ...]


@dataclass(frozen=True)
class Product:
    """Its signal has the bits of both factors."""

    left: Word
    right: Word


@dataclass(frozen=True)
class Choice:
    """The first case whose flag holds."""

    cases: tuple[tuple[Flag, Word], ...]
    default: Word


@dataclass(frozen=True)
class Table:
    """Each row is a word, after the values of the index that pick it. Any other value picks zero."""

    index: Word
    rows: tuple[tuple[tuple[int, ...], Word], ...]


@dataclass(frozen=True)
class Wire:
    signal: Signal
    value: Sum | Product | Choice | Table | Flag


@dataclass(frozen=True)
class Register:
    """Declares a signal that an `Update` drives, so that a loop can read it first. It may be a memory."""

    signal: Signal
    address_bits: int = 0


@dataclass(frozen=True)
class Cell:
    """A word of a memory. The address counts as unsigned."""

    signal: Signal
    address: Word
    address_bits: int


@dataclass(frozen=True)
class Update:
    """At each clock for which `enable` holds. A reset comes first, if it has a value for that."""

    target: Signal | Cell
    value: Word | Flag | Cell
    enable: Flag
    reset: Word | bool | None

    @property
    def signal(self) -> Signal:
        return self.target.signal if isinstance(self.target, Cell) else self.target


Statement = Wire | Register | Update


@dataclass
class Block:
    title: str
    statements: list[Statement] = field(default_factory=list)

    @property
    def processes(self) -> dict[tuple[Flag, bool], list[Update]]:
        """The updates, by their enable and by whether they are reset."""
        found: dict[tuple[Flag, bool], list[Update]] = {}
        for update in self.statements:
            if isinstance(update, Update):
                found.setdefault((update.enable, update.reset is not None), []).append(update)
        return found


@dataclass(frozen=True)
class Port:
    signal: Signal
    source: Word | Flag | None = None  # of an output


def bits_read(item: object) -> Iterator[tuple[Signal, range]]:
    """By any statement, or part of one."""
    if isinstance(item, Word):
        if item.signal:
            yield item.signal, range(item.first, item.first + item.kept)
    elif isinstance(item, Bit):
        yield item.signal, range(item.index, item.index + 1)
    elif isinstance(item, Signal):
        yield item, range(item.bits)
    elif not isinstance(item, int | None):
        for part in item if isinstance(item, tuple) else vars(item).values():
            yield from bits_read(part)
