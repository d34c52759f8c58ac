"""Picks the command, and turns errors into one line and an exit status."""

import argparse
import atexit
import gc
import importlib
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from filterstudio.cli import streams
from filterstudio.cli.terminal import BAD_INPUT, DONE, INTERRUPTED, Parser, tell
from filterstudio.cli.wildcards import Expanding
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.formats.files import reason
from filterstudio.version import __version__

# Each command is the function of its name in this module, which is imported only to run it.
_MODULES = {
    "design": "designing",
    "edit": "designing",
    "apply": "applying",
    "resample": "converting",
    "realize": "exporting",
    "export": "exporting",
    "compare": "designing",
    "analyse": "measuring",
    "generate": "measuring",
    "methods": "designing",
}


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        arguments = sys.argv[1:]
        if arguments and arguments[0] in _MODULES:
            _tune_the_process()
    arguments = list(arguments)
    streams.prepare()
    try:
        if arguments and arguments[0] in _MODULES:
            module = importlib.import_module(f"filterstudio.cli.{_MODULES[arguments[0]]}")
            status = getattr(module, arguments[0])(arguments[1:])
            streams.flush()
            return status
        return _window(arguments)
    except FilterStudioError as error:
        tell(str(error))
    except MemoryError:
        tell("There is not enough memory for this; try a shorter filter or a smaller file.")
    except BrokenPipeError:
        streams.abandon_output()
        return DONE
    except OSError as error:  # files name their own faults, so this is standard output
        streams.abandon_output()
        tell(f"{error.filename or 'The output'} cannot be written: {reason(error)}.")
    except KeyboardInterrupt:
        return INTERRUPTED
    return BAD_INPUT


def _tune_the_process() -> None:
    """A command on a song is over in a third of a second, and these would add a fifth to that."""
    # OpenBLAS's idle threads spin for a while, on the core that writes the file.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "12")
    # What imports make is never garbage, and nothing needs collecting on the way out.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def _window(arguments: list[str]) -> int:
    parser = Parser(
        prog="filterstudio",
        usage="filterstudio [FILE ...]\n       filterstudio COMMAND ...",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        description="Design digital filters, and run them over recordings and images.",
        epilog="commands (each has its own --help):\n"
        "  design   design a filter and print its report\n"
        "  edit     make a new design from one: minimum phase, inverse, cascade, ...\n"
        "  apply    filter audio files, tables or images\n"
        "  resample convert audio files or tables to another sample rate\n"
        "  compare  meet a spec by every method, and print their costs\n"
        "  realize  build a filter as a structure in a number format, and simulate it\n"
        "  export   write coefficients, C, CMSIS-DSP, Verilog, VHDL, a script or a report\n"
        "  analyse  say what a signal file holds, or write its spectrum, envelope, edges or range image\n"
        "  generate write a test signal\n"
        "  methods  list the design methods and their parameters\n\n"
        "exit status: 0 done, 1 done, but the filter that ran or was written misses its spec, 2 bad input",
    )
    parser.add_argument(
        "files", nargs="*", type=Path, action=Expanding, metavar="FILE", help="files to open in the window"
    )
    parser.add_argument("--version", action="version", version=f"Filter Studio {__version__}")
    return open_window(parser.parse_args(arguments).files)


def open_window(files: list[Path], prepare: Callable[[Any], None] | None = None) -> int:
    """`prepare` is given the window before its event loop starts."""
    try:
        from filterstudio.ui.shell.application import run
    except ImportError as error:
        raise FilterStudioError(
            f"Qt cannot be loaded ({reason(error)}); packaging/launch.py installs what it needs."
        ) from None
    return run(files, prepare)
