"""The table of delay bands."""

import dataclasses
from functools import partial
from typing import Any

from PySide6.QtWidgets import QToolButton, QWidget

from filterstudio.controller.workbench import Workbench
from filterstudio.engine.core.units import format_briefly, format_number, parse_frequency, parse_number
from filterstudio.engine.design.editing import delay_bands
from filterstudio.engine.spec.requirements import DelayBand
from filterstudio.ui.editor.fields import LineField
from filterstudio.ui.editor.form import Form
from filterstudio.ui.widgets.controls import icon_button, label
from filterstudio.ui.widgets.theme import Theme

_TIPS = {
    "From": "Where the band starts.",
    "To": "Where the band ends.",
    "Delay": "In samples. Empty: any delay will do, as long as it is flat.",
    "±": "How far the group delay may stray from that, in samples.",
}


class DelayBandsForm(Form):
    def __init__(self, theme: Theme, workbench: Workbench) -> None:
        super().__init__()
        self._document, self._designer = workbench.document, workbench.designer
        count = len(self._document.spec.delay_bands)
        if count:
            self.grid.addWidget(label("Delay bands (samples)", "heading"), 0, 0, 1, 4)
            for column, (title, tip) in enumerate(_TIPS.items()):
                caption = label(title, "muted")
                caption.setToolTip(tip)
                self.grid.addWidget(caption, 1, column)
                self.grid.setColumnStretch(column, 1)
        for index in range(count):
            remove = icon_button(theme, "close", f"Remove delay band {index + 1}")
            remove.clicked.connect(partial(self._remove, index))
            self.add_row([*self._cells(index), (None, remove)])
        self.add_button = QToolButton()
        self.add_button.setText("+ Add delay band")
        self.add_button.setToolTip("Require a flat group delay over some frequencies")
        self.add_button.clicked.connect(self._add)
        self.grid.addWidget(self.add_button, self.grid.rowCount(), 0, 1, 3)
        if not count:
            self.grid.setColumnStretch(3, 1)

    def _cells(self, index: int) -> list[tuple[str | None, QWidget]]:
        editors = (
            ("edges", partial(self._edge_text, index, 0), partial(self._set_edge, index, 0)),
            ("edges", partial(self._edge_text, index, 1), partial(self._set_edge, index, 1)),
            ("delay", partial(self._text, index, "delay"), partial(self._set, index, "delay")),
            ("deviation", partial(self._text, index, "deviation"), partial(self._set, index, "deviation")),
        )
        cells: list[tuple[str | None, QWidget]] = []
        for (title, tip), (key, read, write) in zip(_TIPS.items(), editors, strict=True):
            field = LineField(
                f"Delay band {index + 1} {title.lower() if key == 'edges' else key}", read, write
            )
            field.setToolTip(tip)
            field.setPlaceholderText({"delay": "any", "deviation": "none"}.get(key, ""))
            cells.append((f"delay_bands[{index}].{key}", field))
        return cells

    def _band(self, index: int) -> DelayBand:
        return self._document.spec.delay_bands[index]

    def _edge_text(self, index: int, end: int) -> str:
        fs = self._document.spec.fs
        return format_briefly(
            self._band(index).edges[end], self._document.project.frequency_unit.usable(fs), fs
        )

    def _set_edge(self, index: int, end: int, text: str, gesture: object) -> None:
        fs, (low, high) = self._document.spec.fs, self._band(index).edges
        edge = parse_frequency(text, self._document.project.frequency_unit.usable(fs), fs)
        self._change(index, gesture, edges=(low, edge) if end else (edge, high))

    def _text(self, index: int, key: str) -> str:
        value = getattr(self._band(index), key)
        return "" if value is None else format_number(value, 7)

    def _set(self, index: int, key: str, text: str, gesture: object) -> None:
        self._change(
            index, gesture, **{key: parse_number(text.lstrip("± "), "samples") if text.strip() else None}
        )

    def _change(self, index: int, gesture: object, **changes: Any) -> None:
        self._document.edit_spec(
            "change delay band",
            lambda spec: delay_bands.with_band(
                spec, index, dataclasses.replace(spec.delay_bands[index], **changes)
            ),
            gesture,
        )

    def _add(self) -> None:
        self.finish_typing()
        design = self._designer.edited_design
        self._document.edit_spec("add delay band", partial(delay_bands.with_another, design=design))

    def _remove(self, index: int) -> None:
        self.finish_typing()
        self._document.edit_spec("remove delay band", partial(delay_bands.without_band, index=index))
