"""What the commands share."""

import argparse
import contextlib
import math
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from filterstudio.cli.terminal import DONE, MISSES_SPEC, Parser
from filterstudio.engine.analysis.report import Report
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.core.units import parse_number
from filterstudio.engine.design.design import Design
from filterstudio.formats.files import FileError, same_file
from filterstudio.formats.recording import Reading
from filterstudio.workflows.loading import load

SOURCE_HELP = "a JSON spec, a saved design or project, or a file of coefficients"


def status_of(report: Report) -> int:
    return MISSES_SPEC if report.meets_spec is False else DONE


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def refuse_to_overwrite(output: Path | None, *sources: Path | None) -> None:
    if output and any(source and same_file(source, output) for source in sources):
        raise FileError(output, "is the source itself; choose another output.")


def number(text: str) -> float:
    try:
        return parse_number(text, "Hz")
    except FilterStudioError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 1000 or 44.1k") from None


def sample_rate(text: str) -> float:
    try:
        rate = parse_number(text, "Hz")
    except FilterStudioError:
        rate = math.nan
    if not 1e-30 < rate < 1e30:
        raise argparse.ArgumentTypeError(f"{text!r} is not a sample rate such as 1000 or 44.1k")
    return rate


def add_source(parser: Parser) -> None:
    parser.add_argument("source", type=Path, metavar="SOURCE", help=SOURCE_HELP)
    parser.add_argument(
        "--layout",
        metavar="LAYOUT",
        help="of a table of coefficients, such as taps, sos, ba or zpk; a wrong one lists the rest",
    )
    parser.add_argument(
        "--source-fs",
        type=sample_rate,
        metavar="RATE",
        help="the sample rate that a file of coefficients is for",
    )


def load_source(options: argparse.Namespace) -> Design:
    return load(options.source, layout=options.layout, fs=options.source_fs)


def add_reading(parser: Parser) -> None:
    parser.add_argument("--fs", type=sample_rate, help="the sample rate of a table, in Hz")
    parser.add_argument(
        "--time-column", metavar="COLUMN", help="a table's time column: its title, its number, or none"
    )
    parser.add_argument(
        "--columns", metavar="LIST", help="the signals, as a,b; or roles, as t=time,a=signal,id=kept"
    )
    parser.add_argument("--resample", action="store_true", help="put a table's uneven times on an even grid")


def reading_of(options: argparse.Namespace) -> Reading:
    return Reading.of(options.fs, options.time_column, options.columns, options.resample)


def progress_on_terminal(name: str) -> Progress:
    """One line that is rewritten on a terminal; elsewhere, a new line every few seconds."""
    on_terminal = sys.stderr.isatty()
    due = time.monotonic() + (0.5 if on_terminal else 5)

    def show(fraction: float | None, text: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + (0.2 if on_terminal else 5)
            line = f"{name}: {text}" + ("" if fraction is None else f", {fraction:.0%}")
            print(
                f"{line[-78:]}\033[K\r" if on_terminal else f"{line}\n", end="", file=sys.stderr, flush=True
            )

    return Progress(show)


@contextlib.contextmanager
def settling_on_interrupt(progress: Progress) -> Iterator[Progress]:
    """Once a search has an answer, Ctrl+C makes it give that. A second one stops the command."""

    def settle(*_: object) -> None:
        if progress.should_settle or not progress.has_offered:
            raise KeyboardInterrupt
        progress.should_settle = True

    is_main_thread = threading.current_thread() is threading.main_thread()
    if not is_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield progress
        return
    signal.signal(signal.SIGINT, settle)
    try:
        yield progress
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
