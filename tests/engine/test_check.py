import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import filterstudio
from tests.support import lowpass, passband, stopband


def judge(bands, **filter):
    return filterstudio.design({"method": "coefficients", "bands": bands} | filter).report


@given(st.integers(0, 10**6), st.integers(2, 300), st.floats(0, 0.8), st.floats(1e-4, 0.2))
def test_the_peak_in_a_band_matches_a_brute_force_search(seed, length, low, width):
    taps = np.random.default_rng(seed).normal(size=length)
    brute = abs(signal.freqz(taps, worN=np.linspace(low, low + width, 20001), fs=2)[1]).max()
    achieved = judge([stopband(low, low + width)], b=taps).bands[0].achieved_deviation
    assert brute * (1 - 1e-6) <= achieved <= brute * (1 + 1e-5)


@pytest.mark.parametrize("gap", [1e-3, 1e-6, 1e-9])
def test_a_spike_far_narrower_than_any_grid_is_found(gap):
    def pair(distance):
        return [(1 - distance) * np.exp(sign * 1.2345j) for sign in (1, -1)]

    spec = {
        "method": "roots",
        "poles": pair(gap),
        "zeros": pair(2 * gap),
        "bands": [passband(0, 1, deviation=0.5)],
    }
    report = filterstudio.design(spec).report
    assert report.meets_spec is False
    assert report.peak_gain == pytest.approx(2, rel=2e-3)
    assert report.bands[0].worst_frequency == pytest.approx(1.2345 / np.pi, abs=gap)


def test_an_fir_passband_straddles_its_gain_and_an_iir_one_hangs_below():
    bands = [passband(0, 1, deviation=0.1)]
    assert [judge(bands, b=[gain]).meets_spec for gain in (0.89, 0.91, 1.09, 1.11)] == [
        False,
        True,
        True,
        False,
    ]
    recursive = [judge(bands, b=[gain], a=[1, 1e-9]).meets_spec for gain in (0.89, 0.91, 1.0, 1.01)]
    assert recursive == [False, True, True, False]


def test_a_limit_may_be_passed_by_a_hundredth_of_a_percent():
    bands = [stopband(0, 1, deviation=0.01)]
    assert judge(bands, b=[0.01 * 1.00009]).meets_spec is True
    assert judge(bands, b=[0.01 * 1.00011]).meets_spec is False


def test_asked_achieved_and_margin_match_a_closed_form():
    bands = [passband(0, 0.1, ripple_db=1), stopband(0.9, 1, attenuation_db=20)]
    passing, stopping = judge(bands, b=[0.5, 0.5]).bands
    assert passing.asked_deviation == pytest.approx((10**0.05 - 1) / (10**0.05 + 1))
    assert passing.achieved_db == pytest.approx(-20 * np.log10(np.cos(0.05 * np.pi)))
    assert stopping.achieved_db == pytest.approx(-20 * np.log10(np.cos(0.45 * np.pi)))
    assert stopping.margin_db == pytest.approx(stopping.achieved_db - 20)
    assert stopping.margin == pytest.approx(0.1 - np.cos(0.45 * np.pi))
    assert (passing.met, stopping.met, stopping.worst_frequency) == (True, False, pytest.approx(0.9))


def test_no_tolerances_give_no_verdict():
    assert judge([passband(0, 0.5)], b=[1]).meets_spec is None


def test_an_unstable_filter_never_meets_its_spec():
    stable = filterstudio.design(lowpass())
    reversed_poles = np.hstack([stable.sos[:, :3], stable.sos[:, :2:-1]])
    report = judge(lowpass()["bands"], sos=reversed_poles[stable.sos[:, 5] != 0])
    assert (report.stable, report.meets_spec) == (False, False)
    assert "Unstable" in report.warnings[0]


@pytest.mark.parametrize("tolerance", [{"ripple_db": 0.5}, {"deviation": 0.03}], ids=str)
def test_an_all_pass_in_series_changes_no_verdict(tolerance):
    bands = [passband(0, 0.2, **tolerance), stopband(0.3, 1, attenuation_db=60)]
    all_pass = filterstudio.design({"method": "all-pass", "frequencies": [0.1]})
    for method in ("equiripple", "elliptic"):
        alone = filterstudio.design({"method": method, "bands": bands})
        joined = filterstudio.operate(alone, "cascade", all_pass)
        for design in (joined, filterstudio.design(joined.spec.to_dict()), filterstudio.realize(joined)):
            assert design.report.meets_spec
            assert design.report.bands[0].asked_deviation == alone.report.bands[0].asked_deviation


def test_an_entered_filter_may_have_its_ripple_about_the_gain_or_below_it():
    bands = [passband(0, 1, ripple_db=1)]
    for a in ([1], [1, 1e-9]):
        verdicts = [judge(bands, b=[gain], a=a).meets_spec for gain in (0.88, 0.9, 1.05, 1.07)]
        assert verdicts == [False, True, True, False]
    assert not judge(bands, b=[1.05], passband_limits="below").meets_spec
    assert not judge(bands, b=[0.9], passband_limits="centred").meets_spec
