"""Whether an AIFF, OGG or MP3 file ends before it should. libsndfile reads what there is, without a word."""

import re
from typing import BinaryIO

from filterstudio.formats.files import cut_short_note

_ENDS_ABRUPTLY = "The file is cut short: it ends in the middle of its stream."
_LONGEST_OGG_PAGE = 65307
_OGG_HEADER_BYTES = 27
_LAST_PAGE = 4  # a flag
_MPEG1_KBITS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG2_KBITS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)
_MPEG1_RATES = (44100, 48000, 32000, 0)


def cut_short_notes(file: BinaryIO, container: str) -> tuple[str, ...]:
    size = file.seek(0, 2)
    file.seek(0)
    check = {"AIFF": _aiff, "OGG": _ogg, "MP3": _mp3}.get(container)
    note = check(file, size) if check else ""
    return (note,) if note else ()


def _aiff(file: BinaryIO, size: int) -> str:
    promised = int.from_bytes(file.read(8)[4:], "big")
    return cut_short_note(size / (promised + 8)) if promised > size - 7 else ""


def _ogg(file: BinaryIO, size: int) -> str:
    file.seek(max(size - 2 * _LONGEST_OGG_PAGE, 0))
    tail = file.read()
    page = tail[tail.rfind(b"OggS\0") :]
    if len(page) < _OGG_HEADER_BYTES or not page[5] & _LAST_PAGE:
        return _ENDS_ABRUPTLY
    body = _OGG_HEADER_BYTES + page[26]
    return _ENDS_ABRUPTLY if len(page) < body + sum(page[_OGG_HEADER_BYTES:body]) else ""


def _mp3(file: BinaryIO, size: int) -> str:
    tag, start = file.read(10), 0
    if tag.startswith(b"ID3"):
        start = 10 + sum(byte << 7 * n for n, byte in enumerate(tag[:5:-1]))
    file.seek(start)
    # An encoder's first frame may count the frames and then the bytes.
    if counts := re.search(rb"(?s)(?:Xing|Info)\0\0\0[\x03\x07\x0b\x0f].{4}(.{4})", file.read(64)):
        promised = int.from_bytes(counts[1], "big")
        return cut_short_note((size - start) / promised) if promised > size - start + 8 else ""
    while start < size:
        file.seek(start)
        if not (length := _frame_bytes(file.read(4))):
            return ""  # a closing tag
        start += length
    return _ENDS_ABRUPTLY if start > size else ""


def _frame_bytes(header: bytes) -> int:
    """Of a layer III frame; 0 for anything else."""
    if len(header) < 4 or header[0] != 0xFF or header[1] & 0xE6 != 0xE2:
        return 0
    version = header[1] >> 3 & 3
    rate = _MPEG1_RATES[header[2] >> 2 & 3] // {3: 1, 2: 2}.get(version, 4)
    kbits = (_MPEG1_KBITS if version == 3 else _MPEG2_KBITS)[header[2] >> 4]
    padding = header[2] >> 1 & 1
    return (144_000 if version == 3 else 72_000) * kbits // rate + padding if rate and kbits else 0
