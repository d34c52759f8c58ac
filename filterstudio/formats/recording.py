"""A signal read from a file or generated, and the choices in reading and saving one."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filterstudio.engine import values
from filterstudio.engine.generator import KINDS, Recipe
from filterstudio.engine.processing.samples import InMemory, Samples

MAX_VALUES = 1 << 25  # in a signal that is held in memory
SAMPLE_FORMATS = {
    "keep": "",
    "pcm16": "PCM_16",
    "pcm24": "PCM_24",
    "pcm32": "PCM_32",
    "float": "FLOAT",
    "double": "DOUBLE",
}


@dataclass(frozen=True)
class Reading:
    """Corrections to what is understood of a table."""

    rate: float | None = None
    time_column: str | None = None  # a title, a number from 1, or "none"

    @staticmethod
    def of(rate: Any = None, time_column: Any = None) -> "Reading":
        rate = None if rate is None else values.sample_rate(rate, "fs")
        return Reading(rate, None if time_column is None else str(time_column))


@dataclass(frozen=True)
class Saving:
    """Choices for audio files."""

    sample_format: str = "keep"
    normalise: bool = False
    dither: bool = False

    @staticmethod
    def of(sample_format: Any = "keep", normalise: Any = False, dither: Any = False) -> "Saving":
        chosen = values.choice(sample_format, "sample_format", SAMPLE_FORMATS)
        return Saving(chosen, values.flag(normalise, "normalise"), values.flag(dither, "dither"))


@dataclass(frozen=True, eq=False)
class Recording:
    path: Path
    samples: Samples  # audio has full scale 1
    rate: float | None
    channel_names: tuple[str, ...]
    description: str
    notes: tuple[str, ...]

    def close(self) -> None:
        """Let go of the file."""

    @property
    def is_closed(self) -> bool:
        return False


@dataclass(frozen=True, eq=False)
class Generated(Recording):
    recipe: Recipe


def generated(recipe: Recipe) -> Generated:
    description = f"synthetic, {recipe.rate:.9g} Hz, {recipe.frames:,} samples"
    samples = InMemory(recipe.samples()[:, None])
    return Generated(
        Path(f"{recipe.kind}.wav"), samples, recipe.rate, (KINDS[recipe.kind].label,), description, (), recipe
    )


@dataclass(frozen=True)
class Saved:
    notes: tuple[str, ...] = ()
    clipped: bool = False
    misses_spec: bool = False
