"""The table of settings, which may hold any option of reading. What the user gives directly goes before it."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from ...problem.errors import InputError, shown, unknown
from ..account import note
from ..files import about
from .benchmarks.classic import FORMATS
from .cells.amounts import clock_parts
from .cells.dates import ORDERS, serial_day
from .cells.sheet import Row, Sheet, is_blank
from .cells.vocabulary import fold, mentions, yes_or_no
from .fleet import FLEET_OPTIONS, TIMES
from .floors.lists import METRICS
from .jobs.priorities import DIRECTIONS
from .jobs.toolings import SETUPS
from .parts import ReadOptions
from .tables.columns import Choices
from .tables.headings import Heading, find_heading
from .tables.table import Table

SIDE_FILES = (
    "layout",
    "orders",
    "machines",
    "resources",
    "changeovers",
    "downtimes",
    "overtime",
    "holidays",
    "pins",
    "settings",
)
# The options that change a shop, and not how its files are read.
CHANGES = ("agvs", "speed", "return_trip", "load_time", "unload_time", "buffer", "operators", *FLEET_OPTIONS)
_AMONG = {
    "depot": ("first", "last"),
    "format": FORMATS,
    "metric": METRICS,
    "dates": ORDERS,
    "priority": DIRECTIONS,
    "setups": SETUPS,
}
_KNOWN = [name for name in (*ReadOptions._fields, "layout", *CHANGES) if name not in ("settings", "previous")]
_WHOLE, _FLAGS = ("agvs", "buffer", "operators", "first_machine"), ("return_trip", "traffic", "strict")
_LISTS = {"accept": "; ", "columns": ",", "chargers": ","}  # these may have several rows


def checked_options(options: Mapping[str, Any]) -> None:
    for name, known in _AMONG.items():
        if options.get(name, known[0]) not in known:
            raise unknown("depot position" if name == "depot" else f"value for --{name}", options[name], known)
    if options.get("first_machine", 0) not in (0, 1):
        raise InputError(f"the first machine must be 0 or 1, not {shown(options['first_machine'])}")


def accepted_topics(given: Any) -> list[str]:
    texts = [given] if isinstance(given, str) else given or ()
    if not isinstance(texts, list | tuple) or not all(isinstance(text, str) for text in texts):
        raise InputError(f"accept must be a text or a list of texts, not {shown(given)}")
    return [topic.strip() for text in texts for topic in text.split(";") if topic.strip()]


def settings_table(path: Path, sheets: Sequence[Sheet], forced: bool) -> Table | None:
    """Under a sheet's name that says so, or in a file of their own, settings need no heading."""
    for sheet in sheets:
        if heading := find_heading(sheet, Choices({}), only="settings"):
            return Table(path, sheet, heading)
    for sheet in sheets:
        named = forced or mentions(sheet.name, "settings_sheet")
        if (
            named
            and (body := [row for row in sheet.rows if len(row.cells) > 1])
            and any(_name(row.at(0)) in _KNOWN for row in body)
        ):
            return Table(path, sheet, Heading("settings", Row(0, ["Option", "Value"]), body, {"option": 0, "value": 1}))
    return None


def read_settings(table: Table) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for row in table.rows():
        given, cell = table.at(row, "option"), row.at(table.columns["value"])
        name = _name(given)
        if table.sheet.delimiter == "," and table.columns["value"] == len(table.heading.row.cells) - 1 == 1:
            cell = ",".join(row.cells[1:])  # a list of shifts or chargers, without quotes
            del row.cells[2:]
        if name in ("no_return", "no_traffic"):
            name, turned_off = _name(name.removeprefix("no_")), yes_or_no(cell or "yes")
            if turned_off is not None:  # any other word is refused with the value
                cell = "no" if turned_off else "yes"
        if name not in _KNOWN:
            text = f"{table.sheet.place(row)}: {unknown('setting', given, [each.replace('_', ' ') for each in _KNOWN])}"
            note("left out", text, matters=True, topic=f"setting {given}")
        elif name in found and name not in _LISTS and not is_blank(cell):
            raise table.sheet.error(row, f"{given} is set twice")
        elif not is_blank(cell) or (name, fold(cell)) == ("layout", "none"):
            value = _value(table, row, name, cell)
            found[name] = found[name] + _LISTS[name] + value if name in found else value
            with about(table.sheet.place(row)):
                checked_options(found)
    table.give_account("settings")
    return found


def merged_options(settings: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Columns and accepted warnings add up."""
    options = {**settings, **given}
    if "columns" in settings:
        options["columns"] = Choices.of(settings["columns"]).overruled_by(Choices.of(given.get("columns")))
    if "accept" in options:
        options["accept"] = accepted_topics(settings.get("accept")) + accepted_topics(given.get("accept"))
    if given.get("traffic") is False and "clearance" not in given:
        options.pop("clearance", None)
    return options


def _name(cell: str) -> str:
    name = re.sub(r"[ _-]+", "_", fold(cell).strip("-: "))
    return {"return": "return_trip", "number_of_agvs": "agvs"}.get(name, name)


def _value(table: Table, row: Row, name: str, cell: str) -> Any:
    sheet, what = table.sheet, f"the setting {name.replace('_', ' ')}"
    if name in _WHOLE:
        if not (number := sheet.number(row, cell, what)).is_integer():
            raise sheet.error(row, f"{what} must be a whole number, not {cell}")
        return int(number)
    if name in _FLAGS:
        if yes_or_no(cell) is None:
            raise sheet.error(row, f"{what} must be yes or no, not {shown(cell)}")
        return yes_or_no(cell)
    if name in SIDE_FILES:
        return "none" if fold(cell) == "none" else table.path.parent / cell
    if name in TIMES and len(clock := clock_parts(cell)) == 3:
        return f"{3600 * clock[0] + 60 * clock[1] + clock[2]:.10g}s"
    if name == "start" and re.fullmatch(r"[0-9]{5}(\.[0-9]+)?", cell):
        return serial_day(float(cell), datetime.now(), sheet.counts_from_1904) or cell
    return fold(cell) if name in _AMONG else str(cell)
