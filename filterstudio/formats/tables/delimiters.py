"""What parts the cells of a text table."""

from collections import Counter
from pathlib import Path

from filterstudio.formats.files import FileError
from filterstudio.formats.tables.cells import NUMBER, Content, content_of, is_gap
from filterstudio.formats.tables.sheets import split, without_empty_end


def _filled(line: str, delimiter: str) -> list[str]:
    return without_empty_end(split(line, delimiter))


def find_delimiter(path: Path, sample: list[str]) -> str:
    """The one that leaves the least text unexplained in a typical row."""

    def merit(delimiter: str) -> tuple[float, int]:
        rows = [_filled(line, delimiter) for line in sample]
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
    rows = [cells for line in sample if all(map(NUMBER.fullmatch, cells := _filled(line, best)))]
    if not merit(best)[1]:
        return ";" if any("," in cells[0] for cells in rows) else ","
    if (
        best != ","
        or not all(NUMBER.fullmatch(line.strip()) for line in sample[-3:])
        or any(len(cells) > 2 for cells in rows)
    ):
        return best
    # Each line is like 12,5: one number with a decimal comma, or two whole numbers.
    titles = [
        line for line in sample if not all(NUMBER.fullmatch(c) or is_gap(c) for c in _filled(line, ","))
    ]
    if titles:
        return "," if len(_filled(titles[-1], ",")) > 1 else ";"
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
