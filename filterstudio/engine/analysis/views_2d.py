"""What is drawn of a 2-D response: its map, its contours and its radial cuts."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.filters.filter_2d import Effect, Filter2D
from filterstudio.engine.spec.regions import Regions

CUT_DEGREES = (0, 45, 90)
_MAP_POINTS = 161
_CONTOUR_SHARES = (0.1, 0.3, 0.5, 0.7, 0.9)
_ALWAYS_WHOLE = 31


@dataclass(frozen=True, eq=False)
class View2D:
    filter_2d: Filter2D
    magnitude: Floats  # over -pi..pi on both axes
    contours: tuple[Floats, Floats]  # horizontal and vertical frequencies, in pairs that make segments
    cuts: tuple[tuple[Floats, Floats], ...]  # radius and magnitude at each of `CUT_DEGREES`


def view_of(filter_2d: Filter2D) -> View2D:
    omega = np.linspace(-math.pi, math.pi, _MAP_POINTS)
    magnitude = np.abs(filter_2d.on_grid(omega, omega))
    omega_of_cuts = np.linspace(0, math.pi, max(300, min(4 * max(filter_2d.shape), 1200)) + 1)
    gains = _cut_gains(filter_2d, omega_of_cuts)
    if filter_2d.effect is not Effect.LINEAR:
        magnitude, gains = np.hypot(magnitude, magnitude.T), np.hypot(gains, gains[::-1])
    cuts = zip((omega_of_cuts, math.sqrt(2) * omega_of_cuts, omega_of_cuts), gains, strict=True)
    points = np.concatenate([_contour(magnitude, share * magnitude.max()) for share in _CONTOUR_SHARES])
    points = points * (omega[1] - omega[0]) - math.pi * (1 + 1j)
    return View2D(filter_2d, magnitude, (points.real, points.imag), tuple(cuts))


def _cut_gains(filter_2d: Filter2D, omega: Floats) -> Floats:
    """A row for each of `CUT_DEGREES`. `omega` runs evenly from 0 to pi, so a factor takes one FFT."""
    if filter_2d.factors is None:
        zero = np.zeros_like(omega)
        return np.abs([filter_2d.at(*line) for line in ((zero, omega), (omega, omega), (omega, zero))])
    period = 2 * (len(omega) - 1)
    up, across = (
        np.abs(np.fft.rfft(np.bincount(np.arange(len(taps)) % period, taps, period)))
        for taps in filter_2d.factors
    )
    return np.array([up[0] * across, up * across, up * across[0]])


def _contour(values: Floats, level: float) -> np.ndarray:
    """Marching squares: where the level crosses each cell's sides, as column + j row, two to a segment."""
    above = values > level
    corner = above[:-1, :-1]
    is_crossed = (corner != above[1:, :-1]) | (corner != above[:-1, 1:]) | (corner != above[1:, 1:])
    rows, columns = np.divmod(np.flatnonzero(is_crossed), is_crossed.shape[1])  # quicker than `nonzero`
    down, right = np.array([0, 0, 1, 1, 0]), np.array([0, 1, 1, 0, 0])
    heights = values[rows[:, None] + down, columns[:, None] + right] - level
    corners = columns[:, None] + right + 1j * (rows[:, None] + down)
    crossed = (heights[:, :-1] > 0) != (heights[:, 1:] > 0)
    start, end = heights[:, :-1][crossed], heights[:, 1:][crossed]
    return corners[:, :-1][crossed] + np.diff(corners)[crossed] * start / (start - end)


def without_blank_border(kernel: Array) -> Array:
    """As much is cut from each side as from the opposite one, so the centre stays in the middle."""
    size, spans = np.abs(kernel) / np.abs(kernel).max(), []
    for profile in (size.max(axis=1), size.max(axis=0)):
        kept = np.flatnonzero(profile > 1e-3)
        cut = min(kept[0], len(profile) - 1 - kept[-1]) if len(profile) > _ALWAYS_WHOLE else 0
        spans.append(slice(cut, len(profile) - cut))
    return kernel[spans[0], spans[1]]


def band_outlines(regions: Regions, places: Iterable[float]) -> tuple[Floats, Floats]:
    """Vertical and horizontal, in fractions of Nyquist. NaN parts the lines, and hides what lies past 1."""
    lines = [np.pad(regions.outline(place), ((0, 0), (0, 1)), constant_values=np.nan) for place in places]
    up, across = np.hstack([np.empty((2, 0)), *lines]) / np.pi
    reach = np.maximum(np.abs(up), np.abs(across))
    if regions.shape == "fan":
        return up / reach, across / reach
    return np.where(reach <= 1.0001, up, np.nan), across
