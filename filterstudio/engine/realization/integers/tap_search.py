"""The integers for an FIR filter: those with the least error, or those with the fewest adders."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.realization.graph.adder_graph import adder_graph
from filterstudio.engine.realization.integers.taps import Price, TapProblem

_USUAL_WORDS = 64  # with more, fewer steps are taken
_SCALES = 16
_SCALE_RANGE = 6  # from the coarsest words that meet the spec to the finest that are tried for adders
_MOST_ZEROED = 8
_MOST_STARTS = 48
_REFOCUSINGS = 4
_HOPELESS = 1.7  # times the tolerance: no walk mends it
_ADDER_STEPS = 6000


@dataclass(frozen=True, eq=False)
class Choice:
    words: Floats
    scale: float  # the words over the ideal taps
    error: float


def _effort(problem: TapProblem, steps: int) -> int:
    return max(round(steps * min(_USUAL_WORDS / len(problem.ideal), 1.0) ** 1.5), 2)


def least_error(
    problem: TapProblem, scales: list[float], limit: int, progress: Progress, *, only_to_pass: bool = False
) -> Choice:
    """Every scale gets a glance, and the best few start a walk."""
    starts, width = list[Choice](), _effort(problem, 2048 // min(len(scales), 16))
    for number, scale in enumerate(scales):
        progress.step("Searching the integers", 0.3 * number / len(scales))
        rows = problem.near(scale, limit, width)
        rows = rows[np.sort(np.unique(rows[:40], axis=0, return_index=True)[1])][: max(8 // len(scales), 2)]
        starts += [Choice(row, scale, float(problem.errors(row, scale))) for row in rows]
        if only_to_pass and number == 1 and min(start.error for start in starts) > 1.5 * _HOPELESS:
            break
    starts.sort(key=lambda start: start.error)
    progress.note_an_answer()
    focused, scale = problem, starts[0].scale
    rows = problem.near(scale, limit, width)
    for _ in range(_REFOCUSINGS if len(problem.ideal) <= 2 * _USUAL_WORDS else 0):
        if progress.should_settle or (only_to_pass and _is_decided(starts[0].error, 0)):
            break
        focused = focused.refocused(rows[:16], scale, progress)
        rows = focused.near(scale, limit, width)
        starts.append(Choice(rows[0], scale, float(problem.errors(rows[0], scale))))
    starts.sort(key=lambda start: start.error)
    best = starts[0]
    for number, start in enumerate(starts[:8]):
        for words, error in problem.walk(start.words, start.scale, limit, _effort(problem, 80)):
            progress.step("Searching the integers", 0.3 + 0.7 * number / 8)
            best = Choice(words, start.scale, error) if error < best.error else best
            if progress.should_settle or (only_to_pass and _is_decided(best.error, number + 1)):
                return best
    return best


def _is_decided(error: float, walks: int) -> bool:
    """Whether it is plain that the spec is met, or will not be. Each further walk gains less."""
    return not 0.99 < error < 1 + (_HOPELESS - 1) / (1 + walks**2)


def scales_up_to(largest: float, count: int = _SCALES, lowest_share: float = 0.55) -> list[float]:
    return (largest * np.geomspace(1, lowest_share, count)).tolist()


def adds_of(problem: TapProblem, words: Floats) -> int:
    return int(np.count_nonzero(problem.spread @ words)) - 1 + len(adder_graph(map(int, words)))


def fewest_adders(
    problem: TapProblem, start: Choice, limit: int, is_sound: Callable[[Floats], bool], progress: Progress
) -> Choice:
    """Among the words that meet the spec, as `start` must. `is_sound` judges their taps closely."""
    best, fewest, counted = start, adds_of(problem, start.words), dict[bytes, int]()
    counts = np.count_nonzero(problem.spread, axis=0)

    def price(rows: Floats) -> Floats:
        """Each tap that is not zero is added, and each odd constant takes an adder or more."""
        sizes = np.abs(rows).astype(np.int64)
        odd = np.sort(sizes // np.maximum(sizes & -sizes, 1), axis=1)
        is_new = (np.diff(odd, axis=1, prepend=0) > 0) & (odd > 1)
        digits = np.bitwise_count(odd ^ 3 * odd)
        return (sizes > 0) @ counts - 1 + np.sum(is_new * (1 + 0.04 * (digits - 2.0)), axis=1)

    def tried(choice: Choice, steps: int, penalty: float) -> tuple[int, Choice]:
        nonlocal best, fewest
        record = 1 << 30, choice
        walk = problem.walk(choice.words, choice.scale, limit, steps, price, penalty)
        for words, error in itertools.chain([(choice.words, choice.error)], walk):
            progress.check()
            if progress.should_settle:
                break
            if error > 1 or price(words[None])[0] > min(record[0], fewest + 4) + 1:
                continue
            if (key := np.abs(words).tobytes()) not in counted:
                counted[key] = adds_of(problem, words)
            if counted[key] < record[0] and is_sound(problem.spread @ words / choice.scale):
                record = counted[key], Choice(words, choice.scale, error)
        if record[0] < fewest:
            fewest, best = record
        return record

    starts = _coarsest_starts(problem, start, limit, price, progress)
    steps, heats = _effort(problem, _ADDER_STEPS), []
    for number, choice in enumerate(starts):
        progress.step(f"Searching for fewer than {fewest} adders", 0.5 * number / len(starts))
        heats.append(tried(choice, max(steps // (2 * len(starts)), 2), 60.0))
    finalists = [choice for _, choice in sorted(heats, key=lambda heat: heat[0])[:5]]
    for number, (choice, penalty) in enumerate((c, p) for c in finalists for p in (15.0, 40.0)):
        progress.step(f"Searching for fewer than {fewest} adders", 0.5 + number / 20)
        tried(choice, max(steps // 20, 2), penalty)
    return best


def _coarsest_starts(
    problem: TapProblem, start: Choice, limit: int, price: Price, progress: Progress
) -> list[Choice]:
    """From the least scale that nearly meets the spec, up to a few times that."""
    ratio = 2 ** (-1 / 24) if problem.free_gain else 0.5
    found, scale, misses = [start], start.scale, 0
    while (
        misses * -math.log2(ratio) < 0.7
        and np.abs(problem.ideal).max() * scale > 2
        and not progress.should_settle
    ):
        progress.step("Looking for the coarsest words")
        scale *= ratio if found[-1].error > 0.5 or not problem.free_gain else ratio**4
        words = problem.near(scale, limit, _effort(problem, 128))[0]
        error = float(problem.errors(words, scale))
        misses = 0 if error < 1.15 else misses + 1
        found += [Choice(words, scale, error)] if error < 1.15 else []
    scales = [choice.scale for choice in found if choice.scale <= _SCALE_RANGE * found[-1].scale]
    scored, sparse = list[tuple[float, Choice]](), problem
    for zeros in range(_MOST_ZEROED + 1):
        for scale in scales:
            progress.step(f"Trying {zeros} more taps of 0")
            rows = sparse.near(scale, limit, _effort(problem, 256))
            errors = problem.errors(rows, scale)
            scores = price(rows) + 12 * np.maximum(errors - 1, 0)
            scored.append(
                (scores.min(), Choice(rows[scores.argmin()], scale, float(errors[scores.argmin()])))
            )
        if progress.should_settle or (sparser := sparse.sparser(progress)) is None:
            break
        sparse = sparser
    return [choice for _, choice in sorted(scored, key=lambda pair: pair[0])[:_MOST_STARTS]]
