"""The Signal tab: the waveform, and under it one more view of the signal."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.core.errors import GapError, RateMismatchError
from filterstudio.engine.design.editing.stages import name_at, paths_in
from filterstudio.engine.design.rates import fits_rate
from filterstudio.engine.processing.signals.gaps import Gaps
from filterstudio.formats.recording import Generated
from filterstudio.ui.tabs.media_tab import MediaTab
from filterstudio.ui.widgets.controls import Choice, toggle
from filterstudio.ui.widgets.pane_group import PaneGroup, splitter
from filterstudio.ui.widgets.theme import Theme


class SignalTab(MediaTab):
    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        invitation = (
            "Drop an audio file, a table or a recording (CSV, xlsx, mat, EDF…) anywhere in this window."
        )
        super().__init__(theme, workbench.designer, workbench.signal, "a signal", invitation)
        self._workbench, self._signal = workbench, workbench.signal
        self.generate_requested.connect(workbench.generate_signal)
        self._shown_path: object = None

    def build(self) -> None:
        from filterstudio.ui.tabs.signal.controls import GeneratorRow, TableRow, Transport
        from filterstudio.ui.tabs.signal.options import GAP_TIPS
        from filterstudio.ui.tabs.signal.spectrum import SpectrumPane
        from filterstudio.ui.tabs.signal.time_panels import (
            InstantaneousFrequencyPane,
            RangePane,
            SamplingPane,
            SpectrogramPane,
        )
        from filterstudio.ui.tabs.signal.waveform import WaveformPane

        theme, workbench = self.theme, self._workbench
        self.channel = Choice("Channel")
        self.channel.setMinimumContentsLength(9)
        self.channel.setToolTip("The channel to show. All of them are filtered and saved.")
        self.channel.activated.connect(self._signal.set_channel)
        self.controls.addWidget(self.channel)
        self.after = Choice("Look after")
        self.after.setMinimumContentsLength(18)
        self.after.setToolTip("Where in the chain the signal is drawn")
        self.after.activated.connect(lambda _: self._signal.look_after(self.after.value))
        self.controls.addWidget(self.after)
        self.adopt_rate = QPushButton()
        self.adopt_rate.clicked.connect(workbench.adopt_signal_rate)
        self.keep_coefficients = toggle(
            "Apply as it is", "Use the coefficients unchanged, which moves every frequency"
        )
        self.keep_coefficients.clicked.connect(lambda keep: self._signal.change(keep_coefficients=keep))
        self.match_spec = QPushButton("Match the spec")
        self.match_spec.setToolTip("Design each of the two passes for half of the spec's decibels")
        self.gap_remedies = {
            Gaps.BRIDGE: QPushButton("Bridge the gaps"),
            Gaps.SPLIT: QPushButton("Split at the gaps"),
        }
        for gaps, remedy in self.gap_remedies.items():
            remedy.setToolTip(GAP_TIPS[gaps])
            remedy.clicked.connect(partial(self._treat_gaps, gaps))
        for button in (*self.gap_remedies.values(), self.match_spec, self.adopt_rate, self.keep_coefficients):
            self.remedies.addWidget(button)
        self.table, self.generator, self.transport = (
            TableRow(theme, workbench),
            GeneratorRow(workbench),
            Transport(theme, workbench),
        )
        self.match_spec.clicked.connect(lambda: self.transport.options.set_filtering("match_spec", True))
        for index, row in enumerate((self.table, self.generator, self.transport), 1):
            self.content.insertWidget(index, row)

        self.waveform, self.spectrum = WaveformPane(theme, workbench), SpectrumPane(theme, workbench)
        timed = [
            kind(theme, workbench)
            for kind in (SpectrogramPane, InstantaneousFrequencyPane, RangePane, SamplingPane)
        ]
        for pane in timed:
            pane.zoomed.connect(self.waveform.show_span)
            pane.unzoomed.connect(self.waveform.reset_view)
        self.panels = {pane.panel: pane for pane in (self.spectrum, *timed)}
        rows = splitter(Qt.Orientation.Vertical, dict.fromkeys((self.waveform, *self.panels.values()), 1))
        self.panes = PaneGroup(rows, "signal")
        self.content.addWidget(rows, 1)
        self._signal.settings_changed.connect(self._show_panel)
        self._show_panel()

    def show_source(self) -> None:
        source = self._signal.source
        self.channel.set_choices(enumerate(source.channel_names))
        self.channel.show_value(0)
        self.channel.setVisible(len(source.channel_names) > 1)
        self.table.show_source()
        self.generator.setVisible(isinstance(source, Generated))
        self.generator.show_recipe()
        identity = source.path, source.rate, source.samples.frames
        if identity != self._shown_path:
            self._shown_path = identity
            for pane in (self.waveform, *self.panels.values()):
                pane.reset_view()

    def show_preview(self) -> None:
        signal, spec, rate = self._signal, self._workbench.document.whole, self._workbench.signal_rate
        self._offer_stages()
        keeps = signal.settings.keep_coefficients
        self.adopt_rate.setVisible(bool(spec.fs and rate and spec.fs != rate))
        fits = not (spec.fs and rate) or fits_rate(spec, rate)
        self.adopt_rate.setText("Use this rate in the design" if fits else "Scale the design to this rate")
        run = signal.preview and signal.preview.run
        self.match_spec.setVisible(bool(run and run.applied.can_match_spec))
        for button in self.gap_remedies.values():
            button.setVisible(isinstance(signal.error, GapError))
        self.keep_coefficients.setChecked(keeps)
        self.keep_coefficients.setVisible(keeps or isinstance(signal.error, RateMismatchError))

    def notes_on_the_preview(self) -> list[str]:
        notes = super().notes_on_the_preview()
        if self._signal.shown_after:
            notes.insert(0, "This is part of the way. What is played and saved goes through every stage.")
        return notes

    def _offer_stages(self) -> None:
        design = self._workbench.designer.design
        assert design is not None
        stages = [(path, f"After {name_at(design.spec, path)}") for path in paths_in(design.spec)]
        self.after.set_choices([((), "After every stage"), *stages])
        self.after.show_value(self._signal.shown_after)
        self.after.setVisible(bool(stages))

    def _treat_gaps(self, gaps: Gaps, _checked: bool = False) -> None:
        self.transport.options.set_filtering("gaps", gaps)

    def _show_panel(self) -> None:
        self.panes.show_only({self.waveform, self.panels[self._signal.settings.panel]})
