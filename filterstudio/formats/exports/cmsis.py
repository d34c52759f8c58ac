"""A header for Arm's CMSIS-DSP. A chain is a row of the library's filters, with plain C for what it lacks."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, groupby

from filterstudio.engine.core.errors import FilterStudioError, SpecError
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.realization.c.program import CProgram, joined_sum, most_outputs, sum_type
from filterstudio.engine.realization.c.unit import Unit, braced, indented, type_of
from filterstudio.engine.realization.graph.graph import (
    Graph,
    Parallel,
    Series,
    Step,
    input_format,
    output_format,
    sections,
)
from filterstudio.engine.realization.graph.pace import changes_rate
from filterstudio.engine.realization.graph.polyphase import Polyphase, polyphase_steps
from filterstudio.engine.realization.graph.section import Section
from filterstudio.engine.realization.graph.transfer import as_sos
from filterstudio.engine.realization.passes.convert import conversion
from filterstudio.engine.realization.settings import RealizationSettings
from filterstudio.formats.exports import cmsis_routines as routines
from filterstudio.formats.exports.c_header import usage
from filterstudio.formats.exports.subject import Format, Subject, c_comment

_TOO_LONG = f"CMSIS-DSP takes taps, or up to {routines.MOST_SECTIONS} sections; export a C header."
_HEADER = """\
{comment}
#ifndef FILTERSTUDIO_@_H
#define FILTERSTUDIO_@_H

{includes}#include "arm_math.h"

#ifndef @_BLOCK
#define @_BLOCK 32 /* the most samples in each call to the library */
#endif
{code}
#endif
"""


def _prepare(filter: Filter, how: RealizationSettings) -> RealizationSettings:
    """The library has one arithmetic for each type."""
    if how.is_fixed and (how.snr_db is not None or how != how.at_one_width):
        key = "snr_db" if how.snr_db is not None else "state_bits" if how.state_bits else "scaling"
        raise SpecError(key, "CMSIS-DSP keeps every value in the samples' format; export a C header.")
    as_sections = (
        filter.runs_as_sections or not filter.is_fir or (how.structure == "cascade" and filter.order > 0)
    )
    if as_sections and len(filter.feedback_poles) > 2 * routines.MOST_SECTIONS:
        raise FilterStudioError(_TOO_LONG)
    how = how.changed(structure="cascade" if as_sections else "fir-direct")
    if not how.is_fixed:
        form = "transposed-2" if how.section_form == "transposed-2" else "direct-1"
        return how.changed(numbers="float32", section_form=form)
    if (how.coefficient_bits, how.data_bits) not in ((16, 16), (32, 32)):
        raise SpecError("numbers", "CMSIS-DSP has float32, q15 and q31; choose one of those.")
    how = how.changed(numbers=f"cmsis-q{how.data_bits - 1}", section_form="direct-1")
    return how if as_sections else how.changed(fraction_bits=how.data_bits - 1)


@dataclass(frozen=True)
class _Part:
    """Code with `NAME_state`, `NAME_init` and `NAME_process`."""

    name: str
    graph: Graph


class _ChainWriter:
    def __init__(self, graph: Graph) -> None:
        self.texts, self._numbers = list[str](), count(1)
        self._series(graph, "@")

    def _series(self, graph: Graph, name: str) -> _Part:
        parts = list(self._parts(graph))
        members, calls, source, most = list[str](), list[str](), "in + i", "@_BLOCK"
        for number, part in enumerate(parts, 1):
            members.append(f"{part.name}_state part{number};")
            most, target = most_outputs(part.graph, most), "out + written"
            if part is not parts[-1]:
                members.append(f"{type_of(output_format(part.graph))} after{number}[{most}];")
                target = f"state->after{number}"
            calls.append(f"count = {part.name}_process(&state->part{number}, {source}, {target}, count);")
            source = target
        self._write(name, graph, parts, members, [*calls, "written += count;"])
        return _Part(name, graph)

    def _sum(self, parallel: Parallel) -> _Part:
        parts = [self._series(branch, self._new_name()) for branch in parallel.parts]
        name, unit, kind = self._new_name(), Unit(), type_of(output_format(parallel))
        members, calls = list[str](), list[str]()
        for number, part in enumerate(parts, 1):
            members += [f"{part.name}_state part{number};", f"{kind} branch{number}[@_BLOCK];"]
            calls.append(f"{part.name}_process(&state->part{number}, in + i, state->branch{number}, count);")
        terms = " + ".join(f"state->branch{number}[k]" for number in range(1, len(parts) + 1))
        total = [f"const {sum_type(parallel)} sum = ({sum_type(parallel)})0 + {terms};"]
        each = [*total, f"out[written++] = {joined_sum(unit, parallel, 'sum')};"]
        self.texts.append(unit.text.replace("@", name))
        body = [
            *calls,
            *braced("for (size_t k = 0; k < count; k++)", [line.replace("@", name) for line in each]),
        ]
        self._write(name, parallel, parts, members, body)
        return _Part(name, parallel)

    def _write(
        self, name: str, graph: Graph, parts: list[_Part], members: list[str], each_block: list[str]
    ) -> None:
        into, out = type_of(input_format(graph)), type_of(output_format(graph))
        unit = Unit(parts=["\n".join(["typedef struct {", *indented(members), f"}} {name}_state;"])])
        starts = [f"{part.name}_init(&state->part{number});" for number, part in enumerate(parts, 1)]
        unit.add_function(f"static inline void {name}_init({name}_state *state)", starts)
        block = ["size_t count = n - i < @_BLOCK ? n - i : @_BLOCK;", *each_block]
        unit.add_function(
            f"static inline size_t {name}_process({name}_state *state, const {into} *in, {out} *out, "
            "size_t n)",
            [
                "size_t written = 0;",
                *braced("for (size_t i = 0; i < n; i += @_BLOCK)", block),
                "return written;",
            ],
        )
        self.texts.append(unit.text)

    def _new_name(self) -> str:
        return f"@_part{next(self._numbers)}"

    def _parts(self, graph: Graph) -> Iterator[_Part]:
        format = input_format(graph)
        for key, neighbours in groupby(polyphase_steps(graph), _grouping):
            run = list(neighbours)
            steps = [part for step in run for part in (step.steps if isinstance(step, Polyphase) else [step])]
            if not any(sections(Series(tuple(steps)))):  # samplers alone would have no sample type
                steps.append(conversion(format, format))
            format = output_format(Series(tuple(steps)))
            if isinstance(key, Parallel):
                yield self._sum(key)
            elif isinstance(key, Section | Polyphase):
                yield self._from_the_library(routines.taps_routine(key), steps)
            elif key is None:
                name = self._new_name()
                remark = "/* The library has nothing for this part. */\n"
                self.texts.append(remark + CProgram(Series(tuple(steps))).text.replace("@", name))
                yield _Part(name, Series(tuple(steps)))
            else:
                for first in range(0, len(steps), routines.MOST_SECTIONS):
                    rows = steps[first : first + routines.MOST_SECTIONS]
                    yield self._from_the_library(
                        routines.cascade_routine(list(sections(Series(tuple(rows))))), rows
                    )

    def _from_the_library(self, routine: routines.Routine, steps: list[Step]) -> _Part:
        name = self._new_name()
        code = routine.code.replace("@", name).replace(f"{name}_BLOCK", "@_BLOCK")
        self.texts.append(f"/* {routine.remark} */\n{code}")
        return _Part(name, Series(tuple(steps)))


def _grouping(step: Step | Polyphase) -> object:
    """Steps with equal answers make one part. None is for plain C."""
    if isinstance(step, Parallel):
        return None if changes_rate(step) else step
    if isinstance(step, Section) and (arithmetic := routines.cascade_arithmetic(step)):
        return arithmetic
    return step if isinstance(step, Section | Polyphase) and routines.has_taps_routine(step) else None


def _header(subject: Subject) -> str:
    graph, remarks, includes = subject.made.graph, subject.remarks, ""
    if subject.has_stages:
        texts = _ChainWriter(graph).texts
        bound = f"#define @_MOST_OUTPUTS(n) {most_outputs(graph, '(n)')}\n" if changes_rate(graph) else ""
        code, includes = bound + "\n" + "\n\n".join(filter(None, texts)) + "\n", "#include <string.h>\n"
        remarks += ["", *usage(graph)]
    else:
        routine = _only_routine(graph)
        code = routine.code
        remarks += ["", routine.remark]
    return _HEADER.format(comment=c_comment(remarks), includes=includes, code=code).replace(
        "@", subject.identifier
    )


def _only_routine(graph: Graph) -> routines.Routine:
    if isinstance(graph, Section):
        return routines.taps_routine(graph)
    if as_sos(graph) is None or len(rows := list(sections(graph))) > routines.MOST_SECTIONS:
        raise FilterStudioError(_TOO_LONG)
    return routines.cascade_routine(rows)


FORMATS = (Format("cmsis", "CMSIS-DSP header", ".h", _header, _prepare),)
