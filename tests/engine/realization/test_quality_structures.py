"""Wide states, error feedback, the coupled form, two all-passes and the safe scaling."""

import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import signal

from filterstudio import SpecError, design, export, load, realize
from filterstudio.engine.realization.drawing.flow_graph import flow_graph
from tests.c_programs import first_failure
from tests.engine.realization.test_back_ends import c_check
from tests.random_graphs import case_of
from tests.support import need

NOISE = np.random.default_rng(0).uniform(-0.3, 0.3, 6000)


def iir(order, cutoff, response="lowpass", method="butterworth", **rest):
    return {"method": method, "response": response, "order": order, "cutoff": cutoff} | rest


ELLIPTIC = iir(5, 0.2, method="elliptic", ripple_db=0.5, attenuation_db=50)
CIC = {"method": "cic", "factor": 4, "sections": 3, "down": 4}
CHAIN = {"method": "chain", "stages": [iir(2, 0.02, "highpass"), CIC, iir(3, 0.3)]}
SUM = {"method": "sum", "stages": [iir(2, 0.5, "highpass"), iir(3, 0.1)]}
CASES = {
    "fed": (ELLIPTIC, {"structure": "error-feedback", "overflow": "wrap"}),
    "coupled": (ELLIPTIC, {"structure": "coupled", "state_bits": 32, "coefficient_bits": 32}),
    "sum": (ELLIPTIC, {"structure": "all-pass-sum", "state_bits": 20, "rounding": "zero"}),
    "parallel": (ELLIPTIC, {"structure": "parallel", "section_form": "transposed-2", "scaling": "safe"}),
    "narrow": (ELLIPTIC, {"state_bits": 12, "section_order": "reversed"}),
    "chain": (CHAIN, {"state_bits": 22, "scaling": "safe"}),
    "sides": (SUM, {"state_bits": 22, "section_form": "error-feedback"}),
}


def built_case(name):
    spec, keys = CASES[name]
    built = realize(design(spec), numbers="q15", **keys)
    return built, case_of(built.graph, np.r_[NOISE[:30] * 3, np.ones(30)])


def test_the_simulation_and_the_c_give_the_interpreters_bits(tmp_path):
    checks = {}
    for name in CASES:
        built, case = built_case(name)
        np.testing.assert_array_equal(built.apply(case.given), case.wanted, name)
        assert ElementTree.fromstring(flow_graph(built.graph)) is not None
        checks[name] = c_check(name, case)
    assert first_failure(tmp_path, checks, None, ["-O0"]) is None


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_the_verilog_gives_the_same_bits(tmp_path, name):
    need("iverilog")
    spec, keys = CASES[name]
    export(design(spec), tmp_path / "f.v", "verilog-testbench", numbers="q15", **keys)
    subprocess.run(["iverilog", "-g2001", "-o", "f", "f.v"], cwd=tmp_path, check=True)
    assert subprocess.check_output(["vvp", "f"], cwd=tmp_path, text=True).startswith("PASS")


@pytest.mark.parametrize(
    "spec",
    [
        ELLIPTIC,
        iir(1, 0.3),
        iir(3, 0.5),
        iir(7, 0.002, "highpass"),
        iir(6, [0.2, 0.3], "bandpass"),
        iir(10, [0.2, 0.3], "bandstop", "chebyshev1", ripple_db=1),
    ],
)
def test_two_all_passes_are_the_filter_with_a_multiply_for_each_pole(spec):
    made = design(spec)
    built = realize(made, structure="all-pass-sum")
    np.testing.assert_allclose(built.apply(NOISE), signal.sosfilt(made.sos, NOISE), atol=1e-8)
    assert built.cost.multiplies <= made.order


def test_two_all_passes_never_gain_however_they_are_rounded():
    built = realize(design(ELLIPTIC), structure="all-pass-sum", coefficient_bits=7, data_bits=32)
    assert np.abs(np.fft.rfft(built.apply(np.eye(1, 1024)[0] / 2))).max() * 2 < 1 + 1e-5


@pytest.mark.parametrize("spec", [iir(4, 0.2), {"method": "moving-average", "taps": 5}])
def test_other_filters_are_no_sum_of_all_passes(spec):
    with pytest.raises(SpecError, match="odd order"):
        realize(design(spec), structure="all-pass-sum")


def noise_db(built):
    x = np.rint(NOISE * 2**15) / 2**15
    exact = signal.sosfilt(built.filter.sos.copy(), x)
    return 10 * np.log10(2 * np.mean((built.apply(x) - exact) ** 2))


def test_error_feedback_and_wide_states_leave_only_the_last_rounding():
    made, floor_db = design(iir(2, 0.02)), 10 * np.log10(2 * 2.0**-30 / 12)
    assert noise_db(realize(made, numbers="q15")) > floor_db + 25
    assert noise_db(realize(made, numbers="q15", structure="error-feedback")) < floor_db + 1
    assert noise_db(realize(made, state_bits=26)) < floor_db + 1


@pytest.mark.parametrize("structure", ["cascade", "parallel", "coupled", "all-pass-sum", "error-feedback"])
def test_the_worst_input_overflows_nothing_but_the_safe_scalings_output(structure):
    made = design(ELLIPTIC)
    impulse = signal.sosfilt(made.sos, np.eye(1, 400)[0])
    x = np.r_[np.sign(impulse[::-1]), np.zeros(100)] * 0.999
    wanted = signal.sosfilt(made.sos, x)
    safe = realize(made, structure=structure, state_bits=20, scaling="safe")
    np.testing.assert_allclose(safe.apply(x), np.clip(wanted, -1, 1), atol=3e-3)
    assert (
        safe.worst_case().inside <= 1 < realize(made, structure=structure, state_bits=20).worst_case().inside
    )
    assert safe.worst_case().output == pytest.approx(np.abs(impulse).sum(), rel=5e-3)


def test_a_safe_chain_keeps_what_passes_full_scale_between_its_stages():
    made, x = design(CHAIN), np.repeat([-0.999, 0.999], 400)
    safe = realize(made, state_bits=22, scaling="safe")
    np.testing.assert_allclose(safe.apply(x), np.clip(made.apply(x), -1, 1), atol=5e-3)
    assert safe.worst_case().inside <= 1


def test_rounding_errors_that_outgrow_any_point_are_refused():
    with pytest.raises(SpecError, match="wider states"):
        realize(design(iir(2, 0.0002)), coefficient_bits=32, scaling="safe")


def test_a_wide_parallel_form_is_still_tabled_as_a_sum(tmp_path):
    made = design(ELLIPTIC)
    export(made, tmp_path / "f.json", structure="parallel", state_bits=24, coefficient_bits=24)
    np.testing.assert_allclose(
        load(tmp_path / "f.json").response([0.1, 0.5]), made.response([0.1, 0.5]), atol=1e-4
    )
    built = realize(made, structure="parallel", state_bits=24, coefficient_bits=24)
    summed = sum(signal.lfilter(b, a, NOISE) for b, a in built.stages)
    np.testing.assert_allclose(summed, signal.sosfilt(made.sos, NOISE), atol=1e-4)
