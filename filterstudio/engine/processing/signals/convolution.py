"""FIR filtering: by the direct sum, by a running sum, by one FFT, or by FFTs of sections."""

import math
from collections.abc import Callable
from enum import StrEnum

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from filterstudio.engine.core.arrays import Array
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.core.samples import Derived, InMemory, Samples
from filterstudio.engine.processing.signals.outliers import convolved_in_layers

MAX_ONE_FFT = 1 << 23  # frames times channels
_LONGEST_UNROLLED = 11  # numpy's direct sum is far quicker up to here
_FFT_COST = 5.0  # of each point and each halving, in the direct sum's multiplies


class FirMethod(StrEnum):
    AUTO = "auto"
    DIRECT = "direct"
    FFT = "fft"
    SECTIONED = "sectioned"


def _transforms(is_complex: bool) -> tuple[Callable[..., Array], Callable[..., Array]]:
    """numpy's are the same as scipy's, which take longer to import than a song takes to filter."""
    return (np.fft.fft, np.fft.ifft) if is_complex else (np.fft.rfft, np.fft.irfft)


def _fast_size(least: int) -> int:
    """A power of two, times a small odd number whose factors the FFT is quick at."""
    return min(odd << (math.ceil(least / odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15))


def _section_size(taps: int, frames: int) -> int:
    return 1 << min(max(6 * taps, 1024), taps + frames).bit_length()


def cheapest(taps: int, frames: int, channels: int) -> FirMethod:
    size = _section_size(taps, frames)
    costs = {
        FirMethod.DIRECT: frames * (taps + (36.0 if taps > _LONGEST_UNROLLED else 0.0)),
        FirMethod.SECTIONED: _FFT_COST * math.ceil(frames / (size - taps + 1)) * size * math.log2(size) + 1e5,
    }
    if (frames + taps) * channels <= MAX_ONE_FFT // 8:
        costs[FirMethod.FFT] = 1.2 * _FFT_COST * (frames + taps) * math.log2(frames + taps) + 1e5
    return min(costs, key=costs.__getitem__)


def convolved(source: Samples, taps: Array, frames: int, method: FirMethod, progress: Progress) -> Samples:
    if method is FirMethod.AUTO:
        if len(taps) > _LONGEST_UNROLLED and np.all(taps == taps[0]):
            return _RunningSum(source, taps, frames)
        method = cheapest(len(taps), frames, source.channels)
    if method is not FirMethod.FFT:
        return (_Direct if method is FirMethod.DIRECT else _Sectioned)(source, taps, frames)
    if (source.frames + len(taps)) * source.channels > MAX_ONE_FFT:
        raise FilterStudioError(
            f"One FFT holds up to {MAX_ONE_FFT:,} samples, and this signal is longer; use sectioned FFTs."
        )
    forward, back = _transforms(source.is_complex or np.iscomplexobj(taps))
    history = len(taps) - 1
    size = _fast_size(history + frames)
    spectrum = forward(taps, size)

    def convolve(block: Array) -> Array:
        return back(forward(block, size) * spectrum, size)[:, history : history + frames]

    return InMemory(convolved_in_layers(source.read(-history, frames, progress), len(taps), convolve).T)


class _Convolved(Derived):
    def __init__(self, source: Samples, taps: Array, frames: int) -> None:
        super().__init__(
            source, frames, is_complex=source.is_complex or np.iscomplexobj(taps), overlap=len(taps)
        )
        self._taps = taps


class _Direct(_Convolved):
    def _read(self, start: int, stop: int, progress: Progress) -> Array:
        block, taps = self.source.read(start - len(self._taps) + 1, stop, progress), self._taps
        step = max((1 << 28) // len(taps), 1)  # so that a long sum can be cancelled
        result = np.empty((self.channels, stop - start), complex if self.is_complex else float)
        for first in range(0, stop - start, step):
            for channel, output in zip(np.ascontiguousarray(block), result, strict=True):
                progress.check()
                output[first : first + step] = np.convolve(
                    channel[first : first + step + len(taps) - 1], taps, "valid"
                )
        return result


class _RunningSum(_Convolved):
    """Each window is the end of one run of its length and the start of the next.

    Nothing is subtracted, so a sample leaves no rounding behind once it has left the window.
    """

    def _read(self, start: int, stop: int, progress: Progress) -> Array:
        length, count = len(self._taps), stop - start
        block = self.source.read(start - length, stop, progress)
        runs = np.pad(block, ((0, 0), (0, -count % length))).reshape(self.channels, -1, length)
        sums = np.cumsum(runs[:, 1:], axis=2)
        sums[:, :, :-1] += np.cumsum(runs[:, :-1, :0:-1], axis=2)[:, :, ::-1]
        return sums.reshape(self.channels, -1)[:, :count] * self._taps[0]


class _Sectioned(_Convolved):
    """Overlap-save."""

    def __init__(self, source: Samples, taps: Array, frames: int) -> None:
        super().__init__(source, taps, frames)
        self._spectra: dict[int, Array] = {}

    @property
    def block_frames(self) -> int:
        hop = _section_size(len(self._taps), super().block_frames) - len(self._taps) + 1
        return max(super().block_frames // hop, 1) * hop

    def _read(self, start: int, stop: int, progress: Progress) -> Array:
        block = self.source.read(start - len(self._taps) + 1, stop, progress)
        if not self.may_hold_any_value:
            return self._convolve(block)
        return convolved_in_layers(block, len(self._taps), self._convolve)

    def _convolve(self, block: Array) -> Array:
        forward, back = _transforms(self.is_complex)
        history = len(self._taps) - 1
        count = block.shape[1] - history
        size = _section_size(len(self._taps), count - 2)
        hop = size - history
        if size not in self._spectra:
            self._spectra[size] = forward(self._taps, size)
        if missing := -count % hop:
            block = np.pad(block, ((0, 0), (0, missing)))
        spectra = forward(sliding_window_view(block, size, axis=1)[:, ::hop])
        spectra *= self._spectra[size]
        return back(spectra, size)[:, :, history:].reshape(self.channels, -1)[:, :count]
