"""A look at a workbook's XML before it is parsed: its size, and what the values alone do not show."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import reduce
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
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})"')
_HIDDEN = re.compile(rb'<row (?=[^>]*hidden="(?:1|true)")[^>]*?\br="([0-9]{1,7})"')
_CELL = rb'<c r="([A-Z]{1,3})([0-9]{1,7})"'
_FORMULA = rb"<f[^>]*(?:/>|>[^<]*</f>)"
# A formula whose value is text may have an empty one.
_UNSAVED = re.compile(_CELL + rb'(?![^>]*t="str")[^>]*>' + _FORMULA + rb"(?:<v ?/>|<v></v>)?</c>")
# A program that cannot calculate stores 0, and asks for a calculation when the workbook is opened.
_ZERO = re.compile(_CELL + rb"[^>]*>" + _FORMULA + rb"<v>0</v></c>")
_ERROR = re.compile(_CELL + rb'[^>]*t="e"[^>]*>(?:' + _FORMULA + rb")?<v>([^<]{1,20})")


@dataclass
class Marks:
    """Of one sheet. Rows count from 1, and columns from 0."""

    merged: dict[int, list[tuple[int, int]]] = field(default_factory=dict)  # by top row: the column and the last row
    faults: dict[int, list[tuple[int, str]]] = field(default_factory=dict)  # by row: the column and its error
    hidden: list[int] = field(default_factory=list)
    from_1904: bool = False


def survey(archive: zipfile.ZipFile) -> dict[str, Marks]:
    """By the sheet's name. What is too large is refused."""
    if "xl/workbook.bin" in archive.namelist() or "content.xml" in archive.namelist():
        raise InputError("workbooks in .ods or .xlsb are not supported; save it as .xlsx")
    if sum(member.file_size for member in archive.infolist()) > size_caps.UNPACKED_BYTES:
        raise InputError(f"unpacked, the workbook is larger than the limit of {size_caps.UNPACKED_BYTES // 10**6} MB")
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError("the file is compressed, and is no .xlsx workbook; unpack it first")
    book = fromstring(archive.read("xl/workbook.xml"))
    uncalculated, from_1904 = (
        any(each.get(flag) in ("1", "true") for each in book.iterfind("{*}" + tag))
        for tag, flag in (("calcPr", "fullCalcOnLoad"), ("workbookPr", "date1904"))
    )
    paths = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
        for link in fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    }
    return {
        sheet.get("name", ""): _marks(archive, paths[link], Marks(from_1904=from_1904), uncalculated)
        for sheet in book.iterfind("{*}sheets/{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id") and link in paths and sheet.get("state", "visible") == "visible"
    }


def _marks(archive: zipfile.ZipFile, path: str, marks: Marks, uncalculated: bool) -> Marks:
    rows = cells = height = width = 0
    for block in _blocks(archive, path):
        rows, cells = rows + block.count(b"</c></row>"), cells + block.count(b"</c>")
        height, width = _extent(block, height, width)
        if rows > MOST_ROWS or cells > MOST_CELLS or width > _MOST_COLUMNS:
            raise size_caps.too_much_data()
        if height * width > _MOST_AREA:
            raise InputError(f"a sheet reaches down to row {height:,}; remove what stands far below its table")
        for letters, top, bottom in _MERGED.findall(block)[:MOST_ROWS]:
            marks.merged.setdefault(int(top), []).append((_column(letters), int(bottom)))
        marks.hidden += map(int, _HIDDEN.findall(block) if b"hidden" in block else [])
        faults = _ERROR.findall(block) if b't="e"' in block else []
        for unsaved in [_UNSAVED, *[_ZERO] * uncalculated] if b"<f" in block else ():
            faults += [(*cell, UNSAVED.encode()) for cell in unsaved.findall(block)]
        for letters, row, text in faults:
            marks.faults.setdefault(int(row), []).append((_column(letters), text.decode()))
    return marks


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


def _column(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - ord("@"), letters[:8].upper(), 0) - 1
