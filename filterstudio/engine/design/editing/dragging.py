"""The changes that dragging on a plot makes to a spec. None of them leaves it faulty."""

import dataclasses
import math

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.design.editing.bands import band_like, with_band
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.spec.mask import reference_gain, tolerance_db
from filterstudio.engine.spec.requirements import MaskConvention, Response

_DRAWN_ORDER = 8


def edges_of(spec: Spec) -> tuple[float, ...]:
    """The cutoffs, or each band's two edges in turn."""
    return spec.cutoff or tuple(edge for band in spec.bands for edge in band.edges)


def inner_edges(spec: Spec) -> dict[int, float]:
    """Those between DC and Nyquist, in rad/sample, by their place in `edges_of`."""
    lowest = -spec.nyquist if spec.has_negative_bands else 0.0
    return {
        index: spec.omega(edge) for index, edge in enumerate(edges_of(spec)) if lowest < edge < spec.nyquist
    }


def rounded(value: float, resolution: float) -> float:
    """To the power of ten below `resolution`, so that a drag leaves numbers that one could have typed."""
    return round(value, -math.floor(math.log10(resolution))) + 0.0


def with_edge(spec: Spec, index: int, frequency: float, resolution: float) -> Spec:
    """An edge stops short of its neighbours. Two bands that touch keep touching."""
    edges = list(edges_of(spec))
    first = last = index
    is_band_start = index % 2 == 0
    if not spec.cutoff and is_band_start and index > 0 and edges[index - 1] == edges[index]:
        first -= 1
    if not spec.cutoff and not is_band_start and index + 1 < len(edges) and edges[index + 1] == edges[index]:
        last += 1
    inset = resolution if spec.cutoff else 0.0
    low = edges[first - 1] + resolution if first else -spec.nyquist if spec.has_negative_bands else inset
    high = edges[last + 1] - resolution if last + 1 < len(edges) else spec.nyquist - inset
    if low > high:
        return spec
    value = min(max(frequency, low), high)
    edges[first : last + 1] = [
        value
        if abs(value) in (0, spec.nyquist)
        else max(min(rounded(value, resolution / 1.01), spec.nyquist), -spec.nyquist)
    ] * (last - first + 1)
    if spec.cutoff:
        return dataclasses.replace(spec, cutoff=tuple(edges))
    bands = (
        dataclasses.replace(band, edges=(edges[2 * n], edges[2 * n + 1])) for n, band in enumerate(spec.bands)
    )
    return dataclasses.replace(spec, bands=tuple(bands))


def with_deviation(spec: Spec, index: int, deviation: float, convention: MaskConvention) -> Spec:
    """Set a band's tolerance, in the terms that it already has."""
    band, reference = spec.bands[index], reference_gain(spec)
    scale = band.peak_gain or reference
    linear = band.with_tolerance("deviation", float(f"{min(max(deviation, 1e-12 * scale), 0.9 * scale):.2g}"))
    level = tolerance_db(linear, reference, convention)
    if band.tolerance_key in ("deviation", None) or level is None:
        return with_band(spec, index, linear)
    return with_band(
        spec,
        index,
        band.with_tolerance(
            band.tolerance_key, float(f"{level:.2g}") if band.passes else max(round(level), 1.0)
        ),
    )


def with_split(spec: Spec, frequency: float) -> Spec:
    """Cut the band at this frequency in two, which touch."""
    index = next(n for n, band in enumerate(spec.bands) if band.edges[0] < frequency < band.edges[1])
    band = spec.bands[index]
    gain = float(np.interp(frequency, band.edges, band.gain))
    halves = (
        dataclasses.replace(band, edges=(band.edges[0], frequency), gain=(band.gain[0], gain)),
        dataclasses.replace(band, edges=(frequency, band.edges[1]), gain=(gain, band.gain[1])),
    )
    return dataclasses.replace(spec, bands=(*spec.bands[:index], *halves, *spec.bands[index + 1 :]))


def with_band_at(spec: Spec, frequency: float, passes: bool) -> Spec:
    """Add a band around a frequency. A band that lies there gives way, and leaves transitions."""
    holder = next((band for band in spec.bands if band.edges[0] < frequency < band.edges[1]), None)
    edges = [0.0, *edges_of(spec), spec.nyquist]
    clearance = min(
        frequency - max(e for e in edges if e < frequency),
        min(e for e in edges if e > frequency) - frequency,
        spec.nyquist / 8,
    )
    outer_low, low, high, outer_high = (
        rounded(frequency + share * clearance, clearance / 10) for share in (-0.8, -0.3, 0.3, 0.8)
    )
    bands = [band for band in spec.bands if band is not holder]
    if holder is not None:
        bands += [
            dataclasses.replace(holder, edges=span)
            for span in ((holder.edges[0], outer_low), (outer_high, holder.edges[1]))
        ]
    bands.append(dataclasses.replace(band_like(spec, passes), edges=(low, high), weight=None))
    return dataclasses.replace(spec, bands=tuple(sorted(bands, key=lambda band: band.edges)))


def drawn_target(spec: Spec, frequencies: Floats, gains: Floats, taps: int) -> Spec:
    """A fit to a drawn curve, which is held level beyond its ends. A method that fits points is kept."""
    order = np.argsort(frequencies, kind="stable")
    at = np.linspace(0, spec.nyquist, 257)
    levels = np.interp(at, frequencies[order], 20 * np.log10(np.maximum(gains[order], 1e-6)))
    points = tuple(zip(at.tolist(), levels.round(2).tolist(), strict=True))
    if spec.definition.fits_points:
        # A hand's tremor cannot be met, so a search for the least order would only run long.
        poles = spec.get("order") or _DRAWN_ORDER
        kept = Spec(spec.method, spec.fs, Response.BANDS, options=spec.options)
        return kept.with_options(points=points, points_unit="db", order=poles)
    return Spec("point-fit", spec.fs, Response.BANDS).with_options(points=points, points_unit="db", taps=taps)
