"""The open signal: its file or recipe, and the run of the current filter over it."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal

from filterstudio.controller.design.designer import Designer
from filterstudio.controller.media import Media
from filterstudio.controller.work.shared_job import SharedJob
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.core.samples import InMemory
from filterstudio.engine.design.chains import Path as StagePath
from filterstudio.engine.design.chains import redesigned
from filterstudio.engine.design.design import Design
from filterstudio.engine.design.editing.stages import paths_in, up_to
from filterstudio.engine.processing.signals.filtering import Filtering, Mode, filtered
from filterstudio.engine.processing.signals.gaps import Gaps, without_gaps
from filterstudio.engine.processing.signals.generator import Recipe
from filterstudio.engine.processing.signals.inspection import Track, Which
from filterstudio.engine.processing.signals.rearranged import Channels, Difference
from filterstudio.formats.project.signal_settings import SignalSettings
from filterstudio.formats.recording import Generated, Reading, Recording, Saved, Saving, generated

if TYPE_CHECKING:
    from filterstudio.formats.tables.columns import Role
    from filterstudio.workflows.signals import Run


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
    shown_after: StagePath = ()  # the stage whose output is drawn; what is played and saved is the whole's
    _reading = Reading()  # of the file that is being read
    _starts_afresh = False  # with that file
    _run: tuple[object, Callable[[Progress], Run]] | None = None

    def __init__(self, designer: Designer, parent: QObject | None = None) -> None:
        self._shape: list[StagePath] = []
        super().__init__(designer, parent)
        self.writer.failed.connect(self._reopen_if_released)

    @property
    def path(self) -> Path | None:
        return None if isinstance(self.source, Generated) else super().path

    def change(self, **changes: Any) -> None:
        before, self.settings = self.settings, dataclasses.replace(self.settings, **changes)
        self.settings_changed.emit()
        self.adjusted.emit()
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
            self._generate(settings.recipe, afresh=False)
        elif path is not None:
            self._read(path, settings.reading, afresh=False)

    def open(self, path: Path) -> None:
        self._read(path, Reading(), afresh=True)

    def correct(self, reading: Reading) -> None:
        self.adjusted.emit()
        self._read(self.source.path, reading, afresh=False)

    def set_role(self, place: int, role: Role) -> None:
        """The other columns stay as they are, but for a second time column, which is then kept."""
        from filterstudio.formats.tables.columns import Role

        table, reading = self.source, self.settings.reading
        moves_time = Role.TIME in (role, table.roles[place])
        roles = {f"#{n + 1}": other for n, other in enumerate(table.roles) if n != place}
        if table.columns[place].cell is None:  # a channel of another rate takes the place of these
            roles = {}
        roles = {name: Role.KEPT if other is role is Role.TIME else other for name, other in roles.items()}
        roles[f"#{place + 1}"] = role
        time_column = None if Role.TIME in roles.values() or not table.columns[place].cell else "none"
        rate, resample = (None, False) if moves_time else (reading.rate, reading.resample)
        self.correct(Reading.of(rate, time_column, roles, resample))

    def resample(self, path: Path) -> None:
        """Open a table that was refused for its uneven times."""
        self._read(path, dataclasses.replace(self._reading, resample=True), afresh=self._starts_afresh)

    def generate(self, recipe: Recipe) -> None:
        self._generate(recipe, afresh=not isinstance(self.source, Generated))

    def set_channel(self, channel: int) -> None:
        self.channel = channel
        self.refresh()

    def look_after(self, path: StagePath) -> None:
        self.shown_after = path
        self.refresh()

    def refresh(self) -> None:
        shape = list(paths_in(self._designer.design.spec)) if self._designer.design else []
        if shape != self._shape:  # that place would now be another stage's
            self._shape, self.shown_after = shape, ()
        super().refresh()

    def _read(self, path: Path, reading: Reading, *, afresh: bool) -> None:
        from filterstudio.formats.signals.reader import read_recording

        self._reading, self._starts_afresh = reading, afresh
        self.reader.submit(partial(read_recording, path, reading))

    def _generate(self, recipe: Recipe, *, afresh: bool) -> None:
        self._reading, self._starts_afresh = Reading(), afresh
        self.reader.submit(lambda _: generated(recipe))

    def _accept_source(self, source: Any) -> None:
        if source is not None:
            settings = self._settings_for(source) if self._starts_afresh else self.settings
            recipe = source.recipe if isinstance(source, Generated) else None
            self.settings = dataclasses.replace(settings, recipe=recipe, reading=self._reading)
        self.channel, self._run = 0, None
        super()._accept_source(source)
        self.settings_changed.emit()

    def _settings_for(self, source: Recording) -> SignalSettings:
        """How one signal was filtered and saved must not reach the next one's result.

        The view stays. So do decimation and interpolation, for files of one rate.
        """
        filtering, is_file = Filtering(), not isinstance(self.source, Generated)
        if self.source is not None and is_file and source.rate == self.source.rate:
            last = self.settings.filtering
            filtering = Filtering(decimate=last.decimate, interpolate=last.interpolate)
        return SignalSettings(filtering=filtering, panel=self.settings.panel)

    def run_job(self) -> Callable[[Progress], Run]:
        """The verdict, the preview, the sound and the saved file share it, since a redesign can take long."""
        design, settings = self._designer.design, self.settings
        assert design is not None
        key = design, settings.filtering, settings.keep_coefficients
        if self._run is None or self._run[0] != key:
            self._run = key, SharedJob(partial(_run, lambda _: design, self.source, settings))
        return self._run[1]

    def _shown_run_job(self) -> Callable[[Progress], Run]:
        design = self._designer.design
        if not self.shown_after or design is None:
            return self.run_job()
        first_stages = partial(redesigned, design, up_to(design.spec, self.shown_after))
        return partial(_run, first_stages, self.source, self.settings)

    def _preview_job(self) -> Callable[[Run | None, Progress], Any]:
        return partial(_preview, self.source, self.channel)

    def _save_job(self, path: Path) -> Callable[[Progress], Saved]:
        make_run = self.run_job()
        if not self._designer.is_current:
            make_run = partial(_run, self._designer.design_job, self.source, self.settings)
        return partial(_save, make_run, path, self.settings.saving)

    def _announce_saved(self, outcome: tuple[Path, Saved]) -> None:
        self._reopen_if_released()
        super()._announce_saved(outcome)

    def _reopen_if_released(self) -> None:
        """Saving over the open file closes it, since Windows replaces no file that is open."""
        if self.source is not None and self.source.is_closed:
            self.correct(self.settings.reading)


def _run(
    design_job: Callable[[Progress], Design], source: Recording, settings: SignalSettings, progress: Progress
) -> Run:
    from filterstudio.workflows.signals import Run

    keeps = settings.keep_coefficients
    return Run.of(design_job(progress), source, settings.filtering, progress, keep_coefficients=keeps)


def _save(make_run: Callable[[Progress], Run], path: Path, saving: Saving, progress: Progress) -> Saved:
    return make_run(progress).save(path, saving, progress)


def _preview(source: Recording, channel: int, run: Run | None, progress: Progress) -> SignalPreview:
    from filterstudio.engine.analysis import detection

    source = run.source if run else source
    gaps = (
        source.samples.with_gaps(progress) if run is None or run.applied.how.gaps is not Gaps.REFUSE else None
    )
    one = Channels(source.samples, [channel]) if gaps is None else InMemory(gaps[:, [channel]])
    before = Track(one if gaps is None else without_gaps(one, progress), source.rate or 1.0)
    tracks, notes, detector = {Which.BEFORE: before}, source.notes, None
    if run is None:
        return SignalPreview(tracks, notes)
    design, how = run.applied.design, run.applied.how
    output = run.applied.over(one, progress)
    after = tracks[Which.AFTER] = Track(
        output if gaps is None else without_gaps(output, progress), before.rate * run.applied.rate_factor
    )
    if gaps is not None:
        notes += ("Gaps are drawn as straight lines, and stay gaps when saved.",)

    def aligned(how: Filtering) -> Any:
        how = dataclasses.replace(how, gaps=Gaps.REFUSE, mode=Mode.COMPENSATED, decimate=1, interpolate=1)
        return filtered(before.samples, design.filter, design.spec, how, progress)

    if how.decimate == how.interpolate == 1 and not design.filter.is_multirate:
        kept = aligned(how) if how.mode is Mode.CAUSAL else after.samples
        tracks[Which.REMOVED] = Track(Difference(before.samples, kept), before.rate)
    if design.report.linear_phase_type in (3, 4):
        detector = (
            Track(aligned(Filtering(steady_start=True)), before.rate),
            detection.polarity(design.filter),
        )
    complex_note = (
        ("The signal is complex; the waveform is its real part.",) if after.samples.is_complex else ()
    )
    return SignalPreview(tracks, (*notes, *run.applied.notes, *complex_note), run, detector)
