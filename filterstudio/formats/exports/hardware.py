"""A Verilog module or a VHDL entity, alone or with a test bench that checks it against the simulation."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import Array
from filterstudio.engine.realization.hardware.module import Module
from filterstudio.engine.realization.hardware.netlist import Netlist
from filterstudio.engine.realization.hardware.settings import CHOICES, Interface
from filterstudio.engine.realization.hardware.verilog import in_verilog
from filterstudio.engine.realization.hardware.verilog_bench import verilog_bench
from filterstudio.engine.realization.hardware.vhdl import in_vhdl
from filterstudio.engine.realization.hardware.vhdl_bench import vhdl_bench
from filterstudio.engine.realization.simulation import Simulator
from filterstudio.formats.exports.subject import Format, Subject, in_fixed_point

_LONGEST_HOLD = 16


@dataclass(frozen=True)
class _Language:
    comment: str
    name_of: Callable[[str], str]
    module: Callable[[Netlist, str], str]
    bench: Callable[[Module, str, Array, Array], str]

    def alone(self, subject: Subject) -> str:
        return self._text(subject, _module(subject))

    def with_bench(self, subject: Subject) -> str:
        module, x = _module(subject), _vectors(subject)
        bench = self.bench(module, self.name_of(subject.identifier), x, subject.made.apply(x))
        return f"{self._text(subject, module)}\n{bench}"

    def _text(self, subject: Subject, module: Module) -> str:
        subject.details.append(summary := _summary(module, subject.design.spec.fs))
        remarks = [*subject.remarks, summary, *_usage(module)]
        code = self.module(module.netlist, f"{self.name_of(subject.identifier)}_filter")
        return "".join(f"{self.comment} {line}\n" for line in remarks) + code


def _module(subject: Subject) -> Module:
    return Module(subject.made.circuit, subject.hardware, subject.design.spec.fs, subject.progress)


def _summary(module: Module, fs: float | None) -> str:
    architecture, count = CHOICES["architecture"][module.settings.architecture], module.multipliers
    multipliers = "1 multiplier" if count == 1 else f"{count or 'no'} multipliers"
    clock = f"; needs a clock of {module.clocks_per_sample * fs:,.12g} Hz or more" if fs else ""
    return f"{architecture}: {multipliers}, latency {module.latency}{clock}"


def _usage(module: Module) -> list[str]:
    pace = "a clock" if module.clocks_per_sample == 1 else f"in {module.clocks_per_sample} clocks"
    lines = [
        f"It takes up to one sample {pace}, with a latency of {module.latency}. The reset is synchronous."
    ]
    if module.settings.interface is Interface.AXI_STREAM:
        lines.append("AXI4-Stream: samples lie in the low bits of tdata, and a stall adds to the latency.")
    return lines


def _vectors(subject: Subject) -> Array:
    """An impulse, steps and noise, at full scale too, and the signs that drive the output furthest."""
    random, span = np.random.default_rng(0), min(max(subject.made.filter.order + 1, 64), 256)
    with np.errstate(all="ignore"):
        worst = np.sign(np.nan_to_num(subject.made.filter.impulse(span)))[::-1]
    parts = (
        np.eye(1, span)[0],
        random.uniform(-0.2, 0.2, 256),
        np.ones(span),
        -np.ones(span),
        worst,
        random.uniform(-1, 1, 256),
        np.zeros(span),
    )
    x = np.concatenate(parts)
    # Where the rate falls, each sample is held, so that the steps and the noise still reach the output.
    held = min(max(round(1 / subject.made.filter.rate_ratio), 1), _LONGEST_HOLD)
    return Simulator(subject.made.graph).words(np.concatenate([x, np.repeat(x, held)]) if held > 1 else x)


def _with_single_underscores(name: str) -> str:
    """VHDL allows no two in a row."""
    return re.sub("_+", "_", name).rstrip("_")


_VERILOG = _Language("//", str, in_verilog, verilog_bench)
_VHDL = _Language("--", _with_single_underscores, in_vhdl, vhdl_bench)

FORMATS = tuple(
    Format(name, label, suffix, write, in_fixed_point, is_hardware=True)
    for name, label, suffix, write in (
        ("verilog", "Verilog", ".v", _VERILOG.alone),
        ("verilog-testbench", "Verilog with a test bench", ".v", _VERILOG.with_bench),
        ("vhdl", "VHDL", ".vhd", _VHDL.alone),
        ("vhdl-testbench", "VHDL with a test bench", ".vhd", _VHDL.with_bench),
    )
)
