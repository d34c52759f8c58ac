"""Finding the block of numbers among a sheet's titles, settings and remarks."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from filterstudio.engine.arrays import Floats
from filterstudio.engine.progress import Progress
from filterstudio.engine.values import shown
from filterstudio.formats.files import FileError
from filterstudio.formats.tables.cells import NUMBER, Content, content_of, is_gap, seconds_of
from filterstudio.formats.tables.sheets import Sheet

_CHUNK_ROWS = 20_000
# Negatives in these forms are refused, but they still mark a column of numbers.
_ACCOUNTING = re.compile(r"^\((.+)\)$|^(.+)-$")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
Columns = dict[int, Content]  # by place in the row


@dataclass(frozen=True)
class Grid:
    sheet: Sheet
    header: list[list[str]]  # every row above the numbers
    rows: list[int]  # of the sheet, that hold the numbers
    columns: Columns
    values: Floats  # a column for each of `columns`; a timestamp is in seconds
    decimal_comma: bool
    notes: tuple[str, ...]

    @property
    def titles(self) -> list[str]:
        """For each column, its name and unit from the last rows of the header that have one for it."""
        found: list[list[str]] = []
        for row in self.header[-3:]:
            cells = row[1:] if row[0] in ("#", "*", "%") else [row[0].lstrip("#*% "), *row[1:]]
            if self.sheet.delimiter == " ":  # a unit in brackets belongs to the word before it
                cells = re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?", " ".join(cells))
                cells = cells if len(cells) == max(self.columns) + 1 else []
            own = [cells[place] if place < len(cells) else "" for place in self.columns]
            is_setting = any(NUMBER.fullmatch(cell) for cell in own) or (len(own) > 1 and len(cells) == 1)
            found = [] if is_setting else [*found, own][-2:]
        if len(found) == 2 and sum(map(bool, found[0])) < len(self.columns) - 1:
            found = found[1:]
        return [
            f"{a} ({b.strip('()[]')})" if a and b else a or b
            for a, b in zip(*[*found, *[[""] * len(self.columns)] * 2][:2], strict=True)
        ]


def read_grid(path: Path, sheet: Sheet, progress: Progress) -> Grid:
    columns = _data_columns(path, sheet)
    kept = [
        index
        for index, line in enumerate(sheet.lines)
        if not (line.lstrip().startswith(("#", "%")) and not is_gap(sheet.cells(index)[0]))
    ]
    start = _first_row(sheet, columns, kept)
    stop = len(kept)
    while not any(_fits(sheet.cells(kept[stop - 1]), columns)) and not _is_gappy(
        sheet.cells(kept[stop - 1]), columns
    ):
        stop -= 1
    notes = [f"The text from {sheet.place(kept[stop])} on was left out."] if stop < len(kept) else []
    rows = kept[start:stop]
    reader = _Reader(path, sheet, columns)
    parts = []
    for first in range(0, len(rows), _CHUNK_ROWS):
        progress.step("Reading the table", first / len(rows))
        parts.append(reader.numbers(rows[first : first + _CHUNK_ROWS]))
    header = [sheet.cells(index) for index in range(rows[0])]
    return Grid(
        sheet, header, rows, columns, np.vstack(parts), reader.decimal_comma(), (*sheet.notes, *notes)
    )


def _data_columns(path: Path, sheet: Sheet) -> Columns:
    """Those that hold numbers, or timestamps, in most of the rows that hold any."""
    rows = [
        [
            (place, kind)
            for place, cell in enumerate(cells)
            if (kind := content_of(_ACCOUNTING.sub(r"\1\2", cell))) is not Content.TEXT
        ]
        for cells in sheet.sample()
    ]
    rows = [row for row in rows if row]
    later = rows[len(rows) // 2 :] if len(rows) > 7 else rows
    counts = Counter(column for row in later for column in row)
    columns: Columns = dict(
        sorted(
            (column for column, count in counts.items() if 2 * count > len(later)),
            key=lambda column: column[0],
        )
    )
    if Content.NUMBER not in columns.values():
        example = f"; {sheet.place(-1)} is {shown(sheet.lines[-1])}" if sheet.lines else ""
        raise FileError(path, f"has no row of plain numbers{example}.")
    return columns


def _fits(cells: list[str], columns: Columns) -> list[bool]:
    return [place < len(cells) and content_of(cells[place]) is kind for place, kind in columns.items()]


def _is_gappy(cells: list[str], columns: Columns) -> bool:
    return all(place < len(cells) and cells[place] and is_gap(cells[place]) for place in columns)


def _first_row(sheet: Sheet, columns: Columns, kept: list[int]) -> int:
    """Bad rows just above the first good one are data too, and must be named and not passed over."""
    start = next((n for n, index in enumerate(kept) if all(_fits(sheet.cells(index), columns))), None)
    if start is None:
        return next(n for n, index in enumerate(kept) if any(_fits(sheet.cells(index), columns)))
    first = start
    while first and (any(_fits(cells := sheet.cells(kept[first - 1]), columns)) or _is_gappy(cells, columns)):
        first -= 1
    under_titles = first > 0 and len(sheet.cells(kept[first - 1])) > max(columns) > 0
    for n in range(first, start):
        cells = sheet.cells(kept[n])
        is_setting = re.fullmatch(r"[^\W\d_][^\d]*", cells[0]) and not is_gap(cells[0])
        if not is_setting or (
            under_titles
            and start - first == 1
            and not re.search(r"rate|interval|length|points|samples", cells[0], re.I)
        ):
            return n
    return start


class _Reader:
    def __init__(self, path: Path, sheet: Sheet, columns: Columns) -> None:
        self._path, self._sheet, self._columns = path, sheet, columns
        self._comma: str | None = None
        self._has_point, self._all_grouped = False, True

    def numbers(self, rows: list[int]) -> Floats:
        split = [self._sheet.cells(index) for index in rows]
        last = max(self._columns)
        for index, cells in zip(rows, split, strict=True):
            if len(cells) <= last or (
                len(cells) > last + 1
                and any(map(NUMBER.fullmatch, cells[last + 1 : last + 2]))
                and len(self._columns) == last + 1
            ):
                raise FileError(
                    self._path,
                    f"{self._sheet.place(index)} has {len(cells)} values where the others have {last + 1}; "
                    "mend it.",
                )
        return np.column_stack(
            [
                self._column(rows, [cells[place] for cells in split], kind)
                for place, kind in self._columns.items()
            ]
        )

    def _column(self, rows: list[int], cells: list[str], kind: Content) -> Floats:
        if kind is Content.STAMP:
            values = np.array([seconds_of(cell) for cell in cells])
        else:
            joined = "\n".join(cells)
            self._has_point |= "." in joined
            if "," in joined:
                with_comma = [cell for cell in cells if "," in cell]
                self._comma = self._comma or with_comma[0]
                self._all_grouped = self._all_grouped and all(map(_GROUPED.fullmatch, with_comma))
            try:
                values = np.array(list(map(float, joined.replace(",", ".").replace("_", "?").split("\n"))))
            except ValueError:
                values = np.array([0.0 if NUMBER.fullmatch(cell) else math.nan for cell in cells])
        if len(bad := np.flatnonzero(~np.isfinite(values))):
            what = shown(cells[bad[0]]) if cells[bad[0]] else "a gap"
            wanted = "a time" if kind is Content.STAMP else "a number"
            raise FileError(
                self._path, f"{self._sheet.place(rows[bad[0]])} has {what} where {wanted} belongs; mend it."
            )
        return values

    def decimal_comma(self) -> bool:
        if self._comma and self._all_grouped and self._sheet.delimiter != ";":
            raise FileError(
                self._path, f"the comma in {self._comma} could group thousands; save it with plain numbers."
            )
        if self._comma and self._has_point:
            raise FileError(
                self._path, "mixes points and commas in its numbers; save it without thousands separators."
            )
        return self._comma is not None
