"""Reading a signal from a table of any kind."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from filterstudio.engine.arrays import Array
from filterstudio.engine.processing.samples import InMemory
from filterstudio.engine.progress import Progress
from filterstudio.formats.files import FileError
from filterstudio.formats.recording import Reading, Recording
from filterstudio.formats.tables.arrays import read_mat, read_npy
from filterstudio.formats.tables.cells import Content
from filterstudio.formats.tables.grid import Grid, read_grid
from filterstudio.formats.tables.sheets import Sheet
from filterstudio.formats.tables.timing import Timing, find_timing, stated_rate

_RATE_NAMES = ("fs", "rate", "sr", "samplerate", "sample_rate", "samplingrate", "sampling_rate", "srate")


@dataclass(frozen=True, eq=False)
class Table(Recording):
    titles: tuple[str, ...]  # of all the columns of numbers
    timing: Timing


@dataclass(frozen=True, eq=False)
class SheetTable(Table):
    grid: Grid
    places: tuple[int, ...]  # of the signals in a row


@dataclass(frozen=True, eq=False)
class ArrayTable(Table):
    array: Array  # as it was in the file
    transposed: bool
    name: str
    others: dict[str, Any]  # a mat file's other variables


def read_sheet(path: Path, sheet: Sheet, reading: Reading, progress: Progress) -> SheetTable:
    grid = read_grid(path, sheet, progress)
    stamps = [index for index, kind in enumerate(grid.columns.values()) if kind is Content.STAMP]
    beside = [
        [cell for place, cell in enumerate(sheet.cells(row)) if place not in grid.columns]
        for row in grid.rows[:40]
    ]
    stated = stated_rate(grid.header[-200:]) or stated_rate(beside)
    titles = grid.titles
    timing = find_timing(
        path, grid.values, titles, stamps, stated, reading, lambda row: sheet.place(grid.rows[row])
    )
    signals = [index for index in range(len(titles)) if index != timing.column and index not in stamps]
    if not signals:
        raise FileError(path, "has no column of numbers beside its time column.")
    places = list(grid.columns)
    titles = [title or f"Column {place + 1}" for title, place in zip(titles, places, strict=True)]
    texts = [
        str(place + 1)
        for place, cell in enumerate(sheet.cells(grid.rows[-1]))
        if cell and place not in places
    ]
    notes = [f"Column {', '.join(texts)} is not plain numbers, and is copied unfiltered."] * bool(texts)
    return SheetTable(
        path, InMemory(grid.values[:, signals]), timing.rate, tuple(titles[index] for index in signals),
        f"table of {len(grid.rows):,} rows", (*timing.notes, *grid.notes, *notes), tuple(titles), timing,
        grid,
        tuple(places[index] for index in signals),
    )  # fmt: skip


def read_array(path: Path, reading: Reading, *, is_mat: bool) -> ArrayTable:
    variables = read_mat(path) if is_mat else {"": read_npy(path)}
    numeric = {
        name: v
        for name, v in variables.items()
        if isinstance(v, np.ndarray) and v.dtype.kind in "biufc" and v.size
    }
    clock = next((name for name in numeric if name.lower() in ("t", "time") and len(numeric) > 1), None)
    candidates = [name for name in numeric if name != clock and name.lower() not in _RATE_NAMES]
    if not candidates:
        raise FileError(path, "holds no array of numbers.")
    name = max(candidates, key=lambda name: numeric[name].size)
    array = numeric[name]
    if array.ndim > 2:
        raise FileError(path, f"holds an array of {array.ndim} dimensions; a signal has one or two.")
    transposed = array.ndim == 2 and array.shape[1] > array.shape[0]
    values = (array.T if transposed else array).reshape(max(array.shape, default=1), -1)
    if not np.isfinite(values).all():
        raise FileError(
            path,
            f"has NaN or infinity at sample {int(np.isfinite(values).all(axis=1).argmin()) + 1:,}; fill it.",
        )
    stated = next(
        (
            float(v.real.item())
            for key, v in numeric.items()
            if key.lower() in _RATE_NAMES and v.size == 1 and 0 < v.real.item() < 1e30
        ),
        None,
    )
    titles = (
        [f"Column {n + 1}" for n in range(values.shape[1])] if values.shape[1] > 1 else [name or "Signal"]
    )

    def place(row: int) -> str:
        return f"sample {row + 1:,}"

    if clock and numeric[clock].size == len(values):
        beside = np.column_stack([numeric[clock].real.ravel(), values[:, 0].real]).astype(float)
        found = find_timing(path, beside, ["time", ""], [], stated, Reading(reading.rate), place)
        timing = Timing(None, found.rate, found.start, found.notes)
    else:
        timing = find_timing(path, values.real.astype(float), [""] * len(titles), [], stated, reading, place)
    signals = [index for index in range(len(titles)) if index != timing.column]
    notes = [f"The variable '{name}' was read, which is the largest."] * (
        sum(numeric[n].size > 1 for n in candidates) > 1
    )
    notes += ["Time is taken to run along the rows, which are the longer."] * (
        transposed and values.shape[1] > 1
    )
    others = {key: value for key, value in variables.items() if key != name}
    return ArrayTable(
        path, InMemory(values[:, signals] if timing.column is not None else values), timing.rate,
        tuple(titles[index] for index in signals), f"array of {len(values):,} samples",
        (*timing.notes, *notes),
        tuple(titles), timing, array, transposed, name, others,
    )  # fmt: skip
