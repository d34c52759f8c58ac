"""A table of frequencies and gains, such as a measured response, as the keys of a `point-fit` spec."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from filterstudio.engine.progress import Progress
from filterstudio.formats.files import FileError
from filterstudio.formats.kinds import FileKind, kind_of
from filterstudio.formats.tables.grid import read_grid
from filterstudio.formats.tables.sheets import text_sheet, workbook_sheet

_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6}
_DECIBELS = {"db", "dbfs", "dbv", "dbu", "dbr", "spl"}
_GAINS = {"gain", "mag", "magnitude", "amplitude", "level", *_DECIBELS}


def read_points(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Read a table of frequency and gain.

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
    grid = read_grid(
        path,
        workbook_sheet(path, Progress()) if kind_of(path) is FileKind.WORKBOOK else text_sheet(path),
        Progress(),
    )
    values, titles = grid.values, [set(re.findall(r"[^\W\d_]+", title.lower())) for title in grid.titles]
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
