"""The table of most papers on flexible shops: a row for each operation, with a time under some machines."""

import re
from itertools import groupby

from ...account import note
from ..cells.sheet import Row, Sheet, is_blank, is_zero
from ..cells.vocabulary import fold, split_heading
from ..guesses import COLUMNS_ARE_MACHINES, ROWS_ARE_OPERATIONS, guessed
from ..tables.columns import KEYS, TIMES, Choices, assign, matches
from .wide import NO_OPTION, machine_groups, machine_in, without_units

# A job and its operation in one name: O1,2 or J1-O2; or j0102 and O12, whose digits are parted in the middle.
_TWO_NUMBERS = re.compile(r"[a-z_]*[ ({]*([0-9]{1,4})[-_., a-z]+([0-9]{1,4})[)}]?")
_JOINED = re.compile(r"[a-z_]+ ?(?:([0-9]{2,3})([0-9]{2})|([0-9]{1,2})([0-9]))")


def options_in_rows(sheet: Sheet, chosen: Choices, values: tuple[str, ...]) -> Sheet | None:
    """The same routing with a row for each option, if the ``sheet`` is such a table. It may have jobs' ``values``."""
    chosen = chosen.in_table("routings")
    sheet = _with_job_and_step(sheet, chosen) or sheet
    for position, top in enumerate(sheet.rows[:10]):
        if not (matches(top, "step", chosen) and any(matches(top, key, chosen) for key in KEYS)):
            continue
        body = sheet.rows[position + 1 :]
        columns = assign(sheet, top, body, (*KEYS, "step", "description", *values), chosen)
        machines = [group["named"] for group in machine_groups(sheet, top, body, columns.values(), chosen)]
        if len(machines) < 2 or not columns.keys() & {"step", "description"} or assign(sheet, top, body, TIMES, chosen):
            return None
        if matches(top, "machine", chosen).keys() - set(machines):
            return None
        chosen.found.update(columns)
        guessed(COLUMNS_ARE_MACHINES, sheet.where, without_units(top, body, machines))
        note("read", f"{sheet.where}each row is an operation, and each machine that has a time for it is an option")
        return _recast(sheet, top, body, columns, machines)
    return None


def _recast(sheet: Sheet, top: Row, body: list[Row], columns: dict[str, int], machines: list[int]) -> Sheet:
    others = [column for column in range(len(top.cells)) if column not in machines and column != columns.get("step")]
    units = {c: split_heading(top.at(c))[1] for c in machines if machine_in(top.at(c)) != top.at(c)}
    rows, job, step = [(top.number, [*map(top.at, others), "Step", "Machine", "Duration"])], "", 0
    for row in body:
        name = fold(row.at(next(columns[key] for key in KEYS if key in columns))) or job
        job, step = name, step + 1 if name == job else 1
        label = row.at(columns.get("step"))
        label = label if re.fullmatch("[0-9]+", label) else str(step)
        options = [
            c for c in machines if not (is_blank(row.at(c)) or is_zero(row.at(c)) or fold(row.at(c)) in NO_OPTION)
        ]
        if not options:
            raise sheet.error(row, "no machine has a time for this operation")
        for column in options:
            time = f"{row.at(column)} {units[column]}" if column in units else row.at(column)
            rows.append((row.number, [*map(row.at, others), label, machine_in(top.at(column)), time]))
    recast = Sheet(rows, sheet.delimiter if sheet.delimiter != "," else "\t", sheet.name)
    recast.is_recast = True
    return recast


def _with_job_and_step(sheet: Sheet, chosen: Choices) -> Sheet | None:
    """In place of a first column whose names hold both, if the operations of several jobs count up in them."""
    top, *body = sheet.rows
    found = [_TWO_NUMBERS.fullmatch(fold(row.at(0))) or _JOINED.fullmatch(fold(row.at(0))) for row in body]
    if not all(found) or chosen.headings.keys() & set(KEYS):
        return None
    if any(column for role in (*KEYS, "step") for column in matches(top, role, chosen)):
        return None
    pairs = [[int(number) for number in each.groups() if number] for each in found if each]
    routes = [[step for _, step in own] for _, own in groupby(pairs, key=lambda pair: pair[0])]
    if not 1 < len(routes) < len(pairs) or any(
        steps != list(range(pairs[0][1], pairs[0][1] + len(steps))) for steps in routes
    ):
        return None
    if pairs[0][1] > 1 or pairs[0][0] > 1:
        return None
    if any(matches(top, key, chosen) for key in KEYS):  # the heading says otherwise
        guessed(ROWS_ARE_OPERATIONS, sheet.where, [body[0].at(0)])
    rows = [(row.number, [f"J{job}", str(step), *row.cells[1:]]) for row, (job, step) in zip(body, pairs, strict=True)]
    return Sheet([(top.number, ["Job", "Step", *top.cells[1:]]), *rows], sheet.delimiter, sheet.name)
