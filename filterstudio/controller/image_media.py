"""The open image, and the run of the current filter over it."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from filterstudio.controller.designer import Designer
from filterstudio.controller.media import Media
from filterstudio.engine.filter import Filter
from filterstudio.engine.kernels.lifting import lifted
from filterstudio.engine.plane import PlaneFilter
from filterstudio.engine.processing.images import ImageFiltering
from filterstudio.engine.progress import Progress
from filterstudio.formats.image_files import PictureRun, with_noise
from filterstudio.formats.image_reader import read_image
from filterstudio.formats.picture import Picture, synthetic_picture
from filterstudio.formats.recording import Saved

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

    @property
    def path(self) -> Path | None:
        return None if self.source is None or self.source.synthetic else self.source.path

    def change(self, **changes: Any) -> None:
        self.how = dataclasses.replace(self.how, **changes)
        self.settings_changed.emit()
        self.refresh()

    def adopt(self, how: ImageFiltering, path: Path | None, picture: str | None) -> None:
        self.close()
        self.change(**vars(how))
        if picture:
            self.generate(picture)
        elif path:
            self.open(path)

    def open(self, path: Path) -> None:
        self.reader.submit(lambda _: read_image(path))

    def generate(self, name: str) -> None:
        self.reader.submit(lambda _: synthetic_picture(name))

    def _accept_source(self, source: Any) -> None:
        self._noisy = {}
        super()._accept_source(source)

    def run_job(self) -> Callable[[Progress], PictureRun]:
        frame = self._designer.frame
        assert frame is not None
        return partial(_run, frame.plane, frame.filter, self.source, self.how, self._noisy)

    def _preview_job(self) -> Callable[[PictureRun | None, Progress], Any]:
        return partial(_preview, self.source)

    def _save_job(self, path: Path) -> Callable[[Progress], Saved]:
        make_run = self.run_job()
        return lambda progress: make_run(progress).save(path, progress)


def _run(
    plane: PlaneFilter | None,
    filter: Filter,
    picture: Picture,
    how: ImageFiltering,
    noisy: Noisy,
    progress: Progress,
) -> PictureRun:
    source = noisy.get(how.noise) or with_noise(picture, how.noise, progress)
    noisy.clear()
    noisy[how.noise] = source
    return PictureRun(picture, source, plane or lifted(filter, how.lift), how)


def _preview(picture: Picture, run: PictureRun | None, _: Progress) -> ImagePreview:
    return ImagePreview(run.source if run else picture, run, (*picture.notes, *(run.notes if run else ())))
