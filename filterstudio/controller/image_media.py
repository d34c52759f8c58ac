"""The open image."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from filterstudio.controller.media import Media
from filterstudio.engine.arrays import Array
from filterstudio.engine.progress import Progress
from filterstudio.formats.filtering import Filtered, filter_picture
from filterstudio.formats.image_reader import read_image
from filterstudio.formats.picture import Picture, levels_of, quantised, rescaled
from filterstudio.formats.recording import Saved


@dataclass(frozen=True, eq=False)
class ImagePreview:
    """Eight-bit grey, RGB or RGBA, ready to draw."""

    before: Array
    after: Array | None
    notes: tuple[str, ...]


class ImageMedia(Media):
    mid_grey = False

    def set_mid_grey(self, mid_grey: bool) -> None:
        self.mid_grey = mid_grey
        self.refresh()

    def open(self, path: Path) -> None:
        self.reader.submit(lambda _: read_image(path))

    def _save_job(self, path: Path) -> Callable[[Progress], Saved]:
        run = self.run_job()
        return lambda progress: Saved(tuple(run(progress).save(path, progress)))

    def run_job(self) -> Callable[[Progress], Filtered]:
        assert self._designer.design is not None
        return partial(filter_picture, self._designer.design, self.source, mid_grey=self.mid_grey)

    def _preview_job(self) -> Callable[[Filtered | None, Progress], Any]:
        return partial(_preview, self.source, self.preview.before if self.preview else None)


def _preview(source: Picture, before: Array | None, result: Filtered | None, _: Progress) -> ImagePreview:
    return ImagePreview(
        before=_for_screen(source, source.colour) if before is None else before,
        after=_for_screen(source, result.values) if result else None,
        notes=source.notes + (result.notes if result else ()),
    )


def _for_screen(source: Picture, colour: Array) -> Array:
    pixels = _eight_bits(colour, source.levels)
    if source.alpha is None:
        return pixels[:, :, 0] if pixels.shape[2] == 1 else pixels
    alpha = _eight_bits(source.alpha, levels_of(source.alpha))
    return np.dstack([np.broadcast_to(pixels, (*alpha.shape, 3)), alpha])


def _eight_bits(values: Array, levels: tuple[float, float]) -> Array:
    return quantised(values if levels == (0, 255) else rescaled(values, levels, np.uint8), np.uint8)[0]
