"""The order of a cascade's sections, which changes its noise and not its response."""

from enum import StrEnum

from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.sections import Sections


class SectionOrder(StrEnum):
    DESIGNED = "designed"
    REVERSED = "reversed"
    INTERLEAVED = "interleaved"  # from both ends in turn, so that sharp and mild sections alternate


def in_section_order(filter: Filter, order: SectionOrder) -> Filter:
    if order is SectionOrder.DESIGNED or not filter.runs_as_sections or len(filter.stages) > 1:
        return filter
    rows = filter.sos
    if order is SectionOrder.REVERSED:
        return Sections(rows[::-1])
    return Sections(rows[[-1 - n // 2 if n % 2 else n // 2 for n in range(len(rows))]])
