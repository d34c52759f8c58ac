"""The command line. With no subcommand it opens the window; nothing else here needs Qt."""

import argparse
import io
import math
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from filterstudio.engine import summary
from filterstudio.engine.design import Design
from filterstudio.engine.errors import FilterStudioError, RateMismatchError, SpecError
from filterstudio.engine.method import Parameter
from filterstudio.engine.methods import METHODS
from filterstudio.engine.operations.registry import OPERATIONS
from filterstudio.engine.operations.running import operate
from filterstudio.engine.parameter_text import from_text
from filterstudio.engine.progress import Progress
from filterstudio.engine.units import FrequencyUnit, parse_number
from filterstudio.engine.values import shown
from filterstudio.formats.designs import save_design
from filterstudio.formats.files import FileError, reason, same_file
from filterstudio.formats.filtering import filter_picture, filter_recording, read_recording
from filterstudio.formats.image_reader import read_image
from filterstudio.formats.kinds import FileKind, kind_of
from filterstudio.formats.sources import load
from filterstudio.version import __version__

DONE, MISSES_SPEC, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
_SOURCE_HELP = "a JSON spec, a saved design or project, or a text file of coefficients"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise FilterStudioError(f"{message}; see '{self.prog} --help'.")


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    commands = {"design": _design, "edit": _edit, "apply": _apply, "methods": _methods}
    try:
        if arguments and arguments[0] in commands:
            return commands[arguments[0]](arguments[1:])
        return _window(arguments)
    except FilterStudioError as error:
        _tell(str(error))
    except MemoryError:
        _tell("There is not enough memory for this; try a shorter filter or a smaller file.")
    except KeyboardInterrupt:
        return INTERRUPTED
    return BAD_INPUT


def _tell(message: str) -> None:
    print("filterstudio:", " ".join(message.splitlines()), file=sys.stderr)


def _window(arguments: list[str]) -> int:
    parser = _Parser(
        prog="filterstudio",
        usage="filterstudio [FILE ...]\n       filterstudio {design,edit,apply,methods} ...",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        description="Design digital filters, and run them over recordings and images.",
        epilog="commands (each has its own --help):\n"
        "  design   design a filter and print its report\n"
        "  edit     make a new design from one: minimum phase, inverse, cascade, ...\n"
        "  apply    filter audio files, tables or images\n"
        "  methods  list the design methods and their parameters\n\n"
        "exit status: 0 done, 1 designed but misses its spec, 2 bad input",
    )
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="files to open in the window")
    parser.add_argument("--version", action="version", version=f"Filter Studio {__version__}")
    files = parser.parse_args(arguments).files
    try:
        from filterstudio.ui.application import run
    except ImportError as error:
        raise FilterStudioError(
            f"Qt cannot be loaded ({reason(error)}); packaging/launch.py installs what it needs."
        ) from None
    return run(files)


def _design(arguments: list[str]) -> int:
    parser = _Parser(prog="filterstudio design", description="Design a filter and print its report.")
    parser.add_argument("source", type=Path, metavar="SOURCE", help=_SOURCE_HELP)
    parser.add_argument("-o", "--output", type=Path, metavar="DESIGN.json", help="save the design here")
    options = parser.parse_args(arguments)
    _refuse_to_overwrite(options.output, options.source)
    return _finish(load(options.source), options.output)


def _edit(arguments: list[str]) -> int:
    rows = [
        row
        for o in OPERATIONS.values()
        for row in [(o.name, o.summary), *_parameter_rows(o.parameters, "  ")]
    ]
    parser = _Parser(
        prog="filterstudio edit",
        description="Make a new design from an existing one, and print its report.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="operations and their arguments:\n  " + "\n  ".join(_aligned(rows)),
    )
    parser.add_argument("source", type=Path, metavar="SOURCE", help=_SOURCE_HELP)
    parser.add_argument("operation", choices=OPERATIONS, metavar="OPERATION", help="one of those below")
    parser.add_argument("settings", nargs="*", metavar="KEY=VALUE", help="the operation's arguments")
    parser.add_argument(
        "--with", dest="other", type=Path, metavar="SOURCE", help="the second filter of a cascade"
    )
    parser.add_argument("-o", "--output", type=Path, metavar="DESIGN.json", help="save the design here")
    options = parser.parse_intermixed_args(arguments)
    _refuse_to_overwrite(options.output, options.source, options.other)
    design = load(options.source)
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


def _refuse_to_overwrite(output: Path | None, *sources: Path | None) -> None:
    if output and any(source and same_file(source, output) for source in sources):
        raise FileError(output, "is the source itself; choose another output.")


def _finish(design: Design, output: Path | None) -> int:
    if output:
        save_design(output, design)
    print(_report_text(design))
    return _status(design)


def _parameter_rows(parameters: Sequence[Parameter], indent: str = "") -> list[tuple[str, str]]:
    choices = [" | ".join(value for value, _ in parameter.choices) for parameter in parameters]
    return [
        (indent + p.key, f"{own}. {p.help}" if own else p.help)
        for p, own in zip(parameters, choices, strict=True)
    ]


def _status(design: Design) -> int:
    return MISSES_SPEC if design.report.meets_spec is False else DONE


def _report_text(design: Design) -> str:
    lines = [f"{summary.verdict(design.report)}: {summary.headline(design)}", ""]
    if design.report.bands:
        in_db = all(band.deviation is None for band in design.spec.bands)
        lines += [
            *_aligned([summary.BAND_COLUMNS, *summary.band_rows(design, FrequencyUnit.HZ, in_db=in_db)]),
            "",
        ]
    lines += _aligned(summary.properties(design))
    return "\n".join(lines + [f"Warning: {warning}" for warning in design.report.warnings])


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _methods(arguments: list[str]) -> int:
    _Parser(prog="filterstudio methods", description="List the design methods.").parse_args(arguments)
    for method in METHODS.values():
        print(f"{method.name}: {method.summary}")
        rows = [("response", " | ".join(method.responses)), *_parameter_rows(method.parameters)]
        print(*(f"    {line}" for line in _aligned(rows)), "", sep="\n")
    return DONE


def _rate(text: str) -> float:
    try:
        rate = parse_number(text, "Hz")
    except FilterStudioError:
        rate = math.nan
    if not 1e-30 < rate < 1e30:
        raise argparse.ArgumentTypeError(f"{text!r} is not a sample rate such as 1000 or 44.1k")
    return rate


def _apply(arguments: list[str]) -> int:
    parser = _Parser(prog="filterstudio apply", description="Filter audio files, tables or images.")
    add = parser.add_argument
    add("source", type=Path, metavar="SOURCE", help=_SOURCE_HELP)
    add("inputs", type=Path, nargs="+", metavar="INPUT", help="audio files, text tables or images")
    add("-o", "--output", required=True, help="the file to write, or a folder for several inputs")
    add("--fs", type=_rate, help="the sample rate of a table, in Hz")
    add("--keep-coefficients", action="store_true", help="use the filter unchanged at another sample rate")
    add("--mid-grey", action="store_true", help="add mid-grey to an image, to keep negative values")
    add("--overwrite-input", action="store_true", help="allow an output to replace its input")
    options = parser.parse_intermixed_args(arguments)
    design = load(options.source)
    status = DONE
    for source, target in zip(options.inputs, _targets(options), strict=True):
        try:
            status = max(status, _apply_one(design, source, target, options))
        except FilterStudioError as error:
            remedy = " Pass --keep-coefficients to apply it anyway." * isinstance(error, RateMismatchError)
            _tell(str(error) if isinstance(error, FileError) else f"{source}: {error}{remedy}")
            status = BAD_INPUT
    return status


def _targets(options: argparse.Namespace) -> list[Path]:
    output, inputs = Path(options.output), options.inputs
    to_folder = len(inputs) > 1 or output.is_dir() or options.output.endswith(("/", "\\"))
    targets = [output / source.name for source in inputs] if to_folder else [output]
    for name, count in Counter(targets).items():
        if count > 1:
            raise FileError(name, f"{count} inputs would be written here; filter them into separate folders.")
    for own, target in zip(inputs, targets, strict=True):
        for source in (options.source, *inputs):
            if same_file(source, target) and not (options.overwrite_input and source is own):
                raise FileError(target, "is an input; choose another output, or pass --overwrite-input.")
    if to_folder and not output.is_dir():
        if output.exists() or (len(inputs) > 1 and output.suffix and output.suffix == inputs[0].suffix):
            raise FileError(output, "with several inputs the output is a folder; name one.")
        try:
            output.mkdir(parents=True)
        except OSError as error:
            raise FileError(output, f"cannot be created: {reason(error)}.") from None
    return targets


def _apply_one(design: Design, source: Path, target: Path, options: argparse.Namespace) -> int:
    progress = Progress()
    if kind_of(source) is FileKind.IMAGE:
        result = filter_picture(design, read_image(source), progress, mid_grey=options.mid_grey)
    else:
        recording = read_recording(source, options.fs)
        result = filter_recording(design, recording, progress, keep_coefficients=options.keep_coefficients)
        if options.fs and options.fs != recording.rate:
            _tell(f"{source}: --fs is for tables; this file's own rate of {recording.rate} Hz was used.")
    for note in (
        *result.source.notes,
        *result.notes,
        *result.design.report.warnings,
        *result.save(target, progress),
    ):
        _tell(f"{source}: {note}")
    if _status(result.design) == MISSES_SPEC:
        _tell(f"{source}: the filter misses its spec: {summary.headline(result.design)}.")
    print(f"Wrote {target}")
    return _status(result.design)
