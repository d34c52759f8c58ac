"""Multiplying one value by many constants, with few adders that they share."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

_MOST_SEARCHED = 160  # constants; past it no intermediate is looked for


@dataclass(frozen=True)
class Adder:
    """value << excess = (first << shift) * sign + second * second_sign, where all three values are odd."""

    value: int
    first: int
    shift: int
    sign: int
    second: int
    second_sign: int
    excess: int = 0


def odd_part(number: int) -> int:
    return abs(number) // (number & -number)


def signed_digits(number: int) -> int:
    """How many digits of its canonical signed form are not zero."""
    return (number ^ 3 * number).bit_count()


def adder_graph(constants: Iterable[int]) -> list[Adder]:
    """In an order in which they can be computed, starting from 1.

    A constant that one adder can make is made, which is optimal. When there is none, the value is added that
    brings the most within reach. Failing that, the simplest constant is taken apart.
    """
    targets = {odd_part(constant) for constant in constants if constant} - {1}
    bound, wanted = 2 << max(targets, default=1).bit_length(), set(targets)
    made, reachable, adders = [1], {adder.value: adder for adder in _sums(1, 1, bound)}, list[Adder]()
    while wanted:
        ready = sorted(wanted & reachable.keys()) or _best_intermediate(wanted, made, reachable, bound)
        if not ready:
            wanted.add(
                _simpler_part(min(wanted, key=lambda value: (signed_digits(value), value)), made, bound)
            )
        for value in ready:
            adders.append(reachable[value])
            made.append(value)
            wanted.discard(value)
            for other in made:
                for adder in _sums(value, other, bound):
                    reachable.setdefault(adder.value, adder)
    needed = set(targets)
    for adder in reversed(adders):
        if adder.value in needed:
            needed |= {adder.first, adder.second}
    return [adder for adder in adders if adder.value in needed]


def _sums(one: int, other: int, bound: int) -> Iterator[Adder]:
    for first, second in {(one, other), (other, one)}:
        for shift in range(1, (bound // first).bit_length() + 1):
            high = first << shift
            if high + second < bound:
                yield Adder(high + second, first, shift, 1, second, 1)
            if abs(high - second) < bound:
                sign = 1 if high > second else -1
                yield Adder(abs(high - second), first, shift, sign, second, -sign)
    for total, sign in ((one + other, 1), (abs(one - other), -1)):
        if total and total < bound:
            value = odd_part(total)
            yield Adder(
                value, max(one, other), 0, 1, min(one, other), sign, (total // value).bit_length() - 1
            )


def _best_intermediate(
    wanted: set[int], made: list[int], reachable: dict[int, Adder], bound: int
) -> list[int]:
    """Adders can be undone: if a constant comes of a and b, then b comes of that constant and a."""
    votes = Counter[int]()
    for target in sorted(wanted)[:_MOST_SEARCHED]:
        helpers = {adder.value for other in made[:_MOST_SEARCHED] for adder in _sums(target, other, bound)}
        factors = (
            factor
            for shift in range(2, target.bit_length())
            for factor in ((1 << shift) - 1, (1 << shift) + 1)
        )
        helpers |= {target // factor for factor in factors if target % factor == 0}
        votes.update((helpers & reachable.keys()) - set(made))
    return [min(votes, key=lambda value: (-votes[value], value))] if votes else []


def _simpler_part(target: int, made: list[int], bound: int) -> int:
    parts = (adder.value for other in made for adder in _sums(target, other, bound))
    return min(parts, key=lambda value: (signed_digits(value), value))
