"""The keys that a spec has only as a stage of a chain or a sum, and the limits on a tree of stages."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from filterstudio.engine.core import values
from filterstudio.engine.core.errors import FilterStudioError, SpecError
from filterstudio.engine.processing.signals.filtering import MAX_FACTOR
from filterstudio.engine.realization.settings import RealizationSettings

MAX_STAGES = 256  # in all, at every depth
MAX_DEPTH = 8
_LONGEST_NAME = 200


@dataclass(frozen=True, kw_only=True)
class StageOptions:
    name: str | None = None  # absent, the stage is named after its spec
    bypass: bool = False
    solo: bool = False
    up: int = 1
    down: int = 1
    realization: tuple[tuple[str, Any], ...] = ()  # the settings in which it differs from the whole

    def to_dict(self) -> dict[str, Any]:
        usual = vars(StageOptions())
        given = {key: getattr(self, key) for key in usual if getattr(self, key) != usual[key]}
        return given | ({"realization": dict(self.realization)} if self.realization else {})

    def realized_as(self, inherited: RealizationSettings) -> RealizationSettings:
        return inherited.changed(**dict(self.realization))


STAGE_KEYS = tuple(vars(StageOptions()))


def refuse_stage_keys(data: Any) -> None:
    for key in STAGE_KEYS:
        if isinstance(data, Mapping) and data.get(key) is not None:
            raise SpecError(key, 'belongs to a stage; put this spec in {"method": "chain", "stages": [...]}.')


def read_stage_options(data: Any) -> tuple[StageOptions, dict[str, Any]]:
    """Also returns the other keys, which are the stage's spec."""
    if not isinstance(data, Mapping):
        raise FilterStudioError(f"a stage is a spec, as a JSON object or a dict, not {values.shown(data)}.")
    if data.get("fs") is not None:
        raise SpecError("fs", "a stage runs at the rate that reaches it; give `fs` to the whole filter.")
    readers: dict[str, Any] = {"name": _name, "up": _factor, "down": _factor, "realization": _settings}
    given = {
        key: readers.get(key, values.flag)(data[key], key) for key in STAGE_KEYS if data.get(key) is not None
    }
    return StageOptions(**given), {key: value for key, value in data.items() if key not in STAGE_KEYS}


def _name(value: Any, field: str) -> str | None:
    if not isinstance(value, str) or len(value) > _LONGEST_NAME:
        raise SpecError(field, f"must be text of up to {_LONGEST_NAME} letters, not {values.shown(value)}.")
    return value or None


def _factor(value: Any, field: str) -> int:
    if not 1 <= values.integer(value, field) <= MAX_FACTOR:
        raise SpecError(field, f"must lie between 1 and {MAX_FACTOR:,}, not {value:g}.")
    return int(value)


def _settings(value: Any, field: str) -> tuple[tuple[str, Any], ...]:
    if not isinstance(value, Mapping):
        raise SpecError(field, f'must be like {{"numbers": "q31"}}, not {values.shown(value)}.')
    try:
        values.check_keys(value, RealizationSettings.__dataclass_fields__)
        if RealizationSettings().changed(**value).snr_db is not None:
            raise SpecError("snr_db", "is measured on the whole filter; give it in the whole's settings.")
    except SpecError as error:
        raise SpecError(f"{field}.{error.field}", error.problem) from None
    return tuple(sorted(value.items()))


def checked_options(options: StageOptions) -> StageOptions:
    return read_stage_options(options.to_dict())[0]


def require_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise SpecError("stages", f"chains and sums nest at most {MAX_DEPTH} deep; flatten this one.")


def require_count(count: int) -> None:
    if count > MAX_STAGES:
        raise SpecError("stages", f"a filter has at most {MAX_STAGES} stages in all; remove or merge some.")
