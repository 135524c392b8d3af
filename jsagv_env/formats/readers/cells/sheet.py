"""The cells of a text file or of one sheet of a workbook, and the names and numbers in them."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from ....problem import size_caps
from ....problem.errors import InputError, shown
from .vocabulary import bare, fold, words

MOST_ROWS, MOST_CELLS = size_caps.OPTIONS + 200, 40 * size_caps.OPERATIONS
_NUMBER = re.compile(r"[+-]?(?:[0-9][0-9.,' ]*|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\1[0-9]{3})*")
_NO_VALUE = ("-", "--", "---", "–", "—", "/", "n/a", "na", "n.a.", "none", "null", "nan", "nat", "无", "なし")
UNSAVED = "#FORMULA!"  # stands for a formula whose value the workbook does not hold
_ERRORS = frozenset(
    [UNSAVED, "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#NV", "#WERT!", "#BEZUG!"]
)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\xad"))


class Stored(str):
    """The text of a number that a workbook holds as a number, so that its point is surely decimal."""


class Row(NamedTuple):
    number: int
    cells: list[str]

    def at(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Sheet:
    """The rows that hold anything, without stray spaces. ``delimiter`` is ``None`` in a workbook."""

    def __init__(self, rows: Iterable[tuple[int, Sequence[str]]], delimiter: str | None, name: str = "") -> None:
        self.delimiter, self.name = delimiter, name
        self.rows: list[Row] = []
        self.remarks: list[int] = []  # the numbers of the rows of comments and totals, which are not among those
        self.hidden_rows: list[int] = []
        self.counts_from_1904 = False  # its days, as old Macs did
        self.operands: set[int] = set()  # the columns that the user's formulas name
        self.is_recast = False  # it was made from a table of another shape, so its headings are not the file's
        size = 0
        for number, raw in rows:
            if not any(raw):
                continue
            size += len(raw)
            if size > MOST_CELLS or len(self.rows) > MOST_ROWS:
                raise size_caps.too_much_data()
            cells = [cell if type(cell) is Stored else _tidy(cell) for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells and _is_remark(cells):
                self.remarks.append(number)
            elif cells and not _is_rule(cells):
                self.rows.append(Row(number, cells))

    @property
    def where(self) -> str:
        """How a note about it begins."""
        return f"sheet {self.name}: " if self.name else ""

    def expect_values(self, rows: Iterable[Row], columns: Collection[int]) -> None:
        """Refuse what a spreadsheet could not work out."""
        for row in rows:
            if not _ERRORS.isdisjoint(row.cells):
                for cell in _ERRORS.intersection(map(row.at, columns)):
                    cause = "a formula has no stored value; open the workbook in a spreadsheet program and save it"
                    raise self.error(row, cause if cell == UNSAVED else f"a cell holds the error {cell}")

    def place(self, row: Row) -> str:
        return f"sheet {self.name}, row {row.number}" if self.name else f"row {row.number}"

    def error(self, row: Row, cause: str) -> InputError:
        return InputError(f"{self.place(row)}: {cause}")

    def expect_no_spill(self, row: Row, spilled: bool) -> None:
        """Where commas or spaces part the cells, ``25,5`` spills into one that has no heading."""
        if spilled and self.delimiter in (",", " "):
            raise self.error(row, "the row has more cells than the heading; is there a decimal comma without quotes?")

    def number(self, row: Row, cell: str, what: str, signed: bool = False) -> float:
        """A time or a length: finite, and not negative unless ``signed``."""
        if len(cell) < 15 and cell.isdecimal() and cell.isascii():  # by far the most
            return float(cell)
        if is_blank(cell):
            raise self.error(row, f"{what} is empty")
        try:
            value = float(cell if isinstance(cell, Stored) else self._plain(_normal(cell)))
        except InputError as error:
            raise self.error(row, f"{what}, {shown(cell)}, {error}") from None
        except ValueError:
            raise self.error(row, f"{what} must be a plain number, not {shown(cell)}") from None
        if not (math.isfinite(value) and 0 <= (abs(value) if signed else value) <= size_caps.TIME):
            raise self.error(
                row, f"{what} must be finite, not negative and at most {size_caps.TIME:g}, but is {cell[:30]}"
            )
        return value

    def _plain(self, text: str) -> str:
        """With a decimal point, and with no marks between thousands."""
        if not _NUMBER.fullmatch(text):
            raise ValueError(text)
        if grouped := _GROUPED.fullmatch(text):
            mark = grouped[1]
            if mark in ".," and text.count(mark) == 1:
                if self._decimal_mark is None:
                    raise InputError(
                        "may be a fraction or thousands; write it with another number of decimals, or with no mark"
                    )
                if mark == self._decimal_mark:
                    return text.replace(",", ".")
            return text.replace(mark, "")
        whole, point, fraction = text.rpartition("," if text.rfind(",") > text.rfind(".") else ".")
        if grouped := _GROUPED.fullmatch(whole):
            whole = whole.replace(grouped[1], "") if grouped[1] != point else whole
        return f"{whole}.{fraction}" if point else text

    @cached_property
    def _decimal_mark(self) -> str | None:
        """As the sheet's other numbers show it."""
        marks = {
            match[2]
            for row in self.rows
            for cell in row.cells
            if not isinstance(cell, Stored)
            for match in re.finditer(r"(?:^-?|\()([0-9]+)([.,])([0-9]+)(?=$|\)| ?[a-z])", cell)
            if not _GROUPED.fullmatch("".join(match.groups()))
        }
        if len(marks) == 1:
            return marks.pop()
        commas = any(re.search(r"[0-9],[0-9]", cell) for row in self.rows for cell in row.cells)
        # In a workbook, a number that is left as text is likely to be in a foreign form.
        return "." if self.delimiter not in (";", None) and not commas else None


def _is_remark(cells: list[str]) -> bool:
    """A comment, or a row of totals."""
    if cells[0] and cells[0][0] != "#" and not is_total(cells[0]):
        return False
    first, *rest = filter(None, cells)
    return (first[0] == "#" and not rest and first not in _ERRORS) or (is_total(first) and all(map(is_number, rest)))


def _is_rule(cells: list[str]) -> bool:
    """A line that is drawn across a printed list or a Markdown table."""
    return cells[-1][-1] in "-=+:_" and bool(re.fullmatch(r"[-=+:_| ]{3,}", "".join(cells))) and len(cells[-1]) > 1


@lru_cache(maxsize=4096)
def is_total(cell: str) -> bool:
    return bare(cell[:30]) in words("total")


@lru_cache(maxsize=16384)
def _tidy(cell: str) -> str:
    return " ".join((cell if cell.isascii() else unicodedata.normalize("NFC", cell).translate(_INVISIBLE)).split())


def _normal(cell: str) -> str:
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("\u2212", "-").replace("\u2019", "'")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(_normal(cell)))


def is_zero(cell: str) -> bool:
    return bool(re.fullmatch(r"[+-]?[0.,]+(?:[eE][+-]?[0-9]+)?(?: ?[^\W0-9]+)?", cell))


@lru_cache(maxsize=4096)
def is_blank(cell: str) -> bool:
    return not cell or (len(cell) < 5 and fold(cell) in _NO_VALUE)
