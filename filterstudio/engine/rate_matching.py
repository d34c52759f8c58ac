"""What happens when a signal's sample rate is not the design's."""

import math

from filterstudio.engine.design import Design, run_design
from filterstudio.engine.editing.rates import at_rate
from filterstudio.engine.errors import FilterStudioError, RateMismatchError, SpecError
from filterstudio.engine.methods import METHODS
from filterstudio.engine.progress import Progress


def design_for_rate(
    design: Design, rate: float | None, progress: Progress, *, keep_coefficients: bool = False
) -> tuple[Design, str | None]:
    """Return the design to run at `rate`, and a sentence for the user if it is not simply `design`."""
    fs = design.spec.fs
    if fs is None or (rate is not None and math.isclose(fs, rate, rel_tol=1e-9)):
        return design, None
    if rate is None:
        raise FilterStudioError(
            f"The filter is for {fs:.10g} Hz, and the table does not say its sample rate; "
            "enter the rate (--fs on the command line)."
        )
    if keep_coefficients:
        return design, (
            f"The coefficients for {fs:.10g} Hz were used as they are at {rate:.10g} Hz, "
            f"so every frequency is {rate / fs:.4g} times what was designed."
        )
    if not METHODS[design.spec.method].follows_the_rate:
        raise RateMismatchError(
            f"The coefficients are fixed for {fs:.10g} Hz and the signal is at {rate:.10g} Hz, "
            "which would move every frequency."
        )
    try:
        redesigned = run_design(at_rate(design.spec, rate), progress)
    except SpecError as error:
        raise FilterStudioError(
            f"The spec does not fit the signal's rate of {rate:.10g} Hz. {error}"
        ) from None
    return redesigned, (
        f"Redesigned for the signal's rate of {rate:.10g} Hz (the spec says {fs:.10g} Hz), "
        "keeping its frequencies in Hz."
    )
