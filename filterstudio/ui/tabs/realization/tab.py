"""The Realization tab: the structure and the number format, and what they do to the filter."""

from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QPushButton, QSpinBox, QVBoxLayout, QWidget

from filterstudio.engine.design.editing.stages import name_at
from filterstudio.engine.realization.settings import RANGES
from filterstudio.ui.tabs.late_tab import LateTab
from filterstudio.ui.widgets.controls import Choice, ElidedLabel, label, restyle, show_text
from filterstudio.ui.widgets.pane_group import PaneGroup, splitter
from filterstudio.ui.widgets.wording import MARGIN_TIP, sentence

_ROWS = (
    {
        "structure": "Structure",
        "section_form": "Sections",
        "scaling": "Scaling",
        "numbers": "Numbers",
        "quantise": "Integers",
    },
    {
        "coefficient_bits": "Coefficients",
        "point": "Binary point",
        "data_bits": "Data",
        "accumulator_bits": "Accumulator",
        "rounding": "Round",
        "overflow": "Overflow",
    },
)
_POINTS: dict[tuple[int | None, bool], str] = {
    (None, False): "Best fit",
    (None, True): "Shared",
    **{(bits, True): f"{bits} bits after" for bits in range(RANGES["fraction_bits"][1] + 1)},
}
_INTEGERS = {"round": "Rounded", "optimise": "Searched", "free_gain": "Free gain"}
_OWN_CHOICES: dict[str, dict[Any, str]] = {"point": _POINTS, "quantise": _INTEGERS}
_POINT_HELP = (
    "How many of a coefficient's bits are its fraction: 15 in Q15. "
    "The best fit for each numerator and denominator is the most exact; "
    "one that all share, or that your code has fixed, is simpler."
)


class RealizationTab(LateTab):
    export_requested = Signal()

    def _watch(self, in_sight: bool) -> None:
        self._workbench.realizer.watch(in_sight)

    def _build(self) -> None:
        from filterstudio.ui.tabs.realization.panes import (
            GraphCard,
            RealizedResponsePane,
            RealizedRootsPane,
            SimulationPane,
        )
        from filterstudio.ui.tabs.realization.quality import NoisePane, QualityRow, StructuresCard

        self._realizer, self._document = self._workbench.realizer, self._workbench.document
        self.controls: dict[str, Choice | QSpinBox] = {}
        self._titles: dict[str, QWidget] = {}
        theme, realizer, layout = self._theme, self._realizer, QVBoxLayout(self)
        layout.setContentsMargins(0, 6, 0, 0)
        self._stages = self._workbench.stage_editor
        self.for_the_stage = QCheckBox()
        self.for_the_stage.setToolTip(
            "Give the selected stage its own structure and numbers. The others keep the whole's."
        )
        self.for_the_stage.clicked.connect(self._choose_subject)
        self._subject: object = None
        layout.addWidget(self.for_the_stage)
        for titles in _ROWS:
            layout.addLayout(self._row(titles))
        self.quality = QualityRow(theme, realizer, self._realize)
        layout.addWidget(self.quality)
        self.verdict, self.achieved = label(), ElidedLabel(theme, "text")
        self.margin_button, self.fewest_button, self.export_button = (
            QPushButton(text) for text in ("Leave room for rounding", "Fewest bits", "Export…")
        )
        self.margin_button.setToolTip(MARGIN_TIP)
        self.fewest_button.setToolTip(
            "Find the narrowest coefficients that meet the spec. Leave room for rounding first, "
            "to need fewer."
        )
        self.export_button.setProperty("role", "primary")
        row = QHBoxLayout()
        row.setContentsMargins(4, 0, 0, 0)
        self.remedy_button = QPushButton()
        buttons = self.remedy_button, self.margin_button, self.fewest_button, self.export_button
        for widget in (self.verdict, self.achieved, *buttons):
            row.addWidget(widget)
        self.problem, self.warnings = label(role="error", wrap=True), label(role="warning", wrap=True)
        self.warnings.setContentsMargins(4, 0, 0, 0)
        self.magnitude, self.roots = (
            RealizedResponsePane(theme, self._workbench, self._axis),
            RealizedRootsPane(theme),
        )
        self.graph, self.simulation = GraphCard(theme), SimulationPane(theme, realizer)
        across = Qt.Orientation.Horizontal
        top, bottom = (
            splitter(across, {self.magnitude: 70, self.roots: 30}),
            splitter(across, {self.graph: 62, self.simulation: 38}),
        )
        self.structures, self.noise = StructuresCard(theme, realizer), NoisePane(theme, realizer)
        compared = splitter(across, {self.structures: 75, self.noise: 25})
        rows = splitter(Qt.Orientation.Vertical, {top: 54, bottom: 46, compared: 66})
        self.panes = PaneGroup(rows, "realization")
        self._compare(False)
        layout.addLayout(row)
        layout.addWidget(self.problem)
        layout.addWidget(self.warnings)
        layout.addWidget(rows, 1)

        self.margin_button.clicked.connect(lambda: realizer.leave_margin())
        self.fewest_button.clicked.connect(realizer.find_fewest_bits)
        self.export_button.clicked.connect(self.export_requested)
        realizer.changed.connect(self._show_built)
        realizer.watch_changed.connect(self._follow_quality)
        realizer.searched.connect(self._show_problem)
        realizer.quality.searched.connect(self._show_problem)
        self.quality.compare.toggled.connect(self._compare)
        self.remedy_button.clicked.connect(realizer.take_remedy)
        self._workbench.judge.changed.connect(self._show_verdict)
        self._document.changed.connect(self._show_verdict)
        self._document.changed.connect(self._show_settings)
        self._show_built()

    def _row(self, titles: dict[str, str]) -> QHBoxLayout:
        from filterstudio.engine.realization.choices import CHOICES, HELP

        row = QHBoxLayout()
        row.setContentsMargins(4, 0, 0, 0)
        for key, title in titles.items():
            control: Choice | QSpinBox
            if key not in RANGES:
                control = Choice(title, (CHOICES | _OWN_CHOICES)[key].items())
                control.activated.connect(partial(self._edit, key))
            else:
                control = QSpinBox(minimum=RANGES[key][0], maximum=RANGES[key][1], suffix=" bits")
                control.setKeyboardTracking(False)
                control.setAccessibleName(title)
                control.valueChanged.connect(partial(self._edit, key))
            control.setToolTip(f"<qt>{_POINT_HELP if key == 'point' else HELP[key]}</qt>")
            self.controls[key], self._titles[key] = control, label(title)
            row.addWidget(self._titles[key])
            row.addWidget(control, int(isinstance(control, Choice)))
        return row

    def _edit(self, key: str, _: int) -> None:
        control = self.controls[key]
        value = control.value if isinstance(control, Choice) else control.value()
        if isinstance(value, tuple):
            self._realize(fraction_bits=value[0], shared_point=value[1])
        elif key == "quantise":
            self._realize(
                quantise="round" if value == "round" else "optimise", free_gain=value == "free_gain"
            )
        else:
            self._realize(**{key: value})

    def _realize(self, **changes: object) -> None:
        if self._realizer.how.snr_db is not None:  # or the search would overrule the edit
            made = self._realizer.current
            self._document.realize(**(vars(made.how) if made else {"snr_db": None}))
        (self._stages.realize if self.for_the_stage.isChecked() else self._document.realize)(**changes)

    def _compare(self, is_shown: bool) -> None:
        """The list and the noise take the place of the flow graph and the simulation."""
        hidden = {self.graph, self.simulation} if is_shown else {self.structures, self.noise}
        self.panes.show_only(set(self.panes.members) - hidden)
        self._follow_quality()

    def _follow_quality(self) -> None:
        if self.quality.compare.isChecked() and self._realizer.is_watched:
            self._realizer.quality.list_structures()
            self._realizer.quality.measure_noise(self._realizer.built.made if self._realizer.built else None)

    def _choose_subject(self, is_the_stage: bool) -> None:
        if not is_the_stage:
            self._stages.realize()
        self._show_settings()

    def _show_subject(self) -> None:
        """The box stays ticked for as long as the stage is selected, though it may have no settings yet."""
        document, stage, box = self._document, self._stages.selected, self.for_the_stage
        subject = document.project.active, document.stage
        box.setChecked(
            stage is not None and (bool(stage.realization) or (box.isChecked() and subject == self._subject))
        )
        box.setVisible(stage is not None)
        self._subject = subject
        if stage is not None:
            box.setText(f"Separate settings for {name_at(document.whole, document.stage)}".replace("&", "&&"))

    def _show_settings(self) -> None:
        self._show_subject()
        how = self._stages.realization_at(self._document.stage if self.for_the_stage.isChecked() else ())
        if how.snr_db is not None and (made := self._realizer.current):
            how = made.how
        self.quality.show_settings(how)
        built = self._realizer.built
        has_sections = built is None or built.made.structure.takes_section_form
        point = how.fraction_bits, how.shared_point or how.fraction_bits is not None
        derived = {"numbers": how.preset, "point": point}
        if how.is_optimised and how.free_gain:
            derived["quantise"] = "free_gain"
        elif not how.is_fixed:
            derived["quantise"] = "round"
        for key, control in self.controls.items():
            control.blockSignals(True)
            if isinstance(control, Choice):
                control.show_value(derived[key] if key in derived else getattr(how, key))
            else:
                control.setValue(getattr(how, key))
            control.blockSignals(False)
            for widget in (control, self._titles[key]):
                widget.setEnabled(how.is_fixed if key in _ROWS[1] else has_sections or key != "section_form")

    def _show_problem(self, text: str) -> None:
        show_text(self.problem, sentence(text))

    def _show_built(self) -> None:
        self._show_settings()
        self._show_verdict()
        self._show_problem(self._realizer.error)
        self.roots.show_built(self._realizer.built)
        self.graph.show_built(self._realizer.built)
        self._follow_quality()

    def _show_verdict(self) -> None:
        """The same as the status bar's, while this tab is in sight."""
        from filterstudio.engine.design import realization_summary

        verdict, made = self._workbench.judge.verdict, self._realizer.current
        if verdict is not None and self.isVisible():
            self.verdict.setText(verdict.text)
            restyle(self.verdict, "tone", verdict.tone)
        built = self._realizer.built
        self.achieved.setText(realization_summary.as_built(built.made) if built else "")
        show_text(self.warnings, " ".join(realization_summary.building_warnings(built.made)) if built else "")
        self.margin_button.setVisible(self._realizer.lacks_margin)
        self.remedy_button.setVisible(made is not None and made.remedy is not None)
        if made is not None and made.remedy is not None:
            self.remedy_button.setText(made.remedy.words)
