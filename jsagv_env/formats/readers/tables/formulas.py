"""The formulas of ``--columns``. Each becomes one more column of the tables that have its headings."""

import operator
from collections.abc import Mapping

from ....problem.errors import InputError, listed
from ....problem.expressions import FIELD, NUMBER, Grammar, Term, parse
from ...account import note, rows_named
from ...files import about
from ..cells.sheet import Row, Sheet, Stored, is_blank
from ..cells.vocabulary import fold
from .columns import SEARCHED_ROWS, Choices

_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "neg": operator.neg}


def with_formulas(sheet: Sheet, chosen: Choices) -> Sheet:
    """Changes the ``sheet``. A new column has its formula for a heading, by which the user's choice finds it."""
    for role, text in chosen.headings.items():
        if "{" in text:
            with about(f"the formula for the {role}"):
                term, *more = parse(text, Grammar())
                if more:
                    raise InputError("it has a comma; write decimals with a point")
            _add_column(sheet, text, term)
    return sheet


def _add_column(sheet: Sheet, text: str, term: Term) -> None:
    for position, top in enumerate(sheet.rows[:SEARCHED_ROWS]):
        places = {fold(cell): column for column, cell in reversed(list(enumerate(top.cells)))}
        if all(fold(name) in places for name in term.fields) and fold(text) not in places:
            columns, heading = {name: places[fold(name)] for name in term.fields}, list(top.cells)
            gaps = list[int]()
            for row in sheet.rows[position:]:
                cell = text if row.cells == heading else _cell(sheet, row, term, columns, gaps)
                row.cells.extend([""] * (len(heading) - len(row.cells)))
                row.cells.insert(len(heading), cell)
            sheet.operands.update(columns.values())
            if gaps:
                cause = f"a cell under {listed(list(columns))} is empty, and counts as 0 in the formula"
                note("assumed", f"{sheet.where}{rows_named(gaps)}: {cause}", True, "empty cells in a formula")
            return


def _cell(sheet: Sheet, row: Row, term: Term, columns: Mapping[str, int], gaps: list[int]) -> str:
    """A cell that is no number is passed on, so that it is refused only if its row counts."""
    values = {}
    for name, column in columns.items():
        try:
            values[name] = sheet.number(row, row.at(column), "", signed=True)
        except InputError:
            if not is_blank(row.at(column)):
                return f"{row.at(column)} (under {name})"
    if not values:
        return ""
    if len(values) < len(columns):
        gaps.append(row.number)
    try:
        return Stored(f"{_value(term, values):.15g}")
    except ZeroDivisionError:
        return "#DIV/0!"


def _value(term: Term, values: Mapping[str, float]) -> float:
    if term.kind == NUMBER:
        return float(term.value)
    if term.kind == FIELD:
        return values.get(str(term.value), 0.0)
    return _OPERATORS[term.kind](*(_value(each, values) for each in term.operands))  # type: ignore[operator]
