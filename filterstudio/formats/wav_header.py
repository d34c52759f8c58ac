"""The WAV header faults that libsndfile reads wrongly without a word."""

import struct
from pathlib import Path

from filterstudio.formats.files import FileError

_PCM, _EXTENSIBLE = 1, 0xFFFE
_UNKNOWN_SIZE = 0xFFFFFFFF
_MOST_CHUNKS = 1000
_METADATA = (b"bext", b"iXML", b"cue ", b"LIST")


def inspect_wav(path: Path) -> tuple[list[str], list[str]]:
    """Refuse a file that would be misread. Return warnings, and the names of its metadata chunks."""
    warnings, metadata = [], []
    file_size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(12)
        if head[8:] != b"WAVE":
            return [], []
        order = ">" if head.startswith(b"RIFX") else "<"
        for _ in range(_MOST_CHUNKS):
            chunk = file.read(8)
            if len(chunk) < 8:
                break
            name, size = struct.unpack(order + "4sI", chunk)
            start = file.tell()
            if name == b"fmt ":
                _check_format(path, file.read(16), order)
            elif name == b"data" and size == 0 and file_size - start > 8 and not file.read(4).isalnum():
                raise FileError(
                    path, "its header says that it holds no samples, though data follows; repair it."
                )
            elif name == b"data" and size != _UNKNOWN_SIZE and start + size > file_size:
                share = (file_size - start) / size
                warnings.append(f"The file is cut short: it holds {share:.0%} of what its header promises.")
            elif name in _METADATA:
                metadata.append(name.decode().strip())
            file.seek(start + size + size % 2)
    return warnings, metadata


def _check_format(path: Path, fields: bytes, order: str) -> None:
    if len(fields) < 16:
        raise FileError(path, "is cut short inside its WAV header.")
    tag, channels, _, _, frame_bytes, bits = struct.unpack(order + "HHIIHH", fields)
    if tag == _PCM and bits > 32:
        raise FileError(
            path, f"holds {bits}-bit integer samples, which are not supported; convert it to float."
        )
    if tag in (_PCM, _EXTENSIBLE) and channels and bits >= 8 and frame_bytes > channels * ((bits + 7) // 8):
        slot = frame_bytes // channels
        raise FileError(
            path, f"holds {bits}-bit samples in {slot}-byte slots, which is not supported; convert it."
        )
