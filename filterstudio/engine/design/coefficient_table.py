"""What rounding did to each coefficient, and to the response."""

from dataclasses import dataclass

import numpy as np

from filterstudio.engine.analysis.grid import around_roots
from filterstudio.engine.core.arrays import decibels
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.realization.graph.graph import Graph, sections
from filterstudio.engine.realization.graph.number_formats import FixedPoint

HEADINGS = ("Section", "Name", "Ideal", "Integer", "Fraction bits", "Error, LSB")
WITHIN_DB = 20  # below the peak; among a stopband's nulls any change is many dB
_MOST_POINTS = 1 << 16


@dataclass(frozen=True)
class CoefficientRow:
    """`value` is `integer` / 2^`fraction_bits`. In floating point those two are None."""

    section: int  # counted from 1
    name: str
    ideal: float
    value: float
    integer: int | None
    fraction_bits: int | None

    @property
    def error(self) -> float:
        return self.value - self.ideal

    @property
    def cells(self) -> tuple[str, ...]:
        """Under `HEADINGS`."""
        first = str(self.section), self.name, f"{self.ideal:.10g}"
        if self.fraction_bits is None:
            return *first, "", "", ""
        return (
            *first,
            str(self.integer),
            str(self.fraction_bits),
            f"{self.error * 2.0**self.fraction_bits:+.2f}",
        )


def coefficient_rows(graph: Graph) -> list[CoefficientRow]:
    rows = []
    for number, section in enumerate(sections(graph), 1):
        for name, table in section.tables.items():
            point = table.format.fraction if isinstance(table.format, FixedPoint) else None
            words = [None] * len(table.values) if point is None else table.words.tolist()
            columns = zip(table.ideal.tolist(), table.values.tolist(), words, strict=True)
            rows += [CoefficientRow(number, f"{name}[{k}]", *row, point) for k, row in enumerate(columns)]
    return rows


def worst_change_db(ideal: Filter, rounded: Filter) -> float:
    """Where the ideal response is within `WITHIN_DB` of its peak."""
    count = min(max(16 * ideal.order, 4096), _MOST_POINTS)
    near_poles = np.abs(around_roots(ideal.feedback_poles, np.pi / count, per_octave=4))
    omega = np.concatenate([np.linspace(0, np.pi, count + 1), near_poles])
    with np.errstate(all="ignore"):
        before, after = (
            decibels(np.abs(ideal.response(omega))),
            decibels(np.abs(rounded.response(omega))),
        )
    counts = np.isfinite(before) & (before > before[np.isfinite(before)].max() - WITHIN_DB)
    return float(np.abs(after - before)[counts].max())
