"""A filter as half the sum, or the difference, of two all-passes. It needs one multiply for each pole.

Butterworth, Chebyshev and elliptic low-passes and high-passes of odd order have this form, as do the
band-passes and band-stops that are made from them. Each factor multiplies differences, so it is all-pass
however its coefficients are rounded:

    v[n] = a1 (u[n] - v[n-1]) + u[n-1]
    v[n] = a2 (u[n] - v[n-2]) + a1 (u[n-1] - v[n-1]) + u[n-2]
"""

from itertools import product

import numpy as np

from filterstudio.engine.core.arrays import Floats, frozen
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.filters import polynomial
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.realization.graph.section import INPUT, Branch, Coefficients, Node, Section, one
from filterstudio.engine.realization.structures.form import SectionForm
from filterstudio.engine.realization.structures.offsets import whole_branches, whole_part
from filterstudio.engine.realization.structures.scaling import Scaling

_MOST_FACTORS = 13  # every way of sharing them out is tried
_WORST_ERROR = 1e-6


def all_pass_sum(filter: Filter, _: SectionForm, scaling: Scaling) -> Section:
    """Scaled, all runs at half its level, since a difference can be twice a tone."""
    branches, sign, gain = _split(filter)
    headroom = 0 if scaling is Scaling.NONE else 1
    nodes, tables, ends = [Node("u", (Branch(INPUT, shift=-headroom),))], dict[str, Coefficients](), []
    for factors in branches:
        source = "u"
        for a in factors:
            number = len(tables) + 1
            added, tables[f"a{number}"] = _factor(source, a, number)
            nodes, source = nodes + added, added[-1].name
        ends.append(source)
    if abs(gain - 1) < _WORST_ERROR:
        shift = headroom - 1
        nodes.append(Node("y", (Branch(ends[0], shift=shift), Branch(ends[1], sign=sign, shift=shift))))
    else:
        tables["gain"] = Coefficients(frozen([gain * 2.0 ** (headroom - 1)]))
        nodes.append(Node("s", (Branch(ends[0]), Branch(ends[1], sign=sign))))
        nodes.append(Node("y", (Branch("s", "gain", one(0)),)))
    return Section(tuple(nodes), tables)


def _factor(source: str, a: Floats, number: int) -> tuple[list[Node], Coefficients]:
    order, output = len(a) - 1, f"v{number}"
    nodes, into, offsets = [], [Branch(source, delay=order)], []
    for lag in range(1, order + 1):
        name, whole = f"{'de'[lag - 1]}{number}", whole_part(a[lag])
        nodes.append(Node(name, (Branch(source, delay=order - lag), Branch(output, delay=lag, sign=-1))))
        into += [*whole_branches(name, whole), Branch(name, f"a{number}", one(lag - 1))]
        offsets.append(a[lag] - whole)
    return [*nodes, Node(output, tuple(into))], Coefficients(frozen(offsets))


def _split(filter: Filter) -> tuple[list[list[Floats]], int, float]:
    """Each branch's denominators, the second branch's sign, and the gain of the whole."""
    is_possible = filter.is_real and not filter.is_fir and filter.is_stable
    factors = _denominators(filter) if is_possible and filter.order <= 2 * _MOST_FACTORS else []
    if 0 < len(factors) <= _MOST_FACTORS:
        poles = filter.feedback_poles
        near_poles = np.abs(np.angle(poles)) + (1 - np.abs(poles)) / 2
        omega = np.concatenate([np.linspace(0.02, 3.1, 24), np.unique(near_poles)])
        wanted = filter.response(omega)
        phases = np.array(
            [np.angle(polynomial.evaluate(a[::-1], omega) / polynomial.evaluate(a, omega)) for a in factors]
        )
        in_first = np.array([(1, *rest) for rest in product((0, 1), repeat=len(factors) - 1)])
        first, second = np.exp(1j * (in_first @ phases)), np.exp(1j * ((1 - in_first) @ phases))
        for sign in (1, -1):
            halves = (first + sign * second) / 2
            gains = (halves.conj() @ wanted).real / np.maximum((np.abs(halves) ** 2).sum(axis=1), 1e-300)
            errors = np.abs(gains[:, None] * halves - wanted).max(axis=1)
            best = int(errors.argmin())
            if errors[best] <= _WORST_ERROR * np.abs(wanted).max():
                sides = (1, 0) if gains[best] > 0 or sign > 0 else (0, 1)  # a difference can be turned round
                branches = [
                    [a for a, k in zip(factors, in_first[best], strict=True) if k == s] for s in sides
                ]
                return branches, sign, float(gains[best] if sign > 0 else abs(gains[best]))
    raise SpecError(
        "structure",
        "this filter is no sum of two all-passes, as Butterworth, Chebyshev and elliptic low-passes and "
        f"high-passes of odd order up to {2 * _MOST_FACTORS - 1} are; choose the cascade.",
    )


def _denominators(filter: Filter) -> list[Floats]:
    poles = np.pad(filter.feedback_poles, (0, filter.order - len(filter.feedback_poles)))
    pairs = [np.array([1, -2 * pole.real, abs(pole) ** 2]) for pole in poles if pole.imag > 0]
    return [*(np.array([1, -pole.real]) for pole in poles if pole.imag == 0), *pairs]
