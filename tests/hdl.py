"""Running generated hardware in Icarus, GHDL and Verilator's lint."""

import subprocess

from filterstudio.engine.realization.hardware.verilog import in_verilog
from filterstudio.engine.realization.hardware.verilog_bench import verilog_bench
from filterstudio.engine.realization.hardware.vhdl import in_vhdl
from filterstudio.engine.realization.hardware.vhdl_bench import vhdl_bench
from tests.support import need


def said(folder, *command):
    need(command[0])
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300, check=False)
    return done.stdout + done.stderr + (f"exit {done.returncode}" if done.returncode else "")


def in_icarus(folder, file="f.v"):
    return said(folder, "iverilog", "-g2001", "-o", "f", file) or said(folder, "vvp", "f")


def in_ghdl(folder, file="f.vhd", bench="f_tb"):
    return said(folder, "ghdl", "-c", "--std=08", file, "-r", bench)


def lint(folder, *arguments):
    return said(folder, "verilator", "--lint-only", "-Wall", *arguments)


def verilog_verdict(folder, module, given, wanted):
    text = in_verilog(module.netlist, "f_filter") + verilog_bench(module, "f", given, wanted)
    (folder / "f.v").write_text(text)
    return in_icarus(folder)


def vhdl_verdict(folder, module, given, wanted):
    (folder / "f.vhd").write_text(
        in_vhdl(module.netlist, "f_filter") + vhdl_bench(module, "f", given, wanted)
    )
    return in_ghdl(folder)


def lint_of(folder, modules):
    """All in one run, which is quicker."""
    texts = [in_verilog(module.netlist, f"f{number}") for number, module in enumerate(modules)]
    (folder / "all.v").write_text("".join(texts))
    return lint(folder, "-Wno-MULTITOP", "all.v")
