"""XLSX workbooks."""

import io
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ....problem.errors import InputError
from ...account import note
from .sheet import Sheet, Stored
from .xlsx_survey import Marks, survey


def read_workbook(data: bytes) -> list[Sheet]:
    """The visible sheets that hold anything."""
    sheets = []
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            marks = survey(archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for sheet in book.sheets_metadata:
            if sheet.visible != SheetVisibleEnum.Visible:
                note("left out", f"the hidden sheet {sheet.name}", matters=True, topic=f"sheet {sheet.name}")
            elif sheet.typ == SheetTypeEnum.WorkSheet:
                sheets.append(Sheet(_rows(book.get_sheet_by_name(sheet.name), marks[sheet.name]), None, sheet.name))
                sheets[-1].hidden_rows = marks[sheet.name].hidden
                sheets[-1].counts_from_1904 = marks[sheet.name].from_1904
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged archive can raise anything, and a panic in Rust is no Exception
        raise InputError(f"this is no readable .xlsx workbook: {str(error)[:100] or type(error).__name__}") from None
    return [sheet for sheet in sheets if sheet.rows]


def _rows(sheet: CalamineSheet, marks: Marks) -> Iterator[tuple[int, list[str]]]:
    """A cell merged downwards counts in each of its rows."""
    carried: dict[int, tuple[str, int]] = {}
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    rows += [[]] * (max(marks.faults, default=0) - len(rows))
    for number, values in enumerate(rows, 1):
        if values.count("") == len(values) and number not in marks.faults:
            continue
        cells = [value if type(value) is str else _text(value, marks.from_1904) for value in values]
        for column, fault in marks.faults.get(number, ()):
            _put(cells, column, fault)
        for column, (text, bottom) in carried.items():
            if number <= bottom:
                _put(cells, column, text)
        carried |= {column: (cells[column], end) for column, end in marks.merged.get(number, ()) if column < len(cells)}
        while cells and not cells[-1]:
            cells.pop()
        yield number, cells


def _put(cells: list[str], column: int, text: str) -> None:
    cells += [""] * (column + 1 - len(cells))
    cells[column] = text


@lru_cache(maxsize=16384, typed=True)
def _text(value: Any, from_1904: bool) -> str:
    if type(value) in (int, float):
        return Stored(f"{value:.15g}")
    if isinstance(value, date) and value < (first := value.min.replace(1904 if from_1904 else 1900, 3, 1)):
        # A span of more than a day, in a format for the time of day.
        value = value - first.replace(month=1) + timedelta(days=not from_1904)
    if isinstance(value, time | timedelta):
        seconds = (
            value.total_seconds()
            if isinstance(value, timedelta)
            else 3600 * value.hour + 60 * value.minute + value.second + value.microsecond / 1e6
        )
        minutes, rest = divmod(round(seconds, 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{rest:06.3f}"
    if isinstance(value, datetime) and value.time() == time():  # a date cell at midnight has no time of day
        return str(value.date())
    return str(value)
