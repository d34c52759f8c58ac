"""Any file that describes a filter: a spec, a saved design, a project or a list of coefficients."""

import os
from pathlib import Path
from typing import Any

from filterstudio.engine.design import Design, run_design
from filterstudio.engine.editing.draft import Draft
from filterstudio.engine.errors import FilterStudioError
from filterstudio.engine.number_lists import parse_rows
from filterstudio.engine.progress import Progress
from filterstudio.engine.spec import Spec
from filterstudio.engine.values import shown
from filterstudio.formats import designs, project
from filterstudio.formats.files import FileError, read_text
from filterstudio.formats.json_files import check_version, read_json
from filterstudio.formats.kinds import FileKind, kind_of
from filterstudio.formats.parameter_files import with_named_files
from filterstudio.formats.project import Entry, Project


def load(path: str | os.PathLike[str]) -> Design:
    """Read a filter from a file.

    Parameters
    ----------
    path
        A JSON spec, a saved design, a project (its selected filter), or a text file of taps or sections.
        Saved coefficients are used as they are, and measured afresh.

    Raises
    ------
    FilterStudioError
        If the file cannot be read or its spec is faulty.
    """
    source = read_source(Path(path))
    entry = source.entry if isinstance(source, Project) else source
    return run_design(entry.draft.spec, Progress(), entry.saved_outcome)


def read_source(path: Path) -> Project | Entry:
    kind = kind_of(path)
    try:
        if kind is FileKind.JSON:
            return _from_json(path, read_json(path))
        if kind is FileKind.TEXT:
            return Entry(path.stem, Draft(_from_text(read_text(path))))
    except FileError:
        raise
    except FilterStudioError as error:
        raise FileError(path, str(error)) from None
    raise FileError(path, f"is {kind.value}, not a filter; give a spec, a design, a project or coefficients.")


def _from_json(path: Path, data: dict[str, Any]) -> Project | Entry:
    if "format" not in data:
        return Entry(path.stem, Draft(Spec.from_dict(with_named_files(data, path.parent))))
    if data["format"] == project.FORMAT:
        check_version(path, data, project.VERSION)
        return project.project_from_dict(data, path.parent)
    if data["format"] == designs.FORMAT:
        check_version(path, data, designs.VERSION)
        spec = Spec.from_dict(data.get("spec"))  # type: ignore[arg-type]
        outcome = designs.outcome_from_dict(data, spec)
        return Entry(path.stem, Draft(spec), (spec, outcome) if outcome else None)
    raise FileError(path, f"has the format {shown(data['format'])}, which is not one of Filter Studio's.")


def _from_text(text: str) -> Spec:
    layouts = "A coefficient file holds taps in one row or one column, or sections as rows of six."
    try:
        rows = parse_rows(text)
    except FilterStudioError as error:
        raise FilterStudioError(f"{error} {layouts}") from None
    widths = {len(row) for row in rows}
    if widths == {6} and all(row[3] == 1 for row in rows) and (len(rows) > 1 or rows[0] != rows[0][::-1]):
        return Spec.from_dict({"method": "coefficients", "sos": rows})
    if len(rows) == 1 or widths == {1}:
        return Spec.from_dict({"method": "coefficients", "b": [value for row in rows for value in row]})
    raise FilterStudioError(f"The layout is not clear. {layouts}")
