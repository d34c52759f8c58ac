"""Audio files, through libsndfile."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from filterstudio.engine.arrays import Array, Floats, decibels
from filterstudio.engine.progress import Progress
from filterstudio.formats.files import FileError, replacing
from filterstudio.formats.kinds import AUDIO_SUFFIXES
from filterstudio.formats.recording import Recording
from filterstudio.formats.wav_header import inspect_wav

MAX_SAMPLES = 1 << 28  # frames times channels, held in memory as doubles
_BLOCK_FRAMES = 1 << 16
_PCM_BITS = {"PCM_S8": 8, "PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_FLOATS = ("FLOAT", "DOUBLE")
_CONTAINERS = {".wav": "WAV", ".flac": "FLAC", ".aif": "AIFF", ".aiff": "AIFF", ".ogg": "OGG", ".mp3": "MP3"}


@dataclass(frozen=True, eq=False)
class Audio(Recording):
    container: str
    subtype: str
    endian: str
    metadata: tuple[str, ...]

    def _write(self, path: Path, samples: Floats, progress: Progress) -> list[str]:
        import soundfile

        container, subtype, endian = self._format_for(path)
        notes = []
        if subtype != self.subtype:
            notes.append(f"{container} cannot hold {self.subtype} samples; wrote {subtype}.")
        if self.metadata:
            notes.append(f"Metadata ({', '.join(self.metadata)}) was not copied.")
        if subtype not in _FLOATS:
            notes += _clipping_notes(samples, _PCM_BITS.get(subtype, 16))
        try:
            with (
                replacing(path) as temporary,
                soundfile.SoundFile(
                    temporary, "w", int(self.rate or 0), samples.shape[1], subtype, endian, container
                ) as file,
            ):
                for start in range(0, len(samples), _BLOCK_FRAMES):
                    progress.step("Saving", start / len(samples))
                    file.write(_encoded(samples[start : start + _BLOCK_FRAMES], subtype))
        except soundfile.LibsndfileError as error:
            raise FileError(path, f"cannot be written as {container}: {error.error_string}") from None
        return notes

    def _format_for(self, path: Path) -> tuple[str, str, str]:
        import soundfile

        container = _CONTAINERS.get(path.suffix.lower())
        same_family = container == self.container or (
            container == "WAV" and self.container in ("WAVEX", "RF64")
        )
        if same_family or (container is None and path.suffix.lower() == self.path.suffix.lower()):
            # libsndfile reads a big-endian extensible WAV, but writes only a little-endian one.
            writable = soundfile.check_format(self.container, self.subtype, self.endian)
            return self.container, self.subtype, self.endian if writable else "FILE"
        if container is None:
            raise FileError(path, f"audio is saved as {', '.join(AUDIO_SUFFIXES)}; use one of those endings.")
        exact = self.subtype in _PCM_BITS or self.subtype in _FLOATS
        choices = (*[self.subtype] * exact, "PCM_24", soundfile.default_subtype(container))
        return container, next(c for c in choices if soundfile.check_format(container, c)), "FILE"


def _clipping_notes(samples: Floats, bits: int) -> list[str]:
    half_step = 2.0**-bits
    clipped = np.count_nonzero(samples >= 1 - half_step) + np.count_nonzero(samples < -1 - half_step)
    if not clipped:
        return []
    peak = float(decibels(max(samples.max(), -samples.min())))
    return [
        f"{clipped:,} samples clipped: the peak is {peak:.2f} dB over full scale. Lower the filter's gain."
    ]


def _encoded(block: Floats, subtype: str) -> Array:
    """Round and saturate here, since libsndfile wraps some formats and scales others by 2^n - 1."""
    if subtype in _FLOATS:
        return block
    bits = _PCM_BITS.get(subtype, 16)
    full_scale = 2 ** (bits - 1)
    lowest = -full_scale if subtype in _PCM_BITS else 1 - full_scale
    return np.clip(np.rint(block * full_scale), lowest, full_scale - 1).astype(np.int32) << (32 - bits)


def read_audio(path: Path) -> Audio:
    import soundfile

    warnings, metadata = inspect_wav(path)
    try:
        with soundfile.SoundFile(path) as file:
            if file.frames * file.channels > MAX_SAMPLES:
                raise FileError(path, f"holds more than the limit of {MAX_SAMPLES:,} samples; split it.")
            samples = file.read(file.frames, always_2d=True)
            rate, container, subtype, endian = file.samplerate, file.format, file.subtype, file.endian
            sample_format = file.subtype_info
    except soundfile.LibsndfileError as error:
        raise FileError(path, f"cannot be read as audio: {error.error_string}") from None
    if len(samples) == 0:
        raise FileError(path, "holds no samples.")
    count = samples.shape[1]
    names = {1: ("Mono",), 2: ("Left", "Right")}.get(count) or tuple(f"Channel {n + 1}" for n in range(count))
    layout = {1: "mono", 2: "stereo"}.get(count, f"{count} channels")
    description = f"{rate} Hz, {layout}, {sample_format}, {len(samples) / rate:.3g} s"
    return Audio(
        path, samples, rate, names, description, tuple(warnings), container, subtype, endian, tuple(metadata)
    )
