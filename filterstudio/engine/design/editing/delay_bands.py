"""Changing, adding and removing a spec's delay bands."""

import dataclasses
import math
from itertools import pairwise

from filterstudio.engine.analysis.aliasing import flat_top
from filterstudio.engine.analysis.delay_check import measure_delay
from filterstudio.engine.analysis.grid import dense_magnitude
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.design.editing.dragging import rounded
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.spec.requirements import DelayBand

_INSET = 0.1  # of a passband's width; the delay peaks at its edges


def with_band(spec: Spec, index: int, band: DelayBand) -> Spec:
    return dataclasses.replace(
        spec, delay_bands=(*spec.delay_bands[:index], band, *spec.delay_bands[index + 1 :])
    )


def without_band(spec: Spec, index: int) -> Spec:
    return dataclasses.replace(spec, delay_bands=(*spec.delay_bands[:index], *spec.delay_bands[index + 1 :]))


def inner_passband(filter: Filter, nyquist: float) -> tuple[float, float]:
    """Most of where the filter's gain is near its peak."""
    low, high = (max(omega, 0.0) / math.pi for omega in flat_top(*dense_magnitude(filter)))
    inset, high = _INSET * (high - low), min(high, 1.0)
    ends = (low + inset if low > 0 else 0.0), (high - inset if high < 1 else 1.0)
    if ends[1] - ends[0] < 1e-9:
        return 0.0, nyquist / 5
    resolution = (ends[1] - ends[0]) * nyquist / 30
    return rounded(ends[0] * nyquist, resolution), min(rounded(ends[1] * nyquist, resolution), nyquist)


def with_another(spec: Spec, design: CheckedDesign | None) -> Spec:
    """Over a passband that has none, or else in the widest gap. The filter keeps to its limit as it is."""
    taken = [band.edges for band in spec.delay_bands]
    wishes = [band.edges for band in spec.bands if band.passes]
    if not wishes and design is not None and not spec.definition.equalise:
        wishes = [inner_passband(design.filter, spec.nyquist)]
    free = [(a, b) for a, b in wishes if all(b <= low or high <= a for low, high in taken)]
    gaps = list(pairwise([0.0, *(edge for edges in taken for edge in edges), spec.nyquist]))[::2]
    low, high = max(gaps, key=lambda gap: gap[1] - gap[0])
    band = DelayBand(free[0] if free else (low, float(f"{low + (high - low) / 4:.3g}")))
    is_measurable = design is not None and 0 <= band.edges[0] < band.edges[1] <= spec.nyquist
    if design is not None and is_measurable and not spec.definition.equalise:
        achieved = measure_delay(design.filter, spec, band).achieved_deviation
        band = dataclasses.replace(band, deviation=float(f"{min(max(1.1 * achieved, 0.1), 1e6):.2g}"))
    return dataclasses.replace(
        spec, delay_bands=tuple(sorted((*spec.delay_bands, band), key=lambda b: b.edges))
    )


def with_edge(spec: Spec, index: int, end: int, frequency: float, resolution: float) -> Spec:
    """It stops short of its neighbours."""
    edges = [
        min(spec.delay_bands[0].edges[0], 0.0),
        *(e for band in spec.delay_bands for e in band.edges),
        spec.nyquist,
    ]
    place = 1 + 2 * index + end
    low = edges[place - 1] + (resolution if end else 0.0)
    high = edges[place + 1] - (0.0 if end else resolution)
    if low > high:
        return spec
    edges[place] = min(max(rounded(frequency, resolution / 1.01), low), high)
    moved = edges[1 + 2 * index], edges[2 + 2 * index]
    return with_band(spec, index, dataclasses.replace(spec.delay_bands[index], edges=moved))


def with_deviation(spec: Spec, index: int, deviation: float) -> Spec:
    band = dataclasses.replace(spec.delay_bands[index], deviation=float(f"{max(deviation, 1e-6):.2g}"))
    return with_band(spec, index, band)
