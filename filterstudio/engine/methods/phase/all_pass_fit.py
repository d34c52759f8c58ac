"""Fitting an all-pass filter's delay.

Its sections are s^2 + b s + w^2, and s + a for an odd order, in s = j tan(omega / 2). The unknowns are the
logarithms of w, b and a. So every filter that is tried is stable, and a narrow band is as easy as a wide one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.sections import Sections
from filterstudio.engine.methods.multirate.minimax import minimax_step

_LARGEST_LOG = 13.0
_LARGEST_STEP = 0.7
_NARROWEST = 1.5  # a section's bandwidth, in the grid's spacings there: no peak may hide between the points


@dataclass(frozen=True, eq=False)
class Problem:
    """A point's error is its weight times: `delays`, plus the all-pass's, less its band's constant."""

    omega: Floats  # rising
    delays: Floats
    weights: Floats
    free: Floats  # a column for each band whose constant is free, with ones at its points
    spans: tuple[tuple[float, float], ...]

    def errors(self, logs: Floats) -> tuple[Floats, Floats]:
        """About the best constants in the mean; and their derivatives."""
        delay, slopes = section_delays(logs, self.omega)
        errors, mean = self.delays + delay, (self.free / self.free.sum(axis=0)).T
        errors, slopes = errors - self.free @ (mean @ errors), slopes - self.free @ (mean @ slopes)
        return self.weights * errors, self.weights[:, None] * slopes

    def centred(self, errors: Floats) -> Floats:
        """About the middle of each free band's range."""
        for band in self.free.T.astype(bool):
            errors = errors - np.where(band, (errors[band].max() + errors[band].min()) / 2, 0.0)
        return errors

    def largest(self, logs: Floats) -> float:
        return float(np.abs(self.centred(self.errors(logs)[0])).max())

    def bounded(self, logs: Floats) -> Floats:
        logs, pairs = np.clip(logs, -_LARGEST_LOG, _LARGEST_LOG), len(logs) // 2
        centres = 2 * np.arctan(np.exp(logs[:pairs]))
        spacings = np.diff(self.omega)[
            np.clip(np.searchsorted(self.omega, centres) - 1, 0, len(self.omega) - 2)
        ]
        spacings = np.minimum(spacings, min(high - low for low, high in self.spans) / 50)
        narrowest = np.log(_NARROWEST * spacings * (1 + np.exp(2 * logs[:pairs])) / 2)
        logs[pairs : 2 * pairs] = np.maximum(logs[pairs : 2 * pairs], narrowest)
        return logs


def section_delays(logs: Floats, omega: Floats) -> tuple[Floats, Floats]:
    """The delay in samples, and its derivative by each of `logs`: every w, then every b, then a."""
    pairs, t2 = len(logs) // 2, np.tan(np.minimum(np.abs(omega), math.pi - 1e-9) / 2)[:, None] ** 2
    w2, b, a = np.exp(2 * logs[:pairs]), np.exp(logs[pairs : 2 * pairs]), np.exp(logs[2 * pairs :])
    power = (w2 - t2) ** 2 + b**2 * t2
    second, first = (1 + t2) * b * (w2 + t2) / power, (1 + t2) * a / (a**2 + t2)
    by_w = second * 2 * w2 * (1 / (w2 + t2) - 2 * (w2 - t2) / power)
    by_b, by_a = second * (1 - 2 * b**2 * t2 / power), first * (t2 - a**2) / (t2 + a**2)
    return second.sum(axis=1) + first.sum(axis=1), np.hstack([by_w, by_b, by_a])


def as_sections(logs: Floats) -> Sections:
    pairs, rows = len(logs) // 2, []
    for w2, b in sorted(zip(np.exp(2 * logs[:pairs]), np.exp(logs[pairs : 2 * pairs]), strict=True)):
        denominator = np.array([1 + b + w2, 2 * (w2 - 1), 1 - b + w2]) / (1 + b + w2)
        rows.append([*denominator[::-1], *denominator])
    for a in np.exp(logs[2 * pairs :]):
        rows.append([(a - 1) / (a + 1), 1, 0, 1, (a - 1) / (a + 1), 0])
    return Sections(rows)


def starts(problem: Problem, order: int) -> Iterator[Floats]:
    """Poles that share the delay that is lacking, as if each gave 2 pi of it around its own frequency."""
    omega, delays = problem.omega, problem.delays
    widths = np.minimum(np.gradient(omega), min(high - low for low, high in problem.spans) / 20)
    is_from_dc = problem.spans[0][0] == 0
    for reach in (1.0, 1.25):
        area = math.pi * order / reach
        ceiling = np.linspace(0, 1, 200) ** 3 * (np.ptp(delays) + area / widths.sum()) + delays.min()
        areas = [widths @ np.maximum(level - delays, 0) for level in ceiling]
        lacking = np.maximum(np.interp(area, areas, ceiling) - delays, 0.02 * area / widths.sum())
        turns = np.cumsum(widths * lacking)
        first = 1 + order % 2 if is_from_dc else 1
        slots = order if is_from_dc or order == 1 else order - order % 2
        shares = (first + 2 * np.arange(order // 2)) / slots
        if reach > 1:
            shares = shares * 1.15 if is_from_dc else 0.5 + (shares - 0.5) * 1.15
        centres = np.clip(np.interp(shares * turns[-1], turns, omega), 1e-5, math.pi - 1e-5)
        spacing = 2 * math.pi / np.interp(centres, omega, lacking)
        for overlap in (1.0, 1.8):
            w = np.tan(centres / 2)
            real_pole = [overlap * math.pi / lacking[0] / 2 if is_from_dc else 1.0] if order % 2 else []
            yield np.log(np.concatenate([w, overlap * np.minimum(spacing, 1.5) * (1 + w**2) / 2, real_pole]))


def grown(logs: Floats) -> Floats:
    """One order higher, and no worse where the constants are free: a = 1 is a sample of pure delay."""
    pairs = len(logs) // 2
    if len(logs) % 2 == 0:
        return np.append(logs, 0.0)
    a = math.exp(logs[-1])
    return np.concatenate([logs[:pairs], [logs[-1] / 2], logs[pairs : 2 * pairs], [math.log(1 + a)]])


def by_least_squares(problem: Problem, logs: Floats, steps: int, progress: Progress) -> Floats:
    """Levenberg-Marquardt, with a correction for the bend of the valley that it follows."""
    logs, damping = problem.bounded(logs), 1e-2
    errors, slopes = problem.errors(logs)
    for _ in range(steps):
        progress.check()
        left, sizes, right = np.linalg.svd(slopes, full_matrices=False)
        inverse = (right.T * (sizes / (sizes**2 + damping * sizes[0] ** 2 + 1e-300))) @ left.T
        step = _shortened(-inverse @ errors)
        bend = problem.errors(problem.bounded(logs + step))[0] - errors - slopes @ step
        trial = problem.bounded(logs + step - _shortened(inverse @ bend))
        its_errors, its_slopes = problem.errors(trial)
        gained = 1 - float(its_errors @ its_errors) / max(float(errors @ errors), 1e-300)
        if gained > 0:
            logs, errors, slopes, damping = trial, its_errors, its_slopes, max(damping / 5, 1e-22)
        else:
            damping *= 6
        if 0 < gained < 1e-4 or damping > 1e3:
            break
    return logs


def by_minimax(problem: Problem, logs: Floats, steps: int, progress: Progress) -> Floats:
    largest, damping = problem.largest(logs), 1.0
    for _ in range(steps):
        progress.check()
        errors, slopes = problem.errors(logs)
        errors = problem.centred(errors)
        near = _near_the_peaks(errors)
        # The constants get long columns, so that the damping leaves them free.
        columns = np.hstack(
            [slopes, 1e3 * largest * problem.weights[:, None] * problem.free / problem.weights.max()]
        )
        change, promised = minimax_step(columns[near] / largest, errors[near] / largest, damping)
        step = _shortened(change[: len(logs)])
        bend = problem.errors(problem.bounded(logs + step))[0] - problem.errors(logs)[0] - slopes @ step
        correction = np.linalg.lstsq(slopes, bend, rcond=1e-7)[0]
        trials = [problem.bounded(logs + step), problem.bounded(logs + step - _shortened(correction))]
        found, best = min(((problem.largest(trial), trial) for trial in trials), key=lambda pair: pair[0])
        gained = 1 - found / largest
        damping *= 0.2 if gained > 0.5 * (1 - promised) else 1 if gained > 0.1 * (1 - promised) else 6
        if gained > 0:
            logs, largest = best, found
        if (1 - promised < 5e-4 and damping < 1) or damping > 1e8 or largest == 0:
            break
    return logs


def _near_the_peaks(errors: Floats) -> Array:
    """And a few of the other points, to which a peak may move."""
    sizes = np.pad(np.abs(errors), 1)
    is_peak = (sizes[1:-1] >= sizes[:-2]) & (sizes[1:-1] >= sizes[2:])
    is_near = np.convolve(is_peak, np.ones(3), "same") > 0
    is_near[::6] = True
    return is_near


def _shortened(step: Floats) -> Floats:
    return step * min(1.0, _LARGEST_STEP / max(float(np.abs(step).max(initial=0.0)), 1e-300))
