"""The open image, and the run of the current filter over it."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal

from filterstudio.controller.design.designer import Designer
from filterstudio.controller.design.frame import Frame
from filterstudio.controller.image.lifts import in_2d
from filterstudio.controller.media import Media
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.design import Design
from filterstudio.engine.processing.images.filtering import ImageFiltering, has_no_dc
from filterstudio.engine.processing.images.lifting import Lift
from filterstudio.formats.images.picture import Picture
from filterstudio.formats.recording import Saved

if TYPE_CHECKING:
    from filterstudio.workflows.pictures import PictureRun

Noisy = dict[float, Picture]  # the last noisy copy, by its noise


@dataclass(frozen=True, eq=False)
class ImagePreview:
    source: Picture
    run: PictureRun | None
    notes: tuple[str, ...]


class ImageMedia(Media):
    settings_changed = Signal()
    follows_drags = True

    def __init__(self, designer: Designer, parent: QObject | None = None) -> None:
        super().__init__(designer, parent)
        self.how = ImageFiltering()
        self._noisy: Noisy = {}
        self._starts_afresh = False  # with the picture that is being read

    @property
    def path(self) -> Path | None:
        return None if self.source is None or self.source.synthetic else self.source.path

    def change(self, **changes: Any) -> None:
        self.how = dataclasses.replace(self.how, **changes)
        self.settings_changed.emit()
        self.adjusted.emit()
        self.refresh()

    def adopt(self, how: ImageFiltering, path: Path | None, picture: str | None) -> None:
        from filterstudio.formats.images.picture import synthetic_picture
        from filterstudio.formats.images.reader import read_image

        self.close()
        self.change(**vars(how))
        if picture:
            self._start_reading(lambda _: synthetic_picture(picture), afresh=False)
        elif path:
            self._start_reading(lambda _: read_image(path), afresh=False)

    def open(self, path: Path) -> None:
        from filterstudio.formats.images.reader import read_image

        self._start_reading(lambda _: read_image(path), afresh=True)

    def generate(self, name: str) -> None:
        from filterstudio.formats.images.picture import synthetic_picture

        is_synthetic = self.source is not None and bool(self.source.synthetic)
        self._start_reading(lambda _: synthetic_picture(name), afresh=not is_synthetic)

    def _start_reading(self, read: Callable[[Progress], Picture], *, afresh: bool) -> None:
        """How one picture was filtered, and the noise added to it, must not reach the next one's result."""
        self._starts_afresh = afresh
        self.reader.submit(read)

    def _accept_source(self, source: Any) -> None:
        self._noisy = {}
        if source is not None and self._starts_afresh:
            self.how = ImageFiltering()
        super()._accept_source(source)
        self.settings_changed.emit()

    def run_job(self) -> Callable[[Progress], PictureRun]:
        frame, design = self._designer.frame, self._designer.design
        assert frame is not None
        finished = design if design is not None and design.filter is frame.filter else None
        return partial(_run, frame, finished, self.source, self.how, self._noisy)

    def _preview_job(self) -> Callable[[PictureRun | None, Progress], Any]:
        return partial(_preview, self.source)

    def _save_job(self, path: Path) -> Callable[[Progress], Saved]:
        return partial(_save, self._designer.design_job, self.source, self.how, path)


def _save(
    design_job: Callable[[Progress], Design],
    picture: Picture,
    how: ImageFiltering,
    path: Path,
    progress: Progress,
) -> Saved:
    from filterstudio.workflows.pictures import PictureRun

    return PictureRun.of(design_job(progress), picture, how, progress).save(path, progress)


def _run(
    frame: Frame,
    design: Design | None,
    picture: Picture,
    how: ImageFiltering,
    noisy: Noisy,
    progress: Progress,
) -> PictureRun:
    from filterstudio.workflows.pictures import PictureRun, with_noise

    source = noisy.get(how.noise) or with_noise(picture, how.noise, progress)
    noisy.clear()
    noisy[how.noise] = source
    return PictureRun(picture, source, in_2d(frame, how.lift), how, design)


def _preview(picture: Picture, run: PictureRun | None, _: Progress) -> ImagePreview:
    if run is None:
        return ImagePreview(picture, None, picture.notes)
    notes = [*picture.notes, *run.notes]
    is_lifted = run.design is not None and run.design.filter_2d is None
    if is_lifted and run.how.lift is Lift.SEPARABLE and has_no_dc(run.filter_2d):
        notes.append(
            "Run along both rows and columns, this filter removes all level and upright edges. "
            "Choose McClellan in place of Separable to keep them."
        )
    return ImagePreview(run.source, run, tuple(notes))
