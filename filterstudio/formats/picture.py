"""An image in memory."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import DTypeLike

from filterstudio.engine.arrays import Array


@dataclass(frozen=True, eq=False)
class Picture:
    path: Path
    colour: Array  # (rows, columns, 1 or 3), upright, grey or RGB, in the file's own number type
    alpha: Array | None  # straight, not premultiplied
    icc_profile: bytes | None = None
    notes: tuple[str, ...] = ()

    @property
    def description(self) -> str:
        rows, columns, channels = self.colour.shape
        kind = ("grey" if channels == 1 else "colour") + ("" if self.alpha is None else " with alpha")
        depth = f"{8 * self.colour.itemsize}-bit{' float' if self.colour.dtype.kind == 'f' else ''}"
        return f"{columns} × {rows}, {kind}, {depth}"

    @property
    def levels(self) -> tuple[float, float]:
        return levels_of(self.colour)


def levels_of(pixels: Array) -> tuple[float, float]:
    """The values that stand for black and for white."""
    if pixels.dtype in (np.uint8, np.uint16):
        return 0.0, float(np.iinfo(pixels.dtype).max)
    finite = pixels[np.isfinite(pixels)]
    return float(finite.min(initial=0)), float(finite.max(initial=1))


def quantised(pixels: Array, dtype: DTypeLike) -> tuple[Array, float]:
    """Round and saturate to a number type; also return the share of values that were clipped."""
    if np.dtype(dtype).kind == "f" or pixels.dtype == dtype:
        return pixels.astype(dtype), 0.0
    limits = np.iinfo(np.dtype(dtype).name)
    rounded = np.rint(pixels)
    clipped = np.count_nonzero(rounded < limits.min) + np.count_nonzero(rounded > limits.max)
    return np.clip(rounded, limits.min, limits.max).astype(dtype), clipped / pixels.size


def rescaled(pixels: Array, levels: tuple[float, float], dtype: DTypeLike) -> Array:
    """Map black and white onto the whole range of an unsigned type, still as floats."""
    scale = np.iinfo(np.dtype(dtype).name).max / (levels[1] - levels[0])
    return (np.nan_to_num(pixels.astype(np.float32)) - levels[0]) * scale
