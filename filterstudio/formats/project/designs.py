"""A saved design: the spec, the exact coefficients and the report."""

import dataclasses
from pathlib import Path
from typing import Any

from filterstudio.engine.analysis.report import Optimality
from filterstudio.engine.core import values
from filterstudio.engine.core.arrays import frozen
from filterstudio.engine.core.errors import SpecError, in_stage
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.core.units import counted
from filterstudio.engine.design.chains import as_a_whole
from filterstudio.engine.design.checking import designed_and_checked
from filterstudio.engine.design.design import Design
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.filters.comb import Comb
from filterstudio.engine.filters.entered import from_polynomials, from_sections
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.joining import WIRE
from filterstudio.engine.filters.taps import MAX_ROOT_ORDER
from filterstudio.engine.methods.method import Alternative, Outcome
from filterstudio.engine.spec.parameter_values import plain
from filterstudio.formats.json_files import write_json

FORMAT = "filterstudio-design"
VERSION = 2  # the newest that is read
_CHAIN_KEYS = ("words", "multiplies", "memory", "delay", "tree")


def save_design(path: Path, design: Design) -> None:
    write_json(path, design_to_dict(design))


def version_for(*specs: Spec) -> int:
    """Only stages need version 2, so any other file still opens in a program that reads version 1."""
    return 2 if any(spec.stages or spec.definition.compose for spec in specs) else 1


def design_to_dict(design: Design) -> dict[str, Any]:
    design = as_a_whole(design)
    header = {"format": FORMAT, "version": version_for(design.spec), "spec": design.spec.to_dict()}
    return header | outcome_to_dict(saved_outcome(design), design.spec) | {"report": design.report.to_dict()}


def saved_outcome(design: Design) -> Outcome:
    stages = tuple(None if part.bypassed else saved_outcome(part) for part in design.parts)
    return dataclasses.replace(design.outcome, stages=stages) if stages else design.outcome


def outcome_to_dict(outcome: Outcome, spec: Spec) -> dict[str, Any]:
    if spec.stages:
        pairs = zip(outcome.stages, (stage.spec for stage in spec.stages), strict=True)
        return {"stages": [its and outcome_to_dict(its, its_spec) for its, its_spec in pairs]}
    notes: dict[str, Any] = {"facts": dict(outcome.facts), "warnings": list(outcome.warnings)}
    if spec.definition.compose and not outcome.alternatives:
        return {"tree": outcome.tree, "notes": notes}
    if spec.definition.compose:
        chains = [{key: getattr(found, key) for key in _CHAIN_KEYS} for found in outcome.alternatives]
        return {"chains": chains, "notes": notes}
    filter = outcome.filter
    if filter.is_multirate:  # a Farrow stage, which its spec holds
        return {"notes": notes}
    as_sections = filter.has_quick_sections and filter.order <= MAX_ROOT_ORDER  # past that the spec holds it
    forms = {"taps": filter.taps, "sos": filter.sos if as_sections else None}
    if isinstance(filter, Comb):
        forms = {"b": filter.b, "a": filter.a}
    if outcome.filter_2d:
        forms = {"kernel": outcome.filter_2d.kernel}
    if outcome.optimality:
        notes["optimality"] = outcome.optimality.to_dict()
    return {key: plain(form.tolist()) for key, form in forms.items() if form is not None} | {"notes": notes}


def outcome_from_dict(data: Any, spec: Spec) -> Outcome | None:
    """The saved filter; None where the spec itself holds it, in the form that the user gave."""
    if spec.definition.holds_its_filter:
        return None
    if spec.stages:
        return _stages_from_dict(data, spec)
    forms: tuple[str, ...] = ("kernel",) if spec.definition.is_2d else ("taps", "sos", "a")
    if spec.definition.compose:
        forms = ("chains", "tree")
    if not isinstance(data, dict) or not any(form in data for form in forms):
        raise SpecError(forms[0], f"the saved design has no `{'` or `'.join(forms)}`.")
    notes = data.get("notes", {})
    facts, warnings = (
        (notes.get("facts", {}), notes.get("warnings", [])) if isinstance(notes, dict) else (0, 0)
    )
    if not isinstance(facts, dict) or not isinstance(warnings, list):
        raise SpecError("notes", "must hold `facts`, an object, and `warnings`, a list.")
    if "kernel" in forms:
        typed = Spec.from_dict({"method": "kernel", "kernel": data["kernel"]})
        made = designed_and_checked(typed, Progress())[0]
        return dataclasses.replace(made, facts=tuple((key, str(fact)) for key, fact in facts.items()))
    labelled = tuple((key, str(fact)) for key, fact in facts.items())
    if "tree" in forms and "chains" not in data:
        if not isinstance(data["tree"], dict):
            raise SpecError("tree", f"must be the spec of a chain, not {values.shown(data['tree'])}.")
        return Outcome(WIRE, labelled, tuple(map(str, warnings)), tree=data["tree"])
    if "chains" in forms:
        found = _chains_from_list(data["chains"])
        return Outcome(WIRE, labelled, tuple(map(str, warnings)), tree=found[0].tree, alternatives=found)
    filter = _saved_filter(data)
    return Outcome(
        filter, labelled, tuple(map(str, warnings)), _optimality_from_dict(notes.get("optimality"))
    )


def _stages_from_dict(data: Any, spec: Spec) -> Outcome:
    listed = data.get("stages") if isinstance(data, dict) else None
    if not isinstance(listed, list) or len(listed) != len(spec.stages):
        raise SpecError("stages", f"the saved design must list its {counted(len(spec.stages), 'stage')}.")
    stages = []
    for index, (item, stage) in enumerate(zip(listed, spec.stages, strict=True)):
        with in_stage(index):
            stages.append(None if item is None else outcome_from_dict(item, stage.spec))
    return Outcome(WIRE, stages=tuple(stages))  # the whole is put together when it is checked


def _chains_from_list(listed: Any) -> tuple[Alternative, ...]:
    """Each tree is read when it is used."""
    if not isinstance(listed, list) or not listed:
        raise SpecError("chains", "must list the saved chain, and then its runners-up.")
    found = []
    for item in listed:
        if not isinstance(item, dict) or not isinstance(item.get("tree"), dict):
            raise SpecError("chains", f"each must be an object with a `tree`, not {values.shown(item)}.")
        multiplies, delay = (values.number(item.get(key), key) for key in ("multiplies", "delay"))
        words, memory = (
            " ".join(str(item.get("words", "")).split()),
            values.integer(item.get("memory"), "memory"),
        )
        found.append(Alternative(words, multiplies, memory, delay, item["tree"]))
    return tuple(found)


def _saved_filter(data: dict[str, Any]) -> Filter:
    if "sos" in data:
        return from_sections(frozen(values.sections(data["sos"], "sos")))
    if "taps" in data:
        return from_polynomials(frozen(values.coefficients(data["taps"], "taps")), frozen([1.0]))
    b, a = (frozen(values.coefficients(data.get(key), key)) for key in "ba")
    return from_polynomials(b, a)


def _optimality_from_dict(data: Any) -> Optimality | None:
    if data is None:
        return None
    if not isinstance(data, dict):
        raise SpecError("optimality", f"must be an object, not {values.shown(data)}.")
    lower, upper = (values.number(data.get(key), key) for key in ("lower_bound", "upper_bound"))
    extremals = values.real_numbers(data.get("extremal_frequencies"), "extremal_frequencies")
    return Optimality(lower, upper, extremals, values.integer(data.get("iterations"), "iterations"))
