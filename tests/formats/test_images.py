import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image, ImageOps

from filterstudio import FilterStudioError
from filterstudio.formats.image_reader import read_image
from filterstudio.formats.image_writer import write_image
from filterstudio.formats.picture import Picture
from tests.support import ROOT, sample_file


def picture(tmp_path, dtype, channels, alpha):
    pixels = (
        np.random.default_rng(0).random((9, 14, channels + 1)) * (255 if dtype == "uint8" else 60000)
    ).astype(dtype)
    return Picture(tmp_path, pixels[:, :, :-1], pixels[:, :, -1] if alpha else None)


@pytest.mark.parametrize("alpha", [False, True])
@pytest.mark.parametrize(
    ("suffix", "dtype", "channels"),
    [
        (".png", "uint8", 1),
        (".png", "uint8", 3),
        (".png", "uint16", 3),
        (".tif", "uint8", 3),
        (".tif", "uint16", 1),
        (".tif", "float32", 3),
    ],
)
def test_depth_and_alpha_are_kept(tmp_path, suffix, dtype, channels, alpha):
    original = picture(tmp_path, dtype, channels, alpha)
    assert write_image(tmp_path / f"ü画{suffix}", original, original.colour.astype(np.float32)) == []
    again = read_image(tmp_path / f"ü画{suffix}")
    assert again.colour.dtype == dtype
    assert np.array_equal(again.colour, original.colour)
    assert np.array_equal(again.alpha, original.alpha)


def test_a_shallower_format_is_scaled_and_said_so(tmp_path):
    original = picture(tmp_path, "uint16", 3, True)
    notes = " ".join(write_image(tmp_path / "a.bmp", original, original.colour))
    assert "scaled" in notes and "alpha" in notes
    np.testing.assert_allclose(read_image(tmp_path / "a.bmp").colour, original.colour / 257, atol=0.51)


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("suffix", [".jpg", ".tif"])
def test_exif_orientation_is_obeyed(tmp_path, orientation, suffix):
    image, path = Image.fromarray(picture(tmp_path, "uint8", 3, False).colour), tmp_path / f"a{suffix}"
    exif = image.getexif()
    exif[274] = orientation
    image.save(path, exif=exif)
    with Image.open(path) as saved:
        assert np.array_equal(read_image(path).colour, np.asarray(ImageOps.exif_transpose(saved)))


def test_a_truncated_image_is_named_as_such(tmp_path):
    original = picture(tmp_path, "uint8", 3, False)
    write_image(tmp_path / "a.png", original, original.colour)
    (tmp_path / "a.png").write_bytes((tmp_path / "a.png").read_bytes()[:200])
    with pytest.raises(FilterStudioError, match="cut short"):
        read_image(tmp_path / "a.png")


def test_interlaced_sample_pngs_equal_their_plain_twins():
    for path in sample_file("images").glob("pngsuite_basi*"):
        interlaced, plain = read_image(path), read_image(path.with_name(path.name.replace("basi", "basn")))
        assert np.array_equal(interlaced.colour, plain.colour)
        assert (plain.alpha is not None) == ("a" in path.stem[-3:])


def test_colour_keys_in_sample_pngs_become_alpha():
    for path in sample_file("images").glob("pngsuite_tb*"):
        assert read_image(path).alpha.min() == 0, path.name


def test_importing_opencv_leaves_qt_alone():
    code = (
        "import os, filterstudio.engine.opencv as o; o.load_opencv(); "
        "print(os.environ.get('QT_QPA_PLATFORM_PLUGIN_PATH'))"
    )
    env = {key: value for key, value in os.environ.items() if key != "QT_QPA_PLATFORM_PLUGIN_PATH"}
    assert (
        subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, env=env, text=True).strip() == "None"
    )
