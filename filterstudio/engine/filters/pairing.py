"""From roots to second-order sections: paired, ordered and scaled."""

import cmath
import math

import numpy as np
from numpy.typing import ArrayLike

from filterstudio.engine.core.arrays import Array, Complexes, Floats

Group = list[complex]


def to_sections(zeros: Complexes, poles: Complexes, log_gain: complex, delay: int, *, real: bool) -> Array:
    """Return sections in scipy's layout, with the gain spread so that each partial cascade peaks at 1."""
    pairs = _pair(_groups(zeros[zeros != 0], real), _groups(poles, real)) or [([], [])]
    z = np.exp(1j * _probe_frequencies(poles, len(pairs), real))
    levels = np.array([_log_size(z, top) - _log_size(z, bottom) for top, bottom in pairs])
    order = _quiet_order(levels, np.array([cmath.phase([*bottom, *top, 1][0]) for top, bottom in pairs]))
    reached = -np.cumsum(levels[order], axis=0).max(axis=1)
    reached[-1] = log_gain.real
    gains = np.exp(reached - np.concatenate([[0.0], reached[:-1]]))

    rows = np.array([[*_expand(pairs[i][0]), *_expand(pairs[i][1])] for i in order], complex)
    rows[:, :3] *= gains[:, None]
    rows[-1, :3] *= cmath.exp(1j * log_gain.imag)
    rows = _with_delay(rows, delay)
    return rows.real + 0.0 if real else rows


def _groups(roots: Complexes, real: bool) -> list[Group]:
    """Split roots into twos, and at most one single, whose polynomials are real if the filter is."""
    pairs = [[root, root.conjugate()] for root in roots[roots.imag > 0].tolist()] if real else []
    loose = np.sort(roots[roots.imag == 0] if real else roots).tolist()
    # Outside in, so that a band-pass gets a zero at +1 and one at -1 in each section.
    while len(loose) > 1:
        pairs.append([loose.pop(), loose.pop(0)])
    return [*pairs, loose] if loose else pairs


def _pair(zero_groups: list[Group], pole_groups: list[Group]) -> list[tuple[Group, Group]]:
    """Give the poles nearest the circle first pick of the zeros; return the least resonant first."""
    pairs = []
    for poles in sorted(pole_groups, key=lambda group: min(abs(1 - abs(pole)) for pole in group)):
        costs = [(len(zeros) != len(poles), min(abs(z - poles[0]) for z in zeros)) for zeros in zero_groups]
        pairs.append((zero_groups.pop(costs.index(min(costs))) if costs else [], poles))
    return [(zeros, []) for zeros in zero_groups] + pairs[::-1]


def _probe_frequencies(poles: Complexes, sections: int, real: bool) -> Floats:
    angles = np.sort(np.angle(poles[poles.imag >= 0] if real else poles))
    uniform = np.linspace(0 if real else -math.pi, math.pi, max(65, 4 * sections + 1))
    return np.concatenate([uniform, angles, (angles[1:] + angles[:-1]) / 2])


def _log_size(z: Complexes, roots: Group) -> Floats:
    return np.log(np.maximum(np.abs(z - np.array(roots, complex)[:, None]), 1e-12)).sum(axis=0)


def _quiet_order(levels: Floats, angles: Floats) -> list[int]:
    """Order the sections so that rounding in one is least amplified by those after it.

    Sorting by resonance alone lets that gain pass 1e16 near order 150, and the output is then noise.
    The greedy order spends its mild sections early; an even spread over the angles never runs out of them.
    """
    total = levels.sum(axis=0)
    if _noise_gain(np.cumsum(levels, axis=0), total).max() < total.max() + math.log(16):
        return list(range(len(levels)))
    by_angle = np.argsort(angles, kind="stable")
    bit_reversed = sorted(range(len(angles)), key=lambda index: f"{index:016b}"[::-1])
    orders = [list(range(len(levels))), _greedy_order(levels), by_angle[bit_reversed].tolist()]
    return orders[_first_near_least([_noise_gain(np.cumsum(levels[o], axis=0), total).max() for o in orders])]


def _greedy_order(levels: Floats) -> list[int]:
    remaining = list(range(len(levels)))
    before, total = np.zeros(levels.shape[1]), levels.sum(axis=0)
    order = []
    while remaining:
        trial = before + levels[remaining]
        best = _first_near_least(_noise_gain(trial, total))
        before = trial[best]
        order.append(remaining.pop(best))
    return order


def _noise_gain(partial: Floats, total: Floats) -> Floats:
    return partial.max(axis=1) + (total - partial).max(axis=1)


def _first_near_least(log_gains: ArrayLike) -> int:
    """Among near equals this keeps the customary order, least resonant first."""
    return int(np.argmax(np.asarray(log_gains) <= np.min(log_gains) + math.log(2)))


def _expand(roots: Group) -> list[complex]:
    first, second = [*roots, 0, 0][:2]
    return [1, -(first + second), first * second]


def _with_delay(rows: Array, delay: int) -> Array:
    """Shift numerators that have room, and add plain delay sections for the rest."""
    for row in rows:
        while delay and row[2] == 0:
            row[:3] = np.roll(row[:3], 1)
            delay -= 1
    extra = [[0, 0, 1, 1, 0, 0]] * (delay // 2) + [[0, 1, 0, 1, 0, 0]] * (delay % 2)
    return np.vstack([rows, *extra])
