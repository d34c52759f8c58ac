"""Resamplers as they run: tones against the report, and conversions against the closed form."""

import math

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from filterstudio import FilterStudioError, SpecError, cli, design, signals
from filterstudio.engine.analysis.folding import folding
from filterstudio.engine.analysis.tone_folding import folding_by_tones
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.core.samples import InMemory
from filterstudio.engine.processing.signals.polyphase import Polyphase, TapsBank
from tests.chains import EXAMPLES, chain, windowed
from tests.multirate import resampler
from tests.support import tone_gains

FACTORS = st.sampled_from([1, 2, 3, 4, 6, 25, 147, 160])


@settings(max_examples=60)
@given(FACTORS, FACTORS, st.sampled_from([1, 2, 7, 50, 333]), st.integers(0, 10**6), st.booleans())
def test_polyphase_equals_scipy_from_any_place(up, down, length, seed, is_complex):
    random = np.random.default_rng(seed)
    taps = random.normal(size=length) * (1 + 1j if is_complex else 1)
    x, advance = (
        random.normal(size=(int(random.integers(1, 30 + 6000 // up)), 2)),
        int(random.integers(length)),
    )
    wanted = signal.upfirdn(up * taps, x, up, axis=0)[advance::down]
    start = int(random.integers(len(wanted)))
    running = Polyphase(InMemory(x), TapsBank(taps, up, down), advance, len(wanted))
    assert np.allclose(running.read(start, len(wanted), Progress()).T, wanted[start:], atol=1e-9)


def complex_tones(made, frequencies, frames):
    """Through the running chain, past its transient."""
    output = made.apply(np.exp(2j * np.pi * np.outer(np.arange(frames) / made.spec.fs, frequencies)))
    return output[len(output) // 2 :]


def test_a_sweep_through_a_decimator_finds_the_reported_aliases():
    made = design(resampler(12000, 2000, 700, 1300, 0.01))
    landing = np.linspace(0, 700, 141)
    sources = [landing + 2000 * image for image in range(1, 6)]
    levels = np.array([np.abs(complex_tones(made, tones, 900)).max(axis=0) for tones in sources])
    assert -20 * np.log10(levels.max()) == pytest.approx(made.report.alias_db, abs=0.1)
    together = np.linalg.norm(levels, axis=0).max()
    assert -20 * np.log10(together) == pytest.approx(made.report.alias_sum_db, abs=0.1)


@pytest.mark.parametrize("fs_out", [6000, 1250, 1414.2135, 999.99])
def test_a_sweep_finds_the_reported_images(fs_out):
    made, tones = design(resampler(1000, fs_out, 350, 499, 0.01)), np.linspace(0, 350, 141)
    output = complex_tones(made, tones, 1600 if fs_out > 1000 else 400)
    times = np.arange(len(output))[:, None] / fs_out
    wanted = np.exp(2j * np.pi * times * tones)
    rest = output - wanted * np.mean(output / wanted, axis=0)
    measured_db = -10 * np.log10(np.mean(np.abs(rest) ** 2, axis=0).max())
    # Near a ratio of 1 the images lie too close to the tone to be told from it in so short a run.
    assert measured_db > made.report.alias_sum_db - 0.3 and made.report.meets_spec
    assert fs_out < 1000 or measured_db < made.report.alias_sum_db + 1.5


@pytest.mark.parametrize("name", ["down", "up", "rational", "recursive, up and down"])
def test_following_tones_agrees_with_exact_folding(name):
    filter, passbands = design(EXAMPLES[name]).filter, [(0.0, 0.3)]
    exact, by_tones = (way(filter, passbands, Progress()) for way in (folding, folding_by_tones))
    assert by_tones.worst_in_passbands == pytest.approx(exact.worst_in_passbands, rel=0.02)
    assert by_tones.sum_in_passbands == pytest.approx(exact.sum_in_passbands, rel=0.02)


def test_a_farrow_stage_interpolates_a_cubic_exactly_and_streams():
    made, cubic = design({"method": "farrow", "fs": 1000, "fs_out": 1234.567}), [2e-6, -1e-3, 0.1, 1]
    x = np.polyval(cubic, np.arange(400.0))
    y = made.apply(x, mode="delay-compensated")
    assert np.allclose(y[5:-5], np.polyval(cubic, np.arange(len(y)) / 1.234567)[5:-5], atol=1e-9)
    stream = made.stream()
    assert np.allclose(
        np.concatenate([stream.process(part) for part in np.split(x, [1, 2, 90])]), made.apply(x)
    )
    with pytest.raises(FilterStudioError, match="compensate the delay"):
        made.apply(x, mode="zero-phase")


def test_with_its_delay_taken_out_a_chain_equals_one_filter_at_the_ends_too():
    made = design(chain(windowed(0.4, 13, down=2), windowed(0.8, 9), windowed(0.3, 21, down=3)))
    first, second, third = (stage.taps for stage in made.stages)
    one = np.convolve(first, signal.upfirdn([1], np.convolve(second, third), 2))
    x = np.random.default_rng(0).normal(size=120)
    assert np.allclose(made.apply(x, mode="delay-compensated"), np.convolve(x, one, "same")[::6])


@pytest.mark.parametrize("fs_out", [4000, 24000, 1100, 999.99])
def test_the_drawn_impulse_response_has_the_chains_gain(fs_out):
    filter = design(resampler(1000, fs_out, 300, 450, 0.01)).filter
    assert filter.impulse(200).sum() == pytest.approx(filter.response(np.zeros(1))[0].real, rel=0.005)


@pytest.mark.parametrize(("fs", "fs_out"), [(48000, 44100), (8000, 16000), (48000, 47999.5)])
def test_a_conversion_is_flat_clean_and_on_time(fs, fs_out):
    tones = np.array([0.01, 0.5, 0.907]) * min(fs, fs_out) / 2
    y = signals.resample(np.cos(2 * np.pi / fs * np.outer(np.arange(6001), tones)), fs, fs_out)
    assert len(y) == math.ceil(6001 * fs_out / fs)
    gains, rests = tone_gains(y, tones, fs_out, level=1)
    assert np.abs(20 * np.log10(gains)).max() < 0.005 and 20 * np.log10(rests.max() * 2**0.5) < -120
    on_time = gains * np.cos(2 * np.pi / fs_out * np.outer(np.arange(len(y)), tones))
    assert np.abs(y - on_time)[1000:-1000].max() < 2e-6


def test_a_tone_past_the_lower_nyquist_is_gone():
    x = np.cos(2 * np.pi / 48000 * np.outer(np.arange(3000), [22050, 22100, 23999]))
    assert np.abs(signals.resample(x, 48000, 44100)[500:-500]).max() < 1e-6


def test_equal_rates_change_nothing_and_bad_settings_are_named():
    assert np.array_equal(signals.resample(np.arange(5.0), 100, 100), np.arange(5.0))
    for key, bad in (("passband", 1.2), ("attenuation_db", 500), ("quality", 1)):
        with pytest.raises(SpecError, match=key):
            signals.resample(np.ones(5), 100, 50, **{key: bad})


def test_the_command_converts_audio_as_the_api_does(tmp_path):
    x = np.random.default_rng(0).uniform(-0.3, 0.3, (2000, 2))
    soundfile.write(tmp_path / "in.wav", x, 8000, "DOUBLE")
    assert (
        cli.main(["resample", str(tmp_path / "in.wav"), "--rate", "16k", "-o", str(tmp_path / "out.wav")])
        == 0
    )
    y, rate = soundfile.read(tmp_path / "out.wav")
    assert rate == 16000 and np.allclose(y, signals.resample(x, 8000, 16000), atol=1e-12)


def test_a_table_gets_new_times_and_keeps_its_offset(tmp_path):
    (tmp_path / "in.csv").write_text(
        "time (s),pressure\n" + "".join(f"{n / 100},101325\n" for n in range(200))
    )
    signals.resample_file(tmp_path / "in.csv", tmp_path / "out.csv", 25)
    times, pressures = np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1).T
    assert np.allclose(times, np.arange(50) / 25) and np.allclose(pressures, 101325, rtol=1e-9)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("in.wav --rate 16k -o in.wav", "is an input"),
        ("in.wav --rate 0 -o out.wav", "not a sample rate"),
        ("in.wav --rate 1e12 -o out.wav", "65,536 times"),
        ("in.wav -o out.wav", "--rate"),
        ("bare.csv --rate 50 -o out.csv", "--fs"),
    ],
)
def test_the_command_refuses_bad_input_and_writes_nothing(line, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", np.zeros(100), 8000)
    (tmp_path / "bare.csv").write_text("3\n1\n4\n1\n5\n")
    assert cli.main(["resample", *line.split()]) == 2 and words in capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bare.csv", "in.wav"]
