"""The table of resources, and the cells of a routing that name some."""

import re
from collections.abc import Iterable, Mapping

from ....problem.errors import unknown
from ....problem.shop.tooling import Uses
from ..cells.sheet import Row
from ..cells.vocabulary import fold
from .table import Table

_BETWEEN = re.compile("[,;，；、]")
_AMOUNTS = [
    re.compile(r"(?P<name>.+?) *[(（]? *(?P<percent>[0-9]+(?:\.[0-9]+)?) ?[%％][)）]?"),
    re.compile(r"(?P<percent>[0-9]+(?:\.[0-9]+)?) ?[%％] *(?P<name>.+)"),
    re.compile(r"(?P<count>[0-9]+(?:\.[0-9]+)?) ?[x×*] *(?P<name>.+)"),
    re.compile(r"(?P<name>.+?) +[x×*] ?(?P<count>[0-9]+(?:\.[0-9]+)?)"),
]


def read_resources(table: Table, rows: Iterable[Row]) -> dict[str, float]:
    """Their counts by name."""
    counts, names = dict[str, float](), set[str]()
    for row in rows:
        name = str(table.at(row, "resource"))
        if not name or fold(name) in names:
            raise table.sheet.error(row, f"{name} has a second row" if name else "the resource is empty")
        counts[name] = table.sheet.number(row, table.at(row, "count") or "1", f"the count of {name}")
        names.add(fold(name))
        if table.at(row, "shifts"):
            text = "resources have no shifts of their own, so they count as there whenever a machine works"
            table.doubt(row, "shifts of resources", text)
        if table.at(row, "buffer") or table.at(row, "efficiency") or table.at(row, "group"):
            table.doubt(row, "details of resources", "a resource has no buffer, efficiency or group")
    return counts


def rows_of_machines(table: Table, cells: Iterable[str]) -> list[Row]:
    """The rows of a table of resources that the machines' ``cells`` of the routings name, or whose group they name."""
    named = {fold(part.strip(" []'\"")) for cell in cells for part in [cell, *re.split("[/／|,;，；、]| or ", cell)]}
    named |= {re.sub(" [0-9]+$", "", name) for name in named}

    def names(row: Row) -> list[str]:
        return [table.at(row, "resource"), *filter(None, _BETWEEN.split(table.at(row, "group")))]

    return [row for row in table.heading.body if any(name and fold(name) in named for name in names(row))]


def uses_in(table: Table, row: Row, roles: Iterable[str], resources: Mapping[str, float]) -> Uses:
    """What the columns with those ``roles`` name, in the spelling of the ``resources``."""
    cells, amounts = [cell for role in roles if (cell := table.at(row, role))], dict[str, float]()
    spelling = {fold(name): name for name in resources} if cells else {}
    for cell in cells:
        for part in [cell] if fold(cell) in spelling else filter(None, map(str.strip, _BETWEEN.split(cell))):
            given, amount = (part, 1.0) if fold(part) in spelling else _with_amount(part)
            if (name := spelling.get(fold(given))) is None:
                raise table.sheet.error(row, str(unknown("resource", given, resources)))
            amounts[name] = amounts.get(name, 0.0) + amount
            if amounts[name] > resources[name]:
                raise table.sheet.error(
                    row, f"this uses {amounts[name]:g} of {name}, but there are {resources[name]:g}"
                )
    return tuple(sorted(amounts.items()))


def _with_amount(text: str) -> tuple[str, float]:
    """As in "Miller 50%" or "2 x Clamp"."""
    for form in _AMOUNTS:
        if found := form.fullmatch(text):
            parts = found.groupdict()
            return parts["name"], float(parts["count"]) if "count" in parts else float(parts["percent"]) / 100
    return text, 1.0
