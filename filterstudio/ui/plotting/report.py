"""The report, the coefficients and the roots as tables."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QTabWidget, QVBoxLayout, QWidget

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.number_lists import format_list, parse_list
from filterstudio.engine.design import summary
from filterstudio.engine.design.design import Design
from filterstudio.engine.design.even_transitions import with_even_transitions
from filterstudio.engine.filters.comb import Comb
from filterstudio.ui.plotting.chain_table import ChainTable
from filterstudio.ui.plotting.root_table import RootTable
from filterstudio.ui.widgets.controls import icon_button, label, show_text
from filterstudio.ui.widgets.table import Table
from filterstudio.ui.widgets.theme import Theme
from filterstudio.ui.widgets.wording import for_window

_BANDS_SHARE, _USUAL_SHARE, _WIDE_SHARE = 18, 10, 13  # of the width; the last two are the properties'
_LOBES = "The transitions differ in width, so lobes in a wide one may still reach full gain."


class ReportPane(QFrame):
    name = "Report"

    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__()
        self.setObjectName("card")
        self._document, self._designer = workbench.document, workbench.designer
        self.bands, self.properties = Table("Bands", theme), Table("Properties", theme)
        self.coefficients, self.roots = Table("Coefficients", theme), RootTable(theme, workbench)
        self.stages, self._stage_editor = Table("Stages", theme), workbench.stage_editor
        self.chains = ChainTable(theme, workbench)
        self._set_in_filter = workbench.set_coefficient
        self.coefficients.allow_edits(range(1, 7), self._set_coefficient, workbench.problem.emit)
        self.coefficients.setToolTip("Type over a coefficient to change it")
        self.properties.horizontalHeader().hide()
        self.warnings = label(role="warning", wrap=True)
        self._no_bands = label("No bands to measure against.", "muted")
        self._no_bands.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.cap_button = QPushButton("Limit the peak")
        self.cap_button.setToolTip("Keep the gain between the bands at or below the largest band gain")
        self.cap_button.clicked.connect(workbench.cap_transitions)
        self.even_button = QPushButton("Even the transitions")
        self.even_button.setToolTip(
            "<qt>Widen the stopbands until every transition is as narrow as the narrowest. "
            "The gain then falls steadily through each, at little cost in length.</qt>"
        )
        self.even_button.setProperty("role", "primary")
        self.even_button.clicked.connect(workbench.even_transitions)

        page = QWidget()
        columns, advice, rows = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(page)
        self._columns = columns
        advice.addWidget(self.warnings, 1)
        advice.addWidget(self.even_button)
        advice.addWidget(self.cap_button)
        columns.setSpacing(16)
        for part in (self.bands, self._no_bands, self.properties):
            columns.addWidget(part, _BANDS_SHARE)
        rows.setContentsMargins(4, 2, 4, 0)
        rows.setSpacing(2)
        rows.addLayout(columns, 1)
        rows.addLayout(advice)

        self.tabs = QTabWidget()
        self.tabs.tabBar().setAccessibleName("Tables")
        for widget, title in ((page, "Report"), (self.coefficients, "Coefficients"), (self.roots, "Roots")):
            self.tabs.addTab(widget, title)
        self.tabs.addTab(self.stages, "Stages")
        self.tabs.addTab(self.chains, "Runners-up")
        self.maximise = icon_button(theme, "maximise", "Maximise or restore the report")
        self.maximise.setCheckable(True)
        self.tabs.setCornerWidget(self.maximise)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 2, 4, 4)
        layout.addWidget(self.tabs)

        for signal in (
            self._designer.design_changed,
            self._designer.stage_selected,
            self._designer.zeros_found,
            self._stage_editor.levels_changed,
            self._document.units_changed,
        ):
            signal.connect(self._refresh)
        self.tabs.currentChanged.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        design = self._designer.design
        assert design is not None
        edited = self._designer.edited_design
        for table, is_wanted in (
            (self.stages, design.unpacked.parts),
            (self.chains, edited and edited.chains),
        ):
            if self.tabs.isTabVisible(self.tabs.indexOf(table)) != bool(is_wanted):
                self.tabs.setTabVisible(self.tabs.indexOf(table), bool(is_wanted))
        pages = (
            self._show_report,
            self._show_coefficients,
            lambda _: self.roots.refresh(),
            self._show_stages,
            lambda _: self.chains.refresh(),
        )
        pages[self.tabs.currentIndex()](design)

    def _show_stages(self, design: Design) -> None:
        rows = summary.stage_rows(design, self._stage_editor.levels)
        self.stages.show_rows(summary.STAGE_COLUMNS, len(rows), rows.__getitem__)

    def _show_report(self, design: Design) -> None:
        project, edited = self._document.project, self._designer.edited_design or design
        rows_of = partial(summary.band_rows, unit=project.frequency_unit, in_db=project.tolerances_in_db)
        rows = rows_of(design)
        if edited is not design and not edited.spec.definition.equalise:  # whose bands the whole lists
            rows += [(f"{kind} (stage)", *rest) for kind, *rest in rows_of(edited)]
        self.bands.show_rows(summary.BAND_COLUMNS, len(rows), rows.__getitem__)
        self.bands.setVisible(bool(rows))
        self._no_bands.setVisible(not rows)
        facts = summary.properties(design)
        self.properties.show_rows(("", ""), len(facts), facts.__getitem__)
        # Long facts take what the bands can spare.
        is_wide = self.properties.wanted_width > 0.6 * self.bands.wanted_width
        share = _WIDE_SHARE if is_wide else _USUAL_SHARE
        if share != self._columns.stretch(self._columns.indexOf(self.properties)):  # it asks for a new layout
            self._columns.setStretchFactor(self.properties, share)
        self._show_advice(design, edited)

    def _show_advice(self, design: Design, edited: Design) -> None:
        spec, peaks = edited.spec, edited.report.peak_between_bands is not None
        is_capped = bool(spec.get("cap_transitions"))
        can_even = (peaks or is_capped) and with_even_transitions(spec) != spec
        lobes = [_LOBES] if can_even and not peaks else []
        show_text(self.warnings, for_window(*design.report.warnings, *lobes))
        self.even_button.setVisible(can_even)
        self.cap_button.setVisible(peaks and not is_capped and spec.definition.declares("cap_transitions"))

    def _show_coefficients(self, _: Design) -> None:
        from filterstudio.engine.design.editing.coefficients import comb_terms

        design = self._designer.edited_design
        if design is not None and (design.composed or (design.filter.is_multirate and not design.parts)):
            advice = (
                "Choose Stage > Edit as stages to see each stage's." if design.composed else "See the spec."
            )
            self.coefficients.show_rows(("",), 1, lambda _: [advice])
            return
        if design is None or (design.parts and design.sos is None and design.filter.taps is None):
            self.coefficients.show_rows(
                ("",), 1, lambda _: ["Select a running stage to see its coefficients."]
            )
            return
        if not design.parts and len(design.filter.stages) > 1 and not design.filter.has_quick_sections:
            self.coefficients.show_rows(("",), 1, lambda _: ["Long taps in series with roots: see the spec."])
            return
        if isinstance(design.filter, Comb):
            terms = comb_terms(design.filter)
            self.coefficients.show_rows(
                ("n", "b[n]", "a[n]"), len(terms), lambda n: format_list(terms[n]).split()
            )
            return
        taps, sos = design.filter.taps, design.sos
        if sos is not None:
            columns = ("Section", "b0", "b1", "b2", "a0", "a1", "a2")
            self.coefficients.show_rows(
                columns, len(sos), lambda n: [str(n + 1), *format_list(sos[n].tolist()).split()]
            )
        elif taps is not None:
            self.coefficients.show_rows(
                ("n", "h[n]"), len(taps), lambda n: [str(n), format_list([taps[n].item()])]
            )

    def _set_coefficient(self, row: int, column: int, text: str) -> None:
        numbers = parse_list(text if text.count(",") != 1 else text.replace(",", "."))
        if len(numbers) != 1:
            raise FilterStudioError("A coefficient is one number, such as -0.25 or 0.5+0.1j.")
        self._set_in_filter(row, column - 1, numbers[0])
