"""A filter with a Farrow stage, which no graph holds, as a row of pieces in double precision."""

from collections.abc import Iterator

import numpy as np

from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.design.chain_circuit import ChainCircuit, can_be_realized
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.filters.farrow import Farrow
from filterstudio.engine.filters.multirate import Multirate
from filterstudio.engine.realization.c.farrow import FarrowStep, Piece
from filterstudio.engine.realization.graph.graph import Downsample, Series, Upsample
from filterstudio.engine.realization.graph.section import Line
from filterstudio.engine.realization.settings import RealizationSettings
from filterstudio.engine.realization.structures.direct import tapped_line


def pieces_of(design: CheckedDesign) -> Iterator[Piece]:
    """Of an unpacked design whose stages have no settings of their own."""
    if can_be_realized(design):
        yield ChainCircuit(design, RealizationSettings()).graph
        return
    if design.spec.is_sum:
        raise FilterStudioError(
            "A Farrow stage inside a sum is not exported; put it before or after the sum."
        )
    if design.up > 1:
        yield Series((Upsample(design.up), tapped_line(np.array([float(design.up)]), Line.DIRECT)))
    if not design.parts:
        yield _farrow(design)
    for part in design.parts:
        if not part.bypassed:
            yield from pieces_of(part)
    if design.down > 1:
        yield Series((tapped_line(np.ones(1), Line.DIRECT), Downsample(design.down)))


def _farrow(leaf: CheckedDesign) -> Piece:
    assert isinstance(leaf.filter, Multirate)
    (step,) = leaf.filter.steps
    if isinstance(step.filter, Farrow):
        return FarrowStep(step.filter.matrix, step.rate_ratio)
    assert step.filter.taps is not None  # with few phases, the method lists them
    taps = tapped_line(step.up * step.filter.taps, Line.DIRECT)
    return Series((Upsample(step.up), taps, Downsample(step.down)))
