"""Tells a file's format from its content, and sorts its sheets by the kind of table that they hold."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from ...problem.errors import InputError
from ...problem.shop.instance import Instance
from ..account import in_file, note, recording
from ..decoding import decode
from ..files import about, read_bytes
from ..json_text import parse_json
from .benchmarks.classic import numeric_rows, read_classic
from .benchmarks.job_shop_lib import is_job_shop_lib, read_job_shop_lib
from .benchmarks.several import picked_text
from .cells.delimited import read_delimited
from .cells.json_rows import json_sheet
from .cells.sheet import Sheet, is_number
from .cells.vocabulary import bare, fold, words
from .cells.xlsx import read_workbook
from .floors.charts import find_labelled_chart, looks_like_chart, shows_a_floor
from .floors.lif import read_lif
from .floors.opentcs import read_opentcs
from .layouts.options_across import options_in_rows
from .layouts.paired import joined_pair
from .parts import FloorPlan, ReadOptions, Routing
from .tables.columns import KEYS, ROUTINGS, Choices
from .tables.formulas import with_formulas
from .tables.headings import JOB_VALUES, Heading, by_machine, find_heading, has_heading, names_changeovers
from .tables.routing import routes_without_heading
from .tables.table import Table

_TAILLARD = re.compile(r"[0-9][ \t,;\n]{0,99}\n ?machines:?[ \t,;]{0,999}\n[ \t\n]{0,99}[0-9]", re.IGNORECASE)
_UNSUPPORTED = {
    "YAML": re.compile(
        r"(?m)\A---\s*$|^[A-Za-z_]\w*: *\n *(?:- |  ?[A-Za-z_]\w*: )|^[A-Za-z_]\w*: \[.*\n[A-Za-z_]\w*:"
    ),
    "data for a program in OPL, MiniZinc, AMPL or Python": re.compile(
        r"(?m)^ *(?:param )?[A-Za-z_]\w* *:?= *(?:[0-9]+ *;|\[|\{|array)"
    ),
}
_SUPPORTED = (
    "jsagv reads .xlsx, CSV, its own and job-shop-lib's JSON, "
    "the OR-Library, Taillard and flexible formats, LIF and openTCS"
)
_BINARY = {
    (b"\xd0\xcf\x11\xe0",): "this workbook is in the old .xls format or has a password; save it as a plain .xlsx",
    (b"%PDF",): f"PDF is not supported; {_SUPPORTED}",
    (
        b"\x1f\x8b",
        b"BZh9",
        b"\xfd7zXZ",
        b"7z\xbc\xaf",
        b"\x28\xb5\x2f\xfd",
        b"Rar!",
    ): "the file is compressed; unpack it first",
}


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
    families: set[str] = field(default_factory=set)  # the folded names in its tables, where it has charts too
    machines: set[str] = field(default_factory=set)

    def only(self, kind: str) -> Table | None:
        found = self.tables.pop(kind, [])
        if len(found) > 1:
            names = " and ".join(table.sheet.name for table in found[:3])
            what = {"routing": "a routing", "tracks": "a floor", "points": "a floor"}.get(kind, kind)
            raise InputError(f"the sheets {names} each hold {what}; hide or remove all but one")
        return found[0] if found else None

    def chart(self, of_changeovers: bool) -> Sheet | None:
        found = [t for t in self.unsorted if looks_like_chart(t) and self._holds_changeovers(t) == of_changeovers]
        found = [sheet for sheet in found if of_changeovers or shows_a_floor(sheet)]
        if len(found) > 1:
            names = " and ".join(sheet.name for sheet in found[:3])
            what = "changeovers" if of_changeovers else "a floor"
            raise InputError(f"the sheets {names} each hold {what}; hide or remove all but one")
        self.unsorted = [sheet for sheet in self.unsorted if sheet not in found]
        return found[0] if found else None

    def _holds_changeovers(self, sheet: Sheet) -> bool:
        """By its name, or by labels that are families and no machines."""
        chart = find_labelled_chart(sheet)
        labels = set(map(fold, chart.names)) if chart else set()
        return names_changeovers(sheet.name) or (bool(labels & self.families) and not labels & self.machines)

    def note_unread(self, matters: bool) -> None:
        for kind, tables in self.tables.items():
            for table in tables:
                note(
                    "left out",
                    f"the sheet {table.sheet.name}, which holds {kind}",
                    matters,
                    f"sheet {table.sheet.name}",
                )
        for sheet in self.unsorted:
            harmless = bare(sheet.name) in words("harmless_sheet")
            text = f"the sheet {sheet.name}, whose columns are not known"
            note("left out", text, matters and not harmless, f"sheet {sheet.name}")


@contextlib.contextmanager
def reading(path: Path) -> Iterator[None]:
    """Errors and notes within this name the file."""
    with about(path), in_file(path.name):
        yield


def workbook_in(path: Path) -> list[Sheet] | None:
    """Its sheets, if the file is one."""
    data = read_bytes(path)
    return read_workbook(data) if data.startswith(b"PK\x03\x04") else None


def open_file(
    path: Path, options: ReadOptions, chosen: Choices, jobs: bool, sheets: list[Sheet] | None = None
) -> Content:
    """Bare numbers are read as ``jobs`` if those are wanted, and else left as a sheet. Its ``sheets`` may be known."""
    content, sheets = Content(path), workbook_in(path) if sheets is None else sheets
    if sheets is not None:
        return _sorted(content, sheets, chosen, jobs)
    data = read_bytes(path)
    for signs, cause in _BINARY.items():
        if data.startswith(signs):
            raise InputError(cause)
    text = decode(data, options.encoding)
    if re.match(r"\s*(\{|\[\s*\{)", text) or path.suffix.lower() == ".json":
        return _json(content, text, options, chosen, jobs)
    if re.match(r"\s*<[?!a-zA-Z]", text):
        return Content(path, floor=read_opentcs(text))
    if jobs and _classic(content, text, options, sure=True):
        return content
    for name, sign in _UNSUPPORTED.items():
        if sign.search(text[:20_000]) or (name == "YAML" and path.suffix.lower() in (".yaml", ".yml")):
            raise InputError(f"this looks like {name}, which is not supported; {_SUPPORTED}")
    if jobs and _has_only_comments_and_numbers(text) and _classic(content, text, options, sure=False):
        return content
    _sorted(content, [read_delimited(text, partial(_is_known, chosen))], chosen, jobs)
    numeric = path.suffix.lower() == ".fjs" or not _has_words(content.sheets[0])
    commented = all(table.heading.row.at(0).startswith("#") for tables in content.tables.values() for table in tables)
    if (
        jobs
        and numeric
        and commented
        and "routing" not in content.tables
        and _classic(content, text, options, sure=False)
    ):
        content.unsorted, content.tables = [], {}
    return content


def _is_known(chosen: Choices, sample: Sheet) -> bool:
    with recording():  # the notes on the whole sheet come later
        return has_heading(with_formulas(sample, chosen), chosen)


def _has_only_comments_and_numbers(text: str) -> bool:
    """And a first row of sizes, which no table has below its heading."""
    rows = [line.split() for line in text[:5000].splitlines()[:-1] if line.strip() and line.lstrip()[0] != "#"]
    return len(rows) > 1 and len(rows[0]) < len(rows[1]) and all(is_number(cell) for row in rows for cell in row)


def _json(content: Content, text: str, options: ReadOptions, chosen: Choices, jobs: bool) -> Content:
    data = parse_json(text)
    if is_job_shop_lib(data):
        content.routing = read_job_shop_lib(data, options.pick)
    elif isinstance(data, dict) and "layouts" in data:
        content.floor = read_lif(data, options.vehicle)
    elif isinstance(data, dict) and {"metaInformation", "origins"} <= data.keys():
        raise InputError("this floor is in a draft of LIF 2, which is not supported; export it as LIF 1")
    elif sheet := json_sheet(data):
        _sorted(content, [sheet], chosen, jobs)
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


def _sorted(content: Content, sheets: list[Sheet], chosen: Choices, jobs: bool) -> Content:
    """Layouts that any table of numbers could pass for are tried only where no routing is found."""
    if not any(sheet.rows for sheet in sheets):
        raise InputError("the file is empty")

    def headings_of(sheets: list[Sheet]) -> list[tuple[Sheet, Heading | None]]:
        return [(sheet, find_heading(sheet, chosen) or routes_without_heading(sheet)) for sheet in sheets]

    def lack_routing() -> bool:
        return jobs and not any(heading and heading.kind in ROUTINGS for _, heading in headings)

    if len(sheets) > 1:
        sheets = [sheet for sheet in sheets if not _is_left_empty(sheet)]
    headings = headings_of([with_formulas(sheet, chosen) for sheet in sheets])
    if lack_routing():
        sheets = [options_in_rows(sheet, chosen, JOB_VALUES) or sheet for sheet in joined_pair(sheets)]
        headings = headings_of(sheets)
    if lack_routing():
        headings = [(t, by_machine(t, chosen) or h if not h or h.kind == "orders" else h) for t, h in headings]
    content.sheets = sheets
    for sheet, heading in headings:
        if heading:
            kind = "routing" if heading.kind in ROUTINGS else heading.kind
            content.tables.setdefault(kind, []).append(Table(content.path, sheet, heading))
        else:
            content.unsorted.append(sheet)
    for heading in (heading for _, heading in headings if heading and content.unsorted):
        for names, roles in (content.families, ("family", *KEYS)), (content.machines, ("machine",)):
            columns = [heading.columns[role] for role in roles if role in heading.columns]
            names.update(fold(cell) for cell in {row.at(column) for row in heading.body for column in columns})
    return content


def _is_left_empty(sheet: Sheet) -> bool:
    """The heading of changeovers alone would pass for that of downtimes."""
    return names_changeovers(sheet.name) and len(sheet.rows) == 1 and not any(map(is_number, sheet.rows[0].cells))


def _has_words(sheet: Sheet) -> bool:
    """In most of its rows, as a routing has and the classic formats have not."""
    words = [
        any(not is_number(part) for cell in row.cells[:20] for part in cell.split()[:20]) for row in sheet.rows[-20:]
    ]
    return 3 * sum(words) > 2 * len(words)
