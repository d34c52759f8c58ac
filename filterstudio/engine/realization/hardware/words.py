"""What a netlist's logic reads: two's complement words, and flags."""

from dataclasses import dataclass, replace


@dataclass(frozen=True, eq=False)
class Signal:
    name: str
    bits: int = 1
    is_flag: bool = False
    is_bus: bool = False  # a port that is plain bits to the outside, and not a number


def bits_for(low: int, high: int) -> int:
    return max((~value if value < 0 else value).bit_length() for value in (low, high)) + 1


def limits_of(bits: int) -> tuple[int, int]:
    return -(1 << (bits - 1)), (1 << (bits - 1)) - 1


@dataclass(frozen=True)
class Word:
    """`kept` bits of a signal from bit `first` up, and then `zeros` zeros. Without a signal, a constant.

    Its values lie from `low` to `high`, and so each sum is only as wide as it has to be.
    """

    low: int
    high: int
    signal: Signal | None = None
    first: int = 0
    kept: int = 0
    zeros: int = 0

    @property
    def bits(self) -> int:
        return self.kept + self.zeros if self.signal else bits_for(self.low, self.high)

    def shifted(self, right: int) -> "Word":
        """Rounded down; to the left if negative."""
        low, high = (end >> right if right > 0 else end << -right for end in (self.low, self.high))
        if self.signal is None:
            return constant(low)
        dropped = min(max(right - self.zeros, 0), self.kept - 1)
        return Word(
            low, high, self.signal, self.first + dropped, self.kept - dropped, max(self.zeros - right, 0)
        )

    def wrapped(self, bits: int) -> "Word":
        if self.bits <= bits:
            return self
        low, high = limits_of(bits)
        if self.signal is None:
            return constant((self.low - low) % (1 << bits) + low)
        if bits <= self.zeros:
            return ZERO
        if self.fits(bits):
            low, high = self.low, self.high
        return replace(self, low=low, high=high, kept=bits - self.zeros)

    def fits(self, bits: int) -> bool:
        return bits_for(self.low, self.high) <= bits


def constant(value: int) -> Word:
    return Word(value, value)


ZERO, ONE = constant(0), constant(1)


@dataclass(frozen=True)
class Bit:
    signal: Signal
    index: int


@dataclass(frozen=True)
class Comparison:
    left: Word
    right: Word
    is_equality: bool  # otherwise, left < right


@dataclass(frozen=True)
class Not:
    flag: "Flag"


@dataclass(frozen=True)
class Gate:
    flags: tuple["Flag", ...]
    needs_all: bool


Flag = bool | Signal | Bit | Comparison | Not | Gate


def bit(word: Word, index: int) -> Flag:
    """Past the top, the sign."""
    if word.signal is None:
        return bool(word.low >> index & 1)
    return index >= word.zeros and Bit(word.signal, word.first + min(index - word.zeros, word.kept - 1))


def is_negative(word: Word) -> Flag:
    return bit(word, word.bits)


def equal(left: Word, right: Word | int) -> Flag:
    right = constant(right) if isinstance(right, int) else right
    return Comparison(left, right, is_equality=True) if left.signal or right.signal else left == right


def less(left: Word, right: Word) -> Flag:
    return Comparison(left, right, is_equality=False)


def negated(flag: Flag) -> Flag:
    if isinstance(flag, bool):
        return not flag
    return flag.flag if isinstance(flag, Not) else Not(flag)


def all_of(*flags: Flag) -> Flag:
    return _gate(flags, needs_all=True)


def any_of(*flags: Flag) -> Flag:
    return _gate(flags, needs_all=False)


def _gate(flags: tuple[Flag, ...], *, needs_all: bool) -> Flag:
    varying = tuple(flag for flag in flags if flag is not needs_all)
    if any(isinstance(flag, bool) for flag in varying):
        return not needs_all
    if len(varying) > 1:
        return Gate(varying, needs_all)
    return varying[0] if varying else needs_all
