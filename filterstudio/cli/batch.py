"""What the commands that turn files into files share."""

import argparse
import dataclasses
import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from filterstudio.cli.common import progress_on_terminal, reading_of
from filterstudio.cli.terminal import BAD_INPUT, DONE, MISSES_SPEC, Parser, line_eraser, tell
from filterstudio.cli.wildcards import Expanding
from filterstudio.engine.core.errors import FilterStudioError, RateMismatchError
from filterstudio.engine.core.messages import MessageKind, kind_of_message
from filterstudio.engine.core.progress import Progress
from filterstudio.formats.files import FileError, guard_named_files, reason, same_file
from filterstudio.formats.recording import SAMPLE_FORMATS, Recording, Saved, Saving
from filterstudio.formats.signals.reader import read_recording
from filterstudio.workflows.signals import Run


def add_files(parser: Parser, kinds: str) -> None:
    add = parser.add_argument
    add("inputs", type=Path, nargs="+", action=Expanding, metavar="INPUT", help=kinds)
    add("-o", "--output", required=True, help="the file to write, or a folder for several inputs")
    add("--overwrite-input", action="store_true", help="allow an output to replace its input")


def add_saving(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("--sample-format", choices=SAMPLE_FORMATS, default="keep", help="of the saved audio")
    add("--normalise", action="store_true", help="scale the saved audio to a peak of -1 dB")
    add("--dither", action="store_true", help="add triangular dither before rounding")


def run_over_files(
    options: argparse.Namespace,
    write: Callable[[Path, Path, Progress], Saved],
    filter_file: Path | None = None,
    named_files: tuple[str, ...] = (),
) -> int:
    """A file that fails does not stop the others. No output may replace the filter's files."""
    status = DONE
    for source, target in zip(options.inputs, _targets(options, filter_file, named_files), strict=True):
        try:
            saved = write(source, target, progress_on_terminal(source.name))
        except FilterStudioError as error:
            remedy = (
                " Pass --keep-coefficients to apply it anyway."
                if isinstance(error, RateMismatchError)
                else ""
            )
            tell(str(error) if isinstance(error, FileError) else f"{source}: {error}{remedy}")
            status = BAD_INPUT
            continue
        for note in saved.notes:
            tell(f"{source}: {note}")
        print(f"{line_eraser(sys.stdout)}Wrote {target}")
        status = max(status, MISSES_SPEC if saved.misses_spec else DONE)
    return status


def _targets(
    options: argparse.Namespace, filter_file: Path | None, named_files: tuple[str, ...]
) -> list[Path]:
    output, inputs = Path(options.output), options.inputs
    to_folder = len(inputs) > 1 or output.is_dir() or options.output.endswith(("/", "\\"))
    targets = [output]
    if to_folder:
        from filterstudio.formats.signals.data_reader import saved_name

        targets = [output / saved_name(source) for source in inputs]
    for name, count in Counter(targets).items():
        if count > 1:
            raise FileError(name, f"{count} inputs would be written here; filter them into separate folders.")
    for replaced, target in zip(inputs, targets, strict=True):
        guard_named_files(named_files, target)
        for source in filter(None, (filter_file, *inputs)):
            if same_file(source, target) and not (options.overwrite_input and source is replaced):
                raise FileError(target, "is an input; choose another output, or pass --overwrite-input.")
    if to_folder and not output.is_dir():
        if output.exists() or (len(inputs) > 1 and output.suffix and output.suffix == inputs[0].suffix):
            raise FileError(output, "with several inputs the output is a folder; name one.")
        try:
            output.mkdir(parents=True)
        except OSError as error:
            raise FileError(output, f"cannot be created: {reason(error)}.") from None
    return targets


def saved_signal(
    source: Path,
    target: Path,
    make_run: Callable[[Recording], Run],
    options: argparse.Namespace,
    progress: Progress,
) -> Saved:
    recording = read_recording(source, reading_of(options), progress)
    try:
        run = make_run(recording)
        saved = run.save(
            target,
            Saving(options.sample_format, options.normalise, options.dither),
            progress,
        )
    finally:
        recording.close()
    notes = [
        f"{note} Pass --normalise, or --sample-format float."
        if kind_of_message(note) is MessageKind.CLIPPED
        else note
        for note in (*run.source.notes, *saved.notes)
    ]
    if options.fs and options.fs != recording.rate:
        notes.append(f"--fs is for tables; this file's own rate of {recording.rate} Hz was used.")
    return dataclasses.replace(saved, notes=tuple(notes))
