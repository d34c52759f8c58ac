"""The layout of the adders that make a value's multiples. Each starts a rail, which later ones tap."""

from collections.abc import Sequence

from filterstudio.engine.core.units import counted
from filterstudio.engine.realization.drawing.figure import Figure
from filterstudio.engine.realization.graph.adder_graph import Adder

_COLUMN, _ROW = 104, 34
_MOST_DRAWN = 48


def draw_adders(figure: Figure, source: str, adders: Sequence[Adder]) -> None:
    drawn = adders[:_MOST_DRAWN]
    rails, right = {1: 0.0}, (len(drawn) + 0.5) * _COLUMN

    def rail(start: complex, words: str) -> None:
        figure.wire(start, complex(right, start.imag))
        figure.text(complex(right + 8 + 4 * len(words), start.imag), words)

    rail(0j, source)
    for number, adder in enumerate(drawn, 1):
        at = complex(number * _COLUMN, number * _ROW)
        corner = at - 44
        for value, gain, end in (
            (adder.first, adder.sign << adder.shift, corner),
            (adder.second, adder.second_sign, at),
        ):
            start = complex(end.real, rails[value])
            figure.junction(start)
            figure.wire(start, end)
            if gain != 1:
                words = f"{gain}".replace("-", "−")
                figure.text(end - 5 - 3.4 * len(words) - 18j, words, accent=True, size=11)
        figure.wire(corner, at)
        figure.arrow(corner, at)
        figure.arrow(at - 1j * _ROW, at)
        figure.adder(at)
        if adder.excess:
            figure.text(at + 24 - 9j, f"÷{1 << adder.excess}", accent=True, size=11)
        rail(at, f"{adder.value}{source}")
        rails[adder.value] = at.imag
    if len(adders) > _MOST_DRAWN:
        figure.text(
            complex(right, figure.bottom + _ROW), f"and {counted(len(adders) - len(drawn), 'more adder')}"
        )
