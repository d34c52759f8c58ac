"""The report on a chain or a sum: its own bands, its aliases, and what its stages' reports say."""

import dataclasses
import math
from collections.abc import Sequence
from fractions import Fraction

from filterstudio.engine.analysis.aliasing import ALIAS_SLACK_DB, ALIAS_WARNING_DB, flat_top
from filterstudio.engine.analysis.folding import Span
from filterstudio.engine.analysis.grid import dense_magnitude
from filterstudio.engine.analysis.report import Report
from filterstudio.engine.analysis.tone_folding import aliases_and_images
from filterstudio.engine.core.arrays import decibels
from filterstudio.engine.core.messages import MessageKind
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.design.stage_names import name_of
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.multirate import Multirate
from filterstudio.engine.spec.mask import reference_gain


def with_stages(report: Report, spec: Spec, stage_reports: Sequence[Report]) -> Report:
    """A stage that misses its own tolerances makes the whole miss."""
    verdicts, warnings = [report.meets_spec], list(report.warnings)
    for index, its_report in enumerate(stage_reports):
        name = name_of(spec.stages[index], spec.stage_spec(index))
        verdicts.append(its_report.meets_spec)
        problems = its_report.warnings
        if any(band.met is False for band in its_report.bands) or its_report.misses_a_delay:
            problems = (MessageKind.STAGE_MISSES(), *problems)
        warnings += [MessageKind.IN_STAGE(stage=name, problem=problem) for problem in problems]
    given = [verdict for verdict in verdicts if verdict is not None]
    return dataclasses.replace(
        report, meets_spec=all(given) and report.stable if given else None, warnings=tuple(warnings)
    )


def with_aliases(report: Report, filter: Filter, spec: Spec, progress: Progress, *, warns: bool) -> Report:
    """They are held to the spec's stopbands. One inside a larger whole `warns` only if it has some."""
    if not isinstance(filter, Multirate) or not report.stable:
        return report
    passbands = _stated_passbands(spec) or [flat_top(*dense_magnitude(filter))]
    found = aliases_and_images(filter, passbands, progress)
    reference = reference_gain(spec) if any(band.passes for band in spec.bands) else report.peak_gain
    down_db = -float(decibels(found.worst_in_passbands / reference)) + 0.0
    asked = [band.asked_db for band in report.bands if not band.passes and band.asked_db]
    is_too_strong = down_db < min(asked, default=ALIAS_WARNING_DB) - ALIAS_SLACK_DB
    sum_db = -float(decibels(found.sum_in_passbands / reference)) + 0.0
    report = dataclasses.replace(report, alias_db=down_db, alias_sum_db=sum_db, _folding=found)
    if not is_too_strong or not (asked or warns):
        return report
    warning = (
        f"The change of rate leaves an alias or an image of the passband only {max(down_db, 0):.1f} dB down; "
        "filter more before the rate falls, or after it rises."
    )
    meets_spec = False if asked else report.meets_spec
    return dataclasses.replace(report, meets_spec=meets_spec, warnings=(*report.warnings, warning))


def _stated_passbands(spec: Spec) -> list[Span]:
    """Per input sample: the spec's own, or else what all the stages that have any let through."""
    stated = [(spec.omega(band.edges[0]), spec.omega(band.edges[1])) for band in spec.bands if band.passes]
    if stated or spec.is_sum:
        return stated
    shared: list[Span] | None = None
    for index, rate in enumerate(spec.stage_rates):
        spans = _stated_passbands(spec.stage_spec(index)) if spec.running[index] else []
        spans = [(low * float(rate), high * float(rate)) for low, high in spans]
        if spans and shared is not None:
            overlaps = ((max(a[0], b[0]), min(a[1], b[1])) for a in shared for b in spans)
            spans = [(low, high) for low, high in overlaps if low < high]
        shared = spans or shared
    return shared or []


def span_of(spec: Spec) -> Fraction:
    """A response is shown up to the higher of its two Nyquists, or as far as its bands reach."""
    reach = max((band.edges[1] for band in spec.bands), default=0.0) / spec.nyquist
    usual = max(spec.rate_ratio, Fraction(1))
    return usual if reach <= usual * (1 + 1e-12) else min(Fraction(math.ceil(reach)), spec.highest_rate)
