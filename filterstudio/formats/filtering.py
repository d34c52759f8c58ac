"""Filtering what was read from a file. The window and the command line share these steps."""

from dataclasses import dataclass
from pathlib import Path

from filterstudio.engine.arrays import Array
from filterstudio.engine.design import Design
from filterstudio.engine.processing.images import filter_image
from filterstudio.engine.processing.signals import filter_signal
from filterstudio.engine.progress import Progress
from filterstudio.engine.rate_matching import design_for_rate
from filterstudio.formats.audio import read_audio
from filterstudio.formats.files import FileError
from filterstudio.formats.image_writer import write_image
from filterstudio.formats.kinds import FileKind, kind_of
from filterstudio.formats.picture import Picture
from filterstudio.formats.recording import Recording
from filterstudio.formats.tables import read_table


@dataclass(frozen=True, eq=False)
class Filtered:
    source: Recording | Picture
    design: Design  # the one that ran, which may have been redesigned for the source's rate
    values: Array
    notes: tuple[str, ...]

    def save(self, path: Path, progress: Progress) -> list[str]:
        if isinstance(self.source, Picture):
            return write_image(path, self.source, self.values)
        return self.source.save_as(path, self.values, progress)


def read_recording(path: Path, table_rate: float | None = None) -> Recording:
    kind = kind_of(path)
    if kind is FileKind.AUDIO:
        return read_audio(path)
    if kind is FileKind.TEXT:
        return read_table(path, table_rate)
    raise FileError(path, f"is {kind.value}, not a signal; give an audio file or a table.")


def filter_recording(
    design: Design, source: Recording, progress: Progress, *, keep_coefficients: bool
) -> Filtered:
    design, note = design_for_rate(design, source.rate, progress, keep_coefficients=keep_coefficients)
    return Filtered(
        source, design, filter_signal(design.filter, source.samples, progress), (note,) if note else ()
    )


def filter_picture(design: Design, source: Picture, progress: Progress, *, mid_grey: bool) -> Filtered:
    values = filter_image(design.filter, source.colour, source.alpha, progress)
    if mid_grey:
        values += sum(source.levels) / 2
    notes = []
    if design.report.linear_phase_type in (2, 4):
        notes.append("An even number of taps shifts the picture by half a pixel.")
    brightness = abs(design.response(0)) ** (2 if design.filter.is_fir else 4)
    if 0.1 < brightness < 100 and abs(brightness - 1) > 0.02:
        notes.append(f"The filter's gain at DC makes the picture {brightness:.0%} as bright.")
    return Filtered(source, design, values, tuple(notes))
