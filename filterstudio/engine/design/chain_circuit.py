"""A tree of stages as one graph. Each stage has its own settings, and formats convert between them."""

import dataclasses
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from filterstudio.engine.core.errors import FilterStudioError, in_stage
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.chains import Path, leaves
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.design.operations.frequency import scaled
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.joining import WIRE, fits_sections, stacked_sections
from filterstudio.engine.filters.sections import Sections
from filterstudio.engine.filters.taps import Taps
from filterstudio.engine.realization.circuit import (
    data_format,
    ideal_graph,
    rounded,
    structure_for,
    with_inner_widths,
)
from filterstudio.engine.realization.graph.graph import (
    Downsample,
    Graph,
    Parallel,
    Series,
    Step,
    Upsample,
    in_order,
    input_format,
    output_format,
    with_sections,
)
from filterstudio.engine.realization.graph.number_formats import NumberFormat
from filterstudio.engine.realization.graph.section import Branch, Line, Section
from filterstudio.engine.realization.graph.transfer import as_filter
from filterstudio.engine.realization.integers.optimise import Optimiser
from filterstudio.engine.realization.multirate.registry import multirate_stage
from filterstudio.engine.realization.multirate.stage import MultirateStage
from filterstudio.engine.realization.passes.convert import conversion
from filterstudio.engine.realization.settings import AUTOMATIC, RealizationSettings
from filterstudio.engine.realization.structures.registry import STRUCTURES, Structure
from filterstudio.engine.spec.requirements import Requirements

_MOST_SHIFT = 24

# From a filter and the settings that were asked for, the nearest that an export's target can compute.
Adapt = Callable[[Filter, RealizationSettings], RealizationSettings]


def as_given(_: Filter, how: RealizationSettings) -> RealizationSettings:
    return how


def can_be_realized(design: CheckedDesign) -> bool:
    """A leaf that changes the rate by itself is a Farrow stage."""
    return not any(leaf.filter.is_multirate for _, leaf in leaves(design.unpacked))


def require_realizable(design: CheckedDesign) -> None:
    design.require_one_dimension()
    if not can_be_realized(design):
        raise FilterStudioError(
            "A Farrow stage computes new taps for each sample, so it has no structure; resample between "
            "rates whose ratio is a small fraction, such as 147/160, or export C with the default settings."
        )


def source_for(design: CheckedDesign, how: RealizationSettings) -> Filter:
    as_sections = how.structure == AUTOMATIC or STRUCTURES[how.structure].takes_section_form
    if how.is_fixed and as_sections and design.outcome.for_fixed_point:
        return design.outcome.for_fixed_point()
    return design.filter


@dataclass(frozen=True, eq=False)
class Unit:
    """Leaves that are built as one: a single stage, or sections in a row, which are then scaled together."""

    paths: tuple[Path, ...]
    how: RealizationSettings
    structure: Structure
    graph: Graph
    gain: float  # which the graph has beyond its stages: `up`, less what a shift after it makes up
    multirate: MultirateStage | None = None  # where the graph holds its own change of rate

    @property
    def filter(self) -> Filter:
        """With the rounded coefficients."""
        if self.multirate:
            return self.multirate.filter
        filter = as_filter(self.graph)
        return filter if self.gain == 1 else scaled(filter, 1 / self.gain)


class ChainCircuit:
    """Of an unpacked design. `how` is the design's own: its samples come in and go out in that format."""

    def __init__(
        self,
        design: CheckedDesign,
        how: RealizationSettings,
        adapt: Adapt = as_given,
        progress: Progress | None = None,
    ) -> None:
        self._progress = progress or Progress()
        self._adapt, self.units = adapt, list[Unit]()
        self._has_feedback = any(not leaf.filter.is_fir for _, leaf in leaves(design))
        self._has_taps = any(leaf.filter.is_fir for _, leaf in leaves(design))
        # Where all stages have the same settings, wide values pass between them too.
        self._is_uniform = not _has_own_settings(design)
        format = data_format(adapt(WIRE, how))
        steps = self._stage(design, (), how, format)
        self.graph: Graph = Series(tuple(_ending_in(format, steps, how)))
        whole = adapt(WIRE, how)
        if self._is_uniform and whole.is_fixed and whole != whole.at_one_width:
            self.graph = with_inner_widths(self.graph, whole)

    def _stage(
        self, design: CheckedDesign, path: Path, how: RealizationSettings, entering: NumberFormat
    ) -> list[Step]:
        if not design.parts:
            steps = self._multirate_unit(design, path, how, entering)
            return steps or self._unit([(path, design)], how, entering)
        inside = (self._sum if design.spec.is_sum else self._series)(design, path, how, entering)
        if design.up == 1:
            return _between_samplers(inside, design)
        level = _with_up_gain(design.up, self._adapt(WIRE, how), entering, inside)
        return _between_samplers(level, design)

    def _series(
        self, design: CheckedDesign, path: Path, how: RealizationSettings, entering: NumberFormat
    ) -> list[Step]:
        steps = list[Step]()
        for run in _runs(design, how):
            index, its_how = run[0], design.parts[run[0]].place.realized_as(how)
            format = _last_format(steps, entering)
            with in_stage(index):
                if len(run) > 1:
                    steps += self._unit([((*path, n), design.parts[n]) for n in run], its_how, format)
                else:
                    steps += self._stage(design.parts[index], (*path, index), its_how, format)
        return steps

    def _sum(
        self, design: CheckedDesign, path: Path, how: RealizationSettings, entering: NumberFormat
    ) -> list[Step]:
        format, branches = data_format(self._adapt(WIRE, how)), list[Graph]()
        for index, part in enumerate(design.parts):
            if not part.bypassed:
                with in_stage(index):
                    steps = self._stage(part, (*path, index), part.place.realized_as(how), entering)
                    branches.append(Series(tuple(_ending_in(format, steps, how, entering))))
        return [Parallel(tuple(branches), 0, self._adapt(WIRE, how).overflow)] if branches else []

    def _multirate_unit(
        self, leaf: CheckedDesign, path: Path, how: RealizationSettings, entering: NumberFormat
    ) -> list[Step] | None:
        """Such a structure saves so much that only the stage's own setting replaces it, not the whole's."""
        if dict(leaf.place.realization).get("structure", AUTOMATIC) != AUTOMATIC:
            return None
        how = self._adapt(WIRE, how)
        if (built := multirate_stage(leaf.filter, leaf.up, leaf.down, how.at_one_width)) is None:
            return None
        self.units.append(Unit((path,), how, built.structure, built.graph, leaf.up, built))
        return [*_converted(entering, data_format(how), how), *in_order(built.graph)]

    def _unit(
        self, members: Sequence[tuple[Path, CheckedDesign]], how: RealizationSettings, entering: NumberFormat
    ) -> list[Step]:
        first = members[0][1]
        filter = source_for(first, how)
        if len(members) > 1:
            filter = Sections(stacked_sections([member.filter for _, member in members]))
        how = self._adapt(filter, self._with_a_structure_for(filter, first, how))
        if filter.taps is not None and np.count_nonzero(filter.taps) == 1 and how.fraction_bits:
            how = dataclasses.replace(how, fraction_bits=None)  # a gain or a delay has a point of its own
        whole = first.filter if len(members) == 1 else filter
        shift = _excess_bits(filter, first.up, how)
        gain = first.up / 2**shift
        filter = filter if gain == 1 else scaled(filter, gain)
        spec = first.requirements if len(members) == 1 else Requirements()
        optimiser = Optimiser(whole, spec, self._progress, gain)
        ideal = optimiser.optimised(ideal_graph(filter, how), dataclasses.replace(how, free_gain=False)).graph
        widths = how.at_one_width if self._is_uniform else how
        graph = rounded(with_sections(ideal, _unfolded) if first.up > 1 else ideal, widths)
        self.units.append(
            Unit(tuple(path for path, _ in members), how, structure_for(filter, how), graph, gain)
        )
        format = input_format(graph)
        after = [conversion(format, format, how.rounding, how.overflow, shift)] if shift else []
        return [*_converted(entering, format, how), *_between_samplers(in_order(graph), first), *after]

    def _with_a_structure_for(
        self, filter: Filter, leaf: CheckedDesign, how: RealizationSettings
    ) -> RealizationSettings:
        """The whole's structure is for the stages that it suits, if any does. The others get their usual."""
        if how.structure == AUTOMATIC or "structure" in dict(leaf.place.realization):
            return how
        if how.is_multiplierless:
            return how
        is_for_taps = STRUCTURES[how.structure].is_for_taps
        if is_for_taps:
            suits = (filter.is_fir and not filter.runs_as_sections) or not self._has_taps
        else:
            suits = not filter.is_fir or not self._has_feedback
        return how if suits else dataclasses.replace(how, structure=AUTOMATIC)


def _has_own_settings(design: CheckedDesign) -> bool:
    return any(part.place.realization or _has_own_settings(part) for part in design.parts)


def _runs(design: CheckedDesign, how: RealizationSettings) -> Iterator[list[int]]:
    """The running stages, with neighbours together where they can be one cascade and none is judged alone."""

    def key(part: CheckedDesign) -> RealizationSettings | None:
        is_plain = (
            not part.parts
            and part.up * part.down == 1
            and not part.spec.has_tolerances
            and not part.spec.has_delay_limits
        )
        return part.place.realized_as(how) if is_plain and fits_sections(part.filter) else None

    running = [index for index, part in enumerate(design.parts) if not part.bypassed]
    for settings, neighbours in groupby(running, lambda index: key(design.parts[index])):
        run = list(neighbours)
        if settings is not None and any(isinstance(design.parts[index].filter, Sections) for index in run):
            yield run
        else:
            yield from ([index] for index in run)


def _converted(source: NumberFormat, target: NumberFormat, how: RealizationSettings) -> list[Step]:
    return [conversion(source, target, how.rounding, how.overflow)] if source != target else []


def _between_samplers(steps: list[Step], design: CheckedDesign) -> list[Step]:
    before: list[Step] = [Upsample(design.up)] if design.up > 1 else []
    return [*before, *steps, *([Downsample(design.down)] if design.down > 1 else [])]


def _with_up_gain(
    up: int, how: RealizationSettings, entering: NumberFormat, inside: list[Step]
) -> list[Step]:
    """It comes last, when the inserted zeros have been filled in and the level is lowest."""
    gain = rounded(
        ideal_graph(Taps([up]), RealizationSettings()), dataclasses.replace(how, fraction_bits=None)
    )
    return [*_ending_in(input_format(gain), inside, how, entering), *in_order(gain)]


def _last_format(steps: list[Step], entering: NumberFormat) -> NumberFormat:
    return output_format(Series(tuple(steps))) if _has_sections(steps) else entering


def _has_sections(steps: list[Step]) -> bool:
    return any(isinstance(step, Section | Parallel) for step in steps)


def _ending_in(
    format: NumberFormat, steps: list[Step], how: RealizationSettings, entering: NumberFormat | None = None
) -> list[Step]:
    """With at least one section, so that every branch has a format."""
    last = _last_format(steps, entering or format)
    if _has_sections(steps) and last == format:
        return steps
    return [*steps, conversion(last, format, how.rounding, how.overflow)]


def _excess_bits(filter: Filter, up: int, how: RealizationSettings) -> int:
    """By how many bits the taps must shrink to fit a binary point that was fixed beforehand."""
    if not how.is_fixed or how.fraction_bits is None or filter.taps is None or filter.runs_as_sections:
        return 0
    largest_word = np.abs(filter.taps).max() * up * 2.0**how.fraction_bits + 0.5
    return min(max(math.floor(math.log2(largest_word)) + 2 - how.coefficient_bits, 0), _MOST_SHIFT)


def _unfolded(section: Section) -> Section:
    """Mirrored taps lie in different phases, and skipping the zeros saves more."""

    def direct(branch: Branch) -> Branch:
        return dataclasses.replace(branch, line=Line.DIRECT) if branch.line is Line.FOLDED else branch

    nodes = (dataclasses.replace(node, branches=tuple(map(direct, node.branches))) for node in section.nodes)
    return dataclasses.replace(section, nodes=tuple(nodes))
