"""The layout that suits any section, and gives the direct forms their usual look.

Each node has a column of adders that flows up to the top rail, and after it a column that carries its value
down through its delays. A branch is a wire across from one column to another.
"""

from dataclasses import dataclass
from itertools import pairwise

from filterstudio.engine.realization.drawing.figure import COLUMN, GAP, ROW, Figure
from filterstudio.engine.realization.equations import ends, shown
from filterstudio.engine.realization.graph.section import INPUT, Line, Section
from filterstudio.engine.realization.graph.terms import rounded_nodes, terms_of

_MOST_LAGS = 6


@dataclass(frozen=True)
class _Tap:
    source: int  # a column
    target: int
    gain: complex
    before: int  # the delay before the multiplier
    after: int

    @property
    def lag(self) -> int:
        return self.before + self.after

    def overlaps(self, other: "_Tap") -> bool:
        (left, right), (other_left, other_right) = (sorted((tap.source, tap.target)) for tap in (self, other))
        return left < other_right and other_left < right


Row = list[_Tap] | None  # None for the rows that are left out


def draw_in_columns(figure: Figure, section: Section) -> None:
    names = [INPUT, *(node.name for node in rounded_nodes(section))]
    rows = _rows(_taps(section, names))
    for column in range(2 * len(names) - 1):
        _draw_column(figure, rows, column)
    output, last = 2 * names.index(section.output), 2 * len(names) - 2
    tapped = {tap.source for row in rows for tap in row or []}
    for column in range(2, last + 1, 2):
        if column in tapped or column < last or output < last:
            figure.wire((column - 1) * COLUMN, column * COLUMN)
    figure.exit = (last if last in tapped else last - 1) * COLUMN
    if output < last:  # it goes over the nodes after it
        figure.exit = last * COLUMN + GAP
        for start, end in pairwise([output * COLUMN, output * COLUMN - 34j, figure.exit - 34j, figure.exit]):
            figure.wire(start, end)
    for index, row in enumerate(rows):
        for tap in row or []:
            _draw_tap(figure, rows, index, tap)
    for place, node in enumerate(rounded_nodes(section)):
        if section.discarded_bits(node):  # it would be a bare wire
            figure.box((2 * place + 1) * COLUMN)
            figure.text((2 * place + 1) * COLUMN, "Q")


def _taps(section: Section, names: list[str]) -> list[_Tap]:
    taps = []
    for node in rounded_nodes(section):
        for term in terms_of(section, node):
            branch, gains = term.branch, term.later_sign * section.gains(term.branch)
            source, target = 2 * names.index(branch.source), 2 * names.index(node.name) - 1
            for k in ends(gains, _MOST_LAGS):
                before = branch.delay if branch.line is Line.TRANSPOSED else branch.delay + k
                taps.append(
                    _Tap(source, target, gains[k], before, branch.delay + k + term.later_delay - before)
                )
    return taps


def _rows(taps: list[_Tap]) -> list[Row]:
    """By lag. The first is the rail, which only joins neighbours."""
    rail = list({tap.source: tap for tap in taps if tap.lag == 0 and tap.target == tap.source + 1}.values())
    lags = sorted({0, *(tap.lag for tap in taps)})
    rows: list[Row] = [rail]
    for place in shown(len(lags), _MOST_LAGS):
        if place is None:
            rows.append(None)
            continue
        packed: list[list[_Tap]] = []
        for tap in (
            tap for tap in taps if tap.lag == lags[place] and not any(tap is other for other in rail)
        ):
            row = next((row for row in packed if not any(map(tap.overlaps, row))), None)
            if row is None:
                packed.append([tap])
            else:
                row.append(tap)
        rows += packed
    return rows


def _column_delay(rows: list[Row], index: int, column: int) -> int | None:
    """How much of a tap's delay the column holds by this row; None below its last tap."""
    below = [tap for row in rows[index:] for tap in row or []]
    delays = [tap.before for tap in below if tap.source == column] + [
        tap.after for tap in below if tap.target == column
    ]
    if not delays:
        return None
    return min(delays) if index else 0


def _draw_column(figure: Figure, rows: list[Row], column: int) -> None:
    is_adders = column % 2 == 1
    for index, row in enumerate(rows):
        here, below = complex(column * COLUMN, index * ROW), complex(column * COLUMN, (index + 1) * ROW)
        delay, next_delay = _column_delay(rows, index, column), _column_delay(rows, index + 1, column)
        if delay is None:
            return
        taps = sum(column in (tap.source, tap.target) for tap in row or [])
        wires = taps if next_delay is None else taps + 1
        if is_adders and wires > 1:
            figure.adder(here)
        elif wires > 1 or (index == 0 and next_delay is not None and not is_adders):
            figure.junction(here)
        if next_delay is None:
            return
        is_cut = row is None or rows[index + 1] is None
        figure.wire(here, below, dashed=is_cut)
        if not is_cut:
            figure.delay((here + below) / 2, next_delay - delay)
            if is_adders and taps:
                figure.arrow(below, here)


def _draw_tap(figure: Figure, rows: list[Row], index: int, tap: _Tap) -> None:
    start, end = (complex(column * COLUMN, index * ROW) for column in (tap.source, tap.target))
    last_stretch = end - COLUMN if tap.source < tap.target else end + COLUMN
    remaining = tap.lag - sum(_column_delay(rows, index, column) or 0 for column in (tap.source, tap.target))
    figure.wire(start, end)
    figure.delay(last_stretch + 0.25 * (end - last_stretch), remaining)
    figure.gain(last_stretch, end, tap.gain, share=0.65 if remaining else 0.5)
