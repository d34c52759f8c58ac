"""The parameters that say which regions of the frequency plane a 2-D spec's bands stand for."""

import math
from dataclasses import dataclass
from itertools import product
from typing import Any

from filterstudio.engine.filters.filter_2d import MAX_SIZE
from filterstudio.engine.spec.parameters import (
    Condition,
    Kind,
    MethodSpec,
    always,
    declare,
)
from filterstudio.engine.spec.regions import Regions
from filterstudio.engine.spec.requirements import Response

AXES = {"horizontal": (False, True), "vertical": (True, False), "both": (True, True)}
_USUAL_CLEARANCE = 0.2  # of Nyquist


def _has_forced_zeros(spec: "MethodSpec[Geometry]") -> bool:
    has_even_length = any(length % 2 == 0 for length in spec.parameters.size or ())
    return spec.parameters.shape == "fan" or any(odd_axes(spec)) or has_even_length


def declare_size(most: int, start: int = 21, required: Condition = always) -> Any:
    return declare(
        "Size", Kind.SIZE,
        "Rows by columns, or one number for both. A larger kernel has a sharper edge, and rings further.",
        minimum=1, maximum=most, start=(start, start), when_absent="as large as it takes",
        required=required,
    )  # fmt: skip


def declare_fitted_size(most: int) -> Any:
    """For a method that can find the size from the tolerances."""
    return declare(
        "Size", Kind.SIZE,
        "Rows by columns, or one number for both. A larger kernel has a sharper edge, and rings further. "
        f"Without it, the least odd size that meets the tolerances is found, up to {most} a side.",
        minimum=1, maximum=most, start=(21, 21), when_absent="least that meets",
        required=lambda spec: not spec.has_tolerances,
    )  # fmt: skip


def declare_symmetry() -> Any:
    return declare(
        "Symmetry", Kind.CHOICE,
        "Along the vertical axis, then the horizontal. An odd axis has no gain at its DC.",
        choices=tuple((pair, ", ".join(pair).capitalize()) for pair in product(("even", "odd"), repeat=2)),
        aliases=(("even", ("even", "even")), ("odd", ("odd", "odd"))),
        applies=lambda spec: not spec.response.is_quadrature,
    )  # fmt: skip


def declare_axis() -> Any:
    return declare(
        "Along", Kind.CHOICE, "Both gives the mixed derivative, or the two-dimensional Hilbert transform.",
        choices=tuple((axis, axis.capitalize()) for axis in AXES),
        applies=lambda spec: spec.response.is_quadrature,
    )  # fmt: skip


@dataclass(frozen=True)
class Geometry:
    size: tuple[int, int] = declare_fitted_size(MAX_SIZE)
    shape: str = declare(
        "Shape", Kind.CHOICE,
        "The bands' edges are radii of this shape; for a fan, angles from the horizontal, "
        "with Nyquist for 90°.",
        choices=tuple(
            (name, name.capitalize()) for name in ("circular", "elliptical", "rectangular", "diamond", "fan")
        ),
    )  # fmt: skip
    aspect: float | None = declare(
        "Aspect", Kind.NUMBER, "The shape's height over its width. The edges are on the horizontal axis.",
        minimum=0.05, maximum=20, when_absent="1; an ellipse 0.5",
        applies=lambda spec: spec.parameters.shape not in ("circular", "fan"),
    )  # fmt: skip
    symmetry: tuple[str, str] = ("even", "even")  # declared by the methods that can have another
    axis: str = "horizontal"
    clearance: float | None = declare(
        "Clearance", Kind.FREQUENCY,
        "How far the bands keep from a fan's apex, or from the lines where the symmetry forces a zero.",
        when_absent="a fifth of Nyquist, if needed",
        applies=_has_forced_zeros,
    )  # fmt: skip


def odd_axes(spec: MethodSpec[Geometry]) -> tuple[bool, bool]:
    if spec.response.is_quadrature:
        return AXES[spec.parameters.axis]
    vertical, horizontal = spec.parameters.symmetry
    return vertical == "odd", horizontal == "odd"


def regions_of(spec: MethodSpec[Geometry]) -> Regions:
    given, odd = spec.parameters, odd_axes(spec)
    is_fan, is_derivative = given.shape == "fan", spec.response is Response.DIFFERENTIATOR
    usual = _USUAL_CLEARANCE * spec.nyquist if is_fan or spec.response is Response.HILBERT else 0.0
    clearance = spec.omega(usual if given.clearance is None else given.clearance)
    strip = 0.0 if is_fan and not any(odd) else clearance
    lowest, highest = [], []
    for is_odd, length in zip(odd, given.size or (1, 1), strict=True):
        is_zero_at_nyquist = is_odd == (length % 2 == 1)
        lowest.append(strip if is_odd and not is_derivative else 0.0)
        highest.append(math.pi - strip if is_zero_at_nyquist else math.pi)
    aspect = 1.0
    if given.shape not in ("circular", "fan"):
        aspect = given.aspect or (0.5 if given.shape == "elliptical" else 1.0)
    return Regions(
        given.shape,
        aspect,
        hub=clearance if is_fan else 0.0,
        lowest=(lowest[0], lowest[1]),
        highest=(highest[0], highest[1]),
        ramps=odd if is_derivative else (False, False),
    )
