"""Python and MATLAB scripts. They run the rounded coefficients in double precision."""

import re

from filterstudio.engine.core.arrays import Array
from filterstudio.engine.realization.graph.graph import sections
from filterstudio.formats.coefficients.dialects.own_programs import REMARK
from filterstudio.formats.exports.chain_scripts import MatlabScript, PythonScript
from filterstudio.formats.exports.subject import Format, Subject, exact, wrapped

_PYTHON = {
    "taps": ["return signal.lfilter(taps, [1.0], x, axis=0)"],
    "sos": ["return signal.sosfilt(sos, x, axis=0)"],
    "ba": ["return signal.lfilter(ba[0], ba[1], x, axis=0)"],
    "series": [
        "for b, a in zip(series[::2], series[1::2]):",
        "    x = signal.lfilter(b, a, x, axis=0)",
        "return x",
    ],
    "parallel": [
        "return sum(signal.lfilter(b, a, x, axis=0) for b, a in zip(parallel[::2], parallel[1::2]))"
    ],
    "kernel": [
        "x = np.asarray(x, float)",
        "border = [(n // 2, (n - 1) // 2) for n in kernel.shape]",
        'x = np.pad(x, border + [(0, 0)] * (x.ndim - 2), "symmetric")',
        'return signal.convolve(x, kernel.reshape(kernel.shape + (1,) * (x.ndim - 2)), "valid")',
    ],
}
_MATLAB = {
    "taps": ["y = filter(taps, 1, x);"],
    "sos": ["y = x;", "for k = 1:size(sos, 1)", "    y = filter(sos(k, 1:3), sos(k, 4:6), y);", "end"],
    "ba": ["y = filter(ba(1, :), ba(2, :), x);"],
    "series": [
        "y = x;",
        "for k = 1:2:size(series, 1)",
        "    y = filter(series(k, :), series(k + 1, :), y);",
        "end",
    ],
    "parallel": [
        "y = 0;",
        "for k = 1:2:size(parallel, 1)",
        "    y = y + filter(parallel(k, :), parallel(k + 1, :), x);",
        "end",
    ],
    "kernel": [
        "reflected = @(k, n) min(mod(k, 2 * n), 2 * n - 1 - mod(k, 2 * n)) + 1;",
        "reach = @(d) reflected(-floor(size(kernel, d) / 2):size(x, d) - 1 + floor((size(kernel, "
        "d) - 1) / 2), size(x, d));",
        "y = convn(double(x(reach(1), reach(2), :)), kernel, 'valid');",
    ],
}


def _remarks(subject: Subject, mark: str) -> list[str]:
    if subject.realization and any(part.input_format != "float64" for part in sections(subject.made.graph)):
        subject.notes.append("The script has the rounded coefficients, but computes in double precision.")
    is_program = _is_program(subject) or _passes(subject)
    return [
        f"{mark} {line}" for line in (*subject.remarks, *subject.notes, *([REMARK] if is_program else []))
    ]


def _is_program(subject: Subject) -> bool:
    """Whether it is a chain that is more than one table of taps or sections."""
    if not subject.has_stages or subject.realization is None:
        return False
    return not subject.is_one_series or subject.table[0] == "series"


def _passes(subject: Subject) -> dict[str, Array]:
    passes = subject.design.filter_2d.passes if subject.design.filter_2d else ()
    return {f"pass_{number}": part.kernel for number, part in enumerate(passes, 1)}


def _python(subject: Subject) -> str:
    if _is_program(subject):
        script = PythonScript(subject.made.graph)
        tables, body = script.tables, ["y = np.asarray(x)", *script.statements, "return y"]
    elif tables := _passes(subject):
        each = [line.replace("return", "x =") for line in _PYTHON["kernel"]]
        body = [f"for kernel in ({', '.join(tables)}):", *(f"    {line}" for line in each), "return x"]
    else:
        tables, body = dict([subject.table]), _PYTHON[subject.table[0]]
    lines = [*_remarks(subject, "#"), "import numpy as np", "from scipy import signal", ""]
    lines += [f"{name} = {rate!r}" for name, rate in _rates(subject).items()]
    for name, table in tables.items():
        rows = (f"    [{', '.join(map(exact, row))}]" for row in table)
        numbers = wrapped(map(exact, table), 4) if table.ndim == 1 else ",\n".join(rows)
        lines += [f"{name} = np.array([", numbers + ",", "])"]
    return "\n".join([*lines, "", "", "def apply(x):", *(f"    {line}" for line in body), ""])


def _matlab(subject: Subject) -> str:
    if _is_program(subject):
        script = MatlabScript(subject.made.graph)
        tables = script.tables
        body = ["y = x;", "if isrow(x), y = x(:); end", *script.statements, "if isrow(x), y = y.'; end"]
    elif tables := _passes(subject):
        each = [re.sub(r"\bx\b", "y", line) for line in _MATLAB["kernel"]]
        body = [
            "y = x;",
            f"for pass = {{{', '.join(tables)}}}",
            *(f"    {line}" for line in ["kernel = pass{1};", *each]),
            "end",
        ]
    else:
        tables, body = dict([subject.table]), _MATLAB[subject.table[0]]
    lines = [
        *_remarks(subject, "%"),
        "% If there is a signal x, running this leaves the result in y. It needs no toolbox.",
        *(f"{name} = {rate!r};" for name, rate in _rates(subject).items()),
    ]
    for name, table in tables.items():
        lines += [
            f"{name} = [",
            *(f"    {', '.join(map(exact, row))};" for row in table.reshape(len(table), -1)),
            "];",
        ]
    return "\n".join([*lines, "if exist('x', 'var')", *(f"    {line}" for line in body), "end", ""])


def _rates(subject: Subject) -> dict[str, float | None]:
    fs, fs_out = subject.design.spec.fs, subject.design.fs_out
    return {} if fs is None else {"fs": fs} if fs_out == fs else {"fs": fs, "fs_out": fs_out}


FORMATS = (
    Format(
        "python", "Python (scipy)", ".py", _python, takes_complex=True, takes_kernels=True, rounds_data=False
    ),
    Format(
        "matlab", "MATLAB or Octave", ".m", _matlab, takes_complex=True, takes_kernels=True, rounds_data=False
    ),
)
