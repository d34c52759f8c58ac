import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, signal

import filterstudio
from filterstudio import Spec
from filterstudio.engine.core.errors import Cancelled
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.design import run_design
from tests.alternation import amplitude, is_optimal, peak_error, peak_gain, random_spec
from tests.support import lowpass, passband, stopband

UNEVEN = {
    "method": "equiripple",
    "taps": 80,
    "bands": [stopband(0, 0.4), passband(0.44, 0.6), stopband(0.8, 1)],
}


@pytest.mark.parametrize("seed", range(30))
def test_random_specs_pass_the_alternation_test_and_their_proofs_are_true(seed):
    spec = random_spec(seed)
    design = filterstudio.design(spec)
    proof = design.report.optimality
    assert is_optimal(spec, design.taps)
    assert proof.proven
    assert proof.upper_bound == pytest.approx(peak_error(spec, design.taps), rel=1e-4)


def test_the_alternation_test_rejects_a_filter_that_is_nearly_optimal():
    spec = random_spec(0)
    taps = filterstudio.design(spec).taps
    assert not is_optimal(spec, taps * (1 + 0.01 * peak_error(spec, taps)))


def test_the_error_alternates_at_the_extremal_frequencies():
    design = filterstudio.design(
        {"method": "equiripple", "fs": 1000, "taps": 32, "bands": [passband(0, 100), stopband(150, 500)]}
    )
    proof = design.report.optimality
    f = np.array(proof.extremal_frequencies)
    error = amplitude(design.taps, f * np.pi / 500, odd=False) - (f < 125)
    assert len(f) == 17
    assert np.all(error[1:] * error[:-1] < 0)
    assert abs(error).min() == pytest.approx(proof.lower_bound, rel=1e-6)


@pytest.mark.parametrize("taps", [2, 3, 30, 31])
@pytest.mark.parametrize(
    "spec",
    [
        {"response": "hilbert", "bands": [passband(0.1, 0.9)]},
        {"response": "differentiator", "bands": [passband(0, 0.85)]},
        {"response": "differentiator", "bands": [passband(0, 0.85)], "absolute_error": True},
        {"response": "differentiator", "bands": [passband(0, 0.3), stopband(0.45, 1, weight=7)]},
        {
            "bands": [
                {"edges": [0, 0.4], "gain": [0.5, 1]},
                {"edges": [0.4, 0.6], "gain": [1, 0.2], "weight": 3},
                stopband(0.7, 1),
            ]
        },
        {"symmetry": "odd", "bands": [{"edges": [0, 0.5], "gain": [0, 1]}, stopband(0.6, 1)]},
        {"bands": [passband(0, 0.3), stopband(0.4, 0.4000001, weight=100), stopband(0.5, 1)]},
    ],
)
def test_every_kind_of_response_is_optimal(spec, taps):
    spec = spec | {"method": "equiripple", "taps": taps}
    assert is_optimal(spec, filterstudio.design(spec).taps)


def test_signs_follow_the_definitions():
    n = np.arange(400)
    spec = {"method": "equiripple", "taps": 61, "bands": [passband(0.1, 0.9)]}
    for response, expected in (("hilbert", np.sin(n - 30.0)), ("differentiator", -np.sin(n - 30.0))):
        output = filterstudio.design(spec | {"response": response}).apply(np.cos(n))
        np.testing.assert_allclose(output[61:], expected[61:], atol=1e-3)


@pytest.mark.parametrize("taps", [3, 29, 31])
@pytest.mark.parametrize("gains", [(1, 0), (0, 1)])
def test_a_half_band_filter_has_exact_zeros_and_is_optimal(taps, gains):
    bands = [{"edges": [0, 0.4], "gain": gains[0]}, {"edges": [0.6, 1], "gain": gains[1]}]
    spec = {"method": "equiripple", "taps": taps, "bands": bands}
    design = filterstudio.design(spec | {"nyquist": 2})
    assert design.taps[taps // 2 :: 2].tolist() == [0.5] + [0] * (taps // 4)
    assert is_optimal(spec, design.taps)


def test_a_lopsided_half_band_spec_is_met_and_explained():
    design = filterstudio.design(lowpass("equiripple", edges=(0.4, 0.55), nyquist=2))
    assert design.report.meets_spec
    assert len(design.taps) % 4 == 3
    assert "stricter" in design.report.warnings[0]


def test_a_one_over_f_stopband_falls_by_6_db_an_octave():
    design = filterstudio.design(lowpass("equiripple", edges=(0.1, 0.15), stopband_slope="1/f"))
    f = np.array(design.report.optimality.extremal_frequencies)
    f = f[f >= 0.15]
    assert design.report.meets_spec
    assert abs(design.response(f)) * f == pytest.approx(abs(design.response(0.15)) * 0.15, rel=1e-3)


def test_capping_gives_the_optimum_that_a_linear_programme_finds():
    assert "cap_transitions" in filterstudio.design(UNEVEN).report.warnings[0]
    design = filterstudio.design(UNEVEN | {"cap_transitions": True})
    f = np.linspace(0, 1, 2501)
    in_band = (f <= 0.4) | ((f >= 0.44) & (f <= 0.6)) | (f >= 0.8)
    wanted, room = 1.0 * (in_band & (f > 0.42) & (f < 0.7)), 1.0 * ~in_band
    basis, level = np.cos(np.outer(np.pi * f, np.arange(40) + 0.5)), -1.0 * in_band[:, None]
    programme = optimize.linprog(
        np.eye(41)[-1],
        np.block([[basis, level], [-basis, level]]),
        np.concatenate([room + wanted, room - wanted]),
        bounds=(None, None),
    )
    assert peak_error(UNEVEN, design.taps) == pytest.approx(programme.fun, rel=3e-3)
    assert abs(design.response(f[~in_band])).max() <= 1.0001
    assert design.report.optimality.proven
    assert not design.report.warnings


@settings(max_examples=20)
@given(st.floats(0.05, 0.6), st.floats(0.05, 0.3), st.floats(0.01, 2), st.floats(20, 110), st.booleans())
def test_neither_one_nor_two_taps_fewer_meet_the_spec(edge, width, ripple_db, attenuation_db, high):
    spec = lowpass("equiripple", ripple_db, attenuation_db, (edge, edge + width))
    if high:
        spec["bands"] = [
            band | {"edges": [1 - f for f in band["edges"][::-1]]} for band in spec["bands"][::-1]
        ]
    design = filterstudio.design(spec)
    assert design.report.meets_spec
    allowed = [band.asked_deviation for band in design.report.bands]
    bands = [band | {"weight": 1 / deviation} for band, deviation in zip(spec["bands"], allowed, strict=True)]
    for taps in [len(design.taps) - fewer for fewer in ((2,) if high else (1, 2))]:
        shorter = spec | {"bands": bands, "taps": taps}
        optimum = filterstudio.design(shorter).taps
        assert is_optimal(shorter, optimum)
        assert peak_error(shorter, optimum) > 1


def test_it_agrees_with_scipy_where_scipy_works():
    spec = {"method": "equiripple", "taps": 45, "bands": [passband(0, 0.3), stopband(0.4, 1, weight=10)]}
    expected = signal.remez(45, [0, 0.3, 0.4, 1], [1, 0], weight=[1, 10], fs=2, grid_density=256)
    np.testing.assert_allclose(filterstudio.design(spec).taps, expected, atol=1e-6)


@pytest.mark.parametrize(
    "spec",
    [
        {"taps": 16385, "bands": [passband(0, 0.2), stopband(0.5, 1)]},
        {"taps": 900, "bands": [stopband(0, 0.1), passband(0.2, 0.3), stopband(0.7, 0.8)]},
        {"taps": 100, "bands": [passband(0.1, 0.101)]},
        {"taps": 501, "response": "hilbert", "bands": [passband(0.2, 0.4)]},
    ],
)
def test_an_optimum_below_rounding_gives_a_tame_filter_of_the_asked_length(spec):
    design = filterstudio.design(spec | {"method": "equiripple"})
    assert len(design.taps) == spec["taps"]
    assert peak_error(spec, np.trim_zeros(design.taps)) <= 1e-10
    assert peak_gain(design.taps) <= 1.1
    assert not design.report.warnings


def test_an_optimum_that_doubles_cannot_hold_is_not_claimed():
    spec = {
        "method": "equiripple",
        "taps": 401,
        "bands": [stopband(0, 0.2), passband(0.22, 0.4), stopband(0.7, 1)],
    }
    design = filterstudio.design(spec)
    proof = design.report.optimality
    assert not proof.proven
    assert "Not proven optimal" in design.report.warnings[0]
    assert 0 < proof.lower_bound < peak_error(spec, design.taps) <= proof.upper_bound * 1.0001
    assert peak_gain(design.taps) < 1.01


def test_cancelling_takes_effect_within_an_iteration():
    steps = []

    def cancel_at_once(_, text):
        steps.append(text)
        progress.cancel()

    progress = Progress(cancel_at_once)
    with pytest.raises(Cancelled):
        run_design(Spec.from_dict(lowpass("equiripple", edges=(0.2, 0.202), taps=4001)), progress)
    assert len(steps) == 1


def test_noise_in_huge_taps_is_not_taken_for_a_lower_bound():
    spec = {"method": "equiripple", "taps": 65, "bands": [passband(0, 0.2), stopband(0.3, 0.6, weight=57.56)]}
    assert (
        filterstudio.design(spec).report.optimality.lower_bound < 0.004382
    )  # what a linear programme reaches


@pytest.mark.slow
@pytest.mark.parametrize(("start", "end", "attenuation_db"), [(0.1, 0.5, 60), (0, 0.6, 80), (0, 0.5, 60)])
def test_the_least_length_is_least_also_where_the_optimum_cannot_be_held(start, end, attenuation_db):
    spec = {
        "method": "equiripple",
        "bands": [passband(start, 0.2, ripple_db=0.1), stopband(0.3, end, attenuation_db=attenuation_db)],
    }
    design = filterstudio.design(spec)
    assert design.report.meets_spec
    assert not any(
        filterstudio.design(spec | {"taps": n}).report.meets_spec for n in range(25, len(design.taps))
    )


@pytest.mark.parametrize("method", ["equiripple", "least-squares"])
def test_a_hilbert_filter_with_a_mirrored_band_has_exact_zero_taps(method):
    spec = {
        "method": method,
        "fs": 22050,
        "taps": 257,
        "response": "hilbert",
        "bands": [passband(530, 10495)],
    }
    design = filterstudio.design(spec)
    assert not design.taps[::2].any() and design.report.multiplies == 128
    assert design.report.bands[0].achieved_deviation < 1e-8
    assert filterstudio.design(spec | {"bands": [passband(530, 10000)], "taps": 41}).taps[2] != 0
