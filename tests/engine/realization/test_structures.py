import json
import pickle
import zlib
from fractions import Fraction
from math import floor, trunc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from filterstudio import FilterStudioError, design, realize
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.realization.choices import CHOICES
from filterstudio.engine.realization.equations import equations
from filterstudio.engine.realization.graph.cost import cost_of
from filterstudio.engine.realization.graph.graph import Downsample, Series, Upsample
from filterstudio.engine.realization.graph.section import Branch, Line, Node, Section
from filterstudio.engine.realization.simulation import Simulator
from filterstudio.engine.realization.structures.direct import tapped_line
from tests.support import FIXTURES, lowpass

NOISE = np.random.default_rng(0).uniform(-0.2, 0.2, 600)
FORMS = ("direct-1", "direct-2", "transposed-2")


def entered(**keys):
    return design({"method": "coefficients"} | keys)


@pytest.mark.parametrize("scaling", ["none", "peak", "l2"])
@pytest.mark.parametrize(
    "structure",
    [
        *({"structure": form} for form in CHOICES["section_form"]),
        *(
            {"structure": s, "section_form": f}
            for s in ("cascade", "parallel")
            for f in CHOICES["section_form"]
        ),
    ],
)
def test_every_iir_structure_computes_the_filter(structure, scaling):
    made = design(lowpass())
    for numbers, error in (("float64", 1e-10), ("float32", 2e-4), ("q31", 2e-4)):
        built = realize(made, **structure, scaling=scaling, numbers=numbers)
        np.testing.assert_allclose(
            built.apply(NOISE / 100), signal.sosfilt(made.sos, NOISE / 100), atol=error / 100
        )
        np.testing.assert_allclose(built.response([0.1, 0.25]), made.response([0.1, 0.25]), atol=error)


@pytest.mark.parametrize(
    ("taps", "multiplies"),
    [([2, 3, 5, 3, 2], 3), ([2, 3, 3, 2], 2), ([2, 3, 0, -3, -2], 2), ([2, 3, -3, -2], 2), ([0, 2, 3, 2], 2)],
)
def test_the_fir_structures_agree_for_all_four_types(taps, multiplies):
    made = entered(b=np.array(taps) / 17)
    built = [
        realize(made, structure=f"fir-{form}", numbers="q15") for form in ("direct", "transposed", "folded")
    ]
    words = (NOISE * 2**15).astype(int)
    assert all(np.array_equal(own.apply(words), built[0].apply(words)) for own in built)
    np.testing.assert_allclose(built[2].apply(words), signal.lfilter(made.taps, 1, words), atol=1)
    assert built[2].cost.multiplies == multiplies


@pytest.mark.parametrize(
    "keys",
    [
        {"b": [1, 2, 3, 4, 5, 6], "a": [1, -0.5, 0.3]},
        {"sos": [[1, 0.3, 0, 1, -0.9, 0.5]] * 3},
        {"sos": [[0, 1, 0, 1, -1, 0.25], [1, 2, 1, 1, -0.5, 0]]},
        {"b": [1, 0.5j], "a": [1, -0.5j, 0.2]},
    ],
)
def test_the_parallel_form_has_an_fir_part_and_takes_repeated_poles(keys):
    made = entered(**keys)
    built = realize(made, structure="parallel")
    np.testing.assert_allclose(built.apply(NOISE), made.apply(NOISE), atol=1e-9)
    np.testing.assert_allclose(built.filter.evaluate(np.array([0.4]))[1], made.group_delay(0.4 / np.pi))


@pytest.mark.parametrize(
    ("scaling", "norm"), [("peak", lambda h: np.abs(np.fft.rfft(h)).max()), ("l2", np.linalg.norm)]
)
def test_scaling_gives_each_inner_output_unit_norm(scaling, norm):
    h = np.eye(1, 1 << 14)[0]
    for b, a in realize(design(lowpass()), scaling=scaling).stages[:-1]:
        h = signal.lfilter(b, a, h)
        assert norm(h) == pytest.approx(1, rel=5e-3)


@settings(max_examples=40)
@given(
    st.sampled_from(["nearest", "even", "floor", "zero"]),
    st.sampled_from(["saturate", "wrap"]),
    st.integers(5, 30),
    st.integers(4, 30),
)
def test_fixed_point_equals_exact_fractions_rounded_once(rounding, overflow, coefficient_bits, data_bits):
    if data_bits + coefficient_bits > 58:
        data_bits -= 4
    made = entered(b=[0.3, 0.4, 0.2], a=[1, -1.1, 0.6])
    built = realize(
        made, coefficient_bits=coefficient_bits, data_bits=data_bits, rounding=rounding, overflow=overflow
    )
    (b, a), limit = built.stages[0], 2 ** (data_bits - 1)
    x, y = [0, 0, *(NOISE[:80] * 5 * limit).astype(int).tolist()], [0, 0]
    round_ = {"nearest": lambda v: floor(v + Fraction(1, 2)), "even": round, "floor": floor, "zero": trunc}[
        rounding
    ]
    for n in range(2, len(x)):
        total = sum(Fraction(c) * x[n - k] for k, c in enumerate(b)) - sum(
            Fraction(c) * y[n - k] for k, c in enumerate(a) if k
        )
        if overflow == "wrap":
            y.append((round_((total + limit) % (2 * limit) - limit) + limit) % (2 * limit) - limit)
        else:
            y.append(max(min(round_(total), limit - 1), -limit))
    assert built.apply(x[2:]).tolist() == y[2:]


def test_a_direct_form_fails_where_the_cascade_holds():
    made = design(lowpass(edges=(0.1, 0.13), match="neither"))
    assert made.order == design(lowpass(edges=(0.1, 0.13))).order
    assert all(band.margin > 0.02 * band.asked_deviation for band in made.report.bands)
    assert realize(made, numbers="q15").report.meets_spec
    assert not realize(made, numbers="q15", structure="direct-1").report.stable


@pytest.mark.parametrize("spec", [lowpass(match="neither"), lowpass("equiripple", taps=49)])
def test_no_fewer_bits_than_the_fewest_meet_the_spec(spec):
    made = design(spec)
    bits = realize(made).fewest_bits()
    verdicts = [realize(made, coefficient_bits=n).report.meets_spec for n in range(4, bits + 1)]
    assert verdicts == [False] * (bits - 4) + [True]


def test_the_simulation_finds_noise_overflows_and_limit_cycles():
    rounding_noise = 2.0**-30 / 12
    run = realize(entered(b=[0.31, 0.43]), numbers="q15").simulate(NOISE)
    assert run.snr_db == pytest.approx(10 * np.log10(np.mean(run.ideal**2) / rounding_noise), abs=1.5)
    assert (run.overflows, run.limit_cycle) == (0, None)
    assert realize(entered(b=[2]), numbers="q15").simulate([0.1, 0.6, -0.7]).overflows == 2
    # The dead band of y = -0.9 y is 0.5 / (1 - 0.9) steps wide.
    ringer = entered(b=[1], a=[1, 0.91])
    cycle = realize(ringer, numbers="q15").simulate(NOISE).limit_cycle
    assert (cycle.amplitude, cycle.period) == (5, 2)
    assert realize(ringer, numbers="q15", rounding="zero").simulate(NOISE).limit_cycle is None


def test_a_ruined_filter_without_tolerances_is_still_reported():
    made = entered(sos=signal.butter(32, 0.01, output="sos"))
    assert "moves the response" in realize(made, structure="parallel", numbers="q31").report.warnings[0]
    assert not realize(made, numbers="float32").report.warnings


def test_costs_and_equations_leave_out_what_is_trivial():
    made = entered(b=[1, 0, -0.5], a=[1, -1, 0.25])
    assert [tuple(vars(realize(made, structure=form).cost).values()) for form in FORMS] == [
        (2, 3, 4),
        (2, 3, 2),
        (2, 3, 2),
    ]
    assert equations(realize(made).graph).splitlines() == [
        "H(z) = (1 − 0.5 z⁻²) / (1 − z⁻¹ + 0.25 z⁻²)",
        "y[n] = x[n] − 0.5 x[n−2] + y[n−1] − 0.25 y[n−2]",
    ]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"fraction_bits": 15}, "does not fit 16 bits"),
        ({"accumulator_bits": 16}, "cannot hold"),
        ({"structure": "fir-folded"}, "has feedback"),
        ({"data_bits": 33}, "between 2 and 32"),
        ({"number": "q15"}, "numbers"),
    ],
)
def test_what_cannot_be_built_is_refused(keys, words):
    with pytest.raises(FilterStudioError, match=words):
        realize(design(lowpass()), **keys)


def test_the_cost_follows_the_rate():
    line = tapped_line(np.arange(2.0, 10), Line.DIRECT)
    cost = cost_of(Series((Downsample(4), line, Upsample(2), line)))
    # Eight taps at a quarter of the rate, then two phases of four taps each at a half.
    assert vars(cost) == {"multiplies": 8 / 4 + 4 / 2, "adds": 7 / 4 + 3 / 2, "delays": 7 + 3}


def test_a_loop_without_a_delay_is_refused():
    with pytest.raises(ValueError, match="needs y before"):
        Section((Node("y", (Branch("x"), Branch("y", shift=-1))),), {})


def butterworth(order, cutoff, response="lowpass"):
    return design({"method": "butterworth", "response": response, "order": order, "cutoff": cutoff})


def test_the_lattice_has_the_reflection_coefficients_of_the_textbook():
    # Proakis and Manolakis work this example through.
    made = entered(b=[1, 2, 2, 1], a=[1, 13 / 24, 5 / 8, 1 / 3])
    (tables,) = realize(made, structure="lattice-ladder").coefficients
    np.testing.assert_allclose(tables["k"], [1 / 4, 1 / 2, 1 / 3])
    np.testing.assert_allclose(tables["v"], [-69 / 256, 53 / 64, 35 / 24, 1])


@pytest.mark.parametrize(
    "made", [butterworth(24, 0.01), design(lowpass(edges=(0.004, 0.0045), attenuation_db=100))]
)
def test_a_lattice_holds_a_narrow_band_that_no_polynomial_can(made):
    built, x = realize(made, structure="lattice-ladder"), np.tile(NOISE, 20)
    assert not realize(made, structure="direct-1").report.stable
    np.testing.assert_allclose(built.apply(x), signal.sosfilt(made.sos, x), atol=1e-10)
    f = np.geomspace(1e-4, 1, 200)
    np.testing.assert_allclose(built.response(f), made.response(f), atol=1e-8)


def test_a_state_variable_section_keeps_poles_near_dc_that_a_direct_form_loses():
    made, f = butterworth(2, 20 / 24000), np.linspace(0, 0.004, 50)
    errors = [
        np.abs(
            realize(made, coefficient_bits=16, data_bits=32, section_form=form).response(f) - made.response(f)
        ).max()
        for form in ("state-variable", "direct-1")
    ]
    assert errors[0] < 1e-4 and errors[1] > 0.1


@settings(max_examples=25)
@given(
    st.sampled_from(["lattice-ladder", "state-variable"]),
    st.sampled_from(["lowpass", "highpass"]),
    st.integers(1, 7),
    st.floats(0.05, 0.9),
    st.integers(10, 16),
)
def test_the_response_shown_is_the_one_that_runs_and_no_loud_tone_overflows(
    structure, response, order, cutoff, bits
):
    built = realize(
        butterworth(order, cutoff, response), structure=structure, coefficient_bits=bits, data_bits=32
    )
    output = built.apply(0.25 * np.eye(1, 2048)[0])
    np.testing.assert_allclose(4 * np.fft.rfft(output), built.response(np.linspace(0, 1, 1025)), atol=1e-3)
    n = np.arange(3000)
    assert built.simulate(0.8 * np.minimum(n / 1500, 1) * np.cos(np.pi * cutoff * n)).overflows == 0


@pytest.mark.parametrize(
    ("keys", "structure", "words"),
    [
        ({"b": [1, 2, 3]}, "lattice-ladder", "real IIR filters"),
        ({"b": [1, 2, 3]}, "state-variable", "sections with poles"),
        ({"b": [1], "a": [1, -0.5j]}, "lattice-ladder", "real IIR filters"),
        ({"sos": [[1, 0, 0, 1, -0.5, 0.1]] * 33}, "lattice-ladder", "up to order 64"),
        ({"b": [1], "a": [1, -1]}, "lattice-ladder", "stable"),
        ({"b": [1], "a": [1, -2.5, 1]}, "state-variable", "stable"),
    ],
)
def test_a_form_refuses_what_it_cannot_hold(keys, structure, words):
    with pytest.raises(FilterStudioError, match=words):
        realize(entered(**keys), structure=structure)


def test_a_realization_can_be_pickled_after_it_has_run():
    built = realize(design(lowpass()), structure="lattice-ladder", numbers="q15")
    output = built.apply(NOISE)
    assert np.array_equal(pickle.loads(pickle.dumps(built)).apply(NOISE), output)


def test_released_settings_give_the_released_bits():
    released = json.loads((FIXTURES / "released-bits.json").read_text())
    designs, x = [design(spec) for spec in released["specs"]], np.array(released["x"]) / 2**15
    for index, keys, checksum, overflows in released["cases"]:
        built = realize(designs[index], **keys)
        assert zlib.crc32((built.apply(x) + 0.0).astype("<f8").tobytes()) == checksum, (index, keys)
        simulator = Simulator(built.graph)
        assert simulator.run(simulator.words(x), Progress())[1] == overflows
