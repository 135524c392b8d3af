"""From-to charts and track lists."""

import warnings

import numpy as np

from ...problem import limits
from ...problem.errors import InputError, InputWarning, shown, unknown
from ...problem.tracks import Track
from .headings import Heading
from .parts import FloorPlan
from .table import TOTALS, Row, Table, fold, is_number

_BLANKS = ("", "-", "--", "–", "—", "x", "×", "/", "\\", "*", "n/a", "na")
_YES = ("yes", "y", "true", "t", "1", "x", "✓", "ja", "wahr", "是")
_NO = ("", "no", "n", "false", "f", "0", "-", "nein", "falsch", "否")
_TWO_WAY, _ONE_WAY = (
    ("two-way", "two way", "twoway", "both", "bidirectional", "双向"),
    ("one-way", "one way", "oneway", "单向"),
)


def read_tracks(table: Table, heading: Heading) -> FloorPlan:
    columns, tracks = heading.columns, []
    limits.at_most(len(heading.body), limits.TRACKS, "tracks")
    names: dict[str, str] = {}
    for row in heading.body:
        ends = [row.at(columns[role]) for role in ("from", "to")]
        if not all(ends):
            raise table.error(row, "a track needs both its ends")
        table.expect_no_spill(row, len(row.cells) > len(heading.row.cells))
        origin, destination = (names.setdefault(fold(end), str(end)) for end in ends)
        length = table.number(row, row.at(columns["length"]), "the length")
        tracks.append(Track(origin, destination, length, _is_two_way(table, row, columns)))
    if not tracks:
        raise table.error(heading.row, "there are no tracks below this heading")
    return FloorPlan(list(names.values()), tracks=tracks)


def _is_two_way(table: Table, row: Row, columns: dict[str, int]) -> bool:
    inverted = "one_way" in columns and "two_way" not in columns
    word = fold(row.at(columns.get("one_way" if inverted else "two_way")))
    if word not in (*_YES, *_NO, *_TWO_WAY, *_ONE_WAY):
        raise table.error(row, f"whether the track is two-way must be yes or no, not {shown(word)}")
    return word in _TWO_WAY or (word not in _ONE_WAY and (word in _YES) != inverted)


def looks_like_chart(table: Table) -> bool:
    """About square, and mostly numbers."""
    rows = _chart_rows(table)
    return (
        len(rows) > 1
        and abs(len(rows) - max(len(row.cells) for row in rows)) <= max(2, len(rows) // 4)
        and _is_data(rows[-1])
    )


def read_chart(table: Table) -> FloorPlan:
    rows = _chart_rows(table)
    if len(rows) < 2:
        raise InputError("found no from-to chart, and no track list with the columns from, to and length")
    limits.at_most(max(len(rows), len(rows[0].cells)) - 1, limits.STATIONS, "stations")
    rows = _labels_first(rows)
    top = rows[0]
    if is_number(top.cells[0]) or (fold(top.cells[0]) in _BLANKS[1:] and _is_data(top)):
        return _matrix(table, rows, None, None)
    if all(map(is_number, [*top.cells[1:], *(row.cells[0] for row in rows[1:])])) and not _numbers_are_labels(rows):
        return _matrix(table, rows, None, None)
    if top.cells[0] and _is_data(top) and len(rows) >= len(top.cells) - 1 and fold(top.at(1)) in ("0", *_BLANKS):
        names = [row.cells[0] for row in rows]  # labels on the rows alone
        return _matrix(table, [Row(row.number, row.cells[1:]) for row in rows], names, names)
    body, width = rows[1:], max(len(row.cells) for row in rows[1:])
    if top.cells[0] and len(top.cells) == len(body) >= width and all(is_number(row.cells[0]) for row in body[1:]):
        return _matrix(table, body, top.cells, top.cells, top)  # on the columns alone
    row_names = [row.cells[0] for row in body]
    has_corner = not top.cells[0] or fold(top.cells[0]) not in map(fold, row_names)
    return _matrix(table, [Row(row.number, row.cells[1:]) for row in body], row_names, top.cells[has_corner:], top)


def unlabelled_matrix(table: Table, rows: list[Row]) -> np.ndarray:
    limits.at_most(len(rows), limits.STATIONS, "stations")
    return np.array(_matrix(table, rows, None, None).distances)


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
        return name in stations or (name not in TOTALS and any(is_number(row.at(column)) for row in body))

    kept = [labels, *(column for column in columns if column != labels and holds_distances(column))]
    return [Row(row.number, [row.at(column) for column in kept]) for row in rows]


def _is_data(row: Row) -> bool:
    values = [cell for cell in row.cells[1:50] if fold(cell) not in _BLANKS]
    return 2 * sum(map(is_number, values)) >= len(values) and (bool(values) or is_number(row.cells[0]))


def _chart_rows(table: Table) -> list[Row]:
    """The heading, if there is one, and the rows of numbers: without titles, notes and empty columns before them."""
    rows = [row for row in table.rows if sum(map(bool, row.cells)) > 1 or is_number(row.cells[-1])]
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
    table: Table, rows: list[Row], row_names: list[str] | None, column_names: list[str] | None, top: Row | None = None
) -> FloorPlan:
    size = len(rows)
    names = [str(name) for name in row_names or (f"place {number + 1}" for number in range(size))]
    number_of: dict[str, int] = {}
    for row, name in zip(rows, names, strict=True):
        if not name or fold(name) in number_of:
            raise table.error(row, f"{name} has a second row" if name else "the row has no label")
        number_of[fold(name)] = len(number_of)
    order: list[int] = []
    for name in column_names or names:
        if fold(name) not in number_of:
            raise table.error(top or rows[0], f"a column has no row: {unknown('station', name, names)}")
        order.append(number_of[fold(name)])
    for number, row in enumerate(rows):
        if order.count(number) != 1:
            raise table.error(row, f"{names[number]} has a row and {order.count(number)} columns")
        if len(row.cells) > size:
            raise table.error(row, f"the chart is ragged: this row has {len(row.cells)} distances, for {size} stations")

    distances = np.zeros((size, size))
    for origin, row in enumerate(rows):
        for column, destination in enumerate(order):
            cell, what = row.at(column), f"the distance from {names[origin]} to {names[destination]}"
            if origin != destination:
                distances[origin, destination] = table.number(row, cell, what)
            elif fold(cell) not in _BLANKS and table.number(row, cell, what):
                # Some published matrices have such an entry. With labels it is more likely a slip of a column.
                if row_names or sum(each.at(n) not in ("0", *_BLANKS) for n, each in enumerate(rows)) > size // 2:
                    raise table.error(row, f"{what} must be 0, not {cell}")
                text = f"{table.place(row)}: {what} is {cell}; it was left out, since a job that stays needs no trip"
                warnings.warn(text, InputWarning, stacklevel=2)
    return FloorPlan(names if row_names else None, distances, column_order=[names[number] for number in order])
