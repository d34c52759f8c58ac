"""What is drawn of a picture: the part in view at the screen's resolution, a profile and a spectrum."""

import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.core.arrays import Array, Floats, decibels
from filterstudio.engine.core.opencv import load_opencv
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.filter_2d import Effect
from filterstudio.engine.processing.images.cosine_copy import CosineCopy, suits_cosines
from filterstudio.engine.processing.images.filtering import LUMA, Area, Signed
from filterstudio.engine.processing.images.shrunken import ShrunkenCopy, shrunk
from filterstudio.formats.images.picture import Picture, levels_of, rescaled
from filterstudio.workflows.pictures import PictureRun, psnr, squared_error

_QUICK_ENOUGH = 600_000  # pixels that can be filtered exactly within a frame or two
_SPECTRUM_SIDE = 512


@dataclass(frozen=True)
class Window:
    """A part of the image, with `step` of its pixels to each one shown."""

    area: Area
    step: int

    @staticmethod
    def onto(picture: Picture, corner: complex, opposite: complex, screen_per_pixel: float) -> "Window":
        step = max(math.floor(1 / screen_per_pixel), 1)
        spans = (corner.imag, opposite.imag), (corner.real, opposite.real)
        rows, columns = (
            range(
                first := min(max(math.floor(low), 0), size - 1) // step * step,
                min(max(math.ceil(high / step) * step, first + 1), size),
            )
            for (low, high), size in zip(spans, picture.colour.shape, strict=False)
        )
        return Window((rows, columns), step)

    def of(self, pixels: Array) -> Array:
        rows, columns = self.area
        return pixels[rows.start : rows.stop, columns.start : columns.stop]

    def shrunk(self, pixels: Array, progress: Progress) -> Array:
        part, height = self.of(pixels), 64 * self.step
        strips = []
        for first in range(0, len(part), height):
            progress.check()
            strips.append(shrunk(part[first : first + height], self.step))
        return np.concatenate(strips)


@dataclass(frozen=True, eq=False)
class Tile:
    window: Window
    values: Array  # on the picture's own scale
    pixels: Array  # eight bits, ready to draw
    is_exact: bool = True
    psnr: tuple[float, float] | None = None  # before and after, in the window


class Backdrop:
    """The picture before filtering, in one window, and what a quick look at any filter needs of it."""

    def __init__(self, picture: Picture, window: Window, progress: Progress) -> None:
        self.picture, self.window = picture, window
        self._alpha = None
        if picture.alpha is not None:
            self._alpha = rescaled(
                window.shrunk(picture.alpha[..., None], progress), levels_of(picture.alpha), np.uint8
            )[0]
        self.tile = self._tile(window.shrunk(picture.visible_colour, progress))
        self._copies: dict[str, ShrunkenCopy] = {}
        self._cosines: CosineCopy | None = None

    def _tile(self, values: Array, *, is_exact: bool = True, psnr: tuple[float, float] | None = None) -> Tile:
        levels = self.picture.levels
        pixels = rescaled(values, levels, np.uint8)[0] if is_exact else _roughly_in_8_bits(values, levels)
        if self._alpha is not None:
            pixels = np.dstack([np.broadcast_to(pixels, (*pixels.shape[:2], 3)), self._alpha])
        return Tile(self.window, values, pixels, is_exact, psnr)

    def quick(self, run: PictureRun, progress: Progress) -> Tile:
        """The exact result, unless shrinking can come first, or a transform serves a whole drag."""
        rows, columns = self.window.area
        is_linear = (
            run.filter_2d.effect is Effect.LINEAR
            and run.signed is not Signed.MAGNITUDE
            and run.source.is_finite
        )
        if is_linear and self._is_a_drag_over_a_small_picture(run):
            return self._by_cosines(run)
        if self.window.step == 1 or len(rows) * len(columns) <= _QUICK_ENOUGH or not is_linear:
            return self.exact(run, progress)
        if run.how.border not in self._copies:
            self._copies[run.how.border] = ShrunkenCopy(self.tile.values, self.window.step, run.how.border)
        with np.errstate(all="ignore"):
            values = run.toned(self._copies[run.how.border].filtered(run.filter_2d, run.how), for_screen=True)
        return self._tile(values, is_exact=False)

    def _is_a_drag_over_a_small_picture(self, run: PictureRun) -> bool:
        colour = run.source.colour
        is_small = colour.shape[0] * colour.shape[1] <= _QUICK_ENOUGH
        return run.design is None and is_small and suits_cosines(run.filter_2d, run.how, colour)

    def _by_cosines(self, run: PictureRun) -> Tile:
        if self._cosines is None:
            self._cosines = CosineCopy(self.picture.visible_colour)
        with np.errstate(all="ignore"):
            values = run.toned(self.window.of(self._cosines.filtered(run.filter_2d)), for_screen=True)
        if self.window.step > 1:  # clipped before they are shrunk, as the file's pixels would be
            values = shrunk(np.ascontiguousarray(values.clip(*self.picture.levels)), self.window.step)
        return self._tile(values, is_exact=False)

    def exact(self, run: PictureRun, progress: Progress) -> Tile:
        window, parts, errors = self.window, [], np.zeros(2)
        for rows, pixels, _ in run.strips(window.area, progress, window.step, for_screen=True):
            parts.append(shrunk(pixels, window.step))
            if run.how.noise:
                strip = Window((rows, window.area[1]), 1)
                errors += [
                    squared_error(part, strip.of(run.original.colour))
                    for part in (strip.of(run.source.colour), pixels)
                ]
        before, after = (
            psnr(error, window.of(run.source.colour).size, run.source.levels) for error in errors
        )
        return self._tile(np.concatenate(parts), psnr=(before, after) if run.has_psnr else None)


def _roughly_in_8_bits(values: Array, levels: tuple[float, float]) -> Array:
    """In single precision, and without a count of what is clipped: quicker than `rescaled`."""
    black, white = levels
    scale = 255 / (white - black)
    cv2, planes = load_opencv(), np.moveaxis(values, 2, 0)  # as a transform leaves them
    scaled = [
        cv2.convertScaleAbs(plane.clip(black, white), alpha=scale, beta=-black * scale) for plane in planes
    ]
    return np.atleast_3d(cv2.merge(scaled))


def _grey(pixels: Array) -> Floats:
    return pixels @ LUMA if pixels.shape[-1] == 3 else pixels[..., 0].astype(float)


def _after(run: PictureRun, area: Area, progress: Progress) -> Array:
    return np.concatenate([pixels for _, pixels, _ in run.strips(area, progress, for_screen=True)])


def profile(
    run: PictureRun, start: complex, end: complex, progress: Progress
) -> tuple[Floats, Floats, Floats]:
    """The distance along a line, and the brightness of the nearest pixels before and after."""
    shape = run.source.colour.shape
    points = np.linspace(start, end, min(max(math.ceil(abs(end - start)), 2), 20_000))
    rows, columns = (
        np.clip(part, 0, size - 1).astype(int)
        for part, size in zip((points.imag, points.real), shape, strict=False)
    )
    after = []
    for first in range(0, len(points), 256):
        down, across = rows[first : first + 256], columns[first : first + 256]
        area = range(down.min(), down.max() + 1), range(across.min(), across.max() + 1)
        after.append(_after(run, area, progress)[down - down.min(), across - across.min()])
    return np.abs(points - start), _grey(run.source.colour[rows, columns]), _grey(np.concatenate(after))


def spectra(run: PictureRun, window: Window, progress: Progress) -> tuple[Floats, Floats]:
    """In dB, of the middle of the window at full resolution, before and after, with DC at the centre."""
    rows, columns = (span[max(len(span) - _SPECTRUM_SIDE, 0) // 2 :][:_SPECTRUM_SIDE] for span in window.area)
    taper = np.outer(*(np.hanning(len(span) + 2)[1:-1] for span in (rows, columns)))
    parts = Window((rows, columns), 1).of(run.source.colour), _after(run, (rows, columns), progress)
    before, after = (
        decibels(np.fft.fftshift(np.fft.fft2((grey - grey.mean()) * taper)) / taper.sum())
        for grey in map(_grey, parts)
    )
    return before, after
