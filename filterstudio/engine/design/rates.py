"""Moving a spec to another sample rate."""

import dataclasses
import math
from collections.abc import Callable

from filterstudio.engine.design.spec import Spec
from filterstudio.engine.methods.method import OUTPUT_RATE
from filterstudio.engine.spec.requirements import DelayBand


def at_rate(spec: Spec, fs: float) -> Spec:
    """Keep the frequencies in Hz. A last band that ran to Nyquist, or would pass it, now ends there."""
    return following(spec, dataclasses.replace(spec, fs=fs), at_rate)


def at_typed_rate(spec: Spec, fs: float) -> Spec:
    """As `at_rate`, for an editor: an edge at Nyquist follows even where its band then starts past it."""
    moved = following(spec, dataclasses.replace(spec, fs=fs), at_typed_rate)
    moved = with_transition_following(spec, moved)
    if not spec.bands or spec.bands[-1].edges[1] != spec.higher_nyquist:
        return moved
    last = moved.bands[-1]
    if last.edges[1] <= moved.higher_nyquist:
        return moved
    last = dataclasses.replace(last, edges=(last.edges[0], moved.higher_nyquist))
    return dataclasses.replace(moved, bands=(*moved.bands[:-1], last))


def following(before: Spec, moved: Spec, move_stage: Callable[[Spec, float], Spec]) -> Spec:
    """`moved` is `before` at another rate. Its last band, and its stages, are made to follow."""
    if moved.stages:
        rates = [moved.stage_spec(index).fs or 0.0 for index in range(len(moved.stages))]
        moved = moved.with_each_stage(lambda index: move_stage(before.stage_spec(index), rates[index]))
    return with_last_band_following(before, moved)


def with_last_band_following(before: Spec, moved: Spec) -> Spec:
    if not moved.bands:
        return moved
    if (first := moved.bands[0]).edges[0] == -before.nyquist and first.edges[1] > -moved.nyquist:
        first = dataclasses.replace(first, edges=(-moved.nyquist, first.edges[1]))
        moved = dataclasses.replace(moved, bands=(first, *moved.bands[1:]))
    last = moved.bands[-1]
    low, high = last.edges
    old_nyquist, nyquist = before.higher_nyquist, moved.higher_nyquist
    if low < nyquist < high and (high <= old_nyquist or high > moved.nyquist * moved.highest_rate):
        gain = last.gain[0] + (last.gain[1] - last.gain[0]) * (nyquist - low) / (high - low)
        last = dataclasses.replace(last, edges=(low, nyquist), gain=(last.gain[0], gain))
    elif high >= old_nyquist and nyquist > high and last.is_flat:
        last = dataclasses.replace(last, edges=(low, nyquist))
    return dataclasses.replace(moved, bands=(*moved.bands[:-1], last))


def with_transition_following(before: Spec, moved: Spec) -> Spec:
    """For an editor: a resampler's stopband that began at the lower Nyquist goes on doing so.

    The passband keeps its share of it.
    """
    if len(before.bands) != 2 or not before.definition.rate_ratio:
        return moved
    old, new = (min(spec.fs or 0.0, spec.get(OUTPUT_RATE) or 0.0) / 2 for spec in (before, moved))
    kept, stopped = before.bands
    if min(old, new) <= 0 or old == new or stopped.edges[0] != old or stopped.passes:
        return moved
    edge = float(f"{kept.edges[1] * new / old:.6g}")
    bands = (
        dataclasses.replace(kept, edges=(kept.edges[0], edge)),
        dataclasses.replace(stopped, edges=(new, max(moved.nyquist, moved.get(OUTPUT_RATE) / 2))),
    )
    return dataclasses.replace(moved, bands=bands)


def with_same_duration(moved: Spec, original: Spec) -> Spec:
    """A fixed FIR length lasts as long at the new rate, and keeps its parity and so its type."""
    moved = with_same_delays(moved, original)
    if moved.stages:
        return moved.with_each_stage(
            lambda n: with_same_duration(moved.stage_spec(n), original.stage_spec(n))
        )
    if moved.definition.size_key != "taps" or not moved.fs or not original.fs:
        return moved
    moved = moved.with_options(nyquist=None)  # its zero taps tie the cutoff to the old rate
    order = moved.get("taps") - 1 if moved.get("taps") else moved.get("order")
    if not order:
        return moved
    scaled = max(math.ceil(order * moved.fs / original.fs - 1e-9), 1)
    return moved.with_options(order=None, taps=scaled + (scaled - order) % 2 + 1)


def with_same_delays(moved: Spec, original: Spec) -> Spec:
    """Those that are asked for stay the same in seconds."""
    if not moved.fs or not original.fs or moved.fs == original.fs:
        return moved
    ratio = moved.fs / original.fs
    bands = tuple(
        DelayBand(band.edges, band.delay and band.delay * ratio, band.deviation and band.deviation * ratio)
        for band in moved.delay_bands
    )
    if moved.definition.size_key == "taps" and moved.get("delay"):
        moved = moved.with_options(delay=moved.get("delay") * ratio)
    return dataclasses.replace(moved, delay_bands=bands)


def bands_at_rate(spec: Spec, fs: float) -> Spec:
    """As `at_rate`, without the bands that lie wholly past the new Nyquist."""
    bands = tuple(
        band for band in spec.bands if band.edges[0] < dataclasses.replace(spec, fs=fs).higher_nyquist
    )
    return following(spec, dataclasses.replace(spec, bands=bands, fs=fs), bands_at_rate)


def fits_rate(spec: Spec, fs: float) -> bool:
    """Whether every frequency would still lie below Nyquist."""
    seen: list[float] = []

    def note(frequency: float) -> float:
        seen.append(abs(frequency))
        return frequency

    moved = at_rate(spec, fs)
    unbounded = [parameter.key for parameter in spec.definition.parameters if parameter.may_pass_nyquist]
    _map_frequencies(moved.with_options(**dict.fromkeys(unbounded)), note)
    stages = (moved.stage_spec(index) for index, runs in enumerate(moved.running) if runs)
    return max(seen, default=0.0) <= fs / 2 * moved.highest_rate and all(
        fits_rate(s, s.nyquist * 2) for s in stages
    )


def rescaled(spec: Spec, fs: float | None) -> Spec:
    """Keep the frequencies as fractions of Nyquist, so that the filter stays the same."""
    nyquist = dataclasses.replace(spec, fs=fs).nyquist
    moved = dataclasses.replace(_map_frequencies(spec, lambda f: f / spec.nyquist * nyquist), fs=fs)
    if fs and spec.fs and spec.get(OUTPUT_RATE):
        moved = moved.with_options(**{OUTPUT_RATE: spec.get(OUTPUT_RATE) / spec.fs * fs})
    return moved.with_each_stage(lambda n: rescaled(spec.stage_spec(n), moved.stage_spec(n).fs))


def rounded(spec: Spec, digits: int) -> Spec:
    """With every frequency but Nyquist cut short, unless that would make two of them one."""
    made: dict[float, float] = {spec.nyquist: spec.nyquist}
    short = _map_frequencies(spec, lambda f: made.setdefault(f, min(float(f"{f:.{digits}g}"), spec.nyquist)))
    short = short if len(set(made.values())) == len(made) else spec
    return short.with_each_stage(lambda index: rounded(spec.stage_spec(index), digits))


def _map_frequencies(spec: Spec, convert: Callable[[float], float]) -> Spec:
    bands = tuple(
        dataclasses.replace(b, edges=(convert(b.edges[0]), convert(b.edges[1]))) for b in spec.bands
    )
    delay_bands = tuple(
        dataclasses.replace(b, edges=(convert(b.edges[0]), convert(b.edges[1]))) for b in spec.delay_bands
    )
    given = [p for p in spec.definition.parameters if spec.get(p.key) is not None]
    options = {p.key: p.with_frequencies(spec.get(p.key), convert) for p in given}
    return dataclasses.replace(
        spec, bands=bands, delay_bands=delay_bands, cutoff=tuple(map(convert, spec.cutoff))
    ).with_options(**options)
