"""The integers for sections with feedback, searched among the neighbours of the rounded ones."""

import dataclasses
import itertools
from collections.abc import Iterator

import numpy as np

from filterstudio.engine.core.arrays import Array, Complexes, Floats
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.realization.graph.graph import Graph, Parallel, sections
from filterstudio.engine.realization.graph.number_formats import fixed
from filterstudio.engine.realization.graph.section import Coefficients, Section
from filterstudio.engine.realization.graph.transfer import polynomials
from filterstudio.engine.realization.integers.goal import Goal

_ALL_MOVES_UP_TO = 5  # words in a section; with more, one or two move at a time
_MOST_MOVES = 250
_MOST_BUILT = 6000  # candidate sections, in all
_MOST_SWEEPS = 6
# Minimax alone stops at the first tie between two peaks, so gentler norms go before it.
_NORMS = (4, 16, np.inf)
_GAP_ROOM = 1.05

Words = tuple[int, ...]


class _Neighbourhood:
    """Zeros and unit gains stay as they are, and coefficients of one size move together."""

    def __init__(self, section: Section) -> None:
        self._section = section
        self._groups = [
            (name, np.where(np.isclose(np.abs(table.ideal), size, 1e-12, 0), np.sign(table.ideal), 0))
            for name, table in section.tables.items()
            for size in _distinct(np.abs(table.ideal))
            if size not in (0, 1)
        ]
        self.start: Words = (0,) * len(self._groups)
        self.built: dict[Words, tuple[Array, Array] | None] = {}

    def around(self, steps: Words) -> Iterator[Words]:
        if len(steps) <= _ALL_MOVES_UP_TO:
            moves = list(itertools.product((0, -1, 1), repeat=len(steps)))
        else:
            singles = [sign * row for row in np.eye(len(steps), dtype=int) for sign in (1, -1)]
            pairs = itertools.islice(itertools.combinations(singles, 2), _MOST_MOVES)
            moves = [self.start, *map(tuple, singles), *(tuple(one + other) for one, other in pairs)]
        return (tuple(int(at + by) for at, by in zip(steps, move, strict=True)) for move in moves)

    def section(self, steps: Words) -> Section:
        tables = dict(self._section.tables)
        for (name, signs), step in zip(self._groups, steps, strict=True):
            table = tables[name]
            moved = table.values + np.ldexp(step * signs, -fixed(table.format).fraction)
            tables[name] = Coefficients(moved, table.format, table.ideal)
        return dataclasses.replace(self._section, tables=tables)

    def polynomials(self, steps: Words) -> tuple[Array, Array] | None:
        """None where the words do not fit, or are not stable."""
        if steps not in self.built:
            section = self.section(steps)
            tables = section.tables.values()
            fits = all(np.all(np.abs(table.words) < fixed(table.format).limit) for table in tables)
            b, a = polynomials(section)
            self.built[steps] = (
                (b, a) if (fits or steps == self.start) and b.any() and _is_stable(a) else None
            )
        return self.built[steps]


def _response(pair: tuple[Array, Array], delays: Complexes) -> Complexes:
    b, a = pair
    return (b @ delays[: len(b)]) / (a @ delays[: len(a)])


def _distinct(sizes: Floats) -> Floats:
    ordered = np.sort(sizes)
    return ordered[np.diff(ordered, prepend=-1.0) > 1e-12 * ordered]


def _is_stable(a: Floats) -> bool:
    if len(a) == 3:
        return bool(abs(a[2]) < 1 and abs(a[1]) < 1 + a[2])
    return bool(np.all(np.abs(np.roots(a)) < 1 - 1e-12))


def best_neighbours(rounded: Graph, goal: Goal, *, free_gain: bool, progress: Progress) -> list[Section]:
    """One section at a time takes its best move, with the others held."""
    omega, inside = np.concatenate([goal.omega, goal.gaps]), len(goal.omega)
    parts = [_Neighbourhood(section) for section in sections(rounded)]
    pairs = [polynomials(section) for section in sections(rounded)]
    longest = max(len(polynomial) for pair in pairs for polynomial in pair)
    delays = np.exp(-1j * np.outer(np.arange(longest), omega))
    steps = [part.start for part in parts]
    responses = [_response(pair, delays) for pair in pairs]

    def gains(index: int, candidates: Complexes) -> Floats:
        others = [response for n, response in enumerate(responses) if n != index]
        if isinstance(rounded, Parallel):
            return np.abs(candidates + np.sum(others, axis=0)) * 2.0**rounded.shift
        return np.abs(candidates * np.prod(others, axis=0))

    def scores(rows: Floats, norm: float) -> Floats:
        deviations = goal.deviations(rows[:, :inside], free_gain=free_gain)
        is_low = rows[:, inside:].max(axis=1, initial=0.0) <= ceiling
        if free_gain:
            is_low &= goal.best_gains(rows[:, :inside]) <= loudest
        return np.nan_to_num(np.where(is_low, np.linalg.norm(deviations, norm, axis=1), np.inf), nan=np.inf)

    first = gains(0, responses[0][None])
    ceiling = _GAP_ROOM * max(np.nanmax(first[0, inside:], initial=0.0), goal.wanted.max())
    loudest = max(float(goal.best_gains(first[0, :inside])), 1.0)
    best, least = list(steps), np.inf
    progress.note_an_answer()
    for norm, sweep in itertools.product(_NORMS, range(_MOST_SWEEPS)):
        progress.step("Searching the integers", (_NORMS.index(norm) + sweep / _MOST_SWEEPS) / len(_NORMS))
        if sweep == 0:
            has_moved = True
        if not has_moved or progress.should_settle:
            continue
        has_moved = False
        for index, part in enumerate(parts):
            progress.check()
            is_spent = len(part.built) > _MOST_BUILT / len(parts)
            near = [words for words in part.around(steps[index]) if words in part.built or not is_spent]
            sound = {words: pair for words in near if (pair := part.polynomials(words))}
            if not sound:
                continue
            candidates = np.array([_response(pair, delays) for pair in sound.values()])
            rows = gains(index, candidates)
            choice = int(scores(rows, norm).argmin())
            has_moved |= steps[index] != list(sound)[choice]
            steps[index], responses[index] = list(sound)[choice], candidates[choice]
            is_stable = all(each.polynomials(words) for each, words in zip(parts, steps, strict=True))
            if is_stable and (error := scores(rows[choice, None], np.inf)[0]) < least:
                best, least = list(steps), error
    return [part.section(words) for part, words in zip(parts, best, strict=True)]
