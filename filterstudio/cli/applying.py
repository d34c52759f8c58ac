"""The apply command. What only images and tables need is imported late, so that audio does not wait."""

import argparse
import dataclasses
from functools import partial
from pathlib import Path

from filterstudio.cli.batch import add_files, add_saving, run_over_files, saved_signal
from filterstudio.cli.common import (
    add_reading,
    add_source,
    load_source,
    number,
)
from filterstudio.cli.terminal import Parser
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.design import Design
from filterstudio.engine.processing.images.borders import Border
from filterstudio.engine.processing.images.filtering import ImageFiltering, Signed
from filterstudio.engine.processing.images.lifting import Lift
from filterstudio.engine.processing.signals.convolution import FirMethod
from filterstudio.engine.processing.signals.filtering import Filtering, Mode
from filterstudio.engine.processing.signals.gaps import Gaps
from filterstudio.engine.processing.signals.rearranged import Padding
from filterstudio.formats.kinds import FileKind, kind_of
from filterstudio.formats.recording import Saved
from filterstudio.workflows.signals import Run


def _parser() -> Parser:
    parser = Parser(prog="filterstudio apply", description="Filter audio files, tables or images.")
    add_source(parser)
    add_files(parser, "audio files, tables or images")
    add_reading(parser)
    signals = parser.add_argument_group("signals")
    add = signals.add_argument
    add("--mode", choices=list(map(str, Mode)), help="how the filter is run; causal by default")
    add("--match-spec", action="store_true", help="with zero phase, design each pass for half the decibels")
    add(
        "--steady-start",
        action=argparse.BooleanOptionalAction,
        help="as if the first value had always been there",
    )
    add("--padding", choices=list(map(str, Padding)), help="of the ends, for zero phase; odd by default")
    add("--pad-length", type=int, metavar="N", help="by default, three times the filter's length")
    add("--gaps", choices=list(map(str, Gaps)), help="what to do about missing samples; refuse by default")
    add("--tail", action="store_true", help="go on until the filter has rung out")
    add("--fir-method", choices=list(map(str, FirMethod)), help="by default, whichever is cheapest")
    add("--decimate", type=int, metavar="M", help="keep one sample in M")
    add("--interpolate", type=int, metavar="L", help="raise the rate L times; the filter runs at that rate")
    add("--keep-coefficients", action="store_true", help="use the filter unchanged at another sample rate")
    add_saving(signals)
    add = parser.add_argument_group("images").add_argument
    add("--lift", choices=list(map(str, Lift)), help="how a 1-D filter is used; separable by default")
    add("--border", choices=list(map(str, Border)), help="what lies beyond the edges; reflect by default")
    add("--luminance", action="store_true", help="filter the brightness, and leave the colour")
    add("--signed", choices=list(map(str, Signed)), help="what becomes of negative values")
    add("--contrast", type=number, help="multiplies a mid-grey or magnitude result")
    add(
        "--noise",
        type=number,
        metavar="SIGMA",
        help="first add noise, as a share of full scale, and report the PSNR",
    )
    return parser


def apply(arguments: list[str]) -> int:
    options = _parser().parse_intermixed_args(arguments)
    how = Filtering.of(**{key: getattr(options, key) for key in Filtering.__dataclass_fields__})
    design = load_source(options)

    def write(source: Path, target: Path, progress: Progress) -> Saved:
        if kind_of(source) is FileKind.IMAGE:
            return _apply_to_image(design, source, target, options, progress)
        make_run = partial(
            Run.of, design, how=how, progress=progress, keep_coefficients=options.keep_coefficients
        )
        return saved_signal(source, target, make_run, options, progress)

    return run_over_files(options, write, options.source, design.named_files)


def _apply_to_image(
    design: Design, source: Path, target: Path, options: argparse.Namespace, progress: Progress
) -> Saved:
    from filterstudio.formats.images.reader import read_image
    from filterstudio.workflows.pictures import PictureRun

    how = ImageFiltering.of(**{key: getattr(options, key) for key in ImageFiltering.__dataclass_fields__})
    picture = read_image(source)
    saved = PictureRun.of(design, picture, how, progress).save(target, progress)
    return dataclasses.replace(saved, notes=(*picture.notes, *saved.notes))
