"""What lies beyond a picture's edges."""

from enum import StrEnum

import numpy as np

from filterstudio.engine.core.arrays import Array


class Border(StrEnum):
    REFLECT = "reflect"  # c b a | a b c
    MIRROR = "mirror"  # d c b | a b c
    REPLICATE = "replicate"
    WRAP = "wrap"
    ZERO = "zero"


def period_of(size: int, border: Border) -> int | None:
    """After how many pixels the extended line repeats, if it does."""
    return {Border.REFLECT: 2 * size, Border.MIRROR: max(2 * size - 2, 1), Border.WRAP: size}.get(border)


def extended(places: range, size: int, border: Border) -> Array:
    """The pixel that stands at each place, inside the image or beyond it; -1 for a zero."""
    at = np.arange(places.start, places.stop)
    if period := period_of(size, border):
        at %= period
        return np.where(at < size, at, period - at - (1 if border is Border.REFLECT else 0))
    if border is Border.ZERO:
        return np.where((at >= 0) & (at < size), at, -1)
    return np.clip(at, 0, size - 1)
