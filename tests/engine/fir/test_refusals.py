import pytest

import filterstudio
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
        (lowpass("equiripple", edges=(0.2, 0.2001)), "need about 4"),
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
