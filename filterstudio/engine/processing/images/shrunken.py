"""A quick look at a filtered image that is shown smaller than it is.

Shrinking keeps only the low frequencies, so it can come first if the filter's response is stretched to match.
The same kernel on the shrunken copy would act on frequencies that many times too low.
"""

import math

import numpy as np

from filterstudio.engine.core.arrays import Array
from filterstudio.engine.core.opencv import load_opencv
from filterstudio.engine.filters.filter_2d import Filter2D
from filterstudio.engine.processing.images.borders import Border
from filterstudio.engine.processing.images.filtering import LUMA, ImageFiltering, has_no_dc, with_halo

_MARGIN = 32


def shrunk(pixels: Array, step: int) -> Array:
    """The mean of each square of `step` pixels. At the edge, the last pixels fill it out."""
    if step == 1:
        return pixels
    if pixels.dtype not in (np.uint8, np.uint16, np.float32):
        pixels = pixels.astype(np.float32)
    if any(spare := [-size % step for size in pixels.shape[:2]]):
        pixels = np.pad(pixels, ((0, spare[0]), (0, spare[1]), (0, 0)), mode="edge")
    cv2 = load_opencv()
    return np.atleast_3d(
        cv2.resize(pixels, (pixels.shape[1] // step, pixels.shape[0] // step), interpolation=cv2.INTER_AREA)
    )


class ShrunkenCopy:
    def __init__(self, small: Array, step: int, border: Border) -> None:
        from scipy import fft

        self.small, self._step = small.astype(np.float32), step
        padded = with_halo(
            self.small, (range(small.shape[0]), range(small.shape[1])), (2 * _MARGIN + 1,) * 2, border
        )
        self._size = [fft.next_fast_len(size, real=True) for size in padded.shape[:2]]
        padded = np.pad(
            padded,
            [*((0, wanted - size) for wanted, size in zip(self._size, padded.shape, strict=False)), (0, 0)],
            "edge",
        )
        self._spectrum = fft.rfft2(np.moveaxis(padded, 2, 0))

    def filtered(self, filter_2d: Filter2D, how: ImageFiltering) -> Array:
        from scipy import fft

        up, across = (
            2 * math.pi / self._step * f
            for f in (np.fft.fftfreq(self._size[0]), np.fft.rfftfreq(self._size[1]))
        )
        response = filter_2d.on_grid(up, across).astype(np.complex64)
        rows, columns, channels = self.small.shape
        planes = fft.irfft2(self._spectrum * response, self._size, overwrite_x=True, workers=2)
        result = np.moveaxis(planes[:, _MARGIN : _MARGIN + rows, _MARGIN : _MARGIN + columns], 0, 2)
        if not (how.luminance and channels == 3):
            return result
        luma = LUMA.astype(np.float32)
        return (
            np.repeat((result @ luma)[..., None], 3, axis=2)
            if has_no_dc(filter_2d)
            else self.small + ((result - self.small) @ luma)[..., None]
        )
