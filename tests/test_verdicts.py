"""The verdict is about the output. Tones go through the saved file or the bit-true run, and are measured."""

import numpy as np
import pytest
import soundfile
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

import filterstudio
from filterstudio import signals
from filterstudio.cli import main
from tests.support import TELEPHONE, gains_in_file, lowpass, passband, stopband, tone_gains, tones, write_json

FIR_METHODS = ("equiripple", "least-squares", "window")
IIR_METHODS = ("butterworth", "chebyshev1", "chebyshev2", "elliptic")
NARROW = {
    "method": "butterworth",
    "fs": 48000,
    "match": "neither",
    "bands": [passband(0, 50, ripple_db=1), stopband(250, 24000, attenuation_db=40)],
}


@st.composite
def specs(draw):
    """A low-pass or a high-pass at 8 kHz: the least, or one of a fixed size that may be too small."""
    method = draw(st.sampled_from(FIR_METHODS + IIR_METHODS))
    low = draw(st.floats(100, 1500) if method in IIR_METHODS else st.floats(400, 1500))
    high = low * draw(st.floats(1.5, 1.9))
    ripple, depth = {"ripple_db": draw(st.floats(0.1, 2))}, {"attenuation_db": draw(st.floats(30, 80))}
    if draw(st.booleans()):
        bands = [passband(0, low, **ripple), stopband(high, 4000, **depth)]
    else:
        bands = [stopband(0, low, **depth), passband(high, 4000, **ripple)]
    spec = {"method": method, "fs": 8000, "bands": bands}
    if method in IIR_METHODS:
        return spec | draw(st.sampled_from([{}, {"match": "neither"}, {"match": "neither"}, {"order": 5}]))
    return spec | draw(st.sampled_from([{}, {"taps": 41}, {"taps": 151}]))


def probes(spec, report, nyquist):
    """Each tone, with the least and the most gain that the spec allows. The report only suggests places."""
    for index, band in enumerate(spec["bands"]):
        low, high = band["edges"][0], nyquist if index else band["edges"][1]
        places = [*np.linspace(low, high, 7), report.bands[index].worst_frequency]
        if band["gain"] == 0:
            limits = 0, 10 ** (-band["attenuation_db"] / 20)
        elif spec["method"] in IIR_METHODS:
            limits = 10 ** (-band["ripple_db"] / 20), 1
        else:
            ratio = 10 ** (band["ripple_db"] / 20)
            limits = 2 / (1 + ratio), 2 * ratio / (1 + ratio)
        yield from ((place, *limits) for place in places)


@pytest.mark.slow
@settings(max_examples=60)
@given(
    specs(),
    st.sampled_from([6000, 8000, 11025, 48000]),
    st.sampled_from(["causal", "delay-compensated", "zero-phase", "zero-phase --match-spec"]),
    st.sampled_from(["", "", "--keep-coefficients"]),
)
def test_a_saved_file_measures_as_its_verdict_says(tmp_path_factory, spec, rate, mode, keep):
    folder, design = tmp_path_factory.mktemp("verdict"), filterstudio.design(spec)
    options = {"mode": mode.split()[0], "match_spec": "match" in mode, "keep_coefficients": bool(keep)}
    report = design.applied(fs=rate, **options).report
    f, least, most = np.array(list(probes(spec, report, rate / 2))).T
    soundfile.write(folder / "in.wav", tones(f, rate), rate, "DOUBLE")
    paths = write_json(folder / "spec.json", spec), folder / "in.wav", "-o", folder / "out.wav"
    status = main(["apply", *map(str, paths), "--mode", *mode.split(), *keep.split()])
    gains, width = gains_in_file(folder / "out.wav", f), most - least
    excess = np.max(np.maximum(gains - most, least - gains) / width)
    assert excess < 2e-4 if report.meets_spec else excess > 2e-5
    notes = signals.filter_file(design, folder / "in.wav", folder / "api.wav", **options)
    assert status == (0 if report.meets_spec else 1) == any("misses its spec" in note for note in notes)


@settings(max_examples=60)
@given(
    specs(),
    st.sampled_from(
        [
            *({"numbers": name} for name in ("float32", "q15", "q31", "cmsis-q15")),
            *({"coefficient_bits": 24, "data_bits": bits} for bits in (8, 12, 16, 20)),
            {"coefficient_bits": 24, "rounding": "zero", "overflow": "wrap"},
        ]
    ),
    st.sampled_from([{}, {"section_form": "direct-2"}, {"section_form": "transposed-2"}, {"scaling": "l2"}]),
)
@example(  # rounding lifts a ripple in the middle of the stopband
    {
        "method": "elliptic", "fs": 8000, "match": "neither",
        "bands": [
            {"edges": [0, 100.0], "gain": 0, "attenuation_db": 48.0},
            {"edges": [170.3125, 4000], "gain": 1, "ripple_db": 0.109375},
        ],
    },
    {"numbers": "q15"},
    {"section_form": "direct-2"},
)  # fmt: skip
@pytest.mark.slow
def test_a_green_realization_measures_within_its_spec(spec, numbers, structure):
    design = filterstudio.design(spec)
    built = filterstudio.realize(design, **numbers, **structure)
    if built.remedy is not None and built.coefficient_report.meets_spec:
        assert not built.report.meets_spec
        built = filterstudio.realize(design, **vars(built.remedy.how))
    assume(built.report.meets_spec)
    f, least, most = np.array(list(probes(spec, built.report, 4000))).T
    # Where a tone's period is short, its rounding repeats with it.
    f = np.clip(f, 7.3, 3992.7) + np.where(f < 1.2 * spec["bands"][0]["edges"][1], -0.37, 0.37)
    last_bit = 2.0 ** (1 - built.how.data_bits) if built.how.is_fixed else 1e-7
    for level in (0.1, 0.8):
        output = np.column_stack([built.apply(x) for x in tones(f, 8000, level).T])
        gains, noise = tone_gains(output, f, 8000, level)
        slack = 1.5 * last_bit / level + 0.1 * (most - least)  # as the manual defines the verdict
        assert np.all((gains > least - slack) & (gains < most + slack))
        assert noise.max() * np.sqrt(2) < 1.5 * (most - least).min()


@pytest.mark.parametrize("upper_edge", [3500, 3600])
def test_a_fixed_length_follows_the_rate(tmp_path, upper_edge):
    bands = [*TELEPHONE["bands"][:2], stopband(upper_edge, 4000, attenuation_db=60)]
    design = filterstudio.design(TELEPHONE | {"bands": bands})
    f = np.array([50, 200, 300, 1000, 3400, upper_edge, 5000, 23000])
    soundfile.write(tmp_path / "in.wav", tones(f, 48000), 48000, "DOUBLE")
    notes = signals.filter_file(design, tmp_path / "in.wav", tmp_path / "out.wav")
    levels = 20 * np.log10(gains_in_file(tmp_path / "out.wav", f))
    assert design.report.meets_spec and "taps for its 228" in notes[0]
    assert np.abs(levels[2:5]).max() < 0.26 and np.delete(levels, [2, 3, 4]).max() < -59.99


def test_a_length_by_cutoff_keeps_its_duration_and_its_type():
    spec = {
        "method": "window",
        "window": "hamming",
        "fs": 8000,
        "response": "highpass",
        "cutoff": 300,
        "taps": 101,
    }
    design = filterstudio.design(spec)
    for rate, taps in ((48000, 601), (44100, 553), (4000, 51)):
        applied = design.applied(fs=rate)
        assert len(applied.design.taps) == taps
        np.testing.assert_allclose(
            applied.gain([100, 300, 500]), abs(design.response([100, 300, 500])), atol=3e-3
        )


def test_an_array_is_interpolated_as_a_file_is(tmp_path):
    design = filterstudio.design(lowpass("equiripple", 0.1, 80, (0.8, 0.95), fs=8000))
    x = tones([1000], 8000)
    soundfile.write(tmp_path / "in.wav", x, 8000, "DOUBLE")
    signals.filter_file(design, tmp_path / "in.wav", tmp_path / "out.wav", interpolate=4)
    y = design.apply(x, interpolate=4)
    np.testing.assert_allclose(y[:, 0], soundfile.read(tmp_path / "out.wav")[0], atol=1e-12)
    tone, image = (tone_gains(y, [f], 32000)[0][0] for f in (1000, 7000))
    assert tone == pytest.approx(1, abs=0.01) and image < 2e-4


def test_a_filter_that_was_designed_at_the_raised_rate_is_used_as_it_is():
    design, x = filterstudio.design(lowpass("equiripple", fs=32000)), np.arange(50.0)
    expected = np.convolve(np.kron(x, [4, 0, 0, 0]), design.taps)[:200]
    for options in ({}, {"fs": 8000}):
        np.testing.assert_allclose(design.apply(x, interpolate=4, **options), expected, atol=1e-12)
    assert design.applied(fs=32000, interpolate=4).spec.fs == 128000


def test_zero_phase_says_that_it_doubles_a_boost_and_can_match_the_spec():
    design = filterstudio.design({"method": "peaking-eq", "fs": 8000, "frequency": 1000, "boost_db": 6})
    for match, level in ((False, 12), (True, 6)):
        applied = design.applied(mode="zero-phase", match_spec=match)
        measured = tone_gains(applied.apply(tones([1000], 8000)), [1000], 8000)[0][0]
        assert measured == pytest.approx(10 ** (level / 20)) == applied.gain(1000)
        assert ("+6 dB acts as +12 dB" in applied.notes[0]) != match


def test_zero_phase_is_no_hilbert_transform():
    spec = {
        "method": "equiripple",
        "response": "hilbert",
        "taps": 101,
        "bands": [passband(0.1, 0.9, ripple_db=1)],
    }
    design = filterstudio.design(spec)
    assert design.applied(mode="delay-compensated").report.meets_spec
    assert design.applied(mode="zero-phase").report.meets_spec is False


def test_aliases_count_where_they_land_in_a_passband():
    bands = [passband(0, 20000, ripple_db=0.01), stopband(28000, 48000, attenuation_db=90)]
    half_band = filterstudio.design({"method": "equiripple", "fs": 96000, "nyquist": 2, "bands": bands})
    for design in (half_band, filterstudio.design({"method": "coefficients", "b": half_band.taps})):
        assert (
            design.applied(decimate=2).notes == design.applied(interpolate=2).notes == design.report.warnings
        )
    too_far = half_band.applied(decimate=3)
    assert too_far.report.meets_spec is False and "will alias" in too_far.notes[0]


def test_a_dead_band_fails_the_verdict_and_its_remedy_passes_it(tmp_path, capsys):
    design, x = filterstudio.design(NARROW), tones([20], 48000, 0.1)
    built = filterstudio.realize(design, coefficient_bits=24, data_bits=16)
    assert not built.apply(x[:, 0]).any()
    assert built.coefficient_report.meets_spec and built.report.meets_spec is False
    assert "dead band" in " ".join(built.report.warnings) and "data bits" in built.report.warnings[-1]
    mended = filterstudio.realize(design, **vars(built.remedy.how))
    assert mended.report.meets_spec
    assert 0.89 < tone_gains(mended.apply(x[:, 0])[:, None], [20], 48000, 0.1)[0][0] <= 1

    line = ["export", str(write_json(tmp_path / "spec.json", NARROW)), "--coefficient-bits", "24", "--format"]
    assert main([*line, "c"]) == 1
    assert " * Misses spec" in (header := capsys.readouterr().out) and built.remedy.words in header
    assert main([*line, "python"]) == 0  # the script computes in double precision
    assert "# Meets spec" in capsys.readouterr().out


def test_overflow_fails_the_verdict():
    design = filterstudio.design(lowpass(match="neither"))
    risky = filterstudio.realize(design, numbers="q31", scaling="l2")
    assert risky.simulate(tones([0.05], 2, 0.89)[:, 0]).overflows
    assert risky.report.meets_spec is False and risky.remedy.words == "Use peak scaling"
    loud = {"method": "coefficients", "b": [3], "bands": [{"edges": [0, 1], "gain": 3, "ripple_db": 1}]}
    report = filterstudio.realize(filterstudio.design(loud), numbers="q15").report
    assert report.meets_spec is False and "above -9.54 dBFS" in report.warnings[0]


def test_a_slow_decay_is_no_limit_cycle():
    blocker = filterstudio.design({"method": "dc-blocker", "fs": 48000, "frequency": 0.05})
    toward_zero, nearest = (
        filterstudio.realize(blocker, numbers="q31", rounding=rounding).simulate([0.0]).limit_cycle
        for rounding in ("zero", "nearest")
    )
    assert toward_zero is None
    assert nearest.period == 1
    assert nearest.amplitude == pytest.approx(0.5 / (1 - blocker.report.pole_radius), rel=1e-3)
