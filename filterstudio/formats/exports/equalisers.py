"""Lists for Equalizer APO, miniDSP and CamillaDSP. Stages keep their settings where they can."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.joining import stacked_sections
from filterstudio.engine.filters.sections import Sections
from filterstudio.engine.realization.settings import RealizationSettings
from filterstudio.formats.coefficients.biquads import Setting, setting_of
from filterstudio.formats.coefficients.dialects.camilla import TYPES
from filterstudio.formats.exports.names import identifier
from filterstudio.formats.exports.subject import Format, Subject, exact

_APO_TYPES = {"LS": "LSC", "HS": "HSC", "LP": "LPQ", "HP": "HPQ"}  # those that take a Q, at the middle


def _in_float64(_: Filter, __: RealizationSettings) -> RealizationSettings:
    """These programs choose their own arithmetic."""
    return RealizationSettings()


def _stages(subject: Subject, program: str) -> list[CheckedDesign]:
    if subject.design.filter.is_multirate:
        raise FilterStudioError(f"{program} runs a list at one rate; bypass the stages that change it.")
    if subject.design.spec.fs is None:
        raise FilterStudioError(f"{program} needs frequencies in Hz; give the spec a sample rate.")
    return list(_in_a_row(subject.design.unpacked))


def _in_a_row(design: CheckedDesign) -> Iterator[CheckedDesign]:
    """A sum counts as one stage."""
    if design.parts and not design.spec.is_sum:
        yield from (stage for part in design.parts if not part.bypassed for stage in _in_a_row(part))
    else:
        yield design


def _delay_of(filter: Filter) -> int | None:
    taps = filter.taps
    return (
        filter.order if taps is not None and filter.order and taps[-1] == 1 and not taps[:-1].any() else None
    )


def _as_sections(filter: Filter, program: str, remedy: str) -> list[Filter]:
    forms: list[Filter] = []
    for part in filter.stages:
        if part.taps is not None and not part.runs_as_sections and part.order <= 2:
            forms.append(part)
        elif part.runs_as_sections:
            forms.append(Sections(part.sos))
        else:
            raise FilterStudioError(
                f"{program} lists sections, and a stage here has a long delay line; {remedy}."
            )
    return forms


def _plain(value: float) -> str:
    """Equalizer APO takes a point before three last digits as a mark of thousands."""
    text = np.format_float_positional(value, trim="-")
    return f"{text}0" if len(text.partition(".")[2]) == 3 else text


def _apo_line(setting: Setting) -> str:
    gain = "" if setting.boost_db is None else f" Gain {_plain(setting.boost_db)} dB"
    kind = _APO_TYPES.get(setting.shape, setting.shape)
    return f"{kind} Fc {_plain(setting.frequency)} Hz{gain} Q {_plain(setting.q)}"


def _apo(subject: Subject) -> str:
    lines, filters = [f"# {remark}" for remark in subject.remarks], list[str]()
    for stage in _stages(subject, "Equalizer APO"):
        filter, found = stage.filter, list[str]()
        if setting := setting_of(stage.spec):
            found = [_apo_line(setting)]
        elif delay := _delay_of(filter):
            lines.append(f"Delay: {delay} samples")
        elif filter.taps is not None and filter.order == 0 and filter.taps[0] > 0:
            lines.append(f"Preamp: {_plain(round(20 * np.log10(filter.taps[0]), 12))} dB")
        else:
            rows = stacked_sections(
                _as_sections(filter, "Equalizer APO", "export a WAV for its Convolution command")
            )
            found = [f"IIR Order 2 Coefficients {' '.join(map(exact, row))}" for row in rows]
        lines += [f"Filter {number}: ON {text}" for number, text in enumerate(found, len(filters) + 1)]
        filters += found
    if any(text.startswith("IIR") for text in filters):
        subject.notes.append(f"Its IIR lines hold only at {subject.design.spec.fs:.10g} Hz.")
    return "\n".join([*lines, *([] if filters else ["Filter 1: OFF None"]), ""])


def _minidsp(subject: Subject) -> str:
    stages = _stages(subject, "miniDSP")
    rows = stacked_sections(
        [form for stage in stages for form in _as_sections(stage.filter, "miniDSP", "export a CSV")]
    )
    subject.notes.append(
        f"The plugin must run at {subject.design.spec.fs:.10g} Hz, and take {len(rows)} biquads."
    )
    lines = []
    for number, (b0, b1, b2, _, a1, a2) in enumerate(rows.tolist(), 1):
        # It adds the feedback terms, so their signs are turned.
        named = {"b0": b0, "b1": b1, "b2": b2, "a1": 0 - a1, "a2": 0 - a2}
        lines += [
            f"biquad{number}",
            *(f"{name}={np.format_float_positional(v, trim='0')}" for name, v in named.items()),
        ]
    return ",\n".join(lines) + "\n"


def _camilla_filters(stage: CheckedDesign) -> Iterator[tuple[str, dict[str, Any]]]:
    if setting := setting_of(stage.spec):
        gain = {} if setting.boost_db is None else {"gain": setting.boost_db}
        kind = next(name for name, shape in TYPES.items() if shape == setting.shape)
        yield "Biquad", {"type": kind, "freq": setting.frequency, **gain, "q": setting.q}
        return
    for part in stage.filter.stages:
        if delay := _delay_of(part):
            yield "Delay", {"delay": delay, "unit": "samples"}
        elif part.runs_as_sections:
            for b0, b1, b2, _, a1, a2 in part.sos.tolist():
                yield "Biquad", {"type": "Free", "a1": a1, "a2": a2, "b0": b0, "b1": b1, "b2": b2}
        elif part.taps is None:
            yield "DiffEq", dict(zip("ba", (half.tolist() for half in part.polynomials or ()), strict=True))
        elif part.order == 0:
            level = round(float(20 * np.log10(abs(part.taps[0]))), 12)
            yield "Gain", {"gain": level, "inverted": bool(part.taps[0] < 0)}
        else:
            yield "Conv", {"type": "Values", "values": part.taps.tolist()}


def _camilla(subject: Subject) -> str:
    import yaml

    filters: dict[str, Any] = {}
    for stage in _stages(subject, "CamillaDSP"):
        for kind, parameters in _camilla_filters(stage):
            name = identifier(stage.place.name or stage.spec.method).lower()
            filters[f"{name}_{len(filters) + 1}"] = {"type": kind, "parameters": parameters}
    fs = subject.design.spec.fs or 0.0
    if not fs.is_integer():
        raise FilterStudioError(f"CamillaDSP runs at a whole number of Hz, and this is for {fs:.10g} Hz.")
    filters = filters or {"gain_1": {"type": "Gain", "parameters": {"gain": 0.0}}}
    pipeline = [{"type": "Filter", "channels": [0, 1], "names": list(filters)}]
    config = {"devices": {"samplerate": int(fs)}, "filters": filters, "pipeline": pipeline}
    remarks = [*subject.remarks, "Add your own chunk size, capture and playback under devices."]
    return "".join(f"# {line}\n" for line in remarks) + yaml.safe_dump(
        config, sort_keys=False, default_flow_style=None
    )


FORMATS = (
    Format("equalizer-apo", "Equalizer APO", ".txt", _apo, _in_float64),
    Format("minidsp", "miniDSP biquads", ".txt", _minidsp, _in_float64),
    Format("camilladsp", "CamillaDSP", ".yml", _camilla, _in_float64),
)
