"""The search for an SNR, the list of structures and the noise's spectrum, for the selected filter."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from filterstudio.controller.design.designer import Designer
from filterstudio.controller.document.document import Document
from filterstudio.controller.work.worker import Worker
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.design import Design
from filterstudio.engine.realization.settings import AUTOMATIC, RealizationSettings
from filterstudio.engine.realization.structures.scaling import Scaling

if TYPE_CHECKING:
    from filterstudio.engine.design.quality.noise_spectrum import NoiseSpectrum
    from filterstudio.engine.design.realized import Realization
    from filterstudio.engine.design.structure_list import StructureRow


class QualityFinder(QObject):
    searched = Signal(str)  # why the search failed, or nothing
    listed = Signal()  # `rows` or `rows_error`
    measured = Signal()  # `spectrum` or `spectrum_error`

    def __init__(self, document: Document, designer: Designer, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._designer = document, designer
        self.found: Realization | None = None
        self.rows: list[StructureRow] = []
        self.spectrum: NoiseSpectrum | None = None
        self.rows_error = self.spectrum_error = ""
        self._listed_for: tuple[Design, RealizationSettings] | None = None
        self._measured_for: Realization | None = None
        self.workers = self.searcher, self._lister, self._measurer = [Worker(self) for _ in range(3)]
        self.searcher.finished.connect(self._accept_search)
        self.searcher.failed.connect(self._fail_search)
        self._lister.finished.connect(self._accept_rows)
        self._lister.offered.connect(self._accept_rows)
        self._lister.failed.connect(self._fail_rows)
        self._measurer.finished.connect(self._accept_spectrum)
        self._measurer.failed.connect(self._fail_spectrum)
        document.changed.connect(self.searcher.cancel)

    def make_it_work(self, snr_db: float) -> None:
        """The samples' width, the rounding and a safe scaling stay; the rest is open."""
        how = self._document.project.entry.realization
        scaling = Scaling.SAFE if how.scaling is Scaling.SAFE else Scaling.AUTO
        how = how.changed(snr_db=snr_db, structure=AUTOMATIC, section_order="designed", scaling=scaling)
        self.searcher.submit(partial(_search, self._designer.design_job, how))

    def adopt(self, made: Realization) -> None:
        self._document.realize(**vars(made.how))

    def list_structures(self) -> None:
        """Once for each design and number format, so that adopting a row leaves the list as it is."""
        from filterstudio.engine.design.structure_list import structure_rows

        design, how = self._designer.design, self._document.project.entry.realization
        wanted = dataclasses.replace(how, structure=AUTOMATIC, section_form=RealizationSettings.section_form)
        if design is not None and (design, wanted) != self._listed_for:
            self._listed_for = design, wanted
            self._lister.submit(partial(structure_rows, design, wanted), _as_offered)

    def measure_noise(self, made: Realization | None) -> None:
        if made is None:
            self._measurer.cancel()
            self._fail_spectrum(FilterStudioError(""))
        elif made is not self._measured_for:
            self._measurer.submit(made.noise_spectrum)
        self._measured_for = made

    def cancel(self) -> None:
        """A search that has an answer gives that, unless it was asked for it before."""
        if not self.searcher.settle():
            self.searcher.cancel()
        if self._lister.busy or self._measurer.busy:
            self._listed_for = self._measured_for = None
        self._lister.cancel()
        self._measurer.cancel()

    def _accept_search(self, made: Realization) -> None:
        self.found = made
        self.adopt(made)
        self.searched.emit("")

    def _fail_search(self, error: FilterStudioError) -> None:
        self.searched.emit(_problem(error))

    def _accept_rows(self, rows: list[StructureRow]) -> None:
        self.rows, self.rows_error = rows, ""
        self.listed.emit()

    def _fail_rows(self, error: FilterStudioError) -> None:
        self.rows, self.rows_error = [], _problem(error)
        self.listed.emit()

    def _accept_spectrum(self, spectrum: NoiseSpectrum) -> None:
        self.spectrum, self.spectrum_error = spectrum, ""
        self.measured.emit()

    def _fail_spectrum(self, error: FilterStudioError) -> None:
        self.spectrum, self.spectrum_error = None, _problem(error)
        self.measured.emit()


def _problem(error: FilterStudioError) -> str:
    return getattr(error, "problem", error.message)


def _search(
    design_job: Callable[[Progress], Design], how: RealizationSettings, progress: Progress
) -> Realization:
    from filterstudio.engine.design.realized import cheapest

    return cheapest(design_job(progress), how, progress)


def _as_offered(offer: Callable[[Progress], list[StructureRow]], progress: Progress) -> list[StructureRow]:
    return offer(progress)
