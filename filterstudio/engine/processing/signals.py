"""Causal filtering of signals, a block at a time."""

import numpy as np
from numpy.typing import ArrayLike

from filterstudio.engine.arrays import Array
from filterstudio.engine.errors import FilterStudioError
from filterstudio.engine.filter import Filter
from filterstudio.engine.progress import Progress

_BLOCK_SAMPLES = 1 << 19
_LONGEST_DIRECT_SUM = 128


def require_stable(filter: Filter) -> None:
    if not filter.is_stable:
        raise FilterStudioError(
            f"The filter is unstable (a pole has radius {filter.pole_radius:.6g}), so it cannot be applied; "
            "move its poles inside the unit circle."
        )


class _TapsStage:
    def __init__(self, taps: Array, channels: int) -> None:
        self._taps = taps
        self._tail: Array = np.zeros((channels, len(taps) - 1))

    def process(self, block: Array) -> Array:
        if min(len(self._taps), block.shape[1]) <= _LONGEST_DIRECT_SUM:
            full = np.array([np.convolve(channel, self._taps) for channel in block])
        else:
            from scipy.signal import oaconvolve

            full = oaconvolve(block, self._taps[None, :], axes=1)
        full[:, : self._tail.shape[1]] += self._tail
        self._tail = full[:, block.shape[1] :]
        return full[:, : block.shape[1]]


class _RunningSumStage:
    """The sum starts afresh in each block, so rounding cannot build up over a long signal."""

    def __init__(self, taps: Array, channels: int) -> None:
        self._tap = taps[0]
        self._history: Array = np.zeros((channels, len(taps)))

    def process(self, block: Array) -> Array:
        joined = np.hstack([self._history, block])
        sums = np.cumsum(block - joined[:, : block.shape[1]], axis=1) + self._history.sum(
            axis=1, keepdims=True
        )
        self._history = joined[:, block.shape[1] :]
        return sums * self._tap


class _SectionsStage:
    def __init__(self, sos: Array, channels: int) -> None:
        self._sos = sos.copy()  # sosfilt refuses a read-only array
        self._state = np.zeros((len(sos), channels, 2))

    def process(self, block: Array) -> Array:
        from scipy.signal import sosfilt

        output, self._state = sosfilt(self._sos, block, zi=self._state)
        return output


class Stream:
    """A running filter. Any split of a signal into blocks of (frames, channels) gives the same output."""

    def __init__(self, filter: Filter, channels: int) -> None:
        require_stable(filter)
        self._stages = [
            _SectionsStage(stage.sos, channels)
            if stage.taps is None
            else (_RunningSumStage if stage.is_running_sum else _TapsStage)(stage.taps, channels)
            for stage in filter.stages
        ]

    def process(self, block: Array) -> Array:
        block = block.T
        for stage in self._stages:
            block = stage.process(block)
        return block.T


def filter_signal(filter: Filter, signal: ArrayLike, progress: Progress) -> Array:
    require_stable(filter)
    samples = _as_samples(signal)
    dtype = complex if np.iscomplexobj(samples) or not filter.is_real else float
    if samples.size == 0:
        return samples.astype(dtype)
    columns = samples.reshape(len(samples), -1)
    output = np.empty(columns.shape, dtype)
    stream = Stream(filter, columns.shape[1])
    frames = max(_BLOCK_SAMPLES // columns.shape[1], 1024, 2 * filter.order)
    for start in range(0, len(columns), frames):
        progress.step("Filtering", start / len(columns))
        block = columns[start : start + frames].astype(dtype)
        if not np.all(np.isfinite(block)):
            frame = start + int(np.argmin(np.isfinite(block).all(axis=1)))
            raise FilterStudioError(f"Sample {frame} is NaN or infinite; remove or fill it before filtering.")
        output[start : start + frames] = stream.process(block)
    return output.reshape(samples.shape)


def _as_samples(signal: ArrayLike) -> Array:
    try:
        samples = np.asarray(signal)
    except ValueError:
        raise FilterStudioError("The signal's rows differ in length; give a rectangular array.") from None
    if samples.ndim == 0 or samples.dtype.kind not in "biufc":
        raise FilterStudioError("The signal must be an array of numbers, with time along axis 0.")
    return samples
