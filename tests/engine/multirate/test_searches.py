"""The searches for cheap chains, judged from their stages' coefficients."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

import filterstudio
from filterstudio import SpecError, design, operate
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.design import run_design
from filterstudio.formats.project.designs import save_design
from tests.chains import chain, peak
from tests.multirate import RECORDS, counted_multiplies, resampler, sparse, whole_gain, worst_share
from tests.support import FIXTURES, lowpass, write_json

SMALL = resampler(48000, 8000, 3000, 4000, 0.01, 1e-3)


@pytest.mark.parametrize("name", RECORDS)
def test_the_quick_records(name):
    spec, *_, most = RECORDS[name]
    made = design(spec)
    assert made.report.meets_spec and worst_share(made, spec, 4000) <= 1
    assert made.report.multiplies <= most
    assert made.report.multiplies == pytest.approx(made.chains[0].multiplies)
    if spec["method"] != "masking-fir" and "phase" not in spec:
        assert made.report.multiplies == pytest.approx(counted_multiplies(made))


def test_fitting_the_stages_together_reaches_a_record_and_is_repeatable():
    spec, _, target, _ = RECORDS["192 to 48 kHz"]
    first, second = (design(spec | {"effort": "best"}) for _ in range(2))
    assert counted_multiplies(first) <= target and worst_share(first, spec) <= 1
    assert first.unpacked.spec == second.unpacked.spec


@pytest.mark.slow
@settings(max_examples=12)
@given(
    st.sampled_from([(6, 1), (1, 6), (12, 1), (3, 2), (2, 3), (5, 4), (10, 3), (7, 1), (1, 1)]),
    st.sampled_from([0.3, 0.6, 0.8]),
    st.sampled_from([0.95, 1.0, 1.15]),
    st.sampled_from(["linear", "minimum", "any"]),
)
def test_any_small_ratio_meets_its_spec(ratio, pass_to, stop_from, phase):
    lower, higher = sorted(500 * side for side in ratio)
    stop = stop_from * lower if stop_from * lower < higher else 0.95 * lower
    spec = resampler(1000 * ratio[0], 1000 * ratio[1], pass_to * lower, stop, 0.01, phase=phase)
    made = design(spec)
    assert made.report.meets_spec and worst_share(made, spec, 2000) <= 1
    assert made.fs_out == spec["fs_out"]


def test_minimum_phase_has_less_delay():
    linear, minimum = (design(SMALL | {"phase": phase}) for phase in ("linear", "minimum"))
    assert minimum.group_delay(1000) < 0.5 * linear.group_delay(1000)
    assert linear.group_delay(1000) == pytest.approx(linear.chains[0].delay)


def test_a_cic_stage_is_used_only_when_asked():
    spec = resampler(64000, 1000, 300, 500, 0.01)
    plain, with_cic = design(spec), design(spec | {"cic": True})
    assert with_cic.stages[0].spec.method == "cic" and plain.stages[0].spec.method != "cic"
    assert with_cic.report.multiplies < plain.report.multiplies / 2 and worst_share(with_cic, spec) <= 1


def test_exact_dc_keeps_an_offset():
    made = design(SMALL | {"exact_dc": True})
    assert abs(whole_gain(made, np.zeros(1))[0] - 1) < 1e-12 and worst_share(made, SMALL) <= 1


@pytest.mark.parametrize("method", ["interpolated-fir", "masking-fir"])
@pytest.mark.parametrize("edges", [(0.08, 0.1), (0.88, 0.9)])
@pytest.mark.parametrize("high_pass", [False, True])
def test_sparse_filters_beat_one_filter(method, edges, high_pass):
    spec = sparse(method, *edges, 0.01, 0.003, high_pass=high_pass)
    made = design(spec)
    assert worst_share(made, spec, 4000) <= 1 and made.report.linear_phase_type
    assert made.report.multiplies < 0.65 * design(spec | {"method": "equiripple"}).report.multiplies
    x = np.random.default_rng(0).normal(size=900)
    assert np.allclose(made.apply(x), signal.lfilter(made.taps, 1, x))


def test_compare_lists_the_sparse_methods_where_they_apply():
    rows = {row.method: row for row in filterstudio.compare(design(lowpass(edges=(0.1, 0.13))))}
    assert "resample" not in rows
    for name in ("interpolated-fir", "masking-fir"):
        assert rows[name].multiplies < rows["equiripple"].multiplies and rows[name].memory


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        (resampler(48000, 8000, 4100, 4500), "bands[0].edges", "say at 3600 Hz"),
        (resampler(48000, 8000, 3000, 5500), "bands[1].edges", "start it at 5000 Hz or below"),
        (resampler(8000, 48000, 3000, 5500), "bands[1].edges", "start it at 5000 Hz or below"),
        ({"fs_out": None}, "fs_out", "missing"),
        ({"fs_out": -5}, "fs_out", "within 65,536 times"),
        ({"fs": None}, "fs", "missing"),
        (resampler(48000, 8000, 3000, 4000, leakage=1e-12), "bands[1].deviation", "180 dB"),
        (resampler(48000, 8000, 3999.99, 4000), "bands", "1,600,000"),
        ({"bands": [{"edges": [0, 3000], "gain": 1}, SMALL["bands"][1]]}, "bands[0].deviation", "missing"),
    ],
)
def test_bad_specs_are_refused_with_what_would_work(change, field, words):
    with pytest.raises(SpecError, match=words) as caught:
        design(SMALL | change)
    assert caught.value.field == field


def test_equal_rates_are_just_a_filter():
    made = design(resampler(48000, 48000, 9000, 12000))
    assert made.report.alias_db is None and len(made.apply(np.ones(50))) == 50 and made.taps is not None


def test_a_stopband_may_end_at_half_a_rate_that_is_no_round_multiple():
    assert design(resampler(44056, 88200, 5000, 22028, 0.1, 0.01)).report.meets_spec


def test_a_search_that_is_stopped_keeps_its_best_so_far():
    offers = []

    def take(make):
        offers.append(make(Progress()))
        progress.should_settle = True

    progress = Progress(taker=take)
    made = run_design(filterstudio.Spec.from_dict(SMALL | {"effort": "best"}), progress)
    assert offers[0].report.multiplies == design(SMALL).report.multiplies >= made.report.multiplies
    assert made.report.meets_spec and "stopped early" in made.report.warnings[0]


def test_every_runner_up_can_be_adopted_and_edited():
    made = design(SMALL)
    costs = [found.multiplies for found in made.chains]
    assert len(costs) > 2 and costs == sorted(costs)
    for rank, cost in enumerate(costs, 1):
        adopted = operate(made, "stages", rank=rank)
        assert adopted.spec.method == "chain" and adopted.report.meets_spec
        assert counted_multiplies(adopted) == pytest.approx(cost)
    with pytest.raises(SpecError, match="must not pass"):
        operate(made, "stages", rank=len(costs) + 1)


def test_in_a_chain_it_starts_from_the_rate_that_reaches_it():
    inner = {key: value for key, value in SMALL.items() if key != "fs"}
    made = design(chain(peak(1000, 3), inner, peak(1000, -3), fs=48000))
    assert made.fs_out == 8000 and made.stages[2].spec.fs == 8000
    x = np.random.default_rng(1).normal(size=600)
    assert np.allclose(made.apply(x), operate(made, "stages").apply(x))


def test_at_another_input_rate_it_still_ends_at_its_own():
    applied = design(SMALL).applied(fs=32000)
    assert applied.rate_change == (1, 4) and applied.report.meets_spec and applied.report.alias_db > 60


def test_a_saved_search_opens_as_it_was_and_is_measured_afresh(tmp_path):
    made = design(SMALL)
    save_design(tmp_path / "d.json", made)
    opened, data = filterstudio.load(tmp_path / "d.json"), json.loads((tmp_path / "d.json").read_text())
    assert opened.unpacked.spec == made.unpacked.spec and opened.report == made.report
    assert [found.words for found in opened.chains] == [found.words for found in made.chains]
    data["chains"][0]["tree"]["stages"][0]["b"][0] += 0.1
    assert filterstudio.load(write_json(tmp_path / "d.json", data)).report.meets_spec is False
    data["chains"][0]["tree"]["stages"].pop()
    with pytest.raises(filterstudio.FilterStudioError, match="ends at the spec's rate"):
        filterstudio.load(write_json(tmp_path / "d.json", data))


def test_the_kept_file_of_a_resampler_opens():
    path = FIXTURES / "resampler-v2.json"
    saved = json.loads(path.read_text())["chains"][0]["tree"]["stages"]
    assert [stage.taps.tolist() for stage in filterstudio.load(path).stages] == [
        stage["b"] for stage in saved
    ]
