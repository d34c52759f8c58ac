"""Reading, generating, measuring and filtering signals. Time runs along axis 0."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from filterstudio.engine.analysis import detection, spectra
from filterstudio.engine.core import values
from filterstudio.engine.core.arrays import Array, Floats
from filterstudio.engine.core.errors import FilterStudioError, SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.core.samples import InMemory, as_array, require_finite
from filterstudio.engine.design.conversion import Quality, converter
from filterstudio.engine.design.design import Design
from filterstudio.engine.processing.signals.filtering import Filtering
from filterstudio.engine.processing.signals.gaps import Gaps
from filterstudio.engine.processing.signals.generator import Recipe
from filterstudio.formats.files import guard_input, guard_named_files
from filterstudio.formats.recording import Reading, Saving
from filterstudio.formats.signals.reader import read_recording
from filterstudio.formats.tables.table import Table
from filterstudio.workflows.converting import conversion
from filterstudio.workflows.signals import Run

__all__ = [
    "Signal",
    "analytic",
    "edges",
    "filter_file",
    "generate",
    "instantaneous_frequency",
    "range_image",
    "read",
    "reconstruct",
    "resample",
    "resample_file",
    "spectrogram",
    "spectrum",
]
PathLike = str | os.PathLike[str]
Columns = Sequence[str | int] | Mapping[Any, str] | None


@dataclass(frozen=True, eq=False)
class Signal:
    """`samples` is (frames, channels), with full scale 1 for audio. `notes` say what was understood."""

    samples: Array
    fs: float | None
    channel_names: tuple[str, ...]
    notes: tuple[str, ...]
    columns: tuple[tuple[str, str], ...] = ()  # of a table: each title, and time, signal or kept


def read(
    path: PathLike,
    *,
    fs: float | None = None,
    time_column: str | int | None = None,
    columns: Columns = None,
    resample: bool = False,
    gaps: str = "refuse",
) -> Signal:
    r"""Read all of an audio file, a table or a recording.

    Parameters
    ----------
    path
        The file.
    fs, time_column, columns
        These correct what a table seems to say. `columns` lists the signals, or maps columns to ``time``,
        ``signal`` or ``kept``.
    resample
        Put uneven times on an even grid.
    gaps
        With ``bridge`` or ``split``, missing samples are NaN, for `Design.apply` to treat likewise.

    Returns
    -------
    Signal
        Its `samples` are (frames, channels).

    Examples
    --------
    >>> from pathlib import Path
    >>> import filterstudio
    >>> _ = Path("in.csv").write_text("time,volts\n" + "".join(f"{n / 100},1\n" for n in range(200)))
    >>> signal = filterstudio.signals.read("in.csv")
    >>> signal.samples.shape, signal.fs, signal.channel_names
    ((200, 1), 100.0, ('volts',))
    """
    takes_gaps = Filtering.of(gaps=gaps).gaps is not Gaps.REFUSE
    recording = read_recording(Path(path), Reading.of(fs, time_column, columns, resample))
    try:
        source = recording.with_missing_rows() if takes_gaps else recording
        samples = source.samples.with_gaps(Progress()) if takes_gaps else None
        if samples is None:
            samples = source.samples.whole(Progress())
        roles = zip(source.titles, map(str, source.roles), strict=True) if isinstance(source, Table) else ()
        return Signal(samples, source.rate, source.channel_names, source.notes, tuple(roles))
    finally:
        recording.close()


def filter_file(
    design: Design,
    source: PathLike,
    target: PathLike,
    *,
    fs: float | None = None,
    time_column: str | int | None = None,
    columns: Columns = None,
    resample: bool = False,
    keep_coefficients: bool = False,
    sample_format: str = "keep",
    normalise: bool = False,
    dither: bool = False,
    overwrite_input: bool = False,
    **filtering: Any,
) -> list[str]:
    r"""Filter a file of any length into another, as ``filterstudio apply`` does.

    Parameters
    ----------
    design
        It is designed again if the file has another rate.
    source, target
        The file to read, and the one to write.
    fs, time_column, columns, resample
        As for `read`.
    keep_coefficients
        Use the coefficients as they are at the file's rate.
    sample_format, normalise, dither
        How audio is written: its number format, whether its peak is scaled to -1 dB, and whether dither is
        added.
    overwrite_input
        Allow `target` to be `source`.
    **filtering
        The options of `Design.apply`.

    Returns
    -------
    list of str
        Sentences for the user: on a redesign, on a spec that is missed as applied, on clipping.

    Examples
    --------
    >>> from pathlib import Path
    >>> import filterstudio
    >>> _ = Path("in.csv").write_text("time,volts\n" + "".join(f"{n / 100},1\n" for n in range(200)))
    >>> d = filterstudio.design({"method": "moving-average", "taps": 2})
    >>> notes = filterstudio.signals.filter_file(d, "in.csv", "out.csv")
    >>> filterstudio.signals.read("out.csv").samples[:3, 0].tolist()
    [0.5, 1.0, 1.0]
    """
    how, saving, progress = Filtering.of(**filtering), Saving.of(sample_format, normalise, dither), Progress()
    guard_input(Path(source), Path(target), overwrite_input=overwrite_input)
    guard_named_files(design.named_files, Path(target))
    recording = read_recording(Path(source), Reading.of(fs, time_column, columns, resample))
    try:
        run = Run.of(design, recording, how, progress, keep_coefficients=keep_coefficients)
        return [*run.source.notes, *run.save(Path(target), saving, progress).notes]
    finally:
        recording.close()


def resample(
    x: ArrayLike, fs: float, fs_out: float, *, steady_start: bool = False, **quality: float
) -> Array:
    """Take samples to another rate, with the delay taken out.

    Parameters
    ----------
    x
        Real or complex samples, with any number of further axes.
    fs, fs_out
        The two rates, in Hz. Their ratio may be any number.
    steady_start
        As if the first and the last value went on for ever, so that an offset does not ring.
    **quality
        ``passband`` (0.907 of the lower Nyquist), ``ripple_db`` (0.01) and ``attenuation_db`` (120).

    Returns
    -------
    numpy.ndarray
        ``ceil(len(x) * fs_out / fs)`` samples, of which the first is at the time of ``x[0]``.

    Examples
    --------
    >>> import numpy as np
    >>> import filterstudio
    >>> filterstudio.signals.resample(np.ones(100), 1000, 500, attenuation_db=60).shape
    (50,)
    """
    rates = values.sample_rate(fs, "fs"), values.sample_rate(fs_out, "fs_out")
    design = converter(*rates, Quality.of(**quality), Progress())
    return design.apply(x, mode="delay-compensated", steady_start=steady_start)


def resample_file(
    source: PathLike,
    target: PathLike,
    rate: float,
    *,
    fs: float | None = None,
    time_column: str | int | None = None,
    columns: Columns = None,
    resample: bool = False,
    gaps: str = "refuse",
    sample_format: str = "keep",
    normalise: bool = False,
    dither: bool = False,
    overwrite_input: bool = False,
    **quality: float,
) -> list[str]:
    r"""Convert a file of any length to another rate, as ``filterstudio resample`` does.

    Parameters
    ----------
    source, target
        The file to read, and the one to write.
    rate
        The new sample rate, in Hz.
    fs, time_column, columns, resample, gaps
        As for `read`.
    sample_format, normalise, dither, overwrite_input
        As for `filter_file`.
    **quality
        As for the function `resample`.

    Returns
    -------
    list of str
        Sentences for the user.

    Examples
    --------
    >>> from pathlib import Path
    >>> import filterstudio
    >>> _ = Path("in.csv").write_text("time,volts\n" + "".join(f"{n / 100},1\n" for n in range(200)))
    >>> notes = filterstudio.signals.resample_file("in.csv", "out.csv", 50, attenuation_db=60)
    >>> filterstudio.signals.read("out.csv").fs
    50.0
    """
    asked = values.sample_rate(rate, "rate"), Quality.of(**quality), Filtering.of(gaps=gaps).gaps
    saving, progress = Saving.of(sample_format, normalise, dither), Progress()
    guard_input(Path(source), Path(target), overwrite_input=overwrite_input)
    recording = read_recording(Path(source), Reading.of(fs, time_column, columns, resample))
    try:
        run = conversion(recording, *asked, progress)
        return [*run.source.notes, *run.save(Path(target), saving, progress).notes]
    finally:
        recording.close()


def generate(kind: str, *, fs: float = 48000.0, **settings: Any) -> Floats:
    """Make a synthetic signal.

    Parameters
    ----------
    kind
        Such as ``chirp`` or ``noise``; ``filterstudio generate --help`` lists them.
    fs
        The sample rate, in Hz.
    **settings
        `seconds`, `frequencies`, `amplitude`, `noise` and `seed`.

    Returns
    -------
    numpy.ndarray
        The samples.

    Examples
    --------
    >>> import filterstudio
    >>> len(filterstudio.signals.generate("chirp", fs=8000, seconds=0.5))
    4000
    """
    return Recipe.of(kind=kind, rate=fs, **settings).samples()


def _channel(x: ArrayLike) -> Array:
    samples = as_array(x)
    if samples.size == 0 or samples.size != len(samples):
        raise FilterStudioError("Give one channel, with at least one sample.")
    return require_finite(samples.reshape(1, -1).astype(complex if np.iscomplexobj(samples) else float), 0)[0]


def _rate(fs: Any) -> float:
    return Reading.of(values.number(fs, "fs")).rate or 1.0


def spectrum(x: ArrayLike, fs: float = 1.0, scaling: str = "amplitude") -> tuple[Floats, Array]:
    """Measure a signal's spectrum.

    Parameters
    ----------
    x
        One channel.
    fs
        The sample rate, in Hz.
    scaling
        ``amplitude``, ``density`` (by Welch's method), or ``dft`` (times the sample step).

    Returns
    -------
    frequencies, values : numpy.ndarray
        A value for each frequency.

    Examples
    --------
    >>> import numpy as np
    >>> import filterstudio
    >>> x = np.cos(2 * np.pi * 50 * np.arange(1000) / 1000)
    >>> f, amplitude = filterstudio.signals.spectrum(x, fs=1000)
    >>> round(f[amplitude.argmax()])
    50
    """
    chosen = spectra.Scaling(values.choice(scaling, "scaling", list(map(str, spectra.Scaling))))
    found = spectra.spectrum(InMemory(_channel(x)[:, None]), _rate(fs), chosen, Progress())
    return found.frequencies, found.values


def spectrogram(x: ArrayLike, fs: float = 1.0, columns: int = 512) -> tuple[Floats, Floats, Floats]:
    """Measure how the spectrum changes with time.

    Parameters
    ----------
    x
        One channel.
    fs
        The sample rate, in Hz.
    columns
        The most times at which to measure it.

    Returns
    -------
    times, frequencies, levels : numpy.ndarray
        The levels are amplitudes in dB, with a row for each time.

    Examples
    --------
    >>> import numpy as np
    >>> import filterstudio
    >>> x = np.cos(2 * np.pi * 50 * np.arange(1000) / 1000)
    >>> t, f, levels = filterstudio.signals.spectrogram(x, fs=1000, columns=8)
    >>> levels.shape == (len(t), len(f))
    True
    """
    samples = _channel(x)
    if not 1 <= values.integer(columns, "columns") <= 16384:
        raise SpecError("columns", "must lie between 1 and 16,384.")
    found = spectra.spectrogram(
        InMemory(samples[:, None]), _rate(fs), 0, len(samples), int(columns), Progress()
    )
    times, frequencies = (
        np.linspace(*span, 2 * count + 1)[1::2]
        for span, count in zip((found.x, found.y), found.values.shape, strict=True)
    )
    return times, frequencies, found.values


def analytic(x: ArrayLike) -> Array:
    """Give the analytic signal, whose magnitude is the envelope.

    Parameters
    ----------
    x
        One channel.

    Returns
    -------
    numpy.ndarray
        `x` plus j times its Hilbert transform.

    Examples
    --------
    >>> import numpy as np
    >>> import filterstudio
    >>> x = np.cos(2 * np.pi * 50 * np.arange(1000) / 1000)
    >>> round(abs(filterstudio.signals.analytic(3 * x))[500])
    3
    """
    return detection.analytic_signal(_channel(x))


def instantaneous_frequency(x: ArrayLike, fs: float = 1.0) -> Floats:
    """Follow a tone's frequency from sample to sample.

    Parameters
    ----------
    x
        One channel.
    fs
        The sample rate, in Hz.

    Returns
    -------
    numpy.ndarray
        How fast the analytic signal's phase turns, in Hz.

    Examples
    --------
    >>> import numpy as np
    >>> import filterstudio
    >>> x = np.cos(2 * np.pi * 50 * np.arange(1000) / 1000)
    >>> round(filterstudio.signals.instantaneous_frequency(x, fs=1000)[500])
    50
    """
    return detection.instantaneous_frequency(analytic(x)) * _rate(fs)


def edges(design: Design, x: ArrayLike, threshold: float = 0.5) -> tuple[Array, Floats]:
    """Find the steps in a signal.

    Parameters
    ----------
    design
        A filter of odd symmetry, such as a difference.
    x
        One channel.
    threshold
        The weakest edge to report, as a share of the strongest.

    Returns
    -------
    samples, heights : numpy.ndarray
        Where the edges are, and how high: positive for a rise.

    Examples
    --------
    >>> import filterstudio
    >>> d = filterstudio.design({"method": "coefficients", "b": [1, 0, -1]})
    >>> samples, heights = filterstudio.signals.edges(d, [0, 0, 0, 1, 2, 2, 2])
    >>> samples.tolist(), heights.tolist()
    ([3], [2.0])
    """
    if design.report.linear_phase_type not in (3, 4):
        raise FilterStudioError(
            "Edges are found by a filter of odd symmetry, such as a difference or a Hilbert filter."
        )
    if not 0 < values.number(threshold, "threshold") <= 1:
        raise SpecError("threshold", "is a share of the strongest edge, above 0 and at most 1.")
    output = design.apply(_channel(x).real, mode="delay-compensated", steady_start=True)
    return detection.edges(output * detection.polarity(design.filter), threshold)


def range_image(x: ArrayLike, fs: float = 1.0, period: float | None = None) -> Floats:
    """Stack the echoes of a train of pulses.

    Parameters
    ----------
    x
        One channel.
    fs
        The sample rate, in Hz.
    period
        From one pulse to the next, in seconds. Absent, it is estimated.

    Returns
    -------
    numpy.ndarray
        The envelope, with a row for each pulse.

    Examples
    --------
    >>> import numpy as np
    >>> import filterstudio
    >>> x = np.cos(2 * np.pi * 50 * np.arange(1000) / 1000)
    >>> filterstudio.signals.range_image(x, fs=1000, period=0.1).shape
    (10, 100)
    """
    envelope = np.abs(analytic(x))
    return detection.range_image(
        envelope,
        detection.pulse_period(envelope) if period is None else values.number(period, "period") * _rate(fs),
    )


def reconstruct(x: ArrayLike, t: ArrayLike, fs: float = 1.0) -> Array:
    """Give the band-limited signal that passes through the samples.

    Parameters
    ----------
    x
        One channel.
    t
        The times at which it is wanted, in seconds from the first sample.
    fs
        The sample rate, in Hz.

    Returns
    -------
    numpy.ndarray
        A value for each time.

    Examples
    --------
    >>> import filterstudio
    >>> filterstudio.signals.reconstruct([0, 1, 0], [1, 1.5]).round(3).tolist()
    [1.0, 0.637]
    """
    return detection.reconstructed(_channel(x), _channel(t).real * _rate(fs))
