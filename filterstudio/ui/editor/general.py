"""The part of the spec editor that every method has: method, response, rate and units."""

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.units import FrequencyUnit, format_briefly, parse_number
from filterstudio.engine.spec.requirements import QUADRATURE_RESPONSES, Response
from filterstudio.ui.editor.fields import LineField
from filterstudio.ui.editor.form import Form
from filterstudio.ui.editor.method_choice import MethodChoice
from filterstudio.ui.widgets.controls import Choice, label
from filterstudio.ui.widgets.theme import Theme


class GeneralForm(Form):
    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__()
        self._workbench, self._document = workbench, workbench.document
        self.method = MethodChoice(theme)
        self.response = Choice("Response")
        self.mode = Choice("Specify by", ((False, "Bands and tolerances"), (True, "Order and cutoff")))
        self.rate = LineField("Sample rate", self._rate_text, self._set_rate)
        self.rate.setPlaceholderText("none: any rate")
        self.frequency_unit = Choice("Frequency unit")
        self.tolerance_unit = Choice("Tolerance unit", ((True, "dB"), (False, "Linear")))
        self._summary = label(role="muted", wrap=True)

        self.add_labelled(
            "Method", "How the filter is designed. The spec stays. Type to search.", ("method", self.method)
        )
        self.grid.addWidget(self._summary, self.grid.rowCount(), 0, 1, 3)
        self._response_caption = self.add_labelled(
            "Response", "Which frequencies pass.", ("response", self.response)
        )
        self._mode_caption = self.add_labelled(
            "Specify by",
            "Tolerances find the least order; a cutoff takes the order you give.",
            ("mode", self.mode),
        )
        self.add_labelled(
            "Rate (Hz)",
            "The sample rate that goes in. Without one, the filter fits any file.",
            ("fs", self.rate),
        )
        self.add_labelled(
            "Units",
            "How frequencies and tolerances are shown. A suffix, as in 4.8k or 0.4pi, overrides them.",
            ("frequency_unit", self.frequency_unit),
            ("tolerance_unit", self.tolerance_unit),
        )
        self.grid.setColumnStretch(1, 5)
        self.grid.setColumnStretch(2, 3)

        self.method.activated.connect(self._set_method)
        self.response.activated.connect(self._set_response)
        self.mode.activated.connect(self._set_mode)
        self.frequency_unit.activated.connect(self._set_units)
        self.tolerance_unit.activated.connect(self._set_units)
        self.on_refresh(self._show)

    def _show(self) -> None:
        spec, project = self._document.spec, self._document.project
        method = spec.definition
        self.method.show_value(method.name)
        self._summary.setText(method.summary)
        takes_bands = Response.BANDS in method.responses
        offered = [shape for shape in method.shapes if takes_bands or shape in method.responses]
        offered += [shape for shape in QUADRATURE_RESPONSES if shape in method.responses]
        shapes: list[tuple[Response | None, str]] = [(shape, shape.label) for shape in offered]
        if spec.shape is None:
            shapes.append((None, "Custom bands" if spec.bands else "No bands"))
        self.response.set_choices(shapes)
        self.response.show_value(spec.shape)
        for widget in (self.response, self._response_caption):
            widget.setVisible(method.fits_bands or bool(spec.bands))
        for widget in (self.mode, self._mode_caption):
            widget.setVisible(method.fits_bands or spec.response.uses_cutoff)
        self.mode.show_value(spec.response.uses_cutoff)
        by_cutoff = Response.LOWPASS in method.responses and not spec.response.is_quadrature
        self.mode.setEnabled(takes_bands and (by_cutoff or spec.response.uses_cutoff))
        self.frequency_unit.set_choices((u, u.value) for u in FrequencyUnit if u.usable(spec.fs) is u)
        self.frequency_unit.show_value(project.frequency_unit.usable(spec.fs))
        self.tolerance_unit.show_value(project.tolerances_in_db)

    def _set_method(self) -> None:
        try:
            if self.method.value != self._document.spec.method:
                self._workbench.set_method(self.method.value)
        except FilterStudioError as error:
            self._workbench.problem.emit(error)
            self._show()

    def _set_response(self) -> None:
        shape = self.response.value
        if shape not in (None, self._document.spec.shape):
            self._document.edit("change response", lambda draft: draft.with_shape(shape))

    def _set_mode(self) -> None:
        wanted = self.mode.value
        if wanted != self._document.spec.response.uses_cutoff:
            self._document.edit("change kind of spec", lambda draft: draft.by_cutoff(wanted))

    def _set_units(self) -> None:
        self._document.set_units(
            frequency_unit=self.frequency_unit.value, tolerances_in_db=self.tolerance_unit.value
        )

    def _rate_text(self) -> str:
        fs = self._document.whole.fs
        return "" if fs is None else format_briefly(fs, FrequencyUnit.HZ, fs, 12)

    def _set_rate(self, text: str, gesture: object) -> None:
        fs = parse_number(text, "Hz") if text.strip() else None
        if fs is not None and fs <= 0:
            raise FilterStudioError("The rate must be greater than zero. Leave it empty for none.")
        self._workbench.rate_change.set_rate(fs, gesture)
