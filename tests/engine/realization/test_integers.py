import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import freqz

from filterstudio import FilterStudioError, design, export, load, realize
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.realized import realized
from filterstudio.engine.filters.taps import Taps
from filterstudio.engine.realization.graph.adder_graph import adder_graph
from filterstudio.engine.realization.settings import RealizationSettings
from filterstudio.engine.realization.simulation import Simulator
from tests.c_programs import check_of, first_failure
from tests.chains import by_bands, chain, peak, taps
from tests.integers import ADDERS, KODEK, equiripple, weighted_error
from tests.support import lowpass

NOISE = np.random.default_rng(0).integers(-(2**15), 2**15, 300)


def text_of(folder, made, format, name="f", **settings):
    export(made, folder / name, format, **settings)
    return (folder / name).read_text()


@pytest.mark.parametrize(
    "name", ["A45", *(pytest.param(name, marks=pytest.mark.slow) for name in ("B35", "C125", "D45"))]
)
def test_the_search_reaches_the_published_errors(name):
    spec, bits, target = KODEK[name]
    made = realize(design(spec), quantise="optimise", coefficient_bits=bits, fraction_bits=bits - 1)
    words = made.stages[0][0] * 2 ** (bits - 1)
    assert weighted_error(spec, made) <= target
    assert np.array_equal(words, np.rint(words[::-1])) and np.abs(words).max() < 2 ** (bits - 1)


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ({"method": "equiripple", "taps": 24}, {"structure": "fir-folded", "coefficient_bits": 6}),
        ({"method": "equiripple", "taps": 31}, {"coefficient_bits": 7, "free_gain": True}),
        ({"method": "elliptic", "order": 4}, {"coefficient_bits": 7}),
        ({"method": "elliptic", "order": 3}, {"coefficient_bits": 6, "structure": "lattice-ladder"}),
        ({"method": "elliptic", "order": 4}, {"coefficient_bits": 7, "structure": "parallel"}),
    ],
)
def test_the_search_beats_rounding(method, settings):
    spec = equiripple(0, (0, 0.2, 1, 0.03), (0.33, 1, 0, 0.02), key="deviation")
    del spec["taps"]
    made = design(spec | method)

    def error(**search):
        found = realize(made, **settings, **search)
        grids = [np.linspace(*band["edges"], 4000) for band in spec["bands"]]
        passed, stopped = (np.abs(found.response(grid)) / found.gain for grid in grids)
        return max(np.abs(passed - 1).max() / 0.03, stopped.max() / 0.02)

    assert error(quantise="optimise") < error()


@pytest.mark.slow
def test_a_free_gain_saves_bits_and_is_reported(tmp_path):
    spec, bits, _ = ADDERS["Y1"]
    made = design(spec)
    found = realize(made, quantise="optimise", free_gain=True, coefficient_bits=bits)
    assert found.report.meets_spec and weighted_error(spec, found) <= 1 and 0.5 < found.gain < 1.01
    assert f"gain {found.gain:.6g}" in text_of(
        tmp_path, made, "c", quantise="optimise", free_gain=True, coefficient_bits=bits
    )
    assert found.simulate(NOISE / 2**17).snr_db > 40
    assert found.fewest_bits() <= bits < realize(made).fewest_bits()


@pytest.mark.parametrize(
    "spec",
    [ADDERS["Y1"][0], lowpass("equiripple", taps=61), lowpass("elliptic", order=8)],
    ids=["linear", "dB", "iir"],
)
def test_a_json_export_with_a_free_gain_opens_with_the_same_margins(tmp_path, spec):
    settings = {"quantise": "optimise", "free_gain": True, "coefficient_bits": 10}
    found = realize(spec, **settings)
    export(spec, tmp_path / "a.json", "json", **settings)
    opened = load(tmp_path / "a.json").report
    assert found.gain != 1 and opened.meets_spec == found.coefficient_report.meets_spec
    for band, built in zip(opened.bands, found.coefficient_report.bands, strict=True):
        assert band.margin == pytest.approx(found.gain * built.margin, abs=1e-9)


def test_a_search_is_repeatable_and_keeps_its_best_when_it_is_stopped():
    spec, bits = equiripple(21, (0, 0.4, 1, 1), (0.5, 1, 0, 10)), 7
    how = RealizationSettings().changed(quantise="optimise", coefficient_bits=bits)
    first, second = (realized(design(spec), how, Progress()) for _ in range(2))
    assert np.array_equal(first.stages[0][0], second.stages[0][0])
    progress, made = Progress(), design(spec)
    progress.should_settle = True
    hurried = realized(made, how, progress)
    assert weighted_error(spec, hurried) < weighted_error(spec, realize(made, coefficient_bits=bits))
    assert np.array_equal(realized(made, how, Progress()).stages[0][0], hurried.stages[0][0])


def test_a_filter_too_long_to_search_is_rounded_and_says_so():
    made = design(taps(np.random.default_rng(0).normal(0, 0.01, 600).tolist()))
    found = realize(made, quantise="optimise")
    assert np.array_equal(found.stages[0][0], realize(made, numbers="fixed").stages[0][0])
    assert any("these are rounded" in warning for warning in found.report.warnings)


def test_the_table_of_imported_coefficients():
    values = [0.11, 0.3, 0.52, -0.07]
    made = realize(design(taps(values)), coefficient_bits=6, fraction_bits=5)
    assert [(row.ideal, row.integer) for row in made.coefficient_table] == list(
        zip(values, [4, 10, 17, -2], strict=True)
    )
    assert made.coefficient_table[0].error == pytest.approx(4 / 32 - 0.11)
    ratio = freqz(np.array([4, 10, 17, -2]) / 32, worN=1 << 14)[1] / freqz(values, worN=1 << 14)[1]
    assert made.worst_change_db == pytest.approx(np.abs(20 * np.log10(np.abs(ratio))).max(), rel=1e-3)


@settings(max_examples=20)
@given(st.lists(st.integers(-(2**20), 2**20), max_size=12))
def test_an_adder_graph_makes_every_constant(constants):
    made = {1}
    for adder in adder_graph(constants):
        assert {adder.first, adder.second} <= made
        total = adder.sign * (adder.first << adder.shift) + adder.second_sign * adder.second
        assert total == adder.value << adder.excess
        made.add(adder.value)
    assert all(abs(constant) // (constant & -constant) in made for constant in constants if constant)


def test_the_published_set_takes_the_published_adders(tmp_path):
    half = [3, 6, 0, -16, -19, 12, 76, 128]
    words = half + half[::-1]
    made = realize(design(taps([word / 512 for word in words])), structure="multiplierless")
    assert (made.cost.multiplies, made.cost.adds) == (0, 15)
    exact = np.convolve(words, NOISE // 2)[: len(NOISE)]
    assert np.array_equal(made.apply(NOISE // 2), (exact + 256) >> 9)
    assert "19x" in text_of(tmp_path, made.design, "svg", structure="multiplierless")


@pytest.mark.slow
def test_the_search_for_adders_comes_near_the_published_count():
    spec, _, published = ADDERS["G1"]
    made = realize(design(spec), structure="multiplierless", quantise="optimise", free_gain=True)
    assert made.cost.adds <= 1.1 * published and weighted_error(spec, made) <= 1


def test_shifts_and_adders_give_the_bits_of_the_multipliers(tmp_path):
    cases = [
        (lowpass("equiripple"), {}),
        (lowpass("equiripple"), {"accumulator_bits": 20, "rounding": "even"}),
        (lowpass(), {"overflow": "wrap"}),
        (lowpass(), {"section_form": "transposed-2", "coefficient_bits": 30}),
        (lowpass(), {"section_form": "state-variable"}),
        (lowpass(), {"section_form": "lattice-ladder"}),
        (chain(peak(1000, -6), by_bands(3000, 9000, 24000, 40, down=2), fs=48000), {}),
    ]
    checks = {}
    for number, (spec, more) in enumerate(cases):
        how = {"structure": "multiplierless"} | more
        made = realize(design(spec), **how)
        wanted = made.apply(NOISE)
        assert made.cost.multiplies == 0
        assert np.array_equal(Simulator(made.circuit).run(NOISE, Progress())[0], wanted)
        header = text_of(tmp_path, made.design, "c", name=f"f{number}", **how)
        checks[f"f{number}"] = check_of(f"f{number}", header, NOISE.astype(np.int16), wanted.astype(np.int16))
    assert first_failure(tmp_path, checks) is None


def test_adders_need_integers():
    with pytest.raises(FilterStudioError, match="needs fixed point"):
        realize(design(lowpass()), structure="multiplierless", numbers="float32")


def test_the_report_draws_a_free_gain_as_it_is_judged(tmp_path, monkeypatch):
    made = design(equiripple(9, (0, 0.2, 1, 0.1), (0.6, 1, 0, 0.1), key="deviation"))
    settings = {"quantise": "optimise", "free_gain": True, "coefficient_bits": 5}
    found, drawn, response = realize(made, **settings), [], Taps.evaluate

    def recorded(filter, omega):
        drawn.append(filter.taps.sum())
        return response(filter, omega)

    monkeypatch.setattr(Taps, "evaluate", recorded)
    text_of(tmp_path, made, "html", **settings)
    assert found.gain < 0.85 and drawn == pytest.approx([1] * len(drawn), abs=0.1) and drawn
