"""Multiplying one value by many constants, with pipelined adders that the constants share."""

from filterstudio.engine.realization.hardware.pipeline import Pipeline, Staged

_MOST_REUSED = 48  # of the multiples made so far, the smallest are tried as a part of the next


def _signed_digits(value: int) -> int:
    """How many digits of its canonical signed form are not zero."""
    return (abs(value) ^ 3 * abs(value)).bit_count()


def _odd_part(value: int) -> tuple[int, int]:
    """Its size without the factors of two, and their count."""
    places = (value & -value).bit_length() - 1
    return abs(value) >> places, places


class Multiples:
    def __init__(self, pipeline: Pipeline, value: Staged) -> None:
        self._pipeline, self._made = pipeline, {1: value}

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
        total = self._pipeline.added(f"times{odd}", terms)
        return Staged(total.word, total.stage, sign)

    def _best_part(self, odd: int) -> int:
        """The shifted multiple that leaves the least to make, in adders and then in stages."""
        options, digits = [], _signed_digits(odd)
        for known in sorted(self._made)[:_MOST_REUSED]:
            stage = self._made[known].stage
            for places in range(odd.bit_length() - known.bit_length() + 2):
                for part in (known << places, -known << places):
                    rest = _odd_part(odd - part)[0]
                    if rest in self._made:
                        options.append((0, max(stage, self._made[rest].stage), part < 0 or part > odd, part))
                    elif _signed_digits(rest) < digits:
                        options.append((_signed_digits(rest) - 1, stage, part < 0 or part > odd, part))
        return min(options)[-1]
