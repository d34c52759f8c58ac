"""Jobs, the search for a method, even transitions, and a passband's margin as it is shown."""

import numpy as np
import pytest

import filterstudio
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.units import FrequencyUnit
from filterstudio.engine.design.editing.jobs import JOBS
from filterstudio.engine.design.summary import band_rows
from filterstudio.engine.methods.finding import find_methods
from filterstudio.engine.methods.registry import METHODS


@pytest.mark.parametrize("fs", [0.1, 100, 111, 360, 44100, 2.5e6])
@pytest.mark.parametrize(
    "job", [pytest.param(k, marks=pytest.mark.slow) if k == "convert" else k for k in JOBS]
)
def test_every_job_designs_at_any_rate(job, fs):
    report = filterstudio.design(JOBS[job].spec(fs, 48000)).report
    assert report.meets_spec is not False


def test_methods_are_found_by_their_own_and_other_names():
    for method in METHODS.values():
        assert method.name in find_methods(method.label)
    for text, name in [
        ("remez", "equiripple"),
        ("HUM", "hum-comb"),
        ("kaiser", "window"),
        ("cheb", "chebyshev1"),
    ]:
        assert find_methods(text)[0] == name
    assert all("elliptic" in find_methods(text) for text in ("lowpass", "low-pass", "low pass"))
    assert find_methods("zzz") == []


def test_even_transitions_fall_steadily_and_meet_the_old_spec():
    bands = [
        {"edges": [0, 0.1], "gain": 0, "attenuation_db": 50},
        {"edges": [0.4, 0.6], "gain": 1, "ripple_db": 0.5},
        {"edges": [0.66, 1], "gain": 0, "attenuation_db": 50},
    ]
    uneven = filterstudio.design({"method": "equiripple", "taps": 81, "bands": bands})
    assert "even-transitions" in " ".join(uneven.report.warnings)
    even = filterstudio.operate(uneven, "even-transitions")
    gain = np.abs(np.fft.rfft(even.taps, 2000))
    assert gain[:341].max() < 10**-2.5 and gain.max() < 1.03 and gain[400:601].min() > 0.97
    assert np.all(np.diff(gain[345:395]) > 0)
    with pytest.raises(SpecError, match="nothing to even"):
        filterstudio.operate(even, "even-transitions")


@pytest.mark.parametrize(
    ("b", "margin"), [([1, 0.01], "+0.826 dB"), ([1, 0.1], "-0.743 dB"), ([2], "level 5.53 dB out")]
)
def test_a_passbands_margin_is_asked_less_achieved(b, margin):
    """The ripple of 1 + a/z is 20 log10((1 + a) / (1 - a))."""
    bands = [{"edges": [0, 1], "gain": 1, "ripple_db": 1}]
    design = filterstudio.design({"method": "coefficients", "b": b, "bands": bands})
    assert band_rows(design, FrequencyUnit.NYQUIST, in_db=True)[0][4] == margin
