"""A Verilog test bench that checks a module against given vectors."""

from filterstudio.engine.core.arrays import Array
from filterstudio.engine.realization.hardware.module import Module
from filterstudio.engine.realization.hardware.settings import Interface
from filterstudio.engine.realization.hardware.verilog import literal

_WITH_VALID_FLAGS = """\
    // It leaves gaps between some samples.
    @_filter dut (clk, rst, in_valid, in_data, out_valid, out_data);
    wire in_ready = 1, out_ready = 1;
    integer pause = 0;

    always @(posedge clk) if (!rst) begin
        in_valid <= pause == 0 && offered < GIVEN;
        if (pause != 0) pause <= pause - 1;
        else if (offered < GIVEN) begin
            in_data <= given[offered];
            offered <= offered + 1;
            pause <= offered % 7 == 3 ? CLOCKS_PER_SAMPLE : CLOCKS_PER_SAMPLE - 1;
        end
    end"""

_WITH_AXI_STREAM = """\
    // Both sides stall at random, more in some spells than in others. An output must hold until it is taken.
    wire in_ready;
    reg out_ready = 0;
    @_filter dut (clk, !rst, in_valid, in_ready, in_data, out_valid, out_ready, out_data);
    integer dice = 1;

    always @(posedge clk) if (!rst) begin
        dice <= (dice*75 + 74) % 65537;
        out_ready <= dice % 8 >= clock / 64 % 8 && clock / CLOCKS_PER_SAMPLE % 61 < 50;
        if (!in_valid || in_ready) begin
            in_valid <= 0;
            if (offered < GIVEN && dice / 8 % 4 >= clock / 100 % 4) begin
                in_valid <= 1;
                in_data <= given[offered];
                offered <= offered + 1;
            end
        end
    end"""


def verilog_bench(module: Module, name: str, given: Array, wanted: Array) -> str:
    """The bench is `{name}_testbench`, and the module `{name}_filter`."""
    into, out = (f"signed [{bits - 1}:0]" for bits in (module.input_bits, module.output_bits))
    lines = [f"given[{n}] = {literal(word, module.input_bits)};" for n, word in enumerate(given.tolist())]
    lines += [f"wanted[{n}] = {literal(word, module.output_bits)};" for n, word in enumerate(wanted.tolist())]
    vectors = "\n".join(f"        {line}" for line in lines)
    driver = _WITH_AXI_STREAM if module.settings.interface is Interface.AXI_STREAM else _WITH_VALID_FLAGS
    return f"""\
// Prints PASS if every output equals Filter Studio's simulation, and the first has the stated latency.
module {name}_testbench;
    localparam GIVEN = {len(given)}, WANTED = {len(wanted)}, CLOCKS_PER_SAMPLE = {module.clocks_per_sample};
    localparam LATENCY = {module.latency}, PATIENCE = {module.longest_silence};
    reg clk = 0, rst = 1, in_valid = 0, was_stalled = 0;
    reg {into} in_data = 0;
    reg {into} given [0:GIVEN - 1];
    reg {out} wanted [0:WANTED - 1];
    wire out_valid;
    wire {out} out_data;
    integer offered = 0, seen = 0, errors = 0, clock = 0, start = -1, idle = 0;

    always #5 clk <= !clk;
    initial #20 rst = 0;

{driver.replace("@_", f"{name}_")}

    wire is_first = seen == 0 && !was_stalled;
    wire is_wrong = out_data !== wanted[seen] || (is_first && clock != start + LATENCY);
    always @(posedge clk) if (!rst) begin
        clock <= clock + 1;
        idle <= (in_valid && in_ready) || (out_valid && out_ready) ? 0 : idle + 1;
        was_stalled <= out_valid && !out_ready;
        if (in_valid && in_ready && start < 0) start <= clock;
        if (out_valid ? is_wrong : was_stalled) errors <= errors + 1;
        if (out_valid && out_ready) seen <= seen + 1;
        if (idle > PATIENCE || seen > WANTED) begin
            if (errors == 0 && seen == WANTED) $display("PASS: %0d samples", seen);
            else $display("FAIL: %0d errors in %0d of %0d samples", errors, seen, WANTED);
            $finish;
        end
    end

    initial begin
{vectors}
    end
endmodule
"""
