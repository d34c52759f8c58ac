"""Changing one coefficient of a filter."""

from filterstudio.engine.arrays import frozen
from filterstudio.engine.errors import FilterStudioError
from filterstudio.engine.filter import Filter
from filterstudio.engine.forms import polynomial
from filterstudio.engine.special.coefficients import from_polynomials, from_sections


def with_coefficient(filter: Filter, row: int, column: int, value: complex, *, keep_symmetry: bool) -> Filter:
    """Set tap `row`, or that entry of the sections."""
    if filter.taps is None or filter.runs_as_sections:
        rows = filter.sos.astype(complex)
        rows[row, column] = value
        return from_sections(frozen(rows))
    taps = filter.taps.astype(complex)
    found = polynomial.symmetry(filter.taps) if keep_symmetry else None
    if found and 0 <= (mirror := round(2 * found[1]) - row) < len(taps):
        if found[0] > 2 and mirror == row and value:
            raise FilterStudioError(
                "Odd symmetry keeps the centre tap at zero; release the linear-phase lock first."
            )
        taps[mirror] = -value if found[0] > 2 else value
    taps[row] = value
    return from_polynomials(frozen(taps), frozen([1.0]))
