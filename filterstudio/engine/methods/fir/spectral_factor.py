"""The minimum-phase taps that have a given power spectrum."""

import numpy as np

from filterstudio.engine.core.arrays import Floats


def transform_size(length: int, density: int = 512) -> int:
    return min(1 << (density * length).bit_length(), 1 << 22)


def spectral_factor(power: Floats, length: int) -> Floats:
    """`power` is positive, on an rfft's grid. The nearer it comes to zero, the finer that must be."""
    size = 2 * (len(power) - 1)
    cepstrum = np.fft.irfft(np.log(power), size)[: size // 2 + 1]
    cepstrum[[0, -1]] /= 2
    return np.fft.irfft(np.exp(np.fft.rfft(cepstrum, size)), size)[:length]
