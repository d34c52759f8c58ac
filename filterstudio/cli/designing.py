"""The commands that make and describe designs."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from filterstudio.cli.common import (
    add_source,
    aligned,
    load_source,
    progress_on_terminal,
    refuse_to_overwrite,
    settling_on_interrupt,
    status_of,
)
from filterstudio.cli.terminal import DONE, Parser, line_eraser
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.units import FrequencyUnit
from filterstudio.engine.core.values import shown
from filterstudio.engine.design import comparison, summary
from filterstudio.engine.design.design import Design
from filterstudio.engine.design.headroom import peak_levels
from filterstudio.engine.design.operations.registry import OPERATIONS
from filterstudio.engine.design.operations.running import operate
from filterstudio.engine.methods.registry import METHODS
from filterstudio.engine.spec.parameter_text import from_text
from filterstudio.engine.spec.parameter_values import plain
from filterstudio.engine.spec.parameters import Parameter
from filterstudio.formats.files import guard_named_files
from filterstudio.formats.project.designs import save_design
from filterstudio.workflows.loading import load, loaded


def design(arguments: list[str]) -> int:
    parser = Parser(prog="filterstudio design", description="Design a filter and print its report.")
    add_source(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="DESIGN.json", help="save the design here")
    options = parser.parse_args(arguments)
    refuse_to_overwrite(options.output, options.source)
    with settling_on_interrupt(progress_on_terminal(options.source.name)) as progress:
        made = loaded(options.source, options.layout, options.source_fs, progress)
    print(line_eraser(sys.stderr), end="", file=sys.stderr, flush=True)
    return _finish(made, options.output)


def edit(arguments: list[str]) -> int:
    rows = [
        row
        for o in OPERATIONS.values()
        for row in [(o.name, o.summary), *_parameter_rows(o.parameters, "  ")]
    ]
    parser = Parser(
        prog="filterstudio edit",
        description="Make a new design from an existing one, and print its report.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="operations and their arguments:\n  " + "\n  ".join(aligned(rows)),
    )
    add_source(parser)
    parser.add_argument("operation", choices=OPERATIONS, metavar="OPERATION", help="one of those below")
    parser.add_argument("settings", nargs="*", metavar="KEY=VALUE", help="the operation's arguments")
    parser.add_argument(
        "--with", dest="other", type=Path, metavar="SOURCE", help="the second filter of a chain or a cascade"
    )
    parser.add_argument("-o", "--output", type=Path, metavar="DESIGN.json", help="save the design here")
    options = parser.parse_intermixed_args(arguments)
    refuse_to_overwrite(options.output, options.source, options.other)
    design = load_source(options)
    parameters = {parameter.key: parameter for parameter in OPERATIONS[options.operation].parameters}
    given = {}
    for key, _, text in (setting.partition("=") for setting in options.settings):
        if key not in parameters:
            raise SpecError(
                shown(key), f"is not an argument of {options.operation}; see 'filterstudio edit --help'."
            )
        unit = FrequencyUnit.HZ.usable(design.spec.fs)
        given[key] = (
            text if parameters[key].choices else from_text(parameters[key], text, unit, design.spec.fs)
        )
    return _finish(
        operate(design, options.operation, options.other and load(options.other), **given), options.output
    )


def compare(arguments: list[str]) -> int:
    parser = Parser(prog="filterstudio compare", description="Meet a spec by every method that applies.")
    add_source(parser)
    parser.add_argument("--taps", type=int, metavar="N", help="compare the FIR methods at this length")
    options = parser.parse_args(arguments)
    rows = comparison.compare(load_source(options), options.taps)
    titles = ["Method", *(title for title, _ in comparison.COLUMNS.values())]
    print(*aligned([titles, *(row.cells for row in rows if row.design)]), sep="\n")
    for row in rows:
        if row.problem:
            print(f"{row.cells[0]}: {row.problem}")
    return DONE


def methods(arguments: list[str]) -> int:
    Parser(prog="filterstudio methods", description="List the design methods.").parse_args(arguments)
    for method in METHODS.values():
        print(f"{method.name}: {method.summary}")
        rows = [("response", " | ".join(method.responses)), *_parameter_rows(method.parameters)]
        print(*(f"    {line}" for line in aligned(rows)), "", sep="\n")
    return DONE


def _finish(design: Design, output: Path | None) -> int:
    if output:
        guard_named_files(design.named_files, output)
        save_design(output, design)
    print(_report_text(design))
    return status_of(design.report)


def _parameter_rows(parameters: Sequence[Parameter], indent: str = "") -> list[tuple[str, str]]:
    choices = [" | ".join(str(plain(value)) for value, _ in parameter.choices) for parameter in parameters]
    return [
        (indent + p.key, f"{listed}. {p.help}" if listed else p.help)
        for p, listed in zip(parameters, choices, strict=True)
    ]


def _report_text(design: Design) -> str:
    lines = [f"{summary.verdict(design.report)}: {summary.headline(design)}", ""]
    if design.report.bands or design.report.delay_bands:
        in_db = all(band.deviation is None for band in design.spec.bands)
        lines += [
            *aligned([summary.BAND_COLUMNS, *summary.band_rows(design, FrequencyUnit.HZ, in_db=in_db)]),
            "",
        ]
    if design.unpacked.parts:
        lines += [*aligned([summary.STAGE_COLUMNS, *summary.stage_rows(design, peak_levels(design))]), ""]
    if design.chains:
        lines += [*aligned([summary.CHAIN_COLUMNS, *summary.chain_rows(design)]), ""]
    lines += aligned(summary.properties(design))
    return "\n".join(lines + [f"Warning: {warning}" for warning in design.report.warnings])
