import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from filterstudio import FilterStudioError, load
from filterstudio.formats.coefficients.reader import holds_coefficients, import_text
from tests.support import sample_file

F = np.linspace(0, 0.99, 100)
FIR16 = signal.firwin(16, 0.35)


def gains(b, a=1):
    return signal.freqz(b, a, np.pi * F)[1]


@pytest.mark.parametrize(
    ("pattern", "expected", "within"),
    [
        ("coefficients/butter4*", gains(*signal.butter(4, 0.3)), 1e-8),
        ("coefficients/fir16*", gains(FIR16), 2e-5),
        ("coefficients/complex*", gains(FIR16 * np.exp(0.4j * np.pi * np.arange(16))), 1e-12),
        ("coefficients/one_per*", gains(signal.firwin(128, 0.5, scale=False)), 2e-3),
        ("pyfda/ellip4*", gains(*signal.ellip(4, 2, 60, 0.2)), 1e-9),
    ],
)
def test_sample_files_give_the_filters_that_made_them(pattern, expected, within):
    paths = list(sample_file("").glob(pattern))
    assert paths
    for path in paths:
        made = load(path)
        np.testing.assert_allclose(
            made.response(F * made.spec.nyquist), expected, atol=within, err_msg=path.name
        )
        assert path.suffix == ".json" or holds_coefficients(path), path.name


def test_the_other_sample_files():
    taps = np.loadtxt(sample_file("pyfda/equiripple_ba.csv"))
    for path in sample_file("pyfda").glob("equiripple*"):
        np.testing.assert_allclose(load(path).taps, taps, atol=2**-15)
    response = load(sample_file("coefficients/impulse_response_48k.wav"))
    assert (len(response.taps), response.spec.fs) == (4800, 48000)
    assert len(load(sample_file("coefficients/apo_ParametricEQ.txt")).sos) == 10
    for name in ("rew_generic.txt", "rew_decimal_comma.txt"):
        assert len((made := load(sample_file(f"coefficients/{name}"))).sos) == 20
    assert np.angle(np.roots(made.sos[5, 3:])).max() * 24000 / np.pi == pytest.approx(1275, abs=5)
    assert not any(map(holds_coefficients, sample_file("signals").iterdir()))


@pytest.mark.parametrize(
    "text",
    [
        "b = [0.5 0.25];\na = [1, -0.5];",
        "b = [1, 0.5] / 2; % scaled\r\na = [1 ...\r\n -0.5];",
        "import numpy as np\nb = np.array([0.5,\n 0.25], dtype=float)\na = np.array([1., -.5])",
        "#define N 2\nstatic const float lp_b[N] = { 0.5f, /* x */ 0.25f, };\nconst float lp_a[] = "
        "{1.0f, -5e-1f};",
        "sos = [2 1 0 1 -0.5 0]; g = 0.25;",
        "z = [-0.5]; p = [0.5]; k = 0.5;",
        "array([[0.5, 0.25, 0, 1, -0.5, 0]])",
        ">> [b, a] = mine()\nb =\n\n  1.0e-03 *\n\n  500\n  250\n\na =\n\n Column 1\n\n 1\n\n Column "
        "2\n\n -0.5\n",
        "sos =\n\n 2 1 0 1 -0.5 0\n\ng = 0.25",
        "sos = [2 1 0 1 -0.5 0];\ngain = 0.25;",
        "b0 = 0.5\nb1 = 0.25\na1 = -0.5",
        "b[0] = 0.5f; b[1] = 0.25f; a[0] = 1; a[1] = -0.5;",
        "b = [1/2 1/4];\na = 0.5*[2 -1];",
        "Out[3]: (array([0.5 , 0.25]), array([ 1. , -0.5]))",
        "(array([-0.5]), array([0.5]), np.float64(0.5))",
        ",b,a\n0,0.5,1\n1,0.25,-0.5",
        "Numerator (b):\n0.5 0.25\nDenominator (a):\n1 -0.5",
        "b,a\n0.5,1\n0.25,-0.5",
        "b0: 0.5\nb1: 0.25\na0: 1\na1: -0.5",
        "#define B0 0.5f\n#define B1 0.25f\n#define B2 0\n#define A1 -0.5f\n#define A2 0",
        "Smoother\nfirst,0.5,0.25,0,1,-0.5,0\nsecond,1,0,0,1,0,0",
        "int32_t c[12] = {128, 64, 0, 256, -128, 0, 256, 0, 0, 256, 0, 0};",
        "q15_t iir[6] = {8192, 0, 4096, 0, 8192, 0};\nconst int8_t post_shift = 1;",
        "b0;b1;b2;a1;a2\n0,5;0,25;0;-0,5;0",
        "restype,iir\nb,0.5,0.25\na,1,-0.5",
        "0.5 0.25 0\n1 -0.5 0",
        "Numerator:\n0.5\n0.25\n\nDenominator:\n1\n-0.5\n",
        "% Coefficient Format: "
        "Hexadecimal\nNumerator:\n3fe0000000000000\n3fd0000000000000\nDenominator:\n1\n-0.5",
    ],
)
def test_pasted_code_and_tables(tmp_path, text):
    (tmp_path / "f.txt").write_text(text)
    np.testing.assert_allclose(load(tmp_path / "f.txt").response(F), gains([0.5, 0.25], [1, -0.5]))


@pytest.mark.parametrize(
    "text",
    [
        "h =\n\n 0.25\n 0.5\n 0.25\n",
        "h(1) = 0.25;\nh(2) = 0.5;\nh(3) = 0.25;",
        ",0\n0,0.25\n1,0.5\n2,0.25",
        "[0.25 0.5\n 0.25]",
        "h[0] 0.25\nh[1] 0.5\nh[2] 0.25",
        "taps: 1, 2, 1\ngain: 0.25",
        "Sample rate: 8 kHz\nTaps: 3\n0.25\n0.5\n0.25",
        "// In Q15\nconst int16_t h[3]\n = {0x2000, 0x4000, 0x2000};",
        "const int NUM_TAPS = sizeof h;\nconst float h[] = {(float)0.25, 0.5, 0.25};",
        "% Coefficient Format: Hexadecimal\n% Numerator : s16,15 -> [-1 1)\nNumerator:\n2000\n4000\n2000\n",
    ],
)
def test_taps_as_people_have_them(text):
    assert import_text(text).spec.get("b") == (0.25, 0.5, 0.25)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("b = [1 -1];\nr = 0.99;\na = poly(r);", "computed"),
        ("h = [1 2 1];\nh = h/sum(h);", "computed"),
        ("h = [1, 2, 1]\nh /= 4", "computed"),
        ("h = [1 2 1];\nh(2) = 5;", "computed"),
        ("b,0.1,,0.3\na,1,0.5", "empty"),
        ("NaN,1\n0.2,0.5\n0.1,0.1", "finite"),
        ("Filter 1: ON PK Fc 99 Hz Gain 1 dB Q 1\rFiltr 2: ON PK Fc 200 Hz Gain 1 dB Q 1", "does not start"),
        ("h = [0.2]*5", "computed"),
        ("h = [1 2 1] + 1;", "computed"),
        ("array([1, 2, ..., 2, 1], shape=(2001,))", "left out"),
        ("b = [1 2 1];\nb = [1 1];", "twice"),
        ("b0 = 0.5\nb1 = 0.25\nb0 = 0.1", "twice"),
        ("0.1,0.2\n#VALUE!,0.3", "line 2"),
        ("0.1\n25%\n0.1", "percentage"),
        ("0.5 0.25 0\n1 (1.05) 0.3", "brackets"),
        ("const int16_t h[] = {0x12345, 0x1};", "does not fit"),
        ("biquad1,\nb0=1,\nb1=0.5,\nb2=0,\na1=0.5,\nbiquad2,\nb0=1,", "Section 1 needs"),
        ("Preamp: loud\nFilter: ON LP Fc 100 Hz", "not usable"),
    ],
)
def test_what_would_be_misread_is_refused(text, words):
    with pytest.raises(FilterStudioError, match=words):
        import_text(text)


def test_an_equaliser_list_has_its_gains_at_the_rate_given(tmp_path):
    lines = [
        "Preamp: -3 dB",
        "Filter 1: ON PK Fc 1,000 Hz Gain 6,5 dB Q 8",
        "Filter 2: OFF NO Fc 1000 Hz",
        "Filter: ON HSC Fc 15000 Hz Gain -4 dB Q 0.7",
        "Filter 4: ON None",
    ]
    (tmp_path / "eq.txt").write_text("\n".join(lines))
    made = load(tmp_path / "eq.txt", fs=96000)
    np.testing.assert_allclose(
        20 * np.log10(np.abs(made.response([0, 1000, 48000]))), [-3, 3.5, -7], atol=1e-3
    )
    assert "48000 Hz" in load(tmp_path / "eq.txt").report.warnings[0]


def test_an_unclear_table_needs_its_layout(tmp_path):
    (tmp_path / "f.csv").write_text("0.1,0.2\n0.3,0.4\n0.5,0.6\n")
    with pytest.raises(FilterStudioError, match="complex"):
        load(tmp_path / "f.csv")
    assert load(tmp_path / "f.csv", layout="complex").taps[1] == 0.3 + 0.4j


def test_a_pickled_entry_is_never_loaded(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "sprung").touch, ()

    np.savez(tmp_path / "f.npz", b=[1, 2], a=np.array([1, 0.5]), notes=np.array([Trap()], object))
    assert load(tmp_path / "f.npz").order == 1 and not (tmp_path / "sprung").exists()


PIECES = [
    "b",
    "a",
    "sos",
    "g",
    "z",
    "p",
    "ba",
    "zpk",
    "fs",
    "=",
    "[",
    "]",
    "{",
    "}",
    ";",
    ",",
    "\n",
    " ",
    ":",
    "0",
    "1",
    "-0.5",
    "1e400",
    "2j",
    "/",
    "radix=16;",
    "coefdata=",
    "Filter 1: ON PK Fc ",
    " Gain ",
    " Q ",
    "biquad ",
    "fir ",
    "# Layout: parallel\n",
]


@settings(max_examples=600)
@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join))
def test_any_text_gives_a_filter_or_our_own_error(text):
    with contextlib.suppress(FilterStudioError):
        assert import_text(text).spec.method in ("coefficients", "roots", "kernel")
