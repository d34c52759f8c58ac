"""The aliases and images of a filter that changes the rate, at any depth and through any sums.

All its rates are multiples of one spacing, and a tone moves only by multiples of that. So the tones at one
offset from those multiples mix with each other and with no others. Each way from an input tone to an output
tone is followed. Ways that meet again are added with their phases, so a filter bank can cancel its aliases.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from filterstudio.engine.core.arrays import Array, Complexes, Floats
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.multirate import Multirate

Span = tuple[float, float]
_POINTS_PER_RIPPLE = 48
_LEAST_POINTS, _MOST_FOR_POLES = 1 << 12, 1 << 17
_LARGEST_TABLE, _MOST_VALUES, _VALUES_AT_ONCE = 1 << 22, 1 << 24, 1 << 20


@dataclass(frozen=True, eq=False)
class Folding:
    """Frequencies are per input sample, from DC to the lower of the two Nyquists."""

    omega: Floats
    worst: Floats  # the strongest alias that lands there, or the strongest image of a tone from there
    worst_in_passbands: float
    sum_in_passbands: float  # the same for all of them together, added by their powers


@dataclass(frozen=True, eq=False)
class _Ways:
    """Frequencies are counted in spacings. `gains` has a row for each way, and a column for each offset."""

    start: Array
    now: Array
    rate: int
    gains: Complexes


def count_of_ways(filter: Multirate) -> int:
    """How many `folding` would follow."""
    rates = list(_rates(filter, Fraction(1)))
    input_rate = math.lcm(*(rate.denominator for rate in rates))
    return input_rate * min(_images(filter), int(input_rate * max(rates)))


def folding(filter: Multirate, passbands: Sequence[Span], progress: Progress) -> Folding:
    rates = list(_rates(filter, Fraction(1)))
    input_rate = math.lcm(*(rate.denominator for rate in rates))
    output_rate, highest_rate = int(input_rate * filter.rate_ratio), int(input_rate * max(rates))
    spacing, most_ways = 2 * math.pi / input_rate, count_of_ways(filter)
    edges = np.array([sign * edge / spacing % 1 for span in passbands for edge in span for sign in (1, -1)])
    offsets = _Offsets(
        filter, input_rate, min(_LARGEST_TABLE // highest_rate, _MOST_VALUES // most_ways), edges
    )

    omegas, levels, worst, total = [], [], 0.0, 0.0
    at_once, tones = max(_VALUES_AT_ONCE // most_ways, 1), np.arange(input_rate)
    for first in range(0, len(offsets.values), at_once):
        progress.step("Folding the aliases", first / len(offsets.values))
        columns = slice(first, first + at_once)
        offset = offsets.values[columns]
        ways = _through(
            filter, _Ways(tones, tones, input_rate, np.ones((input_rate, len(offset)))), offsets, columns
        )
        sides = (ways.start, input_rate), (ways.now, output_rate)
        passes = np.zeros(ways.gains.shape, bool)
        for places, rate in sides:
            passes |= within(np.abs(_signed(np.arange(rate), offset, rate)) * spacing, passbands)[places]
        lower_rate = min(input_rate, output_rate)
        signed = _signed(np.arange(lower_rate), offset, lower_rate)
        level = np.zeros(signed.shape)
        for places, rate in sides:
            second, rest, matters = _but_the_strongest(places, rate, np.abs(ways.gains), passes)
            worst = max(worst, float(second[matters].max(initial=0.0)))
            total = max(total, float(rest[matters].max(initial=0.0)))
            level = np.maximum(
                level, np.take_along_axis(second, np.rint(signed - offset).astype(int) % rate, 0)
            )
        omegas.append(np.abs(signed).ravel() * spacing)
        levels.append(level.ravel())
    omega, level = np.concatenate(omegas), np.concatenate(levels)
    order = np.argsort(omega)
    return Folding(omega[order], level[order], worst, total)


def _rates(filter: Filter, entering: Fraction) -> Iterator[Fraction]:
    yield entering
    if isinstance(filter, Multirate):
        for step, rate in zip(filter.steps, filter.rates, strict=True):
            yield from _rates(step.filter, entering * rate)
            yield entering * rate * step.filter.rate_ratio / step.down


def _images(filter: Filter) -> int:
    """At most how many tones one tone becomes."""
    if not isinstance(filter, Multirate):
        return 1
    counts = [step.up * _images(step.filter) for step in filter.steps]
    return sum(counts) if filter.is_sum else math.prod(counts)


class _Offsets:
    """Evenly spread shares of the spacing, then those of the passbands' edges, where the worst often is."""

    def __init__(self, filter: Filter, input_rate: int, most: int, edges: Floats) -> None:
        for_poles = 0.0 if filter.is_fir else min(12 / max(1 - filter.pole_radius, 1e-9), _MOST_FOR_POLES)
        wanted = max(_POINTS_PER_RIPPLE * filter.order, for_poles, _LEAST_POINTS) / input_rate
        self._count = max(min(1 << math.ceil(wanted).bit_length(), most), 2)
        self._even = self._count // 2 + 1 if filter.is_real else self._count  # the other half mirrors this
        self.values = np.concatenate([np.arange(self._even) / self._count, np.unique(edges)])
        self._tables: dict[tuple[Filter, int], Complexes] = {}

    def responses(self, filter: Filter, rate: int) -> Complexes:
        """A row for each multiple of the spacing below the filter's rate, and a column for each offset."""
        if (filter, rate) not in self._tables:
            if filter.taps is None:
                omega = 2 * math.pi / rate * (np.arange(rate)[:, None] + self.values)
                table = filter.response(omega.ravel()).reshape(rate, -1)
            else:
                even = _wrapped_fft(filter.taps, rate * self._count).reshape(rate, -1)[:, : self._even]
                turns = np.arange(len(filter.taps)) * (-2j * math.pi / rate)
                edges = [
                    _wrapped_fft(filter.taps * np.exp(turns * v), rate) for v in self.values[self._even :]
                ]
                table = np.column_stack([even, *edges])
            self._tables[filter, rate] = table
        return self._tables[filter, rate]


def _wrapped_fft(taps: Array, size: int) -> Complexes:
    return np.fft.fft(np.pad(taps, (0, -len(taps) % size)).reshape(-1, size).sum(axis=0))


def _through(filter: Filter, ways: _Ways, offsets: _Offsets, columns: slice) -> _Ways:
    if not isinstance(filter, Multirate):
        gains = ways.gains * offsets.responses(filter, ways.rate)[ways.now, columns]
        return _Ways(ways.start, ways.now, ways.rate, gains)
    ends = []
    for step in filter.steps:
        after = _through(step.filter, _upsampled(ways, step.up), offsets, columns)
        ends.append(_merged([after], after.rate // step.down) if step.down > 1 else after)
        ways = ways if filter.is_sum else ends[-1]
    return _merged(ends, ends[0].rate) if filter.is_sum else ways


def _upsampled(ways: _Ways, up: int) -> _Ways:
    now = (ways.now[:, None] + ways.rate * np.arange(up)).ravel()
    return _Ways(np.repeat(ways.start, up), now, ways.rate * up, np.repeat(ways.gains, up, axis=0))


def _merged(parts: list[_Ways], rate: int) -> _Ways:
    keys = np.concatenate([ways.start * rate + ways.now % rate for ways in parts])
    order = np.argsort(keys)
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    gains = np.add.reduceat(np.vstack([ways.gains for ways in parts])[order], firsts)
    start, now = np.divmod(keys[order][firsts], rate)
    return _Ways(start, now, rate, gains)


def _signed(places: Array, offset: Floats, rate: int) -> Floats:
    return (places[:, None] + offset + rate / 2) % rate - rate / 2


def within(omega: Floats, passbands: Sequence[Span]) -> Array:
    inside = np.zeros(omega.shape, bool)
    for low, high in passbands:
        inside |= (omega >= low - 1e-12) & (omega <= high + 1e-12)
    return inside


def _but_the_strongest(
    places: Array, rate: int, sizes: Floats, passes: Array
) -> tuple[Floats, Floats, Array]:
    """Of the ways that share a place, the strongest is the wanted one.

    Returns the next strongest, all the others together, and whether the wanted one is in a passband.
    """
    order = np.argsort(places, kind="stable")
    places, sizes = places[order], sizes[order]
    starts = np.diff(places, prepend=-1) > 0
    firsts, group = np.flatnonzero(starts), np.cumsum(starts) - 1
    strongest = np.maximum.reduceat(sizes, firsts)
    is_strongest = sizes == strongest[group]
    weaker, ties = np.where(is_strongest, 0.0, sizes), np.add.reduceat(is_strongest, firsts, dtype=int) - 1
    (second, rest), matters = np.zeros((2, rate, sizes.shape[1])), np.zeros((rate, sizes.shape[1]), bool)
    second[places[firsts]] = np.where(ties > 0, strongest, np.maximum.reduceat(weaker, firsts))
    rest[places[firsts]] = np.sqrt(np.add.reduceat(weaker**2, firsts) + ties * strongest**2)
    matters[places[firsts]] = np.logical_or.reduceat(passes[order] & is_strongest, firsts)
    return second, rest, matters
