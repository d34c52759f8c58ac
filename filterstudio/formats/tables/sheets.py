"""Rows of cells, from delimited text or from a workbook."""

import csv
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time
from pathlib import Path
from typing import Any

from filterstudio.engine.errors import Cancelled
from filterstudio.engine.progress import Progress
from filterstudio.formats.files import FileError, read_text, reason
from filterstudio.formats.tables.cells import NUMBER, Content, content_of

MAX_ROWS = 5_000_000
_MAX_WORKBOOK_BYTES = 256 << 20  # unpacked
_SAMPLE_ROWS = 200
_IN_WORKBOOK = "\x1f"


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty. They are kept as lines, which take a fraction of their cells' memory."""

    lines: list[str]
    numbers: list[int]  # as the user's editor counts them
    delimiter: str
    notes: tuple[str, ...] = ()

    @property
    def is_workbook(self) -> bool:
        return self.delimiter == _IN_WORKBOOK

    def place(self, index: int) -> str:
        return f"{'row' if self.is_workbook else 'line'} {self.numbers[index]:,}"

    def cells(self, index: int) -> list[str]:
        return split(self.lines[index], self.delimiter)

    def sample(self) -> Iterator[list[str]]:
        return (split(line, self.delimiter) for line in _sample(self.lines))


def _sample(lines: list[str]) -> list[str]:
    step = max(len(lines) // _SAMPLE_ROWS, 1)
    return [line for line in lines[::step] if not line.lstrip().startswith(("#", "%"))] or lines


def split(line: str, delimiter: str) -> list[str]:
    if '"' in line and delimiter != _IN_WORKBOOK:
        try:
            cells = next(
                csv.reader(
                    [line.strip() if delimiter == " " else line], delimiter=delimiter, skipinitialspace=True
                )
            )
        except csv.Error:
            cells = line.split(delimiter)
    else:
        cells = line.split(None if delimiter == " " else delimiter)
    cells = [cell.strip() for cell in cells]
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return cells


def text_sheet(path: Path) -> Sheet:
    text = read_text(path).replace("−", "-")
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise FileError(path, f"has more than the limit of {MAX_ROWS:,} rows; split it.")
    every = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    numbers = [n for n, line in enumerate(every, 1) if line.strip(' \t,;|"\xa0')]
    lines = [every[n - 1] for n in numbers]
    return Sheet(lines, numbers, _delimiter(path, lines))


def _delimiter(path: Path, lines: list[str]) -> str:
    """The one that leaves the least text unexplained in a typical row."""
    sample = _sample(lines)

    def merit(delimiter: str) -> tuple[float, int]:
        rows = [split(line, delimiter) for line in sample]
        read = [
            sum(len(cell) for cell in cells if content_of(cell) is not Content.TEXT)
            / max(sum(map(len, cells)), 1)
            for cells in rows
        ]
        is_used = Counter(len(cells) > 1 for cells in rows).most_common(1)[0][0] if rows else False
        typical = sorted(read)[len(read) // 2] if read else 0.0
        # A semicolon or a tab is never part of a number, so where it parts the rows it is the delimiter.
        return (2.0 if is_used and typical and delimiter in ";\t|" else typical), is_used

    best = max((";", "\t", "|", ",", " "), key=merit)
    rows = [cells for line in sample if all(map(NUMBER.fullmatch, cells := split(line, best)))]
    if not merit(best)[1]:
        return ";" if any("," in cells[0] for cells in rows) else ","
    if (
        best != ","
        or not all(NUMBER.fullmatch(line.strip()) for line in sample[-3:])
        or any(len(cells) > 2 for cells in rows)
    ):
        return best
    # Each line is like 12,5: one number with a decimal comma, or two whole numbers.
    titles = [line for line in lines[:_SAMPLE_ROWS] if not all(map(NUMBER.fullmatch, split(line, ",")))]
    if titles:
        return "," if len(split(titles[-1], ",")) > 1 else ";"
    if any(
        len(cells) == 1
        or cells[0] == "-0"
        or (cells[1][0] == "0" and len(cells[1]) > 1)
        or "e" in cells[1].lower()
        for cells in rows
    ):
        return ";"
    if any(cells[1][0] in "+-" for cells in rows):
        return ","
    raise FileError(
        path, f"{','.join(rows[0])} could be one number or two; add a header line that names the columns."
    )


def workbook_sheet(path: Path, progress: Progress) -> Sheet:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _MAX_WORKBOOK_BYTES:
                raise FileError(
                    path,
                    f"unpacks to more than the limit of {_MAX_WORKBOOK_BYTES >> 20} MiB; save it as CSV.",
                )
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            for page in book.worksheets:
                page.reset_dimensions()  # some writers state them wrongly
                lines, numbers = [], []
                for number, row in enumerate(page.iter_rows(values_only=True), 1):
                    progress.step("Reading the workbook")
                    if any(cells := [_cell_text(value) for value in row]):
                        lines.append(_IN_WORKBOOK.join(cells))
                        numbers.append(number)
                if any(
                    NUMBER.match(cell) if cell.endswith("j") else NUMBER.fullmatch(cell)
                    for line in _sample(lines)
                    for cell in line.split(_IN_WORKBOOK)
                ):
                    notes = (f"Only the sheet '{page.title}' was read.",) * (len(book.worksheets) > 1)
                    return Sheet(lines, numbers, _IN_WORKBOOK, notes)
    except (FileError, Cancelled):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise FileError(path, f"cannot be read as a workbook: {reason(error)}.") from None
    raise FileError(path, "has no sheet with numbers in it.")


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime | time):
        return value.isoformat()
    return "" if value is None else str(value).replace(_IN_WORKBOOK, " ").strip()
