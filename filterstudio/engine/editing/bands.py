"""Changing, adding and removing a spec's bands."""

import dataclasses

from filterstudio.engine.spec import Band, Spec


def with_band(spec: Spec, index: int, band: Band) -> Spec:
    return dataclasses.replace(spec, bands=(*spec.bands[:index], band, *spec.bands[index + 1 :]))


def without_band(spec: Spec, index: int) -> Spec:
    return dataclasses.replace(spec, bands=(*spec.bands[:index], *spec.bands[index + 1 :]))


def with_gain(spec: Spec, index: int, gain: tuple[float, float]) -> Spec:
    """Set a band's gain. One that turns from pass to stop, or back, takes a tolerance of its new kind."""
    old = spec.bands[index]
    band = dataclasses.replace(old, gain=gain)
    if band.passes != old.passes and old.tolerance_key not in (None, "deviation"):
        band = dataclasses.replace(
            band_like(spec, band.passes), edges=band.edges, gain=gain, weight=band.weight
        )
    return with_band(spec, index, band)


def with_another_band(spec: Spec) -> Spec:
    """Add a band of the opposite kind after the last, which gives up its upper half if there is no room."""
    nyquist = spec.nyquist
    if not spec.bands:
        return dataclasses.replace(
            spec, bands=(dataclasses.replace(band_like(spec, True), edges=(0, nyquist / 5)),)
        )
    last = spec.bands[-1]
    low, high = last.edges
    if high > 0.9 * nyquist:
        high = float(f"{(low + nyquist) / 2:.6g}")
        last = dataclasses.replace(last, edges=(low, high))
    start = float(f"{high + min(nyquist / 20, (nyquist - high) / 2):.6g}")
    added = dataclasses.replace(band_like(spec, not last.passes), edges=(start, nyquist))
    return dataclasses.replace(spec, bands=(*spec.bands[:-1], last, added))


def band_like(spec: Spec, passes: bool) -> Band:
    """A band of this kind to copy gain and tolerance from."""
    usual = (
        Band((0, 0), (1.0, 1.0), ripple_db=0.1) if passes else Band((0, 0), (0.0, 0.0), attenuation_db=60.0)
    )
    return next((band for band in spec.bands if band.passes == passes and band.is_flat), usual)
