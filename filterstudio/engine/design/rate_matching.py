"""What happens when a signal's sample rate is not the design's."""

import contextlib
import math

from filterstudio.engine.core.errors import FilterStudioError, RateMismatchError, SpecError, in_stage
from filterstudio.engine.core.messages import joined
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.chains import assembled, designed, leaves, redesigned
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.design.editing.stages import spec_at, with_spec_at
from filterstudio.engine.design.rates import at_rate, with_same_delays, with_same_duration
from filterstudio.engine.design.spec import Spec


def suits_rate(design: CheckedDesign, rate: float | None) -> bool:
    fs = design.spec.fs
    return fs is None or (rate is not None and math.isclose(fs, rate, rel_tol=1e-9))


def design_for_rate(design: CheckedDesign, rate: float, progress: Progress) -> tuple[CheckedDesign, str]:
    """Design again for `rate`, keeping the frequencies in Hz. Also returns what to tell the user."""
    spec = design.spec
    try:
        moved = _at_rate(design, rate, progress)
    except SpecError as error:
        raise FilterStudioError(
            joined(f"The spec does not fit the signal's rate of {rate:.10g} Hz.", error.message)
        ) from None
    note = (
        f"Redesigned for the signal's rate of {rate:.10g} Hz (the spec says {spec.fs:.10g} Hz), "
        "keeping its frequencies in Hz"
    )
    if design.filter.taps is not None and not design.unpacked.parts and moved.order != design.order:
        note += f", with {moved.order + 1:,} taps for its {design.order + 1:,}"
    if moved.spec.get("cap_transitions") and not spec.get("cap_transitions"):
        note += ", and with the gain outside its bands capped"
    return moved, f"{note}."


def _at_rate(
    design: CheckedDesign, rate: float, progress: Progress, *, is_whole: bool = True
) -> CheckedDesign:
    spec, moved = design.spec, at_rate(design.spec, rate)
    if not design.parts:
        if not spec.definition.follows_the_rate:
            raise RateMismatchError(
                f"The coefficients are fixed for {spec.fs:.10g} Hz and the signal is at {rate:.10g} Hz, "
                "which would move every frequency."
            )
        return _redesigned(design, with_same_duration(moved, spec), progress)
    if spec.equalises and is_whole:  # what comes before an equaliser must be settled first
        known = {}
        for path, leaf in leaves(design):
            if not leaf.spec.equalises:
                with in_stage(path[0]):
                    made = _at_rate(leaf, spec_at(moved, path).fs or rate, progress)
                known[made.spec], moved = made, with_spec_at(moved, path, made.spec)
        return designed(type(design), _with_delays_of(spec, moved), progress, known=known)
    parts = []
    for index, part in enumerate(design.parts):
        with in_stage(index):
            parts.append(_at_rate(part, moved.stage_spec(index).fs or rate, progress, is_whole=False))
    whole = with_same_delays(moved, spec).with_each_stage(
        lambda n: parts[n].spec if spec.running[n] else moved.stage_spec(n)
    )
    return assembled(type(design), whole, parts, progress, is_whole=is_whole)


def _with_delays_of(original: Spec, moved: Spec) -> Spec:
    """For the chains, sums and equalisers in a tree. Its other leaves have theirs already."""
    if moved.stages or moved.equalises:
        moved = with_same_delays(moved, original)
    return moved.with_each_stage(lambda n: _with_delays_of(original.stage_spec(n), moved.stage_spec(n)))


def _redesigned(original: CheckedDesign, spec: Spec, progress: Progress) -> CheckedDesign:
    """What was true of the original should stay true: that it meets its spec, and has no stray peak."""
    made = _long_enough(original, spec, progress)
    has_new_peak = original.report.peak_between_bands is None and made.report.peak_between_bands is not None
    if has_new_peak and spec.definition.declares("cap_transitions"):
        with contextlib.suppress(SpecError):
            return _long_enough(original, spec.with_options(cap_transitions=True), progress)
    return made


def _long_enough(original: CheckedDesign, spec: Spec, progress: Progress) -> CheckedDesign:
    """A band that ended at the old Nyquist is harder to meet once it goes on, so the length may grow."""
    least = spec.with_options(taps=None)
    may_search = original.report.meets_spec and original.filter.is_fir and least != spec
    if not may_search:
        return redesigned(original, spec, progress)
    try:
        made = redesigned(original, spec, progress)
    except SpecError as error:
        if error.field != "taps":
            raise
        return redesigned(original, least, progress)
    if not made.report.meets_spec:
        with contextlib.suppress(SpecError):
            return redesigned(original, least, progress)
    return made
