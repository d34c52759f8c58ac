"""The cutoff, and a control for each parameter that the method declares."""

import dataclasses
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QToolButton, QWidget

from filterstudio.controller.document.document import Document
from filterstudio.engine.core.units import FrequencyUnit, format_frequency, parse_frequency
from filterstudio.engine.design.rates import with_transition_following
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.spec.parameter_text import from_text, to_text
from filterstudio.engine.spec.parameters import Kind, Parameter
from filterstudio.ui.editor.fields import BlockField, LineField
from filterstudio.ui.editor.form import Form
from filterstudio.ui.widgets.controls import Choice


def shown_parameters(spec: Spec) -> tuple[Parameter, ...]:
    """A choice of one is no choice."""
    return tuple(p for p in spec.applicable if len(p.choices) != 1)


class ParametersForm(Form):
    load_requested = Signal(str)  # the key of a parameter to fill from a file

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.load_buttons: dict[str, QToolButton] = {}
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
            if parameter.from_file:
                self.load_button = self.load_buttons[parameter.key] = QToolButton()
                self.load_button.setText(f"Load {parameter.label.lower()} from a file…")
                self.load_button.clicked.connect(partial(self.load_requested.emit, parameter.key))
                self.grid.addWidget(
                    self.load_button, self.grid.rowCount(), 0, 1, 3, Qt.AlignmentFlag.AlignLeft
                )

    @property
    def _unit(self) -> FrequencyUnit:
        return self._document.project.frequency_unit.usable(self._document.spec.fs)

    def _show_placeholder(self, parameter: Parameter) -> None:
        control = self.controls[parameter.key][0]
        if isinstance(control, LineField | BlockField):
            control.setPlaceholderText(
                "" if parameter.required(self._document.spec.typed) else parameter.when_absent
            )

    def _control(self, parameter: Parameter) -> QWidget:
        if parameter.kind is Kind.CHOICE:
            choice = Choice(parameter.label, parameter.choices)
            choice.activated.connect(lambda _: self._set(parameter, choice.value))
            self.on_refresh(
                lambda: choice.show_value(self._document.spec.get(parameter.key, parameter.choices[0][0]))
            )
            return choice
        if parameter.kind is Kind.FLAG:
            box = QCheckBox()
            box.setAccessibleName(parameter.label)
            box.clicked.connect(lambda checked: self._set(parameter, checked or None))
            self.on_refresh(lambda: box.setChecked(bool(self._document.spec.get(parameter.key))))
            return box
        read, write = partial(self._text, parameter), partial(self._set_text, parameter)
        if parameter.kind in (Kind.NUMBERS, Kind.SECTIONS, Kind.POINTS, Kind.MATRIX):
            return BlockField(parameter.label, read, write)
        return LineField(parameter.label, read, write, whole=parameter.kind is Kind.INTEGER)

    def _text(self, parameter: Parameter) -> str:
        spec = self._document.spec
        text = to_text(parameter, spec.get(parameter.key), self._unit, spec.fs)
        is_alone = parameter.kind is Kind.FREQUENCY and not spec.definition.fits_bands
        return f"{text} {self._unit.value}" if text and is_alone else text

    def _set_text(self, parameter: Parameter, text: str, gesture: object) -> None:
        self._set(parameter, from_text(parameter, text, self._unit, self._document.spec.fs), gesture)

    def _set(self, parameter: Parameter, value: Any, gesture: object = None) -> None:
        changes = {parameter.key: value}
        if value is not None:
            changes |= dict.fromkeys(parameter.replaces)
        self._document.edit_spec(
            f"change {parameter.label.lower()}",
            lambda spec: with_transition_following(spec, spec.with_options(**changes)),
            gesture,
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
