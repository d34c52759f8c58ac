"""A lower bound on the error of any filter of the same orders, after de la Vallée Poussin.

Two squared gains with n poles and m zeros each can cross at most n + m times. So if this one's error
alternates in sign at n + m + 2 frequencies, no other is nearer at all of them.
"""

import numpy as np

from filterstudio.engine.analysis.report import Optimality
from filterstudio.engine.methods.iir.fit.biquads import turns_at
from filterstudio.engine.methods.iir.fit.errors import Fit, judged
from filterstudio.engine.methods.iir.fit.target import Target
from filterstudio.engine.methods.iir.fit.work import Work

_ON_CIRCLE = 1e-4  # of the lowest ceiling: a gain this small is a zero, and no filter can go below it


def proof_of(target: Target, fit: Fit, work: Work) -> Optimality | None:
    """Its frequencies are in rad/sample. A delay has no such theorem."""
    if target.delays:
        return None
    zeros = fit.filter.zeros
    omega = np.unique(np.concatenate([judged(target, fit.filter, work)[1], np.abs(np.angle(zeros))]))
    corridor, log_gain = target.corridor(omega), fit.filter.log_magnitude(turns_at(omega))
    above, below = corridor.errors(log_gain)
    below[np.exp(log_gain) <= _ON_CIRCLE * corridor.gains(fit.error)[1].min()] = fit.error
    sizes, is_above = np.maximum(above, below), above > below
    needed = len(zeros) + len(fit.filter.poles) + 2
    for level in np.unique(sizes[sizes > 0])[::-1]:
        reaching = np.flatnonzero(sizes >= level)
        turning = reaching[np.concatenate([[True], np.diff(is_above[reaching])])]
        if len(turning) >= needed:
            return Optimality(min(float(level), fit.error), fit.error, tuple(omega[turning].tolist()), 0)
    return None
