"""Direct form I with error feedback: what rounding takes from the output goes into the next two sums.

    w[n] = b x + feedback y + k1 e[n-1] + k2 e[n-2]
    y[n] = w[n], rounded
    e[n] = w[n] - y[n]

The rounding error then reaches the output through (1 - k1/z - k2/z^2) / a. With k near the feedback, those
zeros nearly cancel the poles. Each k is a whole number up to 2 in size, so it costs no multiplier.
"""

from itertools import product

import numpy as np

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.realization.graph.section import Branch, Node, Section
from filterstudio.engine.realization.structures.direct import direct_1
from filterstudio.engine.realization.structures.form import SectionForm, Transfer
from filterstudio.engine.realization.structures.scaling import Level


def error_feedback(transfer: Transfer, level: Level | None) -> Section:
    plain = direct_1(transfer, level)
    fed_back = [
        Branch("e", delay=lag, sign=1 if k > 0 else -1, shift=abs(k) - 1)
        for lag, k in enumerate(_quietest(transfer.a), 1)
        if k
    ]
    if not fed_back:
        return plain
    nodes = (
        Node("w", (*plain.nodes[0].branches, *fed_back)),
        Node("y", (Branch("w"),)),
        Node("e", (Branch("w"), Branch("y", sign=-1))),
    )
    return Section(nodes, plain.tables)


def _quietest(a: Floats) -> tuple[int, int]:
    """The noise is a quadratic form in the autocorrelation of 1/a, which the Yule-Walker equations give."""
    _, a1, a2 = np.pad(a, (0, 3 - len(a)))
    if abs(a2) >= 1:
        return 0, 0
    first = -a1 / (1 + a2)
    second = -a1 * first - a2

    def noise(k: tuple[int, int]) -> float:
        return 1 + k[0] ** 2 + k[1] ** 2 + 2 * k[0] * (k[1] - 1) * first - 2 * k[1] * second

    return min(product((0, 1, -1, 2, -2), (0, -1, 1)), key=noise)


def _holds(transfer: Transfer) -> bool:
    return transfer.is_real_and_recursive and transfer.order <= 2


FORM = SectionForm(
    "error-feedback",
    "Error feedback",
    error_feedback,
    _holds,
    "real sections with poles",
    is_second_order=True,
)
