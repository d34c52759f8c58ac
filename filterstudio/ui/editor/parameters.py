"""The cutoff, and a control for each parameter that the method declares."""

import dataclasses
from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QWidget

from filterstudio.controller.document import Document
from filterstudio.engine.method import Kind, Parameter
from filterstudio.engine.methods import METHODS
from filterstudio.engine.number_lists import format_list, parse_list, parse_sections
from filterstudio.engine.spec import Spec
from filterstudio.engine.units import (
    FrequencyUnit,
    format_frequency,
    format_number,
    parse_frequency,
    parse_integer,
    parse_number,
)
from filterstudio.ui.editor.fields import BlockField, LineField
from filterstudio.ui.editor.form import Form
from filterstudio.ui.widgets import Choice


def shown_parameters(spec: Spec) -> tuple[Parameter, ...]:
    """A choice of one is no choice."""
    return tuple(p for p in METHODS[spec.method].parameters_for(spec) if len(p.choices) != 1)


class ParametersForm(Form):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        spec = document.spec
        if spec.response.uses_cutoff:
            fields = [
                (
                    "cutoff",
                    LineField(f"Cutoff {n + 1}", partial(self._cutoff_text, n), partial(self._set_cutoff, n)),
                )
                for n in range(len(spec.response.pattern) - 1)
            ]
            self.add_labelled("Cutoff", "Such as 4800, 4.8k or 0.2pi, in the method's own sense.", *fields)
        for parameter in shown_parameters(spec):
            self.add_labelled(parameter.label, parameter.help, (parameter.key, self._control(parameter)))
            self.on_refresh(partial(self._show_placeholder, parameter))

    @property
    def _unit(self) -> FrequencyUnit:
        return self._document.project.frequency_unit.usable(self._document.spec.fs)

    def _show_placeholder(self, parameter: Parameter) -> None:
        control = self.controls[parameter.key][0]
        if isinstance(control, LineField | BlockField):
            control.setPlaceholderText(
                "" if parameter.required(self._document.spec) else parameter.when_absent
            )

    def _control(self, parameter: Parameter) -> QWidget:
        if parameter.kind is Kind.CHOICE:
            choice = Choice(parameter.label, parameter.choices)
            choice.activated.connect(lambda _: self._set(parameter, choice.value))
            self.on_refresh(lambda: choice.show_value(parameter.value(self._document.spec)))
            return choice
        if parameter.kind is Kind.FLAG:
            box = QCheckBox()
            box.setAccessibleName(parameter.label)
            box.clicked.connect(lambda checked: self._set(parameter, checked or None))
            self.on_refresh(lambda: box.setChecked(bool(parameter.value(self._document.spec))))
            return box
        read, write = partial(self._text, parameter), partial(self._set_text, parameter)
        if parameter.kind in (Kind.NUMBERS, Kind.SECTIONS):
            return BlockField(parameter.label, read, write)
        return LineField(parameter.label, read, write, whole=parameter.kind is Kind.INTEGER)

    def _text(self, parameter: Parameter) -> str:
        value = self._document.spec.get(parameter.key)
        if value is None:
            return ""
        match parameter.kind:
            case Kind.NUMBERS:
                return format_list(value)
            case Kind.SECTIONS:
                return "\n".join(format_list(row, " ") for row in value)
            case Kind.COMPLEX:
                return format_list([value])
            case Kind.FREQUENCY:
                return format_frequency(value, self._unit, self._document.spec.fs)
        return f"{format_number(value, 12)} {parameter.unit}".strip()

    def _parse(self, parameter: Parameter, text: str) -> Any:
        match parameter.kind:
            case Kind.NUMBERS:
                return parse_list(text) or None
            case Kind.SECTIONS:
                return parse_sections(text) or None
            case Kind.COMPLEX:
                values = parse_list(text)
                return values[0] if len(values) == 1 else parse_number(text)
            case Kind.FREQUENCY:
                return parse_frequency(text, self._unit, self._document.spec.fs)
            case Kind.INTEGER:
                return parse_integer(text, parameter.unit)
        return parse_number(text, parameter.unit)

    def _set_text(self, parameter: Parameter, text: str, gesture: object) -> None:
        self._set(parameter, self._parse(parameter, text) if text.strip() else None, gesture)

    def _set(self, parameter: Parameter, value: Any, gesture: object = None) -> None:
        changes = {parameter.key: value}
        if value is not None:
            changes |= dict.fromkeys(parameter.replaces)
        self._document.edit_spec(
            f"change {parameter.label.lower()}", lambda spec: spec.with_options(**changes), gesture
        )

    def _cutoff_text(self, index: int) -> str:
        spec = self._document.spec
        return format_frequency(spec.cutoff[index], self._unit, spec.fs) if index < len(spec.cutoff) else ""

    def _set_cutoff(self, index: int, text: str, gesture: object) -> None:
        spec = self._document.spec
        value = parse_frequency(text, self._unit, spec.fs)
        count = len(spec.response.pattern) - 1
        cutoff = tuple(value if n == index or n >= len(spec.cutoff) else spec.cutoff[n] for n in range(count))
        self._document.edit_spec(
            "change cutoff", lambda spec: dataclasses.replace(spec, cutoff=cutoff), gesture
        )
