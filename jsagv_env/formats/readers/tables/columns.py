"""Which column of a heading holds what."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ....problem.errors import InputError, shown, unknown
from ..cells.amounts import clock_parts, unit_in
from ..cells.dates import is_date
from ..cells.sheet import Row, Sheet, is_blank, is_number
from ..cells.vocabulary import bare, fold, habit_of, rank, roles, split_heading, words

KEYS = ("job", "order", "part", "lot")
TIMES = ("duration", "run", "setup")
USES = ("uses", "fixture", "tool", "operator")
RESOURCE_ROLES = (*USES, "setup_by")  # the columns of a routing that name resources
_SPARE = ("description", "reason", "resource", *RESOURCE_ROLES)  # of several such columns, the first will do
ROUTINGS = ("operations", "routes", "steps", "by machine")
_BRACED = re.compile(r"\{ *(.*?) *\}")
_TABLES = (
    "routings",
    "orders",
    "machines",
    "resources",
    "changeovers",
    "downtimes",
    "holidays",
    "tracks",
    "points",
    "overtime",
    "pins",
)
MOST_COLUMNS, SEARCHED_ROWS, SAMPLE_ROWS = 600, 50, 200


@dataclass
class Choices:
    """The headings or formulas that the user has given, by role; an empty one leaves the role out.

    A key such as "orders.due" holds for one table alone.
    """

    headings: dict[str, str]
    found: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, columns: Mapping[str, str] | str | None) -> "Choices":
        """``"job=Part,due="`` takes the jobs from the column Part, and due dates from none."""
        if isinstance(columns, str):
            pairs = [part.partition("=") for part in re.split(r"[,;](?=[^,;={}]*=)", columns)]
            if not all(sign for _, sign, _ in pairs):
                raise InputError(f"--columns must look like job=Part,duration=Minutes, not {shown(columns)}")
            columns = {role: heading for role, _, heading in pairs}
        return cls({_key(role): str(heading).strip() for role, heading in (columns or {}).items()})

    def in_table(self, kind: str) -> "Choices":
        """Those that hold for a table of that ``kind``."""
        prefix = f"{table_name(kind)}."
        own = {key.removeprefix(prefix): name for key, name in self.headings.items() if key.startswith(prefix)}
        return Choices({role: name for role, name in self.headings.items() if "." not in role} | own, self.found)

    def overruled_by(self, later: "Choices") -> dict[str, str]:
        """Without the earlier choices for the same roles and headings."""
        names = {fold(name) for key, name in later.headings.items() if name and "." not in key}
        return {
            key: name
            for key, name in self.headings.items()
            if key.rpartition(".")[2] not in later.headings and fold(name) not in names
        } | later.headings

    def expect_formulas_found(self, sheets: Sequence[Sheet]) -> None:
        cells = {fold(cell): cell for sheet in sheets for row in sheet.rows[:SEARCHED_ROWS] for cell in row.cells}
        for formula in (text for text in self.headings.values() if "{" in text and fold(text) not in cells):
            for name in _BRACED.findall(formula):
                if fold(name) not in cells:
                    raise InputError(f"the formula {shown(formula)} has an {unknown('heading', name, cells.values())}")
            raise InputError(f"the headings of the formula {shown(formula)} must all be in one table")

    def expect_all_found(self, sheets: Sequence[Sheet]) -> None:
        self.expect_formulas_found(sheets)
        for key, heading in self.headings.items():
            role = key.rpartition(".")[2]
            if not heading or role in self.found:
                continue
            if any(fold(heading) in map(fold, row.cells) for sheet in sheets for row in sheet.rows[:SEARCHED_ROWS]):
                raise InputError(f"the table with the column {shown(heading)} has no use for a {role}")
            raise InputError(f"there is no column {shown(heading)} for the {role}")


def table_name(kind: str) -> str:
    return "routings" if kind in ROUTINGS else kind


def _key(given: str) -> str:
    table, dot, role = fold(given).rpartition(".")
    role = {"qty": "quantity", "time": "duration", "set-up": "setup", "completed quantity": "completed"}.get(role, role)
    role = re.sub("[ -]", "_", role)
    role = {"set_up_by": "setup_by", "pieces_per_load": "per_load", "per_pallet": "per_load"}.get(role, role)
    if role not in roles():
        raise unknown("role in --columns", role, roles())
    if dot and table not in _TABLES:
        raise unknown("table in --columns", table, _TABLES)
    return table + dot + role


def matches(row: Row, role: str, chosen: Choices) -> dict[int, int]:
    """The columns that may hold the role, each with a rank; the lowest is the surest."""
    cells, wanted = row.cells[:MOST_COLUMNS], chosen.headings.get(role)
    if wanted is not None:
        named = {column: -1 for column, cell in enumerate(cells) if cell and fold(cell) == fold(wanted)}
        if named or not wanted:
            return named
    taken = set(map(fold, chosen.headings.values()))
    if role in TIMES:  # what a formula has counted must not count again
        taken |= {fold(name) for each in TIMES for name in _BRACED.findall(chosen.headings.get(each, ""))}
    habit = habit_of(tuple(cells)).columns
    if role in habit and fold(cells[habit[role]]) not in taken:
        return {habit[role]: 0}
    free = [
        column for column, cell in enumerate(cells) if cell and fold(cell) not in taken and column not in habit.values()
    ]
    ranks = {column: _rank(cells[column], role) for column in free}
    return {column: found for column, found in ranks.items() if found is not None}


def _rank(heading: str, role: str) -> int | None:
    """A unit can decide: a time per piece is a run time, and a weight in kg is no priority."""
    unit = unit_in(heading)
    if role == "weight" and bare(split_heading(heading)[1]) in words("mass"):
        return None
    if role not in ("run", "duration") or not unit.pieces:
        return rank(heading, role)
    if role == "duration" or any(rank(heading, other) is not None for other in ("setup", "lead_time")):
        return None
    if rank(heading, "run") is not None or rank(heading, "duration") is not None:
        return rank(heading, "run") or 0
    return 2 if unit.time else None  # a price per piece is no time


def assign(sheet: Sheet, row: Row, body: Sequence[Row], wanted: Sequence[str], chosen: Choices) -> dict[str, int]:
    """A column for each role that has one; the user's choices first, and then in the order of ``wanted``."""
    columns: dict[str, int] = {}
    for role in sorted(wanted, key=lambda role: role not in chosen.headings):
        ranks = {
            column: found
            for column, found in matches(row, role, chosen).items()
            if column not in columns.values()
            and (found < 0 or not body or can_hold(role, row.cells[column], cells_of(body, column)))
        }
        if len(ranks) > 1 and role == "step":  # a column that never changes numbers nothing
            ranks = {column: ranks[column] for column in ranks if len(set(cells_of(body, column))) > 1} or ranks
        if len(ranks) > 1 and role == "machine" and "group" in wanted:
            ranks = {column: ranks[column] for column in ranks if rank(row.cells[column], "group") is None} or ranks
        best = [column for column, found in ranks.items() if found == min(ranks.values())]
        if len(best) > 1 and role == "machine":
            # SAP has a time of that name.
            best = [column for column in best if not all(map(is_number, cells_of(body, column)))] or best
        if len(best) > 1 and role not in _SPARE:
            names = " and ".join(shown(row.cells[column]) for column in best[:3])
            raise sheet.error(row, f"{names} could each be the {role}; choose with --columns {role}=HEADING")
        if best:
            columns[role] = best[0]
    return columns


def cells_of(body: Sequence[Row], column: int) -> list[str]:
    """Of the first rows, those that hold a value."""
    return [cell for row in body[:SAMPLE_ROWS] if not is_blank(cell := row.at(column))]


def can_hold(role: str, heading: str, cells: list[str]) -> bool:
    if role in ("since", "date") and not unit_in(heading).time:
        return not cells or any(is_date(cell) or clock_parts(cell) for cell in cells)
    if role == "completed":
        # A column "Completed" may hold marks or dates.
        return all(cell[0].isdigit() and not is_date(cell) for cell in cells)
    if role == "step":
        return any(map(step_number, cells))  # a column "Operation" may hold descriptions
    if role == "weight":
        return not any(bare(cell.lstrip("0123456789., ")) in words("mass") for cell in cells)
    return role != "route" or any(re.search(r"[(（]", cell) for cell in cells)


def step_number(cell: str) -> str | None:
    """The 10 of "10", "Op 10" or "工序10"."""
    if is_number(cell):
        return cell
    match = re.fullmatch(r"(?:op|opr|o|step|s|ag|工序|工程|第)?[ .#-]*([0-9]+)(?:道|步)?", fold(cell))
    return match[1] if match else None


def step_order(body: Sequence[Row], job_column: int, column: int) -> bool | None:
    """Whether a column that looks like steps keeps the rows' order; ``None`` if it does not look like steps.

    Steps are whole numbers, distinct within each job, that start alike in all jobs.
    """
    jobs: dict[str, list[int]] = {}
    job = ""
    for row in body:
        job, cell = fold(row.at(job_column)) or job, step_number(row.at(column)) or ""
        if not re.fullmatch(r"[0-9]{1,9}([.,]0)?", cell):
            return None
        jobs.setdefault(job, []).append(int(float(cell.replace(",", "."))))
    alike = len(set(map(min, jobs.values()))) == 1 and all(len(set(steps)) == len(steps) for steps in jobs.values())
    return all(steps == sorted(steps) for steps in jobs.values()) if alike else None
