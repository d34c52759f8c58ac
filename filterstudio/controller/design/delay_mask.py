"""The delay bands that the group-delay plot draws."""

from dataclasses import dataclass

from filterstudio.engine.design.chains import Path, leaves, part_at
from filterstudio.engine.design.design import Design
from filterstudio.engine.design.editing.stages import stretch_at


@dataclass(frozen=True)
class DelayLimits:
    """Frequencies and delays are per sample of the whole's input."""

    path: Path  # of the stage whose band this is
    index: int
    stretch: float  # that stage's rate over the whole's
    low: float
    high: float
    delay: float
    deviation: float | None
    is_broken: bool


def delay_limits(design: Design, selected: Path) -> list[DelayLimits]:
    """The whole's and the selected stage's. An equaliser that comes last sets the whole's delay too."""
    last = [path for path, leaf in list(leaves(design))[-1:] if leaf.spec.definition.equalise]
    found = []
    for path in dict.fromkeys([(), *last, selected]):
        part = part_at(design, path)
        if part is None:
            continue
        stretch = stretch_at(design.spec, path)
        for index, band in enumerate(part.report.delay_bands[: len(part.spec.delay_bands)]):
            low, high = (stretch * part.spec.omega(edge) for edge in band.edges)
            deviation = band.asked_deviation and band.asked_deviation / stretch
            found.append(
                DelayLimits(
                    path, index, stretch, low, high, band.delay / stretch, deviation, band.met is False
                )
            )
    return found
