"""For the methods that answer with stages: the spec of those, and the check past the bands' end."""

import dataclasses
import math
from fractions import Fraction
from typing import Any

from filterstudio.engine.analysis.check import check
from filterstudio.engine.analysis.report import Report
from filterstudio.engine.core.errors import FilterStudioError, SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.design.rates import rescaled
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.filters.farrow import IMAGES_FOLLOWED
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.multirate import Multirate


def tree_of(spec: Spec, tree: Any) -> Spec:
    """An ordinary chain or sum, at the spec's rate and under its bands."""
    stages = Spec.from_dict(tree)
    if stages.stages and not stages.is_2d:
        if stages.fs != spec.fs:  # at the same rate, it would only spoil round numbers
            stages = rescaled(stages, spec.fs)
        stages = dataclasses.replace(stages, bands=spec.bands, delay_bands=spec.delay_bands)
        if math.isclose(stages.rate_ratio, spec.rate_ratio, rel_tol=1e-11):
            convention = spec.definition.convention
            return stages.with_options(passband_limits=str(convention) if convention else None)
    raise SpecError("tree", "must be a chain or a sum that ends at the spec's rate.")


def chain_of(design: CheckedDesign, rank: int) -> Spec:
    """One of the chains that a search found, to be edited. In a tree, each search gives its first."""
    found = design.outcome.alternatives
    if design.unpacked is design:
        raise FilterStudioError("No search made this filter's stages, so it can be edited as it is.")
    if rank > max(len(found), 1):
        raise SpecError("rank", f"must not pass {max(len(found), 1)}, the last chain that is listed.")
    return tree_of(design.spec, found[rank - 1].tree) if found else design.unpacked.spec


def over_every_image(report: Report, filter: Filter, spec: Spec, progress: Progress) -> Report:
    """A resampler's stopband stands for all that lies above it, out to where its stages repeat."""
    if not isinstance(filter, Multirate) or (reach := _reach(filter)) <= filter.span:
        return report
    last = spec.bands[-1]
    beyond = dataclasses.replace(last, edges=(last.edges[0], float(reach) * spec.nyquist))
    wanted = dataclasses.replace(spec.requirements(), bands=(*spec.bands[:-1], beyond))
    found = check(Multirate(filter.steps, span=reach), wanted, progress).bands[-1]
    return dataclasses.replace(
        report,
        bands=(*report.bands[:-1], dataclasses.replace(found, edges=last.edges)),
        meets_spec=report.meets_spec and found.met,
    )


def _reach(filter: Multirate) -> Fraction:
    """In multiples of the input's Nyquist. A Farrow stage's images never repeat, but they die away."""
    for step, rate in zip(filter.steps, filter.rates, strict=True):
        if step.filter.is_multirate:
            return 2 * IMAGES_FOLLOWED * rate
    return Fraction(math.prod(step.up for step in filter.steps))
