"""Making the transitions between a spec's bands alike in width."""

import dataclasses
from itertools import pairwise

from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.spec.requirements import Band

_ALIKE = 1.01  # widths within this factor count as equal


def with_even_transitions(spec: Spec) -> Spec:
    """Narrow every transition to the width of the narrowest, in the spec and in its stages.

    The narrowest sets the length, so this costs few taps, and it leaves the gain no room to swing in.
    Bands only grow, so a filter that meets the new spec meets the old one.
    """
    if spec.stages:
        return spec.with_each_stage(lambda index: with_even_transitions(spec.stage_spec(index)))
    steps = [b.edges[0] - a.edges[1] for a, b in pairwise(spec.bands) if a.gain[1] != b.gain[0]]
    width = min(steps, default=0.0)
    if width <= 0 or not spec.definition.fits_bands:
        return spec
    bands = list(spec.bands)
    for index in range(len(bands) - 1):
        bands[index : index + 2] = _closer(bands[index], bands[index + 1], width)
    return dataclasses.replace(spec, bands=tuple(bands))


def evened(spec: Spec) -> Spec:
    """As `with_even_transitions`, but it is an error if there is nothing to do."""
    changed = with_even_transitions(spec)
    if changed == spec:
        raise SpecError(
            "bands", "no transition beside a flat band is wider than the others, so there is nothing to even."
        )
    return changed


def _closer(below: Band, above: Band, width: float) -> tuple[Band, Band]:
    """The band of lower gain grows, so that no more gets through. A slope would change, so it stays."""
    if above.edges[0] - below.edges[1] <= _ALIKE * width:
        return below, above
    if above.is_flat and (above.gain[0] <= below.gain[1] or not below.is_flat):
        start = float(f"{below.edges[1] + width:.12g}")
        return below, dataclasses.replace(above, edges=(start, above.edges[1]))
    if below.is_flat:
        end = float(f"{above.edges[0] - width:.12g}")
        return dataclasses.replace(below, edges=(below.edges[0], end)), above
    return below, above
