"""Complex minimax by Lawson's reweighting. It is slow to converge, but bears a huge gain between the bands.

With shares that sum to 1, no filter's largest squared error is below the least weighted sum of squares.
"""

import math

import numpy as np

from filterstudio.engine.core.progress import Progress
from filterstudio.engine.methods.fir.any_phase.interior_point import Fit
from filterstudio.engine.methods.fir.any_phase.target import Target

_MOST_ITERATIONS = 150
_GAP = 0.004
_POWER = 1.7  # Lawson's own is 1; past 2 it diverges
_LEAST_SHARE = 1e-12  # of the largest, so that a point can come back


def minimax(target: Target, band_weights: list[float], progress: Progress) -> Fit:
    weights = target.per_point(band_weights) * target.scales
    shares = np.where(target.is_gap, 0.0, 1.0)
    taps = best = target.silence
    upper, number = math.inf, 0
    while number < _MOST_ITERATIONS:
        number += 1
        progress.step(f"Reweighting {target.length:,} taps, iteration {number}")
        shares /= shares.sum()
        taps = target.solved(shares * weights**2, taps, rounds=1)[0]
        sizes = target.sizes(band_weights, taps)
        if sizes.max() < upper:
            best, upper = taps, float(sizes.max())
        level = math.sqrt(float(shares @ sizes**2))
        if upper <= (1 + _GAP) * level:
            break
        shares = shares * (sizes / level) ** _POWER
        shares = np.where(target.is_gap, 0.0, np.maximum(shares, _LEAST_SHARE * shares.max()))
    return Fit(best, math.sqrt(max(target.solved(shares / shares.sum() * weights**2, taps)[1], 0.0)), number)
