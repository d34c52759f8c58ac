"""Choosing the sections: add the most useful one at a time, and then exchange them while that helps.

The loss has many local minima, so what this finds is not known to be the best.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from filterstudio.engine.core.progress import Progress
from filterstudio.engine.methods.equaliser.descent import Problem, Trial
from filterstudio.engine.methods.equaliser.parameters import Shelves
from filterstudio.engine.methods.equaliser.sections import (
    BOOST,
    LOG_Q,
    NO_SECTIONS,
    PLACE,
    Bank,
    Gains,
    Shape,
)

_EXCHANGE_STEPS = 200  # for each section
_MOST_EXCHANGE_STEPS = 3000
_STARTS = 3  # tried for each section that is added
_PLACES, _WIDTHS, _PROBE_DB = 72, 6, 3.0
_ALIKE = 0.7  # the correlation from which two starts would end in one place
_EXACT = 1e-10  # a loss in dB^2 that is not worth lowering
# The most steps of a descent, and its tolerance.
_ROUGH, _MEDIUM, _FINE = (20, 3e-3), (100, 1e-3), (200, 1e-5)
# The peaks' offset and width, in steps, and between them how far in the shelves lie, as a share of the range.
_SPREADS = (
    (0.5, 0.1, 1.5),
    (0.2, 0.3, 2.5),
    (0.8, 0.2, 1.0),
    (0.5, 0.45, 2.0),
    (0.9, 0.05, 3.0),
    (0.1, 0.15, 1.2),
)


class Search:
    def __init__(self, problem: Problem, shelves: Shelves, progress: Progress) -> None:
        self._problem, self._shelves, self._progress = problem, shelves, progress
        self._probes = _probes(problem)
        self._curves = problem.weighted(Gains(self._probes, problem.places).each_db) / _PROBE_DB
        self._energies = np.sum(self._curves**2, axis=1) + 1e-30

    def best(self, count: int) -> Bank:
        problem = self._problem
        best = problem.tried(NO_SECTIONS)
        for index in range(count):
            self._progress.step(f"Placing section {index + 1} of {count}", 0.3 * index / count)
            best = self._grown(best, _STARTS)
        self._progress.step("Trying sections spread over the range", 0.3)
        starts = [best.bank, *self._spread(count)]
        best = min((problem.descended(bank, *_MEDIUM) for bank in starts), key=_loss)
        best = problem.descended(best.bank, *_FINE)

        first, budget = problem.steps, min(_EXCHANGE_STEPS * count, _MOST_EXCHANGE_STEPS)
        for rows in _removals(count):
            done = (problem.steps - first) / budget
            if done >= 1 or best.loss < _EXACT:
                break
            self._progress.step("Exchanging sections", 0.5 + 0.5 * done)
            trial = self._exchanged(best.bank, rows)
            if trial.loss < 1.05 * best.loss:  # a rough descent leaves about this much
                trial = problem.descended(trial.bank, 40, 3e-4)
            best = min(best, trial, key=_loss)
        return problem.finished(best.bank, *_FINE)

    def _spread(self, count: int) -> Iterator[Bank]:
        """Broad sections at even steps. On a smooth curve these often end closer than those added in turn."""
        problem = self._problem
        shapes = np.full(count, Shape.PEAK.value)
        if self._shelves is not Shelves.NONE and count > 1:
            shapes[[0, -1]] = Shape.LOW_SHELF, Shape.HIGH_SHELF
        peaks, low, span = shapes == Shape.PEAK, problem.inside[0], np.ptp(problem.inside)
        for offset, shelf_inset, width in _SPREADS:
            values = np.zeros((count, 3))
            values[:, PLACE] = low + span * np.where(shapes == Shape.LOW_SHELF, shelf_inset, 1 - shelf_inset)
            values[peaks, PLACE] = low + span * (np.arange(peaks.sum()) + offset) / max(peaks.sum(), 1)
            values[:, LOG_Q] = np.log(count / (width * span))
            yield Bank(shapes, values)

    def _exchanged(self, bank: Bank, ranks: list[int]) -> Trial:
        """Take out the sections that have these ranks by frequency, and add as many again."""
        bank = bank.picked(np.argsort(bank.values[:, PLACE], kind="stable"))
        trial = self._problem.descended(bank.without(ranks), 6, 1e-2)
        for _ in ranks:
            trial = self._grown(trial, 2)
        return trial

    def _grown(self, trial: Trial, starts: int) -> Trial:
        banks = (trial.bank.joined(start) for start in itertools.islice(self._starts(trial), starts))
        return min((self._problem.descended(bank, *_ROUGH) for bank in banks), key=_loss)

    def _starts(self, trial: Trial) -> Iterator[Bank]:
        """The probes that would take most from the error if the other gains gave way, unlike each other."""
        problem, curves = self._problem, self._curves
        basis = np.linalg.qr(problem.weighted(trial.gains.slopes()[BOOST::3]).T)[0]
        energies = np.maximum(self._energies - np.sum((curves @ basis) ** 2, axis=1), 0.02 * self._energies)
        overlaps = -curves @ trial.residual[: curves.shape[1]]
        lower, upper = problem.limits(self._probes.shapes)[:, :, BOOST]
        boosts = np.clip(overlaps / energies, lower, upper)
        savings = boosts * (2 * overlaps - boosts * energies)
        is_open = np.isin(self._probes.shapes, self._next_shapes(trial.bank))
        while is_open.any():
            row = int(np.argmax(np.where(is_open, savings, -np.inf)))
            start = self._probes.picked([row])
            start.values[0, BOOST] = overlaps[row] / self._energies[row]
            yield start
            is_open &= np.abs(curves @ curves[row]) < _ALIKE * np.sqrt(self._energies * self._energies[row])
            is_open[row] = False

    def _next_shapes(self, bank: Bank) -> list[Shape]:
        if self._shelves is Shelves.AUTO:
            return list(Shape)
        missing = [shape for shape in (Shape.LOW_SHELF, Shape.HIGH_SHELF) if shape not in bank.shapes]
        return missing if missing and self._shelves is Shelves.BOTH else [Shape.PEAK]


def _loss(trial: Trial) -> float:
    return trial.loss


def _removals(count: int) -> Iterator[list[int]]:
    """Each section alone, then neighbours, which may be stuck in a share of one job; and all again."""
    for size in (1, 2, 3, 1, 2, 4):
        for first in range(count - size + 1):
            yield list(range(first, first + size))


def _probes(problem: Problem) -> Bank:
    """Sections of every shape and width, all over the range."""
    rows = []
    for shape in Shape:
        least, most = problem.limits(np.array([shape]))[:, 0, LOG_Q]
        widths = np.linspace(most, least, _WIDTHS if shape is Shape.PEAK else 1)
        places = np.linspace(problem.inside[0], problem.inside[-1], _PLACES)
        rows += [(shape, place, log_q, _PROBE_DB) for place in places for log_q in widths]
    table = np.array(rows)
    return Bank(table[:, 0].astype(int), table[:, 1:])
