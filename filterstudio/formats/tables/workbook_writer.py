"""Writing a workbook back.

Only the filtered cells of one sheet's XML are replaced. Loading and saving with openpyxl would drop charts,
pictures and the results of formulas.
"""

import cmath
import re
import zipfile
from collections.abc import Iterator
from html import escape
from pathlib import Path

from filterstudio.formats.files import FileError
from filterstudio.formats.tables.cells import NUMBER, Content, seconds_of
from filterstudio.formats.tables.columns import Cell
from filterstudio.formats.tables.result import Result
from filterstudio.formats.tables.sheet_origin import RowEdit, SheetOrigin
from filterstudio.formats.tables.workbook_sheet import WorkbookSheet
from filterstudio.formats.tables.workbooks import require_rows_to_fit

_DATA = re.compile(r"<(\w+:|)sheetData>(.*)</\1sheetData>", re.DOTALL)
_FORMULA = re.compile(r"<(?:\w+:)?f\b[^>]*?(?:/>|>.*?</(?:\w+:)?f>)", re.DOTALL)
_REFERENCE = re.compile(r"""\s(?:r)=["']([A-Z]*)(\d+)["']""")
_STYLE = re.compile(r"""\ss=["']\d+["']""")
_VALUE = re.compile(r"<(?:\w+:)?v>([^<]*)<")
_DAY = 86400


def _elements(tag: str, xml: str) -> Iterator[tuple[str, str]]:
    """The attributes and the content of each."""
    for found in re.finditer(rf"<{tag}\b([^>]*?)(?:/>|>(.*?)</{tag}>)", xml, re.DOTALL):
        yield found[1], found[2] or ""


class WorkbookWriter:
    def __init__(self, sheet: WorkbookSheet, origin: SheetOrigin, result: Result) -> None:
        self._sheet, self._origin, self._result = sheet, origin, result
        self._prefix = ""
        self.dropped_a_formula = False

    def write(self, path: Path) -> None:
        source = self._result.table.path
        require_rows_to_fit(
            self._result.path, len(self._sheet) - self._result.table.row_count + len(self._result.rows)
        )
        try:
            with zipfile.ZipFile(source) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
                page = self._page(old.read(self._sheet.part).decode())
                for name in old.namelist():
                    if name == self._sheet.part:
                        new.writestr(name, page)
                    elif not name.endswith("calcChain.xml"):
                        new.writestr(name, _recalculating(name, old.read(name)))
        except (zipfile.BadZipFile, FileNotFoundError, KeyError, ValueError):
            raise FileError(
                source, "has changed or cannot be copied; open it again, or save as CSV."
            ) from None

    def _page(self, xml: str) -> str:
        if (data := _DATA.search(xml)) is None:
            raise ValueError
        self._prefix, rows, index = data[1], {}, -1
        for attributes, content in _elements(f"{self._prefix}row", data[2]):
            index = int(found[2]) - 1 if (found := _REFERENCE.search(attributes)) else index + 1
            rows[index] = _REFERENCE.sub("", attributes), content
        written = [
            self._row(number, edit, *rows.get(edit.index, ("", "")))
            for number, edit in enumerate(self._origin.edits(self._result), 1)
            if edit.index in rows or edit.cells
        ]
        head = xml[: data.start(2)]
        if not self._result.has_the_same_rows:
            head = re.sub(r"<(?:\w+:)?dimension\b[^>]*/>", "", head)
        return head + "".join(written) + xml[data.end(2) :]

    def _row(self, number: int, edit: RowEdit, attributes: str, content: str) -> str:
        from openpyxl.utils import column_index_from_string, get_column_letter

        cells, place, prefix = {}, -1, self._prefix
        for settings, inner in _elements(f"{prefix}c", content):
            found = _REFERENCE.search(settings)
            place = column_index_from_string(found[1]) - 1 if found else place + 1
            cells[place] = _REFERENCE.sub("", settings), inner
        if edit.is_new:
            cells = {place: cells[place] for place in cells.keys() & edit.cells.keys()}
        for place, (settings, inner) in cells.items():
            # A formula that moves to another row would point at the wrong cells; its result stays.
            if (place in edit.cells or not self._result.has_the_same_rows) and _FORMULA.search(inner):
                cells[place], self.dropped_a_formula = (settings, _FORMULA.sub("", inner)), True
        for place, value in edit.cells.items():
            cells[place] = self._cell(edit, place, value, *cells.get(place, ("", "")))
        written = "".join(
            f'<{prefix}c r="{get_column_letter(place + 1)}{number}"{settings}>{inner}</{prefix}c>'
            for place, (settings, inner) in sorted(cells.items())
        )
        return f'<{prefix}row r="{number}"{attributes}>{written}</{prefix}row>'

    def _cell(self, edit: RowEdit, place: int, value: Cell, settings: str, inner: str) -> tuple[str, str]:
        prefix, style = self._prefix, "".join(_STYLE.findall(settings))
        if not isinstance(value, str):
            if cmath.isfinite(value):
                return style, f"<{prefix}v>{value!r}</{prefix}v>"
            return (style, "") if edit.is_new else (settings, inner)
        serial = _VALUE.search(inner) if not re.search(r"""\st=["'](?!n)""", settings) else None
        if serial and self._origin.layout.contents.get(place) is Content.STAMP and edit.is_new:
            delay = (seconds_of(value) - seconds_of(self._sheet.cells(edit.index)[place])) % _DAY
            return style, f"<{prefix}v>{float(serial[1]) + delay / _DAY!r}</{prefix}v>"
        if serial and NUMBER.fullmatch(value):
            return style, f"<{prefix}v>{value}</{prefix}v>"
        return (
            f'{style} t="inlineStr"',
            f"<{prefix}is><{prefix}t>{escape(value, quote=False)}</{prefix}t></{prefix}is>",
        )


def _recalculating(name: str, content: bytes) -> bytes:
    """Formulas that use the filtered cells are worked out afresh when the workbook is opened."""
    if name.endswith(("[Content_Types].xml", "workbook.xml.rels")):
        return re.sub(rb"<[^<>]*calcChain\.xml[^<>]*/>", b"", content)
    if name.endswith("/workbook.xml") and b"fullCalcOnLoad" not in content:
        return re.sub(rb"(<(?:\w+:)?calcPr)\b", rb'\1 fullCalcOnLoad="1"', content)
    return content
