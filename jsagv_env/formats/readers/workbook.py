"""XLSX workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import time, timedelta
from typing import Any

from ...problem import limits
from ...problem.errors import InputError
from .account import note
from .table import MOST_CELLS, MOST_ROWS, UNSAVED, Stored, Table

_MOST_COLUMNS = limits.STATIONS + 100
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})"')
_HIDDEN = re.compile(rb'<row (?=[^>]*hidden="(?:1|true)")[^>]*?\br="([0-9]{1,7})"')
# A formula whose value is text may have an empty one.
_UNSAVED = re.compile(
    rb'<c r="([A-Z]{1,3}[0-9]{1,7})"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


@dataclass
class _Marks:
    """What streaming a sheet omits."""

    merged: list[bytes] = field(default_factory=list)
    hidden: list[bytes] = field(default_factory=list)
    unsaved: list[bytes] = field(default_factory=list)


def read_workbook(data: bytes) -> list[Table]:
    """The visible sheets that hold anything."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            marks = _survey(archive)
            import openpyxl

            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            tables = [_table(sheet, marks.get(sheet._worksheet_path, _Marks())) for sheet in sheets]
    except InputError:
        raise
    except Exception as error:  # a damaged archive can make the library raise anything
        raise InputError(f"this is no readable .xlsx workbook: {str(error)[:100] or type(error).__name__}") from None
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            note("left out", f"the hidden sheet {sheet.title}", matters=True)
    return [table for table in tables if table.rows]


def _table(sheet: Any, marks: _Marks) -> Table:
    table = Table(_rows(sheet, marks), None, sheet.title)
    table.hidden_rows = list(map(int, marks.hidden))
    return table


def _survey(archive: zipfile.ZipFile) -> dict[str, _Marks]:
    """Also refuses what is too large, before any XML is parsed."""
    if "xl/workbook.bin" in archive.namelist() or "content.xml" in archive.namelist():
        raise InputError("workbooks in .ods or .xlsb are not supported; save it as .xlsx")
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise InputError(f"unpacked, the workbook is larger than the limit of {limits.UNPACKED_BYTES // 10**6} MB")
    marks: dict[str, _Marks] = {}
    for name in archive.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            rows = cells = 0
            with archive.open(name) as member:
                while block := member.read(2**22):
                    block += _to_end_of_row(member)
                    rows, cells = rows + block.count(b"</c></row>"), cells + block.count(b"</c>")
                    if rows > MOST_ROWS or cells > MOST_CELLS:
                        raise limits.too_much_data()
                    found = marks.setdefault(name, _Marks())
                    found.merged += _MERGED.findall(block)
                    found.hidden += _HIDDEN.findall(block) if b"hidden" in block else []
                    found.unsaved += _UNSAVED.findall(block) if b"<f" in block else []
    return marks


def _to_end_of_row(member: Any) -> bytes:
    ahead = member.peek(512)[:512]
    return member.read(ahead.find(b"</row>") + 6 if b"</row>" in ahead else ahead.rfind(b">") + 1)


def _rows(sheet: Any, marks: _Marks) -> Iterator[tuple[int, list[str]]]:
    """A cell merged downwards counts in each of its rows."""
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    tops: dict[int, list[tuple[int, int]]] = {}
    for reference in marks.merged[:MOST_CELLS]:
        left, top, _, bottom = range_boundaries(reference.decode())
        tops.setdefault(top, []).append((left - 1, bottom))
    unsaved: dict[int, list[int]] = {}
    for row, column in (coordinate_to_tuple(reference.decode()) for reference in marks.unsaved):
        unsaved.setdefault(row, []).append(column - 1)
    carried: dict[int, tuple[str, int]] = {}
    sheet.reset_dimensions()
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > 2**20:
            break
        if any(value is not None for value in values[_MOST_COLUMNS:]):
            raise limits.too_much_data()
        cells = [_text(value) for value in values[:_MOST_COLUMNS]]
        for column in unsaved.get(number, ()):
            cells[column : column + 1] = [UNSAVED] * (column < len(cells))
        if not any(cells):
            continue
        for column, (text, bottom) in carried.items():
            if number <= bottom:
                cells += [""] * (column + 1 - len(cells))
                cells[column] = text
        carried |= {column: (cells[column], bottom) for column, bottom in tops.get(number, ()) if column < len(cells)}
        yield number, cells


def _text(value: Any) -> str:
    if type(value) in (int, float):
        return Stored(f"{value:.15g}")
    if isinstance(value, time | timedelta):
        seconds = (
            value.total_seconds()
            if isinstance(value, timedelta)
            else 3600 * value.hour + 60 * value.minute + value.second + value.microsecond / 1e6
        )
        minutes, rest = divmod(round(seconds, 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{rest:06.3f}"
    return "" if value is None else str(value)
