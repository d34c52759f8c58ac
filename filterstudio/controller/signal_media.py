"""The open signal."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from filterstudio.controller.media import Media
from filterstudio.engine.analysis.envelope import Envelope
from filterstudio.engine.analysis.spectra import amplitude_spectrum
from filterstudio.engine.arrays import Array, Floats, decibels
from filterstudio.engine.progress import Progress
from filterstudio.formats.filtering import Filtered, filter_recording, read_recording
from filterstudio.formats.recording import Recording


@dataclass(frozen=True, eq=False)
class ChannelView:
    waveform: Envelope
    frequencies: Floats
    spectrum_db: Floats


@dataclass(frozen=True, eq=False)
class SignalPreview:
    before: ChannelView
    after: ChannelView | None
    notes: tuple[str, ...]


class SignalMedia(Media):
    channel = 0
    keep_coefficients = False

    def set_channel(self, channel: int) -> None:
        self.channel = channel
        self.refresh()

    def set_keep_coefficients(self, keep: bool) -> None:
        self.keep_coefficients = keep
        self.refresh()

    def set_rate(self, rate: float | None) -> None:
        """Give a table the sample rate that it lacks, or correct the one that was read."""
        notes = tuple(note for note in self.source.notes if not note.startswith("The rate is"))
        self.source = dataclasses.replace(self.source, rate=rate, notes=notes)
        self.refresh()

    @staticmethod
    def _read(path: Path, progress: Progress) -> Recording:
        return read_recording(path)

    def _accept_source(self, source: Any) -> None:
        self.channel, self.keep_coefficients = 0, False
        super()._accept_source(source)

    def _filter_job(self) -> Callable[[Progress], Filtered]:
        assert self._designer.design is not None
        return partial(
            filter_recording, self._designer.design, self.source, keep_coefficients=self.keep_coefficients
        )

    def _preview_job(self) -> Callable[[Filtered | None, Progress], Any]:
        return partial(_preview, self.source, self.channel)


def _preview(source: Recording, channel: int, result: Filtered | None, progress: Progress) -> SignalPreview:
    def view(samples: Array) -> ChannelView:
        column = np.nan_to_num(samples[:, channel].real, posinf=0, neginf=0)
        frequencies, amplitude = amplitude_spectrum(column, source.rate or 1.0, progress)
        return ChannelView(Envelope(column), frequencies, decibels(amplitude))

    notes = source.notes + (result.notes if result else ())
    if result and np.iscomplexobj(result.values):
        notes += ("The output is complex; its real part is shown.",)
    return SignalPreview(view(source.samples), view(result.values) if result else None, notes)
