"""The search for the least kernel that meets a 2-D spec's tolerances."""

import dataclasses
import math
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from filterstudio.engine.analysis.check_2d import check_2d
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.filter_2d import Filter2D
from filterstudio.engine.methods.image.common import EmptyKernel, bands_of, checked_layouts
from filterstudio.engine.methods.method import Outcome
from filterstudio.engine.spec.parameters import MethodSpec
from filterstudio.engine.spec.regions import Regions

Size = tuple[int, int]
Designer = Callable[[MethodSpec[Any], Progress], Outcome]
_COARSE, _FINE = np.linspace(0, math.pi, 65), np.linspace(0, math.pi, 1025)
_CLEAR_MISS = 1.01  # times the tolerance; anything nearer is left to the full check


def with_least_size(
    design: Designer,
    most: int,
    regions_of: Callable[[MethodSpec[Any]], Regions] = lambda _: Regions(),
    odd_axes: Callable[[MethodSpec[Any]], tuple[bool, bool]] = lambda _: (False, False),
) -> Designer:
    """`design`, which needs a size, made to find one up to `most` a side when the spec has none."""

    def sized(spec: MethodSpec[Any], progress: Progress) -> Outcome:
        if spec.parameters.size is not None:
            return design(spec, progress)
        regions = regions_of(spec)
        return _least(design, spec, regions, _smallest(spec, regions, odd_axes(spec)), most, progress)

    return sized


def _smallest(spec: MethodSpec[Any], regions: Regions, odd: tuple[bool, bool]) -> Size:
    """Odd sides, which leave the picture in place, unless the symmetry needs an even one."""
    *preferred, last = product(*((3, 2) if is_odd else (1,) for is_odd in odd))
    for rows, columns in preferred:
        try:
            checked_layouts(spec, regions, (rows, columns), odd)
        except SpecError:
            continue
        return rows, columns
    return last[0], last[1]


def _least(
    design: Designer, spec: MethodSpec[Any], regions: Regions, smallest: Size, most: int, progress: Progress
) -> Outcome:
    """Every square is tried from the least up, since a larger kernel can be worse. Then each side is cut."""

    def meeting(size: Size) -> Outcome | None:
        progress.trying(f"{size[0]} × {size[1]}")
        try:
            outcome = design(spec.with_parameters(size=size), progress)
        except EmptyKernel:
            return None
        assert outcome.filter_2d is not None
        if _clearly_misses(outcome.filter_2d, spec, regions):
            return None
        return outcome if check_2d(outcome.filter_2d, spec, regions, progress).meets_spec else None

    for side in range(max(smallest) | 1, most + 1, 2):
        size = side - (side - smallest[0]) % 2, side - (side - smallest[1]) % 2
        if best := meeting(size):
            break
    else:
        raise SpecError(
            "bands",
            f"no kernel up to this method's limit of {most} × {most} meets the tolerances; "
            "widen a transition, loosen a tolerance, or give `size` to see how near it comes.",
        )
    tried = {size}
    while smaller := [
        cut
        for cut in ((size[0] - 2, size[1]), (size[0], size[1] - 2))
        if cut not in tried and cut[0] >= smallest[0] and cut[1] >= smallest[1]
    ]:
        tried.add(smaller[0])
        if outcome := meeting(smaller[0]):
            best, size = outcome, smaller[0]
    return dataclasses.replace(best, facts=(*best.facts, ("Least size", f"{size[0]} × {size[1]}")))


def _clearly_misses(filter_2d: Filter2D, spec: MethodSpec[Any], regions: Regions) -> bool:
    """A look along the axes and over a coarse grid, at a small part of the cost of the full check."""
    for up, across in ((_COARSE[:1], _FINE), (_FINE, _COARSE[:1]), (_COARSE, _COARSE)):
        gain = np.abs(filter_2d.on_grid(up, across))
        for band in bands_of(spec):
            error = np.abs(gain - regions.target(band, up[:, None], across))
            inside = regions.holds(band, up[:, None], across)
            if band.deviation and np.any(inside & (error > _CLEAR_MISS * band.deviation)):
                return True
    return False
