"""The loss of a bank of sections, and its descent by Levenberg-Marquardt within the limits."""

import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.methods.equaliser.goal import Goal
from filterstudio.engine.methods.equaliser.parameters import EqFit
from filterstudio.engine.methods.equaliser.sections import BOOST, Bank, Gains, Shape, place_of

SHELF_Q = (0.4, 0.7071)  # a steeper shelf overshoots, and a gentler one splits into two steps
# Each dB^2 of boost or cut adds this share to the loss, so that large gains do not cancel for a trifle.
_THRIFT = 3e-5
_LEVEL_PULL = 0.02  # this share of a free level counts as error, which keeps the mean gain near 0 dB
_STRAY_DB = 3.0  # outside the range, the gain may go this far past what is wanted anywhere in it
_STRAY_WEIGHT = 0.01
_CEILING_WEIGHT, _STIFFENINGS = 0.3, 3
_GUARDS = np.geomspace(0.02, 8, 20)  # places past each end of the range
_MOST_DAMPING = 1e6


@dataclass(frozen=True, eq=False)
class Trial:
    bank: Bank
    loss: float
    gains: Gains
    residual: Floats  # the weighted errors, and then the weighted excesses
    excess_at: Array  # the places where the total gain is past its bounds


class Problem:
    def __init__(self, goal: Goal, keys: EqFit, progress: Progress) -> None:
        self._progress = progress
        self.steps = 0  # a measure of work that is the same on every machine
        self.inside = place_of(goal.omega)
        self.places = np.concatenate([self.inside, self.inside[0] - _GUARDS, self.inside[-1] + _GUARDS])
        self._root_weights, self._has_free_level = np.sqrt(goal.weights), goal.has_free_level
        self._wanted = self._unclipped = -goal.error_db(np.zeros(len(self.inside)))
        if keys.max_total_boost_db is not None and not goal.has_free_level:
            # What cannot be had would swamp the loss, so it is left out until the last descent.
            self._wanted = np.minimum(self._wanted, keys.max_total_boost_db)

        is_outside = np.arange(len(self.places)) >= len(self.inside)
        self._floor = np.where(is_outside, min(self._wanted.min(), 0) - _STRAY_DB, -np.inf)
        self._ceiling = np.where(is_outside, max(self._wanted.max(), 0) + _STRAY_DB, np.inf)
        self._excess_weight = math.sqrt(_STRAY_WEIGHT)
        self._has_hard_ceiling = keys.max_total_boost_db is not None
        if keys.max_total_boost_db is not None:
            self._ceiling = np.minimum(self._ceiling, keys.max_total_boost_db)
            self._excess_weight = math.sqrt(_CEILING_WEIGHT)

        q = np.array([keys.min_q, keys.max_q])
        ends, boosts = self.inside[[0, -1]], [-keys.max_cut_db, keys.max_boost_db]
        self._peak_limits = np.column_stack([ends, np.log(q), boosts])
        self._shelf_limits = np.column_stack([ends, np.log(np.clip(SHELF_Q, *q)), boosts])

    def limits(self, shapes: Array) -> Floats:
        """The least and the most of each value of sections with these shapes."""
        is_peak = (shapes == Shape.PEAK)[:, None]
        return np.where(is_peak, self._peak_limits[:, None], self._shelf_limits[:, None])

    def weighted(self, rows: Floats) -> Floats:
        """Curves in dB as the loss sees them: within the range, and less their mean if the level is free."""
        root = self._root_weights
        rows = rows[..., : len(root)] * root
        if not self._has_free_level:
            return rows
        return rows - (1 - _LEVEL_PULL) * (rows @ root)[..., None] * root

    def tried(self, bank: Bank) -> Trial:
        self.steps += 1
        gains = Gains(bank, self.places)
        total = gains.total_db
        excess = total - np.minimum(np.maximum(total, self._floor), self._ceiling)
        excess_at = excess.nonzero()[0]
        errors = self.weighted(total[: len(self._wanted)] - self._wanted)
        residual = np.concatenate([errors, self._excess_weight * excess[excess_at]])
        return Trial(bank, float(residual @ residual) * _surcharge(bank), gains, residual, excess_at)

    def descended(self, bank: Bank, most_steps: int, tolerance: float) -> Trial:
        """It stops when a step gains less than `tolerance` of the loss."""
        lower, upper = self.limits(bank.shapes)
        best = self.tried(Bank(bank.shapes, np.clip(bank.values, lower, upper)))
        damping, last_step = 1e-2, self.steps + most_steps
        while self.steps < last_step and len(bank):
            self._progress.check()
            values = best.bank.values
            curvature, gradient = self._linearised(best)
            # A value that presses on its limit stays there for this step.
            is_held = np.where(gradient > 0, (values <= lower).ravel(), (values >= upper).ravel())
            gradient[is_held] = curvature[is_held] = curvature[:, is_held] = 0
            scale = np.diag(curvature.diagonal() + 1e-4 * curvature.diagonal().max() + 1e-12)
            while True:
                step = np.linalg.solve(curvature + damping * scale, gradient).reshape(values.shape)
                trial = self.tried(Bank(bank.shapes, np.minimum(np.maximum(values - step, lower), upper)))
                if trial.loss < best.loss:
                    break
                damping *= 5
                if damping > _MOST_DAMPING:
                    return best
            has_settled = trial.loss > (1 - tolerance) * best.loss
            best, damping = trial, max(damping / 4, 1e-9)
            if has_settled:
                break
        return best

    def finished(self, bank: Bank, most_steps: int, tolerance: float) -> Bank:
        """A last descent. A stiff ceiling would hamper the search, so it is stiffened only now."""
        bank = self.descended(bank, most_steps, tolerance).bank
        self._wanted = self._unclipped
        for _ in range(_STIFFENINGS if self._has_hard_ceiling else 0):
            self._excess_weight *= 5
            bank = self.descended(bank, most_steps // 2, tolerance).bank
        return bank

    def _linearised(self, trial: Trial) -> tuple[Floats, Floats]:
        slopes = trial.gains.slopes()
        jacobian = self.weighted(slopes)
        if len(trial.excess_at):
            jacobian = np.hstack([jacobian, self._excess_weight * slopes[:, trial.excess_at]])
        curvature, gradient = jacobian @ jacobian.T, jacobian @ trial.residual
        ridge = _THRIFT * trial.loss / _surcharge(trial.bank) ** 2
        boosts = np.arange(BOOST, len(gradient), 3)
        curvature[boosts, boosts] += ridge
        gradient[boosts] += ridge * trial.bank.values[:, BOOST]
        return curvature, gradient


def _surcharge(bank: Bank) -> float:
    boosts = bank.values[:, BOOST]
    return 1 + _THRIFT * float(boosts @ boosts)
