"""A design in every structure that holds it, side by side."""

import math
from dataclasses import dataclass
from typing import Any

from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.chain_circuit import require_realizable
from filterstudio.engine.design.chains import as_a_whole
from filterstudio.engine.design.design import Design, DesignOrSpec, as_design
from filterstudio.engine.design.quality.shapes import shape_words, shapes_for
from filterstudio.engine.design.quality.tones import Tones
from filterstudio.engine.design.realized import Realization, cheapest, realized
from filterstudio.engine.realization.data_path import dead_band_of
from filterstudio.engine.realization.graph.area import area_of
from filterstudio.engine.realization.graph.worst_case import worst_case
from filterstudio.engine.realization.settings import RealizationSettings

COLUMNS = (
    "Structure",
    "Spec",
    "Bits",
    "Mults",
    "Adds",
    "Bit cells",
    "SNR",
    "Dead band",
    "Overflow",
)


@dataclass(frozen=True, eq=False)
class StructureRow:
    """One structure's figures. Those of an unstable one are infinite.

    Attributes
    ----------
    area
        In bit cells: one-bit additions for each sample, and stored bits.
    snr_db
        The worst for a half-scale tone in the passband, bit for bit against the ideal filter.
    dead_band
        How far the output can stick from its true value, in the samples' last bit.
    overflow_db
        How far the worst input can take a value inside past its range. At 0 or less, none overflows.
    """

    label: str
    realization: Realization
    area: int
    snr_db: float
    dead_band: float
    overflow_db: float

    @property
    def cells(self) -> list[str]:
        """Under `COLUMNS`."""
        made, how = self.realization, self.realization.how
        verdict = {True: "Meets", False: "Misses", None: "–"}[made.report.meets_spec]
        start = [
            self.label,
            verdict if made.report.stable else "Unstable",
            f"{how.coefficient_bits} × {how.state_bits or how.data_bits}",
            f"{made.cost.multiplies:,.5g}",
            f"{made.cost.adds:,.5g}",
            f"{self.area:,}",
        ]
        if not made.report.stable:
            return [*start, "–", "–", "–"]
        overflow = "Unbounded" if self.overflow_db == math.inf else f"{self.overflow_db:+.1f} dB"
        return [
            *start,
            "Exact" if self.snr_db == math.inf else f"{self.snr_db:.1f} dB",
            f"{self.dead_band:,.{1 if self.dead_band < 10 else 0}f} LSB",
            "None" if self.overflow_db <= 0 else overflow,
        ]


def compare_structures(design: DesignOrSpec, **settings: Any) -> list[StructureRow]:
    """List a design's structures in fixed point.

    Parameters
    ----------
    design
        A `Design`, or a spec to design first.
    **settings
        As for `realize`, and Q15 by default. With `snr_db`, each structure has the widths that it needs for
        that, and those that cannot reach it are left out.

    Returns
    -------
    list of StructureRow
        The cheapest first, and the unstable last.

    Examples
    --------
    >>> import filterstudio
    >>> rows = filterstudio.compare_structures({"method": "moving-average", "taps": 3})
    >>> bool(rows[0].snr_db > 80)
    True
    """
    return structure_rows(as_design(design), RealizationSettings().changed(**settings), Progress())


def structure_rows(design: Design, how: RealizationSettings, progress: Progress) -> list[StructureRow]:
    require_realizable(design)
    design = as_a_whole(design)
    if not design.filter.is_real or not design.report.stable:
        raise SpecError(
            "numbers", "structures are compared in fixed point, which needs a real, stable filter."
        )
    tones, shapes = Tones(design), shapes_for(design, how if how.is_fixed else how.changed(numbers="fixed"))
    rows, errors = list[StructureRow](), list[SpecError]()
    for index, shape in enumerate(shapes):
        if progress.should_settle and rows:
            break
        label = shape_words(shape)
        progress.step(f"Building {label}", index / len(shapes))
        quiet = Progress(lambda *_: progress.check())
        try:
            made = (
                realized(design, shape, quiet)
                if how.snr_db is None
                else cheapest(design, shape, quiet, [shape])
            )
        except SpecError as error:
            errors.append(error)
            continue
        rows.append(_row(label, made, tones, progress))
        progress.offer(lambda _: list(rows))
    if not rows:
        raise errors[0]
    return sorted(rows, key=lambda row: (not row.realization.report.stable, row.area))


def _row(label: str, made: Realization, tones: Tones, progress: Progress) -> StructureRow:
    area = area_of(made.graph)
    if not made.report.stable:
        return StructureRow(label, made, area, -math.inf, math.inf, math.inf)
    snr_db = made.quality.snr_db if made.quality else tones.snr_db(made.graph, made.filter, progress)
    dead_band = min(dead_band_of(made.graph), 1.0) * 2 ** (made.how.data_bits - 1)
    inside = worst_case(made.graph).inside
    return StructureRow(
        label, made, area, snr_db, dead_band, 20 * math.log10(inside) if inside else -math.inf
    )
