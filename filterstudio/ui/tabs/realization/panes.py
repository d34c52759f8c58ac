"""The views of a realization: its response and roots over the ideal ones, its graph, and its simulation."""

from functools import partial

import numpy as np
from PySide6.QtCore import QByteArray, QRectF, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtSvgWidgets import QSvgWidget
from PySide6.QtWidgets import QAbstractButton, QFrame, QPlainTextEdit, QScrollArea

from filterstudio.controller.realizer import STIMULI, Built, Realizer
from filterstudio.controller.workbench import Workbench
from filterstudio.engine.analysis.traces import breaches
from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.design import realization_summary
from filterstudio.engine.design.coefficient_table import HEADINGS
from filterstudio.engine.realization.drawing.figure import Colours
from filterstudio.engine.realization.drawing.flow_graph import flow_graph
from filterstudio.formats.tables.plot_table import Column
from filterstudio.ui.plotting.card import Card
from filterstudio.ui.plotting.frequency_axis import FrequencyAxis
from filterstudio.ui.plotting.magnitude import MagnitudePane
from filterstudio.ui.plotting.pane import Pane
from filterstudio.ui.plotting.roots_item import RootsItem, UnitCircle
from filterstudio.ui.widgets.controls import Choice, label, legend, show_text, toggle
from filterstudio.ui.widgets.table import Table
from filterstudio.ui.widgets.theme import Theme
from filterstudio.ui.widgets.wording import for_window


class RealizedResponsePane(MagnitudePane):
    curve_name = "Ideal"

    def __init__(self, theme: Theme, workbench: Workbench, axis: FrequencyAxis) -> None:
        self._realizer = workbench.realizer
        super().__init__(theme, workbench.designer, axis, "Magnitude")
        self.realized, self.breaches = self.add_curve("second", 1.4, "Realized"), self.add_curve("bad", 2.4)
        self.logarithmic.hide()
        self.add_tools(legend(theme, "curve", "Ideal"), legend(theme, "second", "Realized"))
        self._realizer.changed.connect(self.redraw)
        self.apply_theme()

    def draw(self, x: Floats, y: Floats, in_view: slice) -> None:
        super().draw(x, y, in_view)
        built = self._realizer.built
        if built is None or built.made.design is not self.designer.design:
            self.realized.clear()
            self.breaches.clear()
            return
        omega, gain = built.traces.omega, built.traces.magnitude
        near = self.scale.covering(omega)
        x, y = self.axis.x_of(omega[near]), self.scaled(gain[near])
        self.realized.setData(x, y)
        outside = breaches(self.frame.mask, omega[near], gain[near])
        self.breaches.setData(x, y, connect=outside | np.roll(outside, -1))


class RealizedRootsPane(Pane):
    def __init__(self, theme: Theme) -> None:
        super().__init__("Roots", theme)
        self.roots = RootsItem(theme)
        for item in (UnitCircle(theme), self.roots):
            self.box.addItem(item, ignoreBounds=True)
        self.box.setAspectLocked(True)
        self.plot.left.set_title("Imaginary part")
        self.plot.bottom.set_title("Real part")
        self.box.sigResized.connect(self.reset_view)
        self.apply_theme()

    def columns(self) -> list[Column]:
        return self.roots.columns()

    def reset_view(self) -> None:
        reach = self.roots.reach
        self.box.setRange(QRectF(-reach, -reach, 2 * reach, 2 * reach), padding=0)

    def show_built(self, built: Built | None) -> None:
        item = self.roots
        item.ghost_zeros, item.ghost_poles, item.zeros, item.poles = (built and built.roots) or [
            np.empty(0, complex)
        ] * 4
        self.readout.setText("" if built is None else "Grey: ideal" if built.roots else _why_no_roots(built))
        item.update()
        self.reset_view()


def _why_no_roots(built: Built) -> str:
    return "None for the whole" if built.made.filter.is_multirate else "Too many to draw"


class GraphCard(Card):
    has_numbers = False

    def __init__(self, theme: Theme) -> None:
        super().__init__("Flow graph", theme)
        self.picture, self.text = QSvgWidget(), QPlainTextEdit(readOnly=True)
        self.text.setAccessibleName("Equations")
        self.text.setStyleSheet("QPlainTextEdit { border: none; }")
        self.text.hide()
        self._scroll = QScrollArea(alignment=Qt.AlignmentFlag.AlignCenter)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setWidget(self.picture)
        self._scroll.setAccessibleName("Flow graph")
        self._scroll.viewport().setStyleSheet("background: transparent;")
        self._scroll.setStyleSheet("QScrollArea { background: transparent; }")
        self.equations = toggle("Equations", "Show H(z) and the difference equations")
        self.coefficients = toggle("Coefficients", "List each one's ideal value, integer and error")
        self.table = Table("Coefficients", theme)
        self.table.hide()
        self.equations.toggled.connect(partial(self._switch, self.coefficients))
        self.coefficients.toggled.connect(partial(self._switch, self.equations))
        self.add_tools(self.equations, self.coefficients)
        self.offer_saving(self.picture)
        self.body.addWidget(self._scroll, 1)
        self.body.addWidget(self.text, 1)
        self.body.addWidget(self.table, 1)
        self.memory = label(role="muted")
        self.memory.setContentsMargins(8, 2, 4, 4)
        self.body.addWidget(self.memory)
        self.registers = label(role="muted", wrap=True)
        self.registers.setContentsMargins(8, 0, 4, 4)
        self.registers.setToolTip("The widths of the integrators and the combs, in the signal's order")
        self.body.addWidget(self.registers)
        self._built: Built | None = None
        theme.changed.connect(self._draw)

    def show_built(self, built: Built | None) -> None:
        self._built = built
        self.readout.setText(realization_summary.cost_words(built.made) if built else "")
        self.text.setPlainText(built.equations if built else "")
        self._show_details()
        show_text(self.registers, "\n".join(realization_summary.register_lines(built.made)) if built else "")
        self._draw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _switch(self, other: QAbstractButton, is_chosen: bool) -> None:
        if is_chosen:
            other.setChecked(False)
        self.text.setVisible(self.equations.isChecked())
        self.table.setVisible(self.coefficients.isChecked())
        self._scroll.setVisible(self.text.isHidden() and self.table.isHidden())
        self._show_details()

    def _show_details(self) -> None:
        built, is_listed = self._built, self.coefficients.isChecked()
        rows = built.made.coefficient_table if built and is_listed else []
        self.table.show_rows(HEADINGS, len(rows), lambda index: rows[index].cells)
        if is_listed:
            show_text(self.memory, f"Response changed by {built.change}" if built and built.change else "")
        else:
            show_text(self.memory, f"In C: {built.memory}" if built and built.memory else "")

    def _draw(self) -> None:
        self.picture.setVisible(self._built is not None)
        if self._built is None:
            self.picture.resize(0, 0)  # or its scroll bars would stay
        else:
            colours = (self.theme.colour(name).name() for name in ("text", "curve", "panel"))
            self.picture.load(QByteArray(flow_graph(self._built.made.graph, Colours(*colours)).encode()))
            self._fit()

    def _fit(self) -> None:
        """As far as it stays legible; past that it scrolls."""
        size = self.picture.renderer().defaultSize()
        if not size.isEmpty():
            room = min((self.width() - 20) / size.width(), (self.height() - 66) / size.height())
            self.picture.resize(size * min(max(room, 0.8), 1.4))


class SimulationPane(Pane):
    def __init__(self, theme: Theme, realizer: Realizer) -> None:
        super().__init__("Simulation", theme)
        self._realizer = realizer
        self.output, self.error = (
            self.add_curve("curve", 1.0, "Output"),
            self.add_curve("second", 1.0, "Error"),
        )
        self.stimulus = Choice("What is run through it", STIMULI.items())
        self.stimulus.setMinimumContentsLength(13)
        self.stimulus.setToolTip("A loud input finds overflow, and a quiet one rounding noise")
        self.stimulus.activated.connect(lambda: realizer.set_stimulus(self.stimulus.value))
        self.only_error = toggle("Error", "Show only the difference from the ideal output")
        self.only_error.toggled.connect(self._follow)
        self.add_tools(self.stimulus, self.only_error)
        self.figures = label(wrap=True)
        self.figures.setContentsMargins(8, 2, 4, 4)
        self.body.addWidget(self.figures)
        self.plot.left.set_title("Amplitude")
        self.plot.bottom.set_title("Sample")
        self.plot.bottom.prefixes = True
        realizer.simulated.connect(self._follow)
        self.apply_theme()

    def _follow(self) -> None:
        self.output.clear()
        self.error.clear()
        if self._realizer.simulation is None:
            self.figures.setText(for_window(self._realizer.simulation_error))
            return
        made, run = self._realizer.simulation
        self.figures.setText(
            "  ·  ".join(f"{name}: {value}" for name, value in realization_summary.simulation_rows(made, run))
        )
        output = np.clip(np.nan_to_num(run.output.real.astype(float)), -1e30, 1e30)
        shown = output - run.ideal.real if self.only_error.isChecked() else output
        (self.error if self.only_error.isChecked() else self.output).setData(np.arange(len(shown)), shown)
        self.show_area((0, len(shown)), (shown.min(), shown.max()))
