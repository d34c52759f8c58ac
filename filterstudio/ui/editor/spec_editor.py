"""The spec editor, built from the selected method's declarations."""

from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QApplication, QPushButton, QVBoxLayout, QWidget

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.core.errors import FilterStudioError, SpecError, StageError
from filterstudio.engine.design.chains import Path
from filterstudio.engine.design.editing.stages import name_at
from filterstudio.ui.editor.bands import BandsForm
from filterstudio.ui.editor.delay_bands import DelayBandsForm
from filterstudio.ui.editor.form import Form
from filterstudio.ui.editor.general import GeneralForm
from filterstudio.ui.editor.parameters import ParametersForm, shown_parameters
from filterstudio.ui.editor.stage import StageForm
from filterstudio.ui.widgets.controls import label, restyle, rule, show_text
from filterstudio.ui.widgets.theme import Theme
from filterstudio.ui.widgets.wording import with_its_stage


class SpecEditor(QWidget):
    load_requested = Signal(str)

    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__()
        self.setObjectName("editor")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self._theme, self._workbench = theme, workbench
        self._document, self._designer = workbench.document, workbench.designer
        self.general, self.stage = GeneralForm(theme, workbench), StageForm(workbench)
        self.heading = label("Spec", "heading", wrap=True)
        self.bands, self.parameters, self.delay_bands = Form(), Form(), Form()
        self.message = label(role="error", wrap=True)  # for an error that belongs to no one field
        self._elsewhere = label(role="error", wrap=True)  # for one in a stage that is not selected
        self.scale_button = QPushButton("Scale the frequencies with the rate")
        self.scale_button.setToolTip(
            "<qt>They have stayed the same in Hz. This moves each in proportion to the rate, "
            "so that the response keeps its shape.</qt>"
        )
        self.scale_button.clicked.connect(workbench.rate_change.scale)
        self._rule = rule()
        self._bands_heading = label("Bands", "heading")
        self._design_state: tuple[Any, ...] = ()
        self._structures: tuple[Any, Any, Any] = (None, None, None)

        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(10, 8, 10, 8)
        for widget in (
            self._elsewhere,
            self.heading,
            self.general,
            self.stage,
            self._rule,
            self._bands_heading,
            self.bands,
            self.message,
            self.scale_button,
        ):
            self._layout.addWidget(widget)
        self._layout.addWidget(self.parameters)
        self._layout.addWidget(self.delay_bands)
        self._layout.addStretch()

        self._document.changed.connect(self._refresh)
        self._document.units_changed.connect(self._refresh)
        self._document.restored.connect(self._replace_typing)
        self._designer.state_changed.connect(self._follow_design)
        self._refresh()

    @property
    def forms(self) -> tuple[Form, ...]:
        return self.general, self.stage, self.bands, self.parameters, self.delay_bands

    def control(self, key: str, index: int = 0) -> Any:
        """The widget that edits a key, such as ``order`` or ``bands[0].edges``."""
        return next(form.controls[key][index] for form in self.forms if key in form.controls)

    def finish_typing(self) -> None:
        for form in self.forms:
            form.finish_typing()

    def _follow_design(self) -> None:
        """Tolerances convert between dB and linear in one way for FIR filters and in another for IIR."""
        design = self._designer.edited_design
        state = self._designer.error, design is not None and design.filter.is_fir
        if state != self._design_state:
            self._design_state = state
            self._refresh()

    def _replace_typing(self) -> None:
        self._refresh(force=True)

    def _refresh(self, force: bool = False) -> None:
        spec, project = self._document.spec, self._document.project
        whole, path = self._document.whole, self._document.stage
        self._rebuild()
        self.heading.setText(f"Spec of {name_at(whole, path)}" if path else "Spec")
        self.stage.setVisible(bool(path) and not spec.is_2d)
        # An equaliser's gain is 1, so bands have nothing to judge.
        has_no_bands = bool(spec.definition.equalise) and not spec.bands
        self.bands.setVisible(not spec.response.uses_cutoff and not has_no_bands)
        self._bands_heading.setVisible(not has_no_bands)
        self.delay_bands.setVisible(not spec.is_2d or bool(spec.delay_bands))
        unit = project.frequency_unit.usable(spec.fs).value
        fitted = spec.definition.fits_bands
        heading = "Cutoff" if spec.response.uses_cutoff else "Bands" if fitted else "Bands to judge it by"
        self._bands_heading.setText(f"{heading} ({unit})")
        for form in self.forms:
            if force or not form.isHidden():
                form.refresh(force=force)

        error = self._designer.error
        named = _of_the_selected(error, path)
        placed = [form.show_error(named, spec) for form in self.forms]
        text = "" if error is None or any(placed) else with_its_stage(error, whole)
        is_elsewhere = isinstance(error, SpecError) and named is None
        show_text(self._elsewhere, text if is_elsewhere else "")
        show_text(self.message, "" if is_elsewhere else text)
        self.scale_button.setVisible(self._workbench.rate_change.scaled is not None)
        restyle(self.scale_button, "role", "primary" if error else None)

    def _rebuild(self) -> None:
        """Make new forms only when the controls differ, so that the one being typed in stays."""
        spec = self._document.spec
        bands = spec.method, len(spec.bands)
        parameters = spec.method, spec.response, shown_parameters(spec)
        delay_bands = len(spec.delay_bands)
        if (bands, parameters, delay_bands) == self._structures:
            return
        focus = QApplication.focusWidget()
        had_focus = focus.accessibleName() if focus and self.isAncestorOf(focus) else None
        before, self._structures = self._structures, (bands, parameters, delay_bands)
        if bands != before[0]:
            self.bands = self._swap(self.bands, BandsForm(self._theme, self._workbench))
        if delay_bands != before[2]:
            self.delay_bands = self._swap(self.delay_bands, DelayBandsForm(self._theme, self._workbench))
        if parameters != before[1]:
            form = ParametersForm(self._document)
            form.load_requested.connect(self.load_requested)
            self.parameters = self._swap(self.parameters, form)
        # What sets the filter comes first.
        self._layout.removeWidget(self.parameters)
        method = spec.definition
        self._layout.removeWidget(self.scale_button)
        bands_lead = method.fits_bands and not method.rate_ratio
        after = self.message if bands_lead else self._rule
        self._layout.insertWidget(self._layout.indexOf(after) + 1, self.parameters)
        # Under the frequencies, so that none of them moves as the offer comes and goes.
        after_frequencies = self.message if method.fits_bands and spec.bands else self.parameters
        self._layout.insertWidget(self._layout.indexOf(after_frequencies) + 1, self.scale_button)
        for widget in self.findChildren(QWidget) if had_focus else ():
            if widget.accessibleName() == had_focus and widget.isVisibleTo(self):
                widget.setFocus()

    def _swap(self, old: Form, new: Form) -> Form:
        old.retire()
        self._layout.replaceWidget(old, new)
        new.show()
        return new


def _of_the_selected(error: FilterStudioError | None, path: Path) -> SpecError | None:
    """The error as the selected filter's or stage's own fields name it, if it is in one of them."""
    if isinstance(error, StageError):
        return SpecError(error.inner_field, error.problem) if error.path == path else None
    return error if isinstance(error, SpecError) and not path else None
