"""Missing samples stay missing, and the rest are what scipy makes of the bridged or the separate runs."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import filterstudio
from tests.support import lowpass

IIR, FIR = filterstudio.design(lowpass(order=4)), filterstudio.design(lowpass("window", taps=21))
X = 3 + np.random.default_rng(0).normal(size=(300, 2))


def gappy(*places):
    x = X.copy()
    for place in places:
        x[place, 0] = np.nan
    return x


def test_a_gap_is_refused_with_its_place_and_the_option():
    with pytest.raises(filterstudio.FilterStudioError, match=r"Sample 40 .*`gaps`"):
        IIR.apply(gappy(40))


def test_a_bridge_is_a_straight_line():
    x = gappy(slice(0, 2), slice(40, 43))
    line = X.copy()
    line[:2, 0], line[39:44, 0] = X[2, 0], np.linspace(X[39, 0], X[43, 0], 5)
    expected = np.where(np.isnan(x), np.nan, signal.sosfilt(IIR.sos, line, axis=0))
    np.testing.assert_allclose(IIR.apply(x, gaps="bridge"), expected, atol=1e-12)


def test_each_run_is_filtered_alone():
    y = IIR.apply(gappy(slice(100, 120), 122), gaps="split", mode="zero-phase")
    for run in (slice(0, 100), slice(123, 300)):
        np.testing.assert_allclose(y[run, 0], signal.sosfiltfilt(IIR.sos, X[run, 0], padlen=15), atol=1e-12)
    np.testing.assert_allclose(y[:, 1], signal.sosfiltfilt(IIR.sos, X[:, 1], padlen=15), atol=1e-12)
    assert np.flatnonzero(np.isnan(y[:, 0])).tolist() == [*range(100, 120), 122]


@given(
    st.lists(st.integers(0, 299), max_size=6),
    st.sampled_from(["bridge", "split"]),
    st.sampled_from([{}, {"decimate": 3}, {"interpolate": 2}, {"tail": True}, {"mode": "delay-compensated"}]),
    st.sampled_from([IIR, FIR]),
)
def test_a_masked_array_is_filtered_as_nan_is(places, gaps, options, design):
    x = gappy(*places)
    hidden = np.ma.masked_array(np.nan_to_num(x, nan=1e9), np.isnan(x))
    plain, masked = (design.apply(given, gaps=gaps, **options) for given in (x, hidden))
    assert np.array_equal(masked.filled(np.nan), plain, equal_nan=True)
    np.testing.assert_allclose(plain[:, 1], design.apply(X[:, 1], **options), atol=1e-12)
    up, down = options.get("interpolate", 1), options.get("decimate", 1)
    assert np.array_equal(np.isnan(plain[::up, 0][: 300 // down]), np.isnan(x[::down, 0]))


@pytest.mark.parametrize("padding", ["odd", "even", "constant"])
@pytest.mark.parametrize("length", [0, 7, 200])
def test_the_padding_is_scipys(padding, length):
    options = {"mode": "zero-phase", "padding": padding, "pad_length": length}
    expected = signal.sosfiltfilt(IIR.sos, X, axis=0, padtype=padding, padlen=length)
    np.testing.assert_allclose(IIR.apply(X, **options), expected, atol=1e-11)
    expected = signal.filtfilt(FIR.taps, 1, X, axis=0, padtype=padding, padlen=length)
    np.testing.assert_allclose(FIR.apply(X, **options), expected, atol=1e-11)
