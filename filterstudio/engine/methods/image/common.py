"""What the 2-D methods declare and check alike."""

import math
from itertools import product

import numpy as np

from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.filters.filter_2d import Filter2D
from filterstudio.engine.methods.fir.linear_phase import Layout
from filterstudio.engine.methods.method import Outcome
from filterstudio.engine.spec.mask import Limits, mask_of
from filterstudio.engine.spec.regions import Regions
from filterstudio.engine.spec.requirements import Requirements, Response

_AXIS_NAMES = (("vertical", "rows"), ("horizontal", "columns"))


class EmptyKernel(SpecError):
    """This size leaves no taps, though another may."""


def made(kernel: Array | Filter2D, facts: tuple[tuple[str, str], ...] = ()) -> Outcome:
    filter_2d = kernel if isinstance(kernel, Filter2D) else Filter2D.of(kernel)
    if not 1e-100 < np.abs(filter_2d.kernel).max() < 1e100:
        raise EmptyKernel(
            "size", "leaves a kernel of nothing but zeros; make it larger, or the passband wider."
        )
    return Outcome(filter_2d.section, facts, filter_2d=filter_2d)


def bands_of(spec: Requirements) -> list[Limits]:
    if not spec.response.uses_cutoff:
        return list(mask_of(spec.with_response(Response.BANDS)))
    edges = [0.0, *map(spec.omega, spec.cutoff), math.pi]
    return [
        Limits(edges[n], edges[n + 1], (gain, gain), None, False)
        for n, gain in enumerate(map(float, spec.response.pattern))
    ]


def radii(size: tuple[int, int]) -> Floats:
    """Each tap's distance from the centre."""
    return np.hypot(*np.meshgrid(*(np.arange(length) - (length - 1) / 2 for length in size), indexing="ij"))


def checked_layouts(
    spec: Requirements, regions: Regions, size: tuple[int, int], odd: tuple[bool, bool] = (False, False)
) -> tuple[Layout, Layout]:
    """Refuse a type that is zero along a line through a passband."""
    first, second = layouts = [Layout(length, is_odd) for length, is_odd in zip(size, odd, strict=True)]
    along = np.linspace(0, math.pi, 2049)
    for axis, (layout, (direction, counted)) in enumerate(zip(layouts, _AXIS_NAMES, strict=True)):
        if layout.terms == 0:
            raise SpecError("size", f"odd symmetry needs at least 2 {counted}.")
        for zero, band in product(layout.forced_zeros, bands_of(spec)):
            across = np.full(len(along), zero)
            line = (across, along) if axis == 0 else (along, across)
            if not np.any(regions.holds(band, *line) & (regions.target(band, *line) > 0)):
                continue
            if zero:
                raise SpecError(
                    "size",
                    f"{layout.length} {counted} of {'odd' if layout.odd else 'even'} symmetry are zero at "
                    f"the {direction} "
                    "Nyquist, where a passband asks for gain; "
                    f"use {layout.length - 1} or {layout.length + 1}.",
                )
            raise SpecError(
                "clearance" if spec.response.is_quadrature else "symmetry",
                f"odd symmetry is zero wherever the {direction} frequency is, "
                "and a passband crosses that line; "
                "use even symmetry or a differentiator, or keep the bands off it with `clearance`.",
            )
    return first, second
