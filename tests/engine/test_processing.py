import numpy as np
import pytest
from scipy import ndimage, signal

import filterstudio
from tests.support import lowpass

RANDOM = np.random.default_rng(1)
IIR, FIR = filterstudio.design(lowpass()), filterstudio.design(lowpass("window", edges=(0.2, 0.22)))


def test_apply_is_causal_along_axis_0_and_keeps_the_shape():
    x = RANDOM.integers(-100, 100, size=(700, 2, 3))
    np.testing.assert_allclose(IIR.apply(x), signal.sosfilt(IIR.sos, x, axis=0), atol=1e-10)
    np.testing.assert_allclose(FIR.apply(x), signal.lfilter(FIR.taps, 1, x, axis=0), atol=1e-10)
    assert FIR.apply([]).shape == (0,)
    assert FIR.apply([1j]) == pytest.approx([1j * FIR.taps[0]])


@pytest.mark.parametrize(
    ("x", "words"), [([0, np.nan], "Sample 1"), (["a"], "numbers"), (3, "array"), ([[1], []], "rows")]
)
def test_bad_signals_are_named(x, words):
    with pytest.raises(filterstudio.FilterStudioError, match=words):
        IIR.apply(x)


def test_an_unstable_filter_is_not_applied():
    with pytest.raises(filterstudio.FilterStudioError, match="unstable"):
        filterstudio.design({"method": "coefficients", "b": [1], "a": [1, -1.1]}).apply([1, 2])


@pytest.mark.parametrize("length", [1, 7, 201])
def test_an_fir_filter_is_a_centred_true_convolution(length):
    image, taps = RANDOM.normal(size=(120, 131, 3)), RANDOM.normal(size=length)
    expected = ndimage.convolve1d(ndimage.convolve1d(image, taps, 0, mode="reflect"), taps, 1, mode="reflect")
    np.testing.assert_allclose(
        filterstudio.design({"method": "coefficients", "b": taps}).apply_to_image(image), expected, atol=1e-9
    )


def test_an_iir_filter_is_run_forward_and_back():
    design = filterstudio.design(lowpass("butterworth", attenuation_db=20))
    image = RANDOM.normal(size=(40, 50, 1))
    padded = np.pad(image, ((300, 300), (300, 300), (0, 0)), mode="symmetric")
    expected = signal.sosfiltfilt(design.sos, signal.sosfiltfilt(design.sos, padded, 0), 1)[
        300:-300, 300:-300
    ]
    np.testing.assert_allclose(design.apply_to_image(image), expected, atol=1e-9)
