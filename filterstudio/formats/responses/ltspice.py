"""LTspice's export of an AC analysis, in polar or in Cartesian form."""

import math
import re
from pathlib import Path

from filterstudio.formats.files import FileError, read_text
from filterstudio.formats.head import Head
from filterstudio.formats.responses.format import Points, ResponseFormat, numbers

_ROW = re.compile(r"(\S+)\t\(?([^,\s]+?)(dB)?,([-+.\deE]+)[^\t]*")


def _recognises(head: Head) -> bool:
    return re.match(r"Freq\.\t.*\n(?:Step Info.*\n)?\S+\t(?:\(\S+dB,|\S+\.\S+,\S+\.)", head.text) is not None


def _read(path: Path) -> Points:
    titles, *lines = read_text(path).splitlines()
    if len(titles.split()) > 2 and titles.strip().count("\t") > 1:
        raise FileError(path, "is an LTspice export of several traces; export the one that you want.")
    if sum(line.startswith("Step Info") for line in lines) > 1:
        raise FileError(path, "is an LTspice export of several steps; export the one that you want.")
    points, unit = [], "linear"
    for number, line in enumerate(lines, 2):
        if line.strip() and not line.startswith("Step Info"):
            if (row := _ROW.fullmatch(line.strip())) is None:
                raise FileError(path, f"line {number:,} is not a frequency and a complex value; mend it.")
            frequency, first, second = numbers(path, (row[1], row[2], row[4]), number)
            points.append([frequency, first if row[3] else math.hypot(first, second)])
            unit = "db" if row[3] else "linear"
    return {"points": points, "points_unit": unit}


FORMAT = ResponseFormat("an LTspice AC analysis", _recognises, _read)
