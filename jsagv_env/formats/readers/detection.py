"""Tells a file's format from its content, and sorts its sheets by the kind of table that they hold."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ...problem.errors import InputError
from ...problem.instance import Instance
from ..account import in_file, note
from ..decoding import decode
from ..files import about, read_bytes
from ..json_text import parse_json
from .benchmarks.classic import numeric_rows, read_classic
from .benchmarks.job_shop_lib import is_job_shop_lib, read_job_shop_lib
from .benchmarks.several import picked_text
from .cells.delimited import read_delimited
from .cells.sheet import Sheet, is_number
from .cells.xlsx import read_workbook
from .floors.charts import looks_like_chart
from .floors.lif import read_lif
from .floors.opentcs import read_opentcs
from .parts import FloorPlan, ReadOptions, Routing
from .tables.columns import Choices
from .tables.headings import ROUTINGS, by_machine, find_heading, has_heading, names_changeovers
from .tables.routing import routes_without_heading
from .tables.table import Table

_TAILLARD = re.compile(r"[0-9][ \t,;\n]{0,99}\n ?machines:?[ \t,;]{0,999}\n[ \t\n]{0,99}[0-9]", re.IGNORECASE)
_UNSUPPORTED = {
    "YAML": re.compile(
        r"(?m)\A---\s*$|^[A-Za-z_]\w*: *\n *(?:- |  ?[A-Za-z_]\w*: )|^[A-Za-z_]\w*: \[.*\n[A-Za-z_]\w*:"
    ),
    "the data of OPL, MiniZinc or AMPL": re.compile(r"(?m)^ *(?:param )?[A-Za-z_]\w* *:?= *(?:[0-9]+ *;|\[|\{|array)"),
}
_SUPPORTED = (
    "jsagv reads .xlsx, CSV, its own and job-shop-lib's JSON, "
    "the OR-Library, Taillard and flexible formats, LIF and openTCS"
)


@dataclass
class Content:
    """What a file holds."""

    path: Path
    instance: Instance | None = None
    routing: Routing | None = None
    floor: FloorPlan | None = None
    sheets: list[Sheet] = field(default_factory=list)
    tables: dict[str, list[Table]] = field(default_factory=dict)  # by kind; all routings count as "routing"
    unsorted: list[Sheet] = field(default_factory=list)  # charts, and what is not known

    def only(self, kind: str) -> Table | None:
        found = self.tables.pop(kind, [])
        if len(found) > 1:
            names = " and ".join(table.sheet.name for table in found[:3])
            what = {"routing": "a routing", "tracks": "a floor", "points": "a floor"}.get(kind, kind)
            raise InputError(f"the sheets {names} each hold {what}; hide or remove all but one")
        return found[0] if found else None

    def chart(self, of_changeovers: bool) -> Sheet | None:
        found = [t for t in self.unsorted if names_changeovers(t.name) == of_changeovers and looks_like_chart(t)]
        if len(found) > 1:
            names = " and ".join(sheet.name for sheet in found[:3])
            what = "changeovers" if of_changeovers else "a floor"
            raise InputError(f"the sheets {names} each hold {what}; hide or remove all but one")
        self.unsorted = [sheet for sheet in self.unsorted if sheet not in found]
        return found[0] if found else None

    def note_unread(self, matters: bool) -> None:
        for kind, tables in self.tables.items():
            for table in tables:
                note("left out", f"the sheet {table.sheet.name}, which holds {kind}", matters)
        for sheet in self.unsorted:
            figures = sum(is_number(cell) for row in sheet.rows[:50] for cell in row.cells[:50]) > 1
            note("left out", f"the sheet {sheet.name}, whose columns are not known", matters and figures)


@contextlib.contextmanager
def reading(path: Path) -> Iterator[None]:
    """Errors and notes within this name the file."""
    with about(path), in_file(path.name):
        yield


def open_file(path: Path, options: ReadOptions, chosen: Choices, jobs: bool) -> Content:
    """Bare numbers are read as ``jobs`` if those are wanted, and else left as a sheet."""
    data, content = read_bytes(path), Content(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this workbook is in the old .xls format or has a password; save it as a plain .xlsx")
    if data.startswith(b"%PDF"):
        raise InputError(f"PDF is not supported; {_SUPPORTED}")
    text = "" if data.startswith(b"PK\x03\x04") else decode(data, options.encoding)
    if re.match(r"\s*(\{|\[\s*\{)", text) or (text and path.suffix.lower() == ".json"):
        return _json(content, text, options)
    if re.match(r"\s*<[?!a-zA-Z]", text):
        return Content(path, floor=read_opentcs(text))
    if text and jobs and _classic(content, text, options, sure=True):
        return content
    for name, sign in _UNSUPPORTED.items():
        if sign.search(text[:20_000]) or (name == "YAML" and path.suffix.lower() in (".yaml", ".yml")):
            raise InputError(f"this looks like {name}, which is not supported; {_SUPPORTED}")
    content.sheets = [read_delimited(text, lambda sheet: has_heading(sheet, chosen))] if text else read_workbook(data)
    if not any(sheet.rows for sheet in content.sheets):
        raise InputError("the file is empty")
    _sort_sheets(content, chosen, jobs)
    numeric = text and (path.suffix.lower() == ".fjs" or not _has_words(content.sheets[0]))
    if jobs and numeric and not content.tables and _classic(content, text, options, sure=False):
        content.unsorted = []
    return content


def _json(content: Content, text: str, options: ReadOptions) -> Content:
    data = parse_json(text)
    if is_job_shop_lib(data):
        content.routing = read_job_shop_lib(data, options.pick)
    elif isinstance(data, dict) and "layouts" in data:
        content.floor = read_lif(data, options.vehicle)
    else:
        content.instance = Instance.from_dict({"name": content.path.stem} | data if isinstance(data, dict) else data)
    return content


def _classic(content: Content, text: str, options: ReadOptions, sure: bool) -> bool:
    """Whether it was read as bare numbers. To be ``sure`` takes an option, or the words of such a file."""
    picked = picked_text(text, options.pick) if sure else None
    text, name = picked or (text, None)
    taillard = bool(_TAILLARD.search(text[:2_000_000]))
    if sure and not (picked or taillard or options.format):
        return False
    numbers = numeric_rows(text)
    if not numbers.rows:
        return False
    hint = "taillard" if taillard else "flexible" if content.path.suffix.lower() == ".fjs" else None
    content.routing, content.floor = read_classic(numbers, options, hint)
    content.routing.name = name or (f"{content.path.stem}-{options.pick}" if picked else None)
    return True


def _sort_sheets(content: Content, chosen: Choices, jobs: bool) -> None:
    headings = [(sheet, find_heading(sheet, chosen) or routes_without_heading(sheet)) for sheet in content.sheets]
    if jobs and not any(heading and heading.kind in ROUTINGS for _, heading in headings):
        headings = [(t, by_machine(t, chosen) or h if not h or h.kind == "orders" else h) for t, h in headings]
    for sheet, heading in headings:
        if heading:
            kind = "routing" if heading.kind in ROUTINGS else heading.kind
            content.tables.setdefault(kind, []).append(Table(content.path, sheet, heading))
        else:
            content.unsorted.append(sheet)


def _has_words(sheet: Sheet) -> bool:
    """In most of its rows, as a routing has and the classic formats have not."""
    words = [
        any(not is_number(part) for cell in row.cells[:20] for part in cell.split()[:20]) for row in sheet.rows[-20:]
    ]
    return 3 * sum(words) > 2 * len(words)
