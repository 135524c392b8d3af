"""The table of most papers on flexible shops: a row for each operation, with a time under some machines."""

import re

from ...account import note
from ..cells.sheet import Sheet, is_blank, is_zero
from ..cells.vocabulary import fold, split_heading
from ..tables.columns import KEYS, TIMES, Choices, assign, matches
from .wide import machine_groups, machine_in


def options_in_rows(sheet: Sheet, chosen: Choices, values: tuple[str, ...]) -> Sheet | None:
    """The same routing with a row for each option, if the ``sheet`` is such a table. It may have jobs' ``values``."""
    for position, top in enumerate(sheet.rows[:10]):
        if not (matches(top, "step", chosen) and any(matches(top, key, chosen) for key in KEYS)):
            continue
        body = sheet.rows[position + 1 :]
        columns = assign(sheet, top, body, (*KEYS, "step", "description", *values), chosen)
        groups = machine_groups(sheet, top, body, columns.values(), chosen)
        if len(groups) < 2 or not columns.keys() & {"step", "description"} or assign(sheet, top, body, TIMES, chosen):
            return None
        machines = [group["named"] for group in groups]
        if matches(top, "machine", chosen).keys() - set(machines):
            return None
        others = [
            column for column in range(len(top.cells)) if column not in machines and column != columns.get("step")
        ]
        units = {c: split_heading(top.at(c))[1] for c in machines if machine_in(top.at(c)) != top.at(c)}
        heading = [*map(top.at, others), "Step", "Machine", "Duration"]
        rows, job, step = [(top.number, heading)], "", 0
        for row in body:
            name = fold(row.at(next(columns[key] for key in KEYS if key in columns))) or job
            job, step = name, step + 1 if name == job else 1
            label = row.at(columns.get("step"))
            label = label if re.fullmatch("[0-9]+", label) else str(step)
            options = [c for c in machines if not (is_blank(row.at(c)) or is_zero(row.at(c)) or fold(row.at(c)) == "x")]
            if not options:
                raise sheet.error(row, "no machine has a time for this operation")
            for column in options:
                time = f"{row.at(column)} {units[column]}" if column in units else row.at(column)
                rows.append((row.number, [*map(row.at, others), label, machine_in(top.at(column)), time]))
        note("read", f"{sheet.where}each row is an operation, and each machine that has a time for it is an option")
        return Sheet(rows, sheet.delimiter if sheet.delimiter != "," else "\t", sheet.name)
    return None
