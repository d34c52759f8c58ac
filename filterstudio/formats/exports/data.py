"""Coefficients as data. Floats keep every digit."""

import dataclasses
import io
import json
from typing import Any

import numpy as np

from filterstudio.engine.analysis.delay import ringing
from filterstudio.engine.core.arrays import Array
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.design.design import run_design
from filterstudio.engine.design.editing.draft import Draft
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.taps import MAX_TAPS
from filterstudio.engine.realization.graph.graph import in_order, sections
from filterstudio.engine.realization.graph.number_formats import fixed
from filterstudio.engine.realization.settings import RealizationSettings
from filterstudio.engine.spec.parameter_values import plain
from filterstudio.formats.exports.subject import Format, Subject, exact, in_fixed_point
from filterstudio.formats.project.designs import design_to_dict
from filterstudio.formats.tables.workbooks import new_sheet

_WIDEST_SHEET = 16384


def _as_rows(subject: Subject) -> tuple[list[str], Array]:
    layout, table = subject.table
    # No comma, so that a remark stays in one cell of a spreadsheet.
    remarks = [
        f"# {line.replace(',', '').replace(';', ':')}" for line in (*subject.remarks, f"Layout: {layout}")
    ]
    return remarks, table.reshape(len(table), -1)


def _csv(subject: Subject) -> str:
    remarks, rows = _as_rows(subject)
    return "\n".join([*remarks, *(",".join(map(exact, row)) for row in rows.tolist()), ""])


def _workbook(subject: Subject) -> bytes:
    from openpyxl.cell import WriteOnlyCell

    remarks, rows = _as_rows(subject)
    if rows.shape[1] > _WIDEST_SHEET:
        raise FilterStudioError(f"A sheet holds {_WIDEST_SHEET:,} columns, and this needs more; use CSV.")

    def cell_of(value: complex) -> Any:
        cell = WriteOnlyCell(sheet, exact(value))  # given a float, openpyxl would write 16 digits of the 17
        cell.data_type = "s" if value.imag else "n"
        return cell

    with new_sheet(file := io.BytesIO(), "Coefficients") as sheet:
        for remark in remarks:
            sheet.append([remark])
        for row in rows.tolist():
            sheet.append(list(map(cell_of, row)))
    return file.getvalue()


def _variables(subject: Subject) -> dict[str, Any]:
    layout, table = subject.table
    arrays = dict(zip("ba", table, strict=True)) if layout == "ba" else {layout: table}
    return arrays | ({"fs": subject.design.spec.fs} if subject.design.spec.fs else {})


def _npz(subject: Subject) -> bytes:
    np.savez(file := io.BytesIO(), **_variables(subject))
    return file.getvalue()


def _mat(subject: Subject) -> bytes:
    from scipy.io import savemat

    savemat(file := io.BytesIO(), _variables(subject))
    return file.getvalue()


def _json(subject: Subject) -> str:
    """A saved design. That of a realization holds the rounded filter, under the same bands times its gain."""
    made = subject.realization
    if made is None or (made.how == RealizationSettings() and made.filter is made.design.filter):
        return json.dumps(design_to_dict(subject.design), indent=2) + "\n"
    blocks = [
        {"b": plain(b.tolist()), "a": plain(a.tolist())}
        | {name: plain(values.tolist()) for name, values in tables.items() if name not in ("b", "feedback")}
        for (b, a), tables in zip(made.stages, made.coefficients, strict=True)
    ]
    built = vars(made.how) | {"structure": made.structure.name, "gain": made.gain, "blocks": blocks}
    spec = _as_entered(made.as_rounded or made.design, made.filter)
    spec = dataclasses.replace(spec, bands=tuple(band.times(made.gain) for band in spec.bands))
    saved = design_to_dict(run_design(spec, Progress()))
    saved["report"] |= {"meets_spec": made.report.meets_spec, "warnings": list(made.report.warnings)}
    return json.dumps(saved | {"realization": built}, indent=2) + "\n"


def _as_entered(design: CheckedDesign, filter: Filter) -> Spec:
    """The spec with this filter in place of its method. A chain's stages have theirs already."""
    spec = design.spec
    if not design.parts:
        return Draft(spec).with_filter("roots" if len(filter.stages) > 1 else "coefficients", filter).spec
    parts = design.parts
    return spec.with_each_stage(
        lambda n: _as_entered(parts[n], parts[n].filter) if spec.running[n] else spec.stage_spec(n)
    )


def _impulse_response(subject: Subject) -> bytes:
    import soundfile

    filter, fs = subject.made.filter, subject.design.spec.fs
    if filter.is_multirate:
        raise FilterStudioError(
            "The rate changes, so no one impulse response stands for this filter; export code."
        )
    if not filter.is_stable:
        raise FilterStudioError("An unstable filter's impulse response has no end; export its coefficients.")
    length, rate = filter.order + 1 if filter.is_fir else ringing(filter, 1e-12) + 1, round(fs or 48000)
    if not 1 <= rate < 2**28:
        raise FilterStudioError(f"A WAV file cannot state a rate of {fs:g} Hz; use CSV.")
    if rate != fs:
        subject.notes.append(f"The file states a rate of {rate} Hz.")
    if length > MAX_TAPS:
        subject.notes.append(f"The response was cut off at {MAX_TAPS:,} samples, before it had died away.")
    subtype = "FLOAT" if subject.made.how.numbers == "float32" else "DOUBLE"
    soundfile.write(file := io.BytesIO(), filter.impulse(min(length, MAX_TAPS)), rate, subtype, format="WAV")
    return file.getvalue()


def _coe(subject: Subject, radix: int) -> str:
    graph = subject.made.graph
    if len(in_order(graph)) > 1 or len(list(sections(graph))) > 1 or subject.table[0] != "taps":
        raise FilterStudioError(
            "A .coe file holds the taps of one FIR filter; export this one as Verilog or C."
        )
    taps, bits = next(sections(graph)).tables["b"], subject.made.how.coefficient_bits
    digits = (bits + 3) // 4  # the FIR Compiler wants the sign extended through the first of them
    words = [
        str(value) if radix == 10 else f"{value % 16**digits:0{digits}x}" for value in taps.words.tolist()
    ]
    remarks = [
        f"; {line.replace(';', ':')}"
        for line in (*subject.remarks, f"Two's complement, taps times 2^{fixed(taps.format).fraction}")
    ]
    return "\n".join(
        [
            *remarks,
            f"Radix = {radix};",
            f"Coefficient_Width = {bits};",
            "CoefData = " + ",\n".join(words) + ";",
            "",
        ]
    )


def _for_sox(filter: Filter, how: RealizationSettings) -> RealizationSettings:
    """SoX clips between its effects, so the sections are scaled."""
    return how.changed(structure="auto" if filter.is_fir else "cascade", scaling="peak")


def _sox(subject: Subject) -> str:
    if not subject.is_one_series:
        raise FilterStudioError("SoX's effects run in a row at one rate; export a script or a C header.")
    effects = []
    for b, a in subject.made.stages:
        if len(a) > 3:
            raise FilterStudioError("SoX has no effect with a long feedback; export a script or a C header.")
        if len(b) <= 3:
            effects += [
                "biquad",
                *(exact(value) for part in (b, a) for value in np.pad(part, (0, 3 - len(part)))),
            ]
        else:
            # SoX takes the middle tap for time zero.
            effects += ["fir", *["0"] * (len(b) - 1), *map(exact, b)]
    return " ".join(effects) + "\n"


FORMATS = (
    Format("csv", "CSV", ".csv", _csv, takes_complex=True, takes_kernels=True),
    Format("json", "JSON design", ".json", _json, takes_complex=True, takes_kernels=True, takes_farrow=True),
    Format("npz", "NumPy arrays", ".npz", _npz, takes_complex=True, takes_kernels=True),
    Format("mat", "MATLAB data", ".mat", _mat, takes_complex=True, takes_kernels=True),
    Format("xlsx", "Excel workbook", ".xlsx", _workbook, takes_complex=True, takes_kernels=True),
    Format("wav", "Impulse response, WAV", ".wav", _impulse_response, rounds_data=False),
    Format("coe", "Xilinx .coe, decimal", ".coe", lambda subject: _coe(subject, 10), in_fixed_point),
    Format("coe-hex", "Xilinx .coe, hexadecimal", ".coe", lambda subject: _coe(subject, 16), in_fixed_point),
    Format("sox", "SoX effects", ".sox", _sox, _for_sox, rounds_data=False),
)
