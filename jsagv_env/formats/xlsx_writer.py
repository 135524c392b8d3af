"""Writing workbooks that are ready to read and to print. Text stays text."""

import io
import re
import textwrap
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from itertools import zip_longest
from typing import Any

from rich.cells import cell_len

from .files import PathLike, replacing

_LONGEST_TITLE, _WIDEST = 31, 40
_DATE_WIDTHS = {"day": 10, "minute": 15, "second": 18}  # dashes and colons are narrow
_MOST_BREAKS = 1023  # Excel opens no sheet with more
_CONTROL = re.compile(r"[\x00-\x1f\ufffe\uffff]")  # cells can escape these, but names and headers cannot
_STYLES = {
    "heading": {"bold": True, "bg_color": "#E8ECF1", "bottom": 1, "text_wrap": True, "valign": "top"},
    "warning": {"bold": True, "font_color": "#B03E00", "text_wrap": True, "valign": "top"},
    "day": {"num_format": "yyyy-mm-dd"},
    "minute": {"num_format": "yyyy-mm-dd hh:mm"},
    "second": {"num_format": "yyyy-mm-dd hh:mm:ss"},
}


def write_workbook(
    path: PathLike,
    sheets: Mapping[str, Sequence[Sequence[Any]]],
    warnings: Sequence[str] = (),
    stamp: str = "",
    breaks: Mapping[str, Sequence[int]] | None = None,
    footers: Mapping[str, str] | None = None,
) -> None:
    """Each sheet's first row is its heading, and others may be shorter. The ``warnings`` stand above the first.

    In print, each page bears the ``stamp``, and a sheet begins a new page at the rows that ``breaks`` has for it.
    Some sheets have ``footers``.
    """
    import xlsxwriter

    content, taken = io.BytesIO(), set[str]()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(_title(name, taken))
            _fill(sheet, rows, warnings, styles)
            _lay_out_pages(
                sheet, name, stamp, (footers or {}).get(name, ""), len(warnings), (breaks or {}).get(name, ())
            )
            warnings = ()
    with replacing(path) as draft:
        draft.write_bytes(content.getvalue())


def _title(name: str, taken: set[str]) -> str:
    """One that Excel takes."""
    stem = re.sub(r"[][:*?/\\]", "_", _CONTROL.sub("_", name))[:_LONGEST_TITLE].strip("' ") or "_"
    title, number = stem, 1
    while title.lower() in taken or title.lower() == "history":
        number += 1
        title = f"{stem[: _LONGEST_TITLE - 6]} ({number})"
    taken.add(title.lower())
    return title


def _fill(sheet: Any, rows: Sequence[Sequence[Any]], warnings: Sequence[str], styles: Mapping[str, Any]) -> None:
    # Seconds show only where some time has them.
    exact = any(isinstance(cell, datetime) and cell.second for row in rows for cell in row)
    moment = "second" if exact else "minute"
    widths = [_column_width(heading, cells, moment) for heading, *cells in zip_longest(*rows[:500])]
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    top, last = len(warnings), len(rows[0]) - 1
    for number, text in enumerate(warnings):
        if last:
            sheet.merge_range(number, 0, number, last, "", styles["warning"])
        _write_text(sheet, number, 0, f"Warning: {text}", styles["warning"])
        sheet.set_row(number, 15 * min(20, 1 + 1.1 * cell_len(f"Warning: {text}") // sum(widths)))
    sheet.set_row(top, 15 * max(map(_heading_lines, rows[0], widths)))
    for number, row in enumerate(rows, top):
        for column, value in enumerate(row):
            if isinstance(value, str):
                _write_text(sheet, number, column, value, styles["heading"] if number == top else None)
            elif isinstance(value, date):
                sheet.write_datetime(number, column, value, styles[moment if isinstance(value, datetime) else "day"])
            elif value is not None:
                sheet.write(number, column, value)
    sheet.freeze_panes(top + 1, 0)
    sheet.autofilter(top, 0, top + len(rows) - 1, last)


def _column_width(heading: Any, cells: Sequence[Any], moment: str) -> int:
    """A heading may take several lines, since a wide sheet is printed small. Its filter's button needs room too."""
    words = [cell_len(word) + 1 for word in str(heading or "").split()]
    return min(_WIDEST, 1 + max([3, *words, *(_width(cell, moment) for cell in cells)]))


def _heading_lines(heading: Any, width: int) -> int:
    return max(1, len(textwrap.wrap(str(heading or ""), width - 1)))


def _width(cell: Any, moment: str) -> int:
    if isinstance(cell, date):
        return _DATE_WIDTHS[moment if isinstance(cell, datetime) else "day"]
    return cell_len(f"{cell:.10g}" if isinstance(cell, float) else str(cell or ""))


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take that for its own markup
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    elif text:
        sheet.write_string(row, column, text, style)


def _lay_out_pages(sheet: Any, name: str, stamp: str, footer: str, top: int, breaks: Sequence[int]) -> None:
    title = _CONTROL.sub(" ", name)[:80].replace("&", "&&")
    sheet.set_header(f"&L{title}&R{stamp}")
    sheet.set_footer(f"&L{footer}&R&P / &N")
    sheet.set_landscape()
    sheet.set_margins(left=0.4, right=0.4, top=0.6, bottom=0.6)
    sheet.fit_to_pages(1, 0)
    sheet.hide_gridlines(0)
    sheet.repeat_rows(top)
    sheet.set_h_pagebreaks([top + row for row in breaks[:_MOST_BREAKS]])
