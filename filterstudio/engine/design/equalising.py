"""A delay equaliser is judged together with the stages before it."""

import dataclasses
from collections.abc import Iterator, Sequence

from filterstudio.engine.analysis.delay_check import measure_delay
from filterstudio.engine.analysis.report import DelayReport, Report
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.joining import WIRE
from filterstudio.engine.filters.multirate import Multirate, RateStep


def at_its_end(steps: Sequence[RateStep]) -> Filter:
    """The steps in series, with frequencies and delays counted in the samples that come out of them."""
    series = (RateStep(WIRE), *steps)
    return Multirate(series, scale=Multirate(series).rate_ratio)


def with_delays(report: Report, delays: Sequence[DelayReport]) -> Report:
    verdicts = [met for met in (report.meets_spec, *(band.met for band in delays)) if met is not None]
    return dataclasses.replace(
        report,
        delay_bands=(*report.delay_bands, *delays),
        meets_spec=all(verdicts) and report.stable if verdicts else None,
    )


def measured(spec: Spec, steps: Sequence[RateStep]) -> list[DelayReport]:
    """`steps` end with the equaliser that `spec` is for."""
    return [measure_delay(at_its_end(steps), spec, band) for band in spec.delay_bands]


def in_a_tree(
    spec: Spec, parts: Sequence[CheckedDesign], before: tuple[RateStep, ...] = ()
) -> Iterator[DelayReport]:
    """Of every equaliser in it, as the stages really are. Frequencies are in the unit of the whole."""
    for part in (part for part in parts if not part.bypassed):
        reaching = (*before, RateStep(WIRE, part.up))
        if part.parts:
            yield from in_a_tree(part.spec, part.parts, reaching)
        elif part.spec.definition.equalise:
            stretch = 1.0 if spec.fs else float(Multirate(reaching).rate_ratio)
            for band in measured(part.spec, (*reaching, RateStep(part.filter))):
                edges = stretch * band.edges[0], stretch * band.edges[1]
                yield dataclasses.replace(band, edges=edges, worst_frequency=stretch * band.worst_frequency)
        if not spec.is_sum:
            before = (*before, RateStep(part.filter, part.up, part.down))
