"""Asking for an SNR, and the views that compare structures and show the rounding noise."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QSpinBox, QWidget

from filterstudio.controller.realizer import Realizer
from filterstudio.engine.design import realization_summary
from filterstudio.engine.design.structure_list import COLUMNS
from filterstudio.engine.realization.choices import CHOICES, HELP
from filterstudio.engine.realization.settings import RANGES, RealizationSettings
from filterstudio.ui.plotting.card import Card
from filterstudio.ui.plotting.pane import Pane
from filterstudio.ui.widgets.controls import Choice, ElidedLabel, label, legend, show_text, toggle
from filterstudio.ui.widgets.table import ADOPT, Table
from filterstudio.ui.widgets.theme import Theme
from filterstudio.ui.widgets.wording import sentence

_AS_DATA = RANGES["state_bits"][0] - 1
_USUAL_SNR_DB, _MOST_SNR_DB = 80, 200
_LEAST_SPAN_DB = 20


class QualityRow(QWidget):
    def __init__(self, theme: Theme, realizer: Realizer, edit: Callable[..., None]) -> None:
        super().__init__()
        self._realizer, self._edit, self._data_bits = realizer, edit, 0
        self.states = QSpinBox(minimum=_AS_DATA, maximum=RANGES["state_bits"][1], suffix=" bits")
        self.states.setSpecialValueText("As data")
        self.states.setKeyboardTracking(False)
        self.order = Choice("Order", CHOICES["section_order"].items())
        self.order.setMinimumContentsLength(11)
        self.snr = QSpinBox(minimum=1, maximum=_MOST_SNR_DB, value=_USUAL_SNR_DB, suffix=" dB")
        self.button, self.reached = QPushButton("Make it work"), ElidedLabel(theme, "muted")
        self.button.setToolTip(f"<qt>{HELP['snr_db']} Esc takes the best so far.</qt>")
        self.compare = toggle("Structures and noise", "List the structures side by side, and plot the noise")
        row = QHBoxLayout(self)
        row.setContentsMargins(4, 0, 0, 0)
        self._states_title = label("States")
        for title, control, key in (
            (self._states_title, self.states, "state_bits"),
            (label("Order"), self.order, "section_order"),
            (label("SNR"), self.snr, "snr_db"),
        ):
            control.setAccessibleName(title.text())
            control.setToolTip(f"<qt>{HELP[key]}</qt>")
            row.addWidget(title)
            row.addWidget(control)
        row.addWidget(self.button)
        row.addWidget(self.reached, 1)
        row.addWidget(self.compare)
        self.states.valueChanged.connect(self._edit_states)
        self.order.activated.connect(self._edit_order)
        self.button.clicked.connect(self._search)

    def show_settings(self, how: RealizationSettings) -> None:
        self.states.blockSignals(True)
        self.states.setValue(how.state_bits or _AS_DATA)
        self.states.blockSignals(False)
        self._data_bits = how.data_bits if how.state_bits is None else 0
        for widget in (self.states, self._states_title):
            widget.setEnabled(how.is_fixed)
        self.order.show_value(how.section_order)
        made, found = self._realizer.current, self._realizer.quality.found
        if made and found and not made.quality and (found.design, found.how) == (made.design, made.how):
            made = found
        self.reached.setText(realization_summary.quality_words(made) if made else "")

    def _edit_states(self, bits: int) -> None:
        if self._data_bits and bits == _AS_DATA + 1:  # one step up from the data's width
            bits = min(self._data_bits + 1, self.states.maximum())
        self._edit(state_bits=None if bits == _AS_DATA else bits)

    def _edit_order(self) -> None:
        self._edit(section_order=self.order.value)

    def _search(self) -> None:
        self._realizer.quality.make_it_work(self.snr.value())


class StructuresCard(Card):
    def __init__(self, theme: Theme, realizer: Realizer) -> None:
        super().__init__("Structures", theme)
        self._finder = realizer.quality
        self.table, self.problem = Table("Structures", theme), label(role="muted", wrap=True)
        self.table.setToolTip(
            "<qt>Bits are the coefficients' by the states'. Bit cells are one-bit additions and stored bits. "
            "Overflow is how far any input can take a value inside past its range.</qt>"
        )
        self.problem.setContentsMargins(8, 2, 4, 4)
        self.body.addWidget(self.table, 1)
        self.body.addWidget(self.problem)
        self.table.clicked.connect(self._click)
        self.table.activated.connect(self._adopt)
        self._finder.listed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        cells = [[*row.cells, ADOPT] for row in self._finder.rows]
        self.table.show_rows((*COLUMNS, ""), len(cells), cells.__getitem__)
        show_text(self.problem, sentence(self._finder.rows_error))

    def _click(self, index: QModelIndex) -> None:
        if index.column() == len(COLUMNS):
            self._adopt(index)

    def _adopt(self, index: QModelIndex) -> None:
        self._finder.adopt(self._finder.rows[index.row()].realization)


class NoisePane(Pane):
    def __init__(self, theme: Theme, realizer: Realizer) -> None:
        super().__init__("Noise", theme)
        self._realizer = realizer
        self.simulated = self.add_curve("second", 1.0, "Simulated")
        self.predicted = self.add_curve("curve", 1.6, "Predicted")
        key = QHBoxLayout()
        key.setContentsMargins(8, 0, 4, 0)
        key.addWidget(legend(theme, "curve", "Predicted"))
        key.addWidget(legend(theme, "second", "Simulated"))
        key.addStretch()
        self.body.addLayout(key)
        self.figures = label(wrap=True)
        self.figures.setContentsMargins(8, 2, 4, 4)
        self.body.addWidget(self.figures)
        self.plot.left.set_title("Density (dBFS)")
        self.plot.bottom.logarithmic = self.plot.bottom.prefixes = True
        realizer.quality.measured.connect(self._follow)
        self.apply_theme()

    def _follow(self) -> None:
        spectrum, built = self._realizer.quality.spectrum, self._realizer.built
        if spectrum is None or built is None:
            self.predicted.clear()
            self.simulated.clear()
            self.figures.setText(sentence(self._realizer.quality.spectrum_error))
            return
        self.plot.bottom.set_title("Frequency (Hz)" if built.made.design.spec.fs else "Frequency (× Nyquist)")
        x, levels = np.log10(spectrum.frequency), np.r_[spectrum.predicted_db, spectrum.simulated_db]
        self.predicted.setData(x, spectrum.predicted_db)
        self.simulated.setData(x, spectrum.simulated_db)
        self.figures.setText(realization_summary.noise_words(spectrum))
        spare = max(_LEAST_SPAN_DB - np.ptp(levels), 0) / 2
        self.show_area((x[0], x[-1]), (levels.min() - spare, levels.max() + spare))
