"""Which column of a heading holds what."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ....problem.errors import InputError, shown, unknown
from ..cells.amounts import clock_parts, unit_of
from ..cells.dates import is_date
from ..cells.sheet import Row, Sheet, is_blank, is_number
from ..cells.vocabulary import bare, fold, habit_of, rank, roles, split_heading, words

KEYS = ("job", "order", "part", "lot")
TIMES = ("duration", "run", "setup")
_SPARE = ("description",)  # of several such columns, the first will do
MOST_COLUMNS, SAMPLE_ROWS = 600, 200


@dataclass
class Choices:
    """The headings that the user has named, by role; an empty one leaves the role out."""

    headings: dict[str, str]
    found: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, columns: Mapping[str, str] | str | None) -> "Choices":
        """``"job=Part,due="`` takes the jobs from the column Part, and due dates from none."""
        if isinstance(columns, str):
            pairs = [part.partition("=") for part in re.split(r"[,;](?=[^,;=]*=)", columns)]
            if not all(sign for _, sign, _ in pairs):
                raise InputError(f"--columns must look like job=Part,duration=Minutes, not {shown(columns)}")
            columns = {role: heading for role, _, heading in pairs}
        same = {"qty": "quantity", "time": "duration", "set-up": "setup"}
        same |= {role.replace("_", mark): role for role in roles() for mark in " -"} | {
            "completed quantity": "completed"
        }
        chosen = {same.get(fold(role), fold(role)): str(heading).strip() for role, heading in (columns or {}).items()}
        for role in chosen.keys() - set(roles()):
            raise unknown("role in --columns", role, roles())
        return cls(chosen)

    def expect_all_found(self) -> None:
        for role, heading in self.headings.items():
            if heading and role not in self.found:
                raise InputError(f"there is no column {shown(heading)} for the {role}")


def matches(row: Row, role: str, chosen: Choices) -> dict[int, int]:
    """The columns that may hold the role, each with a rank; the lowest is the surest."""
    cells, wanted = row.cells[:MOST_COLUMNS], chosen.headings.get(role)
    if wanted is not None:
        named = {column: -1 for column, cell in enumerate(cells) if cell and fold(cell) == fold(wanted)}
        if named or not wanted:
            return named
    taken = set(map(fold, chosen.headings.values()))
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
    unit = split_heading(heading)[1]
    per_piece = bool(unit and role in ("run", "duration") and (found := unit_of(unit)) and found.pieces)
    if role == "weight" and bare(unit) in words("mass"):
        return None
    if per_piece and rank(heading, "setup") is None:
        return None if role == "duration" else rank(heading, "run") or 0
    return rank(heading, role)


def assign(sheet: Sheet, row: Row, body: Sequence[Row], wanted: Sequence[str], chosen: Choices) -> dict[str, int]:
    """A column for each role that has one; the user's choices first, and then in the order of ``wanted``."""
    columns: dict[str, int] = {}
    for role in sorted(wanted, key=lambda role: role not in chosen.headings):
        ranks = {
            column: found
            for column, found in matches(row, role, chosen).items()
            if column not in columns.values() and (found < 0 or _can_hold(role, cells_of(body, column)))
        }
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


def _can_hold(role: str, cells: list[str]) -> bool:
    if role in ("since", "date"):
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
