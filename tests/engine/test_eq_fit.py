"""Fitted equalisers, judged from their coefficients."""

import json

import numpy as np
import pytest
from scipy import signal

import filterstudio
from filterstudio import cli
from filterstudio.engine.core.errors import Cancelled
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.design import run_design
from filterstudio.engine.methods.equaliser.search import Search
from tests.equalisers import CURVES, FS, bump, gain_db, rms, rows, step
from tests.support import write_json

HERTZ = np.geomspace(20, 20000, 200)
HEADPHONE = CURVES["Headphone"](HERTZ)


def fitting(levels, sections, hertz=HERTZ, **keys):
    spec = {"method": "eq-fit", "fs": FS, "points": rows(hertz, levels), "points_unit": "db"}
    return spec | {"sections": sections} | keys


def measured(levels, sections, hertz=HERTZ, **keys):
    spec = {"method": "eq-fit", "fs": FS, "measurement": rows(hertz, levels), "measurement_unit": "db"}
    return spec | {"sections": sections} | keys


def settings(design, key):
    return np.array([stage.spec.get(key) for stage in design.stages])


@pytest.fixture(scope="module")
def design():
    return filterstudio.design(fitting(HEADPHONE, 4))


def test_it_finds_the_sections_that_made_a_curve():
    known = [("low-shelf", 120, 5, 0.7), ("peaking-eq", 900, -4, 2), ("peaking-eq", 3000, 6, 4)]
    known.append(("high-shelf", 9000, -3, 0.6))
    stages = [dict(zip(("method", "frequency", "boost_db", "q"), row, strict=True)) for row in known]
    levels = gain_db(filterstudio.design({"method": "chain", "fs": FS, "stages": stages}).sos, HERTZ)
    made = filterstudio.design(fitting(levels, 4))
    assert [stage.spec.method for stage in made.stages] == [row[0] for row in known]
    assert settings(made, "frequency") == pytest.approx([row[1] for row in known], rel=0.01)
    assert np.abs(gain_db(made.sos, HERTZ) - levels).max() < 0.02


def test_ten_sections_come_closer_than_autoeqs():
    hertz = 20 * 1.02 ** np.arange(349)
    wanted = CURVES["Room modes"](hertz)
    made = filterstudio.design(fitting(wanted, 10, hertz, shelves="both", min_q=0.18248, max_q=6))
    assert [stage.spec.method for stage in made.stages] == ["low-shelf", *["peaking-eq"] * 8, "high-shelf"]
    # The better of autoeq 4.1.2's two figures in tests/benchmarks/equalisers.py.
    assert rms(gain_db(made.sos, hertz) - wanted) < 0.262


def test_it_reports_its_true_error_claims_no_optimum_and_repeats(design):
    error, facts = gain_db(design.sos, HERTZ) - HEADPHONE, dict(design.report.facts)
    assert float(facts["RMS error"].split()[0]) == pytest.approx(rms(error), rel=0.01)
    assert float(facts["Largest error"].split()[0]) == pytest.approx(np.abs(error).max(), rel=0.01)
    assert design.report.stable and design.report.optimality is None and not design.chains
    assert np.array_equal(filterstudio.design(design.spec).sos, design.sos)


def test_gains_are_linear_unless_said_and_a_point_without_weight_is_left_out():
    levels = bump(HERTZ, 1000, 0.7, 5)
    points = np.column_stack([HERTZ, 10 ** (levels / 20), np.ones(200)])
    points[40:50, 1:] = 9, 0
    made = filterstudio.design({"method": "eq-fit", "fs": FS, "sections": 2, "points": points[::-1].tolist()})
    assert np.abs(gain_db(made.sos, HERTZ) - levels).max() < 0.3


@pytest.mark.parametrize("level", ["matched", "given"])
def test_a_measurement_is_taken_to_its_target(level):
    hertz = np.linspace(0, 30000, 3001)  # as an analyser gives them: evenly, from DC and past Nyquist
    offset = 85 if level == "matched" else 0

    def response(hertz):
        return offset + bump(np.maximum(hertz, 1), 2000, 0.6, 6)

    target = {"target": rows(HERTZ[::8], step(HERTZ[::8], 150, 4)), "target_unit": "db"}
    made = filterstudio.design(measured(response(hertz), 3, hertz, target_level=level, **target))
    error = response(HERTZ) + gain_db(made.sos, HERTZ) - step(HERTZ, 150, 4)
    moved = float(dict(made.report.facts).get("Target moved by", "0").split()[0])
    assert np.abs(error - moved).max() < 0.25 and moved == pytest.approx(offset, abs=1)


def test_the_range_and_smoothing_keep_sections_off_what_does_not_matter():
    ripple = 3 * np.sin(2 * np.pi * 3 * np.log2(HERTZ))
    broad, roll_off = bump(HERTZ, 800, 1, 4), np.where(HERTZ < 60, 30.0, 0.0)
    made = filterstudio.design(fitting(broad + ripple + roll_off, 3, range=[100, 8000], smoothing=1 / 3))
    assert np.abs(gain_db(made.sos, HERTZ) - broad).max() < 0.5
    assert settings(made, "frequency").min() >= 100 and settings(made, "frequency").max() <= 8000


def test_the_limits_hold_for_each_section_and_for_the_whole():
    limits = {"max_boost_db": 2.5, "max_cut_db": 4, "min_q": 0.5, "max_q": 2, "max_total_boost_db": 2}
    made = filterstudio.design(fitting(HEADPHONE, 5, shelves="none", **limits))
    boosts, qs = settings(made, "boost_db"), settings(made, "q")
    assert boosts.min() >= -4 and boosts.max() <= 2.5 and qs.min() >= 0.5 and qs.max() <= 2
    assert {stage.spec.method for stage in made.stages} == {"peaking-eq"}
    assert 1.9 < gain_db(made.sos, np.geomspace(1, FS / 2, 20000)).max() <= 2 + 1e-4
    assert "total boost" in dict(made.report.facts)["Limits reached"]


@pytest.mark.parametrize(
    ("keys", "field", "words"),
    [
        ({"points": [[100, 1], [1000, 2]]}, "sections", "3 sections cannot be fitted to 2 points"),
        ({"range": [1000, 1050]}, "sections", "in the range"),
        ({"sections": 1, "shelves": "both"}, "sections", "take two"),
        ({"range": [21000, 22000]}, "range", "must overlap"),
        ({"range": [500]}, "range", "two frequencies"),
        ({"min_q": 3, "max_q": 2}, "min_q", "above `max_q`"),
        ({"max_boost_db": 0, "max_cut_db": 0}, "max_cut_db", "both 0"),
        ({"points_unit": None}, "points", "`points_unit` to db"),
        ({"points": [[100, 1], [100, 2]]}, "points", "two different frequencies"),
        ({"points": None}, "points", "is missing"),
        ({"fs": None}, "points", "below Nyquist"),
        ({"measurement": [[20, 1], [200, 2]]}, "points", "keep one"),
        ({"points": None, "target": [[20, 1], [200, 2]]}, "measurement", "is missing"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(keys, field, words):
    with pytest.raises(filterstudio.SpecError, match=words) as refusal:
        filterstudio.design(fitting(HEADPHONE, 3) | keys)
    assert refusal.value.field == field


def test_it_shows_progress_and_can_be_cancelled():
    fractions = []

    def listen(fraction, _):
        fractions.append(fraction)
        if len(fractions) == 3:
            progress.cancel()

    progress = Progress(listen)
    with pytest.raises(Cancelled):
        run_design(filterstudio.Spec.from_dict(fitting(HEADPHONE, 10)), progress)
    assert len(fractions) == 3 and fractions == sorted(set(fractions))


def test_it_runs_and_is_fitted_again_at_a_signals_rate(design):
    x = np.random.default_rng(0).normal(size=500)
    assert np.allclose(design.apply(x), signal.sosfilt(design.sos, x))
    assert filterstudio.realize(design).cost.multiplies == design.report.multiplies
    impulse, below = design.apply(signal.unit_impulse(8192), fs=16000), HERTZ < 4000
    gain = 20 * np.log10(np.abs(signal.freqz(impulse, worN=HERTZ[below], fs=16000)[1]))
    assert rms(gain - HEADPHONE[below]) < 0.5


@pytest.mark.parametrize(
    ("name", "suffix"), [("equalizer-apo", "txt"), ("camilladsp", "yml"), ("minidsp", "txt")]
)
def test_it_exports_to_equalisers(design, name, suffix, tmp_path):
    filterstudio.export(design, path := tmp_path / f"eq.{suffix}", name)
    assert np.allclose(gain_db(filterstudio.load(path).sos, HERTZ), gain_db(design.sos, HERTZ), atol=1e-6)


def test_the_command_line_reads_files_and_what_it_saves_opens_without_a_search(tmp_path, capsys, monkeypatch):
    np.savetxt(tmp_path / "left.frd", rows(HERTZ, 90 - HEADPHONE))
    (tmp_path / "house.csv").write_text("Hz,dB\n20,4\n200,0\n20000,0\n")
    spec = {"method": "eq-fit", "fs": FS, "sections": 2, "measurement": "left.frd", "target": "house.csv"}
    write_json(tmp_path / "spec.json", spec)
    saved = tmp_path / "eq.json"
    assert cli.main(["design", str(tmp_path / "spec.json"), "-o", str(saved)]) == 0
    printed = capsys.readouterr().out
    assert "2 stages" in printed and "RMS error" in printed and "Rank" not in printed

    monkeypatch.delattr(Search, "best")
    opened, kept = filterstudio.load(saved), json.loads(saved.read_text())
    assert opened.spec.get("measurement_unit") == opened.spec.get("target_unit") == "db"
    assert list(settings(opened, "frequency")) == [stage["frequency"] for stage in kept["tree"]["stages"]]
