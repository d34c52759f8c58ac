"""The largest gain from the input to the end of each stage, which says where a loud signal would clip."""

import math
from fractions import Fraction

import numpy as np

from filterstudio.engine.analysis.grid import around_roots, uniform_size
from filterstudio.engine.core.arrays import Complexes, decibels
from filterstudio.engine.design.chains import Path
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.filters.multirate import stretched_response


def peak_levels(design: CheckedDesign) -> dict[Path, float]:
    """In dB, for a tone, and for every stage that runs. The headroom is its negative."""
    if design.filter_2d:
        return {}
    levels: dict[Path, float] = {}
    grid = _Grid(design)

    def leaving(part: CheckedDesign, path: Path, rate: Fraction, entering: Complexes) -> Complexes:
        after = entering if part.parts else entering * grid.response(part, rate)
        ends = []
        for index, stage in enumerate(part.parts):
            if not stage.bypassed:
                its_rate = rate * part.spec.stage_rates[index]
                after = leaving(stage, (*path, index), its_rate, entering if part.spec.is_sum else after)
                ends.append(after)
        if part.spec.is_sum and ends:
            after = np.sum(ends, axis=0)
        levels[path] = float(decibels(np.abs(after).max()))
        return after

    with np.errstate(all="ignore"):
        leaving(design.unpacked, (), Fraction(1), np.ones(1))
    return levels


class _Grid:
    """Fine enough for the whole, and so for any part of it."""

    def __init__(self, design: CheckedDesign) -> None:
        filter = design.filter
        self._size = uniform_size(filter, 64 if filter.order < 1 << 14 else 12, 2048)
        self._sides = (False,) if filter.is_real else (False, True)
        self._extra = around_roots(filter.feedback_poles, math.pi / self._size, per_octave=6)

    def response(self, leaf: CheckedDesign, rate: Fraction) -> Complexes:
        even = [stretched_response(leaf.filter, 1 / rate, self._size, negative) for negative in self._sides]
        return np.concatenate([*even, leaf.filter.response(self._extra / float(rate))])
