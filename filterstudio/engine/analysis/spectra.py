"""Spectra of signals."""

import numpy as np

from filterstudio.engine.arrays import Array, Floats
from filterstudio.engine.progress import Progress

_SEGMENT = 8192
_SEGMENTS_AT_ONCE = 64


def amplitude_spectrum(samples: Array, rate: float, progress: Progress) -> tuple[Floats, Floats]:
    """Return frequencies and amplitudes, scaled so that a steady sine reads as its peak value.

    The power of half-overlapping segments is averaged. Nuttall's window keeps leakage 93 dB down and
    falling, so that a deep stopband can be seen.
    """
    size = min(_SEGMENT, len(samples))
    turn = 2 * np.pi * (np.arange(size) + 0.5) / size
    window = 0.355768 - 0.487396 * np.cos(turn) + 0.144232 * np.cos(2 * turn) - 0.012604 * np.cos(3 * turn)
    segments = np.lib.stride_tricks.sliding_window_view(samples, size)[:: max(1, size // 2)]
    power = np.zeros(size // 2 + 1)
    for start in range(0, len(segments), _SEGMENTS_AT_ONCE):
        progress.step("Computing the spectrum", start / len(segments))
        power += np.sum(
            np.abs(np.fft.rfft(segments[start : start + _SEGMENTS_AT_ONCE] * window)) ** 2, axis=0
        )
    amplitude = np.sqrt(power / len(segments)) / window.sum()
    amplitude[1 : (size + 1) // 2] *= 2
    return np.fft.rfftfreq(size, 1 / rate).astype(float), amplitude
