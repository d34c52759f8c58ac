"""A design from any file that describes a filter."""

import dataclasses
import os
from pathlib import Path

from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.design import Design, run_design
from filterstudio.formats.project.stored import read_stored


def load(path: str | os.PathLike[str], *, layout: str | None = None, fs: float | None = None) -> Design:
    """Read a filter from a file.

    Parameters
    ----------
    path
        A JSON spec, a saved design, a project (its selected filter), or coefficients. Saved coefficients are
        used as they are, and measured afresh.
    layout, fs
        For coefficients, how to read their table, and their sample rate. What had to be assumed is told in
        ``report.warnings``.

    Returns
    -------
    Design
        Measured against its spec, if the file has one.

    Raises
    ------
    FilterStudioError
        If the file cannot be read or its spec is faulty.

    Examples
    --------
    >>> import filterstudio
    >>> spec = {"method": "butterworth", "response": "lowpass", "order": 4, "cutoff": 0.3}
    >>> _ = filterstudio.export(spec, "lowpass.json")
    >>> filterstudio.load("lowpass.json")
    <Design butterworth, order 4, meets_spec=None>
    """
    return loaded(Path(path), layout, fs, Progress())


def loaded(path: Path, layout: str | None, fs: float | None, progress: Progress) -> Design:
    if not layout and not fs and (stored := read_stored(path)):
        return dataclasses.replace(
            run_design(stored.spec, progress, stored.outcome), named_files=stored.named_files
        )
    from filterstudio.workflows.sources import load_entry  # slow to import, and a spec needs none of it

    return load_entry(path, layout, fs)[1]
