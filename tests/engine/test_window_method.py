import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

import filterstudio
from tests.support import lowpass, passband, stopband


@pytest.mark.parametrize(
    ("shape", "cutoff", "taps"),
    [("lowpass", 0.3, 40), ("highpass", 0.3, 41), ("bandpass", [0.2, 0.5], 60), ("bandstop", [0.2, 0.5], 61)],
)
def test_a_cutoff_means_what_it_does_in_firwin(shape, cutoff, taps):
    design = filterstudio.design(
        {"method": "window", "response": shape, "cutoff": cutoff, "taps": taps, "beta": 6}
    )
    np.testing.assert_allclose(
        design.taps, signal.firwin(taps, cutoff, window=("kaiser", 6), pass_zero=shape), atol=1e-15
    )
    assert design.report.linear_phase_type == 2 - taps % 2
    assert design.sos is None


def test_a_design_from_bands_is_not_rescaled():
    design = filterstudio.design(lowpass("window", taps=31, beta=3))
    np.testing.assert_allclose(
        design.taps, signal.firwin(31, 0.25, window=("kaiser", 3), scale=False), atol=1e-15
    )


def test_order_is_one_less_than_the_taps():
    assert len(filterstudio.design(lowpass("window", order=30)).taps) == 31


def test_a_half_band_filter_has_exact_zeros():
    taps = filterstudio.design({"method": "window", "response": "lowpass", "cutoff": 0.5, "taps": 21}).taps
    assert np.count_nonzero(taps) == 11


@settings(max_examples=15)
@given(st.floats(0.1, 0.6), st.floats(0.06, 0.25), st.floats(25, 100), st.booleans())
def test_least_length_meets_the_spec_where_no_beta_lets_a_shorter_one(edge, width, attenuation, high):
    deviation = 10 ** (-attenuation / 20)
    first, second = (stopband, passband) if high else (passband, stopband)
    bands = [first(0, edge, deviation=deviation), second(edge + width, 1, deviation=deviation)]
    design = filterstudio.design({"method": "window", "bands": bands})
    f = np.concatenate([np.linspace(0, edge, 1500), np.linspace(edge + width, 1, 1500)])

    def error(taps):
        return np.max(abs(abs(signal.freqz(taps, worN=f, fs=2)[1]) - ((f > edge) == high))) / deviation

    assert design.report.meets_spec
    assert error(design.taps) <= 1.0001
    shorter = len(design.taps) - 1 - high
    for beta in signal.kaiser_beta(attenuation) + np.linspace(-0.5, 0.5, 21):
        window = ("kaiser", max(beta, 0))
        assert (
            error(signal.firwin(shorter, edge + width / 2, window=window, pass_zero=not high, scale=False))
            > 0.999
        )


def test_a_long_filter_is_found_and_checked():
    design = filterstudio.design(lowpass("window", attenuation_db=80, edges=(0.2, 0.201)))
    spectrum = abs(np.fft.rfft(design.taps, 1 << 20))
    assert design.report.meets_spec
    assert len(design.taps) < 1.01 * signal.kaiserord(80, 0.001)[0]
    assert spectrum[int(0.201 * (1 << 19)) + 1 :].max() <= 1.0001e-4
