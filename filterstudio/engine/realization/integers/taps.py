"""An FIR filter as a linear problem in its free taps, and walks among the integers near its optimum."""

import copy
import dataclasses
from collections.abc import Callable, Iterator

import numpy as np

from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters import polynomial
from filterstudio.engine.realization.integers.goal import Goal
from filterstudio.engine.realization.integers.lattice import Lattice, triangular_factor

_GAP_ROOM = 0.5  # of the largest gain: how far the response may move between the bands
_MOST_MOVES = 3000
_SHORTLIST = 40
_LAWSON_STEPS = 50
_SPARSE_ERROR = 0.98  # of the tolerance; whole numbers will need some of it too
_WATCHED = 64  # points at which every move is tried

Price = Callable[[Floats], Floats]  # from rows of words to what each costs


class TapProblem:
    """Words are the free taps times a scale. Mirrored taps are one word, and zero taps stay zero."""

    def __init__(self, taps: Floats, goal: Goal, *, free_gain: bool, progress: Progress) -> None:
        self.free_gain = free_gain
        self.spread = _free_taps(taps)
        self.ideal = np.linalg.lstsq(self.spread, taps, rcond=None)[0]
        self.basis, self.goal = _linearised(taps, self.spread, goal)
        level = float(self.goal.errors(self.basis @ self.ideal, free_gain=False))
        waves = np.exp(-1j * np.outer(goal.gaps, np.arange(len(taps)))) @ self.spread
        self._gaps = np.vstack([waves.real, waves.imag]) / (_GAP_ROOM * goal.wanted.max())
        self._weighted = self.goal.weights[:, None] * self.basis
        self._weighted_aim = self.goal.weights * self.goal.wanted
        # Between the bands a change counts only once it is far larger than the error in them.
        slack = max(level, 1e-7 * float(np.abs(self._weighted).max()))
        steadying = 1e-9 * np.abs(self._weighted).max() * np.eye(len(self.ideal))
        self._matrix = np.vstack([self._weighted, slack * self._gaps, steadying])
        self._lattice = Lattice(self._matrix, progress)
        self._moves = _short_moves(self._lattice.moves, self._matrix)
        self._effects = (self._moves @ self.basis.T).astype(np.float32)

    def errors(self, words: Floats, scale: float) -> Floats:
        return self.goal.errors(words @ self.basis.T / scale, free_gain=self.free_gain)

    def within(self, allowed: float) -> "TapProblem":
        """The same, with that error counted as 1."""
        other = copy.copy(self)
        other.goal = dataclasses.replace(self.goal, weights=self.goal.weights / allowed)
        return other

    def refocused(self, rows: Floats, scale: float, progress: Progress) -> "TapProblem":
        """The lattice judges by squares, so it can keep one high peak. This weighs those of `rows` more."""
        deviations = self.goal.deviations(rows @ self.basis.T / scale, free_gain=self.free_gain)
        peaks = np.mean((deviations / deviations.max(axis=1, keepdims=True).clip(1e-300)) ** 6, axis=0)
        other, stress = copy.copy(self), np.sqrt(1 + 6 * peaks)
        other._matrix = np.vstack(
            [stress[:, None] * self._matrix[: len(stress)], self._matrix[len(stress) :]]
        )
        other._weighted_aim = stress * self._weighted_aim
        other._lattice = Lattice(other._matrix, progress, self._lattice.moves)
        return other

    def sparser(self, progress: Progress) -> "TapProblem | None":
        """With one more small tap held at 0, if the rest can make up for it."""
        alive = np.flatnonzero(self.ideal)
        tries = []
        for word in alive[np.argsort(np.abs(self.ideal[alive]), kind="stable")[: min(8, len(alive) - 1)]]:
            progress.check()
            tries.append(self._minimax(alive[alive != word]))
        ideal = min(tries, key=lambda words: float(self.errors(words, 1.0)), default=None)
        if ideal is None or self.errors(ideal, 1.0) > _SPARSE_ERROR:
            return None
        other = copy.copy(self)
        pins = np.eye(len(ideal))[(ideal == 0) & (self.ideal != 0)] * 100 * np.linalg.norm(self._weighted)
        other.ideal, other._matrix = ideal, np.vstack([self._matrix, pins])
        other._lattice = Lattice(other._matrix, progress, self._lattice.moves)
        return other

    def _minimax(self, words: Array) -> Floats:
        """Of those words alone, by Lawson's weights."""
        matrix, aim = self.goal.weights[:, None] * self.basis[:, words], self.goal.weights * self.goal.wanted
        shares, found = np.ones(len(aim)), np.zeros(len(self.ideal))
        for _ in range(_LAWSON_STEPS):
            normal = matrix.T @ (shares[:, None] * matrix)
            normal += 1e-14 * normal.trace() * np.eye(len(words))
            found[words] = np.linalg.solve(normal, matrix.T @ (shares * aim))
            shares *= np.abs(matrix @ found[words] - aim) + 1e-12
            shares /= shares.max()
        return found

    def gain(self, words: Floats, scale: float) -> float:
        return float(self.goal.best_gains(self.basis @ words / scale)) if self.free_gain else 1.0

    def near(self, scale: float, limit: int, width: int) -> Floats:
        """Rows of words smaller than `limit`, the best first. Plain rounding is among them."""
        target = self._matrix @ (scale * self.ideal)
        # The error of coarse words swamps the design's, and then the bands' own gains are a better aim.
        plain = np.concatenate([scale * self._weighted_aim, target[len(self.basis) :]])
        rounded = np.clip(np.rint(scale * self.ideal), 1 - limit, limit - 1)
        found = np.vstack(
            [rounded, *(self._lattice.nearest(aim, width) for aim in (target, (target + plain) / 2))]
        )
        found = found[self._is_allowed(found, scale, limit) | (np.arange(len(found)) == 0)]
        return found[np.argsort(self.errors(found, scale), kind="stable")]

    def walk(
        self,
        words: Floats,
        scale: float,
        limit: int,
        steps: int,
        price: Price | None = None,
        penalty: float = 0.0,
    ) -> Iterator[tuple[Floats, float]]:
        """A tabu search: each step takes the best move to words not yet seen, and gives their error.

        With a `price`, that is what is best, plus `penalty` times any error past 1.
        """
        seen = {words.tobytes()}

        def scores(errors: Floats, rows: Floats) -> Floats:
            return (
                errors if price is None else price(rows) + penalty * np.maximum(errors - 1, 0) + 0.3 * errors
            )

        for _ in range(steps):
            amplitudes = self.basis @ words / scale
            watched = self._worst_points(amplitudes / self.gain(words, scale))
            moved = amplitudes[watched] + self._effects[:, watched] / scale
            floors = self.goal.at(watched).errors(moved, free_gain=self.free_gain)
            hopeful = np.argsort(floors, kind="stable")[: _SHORTLIST if price is None else 12 * _SHORTLIST]
            if price is not None:
                ranks = scores(floors[hopeful], words + self._moves[hopeful])
                hopeful = hopeful[np.argsort(ranks, kind="stable")[:_SHORTLIST]]
            rows = words + self._moves[hopeful]
            errors = self.goal.errors(amplitudes + self._effects[hopeful] / scale, free_gain=self.free_gain)
            is_allowed = self._is_allowed(rows, scale, limit)
            order = np.argsort(scores(errors, rows), kind="stable")
            best = next((n for n in order if is_allowed[n] and rows[n].tobytes() not in seen), None)
            if best is None:
                return
            words = rows[best]
            seen.add(words.tobytes())
            yield words, float(errors[best])

    def _worst_points(self, amplitudes: Floats) -> Array:
        sizes = np.pad(np.abs(amplitudes - self.goal.wanted) * self.goal.weights, 1)
        peaks = np.flatnonzero((sizes[1:-1] >= sizes[:-2]) & (sizes[1:-1] >= sizes[2:]))
        worst = peaks[np.argsort(-sizes[1:-1][peaks], kind="stable")[:_WATCHED]]
        return np.append(worst, self.goal.wanted.argmax())

    def _is_allowed(self, rows: Floats, scale: float, limit: int) -> Array:
        in_the_gaps = np.abs((rows / scale - self.ideal) @ self._gaps.T).max(axis=1, initial=0.0)
        return (rows.min(axis=1) > -limit) & (rows.max(axis=1) < limit) & (in_the_gaps <= 1)


def _free_taps(taps: Floats) -> Floats:
    """The matrix that takes the words to all the taps."""
    columns, found = np.eye(len(taps)), polynomial.symmetry(taps)
    places = np.flatnonzero(taps)
    if found is None:
        return columns[:, places]
    last, sign = round(2 * found[1]), 1 if found[0] <= 2 else -1
    places = places[(2 * places <= last) & (last - places < len(taps))]
    mirrored = np.where(2 * places == last, 0, sign) * columns[:, last - places]
    return (columns[:, places] + mirrored)[:, (2 * places < last) | (sign > 0)]


def _linearised(taps: Floats, spread: Floats, goal: Goal) -> tuple[Floats, Goal]:
    """The gain along the ideal response's phase. Without symmetry, other directions are held too."""
    waves = np.exp(-1j * np.outer(goal.omega, np.arange(len(taps))))
    found = polynomial.symmetry(taps)
    if found is not None:
        turned = waves @ spread * np.exp(1j * found[1] * goal.omega)[:, None]
        basis = turned.real if found[0] <= 2 else turned.imag
        signs = np.where(basis @ np.linalg.lstsq(spread, taps, rcond=None)[0] < 0, -1.0, 1.0)
        return basis * np.where(goal.wanted > 0, signs, 1.0)[:, None], goal
    turned, stops = waves @ spread * np.exp(-1j * np.angle(waves @ taps))[:, None], goal.wanted == 0
    diagonals = [(turned[stops] * np.exp(side * 0.25j * np.pi)).real for side in (1, -1)]
    across = np.where(stops, goal.weights, goal.weights / 4)  # in a passband that only moves the phase
    weights = np.concatenate([goal.weights, across, goal.weights[stops], goal.weights[stops]])
    omega = np.concatenate([goal.omega, goal.omega, goal.omega[stops], goal.omega[stops]])
    wanted = np.pad(goal.wanted, (0, len(omega) - len(goal.omega)))
    return np.vstack([turned.real, turned.imag, *diagonals]), Goal(
        omega, wanted, weights, goal.gaps, goal.has_limits
    )


def _short_moves(reduced: Floats, matrix: Floats) -> Floats:
    """Single words, the reduced basis, and the shortest sums and differences of those, each both ways."""
    singles = np.unique(np.vstack([reduced.T, np.eye(len(reduced))]), axis=0)
    effects = singles @ triangular_factor(matrix).T
    products = effects @ effects.T
    first, second = np.triu_indices(len(singles), 1)
    lengths = products.diagonal()[first] + products.diagonal()[second]
    both = np.concatenate([lengths + 2 * products[first, second], lengths - 2 * products[first, second]])
    kept = np.argsort(both, kind="stable")[: _MOST_MOVES // 2]
    signs = np.where(kept < len(first), 1.0, -1.0)[:, None]
    moves = np.vstack(
        [singles, singles[first[kept % len(first)]] + signs * singles[second[kept % len(first)]]]
    )
    moves = np.unique(np.vstack([moves, -moves]) + 0.0, axis=0)
    return moves[moves.any(axis=1)]
