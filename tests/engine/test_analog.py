import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

import filterstudio
from tests.support import lowpass, passband, stopband

SAMPLED = {"transform": "impulse-invariance"}
SCIPY_NAMES = {
    "butterworth": "butter",
    "chebyshev1": "cheby1",
    "chebyshev2": "cheby2",
    "elliptic": "ellip",
    "bessel": "bessel",
}


def impulse(design, length):
    return design.apply(np.eye(1, length)[0])


def sampled_by_mpmath(zeros, poles, gain, length):
    with mpmath.workdps(120):
        zeros, poles = ([mpmath.mpc(root) for root in roots] for roots in (zeros, poles))
        residues = [
            gain * mpmath.fprod(p - z for z in zeros) / mpmath.fprod(p - q for q in poles if q is not p)
            for p in poles
        ]
        samples = [
            sum(r * mpmath.exp(p * n) for r, p in zip(residues, poles, strict=True)) for n in range(length)
        ]
        return np.array(samples, complex).real + gain * (len(zeros) == len(poles)) * np.eye(1, length)[0]


@pytest.mark.parametrize("method", SCIPY_NAMES)
@pytest.mark.parametrize(
    ("order", "cutoff"), [(1, 0.2), (2, 0.7), (5, 0.01), (16, 0.3), (3, [0.2, 0.4]), (8, [0.01, 0.011])]
)
def test_impulse_invariance_samples_the_analog_response(method, order, cutoff):
    shape = "bandpass" if np.size(cutoff) == 2 else "lowpass"
    spec = {"method": method, "response": shape, "order": order * np.size(cutoff), "cutoff": cutoff}
    design = filterstudio.design(spec | SAMPLED | {"ripple_db": 1, "attenuation_db": 50})
    analog = signal.iirfilter(order, np.pi * np.array(cutoff), 1, 50, shape, True, SCIPY_NAMES[method], "zpk")
    expected = sampled_by_mpmath(*analog, 200)
    assert design.sos.dtype == float
    np.testing.assert_allclose(impulse(design, 200), expected, atol=1e-9 * abs(expected).max())


def test_a_first_sample_far_below_rounding_is_still_right():
    spec = {"method": "butterworth", "fs": 10, "response": "lowpass", "order": 10, "cutoff": 0.5 / np.pi}
    assert impulse(filterstudio.design(spec | SAMPLED), 2).tolist() == pytest.approx(
        [0, 2.5846e-16], rel=1e-4, abs=0
    )


@pytest.mark.parametrize(
    ("b", "a", "response"),
    [
        ([1], [1, 2, 1], lambda t: t * np.exp(-t)),
        ([6], np.poly([-3] * 4), lambda t: t**3 * np.exp(-3 * t)),
        ([1, 1], [1, 2, 5], lambda t: np.exp(-t) * np.cos(2 * t)),
        ([4, 4], np.polymul([1, 2, 5], [1, 2, 5]), lambda t: t * np.exp(-t) * np.sin(2 * t)),
    ],
)
def test_own_transfer_functions_are_sampled_with_repeated_poles_too(b, a, response):
    design = filterstudio.design({"method": "analog", "fs": 8, "analog_b": b, "analog_a": a} | SAMPLED)
    np.testing.assert_allclose(impulse(design, 60), response(np.arange(60) / 8) / 8, atol=1e-12)


@settings(max_examples=20)
@given(st.sampled_from(list(SCIPY_NAMES)[:4]), st.floats(0.03, 0.4), st.floats(1.4, 2.2), st.floats(25, 70))
def test_a_sampled_design_meets_its_mask_despite_aliasing(method, edge, ratio, attenuation_db):
    design = filterstudio.design(lowpass(method, 1, attenuation_db, (edge, edge * ratio)) | SAMPLED)
    passing, stopping = (
        abs(signal.sosfreqz(design.sos, np.linspace(*span, 900), fs=2)[1])
        for span in ((0, edge), (edge * ratio, 1))
    )
    assert 10 ** (-1 / 20) - 2e-5 <= passing.min() <= passing.max() <= 1 + 2e-5
    assert stopping.max() <= 10 ** (-attenuation_db / 20) * 1.0001


def test_the_order_is_raised_when_aliasing_breaks_the_spec():
    spec = lowpass("chebyshev2", 1, 40, (0.05, 0.1)) | SAMPLED
    assert filterstudio.design(spec | {"order": 5}).report.meets_spec is False
    assert "Order raised from 5" in dict(filterstudio.design(spec).report.facts)["Against aliasing"]


@pytest.mark.parametrize(("shape", "cutoff"), [("highpass", 0.3), ("bandstop", [0.2, 0.4])])
def test_impulse_invariance_refuses_what_passes_nyquist(shape, cutoff):
    with pytest.raises(filterstudio.SpecError, match="would alias"):
        filterstudio.design(
            {"method": "butterworth", "response": shape, "order": 4, "cutoff": cutoff} | SAMPLED
        )


@pytest.mark.parametrize(
    ("transform", "match", "cutoff", "order"),
    [("impulse-invariance", "passband", "0.7032", "5.886"), ("bilinear", "stopband", "0.7662", "5.304")],
)
def test_the_prototypes_figures_are_the_textbooks(transform, match, cutoff, order):
    bands = [passband(0, 0.2, deviation=0.10875), stopband(0.3, 1, deviation=0.17783)]
    facts = dict(
        filterstudio.design(
            {"method": "butterworth", "bands": bands, "transform": transform, "match": match}
        ).report.facts
    )
    assert facts["Analog cutoff"].startswith(cutoff)
    assert facts["Unrounded order"] == order


@pytest.mark.parametrize("b", [[3, 0, 2], [1, -2000], [1, 2, 3, 4]])
@pytest.mark.parametrize(
    ("keys", "scale", "power"),
    [
        ({}, 2000, 1),
        ({"prewarp": 100}, 200 * np.pi / np.tan(0.1 * np.pi), 1),
        ({"transform": "general", "map_power": 3, "map_b": 700}, 700, 3),
    ],
)
def test_a_map_substitutes_for_s(b, keys, scale, power):
    a, f = [1, 300, 9e4], np.linspace(3, 160, 20)
    design = filterstudio.design({"method": "analog", "fs": 1000, "analog_b": b, "analog_a": a} | keys)
    delay = np.exp(-2j * np.pi * f / 1000 * power)
    s = scale * (1 - delay) / (1 + delay)
    np.testing.assert_allclose(design.response(f), np.polyval(b, s) / np.polyval(a, s), rtol=1e-9)


def test_the_general_map_repeats_a_classical_design():
    spec = {"method": "elliptic", "response": "lowpass", "ripple_db": 1, "attenuation_db": 40}
    once = filterstudio.design(spec | {"order": 3, "cutoff": 0.3})
    thrice = filterstudio.design(spec | {"order": 9, "cutoff": 0.1, "transform": "general", "map_power": 3})
    np.testing.assert_allclose(impulse(thrice, 90), np.kron(impulse(once, 30), [1, 0, 0]), atol=1e-12)
