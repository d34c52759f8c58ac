"""The Compare tab: every method that applies, in one table."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QSpinBox, QVBoxLayout

from filterstudio.ui.plotting.card import Card
from filterstudio.ui.plotting.magnitude import MagnitudePane
from filterstudio.ui.plotting.overlay_key import OverlayKey
from filterstudio.ui.plotting.phase import GroupDelayPane
from filterstudio.ui.tabs.late_tab import LateTab
from filterstudio.ui.widgets.controls import label, show_text
from filterstudio.ui.widgets.pane_group import PaneGroup, splitter
from filterstudio.ui.widgets.wording import for_window


class CompareTab(LateTab):
    def _watch(self, in_sight: bool) -> None:
        self._workbench.comparer.watch(in_sight)

    def _build(self) -> None:
        from filterstudio.ui.plotting.trade_off import TradeOffPane
        from filterstudio.ui.tabs.comparison_table import ComparisonTable

        theme, designer = self._theme, self._workbench.designer
        self.table = ComparisonTable(theme, self._workbench)
        self.fixed = QCheckBox("Hold the length at ")
        self.taps = QSpinBox(minimum=3, maximum=16385, value=63, suffix=" taps")
        self.taps.setKeyboardTracking(False)
        self.taps.setAccessibleName("Length")
        for control in (self.fixed, self.taps):
            control.setToolTip(
                "Compare the FIR methods' errors at one cost, instead of their costs at one error"
            )
        self.problem = label(role="warning", wrap=True)
        card = self._card = Card("Methods", theme)
        card.add_tools(self.fixed, self.taps)
        card.body.addWidget(self.problem)
        card.body.addWidget(self.table)
        self.magnitude = MagnitudePane(theme, designer, self._axis, "Magnitude")
        self.magnitude.logarithmic.hide()
        self.trade_off = TradeOffPane(theme, self._workbench.comparer)
        delay = GroupDelayPane(theme, designer, self._axis)
        plots = splitter(Qt.Orientation.Horizontal, {self.magnitude: 38, delay: 26, self.trade_off: 36})
        rows = splitter(Qt.Orientation.Vertical, {card: 55, plots: 45})
        self.panes = PaneGroup(rows, "compare")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 6, 0, 0)
        layout.addWidget(rows, 1)
        layout.addWidget(OverlayKey(theme, self._workbench))

        self.fixed.toggled.connect(self._hold_length)
        self.taps.valueChanged.connect(self._hold_length)
        self._workbench.comparer.changed.connect(self._show_problem)
        self._show_problem()

    def _hold_length(self) -> None:
        self._workbench.comparer.hold_length(self.taps.value() if self.fixed.isChecked() else None)

    def _show_problem(self) -> None:
        held = self._workbench.comparer.taps is not None
        scope = "Only FIR methods have a length." if held else "The IIR designs leave room for rounding."
        self._card.readout.setText(f"Tick a row to draw it on every plot. {scope}")
        show_text(self.problem, for_window(self._workbench.comparer.problem))
