"""A row of graphs and Farrow stages in C, in double precision: `@_state`, `@_init` and `@_process`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.realization.c.program import CProgram, most_outputs
from filterstudio.engine.realization.c.unit import DOUBLE, UINT64, Member, Unit, braced, indented
from filterstudio.engine.realization.graph.graph import Graph

_BOUND_STEPS = 256  # the exact ratio's terms have up to 40 bits, too many for a product with a length


@dataclass(frozen=True, eq=False)
class FarrowStep:
    """An output at mu samples after input n is the sum of x[n - j] * polynomials[j, k] * mu^k."""

    polynomials: Floats
    ratio: Fraction


Piece = Graph | FarrowStep


def row_in_c(pieces: Sequence[Piece]) -> str:
    """Each input goes through all the pieces before the next, so the buffers between them are short."""
    texts, members, starts, calls = list[str](), list[str](), list[str](), list[str]()
    source, most_of_one, most = "in + i", "1", "(n)"
    for number, piece in enumerate(pieces, 1):
        name, target = f"@_part{number}", "out + written"
        text = _farrow(piece) if isinstance(piece, FarrowStep) else CProgram(piece).text
        texts.append(text.replace("@", name))
        most_of_one, most = _most_outputs(piece, most_of_one), _most_outputs(piece, most)
        members.append(f"{name}_state part{number};")
        if number < len(pieces):
            members.append(f"double after{number}[{most_of_one}];")
            target = f"state->after{number}"
        starts.append(f"{name}_init(&state->part{number});")
        calls.append(f"count = {name}_process(&state->part{number}, {source}, {target}, count);")
        source = target
    unit = Unit(parts=[*texts, "\n".join(["typedef struct {", *indented(members), "} @_state;"])])
    unit.add_function("static inline void @_init(@_state *state)", starts)
    _add_process(unit, ["size_t count = 1;", *calls, "written += count;"])
    return f"typedef double @_sample;\n#define @_MOST_OUTPUTS(n) {most}\n\n{unit.text}"


def _most_outputs(piece: Piece, count: str) -> str:
    if isinstance(piece, FarrowStep):
        return f"({count} * {math.ceil(piece.ratio * _BOUND_STEPS)} / {_BOUND_STEPS} + 1)"
    return most_outputs(piece, count)


def _farrow(step: FarrowStep) -> str:
    """An FIR filter for each power, once for each input that has an output after it; then Horner's rule."""
    unit, (taps, powers) = Unit(), step.polynomials.shape
    up, down = (f"UINT64_C({term})" for term in step.ratio.as_integer_ratio())
    table = unit.add_table(DOUBLE, step.polynomials.T.ravel(), f"{taps} taps for each power, newest first")
    phase = Member(UINT64, "phase", remark=f"of the next output, in samples / {step.ratio.numerator}")
    unit.add_struct("@_state", [Member(DOUBLE, "x", taps, "newest first"), phase])
    unit.add_function("static inline void @_init(@_state *state)", ["memset(state, 0, sizeof *state);"])
    output = [
        f"const double mu = (double)state->phase / {step.ratio.numerator}.0;",
        "double y = 0;",
        f"for (int k = {powers - 1}; k >= 0; k--) y = y * mu + sums[k];",
        "out[written++] = y;",
    ]
    outputs = [
        f"double sums[{powers}] = {{0}};",
        *braced(
            f"for (int k = 0; k < {powers}; k++)",
            [f"for (int j = 0; j < {taps}; j++) sums[k] += {table}[k * {taps} + j] * state->x[j];"],
        ),
        *braced(f"for (; state->phase < {up}; state->phase += {down})", output),
    ]
    _add_process(
        unit,
        [
            f"for (int j = {taps - 1}; j > 0; j--) state->x[j] = state->x[j - 1];",
            "state->x[0] = in[i];",
            *braced(f"if (state->phase < {up})", outputs),
            f"state->phase -= {up};",
        ],
    )
    return unit.text


def _add_process(unit: Unit, each_input: list[str]) -> None:
    unit.add_function(
        "static inline size_t @_process(@_state *state, const double *in, double *out, size_t n)",
        ["size_t written = 0;", *braced("for (size_t i = 0; i < n; i++)", each_input), "return written;"],
    )
