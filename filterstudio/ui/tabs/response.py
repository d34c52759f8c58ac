"""The Response tab: every view of the filter at once."""

from __future__ import annotations

from operator import attrgetter
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QToolButton, QVBoxLayout, QWidget

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.methods.exhibits import FittedCurves
from filterstudio.ui.plotting.delay_editing import DelayEditing
from filterstudio.ui.plotting.frequency_axis import FrequencyAxis
from filterstudio.ui.plotting.magnitude import MagnitudePane
from filterstudio.ui.plotting.mask_editing import MaskEditing
from filterstudio.ui.plotting.overlay_key import OverlayKey
from filterstudio.ui.plotting.pane import Pane
from filterstudio.ui.plotting.phase import GroupDelayPane, PhasePane
from filterstudio.ui.plotting.pole_zero import PoleZeroPane
from filterstudio.ui.plotting.report import ReportPane
from filterstudio.ui.plotting.time_response import TimePane
from filterstudio.ui.widgets.controls import label, show_text
from filterstudio.ui.widgets.pane_group import PaneGroup, splitter
from filterstudio.ui.widgets.theme import Theme
from filterstudio.ui.widgets.wording import staleness

if TYPE_CHECKING:
    from filterstudio.ui.tabs.image.page_2d import Page2D


class ResponseTab(QWidget):
    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__()
        designer = self._designer = workbench.designer
        self.axis = FrequencyAxis(workbench, self)
        self.magnitude = MagnitudePane(theme, designer, self.axis)
        self.mask_editing = MaskEditing(workbench, self.magnitude)
        self.pole_zero = PoleZeroPane(theme, workbench, self.axis)
        self.phase = PhasePane(theme, designer, self.axis)
        self.group_delay = GroupDelayPane(theme, designer, self.axis)
        self.delay_editing = DelayEditing(workbench, self.group_delay)
        self.impulse = TimePane(theme, designer, {"Impulse": attrgetter("impulse")})
        self.step = TimePane(
            theme, designer, {"Step": attrgetter("step"), "Cumulative energy": attrgetter("energy")}
        )
        self.report = ReportPane(theme, workbench)
        self.fit_button = QToolButton()
        self.fit_button.setText("Show the fit")
        self.fit_button.setToolTip("See the measurement, the target and the result on one plot")
        self.magnitude.add_tools(self.fit_button)
        self._offer_fit()

        across = Qt.Orientation.Horizontal
        top = splitter(across, {self.magnitude: 64, self.pole_zero: 36})
        middle = splitter(across, dict.fromkeys((self.phase, self.group_delay, self.impulse, self.step), 25))
        rows: QSplitter = splitter(Qt.Orientation.Vertical, {top: 48, middle: 29, self.report: 23})
        self.panes = PaneGroup(rows, "response")
        self.stale_notice = label(role="warning", wrap=True)
        self.stale_notice.hide()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 6, 0, 0)
        layout.addWidget(self.stale_notice)
        layout.addWidget(rows, 1)
        layout.addWidget(OverlayKey(theme, workbench))
        self._theme, self._workbench, self._layout, self._rows = theme, workbench, layout, rows
        self.page_2d: Page2D | None = None
        self._is_dimmed = False
        designer.design_changed.connect(self._show_page)
        designer.exhibits_changed.connect(self._offer_fit)
        designer.state_changed.connect(self._show_state)
        workbench.spec_drag.ended.connect(self._show_state)
        workbench.handle_drag.ended.connect(self._show_state)
        workbench.judge.curve_changed.connect(self._show_applied)

    def _offer_fit(self) -> None:
        self.fit_button.setVisible(self._designer.exhibit(FittedCurves) is not None)

    def _show_applied(self) -> None:
        self.magnitude.show_applied(self._workbench.judge.curve)

    def _show_page(self) -> None:
        is_2d = self._designer.design is not None and self._designer.design.filter_2d is not None
        if is_2d and self.page_2d is None:
            from filterstudio.ui.tabs.image.page_2d import Page2D

            self.page_2d = Page2D(self._theme, self._workbench)
            self._layout.addWidget(self.page_2d, 1)
            self._dim()
        if self.page_2d is not None:
            self._rows.setVisible(not is_2d)
            self.page_2d.setVisible(is_2d)

    def _show_state(self) -> None:
        stale = self._designer.shows_an_old_design
        if not self._workbench.is_dragging:  # the notice would move the plot under the cursor
            show_text(self.stale_notice, staleness(self._designer, "these plots show"))
        if stale != self._is_dimmed:
            self._is_dimmed = stale
            self._dim()

    def _dim(self) -> None:
        for pane in self.findChildren(Pane):
            pane.set_dimmed(self._is_dimmed)
