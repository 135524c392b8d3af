"""From-to charts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....problem import size_caps
from ....problem.errors import InputError, listed, unknown
from ...account import note
from ..cells.sheet import Row, Sheet, is_number, is_total, is_zero
from ..cells.vocabulary import fold, mentions
from ..guesses import ZERO_IS_A_DISTANCE, guessed
from ..parts import FloorPlan
from .lists import floor_unit, without_length_units

_BLANKS = ("", "-", "--", "–", "—", "x", "×", "/", "\\", "*", "n/a", "na")


class LabelledChart(NamedTuple):
    corner: str
    top: Row
    columns: list[str]
    names: list[str]
    rows: list[Row]  # without their labels


def find_labelled_chart(sheet: Sheet) -> LabelledChart | None:
    """A heading whose names come again in a column below it, however many cells are empty."""
    for position, top in enumerate(sheet.rows[:10]):
        for label in range(min(3, len(top.cells) - 1)):
            columns, body = top.cells[label + 1 :], sheet.rows[position + 1 :][: len(top.cells) - label - 1]
            names = [row.at(label) for row in body]
            if (
                len(names) > 1
                and not all(map(is_number, names))
                and sorted(map(fold, names)) == sorted(map(fold, columns))
            ):
                more = sheet.rows[position + 1 + len(body) :]
                if all(names) and not any(map(_is_data, more[:1])):
                    rows = [Row(row.number, row.cells[label + 1 :]) for row in body]
                    return LabelledChart(top.at(label), top, columns, names, rows)
    return None


def looks_like_chart(sheet: Sheet) -> bool:
    """About square, and mostly numbers."""
    rows = _chart_rows(sheet)
    return find_labelled_chart(sheet) is not None or (
        len(rows) > 1
        and abs(len(rows) - max(len(row.cells) for row in rows)) <= max(2, len(rows) // 4)
        and _is_data(rows[-1])
    )


def shows_a_floor(sheet: Sheet) -> bool:
    """For one that looks like a chart: by its name, by the same names in rows and columns, or by a diagonal of 0."""
    rows = _chart_rows(sheet)
    if not sheet.name or mentions(sheet.name, "floor_sheet") or find_labelled_chart(sheet):
        return True
    names = {fold(cell) for cell in rows[0].cells if cell and not is_number(cell)}
    if 2 * len(names & {fold(cell) for row in rows[1:] for cell in row.cells[:3]}) > len(names) > 1:
        return True
    return any(
        len(body) > 1
        and all(is_zero(row.at(left + n)) or fold(row.at(left + n)) in _BLANKS for n, row in enumerate(body))
        for body in (rows, rows[1:])
        for left in (0, 1)
    )


def read_chart(sheet: Sheet) -> FloorPlan:
    size_caps.at_most(len(sheet.rows), 2 * size_caps.STATIONS, "rows for a chart")
    sheet.expect_values(sheet.rows, range(size_caps.STATIONS + 3))
    in_cells, chart = without_length_units(sheet), find_labelled_chart(sheet)
    floor = _matrix(sheet, chart.rows, chart.names, chart.columns, chart.top) if chart else _any_chart(sheet)
    floor.unit = in_cells or floor_unit([sheet.name, *(row.cells[0] for row in sheet.rows[:3])])
    size, unit = len(floor.distances) if floor.distances is not None else 0, f", in {floor.unit}" if floor.unit else ""
    note("read", f"{sheet.where}a from-to chart of {size} stations{unit}")
    return floor


def _any_chart(sheet: Sheet) -> FloorPlan:
    rows = _chart_rows(sheet)
    if len(rows) < 2:
        raise InputError(
            "found no from-to chart, no track list with the columns from, to and length, and no stations with x and y"
        )
    size_caps.at_most(max(len(rows), len(rows[0].cells)) - 1, size_caps.STATIONS, "stations")
    rows = _labels_first(rows)
    top = rows[0]
    if is_number(top.cells[0]) or (fold(top.cells[0]) in _BLANKS[1:] and _is_data(top)):
        return _matrix(sheet, rows, None, None)
    if all(map(is_number, [*top.cells[1:], *(row.cells[0] for row in rows[1:])])) and not _numbers_are_labels(rows):
        return _matrix(sheet, rows, None, None)
    if top.cells[0] and _is_data(top) and len(rows) >= len(top.cells) - 1 and fold(top.at(1)) in ("0", *_BLANKS):
        names = [row.cells[0] for row in rows]  # labels on the rows alone
        return _matrix(sheet, [Row(row.number, row.cells[1:]) for row in rows], names, names)
    body, width = rows[1:], max(len(row.cells) for row in rows[1:])
    if top.cells[0] and len(top.cells) == len(body) >= width and all(is_number(row.cells[0]) for row in body[1:]):
        return _matrix(sheet, body, top.cells, top.cells, top)  # on the columns alone
    row_names = [row.cells[0] for row in body]
    has_corner = not top.cells[0] or fold(top.cells[0]) not in map(fold, row_names)
    return _matrix(sheet, [Row(row.number, row.cells[1:]) for row in body], row_names, top.cells[has_corner:], top)


def unlabelled_matrix(sheet: Sheet, rows: list[Row]) -> np.ndarray:
    return np.array(_matrix(sheet, rows, None, None).distances)


def _numbers_are_labels(rows: list[Row]) -> bool:
    """Rather than the first row and column of a symmetric matrix whose diagonal is empty."""
    same = sorted(rows[0].cells[1:]) == sorted(row.cells[0] for row in rows[1:])
    return same and (bool(rows[0].cells[0]) or any(row.at(number) for number, row in enumerate(rows)))


def _labels_first(rows: list[Row]) -> list[Row]:
    """With the column that repeats the heading's names at the front, and without columns of remarks or totals."""
    top, *body = rows
    names = {fold(cell) for cell in top.cells if cell and not is_number(cell)}
    columns = range(max(len(row.cells) for row in rows))
    labels = next((c for c in columns if 2 * sum(fold(row.at(c)) in names for row in body[:20]) > len(body[:20])), None)
    if labels is None or fold(top.at(labels)) in {fold(row.at(labels)) for row in body}:
        return rows
    stations = {fold(row.at(labels)) for row in body}

    def holds_distances(column: int) -> bool:
        name = fold(top.at(column))
        return name in stations or (not is_total(name) and any(is_number(row.at(column)) for row in body))

    if others := [top.at(c) for c in columns if c != labels and top.at(c) and not holds_distances(c)]:
        note("left out", f"the chart's columns {listed(others)}")
    kept = [labels, *(column for column in columns if column != labels and holds_distances(column))]
    return [Row(row.number, [row.at(column) for column in kept]) for row in rows]


def _is_data(row: Row) -> bool:
    values = [cell for cell in row.cells[1:50] if fold(cell) not in _BLANKS]
    return 2 * sum(map(is_number, values)) >= len(values) and (bool(values) or is_number(row.cells[0]))


def _chart_rows(sheet: Sheet) -> list[Row]:
    """The heading, if there is one, and the rows of numbers: without titles, notes and empty columns before them."""
    rows = [row for row in sheet.rows if sum(map(bool, row.cells)) > 1 or is_number(row.cells[-1])]
    rows = [row for row in rows if not row.cells[0].startswith("#") or _is_data(row)]
    widest = max((len(row.cells) for row in rows[-3:]), default=0)
    data = [position for position, row in enumerate(rows) if _is_data(row) and 2 * len(row.cells) >= widest]
    if not data:
        return []
    first = data[0]
    above = rows[first - 1] if first else None
    if (
        above
        and len(above.cells) >= len(rows[first].cells) - 1
        and 2 * sum(map(bool, above.cells)) >= len(rows[first].cells)
    ):
        labels = {fold(cell) for row in rows[first : first + 5] for cell in row.cells}
        is_heading = len(above.cells) == len(rows) - first or any(fold(cell) in labels for cell in above.cells if cell)
        first -= is_heading or not is_number(rows[first].cells[0])
    rows = rows[first : data[-1] + 1]
    margin = min(next(column for column, cell in enumerate(row.cells) if cell) for row in rows)
    return [Row(row.number, row.cells[margin:]) for row in rows]


def _matrix(
    sheet: Sheet, rows: list[Row], row_names: list[str] | None, column_names: list[str] | None, top: Row | None = None
) -> FloorPlan:
    size = len(rows)
    size_caps.at_most(size, size_caps.STATIONS, "stations")
    names = [str(name) for name in row_names or (f"place {number + 1}" for number in range(size))]
    number_of: dict[str, int] = {}
    for row, name in zip(rows, names, strict=True):
        if not name or fold(name) in number_of:
            raise sheet.error(row, f"{name} has a second row" if name else "the row has no label")
        number_of[fold(name)] = len(number_of)
    order: list[int] = []
    for name in column_names or names:
        if fold(name) not in number_of:
            raise sheet.error(top or rows[0], f"a column has no row: {unknown('station', name, names)}")
        order.append(number_of[fold(name)])
    for number, row in enumerate(rows):
        if order.count(number) != 1:
            raise sheet.error(row, f"{names[number]} has a row and {order.count(number)} columns")
        if len(row.cells) > size:
            raise sheet.error(row, f"the chart is ragged: this row has {len(row.cells)} distances, for {size} stations")

    distances = np.zeros((size, size))
    mirrored = _empty_triangle(rows, order) if row_names else None
    for origin, row in enumerate(rows):
        for column, destination in enumerate(order):
            cell, what = row.at(column), f"the distance from {names[origin]} to {names[destination]}"
            if mirrored is not None and mirrored[origin, destination]:
                continue
            if origin != destination:
                distances[origin, destination] = sheet.number(row, cell, what)
            elif fold(cell) not in _BLANKS and sheet.number(row, cell, what):
                # Some published matrices have such an entry. With labels it is more likely a slip of a column.
                if row_names or sum(each.at(n) not in ("0", *_BLANKS) for n, each in enumerate(rows)) > size // 2:
                    raise sheet.error(row, f"{what} must be 0, not {cell}")
                text = f"{sheet.place(row)}: {what} is {cell}; a job that stays needs no trip"
                note("left out", text)
    if mirrored is not None:
        distances += distances.T
        note("assumed", f"{sheet.where}one triangle of the chart is empty or zero, so it counts as symmetric")
    if not row_names:
        return FloorPlan(None, distances)
    guessed(ZERO_IS_A_DISTANCE, sheet.where, [f"{names[a]} to {names[b]}" for a, b in _odd_zeros(distances)])
    return FloorPlan(names, distances, column_order=[names[number] for number in order])


def _empty_triangle(rows: list[Row], order: list[int]) -> np.ndarray | None:
    """Its cells by origin and destination, if one triangle is empty or all zero, and the other is not."""
    given = np.zeros((len(rows),) * 2, bool)
    for origin, row in enumerate(rows):
        given[origin, order[: len(row.cells)]] = [fold(cell) not in _BLANKS and not is_zero(cell) for cell in row.cells]
    below = np.tri(len(rows), k=-1, dtype=bool)
    return next((half for half in (below, below.T) if not given[half].any() and given[half.T].any()), None)


def _odd_zeros(distances: np.ndarray) -> Iterator[tuple[int, int]]:
    """The first few. Two stations at one place would be equally far from all others."""
    _, places = np.unique(np.hstack([distances, distances.T]), axis=0, return_inverse=True)
    places = places.ravel()
    yield from np.argwhere((distances == 0) & (places[:, None] != places))[:20].tolist()
