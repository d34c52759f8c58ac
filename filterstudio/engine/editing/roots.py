"""Moving a filter's zeros and poles."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from filterstudio.engine.forms.roots import Roots

_COINCIDENT = 1e-9


class RootKind(Enum):
    ZERO = "zero"
    POLE = "pole"


@dataclass(frozen=True)
class RootRef:
    """One of a filter's `zeros` or `poles`, by position."""

    kind: RootKind
    index: int


def move_root(roots: Roots, which: RootRef, target: complex) -> Roots:
    """Move one root, keeping a real filter real.

    A complex root takes its conjugate along. A real root stays on the axis, unless another lies on top
    of it: then the two leave the axis as a pair.
    """
    moved = (roots.zeros if which.kind is RootKind.ZERO else roots.poles).copy()
    start = moved[which.index]
    if roots.is_real:
        distance = np.abs(moved - start.conjugate())
        distance[which.index] = np.inf
        partner = int(distance.argmin())
        if start.imag or (target.imag and distance[partner] <= _COINCIDENT and not moved[partner].imag):
            moved[partner] = target.conjugate()
        else:
            target = target.real
    moved[which.index] = target
    zeros, poles = (moved, roots.poles) if which.kind is RootKind.ZERO else (roots.zeros, moved)
    return Roots(zeros, poles, roots.log_gain, roots.delay)
