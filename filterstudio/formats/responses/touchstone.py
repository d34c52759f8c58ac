"""Touchstone, from network analysers. The response is |S21|, or |S11| of a single port."""

import math
import re
from pathlib import Path

from filterstudio.formats.files import FileError, read_text
from filterstudio.formats.head import Head
from filterstudio.formats.responses.format import Points, ResponseFormat, numbers

_OPTIONS = re.compile(
    r"(?im)^[ \t]*#(?:[ \t]*(?:[kmg]?hz|[syzhg]|db|ma|ri|r[ \t]+[\d.e+]+)\b){3,5}[ \t]*(?:!.*)?$"
)
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_PORTS = re.compile(r"\.s([1-9]\d?)p")


def _recognises(head: Head) -> bool:
    return head.is_text and bool(_PORTS.fullmatch(head.suffix) or _OPTIONS.search(head.text))


def _read(path: Path) -> Points:
    options: list[str] = []
    keywords: dict[str, str] = {}
    rows: list[list[float]] = []
    for number, line in enumerate(read_text(path).lower().splitlines(), 1):
        line = line.partition("!")[0].strip()
        if line.startswith("#"):
            options = options or line[1:].split()
        elif keyword := re.fullmatch(r"\[(.*)\](.*)", line):
            keywords[keyword[1]] = keyword[2].strip()
        elif line and list(keywords)[-1:] in ([], ["network data"]):
            values = numbers(path, line.split(), number)
            is_continued = bool(rows) and len(values) % 2 == 0  # a frequency makes a line's count odd
            rows += [] if is_continued else [[]]
            rows[-1] += values
    if set(options) & set("yzhg") or keywords.get("matrix format", "full") != "full":
        raise FileError(path, "is a Touchstone file without a full matrix of S parameters; save it with one.")
    ports = math.isqrt(len(rows[0]) // 2) if rows else 0
    # A two-port's noise figures follow, five to a line, and start again from a low frequency.
    ends = [
        n for n in range(1, len(rows)) if ports == 2 and len(rows[n]) == 5 and rows[n][0] <= rows[n - 1][0]
    ]
    rows = rows[: min(ends, default=len(rows))]
    if not ports or any(len(row) != 1 + 2 * ports**2 for row in rows):
        raise FileError(path, "is a Touchstone file with no data, or with a line that is cut short.")
    # Only a two-port lists its matrix by columns, unless it says otherwise.
    by_columns = ports == 2 and keywords.get("two-port data order") != "12_21"
    first = 1 + 2 * (0 if ports == 1 else 1 if by_columns else ports)
    hertz = next((_HERTZ[word] for word in options if word in _HERTZ), 1e9)
    gains = [math.hypot(*row[first : first + 2]) if "ri" in options else row[first] for row in rows]
    points = [[row[0] * hertz, gain] for row, gain in zip(rows, gains, strict=True)]
    return {"points": points, "points_unit": "db" if "db" in options else "linear"}


FORMAT = ResponseFormat("a Touchstone file", _recognises, _read)
