"""Products of the factors z - root, kept as logarithms so that no order overflows."""

import numpy as np

from filterstudio.engine.core.arrays import Complexes, Floats

GROUP = 16  # this many factors, each between 1e-17 and a few units, stay within a double
_NEAREST = 1e-17
_VAST = 1e6


def product(z: Complexes, roots: Complexes) -> tuple[Floats, Complexes]:
    """Return log |P| and P / |P| for P = prod(z - root)."""
    if not len(roots):
        return np.zeros(len(z)), np.ones(len(z), complex)
    reach = np.abs(z).max(initial=1.0)
    size, turn = _group_product(z, roots[:GROUP], reach, 0.0)
    for start in range(GROUP, len(roots), GROUP):
        size, more_turn = _group_product(z, roots[start : start + GROUP], reach, size)
        turn *= more_turn
    return size, turn


def _group_product(
    z: Complexes, roots: Complexes, reach: float, size: Floats | float
) -> tuple[Floats, Complexes]:
    """`reach` is the largest |z|, and `size` the logarithm of the factors before these."""
    terms = z - roots[:, None]
    if max(reach, *map(abs, roots.tolist())) > _VAST:
        scale = np.maximum(np.abs(roots), reach)
        terms /= scale[:, None]
        size = size + np.log(scale).sum()
    partial = terms.prod(axis=0)
    magnitude = np.abs(partial)
    if not magnitude.all():
        # On a root itself, step just outside it: a pole and a zero that coincide then cancel.
        hit = magnitude == 0
        outward = _NEAREST * np.where(z[hit] == 0, 1, z[hit])
        partial[hit] = np.where(np.abs(terms[:, hit]) < _NEAREST, outward, terms[:, hit]).prod(axis=0)
        magnitude = np.abs(partial)
    return size + np.log(magnitude), partial * (1 / magnitude)


def phase_slope(z: Complexes, roots: Complexes, on_circle: float) -> Floats:
    """Return d/d(omega) of arg prod(z - root), for z on the unit circle.

    Each root gives 1/2 + (1 - |root|^2) / (2 |z - root|^2), so one on the circle gives exactly 1/2.
    """
    slope = np.full(len(z), len(roots) / 2)
    off_circle = off_the_circle(roots, on_circle)
    for start in range(0, len(off_circle), GROUP):
        slope += group_slope(z, off_circle[start : start + GROUP])
    return slope


def off_the_circle(roots: Complexes, on_circle: float) -> Complexes:
    return roots[np.abs(1 - np.abs(roots)) > on_circle]


def group_slope(z: Complexes, roots: Complexes) -> Floats:
    """What these roots give to `phase_slope`, beyond a half each."""
    radius = np.abs(roots)
    distance_squared = (z.real - roots.real[:, None]) ** 2 + (z.imag - roots.imag[:, None]) ** 2
    return ((1 - radius) * (1 + radius) / 2) @ (1 / distance_squared)
