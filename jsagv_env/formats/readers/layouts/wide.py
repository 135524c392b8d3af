"""Routings with a row for each job: a group of columns for each step, or a column for each machine."""

import re
from collections.abc import Collection, Sequence

from ..cells.amounts import Unit, read_time, unit_in
from ..cells.sheet import Row, Sheet, is_number, is_total
from ..cells.vocabulary import fold, mentions, split_heading
from ..tables.columns import MOST_COLUMNS, TIMES, Choices, cells_of, matches

Group = dict[str, int]  # by role; the role "named" is a column whose heading is the machine's name
_NUMBERING = re.compile(
    r"(?:\b(?:op|operation|step)|工序|工程)?[ _.#-]*([0-9]{1,4})(?:st|nd|rd|th)?(?![0-9]|[^(\[]*[)\]])\.?"
)
NO_OPTION = ("x", "×", "inf", "∞", "-1")  # under a machine that cannot do the work
_LETTERS = {"m": "machine", "t": "time", "p": "time", "d": "time"}


def _unnumbered(heading: str) -> tuple[str, int | None]:
    text = fold(heading[:80])
    found = _NUMBERING.search(text)
    if not found:
        return text, None
    name = (text[: found.start()] + " " + text[found.end() :]).strip(" _.-")
    return _LETTERS.get(name, name), int(found[1])


def step_groups(row: Row, chosen: Choices) -> list[Group]:
    """As in ``Machine 1, Time 1, Machine 2, Time 2``, or the same without numbers. Empty unless there are several."""
    names, numbers = zip(*map(_unnumbered, row.cells[:MOST_COLUMNS]), strict=True)
    plain = Row(row.number, list(names))
    own = Choices({role: _unnumbered(heading)[0] for role, heading in chosen.headings.items()})
    role_of = {column: role for role in (*TIMES, "machine") for column in matches(plain, role, own)}
    if list(role_of.values()).count("machine") < 2:
        return []
    numbered = any(numbers[column] is not None for column in role_of)
    groups: dict[int, Group] = {}
    for column, role in sorted(role_of.items()):
        # Without numbers, each role's columns count in turn. A spreadsheet numbers only the repeats: Time, Time.1.
        turn = sum(role in group for group in groups.values())
        groups.setdefault((numbers[column] or 0) if numbered else turn, {}).setdefault(role, column)
    whole = [group for _, group in sorted(groups.items()) if "machine" in group and len(group) > 1]
    if len(whole) < 2 or (not numbered and len({names[group["machine"]] for group in whole}) > 1):
        return []
    chosen.found.update(role for role, name in own.headings.items() if name in names)
    return whole


def machine_groups(sheet: Sheet, row: Row, body: Sequence[Row], taken: Collection[int], chosen: Choices) -> list[Group]:
    """Every other column that holds nothing but times."""

    def holds_times(column: int) -> bool:
        name, unit = split_heading(row.cells[column])
        cells = [cell for cell in cells_of(body, column) if fold(cell) not in NO_OPTION]
        if not name or is_total(name) or mentions(name, "harmless") or (unit and not unit_in(row.cells[column]).time):
            return False
        try:
            return bool(cells) and all(is_number(c) or read_time(sheet, row, c, Unit(), "")[1].time for c in cells)
        except ValueError:
            return False

    columns = [
        column for column in range(min(len(row.cells), MOST_COLUMNS)) if column not in taken and holds_times(column)
    ]
    per_piece = fold(chosen.headings.get("run", "")) in {fold(row.cells[column]) for column in columns}
    if per_piece:
        chosen.found.add("run")
    return [{"named": column, "run" if per_piece else "duration": column} for column in columns]


def without_units(row: Row, body: Sequence[Row], columns: Sequence[int]) -> list[str]:
    """The headings of those ``columns`` in which nothing shows that the numbers are times."""
    unitless = [column for column in columns if not unit_in(row.at(column)).time]
    return [
        row.at(c) for c in unitless if all(is_number(cell) or fold(cell) in NO_OPTION for cell in cells_of(body, c))
    ]


def machine_in(heading: str) -> str:
    """Without its unit."""
    return re.sub(r" ?[(\[（][^()\[\]]*[)\]）]$", "", heading) if unit_in(heading).time else heading
