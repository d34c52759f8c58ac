"""From a dict to the fields of a spec: known keys, right types, finite numbers."""

import contextlib
from collections.abc import Mapping
from typing import Any

from filterstudio.engine.core import values
from filterstudio.engine.core.errors import FilterStudioError, SpecError
from filterstudio.engine.core.messages import of_the_value
from filterstudio.engine.methods.registry import METHODS
from filterstudio.engine.spec.parameter_values import read_option
from filterstudio.engine.spec.parameters import Parameter
from filterstudio.engine.spec.requirements import TOLERANCE_KEYS, Band, DelayBand, Response

_COMMON_KEYS = ("method", "fs", "response", "bands", "delay_bands", "cutoff", "stages")


def read_fields(data: Any, also_known: tuple[str, ...] = ()) -> dict[str, Any]:
    if not isinstance(data, Mapping):
        raise FilterStudioError(f"A spec is a JSON object or a dict, not {values.shown(data)}.")
    name = data.get("method")
    declared = METHODS[name].parameters if isinstance(name, str) and name in METHODS else ()
    parameters = {parameter.key: parameter for parameter in declared}
    others = {key: value for key, value in data.items() if key not in (*_COMMON_KEYS, *parameters)}
    options = read_unowned(others, also_known=(*_COMMON_KEYS, *also_known))
    given = {key: value for key, value in data.items() if value is not None}
    if "method" not in given:
        raise SpecError("method", of_the_value(f"is missing; give one of {', '.join(METHODS)}."))
    fields = {
        "method": values.choice(name, "method", METHODS),
        "fs": values.number(given["fs"], "fs") if "fs" in given else None,
        "response": Response(
            values.choice(given.get("response", "bands"), "response", list(map(str, Response)))
        ),
        "bands": _read_bands(given.get("bands", ())),
        "delay_bands": _read_delay_bands(given.get("delay_bands", ())),
        "cutoff": values.real_numbers(given.get("cutoff", ()), "cutoff"),
    }
    options |= {key: read_option(parameters[key], given[key]) for key in parameters if key in given}
    return fields | {"options": tuple(sorted(options.items()))}


def read_unowned(data: Mapping[str, Any], also_known: tuple[str, ...] = ()) -> dict[str, Any]:
    """Keys that no method is reading now: another method's in a spec, or those that the editor has set aside.

    Each is kept as the first method that declares it and takes its value would read it.
    """
    if not data:
        return {}
    declared = [parameter for method in METHODS.values() for parameter in method.parameters]
    values.check_keys(data, (*also_known, *(parameter.key for parameter in declared)))
    return {
        key: _read_by_any([parameter for parameter in declared if parameter.key == key], value)
        for key, value in data.items()
        if value is not None
    }


def _read_by_any(parameters: list[Parameter], value: Any) -> Any:
    *others, last = parameters
    for parameter in others:
        with contextlib.suppress(SpecError):
            return read_option(parameter, value)
    return read_option(last, value)


def _read_bands(value: Any) -> tuple[Band, ...]:
    if not values.is_list(value):
        raise SpecError("bands", f"must be a list of bands, not {values.shown(value)}.")
    return tuple(_read_band(item, f"bands[{index}]") for index, item in enumerate(value))


def _read_band(data: Any, field: str) -> Band:
    if not isinstance(data, Mapping):
        raise SpecError(field, f'must be like {{"edges": [0, 0.4], "gain": 1}}, not {values.shown(data)}.')
    optional = ("weight", *TOLERANCE_KEYS)
    values.check_keys(data, ("edges", "gain", *optional), f"{field}.")
    for key in ("edges", "gain"):
        if data.get(key) is None:
            raise SpecError(f"{field}.{key}", of_the_value("is missing; every band needs edges and a gain."))
    given = {key: values.number(data[key], f"{field}.{key}") for key in optional if data.get(key) is not None}
    tolerances = [key for key in TOLERANCE_KEYS if key in given]
    if len(tolerances) > 1:
        raise SpecError(
            field, of_the_value(f"has both {tolerances[0]} and {tolerances[1]}; keep one tolerance.")
        )
    gain = data["gain"] if values.is_list(data["gain"]) else [data["gain"]] * 2
    return Band(values.pair(data["edges"], f"{field}.edges"), values.pair(gain, f"{field}.gain"), **given)


def _read_delay_bands(value: Any) -> tuple[DelayBand, ...]:
    if not values.is_list(value):
        raise SpecError("delay_bands", f"must be a list of bands, not {values.shown(value)}.")
    return tuple(_read_delay_band(item, f"delay_bands[{index}]") for index, item in enumerate(value))


def _read_delay_band(data: Any, field: str) -> DelayBand:
    if not isinstance(data, Mapping):
        raise SpecError(
            field, f'must be like {{"edges": [0, 0.4], "deviation": 1}}, not {values.shown(data)}.'
        )
    optional = ("delay", "deviation")
    values.check_keys(data, ("edges", *optional), f"{field}.")
    if data.get("edges") is None:
        raise SpecError(f"{field}.edges", of_the_value("is missing; every band needs edges."))
    given = {key: values.number(data[key], f"{field}.{key}") for key in optional if data.get(key) is not None}
    return DelayBand(values.pair(data["edges"], f"{field}.edges"), **given)
