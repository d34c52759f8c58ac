"""The standard weighting and emphasis curves. Each gives the logarithm of its gain, from Hz."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from filterstudio.engine.core.arrays import Floats

# IEC 61672-1, annex E
_LOW_HZ, _HIGH_HZ, _A_HZ = 20.598997, 12194.217, (107.65265, 737.86223)
# ITU-R BS.468-4: the denominator of its network, in rising powers of j f
_NETWORK = (
    1.0, 5.559488023498642e-4, 1.363894795463638e-7, 2.118150887518656e-11, 2.043828333606125e-15,
    1.306612257412824e-19, 4.737338981378384e-24,
)  # fmt: skip
# ITU-R BS.1770, tables 1 and 2. The high-pass has two zeros at DC.
_K_RATE = 48000
_K_SHELF = (1.53512485958697, -2.69169618940638, 1.19839281085285), (1, -1.69065929318241, 0.73248077421585)
_K_HIGH_PASS = (1, -1.99004745483398, 0.99007225036621)


@dataclass(frozen=True)
class Curve:
    label: str
    shape: Callable[[Floats], Floats]
    zeros_at_dc: int = 0
    level_at_1khz: bool = True

    def log_gain(self, hertz: Floats) -> Floats:
        offset = self.shape(np.array([1000.0]))[0] if self.level_at_1khz else 0.0
        return self.shape(hertz) - offset


def _corners(zeros: tuple[float, ...], poles: tuple[float, ...], hertz: Floats) -> Floats:
    above, below = (np.log(np.hypot(hertz[:, None], corners)).sum(axis=1) for corners in (zeros, poles))
    return above - below


def _itu_468(hertz: Floats) -> Floats:
    return np.log(hertz / np.abs(np.polyval(_NETWORK[::-1], 1j * hertz)))


def _k(hertz: Floats) -> Floats:
    """The standard gives a filter for 48 kHz alone. Past its Nyquist the shelf stays level."""
    z = np.exp(2j * math.pi * np.minimum(hertz / _K_RATE, 0.5))
    above, below = _K_SHELF
    gain = np.polyval(above, z) * (z - 1) ** 2 / (np.polyval(below, z) * np.polyval(_K_HIGH_PASS, z))
    return np.log(np.abs(gain))


def _timed(label: str, zeros_us: tuple[float, ...], poles_us: tuple[float, ...]) -> Curve:
    zeros, poles = (tuple(1e6 / (2 * math.pi * time) for time in times) for times in (zeros_us, poles_us))
    return Curve(label, partial(_corners, zeros, poles))


_C_POLES = (_LOW_HZ, _LOW_HZ, _HIGH_HZ, _HIGH_HZ)
CURVES = {
    "a": Curve("A", partial(_corners, (0.0,) * 4, _C_POLES + _A_HZ), 4),
    "c": Curve("C", partial(_corners, (0.0,) * 2, _C_POLES), 2),
    "k": Curve("K (BS.1770)", _k, 2, level_at_1khz=False),
    "itu-468": Curve("ITU-R 468", _itu_468, 1),
    "riaa": _timed("RIAA playback", (318,), (3180, 75)),
    "inverse-riaa": _timed("Inverse RIAA", (3180, 75), (318,)),
    "de-emphasis-50": _timed("50 µs de-emphasis", (), (50,)),
    "pre-emphasis-50": _timed("50 µs pre-emphasis", (50,), ()),
    "de-emphasis-75": _timed("75 µs de-emphasis", (), (75,)),
    "pre-emphasis-75": _timed("75 µs pre-emphasis", (75,), ()),
}
