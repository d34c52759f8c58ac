"""Designing a tree of stages: each leaf by its method, and each chain or sum from the designs in it."""

import dataclasses
import math
from collections.abc import Iterator, MutableMapping, Sequence
from fractions import Fraction
from functools import partial
from typing import TypeVar, cast

import numpy as np

from filterstudio.engine.analysis.check_2d import check_2d
from filterstudio.engine.analysis.report import Report
from filterstudio.engine.core.errors import SpecError, StageError, in_stage
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design import equalising
from filterstudio.engine.design.chain_report import span_of, with_aliases, with_stages
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.design.checking import checked, designed_and_checked, with_notes
from filterstudio.engine.design.composing import over_every_image, tree_of
from filterstudio.engine.design.costs import stage_multiplies
from filterstudio.engine.design.spec import Spec, Stage
from filterstudio.engine.design.stage_options import StageOptions
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.filter_2d import Effect
from filterstudio.engine.filters.joining import joined
from filterstudio.engine.filters.joining_2d import MAX_JOINED_SIZE, joined_2d, joined_size
from filterstudio.engine.filters.multirate import RateStep
from filterstudio.engine.methods.method import Outcome
from filterstudio.engine.methods.validation import validated

D = TypeVar("D", bound=CheckedDesign)
Path = tuple[int, ...]  # the indices that lead from the whole to one stage

MAX_JOINED_ORDER = 2_000_000
MAX_FACTOR_PRODUCT = 1 << 21
_GAIN_RANGE = (1e-100, 1e100)


def designed(
    kind: type[D],
    spec: Spec,
    progress: Progress,
    saved: Outcome | None = None,
    known: MutableMapping[Spec, D] | None = None,
    *,
    is_whole: bool = True,
) -> D:
    """`known` holds the leaves that need no designing, and gains the new ones. `saved` ones come first."""
    known = {} if known is None else known
    if not spec.definition.joining:
        if spec not in known or (saved is not None and not known[spec].outcome.is_made_from(saved)):
            known[spec] = _leaf(kind, spec, progress, saved, known)
        found = known[spec]
        return found if found.place == StageOptions() else dataclasses.replace(found, place=StageOptions())
    _check_tree(spec)
    parts = []
    for index, runs in enumerate(spec.running):
        its_spec, its_saved = spec.stage_spec(index), saved.stages[index] if saved else None
        with in_stage(index):
            parts.append(
                designed(
                    kind,
                    its_spec if runs else _wire(its_spec),
                    progress,
                    its_saved if runs else None,
                    known,
                    is_whole=False,
                )
            )
    return assembled(kind, spec, parts, progress, is_whole=is_whole)


def _leaf(
    kind: type[D], spec: Spec, progress: Progress, saved: Outcome | None, known: MutableMapping[Spec, D]
) -> D:
    compose = spec.definition.compose
    if compose is None:
        before = _steps_of(kind, spec.preceded_by, progress, known) if spec.preceded_by else []
        return kind(spec, *designed_and_checked(spec, progress, saved, before))
    typed, _ = validated(spec.definition, spec.requirements(), dict(spec.options))
    for outcome in [saved] if saved else compose(typed, progress):
        if outcome.is_provisional and not saved:
            progress.offer(partial(_composed, kind, spec, outcome))
    return _composed(kind, spec, outcome, progress)


def _steps_of(
    kind: type[D], spec: Spec, progress: Progress, known: MutableMapping[Spec, D]
) -> list[RateStep]:
    """Unchecked, from leaves that are mostly known by now."""
    steps = []
    for index, stage in enumerate(spec.stages):
        if not spec.running[index]:
            continue
        its_spec = spec.stage_spec(index)
        if its_spec.stages:
            filter = joined(
                _steps_of(kind, its_spec, progress, known), is_sum=its_spec.is_sum, span=Fraction(1)
            )
        else:
            filter = designed(kind, its_spec, progress, known=known).filter
        steps.append(RateStep(filter, stage.up, stage.down))
    return steps


def _composed(kind: type[D], spec: Spec, outcome: Outcome, progress: Progress) -> D:
    """The method's stages are judged as any chain is, so the check knows nothing of the search."""
    try:
        tree = designed(kind, tree_of(spec, outcome.tree), progress)
    except SpecError as error:
        raise SpecError("bands", f"the stages for them cannot be put together: {error.message}") from None
    typed, unused = validated(spec.definition, spec.requirements(), dict(spec.options))
    report = over_every_image(tree.report, tree.filter, spec, progress)
    exhibits = spec.definition.exhibits_of(typed, tree.filter)
    outcome = dataclasses.replace(outcome, filter=tree.filter, exhibits=exhibits)
    return kind(spec, outcome, with_notes(report, spec, outcome, unused), composed=tree)


def redesigned(design: D, spec: Spec, progress: Progress) -> D:
    known = {leaf.spec: leaf for _, leaf in leaves(design)}
    return designed(type(design), spec, progress, known=known)


def assembled(
    kind: type[D], spec: Spec, parts: Sequence[D], progress: Progress, *, is_whole: bool = True
) -> D:
    """`parts` has a design for each stage, which is a wire for one that does not run."""
    parts = [
        dataclasses.replace(part, place=stage if runs else StageOptions(name=stage.name, bypass=True))
        for part, stage, runs in zip(parts, spec.stages, spec.running, strict=True)
    ]
    _, unused = validated(spec.definition, spec.requirements(), dict(spec.options))
    progress.step("Checking the whole against the spec")
    outcome, report = _in_2d(spec, parts, progress) if spec.is_2d else _in_1d(spec, parts, progress, is_whole)
    if is_whole and spec.equalises:
        report = equalising.with_delays(report, list(equalising.in_a_tree(spec, parts)))
    report = with_stages(report, spec, [part.report for part in parts])
    ignored = [
        f"`{key}` has no effect on a {spec.definition.label.lower()} and was ignored." for key in unused
    ]
    report = dataclasses.replace(report, warnings=(*report.warnings, *ignored))
    return kind(spec, outcome, report, parts=tuple(parts))


def as_a_whole(design: D) -> D:
    """A stage that changes the rate, taken out of its chain, is a chain of one."""
    if design.up == design.down == 1:
        return design
    stage = Stage(dataclasses.replace(design.spec, fs=None, preceded_by=None), up=design.up, down=design.down)
    fs = design.spec.fs and design.spec.fs / design.up
    return assembled(type(design), Spec("chain", fs, stages=(stage,)), [design], Progress())


def leaves(design: D, path: Path = ()) -> Iterator[tuple[Path, D]]:
    """Those that run. A plain design is its own one leaf."""
    if not design.parts:
        yield path, design
    for index, part in enumerate(design.parts):
        if not part.bypassed:
            yield from leaves(cast(D, part), (*path, index))


def part_at(design: D, path: Path) -> D | None:
    """None for a stage that does not run."""
    for index in path:
        if index >= len(design.parts) or design.parts[index].bypassed:
            return None
        design = cast(D, design.parts[index])
    return design


def whole_filter(spec: Spec, filters: Sequence[Filter]) -> Filter:
    """From a filter for each stage."""
    stages = zip(filters, spec.stages, spec.running, strict=True)
    steps = [RateStep(filter, stage.up, stage.down) for filter, stage, runs in stages if runs]
    return joined(steps, is_sum=spec.is_sum, span=span_of(spec))


def with_stage_filter(design: CheckedDesign, path: Path, filter: Filter) -> Filter:
    """The whole filter, with another in one stage's place. Nothing is checked, so a drag can afford it."""
    if not path:
        return filter
    filters = [part.filter for part in design.parts]
    filters[path[0]] = with_stage_filter(design.parts[path[0]], path[1:], filter)
    return whole_filter(design.spec, filters)


def is_in_series(design: CheckedDesign, path: Path) -> bool:
    """Whether the whole's response is the stage's times that of the rest."""
    if not path:
        return True
    is_chain = not design.spec.is_sum and not design.filter.is_multirate
    return is_chain and is_in_series(design.parts[path[0]], path[1:])


def _wire(spec: Spec) -> Spec:
    return Spec("kernel", spec.fs, options=(("kernel", ((1.0,),)),)) if spec.is_2d else Spec("gain", spec.fs)


def _check_tree(spec: Spec) -> None:
    """What can be told before any stage is designed."""
    validated(spec.definition, spec.requirements(), dict(spec.options))
    if not spec.stages:
        raise SpecError("stages", "needs at least one stage.")
    for index, stage in enumerate(spec.stages):
        if stage.spec.is_2d != spec.is_2d:
            kinds = ("2-D", "1-D") if stage.spec.is_2d else ("1-D", "2-D")
            problem = "this is a {} filter and the first stage is {}; keep to one kind.".format(*kinds)
            raise StageError((index,), "method", problem)
        if spec.is_2d and stage.up * stage.down > 1:
            raise StageError(
                (index,), "up" if stage.up > 1 else "down", "a 2-D stage keeps the picture's size."
            )
    running, rates = [index for index, runs in enumerate(spec.running) if runs], spec.output_rates
    for index, rate in zip(running, rates, strict=True):
        if spec.is_sum and rate != rates[0]:
            raise StageError(
                (index,),
                next((key for key in ("down", "up") if getattr(spec.stages[index], key) > 1), ""),
                f"this branch ends at {_rate_words(spec, rate)} and the first at "
                f"{_rate_words(spec, rates[0])}; a sum's branches must end at one rate.",
            )
    if _factor_product(spec) > MAX_FACTOR_PRODUCT:
        raise SpecError(
            "stages", f"their `up` and `down` multiply to more than the limit of {MAX_FACTOR_PRODUCT:,}."
        )


def _rate_words(spec: Spec, rate: Fraction) -> str:
    return f"{spec.fs * rate:.10g} Hz" if spec.fs else f"{rate} of the input's rate"


def _factor_product(spec: Spec) -> int:
    stages = [stage for stage, runs in zip(spec.stages, spec.running, strict=True) if runs]
    products = [stage.up * stage.down * _factor_product(stage.spec) for stage in stages]
    return math.lcm(*products) if spec.is_sum else math.prod(products)


def _in_1d(
    spec: Spec, parts: Sequence[CheckedDesign], progress: Progress, is_whole: bool
) -> tuple[Outcome, Report]:
    orders = [part.order / rate for part, rate in zip(parts, spec.stage_rates, strict=True)]
    if (max(orders) if spec.is_sum else sum(orders)) * span_of(spec) > MAX_JOINED_ORDER:
        raise SpecError("stages", f"together they pass the limit of order {MAX_JOINED_ORDER:,}; shorten one.")
    if spec.is_sum:
        _refuse_cancelling(spec, parts)
    filter = whole_filter(spec, [part.filter for part in parts])
    with np.errstate(all="ignore"):
        report = checked(filter, spec, progress)
    if report.stable and not _GAIN_RANGE[0] < report.peak_gain < _GAIN_RANGE[1]:
        raise SpecError("stages", "their gain together must lie between 1e-100 and 1e100; scale one.")
    cost = sum(stage_multiplies(spec, index, part) for index, part in enumerate(parts))
    report = dataclasses.replace(
        with_aliases(report, filter, spec, progress, warns=is_whole),
        multiplies=int(cost) if cost.denominator == 1 else float(cost),
        pole_radius=max(part.report.pole_radius for part in parts),
    )
    return Outcome(filter), report


def _refuse_cancelling(spec: Spec, parts: Sequence[CheckedDesign]) -> None:
    omega = np.pi * (np.arange(1, 258) * 0.6180339887 % 1)
    stages = zip(parts, spec.stage_rates, spec.running, strict=True)
    responses = [part.filter.response(omega / float(rate)) for part, rate, runs in stages if runs]
    if responses and np.abs(np.sum(responses, axis=0)).max() <= 1e-14 * np.abs(responses).max():
        raise SpecError("stages", "the branches cancel, so nothing comes out; change one.")


def _in_2d(spec: Spec, parts: Sequence[CheckedDesign], progress: Progress) -> tuple[Outcome, Report]:
    running = [
        (index, part.filter_2d) for index, part in enumerate(parts) if part.filter_2d and not part.bypassed
    ]
    for index, filter_2d in running:
        if filter_2d.effect is not Effect.LINEAR and (spec.is_sum or index != running[-1][0]):
            raise StageError(
                (index,), "method", "this filter is not linear, so it can only come last in a chain."
            )
    filters = [filter_2d for _, filter_2d in running]
    if joined_size(filters, is_sum=spec.is_sum) > MAX_JOINED_SIZE:
        raise SpecError(
            "stages", f"together they pass the limit of {MAX_JOINED_SIZE:,} taps a side; shrink one."
        )
    whole = joined_2d(filters, is_sum=spec.is_sum)
    if not _GAIN_RANGE[0] < np.abs(whole.kernel).max() < _GAIN_RANGE[1]:
        raise SpecError("stages", "together they leave nothing, or a gain past 1e100; change one.")
    report = check_2d(whole, spec.requirements(), spec.regions, progress)
    cost = sum(part.report.multiplies for part in parts)
    return Outcome(whole.section, filter_2d=whole), dataclasses.replace(report, multiplies=cost)
