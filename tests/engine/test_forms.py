import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import filterstudio
from filterstudio.engine.filters import polynomial
from filterstudio.engine.filters.roots import Roots
from filterstudio.engine.filters.sections import Sections
from filterstudio.engine.filters.taps import Taps

F = np.linspace(0.001, 0.999, 97)


def entered(**keys):
    return filterstudio.design({"method": "coefficients"} | keys)


@given(st.integers(0, 10**6), st.integers(1, 70), st.integers(0, 4), st.integers(0, 3), st.booleans())
def test_entered_polynomials_behave_as_in_scipy(seed, length, pairs, delay, is_complex):
    random = np.random.default_rng(seed)
    b = np.concatenate(
        [np.zeros(delay), random.normal(size=length) + 1j * is_complex * random.normal(size=length)]
    )
    poles = random.uniform(0.1, 0.9, pairs) * np.exp(1j * random.uniform(0, np.pi, pairs))
    a = 2 * np.atleast_1d(np.poly([*poles, *poles.conj()]))
    design, x = entered(b=b, a=a), random.normal(size=200)
    expected = signal.lfilter(b, a, x)
    atol = 1e-9 * abs(expected).max()
    np.testing.assert_allclose(design.apply(x), expected, atol=atol)
    np.testing.assert_allclose(design.response(F), signal.freqz(b, a, F, fs=2)[1], rtol=1e-7)
    np.testing.assert_allclose(
        design.group_delay(F), signal.group_delay((b, a), F, fs=2)[1], rtol=1e-5, atol=1e-5
    )
    np.testing.assert_allclose(design.filter.impulse(90), signal.lfilter(b, a, np.eye(1, 90)[0]), atol=atol)
    assert design.order == len(design.poles) == len(design.zeros) + delay == max(len(a), len(b)) - 1
    if pairs:
        np.testing.assert_allclose(signal.sosfilt(design.sos, x), expected, atol=100 * atol)


def test_entered_sections_are_kept_as_they_are():
    sos = signal.ellip(6, 1, 60, 0.3, output="sos")
    assert np.array_equal(entered(sos=sos).sos, sos)
    np.testing.assert_allclose(entered(sos=3 * sos).sos, sos)


def test_the_response_of_narrow_sections_matches_mpmath():
    design = filterstudio.design(
        {"method": "butterworth", "fs": 48000, "response": "lowpass", "order": 40, "cutoff": 1}
    )
    with mpmath.workdps(60):
        w = mpmath.expjpi(mpmath.mpf(-1) / 24000)
        rows = [[mpmath.mpf(c) for c in row] for row in design.sos.tolist()]
        exact = mpmath.fprod((r[0] + r[1] * w + r[2] * w**2) / (r[3] + r[4] * w + r[5] * w**2) for r in rows)
    assert design.response(1) == pytest.approx(complex(exact), rel=1e-9)


def test_repeated_zeros_survive_sections_to_roots_to_sections():
    spec = {"method": "butterworth", "fs": 1200, "response": "bandpass", "order": 24, "cutoff": [5, 30]}
    again = Sections(Roots.of(filterstudio.design(spec).filter).sos)
    assert sorted(again.zeros.tolist(), key=lambda z: z.real) == [-1] * 12 + [1] * 12


@pytest.mark.parametrize("length", [21, 101, 301])
def test_taps_come_back_from_their_roots(length):
    taps = signal.firwin(length, 0.37)
    roots = Roots.of(Taps(taps))
    assert roots.is_real
    np.testing.assert_allclose(roots.taps, taps, atol=1e-11)


def test_rounding_noise_at_the_ends_does_not_spoil_the_zeros():
    taps = signal.firwin(41, 0.5)
    assert 0 < abs(taps[0]) < 1e-17
    np.testing.assert_allclose(Roots.of(Taps(taps)).taps, taps, atol=1e-12)


def test_a_polynomial_is_evaluated_accurately_at_any_length():
    taps = np.random.default_rng(0).normal(size=100_003)
    bins = np.array([0, 1, 77_777, 131_072])
    np.testing.assert_allclose(
        polynomial.evaluate(taps, bins * np.pi / 131_072), np.fft.rfft(taps, 1 << 18)[bins], atol=1e-7
    )


@pytest.mark.parametrize(
    ("b", "kind"),
    [([1, 2, 1], 1), ([1, 1], 2), ([1, 0, -1], 3), ([1, -1], 4), ([0, 0, 1, 2, 1], 1), ([1, 2, 3], None)],
)
def test_linear_phase_types(b, kind):
    assert entered(b=b).report.linear_phase_type == kind


def test_group_delay_is_smooth_through_a_zero_on_the_circle():
    delay = entered(b=np.convolve([1, 0, 1], [1, 0.5])).group_delay(0.5)
    assert delay == pytest.approx(1 + signal.group_delay(([1, 0.5], 1), [0.5], fs=2)[1][0], abs=1e-4)


def test_a_pole_on_the_circle_gives_numbers_and_is_not_stable():
    design = entered(b=[1], a=[1, -1])
    assert np.isfinite(design.response([0, 0.5])).all()
    assert design.group_delay([0, 0.5]) == pytest.approx(-0.5)
    assert not design.report.stable
    assert "unit circle" in design.report.warnings[0]


def test_a_zero_that_cancels_a_pole_leaves_a_finite_gain():
    assert entered(b=[1, 0, -1], a=[1, -1]).response(0) == pytest.approx(2)


def test_a_crowded_denominator_is_warned_of():
    b, a = signal.butter(10, 0.01)
    assert any("second-order sections" in warning for warning in entered(b=b, a=a).report.warnings)
    assert entered(b=[1], a=signal.butter(4, 0.3)[1]).report.warnings == ()


def test_arrays_are_copies_and_scalars_stay_scalars():
    design = entered(b=[1, 2])
    design.taps[0] = 9
    assert design.taps[0] == 1
    assert np.ndim(design.response(0.1)) == 0
    assert design.group_delay(np.zeros((2, 3))).shape == (2, 3)


@given(st.floats(1e-6, 1e6), st.floats(-2, 2), st.floats(-1e-9, 1e-9))
def test_a_quadratic_keeps_its_digits_where_its_roots_nearly_coincide(scale, root, offset):
    a, b, c = scale, -2 * root * scale, (root * root + offset) * scale
    if abs(c) < 1e-100:
        return
    with mpmath.workdps(400):
        spread = mpmath.sqrt(mpmath.mpf(b) ** 2 - 4 * mpmath.mpf(a) * c)
        true = [complex((-b + sign * spread) / (2 * a)) for sign in (1, -1)]
    found = polynomial.find_roots(np.array([a, b, c]))
    np.testing.assert_allclose(np.sort(found), np.sort(true), rtol=1e-15)
