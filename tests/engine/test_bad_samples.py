"""One bad sample spoils no more than the filter's length, or is refused by its number."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import filterstudio
from filterstudio import FilterStudioError, signals
from tests.support import lowpass

AVERAGE = filterstudio.design({"method": "moving-average", "taps": 50})
FIR, IIR = filterstudio.design(lowpass("window", taps=201)), filterstudio.design(lowpass())
NOISE = np.random.default_rng(0).normal(size=20_000)


@pytest.mark.parametrize(
    "use", [FIR.apply, IIR.apply, filterstudio.realize(FIR).apply, signals.spectrum, signals.analytic]
)
def test_a_masked_sample_is_named(use):
    with pytest.raises(FilterStudioError, match="Sample 7 is masked"):
        use(np.ma.masked_array(NOISE, np.arange(len(NOISE)) == 7))
    assert np.array_equal(use(np.ma.masked_array(NOISE[:99])), use(NOISE[:99]))


def test_a_mask_is_found_in_rows_and_in_pictures():
    rows = [np.ma.masked_equal(row, 9) for row in ([1, 2], [3, 9])]
    for use in (FIR.apply, FIR.apply_to_image):
        with pytest.raises(FilterStudioError, match="Sample 1 is masked"):
            use(rows)


@given(
    st.sampled_from([AVERAGE, FIR]),
    st.sampled_from(["auto", "direct", "fft", "sectioned"]),
    st.sampled_from([{}, {"steady_start": True}, {"mode": "zero-phase"}, {"mode": "delay-compensated"}]),
    st.lists(
        st.tuples(st.sampled_from([0, 1, 5000, 5100, 19_999]), st.sampled_from([9.9e37, -1e20, 1e12])),
        max_size=3,
    ),
    st.sampled_from([1.0, 1e-9, 0.0]),
)
def test_an_overload_marker_reaches_no_further_than_the_taps(design, method, options, markers, level):
    clean = level * NOISE
    x, is_near = clean.copy(), np.zeros(len(clean), bool)
    for place, value in markers:
        x[place], is_near[max(place - design.order, 0) : place + design.order + 1] = value, True
    output = design.apply(x, fir_method=method, **options)
    np.testing.assert_allclose(output[~is_near], design.apply(clean, **options)[~is_near], atol=1e-8 * level)
    if not options:
        np.testing.assert_allclose(
            output, np.convolve(x, design.taps)[: len(x)], atol=1e-13 * np.abs(x).max()
        )


def test_a_mean_of_squares_is_never_negative():
    x = NOISE**2
    x[100], x[9000:9100] = 9.9e37**2, 0
    assert AVERAGE.apply(x).min() == 0


@pytest.mark.parametrize(
    ("design", "options"), [(IIR, {}), (IIR, {"mode": "zero-phase"}), (FIR, {"mode": "dft-mask"})]
)
def test_a_filter_without_end_names_the_marker(design, options):
    x = NOISE.copy()
    x[1234] = 9.9e37
    with pytest.raises(FilterStudioError, match=r"Sample 1234 is 9.9e\+37"):
        design.apply(x, **options)
    np.testing.assert_allclose(design.apply(1e30 * NOISE, **options), 1e30 * design.apply(NOISE, **options))


def test_a_large_kernel_names_a_pixel_of_missing_data():
    picture = NOISE.reshape(100, 200).copy()
    picture[3, 4] = -3.4e38
    with pytest.raises(FilterStudioError, match="row 3, column 4"):
        FIR.apply_to_image(picture)
    assert np.abs(AVERAGE.apply_to_image(picture)[60:, 60:]).max() < 1
