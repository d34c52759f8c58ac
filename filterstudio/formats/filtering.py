"""Filtering what was read from a file. The window and the command line share these steps."""

from dataclasses import dataclass
from pathlib import Path

from filterstudio.engine.arrays import Array
from filterstudio.engine.design import Design
from filterstudio.engine.processing.images import filter_image
from filterstudio.engine.progress import Progress
from filterstudio.formats.image_writer import write_image
from filterstudio.formats.picture import Picture


@dataclass(frozen=True, eq=False)
class Filtered:
    source: Picture
    design: Design  # the one that ran, which may have been redesigned for the source's rate
    values: Array
    notes: tuple[str, ...]

    def save(self, path: Path, progress: Progress) -> list[str]:
        return write_image(path, self.source, self.values)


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
