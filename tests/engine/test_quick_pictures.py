"""What a picture looks like in the middle of a drag."""

from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage

import filterstudio
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.processing.images.filtering import ImageFiltering
from filterstudio.formats.images.picture import Picture
from filterstudio.workflows.picture_views import Backdrop, Window
from filterstudio.workflows.pictures import PictureRun
from tests.support import lowpass

SCENE = filterstudio.images.generate("scene")[100:221, 200:354]


def quick_and_true(pixels, window, **options):
    how, picture = ImageFiltering.of(**options), Picture(Path("a.png"), pixels, None)
    filter_2d = filterstudio.design(lowpass("elliptic")).in_2d(how.lift)
    quick = Backdrop(picture, window, Progress()).quick(
        PictureRun(picture, picture, filter_2d, how), Progress()
    )
    true = pixels * (255 / picture.levels[1])
    for axis, taps in enumerate(filter_2d.factors):
        true = ndimage.convolve1d(true, taps, axis, mode=how.border.value)
    return quick, window.of(np.clip(true, 0, 255))


@pytest.mark.parametrize(
    "pixels", [SCENE, SCENE[..., :1], SCENE.astype(np.uint16) * 257], ids=["rgb", "grey", "16"]
)
@pytest.mark.parametrize("lift", ["separable", "rows"])
def test_it_is_within_a_grey_level_of_the_convolution(pixels, lift):
    quick, true = quick_and_true(pixels, Window((range(10, 121), range(0, 90)), 1), lift=lift)
    assert not quick.is_exact and np.abs(quick.pixels - true).max() < 0.51


def test_a_picture_that_is_shown_smaller_is_filtered_first():
    quick, true = quick_and_true(SCENE, Window((range(120), range(154)), 2))
    assert np.abs(quick.pixels - true.reshape(60, 2, 77, 2, 3).mean(axis=(1, 3))).max() < 0.51


def test_another_border_takes_the_usual_way():
    quick, true = quick_and_true(SCENE, Window((range(121), range(154)), 1), border="wrap")
    assert quick.is_exact and np.abs(quick.pixels - true).max() < 0.51
