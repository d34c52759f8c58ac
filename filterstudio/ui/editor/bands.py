"""The table of bands."""

import dataclasses
from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QToolButton, QWidget

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.core.units import (
    format_briefly,
    format_number,
    parse_frequency,
    parse_gain,
    parse_number,
    parse_tolerance,
)
from filterstudio.engine.design.editing import bands as band_edits
from filterstudio.engine.spec.mask import deviation_of, reference_gain, tolerance_db
from filterstudio.engine.spec.requirements import TOLERANCE_KEYS, Band
from filterstudio.ui.editor.fields import LineField
from filterstudio.ui.editor.form import Form
from filterstudio.ui.widgets.controls import icon_button, label
from filterstudio.ui.widgets.theme import Theme

_TIPS = {
    "From": "Where the band starts, such as 4800, 4.8k or 0.2pi.",
    "To": "Where the band ends. A narrower gap to the next band costs order.",
    "Gain": "Linear: 1 passes, 0 stops. Write -6 dB for decibels, or 1 to 0.5 for a slope.",
    "Tolerance": "In dB: peak-to-peak ripple in a passband, attenuation in a stopband. "
    "Linear: the largest deviation from the gain. A tighter one costs order.",
    "Weight": "How much this band's error counts. Empty: it follows from the tolerance.",
}


class BandsForm(Form):
    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__()
        self._document, self._designer = workbench.document, workbench.designer
        spec = self._document.spec
        method = spec.definition
        titles = [title for title in _TIPS if title != "Weight" or method.uses_weights]
        self._captions = {title: label(title, "muted") for title in titles}
        for column, (title, caption) in enumerate(self._captions.items() if spec.bands else ()):
            caption.setToolTip(f"<qt>{_TIPS[title]}</qt>")
            caption.setMinimumWidth(1)
            self.grid.addWidget(caption, 0, column)
            self.grid.setColumnStretch(
                column,
                {"Gain": 6, "Weight": 8, "Tolerance": 12 if method.uses_weights else 10}.get(title, 10),
            )
        fewest = 1 if method.fits_bands else 0
        removable = len(spec.bands) > fewest and (method.any_bands or len(spec.bands) > 2)
        for index in range(len(spec.bands)):
            cells = self._cells(index, titles)
            if removable:
                remove = icon_button(theme, "close", f"Remove band {index + 1}")
                remove.clicked.connect(partial(self._remove, index))
                cells.append((None, remove))
            self.add_row(cells)
        self.add_button = QToolButton()
        self.add_button.setText("+ Add band")
        self.add_button.clicked.connect(self._add)
        if method.takes_another_band(len(spec.bands)):
            self.grid.addWidget(self.add_button, self.grid.rowCount(), 0, 1, 2)
        self.on_refresh(self._show_units)

    def _cells(self, index: int, titles: list[str]) -> list[tuple[str | None, QWidget]]:
        editors = {
            "From": ("edges", partial(self._edge_text, index, 0), partial(self._set_edge, index, 0)),
            "To": ("edges", partial(self._edge_text, index, 1), partial(self._set_edge, index, 1)),
            "Gain": ("gain", partial(self._gain_text, index), partial(self._set_gain, index)),
            "Tolerance": (
                "tolerance",
                partial(self._tolerance_text, index),
                partial(self._set_tolerance, index),
            ),
            "Weight": ("weight", partial(self._weight_text, index), partial(self._set_weight, index)),
        }
        cells: list[tuple[str | None, QWidget]] = []
        for title in titles:
            key, read, write = editors[title]
            field = LineField(f"Band {index + 1} {title.lower()}", read, write)
            field.setToolTip(f"<qt>{_TIPS[title]}</qt>")
            field.setPlaceholderText({"Tolerance": "none", "Weight": "auto"}.get(title, ""))
            cells.append((f"bands[{index}].{key}", field))
        return cells

    def _is_named(self, key: str) -> bool:
        keys = [key.replace("tolerance", name) for name in TOLERANCE_KEYS]
        return any(map(super()._is_named, keys))

    def _show_units(self) -> None:
        for index, band in enumerate(self._document.spec.bands):
            kind = "Ripple, peak to peak" if band.passes else "Attenuation"
            what = kind if self._document.project.tolerances_in_db else "The largest deviation from the gain"
            field, tip = self.controls[f"bands[{index}].tolerance"][0], f"{what}. A tighter one costs order."
            if field.toolTip() != tip:
                field.setToolTip(tip)

    def _band(self, index: int) -> Band:
        return self._document.spec.bands[index]

    def _change(self, what: str, index: int, change: Callable[[Band], Band], gesture: object) -> None:
        self._document.edit_spec(
            f"change {what}",
            lambda spec: band_edits.with_band(spec, index, change(spec.bands[index])),
            gesture,
        )

    def _edge_text(self, index: int, end: int) -> str:
        fs = self._document.spec.fs
        edge, unit = self._band(index).edges[end], self._document.project.frequency_unit.usable(fs)
        return format_briefly(edge, unit, fs)

    def _set_edge(self, index: int, end: int, text: str, gesture: object) -> None:
        fs = self._document.spec.fs
        edge = parse_frequency(text, self._document.project.frequency_unit.usable(fs), fs)
        low, high = self._band(index).edges
        self._change(
            "band edge",
            index,
            partial(dataclasses.replace, edges=(low, edge) if end else (edge, high)),
            gesture,
        )

    def _gain_text(self, index: int) -> str:
        return " to ".join(dict.fromkeys(format_number(gain, 6) for gain in self._band(index).gain))

    def _set_gain(self, index: int, text: str, gesture: object) -> None:
        gain = parse_gain(text)
        self._document.edit_spec("change gain", lambda spec: band_edits.with_gain(spec, index, gain), gesture)

    def _tolerance_text(self, index: int) -> str:
        spec, band, design = self._document.spec, self._band(index), self._designer.edited_design
        convention = spec.requirements().convention
        if design is not None and not spec.definition.fits_bands:
            convention = design.report.convention
        in_db = self._document.project.tolerances_in_db
        level = tolerance_db(band, reference_gain(spec), convention)
        if level is not None and (in_db or not 0 < level < 1000):
            return f"{format_number(level, 6)} dB"
        deviation = deviation_of(band, reference_gain(spec), convention)
        return "" if deviation is None else format_number(deviation, 4 if band.deviation is None else 8)

    def _set_tolerance(self, index: int, text: str, gesture: object) -> None:
        value, in_db = (
            parse_tolerance(text, in_db=self._document.project.tolerances_in_db)
            if text.strip()
            else (None, False)
        )
        key = "deviation" if not in_db else "ripple_db" if self._band(index).passes else "attenuation_db"
        self._change("tolerance", index, lambda band: band.with_tolerance(key, value), gesture)

    def _weight_text(self, index: int) -> str:
        weight = self._band(index).weight
        return "" if weight is None else format_number(weight)

    def _set_weight(self, index: int, text: str, gesture: object) -> None:
        weight = parse_number(text) if text.strip() else None
        self._change("weight", index, partial(dataclasses.replace, weight=weight), gesture)

    def _add(self) -> None:
        self.finish_typing()
        self._document.edit_spec("add band", band_edits.with_another_band)

    def _remove(self, index: int) -> None:
        self.finish_typing()
        self._document.edit_spec("remove band", lambda spec: band_edits.without_band(spec, index))
