"""Listening to the signal through the filter, while the filter changes."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from filterstudio.controller.design.designer import Designer
from filterstudio.controller.signal.signal_media import SignalMedia
from filterstudio.controller.work.worker import Worker
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.messages import joined
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.core.samples import Samples
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.processing.signals.filtering import Filtering, Mode, filtered, rate_change
from filterstudio.engine.processing.signals.gaps import without_gaps
from filterstudio.engine.processing.signals.rearranged import Affine, Channels
from filterstudio.formats.recording import Generated, Recording

if TYPE_CHECKING:
    from filterstudio.controller.signal.sound_output import SoundOutput
    from filterstudio.workflows.signals import Run

_AUDIBLE_RATES = (100.0, 1e6)
_FULL = 0.9
_HEADROOM = 2.0  # the limiter holds the output within this factor of the original's peak


class Player(QObject):
    changed = Signal()
    moved = Signal()

    def __init__(self, designer: Designer, media: SignalMedia, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._designer, self._media = designer, media
        self.looping = self.bypassed = False
        self.problem = ""  # why nothing is heard
        self._seconds, self._rate = 0.0, 1
        self._output: SoundOutput | None = None
        self._feed: Samples | None = None
        self._dry: Samples | None = None
        self._wet: Samples | None = None
        self.worker = Worker(self)
        self.worker.finished.connect(self._accept)
        self.worker.failed.connect(self._mute)
        self._ticker = QTimer(self, interval=33)
        self._ticker.timeout.connect(self.moved)
        designer.frame_changed.connect(self._follow)
        media.settings_changed.connect(self._follow)
        media.opened.connect(self._follow_source)

    @property
    def is_playing(self) -> bool:
        return self._output is not None and not self._output.ending

    @property
    def is_limiting(self) -> bool:
        return self._output is not None and self._output.mixer.is_limiting

    @property
    def seconds(self) -> float:
        mixer = self._output.mixer if self._output and self.is_playing else None
        return self._seconds if mixer is None or mixer.seek_to is not None else mixer.position / self._rate

    def toggle(self) -> None:
        if self.is_playing:
            self.pause()
        elif self._media.source is not None:
            self.play()

    def play(self) -> None:
        from filterstudio.controller.signal.sound_output import SoundOutput, find_device
        from filterstudio.engine.processing.signals.listening import Mixer, at_rate

        self.shut_down()
        source = self._media.source
        try:
            if source.rate is None or not _AUDIBLE_RATES[0] <= source.rate <= _AUDIBLE_RATES[1]:
                raise FilterStudioError(
                    "Only a signal with a sample rate between 100 Hz and 1 MHz can be played."
                )
            device, form = find_device(source.rate)
            self._feed, peak = _for_the_ear(source, self._media.channel)
        except FilterStudioError as error:
            self._tell(error.message)
            return
        self._rate = form.sampleRate()
        self._dry, self._wet = at_rate(self._feed, source.rate, self._rate), None
        mixer = Mixer(self._rate, self._dry.frames, round(self._seconds * self._rate))
        mixer.looping, mixer.ceiling = self.looping, min(_FULL, max(_HEADROOM * peak, 0.05))
        self._output = SoundOutput(device, form, mixer, self)
        self._output.finished.connect(self._ended)
        self._output.start()
        self._ticker.start()
        self._follow()
        self._tell("")

    def pause(self) -> None:
        if self._output is not None:
            self._seconds, self._output.ending = self.seconds, True
            self._ticker.stop()
            self._tell("")

    def shut_down(self) -> None:
        output, self._output = self._output, None
        self._ticker.stop()
        self.worker.cancel()
        if output is not None:
            output.ending = True
            while not output.wait(20):
                output.quit()
            output.deleteLater()

    def seek(self, seconds: float) -> None:
        self._seconds = max(seconds, 0.0)
        if self._output is not None:
            self._output.mixer.seek_to = round(self._seconds * self._rate)
        self.moved.emit()

    def set_looping(self, looping: bool) -> None:
        self.looping = looping
        if self._output is not None:
            self._output.mixer.looping = looping

    def set_bypassed(self, bypassed: bool) -> None:
        self.bypassed = bypassed
        self._choose()
        self.changed.emit()

    def _follow_source(self) -> None:
        was_playing = self.is_playing
        self.shut_down()
        self.seek(0.0)
        self._tell("")
        if was_playing and self._media.settings.recipe is not None and self._media.source is not None:
            self.play()

    def _follow(self) -> None:
        if not self.is_playing or self._feed is None:
            return
        frame, settings, source = self._designer.frame, self._media.settings, self._media.source
        if not self._designer.previewing:
            self.worker.submit(partial(_designed, self._media.run_job(), self._feed, self._rate))
        elif frame is not None and settings.filtering.mode is not Mode.DFT_MASK:
            # A drag cannot wait for a worker, which its next move would cancel.
            self.worker.cancel()
            fs = frame.spec.fs
            try:
                if (
                    fs
                    and not settings.keep_coefficients
                    and not math.isclose(fs, source.rate * settings.filtering.interpolate)
                ):
                    raise FilterStudioError(
                        "Dragged roots hold only at the design's rate; give the design the signal's."
                    )
                self._accept(
                    _heard(
                        self._feed,
                        source.rate,
                        frame.filter,
                        frame.spec,
                        settings.filtering,
                        self._rate,
                        Progress(),
                    )
                )
            except FilterStudioError as error:
                self._mute(error)

    def _accept(self, wet: Samples) -> None:
        self._wet = wet
        self._choose()
        if self.problem:
            self._tell("")

    def _mute(self, error: FilterStudioError) -> None:
        self._wet = None
        self._choose()
        self._tell(joined("Muted.", error.message))

    def _choose(self) -> None:
        if self._output is not None and self.is_playing:
            self._output.mixer.wanted = self._dry if self.bypassed else self._wet

    def _ended(self) -> None:
        output = self._output
        if output is not None and output is self.sender():
            if not output.ending:
                self._seconds = 0.0
            self.shut_down()
            self._tell(str(output.error or ""))
            self.moved.emit()

    def _tell(self, problem: str) -> None:
        self.problem = problem
        self.changed.emit()


def _for_the_ear(source: Recording, channel: int) -> tuple[Samples, float]:
    """The channels to play, and their peak in some stretches spread over them. A table has no full scale."""
    from filterstudio.formats.audio.reader import Audio

    is_audio = isinstance(source, Audio)
    whole = source.samples if is_audio else without_gaps(source.samples, Progress())
    samples = Channels(whole, [0, 1] if is_audio and source.samples.channels == 2 else [channel])
    starts = np.unique(np.linspace(0, max(samples.frames - 8192, 0), 48).astype(int)).tolist()
    probe = np.hstack(
        [samples.read(start, min(start + 8192, samples.frames), Progress()) for start in starts]
    )
    peak = float(np.abs(probe).max())
    if (is_audio or isinstance(source, Generated)) and peak <= 1:
        return samples, peak
    gain = 0.4 / (float(np.abs(probe - probe.mean()).max()) or 1.0)
    return Affine(samples, gain, -gain * probe.mean()), 0.4


def _heard(
    feed: Samples, rate: float, filter: Filter, spec: Spec, how: Filtering, wanted: int, progress: Progress
) -> Samples:
    from filterstudio.engine.processing.signals.listening import at_rate

    up, down = rate_change(filter, how)
    return at_rate(filtered(feed, filter, spec, how, progress, quick=True), rate * up / down, wanted)


def _designed(make_run: Callable[[Progress], Run], feed: Samples, wanted: int, progress: Progress) -> Samples:
    run = make_run(progress)
    design, how = run.applied.design, run.applied.how
    wet = _heard(feed, run.source.rate or 1.0, design.filter, design.spec, how, wanted, progress)
    wet.read(0, 1, progress)  # whatever it imports is then not loaded while the sound waits
    return wet
