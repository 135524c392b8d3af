"""XLSX workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from ...problem import limits
from ...problem.errors import InputError
from .table import MOST_CELLS, Stored, Table

_MOST_COLUMNS = limits.STATIONS + 100
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})"')


def read_workbook(data: bytes) -> list[Table]:
    """The visible sheets that hold anything."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            merged = _survey(archive)
            import openpyxl

            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            tables = [Table(_rows(sheet, merged.get(sheet._worksheet_path, [])), None, sheet.title) for sheet in sheets]
    except InputError:
        raise
    except Exception as error:  # a damaged archive can make the library raise anything
        raise InputError(f"this is no readable .xlsx workbook: {str(error)[:100] or type(error).__name__}") from None
    return [table for table in tables if table.rows]


def _survey(archive: zipfile.ZipFile) -> dict[str, list[bytes]]:
    """Refuse what is too large before any XML is parsed, and find the merged ranges, which streaming omits."""
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise InputError(f"unpacked, the workbook is larger than the limit of {limits.UNPACKED_BYTES // 10**6} MB")
    merged: dict[str, list[bytes]] = {}
    for name in archive.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            rows = cells = 0
            with archive.open(name) as member:
                while block := member.read(2**22):
                    block += _to_end_of_tag(member)
                    rows -= 0 if cells else _rows_above_data(block)
                    rows, cells = rows + block.count(b"</c></row>"), cells + block.count(b"</c>")
                    if rows > limits.OPERATIONS or cells > MOST_CELLS:
                        raise limits.too_much_data()
                    merged.setdefault(name, []).extend(_MERGED.findall(block))
    return merged


def _rows_above_data(block: bytes) -> int:
    """Titles, which have fewer than three cells, and the heading."""
    widths = [row.count(b"</c>") for row in block.split(b"</c></row>", 50)[:50]]
    return 1 + next((number for number, width in enumerate(widths) if width >= 2), len(widths))


def _to_end_of_tag(member: Any) -> bytes:
    return member.read(member.peek(256)[:256].find(b">") + 1)


def _rows(sheet: Any, merged: list[bytes]) -> Iterator[tuple[int, list[str]]]:
    """A cell merged downwards counts in each of its rows."""
    from openpyxl.utils.cell import range_boundaries

    tops: dict[int, list[tuple[int, int]]] = {}
    for reference in merged[:MOST_CELLS]:
        left, top, _, bottom = range_boundaries(reference.decode())
        tops.setdefault(top, []).append((left - 1, bottom))
    carried: dict[int, tuple[str, int]] = {}
    sheet.reset_dimensions()
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > 2**20:
            break
        if any(value is not None for value in values[_MOST_COLUMNS:]):
            raise limits.too_much_data()
        cells = [_text(value) for value in values[:_MOST_COLUMNS]]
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
    return "" if value is None else str(value)
