"""A quick look at one picture under one long separable filter after another, as a drag makes them."""

import numpy as np

from filterstudio.engine.core.arrays import Array
from filterstudio.engine.filters.filter_2d import Effect, Filter2D
from filterstudio.engine.processing.images.borders import Border
from filterstudio.engine.processing.images.filtering import ImageFiltering, has_long_factors
from filterstudio.engine.processing.images.long_taps import cosine_gains, is_even

_MOST_CHANNELS = 4


def suits_cosines(filter_2d: Filter2D, how: ImageFiltering, image: Array) -> bool:
    is_plain = filter_2d.effect is Effect.LINEAR and not filter_2d.passes and not how.luminance
    is_reflected = how.border is Border.REFLECT and all(map(is_even, filter_2d.factors or ()))
    fits_single_precision = image.dtype.itemsize <= 2 and image.shape[2] <= _MOST_CHANNELS
    return is_plain and is_reflected and has_long_factors(filter_2d) and fits_single_precision


class CosineCopy:
    """The picture's DCT is taken once. Each filter then only scales it, and costs one inverse transform."""

    def __init__(self, image: Array) -> None:
        from scipy import fft

        self._spectrum = fft.dctn(np.moveaxis(image, 2, 0).astype(np.float32, order="C"), axes=(1, 2))

    def filtered(self, filter_2d: Filter2D) -> Array:
        from scipy import fft

        assert filter_2d.factors is not None
        sizes = self._spectrum.shape[1:]
        down, across = (
            cosine_gains(*pair).astype(np.float32) for pair in zip(filter_2d.factors, sizes, strict=True)
        )
        planes = fft.idctn(self._spectrum * np.outer(down, across), axes=(1, 2), overwrite_x=True, workers=2)
        return np.moveaxis(planes, 0, 2)
