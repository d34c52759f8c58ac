"""A small synthetic file for each way in which a real one can be misread. expected.json has the answers."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

import filterstudio
from filterstudio import FilterStudioError, signals
from filterstudio.formats.coefficients.reader import holds_coefficients

FOLDER = Path(__file__).with_name("everyday")
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
REFUSED = {
    "error_cell_a.csv": "#DIV/0!' on line 2",
    "bracket_negative_a.csv": "brackets",
    "scale_values_a.mat": "scale values",
    "blank_samples_a.csv": "line 13 has a gap",
    "gaps_a.csv": "line 31 has a gap .* 'Height .*`gaps`",
    "low24_a.wav": "24-bit samples in the low bytes",
    "ltspice_tran_a.txt": "uneven.*`resample`",
}
OPTIONS = {"gaps_a.csv": {"gaps": "bridge"}}


def having(*keys):
    names = [name for name, case in EXPECTED.items() if case["right"].keys() & keys]
    return [name for name in names if name not in REFUSED or name in OPTIONS]


def test_every_file_is_tried():
    tried = {*having("sos", "taps", "taps_tx", "points", "shape"), *REFUSED}
    assert tried == EXPECTED.keys()


@pytest.mark.parametrize(("name", "words"), REFUSED.items())
def test_refusals_name_the_cause(name, words):
    read = filterstudio.load if EXPECTED[name]["reader"] == "load" else signals.read
    with pytest.raises(FilterStudioError, match=words):
        read(FOLDER / name)


@pytest.mark.parametrize("name", having("sos", "taps"))
def test_coefficients(name):
    right, made = EXPECTED[name]["right"], filterstudio.load(FOLDER / name)
    assert made.spec.fs == right.get("fs")
    if "taps" in right:
        np.testing.assert_allclose(made.taps, right["taps"], atol=1e-9)
    else:
        shares = np.geomspace(1e-3, 0.99, 200)
        expected = signal.sosfreqz(right["sos"], np.pi * shares)[1]
        np.testing.assert_allclose(made.response(shares * made.spec.nyquist), expected, atol=1e-6)


@pytest.mark.parametrize("side", ["tx", "rx"])
def test_an_ad9361_file_holds_two_filters(side):
    made = filterstudio.load(FOLDER / "ad9361_a.ftr", layout=None if side == "tx" else side)
    assert made.taps.tolist() == EXPECTED["ad9361_a.ftr"]["right"][f"taps_{side}"]
    assert side.upper() in " ".join(made.report.warnings)


@pytest.mark.parametrize("name", having("points"))
def test_responses(name):
    right, read = EXPECTED[name]["right"], filterstudio.read_points(FOLDER / name)
    np.testing.assert_allclose(read["points"], right["points"], atol=1e-6)
    assert read["points_unit"] == right["points_unit"]


@pytest.mark.parametrize("name", having("shape"))
def test_signals(name):
    right, read = EXPECTED[name]["right"], signals.read(FOLDER / name, **OPTIONS.get(name, {}))
    assert (read.fs, list(read.samples.shape)) == (right["fs"], right["shape"])
    np.testing.assert_allclose(read.samples[:3], np.array(right["first"]).astype(complex), atol=1e-7)
    assert list(read.channel_names) == right.get("channel_names", list(read.channel_names))
    assert all(dict(read.columns)[title] != "signal" for title in right.get("copied_unfiltered", []))


@pytest.mark.parametrize("name", having("shape"))
@pytest.mark.parametrize("decimate", [1, 2])
def test_signals_are_written_and_read_again(tmp_path, name, decimate):
    halve, options = filterstudio.design({"method": "coefficients", "b": [0.5]}), OPTIONS.get(name, {})
    is_written = Path(name).suffix not in (".parquet", ".tdms", ".hea")
    before = signals.read(FOLDER / name, **options)
    for target in [tmp_path / name] * is_written + [tmp_path / "out.csv", tmp_path / "out.xlsx"]:
        signals.filter_file(halve, FOLDER / name, target, decimate=decimate, **options)
        after = signals.read(target, **options)
        samples = after.samples.view(before.samples.dtype)
        assert before.fs is None or after.fs == before.fs / decimate
        np.testing.assert_allclose(
            samples, before.samples[::decimate] / 2, atol=0.01 if "edf" in name else 1e-6
        )


def test_a_simulators_steps_are_resampled():
    read = signals.read(FOLDER / "ltspice_tran_a.txt", resample=True)
    times = np.arange(len(read.samples)) / read.fs
    assert times[-1] == pytest.approx(150e-6, rel=0.01)
    np.testing.assert_allclose(read.samples[:, 0], np.sin(2 * np.pi * 20000 * times), atol=0.03)


@pytest.mark.parametrize("name", having("sos", "taps", "shape"))
def test_the_window_can_tell_a_filter_from_a_signal(name):
    assert holds_coefficients(FOLDER / name) == (EXPECTED[name]["reader"] == "load")
