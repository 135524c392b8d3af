"""What a row says of its job as a whole."""

import re
from typing import Any, NamedTuple

from ..cells.amounts import TimeBase
from ..cells.dates import is_date, stands_for_none
from ..cells.sheet import Row, is_number
from ..cells.vocabulary import bare, meanings, yes_or_no
from .table import Table

OPEN, DONE, CANCELLED, HELD = "open", "done", "cancelled", "held"


class Priority(NamedTuple):
    """A level, or a number whose direction is still to be settled."""

    value: float
    is_level: bool


def status_of(table: Table, row: Row) -> str:
    """By the columns for the status and for a hold. SAP writes several words into one cell."""
    cell, known = table.at(row, "status"), meanings("status")
    found = (
        {known[bare(cell)]}
        if bare(cell) in known
        else {known[bare(w)] for w in cell.split() if w.isupper() and bare(w) in known}
    )
    if cell and not found:
        table.doubt(row, f"status {cell[:30]}", f"the status {cell[:30]!r} is not known, and counts as open")
    status = next((each for each in (CANCELLED, DONE, HELD) if each in found), OPEN)
    hold = table.at(row, "hold")
    return HELD if status == OPEN and hold and not is_date(hold) and yes_or_no(hold) is not False else status


def job_values(table: Table, row: Row, base: TimeBase, dates: str | None) -> dict[str, Any]:
    """Those that a row gives, by role."""
    sheet, values = table.sheet, dict[str, Any]()
    for role in ("release", "due"):
        if role in table.columns and (moment := table.moment(row, role, base, dates)) is not None:
            values[role] = moment
    if cell := table.at(row, "weight"):
        values["weight"] = sheet.number(row, cell, "the weight (--columns weight= leaves that column out)")
    for role in ("family", "needs", "current_step", "current_machine"):
        if cell := table.at(row, role):
            values[role] = str(cell)
    if table.at(row, "quantity"):
        values["quantity"] = pieces(table, row, "quantity", "the quantity")
        if values["quantity"] <= 0:
            raise sheet.error(row, f"the quantity must be above 0, not {table.at(row, 'quantity')}")
    if table.at(row, "per_load") and (count := pieces(table, row, "per_load", "the pieces per load")):
        values["per_load"] = count
    if (cell := table.at(row, "priority")) and (priority := _priority(table, row, cell)):
        values["priority"] = priority
    if (cell := table.at(row, "hold")) and is_date(cell) and not stands_for_none(cell):
        values["hold"] = table.date(row, "hold", base.start, dates, "the end of the hold")
    if (cell := table.at(row, "material")) and yes_or_no(cell) is None and re.search("[0-9]", cell):
        values["material"] = table.moment(row, "material", base, dates)
    elif cell and not yes_or_no(cell):
        table.doubt(row, "material without a date", "the material has no date, so it counts as available")
    return {role: value for role, value in values.items() if value is not None}


def pieces(table: Table, row: Row, role: str, what: str) -> float:
    cell = table.at(row, role)
    number = cell if is_number(cell) else re.sub(r"(?<=[0-9]) ?[^\W0-9]+\.?$", "", cell)  # as in "20 pcs"
    count = table.sheet.number(row, number, what, signed=role == "quantity")
    if count < 1000 and not count.is_integer() and re.fullmatch(r"[1-9][0-9]*[.,][0-9]{3}", number):
        table.doubt(row, "fractions of pieces", f"{what} is a fraction, but may be meant as thousands")
    return count


def _priority(table: Table, row: Row, cell: str) -> Priority | None:
    """A word goes before a number, as in "1 - High"."""
    level = meanings("priority").get(bare(re.sub("[0-9]", "", cell)))
    if level is not None:
        return Priority(float(level), True)
    if is_number(number := cell.lstrip("Pp")):
        return Priority(table.sheet.number(row, number, "the priority", signed=True), False)
    table.doubt(row, f"priority {cell[:30]}", f"the priority {cell[:30]!r} is not known, and counts as normal")
    return None


def order_progress(table: Table, row: Row) -> dict[str, Any]:
    """For a row that stands for a whole order."""
    completed = table.at(row, "completed") and pieces(table, row, "completed", "the completed quantity")
    return {"status": status_of(table, row)} | ({"completed": completed} if completed else {})
