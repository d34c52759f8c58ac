"""How long a filter delays a signal, and how long it rings."""

import math

import numpy as np

from filterstudio.engine.analysis.grid import dense_magnitude
from filterstudio.engine.filters.farrow import Farrow
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.polynomial import symmetry


def ringing(filter: Filter, down_to: float) -> int:
    """How many samples the response takes to fall to this share of its size, with room for repeated poles."""
    if filter.is_fir:
        return filter.order
    return filter.order + math.ceil((math.log(down_to) - filter.most_repeated) / math.log(filter.pole_radius))


def typical_delay(filter: Filter) -> float:
    """The delay of a linear-phase filter; otherwise the mean group delay of what passes."""
    if isinstance(filter, Farrow):
        return filter.delay
    if filter.taps is not None:
        energy = np.abs(filter.taps / np.abs(filter.taps).max()) ** 2
        found = symmetry(filter.taps)
        return found[1] if found else float(energy @ np.arange(len(energy)) / energy.sum())
    omega, magnitude = dense_magnitude(filter)
    step = 1 + len(omega) // 8192
    weight = (magnitude[::step] / magnitude.max()) ** 2 * np.gradient(omega[::step])
    return max(float(weight @ filter.evaluate(omega[::step])[1] / weight.sum()), 0.0)


def whole_delay(filter: Filter) -> int:
    return math.ceil(typical_delay(filter) - 0.5 - 1e-9)
