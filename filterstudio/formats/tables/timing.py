"""Which column of a table is time, and what sample rate the table states."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from filterstudio.engine.arrays import Floats
from filterstudio.engine.errors import FilterStudioError
from filterstudio.engine.units import parse_number
from filterstudio.engine.values import shown
from filterstudio.formats.files import FileError
from filterstudio.formats.recording import Reading

_UNITS = {
    "s|secs?|seconds?|sekunden?": (1.0, "seconds"),
    "ms|msecs?|millis|milliseconds?": (1e-3, "milliseconds"),
    "[uµμ]s|usecs?|micros|microseconds?": (1e-6, "microseconds"),
    "ns|nanoseconds?": (1e-9, "nanoseconds"),
    "min|minutes?": (60.0, "minutes"),
    "hours?": (3600.0, "hours"),
}
_TIME_WORDS = {"time", "times", "timer", "timestamp", "elapsed", "zeit", "temps", "tiempo", "tempo"}
_INDEX_WORDS = {"x", "n", "i", "index", "sample", "samples", "sequence", "no", "row"}
_RATE = r"\b(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|fs|rate)"
_INTERVAL = r"\b(?:sampl(?:e|ing)[ _]?(?:interval|period|time)|x?[ _]?increment|delta[ _]?[tx]|dt)"
_VALUE = r"\s*(?:[(\[]([^)\]]*)[)\]])?[\s:=]*([\d.,]*\d(?:e[+-]?\d+)?)\s*([kKMGmuµμn]?(?:hz|sa?/s|sps|s)\b)?"


@dataclass(frozen=True)
class Timing:
    column: int | None  # of time or of an index, which is copied and not filtered
    rate: float | None
    start: float  # in seconds
    notes: tuple[str, ...]


def words_of(title: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).lower()))


def _unit(title: str) -> tuple[float, str] | None:
    words = set() if "/" in title and not words_of(title) & {*_TIME_WORDS, "t"} else words_of(title)
    return next(
        (unit for names, unit in _UNITS.items() if any(re.fullmatch(names, word) for word in words)), None
    )


def stated_rate(rows: Sequence[Sequence[str]]) -> float | None:
    """From a setting such as "Sample rate: 1 kHz", or a title "Increment" with its value beneath."""
    texts = [" ".join(row) for row in rows]
    texts += [
        f"{title} {value}"
        for above, below in pairwise(rows)
        for title, value in zip(above, below, strict=False)
    ]
    for text in texts:
        for pattern, is_rate in ((_RATE, True), (_INTERVAL, False)):
            if match := re.search(pattern + _VALUE, text, re.IGNORECASE):
                unit = re.sub(r"(?i)(hz|sa?/s|sps|s)$", "", (match[3] or match[1] or "").strip())
                try:
                    value = parse_number(match[2]) * (1e-9 if unit == "n" else parse_number("1" + unit))
                except FilterStudioError:
                    continue
                if 1e-30 < value < 1e30:
                    return float(f"{value if is_rate else 1 / value:.12g}")
    return None


def find_timing(
    path: Path,
    values: Floats,
    titles: Sequence[str],
    stamps: Sequence[int],
    stated: float | None,
    reading: Reading,
    place: Callable[[int], str],
) -> Timing:
    """`stamps` are the columns of timestamps, and `place` names a row."""
    column = _time_column(path, values, titles, stamps, reading, stated)
    rate, start, notes = stated, 0.0, [f"The rate is {stated:.9g} Hz, from the header."] if stated else []
    if column is not None and len(values) > 1:
        times, title = values[:, column], titles[column]
        steps = np.diff(times)
        if column in stamps and times.max() < 86400:
            steps = np.where(steps < -43200, steps + 86400, steps)  # past midnight
        if np.any(steps < 0) or not steps.any():
            raise FileError(
                path,
                f"its time column does not rise at {place(int(steps.argmin()) + 1)}; "
                "sort it or remove the column.",
            )
        usual, remarks = _usual_steps(steps, place)
        unit, is_stated = (
            ((1.0, "timestamps"), True) if column in stamps else _guessed_unit(title, times, usual, reading)
        )
        if unit is not None and (is_stated or not stated):
            rate, start = (
                _plain_rate(usual * unit[0], float(np.spacing(np.abs(times).max())) * unit[0]),
                times[0] * unit[0],
            )
            notes = [
                f"The rate is {rate:.9g} Hz, from the time column, "
                f"{'in' if is_stated else 'taken as'} {unit[1]}."
            ]
        elif not stated:
            notes = [
                f"{shown(title) if title else f'Column {column + 1}'} is taken as an index, "
                "and is copied unfiltered."
            ]
        notes += remarks
    if reading.rate is not None:
        rate, notes = reading.rate, [note for note in notes if not note.startswith("The rate is")]
    return Timing(column, rate, start, tuple(notes))


def _time_column(
    path: Path,
    values: Floats,
    titles: Sequence[str],
    stamps: Sequence[int],
    reading: Reading,
    stated: float | None,
) -> int | None:
    count, asked = values.shape[1], reading.time_column
    if asked is not None:
        names = [title.lower() for title in titles]
        for known in (names, [name.split(" (")[0] for name in names], [str(n + 1) for n in range(count)]):
            if asked.lower() in known and count > 1:
                return known.index(asked.lower())
        if asked.lower() != "none":
            raise FileError(
                path,
                f"has no column {shown(asked)} beside its signals; give a title, a number from 1, or none.",
            )
        return None
    if stamps or count == 1 or len(values) < 2:
        return stamps[-1] if stamps else None
    steps = np.diff(values, axis=0)
    rising = np.mean(steps >= 0, axis=0) > 0.9
    rising &= values[-1] > values[0]
    for column, title in enumerate(titles):
        words = words_of(title)
        if (words & _TIME_WORDS and (column == 0 or rising[column])) or (
            rising[column] and ("t" in words or (column == 0 and _unit(title)))
        ):
            return column
    as_stated = stated is not None and abs(np.median(steps[:, 0]) * stated - 1) < 0.01
    even = np.mean(np.abs(steps[:, 0] - np.median(steps[:, 0])) <= 0.3 * np.median(steps[:, 0])) > 0.9
    return (
        0
        if np.all(steps[:, 0] > 0)
        and even
        and (len(steps) > 7 or as_stated or words_of(titles[0]) & _INDEX_WORDS)
        else None
    )


def _guessed_unit(
    title: str, times: Floats, steps: Floats, reading: Reading
) -> tuple[tuple[float, str] | None, bool]:
    """The column's unit, or None for an index; and whether the table says so itself."""
    if unit := _unit(title):
        return unit, True
    words = words_of(title)
    for size, name in (
        (1.0, "seconds"),
        (1e-3, "milliseconds"),
        (1e-6, "microseconds"),
        (1e-9, "nanoseconds"),
    ):
        if 5e8 < times[0] * size < 5e9:
            return (size, f"{name} since 1970"), False
    if "timer" in words and steps.mean() >= 1:  # a microcontroller's
        return (1e-3, "milliseconds"), False
    is_time = (
        words & {*_TIME_WORDS, "t"} or reading.time_column is not None or np.any(times != np.rint(times))
    )
    return ((1.0, "seconds") if (is_time and not np.all(steps == 1)) or words & _TIME_WORDS else None), False


def _usual_steps(steps: Floats, place: Callable[[int], str]) -> tuple[Floats, list[str]]:
    """The steps that are no gaps, and what to say of the others."""
    typical = float(np.median(steps))
    # Times that are written too coarsely take two sizes of step, one last digit apart.
    spread, short = float(np.ptp(steps)), float(steps.min())
    is_long, is_short = (np.abs(steps - size) <= 1e-3 * spread for size in (short + spread, short))
    if np.all(is_long | is_short) and (
        spread <= 0.51 * short or not short or (spread <= 1.01 * short and is_long.mean() > 0.05)
    ):
        return steps, []
    gaps = np.flatnonzero(steps > 1.5 * typical) if typical else np.empty(0, int)
    usual, notes = np.delete(steps, gaps), []
    if len(gaps):
        more = f", and in {len(gaps) - 1:,} more places" if len(gaps) > 1 else ""
        notes.append(
            f"There is a gap of about {round(steps[gaps[0]] / typical) - 1 or 1:,} samples before "
            f"{place(int(gaps[0]) + 1)}{more}; the rows were filtered as if evenly spaced."
        )
    elif (spread := np.abs(usual / usual.mean() - 1)).max() > 0.1:
        notes.append(
            f"The sampling is uneven, by {spread.max():.0%} at {place(int(spread.argmax()) + 1)}; "
            "the rows were filtered as if evenly spaced."
        )
    return usual, notes


def _plain_rate(steps: Floats, rounding: float) -> float:
    """The roundest rate that the times allow, given how coarsely they are written."""
    rate = 1 / float(steps.mean())
    doubt = min(float((np.ptp(steps) + rounding) / steps.sum()), 5e-3) + 1e-12
    return next(
        r for digits in range(1, 18) if abs((r := float(f"{rate:.{digits}g}")) - rate) <= doubt * rate
    )
