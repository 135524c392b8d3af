"""What kind of table a heading opens."""

from collections.abc import Sequence
from typing import NamedTuple

from ....problem.errors import InputError, shown
from ..cells.sheet import Row, Sheet, is_number
from ..cells.vocabulary import bare, fold, mentions, rank, words
from ..layouts.wide import Group, machine_groups, step_groups
from .columns import (
    KEYS,
    MOST_COLUMNS,
    RESOURCE_ROLES,
    SEARCHED_ROWS,
    TIMES,
    Choices,
    assign,
    can_hold,
    cells_of,
    matches,
    step_order,
)

JOB_VALUES: tuple[str, ...] = (
    "quantity",
    "release",
    "due",
    "weight",
    "family",
    "priority",
    "needs",
    "hold",
    "material",
)
JOB_VALUES += ("status", "current_step", "current_machine", "completed", "per_load")
# For each kind, the roles that it needs (one of each tuple), and the further ones that it may have.
KINDS: dict[str, tuple[tuple[tuple[str, ...], ...], tuple[str, ...]]] = {
    "pins": ((("order",), ("step",), ("machine", "since")), ()),
    "operations": (
        (KEYS, ("machine",), TIMES),
        ("step", "per_cycle", "assembly", "base", "lead_time", "fixed", *JOB_VALUES, "description", *RESOURCE_ROLES),
    ),
    "routes": ((("route",), KEYS), JOB_VALUES),
    "settings": ((("option",), ("value",)), ()),
    "overtime": ((("machine",), ("since", "date")), ("until", "duration")),
    "downtimes": ((("machine",), ("since", "date"), ("until", "duration")), ("reason",)),
    "holidays": ((("since", "date"),), ("until",)),
    "changeovers": ((("before", "from"), ("after", "to"), ("changeover", "setup", "duration")), ("machine",)),
    "tracks": ((("from",), ("to",), ("length",)), ("two_way", "one_way")),
    "points": ((("x",), ("y",)), ("station", "machine")),
    "resources": ((("resource",), ("count",)), ("shifts", "buffer", "group", "efficiency")),
    "machines": ((("machine",), ("count", "shifts", "buffer", "group", "efficiency")), ()),
    "orders": ((KEYS,), JOB_VALUES),
}


class Heading(NamedTuple):
    kind: str
    row: Row
    body: list[Row]
    columns: dict[str, int]  # by role
    groups: Sequence[Group] = ()  # of a routing: the columns of each operation in a row
    unwanted: Sequence[int] = ()  # the columns whose roles the user has left out

    @property
    def key(self) -> int:
        """The column that names the job."""
        return next(self.columns[role] for role in KEYS if role in self.columns)


def has_heading(sheet: Sheet, chosen: Choices) -> bool:
    try:
        return (
            find_heading(sheet, Choices(chosen.headings)) or by_machine(sheet, Choices(chosen.headings))
        ) is not None
    except InputError:
        return True


def names_changeovers(table: str) -> bool:
    return rank(table, "changeover") is not None or rank(table, "setup") is not None


def find_heading(sheet: Sheet, chosen: Choices, only: str | None = None) -> Heading | None:
    """The first row that heads a table of some kind, or of ``only`` that kind. A title may pass for orders, so those
    come last.
    """
    for kinds in [[only]] if only else [list(KINDS)[:-1], ["orders"]]:
        for position, row in enumerate(sheet.rows[:SEARCHED_ROWS]):
            if sum(map(bool, row.cells)) < (1 if only or mentions(sheet.name, "holidays_sheet") else 2):
                continue
            for kind in kinds:
                own = chosen.in_table(kind)
                if heading := _try_kind(sheet, position, kind, own, forced=bool(only)):
                    chosen.found.update(role for role in heading.columns if -1 in matches(row, role, own).values())
                    blank = [role for role, name in own.headings.items() if not name]
                    unwanted = [
                        c for c, name in enumerate(row.cells) if any(rank(name, role) is not None for role in blank)
                    ]
                    return heading._replace(unwanted=unwanted)
    return None


def _body(sheet: Sheet, position: int) -> list[Row]:
    # Printed reports repeat their heading.
    cells = sheet.rows[position].cells
    return [later for later in sheet.rows[position + 1 :] if later.cells != cells]


def _try_kind(sheet: Sheet, position: int, kind: str, chosen: Choices, forced: bool) -> Heading | None:
    row, (needed, further) = sheet.rows[position], KINDS[kind]
    if kind in ("pins", "overtime") and not (forced or bare(sheet.name) in words(f"{kind}_sheet")):
        return None  # their columns are those of routings and of downtimes
    if kind == "pins" and not forced and any(matches(row, role, chosen) for role in TIMES):
        return None  # the routings of parts that are pins
    if kind == "operations" and any(matches(row, key, chosen) for key in KEYS) and (groups := step_groups(row, chosen)):
        body = _body(sheet, position)
        return Heading("steps", row, body, assign(sheet, row, body, (*KEYS, *JOB_VALUES), chosen), groups)
    if kind == "changeovers" and (forced or names_changeovers(sheet.name)):
        needed, further = needed[2:], (*needed[0], *needed[1], *further)
    elif kind in ("downtimes", "machines") and (forced or mentions(sheet.name, f"{kind}_sheet")):
        needed, further = needed[:-1], (*needed[-1], *further)
    if not all(any(matches(row, role, chosen) for role in either) for either in needed):
        return None
    body = _body(sheet, position)
    if kind == "holidays" and not (
        forced or any(mentions(name, "holidays_sheet") for name in (sheet.name, *row.cells))
    ):
        return None  # any table may have a date
    if kind == "resources" and not forced and not _names_only_resources(row, chosen):
        return None
    if kind == "machines":
        if not forced and any(matches(row, key, chosen) for key in ("job", "order")):
            return None  # a routing whose time has an unknown heading
        chosen = _for_machines(row, body, chosen)
    columns = assign(sheet, row, body, [*(role for either in needed for role in either), *further], chosen)
    if kind in ("operations", "orders"):
        _settle_keys(kind, row, body, columns, chosen)
    if not all(any(role in columns for role in either) for either in needed):
        return None
    if (
        kind == "changeovers"
        and len(needed) > 1
        and not columns.keys() & {"machine", "before", "after", "changeover", "setup"}
    ):
        return None  # from, to and time alone are tracks
    if kind == "changeovers" and not columns.keys() & {"machine", "before", "from", "after", "to"}:
        return None
    if kind == "holidays" and matches(row, "machine", chosen):
        return None
    if kind == "orders" and not forced and (len(columns) < 2 or matches(row, "machine", chosen)):
        return None
    if len(columns.keys() & set(KEYS)) > 1:
        columns.pop("lot", None)
    if kind != "operations":
        return Heading(kind, row, body, columns)
    _settle_order_column(row, body, columns, chosen)
    return Heading(kind, row, body, columns, [{role: columns[role] for role in ("machine", *TIMES) if role in columns}])


def _names_only_resources(row: Row, chosen: Choices) -> bool:
    others = {column for role in ("machine", *KEYS) for column in matches(row, role, chosen)}
    return others <= matches(row, "resource", chosen).keys()


def _for_machines(row: Row, body: list[Row], chosen: Choices) -> Choices:
    """What the user has named as the routings' machine may here be the group of several."""
    named, others = matches(row, "machine", chosen), Choices({"group": chosen.headings.get("machine", "")})
    for column in (column for column, found in named.items() if found < 0 and matches(row, "machine", others)):
        cells = cells_of(body, column)
        if rank(row.cells[column], "group") is not None or len(set(cells)) < len(cells):
            return Choices(
                others.headings | {role: name for role, name in chosen.headings.items() if role != "machine"}
            )
    return chosen


def _settle_keys(kind: str, row: Row, body: list[Row], columns: dict[str, int], chosen: Choices) -> None:
    """An empty column names no jobs. One that is called just "No." or "ID" names the orders, unless it counts rows."""
    empty = [key for key in KEYS if key in columns and not any(each.at(columns[key]) for each in body)]
    for key in empty if len(empty) < len(columns.keys() & set(KEYS)) else ():
        del columns[key]
    for column, name in enumerate(
        row.cells[:MOST_COLUMNS] if not {*columns, *chosen.headings} & {"job", "order"} else ()
    ):
        if bare(name) in words("identifier") and column not in columns.values():
            cells = [each.at(column) for each in body]
            counts_rows = all(cell == str(number) for number, cell in enumerate(cells, 1))
            if any(cells) and not counts_rows and (kind == "orders" or len(set(cells)) < len(cells) or "" in cells):
                columns["order"] = column
                return


def _settle_order_column(row: Row, body: list[Row], columns: dict[str, int], chosen: Choices) -> None:
    """A column that is called just "Order" may hold the steps."""
    other = columns.get("job", columns.get("part"))
    if (
        "order" in columns
        and other is not None
        and "step" not in columns
        and not chosen.headings.keys() & {"order", "step"}
    ):
        cells = [each.at(columns["order"]) for each in body]
        plain = bare(row.cells[columns["order"]]) in ("order", "orderno", "orden")
        numbers = (
            "job" in columns
            and all(map(is_number, cells))
            and len({(each.at(other), each.at(columns["order"])) for each in body}) == len(body)
        )
        if plain and (numbers or step_order(body, other, columns["order"]) is not None):
            columns["step"] = columns.pop("order")


def by_machine(sheet: Sheet, chosen: Choices) -> Heading | None:
    """A routing with a column for each machine. Any table of numbers looks like one, so this is tried last."""
    chosen = chosen.in_table("routings")
    for position, row in enumerate(sheet.rows[:SEARCHED_ROWS]):
        if not position and not row.at(0) and names_rows_and_columns(sheet):
            row = Row(row.number, ["Job", *row.cells[1:]])
        if any(matches(row, key, chosen) for key in KEYS) and len(row.cells) > 2:
            body = _body(sheet, position)
            numbered = len(matches(row, "machine", chosen)) > 1  # as in Machine 1, Machine 2
            if any(
                assign(sheet, row, body, [role], chosen) for role in ("machine", "step", "duration", "setup")[numbered:]
            ):
                return None
            columns = assign(sheet, row, body, (*KEYS, *JOB_VALUES), chosen)
            groups = machine_groups(sheet, row, body, columns.values(), chosen)
            if len(groups) > 1 and columns.keys() & set(KEYS):
                chosen.found.update(columns)
                return Heading("by machine", row, body, columns, groups)
    return None


def names_rows_and_columns(sheet: Sheet) -> bool:
    """With other names each, as a from-to chart does not."""
    columns, rows = set(map(fold, sheet.rows[0].cells[1:])), {fold(row.at(0)) for row in sheet.rows[1:]}
    return not columns & rows and all(name and not is_number(name) for name in columns | rows)


def missing_heading(sheet: Sheet, chosen: Choices, kind: str = "operations") -> InputError:
    """The error for a table whose columns were not all found."""
    chosen = chosen.in_table(kind)

    def lacking(row: Row) -> list[str]:
        return [either[0] for either in KINDS[kind][0] if not any(matches(row, role, chosen) for role in either)]

    row = min(sheet.rows[:SEARCHED_ROWS], key=lambda row: (len(lacking(row)), len(row.cells) < 2))
    missing = lacking(row)
    routes = [
        cell
        for column in matches(row, "route", chosen)
        for cell in cells_of(sheet.rows[sheet.rows.index(row) + 1 :], column)
    ]
    if kind == "operations" and not all(map(is_number, routes)) and "job" not in missing:
        return sheet.error(row, "a route must look like Saw(12) Lathe(25.5); or give the columns machine and duration")
    if kind == "operations" and len(missing) == 2 and 0 in matches(row, "machine", chosen) and _are_jobs(row.cells[1:]):
        return sheet.error(row, "this table has a column for each job; turn it, so that each job has a row")
    if not missing:
        return _unfit_column(sheet, row, chosen, kind)
    wanted = " or ".join(
        f"{role} ({shown(chosen.headings[role])})" if role in chosen.headings else role for role in missing
    )
    return sheet.error(
        row,
        f"found no column for the {wanted.replace('since', 'date')} among {shown(', '.join(row.cells[:20]))}; "
        f"name it with --columns {missing[0]}=HEADING",
    )


def _are_jobs(names: Sequence[str]) -> bool:
    stems = [bare(name).rstrip("0123456789") for name in names]
    return len(stems) > 1 and all(stem == "j" or rank(stem, "job") is not None for stem in stems)


def _unfit_column(sheet: Sheet, row: Row, chosen: Choices, kind: str) -> InputError:
    """For a table that has all the headings."""
    body = _body(sheet, sheet.rows.index(row))
    for role in (role for either in KINDS[kind][0] for role in either):
        for column in matches(row, role, chosen):
            name, cells = row.cells[column], cells_of(body, column)
            if role in ("since", "date") and not can_hold(role, name, cells):
                advice = f'give dates such as 2026-03-06 08:00, or a unit as in "{name} (min)"'
                return sheet.error(row, f"the column {name} has {shown(cells[0])}; {advice}")
    roles = ", ".join(either[0] for either in KINDS[kind][0]).replace("since", "from")
    return sheet.error(row, f"a table of {kind} needs a column of its own for each of these: {roles}")
