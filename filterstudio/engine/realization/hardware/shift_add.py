"""Multiplying one value by many constants, with pipelined adders that the constants share."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from filterstudio.engine.realization.graph.adder_graph import signed_digits
from filterstudio.engine.realization.hardware.pipeline import Pipeline, Staged
from filterstudio.engine.realization.hardware.words import bits_for

_MOST_REUSED = 48  # of the multiples made so far, the smallest are tried as a part of the next
_MOST_PLANNED = 48  # more constants than this lie so close that looking ahead saves little


def _odd_part(value: int) -> tuple[int, int]:
    """Its size without the factors of two, and their count."""
    places = (value & -value).bit_length() - 1
    return abs(value) >> places, places


def _one_adder_from(first: int, second: int, bits: int) -> set[int]:
    """The odd parts of the first, plus or minus the second shifted."""
    shifted = [second << places for places in range(bits - second.bit_length() + 1)]
    return {_odd_part(first + sign * part)[0] for part in shifted for sign in (1, -1) if first + sign * part}


class Multiples:
    def __init__(self, pipeline: Pipeline, value: Staged) -> None:
        self._pipeline, self._made = pipeline, {1: value}

    def plan(self, gains: Iterable[int]) -> None:
        """Makes them all. Where none is one adder away, it first makes what brings the most that near."""
        wanted = {_odd_part(gain)[0]: 1 if gain > 0 else -1 for gain in gains}
        if len(wanted) > _MOST_PLANNED:
            return
        bits, seen, near = max(wanted).bit_length() + 1, set[int](), set[int]()
        helpers = {odd: set[int]() for odd in wanted}
        while missing := sorted(wanted.keys() - self._made.keys()):
            for new in self._made.keys() - seen:
                seen.add(new)
                for old in seen:
                    for low, high in ((old, new), (new, old)):
                        near |= _one_adder_from(low, high << 1, bits)
                for odd in missing:
                    helpers[odd] |= _one_adder_from(odd, new, bits)
            chosen = next((odd for odd in missing if odd in near), None)
            if chosen is None:
                votes = Counter(helper for odd in missing for helper in (helpers[odd] & near) - seen)
                chosen = min(votes, key=lambda helper: (-votes[helper], helper), default=missing[0])
            self.times(chosen * wanted.get(chosen, 1))

    def times(self, gain: int) -> Staged:
        odd, places = _odd_part(gain)
        sign = 1 if gain > 0 else -1
        if odd not in self._made:
            self._made[odd] = self._new(odd, sign)
        made = self._made[odd]
        return Staged(made.word.shifted(-places), made.stage, made.sign * sign)

    def _new(self, odd: int, wanted_sign: int) -> Staged:
        known = self._best_part(odd)
        parts = [self.times(known), self.times(odd - known)]
        # A difference can be taken either way round, and the right way saves subtracting it later.
        sign = parts[0].sign if parts[0].sign == parts[1].sign else wanted_sign
        terms = [Staged(part.word, part.stage, part.sign * sign) for part in parts]
        # The terms are multiples of one value, so their sum's range is narrower than theirs together.
        unit = self._made[1]
        low, high = sorted(sign * unit.sign * odd * end for end in (unit.word.low, unit.word.high))
        total = self._pipeline.added(f"times{odd}", terms, bits_for(low, high))
        return Staged(replace(total.word, low=low, high=high), total.stage, sign)

    def _best_part(self, odd: int) -> int:
        """The shifted multiple that leaves the least to make, in adders and then in stages."""
        options, digits = [], signed_digits(odd)
        for known in sorted(self._made)[:_MOST_REUSED]:
            stage = self._made[known].stage
            for places in range(odd.bit_length() - known.bit_length() + 2):
                for part in (known << places, -known << places):
                    rest = _odd_part(odd - part)[0]
                    if rest in self._made:
                        options.append((0, max(stage, self._made[rest].stage), part < 0 or part > odd, part))
                    elif signed_digits(rest) < digits:
                        options.append((signed_digits(rest) - 1, stage, part < 0 or part > odd, part))
        return min(options)[-1]
