"""Saving a signal as a table: in the layout that it came in where that still fits, and plainly otherwise."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from filterstudio.engine.arrays import Array
from filterstudio.engine.progress import Progress
from filterstudio.formats.files import FileError
from filterstudio.formats.recording import Recording
from filterstudio.formats.tables.cells import NUMBER, as_text
from filterstudio.formats.tables.reader import ArrayTable, SheetTable, Table
from filterstudio.formats.workbooks import new_sheet

WORKBOOK_ROWS = 1_048_576
Row = Sequence[str | float]


def write_table(
    path: Path, temporary: Path, source: Recording, values: Array, rate: float | None, progress: Progress
) -> list[str]:
    """`values` is (frames, channels)."""
    suffix = path.suffix.lower()
    unchanged = rate == source.rate and values.shape == (source.samples.frames, source.samples.channels)
    if suffix in (".npy", ".mat"):
        _write_array(
            temporary,
            source if isinstance(source, ArrayTable) else None,
            values,
            rate,
            unchanged,
            suffix == ".mat",
        )
        return []
    sheet = source if isinstance(source, SheetTable) else None
    keeps = sheet is not None and unchanged and not np.iscomplexobj(values)
    rows = _like(sheet, values, progress) if sheet and keeps else _plain(source, values, rate, progress)
    if suffix == ".xlsx":
        if len(values) + (len(sheet.grid.header) if sheet else 1) > WORKBOOK_ROWS:
            raise FileError(
                path, f"a sheet holds {WORKBOOK_ROWS:,} rows, and these are more; save it as CSV."
            )
        _write_workbook(temporary, rows)
    else:
        own = sheet.grid.sheet.delimiter if sheet and not sheet.grid.sheet.is_workbook else ","
        delimiter = (
            own
            if suffix == source.path.suffix.lower()
            else {".tsv": "\t", ".csv": own if own == ";" else ","}.get(suffix, own)
        )
        _write_text(
            temporary,
            rows,
            delimiter,
            decimal_comma=bool(sheet and sheet.grid.decimal_comma and delimiter != ","),
        )
    return ["The rows no longer match the input's, so only time and the signals were written."] * bool(
        sheet and not keeps
    )


def _numbers(values: Array, progress: Progress) -> Iterator[list[float]]:
    for start in range(0, len(values), 20_000):
        progress.step("Saving", start / len(values))
        yield from values[start : start + 20_000].tolist()


def _like(table: SheetTable, values: Array, progress: Progress) -> Iterator[Row]:
    grid = table.grid
    yield from grid.header
    for index, numbers in zip(grid.rows, _numbers(values, progress), strict=True):
        row: list[Any] = grid.sheet.cells(index)
        for place, number in zip(table.places, numbers, strict=True):
            row[place] = number
        yield row


def _plain(source: Recording, values: Array, rate: float | None, progress: Progress) -> Iterator[Row]:
    names = list(source.channel_names)
    if np.iscomplexobj(values):
        names, values = (
            [f"{name}, {part}" for name in names for part in ("real", "imaginary")],
            np.ascontiguousarray(values).view(float),
        )
    if rate is not None:
        start = source.timing.start if isinstance(source, Table) and abs(source.timing.start) < 1e6 else 0.0
        names, values = ["Time (s)", *names], np.column_stack([start + np.arange(len(values)) / rate, values])
    yield names
    yield from _numbers(values, progress)


def _write_text(path: Path, rows: Iterable[Row], delimiter: str, *, decimal_comma: bool) -> None:
    point = "," if decimal_comma else "."

    def text(cell: str | float) -> str:
        return as_text(cell) if isinstance(cell, str) else repr(cell).replace(".", point)

    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
        writer.writerows(map(text, row) for row in rows)
    content = path.read_bytes()
    if not content.isascii():  # spreadsheets take UTF-8 for a code page unless it is marked
        path.write_bytes(b"\xef\xbb\xbf" + content)


def _write_workbook(path: Path, rows: Iterable[Row]) -> None:
    from openpyxl.cell import WriteOnlyCell

    def cell_of(value: str | float) -> Any:
        if not isinstance(value, str) or NUMBER.fullmatch(value):
            return float(value.replace(",", ".")) if isinstance(value, str) else value
        cell = WriteOnlyCell(page, re.sub(r"[\x00-\x08\x0b-\x1f]", " ", value))
        cell.data_type = "s"  # not a formula, whatever it starts with
        return cell

    with path.open("wb") as file, new_sheet(file) as page:
        for row in rows:
            page.append([cell_of(value) for value in row])


def _write_array(
    path: Path, like: ArrayTable | None, values: Array, rate: float | None, unchanged: bool, as_mat: bool
) -> None:
    if like and like.timing.column is not None and unchanged:
        whole = like.array.T if like.transposed else like.array
        values = np.insert(values, like.timing.column, whole[:, like.timing.column], axis=1)
    flat = values.shape[1] == 1 and (like is None or like.array.ndim < 2)
    array = values[:, 0] if flat else values.T if like and like.transposed else values
    with path.open("wb") as file:
        if not as_mat:
            np.save(file, array, allow_pickle=False)
            return
        from scipy import io

        others = (
            {k: v for k, v in like.others.items() if isinstance(v, np.ndarray) and v.dtype.kind in "biufcU"}
            if like and unchanged
            else {}
        )
        named = {"fs": rate} if rate and not any(key.lower() == "fs" for key in others) else {}
        io.savemat(
            file,
            others | named | {(like.name if like else "") or "y": array},
            oned_as="column",
            long_field_names=True,
        )
