"""The resample command."""

import argparse
from functools import partial
from pathlib import Path

from filterstudio.cli.batch import add_files, add_saving, run_over_files, saved_signal
from filterstudio.cli.common import add_reading, number, sample_rate
from filterstudio.cli.terminal import Parser
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.conversion import Quality
from filterstudio.engine.processing.signals.gaps import Gaps
from filterstudio.formats.kinds import FileKind, kind_of
from filterstudio.formats.recording import Saved
from filterstudio.workflows.converting import conversion


def _parser() -> Parser:
    parser = Parser(
        prog="filterstudio resample",
        description="Convert audio files or tables to another sample rate, with the delay taken out.",
    )
    add_files(parser, "audio files or tables")
    parser.add_argument("--rate", type=sample_rate, required=True, help="the output's sample rate, in Hz")
    add_reading(parser)
    parser.add_argument(
        "--gaps", choices=(str(Gaps.REFUSE), str(Gaps.BRIDGE)), default=Gaps.REFUSE,
        help="what to do about missing samples; refuse by default",
    )  # fmt: skip
    add = parser.add_argument_group("quality").add_argument
    add(
        "--passband",
        type=number,
        metavar="SHARE",
        help=f"of the lower Nyquist; {Quality.passband} by default",
    )
    add("--ripple-db", type=number, metavar="DB", help=f"in the passband; {Quality.ripple_db} by default")
    add(
        "--attenuation-db", type=number, metavar="DB",
        help=f"of every alias and image; {Quality.attenuation_db:g} by default",
    )  # fmt: skip
    add_saving(parser.add_argument_group("audio"))
    return parser


def resample(arguments: list[str]) -> int:
    options = _parser().parse_intermixed_args(arguments)
    quality = Quality.of(**{key: getattr(options, key) for key in Quality.__dataclass_fields__})
    return run_over_files(options, partial(_convert, options, quality))


def _convert(
    options: argparse.Namespace, quality: Quality, source: Path, target: Path, progress: Progress
) -> Saved:
    if kind_of(source) is FileKind.IMAGE:
        raise FilterStudioError("a picture has no sample rate; give audio or a table.")
    make_run = partial(
        conversion, rate=options.rate, quality=quality, gaps=Gaps(options.gaps), progress=progress
    )
    return saved_signal(source, target, make_run, options, progress)
