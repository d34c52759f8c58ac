"""A VHDL-2008 test bench that checks an entity against given vectors."""

from filterstudio.engine.core.arrays import Array
from filterstudio.engine.realization.hardware.module import Module
from filterstudio.engine.realization.hardware.settings import Interface
from filterstudio.engine.realization.hardware.vhdl import LIBRARIES, bit_string

_WITH_VALID_FLAGS = """\
    -- It leaves gaps between some samples.
    dut : entity work.@_filter port map (clk, rst, in_valid, in_data, out_valid, out_data);
    in_ready <= '1';
    out_ready <= '1';

    process (clk)
        variable offered, pause : natural := 0;
    begin
        if rising_edge(clk) and rst = '0' then
            in_valid <= '0';
            if pause /= 0 then
                pause := pause - 1;
            elsif offered < GIVEN'length then
                in_valid <= '1';
                in_data <= GIVEN(offered);
                pause := CLOCKS_PER_SAMPLE when offered mod 7 = 3 else CLOCKS_PER_SAMPLE - 1;
                offered := offered + 1;
            end if;
        end if;
    end process;"""

_WITH_AXI_STREAM = """\
    -- Both sides stall at random, more in some spells than in others. An output must hold until it is taken.
    dut : entity work.@_filter
        port map (clk, not rst, in_valid, in_ready, in_data, out_valid, out_ready, out_data);

    process (clk)
        variable offered : natural := 0;
        variable dice : natural := 1;
    begin
        if rising_edge(clk) and rst = '0' then
            dice := (dice*75 + 74) mod 65537;
            out_ready <= '1' when dice mod 8 >= clock / 64 mod 8
                and clock / CLOCKS_PER_SAMPLE mod 61 < 50 else '0';
            if not in_valid or in_ready then
                in_valid <= '0';
                if offered < GIVEN'length and dice / 8 mod 4 >= clock / 100 mod 4 then
                    in_valid <= '1';
                    in_data <= GIVEN(offered);
                    offered := offered + 1;
                end if;
            end if;
        end if;
    end process;"""


def _aggregate(words: Array, bits: int) -> str:
    items = [f"{n} => {bit_string(word, bits)}" for n, word in enumerate(words.tolist())]
    return ",\n".join(f"        {', '.join(items[n : n + 5])}" for n in range(0, len(items), 5))


def vhdl_bench(module: Module, name: str, given: Array, wanted: Array) -> str:
    """The bench is `{name}_tb`, and the entity `{name}_filter`."""
    is_axi = module.settings.interface is Interface.AXI_STREAM
    kind, driver = ("std_logic_vector", _WITH_AXI_STREAM) if is_axi else ("signed", _WITH_VALID_FLAGS)
    into, out = (f"{kind}({bits - 1} downto 0)" for bits in (module.input_bits, module.output_bits))
    return f"""\
-- Prints PASS if every output equals Filter Studio's simulation, and the first has the stated latency.
{LIBRARIES}
use std.textio.all;

entity {name}_tb is
end entity;

architecture bench of {name}_tb is
    constant CLOCKS_PER_SAMPLE : natural := {module.clocks_per_sample};
    constant LATENCY : natural := {module.latency};
    constant PATIENCE : natural := {module.longest_silence};
    type inputs is array (0 to {len(given) - 1}) of {into};
    type outputs is array (0 to {len(wanted) - 1}) of {out};
    constant GIVEN : inputs := (
{_aggregate(given, module.input_bits)});
    constant WANTED : outputs := (
{_aggregate(wanted, module.output_bits)});
    signal clk, in_valid, in_ready, out_valid, out_ready, done : std_logic := '0';
    signal rst : std_logic := '1';
    signal in_data : {into} := (others => '0');
    signal out_data : {out};
    signal clock : natural := 0;
begin
    clk <= not clk and not done after 5 ns;
    rst <= '0' after 20 ns;

{driver.replace("@_", f"{name}_")}

    process (clk)
        variable seen, errors, idle : natural := 0;
        variable start : integer := -1;
        variable was_stalled : boolean := false;
        variable verdict : line;
    begin
        if rising_edge(clk) and rst = '0' then
            clock <= clock + 1;
            idle := 0 when (in_valid and in_ready) or (out_valid and out_ready) else idle + 1;
            if (in_valid and in_ready) = '1' and start < 0 then
                start := clock;
            end if;
            if out_valid = '1' and seen < WANTED'length then
                if std_logic_vector(out_data) /= std_logic_vector(WANTED(seen))
                    or (seen = 0 and not was_stalled and clock /= start + LATENCY) then
                    errors := errors + 1;
                end if;
            elsif was_stalled then
                errors := errors + 1;
            end if;
            was_stalled := out_valid = '1' and out_ready = '0';
            if out_valid and out_ready then
                seen := seen + 1;
            end if;
            if idle > PATIENCE or seen > WANTED'length then
                assert errors = 0 and seen = WANTED'length
                    report "FAIL: " & to_string(errors) & " errors in " & to_string(seen) & " of "
                        & to_string(WANTED'length) & " samples"
                    severity failure;
                write(verdict, "PASS: " & to_string(seen) & " samples");
                writeline(output, verdict);
                done <= '1';
            end if;
        end if;
    end process;
end architecture;
"""
