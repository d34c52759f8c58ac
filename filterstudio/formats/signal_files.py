"""Any signal file in, and any signal file out. The window, the command line and the API share these steps."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from filterstudio.engine.applied import Applied, applied
from filterstudio.engine.design import Design
from filterstudio.engine.errors import FilterStudioError
from filterstudio.engine.processing.rearranged import RealPairs
from filterstudio.engine.processing.samples import Samples
from filterstudio.engine.processing.signals import Filtering
from filterstudio.engine.progress import Progress
from filterstudio.formats.audio.reader import Audio, read_audio
from filterstudio.formats.audio.writer import CONTAINERS, write_audio
from filterstudio.formats.files import FileError, replacing, same_file
from filterstudio.formats.kinds import ARRAY_SUFFIXES, AUDIO_SUFFIXES, TABLE_SUFFIXES, FileKind, kind_of
from filterstudio.formats.recording import MAX_VALUES, Reading, Recording, Saved, Saving
from filterstudio.formats.tables.reader import read_array, read_sheet
from filterstudio.formats.tables.sheets import text_sheet, workbook_sheet
from filterstudio.formats.tables.writer import write_table


def read_recording(path: Path, reading: Reading | None = None, progress: Progress | None = None) -> Recording:
    kind, reading, progress = kind_of(path), reading or Reading(), progress or Progress()
    match kind:
        case FileKind.AUDIO:
            return read_audio(path, progress)
        case FileKind.TEXT:
            return read_sheet(path, text_sheet(path), reading, progress)
        case FileKind.WORKBOOK:
            return read_sheet(path, workbook_sheet(path, progress), reading, progress)
        case FileKind.NPY | FileKind.MAT:
            return read_array(path, reading, is_mat=kind is FileKind.MAT)
    raise FileError(path, f"is {kind.value}, not a signal; give an audio file or a table.")


@dataclass(frozen=True, eq=False)
class Run:
    """A filter, ready to run on one recording."""

    source: Recording
    applied: Applied

    @staticmethod
    def of(
        design: Design, source: Recording, how: Filtering, progress: Progress, *, keep_coefficients: bool
    ) -> "Run":
        return Run(source, applied(design, source.rate, how, progress, keep_coefficients=keep_coefficients))

    @property
    def rate(self) -> float | None:
        how = self.applied.how
        return self.source.rate and self.source.rate * how.interpolate / how.decimate

    def save(self, path: Path, saving: Saving, progress: Progress) -> Saved:
        """The notes are the filter's as it ran, and then the file's."""
        output = self.applied.over(self.source.samples, progress)
        saved = save_signal(path, self.source, output, self.rate, saving, progress)
        misses = self.applied.report.meets_spec is False
        return Saved((*self.applied.notes, *saved.notes), saved.clipped, misses)


def save_signal(
    path: Path,
    source: Recording,
    output: Samples,
    rate: float | None,
    saving: Saving,
    progress: Progress,
) -> Saved:
    """The name's ending picks the format. A source that is replaced is closed first, as Windows needs."""
    suffix = path.suffix.lower()
    like_source = suffix == source.path.suffix.lower()
    as_audio = suffix in CONTAINERS or (like_source and isinstance(source, Audio))
    if not as_audio and not like_source and suffix not in (*TABLE_SUFFIXES, *ARRAY_SUFFIXES):
        raise FileError(
            path,
            f"a signal is saved as {', '.join((*AUDIO_SUFFIXES, *TABLE_SUFFIXES, *ARRAY_SUFFIXES))}; "
            "use one of those endings.",
        )
    with replacing(path) as temporary:
        if as_audio:
            if rate is None:
                raise FileError(
                    path, "an audio file needs a sample rate; enter one (--fs on the command line)."
                )
            saved = write_audio(
                path,
                temporary,
                source,
                RealPairs(output) if output.is_complex else output,
                rate,
                saving,
                progress,
            )
            pairs = (
                "The output is complex, so each channel became two: its real and its imaginary part.",
            ) * output.is_complex
            saved = Saved((*pairs, *saved.notes), saved.clipped)
        else:
            if output.frames * output.channels > MAX_VALUES:
                raise FileError(
                    path, f"a table holds up to {MAX_VALUES:,} numbers, and these are more; save it as WAV."
                )
            values = output.whole(progress)
            if not np.isfinite(values).all():
                raise FilterStudioError("The output overflows; lower the filter's gain.")
            unused = ["The sample format, normalising and dither are for audio files."] * (saving != Saving())
            saved = Saved((*write_table(path, temporary, source, values, rate, progress), *unused))
        if same_file(path, source.path):
            source.close()
    return saved
