"""MATLAB's C header of a fixed-point filter. Its remarks give each array's format, such as s16,15."""

import dataclasses
import re

from filterstudio.formats.coefficients.found import Dialect, Found, Rows
from filterstudio.formats.coefficients.listing import without_remarks
from filterstudio.formats.coefficients.source_code import assignments
from filterstudio.formats.coefficients.variables import from_variables, role_of

_FORMAT = re.compile(r"(Numerator|Denominator|Scale Values)[ \t]*:[ \t]*[su]\d{1,3},(-?\d{1,3})\b")


def _recognises(text: str) -> object:
    return _FORMAT.search(text) and re.search(r"\bu?int\d+_T[ \t]+\w+\[", text)


def _read(text: str, fs: float | None) -> Found:
    bits = {name: int(fraction) for name, fraction in _FORMAT.findall(text)}
    of_b = bits.get("Numerator", 0)

    def scaled(role: str | None, rows: Rows) -> Rows:
        result: Rows = []
        for row in rows:
            is_gain = len(rows) > 1 and not any(row[1:])  # a row between two sections
            if role == "b":
                result.append(
                    [value / 2.0 ** (bits.get("Scale Values", of_b) if is_gain else of_b) for value in row]
                )
            elif role == "a":
                result.append(
                    [1.0] if is_gain else [value / 2.0 ** bits.get("Denominator", of_b) for value in row]
                )
        return result or rows

    variables = assignments(without_remarks(text)[0])
    found = from_variables({name: scaled(role_of(name), rows) for name, rows in variables.items()})
    return dataclasses.replace(
        found, notes=(f"The integers were scaled as its header states, b by 2^-{of_b}.",)
    )


DIALECT = Dialect(_recognises, _read)
