"""Gold and Rader's coupled form, whose multipliers are the real and imaginary parts of the pole.

    u[n] = re u[n-1] - im v[n-1] + x[n]
    v[n] = im u[n-1] + re v[n-1]
    y[n] = direct x[n] + mix[0] u[n-1] + mix[1] v[n-1]

Rounded poles lie on an even grid, as fine near DC and Nyquist as anywhere. Real poles have no such form,
and take the state-variable section.
"""

import math

import numpy as np

from filterstudio.engine.core.arrays import frozen
from filterstudio.engine.realization.graph.section import INPUT, Branch, Coefficients, Node, Section, one
from filterstudio.engine.realization.structures import state_variable
from filterstudio.engine.realization.structures.form import SectionForm, Transfer
from filterstudio.engine.realization.structures.offsets import whole_branches, whole_part
from filterstudio.engine.realization.structures.scaling import MOST_SHIFT, Level

_NEARLY_REAL = 1e-3  # of the pole's distance from the unit circle; nearer, the mix would be huge


def coupled(transfer: Transfer, level: Level | None) -> Section:
    b, a = (np.pad(part, (0, 3 - len(part))) for part in (transfer.b, transfer.a))
    re = -a[1] / 2
    im = math.sqrt(max(a[2] - re**2, 0.0))
    if im <= _NEARLY_REAL * abs(1 - abs(re)):
        return state_variable.state_variable(transfer, level)
    shift = 0
    if level:
        larger = np.maximum(level.norm.magnitude(np.array([1, -re])), im)
        shift = min(level.headroom(larger, level.norm.magnitude(a)), MOST_SHIFT)
    whole, (first, second) = whole_part(re), b[1:] - b[0] * a[1:]

    def turned(state: str, other: str, sign: int) -> tuple[Branch, ...]:
        return (
            *whole_branches(state, whole, delay=1),
            Branch(state, "pole", one(0), delay=1),
            Branch(other, "pole", one(1), delay=1, sign=sign),
        )

    mixed = (Branch(name, "mix", one(index), delay=1) for index, name in enumerate("uv"))
    nodes = (
        Node("u", (Branch(INPUT, shift=-shift), *turned("u", "v", -1))),
        Node("v", turned("v", "u", 1)),
        Node("y", (Branch(INPUT, "direct", one(0)), *mixed)),
    )
    tables = {
        "pole": np.array([re - whole, im]),
        "direct": b[:1],
        "mix": np.ldexp([first, (second + re * first) / im], shift),
    }
    return Section(nodes, {name: Coefficients(frozen(values)) for name, values in tables.items()})


FORM = SectionForm(
    "coupled", "Coupled form", coupled, state_variable.FORM.holds, "real sections with poles", True
)
