"""Starts a filter from a job, and sets the signal up for it."""

from PySide6.QtCore import QObject

from filterstudio.controller.document.document import Document
from filterstudio.controller.signal.signal_media import SignalMedia
from filterstudio.engine.design.editing.draft import Draft
from filterstudio.engine.design.editing.jobs import Job
from filterstudio.formats.project.project import Entry


class JobStarter(QObject):
    def __init__(self, document: Document, signal: SignalMedia, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._signal = document, signal
        self._awaits_signal: str | None = None  # the name of a filter whose delay is to be taken out
        signal.opened.connect(self._take_out_the_delay)
        document.replaced.connect(self._forget)

    def start(self, job: Job, signal_rate: float | None) -> None:
        document = self._document
        spec = job.spec(signal_rate, document.whole.fs or 48000.0)
        document.start_with(Entry(job.name, Draft(spec)))
        document.set_units(logarithmic=job.is_logarithmic)
        self._awaits_signal = document.project.entry.name if job.keeps_timing else None
        self._take_out_the_delay()

    def _take_out_the_delay(self) -> None:
        from filterstudio.workflows.converting import filtering_for

        signal = self._signal
        if signal.source is None:
            return
        if self._awaits_signal == self._document.project.entry.name:
            signal.change(filtering=filtering_for(signal.source, signal.settings.filtering.gaps))
        self._forget()

    def _forget(self) -> None:
        self._awaits_signal = None
