"""2-D designs that start from the ideal response: the window method, and frequency sampling."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.filter_2d import MAX_SIZE
from filterstudio.engine.methods.fir.windows import kaiser
from filterstudio.engine.methods.fir.windows.catalogue import WINDOWS
from filterstudio.engine.methods.image.common import (
    bands_of,
    checked_layouts,
    made,
    radii,
)
from filterstudio.engine.methods.image.geometry import (
    Geometry,
    declare_fitted_size,
    regions_of,
)
from filterstudio.engine.methods.image.least_size import with_least_size
from filterstudio.engine.methods.method import Family, Method, Outcome
from filterstudio.engine.spec.parameters import (
    Kind,
    MethodSpec,
    declare,
)
from filterstudio.engine.spec.regions import Regions
from filterstudio.engine.spec.requirements import CUTOFF_RESPONSES, MaskConvention, Response


@dataclass(frozen=True)
class Windowed2d:
    size: tuple[int, int] = declare_fitted_size(MAX_SIZE)
    window: str = declare(
        "Window", Kind.CHOICE,
        "It is turned about the centre. A smoother one rings less and widens the transition.",
        choices=tuple((window.name, window.label) for window in WINDOWS.values()),
    )  # fmt: skip
    beta: float | None = declare(
        "Beta", Kind.NUMBER, "A larger beta lowers the ripple and widens the transition.", minimum=0,
        maximum=kaiser.MAX_BETA, when_absent="automatic",
        applies=lambda spec: spec.parameters.window == "kaiser",
    )  # fmt: skip


def _disc(radius: Floats, cutoff: float) -> Floats:
    """The impulse response of an ideal circular low-pass."""
    from scipy.special import j1

    return np.where(
        radius == 0,
        cutoff**2 / (4 * math.pi),
        cutoff * j1(cutoff * radius) / (2 * math.pi * np.maximum(radius, 0.5)),
    )


def _by_window(spec: MethodSpec[Windowed2d], _: Progress) -> Outcome:
    size, bands = spec.parameters.size, bands_of(spec)
    checked_layouts(spec, Regions(), size)
    for index, band in enumerate(bands):
        if not band.is_flat:
            raise SpecError(
                f"bands[{index}].gain",
                "the 2-D window method needs flat gains; use least squares for a slope.",
            )
    radius = radii(size)
    everything = np.outer(*(np.sinc(np.arange(length) - (length - 1) / 2).round(15) for length in size))
    steps = [(a.gain[0] - b.gain[0], (a.high + b.low) / 2, b.low - a.high) for a, b in pairwise(bands)]
    ideal = sum((jump * _disc(radius, at) for jump, at, _ in steps), bands[-1].gain[0] * everything)
    window = WINDOWS[spec.parameters.window]
    value, facts = window.shape.usual if window.shape else 0.0, [("Window", window.label)]
    if window.name == "kaiser":
        width = min((width for jump, _, width in steps if jump), default=0.0)
        usual = min(kaiser.beta_for(max(size), width), 12.0) if width else 4.0
        value = usual if spec.parameters.beta is None else spec.parameters.beta
        facts.append(("Beta", f"{value:.4g}"))
    share = np.hypot(
        *np.meshgrid(*(np.linspace(-1, 1, length) if length > 1 else [0.0] for length in size), indexing="ij")
    )
    taper = np.interp(share, np.linspace(-1, 1, 4097), window.whole(4097, value), right=0.0)
    kernel = ideal * taper
    if spec.cutoff and bands[0].passes and kernel.sum():
        kernel /= kernel.sum()
    return made(kernel, tuple(facts))


def _by_samples(spec: MethodSpec[Geometry], _: Progress) -> Outcome:
    regions, bands = regions_of(spec), bands_of(spec)
    layouts = checked_layouts(spec, regions, spec.parameters.size)
    up, across = (2 * math.pi / layout.length * np.arange(layout.length // 2 + 1) for layout in layouts)
    edges = [edge for band in bands for edge in (band.low, band.high)]
    gains = [gain for band in bands for gain in band.gain]
    samples = np.interp(regions.place(up[:, None], across), edges, gains)
    for layout in layouts[::-1]:
        samples = np.array(
            [layout.mirrored(layout.half_from_samples(row, layout.length, 0.0)) for row in samples]
        ).T
    return made(samples)


METHODS = (
    Method(
        "window-2d", "Window, 2-D", Family.DESIGN_2D, "The ideal circular response, a J1 kernel, tapered.",
        (Response.BANDS, *CUTOFF_RESPONSES), Windowed2d, with_least_size(_by_window, MAX_SIZE),
        convention=MaskConvention.CENTRED, is_2d=True, size_key="size",
    ),
    Method(
        "frequency-sampling-2d", "Frequency sampling, 2-D", Family.DESIGN_2D,
        "Exact on a grid of frequencies, with straight slopes between the bands.",
        (Response.BANDS, *CUTOFF_RESPONSES), Geometry, with_least_size(_by_samples, MAX_SIZE, regions_of),
        convention=MaskConvention.CENTRED, is_2d=True, regions=regions_of, size_key="size",
    ),
)  # fmt: skip
