"""Every export format."""

from pathlib import Path

from filterstudio.formats.exports import c_header, cmsis, data, equalisers, hardware, report, scripts, svg
from filterstudio.formats.files import FileError

FORMATS = {
    format.name: format
    for module in (data, c_header, cmsis, scripts, hardware, equalisers, svg, report)
    for format in module.FORMATS
}
_OTHER_SUFFIXES = {".vhdl": ".vhd"}


def format_of(path: Path) -> str:
    suffix = path.suffix.lower()
    for format in FORMATS.values():
        if format.suffix == _OTHER_SUFFIXES.get(suffix, suffix):
            return format.name
    raise FileError(path, f"its ending names no format; give one of {', '.join(FORMATS)}.")
