"""A signal read from a file, which knows how to write another like itself."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path

from filterstudio.engine.arrays import Array, Floats
from filterstudio.engine.errors import FilterStudioError
from filterstudio.engine.progress import Progress


@dataclass(frozen=True, eq=False)
class Recording(ABC):
    path: Path
    samples: Floats  # (frames, channels); audio has full scale 1
    rate: float | None
    channel_names: tuple[str, ...]
    description: str
    notes: tuple[str, ...]

    def save_as(self, path: Path, samples: Array, progress: Progress) -> list[str]:
        """Write `samples` in this recording's format; return what the user should be told."""
        if samples.dtype.kind == "c":
            raise FilterStudioError(
                "The filter is complex, and so is its output; only real signals are saved."
            )
        return self._write(path, samples, progress)

    @abstractmethod
    def _write(self, path: Path, samples: Floats, progress: Progress) -> list[str]: ...
