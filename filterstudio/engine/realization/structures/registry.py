"""Every structure. A new form of section is one builder, and one line in `SECTION_FORMS`."""

from collections.abc import Callable
from dataclasses import dataclass

from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.realization.graph.graph import Graph
from filterstudio.engine.realization.graph.section import Line
from filterstudio.engine.realization.passes.adders import marked_for_adders
from filterstudio.engine.realization.structures import (
    arrangements,
    coupled,
    direct,
    error_feedback,
    lattice_ladder,
    state_variable,
)
from filterstudio.engine.realization.structures.all_pass_sum import all_pass_sum
from filterstudio.engine.realization.structures.form import SectionForm
from filterstudio.engine.realization.structures.scaling import Scaling

SECTION_FORMS = {
    form.name: form
    for form in (
        direct.DIRECT_1,
        direct.DIRECT_2,
        direct.TRANSPOSED_2,
        lattice_ladder.FORM,
        state_variable.FORM,
        error_feedback.FORM,
        coupled.FORM,
    )
}


@dataclass(frozen=True, eq=False)
class Structure:
    name: str
    label: str
    build: Callable[[Filter, SectionForm, Scaling], Graph]
    takes_section_form: bool = False
    is_for_taps: bool = False

    def __reduce__(self) -> tuple[Callable[[str], "Structure"], tuple[str]]:
        return _named, (self.name,)


def _named(name: str) -> Structure:
    return _NOT_FOR_CHOOSING[name] if name in _NOT_FOR_CHOOSING else STRUCTURES[name]


def _all_of(form: SectionForm) -> Structure:
    arrange = arrangements.cascade if form.is_second_order else arrangements.single_section
    return Structure(form.name, form.label, lambda filter, _, scaling: arrange(filter, form, scaling))


def _fir(name: str, label: str, line: Line) -> Structure:
    return Structure(name, label, lambda filter, *_: arrangements.fir(filter, line), is_for_taps=True)


def _as_usual(filter: Filter, form: SectionForm, scaling: Scaling) -> Graph:
    return usual_structure(filter).build(filter, form, scaling)


def _by_adders(filter: Filter, form: SectionForm, scaling: Scaling) -> Graph:
    if filter.taps is not None and not filter.runs_as_sections:
        return marked_for_adders(arrangements.fir(filter, Line.TRANSPOSED))
    return marked_for_adders(_as_usual(filter, form, scaling))


MULTIPLIERLESS = Structure("multiplierless", "Multiplierless", _by_adders, takes_section_form=True)
CASCADE = Structure("cascade", "Cascade of sections", arrangements.cascade, takes_section_form=True)
FIR_DIRECT = _fir("fir-direct", "FIR, direct", Line.DIRECT)
BY_STAGE = Structure("by-stage", "Stage by stage", _as_usual, True)  # of a chain whose stages differ
# These two are built beside their change of rate, in `realization/multirate`.
CIC = Structure("cic", "Integrators and combs", _as_usual)
ALL_PASS_BRANCHES = Structure("all-pass-branches", "Two all-pass branches", _as_usual)
_NOT_FOR_CHOOSING = {structure.name: structure for structure in (BY_STAGE, CIC, ALL_PASS_BRANCHES)}
STRUCTURES = {
    structure.name: structure
    for structure in (
        CASCADE,
        Structure("parallel", "Parallel sections", arrangements.parallel, takes_section_form=True),
        *map(_all_of, SECTION_FORMS.values()),
        Structure("all-pass-sum", "Two all-passes", all_pass_sum),
        FIR_DIRECT,
        _fir("fir-transposed", "FIR, transposed", Line.TRANSPOSED),
        _fir("fir-folded", "FIR, folded", Line.FOLDED),
        MULTIPLIERLESS,
    )
}


def usual_structure(filter: Filter) -> Structure:
    """The one that keeps the filter in the form that it has: sections, taps, or a comb's equation."""
    if filter.runs_as_sections:
        return CASCADE
    return FIR_DIRECT if filter.is_fir else STRUCTURES[direct.DIRECT_1.name]
