"""The commands that build a design as a structure, and export it."""

import argparse
from pathlib import Path

from filterstudio import signals
from filterstudio.cli import streams
from filterstudio.cli.common import (
    add_source,
    aligned,
    progress_on_terminal,
    refuse_to_overwrite,
    settling_on_interrupt,
    status_of,
)
from filterstudio.cli.quality import add_quality_flags, quality_lines
from filterstudio.cli.terminal import Parser, tell
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.design import realization_summary, summary
from filterstudio.engine.design.coefficient_table import HEADINGS
from filterstudio.engine.design.design import Design
from filterstudio.engine.design.realized import fewest_bits, realized
from filterstudio.engine.realization.choices import CHOICES, HELP
from filterstudio.engine.realization.equations import equations
from filterstudio.engine.realization.hardware import settings as hardware
from filterstudio.engine.realization.settings import RANGES, RealizationSettings
from filterstudio.formats.exports.registry import FORMATS, format_of
from filterstudio.formats.files import guard_named_files
from filterstudio.workflows.exporting import exported
from filterstudio.workflows.sources import load_entry


def _parser(name: str, description: str) -> Parser:
    parser = Parser(prog=f"filterstudio {name}", description=description)
    add_source(parser)
    group = parser.add_argument_group("realization (a project's own, unless given here)")
    for key, text in HELP.items():
        flag = "--" + key.replace("_", "-")
        if key in CHOICES:
            group.add_argument(flag, choices=CHOICES[key], help=text)
        elif key == "snr_db":
            group.add_argument(flag, type=float, metavar="DB", help=text)
        elif key in RANGES:
            group.add_argument(flag, type=int, metavar="N", help=text)
        else:
            group.add_argument(flag, action="store_true", default=None, help=text)
    group.add_argument(
        "--fewest-bits", action="store_true", help="The least coefficient width that meets the spec."
    )
    return parser


def _load(options: argparse.Namespace) -> tuple[str, Design, RealizationSettings]:
    entry, design = load_entry(options.source, options.layout, options.source_fs)
    how = entry.realization.changed(
        **{key: value for key in HELP if (value := getattr(options, key)) is not None}
    )
    if options.fewest_bits:
        how = how.changed(
            coefficient_bits=fewest_bits(design, how, progress_on_terminal(entry.name)), fraction_bits=None
        )
    for warning in design.report.warnings:
        tell(warning)
    return entry.name, design, how


def realize(arguments: list[str]) -> int:
    parser = _parser("realize", "Build a design as a structure, and print its cost and its verdict.")
    parser.add_argument(
        "--simulate", type=Path, metavar="INPUT", help="run this signal's first channel, bit-true"
    )
    parser.add_argument(
        "--coefficients", action="store_true", help="list each one's ideal value, integer and error"
    )
    add_quality_flags(parser)
    options = parser.parse_args(arguments)
    name, design, how = _load(options)
    with settling_on_interrupt(progress_on_terminal(name)) as progress:
        made = realized(design, how, progress)
    rows = [
        (summary.verdict(made.report), realization_summary.achieved(made.report)),
        ("Built as", made.description),
        *((f"  {name}", how) for name, how in realization_summary.unit_rows(made)),
        ("Cost", realization_summary.cost_words(made)),
    ]
    if made.quality is not None:
        rows.append(("Reaches", realization_summary.quality_words(made)))
        rows.append(("Found", realization_summary.found_flags(made)))
    if made.memory is not None:
        rows.append(("In C", realization_summary.memory_words(made)))
    if change := realization_summary.change_words(made):
        rows.append(("Changed by", change))
    rows += [("Warning", warning) for warning in realization_summary.building_warnings(made)]
    if options.simulate:
        rows += realization_summary.simulation_rows(
            made, made.simulate(signals.read(options.simulate).samples[:, 0], progress_on_terminal(name))
        )
    print(*aligned(rows), *quality_lines(options, name, made), "", equations(made.circuit), sep="\n")
    if options.coefficients:
        print("", *aligned([HEADINGS, *(row.cells for row in made.coefficient_table)]), sep="\n")
    return status_of(made.report)


def export(arguments: list[str]) -> int:
    parser = _parser("export", "Write a design as data, source code or a report.")
    parser.add_argument("--format", choices=FORMATS, help="by default, from the output's ending")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="without it, text is printed")
    parser.add_argument("--name", help="for identifiers and titles; by default the filter's")
    parser.add_argument(
        "--allow-unstable", action="store_true", help="go on although rounding made it unstable"
    )
    group = parser.add_argument_group("hardware (Verilog and VHDL)")
    for key, choices in hardware.CHOICES.items():
        group.add_argument(f"--{key}", choices=choices, help=hardware.HELP[key])
    group.add_argument("--clock-hz", type=float, metavar="HZ", help=hardware.HELP["clock_hz"])
    options = parser.parse_args(arguments)
    given = {key: value for key in hardware.HELP if (value := getattr(options, key)) is not None}
    if not options.format and not options.output:
        parser.error("give --format or -o")
    refuse_to_overwrite(options.output, options.source)
    name, design, how = _load(options)
    if options.output:
        guard_named_files(design.named_files, options.output)
    with settling_on_interrupt(progress_on_terminal(name)) as progress:
        result = exported(
            design,
            options.format or format_of(options.output),
            options.name or name,
            how,
            progress,
            allow_unstable=options.allow_unstable,
            hardware=hardware.HardwareSettings().changed(**given),
        )
    notes = result.notes
    if options.output:
        notes = result.save(options.output)
    elif isinstance(result.content, str):
        streams.print_file(result.content)
    else:
        raise FilterStudioError(f"{options.format} is not text; name a file with -o.")
    for note in notes:
        tell(note)
    return status_of(result.report)
