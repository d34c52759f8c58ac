"""The local fit: sequential quadratic programming on the sections' coefficients.

It takes what the global fit cannot: a limit on the poles' radius, a delay, and the peaks between grid points.
"""

import math
from dataclasses import replace

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.methods.iir.fit.biquads import Biquads, turns_at
from filterstudio.engine.methods.iir.fit.errors import Errors, Fit, judged, working_grid
from filterstudio.engine.methods.iir.fit.program import least_last
from filterstudio.engine.methods.iir.fit.target import Target
from filterstudio.engine.methods.iir.fit.work import Work

_SETTLED = 2e-5  # of the error: a step that promises less is not taken
_STEPS_ON_A_GRID, _GRIDS_TO_A_RESTART = 8, 8
_PATIENCE, _CREEP = 5, 3e-3  # it stops when so many grids have gained less than this share
_SHARES = (1.0, 0.5, 0.2, 0.07, 0.02, 0.005, 0.001, 1e-4)


def polished(target: Target, start: Biquads, steps: int, enough: float, work: Work) -> Fit:
    """Take up to about so many steps. Every few, the grid is laid anew around the error's peaks."""
    best, peaks = judged(target, start, work)
    present, history = best, [best.error]
    for turn in range(math.ceil(steps / _STEPS_ON_A_GRID)):
        if best.error <= max(enough, target.negligible) or work.is_over:
            break
        filter = present.filter
        is_fresh = turn % _GRIDS_TO_A_RESTART == 0
        if is_fresh:
            # Factoring afresh lets real roots that have met share a section.
            filter = filter.with_roots(filter.zeros, filter.poles)
        errors = Errors(target, working_grid(target, filter, peaks), work)
        if is_fresh:
            scaling = _scaling(errors, filter)
            curvature: Floats = 0.2 * np.eye(len(scaling))
        before = present.error
        filter, curvature = _descend(errors, filter, scaling, curvature, target.radius, work)
        present, latest = judged(target, filter, work)
        peaks = np.concatenate([latest, peaks[: len(latest)]])
        if present.error < best.error:
            best = present
        history.append(best.error)
        is_creeping = len(history) > _PATIENCE and best.error > (1 - _CREEP) * history[-_PATIENCE - 1]
        if is_creeping or not abs(before - present.error) > _SETTLED * before:
            break
    return best


def with_true_nulls(target: Target, fit: Fit, work: Work) -> Fit:
    """The error hardly tells a stopband's zero on the circle from one beside it, so put those on it."""
    zeros = fit.filter.zeros
    corridor = target.corridor(np.abs(np.angle(zeros)))
    gain = np.exp(fit.filter.log_magnitude(turns_at(corridor.omega)))
    is_null = np.isinf(corridor.floor) & (gain < 0.2 * corridor.gains(fit.error)[1])
    is_null &= np.abs(np.abs(zeros) - 1) < 0.05
    radii = np.where(is_null, np.abs(zeros), 1.0)
    filter = fit.filter.with_roots(zeros / radii, fit.filter.poles)
    filter = replace(filter, log_gain=filter.log_gain + float(np.log(radii).sum()) / 2)
    moved = judged(target, filter, work)[0]
    is_as_good = moved.error <= fit.error * (1 + 20 * _SETTLED) and not fit.error <= 1 < moved.error
    return moved if is_as_good else fit


def _descend(
    errors: Errors, filter: Biquads, scaling: Floats, curvature: Floats, radius: float, work: Work
) -> tuple[Biquads, Floats]:
    values = errors.of(filter)
    size, moving = len(scaling), len(scaling) - len(errors.free_bands)
    for _ in range(_STEPS_ON_A_GRID):
        error = float(values.max())
        if not 0 < error < np.inf or work.is_over:
            break
        places = errors.watched(values, 100 + 2 * size)
        slopes = errors.slopes(filter, places) @ scaling
        walls, room = _radius_limits(filter, radius, scaling)
        rows = np.block([[slopes / error, -np.ones((len(places), 1))], [walls, np.zeros((len(walls), 1))]])
        bounds = np.concatenate([1 - values[places] / error, room])
        solution, weights = least_last(rows, bounds, curvature, 1e-6, work)
        step, promise = solution[:-1], -solution[-1] * error
        if not promise > 0.2 * _SETTLED * error:
            break
        bend: Floats = np.zeros(size)
        for attempt, share in enumerate((1.0, *_SHARES)):
            taken = share * step + share**2 * bend
            trial = filter.moved((scaling @ taken)[:moving])
            reached = errors.of(trial)
            is_inside = np.all(np.abs(trial.poles) <= radius)
            if is_inside and reached.max() < error - 0.05 * share * promise:
                break
            if not attempt:
                # The valley is curved. Solve again with the errors' second-order part, and follow that arc.
                bounds[: len(places)] = 1 - (reached[places] - slopes @ step) / error
                if np.abs(bounds).max() < 1e3:
                    bend = least_last(rows, bounds, curvature, 1e-6, work)[0][:-1] - step
                if np.linalg.norm(bend) > np.linalg.norm(step):
                    bend = np.zeros(size)
        else:
            curvature = curvature + 10 * np.trace(curvature) / size * np.eye(size)
            continue
        change = weights[: len(places)] @ (errors.slopes(trial, places) @ scaling - slopes) / error
        curvature = _updated(curvature, taken, change)
        filter, values = trial, reached
    return filter, curvature


def _scaling(errors: Errors, filter: Biquads) -> Floats:
    """Variables in which a unit step bends the errors by about their own size, wherever a root lies."""
    values = errors.of(filter)
    places = errors.peaks(values, 1)
    places = places[np.isfinite(values[places])]
    slopes = errors.slopes(filter, places) / values.max()
    relative = filter.log_slopes(turns_at(errors.frequencies(places)))
    # A factor's curvature is its slope times its own relative change.
    size = relative.shape[1]
    owner = np.nonzero(filter.free)[0]
    scaling = np.diag(1 / np.sqrt(1e-3 + np.abs(slopes).mean(axis=0)))
    for factor in range(len(filter.powers)):
        columns = np.flatnonzero(owner == factor)
        basis = relative[:, columns] / np.maximum(np.abs(relative[:, columns]).max() / 1e12, 1.0)
        weight = np.abs(slopes[:, size]) + np.abs(slopes[:, columns[0]]) / np.abs(basis[:, 0])
        weight = np.where(values[places] > 0, weight, 0.0) + 1e-3 / (1 + np.abs(basis[:, 0]) ** 2)
        stacked = np.sqrt(np.tile(weight, 2) / len(places))[:, None] * np.vstack([basis.real, basis.imag])
        floor = 1e-2 / (1 + np.abs(filter.coefficients[factor]).max()) * np.eye(len(columns))
        triangle = np.linalg.qr(np.vstack([np.nan_to_num(stacked), floor]), mode="r")
        scaling[np.ix_(columns, columns)] = np.linalg.inv(triangle)
    return scaling


def _radius_limits(filter: Biquads, radius: float, scaling: Floats) -> tuple[Floats, Floats]:
    """Two poles lie within a radius when their coefficients lie in a triangle: rows @ step <= room."""
    radius *= 1 - min(1e-6, (1 - radius) / 2)  # the program's own tolerance must not cross it
    sides = np.array([[0, 1], [radius, -1], [-radius, -1]])
    column = np.cumsum(filter.free).reshape(-1, 2) - 1
    rows, room = [np.empty((0, len(scaling)))], [np.empty(0)]
    for factor in np.flatnonzero(filter.powers < 0):
        free = filter.free[factor]
        used = sides if free[1] else sides[1:]
        rows.append(used[:, free] @ scaling[column[factor, free]])
        room.append(np.maximum(radius**2 - used @ filter.coefficients[factor], 0.0))
    walls, distances = np.vstack(rows), np.concatenate(room)
    sizes = np.linalg.norm(walls, axis=1) + distances
    return walls / sizes[:, None], distances / sizes


def _updated(curvature: Floats, step: Floats, change: Floats) -> Floats:
    """BFGS, with Powell's damping to keep it positive definite."""
    expected = curvature @ step
    along, found = float(step @ expected), float(step @ change)
    if not (along > 0 and np.isfinite(change).all()):
        return curvature
    if found < 0.2 * along:
        share = 0.8 * along / (along - found)
        change, found = share * change + (1 - share) * expected, 0.2 * along
    return curvature + np.outer(change, change) / found - np.outer(expected, expected) / along
