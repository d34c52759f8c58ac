"""Verilog and VHDL as a user exports them, run by the tools that they are for."""

import re

import pytest

from filterstudio import SpecError, cli, design, export, realize
from tests.chains import chain, summed, windowed
from tests.hdl import in_ghdl, in_icarus, lint
from tests.support import write_json

LOWPASS = {"response": "lowpass", "fs": 48000, "cutoff": 4800}
TAPS, ORDER_8 = LOWPASS | {"method": "window", "taps": 16}, LOWPASS | {"method": "butterworth", "order": 8}
FIR, IIR, LONG = design(TAPS), design(ORDER_8), design(TAPS | {"taps": 48})
CIC = {"method": "cic", "factor": 5, "sections": 3}
UP = design(chain(windowed(0.3, 12, up=3), fs=48000))
CHAINS = {
    "cic_down": design(chain(CIC | {"down": 5, "prune": True}, windowed(0.4, 9, down=2))),
    "cic_up": design(chain(windowed(0.4, 5), CIC | {"up": 5})),
    "ratio": design(chain(windowed(0.2, 14, up=2, down=3))),
    "sum": design(summed({"method": "delay", "delay": 3}, windowed(0.3, 7))),
}
ARCHITECTURES = ["direct", "registered", "pipelined", "shared"]


def text_of(folder, made, **settings):
    export(made, folder / "f.v", **settings)
    return (folder / "f.v").read_text()


def pace_and_latency(text):
    pace, latency = re.search(
        r"one sample (?:a clock|in (\d+) clocks), with a latency of (\d+)", text
    ).groups()
    return int(pace or 1), int(latency)


def test_the_default_module_keeps_its_ports_and_its_timing(tmp_path):
    for made, timing in ((FIR, (1, 1)), (IIR, (1, 4)), (UP, (3, 2))):
        text = text_of(tmp_path, made)
        assert re.findall(r"(?:input|output) wire (.*?),?\n", text) == [
            "clk", "rst", "in_valid", "signed [15:0] in_data", "out_valid", "signed [15:0] out_data",
        ]  # fmt: skip
        assert pace_and_latency(text) == timing
        assert lint(tmp_path, "f.v") == ""


@pytest.mark.parametrize("architecture", ARCHITECTURES[1:])
def test_a_reset_at_any_clock_clears_the_filter(tmp_path, architecture):
    """A bench of its own fills the filter, resets it for one clock and sends an impulse."""
    made = LONG if architecture == "shared" else IIR
    text = text_of(tmp_path, made, architecture=architecture, clock_hz=12 * 48000)
    pace, latency = pace_and_latency(text)
    bench = f"""
        module bench;
            reg clk = 0, rst = 1, valid = 0, shown = 0;
            reg signed [15:0] x = 0;
            wire ready;
            wire signed [15:0] y;
            f_filter dut (clk, rst, valid, x, ready, y);
            always #1 clk = !clk;
            always @(posedge clk) if (shown && ready) $display("%0d", y);
            task send(input integer value); begin
                x = value; valid = 1; @(negedge clk) valid = 0; repeat ({pace - 1}) @(negedge clk);
            end endtask
            initial begin
                @(negedge clk) rst = 0;
                repeat (70) send($random);
                rst = 1; valid = 1; @(negedge clk) rst = 0; shown = 1;
                send(30000); repeat (59) send(0);
                repeat ({latency + 1}) @(negedge clk);
                $finish;
            end
        endmodule"""
    (tmp_path / "f.v").write_text(text + bench)
    wanted = realize(made, numbers="q15").apply([30000] + [0] * 59)
    assert list(map(int, re.findall(r"^-?\d+$", in_icarus(tmp_path), re.M))) == wanted.tolist()


@pytest.mark.parametrize(
    ("made", "clocks", "multipliers"),
    [(FIR, 16, 1), (FIR, 15, 2), (FIR, 4, 4), (LONG, 16, 3), (UP, 6, 2), (IIR, 250, 1)],
)
def test_as_few_multipliers_as_the_clock_allows(tmp_path, made, clocks, multipliers):
    text = text_of(tmp_path, made, architecture="shared", clock_hz=clocks * 48000)
    assert text.count(" * ") == multipliers and pace_and_latency(text)[0] <= clocks


def test_folding_halves_them(tmp_path):
    for made, clocks in ((FIR, 8), (LONG, 24)):
        settings = {"structure": "fir-folded", "architecture": "shared", "clock_hz": clocks * 48000}
        assert text_of(tmp_path, made, **settings).count(" * ") == 1


@pytest.mark.parametrize(
    ("made", "settings", "words"),
    [
        (UP, {"clock_hz": 120e3}, "clock_hz: .*can take 40,000; use a clock of at least 144,000 Hz"),
        (FIR, {"architecture": "shared", "clock_hz": 1e3}, "at least 48,000 Hz"),
        (CHAINS["sum"], {"clock_hz": 1e6}, "clock_hz: .*set fs"),
        (FIR, {"clock_hz": -1}, "clock_hz: must lie above 0"),
        (FIR, {"clock_hz": "fast"}, "clock_hz: must be a number"),
        (FIR, {"architecture": "pipeline"}, "did you mean 'pipelined'"),
        (FIR, {"clock": 1e6}, "did you mean 'clock_hz'"),
        (FIR, {"format": "c", "interface": "axi-stream"}, "interface: is for verilog"),
    ],
)
def test_what_cannot_be_built_is_refused(tmp_path, made, settings, words):
    with pytest.raises(SpecError, match=words):
        export(made, tmp_path / "f.v", **settings)


def test_the_command_writes_vhdl_whose_bench_can_fail(tmp_path):
    source, path = write_json(tmp_path / "a.json", TAPS | {"taps": 4}), tmp_path / "f.vhd"
    flags = "--format vhdl-testbench --name f__ --architecture shared --clock-hz 96e3 --interface axi-stream"
    assert cli.main(["export", str(source), "-o", str(path), *flags.split()]) == 0
    text = path.read_text()
    assert "s_axis_tready" in text and text.count(" * ") == 2 and in_ghdl(tmp_path).startswith("PASS")
    start = text.index("constant WANTED")
    path.write_text(text[:start] + re.sub(r' 9 => 16x"\w+"', ' 9 => 16x"77"', text[start:]))
    assert "FAIL: 1 errors" in in_ghdl(tmp_path)


def test_the_bench_sees_a_wrong_latency_and_an_ignored_stall(tmp_path):
    text = text_of(tmp_path, FIR, format="verilog-testbench", interface="axi-stream", data_bits=12)
    assert "[15:0] m_axis_tdata" in text and in_icarus(tmp_path).startswith("PASS")
    assert lint(tmp_path, "--timing", "f.v") == ""
    for right, wrong in (("LATENCY = 3", "LATENCY = 4"), ("|| m_axis_tready", "|| 1")):
        (tmp_path / "f.v").write_text(text.replace(right, wrong))
        assert in_icarus(tmp_path).startswith("FAIL")


@pytest.mark.parametrize("ending", [".vhd", ".vhdl"])
def test_the_ending_chooses_vhdl(tmp_path, ending):
    export(FIR, tmp_path / f"f{ending}")
    assert "entity f_filter is" in (tmp_path / f"f{ending}").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("architecture", ["pipelined", "shared"])
@pytest.mark.parametrize("name", CHAINS)
def test_chains_under_stalls(tmp_path, name, architecture):
    settings = {"architecture": architecture, "interface": "axi-stream"}
    export(CHAINS[name], tmp_path / "f.v", "verilog-testbench", **settings)
    assert in_icarus(tmp_path).startswith("PASS") and lint(tmp_path, "--timing", "f.v") == ""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("made", "settings"),
    [
        (FIR, {"architecture": "pipelined"}),
        (IIR, {"architecture": "shared", "clock_hz": 12e6}),
        (IIR, {"numbers": "q31", "section_form": "transposed-2"}),
        (CHAINS["cic_down"], {}),
    ],
)
def test_both_languages_pass_their_benches(tmp_path, made, settings):
    export(made, tmp_path / "f.v", "verilog-testbench", **settings)
    export(made, tmp_path / "f.vhd", "vhdl-testbench", **settings)
    assert in_icarus(tmp_path).startswith("PASS") and in_ghdl(tmp_path).startswith("PASS")


@pytest.mark.parametrize("architecture", ["direct", "pipelined"])
def test_a_multiplierless_filter_is_written_with_its_adders(tmp_path, architecture):
    settings = {"structure": "multiplierless", "architecture": architecture}
    assert " * " not in text_of(tmp_path, FIR, **settings) and lint(tmp_path, "f.v") == ""
    export(FIR, tmp_path / "f.v", "verilog-testbench", **settings)
    export(FIR, tmp_path / "f.vhd", "vhdl-testbench", **settings)
    assert "PASS" in in_icarus(tmp_path) and "PASS" in in_ghdl(tmp_path)
