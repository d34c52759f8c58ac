"""The widths of coefficients at which a design meets its spec."""

from collections.abc import Iterator

import numpy as np

from filterstudio.engine.analysis.check import check
from filterstudio.engine.analysis.report import Report
from filterstudio.engine.core.errors import FilterStudioError, SpecError, StageError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.chain_circuit import (
    ChainCircuit,
    require_realizable,
    source_for,
)
from filterstudio.engine.design.chain_realization import (
    rounded_filter,
    with_rounded_coefficients,
)
from filterstudio.engine.design.chains import as_a_whole
from filterstudio.engine.design.design import Design
from filterstudio.engine.design.operations.frequency import scaled
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.realization.circuit import ideal_graph, rounded
from filterstudio.engine.realization.graph.graph import Graph
from filterstudio.engine.realization.graph.transfer import as_filter
from filterstudio.engine.realization.integers.optimise import Optimiser
from filterstudio.engine.realization.settings import RANGES, RealizationSettings
from filterstudio.engine.spec.mask import mask_of


def coefficient_widths(design: Design, how: RealizationSettings, progress: Progress) -> Iterator[int]:
    """Those at which the coefficients meet the spec; after the last comes an error.

    Every width is tried from the least up, since one more bit can make a filter worse.
    """
    require_realizable(design)
    if design.report.meets_spec is None:
        raise FilterStudioError("The spec has no tolerances to meet; give its bands some.")
    if not design.report.meets_spec:
        raise FilterStudioError("The design misses its spec before any rounding; mend that first.")
    how = how.changed(numbers="fixed", fraction_bits=None, accumulator_bits=64)
    if (design := as_a_whole(design)).unpacked.parts:
        yield from _widths_for_a_chain(design, how, progress)
    else:
        yield from _widths(design, how, progress)
    raise FilterStudioError(
        f"Even {RANGES['coefficient_bits'][1]} bits miss the spec; leave room for rounding in the design, "
        "or use the cascade."
    )


def _widths_for_a_chain(design: Design, how: RealizationSettings, progress: Progress) -> Iterator[int]:
    least, most = RANGES["coefficient_bits"]
    for bits in range(least, most + 1):
        progress.trying(f"{bits} bits")
        try:
            circuit = ChainCircuit(design.unpacked, how.changed(coefficient_bits=bits), progress=progress)
            if plainly_misses(rounded_filter(design, circuit), design):
                continue
            meets_spec = with_rounded_coefficients(design, circuit, progress).report.meets_spec
        except SpecError as error:
            if isinstance(error, StageError) and error.inner_field == "data_bits":  # no coefficient mends it
                raise
            continue
        if meets_spec:
            yield bits


def _widths(design: Design, how: RealizationSettings, progress: Progress) -> Iterator[int]:
    ideal = ideal_graph(source_for(design, how), how)
    optimiser = Optimiser(design.filter, design.requirements, progress)

    def meets_spec(graph: Graph, gain: float, settings: RealizationSettings) -> bool:
        filter = over_gain(as_filter(rounded(graph, settings)), gain)
        return not plainly_misses(filter, design) and bool(judged(filter, design, progress).meets_spec)

    least, most = RANGES["coefficient_bits"]
    for bits in range(least, most + 1):
        progress.trying(f"{bits} bits")
        settings = how.changed(coefficient_bits=bits)
        try:
            is_enough = meets_spec(ideal, 1.0, settings)
            if how.is_optimised and not is_enough:
                chosen = optimiser.optimised(ideal, settings, only_to_pass=True)
                is_enough = meets_spec(chosen.graph, chosen.gain, settings)
        except SpecError as error:
            if error.field == "numbers":
                raise
            continue
        if is_enough:
            yield bits


def plainly_misses(filter: Filter, design: Design) -> bool:
    """A few frequencies rule out most widths, far sooner than the check does."""
    if not filter.is_stable:
        return True
    if not (mask := mask_of(design.requirements)):
        return False
    grids = [np.linspace(limits.low, limits.high, 48) for limits in mask]
    # A relative error means nothing at DC.
    omega = np.concatenate(
        [grid[1:] if limits.relative else grid for limits, grid in zip(mask, grids, strict=True)]
    )
    gain = np.abs(filter.response(omega))
    return any(limits.violated(omega, gain).any() for limits in mask)


def judged(filter: Filter, design: Design, progress: Progress) -> Report:
    with np.errstate(all="ignore"):
        return check(filter, design.requirements, progress)


def over_gain(filter: Filter, gain: float) -> Filter:
    return filter if gain == 1 else scaled(filter, 1 / gain)
