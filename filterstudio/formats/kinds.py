"""What a file holds, judged by its content before its name."""

import re
from enum import Enum
from pathlib import Path

from filterstudio.formats.files import FileError, encoding_of, read_bytes


class FileKind(Enum):
    JSON = "a spec, design or project"
    AUDIO = "an audio file"
    IMAGE = "an image"
    TEXT = "a table of numbers"
    WORKBOOK = "a workbook"
    NPY = "a NumPy array"
    MAT = "a mat file"


AUDIO_SUFFIXES = (".wav", ".flac", ".aif", ".aiff", ".ogg", ".mp3")
IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".webp")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx")
ARRAY_SUFFIXES = (".npy", ".mat")
PROJECT_SUFFIX = ".fsproj"

_AUDIO_STARTS = (
    b"RIFF",
    b"RIFX",
    b"RF64",
    b"BW64",
    b"fLaC",
    b"FORM",
    b"OggS",
    b"ID3",
    b"\xff\xfb",
    b"\xff\xf3",
)
_IMAGE_STARTS = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+", b"BM")


def kind_of(path: Path) -> FileKind:
    head = read_bytes(path, 512)
    suffix = path.suffix.lower()
    if head.startswith(b"\x93NUMPY"):
        return FileKind.NPY
    encoding = encoding_of(head)
    if encoding is None and (suffix == ".mat" or head.startswith(b"MATLAB ")):
        return FileKind.MAT
    if head.startswith(b"PK\3\4"):
        return FileKind.WORKBOOK
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise FileError(path, "is in an old Office format; save it as xlsx or CSV.")
    if encoding is None:
        if head.startswith(_IMAGE_STARTS) or head[8:12] == b"WEBP":
            return FileKind.IMAGE
        if head.startswith(_AUDIO_STARTS) or suffix in AUDIO_SUFFIXES:
            return FileKind.AUDIO
        if suffix in IMAGE_SUFFIXES:
            raise FileError(path, "is not an image, despite its name.")
        raise FileError(path, "is not a spec, an audio file, an image or a text table.")
    if suffix in AUDIO_SUFFIXES + IMAGE_SUFFIXES:
        named = FileKind.AUDIO if suffix in AUDIO_SUFFIXES else FileKind.IMAGE
        raise FileError(path, f"is not {named.value}, despite its name: it holds text or is cut short.")
    if suffix in (".json", PROJECT_SUFFIX) or re.match(
        r"\s*\{(?![\s{]*[-+.\d])", head.decode(encoding, "ignore")
    ):
        return FileKind.JSON
    return FileKind.TEXT
