"""What is heard: a signal that can be swapped for another without a click, behind a limiter."""

from fractions import Fraction

import numpy as np

from filterstudio.engine.core.arrays import Array
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.core.samples import Samples
from filterstudio.engine.methods.fir.linear_phase import Layout
from filterstudio.engine.methods.fir.windows import kaiser
from filterstudio.engine.processing.signals.polyphase import Polyphase, TapsBank

CHUNK_SECONDS = 0.01
_FADE_CHUNKS = 2
_CHUNKS_READ_AT_ONCE = 8
_RELEASE = 1.03  # for each chunk: about 25 dB a second


def at_rate(source: Samples, rate: float, wanted: int) -> Samples:
    ratio = Fraction(wanted / rate).limit_denominator(640)
    if ratio == 1:
        return source
    up, down = ratio.numerator, ratio.denominator
    layout = Layout(48 * max(up, down) + 1, odd=False)
    taps = layout.mirrored(
        np.sinc(0.9 * layout.offsets / max(up, down)) * kaiser.half_windows(layout, np.array([8.0]))[0]
    )
    return Polyphase(
        source, TapsBank(taps / taps.sum(), up, down), len(taps) // 2, source.frames * up // down
    )


class _Voice:
    def __init__(self, samples: Samples | None, position: int) -> None:
        self.samples, self.position = samples, position
        self._ahead: Array = np.zeros((1, 0))

    def take(self, frames: int) -> Array:
        if self._ahead.shape[1] < frames:
            stop = self.position + _CHUNKS_READ_AT_ONCE * frames
            self._ahead = (
                np.zeros((1, frames))
                if self.samples is None
                else self.samples.read(self.position, stop, Progress()).real
            )
        chunk, self._ahead = self._ahead[:, :frames], self._ahead[:, frames:]
        self.position += frames
        return np.nan_to_num(chunk, posinf=0.0, neginf=0.0)


class Mixer:
    """Other threads set `wanted`, `ceiling`, `looping` and `seek_to`, which take effect between chunks."""

    def __init__(self, rate: int, frames: int, position: int) -> None:
        self.wanted: Samples | None = None  # None is silence
        self.seek_to: int | None = None
        self.looping, self.ceiling = False, 0.9
        self.chunk_frames, self._frames = max(round(rate * CHUNK_SECONDS), 1), frames
        self._voice = _Voice(None, position)
        self._fading: tuple[_Voice, int] | None = None
        self._waiting: Array = np.zeros((1, self.chunk_frames))
        self._gain = 1.0

    @property
    def position(self) -> int:
        return self._voice.position

    @property
    def is_silent(self) -> bool:
        return self._voice.samples is None and self._fading is None and not self._waiting.any()

    @property
    def has_ended(self) -> bool:
        return not self.looping and self.seek_to is None and self.position >= self._frames + self.chunk_frames

    @property
    def is_limiting(self) -> bool:
        return bool(self._gain < 0.89)

    def next_chunk(self) -> Array:
        """The limiter looks one chunk ahead, so its gain is down before a peak arrives."""
        chunk, self._waiting = self._waiting, self._mixed()
        peak = max(np.abs(chunk).max(), np.abs(self._waiting).max(), 1e-30)
        before, self._gain = self._gain, min(self._gain * _RELEASE + 1e-9, self.ceiling / peak, 1.0)
        return np.clip(
            chunk * np.linspace(before, self._gain, self.chunk_frames), -self.ceiling, self.ceiling
        )

    def _mixed(self) -> Array:
        voice, frames = self._voice, self.chunk_frames
        if self._fading is None:
            place, self.seek_to = self.seek_to, None
            if place is None and self.looping and voice.position + _FADE_CHUNKS * frames >= self._frames:
                place = 0
            if place is not None or self.wanted is not voice.samples:
                self._fading, self._voice = (
                    (voice, 0),
                    _Voice(self.wanted, voice.position if place is None else place),
                )
        chunk = self._voice.take(frames)
        if self._fading is None:
            return chunk
        old, done = self._fading
        self._fading = (old, done + 1) if done + 1 < _FADE_CHUNKS else None
        share = np.sin(np.pi / 2 * (done + np.arange(frames) / frames) / _FADE_CHUNKS) ** 2
        return share * chunk + (1 - share) * old.take(frames)
