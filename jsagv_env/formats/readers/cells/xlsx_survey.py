"""A look at a workbook's XML before it is parsed: its size, and what the values alone do not show."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from string import ascii_uppercase

from defusedxml.ElementTree import fromstring

from ....problem import size_caps
from ....problem.errors import InputError
from .sheet import MOST_CELLS, MOST_ROWS, UNSAVED

_MOST_COLUMNS = size_caps.STATIONS + 100
_MOST_AREA = 5 * MOST_CELLS  # the parser holds the whole rectangle, with its empty cells
_PREFIX = re.compile(rb"(</?)\w+:")
_FILLED = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)([0-9]+)[^>]*(?<!/)>""")
# Any cell but one that says first that it lies in the columns A to Z, and above the row 300,000.
_UNUSUAL = re.compile(rb'<c(?! r="[A-Z][12]?[0-9]{1,5}"|[a-zA-Z])')
_ROW = re.compile(rb"""<row\s[^>]*?\br\s*=\s*["']([0-9]+)""")
_MERGED = re.compile(rb"""<mergeCell\s[^>]*?\bref\s*=\s*["']([A-Za-z]{1,3})([0-9]{1,7}):[A-Za-z]{1,3}([0-9]{1,7})""")
# A row's attributes; or a cell's, and what it holds. Attributes may come in any order.
_ROW_OR_CELL = re.compile(rb"<row(\s[^>]*)?>|<c(\s[^>]*?)?(?:/>|>(.*?)</c>)", re.DOTALL)
_PLACE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,3})([0-9]{1,7})""")
_TYPE = re.compile(rb"""\st\s*=\s*["'](\w+)""")
_HIDDEN = re.compile(rb"""\shidden\s*=\s*["'](?:1|true)""")
_VALUE = re.compile(rb"<v(?:\s[^>]*)?>([^<]{0,20})")
_TELLING = re.compile(rb"""<f[\s>/]|hidden|t\s*=\s*["']e["']""")


@dataclass
class Marks:
    """Of one sheet. Rows count from 1, and columns from 0."""

    merged: dict[int, list[tuple[int, int]]] = field(default_factory=dict)  # by top row: the column and the last row
    faults: dict[int, list[tuple[int, str]]] = field(default_factory=dict)  # by row: the column and its error
    hidden: list[int] = field(default_factory=list)
    from_1904: bool = False


def survey(archive: zipfile.ZipFile) -> dict[str, Marks]:
    """By the sheet's name. What is too large is refused."""
    parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}  # their case does not count
    if "xl/workbook.bin" in parts or "content.xml" in parts:
        raise InputError("workbooks in .ods or .xlsb are not supported; save it as .xlsx")
    if sum(member.file_size for member in archive.infolist()) > size_caps.UNPACKED_BYTES:
        raise InputError(f"unpacked, the workbook is larger than the limit of {size_caps.UNPACKED_BYTES // 10**6} MB")
    if "xl/workbook.xml" not in parts:
        raise InputError("the file is compressed, and is no .xlsx workbook; unpack it first")
    book = fromstring(archive.read(parts["xl/workbook.xml"]))
    uncalculated, from_1904 = (
        any(each.get(flag) in ("1", "true") for each in book.iterfind("{*}" + tag))
        for tag, flag in (("calcPr", "fullCalcOnLoad"), ("workbookPr", "date1904"))
    )
    paths = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
        for link in fromstring(archive.read(parts["xl/_rels/workbook.xml.rels"]))
    }
    return {
        sheet.get("name", ""): _marks(archive, parts[paths[link].lower()], Marks(from_1904=from_1904), uncalculated)
        for sheet in book.iterfind("{*}sheets/{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id") and link in paths and sheet.get("state", "visible") == "visible"
    }


def _marks(archive: zipfile.ZipFile, path: str, marks: Marks, uncalculated: bool) -> Marks:
    rows = cells = height = width = last_row = 0
    for block in _blocks(archive, path):
        rows, cells = rows + block.count(b"</c></row>"), cells + block.count(b"</c>")
        height, width = _extent(block, height, width)
        if rows > MOST_ROWS or cells > MOST_CELLS or width > _MOST_COLUMNS:
            raise size_caps.too_much_data()
        if height * width > _MOST_AREA:
            raise InputError(f"a sheet reaches down to row {height:,}; remove what stands far below its table")
        for letters, top, bottom in _MERGED.findall(block)[:MOST_ROWS]:
            marks.merged.setdefault(int(top), []).append((_column(letters), int(bottom)))
        if _TELLING.search(block) or not _ROW.search(block):
            last_row = _note_cells(block, last_row, marks, uncalculated)
    return marks


def _note_cells(block: bytes, row: int, marks: Marks, uncalculated: bool) -> int:
    """Rows and cells that do not say where they are follow the last. Returns the number of the last ``row``."""
    column = -1
    for found in _ROW_OR_CELL.finditer(block):
        attributes = found[1] or found[2] or b""
        place = _PLACE.search(attributes)
        if found[0].startswith(b"<row"):
            row, column = int(place[2]) if place else row + 1, -1
            if _HIDDEN.search(attributes):
                marks.hidden.append(row)
            continue
        column = _column(place[1]) if place else column + 1
        if fault := _fault(attributes, found[3] or b"", uncalculated):
            marks.faults.setdefault(row, []).append((column, fault))
    return row


def _fault(attributes: bytes, content: bytes, uncalculated: bool) -> str | None:
    kind, is_formula = _TYPE.search(attributes), b"<f" in content
    if not (is_formula or (kind and kind[1] == b"e")):
        return None
    value = found[1] if (found := _VALUE.search(content)) else b""
    if kind and kind[1] == b"e":
        return value.decode() or UNSAVED
    # A formula whose value is text may have an empty one. A program that cannot calculate stores 0, and asks for a
    # calculation when the workbook is opened.
    lacks_value = not value and not (kind and kind[1] in (b"str", b"inlineStr"))
    return UNSAVED if lacks_value or (uncalculated and value == b"0") else None


def _extent(block: bytes, height: int, width: int) -> tuple[int, int]:
    """Of the cells that hold anything, with those so far."""
    if not _UNUSUAL.search(block):
        columns = [number for number, letter in enumerate(ascii_uppercase, 1) if f'<c r="{letter}'.encode() in block]
        return max([height, *map(int, _ROW.findall(block))]), max([width, *columns])
    filled = _FILLED.findall(block)
    height = max([height, *(int(row) for row in {row for _, row in filled})])
    width = max([width, *(_column(letters) + 1 for letters in {letters for letters, _ in filled})])
    if len(filled) < block.count(b"</c>"):  # cells need not say where they are
        height = max([height, *map(int, _ROW.findall(block))]) + block.count(b"<row")
        width = max([width, *(row.count(b"<c") for row in block.split(b"</row>"))])
    return height, width


def _blocks(archive: zipfile.ZipFile, path: str) -> Iterator[bytes]:
    """Each ends with a row where it can, and its tags have no prefixes."""
    with archive.open(path) as member:
        rest = b""
        while block := rest + (more := member.read(2**22)):
            end = block.rfind(b"row>") + 4 if more and b"row>" in block else len(block)
            block, rest = block[:end], block[end:]
            yield _PREFIX.sub(rb"\1", block) if b":row>" in block else block


@lru_cache(maxsize=1024)
def _column(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - ord("@"), letters[:8].upper(), 0) - 1
