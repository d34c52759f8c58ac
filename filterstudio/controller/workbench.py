"""The controller that the window talks to: it owns the document and everything that follows it."""

import contextlib
import math

from PySide6.QtCore import QObject, Signal

from filterstudio.controller.design.comparer import Comparer
from filterstudio.controller.design.designer import Designer
from filterstudio.controller.design.handle_drag import HandleDrag
from filterstudio.controller.design.operations import Operations
from filterstudio.controller.design.overlays import Overlays
from filterstudio.controller.design.root_editor import RootEditor
from filterstudio.controller.design.spec_drag import SpecDrag
from filterstudio.controller.design.stage_editor import StageEditor
from filterstudio.controller.document.document import Document
from filterstudio.controller.document.rate_change import RateChange
from filterstudio.controller.document.starting import starting_entry, with_suitable_bands
from filterstudio.controller.image.image_media import ImageMedia
from filterstudio.controller.image.image_views import ImageViews
from filterstudio.controller.image.views_2d import Views2D
from filterstudio.controller.job_starter import JobStarter
from filterstudio.controller.judge import Judge
from filterstudio.controller.project_files import ProjectFiles
from filterstudio.controller.realizer import Realizer
from filterstudio.controller.signal.converter import Converter
from filterstudio.controller.signal.player import Player
from filterstudio.controller.signal.signal_media import SignalMedia
from filterstudio.controller.signal.signal_views import SignalViews
from filterstudio.controller.work.worker import UnexpectedError, Worker
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.editing.new_stages import notch_of
from filterstudio.engine.design.even_transitions import with_even_transitions
from filterstudio.engine.design.operations.registry import Result
from filterstudio.engine.design.rates import at_rate, fits_rate, rescaled, rounded, with_same_duration
from filterstudio.engine.methods.method import Entered
from filterstudio.engine.methods.registry import METHODS
from filterstudio.engine.processing.signals.generator import Recipe

_SHUTDOWN_WAIT_S = 2.0


class Workbench(QObject):
    problem = Signal(object)  # a FilterStudioError that belongs to no field

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = Document(self)
        self.designer = Designer(self.document, self)
        self.rate_change = RateChange(self.document)
        self.root_editor = RootEditor(self.document, self.designer, self)
        self.operations = Operations(self.document, self.designer, self)
        self.stage_editor = StageEditor(self.document, self.designer, self)
        self.root_editor.refused.connect(self.problem)
        self.stage_editor.refused.connect(self.problem)
        self.signal = SignalMedia(self.designer, self)
        self.signal_views = SignalViews(self.signal, self)
        self.converter = Converter(self.document, self.designer, self.signal, self)
        self.converter.failed.connect(self.problem)
        self.job_starter = JobStarter(self.document, self.signal, self)
        self.player = Player(self.designer, self.signal, self)
        self.image = ImageMedia(self.designer, self)
        self.image_views = ImageViews(self.image, self)
        self.views_2d = Views2D(self.designer, self.image, self)
        self.spec_drag = SpecDrag(self.document, self.designer, self)
        self.handle_drag = HandleDrag(self.document, self.designer, self.spec_drag, self)
        self.realizer = Realizer(self.document, self.designer, self.signal, self)
        self.judge = Judge(self.designer, self.signal, self.image, self.realizer, self)
        self.files = ProjectFiles(self.document, self.designer, self.signal, self.image, self)
        self.files.problem.connect(self.problem)
        self.overlays = Overlays(self.document, self.designer, self)
        self.comparer = Comparer(self.document, self.overlays, self)
        self._preloader = Worker(self)
        self.workers: list[Worker] = self.findChildren(Worker)
        for media in (self.signal, self.image):
            media.failed.connect(self.problem)
        for worker in self.workers:
            worker.failed.connect(self._report_unexpected)
        self.signal.opened.connect(self._fit_starting_filter)
        self.designer.start()

    @property
    def signal_rate(self) -> float | None:
        """The rate at which the filter runs over the open signal."""
        source = self.signal.source
        return source and source.rate and float(source.rate * self.signal.settings.filtering.interpolate)

    @property
    def is_at_the_signals_rate(self) -> bool:
        """Whether the signal meets the filter as it is drawn, and not one redesigned for its rate."""
        fs, rate = self.document.whole.fs, self.signal_rate
        return not (fs and rate) or fs == rate or self.signal.settings.keep_coefficients

    @property
    def is_dragging(self) -> bool:
        return self.spec_drag.active or self.handle_drag.held is not None

    @property
    def busy(self) -> bool:
        timers = (self.signal_views.pause, *self.image_views.timers)
        return any(worker.busy for worker in self.workers) or any(timer.isActive() for timer in timers)

    @property
    def long_jobs(self) -> list[Worker]:
        """The workers whose progress the user sees, and can cancel."""
        media = [w for media in (self.signal, self.image) for w in (media.reader, media.worker, media.writer)]
        return [
            self.designer.worker,
            self.judge.worker,
            self.operations.worker,
            self.converter.worker,
            self.files.reader.worker,
            *media,
            *self.signal_views.workers,
            *self.image_views.workers,
            *self.realizer.workers,
            *self.realizer.quality.workers,
            self.comparer.worker,
        ]

    def preload(self) -> None:
        """Load what the first signal or simulation will need, while the user is still looking around."""
        self._preloader.submit(_load_the_compiler)

    def cancel(self) -> None:
        self.designer.cancel()
        self.judge.cancel()
        self.files.reader.cancel()
        self.operations.worker.cancel()
        self.converter.worker.cancel()
        self.realizer.cancel()
        self.comparer.worker.cancel()
        self.signal_views.cancel()
        self.image_views.cancel()
        for media in (self.signal, self.image):
            media.cancel()

    def shut_down(self) -> None:
        self.player.shut_down()
        self.files.reader.cancel()
        self.files.recovery.close()
        self.image_views.cancel()
        self.signal_views.pause.stop()
        writers = (self.signal.writer, self.image.writer)
        for worker in self.workers:
            if worker not in writers:
                worker.cancel()
        for worker in self.workers:
            worker.join(None if worker in writers else _SHUTDOWN_WAIT_S)

    def set_method(self, name: str) -> None:
        from filterstudio.engine.design.operations.running import with_result

        frame, entered = self.designer.edited_frame, METHODS[name].entered
        if not entered:
            self.document.edit(
                "change method", lambda draft: with_suitable_bands(draft.switched_to(name, None))
            )
            return
        if frame is None:
            raise FilterStudioError("This stage is not running; switch it on, or mend it, first.")
        if not frame.filter.has_roots:
            raise FilterStudioError("These stages do not make one set of coefficients; select one of them.")
        if self.designer.worker.busy and not self.designer.is_current:
            raise FilterStudioError("The design is not finished yet; wait for it, or cancel it.")
        if entered is Entered.ROOTS and frame.zeros is None:
            raise FilterStudioError(
                "This filter's zeros have not been found, so it cannot be edited as roots."
            )
        if (
            entered is Entered.COEFFICIENTS
            and len(frame.filter.stages) > 1
            and not frame.filter.has_quick_sections
        ):
            raise FilterStudioError("This filter's taps are too many to be turned into sections.")
        if entered is Entered.KERNEL and frame.filter_2d is not None:
            self.document.edit(
                "change method",
                lambda draft: with_result(
                    draft, Result(frame.filter, kernel=frame.filter_2d.kernel if frame.filter_2d else None)
                ),
            )
        else:
            self.document.edit("change method", lambda draft: draft.switched_to(name, frame.filter))

    def add_filter(self) -> None:
        """A new one is at the rate of what the user is working on."""
        self.document.add(starting_entry(self.signal_rate or self.document.whole.fs or 48000))

    def set_coefficient(self, row: int, column: int, value: complex) -> None:
        from filterstudio.engine.design.editing.coefficients import with_coefficient

        design = self.designer.edited_design
        if self.document.spec.stages:
            raise FilterStudioError("These coefficients are its stages'; select one of them to change it.")
        if design is not None and design.composed:
            raise FilterStudioError("A search made these stages; choose Edit as stages to change them.")
        if design is None or design.spec != self.document.spec:
            raise FilterStudioError(
                "These coefficients are out of date; mend the spec or wait for its design."
            )
        changed = with_coefficient(
            design.filter, row, column, value, keep_symmetry=self.root_editor.locks.linear_phase
        )
        self.designer.keep_ghost()
        self.document.edit("change coefficient", lambda draft: draft.with_filter("coefficients", changed))

    def generate_signal(self) -> None:
        rate = self.document.whole.fs or 48000.0
        tones = tuple(float(f"{share * rate:.1g}") for share in (0.02, 0.2))
        self.signal.generate(
            self.signal.settings.recipe or Recipe("tones", rate, float(f"{96000 / rate:.1g}"), tones)
        )

    def adopt_signal_rate(self) -> None:
        """The frequencies stay in Hz if they fit the rate, and otherwise scale with it."""
        rate, spec = self.signal_rate, self.document.whole
        if not rate:
            return
        applied = self.judge.applied if self.designer.is_current and not self.judge.worker.busy else None
        if applied is not None and not self.signal.settings.keep_coefficients:
            moved = applied.spec
        elif fits_rate(spec, rate):
            moved = with_same_duration(at_rate(spec, rate), spec)
        else:
            moved = rounded(rescaled(spec, rate), 4)
        self.document.edit_whole("change sample rate", lambda draft: draft.with_spec(moved))

    def _fit_starting_filter(self) -> None:
        """It is nobody's work yet, so it gives way to a signal that is too slow for it."""
        rate = self.signal_rate
        if rate and self.document.is_untouched and not fits_rate(self.document.whole, rate):
            self.document.take_in(starting_entry(rate))

    def notch(self, frequency: float, width: float) -> None:
        """Add a stage. The frequencies are the signal's: in Hz, or in cycles a sample if it has no rate."""
        if self.document.whole.is_2d:
            self.problem.emit(
                FilterStudioError("This is a 2-D filter, which is for images; choose a 1-D one.")
            )
            return
        if not self.is_at_the_signals_rate and frequency >= self.document.whole.nyquist:
            self.adopt_signal_rate()
        rate = self.signal_rate or self.signal.settings.filtering.interpolate
        if not self.is_at_the_signals_rate:
            rate = 2 * self.document.whole.nyquist
        self.stage_editor.add_at(notch_of(frequency / width), 2 * math.pi * frequency / rate)

    def cap_transitions(self) -> None:
        self.document.edit_spec("cap transitions", lambda spec: spec.with_options(cap_transitions=True))

    def even_transitions(self) -> None:
        self.document.edit_spec("even the transitions", with_even_transitions)

    def _report_unexpected(self, error: FilterStudioError) -> None:
        if isinstance(error, UnexpectedError):
            self.problem.emit(error)


def _load_the_compiler(_: Progress) -> None:
    from filterstudio.engine.realization.native.compiler import load_compiler

    with contextlib.suppress(FilterStudioError):  # whatever needs it will say why it cannot be had
        load_compiler()
