"""Finding the grid of numbers in delimited text."""

import csv
import math
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from filterstudio.engine.arrays import Floats
from filterstudio.engine.values import shown
from filterstudio.formats.files import FileError

_SAMPLE_LINES = 400
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Grid:
    header: list[list[str]]  # every row above the numbers
    first_column: list[str]  # as it was written
    values: Floats
    delimiter: str
    decimal_comma: bool


def read_grid(path: Path, text: str) -> Grid:
    lines = [
        (n, line) for n, line in enumerate(text.replace("−", "-").splitlines(), 1) if line.strip(" \t,;")
    ]
    sample = [line for _, line in lines[:_SAMPLE_LINES]]
    delimiter = _delimiter(path, sample)
    rows = [(number, _cells(line, delimiter)) for number, line in lines]
    widths = Counter(len(cells) for _, cells in rows[:_SAMPLE_LINES] if _all_numbers(cells))
    if not widths:
        example = f"; line {lines[-1][0]} is {shown(lines[-1][1])}" if lines else ""
        raise FileError(path, f"has no row of plain numbers{example}.")
    width = widths.most_common(1)[0][0]
    # Data starts at the first row that begins with a number: a bad cell in it must not pass for a header.
    start = next(
        i for i, (_, cells) in enumerate(rows) if _NUMBER.fullmatch(cells[0]) or _is_data(cells, width)
    )
    body = [(number, cells) for number, cells in rows[start:] if not cells[0].startswith("#")]
    values = np.array([_numbers(path, number, cells, width) for number, cells in body])
    with_comma = [cell for _, cells in body for cell in cells if "," in cell]
    if with_comma and delimiter != ";" and all(map(_GROUPED.fullmatch, with_comma)):
        raise FileError(
            path, f"the comma in {with_comma[0]} could group thousands; save it with plain numbers."
        )
    if with_comma and any("." in cell for _, cells in body for cell in cells):
        raise FileError(path, "mixes points and commas in its numbers; save it without thousands separators.")
    header = [cells for _, cells in rows[:start]]
    return Grid(header, [cells[0] for _, cells in body], values, delimiter, bool(with_comma))


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [cell.strip('"') for cell in line.split()]
    try:
        split = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if '"' in line else None
    except csv.Error:
        split = None
    cells = [cell.strip() for cell in split or line.split(delimiter)]
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return cells


def _all_numbers(cells: list[str]) -> bool:
    return all(map(_NUMBER.fullmatch, cells))


def _is_data(cells: list[str], width: int) -> bool:
    gaps = ("", "nan", "inf", "-inf")
    return len(cells) == width and all(cell.lower() in gaps or _NUMBER.fullmatch(cell) for cell in cells)


def _delimiter(path: Path, lines: list[str]) -> str:
    def numeric_rows(delimiter: str) -> list[list[str]]:
        return [cells for line in lines if _all_numbers(cells := _cells(line, delimiter))]

    best = max((";", "\t", ",", " "), key=lambda delimiter: len(numeric_rows(delimiter)))
    rows = numeric_rows(best)
    if any(len(cells) > 1 for cells in rows) or not any("," in cells[0] for cells in rows):
        return best if any(len(cells) > 1 for cells in rows) else ","
    # Each line is like 12,5: one number with a decimal comma, or two whole numbers.
    titles = [line for line in lines if not _all_numbers(_cells(line, best))]
    if titles:
        return "," if len(_cells(titles[-1], ",")) > 1 else ";"
    if any(re.fullmatch(r"[^,]*|-0,.*|.*,0\d+|.*,\d+[eE].*", cells[0]) for cells in rows):
        return ";"
    raise FileError(
        path, f"{rows[0][0]} could be one number or two; add a header line that names the columns."
    )


def _numbers(path: Path, line: int, cells: list[str], width: int) -> list[float]:
    if len(cells) != width:
        raise FileError(path, f"line {line} has {len(cells)} values where the others have {width}; mend it.")
    values = []
    for cell in cells:
        value = float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else math.nan
        if not math.isfinite(value):
            raise FileError(path, f"line {line} has {shown(cell)} where a number belongs; mend it.")
        values.append(value)
    return values
