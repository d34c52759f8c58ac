"""One self-contained C99 header, for any structure and number format."""

from filterstudio.engine.design import realization_summary, summary
from filterstudio.engine.design.farrow_pieces import pieces_of
from filterstudio.engine.design.rounded_kernels import RoundedKernel
from filterstudio.engine.realization.c.farrow import row_in_c
from filterstudio.engine.realization.c.program import CProgram
from filterstudio.engine.realization.graph.graph import Graph
from filterstudio.engine.realization.graph.pace import changes_rate
from filterstudio.formats.exports import c_kernel
from filterstudio.formats.exports.subject import Format, Subject, c_comment

_HEADER = """\
{comment}
#ifndef FILTERSTUDIO_@_H
#define FILTERSTUDIO_@_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

{code}

#endif
"""


_CALLS = "Call @_init once, then @_process on blocks of any length"
_AT_ONE_RATE = (f"{_CALLS}; `in` may be `out`.", "It returns how many samples it wrote.")
_AT_TWO_RATES = (
    f"{_CALLS}. The rate changes, so `out` must be",
    "apart from `in`, and hold @_MOST_OUTPUTS(n) samples. It returns how many it wrote.",
)


def usage(graph: Graph) -> tuple[str, ...]:
    return _AT_TWO_RATES if changes_rate(graph) else _AT_ONE_RATE


def _with_a_farrow(subject: Subject) -> str:
    verdict = f"{summary.verdict(subject.report)}: {realization_summary.achieved(subject.report)}"
    comment = c_comment([*subject.remarks, "As designed; float64", verdict.rstrip(": "), "", *_AT_TWO_RATES])
    code = row_in_c(list(pieces_of(subject.design.unpacked)))
    return _HEADER.format(comment=comment, code=code).replace("@", subject.identifier)


def _of_a_kernel(subject: Subject, kernel: RoundedKernel) -> str:
    remarks = [*subject.remarks, "", *c_kernel.USAGE]
    if kernel.how.is_fixed:
        remarks.append("Pixels are signed. Negative numbers must shift right arithmetically.")
    text = _HEADER.format(comment=c_comment(remarks), code=c_kernel.kernel_in_c(kernel))
    return text.replace("@", subject.identifier)


def _header(subject: Subject) -> str:
    if subject.kernel:
        return _of_a_kernel(subject, subject.kernel)
    if subject.realization is None:
        return _with_a_farrow(subject)
    made = subject.made
    remarks = [f"Memory: {realization_summary.memory_words(made)}", "", *usage(made.graph)]
    if made.how.is_fixed:
        remarks.append(
            f"Full scale is 2^{made.how.data_bits - 1}. Negative numbers must shift right arithmetically."
        )
    else:
        remarks.append("For the simulation's very bits, compile without fused multiply-add.")
    text = _HEADER.format(comment=c_comment([*subject.remarks, *remarks]), code=CProgram(made.circuit).text)
    return text.replace("@", subject.identifier)


FORMATS = (
    Format("c", "C header", ".h", _header, takes_kernels=True, takes_farrow=True, computes_kernels=True),
)
