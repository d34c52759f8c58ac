"""Convert to rate: adds the resampler to the filters, and sets the signal up to go through it."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from filterstudio.controller.design.designer import Designer
from filterstudio.controller.document.document import Document
from filterstudio.controller.signal.signal_media import SignalMedia
from filterstudio.controller.work.worker import Worker
from filterstudio.engine.design.design import Design
from filterstudio.engine.design.editing.draft import Draft
from filterstudio.engine.design.summary import rate_words
from filterstudio.engine.processing.signals.gaps import Gaps
from filterstudio.formats.project.project import Entry

if TYPE_CHECKING:
    from filterstudio.engine.design.conversion import Quality


class Converter(QObject):
    failed = Signal(object)

    def __init__(self, document: Document, designer: Designer, signal: SignalMedia, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._designer, self._signal = document, designer, signal
        self.worker = Worker(self)
        self.worker.finished.connect(self._accept)
        self.worker.failed.connect(self.failed)
        signal.opened.connect(self.worker.cancel)

    def convert(self, rate: float, quality: Quality) -> None:
        from filterstudio.workflows.converting import converter_for

        self.worker.submit(partial(converter_for, self._signal.source, rate, quality))

    def _accept(self, design: Design) -> None:
        from filterstudio.workflows.converting import filtering_for

        spec, signal = design.spec, self._signal
        self._designer.store.keep(design, self._document.project)
        self._document.take_in(Entry(f"To {rate_words(spec, spec.rate_ratio)}", Draft(spec)))
        gaps = Gaps.REFUSE if signal.settings.filtering.gaps is Gaps.REFUSE else Gaps.BRIDGE
        signal.change(filtering=filtering_for(signal.source, gaps), keep_coefficients=False)
