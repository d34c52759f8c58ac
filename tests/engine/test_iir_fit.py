"""Fits to bands, points and delays."""

import numpy as np
import pytest
from scipy import signal

import filterstudio
from filterstudio.engine.core.errors import Cancelled
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.checking import designed_and_checked
from filterstudio.engine.design.editing.dragging import drawn_target
from filterstudio.engine.design.spec import Spec
from tests import fits
from tests.support import passband, stopband

BANDS = [passband(0, 0.2, ripple_db=0.5), stopband(0.3, 1, attenuation_db=40)]
LOWPASS = {"method": "iir-fit", "bands": BANDS}
HERTZ = np.geomspace(20, 20_000, 120)
BUMP = 6 * np.exp(-(np.log(HERTZ / 900) ** 2)) - np.log(HERTZ / 1000)
MEASURED = {"method": "iir-fit", "fs": 48000, "points": np.c_[HERTZ, BUMP].tolist(), "points_unit": "db"}


def test_deczkys_third_example_is_met():
    made = filterstudio.design(fits.NEAR_LINEAR_PHASE)
    assert fits.worst_share(made.sos, fits.NEAR_LINEAR_PHASE) <= 1 and fits.pole_radius(made.sos) < 1
    assert fits.orders(made.sos) == (6, 10)
    assert made.report.meets_spec and made.report.optimality is None


def test_three_passbands_take_order_36():
    made = filterstudio.design(fits.THREE_PASSBANDS)
    assert fits.worst_share(made.sos, fits.THREE_PASSBANDS) <= 1 and fits.pole_radius(made.sos) < 1
    assert max(fits.orders(made.sos)) <= 36
    assert fits.gain_db(made.sos, np.linspace(0, 1, 20_000)).max() <= 0


@pytest.mark.parametrize(
    ("edge", "stop", "ripple", "loss"),
    [(0.2, 0.25, 0.5, 60), (0.0064, 0.00676, 0.15, 23), (0.9, 0.93, 0.01, 90)],
)
def test_a_low_pass_takes_the_elliptic_order(edge, stop, ripple, loss):
    spec = LOWPASS | {"bands": [passband(0, edge, ripple_db=ripple), stopband(stop, 1, attenuation_db=loss)]}
    made = filterstudio.design(spec)
    assert made.order == signal.ellipord(edge, stop, ripple, loss)[0]
    assert fits.worst_share(made.sos, spec) <= 1


def test_the_proof_holds_against_the_elliptic_filter():
    """That is the optimum, so it reaches the tolerances at the upper bound and not at the lower."""
    proof = filterstudio.design(LOWPASS | {"order": 5}).report.optimality
    half = (1 - 10 ** (-0.5 / 20)) / 2

    def elliptic_order(share):
        top, bottom = 1 - half + share * half, 1 - half - share * half
        return signal.ellipord(0.2, 0.3, 20 * np.log10(top / bottom), 20 * np.log10(top / (0.01 * share)))[0]

    assert proof.proven and len(proof.extremal_frequencies) >= 12
    assert (elliptic_order(proof.upper_bound * 1.0001), elliptic_order(proof.lower_bound * 0.9999)) == (5, 6)


def test_a_limit_on_the_radius_is_kept_and_costs_order():
    free, held = (filterstudio.design(LOWPASS | limit) for limit in ({}, {"max_pole_radius": 0.8}))
    assert fits.pole_radius(held.sos) <= 0.8 < fits.pole_radius(free.sos)
    assert held.order > free.order and fits.worst_share(held.sos, LOWPASS) <= 1


def test_too_low_an_order_gives_a_stable_filter_that_is_said_to_miss():
    made = filterstudio.design(LOWPASS | {"order": 3, "numerator_order": 1})
    assert made.report.meets_spec is False and fits.pole_radius(made.sos) < 1
    assert fits.orders(made.sos) == (3, 1)


def test_points_from_a_filter_give_that_filter_back():
    sos, f = signal.cheby1(4, 2, 0.3, output="sos"), np.linspace(0, 0.9, 200)
    points = np.c_[f, 10 ** (fits.gain_db(sos, f) / 20)].tolist()
    made = filterstudio.design({"method": "iir-fit", "points": points, "order": 4})
    assert np.allclose(np.sort_complex(made.poles), np.sort_complex(signal.sos2zpk(sos)[1]), atol=1e-5)


def test_the_least_order_for_points_is_within_the_tolerance_and_the_same_each_time():
    made, again = (filterstudio.design(MEASURED | {"points_tolerance": 0.1}) for _ in range(2))
    lower = filterstudio.design(MEASURED | {"order": made.order - 1})
    errors = [np.abs(fits.gain_db(each.sos, HERTZ, 48000) - BUMP).max() for each in (made, lower)]
    assert errors[0] <= 0.1 < errors[1] and np.array_equal(made.sos, again.sos)


@pytest.mark.parametrize("rise", [0, 6])
def test_the_gain_outside_the_points_is_held(rise):
    f = np.linspace(0.2, 0.4, 40)
    spec = {"method": "iir-fit", "points": np.c_[f, 100 * f].tolist(), "points_unit": "db", "order": 4}
    sos = filterstudio.design(spec | {"outside_rise_db": rise}).sos
    error = np.abs(fits.gain_db(sos, f) - 100 * f).max()
    assert error < 0.5 and fits.gain_db(sos, np.linspace(0, 1, 9000)).max() <= 40 + rise + 1.01 * error


def test_a_drawn_curve_keeps_the_method():
    spec = Spec.from_dict(LOWPASS | {"max_pole_radius": 0.95})
    drawn = drawn_target(spec, np.array([0.1, 0.5, 0.8]), np.array([1, 0.1, 0.3]), 101)
    sos = filterstudio.design(drawn).sos
    assert drawn.method == "iir-fit" and fits.pole_radius(sos) <= 0.95
    assert np.allclose(fits.gain_db(sos, [0.05, 0.3, 0.5]), [0, -10, -20], atol=0.5)


@pytest.mark.slow
def test_the_order_and_the_delay_can_both_be_left_to_the_fit():
    spec = LOWPASS | {"delay_bands": [{"edges": [0, 0.2], "deviation": 0.3}]}
    assert fits.worst_share(filterstudio.design(spec).sos, spec) <= 1


def test_it_shows_progress_and_can_be_cancelled():
    shares = []

    def listen(share, _):
        shares.append(share)
        if len(shares) == 50:
            progress.cancel()

    progress = Progress(listen)
    with pytest.raises(Cancelled):
        designed_and_checked(Spec.from_dict(fits.THREE_PASSBANDS), progress)
    assert len(shares) == 50 and 0 < shares[0] < shares[-1] < 1


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (
            LOWPASS | {"order": 4, "delay_bands": [{"edges": [0, 0.2], "delay": 99}]},
            r"delay_bands\[0\].delay",
        ),
        ({"method": "iir-fit", "points": [[0, 1], [1, 0.5]], "order": 6}, "more sections than"),
        ({"method": "iir-fit", "bands": [{"edges": [0, 0.5], "gain": 1}]}, "order: is missing"),
        ({"method": "iir-fit"}, "bands: are missing"),
        (LOWPASS | {"max_pole_radius": 1}, "max_pole_radius"),
        (fits.THREE_PASSBANDS | {"method": "elliptic"}, "iir-fit"),
    ],
)
def test_refusals(spec, words):
    with pytest.raises(filterstudio.FilterStudioError, match=words):
        filterstudio.design(spec)
