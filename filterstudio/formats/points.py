"""A table of frequencies and gains, such as a measured response, as the keys of a `point-fit` spec."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from filterstudio.formats.files import FileError, read_text
from filterstudio.formats.table_text import Grid, read_grid

_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6}
_DECIBELS = {"db", "dbfs", "dbv", "dbu", "dbr", "spl"}
_GAINS = {"gain", "mag", "magnitude", "amplitude", "level", *_DECIBELS}


def read_points(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Read a text table of frequency and gain.

    Titles say which column is which, and the units (kHz, dB). Without them the columns are frequency,
    gain and perhaps weight, and the gains are in dB if any is negative.

    Returns
    -------
    dict
        ``points``, and ``points_unit`` where the file says it, to merge into a ``point-fit`` spec.

    Raises
    ------
    FilterStudioError
        If the file is not such a table.
    """
    path = Path(path)
    grid = read_grid(path, read_text(path))
    values, titles = grid.values, _title_words(grid)
    if values.shape[1] < 2:
        raise FileError(path, "has one column; points need a frequency and a gain in each row.")

    def column(words: set[str], *taken: int) -> int | None:
        return next((index for index, own in enumerate(titles) if own & words and index not in taken), None)

    frequency = column({"f", "freq", "frequency", *_HERTZ}) or 0
    gain = column(_GAINS, frequency)
    gain = int(frequency == 0) if gain is None else gain
    weight = column({"w", "weight", "weights"}, frequency, gain)
    if not any(titles) and values.shape[1] > 2:
        if values.shape[1] > 3 or values[:, 2].min() < 0:
            raise FileError(
                path, "has columns that could be phase or weight; add a line of titles above them."
            )
        weight = 2
    scale = next((size for name, size in _HERTZ.items() if name in titles[frequency]), 1.0)
    columns = [
        values[:, frequency] * scale,
        values[:, gain],
        *([] if weight is None else [values[:, weight]]),
    ]
    in_db = titles[gain] & _DECIBELS or values[:, gain].min() < 0
    return {"points": np.column_stack(columns).tolist()} | ({"points_unit": "db"} if in_db else {})


def _title_words(grid: Grid) -> list[set[str]]:
    """For each column, the words of its title and its unit."""
    width = grid.values.shape[1]
    words: list[set[str]] = [set() for _ in range(width)]
    for row in grid.header[-2:]:
        cells = [cell for cell in row if cell not in ("*", "#", "%")]
        if grid.delimiter == " ":  # a unit in brackets belongs to the word before it
            cells = re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?", " ".join(cells))
        if len(cells) == width or (len(cells) < width and len(cells) > 1 and grid.delimiter != " "):
            for own, cell in zip(words, cells, strict=False):
                own.update(re.findall(r"[^\W\d_]+", cell.lower()))
    return words
