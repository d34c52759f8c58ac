"""The search for an SNR, the list of structures and the noise's spectrum."""

import re

import numpy as np
import pytest
from scipy import signal

from filterstudio import SpecError, compare_structures, design, export, realize
from filterstudio.cli.exporting import realize as realize_command
from filterstudio.engine.core.errors import Cancelled
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.realized import realized
from filterstudio.engine.realization.settings import RealizationSettings
from tests.support import lowpass, write_json

slow = pytest.mark.slow


def butterworth(order, cutoff, response="lowpass"):
    return {"method": "butterworth", "response": response, "order": order, "cutoff": cutoff, "fs": 48000}


def snr_db(built, hertz, ideal):
    words = np.rint(16384 * np.sin(2 * np.pi * hertz / 48000 * np.arange(96000))).astype(int)
    wanted = ideal(words.astype(float))
    return 10 * np.log10(np.sum(wanted**2) / np.sum((built.apply(words) - wanted) ** 2))


@pytest.mark.parametrize(
    ("spec", "tones"),
    [
        (butterworth(2, 20), (2.3, 10, 19)),
        *(pytest.param(butterworth(order, 20), (2.3, 10, 19), marks=slow) for order in (3, 5, 8)),
        pytest.param(butterworth(4, 20, "highpass"), (21, 1000, 23000), marks=slow),
        pytest.param(butterworth(4, [95, 105], "bandpass"), (96, 100, 104), marks=slow),
    ],
)
def test_a_narrow_filter_reaches_80_db_with_16_bit_samples(spec, tones):
    made = design(spec)
    built = realize(made, snr_db=80)
    assert built.how.data_bits == 16 and built.quality.snr_db >= 80
    assert min(snr_db(built, hertz, lambda x: signal.sosfilt(made.sos, x)) for hertz in tones) >= 80


def test_taps_get_the_fewest_bits_that_meet_the_spec_and_the_snr():
    made = design(lowpass("equiripple", taps=55, fs=48000))
    loose, tight = (realize(made, snr_db=snr) for snr in (30, 85))
    assert loose.how.coefficient_bits == realize(made).fewest_bits() < tight.how.coefficient_bits
    assert tight.report.meets_spec and snr_db(tight, 1234, lambda x: signal.lfilter(made.taps, 1, x)) >= 85


@slow
def test_a_chain_that_changes_the_rate():
    taps = {"method": "window", "response": "lowpass", "cutoff": 5000, "taps": 31, "down": 2}
    first = {"method": "butterworth", "response": "highpass", "cutoff": 30, "order": 2}
    made = design({"method": "chain", "fs": 48000, "stages": [first, taps]})

    def ideal(x):
        return signal.lfilter(made.stages[1].taps, 1, signal.sosfilt(made.stages[0].sos, x))[::2]

    assert snr_db(realize(made, snr_db=85), 997, ideal) >= 85


def test_too_high_an_snr_is_refused_with_one_that_can_be_had():
    made = design(lowpass("equiripple", taps=55))
    with pytest.raises(SpecError, match="16-bit samples give at most") as error:
        realize(made, snr_db=100)
    figure = float(re.search(r"at most ([\d.]+)", str(error.value))[1])
    assert 91 < figure < 92.1 and realize(made, snr_db=figure).quality.snr_db >= figure


@pytest.mark.parametrize(
    "keys",
    [
        {"snr_db": -3},
        {"snr_db": "high"},
        {"snr_db": np.nan},
        {"snr_db": 60, "numbers": "float32"},
        {"state_bits": 33},
    ],
)
def test_bad_settings_name_their_key(keys):
    with pytest.raises(SpecError) as error:
        realize(design(butterworth(2, 2000)), **keys)
    assert error.value.field == next(iter(keys))


def test_a_search_reports_keeps_its_best_and_cancels():
    made, how = design(butterworth(3, 6000)), RealizationSettings().changed(snr_db=60)
    fractions = []

    def settle(fraction, _):
        fractions.append(fraction)
        settling.should_settle = settling.has_offered

    settling = Progress(settle)
    early = realized(made, how, settling)
    assert not early.quality.is_complete and early.quality.snr_db >= 60
    assert fractions == sorted(fractions) and fractions[-1] > 0
    cancelled = Progress(lambda *_: cancelled.cancel())
    with pytest.raises(Cancelled):
        realized(made, how, cancelled)


def test_an_export_holds_what_the_search_finds_each_time(tmp_path):
    made = design(butterworth(2, 200))
    found = realize(made, snr_db=80, structure="coupled").how
    assert found.structure == "coupled"
    export(made, tmp_path / "a.h", name="f", snr_db=80, structure="coupled")
    export(made, tmp_path / "b.h", name="f", **vars(found))
    assert (tmp_path / "a.h").read_text() == (tmp_path / "b.h").read_text()
    with pytest.raises(SpecError, match="C header"):
        export(made, tmp_path / "c.h", "cmsis", snr_db=80)


def test_the_list_has_each_structures_figures():
    made = design(butterworth(2, 480))
    rows = {row.label: row for row in compare_structures(made, numbers="q15")}
    plain = rows["Cascade, direct form I"]
    b, a = plain.realization.stages[0]
    assert plain.dead_band == pytest.approx(0.5 / a.sum())
    assert plain.overflow_db == pytest.approx(
        20 * np.log10(np.abs(signal.lfilter(b, a, np.eye(1, 4000)[0])).sum()), abs=0.1
    )
    assert rows["State-variable"].snr_db > plain.snr_db + 10 and rows["Error feedback"].dead_band < 1


@pytest.mark.parametrize("structure", ["cascade", "parallel", "error-feedback", "all-pass-sum"])
def test_the_predicted_noise_is_the_simulated(structure):
    noise = realize(design(butterworth(3, 2400)), numbers="q15", structure=structure).noise_spectrum()
    assert noise.predicted_total_db == pytest.approx(noise.simulated_total_db, abs=0.5)
    assert np.median(np.abs(noise.predicted_db - noise.simulated_db)) < 1


def test_the_command_prints_the_flags_the_list_and_the_noise(tmp_path, capsys):
    path = write_json(tmp_path / "f.json", lowpass("equiripple", taps=55))
    assert realize_command([str(path), "--snr-db", "70", "--list-structures", "--noise-spectrum"]) == 0
    text = capsys.readouterr().out
    assert all(
        words in text for words in ("--structure fir-folded", "FIR, transposed", "Dead band", "predicted")
    )
