import subprocess
import sys

import numpy as np
import pytest
from scipy import signal

import filterstudio
from filterstudio import FilterStudioError, load
from tests.support import write_json

SHARES = np.geomspace(1e-3, 0.99, 60)
SOS = signal.butter(4, 0.1, output="sos")


@pytest.fixture
def loaded(tmp_path):
    def read(text, **options):
        (tmp_path / "filter.txt").write_text(text)
        return load(tmp_path / "filter.txt", **options)

    return read


def gains(made):
    return made.response(SHARES * made.spec.nyquist)


def of_sos(sos):
    return signal.sosfreqz(sos, np.pi * SHARES)[1]


def level(made, frequency):
    return float(20 * np.log10(np.abs(made.response([frequency])))[0])


def fives(sos, sign):
    return [[b0, b1, b2, sign * a1, sign * a2] for b0, b1, b2, _, a1, a2 in sos.tolist()]


def named(sos, sign, form):
    names = ("b0", "b1", "b2", "a1", "a2")
    return "\n".join(
        f"Stage {n}\n" + "\n".join(form.format(*pair) for pair in zip(names, row, strict=True))
        for n, row in enumerate(fives(sos, sign))
    )


def listed(rows, form="{!r}"):
    return ",\n".join(", ".join(map(form.format, row)) for row in rows)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "write",
    [
        lambda sign: named(SOS, sign, "{}: {!r}"),
        lambda sign: named(SOS, sign, "{} = {:.17e};"),
        lambda sign: named(SOS, sign, "{}\t{!r}").upper(),
        lambda sign: f"float table[] = {{{listed(fives(SOS, sign))}}};",
        lambda sign: named(SOS, sign, "lp_{}_1={!r}"),
        lambda sign: listed(fives(SOS, sign)),
        lambda sign: "name,b0,b1,b2,a1,a2\n" + "\n".join(f"S,{listed([row])}" for row in fives(SOS, sign)),
    ],
)
def test_stability_settles_the_signs(loaded, write, sign):
    np.testing.assert_allclose(gains(loaded(write(sign))), of_sos(SOS), atol=1e-9)


def test_signs_that_nothing_settles_are_asked_for(loaded):
    text = "float c[5*2] = {1, 2, 1, 0.5, -0.4, 1, 2, 1, 0.6, -0.3};"
    with pytest.raises(FilterStudioError, match=r"sections of five.*sos5-negated"):
        loaded(text)
    expected = of_sos([[1, 2, 1, 1, -0.5, 0.4], [1, 2, 1, 1, -0.6, 0.3]])
    np.testing.assert_allclose(gains(loaded(text, layout="sos5-negated")), expected)
    assert len(loaded(text, layout="taps").taps) == 10


@pytest.mark.parametrize("length", [5, 10, 15, 30])
def test_taps_without_symmetry_stay_taps(loaded, length):
    taps = signal.minimum_phase(signal.firwin(2 * length - 1, 0.3))
    np.testing.assert_allclose(loaded(f"float h[] = {{{listed([taps.tolist()])}}};").taps, taps)


@pytest.mark.parametrize(
    "shift", ["#define POST_SHIFT 1", "arm_biquad_cascade_df1_init_q15(&s, 2, coeffs, state, 1);", ""]
)
def test_cmsis_sections_in_q15(loaded, shift):
    sos = np.array([[0.25, 0.5, 0.25, 1, -1.25, 0.5], [0.125, 0.25, 0.125, 1, -1.5, 0.75]])
    words = np.insert(np.array(fives(sos, -1)) * 2**14, 1, 0, axis=1).astype(int) & 0xFFFF
    table = listed(words, "{:#06x}")
    text = f"// CMSIS biquads\n{shift}\nq15_t state[8] = {{0}};\nq15_t coeffs[] = {{{table}}};"
    if not shift:
        with pytest.raises(FilterStudioError, match="post-shift"):
            loaded(text)
    np.testing.assert_allclose(gains(loaded(text, layout=None if shift else "shift-1")), of_sos(sos))


@pytest.mark.parametrize("keys", [{"sos": [[0.1, 0.2, 0.1, 1, -1.1, 0.4]]}, {"b": [0.125, 0.25, 0.5]}])
def test_our_own_cmsis_header_is_read(tmp_path, keys):
    spec = write_json(tmp_path / "spec.json", {"method": "coefficients", "fs": 8000} | keys)
    command = ["export", spec, "--format", "cmsis", "-o", tmp_path / "out.h"]
    subprocess.run([sys.executable, "-m", "filterstudio", *command], check=True, capture_output=True)
    np.testing.assert_allclose(gains(load(tmp_path / "out.h")), gains(load(spec)), atol=1e-5)
    assert load(tmp_path / "out.h").spec.fs == 8000


@pytest.mark.parametrize(
    ("text", "taps"),
    [
        ("const int8_t h[] = {0x01, 0xFF};", [1, -1]),
        ("const short h[] = {0x00FF, 0xFFFFFF00, -0x2};", [255, -256, -2]),
        ("const int32_t h[] = {0xFFFF, 0xFFFFFFFFUL, 7L};", [65535, -1, 7]),
        ("const uint16_t h[] = {0x1, 0xFFFFu};", [1, 65535]),
        ("const q15_t h[] = {0x4000, 0xC000};", [0.5, -0.5]),
        (
            "/* t-filter.appspot.com\nfixed point precision: 8 bits */\nint filter_taps[2] = {64, -32};",
            [0.5, -0.25],
        ),
        ("01000000\n11100000\n", [0.5, -0.25]),
        (
            "WIDTH=8; DEPTH=4; DATA_RADIX=DEC;\nCONTENT BEGIN -- taps\n[0..1]: 64;\n2: -32 16;\nEND;",
            [0.5, 0.5, -0.25, 0.125],
        ),
    ],
)
def test_integers_are_read_by_their_type(loaded, text, taps):
    assert loaded(text).taps.tolist() == taps


def test_mkfilters_code(loaded):
    text = """#define NZEROS 3\n#define NPOLES 3\n#define GAIN 4.0e+00
        xv[0] = xv[1]; xv[3] = next input value / GAIN; yv[0] = yv[1];
        yv[3] =   (xv[3] - xv[0]) + 3 * (xv[1] - xv[2])
                + (  0.25 * yv[0]) + ( -1.0 * yv[1]) + (  1.5 * yv[2]);"""
    expected = signal.freqz([1, -3, 3, -1], [1, -1.5, 1, -0.25], np.pi * SHARES)[1] / 4
    np.testing.assert_allclose(gains(loaded(text)), expected, atol=1e-9)


@pytest.mark.parametrize(
    ("line", "frequency", "expected"),
    [
        ("Filter: ON PK Fc 1.250 Hz Gain -6,5 dB Q 2,00", 1250, -6.5),
        ("Filter: ON PK Fc 1.25e3 Hz Gain 6e0 dB Q .5", 1250, 6),
        ("Filter: ON PK Fc 1.250 kHz Gain -.5 dB Q2", 1250, -0.5),
        ("Filter: ON PK Fc 1.250,5 Hz Gain 3 dB Q 90", 1250.5, 3),
        ("Filter: ON PK Fc 105.000 Hz Gain 3 dB Q 9", 105, 3),
        ("Preamp: -.5 dB\nFilter: ON LP Fc 1000 Hz Q .5", 1000, -0.5 + 20 * np.log10(0.5)),
        ("Filter: ON LPQ Fc 1000 Hz Q2", 1000, 20 * np.log10(2)),
    ],
)
def test_numbers_as_equalizer_apo_reads_them(loaded, line, frequency, expected):
    assert level(loaded(line), frequency) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "heads",
    [
        ("Device: A", "Device: B", "Device: all"),
        ("If: x", "Else:", "EndIf:"),
        ("Channel: L", "Channel: 2", "Channel: all"),
    ],
)
def test_branches_are_alternatives(loaded, heads):
    lines = [
        f"{head}\nFilter: ON PK Fc 1000 Hz Gain {gain} dB Q 1"
        for head, gain in zip(heads, (1, 2, 4), strict=True)
    ]
    with pytest.raises(FilterStudioError, match="part-2"):
        loaded("\n".join(lines))
    levels = [level(loaded("\n".join(lines), layout=part), 1000) for part in ("part-1", "part-2")]
    assert levels == pytest.approx([5, 6])


def test_a_shelf_with_a_q_is_offered_both_ways(loaded):
    line = "Filter: ON LS Fc 200 Hz Gain 12 dB Q 0.7071"
    middle, corner = loaded(line), loaded(line, layout="corner")
    assert "corner" in " ".join(middle.report.warnings)
    assert level(middle, 200) == pytest.approx(6)
    assert max(level(corner, f) - level(middle, f) for f in range(150, 350, 5)) == pytest.approx(3.5, abs=0.1)


@pytest.mark.parametrize(
    ("kind", "settings", "frequency", "expected"),
    [
        ("Biquad", "type: Lowshelf, freq: 300, gain: 6, slope: 6", 300, 3),
        ("Biquad", "type: HighshelfFO, freq: 300, gain: 6", 300, 3),
        ("Biquad", "type: LowshelfFO, freq: 300, gain: 6", 0, 6),
        ("Biquad", "type: HighpassFO, freq: 3e2", 300, -3.0103),
        ("Biquad", "type: Free, b0: 1, b1: 0, b2: 0, a1: -0.9, a2: 0", 0, 20),
        (
            "Biquad",
            "type: LinkwitzTransform, freq_act: 100, q_act: 1, freq_target: 50, q_target: 0.7",
            0,
            12.0412,
        ),
        ("BiquadCombo", "type: LinkwitzRileyLowpass, freq: 300, order: 4", 300, -6.0206),
        ("Gain", "gain: -7, inverted: true", 9, -7),
        ("Conv", "type: Values, values: [1, 2, 3, 4]", 0, 20),
    ],
)
def test_camilladsp_filters(loaded, kind, settings, frequency, expected):
    text = f"devices: {{samplerate: 8000}}\nfilters:\n  one: {{type: {kind}, parameters: {{{settings}}}}}\n"
    assert level(loaded(text), frequency) == pytest.approx(expected, abs=1e-3)


def test_camilladsp_channels_are_alternatives(loaded):
    text = "filters:\n  a: {type: Gain, parameters: {gain: 1}}\n"
    text += "  b: {type: Delay, parameters: {delay: 2}}\npipeline:\n"
    steps = "- {type: Filter, channel: 0, names: [a]}\n- {type: Filter, channel: 1, names: [a, a]}\n"
    with pytest.raises(FilterStudioError, match="channel-1"):
        loaded(text + steps)
    assert level(loaded(text + steps, layout="channel-1"), 0) == pytest.approx(2)
    with pytest.raises(FilterStudioError, match="Delay"):
        loaded(text + "- {type: Filter, names: [a, b]}")


@pytest.mark.parametrize(
    ("name", "text", "points", "unit"),
    [
        (
            "a.s2p",
            "# MHz S DB R 50\n1 0 0 -3 9 -7 0 0 0\n2 0 0 -4 9 -7 0 0 0\n1 2 3 4 5\n",
            [[1e6, -3], [2e6, -4]],
            "db",
        ),
        ("a.s1p", "#\n1 0.5 90 ! remark\n", [[1e9, 0.5]], "linear"),
        ("a.s3p", "# Hz S MA R 50\n7 1 0 2 0 3 0\n 4 0 5 0 6 0\n 7 0 8 0 9 0\n", [[7, 4]], "linear"),
        (
            "a.ts",
            "[Version] 2.0\n# Hz S MA R 50\n[Two-Port Data Order] 12_21\n"
            "[Network Data]\n7 1 0 2 0 3 0 4 0\n[End]",
            [[7, 3]],
            "linear",
        ),
        ("a.txt", "Freq.\tV(out)\n1.0e+01\t3.0e+00,-4.0e+00\n", [[10, 5]], "linear"),
        ("a.txt", "Preamp: -2 dB\nGraphicEQ: 20 1; 40 2,5\n", [[20, -1], [40, 0.5]], "db"),
        ("a.txt", "20 80 0\n30 85 0\n", [[20, 80], [30, 85]], "db"),
    ],
)
def test_responses(tmp_path, name, text, points, unit):
    (tmp_path / name).write_text(text)
    assert filterstudio.read_points(tmp_path / name) == {"points": points, "points_unit": unit}
