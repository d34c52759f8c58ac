"""What one cell of a table holds."""

import math
import re
from datetime import UTC, datetime
from enum import Enum, auto

NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_CLOCK = re.compile(r"(?:(.*?)[ T])?(\d{1,4}):(\d\d)(?::(\d\d))?([.,]\d+)?\s*([AaPp][Mm])?")
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d.*)?")
_GAP = re.compile(r"|[+-]?(nan|inf(inity)?)|n/?a|null|none|-+|\?|#.*[!?]|#n/a", re.IGNORECASE)


class Content(Enum):
    NUMBER = auto()
    STAMP = auto()
    TEXT = auto()


def content_of(cell: str) -> Content:
    if NUMBER.fullmatch(cell):
        return Content.NUMBER
    return Content.TEXT if math.isnan(seconds_of(cell)) else Content.STAMP


def is_gap(cell: str) -> bool:
    return _GAP.fullmatch(cell) is not None


def seconds_of(cell: str) -> float:
    """An ISO date's seconds since 2000, or a clock's since midnight; NaN for anything else.

    Any other form of date is ignored: 01/02 is ambiguous, and only the steps from row to row matter.
    """
    if _ISO.fullmatch(cell):
        try:
            moment = datetime.fromisoformat(cell)
        except ValueError:
            return math.nan
        return (
            moment.replace(tzinfo=moment.tzinfo or UTC) - datetime(2000, 1, 1, tzinfo=UTC)
        ).total_seconds()
    if (match := _CLOCK.fullmatch(cell)) is None or re.search(r"[^\d./\- ]{4}", match[1] or ""):
        return math.nan
    first, second, fraction = int(match[2]), int(match[3]), float((match[5] or ".0").replace(",", "."))
    if match[4] is None and match[5]:
        return 60 * first + second + fraction
    hours = first % 12 + 12 * (match[6].lower() == "pm") if match[6] else first
    return 3600 * hours + 60 * second + int(match[4] or 0) + fraction


def as_text(cell: str) -> str:
    """Keep a spreadsheet from running a cell as a formula."""
    return (
        "'" + cell
        if cell.startswith(("=", "+", "-", "@", "\t", "\r")) and not NUMBER.fullmatch(cell)
        else cell
    )
