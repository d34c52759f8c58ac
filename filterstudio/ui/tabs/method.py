"""The Method tab: how the design came about, and the error that it leaves."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QVBoxLayout

from filterstudio.engine.methods.exhibits import AnalogModel, FittedCurves, Iterations, WindowShape
from filterstudio.ui.plotting.card import Card
from filterstudio.ui.plotting.pane import Pane
from filterstudio.ui.tabs.late_tab import LateTab
from filterstudio.ui.widgets.pane_group import PaneGroup, splitter
from filterstudio.ui.widgets.table import Table

_NO_FIGURES = "This method has no figures of its own; see the report."


class MethodTab(LateTab):
    def _watch(self, in_sight: bool) -> None:
        if in_sight:
            self._follow()

    def _build(self) -> None:
        from filterstudio.ui.plotting.error import ErrorPane
        from filterstudio.ui.plotting.fitted import FitPane
        from filterstudio.ui.plotting.prototype import AnalogResponsePane, SPlanePane
        from filterstudio.ui.plotting.window import WindowShapePane, WindowSpectrumPane

        self._designer = self._workbench.designer
        theme = self._theme
        self.error = ErrorPane(theme, self._designer, self._axis)
        self.window_shape, self.window_spectrum = (
            WindowShapePane(theme),
            WindowSpectrumPane(theme, self._axis),
        )
        self.s_plane, self.analog = (
            SPlanePane(theme, self._designer),
            AnalogResponsePane(theme, self._designer, self._axis),
        )
        self.fit = FitPane(theme, self._designer, self._axis)
        self._exhibit_panes: dict[Any, type] = {
            self.analog: AnalogModel,
            self.s_plane: AnalogModel,
            self.window_shape: WindowShape,
            self.window_spectrum: WindowShape,
            self.fit: FittedCurves,
        }
        self.facts = Table("Figures", theme)
        self.facts.horizontalHeader().hide()
        self._facts_card = Card("Figures", theme)
        self._facts_card.body.addWidget(self.facts)
        top = splitter(Qt.Orientation.Horizontal, dict.fromkeys(self._exhibit_panes, 50) | {self.analog: 90})
        rows = splitter(Qt.Orientation.Vertical, {top: 44, self.error: 35, self._facts_card: 21})
        self._panes = PaneGroup(rows, "method")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 6, 0, 0)
        layout.addWidget(rows)
        for signal in (
            self._designer.exhibits_changed,
            self._designer.stage_selected,
            self._axis.scale_changed,
            self._designer.state_changed,
        ):
            signal.connect(self._follow)

    def _follow(self) -> None:
        design = self._designer.edited_design or self._designer.design
        if design is None or not self.isVisible():
            return
        has_an_error = bool(design.spec.bands or self._designer.exhibit(Iterations))
        wanted = {self.error: has_an_error and design.filter_2d is None, self._facts_card: True}
        for pane, kind in self._exhibit_panes.items():
            exhibit: Any = self._designer.exhibit(kind)
            wanted[pane] = exhibit is not None
            if exhibit is not None:
                pane.show_exhibit(exhibit)
        self._panes.show_only({pane for pane, shown in wanted.items() if shown})
        note = "Select a stage to see how it was designed." if design.parts else _NO_FIGURES
        facts = design.report.facts or (("", note),)
        self.facts.show_rows(("", ""), len(facts), facts.__getitem__)
        for plot in self.findChildren(Pane):
            plot.set_dimmed(self._designer.shows_an_old_design)
