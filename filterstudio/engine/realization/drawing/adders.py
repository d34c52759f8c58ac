"""The layout of the adders that make a value's multiples: one row for each, and a column for each depth."""

from collections import Counter
from collections.abc import Sequence

from filterstudio.engine.core.units import counted
from filterstudio.engine.realization.drawing.figure import Figure
from filterstudio.engine.realization.integers.adder_graph import Adder

_COLUMN, _ROW = 150, 44
_MOST_DRAWN = 48


def draw_adders(figure: Figure, source: str, adders: Sequence[Adder]) -> None:
    depths, rows, points = {1: 0}, Counter[int](), {1: 0j}
    figure.text(-10 - 4 * len(source), source)
    figure.junction(0)
    for adder in adders[:_MOST_DRAWN]:
        depth = depths[adder.value] = 1 + max(depths[adder.first], depths[adder.second])
        at = points[adder.value] = complex(depth * _COLUMN, rows[depth] * _ROW)
        rows[depth] += 1
        inputs = (adder.first, adder.sign << adder.shift, -1j), (adder.second, adder.second_sign, 1j)
        for value, gain, side in inputs:
            bend = at - 44 + 9 * side
            # The label of the adder that it leaves is passed first.
            start = points[value] + (0 if value == 1 else 9)
            figure.wire(start, bend)
            figure.wire(bend, at - 18 + 9 * side)
            figure.wire(at - 18 + 9 * side, at)
            figure.arrow(at - 18 + 9 * side, at)
            if gain != 1:
                figure.text(at - 33 + 16 * side, f"{gain}".replace("-", "−"), accent=True, size=10)
        figure.adder(at)
        words = f"{adder.value}{source}" + (f" (÷{1 << adder.excess})" if adder.excess else "")
        figure.text(at + 8 + 3.4 * len(words) - 14j, words, size=11)
    if len(adders) > _MOST_DRAWN:
        more = f"and {counted(len(adders) - _MOST_DRAWN, 'more adder')}"
        figure.text(complex(_COLUMN, figure.bottom + _ROW / 2), more)
