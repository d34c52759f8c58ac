"""A table of frequencies and gains, such as a measured response, as the keys of a `point-fit` spec."""

import os
from pathlib import Path
from typing import Any

from filterstudio.engine.core.progress import Progress
from filterstudio.formats.files import FileError
from filterstudio.formats.head import Head
from filterstudio.formats.kinds import FileKind, kind_of
from filterstudio.formats.responses.curves import read_curve
from filterstudio.formats.responses.registry import RESPONSE_SUFFIXES, response_format
from filterstudio.formats.tables.text_sheet import TextSheet
from filterstudio.formats.tables.workbook_sheet import workbook_sheet

_AUDIO_RATE = 48000.0
_STARTING_TAPS = 255


def read_points(path: str | os.PathLike[str]) -> dict[str, Any]:
    r"""Read a response: FRD, GraphicEQ, Touchstone, LTspice's AC export, or a table of frequency and gain.

    A table's titles say which column is which, and the units (kHz, dB). Without them the columns are
    frequency, gain and perhaps a weight or a phase, and the gains are in dB if they plainly are.

    Parameters
    ----------
    path
        The file.

    Returns
    -------
    dict
        ``points``, and ``points_unit`` where the file says it, to merge into a ``point-fit`` spec.

    Raises
    ------
    FilterStudioError
        If the file is not such a table.

    Examples
    --------
    >>> from pathlib import Path
    >>> import filterstudio
    >>> _ = Path("curve.csv").write_text("frequency,gain (dB)\n0,0\n200,-6\n500,-20\n")
    >>> points = filterstudio.read_points("curve.csv")
    >>> filterstudio.design({"method": "point-fit", "fs": 1000, "taps": 5} | points).order
    4
    """
    path = Path(path)
    kind = kind_of(path)
    if known := response_format(Head.of(path)):
        return known.read(path)
    if kind is FileKind.WORKBOOK:
        return read_curve(path, workbook_sheet(path, Progress()))
    if kind is FileKind.TEXT or kind is FileKind.JSON:
        return read_curve(path, TextSheet(path))
    raise FileError(path, f"is {kind.value}, not a response; give a table of frequency and gain.")


def holds_response(path: Path) -> bool:
    return path.suffix.lower() in RESPONSE_SUFFIXES or response_format(Head.of(path)) is not None


def fitting_spec(path: Path) -> dict[str, Any]:
    """A first fit to a file's response, at a rate that has room for it."""
    keys = read_points(path)
    top = max(point[0] for point in keys["points"])
    fs = _AUDIO_RATE if 2000 < top <= _AUDIO_RATE / 2 else float(f"{2.2 * top:.2g}")
    return {"method": "point-fit", "fs": fs, "taps": min(len(keys["points"]) | 1, _STARTING_TAPS)} | keys
