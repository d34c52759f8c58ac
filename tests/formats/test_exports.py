"""Each export is run by the tool that it is for."""

import re
import runpy
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile
from scipy import io

from filterstudio import FilterStudioError, cli, design, export, load, operate, realize
from filterstudio.formats.exports.names import script_name
from tests.support import lowpass, need, write_json

IIR, FIR = design(lowpass(fs=48000, match="neither")), design(lowpass("equiripple", fs=48000, taps=45))
LOPSIDED = design({"method": "coefficients", "b": [0.9, -0.8, 0.7, 0.95, 0.1]})
ODD = design({"method": "coefficients", "b": [0.9, 0.99, -0.99, -0.9]})
MIXED = operate(FIR, "cascade", IIR)
KERNEL = design({"method": "kernel", "kernel": [[1, 2, 0.1], [-3, 1 / 3, 5]]})
COMPLEX = operate(FIR, "shift", by=3000)
_random = np.random.default_rng(0)
QUIET = _random.uniform(-0.2, 0.2, 500)
LOUD = np.concatenate([QUIET, np.ones(80), -np.ones(80), _random.choice([-1.0, 1.0], 400), np.zeros(100)])
BUILDS = [
    (FIR, {}),
    (LOPSIDED, {}),
    (design({"method": "coefficients", "b": [-0.5, -0.25]}), {}),  # whose products of zero are -0
    (FIR, {"structure": "fir-transposed"}),
    (FIR, {"structure": "fir-folded"}),
    (ODD, {"structure": "fir-folded"}),
    (IIR, {}),
    (IIR, {"section_form": "direct-2"}),
    (IIR, {"section_form": "transposed-2"}),
    (IIR, {"structure": "parallel"}),
    (IIR, {"structure": "lattice-ladder"}),
    (IIR, {"structure": "state-variable"}),
    (MIXED, {}),
]
FIXED = [
    {"numbers": "q15"},
    {"numbers": "q31"},
    {"numbers": "cmsis-q31"},
    {"coefficient_bits": 18, "data_bits": 12, "accumulator_bits": 24, "rounding": "even"},
    {"coefficient_bits": 14, "data_bits": 8, "rounding": "zero", "overflow": "wrap"},
]


def words_of(bits):
    return np.clip(np.rint(LOUD * 2 ** (bits - 1)), -(2 ** (bits - 1)), 2 ** (bits - 1) - 1).astype(np.int64)


def compile_c(folder, source):
    need("gcc")
    (folder / "main.c").write_text(source)
    flags = [
        "-std=c99",
        "-pedantic",
        "-Wall",
        "-Wextra",
        "-Werror",
        "-fsanitize=undefined",
        "-fno-sanitize-recover",
    ]
    subprocess.run(
        ["gcc", *flags, "-O0", "-ffp-contract=off", "main.c", "-o", "main"], cwd=folder, check=True
    )


@pytest.mark.parametrize(("made", "structure"), [*BUILDS, (IIR, {"structure": "transposed-2"})])
def test_c_equals_the_simulation_bit_for_bit(tmp_path, made, structure):
    includes, calls, given, wanted = [], [], b"", b""
    for n, numbers in enumerate([{"numbers": "float64"}, {"numbers": "float32"}, *FIXED]):
        built = realize(made, **structure, **numbers)
        export(made, tmp_path / f"f{n}.h", "c", allow_unstable=True, **structure, **numbers)
        bits = built.how.data_bits
        dtype = (
            f"int{8 if bits <= 8 else 16 if bits <= 16 else 32}" if built.how.is_fixed else built.how.numbers
        )
        x = (words_of(bits) if built.how.is_fixed else LOUD).astype(dtype)
        given, wanted = given + x.tobytes(), wanted + built.apply(x).astype(dtype).tobytes()
        includes.append(f'#include "f{n}.h"\n' * 2)
        calls.append(
            f"{{ static f{n}_sample x[{len(x)}]; f{n}_state s; f{n}_init(&s);"
            f"if (!fread(x, sizeof x, 1, stdin)) return 1; f{n}_process(&s, x, x, 7);"
            f"f{n}_process(&s, x + 7, x + 7, {len(x) - 7}); fwrite(x, sizeof x, 1, stdout); }}\n"
        )
    compile_c(
        tmp_path, f"#include <stdio.h>\n{''.join(includes)}int main(void) {{\n{''.join(calls)}return 0; }}\n"
    )
    assert subprocess.check_output([tmp_path / "main"], input=given) == wanted


@pytest.mark.slow
@pytest.mark.parametrize(("made", "structure"), BUILDS)
def test_verilog_equals_the_simulation_in_icarus(tmp_path, made, structure):
    need("iverilog")
    for numbers in FIXED:
        export(made, tmp_path / "f.v", "verilog-testbench", **structure, **numbers)
        subprocess.run(["iverilog", "-g2001", "-o", "f", "f.v"], cwd=tmp_path, check=True)
        assert subprocess.check_output(["vvp", "f"], cwd=tmp_path, text=True).startswith("PASS"), numbers
    (tmp_path / "f.v").write_text(
        re.sub(r"wanted\[9\] = [^;]*", "wanted[9] = 77", (tmp_path / "f.v").read_text())
    )
    subprocess.run(["iverilog", "-o", "f", "f.v"], cwd=tmp_path, check=True)
    assert subprocess.check_output(["vvp", "f"], cwd=tmp_path, text=True).startswith("FAIL: 1 errors")


@pytest.mark.parametrize("kind", ["f32", "q15", "q31"])
@pytest.mark.parametrize(
    ("made", "form"), [(LOPSIDED, "direct-1"), (FIR, "direct-1"), (IIR, "direct-1"), (IIR, "transposed-2")]
)
def test_cmsis_tables_run_in_the_library(tmp_path, made, form, kind):
    need("cmsisdsp")
    import cmsisdsp

    export(made, tmp_path / "f.h", "cmsis", numbers="float32" if kind == "f32" else kind, section_form=form)
    text, dtype = (tmp_path / "f.h").read_text(), {"f32": np.float32, "q15": np.int16, "q31": np.int32}[kind]
    table = np.array(
        [float(word.strip(" \nf")) for word in re.search(r"= \{(.*?)\}", text, re.S)[1].split(",")]
    ).astype(dtype)
    defined = {name: int(value) for name, value in re.findall(r"#define f_(\w+) (\d+)", text)}
    text = re.sub(r"#if f_HELIUM.*?#e(lse|ndif)", "", text, flags=re.S)
    instance, init, run = (
        re.search(pattern, text)[1]
        for pattern in (r"(arm\w+) instance", r"(arm\w+_init_\w+)\(", r"(arm\w+)\(&state->instance, in")
    )
    x = (LOUD if kind == "f32" else words_of(int(kind[1:]) + 1)).astype(dtype)
    state = getattr(cmsisdsp, instance)()
    if "TAPS" in defined:
        getattr(cmsisdsp, init)(state, defined["TAPS"], table, np.zeros(defined["TAPS"] + len(x) - 1, dtype))
    else:
        shift = [defined["POST_SHIFT"]] if kind != "f32" else []
        getattr(cmsisdsp, init)(
            state, defined["SECTIONS"], table, np.zeros(4 * defined["SECTIONS"], dtype), *shift
        )
    y = getattr(cmsisdsp, run)(state, x)
    if kind == "f32":
        np.testing.assert_allclose(y, made.apply(x), atol=2e-5)
    else:
        assert np.array_equal(y, realize(made, numbers=f"cmsis-{kind}").apply(x))


@pytest.mark.parametrize(
    ("made", "structure"),
    [
        (FIR, "auto"),
        (IIR, "auto"),
        (IIR, "direct-2"),
        (IIR, "parallel"),
        (IIR, "lattice-ladder"),
        (MIXED, "auto"),
        (COMPLEX, "auto"),
        (KERNEL, "auto"),
    ],
)
class TestScriptsAndData:
    def signal_for(self, made):
        return QUIET.reshape(20, 25) if made is KERNEL else QUIET

    def test_python(self, tmp_path, made, structure):
        export(made, tmp_path / "f.py", structure=structure)
        x = self.signal_for(made)
        np.testing.assert_allclose(runpy.run_path(tmp_path / "f.py")["apply"](x), made.apply(x), atol=1e-10)

    def test_octave(self, tmp_path, made, structure):
        need("octave-cli")
        export(made, tmp_path / "f.m", structure=structure)
        io.savemat(tmp_path / "x.mat", {"x": (x := self.signal_for(made))})
        subprocess.run(
            ["octave-cli", "--norc", "--eval", "load x.mat; f; save -v7 y.mat y"], cwd=tmp_path, check=True
        )
        np.testing.assert_allclose(io.loadmat(tmp_path / "y.mat")["y"].squeeze(), made.apply(x), atol=1e-10)

    @pytest.mark.parametrize("suffix", [".csv", ".json", ".npz", ".mat", ".xlsx", ".py", ".m"])
    def test_it_comes_back_with_every_digit(self, tmp_path, made, structure, suffix):
        export(made, tmp_path / f"f{suffix}", structure=structure)
        again, x = load(tmp_path / f"f{suffix}"), self.signal_for(made)
        assert again.spec.fs == made.spec.fs
        exact = structure == "auto" and made is not MIXED
        np.testing.assert_allclose(again.apply(x), made.apply(x), rtol=0, atol=0 if exact else 1e-9)

    def test_the_report_holds_the_verdict_and_plots_that_parse(self, tmp_path, made, structure):
        export(made, tmp_path / "f.html", structure=structure, name="<script>x</script>")
        text = (tmp_path / "f.html").read_text()
        assert "<script" not in text and "nan" not in text.replace("nant", "")
        body = ElementTree.fromstring(text[text.index("<body>") : text.index("</html>")])
        assert len(body.findall("svg")) >= (1 if made is KERNEL else 6)


@pytest.mark.parametrize("made", [FIR, IIR, LOPSIDED, ODD, MIXED])
def test_the_sox_line_computes_the_filter(tmp_path, made):
    need("sox")
    export(made, tmp_path / "f.sox")
    soundfile.write(tmp_path / "in.wav", QUIET, 48000, "DOUBLE")
    subprocess.run(["sox", "-D", "in.wav", "out.wav", "--effects-file", "f.sox"], cwd=tmp_path, check=True)
    np.testing.assert_allclose(soundfile.read(tmp_path / "out.wav")[0], made.apply(QUIET), atol=1e-7)
    np.testing.assert_allclose(load(tmp_path / "f.sox").apply(QUIET), made.apply(QUIET), atol=1e-9)


@pytest.mark.parametrize(
    ("format", "keys"), [("coe", {"numbers": "q15"}), ("coe-hex", {"coefficient_bits": 18}), ("wav", {})]
)
def test_taps_come_back_from_coe_and_wav(tmp_path, format, keys):
    export(FIR, tmp_path / "f", format, **keys)
    assert np.array_equal(load(tmp_path / "f").taps, realize(FIR, **keys).stages[0][0])


@pytest.mark.parametrize(
    "name", ["*/ evil() /*", "=cmd|' /C calc'!A0", "a\nimport os", "9 lives", "", "module", "低通"]
)
def test_a_name_cannot_break_code_or_a_spreadsheet(tmp_path, name):
    for format in ("c", "cmsis", "verilog", "python", "matlab", "csv", "coe"):
        export(FIR, tmp_path / format, format, name=name or " ")
        first = next(line for line in (tmp_path / format).read_text().splitlines() if "generated" in line)
        assert re.fullmatch(r"( \*|//|#|%|;) [A-Za-z]\w*: generated by Filter Studio", first, re.ASCII)
    compile_c(tmp_path, '#include "c"\nint main(void) { return 0; }\n')


def test_the_command_refuses_what_does_not_fit_or_became_unstable(tmp_path, capsys):
    narrow, loud = (
        write_json(tmp_path / "a.json", lowpass(edges=(0.1, 0.13))),
        write_json(tmp_path / "b.json", {"method": "coefficients", "b": [0.5, 1.5]}),
    )
    direct = [
        "export",
        str(narrow),
        "-o",
        str(tmp_path / "f.h"),
        "--numbers",
        "q15",
        "--structure",
        "direct-1",
    ]
    assert cli.main(direct) == 2 and not (tmp_path / "f.h").exists()
    assert "--allow-unstable" in capsys.readouterr().err
    assert cli.main([*direct, "--allow-unstable", "--name", "lp"]) == 1
    assert (
        "lp_process(lp_state *state, const int16_t *in, int16_t *out, size_t n)"
        in (tmp_path / "f.h").read_text()
    )
    assert cli.main(["export", str(loud), "--format", "cmsis", "--numbers", "q15"]) == 2
    assert "1.5 does not fit" in capsys.readouterr().err
    assert cli.main(["realize", str(narrow), "--fewest-bits"]) == 0
    assert "-bit coefficients" in capsys.readouterr().out
    with pytest.raises(FilterStudioError, match="complex"):
        export(COMPLEX, tmp_path / "f.h")


def test_hexadecimal_taps_have_their_sign_extended_to_the_first_digit(tmp_path):
    taps = design({"method": "coefficients", "b": [-25800 / 2**17, 0.75]})
    export(taps, tmp_path / "f.coe", "coe-hex", coefficient_bits=18)
    assert "CoefData = f9b38,\n18000;" in (tmp_path / "f.coe").read_text()
    assert np.array_equal(load(tmp_path / "f.coe").taps, taps.taps)


@pytest.mark.parametrize(
    ("text", "taps"),
    [
        ("radix=16; coefdata=0010,0040,0070;", [16, 64, 112]),
        ("radix=16; coefdata=f9b38,00010,7;", [-25800, 16, 7]),
        ("radix=2; coefdata=0011,1110,0001;", [3, -2, 1]),
        ("radix=16; coefficient_width=18; coefdata=f9b38,39b38,10000;", [-25800 / 2**17] * 2 + [0.5]),
    ],
)
def test_a_coe_file_is_as_wide_as_its_digits_unless_it_says(tmp_path, text, taps):
    (tmp_path / "f.coe").write_text(text.replace("; ", ";\n"))
    assert load(tmp_path / "f.coe").taps.tolist() == taps


def test_hexadecimal_digits_past_the_width_must_be_sign(tmp_path):
    (tmp_path / "f.coe").write_text("radix=16;\ncoefficient_width=18;\ncoefdata=79b38,1;")
    with pytest.raises(FilterStudioError, match="does not fit 18 bits"):
        load(tmp_path / "f.coe")


def test_headers_named_in_any_script_can_be_included_together(tmp_path):
    names = ["低通", "高通", "Фильтр 1", "Полоса 1", "Tiefpaß", "Tiefpa", "a" * 60 + " 1", "a" * 60 + " 2"]
    source = ""
    for n, name in enumerate(names):
        export(FIR, tmp_path / f"{n}.h", name=name)
        prefix = re.search(r"void (\w+)_init", (tmp_path / f"{n}.h").read_text())[1]
        source += f'#include "{n}.h"\n{prefix}_state state{n};\nenum {{ {prefix}_is_unique }};\n'
    compile_c(tmp_path, source + "int main(void) { return 0; }\n")


@pytest.mark.parametrize("name", ["Filter 1", "filter", "低通", "2nd stage", "End", "x" * 80])
def test_the_suggested_name_of_a_script_can_be_called(tmp_path, name):
    need("octave-cli")
    assert export(LOPSIDED, tmp_path / f"{script_name(name)}.m") == []
    call = f"x = [1; 0]; {script_name(name)}; printf('%.17g', y(1))"
    printed = subprocess.check_output(["octave-cli", "--norc", "--eval", call], cwd=tmp_path)
    assert float(printed) == LOPSIDED.taps[0]
    assert "filter_1.m" in export(LOPSIDED, tmp_path / "filter-1.m")[0]
