"""A sheet with its titles, settings and remarks, and the rows that it has once it is filtered."""

from collections.abc import Iterator
from dataclasses import dataclass

from filterstudio.formats.tables.columns import Cell
from filterstudio.formats.tables.layout import Layout
from filterstudio.formats.tables.result import Result
from filterstudio.formats.tables.table import Origin


@dataclass(frozen=True)
class RowEdit:
    index: int  # of the sheet's row that it is made from
    cells: dict[int, Cell]  # that change, by place
    is_new: bool = False  # then the row only lends its form, and its other cells are empty


class SheetOrigin(Origin):
    is_convertible = True  # its rows mean the same in a file of another kind

    def __init__(self, layout: Layout, has_decimal_comma: bool) -> None:
        self.layout, self.has_decimal_comma = layout, has_decimal_comma

    def edits(self, result: Result) -> Iterator[RowEdit]:
        """Every row of the output, in order."""
        rows, next_row = self.layout.rows, 0  # of the samples, the first whose remarks above are not out yet
        yield from self._copies(result, 0, rows[0])
        for row, is_new, cells in result.frames():
            for above in range(next_row + 1, row + 1):
                yield from self._copies(result, rows[above - 1] + 1, rows[above])
            next_row, index = row, int(rows[row])
            yield RowEdit(index, cells if is_new else self._restated(result, index) | cells, is_new)
        for above in range(next_row + 1, len(rows)):
            yield from self._copies(result, rows[above - 1] + 1, rows[above])
        yield from self._copies(result, rows[-1] + 1, len(self.layout.sheet))

    def _copies(self, result: Result, first: int, stop: int) -> Iterator[RowEdit]:
        return (RowEdit(index, self._restated(result, index)) for index in range(first, stop))

    def _restated(self, result: Result, index: int) -> dict[int, Cell]:
        """A header that states the rate must state the new one."""
        stated, rate = result.table.stated, result.rate
        if stated is None or stated.row != index or rate is None or not self.restates(result):
            return {}
        changed: dict[int, Cell] = {}
        for place, cell in enumerate(self.layout.sheet.cells(index)):
            is_sample = index >= self.layout.rows[0] and place in self.layout.contents
            if not is_sample and (new := stated.rewritten(cell, rate)) != cell:
                changed[place] = new
                if not stated.is_interval:
                    break
        return changed

    def restates(self, result: Result) -> bool:
        table = result.table
        if table.stated is None or (result.rate == table.rate and not table.is_resampled):
            return False
        rows = self.layout.rows  # a setting beside the samples goes if its row does
        return table.stated.row not in rows[:1000] or table.stated.row in rows[result.rows[:1000]]
