"""The rows of controls above the Signal tab's plots."""

import dataclasses
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QHBoxLayout,
    QPushButton,
    QWidget,
)

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.units import format_number, parse_number
from filterstudio.engine.processing.signals.filtering import Mode
from filterstudio.engine.processing.signals.generator import KINDS, Recipe
from filterstudio.engine.spec.parameter_text import split_items
from filterstudio.formats.recording import Reading
from filterstudio.formats.recordings.bare_samples import Capture
from filterstudio.formats.tables.cells import Content
from filterstudio.formats.tables.columns import Role
from filterstudio.formats.tables.table import Table
from filterstudio.ui.editor.fields import LineField
from filterstudio.ui.tabs.signal.columns import ColumnsDialog
from filterstudio.ui.tabs.signal.convert import ask_for_a_rate
from filterstudio.ui.tabs.signal.options import Options
from filterstudio.ui.widgets.controls import Choice, ElidedLabel, icon_button, label, toggle
from filterstudio.ui.widgets.theme import Theme

_MODES = {
    Mode.CAUSAL: "Causal",
    Mode.COMPENSATED: "Delay-compensated",
    Mode.ZERO_PHASE: "Zero phase",
    Mode.DFT_MASK: "Ideal DFT mask",
}


class _Row(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(4, 0, 0, 0)

    def add_labelled(self, text: str, widget: QWidget, digits: int) -> None:
        widget.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * digits))
        self.row.addWidget(label(text, "muted"))
        self.row.addWidget(widget)


class Transport(_Row):
    """Playing, and how the filter is run."""

    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__()
        self._theme, self._player, self._media = theme, workbench.player, workbench.signal
        self.play = icon_button(theme, "play", "Play or pause (F9)")
        self.loop = toggle("Loop", "Start again at the end")
        self.bypass = toggle("Bypass", "Hear the original, to compare (F10)")
        self.status = ElidedLabel(theme, "muted")
        self.mode = Choice("How the filter is run", _MODES.items())
        self.mode.setMinimumContentsLength(14)
        self.mode.setToolTip(
            "Zero phase runs it forward and back, which squares the gain. "
            "The DFT mask is the ideal response, and rings."
        )
        self.options_button = QPushButton("Options…")
        self.options = Options(workbench, self.options_button)
        self.options_button.clicked.connect(self.options.pop_up)
        self.convert_button = QPushButton("Convert to rate…")
        self.convert_button.setToolTip("Take the signal to another sample rate")
        self.convert_button.clicked.connect(lambda: ask_for_a_rate(self, workbench))
        self.in_force = ElidedLabel(theme, "accent", Qt.AlignmentFlag.AlignRight)
        for widget in (
            self.play,
            self.loop,
            self.bypass,
            self.status,
            self.in_force,
            self.mode,
            self.options_button,
            self.convert_button,
        ):
            self.row.addWidget(widget)
        self.play.clicked.connect(self._player.toggle)
        self.loop.toggled.connect(self._player.set_looping)
        self.bypass.clicked.connect(self._player.set_bypassed)
        self.mode.activated.connect(lambda _: self.options.set_filtering("mode", self.mode.value))
        for signal in (self._player.changed, self._player.moved, self._media.settings_changed):
            signal.connect(self._show)
        self._show()

    def _show(self) -> None:
        player = self._player
        name = "pause" if player.is_playing else "play"
        if self.play.property("icon_name") != name:
            self.play.setProperty("icon_name", name)
            self.play.setIcon(self._theme.icon(name))
        self.play.setToolTip(player.problem or "Play or pause (F9)")
        self.bypass.setChecked(player.bypassed)
        minutes, seconds = divmod(player.seconds, 60)
        self.status.setText(
            player.problem or f"{minutes:.0f}:{seconds:04.1f}" + ("   Limiting" if player.is_limiting else "")
        )
        self.in_force.setText(self.options.in_force)
        self.mode.show_value(self._media.settings.filtering.mode)


class TableRow(_Row):
    """What was understood of a table or a raw capture, to be corrected."""

    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__()
        self._theme, self._media = theme, workbench.signal
        self.time_column = Choice("Time column")
        self.rate = LineField("Sample rate of the table", self._rate_text, self._set_rate, live=False)
        self.rate.setPlaceholderText("unknown")
        self.rate.setToolTip("It overrides the rate that was read from the file")
        self.time_column.setToolTip("It gives the sample rate, and is saved unfiltered")
        self.columns = QPushButton("Columns…")
        self.columns.setToolTip("See the table, and choose which columns are filtered")
        self.resample = toggle("Resample evenly", "Interpolate the signals at even times")
        self.add_labelled("Time column", self.time_column, 20)
        self.add_labelled("  Sample rate (Hz)", self.rate, 14)
        self.row.addWidget(self.columns)
        self.row.addWidget(self.resample)
        self.row.addStretch()
        self.time_column.activated.connect(self._set_column)
        self.columns.clicked.connect(lambda: ColumnsDialog(self, self._theme, self._media).open())
        self.resample.clicked.connect(lambda is_on: self._correct(resample=is_on, rate=None))
        self._media.reader.failed.connect(self.show_source)

    def show_source(self) -> None:
        source = self._media.source
        table = source if isinstance(source, Table) else None
        self.setVisible(isinstance(source, Table | Capture))
        places = [n for n, column in enumerate(table.columns) if column.values is not None] if table else []
        titles = table.titles if table else []
        self.time_column.set_choices([(-1, "None"), *((n, titles[n]) for n in places if len(places) > 1)])
        self.time_column.show_value(table.time_place if table and table.time_place is not None else -1)
        self.time_column.setEnabled(table is not None)
        self.columns.setVisible(table is not None)
        self.resample.setVisible(
            bool(table and table.timing.unit and (table.timing.is_uneven or table.is_resampled))
        )
        self.resample.setChecked(bool(table and table.is_resampled))
        self.rate.refresh(force=True)
        if isinstance(source, Table | Capture) and source.rate is None:
            self.rate.setFocus()

    def _rate_text(self) -> str:
        source = self._media.source
        return format_number(source.rate, 9) if source and source.rate else ""

    def _correct(self, **changes: Any) -> None:
        self._media.correct(dataclasses.replace(self._media.settings.reading, **changes))

    def _set_rate(self, text: str, _gesture: object) -> None:
        self._correct(rate=Reading.of(parse_number(text, "Hz") if text.strip() else None).rate)

    def _set_column(self) -> None:
        table = self._media.source
        if self.time_column.value >= 0:
            self._media.set_role(self.time_column.value, Role.TIME)
        elif table.time_place is not None:
            is_numbers = table.columns[table.time_place].content is Content.NUMBER
            self._media.set_role(table.time_place, Role.SIGNAL if is_numbers else Role.KEPT)


class GeneratorRow(_Row):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._media, self._problem = workbench.signal, workbench.problem
        self.kind = Choice("Waveform", ((name, kind.label) for name, kind in KINDS.items()))
        self.kind.setMinimumContentsLength(14)
        self.kind.activated.connect(
            lambda _: self._media.generate(dataclasses.replace(self._recipe, kind=self.kind.value))
        )
        self.row.addWidget(self.kind)
        self.fields: dict[str, LineField] = {}
        self.kind.setToolTip("An impulse or a step shows ringing; tones, a chirp or noise show what passes")
        for key, text, digits, tip in (
            (
                "frequencies",
                "Hz",
                13,
                "The tones, parted by semicolons; a chirp's two ends; or how often it repeats",
            ),
            ("amplitude", "Level", 6, "Full scale is 1. A higher level may clip once it is filtered"),
            ("noise", "Noise", 6, "The standard deviation of the white noise that is added"),
            ("rate", "Rate", 9, "In Hz. Anything above half of it aliases"),
            ("seconds", "Seconds", 6, "A longer signal has a finer spectrum"),
        ):
            field = self.fields[key] = LineField(
                f"Generator {key}", partial(self._text, key), partial(self._set, key)
            )
            field.binding.problem_changed.connect(partial(self._complain, field))
            field.setToolTip(tip)
            self.add_labelled(f" {text}", field, digits)
        self.row.addStretch()

    @property
    def _recipe(self) -> Recipe:
        return self._media.settings.recipe or Recipe()

    def show_recipe(self) -> None:
        self.kind.show_value(self._recipe.kind)
        self.fields["frequencies"].setEnabled(KINDS[self._recipe.kind].uses_frequencies)
        for field in self.fields.values():
            field.refresh(force=not field.hasFocus())

    def _text(self, key: str) -> str:
        value = getattr(self._recipe, key)
        return "; ".join(map(format_number, value if key == "frequencies" else [value]))

    def _set(self, key: str, text: str, _gesture: object) -> None:
        value = (
            [parse_number(item, "Hz") for item in split_items(text)]
            if key == "frequencies"
            else parse_number(text, "s" if key == "seconds" else "Hz")
        )
        self._media.generate(Recipe.of(**self._recipe.to_dict() | {key: value}))

    def _complain(self, field: LineField) -> None:
        if field.binding.problem:
            self._problem.emit(FilterStudioError(field.binding.problem))
