"""Taking a recording to another sample rate."""

from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.messages import MessageKind
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.conversion import Quality, converter
from filterstudio.engine.design.design import Design
from filterstudio.engine.processing.signals.filtering import Filtering, Mode
from filterstudio.engine.processing.signals.gaps import Gaps
from filterstudio.formats.audio.reader import Audio
from filterstudio.formats.recording import Generated, Recording
from filterstudio.workflows.signals import Run


def converter_for(source: Recording, rate: float, quality: Quality, progress: Progress) -> Design:
    if source.rate is None:
        raise FilterStudioError(
            MessageKind.NEEDS_RATE(why="A conversion starts from the table's sample rate")
        )
    return converter(float(source.rate), rate, quality, progress)


def filtering_for(source: Recording, gaps: Gaps) -> Filtering:
    """Sound starts from silence. A measurement has an offset, which would ring at both ends."""
    return Filtering(Mode.COMPENSATED, steady_start=not isinstance(source, Audio | Generated), gaps=gaps)


def conversion(source: Recording, rate: float, quality: Quality, gaps: Gaps, progress: Progress) -> Run:
    design = converter_for(source, rate, quality, progress)
    return Run.of(design, source, filtering_for(source, gaps), progress, keep_coefficients=False)
