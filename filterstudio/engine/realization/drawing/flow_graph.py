"""A whole graph: its parts along the page in series, and down it in parallel."""

from collections.abc import Sequence
from itertools import pairwise

from filterstudio.engine.realization.drawing.adders import draw_adders
from filterstudio.engine.realization.drawing.columns import draw_in_columns
from filterstudio.engine.realization.drawing.figure import GAP, Colours, Figure
from filterstudio.engine.realization.drawing.placed import draw_placed, is_placed
from filterstudio.engine.realization.drawing.tapped_line import draw_tapped_line, is_tapped_line
from filterstudio.engine.realization.equations import shown
from filterstudio.engine.realization.graph.graph import Graph, Parallel, Series, Upsample
from filterstudio.engine.realization.graph.section import Section
from filterstudio.engine.realization.passes.adders import multiplier_blocks

_MOST_PARTS = 5


def flow_graph(graph: Graph, colours: Colours | None = None) -> str:
    figure = Figure(colours or Colours())
    figure.text(-22, "x[n]")
    figure.wire(0, GAP)
    end = figure.include(_drawn(graph, figure.colours), GAP)
    figure.wire(end, end + GAP - 9)
    figure.arrow(end, end + GAP + 2)
    figure.text(end + GAP + 16, "y[n]")
    return figure.svg()


def _drawn(graph: Graph, colours: Colours) -> Figure:
    figure = Figure(colours)
    if isinstance(graph, Section):
        _draw_section(figure, graph)
    elif isinstance(graph, Series):
        _draw_series(figure, _shown_parts(graph.parts, colours))
    elif isinstance(graph, Parallel):
        _draw_parallel(figure, _shown_parts(graph.parts, colours), 2.0**graph.shift)
    else:
        words = f"↑{graph.factor}" if isinstance(graph, Upsample) else f"↓{graph.factor}"
        figure.exit = width = 12 + 8 * len(words)
        figure.box(width / 2, width)
        figure.text(width / 2, words)
    return figure


def _draw_section(figure: Figure, section: Section) -> None:
    if is_placed(section):
        draw_placed(figure, section)
    elif is_tapped_line(section):
        draw_tapped_line(figure, section)
    else:
        draw_in_columns(figure, section)
    for source, adders in multiplier_blocks(section).items() if section.is_fixed else ():
        if adders:
            block = Figure(figure.colours)
            draw_adders(block, source, adders)
            figure.include(block, complex(0, figure.bottom + GAP - block.top))


def _shown_parts(parts: Sequence[Graph], colours: Colours) -> list[Figure | None]:
    return [None if k is None else _drawn(parts[k], colours) for k in shown(len(parts), _MOST_PARTS)]


def _draw_series(figure: Figure, parts: list[Figure | None]) -> None:
    for index, part in enumerate(parts):
        if index:
            start = complex(max(figure.exit.real + GAP, figure.right + GAP / 2), figure.exit.imag)
            figure.wire(figure.exit, start)
            figure.exit = start
        if part is None:
            figure.wire(figure.exit, figure.exit + GAP, dashed=True)
            figure.exit += GAP
        else:
            figure.exit = figure.include(part, figure.exit)


def _draw_parallel(figure: Figure, parts: list[Figure | None], gain: float) -> None:
    right = max(part.right for part in parts if part) + 2 * GAP
    ends: list[tuple[complex, complex, bool]] = []  # each part's start and end, and whether it is left out
    for part in parts:
        start = complex(0, figure.bottom + GAP - (part.top if part else 0)) if ends else 0j
        end = start
        if part is not None:
            figure.wire(start, start + GAP)
            end = figure.include(part, start + GAP)
            figure.wire(end, complex(right, end.imag))
        figure.bottom = max(figure.bottom, start.imag)
        ends.append((start, complex(right, end.imag), part is None))
    for (start, end, is_left_out), (next_start, next_end, next_is_left_out) in pairwise(ends):
        figure.wire(start, next_start, dashed=is_left_out or next_is_left_out)
        figure.wire(end, next_end, dashed=is_left_out or next_is_left_out)
        if not is_left_out:
            figure.junction(start)
            figure.arrow(next_end, end)
            figure.adder(end)
    figure.exit = ends[0][1] + GAP
    figure.wire(ends[0][1], figure.exit)
    figure.gain(ends[0][1], figure.exit, gain, share=0.65)
