"""Writing workbooks that are ready to read and to print. Text stays text."""

import contextlib
import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from itertools import zip_longest
from typing import Any

from rich.cells import cell_len

from .files import PathLike, replacing

_LONGEST_TITLE, _WIDEST = 31, 40


def write_workbook(
    path: PathLike,
    sheets: Mapping[str, Sequence[Sequence[Any]]],
    warnings: Sequence[str] = (),
    stamp: str = "",
    breaks: Mapping[str, Sequence[int]] | None = None,
) -> None:
    """Each sheet's first row is its heading, and others may be shorter. The ``warnings`` stand above each.

    In print, each page bears the ``stamp``, and a sheet begins a new page at the rows that ``breaks`` has for it.
    """
    import openpyxl
    from openpyxl.worksheet.pagebreak import Break

    book, taken = openpyxl.Workbook(write_only=True), set[str]()
    with replacing(path) as draft:
        try:
            for name, rows in sheets.items():
                sheet = book.create_sheet(_title(name, taken))
                sheet.oddHeader.right.text = stamp or None
                for row in (breaks or {}).get(name, ()):
                    sheet.row_breaks.append(Break(id=len(warnings) + row))
                _fill(sheet, name, rows, warnings)
            book.save(draft)
        finally:
            for sheet in book.worksheets:  # one that is left open would complain at the exit
                with contextlib.suppress(Exception):
                    sheet.close()


def _title(name: str, taken: set[str]) -> str:
    """One that Excel takes."""
    stem = re.sub(r"[][:*?/\\]", "_", name)[:_LONGEST_TITLE].strip("' ") or "_"
    title, number = stem, 1
    while title.lower() in taken or title.lower() == "history":
        number += 1
        title = f"{stem[: _LONGEST_TITLE - 6]} ({number})"
    taken.add(title.lower())
    return title


def _fill(sheet: Any, name: str, rows: Sequence[Sequence[Any]], warnings: Sequence[str]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
    from openpyxl.utils import get_column_letter

    for column, cells in enumerate(zip_longest(*rows[:500]), 1):
        widths = [
            (19 if getattr(cell, "second", 0) else 16)
            if isinstance(cell, date)
            else cell_len(f"{cell:.10g}" if isinstance(cell, float) else str(cell or ""))
            for cell in cells
        ]
        sheet.column_dimensions[get_column_letter(column)].width = min(_WIDEST, 3 + max(widths[0] + 1, *widths))
    top, last = len(warnings) + 1, get_column_letter(len(rows[0]))
    sheet.freeze_panes, sheet.auto_filter.ref = f"A{top + 1}", f"A{top}:{last}{len(warnings) + len(rows)}"
    sheet.print_title_rows, sheet.print_options.gridLines = f"{top}:{top}", True
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.oddHeader.left.text, sheet.oddFooter.right.text = name[:100].replace("&", "&&"), "&P / &N"
    # Seconds show only where some time has them.
    exact = any(isinstance(cell, datetime) and cell.second for row in rows for cell in row)

    def written(value: Any, heading: bool) -> Any:
        if not (heading or isinstance(value, date) or (isinstance(value, str) and value[:1] in "=#")):
            return value
        cell = WriteOnlyCell(sheet, value or None)
        if isinstance(value, str) and value:
            cell.data_type = "s"  # openpyxl would store "=1+1" as a formula
        elif isinstance(value, datetime):
            cell.number_format = "yyyy-mm-dd hh:mm:ss" if exact else "yyyy-mm-dd hh:mm"
        elif isinstance(value, date):
            cell.number_format = "yyyy-mm-dd"
        if heading:
            cell.font = Font(bold=True)
            cell.fill = PatternFill("solid", fgColor="E8ECF1")
            cell.border = Border(bottom=Side("thin"))
        return cell

    width = sum(each.width for each in sheet.column_dimensions.values())
    for number, text in enumerate(warnings, 1):
        cell = WriteOnlyCell(sheet, f"Warning: {text}")
        cell.font, cell.alignment = Font(bold=True, color="B03E00"), Alignment(wrap_text=True, vertical="top")
        sheet.merged_cells.add(f"A{number}:{last}{number}")
        sheet.row_dimensions[number].height = 15 * min(20, 1 + 1.1 * cell_len(cell.value) // width)
        sheet.append([cell])
    for number, row in enumerate(rows):
        sheet.append([written(value, not number) for value in row])
