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
    """Read all of an audio file, a table or a recording.

    `fs`, `time_column` and `columns` correct what a table seems to say. `columns` lists the signals, or maps
    columns to ``time``, ``signal`` or ``kept``. `resample` puts uneven times on an even grid. With `gaps` as
    ``bridge`` or ``split``, missing samples are NaN, for `Design.apply` to treat likewise.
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
    """Filter a file of any length into another, as ``filterstudio apply`` does.

    The other keywords are those of `Design.apply`. Returns sentences for the user: on a redesign, on a
    spec that is missed as applied, on clipping.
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
    """Convert a file of any length to `rate`, as ``filterstudio resample`` does.

    `quality` is as for the function `resample`, and the other keywords as for `filter_file`.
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
    """A synthetic signal. The settings are `seconds`, `frequencies`, `amplitude`, `noise` and `seed`."""
    return Recipe.of(kind=kind, rate=fs, **settings).samples()


def _channel(x: ArrayLike) -> Array:
    samples = as_array(x)
    if samples.size == 0 or samples.size != len(samples):
        raise FilterStudioError("Give one channel, with at least one sample.")
    return require_finite(samples.reshape(1, -1).astype(complex if np.iscomplexobj(samples) else float), 0)[0]


def _rate(fs: Any) -> float:
    return Reading.of(values.number(fs, "fs")).rate or 1.0


def spectrum(x: ArrayLike, fs: float = 1.0, scaling: str = "amplitude") -> tuple[Floats, Array]:
    """Frequencies and values: ``amplitude``, ``density`` (Welch), or ``dft`` (times the sample step)."""
    chosen = spectra.Scaling(values.choice(scaling, "scaling", list(map(str, spectra.Scaling))))
    found = spectra.spectrum(InMemory(_channel(x)[:, None]), _rate(fs), chosen, Progress())
    return found.frequencies, found.values


def spectrogram(x: ArrayLike, fs: float = 1.0, columns: int = 512) -> tuple[Floats, Floats, Floats]:
    """Times, frequencies, and the amplitude in dB with a row for each time."""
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
    """x plus j times its Hilbert transform. Its magnitude is the envelope."""
    return detection.analytic_signal(_channel(x))


def instantaneous_frequency(x: ArrayLike, fs: float = 1.0) -> Floats:
    return detection.instantaneous_frequency(analytic(x)) * _rate(fs)


def edges(design: Design, x: ArrayLike, threshold: float = 0.5) -> tuple[Array, Floats]:
    """The samples at which an odd-symmetric filter finds edges, and their heights: positive for a rise."""
    if design.report.linear_phase_type not in (3, 4):
        raise FilterStudioError(
            "Edges are found by a filter of odd symmetry, such as a difference or a Hilbert filter."
        )
    if not 0 < values.number(threshold, "threshold") <= 1:
        raise SpecError("threshold", "is a share of the strongest edge, above 0 and at most 1.")
    output = design.apply(_channel(x).real, mode="delay-compensated", steady_start=True)
    return detection.edges(output * detection.polarity(design.filter), threshold)


def range_image(x: ArrayLike, fs: float = 1.0, period: float | None = None) -> Floats:
    """The envelope with a row for each pulse. `period` is in seconds; absent, it is estimated."""
    envelope = np.abs(analytic(x))
    return detection.range_image(
        envelope,
        detection.pulse_period(envelope) if period is None else values.number(period, "period") * _rate(fs),
    )


def reconstruct(x: ArrayLike, t: ArrayLike, fs: float = 1.0) -> Array:
    """The band-limited signal through the samples, at times `t`."""
    return detection.reconstructed(_channel(x), _channel(t).real * _rate(fs))
