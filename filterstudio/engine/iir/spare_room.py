"""Sharing the room that a whole order leaves among all the limits, so that rounding breaks none."""

import dataclasses
from collections.abc import Callable

from filterstudio.engine.errors import SpecError
from filterstudio.engine.forms.sections import Sections
from filterstudio.engine.iir.demands import passband_gain
from filterstudio.engine.mask import mask_of
from filterstudio.engine.method import Outcome
from filterstudio.engine.spec import Spec

_TIGHTEST = 0.2  # of each tolerance


def with_room(spec: Spec, design: Callable[[Spec], Outcome]) -> Outcome:
    """Tighten every tolerance as far as the order allows, and centre the passband between its limits."""
    mask, plain = mask_of(spec, recursive=True), spec.with_options(match="passband")
    best = design(plain)
    if any(limits.deviation is None for limits in mask):
        return best
    order, reached, beyond = best.filter.order, 1.0, _TIGHTEST
    for _ in range(10):
        share = (reached * beyond) ** 0.5
        bands = [
            band.with_tolerance("deviation", share * (limits.deviation or 0))
            for band, limits in zip(spec.bands, mask, strict=True)
        ]
        try:
            trial = design(dataclasses.replace(plain, bands=tuple(bands)).with_options(order=None))
        except SpecError:
            trial = None
        if trial is None or trial.filter.order > order:
            beyond = share
        else:
            reached = share
            best = (
                trial
                if trial.filter.order == order
                else design(dataclasses.replace(plain, bands=tuple(bands)).with_options(order=order))
            )
    ripple = min(limits.deviation or 0 for limits in mask if limits.passes)
    sos = best.filter.sos.copy()
    sos[-1, :3] *= 1 - (1 - reached) * ripple / passband_gain(spec) / 2
    facts = (
        *(fact for fact in best.facts if fact[0] != "Unrounded order"),
        ("Tolerances used", f"{reached:.0%}"),
    )
    return dataclasses.replace(best, filter=Sections(sos), facts=facts)
