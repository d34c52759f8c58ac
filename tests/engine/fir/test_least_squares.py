import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

import filterstudio
from tests.alternation import amplitude, peak_error, peak_gain, random_spec
from tests.support import lowpass, passband, stopband

LOWPASS = {"method": "least-squares", "taps": 41, "bands": [passband(0, 0.3), stopband(0.45, 1, weight=4)]}


def by_quadrature(spec):
    """The same fit, from Gauss's rule and an SVD."""
    nodes, areas = np.polynomial.legendre.leggauss(2 * spec["taps"] + 20)
    offsets = np.arange(spec["taps"]) - (spec["taps"] - 1) / 2
    response = spec.get("response")
    rows, wanted = [], []
    for band in spec["bands"]:
        omega = np.pi * np.interp(nodes, [-1, 1], band["edges"])
        root = np.sqrt(areas * np.diff(band["edges"]) * band.get("weight", 1))
        gain = np.interp(nodes, [-1, 1], np.broadcast_to(band["gain"], 2))
        angles = np.outer(omega, offsets)
        rows.append(
            root[:, None] * (-np.sin(angles) if response or spec.get("symmetry") == "odd" else np.cos(angles))
        )
        wanted.append(root * gain * {"hilbert": -1, "differentiator": omega}.get(response, 1))
    return np.linalg.lstsq(np.vstack(rows), np.concatenate(wanted))[0]


@settings(max_examples=25)
@given(st.integers(0, 10_000))
def test_random_specs_of_every_type_match_a_fit_by_quadrature(seed):
    spec = random_spec(seed, depth_db=(15, 45)) | {"method": "least-squares"}
    spec["taps"] = 10 + spec["taps"] % 150
    np.testing.assert_allclose(filterstudio.design(spec).taps, by_quadrature(spec), atol=1e-7)


@pytest.mark.parametrize("taps", [24, 25])
@pytest.mark.parametrize("response", ["hilbert", "differentiator"])
def test_sloped_and_very_narrow_bands_in_quadrature(taps, response):
    bands = [
        {"edges": [0.1, 0.5], "gain": [1, 0.3]},
        {"edges": [0.55, 0.5500001], "gain": [2, 1], "weight": 1e5},
        stopband(0.7, 1),
    ]
    spec = {"method": "least-squares", "taps": taps, "response": response, "bands": bands}
    np.testing.assert_allclose(filterstudio.design(spec).taps, by_quadrature(spec), atol=1e-9)


def test_a_long_fit_is_firls():
    spec = {"method": "least-squares", "taps": 2001, "bands": [passband(0, 0.4), stopband(0.4046, 1)]}
    expected = signal.firls(2001, [0, 0.4, 0.4046, 1], [1, 1, 0, 0])
    np.testing.assert_allclose(filterstudio.design(spec).taps, expected, atol=1e-9)


def test_the_full_band_case_is_the_truncated_ideal():
    n = np.arange(31) - 15
    design = filterstudio.design(
        {"method": "least-squares", "taps": 31, "response": "lowpass", "cutoff": 0.3}
    )
    np.testing.assert_allclose(design.taps, 0.3 * np.sinc(0.3 * n), atol=1e-14)
    hilbert = filterstudio.design(
        {"method": "least-squares", "taps": 31, "response": "hilbert", "bands": [passband(0, 1)]}
    )
    np.testing.assert_allclose(hilbert.taps, 2 / np.pi * (n % 2) / np.where(n, n, 1), atol=1e-14)


@pytest.mark.parametrize(
    ("taps", "bands", "error"),
    [
        (1001, [passband(0, 0.2), stopband(0.5, 1)], 1e-12),
        (300, [passband(0.2, 0.21)], 1e-9),
        (601, [stopband(0, 0.2), passband(0.22, 0.4), stopband(0.7, 1)], 1e-4),
    ],
)
def test_singular_equations_give_an_accurate_and_bounded_filter(taps, bands, error):
    spec = {"method": "least-squares", "taps": taps, "bands": bands}
    design = filterstudio.design(spec)
    assert peak_error(spec, design.taps) < error
    assert peak_gain(design.taps) < 1.02


def test_capping_holds_the_gain_at_little_cost():
    spec = {
        "method": "least-squares",
        "taps": 80,
        "bands": [stopband(0, 0.4), passband(0.44, 0.6), stopband(0.8, 1)],
    }
    free, capped = filterstudio.design(spec), filterstudio.design(spec | {"cap_transitions": True})
    assert free.report.peak_gain > 10
    assert abs(capped.response(np.linspace(0.6, 0.8, 2000))).max() < 1.0002
    assert peak_error(spec, capped.taps) < 1.3 * peak_error(spec, free.taps)


def derivative(taps, omega, order, odd=False):
    offsets = np.arange(len(taps)) - (len(taps) - 1) / 2
    return np.sum(taps * offsets**order * np.cos(omega * offsets + np.pi / 2 * (order + odd)))


@pytest.mark.parametrize("taps", [40, 41])
@pytest.mark.parametrize("at", [0, 0.17])
def test_flat_points_and_nulls_are_exact(taps, at):
    flat = [{"at": at, "derivatives": 5}, {"at": 1, "derivatives": 2}]
    design = filterstudio.design(LOWPASS | {"taps": taps, "flat": flat, "nulls": [0.4, 0.6]})
    assert [derivative(design.taps, np.pi * at, n) / 20**n for n in range(6)] == pytest.approx(
        [1] + [0] * 5, abs=1e-13
    )
    assert [derivative(design.taps, np.pi, n) for n in range(3)] == pytest.approx([0] * 3, abs=1e-11)
    assert abs(design.response([0.4, 0.6])).max() < 1e-14


def test_a_flat_differentiator_follows_its_ramp():
    spec = LOWPASS | {"response": "differentiator", "flat": [{"at": 0.1, "derivatives": 4}]}
    taps = filterstudio.design(spec).taps
    found = [derivative(taps, 0.1 * np.pi, n, odd=True) for n in range(5)]
    assert found == pytest.approx([0.1 * np.pi, 1, 0, 0, 0], abs=1e-9)


def test_using_every_degree_of_freedom_gives_the_maximally_flat_half_band_filter():
    flat = [{"at": 0, "derivatives": 19}, {"at": 1, "derivatives": 19}]
    taps = filterstudio.design(LOWPASS | {"taps": 39, "flat": flat}).taps
    omega = np.linspace(0, np.pi, 9)
    expected = [float(mpmath.betainc(10, 10, 0, np.cos(w / 2) ** 2, regularized=True)) for w in omega]
    np.testing.assert_allclose(amplitude(taps, omega, odd=False), expected, atol=1e-11)


@pytest.mark.parametrize("spacing", [2, 3, 7])
def test_a_nyquist_filter_has_exact_taps_also_at_its_least_length(spacing):
    design = filterstudio.design(
        lowpass("least-squares", edges=(0.8 / spacing, 1.2 / spacing), nyquist=spacing, nulls=[1])
    )
    centre = len(design.taps) // 2
    assert design.report.meets_spec
    assert design.taps[centre::spacing].tolist() == [1 / spacing] + [0] * (centre // spacing)
    assert abs(design.response(1)) < 1e-14


@pytest.mark.parametrize("attenuation_db", [30, 70])
def test_no_shorter_length_meets(attenuation_db):
    spec = lowpass("least-squares", attenuation_db=attenuation_db)
    length = len(filterstudio.design(spec).taps)
    verdicts = [
        filterstudio.design(spec | {"taps": n}).report.meets_spec for n in range(length // 2, length + 1)
    ]
    assert verdicts[-1] and not any(verdicts[:-1])


@pytest.mark.parametrize(("taps", "symmetry"), [(15, "even"), (16, "even"), (15, "odd"), (16, "odd")])
def test_a_point_fit_is_the_weighted_regression(taps, symmetry):
    points = np.random.default_rng(1).uniform(0.02, 0.98, (200, 3))
    design = filterstudio.design(
        {"method": "point-fit", "taps": taps, "symmetry": symmetry, "points": points}
    )
    angles = np.outer(np.pi * points[:, 0], np.arange(taps) - (taps - 1) / 2)
    basis, root = np.cos(angles) if symmetry == "even" else -np.sin(angles), np.sqrt(points[:, 2])
    np.testing.assert_allclose(
        design.taps, np.linalg.lstsq(basis * root[:, None], points[:, 1] * root)[0], atol=1e-10
    )


def test_a_few_points_are_met_exactly_and_smoothly():
    points = [[0, 0], [1000, -3], [2000, -12], [4000, -40]]
    design = filterstudio.design(
        {"method": "point-fit", "fs": 8000, "taps": 301, "points": points, "points_unit": "db"}
    )
    np.testing.assert_allclose(
        abs(design.response([0, 1000, 2000, 4000])), 10 ** (np.array(points)[:, 1] / 20), atol=1e-9
    )
    assert abs(design.response(500)) == pytest.approx((1 + 10 ** (-3 / 20)) / 2, abs=0.03)
