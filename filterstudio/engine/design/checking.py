"""Running a spec's method, and measuring what it makes."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from filterstudio.engine.analysis.check import check
from filterstudio.engine.analysis.check_2d import check_2d
from filterstudio.engine.analysis.report import Report
from filterstudio.engine.core.arrays import decibels
from filterstudio.engine.core.messages import MessageKind
from filterstudio.engine.core.progress import Progress, search_time
from filterstudio.engine.design import equalising
from filterstudio.engine.design.chain_report import with_aliases
from filterstudio.engine.design.even_transitions import with_even_transitions
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.multirate import RateStep
from filterstudio.engine.methods.method import Method, Outcome
from filterstudio.engine.methods.validation import validated
from filterstudio.engine.spec.parameters import MethodSpec
from filterstudio.engine.spec.requirements import MaskConvention


def designed_and_checked(
    spec: Spec, progress: Progress, saved: Outcome | None = None, before: Sequence[RateStep] = ()
) -> tuple[Outcome, Report]:
    """With `saved`, the filter was designed before and is only checked. `before` is for an equaliser."""
    method = spec.definition
    typed, unused = validated(method, spec.for_its_method, dict(spec.options))
    if saved is None and method.equalise:
        outcome = method.equalise(typed, equalising.at_its_end(before), progress)
    else:
        outcome = saved or _designed(typed, method, progress)
    progress.step("Checking against the spec")
    if outcome.filter_2d:
        report = check_2d(outcome.filter_2d, typed, method.regions(typed), progress)
    else:
        report = checked(outcome.filter, spec, progress)
    if method.equalise:
        report = equalising.with_delays(
            report, equalising.measured(spec, (*before, RateStep(outcome.filter)))
        )
    if outcome.filter.is_multirate:
        report = with_aliases(report, outcome.filter, spec, progress, warns=False)
    if outcome.multiplies is not None:
        report = dataclasses.replace(report, multiplies=outcome.multiplies)
    return outcome, with_notes(report, spec, outcome, unused)


def with_notes(report: Report, spec: Spec, outcome: Outcome, unused: list[str]) -> Report:
    ignored = [
        f"`{key}` has no effect on this {spec.definition.label} design and was ignored." for key in unused
    ]
    warnings = (*report.warnings, *peak_warnings(spec, report), *outcome.warnings, *ignored)
    return dataclasses.replace(report, warnings=warnings, facts=outcome.facts, optimality=outcome.optimality)


def _designed(spec: MethodSpec[Any], method: Method, progress: Progress) -> Outcome:
    """A filter of a given size takes as long as it takes. A search for the least one does not."""
    if method.size_key is None or getattr(spec.parameters, method.size_key) is not None:
        return method.designed(spec, progress)
    remedy = f"give `{method.size_key}` yourself, widen a transition or loosen a tolerance"
    with search_time(progress, "bands", remedy) as limit:
        outcome = method.designed(spec, limit)
    if not limit.was_cut_short:
        return outcome
    warning = "The search was cut short, so a shorter filter may meet the spec too."
    return dataclasses.replace(outcome, warnings=(*outcome.warnings, warning))


def checked(filter: Filter, spec: Spec, progress: Progress) -> Report:
    """A filter that was not designed for its bands need not follow the custom of its form."""
    method = spec.definition
    if spec.stated_convention and (method.fits_bands or method.entered or method.joining):
        return check(filter, spec.requirements(), progress)
    usual, other = MaskConvention.BELOW, MaskConvention.CENTRED
    if filter.is_fir:
        usual, other = other, usual
    report = check(filter, spec.requirements(usual), progress)
    missed = [band for band, found in zip(spec.bands, report.bands, strict=True) if found.met is False]
    # A ripple in dB is as wide about the gain as below it, so neither place is the laxer one.
    only_ripples = all(band.deviation is None for band in spec.bands if band.passes)
    if missed and all(band.passes for band in missed) and only_ripples:
        second = check(filter, spec.requirements(other), progress)
        return second if second.meets_spec else report
    return report


def peak_warnings(spec: Spec, report: Report) -> tuple[str, ...]:
    method = spec.definition
    if report.peak_between_bands is None or not method.fits_bands:
        return ()
    remedy = "make the transitions more alike in width" if len(spec.bands) > 1 else "widen the band"
    if not spec.is_2d and with_even_transitions(spec) != spec:
        remedy = MessageKind.EVEN_TRANSITIONS()
    if not method.declares("cap_transitions"):
        remedy = "narrow that gap or choose another method"
    elif not spec.get("cap_transitions"):
        remedy = MessageKind.CAP_TRANSITIONS(otherwise=remedy)
    place = "between the bands" if len(spec.bands) > 1 else "outside the band"
    where = spec.describe_frequency(float(f"{report.peak_between_bands:.4g}"))
    size = f"{report.peak_gain:.4g} ({float(decibels(report.peak_gain)):.3g} dB)"
    return (MessageKind.PEAK(size=size, place=place, where=where, remedy=remedy),)
