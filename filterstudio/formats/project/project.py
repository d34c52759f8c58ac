"""A project: named filters, links to a signal and an image, and the units it is shown in."""

import dataclasses
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filterstudio.engine.core import values
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.units import FrequencyUnit
from filterstudio.engine.design.design import Design
from filterstudio.engine.design.editing.draft import Draft
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.methods.method import Outcome
from filterstudio.engine.methods.spec_reader import read_unowned
from filterstudio.engine.processing.images.filtering import ImageFiltering
from filterstudio.engine.processing.images.pictures import PICTURES
from filterstudio.engine.realization.settings import RealizationSettings
from filterstudio.engine.spec.parameter_values import plain
from filterstudio.formats.json_files import write_json
from filterstudio.formats.project.signal_settings import SignalSettings

_AXES = ("linear", "logarithmic")
FORMAT = "filterstudio-project"
VERSION = 2  # the newest that is read


@dataclass(frozen=True)
class Entry:
    name: str
    draft: Draft
    saved: tuple[Spec, Outcome] | None = None  # coefficients from a file, good while the spec is this one
    realization: RealizationSettings = dataclasses.field(default_factory=RealizationSettings)
    overlaid: bool = False  # drawn over whichever filter is selected
    named_files: tuple[str, ...] = dataclasses.field(default=(), compare=False)  # that its spec file reads

    @property
    def saved_outcome(self) -> Outcome | None:
        return self.saved[1] if self.saved and self.saved[0] == self.draft.spec else None


@dataclass(frozen=True)
class Project:
    entries: tuple[Entry, ...]
    active: int = 0
    frequency_unit: FrequencyUnit = FrequencyUnit.HZ
    tolerances_in_db: bool = True
    signal: Path | None = None
    image: Path | None = None
    picture: str | None = None  # a generated one, in place of an image file
    image_filtering: ImageFiltering = dataclasses.field(default_factory=ImageFiltering)
    signal_settings: SignalSettings = dataclasses.field(default_factory=SignalSettings)
    logarithmic: bool = False  # every frequency axis
    stage: tuple[int, ...] = ()  # the path of the selected filter's selected stage; it is not saved

    @property
    def entry(self) -> Entry:
        return self.entries[self.active]

    def with_entry(self, **changes: Any) -> "Project":
        entries = list(self.entries)
        entries[self.active] = dataclasses.replace(self.entry, **changes)
        return dataclasses.replace(self, entries=tuple(entries))


def save_project(path: Path, project: Project, designs: Mapping[Spec, Design]) -> None:
    """Write the project, with the coefficients of each filter that `designs` holds."""
    from filterstudio.formats.project.designs import version_for

    links = {"signal": project.signal, "image": project.image}
    write_json(
        path,
        {
            "format": FORMAT,
            "version": version_for(*(entry.draft.spec for entry in project.entries)),
            "active": project.active,
            "units": {
                "frequency": project.frequency_unit.name.lower(),
                "tolerance": "db" if project.tolerances_in_db else "linear",
                **({"frequency_axis": "logarithmic"} if project.logarithmic else {}),
            },
            **{key: _link(target, path.parent) for key, target in links.items() if target},
            **({"signal_settings": settings} if (settings := project.signal_settings.to_dict()) else {}),
            **({"picture": project.picture} if project.picture else {}),
            **(
                {"image_filtering": vars(project.image_filtering)}
                if project.image_filtering != ImageFiltering()
                else {}
            ),
            "filters": [_entry_to_dict(entry, designs.get(entry.draft.spec)) for entry in project.entries],
        },
    )


def _link(target: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(target.resolve(), folder.resolve())).as_posix()
    except ValueError:  # another drive
        return target.resolve().as_posix()


def _entry_to_dict(entry: Entry, design: Design | None) -> dict[str, Any]:
    from filterstudio.formats.project.designs import outcome_to_dict, saved_outcome

    draft = entry.draft
    data: dict[str, Any] = {"name": entry.name, "spec": draft.spec.to_dict()}
    if draft.parked and not draft.parked.stages:
        data["parked_spec"] = draft.parked.to_dict()
    if draft.spare:
        data["spare_parameters"] = {key: plain(value) for key, value in draft.spare}
    if entry.overlaid:
        data["overlaid"] = True
    if entry.realization != RealizationSettings():
        data["realization"] = vars(entry.realization)
    outcome = saved_outcome(design) if design else entry.saved_outcome
    if outcome is not None and not draft.spec.definition.holds_its_filter:
        data["design"] = outcome_to_dict(outcome, draft.spec)
    return data


def project_from_dict(data: dict[str, Any], folder: Path) -> Project:
    filters = data.get("filters")
    if not isinstance(filters, list) or not filters:
        raise SpecError("filters", "must be a list of at least one filter.")
    active = values.integer(data.get("active", 0), "active")
    if not 0 <= active < len(filters):
        raise SpecError("active", f"there is no filter number {active}.")
    units = _typed(data, "units", dict) or {}
    known_units = [unit.name.lower() for unit in FrequencyUnit]
    links = {key: _typed(data, key, str) for key in ("signal", "image")}
    return Project(
        entries=tuple(map(_entry_from_dict, filters)),
        active=active,
        picture=values.choice(data["picture"], "picture", PICTURES) if "picture" in data else None,
        image_filtering=ImageFiltering.of(**_typed(data, "image_filtering", dict) or {}),
        signal_settings=SignalSettings.from_dict(_typed(data, "signal_settings", dict) or {}),
        frequency_unit=FrequencyUnit[
            values.choice(units.get("frequency", "hz"), "units", known_units).upper()
        ],
        logarithmic=values.choice(units.get("frequency_axis", "linear"), "units", _AXES) == "logarithmic",
        tolerances_in_db=values.choice(units.get("tolerance", "db"), "units", ("db", "linear")) == "db",
        **{key: folder.resolve() / link for key, link in links.items() if link},
    )


def _entry_from_dict(data: Any) -> Entry:
    from filterstudio.formats.project.designs import outcome_from_dict

    if not isinstance(data, dict):
        raise SpecError("filters", "each filter must be an object with a name and a spec.")
    spec = Spec.from_dict(data.get("spec"))  # type: ignore[arg-type]
    parked = Spec.from_dict(data["parked_spec"]) if "parked_spec" in data else None
    spare = tuple(sorted(read_unowned(_typed(data, "spare_parameters", dict) or {}).items()))
    outcome = outcome_from_dict(data["design"], spec) if "design" in data else None
    name = _typed(data, "name", str) or "Filter"
    realization = RealizationSettings().changed(**_typed(data, "realization", dict) or {})
    return Entry(
        name,
        Draft(spec, parked, spare),
        (spec, outcome) if outcome else None,
        realization,
        values.flag(data.get("overlaid", False), "overlaid"),
    )


def _typed(data: dict[str, Any], key: str, kind: type) -> Any:
    value = data.get(key)
    if value is not None and not isinstance(value, kind):
        raise SpecError(key, f"must be {'text' if kind is str else 'an object'}, not {values.shown(value)}.")
    return value
