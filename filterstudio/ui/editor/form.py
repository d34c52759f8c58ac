"""Rows of controls, each with a place under it for its error."""

import re
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.design.editing.faults import cutoffs_at_fault, edges_at_fault
from filterstudio.engine.design.spec import Spec
from filterstudio.ui.editor.fields import BlockField, Field, LineField
from filterstudio.ui.widgets.controls import label, restyle, show_text
from filterstudio.ui.widgets.wording import sentence

_LABEL_DIGITS = 11
_EDGES_FIELD = re.compile(r"(bands|delay_bands)\[(\d+)\]\.edges")


class Form(QWidget):
    """A grid whose controls know which key of the spec they edit."""

    def __init__(self) -> None:
        super().__init__()
        self.grid = QGridLayout(self)
        self.grid.setContentsMargins(0, 0, 0, 0)
        self.grid.setSpacing(4)
        self.controls: dict[str, list[QWidget]] = {}  # by the field that a SpecError would name
        self._rows: list[tuple[list[str], QLabel]] = []
        self._updates: list[Callable[[], None]] = []
        self._fields: list[Field] = []
        self._error: SpecError | None = None
        self._at_fault: set[tuple[str, int]] = set()

    def add_row(
        self, cells: list[tuple[str | None, QWidget]], *, spans: dict[int, int] | None = None
    ) -> None:
        """Add widgets side by side, each with its key or None, and an error label beneath."""
        row, column = self.grid.rowCount(), 0
        for index, (key, widget) in enumerate(cells):
            span = (spans or {}).get(index, 1)
            self.grid.addWidget(widget, row, column, 1, span)
            column += span
            if key is not None:
                self.controls.setdefault(key, []).append(widget)
            if isinstance(widget, LineField | BlockField):
                self._fields.append(widget)
                widget.binding.problem_changed.connect(self._show_problems)
        message = label(role="error", wrap=True)
        message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        message.hide()
        self.grid.addWidget(message, row + 1, 0, 1, column)
        self._rows.append(([key for key, _ in cells if key], message))

    def add_labelled(self, text: str, tip: str, *cells: tuple[str, QWidget]) -> QLabel:
        """Add a label and one or two controls; a lone control takes the width of two."""
        caption = label(text)
        caption.setBuddy(cells[0][1])
        self.grid.setColumnMinimumWidth(0, self.fontMetrics().horizontalAdvance("0" * _LABEL_DIGITS))
        self.grid.setColumnStretch(1, 1)
        self.grid.setColumnStretch(2, 1)
        for widget in (caption, *(widget for _, widget in cells)):
            widget.setToolTip(widget.toolTip() or f"<qt>{tip}</qt>")
        if isinstance(cells[0][1], BlockField):
            self.grid.addWidget(caption, self.grid.rowCount(), 0, 1, 3)
            self.add_row(list(cells), spans={0: 3})
        else:
            self.add_row([(None, caption), *cells], spans={1: 3 - len(cells)})
        return caption

    def on_refresh(self, update: Callable[[], None]) -> None:
        self._updates.append(update)

    def refresh(self, *, force: bool) -> None:
        for update in self._updates:
            update()
        for field in self._fields:
            field.refresh(force=force)

    def finish_typing(self) -> None:
        for field in self._fields:
            field.binding.finish()

    def retire(self) -> None:
        """Remove the form. What is half typed in it refers to a spec that is gone."""
        for field in self._fields:
            field.binding.abandon()
        self.hide()
        self.deleteLater()

    def show_error(self, error: SpecError | None, spec: Spec) -> bool:
        """Mark the control that `error` names; return whether there is one in this form."""
        if error is None and self._error is None:
            return False
        self._error = error
        self._at_fault = _frequencies_at_fault(error.field, spec) if error else set()
        self._show_problems()
        return any(map(self._is_named, self.controls))

    def _is_named(self, key: str) -> bool:
        field = self._error.field if self._error else ""
        return field == key or field.startswith(f"{key}[")

    def _show_problems(self) -> None:
        for keys, message in self._rows:
            problems = []
            for key in dict.fromkeys(keys):
                named = self._is_named(key)
                for place, widget in enumerate(self.controls[key]):
                    typing_problem = (
                        widget.binding.problem if isinstance(widget, LineField | BlockField) else ""
                    )
                    is_at_fault = (key, place) in self._at_fault if self._at_fault else named
                    restyle(widget, "invalid", bool(typing_problem) or is_at_fault)
                    problems += [typing_problem] if typing_problem else []
                if named and self._error:
                    problems.append(sentence(self._error.problem))
            show_text(message, " ".join(problems))


def _frequencies_at_fault(field: str, spec: Spec) -> set[tuple[str, int]]:
    """Where one key has two controls: the key and the place of each that is wrong."""
    if field == "cutoff":
        return {(field, place) for place in cutoffs_at_fault(spec.cutoff, spec.nyquist)}
    if (found := _EDGES_FIELD.fullmatch(field)) is None:
        return set()
    key, refused = found[1], int(found[2])
    edges = [band.edges for band in getattr(spec, key)]
    if refused >= len(edges):  # the error is of the spec before this one
        return set()
    reach = spec.nyquist * float(spec.highest_rate) * (1 + 1e-14)
    return {(f"{key}[{n}].edges", end) for n, end in edges_at_fault(edges, refused, reach)}
