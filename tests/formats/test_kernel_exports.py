"""2-D kernels in fixed point, and as C."""

import subprocess
from fractions import Fraction
from math import floor, trunc

import numpy as np
import pytest
from scipy import ndimage

from filterstudio import FilterStudioError, SpecError, cli, design, export
from filterstudio.engine.design.rounded_kernels import words_with_the_same_sum
from tests.formats.test_exports import compile_c
from tests.support import write_json

RANDOM = np.random.default_rng(0)
LOPSIDED = design({"method": "kernel", "kernel": [[1, 2, 0.1, 0.3], [-3, 1 / 3, 0.5, -0.2]]})
BOX, GAUSSIAN = design({"method": "box", "size": 3}), design({"method": "gaussian-2d", "sigma": 1.5})
NO_DC = design({"method": "laplacian-of-gaussian", "sigma": 1.4})
ROUNDINGS = {"nearest": lambda x: floor(x + Fraction(1, 2)), "even": round, "floor": floor, "zero": trunc}


def taps_of(folder, made, **settings):
    export(made, folder / "f.npz", **settings)
    return np.load(folder / "f.npz")["kernel"]


@pytest.mark.parametrize("bits", [5, 8, 16])
@pytest.mark.parametrize(("made", "gain"), [(BOX, 1), (GAUSSIAN, 1), (NO_DC, 0)])
def test_the_gain_at_dc_and_the_symmetry_are_kept(tmp_path, made, gain, bits):
    taps = taps_of(tmp_path, made, coefficient_bits=bits)
    assert taps.sum() == gain and not np.array_equal(taps, made.kernel)
    assert np.array_equal(taps, taps.T) and np.array_equal(taps, taps[::-1])
    assert np.abs(taps - made.kernel).max() <= 5 * np.abs(made.kernel).max() / 2 ** (bits - 2)


def test_any_kernel_keeps_its_sum_and_its_zeros():
    for _ in range(300):
        kernel = RANDOM.normal(size=RANDOM.integers(1, 8, 2)) * 10 ** RANDOM.uniform(-0.5, 3)
        kernel[RANDOM.random(kernel.shape) < 0.2] = 0
        for axis in (0, 1):
            kernel = kernel + RANDOM.choice([0, 1, -1]) * np.flip(kernel, axis)
        words = words_with_the_same_sum(kernel)
        assert abs(words.sum() - kernel.sum()) <= 0.5 and not words[kernel == 0].any()
        assert np.abs(words - kernel).max() <= 3


def in_c(folder, image):
    pixels = ", ".join(map(repr, image.ravel().tolist()))
    compile_c(
        folder,
        f"""#include <stdio.h>
        #include "f.h"
        static const f_pixel in[] = {{{pixels}}};
        static f_pixel out[{image.size}];
        int main(void) {{
            f_process(in, out, {image.shape[0]}, {image.shape[1]});
            for (int k = 0; k < {image.size}; k++) printf("%.17g\\n", (double)out[k]);
            return 0;
        }}
        """,
    )
    return np.array(subprocess.check_output([folder / "main"]).split(), float).reshape(image.shape)


@pytest.mark.parametrize(
    ("made", "bits", "data_bits", "rounding", "overflow"),
    [
        (GAUSSIAN, 16, 16, "nearest", "saturate"),
        (LOPSIDED, 5, 9, "even", "saturate"),
        (LOPSIDED, 32, 32, "zero", "wrap"),
        (NO_DC, 8, 12, "floor", "wrap"),
    ],
)
def test_c_computes_the_rounded_kernel_exactly(tmp_path, made, bits, data_bits, rounding, overflow):
    settings = {"coefficient_bits": bits, "data_bits": data_bits, "rounding": rounding, "overflow": overflow}
    taps, limit = taps_of(tmp_path, made, **settings), 2 ** (data_bits - 1)
    image = RANDOM.integers(-limit, limit, (4, 9))
    padded = np.pad(image, [(n // 2, (n - 1) // 2) for n in taps.shape], "symmetric").astype(object)
    wanted = sum(
        Fraction(tap) * padded[i : i + 4, j : j + 9] for (i, j), tap in np.ndenumerate(taps[::-1, ::-1])
    )
    wanted = np.vectorize(ROUNDINGS[rounding])(wanted)
    wanted = (wanted + limit) % (2 * limit) - limit if overflow == "wrap" else wanted.clip(-limit, limit - 1)
    export(made, tmp_path / "f.h", **settings)
    np.testing.assert_array_equal(in_c(tmp_path, image), wanted)


@pytest.mark.parametrize(("numbers", "error"), [("float64", 1e-12), ("float32", 1e-5)])
def test_c_in_floating_point_follows_apply(tmp_path, numbers, error):
    source = write_json(tmp_path / "a.json", LOPSIDED.spec.to_dict())
    assert (
        cli.main(["export", str(source), "--numbers", numbers, "--name", "f", "-o", str(tmp_path / "f.h")])
        == 0
    )
    image = RANDOM.random((6, 7))
    np.testing.assert_allclose(in_c(tmp_path, image), LOPSIDED.apply(image), atol=error)
    np.testing.assert_allclose(LOPSIDED.apply(image), ndimage.convolve(image, LOPSIDED.kernel, origin=-1))


def test_what_does_not_fit_is_refused_and_a_coarse_kernel_is_named(tmp_path):
    for settings, key in (
        ({"coefficient_bits": 2}, "coefficient_bits"),
        ({"fraction_bits": 20}, "fraction_bits"),
        ({"accumulator_bits": 16}, "accumulator_bits"),
    ):
        with pytest.raises(SpecError, match=f"^{key}"):
            export(LOPSIDED, tmp_path / "f.h", **settings)
    with pytest.raises(FilterStudioError, match="not linear"):
        export(
            design({"method": "canny", "sigma": 1, "low_threshold": 0.1, "high_threshold": 0.2}),
            tmp_path / "f.h",
        )
    assert "Rounding moves the response" in export(GAUSSIAN, tmp_path / "f.h", coefficient_bits=3)[0]
