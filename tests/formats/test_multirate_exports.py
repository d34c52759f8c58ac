"""Resamplers, CIC and all-pass stages as they are built, and their exports run by the tools they are for."""

import json
import math
import re
import runpy
import subprocess
from fractions import Fraction
from functools import cache
from itertools import accumulate
from xml.etree import ElementTree

import numpy as np
import pytest

from filterstudio import FilterStudioError, design, export, load, realize
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design import realization_summary
from filterstudio.engine.design.widths import coefficient_widths
from filterstudio.engine.realization.equations import equations
from filterstudio.engine.realization.hardware.module import Module
from filterstudio.engine.realization.native.program import Program
from filterstudio.engine.realization.settings import RealizationSettings
from filterstudio.formats.exports.registry import FORMATS
from filterstudio.formats.exports.subject import Subject
from tests.c_programs import check_of, first_failure, in_sample_type
from tests.chains import chain, summed, taps, windowed
from tests.hdl import verilog_verdict
from tests.support import need, passband, stopband

RANDOM = np.random.default_rng(0)
QUIET = RANDOM.uniform(-0.2, 0.2, 1200)
HOGENAUER = [1, 6, 9, 13, 14, 15, 16, 17]


def cic(factor, sections, way, **keys):
    return {"method": "cic", "factor": factor, "sections": sections, way: factor, **keys}


def half_band(sections, way):
    return {"method": "all-pass-half-band", "frequency": 0.4, "sections": sections, way: 2}


def resampler(fs, fs_out, edges, attenuation_db=60, **keys):
    bands = [
        passband(0, edges[0], ripple_db=0.1),
        stopband(edges[1], max(fs, fs_out) / 2, attenuation_db=attenuation_db),
    ]
    return {"method": "resample", "fs": fs, "fs_out": fs_out, "bands": bands, "effort": "quick", **keys}


def as_stage(spec):
    return {key: value for key, value in spec.items() if key != "fs"}


COMPENSATOR = {"method": "cic-compensator", "factor": 25, "sections": 4, "frequency": 0.3, "taps": 7}
DECIMATOR = design(resampler(48000, 8000, (3000, 5000)))
PRUNED = design(chain(cic(25, 4, "down", prune=True)))
# Each with its data's and its coefficients' bits.
CICS = {
    "pruned": (cic(25, 4, "down", prune=True), 16, 16),
    "pruned_power_of_two": (cic(8, 3, "down", prune=True, differential_delay=2), 16, 16),
    "down": (cic(5, 3, "down", differential_delay=2), 16, 12),
    "down_in_64_bits": (cic(16, 8, "down"), 32, 32),
    "down_with_a_long_product": (cic(10, 5, "down"), 32, 32),
    "up": (cic(5, 4, "up"), 16, 16),
    "up_power_of_two": (cic(4, 3, "up", differential_delay=2), 24, 16),
    "hold": (cic(3, 1, "up"), 8, 8),
}
BUILT = {name: (design(chain(stage)), data, bits) for name, (stage, data, bits) in CICS.items()} | {
    "compensated_down": (design(chain(cic(25, 4, "down", prune=True), COMPENSATOR)), 16, 16),
    "compensated_up": (design(chain(COMPENSATOR | {"factor": 5}, cic(5, 4, "up"))), 16, 16),
    "all_pass_down": (design(chain(half_band(5, "down"), half_band(1, "down"))), 16, 16),
    "all_pass_up": (design(chain(half_band(4, "up"), half_band(1, "up"))), 32, 32),
    "resampler": (DECIMATOR, 16, 16),
}


def full_scale(made, bits):
    """Noise, and long enough at each end of the range for the output to get there."""
    limit, span = 1 << (bits - 1), math.ceil(14 / min(made.filter.rate_ratio, 1))
    noise = np.random.default_rng(1).integers(-limit, limit, span)
    return np.concatenate([noise, np.full(span, limit - 1), noise[:7], np.full(span, -limit), noise[:9]])


@cache
def built_with_its_input(name):
    made, data_bits, bits = BUILT[name]
    return realize(made, data_bits=data_bits, coefficient_bits=bits), full_scale(made, data_bits)


def stored(value, bits):
    """To the nearest with halves up, and saturated."""
    return max(min(math.floor(value + Fraction(1, 2)), 2 ** (bits - 1) - 1), -(2 ** (bits - 1)))


def comb(x, delay):
    return [now - before for now, before in zip(x, [0] * delay + x, strict=False)]


def without_low_bits(x, bits):
    return [value >> bits << bits for value in x]


def rounded_gain(exact, bits):
    """With `bits` - 1 significant bits."""
    step = Fraction(2) ** (math.floor(math.log2(exact)) + 2 - bits)
    return round(exact / step) * step


def cic_model(x, stage, data_bits, coefficient_bits, discards):
    """In integers without a limit, so that nothing wraps."""
    factor, count, delay = stage["factor"], stage["sections"], stage.get("differential_delay", 1)
    growth = (factor * delay) ** count // (factor if "up" in stage else 1)
    gain = rounded_gain(Fraction(1, growth), coefficient_bits)
    if "up" in stage:
        shift = Fraction(1, 2 ** (growth.bit_length() - 1))
        x = [stored(value * gain / shift, data_bits) for value in x]
        for _ in range(count):
            x = comb(x, delay)
        x = [value if phase == 0 else 0 for value in x for phase in range(factor)]
        for _ in range(count):
            x = list(accumulate(x))
        return [stored(value * shift, data_bits) for value in x]
    x = [value + 2 ** discards[0] // 2 for value in x]
    for dropped in discards[:count]:
        x = list(accumulate(without_low_bits(x, dropped)))
    x = x[::factor]
    for dropped in discards[count:]:
        x = comb(without_low_bits(x, dropped), delay)
    if growth.bit_count() > 1:  # the product has 64 bits
        x = without_low_bits(x, max(data_bits + growth.bit_length() + coefficient_bits - 65, 0))
    return [stored(value * gain, data_bits) for value in x]


@pytest.mark.parametrize("name", CICS)
def test_a_cic_stage_equals_a_model_in_whole_numbers(name):
    stage, (made, data_bits, bits) = CICS[name][0], BUILT[name]
    built, x = built_with_its_input(name)
    discards = [0] * 2 * stage["sections"]
    if stage.get("prune"):
        discards = made.stages[0].filter.discarded_bits(data_bits, data_bits)
    wanted = cic_model(x.tolist(), stage, data_bits, bits, discards)
    assert built.apply(x).tolist() == wanted
    program = Program(built.graph)
    state = program.at_rest()
    blocks = [program.run(block[:, None], state, Progress()) for block in np.split(x, [1, 1, 8, 61])]
    assert np.vstack(blocks)[:, 0].tolist() == wanted
    assert built.cost.multiplies == pytest.approx(made.report.multiplies) == built.report.multiplies
    assert built.simulate(QUIET).overflows == 0


def test_pruning_has_the_published_discards_and_the_noise_that_they_allow():
    assert PRUNED.stages[0].filter.discarded_bits(16, 16) == HOGENAUER
    built = realize(PRUNED, numbers="q15")
    assert realization_summary.register_lines(built) == [
        "CIC of 4 ↓25: registers of 34, 29, 26, 22, 21, 20, 19, 18 bits, "
        "which discard 1, 6, 9, 13, 14, 15, 16, 17"
    ]
    assert (built.cost.adds, built.cost.delays) == (pytest.approx(4 + 4 / 25), 8)
    assert "i2[n] = i1[n] + i2[n−1], wrapping in 29 bits" in equations(built.graph)
    run = built.simulate(RANDOM.uniform(-0.5, 0.5, 50000))
    # The discards add at most one rounding's noise, which the last gain raises; then comes the output's.
    assert np.std(run.output - run.ideal) * 2**15 < math.sqrt((1 + (2**19 / 25**4) ** 2) / 12)


def test_pruning_never_wraps_a_full_scale_output():
    built, x = built_with_its_input("pruned_power_of_two")
    assert np.abs(built.apply(x) - built.design.apply(x)).max() < 4


def test_the_verdict_on_a_cic_stage_has_its_noise_and_a_remedy_that_fits_its_registers():
    bands = [passband(0, 0.001, ripple_db=1), stopband(0.06, 0.065, attenuation_db=100)]
    made = design(chain(cic(32, 8, "down"), bands=bands))
    coarse = realize(made, numbers="q15")
    assert coarse.coefficient_report.meets_spec and not coarse.report.meets_spec
    assert "The rounding noise is at -9" in coarse.report.warnings[0]
    assert realize(made, **vars(coarse.remedy.how)).report.meets_spec
    too_wide = r"stages\[0\].data_bits.*grow by 40 bits.*need 72.*at most 24 data bits"
    with pytest.raises(FilterStudioError, match=too_wide):
        realize(made, numbers="q31")
    with pytest.raises(FilterStudioError, match=too_wide):
        next(coefficient_widths(made, RealizationSettings().changed(numbers="q31"), Progress()))


def test_a_cic_stage_runs_as_taps_in_floating_point_or_by_its_own_setting():
    assert realize(PRUNED, numbers="float32").structure.name == "fir-direct"
    assert realize(PRUNED, numbers="q15", structure="fir-folded").structure.name == "cic"
    as_taps = design(chain(cic(5, 3, "down", realization={"structure": "fir-folded"})))
    assert realize(as_taps, numbers="q15").structure.name == "fir-folded"


@pytest.mark.parametrize("name", ["all_pass_down", "all_pass_up"])
def test_all_pass_branches_cost_what_the_report_says_and_are_judged_as_rounded(name):
    made = BUILT[name][0]
    assert np.allclose(realize(made).apply(QUIET), made.apply(QUIET), atol=1e-12)
    coarse = realize(made, coefficient_bits=6, data_bits=32)
    assert coarse.cost.multiplies == made.report.multiplies
    assert not np.allclose(coarse.apply(QUIET), made.apply(QUIET), atol=1e-4)
    assert np.allclose(coarse.apply(QUIET), coarse.as_rounded.apply(QUIET), atol=1e-7)


def c_check(name, built, x):
    header = FORMATS["c"].write(Subject(name, built.design, built, built.report))
    if built.how.is_fixed:
        given, wanted = (in_sample_type(words, built.how.data_bits) for words in (x, built.apply(x)))
    else:
        given, wanted = (values.astype(built.how.numbers) for values in (x, built.apply(x)))
    return check_of(name, header, given, wanted, in_place=False, also=f"written > {name}_MOST_OUTPUTS(count)")


def test_c_equals_the_simulation(tmp_path):
    checks = {name: c_check(name, *built_with_its_input(name)) for name in BUILT}
    for name in ("compensated_down", "all_pass_down", "all_pass_up"):
        checks[f"{name}_f64"] = c_check(f"{name}_f64", realize(BUILT[name][0]), QUIET[:200])
    rational = design(chain(windowed(1 / 320, 3099, up=147, down=320)))
    checks["rational"] = c_check("rational", realize(rational), QUIET[:400])
    assert first_failure(tmp_path, checks, flags=["-O0"]) is None


def lagrange_model(x, ratio):
    """The cubic through the newest four samples, read two samples late."""
    padded, times = np.pad(x, (3, 0)), (m / ratio for m in range(math.ceil(len(x) * ratio)))
    return np.array(
        [np.polyval(np.polyfit(range(-1, 3), padded[int(t) : int(t) + 4], 3), float(t % 1)) for t in times]
    )


def test_c_for_a_farrow_stage_interpolates_at_the_right_times(tmp_path):
    farrow, x, checks = {"method": "farrow", "fs_out": 47999.5}, QUIET[:120], {}
    held = np.repeat(x, 2)
    cases = {
        "alone": (farrow | {"fs": 44100}, lagrange_model(x, Fraction(95999, 88200))),
        "few_phases": (farrow | {"fs": 48000, "fs_out": 32000}, lagrange_model(x, Fraction(2, 3))),
        "between": (
            chain(taps([0.5, 0.5]) | {"up": 2}, farrow | {"down": 3}, taps([-0.5]), fs=48000),
            -0.5 * lagrange_model(held, Fraction(95999, 192000))[::3],
        ),
    }
    for name, (spec, wanted) in cases.items():
        export(design(spec), tmp_path / f"{name}.h")
        header, bound = (tmp_path / f"{name}.h").read_text(), f"written > {name}_MOST_OUTPUTS(count)"
        check = check_of(name, header, x, wanted, in_place=False, also=bound)
        is_far = "!(__builtin_fabs(output[k] - wanted[k]) < 1e-13)"
        near = f"    for (size_t k = 0; k < written; k++) if ({is_far}) return 1;\n"
        checks[name] = re.sub(r"(    return written > .*) \|\| memcmp.*;", near + r"\1;", check)
    assert first_failure(tmp_path, checks, flags=["-O0"]) is None


def passes_in_icarus(folder):
    need("iverilog")
    subprocess.run(["iverilog", "-g2001", "-o", "f", "f.v"], cwd=folder, check=True)
    return subprocess.check_output(["vvp", "f"], cwd=folder, text=True).startswith("PASS")


@pytest.mark.parametrize("name", BUILT)
def test_verilog_equals_the_simulation_at_full_scale(tmp_path, name):
    built, x = built_with_its_input(name)
    module = Module(built.graph)
    assert verilog_verdict(tmp_path, module, x, built.apply(x)).startswith("PASS")
    if name in CICS:
        assert (tmp_path / "f.v").read_text().count(" * ") == math.ceil(built.design.report.multiplies)


def test_a_resampler_passes_its_exported_bench(tmp_path):
    export(DECIMATOR, tmp_path / "f.v", "verilog-testbench")
    assert passes_in_icarus(tmp_path)


@pytest.mark.parametrize("name", ["compensated_down", "compensated_up", "all_pass_down", "all_pass_up"])
def test_a_script_and_a_saved_design_hold_the_rounded_filter(tmp_path, name):
    made, settings = BUILT[name][0], {"coefficient_bits": 8, "data_bits": 32}
    wanted = realize(made, **settings).apply(QUIET)
    assert "computes in double precision" in " ".join(export(made, tmp_path / "f.py", **settings))
    assert np.allclose(runpy.run_path(tmp_path / "f.py")["apply"](QUIET), wanted, atol=1e-7)
    export(made, tmp_path / "f.json", **settings)
    assert np.allclose(load(tmp_path / "f.json").apply(QUIET), wanted, atol=1e-7)


def test_a_resampler_is_built_from_its_stages_whole_or_nested(tmp_path):
    nested = design(chain(taps([0.5]), as_stage(DECIMATOR.spec.to_dict()) | {"down": 2}, fs=48000))
    for made, wanted in ((DECIMATOR, 1), (nested, 2)):
        built = realize(made, numbers="q31")
        assert built.design is made and built.report.meets_spec
        assert len(realization_summary.unit_rows(built)) == len(DECIMATOR.stages) + wanted - 1
        assert np.allclose(built.apply(QUIET), DECIMATOR.unpacked.apply(QUIET)[::wanted] / wanted, atol=1e-7)
        export(made, tmp_path / "f.h", "cmsis", numbers="q15")
        assert "arm_fir_decimate_q15" in (tmp_path / "f.h").read_text()
    bits = next(coefficient_widths(DECIMATOR, RealizationSettings(), Progress()))
    assert realize(DECIMATOR, coefficient_bits=bits).coefficient_report.meets_spec
    coarse = realize(DECIMATOR, coefficient_bits=7).coefficient_report
    assert not coarse.meets_spec and coarse.alias_db < 60 < DECIMATOR.report.alias_db


def test_a_rounded_resampler_is_judged_over_every_image():
    made = design(resampler(5000, 7000, (1500, 3400)))
    built = realize(made, coefficient_bits=7, data_bits=32)
    highest = made.spec.fs * math.prod(stage.up for stage in made.stages) / 2
    within, beyond = (np.abs(built.response(np.linspace(3400, end, 4001))).max() for end in (3500, highest))
    assert beyond > 1.1 * within
    assert built.report.bands[-1].achieved_db == pytest.approx(-20 * math.log10(beyond), abs=0.05)


def test_a_resampler_keeps_its_spec_in_json_and_lists_its_stages_in_html(tmp_path):
    export(DECIMATOR, tmp_path / "f.json")
    assert json.loads((tmp_path / "f.json").read_text())["spec"] == DECIMATOR.spec.to_dict()
    export(DECIMATOR, tmp_path / "f.html", numbers="q15")
    text = (tmp_path / "f.html").read_text()
    words = set(ElementTree.fromstring(text[text.index("<body>") : text.index("</html>")]).itertext())
    assert {stage.name for stage in DECIMATOR.stages} <= words


def test_a_coe_file_refuses_a_sum_of_taps(tmp_path):
    with pytest.raises(FilterStudioError, match="one FIR filter"):
        export(design(summed(windowed(0.3, 9), windowed(0.5, 9))), tmp_path / "f.coe")


@pytest.mark.parametrize("fs_out", [47999.5, 32000])
def test_a_farrow_stage_has_no_structure_but_can_be_saved(tmp_path, fs_out):
    farrow = {"method": "farrow", "fs_out": fs_out}
    for made in (design(farrow | {"fs": 48000}), design(chain(taps([0.5]), farrow, fs=48000))):
        with pytest.raises(FilterStudioError, match=r"Farrow.*small fraction"):
            realize(made)
        for format in FORMATS:
            with pytest.raises(FilterStudioError, match=r"Farrow.*small fraction"):
                export(made, tmp_path / "f", format, numbers="q15")
        export(made, tmp_path / "f.json")
        assert json.loads((tmp_path / "f.json").read_text())["spec"] == made.spec.to_dict()
