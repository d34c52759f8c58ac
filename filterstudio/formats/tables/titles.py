"""The names and units of a table's columns."""

import re
from collections.abc import Collection

from filterstudio.formats.tables.cells import NUMBER

TIME_WORDS = {"time", "times", "timer", "timestamp", "elapsed", "zeit", "temps", "tiempo", "tempo"}
_TIME_UNITS = {
    "s|secs?|seconds?|sekunden?": (1.0, "seconds"),
    "ms|msecs?|millis|milliseconds?": (1e-3, "milliseconds"),
    "[uµμ]s|usecs?|micros|microseconds?": (1e-6, "microseconds"),
    "ns|nanoseconds?": (1e-9, "nanoseconds"),
    "min|minutes?": (60.0, "minutes"),
    "hours?": (3600.0, "hours"),
}


def words_of(title: str) -> set[str]:
    if title.lower() == "x_value":  # LabVIEW's name for time
        return {"time", "s"}
    return set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).lower()))


def time_unit(title: str) -> tuple[float, str] | None:
    """Its size in seconds, and its name."""
    words = set() if "/" in title and not words_of(title) & {*TIME_WORDS, "t"} else words_of(title)
    return next(
        (unit for names, unit in _TIME_UNITS.items() if any(re.fullmatch(names, word) for word in words)),
        None,
    )


def is_numbered(cells: list[str]) -> bool:
    """Whether a row is titles such as `x-axis,1,2`, or the `,0,1` that pandas writes."""
    numbers = [int(cell) for cell in cells[1:] if re.fullmatch(r"[0-9]{1,3}", cell)]
    if not numbers or numbers != sorted(set(numbers)):
        return False
    if cells[0] in ("", "0"):
        return numbers == [place + len(cells[0]) for place in range(len(cells) - 1)]
    names_time = words_of(cells[0]) <= {*TIME_WORDS, "t", "x", "axis"} or time_unit(cells[0])
    return bool(words_of(cells[0]) and names_time) and not NUMBER.fullmatch(cells[0])


def titles_of(header: list[list[str]], width: int, numeric: Collection[int], delimiter: str) -> list[str]:
    """For each column, its name and unit from the last rows of the header that have one for it."""
    found: list[list[str]] = []
    for row in [row for row in header[-3:] if "".join(row).strip("-")]:
        cells = row[1:] if row[0] in ("#", "*", "%") else [row[0].lstrip("#*% "), *row[1:]]
        if delimiter == " ":  # a unit in brackets belongs to the word before it
            cells = re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?", " ".join(cells))
            cells = cells if len(cells) in (width, max(numeric) + 1) else []
        padded = (cells + [""] * width)[:width]
        has_numbers = any(NUMBER.fullmatch(padded[place]) for place in numeric) and not is_numbered(padded)
        is_setting = has_numbers or (len(numeric) > 1 and len(cells) == 1)
        found = [] if is_setting else [*found, padded]
    groups, upper, lower = ([[""] * width] * 3 + found)[-3:]
    if all(lower[place] for place in numeric) and sum(not upper[place] for place in numeric) > 1:
        upper = [""] * width  # a caption
    for place in range(1, width):
        if not upper[place] and lower[place] and lower[place - 1] and not all(lower[n] for n in numeric):
            upper[place] = upper[place - 1]  # one title over several columns
    titles = [f"{a} ({b.strip('()[]')})" if a and b else a or b for a, b in zip(upper, lower, strict=True)]
    if len({titles[place] for place in numeric}) == len(numeric):
        return titles
    # Such as X, Y and Z again and again, under the name of each marker.
    for place in range(1, width):
        groups[place] = groups[place] or groups[place - 1]
    return [f"{group} {title}".strip() if title else "" for group, title in zip(groups, titles, strict=True)]
