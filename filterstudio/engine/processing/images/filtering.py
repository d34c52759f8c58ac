"""Running a 2-D filter over any part of an image, with the result that the whole would give."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np

from filterstudio.engine.core import values
from filterstudio.engine.core.arrays import Array
from filterstudio.engine.core.errors import FilterStudioError, SpecError
from filterstudio.engine.core.opencv import load_opencv
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.filters.filter_2d import Effect, Filter2D
from filterstudio.engine.processing.images.borders import Border, extended
from filterstudio.engine.processing.images.lifting import Lift
from filterstudio.engine.processing.images.long_taps import line_filter
from filterstudio.engine.processing.signals.outliers import find_marker

Area = tuple[range, range]  # rows and columns
LUMA = np.array([0.299, 0.587, 0.114])
_STRIP_PIXELS = 1 << 20
_STRIPS_AHEAD = 2
_BATCH_PIXELS = 1 << 18
_MOST_TILED_HALO = 46  # past this its tiles are larger
_LONGEST_DIRECT_SUM = 129
_LEAST_BY_FFT = 50  # taps, from which OpenCV may use a DFT
_MOST_CANNY_PIXELS = 120_000_000


class Signed(StrEnum):
    AUTO = "auto"  # around mid-grey if the filter has no gain at DC
    MID_GREY = "mid-grey"
    MAGNITUDE = "magnitude"
    CLIP = "clip"


@dataclass(frozen=True)
class ImageFiltering:
    lift: Lift = Lift.SEPARABLE
    border: Border = Border.REFLECT
    luminance: bool = False
    signed: Signed = Signed.AUTO
    contrast: float = 1.0  # multiplies a signed result
    noise: float = 0.0  # added first; its standard deviation as a share of full scale

    @staticmethod
    def of(**given: Any) -> "ImageFiltering":
        values.check_keys(given, ImageFiltering.__dataclass_fields__)
        read: dict[str, Any] = {}
        for key, value in ((key, value) for key, value in given.items() if value is not None):
            if kind := {"lift": Lift, "border": Border, "signed": Signed}.get(key):
                read[key] = kind(values.choice(value, key, list(map(str, kind))))
            else:
                read[key] = (values.flag if key == "luminance" else values.number)(value, key)
        result = ImageFiltering(**read)
        for key, low, high in (("contrast", 1e-6, 1e6), ("noise", 0, 1)):
            if not low <= getattr(result, key) <= high:
                raise SpecError(key, f"must lie between {low:g} and {high:g}.")
        return result


def with_halo(image: Array, area: Area, shape: tuple[int, ...], border: Border) -> Array:
    """The pixels that a kernel of this shape needs for this area."""
    for axis, (span, length) in enumerate(zip(area, shape, strict=True)):
        places = range(span.start - length // 2, span.stop + (length - 1) // 2)
        first, last = (
            min(max(places.start, 0), places.stop),
            max(min(places.stop, image.shape[axis]), places.start),
        )
        parts = [image[(slice(None),) * axis + (slice(first, max(last, first)),)]]
        for side, beyond in enumerate((range(places.start, first), range(max(last, first), places.stop))):
            if beyond:
                indices = extended(beyond, image.shape[axis], border)
                part = image.take(indices, axis)
                parts.insert(2 * side, np.zeros_like(part) if border is Border.ZERO else part)
        image = np.concatenate(parts, axis) if len(parts) > 1 else parts[0]
    return image


def has_long_factors(filter_2d: Filter2D) -> bool:
    return filter_2d.factors is not None and max(filter_2d.shape) > _LONGEST_DIRECT_SUM


def _goes_by_fft(filter_2d: Filter2D) -> bool:
    if filter_2d.factors is not None:
        return has_long_factors(filter_2d)
    return math.prod(filter_2d.shape) >= _LEAST_BY_FFT


class ImageRun:
    """`image` is (rows, columns, channels). Results are floating point, on the image's own scale.

    With `may_round` they can be int16 instead, which is quicker.
    """

    def __init__(
        self, filter_2d: Filter2D, image: Array, how: ImageFiltering, white: float, *, may_round: bool = False
    ) -> None:
        self._filter_2d, self._image, self._how, self._white = filter_2d, image, how, white
        # Single precision holds 16-bit pixels with eight bits to spare.
        self._dtype = np.dtype(
            np.float32 if image.dtype.itemsize <= 2 or image.dtype == np.float32 else float
        )
        self._by_luminance = image.shape[2] == 3 and (how.luminance or filter_2d.effect is Effect.CANNY)
        self._keeps_colour = is_likeness(filter_2d)
        self._edges: Array | None = None
        is_plain = filter_2d.effect is Effect.LINEAR and filter_2d.factors is None and not self._by_luminance
        self._rounds = (
            may_round
            and not filter_2d.passes
            and is_plain
            and image.dtype == np.uint8
            and np.abs(filter_2d.kernel).sum() < 128
        )
        if _goes_by_fft(filter_2d) and (place := find_marker(image)) is not None:
            raise FilterStudioError(
                f"The pixel in row {place[0]}, column {place[1]} is {image[place]:.3g}, which marks missing "
                "data. A kernel this large would spread it over the picture; fill it first."
            )

    @property
    def whole(self) -> Area:
        return range(self._image.shape[0]), range(self._image.shape[1])

    def strips(
        self,
        area: Area,
        progress: Progress,
        multiple: int = 1,
        finish: Callable[[Array], Any] = lambda values: values,
    ) -> Iterator[tuple[range, Any]]:
        """The rows of each strip, a multiple of `multiple`, and its values after `finish`.

        Two are computed and finished at a time.
        """
        rows, columns = area
        height = max(_STRIP_PIXELS // len(columns), 6 * min(self._filter_2d.shape[0], len(rows)), 16)
        height = self._filling_tiles(height)
        height += -height % multiple
        parts = [rows[first : first + height] for first in range(0, len(rows), height)]
        if self._filter_2d.effect is Effect.CANNY and self._edges is None:
            self._edges = self._canny(progress)

        def work(part: range) -> Any:
            return finish(self._values((part, columns), progress))

        with ThreadPoolExecutor(_STRIPS_AHEAD) as pool:
            pending = [pool.submit(work, part) for part in parts[:_STRIPS_AHEAD]]
            for index, part in enumerate(parts):
                progress.step("Filtering the image", index / len(parts))
                result = pending.pop(0).result()
                pending += [pool.submit(work, later) for later in parts[index + _STRIPS_AHEAD :][:1]]
                yield part, result

    def _filling_tiles(self, height: int) -> int:
        """OpenCV transforms tiles of 256 rows, and a part of one costs as much as a whole."""
        halo = self._filter_2d.shape[0] - 1
        if self._filter_2d.factors is not None or halo > _MOST_TILED_HALO:
            return height
        tile = 256 - halo
        return -(-(height + halo) // tile) * tile - halo

    @np.errstate(all="ignore")  # an overflow is found in the result
    def _values(self, area: Area, progress: Progress) -> Array:
        wanted_part = slice(area[0].start, area[0].stop), slice(area[1].start, area[1].stop)
        if self._edges is not None:
            return np.repeat(
                (self._edges[wanted_part] > 0)[..., None] * self._dtype.type(self._white),
                self._image.shape[2],
                axis=2,
            )
        result = self._convolved(self._filter_2d, area, progress)
        if self._filter_2d.effect is Effect.GRADIENT:
            result = np.hypot(result, self._convolved(_transposed(self._filter_2d), area, progress))
        if not self._by_luminance:
            return result
        colour = self._image[wanted_part].astype(self._dtype)
        return (
            colour + (result - self._luminance(colour))
            if self._keeps_colour
            else np.repeat(result, 3, axis=2)
        )

    def _luminance(self, colour: Array) -> Array:
        return (colour @ LUMA.astype(self._dtype))[..., None]

    def _pass_by_pass(self, filter_2d: Filter2D, area: Area, progress: Progress) -> Array:
        """Each pass runs over enough around the area for the later ones, and meets the true border anew."""
        reach = [sum(part.shape[axis] // 2 for part in filter_2d.passes) for axis in (0, 1)]
        if self._how.border is Border.WRAP:
            block, starts = (
                with_halo(self._image, area, (2 * reach[0] + 1, 2 * reach[1] + 1), Border.WRAP),
                reach,
            )
        else:
            starts = [min(span.start, far) for span, far in zip(area, reach, strict=True)]
            block = self._image[
                area[0].start - starts[0] : area[0].stop + reach[0],
                area[1].start - starts[1] : area[1].stop + reach[1],
            ]
        block, how = self._prepared(block).astype(self._dtype), ImageFiltering(border=self._how.border)
        for part in filter_2d.passes:
            run = ImageRun(dataclasses.replace(part, effect=Effect.LINEAR), block, how, self._white)
            block = run._convolved(part, run.whole, progress)
        return block[starts[0] : starts[0] + len(area[0]), starts[1] : starts[1] + len(area[1])]

    def _convolved(self, filter_2d: Filter2D, area: Area, progress: Progress) -> Array:
        if filter_2d.passes:
            return self._pass_by_pass(filter_2d, area, progress)
        if filter_2d.factors is not None and has_long_factors(filter_2d):
            return self._by_long_factors(filter_2d.factors, area, progress)
        cv2 = load_opencv()
        block = self._prepared(with_halo(self._image, area, filter_2d.shape, self._how.border))
        depth = cv2.CV_16S if self._rounds else cv2.CV_32F if self._dtype == np.float32 else cv2.CV_64F
        results = []
        for first in range(0, block.shape[2], 4):
            part = np.ascontiguousarray(block[:, :, first : first + 4])
            # OpenCV correlates, so the kernel is turned round.
            if filter_2d.factors is None:
                results.append(
                    cv2.filter2D(part, depth, filter_2d.kernel[::-1, ::-1].astype(self._dtype), anchor=(0, 0))
                )
            else:
                column, row = (factor[::-1].astype(self._dtype) for factor in filter_2d.factors)
                results.append(cv2.sepFilter2D(part, depth, row, column, anchor=(0, 0)))
        return (np.dstack(results) if len(results) > 1 else np.atleast_3d(results[0]))[
            : len(area[0]), : len(area[1])
        ]

    def _prepared(self, block: Array) -> Array:
        if self._by_luminance:
            return self._luminance(block.astype(self._dtype))
        return block if block.dtype == np.uint8 else block.astype(self._dtype, copy=False)

    def _by_long_factors(self, factors: tuple[Array, Array], area: Area, progress: Progress) -> Array:
        """Along each row that is needed, then along the columns, a batch at a time."""
        down, across = (
            line_filter(taps, size, span, self._how.border, self._dtype)
            for taps, size, span in zip(factors, self._image.shape, area, strict=False)
        )
        rows, columns = map(len, area)
        channels = 1 if self._by_luminance else self._image.shape[2]
        middle = np.empty((channels, len(down.needed), columns), self._dtype)
        step = max(_BATCH_PIXELS // len(across.needed), 1)
        for first in range(0, len(down.needed), step):
            progress.check()
            block = self._image[down.needed[first : first + step]]
            if len(across.needed) < block.shape[1]:
                block = block.take(across.needed, 1)
            planes = np.ascontiguousarray(np.moveaxis(self._prepared(block), 2, 0), self._dtype)
            middle[:, first : first + step] = across(planes, 2)
        result = np.empty((rows, columns, channels), self._dtype)
        step = max(_BATCH_PIXELS // len(down.needed), 1)
        for first in range(0, columns, step):
            progress.check()
            for channel, plane in enumerate(down(middle[:, :, first : first + step], 1)):
                result[:, first : first + step, channel] = plane
        return result

    def _canny(self, progress: Progress) -> Array:
        """Its lines can run across the whole image, so it takes all of it at once."""
        require_size(self._filter_2d, self._image.shape)
        rows, columns = self.whole
        slopes, scale = np.empty((2, len(rows), len(columns)), np.int16), 8192
        for first in range(0, len(rows), 512):
            progress.step("Finding the edges", first / len(rows))
            for slope, filter_2d in zip(slopes, (self._filter_2d, _transposed(self._filter_2d)), strict=True):
                part = self._convolved(filter_2d, (rows[first : first + 512], columns), progress)[:, :, 0]
                slope[first : first + 512] = np.clip(np.rint(part * (scale / self._white)), -23000, 23000)
        low, high = (scale * threshold for threshold in self._filter_2d.thresholds)
        return load_opencv().Canny(slopes[0], slopes[1], low, high, L2gradient=True)


def _transposed(filter_2d: Filter2D) -> Filter2D:
    """Of a chain, only the last pass, which is the gradient."""
    if filter_2d.passes:
        return dataclasses.replace(
            filter_2d, passes=(*filter_2d.passes[:-1], _transposed(filter_2d.passes[-1]))
        )
    return (
        Filter2D(filter_2d.kernel.T) if filter_2d.factors is None else Filter2D(None, filter_2d.factors[::-1])
    )


def has_no_dc(filter_2d: Filter2D) -> bool:
    """So that its output swings around zero."""
    at_dc = abs(filter_2d.dc_gain)
    if filter_2d.effect is not Effect.LINEAR or at_dc >= 0.5:
        return False
    omega = np.linspace(-np.pi, np.pi, 33)
    return at_dc < 0.1 * np.abs(filter_2d.on_grid(omega, omega)).max()


def is_likeness(filter_2d: Filter2D) -> bool:
    """Whether the result is meant to look like the original, as an edge map is not."""
    return filter_2d.effect is Effect.LINEAR and not has_no_dc(filter_2d)


def require_size(filter_2d: Filter2D, shape: tuple[int, ...]) -> None:
    if filter_2d.effect is Effect.CANNY and math.prod(shape[:2]) > _MOST_CANNY_PIXELS:
        raise FilterStudioError(
            f"Canny's limit is {_MOST_CANNY_PIXELS // 10**6} megapixels; shrink or cut the image."
        )


def filter_array(filter_2d: Filter2D, image: Array, how: ImageFiltering, white: float) -> Array:
    run = ImageRun(filter_2d, image, how, white)
    return np.concatenate([values for _, values in run.strips(run.whole, Progress())])
