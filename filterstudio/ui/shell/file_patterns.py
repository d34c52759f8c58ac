"""The kinds of file that each dialog lists. They come from the readers, so this loads all of those."""

from pathlib import Path

from filterstudio.formats.coefficients.reader import SUFFIXES
from filterstudio.formats.kinds import (
    ARRAY_SUFFIXES,
    AUDIO_SUFFIXES,
    IMAGE_SUFFIXES,
    PROJECT_SUFFIX,
    TABLE_SUFFIXES,
)
from filterstudio.formats.recordings.registry import RECORDING_SUFFIXES
from filterstudio.formats.responses.registry import RESPONSE_SUFFIXES
from filterstudio.formats.signals.data_reader import saved_name
from filterstudio.formats.signals.data_writer import SAVED_SUFFIXES

_FILTER_SUFFIXES = (PROJECT_SUFFIX, ".json", *SUFFIXES, *RESPONSE_SUFFIXES)
_SIGNAL_SUFFIXES = (*AUDIO_SUFFIXES, *TABLE_SUFFIXES, ".trc", *RECORDING_SUFFIXES)


def pattern(name: str, *suffixes: str) -> str:
    return f"{name} ({' '.join('*' + suffix for suffix in suffixes)})"


def saved_signals(source: Path | None) -> str:
    """What any signal can be saved as, and the kind of file that this one came from."""
    in_kind = [Path(saved_name(source)).suffix] if source and source.suffix else []
    return pattern("Signals", *dict.fromkeys([*SAVED_SUFFIXES, *in_kind]))


ANYTHING = pattern(
    "Projects, specs, signals and images", *_FILTER_SUFFIXES, *_SIGNAL_SUFFIXES, *IMAGE_SUFFIXES
)
PROJECTS = pattern("Filter Studio projects", PROJECT_SUFFIX)
SIGNALS = pattern("Signals", *_SIGNAL_SUFFIXES)
IMAGES = pattern("Images", *IMAGE_SUFFIXES)
FILTERS = pattern("Filters", ".json", *SUFFIXES, *TABLE_SUFFIXES, *ARRAY_SUFFIXES, ".wav")
TABLES_AND_AUDIO = pattern("Tables and audio", *TABLE_SUFFIXES, *RESPONSE_SUFFIXES, *AUDIO_SUFFIXES)
