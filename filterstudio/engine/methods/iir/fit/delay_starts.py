"""Starts for a fit with a delay, which has many local minima: Steiglitz and McBride's iteration."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from filterstudio.engine.core.arrays import Complexes, Floats
from filterstudio.engine.methods.iir.fit.biquads import Biquads, turns_at
from filterstudio.engine.methods.iir.fit.target import Target
from filterstudio.engine.methods.iir.fit.work import Work

_ITERATIONS = 12
_DELAY_SHARES = (0.8, 1.0, 0.6, 1.3, 0.45, 1.7)  # of the delay that suits the orders


def delay_starts(target: Target, order: int, numerator_order: int, work: Work) -> Iterator[Biquads]:
    aims = target.delays
    middles = [(aim.low + aim.high) / 2 for aim in aims]
    omega = np.unique(np.concatenate([target.coarse, middles]))
    corridor = target.corridor(omega)
    low, high = corridor.gains(0.0)
    fitted, timed = corridor.fitted, np.zeros(len(omega), bool)
    for aim in aims:
        timed |= (omega >= aim.low) & (omega <= aim.high)
    gain = np.interp(omega, omega[fitted], high[fitted])
    tolerance = corridor.width * (high if corridor.is_logarithmic else 1.0)
    weight = np.where(fitted, 1 / np.maximum(tolerance, 1e-30), 0.0)
    spacing = np.sqrt(np.gradient(omega))
    passing = float(spacing[(low > 0) | timed] @ spacing[(low > 0) | timed])
    # Each pole turns the phase by about a quarter of a circle across the passbands.
    suited = max(numerator_order * 0.7, order * math.pi / 2 / passing * 0.7)
    if all(aim.delay is not None for aim in aims):
        trials = [(0.0, emphasis, turn) for turn in (0, 1) for emphasis in (1.0, 30.0, 0.1, 1000.0)]
    else:
        trials = [(share * suited, emphasis, 0) for emphasis in (1.0, 30.0) for share in _DELAY_SHARES]
    for free_delay, emphasis, turn in trials:
        delay = np.interp(omega, middles, [free_delay if aim.delay is None else aim.delay for aim in aims])
        phase = -np.concatenate([[0], np.cumsum(np.diff(omega) * delay[1:])])
        # Between the bands only the phase matters, so the gain there follows the fit.
        weights = np.where(timed & ~fitted, 0.1 * weight[low > 0].mean(), weight)
        weights = spacing * np.where(timed, emphasis * weights, weights + 1e-3 * weight[fitted].min())
        wanted = gain * np.exp(1j * (phase + turn * math.pi / 2 * (low[0] == 0)))
        if turn and low[0] > 0:
            wanted = np.where(fitted, wanted, wanted * gain)
        found = _iterated(target, omega, wanted, weights, (order, numerator_order), work)
        if found is not None:
            offset = corridor.best_offset(found.log_magnitude(turns_at(omega)))
            yield replace(found, log_gain=offset)


def _iterated(
    target: Target, omega: Floats, wanted: Complexes, weights: Floats, orders: tuple[int, int], work: Work
) -> Biquads | None:
    order, numerator_order = orders
    powers = np.exp(-1j * omega[:, None] * np.arange(max(orders) + 1))
    above, below = powers[:, : numerator_order + 1], powers[:, 1 : order + 1]
    fitted, denominator = target.corridor(omega).fitted, np.ones(len(omega), complex)
    bands = [(omega >= aim.low) & (omega <= aim.high) for aim in target.delays]
    timed = np.any(bands, axis=0)
    for _ in range(_ITERATIONS):
        work.spend(500 + len(omega) * (sum(orders) / 12 + sum(orders) ** 2 / 500))
        scale = weights / np.maximum(np.abs(denominator), 1e-12)
        rows = np.column_stack([above, -wanted[:, None] * below, wanted]) * scale[:, None]
        rows = np.vstack([rows.real, rows.imag])
        if not np.isfinite(rows).all():
            return None
        solution = np.linalg.lstsq(rows[:, :-1], rows[:, -1], rcond=1e-13)[0]
        numerator = solution[: numerator_order + 1]
        poles = np.roots([1, *solution[numerator_order + 1 :]]).astype(complex)
        poles /= np.maximum(np.abs(poles), 1.0) ** 2
        poles *= np.minimum(1.0, min(target.radius, 0.999) * (1 - 1e-5) / np.maximum(np.abs(poles), 1e-9))
        denominator = np.prod(1 - poles * powers[:, 1:2], axis=1)
        # What is not asked for follows the fit: the phase outside the delay bands, and its offset in them.
        reached = above @ numerator / (1 + below @ solution[numerator_order + 1 :])
        size = np.where(fitted, np.abs(wanted), np.minimum(np.abs(reached), np.abs(wanted[fitted]).max()))
        phase = np.angle(np.where(timed, wanted, reached))
        for band in bands:
            if not (band[0] or band[-1]):
                phase[band] += np.angle(np.sum((reached * wanted.conj())[band]))
        wanted = size * np.exp(1j * phase)
    if not np.abs(numerator).max() > 0:
        return None
    numerator[0] = math.copysign(max(abs(numerator[0]), 1e-6 * np.abs(numerator).max()), numerator[0])
    return Biquads.of_roots(np.roots(numerator).astype(complex), poles)
