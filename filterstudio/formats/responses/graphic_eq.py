"""The GraphicEQ line of Equalizer APO, AutoEq and Wavelet."""

import re
from pathlib import Path

from filterstudio.formats.files import FileError, read_text
from filterstudio.formats.responses.format import Points, ResponseFormat, numbers

_LINE = re.compile(r"(?im)^[ \t]*GraphicEQ[ \t]*:")
_OTHER = re.compile(r"(?i)(Filter[ \d]*:\s*ON|(?:Include|Convolution|Copy|Delay|If|Else\w*)\s*:)")


def _read(path: Path) -> Points:
    curves, preamp = [], 0.0
    for number, line in enumerate(read_text(path).splitlines(), 1):
        command, _, rest = line.partition("#")[0].partition(":")
        if _LINE.match(line):
            curves.append([numbers(path, pair.split(), number) for pair in rest.split(";") if pair.strip()])
        elif command.strip().lower() == "preamp":
            preamp += numbers(path, [rest.lower().replace("db", "").strip()], number)[0]
        elif _OTHER.match(line.strip()):
            raise FileError(
                path, f"line {number:,} changes its GraphicEQ curve; put the curve in a file alone."
            )
    if len(curves) != 1 or {len(pair) for pair in curves[0]} != {2}:
        raise FileError(
            path, "needs one GraphicEQ line, of a frequency and a gain between each two semicolons."
        )
    return {"points": [[frequency, gain + preamp] for frequency, gain in curves[0]], "points_unit": "db"}


FORMAT = ResponseFormat("a GraphicEQ curve", lambda head: _LINE.search(head.text) is not None, _read)
