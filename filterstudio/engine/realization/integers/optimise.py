"""A graph with coefficients that its number format holds exactly, and that do better than rounded ones."""

import dataclasses
import math
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.taps import Taps
from filterstudio.engine.realization.circuit import word_lengths
from filterstudio.engine.realization.graph.graph import Graph, is_real, sections, with_sections
from filterstudio.engine.realization.graph.number_formats import fixed
from filterstudio.engine.realization.graph.section import Coefficients, Section
from filterstudio.engine.realization.graph.transfer import as_filter
from filterstudio.engine.realization.integers.goal import Goal, goal_for
from filterstudio.engine.realization.integers.neighbours import best_neighbours
from filterstudio.engine.realization.integers.tap_search import fewest_adders, least_error, scales_up_to
from filterstudio.engine.realization.integers.taps import TapProblem
from filterstudio.engine.realization.passes.quantise import in_fixed_point, with_rounded_tables
from filterstudio.engine.realization.settings import RealizationSettings
from filterstudio.engine.spec.requirements import Requirements

MOST_SEARCHED = 513  # coefficients, with mirrored taps counted once
TOO_LARGE = f"The integers are searched for up to {MOST_SEARCHED} different coefficients; these are rounded."
_FINE = 96  # points to a ripple, for the last word on which is better
_SAFE = 0.999  # of the tolerance, since the peaks lie between even those points
_MOST_KEPT = 64


@dataclass(frozen=True, eq=False)
class Optimised:
    graph: Graph  # not yet in its number format
    gain: float = 1.0  # over the ideal filter's
    is_too_large: bool = False


# So that an export has the integers that were shown, even those of a search that was cut short.
_known = WeakKeyDictionary[Filter, dict[object, Optimised]]()
_problems = WeakKeyDictionary[Filter, tuple[object, TapProblem]]()


class Optimiser:
    """`ideal` is a graph of `filter` times `level`."""

    def __init__(self, filter: Filter, spec: Requirements, progress: Progress, level: float = 1.0) -> None:
        self._filter, self._spec, self._progress, self._level = filter, spec, progress, level

    def optimised(self, ideal: Graph, how: RealizationSettings, *, only_to_pass: bool = False) -> Optimised:
        """With `only_to_pass`, the search ends once it is plain whether the spec can be met."""
        if not how.is_optimised or not is_real(ideal) or not self._filter.is_stable:
            return Optimised(ideal)
        tables = [table.values for part in sections(ideal) for table in part.tables.values()]
        sizes = sum(len(np.unique(np.abs(values[values != 0]).round(14))) for values in tables)
        if not 0 < sizes <= MOST_SEARCHED or self._filter.order > 4 * MOST_SEARCHED:
            return Optimised(ideal, is_too_large=sizes > 0)
        known = _known.setdefault(self._filter, {})
        point = how.coefficient_bits, how.fraction_bits, how.shared_point, how.free_gain
        key = self._spec, how.structure, how.section_form, point, np.concatenate(tables).tobytes()
        if key not in known:
            with np.errstate(all="ignore"):
                found = self._searched(ideal, how, only_to_pass)
            if only_to_pass:
                return found
            if len(known) >= _MOST_KEPT:
                known.clear()
            known[key] = found
        return dataclasses.replace(known[key], graph=_with_tables_of(known[key].graph, ideal))

    def _searched(self, ideal: Graph, how: RealizationSettings, only_to_pass: bool) -> Optimised:
        in_fixed_point(ideal, word_lengths(how))  # for its refusals
        rounded = with_rounded_tables(ideal, word_lengths(how))
        fine = goal_for(self._filter, self._spec, _FINE).times(self._level)
        plain, allowed = _measured(rounded, fine, how)
        found: Graph
        if isinstance(rounded, Section) and self._filter.is_fir and _is_one_line(rounded):
            found = self._taps(rounded, how, fine, allowed, only_to_pass)
            if how.is_multiplierless and fine.has_limits:
                allowed = max(allowed, 1.0)  # what the spec leaves is spent on adders
        else:
            goal = goal_for(self._filter, self._spec).times(self._level)
            parts = iter(best_neighbours(rounded, goal, free_gain=how.free_gain, progress=self._progress))
            found = with_sections(rounded, lambda _: next(parts))
        try:
            better, error = _measured(with_rounded_tables(found, word_lengths(how)), fine, how, found)
        except SpecError:
            return plain
        return better if error < allowed else plain

    def _taps(
        self, rounded: Section, how: RealizationSettings, fine: Goal, error: float, only_to_pass: bool
    ) -> Section:
        table = rounded.tables["b"]
        format, problem = fixed(table.format), self._problem(table, how.free_gain)
        scales = [2.0**format.fraction]
        if how.free_gain and (how.shared_point or how.fraction_bits is not None):
            scales = scales_up_to(scales[0])
        elif how.free_gain:
            scales += scales_up_to((format.limit - 1) / np.abs(problem.ideal).max())
        choice = least_error(problem, scales, format.limit, self._progress, only_to_pass=only_to_pass)
        allowed = 1.0 if problem.goal.has_limits else error
        if how.is_multiplierless and not only_to_pass and choice.error < allowed:

            def is_sound(taps: Floats) -> bool:
                gains = np.abs(Taps(taps).response(fine.omega))
                return bool(fine.errors(gains, free_gain=how.free_gain) < _SAFE * allowed)

            choice = fewest_adders(problem.within(allowed), choice, format.limit, is_sound, self._progress)
        point = math.ceil(math.log2(choice.scale))
        gain = problem.gain(choice.words, choice.scale) * choice.scale / 2.0**point
        taps = np.ldexp(problem.spread @ choice.words, -point)
        chosen = Coefficients(taps, format, table.ideal * gain)
        return dataclasses.replace(rounded, tables={**rounded.tables, "b": chosen})

    def _problem(self, table: Coefficients, free_gain: bool) -> TapProblem:
        """The reduced lattice serves every width."""
        key = self._spec, free_gain, table.ideal.tobytes()
        if (kept := _problems.get(self._filter)) is None or kept[0] != key:
            goal = goal_for(self._filter, self._spec).times(self._level)
            kept = key, TapProblem(table.ideal, goal, free_gain=free_gain, progress=self._progress)
            _problems.clear()  # each can take tens of megabytes
            _problems[self._filter] = kept
        return kept[1]


def _is_one_line(section: Section) -> bool:
    return len(section.nodes) == 1 and [branch.table for branch in section.nodes[0].branches] == ["b"]


def _measured(
    rounded: Graph, goal: Goal, how: RealizationSettings, given: Graph | None = None
) -> tuple[Optimised, float]:
    filter = as_filter(rounded)
    gains = np.abs(filter.response(goal.omega))
    if not filter.is_stable or not np.isfinite(gains).all() or not gains.any():
        return Optimised(given or _unrounded(rounded)), math.inf
    gain = float(goal.best_gains(gains)) if how.free_gain else 1.0
    return Optimised(given or _unrounded(rounded), gain), float(goal.errors(gains, free_gain=how.free_gain))


def _unrounded(graph: Graph) -> Graph:
    def ideal(section: Section) -> Section:
        tables = {name: Coefficients(table.ideal) for name, table in section.tables.items()}
        return dataclasses.replace(section, tables=tables)

    return with_sections(graph, ideal)


def _with_tables_of(source: Graph, graph: Graph) -> Graph:
    parts = sections(source)
    return with_sections(graph, lambda section: dataclasses.replace(section, tables=next(parts).tables))
