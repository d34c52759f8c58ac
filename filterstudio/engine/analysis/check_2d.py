"""Measures a 2-D filter against its spec, over the whole frequency plane."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from filterstudio.engine.analysis.check import PEAK_MARGIN, Found, measure_band
from filterstudio.engine.analysis.report import Report
from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.filter_2d import Filter2D
from filterstudio.engine.spec.mask import Limits, mask_of
from filterstudio.engine.spec.regions import Regions
from filterstudio.engine.spec.requirements import Requirements, Response

# From the two frequencies and the magnitude there; NaN where it does not count.
Error = Callable[[Array, Array, Floats], Floats]
Extreme = tuple[float, float, float]  # the two frequencies, and the error there times a sign
_CANDIDATES = 8
_AROUND = np.linspace(-1, 1, 7)


def is_peak_on_grid(values: Floats) -> Array:
    padded = np.pad(values, 1, constant_values=-np.inf)
    over_and_under = np.maximum(padded[2:, 1:-1], padded[:-2, 1:-1])
    return values >= np.maximum(over_and_under, np.maximum(padded[1:-1, 2:], padded[1:-1, :-2]))


def ceiling_2d(spec: Requirements, regions: Regions) -> float:
    """The largest gain that a band asks for. A derivative's ramp counts up to where the next band starts."""
    mask = mask_of(spec.with_response(Response.BANDS))
    ends = [*(limits.low for limits in mask[1:]), math.pi]
    reach = [
        min(end * max(regions.aspect, 1.0), math.pi) if regions.shape != "fan" else math.pi for end in ends
    ]
    gains = (max(limits.gain) * end ** sum(regions.ramps) for limits, end in zip(mask, reach, strict=False))
    return max(gains, default=1.0)


class _Magnitude2D:
    def __init__(self, filter_2d: Filter2D) -> None:
        self._filter_2d = filter_2d
        size, kernel = np.abs(filter_2d.kernel).max(), filter_2d.kernel
        # A kernel that mirrors in one axis has the same magnitude in every quadrant.
        self._signs = (
            (1,) if any(np.abs(kernel - s * kernel[::-1]).max() <= 1e-12 * size for s in (1, -1)) else (1, -1)
        )
        count = min(max(96, 6 * max(filter_2d.shape)), 768)
        self._step = math.pi / count
        self.vertical = np.linspace(
            0 if len(self._signs) == 1 else -math.pi, math.pi, len(self._signs) * count + 1
        )[:, None]
        self.horizontal = np.linspace(0, math.pi, count + 1)
        self._magnitude = np.abs(filter_2d.on_grid(self.vertical[:, 0], self.horizontal))

    def extremes(self, error: Error, outline: tuple[Floats, Floats], signs: tuple[int, ...]) -> list[Extreme]:
        """For each sign, where it makes the error highest. `outline` is where the error's region ends."""
        on_grid = error(self.vertical, self.horizontal, self._magnitude)
        inside = [self._refined_peaks(error, _scores(on_grid, sign), sign) for sign in signs]
        up = np.concatenate([*(peaks[0] for peaks in inside), *(sign * outline[0] for sign in self._signs)])
        across = np.concatenate([*(peaks[1] for peaks in inside), *[outline[1]] * len(self._signs)])
        if not len(up):
            return [(0.0, 0.0, -math.inf)] * len(signs)
        errors = self._errors(error, up, across)
        scores = [_scores(errors, sign) for sign in signs]
        return [(up[score.argmax()], across[score.argmax()], float(score.max())) for score in scores]

    def _refined_peaks(self, error: Error, from_grid: Floats, sign: int) -> tuple[Floats, Floats]:
        peaks = np.flatnonzero(is_peak_on_grid(from_grid) & (from_grid > -np.inf))
        rows, columns = np.unravel_index(
            peaks[np.argsort(from_grid.flat[peaks])[-_CANDIDATES:]], from_grid.shape
        )
        up, across, step = self.vertical[rows, 0], self.horizontal[columns], self._step
        for _ in range(3 if len(up) else 0):
            ups = (up[:, None] + step * np.repeat(_AROUND, len(_AROUND))).ravel()
            acrosses = (across[:, None] + step * np.tile(_AROUND, len(_AROUND))).ravel()
            scores = _scores(self._errors(error, ups, acrosses), sign).reshape(len(up), -1)
            best = scores.argmax(axis=1) + scores.shape[1] * np.arange(len(up))
            up, across, step = ups[best], acrosses[best], step / 3
        return up, across

    def _errors(self, error: Error, up: Floats, across: Floats) -> Floats:
        return error(up, across, np.abs(self._filter_2d.at(up, across)))


def _scores(errors: Floats, sign: int) -> Floats:
    return np.fmax(sign * errors, -np.inf)


def _band_error(regions: Regions, limits: Limits, up: Array, across: Array, magnitude: Floats) -> Floats:
    return np.where(regions.holds(limits, up, across), magnitude - regions.target(limits, up, across), np.nan)


def _as_found(regions: Regions, limits: Limits, extreme: Extreme) -> Found:
    up, across, error = extreme
    if error == -math.inf:
        return limits.low, 0.0
    return float(regions.place(np.array(up), np.array(across))), error


def check_2d(filter_2d: Filter2D, spec: Requirements, regions: Regions, progress: Progress) -> Report:
    measured = _Magnitude2D(filter_2d)
    bands = []
    # A 2-D derivative's error is absolute, since its target is zero along a whole line.
    for band, limits in zip(spec.bands, mask_of(spec.with_response(Response.BANDS)), strict=True):
        progress.check()
        outline = _outline(regions, limits, 16 * max(filter_2d.kernel.shape) + 64)
        extremes = measured.extremes(
            partial(_band_error, regions, limits), outline, (1, -1) if limits.passes else (1,)
        )
        highest, *lowest = (_as_found(regions, limits, extreme) for extreme in extremes)
        bands.append(measure_band(spec, band, limits, highest, lowest[0] if lowest else (highest[0], 0.0)))
    verdicts = [band.met for band in bands if band.met is not None]
    *where, peak = measured.extremes(lambda _, __, magnitude: magnitude, (np.empty(0), np.empty(0)), (1,))[0]
    usual = ceiling_2d(spec, regions) + max((band.achieved_deviation for band in bands), default=0.0)
    # Inside a band the gain is at most `usual`, so a peak that stands out is outside them all.
    stands_out = bool(bands) and peak > PEAK_MARGIN * usual
    return Report(
        all(verdicts) if verdicts else None,
        tuple(bands),
        True,
        0.0,
        None,
        peak,
        filter_2d.multiplies,
        causal=False,
        peak_between_bands=spec.frequency(float(regions.place(*np.array(where)))) if stands_out else None,
    )


def _outline(regions: Regions, band: Limits, count: int) -> tuple[Floats, Floats]:
    first, last = regions.angles(band)
    corners = np.clip([math.atan(regions.aspect), math.atan2(*regions.highest)], first, last)
    angle = np.sort(np.concatenate([np.linspace(first, last, count), corners]))
    below, above = regions.radial_bounds(band, angle)
    low, high = np.minimum(below.max(axis=0), 10), np.minimum(above.min(axis=0), 10)
    sides = [np.linspace(low[end], high[end], count // 2) for end in (0, -1)]
    radius = np.concatenate([low, high, *sides])
    angle = np.concatenate([angle, angle, np.repeat(angle[[0, -1]], count // 2)])
    return radius * np.sin(angle), radius * np.cos(angle)
