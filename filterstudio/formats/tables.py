"""Signals in text tables: a column for each channel, and perhaps a first column of time."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from filterstudio.engine.arrays import Floats
from filterstudio.engine.progress import Progress
from filterstudio.formats.files import FileError, read_text, replacing
from filterstudio.formats.kinds import AUDIO_SUFFIXES, IMAGE_SUFFIXES
from filterstudio.formats.recording import Recording
from filterstudio.formats.table_text import Grid, read_grid

_SECONDS = {
    "s|secs?|seconds?": 1.0,
    "ms|msecs?|millis|milliseconds?": 1e-3,
    "[uµμ]s|usecs?|microseconds?": 1e-6,
    "ns|nanoseconds?": 1e-9,
    "min|minutes?": 60.0,
}
_TIME_NAMES = {"t", "time"}
_AXIS_NAMES = {*_TIME_NAMES, "timer", "timestamp", "x", "n", "index", "sample", "sequence"}


@dataclass(frozen=True, eq=False)
class Table(Recording):
    grid: Grid
    has_axis: bool

    def _write(self, path: Path, samples: Floats, progress: Progress) -> list[str]:
        if path.suffix.lower() in (*AUDIO_SUFFIXES, *IMAGE_SUFFIXES, ".xlsx", ".mat", ".npy", ".json"):
            raise FileError(path, "a table is saved as text; use an ending such as .csv or .txt.")
        grid = self.grid
        header = [[_as_text(cell) for cell in row] for row in grid.header]
        # Spreadsheets take UTF-8 for a code page unless it is marked.
        encoding = "utf-8" if all(cell.isascii() for row in header for cell in row) else "utf-8-sig"
        point = "," if grid.decimal_comma else "."
        with replacing(path) as temporary, temporary.open("w", encoding=encoding, newline="") as file:
            writer = csv.writer(file, delimiter=grid.delimiter, lineterminator="\n")
            writer.writerows(header)
            for index, row in enumerate(samples):
                if index % 50_000 == 0:
                    progress.step("Saving", index / len(samples))
                cells = [repr(value).replace(".", point) for value in row.tolist()]
                writer.writerow([grid.first_column[index], *cells] if self.has_axis else cells)
        return []


def _as_text(cell: str) -> str:
    """Keep a spreadsheet from running a header as a formula."""
    is_number = re.fullmatch(r"[+-][\d.,]+([eE][+-]?\d+)?", cell)
    return "'" + cell if cell.startswith(("=", "+", "-", "@")) and not is_number else cell


def _plain_rate(steps: Floats) -> float:
    """The roundest rate that the times allow, given how coarsely they are written."""
    rate = 1 / float(steps.mean())
    doubt = min(float(np.ptp(steps) / steps.sum()), 1e-3) + 1e-12
    return next(
        r for digits in range(1, 18) if abs((r := float(f"{rate:.{digits}g}")) - rate) <= doubt * rate
    )


def read_table(path: Path, rate: float | None = None) -> Table:
    """Read a table. `rate`, if given, overrides what a time column says."""
    grid = read_grid(path, read_text(path))
    width = grid.values.shape[1]
    titles = [row for row in grid.header if len(row) >= width][-2:]
    words = {word for row in titles for word in re.findall(r"[^\W\d_]+", row[0].lower())}
    unit = next(
        (size for names, size in _SECONDS.items() if any(re.fullmatch(names, w) for w in words)), None
    )
    steps = np.diff(grid.values[:, 0])
    rising = width > 1 and len(steps) > 0 and bool(np.all(steps >= 0)) and steps.sum() > 0
    even = rising and bool(np.all(np.abs(steps - steps.mean()) <= 0.5 * steps.mean()))
    named_time = unit is not None or bool(words & _TIME_NAMES)
    if width > 1 and len(steps) and words & _TIME_NAMES and not rising:
        raise FileError(path, "its time column does not rise from row to row; sort it or remove the column.")
    has_axis = rising and (named_time or bool(words & _AXIS_NAMES) or (even and len(steps) > 7))

    notes = []
    if has_axis and not even:
        notes.append("The first column's steps are uneven; the rows were filtered as if evenly spaced.")
    if has_axis and named_time and rate is None:
        rate = _plain_rate(steps * (unit or 1.0))
        assumed = "" if unit else ", read as seconds"
        notes.append(f"The rate is {rate:.9g} Hz, from the time column{assumed}.")
    elif has_axis:
        notes.append("The first column is taken as time or an index, and is copied unfiltered.")
    names = titles[0][:width] if titles else [f"Column {index + 1}" for index in range(width)]
    samples = grid.values[:, int(has_axis) :]
    description = f"table of {len(samples):,} rows"
    return Table(
        path, samples, rate, tuple(names[int(has_axis) :]), description, tuple(notes), grid, has_axis
    )
