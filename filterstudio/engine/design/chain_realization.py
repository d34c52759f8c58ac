"""The verdict on a tree of stages as it is built: on the whole, and on each stage that has tolerances."""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.analysis.check import check
from filterstudio.engine.analysis.report import Report
from filterstudio.engine.core.arrays import decibels
from filterstudio.engine.core.messages import MessageKind
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.chain_circuit import Adapt, ChainCircuit
from filterstudio.engine.design.chains import Path, assembled, whole_filter
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.design.composing import over_every_image
from filterstudio.engine.design.editing.stages import has_own_settings, name_at
from filterstudio.engine.design.headroom import peak_levels
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.joining import WIRE
from filterstudio.engine.filters.multirate import Multirate, RateStep
from filterstudio.engine.methods.method import PASSBAND_LIMITS, Outcome
from filterstudio.engine.realization.data_path import LOUD
from filterstudio.engine.realization.faults import MOST_GAIN, Findings, Remedy, Trial
from filterstudio.engine.realization.settings import Numbers, RealizationSettings
from filterstudio.engine.realization.structures.registry import Structure
from filterstudio.engine.realization.structures.scaling import Scaling
from filterstudio.engine.spec.requirements import Requirements


def with_rounded_coefficients(
    design: CheckedDesign, circuit: ChainCircuit, progress: Progress
) -> CheckedDesign:
    """The same tree, judged afresh, with a composed filter's stages as its parts."""
    return _rebuilt(design, (), _leaf_filters(circuit), progress)


def rounded_filter(design: CheckedDesign, circuit: ChainCircuit) -> Filter:
    """The whole, unchecked."""
    filters = _leaf_filters(circuit)

    def joined(part: CheckedDesign, path: Path) -> Filter:
        if not part.parts:
            return filters.get(path, WIRE)
        return whole_filter(part.spec, [joined(stage, (*path, n)) for n, stage in enumerate(part.parts)])

    return joined(design.unpacked, ())


def _leaf_filters(circuit: ChainCircuit) -> dict[Path, Filter]:
    """Of leaves that were built as one, the first stands for them all."""
    filters: dict[Path, Filter] = {path: WIRE for unit in circuit.units for path in unit.paths}
    return filters | {unit.paths[0]: unit.filter for unit in circuit.units}


def _rebuilt(
    design: CheckedDesign, path: Path, filters: Mapping[Path, Filter], progress: Progress
) -> CheckedDesign:
    if design.bypassed:
        return design
    if design.composed:
        tree = _rebuilt(design.composed, path, filters, progress)
        report = over_every_image(tree.report, tree.filter, design.spec, progress)
        return dataclasses.replace(tree, report=report, place=design.place)
    if not design.parts:
        with np.errstate(all="ignore"):
            report = check(filters[path], design.requirements, progress)
        return dataclasses.replace(design, outcome=Outcome(filters[path]), report=report)
    parts = [_rebuilt(part, (*path, index), filters, progress) for index, part in enumerate(design.parts)]
    spec = design.spec
    if PASSBAND_LIMITS.applies(spec.typed):  # they stay where the design had them
        spec = spec.with_options(passband_limits=str(design.report.convention))
    return dataclasses.replace(
        assembled(type(design), spec, parts, progress, is_whole=not path), place=design.place
    )


@dataclass(frozen=True, eq=False)
class ChainTrial:
    design: CheckedDesign
    as_rounded: CheckedDesign
    circuit: ChainCircuit
    structure: Structure
    adapt: Adapt
    progress: Progress

    def findings(self, how: RealizationSettings) -> Findings:
        sentences, breaks_spec, remedies = list[str](), False, list[Remedy]()
        for path, part, its_how in _judged_parts(self.design, (), how):
            found = self._tried(path, part, its_how)
            name = name_at(self.design.spec, path) if path else ""
            sentences += [MessageKind.IN_STAGE(stage=name, problem=s) if name else s for s in found.sentences]
            breaks_spec = breaks_spec or found.breaks_spec
            remedies += [found.remedy] if found.remedy else []
        if overflow := self._overflow_between_stages():
            path, level_db = overflow
            sentences.append(
                f"The gain reaches {level_db:+.3g} dB after {name_at(self.design.spec, path)}, "
                "which overflows "
                f"for inputs above {-level_db:.3g} dBFS; trim the gain."
            )
            breaks_spec = breaks_spec or level_db > float(decibels(MOST_GAIN * 1.001))
        widest = max(remedies, key=lambda remedy: remedy.how.data_bits, default=None)
        return Findings(tuple(sentences), breaks_spec, widest)

    def _tried(self, path: Path, part: CheckedDesign, how: RealizationSettings) -> Findings:
        inside = [unit for unit in self.circuit.units if unit.paths[0][: len(path)] == path]
        if all(unit.how.numbers is Numbers.FLOAT64 for unit in inside) and how.numbers is Numbers.FLOAT64:
            return Findings()
        built = self.as_rounded
        for index in path:
            built = built.parts[index]
        filter, requirements = _from_its_input(built)
        trial = Trial(
            self.structure,
            lambda settings: ChainCircuit(part, settings, self.adapt).graph,
            filter,
            requirements,
            built.report,
            self.progress,
            is_whole=not path,
            has_one_format=not has_own_settings(self.design.spec),
        )
        return trial.findings(how)

    def _overflow_between_stages(self) -> tuple[Path, float] | None:
        """The worst, if it passes what a loud tone has room for, and the output's own."""
        is_safe = all(unit.how.scaling is Scaling.SAFE and not unit.multirate for unit in self.circuit.units)
        if is_safe and not has_own_settings(self.design.spec):
            return None
        levels = peak_levels(self.design)
        ends = [unit.paths[-1] for unit in self.circuit.units if unit.how.is_fixed]
        worst = max(ends, key=levels.__getitem__, default=None)
        is_at_the_output = (
            worst is not None
            and levels[worst] <= levels[()] + 1e-9
            and not has_own_settings(self.design.spec)
        )
        if worst is None or is_at_the_output or levels[worst] <= -float(decibels(LOUD)):
            return None
        return worst, levels[worst]


def _judged_parts(
    design: CheckedDesign, path: Path, how: RealizationSettings
) -> Iterator[tuple[Path, CheckedDesign, RealizationSettings]]:
    if not path or design.spec.has_tolerances:
        yield path, design, how
    for index, part in enumerate(design.parts):
        if not part.bypassed:
            yield from _judged_parts(part, (*path, index), part.place.realized_as(how))


def _from_its_input(stage: CheckedDesign) -> tuple[Filter, Requirements]:
    """A stage's filter and bands, with frequencies counted per sample that goes in."""
    requirements, up = stage.requirements, stage.up
    if up * stage.down == 1:
        return stage.filter, requirements
    filter = Multirate((RateStep(stage.filter, up, stage.down),))
    if requirements.fs:
        return filter, dataclasses.replace(requirements, fs=requirements.fs / up)
    bands = (dataclasses.replace(b, edges=(up * b.edges[0], up * b.edges[1])) for b in requirements.bands)
    return filter, dataclasses.replace(requirements, bands=tuple(bands))


def with_findings(report: Report, found: Findings) -> Report:
    meets_spec = report.meets_spec and not found.breaks_spec
    return dataclasses.replace(report, meets_spec=meets_spec, warnings=(*report.warnings, *found.sentences))
