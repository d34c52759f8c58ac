"""A 1-D filter run along the rows and the columns of an image, without shifting it."""

import numpy as np

from filterstudio.engine.arrays import Array
from filterstudio.engine.errors import FilterStudioError
from filterstudio.engine.filter import Filter
from filterstudio.engine.forms.polynomial import symmetry
from filterstudio.engine.opencv import load_opencv
from filterstudio.engine.processing.signals import require_stable
from filterstudio.engine.progress import Progress

_STRIP_PIXELS = 1 << 20
_LONGEST_DIRECT_SUM = 129


def filter_image(filter: Filter, colour: Array, alpha: Array | None, progress: Progress) -> Array:
    """Filter (rows, columns, channels), mirrored at its borders; the result is floating point.

    An FIR filter is centred. An IIR filter has zero phase, as if run forward and back.
    """
    require_stable(filter)
    if not filter.is_real:
        raise FilterStudioError("An image needs a real filter; this one has complex coefficients.")
    if colour.dtype.kind == "f" and not np.all(np.isfinite(colour)):
        raise FilterStudioError("The image holds NaN or infinite pixels; fill them before filtering.")
    # Single precision holds 16-bit pixels with eight bits to spare.
    exact_enough = colour.dtype.itemsize <= 2 or colour.dtype == np.float32
    result = _fill_hidden(colour, alpha).astype(np.float32 if exact_enough else np.float64)
    channels = result.shape[2]
    for channel in range(channels):
        plane = np.ascontiguousarray(result[:, :, channel])
        progress.step("Filtering the image", channel / channels)
        if filter.taps is not None and len(filter.taps) <= _LONGEST_DIRECT_SUM:
            plane = _convolve(plane, filter.taps)
        else:
            plane = _along_rows(filter, _along_rows(filter, plane, progress).T, progress).T
        result[:, :, channel] = plane
    if not np.all(np.isfinite(result)):
        raise FilterStudioError("The filter's gain overflows the image's numbers; scale the filter down.")
    return result


def _centre(taps: Array) -> int:
    found = symmetry(taps)
    return int(found[1]) if found else (len(taps) - 1) // 2


def _convolve(plane: Array, taps: Array) -> Array:
    cv2 = load_opencv()
    flipped, anchor = taps[::-1].copy(), len(taps) - 1 - _centre(taps)  # OpenCV correlates
    return cv2.sepFilter2D(
        plane, -1, flipped, flipped, anchor=(anchor, anchor), borderType=cv2.BORDER_REFLECT
    )


def _along_rows(filter: Filter, plane: Array, progress: Progress) -> Array:
    """A mirrored row repeats with twice its length, so one transform filters it with no transient."""
    from scipy import fft

    width = plane.shape[1]
    omega = np.linspace(0, np.pi, width + 1)
    response = filter.response(omega)
    output = np.empty(plane.shape, plane.dtype)
    rows = max(1, _STRIP_PIXELS // width)
    for start in range(0, len(plane), rows):
        progress.check()
        strip = plane[start : start + rows]
        with np.errstate(all="ignore"):
            if filter.taps is None:
                gain = (np.abs(response[:-1]) ** 2).astype(plane.dtype)
                output[start : start + rows] = fft.idct(fft.dct(strip) * gain)
            else:
                centred = response * np.exp(1j * omega * _centre(filter.taps))
                spectrum = fft.rfft(np.hstack([strip, strip[:, ::-1]])) * centred
                output[start : start + rows] = fft.irfft(spectrum, 2 * width)[:, :width]
    return output


def _fill_hidden(colour: Array, alpha: Array | None) -> Array:
    """Give transparent pixels their nearest visible colour, which would otherwise bleed out as a fringe."""
    if alpha is None or alpha.all() or not alpha.any():
        return colour
    from scipy.ndimage import distance_transform_edt

    nearest = distance_transform_edt(alpha == 0, return_distances=False, return_indices=True)
    return colour[nearest[0], nearest[1]]
