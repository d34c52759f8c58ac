"""Minimum phase, a chosen delay and complex taps, against scipy and a linear program."""

import numpy as np
import pytest
from scipy import optimize, signal

import filterstudio
from filterstudio import SpecError, design
from filterstudio.engine.design.editing.draft import Draft
from tests.phases import RECORDS, complex_error, errors_in_the_bands, low_delay
from tests.support import lowpass, passband, stopband

UNEQUAL = [stopband(0, 0.2, weight=1), passband(0.25, 0.4, weight=1), stopband(0.6, 1, weight=1)]
ONE_SIDED = [stopband(-1, 0, weight=3), passband(0.15, 0.4, weight=1), stopband(0.55, 1, weight=3)]


@pytest.mark.parametrize("name", RECORDS)
def test_the_records(name):
    spec, measure, most = RECORDS[name]
    made = design(spec)
    assert measure(made, spec) <= most
    if proof := made.report.optimality:
        assert proof.lower_bound <= proof.upper_bound <= 1.01 * proof.lower_bound


def optimum_by_linear_program(spec, sides=48):
    """A polygon around each circle, so it lies a little below the true optimum."""
    length, rows, limits = spec["taps"], [], []
    for band in spec["bands"]:
        omega = np.pi * np.linspace(*band["edges"], 70)
        for turn in np.exp(2j * np.pi * np.arange(sides) / sides):
            waves = band["weight"] * turn * np.exp(-1j * np.outer(omega, np.arange(length)))
            imaginary = [-waves.imag] if spec["bands"][0]["edges"][0] < 0 else []
            rows.append(np.hstack([waves.real, *imaginary, -np.ones((len(omega), 1))]))
            limits.append((band["weight"] * turn * band["gain"] * np.exp(-1j * omega * spec["delay"])).real)
    cost = np.eye(rows[0].shape[1])[-1]
    return optimize.linprog(cost, np.vstack(rows), np.concatenate(limits), bounds=(None, None)).fun


@pytest.mark.parametrize("spec", [low_delay(13, 3.5, 0.2, 0.45), low_delay(9, 3, 0, 0, bands=ONE_SIDED)])
def test_the_proof_brackets_the_optimum(spec):
    made, optimum = design(spec), optimum_by_linear_program(spec)
    proof = made.report.optimality
    assert proof.upper_bound == pytest.approx(complex_error(made, spec), rel=1e-3)
    assert optimum <= proof.upper_bound and proof.lower_bound == pytest.approx(optimum, rel=0.01)


def test_a_delay_of_half_the_length_gives_the_linear_phase_optimum():
    spec = low_delay(41, 20, 0.3, 0.4)
    made, linear = design(spec), design(spec | {"delay": None})
    assert made.report.linear_phase_type == 1 and np.allclose(made.taps, linear.taps, atol=1e-4)


@pytest.mark.parametrize("method", ["equiripple", "least-squares"])
def test_the_gain_between_the_bands_is_capped_on_request(method):
    spec = {"method": method, "taps": 101, "delay": 30, "bands": UNEQUAL}
    free, capped = design(spec), design(spec | {"cap_transitions": True})
    assert free.report.peak_gain > 1000 and "cap_transitions" in free.report.warnings[0]
    assert np.abs(np.fft.rfft(capped.taps, 1 << 15)).max() < 1.006 and not capped.report.warnings
    assert complex_error(capped, spec) < 2.5 * complex_error(free, spec)
    for proof in filter(None, (free.report.optimality, capped.report.optimality)):
        assert proof.upper_bound <= 1.01 * proof.lower_bound


@pytest.mark.parametrize("bands", [ONE_SIDED, [passband(0, 0.3, weight=1), stopband(0.4, 1, weight=5)]])
def test_least_squares_leaves_an_error_at_right_angles_to_every_tap(bands):
    spec = {"method": "least-squares", "taps": 24, "delay": 7.25, "bands": bands}
    taps = design(spec).taps
    slopes = sum(
        band["weight"] * np.trapezoid(error * np.exp(1j * np.outer(np.arange(24), omega)), omega)
        for band, (omega, error) in zip(bands, errors_in_the_bands(taps, spec, 7.25), strict=True)
    )
    assert np.abs(slopes if np.iscomplexobj(taps) else slopes.real).max() < 1e-7


def test_complex_taps_pass_one_side_with_linear_phase():
    bands = [
        stopband(-500, 0, attenuation_db=50),
        passband(60, 200, ripple_db=0.5),
        stopband(260, 500, attenuation_db=50),
    ]
    made = design({"method": "equiripple", "fs": 1000, "bands": bands})
    assert made.report.meets_spec and np.allclose(made.taps, made.taps[::-1].conj())
    kept, mirror = (np.abs(made.apply(np.exp(2j * np.pi * f * np.arange(200)))[-1]) for f in (0.1, -0.1))
    assert kept == pytest.approx(1, abs=0.03) and mirror < 10**-2.5
    real = design({"method": "coefficients", "fs": 1000, "b": made.taps.real.tolist(), "bands": bands})
    assert real.report.bands[0].met is False


def test_a_hilbert_transformer_may_have_a_short_delay():
    spec = {
        "method": "equiripple",
        "response": "hilbert",
        "taps": 41,
        "delay": 12,
        "bands": [passband(0.1, 0.9)],
    }
    omega = np.linspace(0.1, 0.9, 99) * np.pi
    assert np.abs(signal.freqz(design(spec).taps, worN=omega)[1] + 1j * np.exp(-12j * omega)).max() < 1.2e-3


def test_without_a_length_a_chosen_delay_gets_one_that_meets():
    spec = lowpass("equiripple", edges=(0.3, 0.45), delay=9)
    made = design(spec)
    assert made.report.meets_spec and made.group_delay(0.1) == pytest.approx(9, abs=1)
    assert not design(spec | {"taps": len(made.taps) - 2}).report.meets_spec


@pytest.mark.parametrize(
    "bands",
    [
        [stopband(0, 0.3, attenuation_db=70), passband(0.4, 1, ripple_db=0.1)],
        [
            stopband(0, 0.2, attenuation_db=60),
            passband(0.3, 0.4, ripple_db=0.5),
            stopband(0.6, 1, attenuation_db=60),
        ],
    ],
)
def test_minimum_phase_is_shorter_for_other_shapes_too(bands):
    spec = {"method": "equiripple", "bands": bands, "cap_transitions": True}
    made = design(spec | {"phase": "minimum"})
    assert made.report.meets_spec and np.abs(np.roots(made.taps)).max() <= 1 and made.report.peak_gain < 1.05
    assert len(made.taps) < 0.95 * len(design(spec).taps)


def test_past_what_the_power_can_hold_it_says_that_it_may_not_be_the_shortest():
    made = design(lowpass("equiripple", attenuation_db=160, edges=(0.2, 0.4), phase="minimum"))
    assert made.report.meets_spec and "shorter one may" in made.report.warnings[0]
    assert made.report.optimality is None and made.group_delay(0.05) < made.order / 3


@pytest.mark.parametrize(
    ("spec", "field", "words"),
    [
        (low_delay(31, 40, 0.1, 0.2), "delay", "longer than the filter"),
        (low_delay(31, -1, 0.1, 0.2), "delay", "at least 0"),
        (low_delay(2001, 40, 0.1, 0.2), "taps", "1,025"),
        (low_delay(31, 9, 0.2, 0.2), "bands[1].edges", "transition"),
        (low_delay(31, 9, 0, 0, bands=[stopband(-1, 0), passband(0.1, 1)]), "bands[0].edges", "Nyquist"),
        (low_delay(31, None, 0, 0, bands=ONE_SIDED, phase="minimum"), "phase", "real taps"),
        (low_delay(31, None, 0, 0, bands=ONE_SIDED, method="window"), "bands[0].edges", "negative"),
        (lowpass("equiripple", phase="minimum", taps=5000), "taps", "4,097"),
    ],
)
def test_impossible_demands_are_refused_by_name(spec, field, words):
    with pytest.raises(SpecError, match=words) as caught:
        design(spec)
    assert caught.value.field == field


def test_another_methods_delay_does_not_follow_into_the_editor():
    roots = Draft(filterstudio.Spec.from_dict(lowpass("roots", zeros=[-1], delay=3)))
    assert roots.with_method("equiripple", None).spec.get("delay") is None
    assert roots.with_method("elliptic", None).with_method("equiripple", None).spec.get("delay") is None
    chosen = Draft(filterstudio.Spec.from_dict(low_delay(31, 9.5, 0.1, 0.2)))
    assert chosen.with_method("least-squares", None).spec.get("delay") == 9.5
    assert design(chosen.with_method("delay", None).spec).order == 1


def test_at_another_rate_the_delay_stays_the_same_in_seconds():
    applied = design(lowpass("equiripple", fs=1000, taps=41, delay=10)).applied(fs=2000)
    assert applied.design.group_delay(40) == pytest.approx(20, abs=2)
