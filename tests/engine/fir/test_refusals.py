import itertools
import time

import pytest

import filterstudio
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.design import run_design
from filterstudio.engine.methods.fir import least_length
from tests.support import lowpass, passband, stopband

METHODS = ["equiripple", "least-squares", "window", "frequency-sampling"]
HIGHPASS = [stopband(0, 0.3, deviation=0.01), passband(0.4, 1, deviation=0.01)]


def refusal(spec):
    with pytest.raises(filterstudio.SpecError) as caught:
        filterstudio.design(spec)
    return str(caught.value)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (
            {"taps": 40, "bands": HIGHPASS},
            "type II filter, which is zero at Nyquist, where this spec asks for gain; use 39 or 41",
        ),
        ({"taps": 41, "bands": HIGHPASS, "symmetry": "odd"}, "use 40 or 42 taps"),
        ({"taps": 41, "bands": [passband(0, 1)], "response": "differentiator"}, "use 40 or 42 taps"),
        ({"taps": 41, "bands": [passband(0, 0.5)], "symmetry": "odd"}, "zero at DC at any length"),
        ({"taps": 41, "bands": [passband(0, 0.5)], "response": "hilbert"}, "start above 0"),
        ({"taps": 41, "bands": HIGHPASS, "response": "hilbert", "symmetry": "even"}, "has odd symmetry"),
        ({"taps": 2_000_000, "bands": HIGHPASS}, "must be at most"),
    ],
)
def test_a_type_that_cannot_make_the_response_is_refused(method, spec, words):
    assert words in refusal(spec | {"method": method})


@pytest.mark.parametrize("method", METHODS[:3])
@pytest.mark.parametrize(("symmetry", "wanted"), [("even", 1), ("odd", 4)])
def test_a_length_of_our_choosing_has_a_type_that_works(method, symmetry, wanted):
    report = filterstudio.design({"method": method, "bands": HIGHPASS, "symmetry": symmetry}).report
    assert (report.meets_spec, report.linear_phase_type) == (True, wanted)


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (lowpass("equiripple", edges=(0.2, 0.20001)), "need about 4"),
        (lowpass("least-squares", edges=(0.2, 0.2001)), "limit is 16,385"),
        (lowpass("window", edges=(0.2, 0.200001)), "limit is 1,000,001"),
        (lowpass("window", attenuation_db=140, window="rectangular"), "need about"),
        (lowpass("equiripple", attenuation_db=350), "280 dB"),
        (lowpass("equiripple", edges=(0.2, 0.2), taps=31), "leave a transition"),
        (lowpass("equiripple", nyquist=3), "use least squares"),
        (lowpass("equiripple", nyquist=2), "either side of half Nyquist"),
        (lowpass("least-squares", nyquist=4, taps=40), "use 39 or 41"),
        (
            lowpass("least-squares", taps=11, flat=[{"at": 0.1, "derivatives": 4}], nulls=[0.5, 0.6]),
            "use more taps",
        ),
        (lowpass("least-squares", flat=[{"at": 0.1}], nulls=[0.1]), "contradict"),
        (lowpass("least-squares", flat=[{"at": 0.25, "derivatives": 1}]), "flat[0].at: 0.25"),
        (lowpass("least-squares", flat=[{"at": 0.1, "derivative": 1}]), "did you mean 'derivatives'"),
        (lowpass("least-squares", nulls=[2]), "Nyquist"),
        (lowpass("frequency-sampling"), "taps: is missing"),
        ({"method": "point-fit", "taps": 9, "points": [[0, -3]]}, "points_unit"),
        ({"method": "point-fit", "taps": 9, "points": [[0]]}, "[frequency, gain]"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_remedy(spec, words):
    assert words in refusal(spec)


ENDLESS = {
    "method": "window",
    "window": "gaussian",
    "fs": 8000,
    "bands": [stopband(0, 1100, attenuation_db=120), passband(1550, 4000, ripple_db=0.001)],
}


def test_a_search_that_runs_out_of_time_says_how_far_it_came(monkeypatch):
    clock = itertools.count()
    monkeypatch.setattr(time, "thread_time", lambda: float(next(clock)))
    with pytest.raises(filterstudio.SpecError, match=r"stopped after .* at [\d,]+ taps; give `taps`"):
        filterstudio.design(lowpass("equiripple"))
    assert filterstudio.design(lowpass("equiripple", taps=51)).report.meets_spec


def test_a_search_that_is_short_of_time_settles_for_what_it_has_found(monkeypatch):
    least = filterstudio.design(lowpass("equiripple"))
    monkeypatch.setattr(least_length, "_CHECK_SECONDS_PER_TAP", 1.0)
    hurried = filterstudio.design(lowpass("equiripple"))
    assert hurried.report.meets_spec and hurried.order >= least.order
    assert "cut short" in hurried.report.warnings[0] and not least.report.warnings


def test_a_window_that_meets_at_many_lengths_is_not_tried_at_each(monkeypatch):
    monkeypatch.setattr(time, "thread_time", lambda: 0.0)
    trials = []
    design = run_design(filterstudio.Spec.from_dict(ENDLESS), Progress(lambda _, text: trials.append(text)))
    assert design.report.meets_spec and len(trials) < 400


def test_a_corner_that_asks_for_many_taps_does_not_defeat_the_exchange():
    bands = [
        {"edges": [0, 141.8], "gain": [10, 5], "ripple_db": 0.005},
        stopband(173.3, 299.9, attenuation_db=80),
        {"edges": [321.5, 500], "gain": 10, "deviation": 0.247},
    ]
    steps, spec = [], {"method": "equiripple", "fs": 1000, "bands": bands, "taps": 1501}
    design = run_design(filterstudio.Spec.from_dict(spec), Progress(lambda _, text: steps.append(text)))
    assert design.report.meets_spec and design.report.peak_gain < 10.5 and len(steps) < 40
