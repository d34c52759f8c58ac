"""The open signal: its file or recipe, and the run of the current filter over it."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal

from filterstudio.controller.media import Media
from filterstudio.engine.analysis import detection
from filterstudio.engine.analysis.inspection import Track, Which
from filterstudio.engine.generator import Recipe
from filterstudio.engine.processing.rearranged import Channels, Difference
from filterstudio.engine.processing.signals import Filtering, Mode, filtered
from filterstudio.engine.progress import Progress
from filterstudio.formats.recording import Generated, Reading, Recording, Saved, Saving, generated
from filterstudio.formats.signal_files import Run, read_recording
from filterstudio.formats.signal_settings import SignalSettings


@dataclass(frozen=True, eq=False)
class SignalPreview:
    """Nothing is computed yet: the tracks are read as they are looked at."""

    tracks: dict[Which, Track]
    notes: tuple[str, ...]
    run: Run | None = None
    detector: tuple[Track, float] | None = None  # an odd filter's aligned output, and its polarity


class SignalMedia(Media):
    settings_changed = Signal()
    settings = SignalSettings()
    channel = 0

    @property
    def path(self) -> Path | None:
        return None if isinstance(self.source, Generated) else super().path

    def change(self, **changes: Any) -> None:
        before, self.settings = self.settings, dataclasses.replace(self.settings, **changes)
        self.settings_changed.emit()
        if (before.filtering, before.keep_coefficients) != (
            self.settings.filtering,
            self.settings.keep_coefficients,
        ):
            self.refresh()

    def adopt(self, settings: SignalSettings, path: Path | None) -> None:
        self.close()
        self.settings = settings
        self.settings_changed.emit()
        if settings.recipe is not None:
            self.generate(settings.recipe)
        elif path is not None:
            self._start_reading(partial(read_recording, path, settings.reading))

    def open(self, path: Path) -> None:
        self._start_reading(partial(read_recording, path, Reading()), Reading())

    def correct(self, reading: Reading) -> None:
        self._start_reading(partial(read_recording, self.source.path, reading), reading)

    def generate(self, recipe: Recipe) -> None:
        self._start_reading(lambda _: generated(recipe))

    def set_channel(self, channel: int) -> None:
        self.channel = channel
        self.refresh()

    def _start_reading(self, read: Callable[[Progress], Recording], reading: Reading | None = None) -> None:
        self._reading = reading or self.settings.reading
        self.reader.submit(read)

    def _accept_source(self, source: Any) -> None:
        if source is not None:
            same_file = self.source is None or self.source.path == source.path
            filtering = self.settings.filtering
            if not same_file and source.rate != self.source.rate:  # the factors were chosen for that rate
                filtering = dataclasses.replace(filtering, decimate=1, interpolate=1)
            self.settings = dataclasses.replace(
                self.settings,
                filtering=filtering,
                recipe=source.recipe if isinstance(source, Generated) else None,
                reading=self._reading,
                keep_coefficients=self.settings.keep_coefficients and same_file,
            )
        self.channel = 0
        super()._accept_source(source)
        self.settings_changed.emit()

    def run_job(self) -> Callable[[Progress], Run]:
        assert self._designer.design is not None
        settings = self.settings
        return partial(
            Run.of,
            self._designer.design,
            self.source,
            settings.filtering,
            keep_coefficients=settings.keep_coefficients,
        )

    def _preview_job(self) -> Callable[[Run | None, Progress], Any]:
        return partial(_preview, self.source, self.channel)

    def _save_job(self, path: Path) -> Callable[[Progress], Saved]:
        return partial(_save, self.run_job(), path, self.settings.saving)


def _save(make_run: Callable[[Progress], Run], path: Path, saving: Saving, progress: Progress) -> Saved:
    return make_run(progress).save(path, saving, progress)


def _preview(source: Recording, channel: int, run: Run | None, progress: Progress) -> SignalPreview:
    before = Track(Channels(source.samples, [channel]), source.rate or 1.0)
    tracks, notes, detector = {Which.BEFORE: before}, source.notes, None
    if run is None:
        return SignalPreview(tracks, notes)
    design, how = run.design, run.how
    after = tracks[Which.AFTER] = Track(run.over(before.samples, progress), before.rate * how.rate_factor)

    def aligned(how: Filtering) -> Any:
        how = dataclasses.replace(how, mode=Mode.COMPENSATED, decimate=1, interpolate=1)
        return filtered(before.samples, design.filter, design.spec, how, progress)

    if how.decimate == how.interpolate == 1:
        kept = aligned(how) if how.mode is Mode.CAUSAL else after.samples
        tracks[Which.REMOVED] = Track(Difference(before.samples, kept), before.rate)
    if design.report.linear_phase_type in (3, 4):
        detector = (
            Track(aligned(Filtering(steady_start=True)), before.rate),
            detection.polarity(design.filter),
        )
    complex_note = ("The signal is complex; the waveform is its real part.",) * after.samples.is_complex
    return SignalPreview(tracks, (*notes, *run.notes, *complex_note), run, detector)
