"""The curves that the plots draw."""

import dataclasses
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from filterstudio.engine.analysis.grid import around_roots, uniform_size
from filterstudio.engine.core.arrays import Array, Complexes, Floats, distinct
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.spec.mask import Limits

_VIEW_POINTS = 512
_POINTS_PER_RIPPLE = 12
_MOST_POINTS = 4096
_MOST_NULLS = 400
_ACROSS_A_LOBE = np.linspace(0, 1, 7)[1:-1]
MAX_TIME_SAMPLES = 1 << 16


@dataclass(frozen=True)
class View:
    """The stretch of frequency on screen, in rad/sample."""

    low: float = -math.inf
    high: float = math.inf
    logarithmic: bool = False

    def over(self, stretch: float) -> "View":
        """The same stretch, for a filter at this many times the rate."""
        return View(self.low / stretch, self.high / stretch, self.logarithmic)


@dataclass(frozen=True)
class FrequencyTraces:
    omega: Floats
    magnitude: Floats
    phase: Floats  # unwrapped, in radians
    group_delay: Floats
    half_turns: Floats  # how often the amplitude has changed sign, counted from DC

    def followed_by(self, other: "FrequencyTraces") -> "FrequencyTraces":
        """Each is taken to be straight between its own points, as it is drawn."""
        omega = distinct(np.concatenate([self.omega, other.omega]))
        (gain, *sums), (other_gain, *other_sums) = (
            [
                np.interp(omega, t.omega, curve)
                for curve in (t.magnitude, t.phase, t.group_delay, t.half_turns)
            ]
            for t in (self, other)
        )
        phase, delay, half_turns = np.add(sums, other_sums)
        return FrequencyTraces(omega, gain * other_gain, phase, delay, np.round(half_turns))

    @property
    def amplitude(self) -> Floats:
        """The magnitude with the signs that leave the phase free of jumps."""
        return self.magnitude * (1 - 2 * (self.half_turns % 2))

    @property
    def phase_delay(self) -> Floats:
        """From the phase without its jumps. At DC it is the limit, where there is one."""
        smooth = self.phase - math.pi * self.half_turns
        with np.errstate(all="ignore"):
            delay = -smooth / self.omega
        return np.where(np.abs(self.omega) > 1e-9, delay, self.group_delay)


@dataclass(frozen=True)
class TimeTraces:
    impulse: Array
    step: Array
    complete: bool  # False when the response is still going at the last sample

    def followed_by(self, other: "TimeTraces") -> "TimeTraces":
        """For real, stable responses. The other must be no longer."""
        size = 1 << (len(self.impulse) + len(other.impulse)).bit_length()
        impulse = np.fft.irfft(np.fft.rfft(self.impulse, size) * np.fft.rfft(other.impulse, size))[
            : len(self.impulse)
        ]
        return TimeTraces(impulse, np.cumsum(impulse), self.complete and other.complete)

    @property
    def energy(self) -> Floats:
        return np.cumsum(np.minimum(np.abs(self.impulse), 1e100) ** 2)


def frequency_traces(filter: Filter, view: View, include: tuple[float, ...] = ()) -> FrequencyTraces:
    """Evaluate the whole axis, finely within the view, around sharp roots, and at `include`."""
    if filter.span != 1:
        span = float(filter.span)
        traces = frequency_traces(
            filter.over_its_span, view.over(span), tuple(omega / span for omega in include)
        )
        return dataclasses.replace(traces, omega=traces.omega * span, group_delay=traces.group_delay / span)
    start = 0.0 if filter.is_real else -math.pi
    low, high = max(start, view.low), min(math.pi, view.high)
    if low >= high:
        low, high = start, math.pi
    parts = [np.array(include), *_root_points(filter, low, high)]
    if view.logarithmic and low > 0:
        parts += [np.geomspace(low, high, _VIEW_POINTS), _spread(filter, low, high, least=_VIEW_POINTS // 8)]
    else:
        parts.append(_spread(filter, low, high))
    # The phase is unwrapped from the start of the axis, so the rest is needed too.
    if high == math.pi and low - start < math.pi / max(_VIEW_POINTS, 4 * filter.order):
        parts.append(np.array([start]))
    else:
        parts += [_spread(filter, start, math.pi), *_root_points(filter, start, math.pi)]
    omega = distinct(np.concatenate(parts))
    omega = omega[(omega >= start) & (omega <= math.pi)]
    response, delay = filter.evaluate(omega)
    phase, half_turns = _unwrap(omega, response, delay)
    return FrequencyTraces(omega, np.abs(response), phase, delay, half_turns)


def error_unit(mask: tuple[Limits, ...], limits: Limits) -> float:
    return (limits.deviation or 1.0) if all(band.deviation for band in mask) else 1.0


def band_errors(mask: tuple[Limits, ...], traces: FrequencyTraces) -> Floats:
    """The error at each frequency, over its band's tolerance if all have one; NaN between the bands."""
    errors = np.full(len(traces.omega), np.nan)
    for limits in mask:
        low = max(limits.low, 1e-6) if limits.relative else limits.low
        inside = (traces.omega >= low) & (traces.omega <= limits.high)
        errors[inside] = limits.error(traces.omega[inside], traces.magnitude[inside]) / error_unit(
            mask, limits
        )
    return errors


def _spread(filter: Filter, low: float, high: float, least: int = _VIEW_POINTS) -> Floats:
    ripples = filter.order * (high - low) / (2 * math.pi)
    wanted = max(least, math.ceil(_POINTS_PER_RIPPLE * ripples))
    if wanted <= _MOST_POINTS or low < 0:
        return np.linspace(low, high, min(wanted, 4 * _MOST_POINTS) + 1)
    # More ripples than pixels: keep the highest and lowest point of each stretch, so the envelope is true.
    size = uniform_size(filter, 8, 1)
    first, last = math.ceil(low / math.pi * size), math.floor(high / math.pi * size)
    width = math.ceil((last - first) / 1024)
    magnitude = np.abs(filter.uniform_response(size)[first:last])
    stretches = np.pad(magnitude, (0, -len(magnitude) % width), mode="edge").reshape(-1, width)
    starts = first + width * np.arange(len(stretches))
    kept = np.concatenate([starts + stretches.argmax(axis=1), starts + stretches.argmin(axis=1)])
    return np.concatenate([[low, high], kept * (math.pi / size)])


def _root_points(filter: Filter, low: float, high: float) -> list[Floats]:
    spacing = (high - low) / _VIEW_POINTS
    roots = np.asarray(filter.known_roots, complex)
    is_sharp = np.abs(1 - np.abs(roots)) < 4 * spacing
    return _around_sharp_roots(roots[is_sharp].tobytes(), low, high)


@lru_cache(maxsize=4)  # most frames of a drag leave these roots where they were
def _around_sharp_roots(sharp: bytes, low: float, high: float) -> list[Floats]:
    spacing, roots = (high - low) / _VIEW_POINTS, np.frombuffer(sharp, complex)
    angles = np.angle(roots)
    roots = roots[(angles >= low - 4 * spacing) & (angles <= high + 4 * spacing)]
    on_circle = np.abs(1 - np.abs(roots)) < 1e-6 * spacing
    sharpest = np.min(np.abs(1 - np.abs(roots[~on_circle])), initial=spacing)
    # Between notches closer than the grid, the tops of the lobes are what the eye must not lose.
    notches = distinct(np.angle(roots[on_circle]))
    lobes = notches[:-1, None] + (notches[1:] - notches[:-1])[:, None] * _ACROSS_A_LOBE
    if np.count_nonzero(on_circle) > 64:
        return [around_roots(roots[~on_circle], spacing, per_octave=1), lobes[:, 2]]
    return [around_roots(roots, spacing, per_octave=1, finest=sharpest / 2), lobes.ravel()]


def _unwrap(omega: Floats, response: Complexes, delay: Floats) -> tuple[Floats, Floats]:
    """Unwrap with the group delay as a guide, so that a coarse grid loses no turns; count the jumps."""
    magnitude = np.abs(response)
    # On a zero or a pole the angle is only rounding noise; those points take their neighbours' phase.
    beside = np.maximum(np.concatenate([magnitude[1:], [0]]), np.concatenate([[0], magnitude[:-1]]))
    sound = (magnitude > 1e-9 * beside) & (magnitude > 0)
    if np.count_nonzero(sound) < 2:
        return np.angle(response), np.zeros(len(omega))
    x, angle, delay = omega[sound], np.angle(response[sound]), delay[sound]
    expected = (x[:-1] - x[1:]) * np.where(np.abs(delay[:-1]) < np.abs(delay[1:]), delay[:-1], delay[1:])
    # The interval is lopsided so that the jump of pi at a zero on the circle always goes up.
    lowest = 0.25 - math.pi
    steps = expected + (angle[1:] - angle[:-1] - expected - lowest) % (2 * math.pi) + lowest
    phase = angle[0] + np.concatenate([[0.0], steps.cumsum()])
    jumps = np.concatenate([[0], (steps - expected > 0.75 * math.pi).cumsum()])
    centre = np.abs(x).argmin()
    at_dc = angle[centre] + x[centre] * delay[centre]
    jumps += math.ceil(at_dc / math.pi - 0.75) - jumps[centre]
    nearest = np.minimum(sound.cumsum() - sound, len(x) - 1)
    unwrapped = phase + angle[centre] - phase[centre]
    return unwrapped[nearest] - (omega - x[nearest]) * delay[nearest], jumps[nearest].astype(float)


def ringing(filter: Filter, level: float) -> int:
    """The samples until its slowest pole has decayed to this level."""
    if filter.is_fir:
        return filter.order + 1
    if not filter.is_stable:
        return MAX_TIME_SAMPLES
    return math.ceil(math.log(level) / math.log(filter.pole_radius)) + 2 * filter.order


def time_traces(filter: Filter, length: int | None = None) -> TimeTraces:
    """The impulse and step response, by default for as long as there is anything to see."""
    filter, complete = filter.over_its_span, filter.is_stable
    if length is not None:
        impulse = filter.impulse(length)
    elif filter.is_fir:
        impulse = filter.impulse(filter.order + 1)
    elif filter.is_stable:
        to_the_end = ringing(filter, 1e-3)
        impulse = filter.impulse(min(to_the_end, max(MAX_TIME_SAMPLES, filter.order + 1)))
        size, step = np.abs(impulse), np.cumsum(impulse)
        moving = (size >= 0.01 * size.max()) | (np.abs(step - step[-1]) >= 0.01 * np.abs(step).max())
        last = int(np.flatnonzero(moving)[-1])
        complete = len(impulse) == to_the_end or last < 0.8 * len(impulse)
        impulse = impulse[: max(16, filter.order + 1, math.ceil(1.15 * last))]
    else:
        growth = max(math.log(filter.pole_radius), 1e-9)
        impulse = filter.impulse(max(filter.order + 1, int(np.clip(math.log(1e3) / growth, 16, 512))))
    largest = 1e200  # far off any scale, yet safe to sum and to draw
    is_drawable = np.abs(impulse).max(initial=0.0) <= largest  # false if there is a NaN
    if not is_drawable:
        impulse = np.nan_to_num(impulse)
        impulse = np.where(np.abs(impulse) > largest, largest * np.sign(impulse.real), impulse)
    return TimeTraces(impulse, np.cumsum(impulse), complete)


def error_limits(mask: tuple[Limits, ...], levelled: float | None = None) -> tuple[Floats, Floats]:
    """The lines between which `band_errors` must lie, or an error that was levelled: their ends, in pairs."""
    ends = []
    for limits in mask:
        if levelled is not None:
            low, high = -levelled, levelled
        elif limits.deviation is not None:
            high = limits.deviation / error_unit(mask, limits)
            low = -high if limits.passes else 0.0
        else:
            continue
        for level in (low, 0.0 if limits.one_sided else high):
            ends += [(limits.low, level), (limits.high, level)]
    omega, levels = np.reshape(ends, (-1, 2)).T
    return omega, levels


def breaches(mask: tuple[Limits, ...], omega: Floats, magnitude: Floats) -> Array:
    """Mark the points that lie outside their band's limits."""
    return np.any(
        [np.zeros(len(omega), bool), *(limits.violated(omega, magnitude) for limits in mask)], axis=0
    )


def response_with_nulls(filter: Filter, view: View) -> tuple[Floats, Complexes]:
    """Between two frequencies, which may lie past Nyquist, on a grid that has the filter's roots on it."""
    angles = np.angle(filter.known_roots[:_MOST_NULLS])
    grid = (np.geomspace if view.logarithmic else np.linspace)(view.low, view.high, 2001)
    omega = distinct(np.concatenate([grid, angles[(angles > view.low) & (angles < view.high)]]))
    return omega, filter.response(omega)
