"""The parameters that can be filled from a file."""

from pathlib import Path
from typing import Any

from filterstudio.engine.design.rates import rescaled
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.design.stage_options import MAX_DEPTH, MAX_STAGES

_CURVES = ("points", "measurement", "target")  # each has its unit in a key that ends in `_unit`
_KEYS = (*_CURVES, "template")


def named_files(data: dict[str, Any], folder: Path) -> tuple[str, ...]:
    named = [str((folder / data[key]).absolute()) for key in _KEYS if isinstance(data.get(key), str)]
    return (*named, *(name for stage in _stages(data) for name in named_files(stage, folder)))


def _stages(data: dict[str, Any]) -> list[dict[str, Any]]:
    """None of a list that the spec's reader will refuse."""
    listed = data.get("stages")
    is_usable = isinstance(listed, list) and len(listed) <= MAX_STAGES
    return listed if is_usable and listed and all(isinstance(stage, dict) for stage in listed) else []


def with_named_files(data: dict[str, Any], folder: Path, depth: int = 0) -> dict[str, Any]:
    """Read each file that a spec names in place of a list. What the spec says itself comes first."""
    for key in _KEYS:
        if isinstance(data.get(key), str):
            found = read_parameter(key, folder / data[key])
            if depth:
                found.pop("fs", None)  # a stage runs at the rate that reaches it
            data = found | data | {key: found[key]}
    if _stages(data) and depth < MAX_DEPTH:
        data = data | {"stages": [with_named_files(stage, folder, depth + 1) for stage in _stages(data)]}
    return data


def read_parameter(key: str, path: Path) -> dict[str, Any]:
    """The spec keys that the file gives: `key`, and perhaps a unit or a rate."""
    # These are slow to import, and most specs name no file.
    from filterstudio.formats.responses.points import read_points
    from filterstudio.formats.signals.templates import read_template

    if key not in _CURVES:
        return read_template(path)
    return {name.replace("points", key): value for name, value in read_points(path).items()}


def with_keys(spec: Spec, keys: dict[str, Any]) -> Spec:
    found = Spec.from_dict({"method": spec.method} | keys)
    spec = spec if found.fs is None else rescaled(spec, found.fs)
    stale = [f"{key}_unit" for key in _CURVES if key in keys]
    stale += [key for p in spec.definition.parameters if p.key in keys for key in p.replaces]
    return spec.with_options(**dict.fromkeys(stale) | dict(found.options))
