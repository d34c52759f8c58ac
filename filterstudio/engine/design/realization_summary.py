"""A realization and its simulation in words, for the window, the command line and the report."""

import math

from filterstudio.engine.analysis.report import Report
from filterstudio.engine.core.units import counted
from filterstudio.engine.design.chain_circuit import Unit
from filterstudio.engine.design.coefficient_table import WITHIN_DB
from filterstudio.engine.design.editing.stages import name_at
from filterstudio.engine.design.quality.noise_spectrum import NoiseSpectrum
from filterstudio.engine.design.realized import Realization
from filterstudio.engine.realization.settings import RealizationSettings
from filterstudio.engine.realization.simulation import Simulation


def cost_words(made: Realization) -> str:
    cost = made.cost
    return ", ".join(
        [
            counted(cost.multiplies, "multiply", "multiplies"),
            counted(cost.adds, "add"),
            counted(cost.delays, "delay"),
        ]
    )


def memory_words(made: Realization) -> str:
    """What the C header needs; nothing for a filter that has none."""
    if made.memory is None:
        return ""
    return f"{counted(made.memory.ram, 'byte')} of RAM, {made.memory.coefficients:,} of coefficients"


def change_words(made: Realization) -> str:
    if made.filter is made.design.filter or made.worst_change_db is None:
        return ""
    return f"{made.worst_change_db:.3g} dB at most, where it is within {WITHIN_DB} dB of its peak"


def quality_words(made: Realization) -> str:
    """What a search reached; nothing if there was none."""
    if made.quality is None:
        return ""
    snr = "No error" if made.quality.snr_db == math.inf else f"{made.quality.snr_db:.1f} dB"
    stopped = "" if made.quality.is_complete else "; the best when the search was stopped"
    return f"{snr} at the worst tone, in {made.quality.area:,} bit cells{stopped}"


def found_flags(made: Realization) -> str:
    """The flags that build what a search found, without the search."""
    changes = made.how.differences_from(RealizationSettings())
    flags = [(f"--{key.replace('_', '-')}", value) for key, value in changes]
    return " ".join(flag if value is True else f"{flag} {value}" for flag, value in flags)


def noise_words(noise: NoiseSpectrum) -> str:
    return f"In all: {noise.predicted_total_db:.1f} dBFS predicted, {noise.simulated_total_db:.1f} simulated"


def unit_rows(made: Realization) -> list[tuple[str, str]]:
    """For a chain: the stages that are built together, and how."""
    return [
        (
            _names(made, unit),
            "; ".join(filter(None, [unit.structure.label, unit.how.number_words, _register_words(unit)])),
        )
        for unit in made.units
    ]


def register_lines(made: Realization) -> list[str]:
    """One for each CIC stage that is built as integrators and combs."""
    return [f"{_names(made, unit)}: {words}" for unit in made.units if (words := _register_words(unit))]


def _names(made: Realization, unit: Unit) -> str:
    return ", ".join(name_at(made.design.unpacked.spec, path) for path in unit.paths)


def _register_words(unit: Unit) -> str:
    if unit.multirate is None or (registers := unit.multirate.registers) is None:
        return ""
    widths = [format.bits for format in registers.formats]
    if not any(registers.discards):
        return f"registers of {widths[0]} bits"
    guard = f", with {counted(registers.guard_bits, 'guard bit')}" if registers.guard_bits else ""
    return (
        f"registers of {', '.join(map(str, widths))} bits{guard}, "
        f"which discard {', '.join(map(str, registers.discards))}"
    )


def achieved(report: Report) -> str:
    if not report.stable:
        return f"pole radius {report.pole_radius:.5g}"
    ripples = [band.achieved_db for band in report.bands if band.passes]
    floors = [band.achieved_db for band in report.bands if not band.passes]
    parts = [f"{max(ripples):.4g} dB ripple"] if ripples else []
    parts += [f"{min(floors):.1f} dB down"] if floors else []
    if report.alias_db is not None:
        parts.append(f"aliases {max(report.alias_db, 0):.1f} dB down")
    return ", ".join(parts)


def building_warnings(made: Realization) -> tuple[str, ...]:
    """Those that come of building it, and not of the design."""
    return () if made.report is made.design.report else made.report.warnings


def as_built(made: Realization) -> str:
    """Where only the data path is at fault, the bands' figures would mislead."""
    if made.coefficient_report.meets_spec and not made.report.meets_spec:
        return "The coefficients meet it, but the arithmetic does not."
    gain = "" if made.gain == 1 else f", at a gain of {made.gain:.4g}"
    return f"As built: {achieved(made.report) or 'stable'}{gain}."


def headline(made: Realization) -> str:
    """What follows the verdict."""
    return " ".join([as_built(made), *building_warnings(made)])


def simulation_rows(made: Realization, run: Simulation) -> list[tuple[str, str]]:
    snr = (
        "The output blew up"
        if run.snr_db == -math.inf
        else "Exact"
        if run.snr_db == math.inf
        else f"{run.snr_db:.1f} dB"
    )
    if not made.how.is_fixed:
        return [("SNR", snr)]
    cycle = run.limit_cycle
    lasting = "None found"
    if cycle is not None:
        kind = {None: "no short period", 1: "constant"}.get(cycle.period, f"period {cycle.period}")
        lasting = f"{cycle.amplitude:,} LSB, {kind}"
    clipped = [("Input clipped", f"{run.clipped:,} samples")] if run.clipped else []
    return [("SNR", snr), ("Overflows", f"{run.overflows:,}"), ("Limit cycle", lasting), *clipped]
