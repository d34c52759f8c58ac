"""Delay bands, and the equaliser that flattens what comes before it."""

import numpy as np
import pytest
from scipy import signal

import filterstudio
from filterstudio import SpecError, design
from filterstudio.formats.project.designs import save_design
from tests.chains import chain, windowed
from tests.phases import delay_spread, elliptic, equaliser, group_delay
from tests.support import lowpass


def test_a_delay_band_measures_as_scipy_does_and_decides_the_verdict():
    def judged(**band):
        return design(elliptic(6, 0.3) | {"delay_bands": [{"edges": [0.05, 0.33]} | band]})

    made = judged()
    delays, (found,) = group_delay(made.sos, np.linspace(0.05, 0.33, 50_001)), made.report.delay_bands
    assert (found.lowest, found.highest) == pytest.approx((delays.min(), delays.max()), rel=1e-6)
    assert made.report.meets_spec is None and found.delay == pytest.approx((delays.min() + delays.max()) / 2)
    half = np.ptp(delays) / 2
    assert judged(deviation=1.001 * half).report.meets_spec
    assert judged(deviation=0.999 * half).report.meets_spec is False
    assert judged(deviation=1.001 * half, delay=found.delay + 1).report.meets_spec is False


def test_a_narrow_peak_between_the_grids_points_is_found():
    spec = {"method": "all-pass", "frequencies": [0.31234], "q": 1e5, "delay_bands": [{"edges": [0, 1]}]}
    assert design(spec).report.delay_bands[0].highest > 4e5


def test_delay_bands_judge_the_rounded_filter_and_zero_phase_has_no_delay():
    spec = chain(elliptic(7, 0.1), equaliser(0.08, 10, deviation=0.02))
    made = design(spec)
    assert made.report.meets_spec and filterstudio.realize(made).report.meets_spec
    assert filterstudio.realize(
        made, numbers="fixed", coefficient_bits=10, data_bits=32
    ).report.misses_a_delay
    missing = design(lowpass(delay_bands=[{"edges": [0, 0.2], "deviation": 0.1}]))
    assert not missing.report.meets_spec and not missing.applied(mode="zero-phase").report.misses_a_delay


def test_the_equaliser_is_all_pass_repeatable_and_gains_with_its_order():
    specs = [chain(elliptic(5, 0.3), equaliser(0.28, order)) for order in (2, 3, 6, 6)]
    made = list(map(design, specs))
    assert np.allclose(np.abs(signal.sosfreqz(made[2].stages[1].sos)[1]), 1) and made[2].report.stable
    assert np.array_equal(made[2].sos, made[3].sos)
    spreads = list(map(delay_spread, made, specs))
    assert (
        spreads[0] > spreads[1] > spreads[2] == pytest.approx(made[2].report.delay_bands[0].spread, rel=1e-3)
    )


def test_without_an_order_it_takes_the_least_that_meets():
    made = design(chain(elliptic(5, 0.3), equaliser(0.25, deviation=0.05, delay=22)))
    assert np.abs(group_delay(made.sos, np.linspace(0, 0.25, 999)) - 22).max() <= 0.05
    free = design(chain(elliptic(5, 0.3), equaliser(0.25, deviation=0.05)))
    lower = design(chain(elliptic(5, 0.3), equaliser(0.25, free.stages[1].order - 1, deviation=0.05)))
    assert free.report.meets_spec and lower.report.meets_spec is False


def test_it_sees_through_nesting_and_changes_of_rate_but_not_past_itself():
    before = [elliptic(5, 0.2) | {"down": 2}, elliptic(2, 0.9) | {"bypass": True}]
    made = design(chain(*before, chain(windowed(0.9, 5), equaliser(0.3, 8)), elliptic(4, 0.5)))
    f = np.linspace(0, 0.15, 500)
    delay = group_delay(made.stages[0].sos, f) + 2 * group_delay(made.stages[2].stages[1].sos, 2 * f)
    assert np.ptp(delay) < 0.02 and made.report.delay_bands[0].spread == pytest.approx(
        np.ptp(delay) / 2, rel=0.01
    )


def test_it_is_fitted_again_at_a_signals_rate_and_opens_as_it_was_saved(tmp_path):
    made = design(chain(elliptic(5, 300), equaliser(250, 8, deviation=0.02), fs=2000))
    moved = made.applied(fs=4000)
    assert moved.report.meets_spec and np.ptp(group_delay(moved.design.sos, np.linspace(0, 0.125, 99))) < 0.08
    save_design(tmp_path / "d.json", made)
    opened = filterstudio.load(tmp_path / "d.json")
    assert np.array_equal(opened.sos, made.sos) and opened.report.meets_spec


@pytest.mark.parametrize(
    ("stage", "field", "words"),
    [
        (equaliser(0.2), "order", "missing"),
        (equaliser(0.2, 41), "order", "at most 40"),
        (equaliser(0.2, 4, delay=2), "delay_bands[0].delay", "only add"),
        (equaliser(0.2, 4, delay=500), "delay_bands[0].delay", "longer than order 4"),
        (equaliser(1.5, 4), "delay_bands[0].edges", "Nyquist"),
        (equaliser(0.2, 4, deviation=-1), "delay_bands[0].deviation", "greater than zero"),
        (equaliser(0.2, 4) | {"delay_bands": []}, "delay_bands", "missing"),
        (equaliser(0.2, 4) | {"delay_bands": [3]}, "delay_bands[0]", "must be like"),
    ],
)
def test_impossible_demands_are_refused_by_name(stage, field, words):
    with pytest.raises(SpecError, match=words) as caught:
        design(chain(elliptic(5, 0.3), stage))
    assert caught.value.field == f"stages[1].{field}"


def test_compare_has_rows_for_least_delay_and_for_flat_delay():
    rows = {row.method: row for row in filterstudio.compare(design(lowpass()))}
    minimum, equalised = rows["equiripple-minimum-phase"], rows["elliptic-equalised"]
    assert minimum.delay < rows["equiripple"].delay / 2 and minimum.order < rows["equiripple"].order
    assert equalised.delay_spread < rows["elliptic"].delay_spread / 4 and equalised.design.report.meets_spec
