"""Whole chains as they are built, and each export of them run by the tool that it is for."""

import json
import os
import re
import runpy
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile
import yaml
from scipy import io

from filterstudio import FilterStudioError, cli, design, export, load, realize
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.realized import realized
from filterstudio.engine.realization.settings import RealizationSettings
from filterstudio.formats.exports.registry import FORMATS
from tests.c_programs import check_of, first_failure, in_sample_type
from tests.chains import (
    ECG,
    EQUALISER,
    EXAMPLES,
    butterworth,
    chain,
    crossover,
    peak,
    summed,
    taps,
    windowed,
)
from tests.support import FIXTURES, lowpass, need, passband, stopband, write_json

RANDOM = np.random.default_rng(0)
QUIET = RANDOM.uniform(-0.2, 0.2, 301)
LOUD = np.concatenate([QUIET, RANDOM.choice([-0.999, 0.999], 60), np.ones(40) * 0.999])
MIXED = chain(
    windowed(0.3, 21, down=2, realization={"numbers": "q15"}),
    butterworth("highpass", 0.01, realization={"numbers": "q31"}),
    peak(0.2, -3, realization={"numbers": "float32"}),
)
UNEVEN = summed(
    {"method": "delay", "delay": 8}, chain(windowed(0.3, 9, down=3), windowed(0.3, 9, up=3), taps([-1]))
)
CHAINS = {name: design(spec) for name, spec in (EXAMPLES | {"mixed": MIXED, "uneven": UNEVEN}).items()}
CHAINS["many phases"] = design(chain(windowed(0.08, 75, up=11, down=10)))
CHAINS["wire"] = design(chain(peak(0.1, 3, bypass=True)))


def words(built, x=LOUD):
    bits = built.how.data_bits
    if not built.how.is_fixed:
        return x.astype(built.how.numbers), built.apply(x).astype(built.how.numbers)
    given = np.rint(x * 2 ** (bits - 1)).astype(np.int64)
    return in_sample_type(given, bits), in_sample_type(built.apply(given), bits)


@pytest.mark.parametrize("name", CHAINS)
def test_the_simulation_follows_the_design_and_costs_what_the_report_says(name):
    made = CHAINS[name]
    assert realize(made, numbers="q31").simulate(QUIET).snr_db > (60 if name == "mixed" else 120)
    if name not in (
        "mixed",
        "equaliser",
        "nested",
        "sum",
    ):  # whose gains join a section, or whose formats differ
        built = realize(made)
        assert np.allclose(built.apply(QUIET), made.apply(QUIET), atol=1e-12)
        assert built.cost.multiplies == pytest.approx(made.report.multiplies)


def test_each_stage_has_its_own_format_and_structure():
    built = realize(CHAINS["mixed"], structure="fir-folded")
    assert [(unit.how.preset, unit.structure.name) for unit in built.units] == [
        ("q15", "fir-folded"),
        ("q31", "cascade"),
        ("float32", "cascade"),
    ]
    assert built.cost.multiplies == (10 + 2 * 5) / 2 and "but for some stages" in built.description
    for table in built.coefficients[1].values():
        assert np.array_equal(table, np.rint(table * 2**16) / 2**16)


def test_the_verdict_covers_the_whole_each_stage_and_the_levels_between():
    bands = [passband(0, 0.15, ripple_db=1), stopband(0.3, 1, attenuation_db=55)]
    made = design(chain(windowed(0.5, 21, down=2), lowpass(edges=(0.4, 0.6), match="neither"), bands=bands))
    assert realize(made, numbers="q31").report.meets_spec
    coarse = realize(made, data_bits=8, coefficient_bits=24)
    assert coarse.coefficient_report.meets_spec and not coarse.report.meets_spec
    assert realize(made, **vars(coarse.remedy.how)).report.meets_spec
    bits = realize(made, numbers="q31").fewest_bits()
    assert realize(made, numbers="q31", coefficient_bits=bits).report.meets_spec
    assert not realize(made, numbers="q31", coefficient_bits=bits - 1).report.meets_spec
    loud = design(
        chain(taps([1, 1, 1, 1]), taps([0.1, 0.1, 0.1, 0.1]), bands=[stopband(0.49, 0.51, deviation=0.1)])
    )
    built = realize(loud, numbers="q15")
    assert not built.report.meets_spec and "+12 dB after Coefficients" in built.report.warnings[-1]
    assert built.simulate(np.full(20, 0.5)).overflows


@pytest.mark.slow
@pytest.mark.parametrize(("numbers", "core"), [("float32", None), ("q15", None), ("q15", "m4")])
def test_c_equals_the_simulation_at_any_call_length(tmp_path, numbers, core):
    checks = {}
    for number, made in enumerate(CHAINS.values()):
        export(made, tmp_path / f"f{number}.h", numbers=numbers)
        header, (given, wanted) = (
            (tmp_path / f"f{number}.h").read_text(),
            words(realize(made, numbers=numbers)),
        )
        bound = f"written > f{number}_MOST_OUTPUTS(count)" if made.filter.is_multirate else "0"
        checks[f"f{number}"] = check_of(
            f"f{number}", header, given, wanted, in_place="may be `out`" in header, also=bound
        )
    assert first_failure(tmp_path, checks, core, ["-O1" if core else "-O0"]) is None


@pytest.mark.parametrize("name", [name for name in CHAINS if name != "uneven"])
def test_verilog_equals_the_simulation_and_shares_its_multipliers(tmp_path, name):
    need("iverilog")
    export(CHAINS[name], tmp_path / "f.v", "verilog-testbench")
    subprocess.run(["iverilog", "-g2001", "-o", "f", "f.v"], cwd=tmp_path, check=True)
    assert subprocess.check_output(["vvp", "f"], cwd=tmp_path, text=True).startswith("PASS")
    if name in ("down", "up"):
        most = sum(-(-len(stage.taps) // (stage.up * stage.down)) for stage in CHAINS[name].stages)
        assert (tmp_path / "f.v").read_text().count(" * ") <= most


@pytest.mark.parametrize(
    ("numbers", "core"),
    [("q15", "m4"), ("q15", "m55"), ("q31", "m0"), ("q31", "m55"), ("float32", "m4"), ("float32", "m55")],
)
@pytest.mark.slow
def test_cmsis_computes_the_simulation_on_a_cortex_m(tmp_path, numbers, core):
    folder = os.environ.get("FILTERSTUDIO_CMSIS_DSP")
    if not folder:
        (pytest.fail if os.environ.get("FILTERSTUDIO_REQUIRE_TOOLS") else pytest.skip)("no CMSIS-DSP source")
    checks = {}
    for number, name in enumerate(("down", "up", "rational", "sum", "taps and sections", "mixed")):
        export(CHAINS[name], tmp_path / f"f{number}.h", "cmsis", numbers=numbers)
        built = realized(
            CHAINS[name], RealizationSettings().changed(numbers=numbers), Progress(), FORMATS["cmsis"].prepare
        )
        check = check_of(f"f{number}", (tmp_path / f"f{number}.h").read_text(), *words(built), in_place=False)
        if numbers == "float32" or name == "mixed":  # the library adds floats in another order
            scale = {"float32": 1e-4, "q15": 3, "q31": 2e5}[numbers]
            is_far = f"__builtin_fabs(0.0 + output[k] - wanted[k]) > {scale}"
            near = f"    for (size_t k = 0; k < written; k++) if ({is_far}) return 1;\n"
            check = re.sub(r"(    return 0 .*) \|\| memcmp.*;", near + r"\1;", check)
        checks[f"f{number}"] = check
    called = {name.replace("_mve", "") for name in re.findall(r"(arm_\w+)\(", "".join(checks.values()))}
    assert {f"arm_fir_{job}_{numbers.replace('loat', '')}" for job in ("decimate", "interpolate")} <= called
    flags = [
        "-O1",
        "-w",
        "-D__GNUC_PYTHON__",
        *(f"-I{Path(folder, name)}" for name in ("Include", "PrivateInclude")),
    ]
    sources = [f"{folder}/Source/FilteringFunctions/{name}.c" for name in sorted(called)]
    assert first_failure(tmp_path, checks, core, [*flags, "-std=gnu11", *sources]) is None


PICTURE_CHAIN = design(
    chain({"method": "box", "size": [2, 3]}, {"method": "sobel", "direction": "horizontal"})
)


def signal_for(made):
    return QUIET[:300].reshape(20, 15) if made is PICTURE_CHAIN else QUIET[:298].reshape(-1, 2)


def test_python_scripts(tmp_path):
    for made in (*CHAINS.values(), PICTURE_CHAIN):
        export(made, tmp_path / "f.py", structure="lattice-ladder" if made is CHAINS["sum"] else "auto")
        y, x = runpy.run_path(tmp_path / "f.py")["apply"](signal_for(made)), signal_for(made)
        np.testing.assert_allclose(y, made.apply(x), atol=1e-4 if made is CHAINS["mixed"] else 1e-10)


def test_matlab_scripts_in_octave(tmp_path):
    need("octave-cli")
    designs = [*CHAINS.values(), PICTURE_CHAIN]
    for number, made in enumerate(designs):
        export(made, tmp_path / f"f{number}.m")
        io.savemat(
            tmp_path / f"x{number}.mat",
            {"x": QUIET if number % 2 and made.kernel is None else signal_for(made)},
        )
    runs = "".join(f"clear; load x{n}.mat; f{n}; save -v7 y{n}.mat x y;" for n in range(len(designs)))
    subprocess.run(["octave-cli", "--norc", "--eval", runs], cwd=tmp_path, check=True)
    for number, made in enumerate(designs):
        x, y = (io.loadmat(tmp_path / f"y{number}.mat")[name].squeeze() for name in "xy")
        np.testing.assert_allclose(y, made.apply(x), atol=1e-4 if made is CHAINS["mixed"] else 1e-10)


@pytest.mark.parametrize("name", CHAINS)
def test_every_format_either_holds_the_chain_or_says_why_not(tmp_path, name):
    made = CHAINS[name]
    for format in ("json", "csv", "npz", "wav", "sox", "equalizer-apo", "minidsp", "camilladsp", "python"):
        path = tmp_path / f"f{FORMATS[format].suffix}"
        try:
            export(made, path, format)
            again = load(path, fs=made.spec.fs if format == "minidsp" else None)
        except FilterStudioError as error:
            assert format != "json" and name not in ("equaliser",), error
        else:
            np.testing.assert_allclose(
                again.apply(QUIET), made.apply(QUIET), atol=1e-4 if name == "mixed" else 1e-9, err_msg=format
            )
    export(made, tmp_path / "f.html", numbers="q15")
    text = (tmp_path / "f.html").read_text()
    body = ElementTree.fromstring(text[text.index("<body>") : text.index("</html>")])
    assert len(body.findall("svg")) >= 5 and made.stages[0].place.name in (None, *body.itertext())


def test_a_rounded_chain_is_saved_with_its_rounded_coefficients(tmp_path):
    export(CHAINS["rational"], tmp_path / "f.json", coefficient_bits=9, data_bits=32)
    built = realize(CHAINS["rational"], coefficient_bits=9, data_bits=32)
    assert np.allclose(load(tmp_path / "f.json").apply(QUIET), built.apply(QUIET), atol=1e-8)


def test_only_a_file_with_stages_has_version_2(tmp_path):
    for spec, version in ((lowpass(), 1), ({"method": "gain"}, 1), (ECG, 2)):
        export(design(spec), tmp_path / "f.json")
        assert json.loads((tmp_path / "f.json").read_text())["version"] == version
    for name in ("design-v2.json", "project-v2.fsproj"):
        saved, made = json.loads((FIXTURES / name).read_text()), load(FIXTURES / name)
        stages = (saved["filters"][0]["design"] if "filters" in saved else saved)["stages"]
        assert (
            made.stages[0].taps.tolist() == stages[0]["taps"]
            and made.stages[1].sos.tolist() == stages[1]["sos"]
        )
        assert made.fs_out == 24000 and made.stages[2].bypassed and made.stages[3].name == "Both sides"


ALL_KINDS = chain(
    *EQUALISER["stages"],
    *(
        {"method": "biquad", "kind": kind, "frequency": 12.345 * n, "q": 2.5}
        for n, kind in enumerate(("highpass", "notch"), 1)
    ),
    {"method": "all-pass", "frequencies": [500], "q": 0.4},
    {"method": "delay", "delay": 5},
    fs=44100,
)


@pytest.mark.parametrize("format", ["equalizer-apo", "camilladsp"])
def test_an_equaliser_comes_back_as_the_same_editable_stages(tmp_path, format):
    export(design(ALL_KINDS), path := tmp_path / f"eq{FORMATS[format].suffix}", format)
    again = load(path)
    assert again.spec.fs == 44100
    for stage, wanted in zip(again.stages, design(ALL_KINDS).stages, strict=True):
        assert stage.spec.typed == wanted.spec.typed


def test_the_lists_are_as_their_programs_document_them(tmp_path):
    made = design(chain({"method": "gain", "gain_db": -6}, peak(1000, 3, 2), crossover(80, 2)[1], fs=48000))
    texts = {}
    for format in ("equalizer-apo", "minidsp", "camilladsp"):
        export(made, tmp_path / format, format)
        texts[format] = (tmp_path / format).read_text()
    assert (
        "Preamp: -6 dB\nFilter 1: ON PK Fc 1000 Hz Gain 3 dB Q 2\nFilter 2: ON IIR Order 2 Coefficients 0.98"
        in texts["equalizer-apo"]
    )
    named = dict(re.findall(r"(\w\d)=([^,\n]+)", texts["minidsp"].partition("biquad2")[0]))
    assert [float(named[key]) for key in ("b0", "a1", "a2")] == [made.sos[0, 0], *-made.sos[0, 4:]]
    config = yaml.safe_load(texts["camilladsp"])
    assert (
        config["pipeline"][0]["names"] == list(config["filters"]) and config["devices"]["samplerate"] == 48000
    )
    assert config["filters"]["peaking_eq_2"]["parameters"] == {
        "type": "Peaking",
        "freq": 1000,
        "gain": 3,
        "q": 2,
    }


def test_an_imported_list_keeps_its_off_lines_and_its_released_bits(tmp_path):
    lines = [
        "Preamp: -6 dB",
        "Filter 1: ON PK Fc 900 Hz Gain 5 dB Q 1",
        "Filter 2: OFF LP Fc 80 Hz",
        "Filter 3: ON HP Fc 300 Hz",
    ]
    (tmp_path / "eq.txt").write_text("\n".join([*lines, "Filter 4: OFF PK nonsense"]))
    stages, flat = load(tmp_path / "eq.txt"), load(tmp_path / "eq.txt", layout="sos")
    assert [stage.bypassed for stage in stages.stages] == [False, False, True, False] and flat.spec.get("sos")
    assert np.array_equal(stages.sos, flat.sos)
    assert np.array_equal(*(realize(made, numbers="q15").apply(LOUD) for made in (stages, flat)))


def test_the_command_line_designs_applies_and_chains(tmp_path, capsys):
    source, out = write_json(tmp_path / "down.json", EXAMPLES["down"]), tmp_path / "out.wav"
    soundfile.write(tmp_path / "in.wav", QUIET, 48000, "DOUBLE")
    assert cli.main(["design", str(source)]) == 0
    assert re.search(r"Low-pass 3 kHz ↓3 +Equiripple +\d+ taps +24 kHz", capsys.readouterr().out)
    assert cli.main(["apply", str(source), str(tmp_path / "in.wav"), "-o", str(out)]) == 0
    y, rate = soundfile.read(out)
    assert rate == 8000 and np.allclose(y, CHAINS["down"].apply(QUIET))
    other = write_json(tmp_path / "peak.json", peak(1000, 3, fs=48000))
    assert (
        cli.main(["edit", str(source), "chain", "--with", str(other), "-o", str(tmp_path / "both.json")]) == 0
    )
    assert abs(load(tmp_path / "both.json").stages[2].response(1000)) == pytest.approx(10 ** (3 / 20))
    assert cli.main(["realize", str(source), "--numbers", "q31"]) == 0
    broken = write_json(
        tmp_path / "bad.json", chain(peak(10, 1), peak(10, 1), butterworth("lowpass", 90), fs=100)
    )
    assert cli.main(["design", str(broken)]) == 2 and "stages[2].cutoff" in capsys.readouterr().err
