"""The start of a file, by which its format is recognised."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from filterstudio.formats.files import encoding_of, read_bytes

_BYTES = 4096


@dataclass(frozen=True)
class Head:
    path: Path
    content: bytes

    @staticmethod
    def of(path: Path) -> "Head":
        return Head(path, read_bytes(path, _BYTES))

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @cached_property
    def is_text(self) -> bool:
        return encoding_of(self.content[:512]) is not None

    @cached_property
    def text(self) -> str:
        """Empty for a binary file."""
        encoding = encoding_of(self.content[:512])
        text = self.content.decode(encoding, "ignore") if encoding else ""
        return text.replace("\r\n", "\n").replace("\r", "\n")
