"""Filters in series or side by side that run at different rates."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import NoReturn

import numpy as np

from filterstudio.engine.core.arrays import Array, Complexes, Floats
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.lazy import cached_property
from filterstudio.engine.filters.branches import with_delay_by_differences
from filterstudio.engine.filters.cascade import convolve
from filterstudio.engine.filters.farrow import Farrow
from filterstudio.engine.filters.filter import Filter

_LARGEST_FFT = 1 << 24
_LONGEST_IMPULSE = 1 << 18
_MOST_ROOT_IMAGES = 4096
_SINC_REACH = 24
ONE = Fraction(1)


@dataclass(frozen=True, eq=False)
class RateStep:
    """Insert `up` - 1 zeros after each sample, filter, multiply by `up`, and keep every `down`th."""

    filter: Filter
    up: int = 1
    down: int = 1

    @property
    def rate_ratio(self) -> Fraction:
        return self.filter.rate_ratio * self.up / self.down


class Multirate(Filter):
    """Its response is that of a tone on its way through, before any folding. It has no one z-plane.

    Frequencies and delays are per input sample, so an image lies beyond pi.
    """

    def __init__(
        self,
        steps: tuple[RateStep, ...],
        *,
        is_sum: bool = False,
        span: Fraction = ONE,
        scale: Fraction = ONE,
    ) -> None:
        self.steps, self.is_sum, self._span, self._scale = steps, is_sum, span, scale

    @cached_property
    def rates(self) -> tuple[Fraction, ...]:
        """At which each step's filter takes its samples, as a multiple of the input's rate."""
        rates, rate = [], ONE
        for step in self.steps:
            rates.append(rate * step.up)
            rate = ONE if self.is_sum else rate * step.rate_ratio
        return tuple(rates)

    @property
    def rate_ratio(self) -> Fraction:
        return math.prod(
            (step.rate_ratio for step in (self.steps[:1] if self.is_sum else self.steps)), start=ONE
        )

    @property
    def is_multirate(self) -> bool:
        return True

    @property
    def holds_a_farrow(self) -> bool:
        filters = [step.filter for step in self.steps]
        return any(f.holds_a_farrow if isinstance(f, Multirate) else isinstance(f, Farrow) for f in filters)

    @property
    def fir_steps(self) -> list[RateStep] | None:
        """Its steps and theirs in one row, if they make one and each is an FIR filter."""
        if self.is_sum or not self.is_fir:
            return None
        row = []
        for step in self.steps:
            if not isinstance(step.filter, Multirate):
                row.append(RateStep(step.filter, step.up, step.down))
            elif step.up == step.down == 1 and (inner := step.filter.fir_steps):
                row += inner
            else:
                return None
        return row

    @property
    def span(self) -> Fraction:
        return max(self._span, self.rate_ratio) / self._scale

    @cached_property
    def over_its_span(self) -> Filter:
        return Multirate(self.steps, is_sum=self.is_sum, span=self._span, scale=self._scale * self.span)

    @cached_property
    def _terms(self) -> list[tuple[Filter, Fraction]]:
        """Filters at one rate, or sums, each with what it multiplies a frequency by."""
        terms: list[tuple[Filter, Fraction]] = []
        for step, rate in zip(self.steps, self.rates, strict=True):
            if isinstance(inner := step.filter, Multirate):
                terms.append((Multirate(inner.steps, is_sum=inner.is_sum, scale=self._scale / rate), ONE))
            else:
                terms.append((inner, self._scale / rate))
        return terms

    def _joined(self, responses: Iterable[Complexes]) -> Complexes:
        return reduce(np.add if self.is_sum else np.multiply, responses)

    @cached_property
    def order(self) -> int:
        """That of one filter, at the input's rate, with as much detail in its response."""
        orders = [filter.order * factor for filter, factor in self._terms]
        return math.ceil(max(orders) if self.is_sum else sum(orders))

    @property
    def is_real(self) -> bool:
        return all(step.filter.is_real for step in self.steps)

    @property
    def is_fir(self) -> bool:
        return all(step.filter.is_fir for step in self.steps)

    @property
    def is_stable(self) -> bool:
        return all(step.filter.is_stable for step in self.steps)

    @cached_property
    def pole_radius(self) -> float:
        return max(
            min(filter.pole_radius, 1e3) ** min(float(1 / factor), 64) for filter, factor in self._terms
        )

    @property
    def most_repeated(self) -> int:
        return sum(step.filter.most_repeated for step in self.steps)

    @cached_property
    def feedback_poles(self) -> Complexes:
        return np.concatenate([_images(filter.feedback_poles, factor) for filter, factor in self._terms])

    @cached_property
    def known_roots(self) -> Complexes:
        return np.concatenate([_images(filter.known_roots, factor) for filter, factor in self._terms])

    @property
    def has_roots(self) -> bool:
        return False

    @property
    def zeros(self) -> NoReturn:
        raise FilterStudioError("The rate changes inside this filter, so it has no roots; its stages have.")

    poles = log_gain = sos = zeros

    @cached_property
    def taps(self) -> None:
        return None

    @property
    def coefficients(self) -> Array:
        return np.concatenate([step.filter.coefficients for step in self.steps])

    def response(self, omega: Floats) -> Complexes:
        return self._joined([filter.response(omega * float(factor)) for filter, factor in self._terms])

    def uniform_response(self, size: int, *, negative: bool = False) -> Complexes:
        return self._joined(stretched_response(*term, size, negative) for term in self._terms)

    def evaluate(self, omega: Floats) -> tuple[Complexes, Floats]:
        if self.is_sum:
            return with_delay_by_differences(self, omega)
        response, delay = np.ones(len(omega), complex), np.zeros(len(omega))
        for filter, factor in self._terms:
            its_response, its_delay = filter.evaluate(omega * float(factor))
            response, delay = response * its_response, delay + its_delay * float(factor)
        return response, delay

    def impulse(self, length: int) -> Array:
        """As if all the steps ran at the input's rate."""
        return self.early_impulse(length)[_SINC_REACH:]

    def early_impulse(self, length: int) -> Array:
        """From `_SINC_REACH` samples before the start, since band-limiting puts something there."""
        lead = _SINC_REACH * len(self._terms)
        parts = [_resampled_impulse(*term, length + lead) for term in self._terms]
        if self.is_sum:
            return np.sum(parts, axis=0)[: _SINC_REACH + length]
        whole = reduce(lambda first, second: convolve(first, second)[: length + lead], parts)
        return whole[lead - _SINC_REACH : lead + length]


def around_the_circle(filter: Filter, size: int) -> Complexes:
    """The response at the 2 * `size` frequencies that a DFT has."""
    upper = filter.uniform_response(size)
    lower = upper.conj() if filter.is_real else filter.uniform_response(size, negative=True)
    return np.concatenate([upper[:-1], lower[:0:-1]])


def stretched_response(filter: Filter, factor: Fraction, size: int, negative: bool) -> Complexes:
    """As `uniform_response`, with each frequency multiplied by `factor`."""
    if factor == 1:
        return filter.uniform_response(size, negative=negative)
    places, finer = np.arange(size + 1) * (-1 if negative else 1), size * factor.denominator
    stride, shared = factor.numerator, math.gcd(factor.numerator, finer)
    if filter.order <= finer // shared:  # the other points would never be looked at
        finer, stride = finer // shared, stride // shared
    is_worth_an_fft = filter.taps is not None and filter.order <= finer <= max(8 * size, 1 << 21)
    if (is_worth_an_fft or (finer < size and filter.has_roots)) and finer <= _LARGEST_FFT:
        return around_the_circle(filter, finer)[places * stride % (2 * finer)]
    return filter.response(places * (math.pi * float(factor) / size))


def _images(roots: Complexes, factor: Fraction) -> Complexes:
    """The z with z^factor among the roots, those nearest to DC first."""
    if factor == 1 or not len(roots):
        return roots
    reach = min(math.ceil(factor / 2), _MOST_ROOT_IMAGES // len(roots))
    logs = (np.log(roots[roots != 0])[:, None] + 2j * math.pi * np.arange(-reach, reach + 1)) / float(factor)
    return np.exp(logs[(np.abs(logs.imag) <= math.pi) & (np.abs(logs.real) < 30)])


def _resampled_impulse(filter: Filter, factor: Fraction, length: int) -> Array:
    """It starts `_SINC_REACH` samples early."""
    if isinstance(filter, Multirate):
        return filter.early_impulse(length)
    if isinstance(filter, Farrow):
        times = (np.arange(16 * len(filter.matrix)) + 0.5) / 16  # in its own input's samples
        return _between_the_samples(filter.at(times) / 16, times * float(factor * filter.up), length)
    count = min(math.ceil(length / factor), filter.order + 1 if filter.is_fir else _LONGEST_IMPULSE)
    values = filter.impulse(count)
    if factor.denominator > 1:
        return _between_the_samples(values, float(factor) * np.arange(count), length)
    samples = np.zeros(_SINC_REACH + length, values.dtype)
    samples[_SINC_REACH :: factor.numerator][:count] = values
    return samples


def _between_the_samples(values: Array, times: Floats, length: int) -> Array:
    """Each impulse is spread over the nearest samples by a windowed sinc."""
    values, times = values[times < length], times[times < length]
    samples = np.zeros(length + 2 * _SINC_REACH + 1, values.dtype)
    for offset in range(1 - _SINC_REACH, _SINC_REACH + 1):
        places = times.astype(int) + offset
        kernel = np.sinc(places - times) * np.cos(np.pi / 2 * (places - times) / _SINC_REACH) ** 2
        np.add.at(samples, places + _SINC_REACH, values * kernel)
    return samples[: _SINC_REACH + length]
