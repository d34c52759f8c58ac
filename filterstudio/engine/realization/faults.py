"""Holds a structure's data path to the spec, and finds the settings that would mend it."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

from filterstudio.engine.analysis.report import Report
from filterstudio.engine.core.arrays import decibels
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.realization.data_path import LOUD, QUIET, DataPath, measure
from filterstudio.engine.realization.graph.graph import Graph
from filterstudio.engine.realization.settings import RANGES, RealizationSettings
from filterstudio.engine.realization.structures.direct import DIRECT_1
from filterstudio.engine.realization.structures.registry import CASCADE, Structure
from filterstudio.engine.realization.structures.scaling import Scaling
from filterstudio.engine.spec.mask import mask_of
from filterstudio.engine.spec.requirements import Requirements

_NOTABLE = 0.01  # of the peak gain; it stands in for the tolerances of a spec that has none
MOST_GAIN = 2.0  # above this even a half-scale tone overflows the output


@dataclass(frozen=True)
class Remedy:
    words: str  # such as "Use 24 data bits"
    how: RealizationSettings


@dataclass(frozen=True)
class Findings:
    sentences: tuple[str, ...] = ()
    breaks_spec: bool = False
    remedy: Remedy | None = None


@dataclass(frozen=True, eq=False)
class Trial:
    """A structure in any settings, with the filter and the report that its rounded coefficients give."""

    structure: Structure
    graph_for: Callable[[RealizationSettings], Graph]
    filter: Filter
    spec: Requirements
    report: Report
    progress: Progress
    is_whole: bool = True  # the level that a stage gives out depends on those before it
    has_one_format: bool = True  # so that other settings for the whole can mend it

    def findings(self, how: RealizationSettings) -> Findings:
        path = self._measured(how)
        if path is None:
            return Findings(("The structure is too large to be run here, so its rounding noise is unknown.",))
        faults, remedy = self._rounding_faults(path, how), None
        if not self.has_one_format and (faults or path.overflows_inside):
            faults.append(
                "Use more bits in the narrowest stage." if faults else "A loud tone overflows inside it."
            )
        elif faults:
            remedy = self._finer(how)
            faults.append(f"{remedy.words}." if remedy else "Use float64, or a lower sample rate.")
        elif path.overflows_inside:
            remedy = _against_overflow(how, self.structure)
            faults = ["A loud tone overflows inside the structure.", f"{remedy.words}."]
        gain = self.report.peak_gain if how.is_fixed and self.is_whole else 0.0
        clipping = [] if gain * LOUD <= 1 else [_clipping(gain)]
        return Findings((*faults, *clipping), bool(faults) or gain > MOST_GAIN * 1.001, remedy)

    def _measured(self, how: RealizationSettings) -> DataPath | None:
        mask = mask_of(self.spec)
        return measure(self.graph_for(how), self.filter, mask, self.report.peak_gain, self.progress)

    def _rounding_faults(self, path: DataPath, how: RealizationSettings) -> list[str]:
        faults = []
        if path.stray is not None:
            where = self.spec.describe_frequency(float(f"{self.spec.frequency(path.stray.omega):.3g}"))
            change = float(decibels(path.stray.gain) - decibels(path.stray.wanted))
            result = f"can come out {change:+.2g} dB off" if path.stray.gain else "comes out as zeros"
            faults.append(f"A quiet tone near {where} {result}.")
        if path.dead_band > allowed_dead_band(self.report, how):
            steps = min(path.dead_band, 1.0) * 2 ** (how.data_bits - 1)
            faults.append(f"The dead band, in which the output sticks, is {steps:,.0f} LSB.")
        # Both are taken against a full-scale tone.
        noise, allowed = path.noise * math.sqrt(2), tolerance_of(self.report, passbands_only=False)
        if noise > allowed:
            level = f"at {float(decibels(noise)):.0f} dBFS" if noise < 1 else "above full scale"
            limit = (
                f", above the spec's {float(decibels(allowed)):.0f} dB" if self.spec.has_tolerances else ""
            )
            faults.append(f"The rounding noise is {level}{limit}.")
        return faults

    def _fails(self, how: RealizationSettings) -> bool:
        try:
            self.graph_for(how)
        except SpecError:
            return True
        return False

    def _is_sound(self, how: RealizationSettings) -> bool:
        try:
            path = self._measured(how)
        except SpecError:
            return False
        return path is not None and not self._rounding_faults(path, how)

    def _finer(self, how: RealizationSettings) -> Remedy | None:
        if not how.is_fixed:
            return Remedy("Use float64", how.changed(numbers="float64"))
        if how.state_bits is not None:  # wider samples alone would leave the states as they are
            states = range(how.state_bits + 1, RANGES["state_bits"][1] + 1)
            index = bisect_left(states, True, key=lambda bits: self._is_sound(how.changed(state_bits=bits)))
            if index < len(states):
                return Remedy(f"Use {states[index]} state bits", how.changed(state_bits=states[index]))
        widest = RANGES["accumulator_bits"][1]
        wide = how.changed(accumulator_bits=widest)
        narrowest = how.data_bits + 1 if wide == how else how.data_bits
        widths = range(narrowest, RANGES["data_bits"][1] + 1)
        # A CIC filter's registers set a limit of their own.
        widths = widths[
            : bisect_left(widths, True, key=lambda bits: self._fails(wide.changed(data_bits=bits)))
        ]
        index = bisect_left(widths, True, key=lambda bits: self._is_sound(wide.changed(data_bits=bits)))
        if index == len(widths):
            return None
        changes = [f"{widths[index]} data bits"] if widths[index] != how.data_bits else []
        if wide != how:
            changes.append(f"a {widest}-bit accumulator")
        return Remedy(f"Use {' and '.join(changes)}", wide.changed(data_bits=widths[index]))


def tolerance_of(report: Report, *, passbands_only: bool) -> float:
    bands = [band for band in report.bands if band.passes or not passbands_only]
    asked = [band.asked_deviation for band in bands if band.asked_deviation]
    return min(asked, default=_NOTABLE * report.peak_gain)


def allowed_dead_band(report: Report, how: RealizationSettings) -> float:
    return max(QUIET * tolerance_of(report, passbands_only=True), 2.0 ** (2 - how.data_bits))


def _against_overflow(how: RealizationSettings, structure: Structure) -> Remedy:
    if how.scaling in (Scaling.NONE, Scaling.L2):
        return Remedy("Use peak scaling", how.changed(scaling="peak"))
    if structure is not CASCADE or how.section_form != DIRECT_1.name:
        return Remedy(
            "Use a cascade in direct form I", how.changed(structure=CASCADE.name, section_form=DIRECT_1.name)
        )
    return Remedy("Use float32", how.changed(numbers="float32"))


def _clipping(gain: float) -> str:
    level = float(decibels(gain))
    return (
        f"The gain reaches {level:+.3g} dB, so the output overflows for inputs above {-level:.3g} dBFS; "
        "lower the gain."
    )
