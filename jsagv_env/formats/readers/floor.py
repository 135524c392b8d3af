"""Track lists, and tables of coordinates."""

import re
from collections.abc import Iterable

import numpy as np

from ...problem import limits
from ...problem.errors import shown
from ...problem.tracks import Track
from .account import note
from .amounts import METRES, length_unit, unit_of
from .parts import FloorPlan
from .sheet import Sheet
from .table import Row, Table
from .vocabulary import fold, split_heading

METRICS = ("rectilinear", "euclidean")
_LENGTH = re.compile(r"(-?[0-9][0-9.,]{0,20}) (\w{1,12})")
_YES = ("yes", "y", "true", "t", "1", "x", "✓", "ja", "wahr", "是", "sí", "si", "はい")
_NO = ("", "no", "n", "false", "f", "0", "-", "nein", "falsch", "否", "いいえ")
_TWO_WAY, _ONE_WAY = (
    ("two-way", "two way", "twoway", "both", "bidirectional", "双向"),
    ("one-way", "one way", "oneway", "单向"),
)


def read_tracks(sheet: Sheet) -> FloorPlan:
    table, heading, columns, tracks = sheet.table, sheet.heading, sheet.columns, []
    limits.at_most(len(heading.body), limits.TRACKS, "tracks")
    unit = without_length_units(table) or floor_unit([sheet.name(columns["length"]), table.sheet])
    names: dict[str, str] = {}
    for row in sheet.rows(columns["to"]):
        ends = [row.at(columns[role]) for role in ("from", "to")]
        if not all(ends):
            raise table.error(row, "a track needs both its ends")
        table.expect_no_spill(row, len(row.cells) > len(heading.row.cells))
        origin, destination = (names.setdefault(fold(end), str(end)) for end in ends)
        length = table.number(row, row.at(columns["length"]), "the length")
        tracks.append(Track(origin, destination, length, _is_two_way(table, row, columns)))
    if not tracks:
        raise table.error(heading.row, "there are no tracks below this heading")
    sheet.give_account("tracks")
    if not columns.keys() & {"two_way", "one_way"}:
        note("assumed", f"{table.where}every track is one-way, since there is no column two_way")
    return FloorPlan(list(names.values()), tracks=tracks, unit=unit)


def _is_two_way(table: Table, row: Row, columns: dict[str, int]) -> bool:
    inverted = "one_way" in columns and "two_way" not in columns
    word = fold(row.at(columns.get("one_way" if inverted else "two_way")))
    if word not in (*_YES, *_NO, *_TWO_WAY, *_ONE_WAY):
        raise table.error(row, f"whether the track is two-way must be yes or no, not {shown(word)}")
    return word in _TWO_WAY or (word not in _ONE_WAY and (word in _YES) != inverted)


def read_points(sheet: Sheet, metric: str | None) -> FloorPlan:
    table, columns = sheet.table, sheet.columns
    if "station" in columns:
        sheet.unused("machine", matters=False)
    elif "machine" not in columns:
        columns["station"] = next((column for column in range(3) if column not in columns.values()), 0)
    limits.at_most(len(sheet.heading.body), limits.STATIONS, "stations")
    in_cells = without_length_units(table)
    units = [in_cells or floor_unit([sheet.name(columns[axis]), table.sheet]) for axis in "xy"]
    unit = units[0] or units[1]
    stretch = METRES.get(units[1] or "", 0) / METRES.get(unit or "", 1) or 1.0
    points: dict[str, tuple[float, float]] = {}
    for row in sheet.rows():
        name = str(sheet.at(row, "station") or sheet.at(row, "machine"))
        table.expect_no_spill(row, len(row.cells) > len(sheet.heading.row.cells))
        if not name or fold(name) in map(fold, points):
            raise table.error(row, f"{name} has a second row" if name else "the station is empty")
        x, y = (table.number(row, row.at(columns[axis]), f"{axis} of {name}", signed=True) for axis in "xy")
        points[name] = x, y * stretch
    if not points:
        raise table.error(sheet.heading.row, "there are no stations below this heading")
    offsets = np.abs(np.array(list(points.values()))[:, None] - list(points.values()))
    distances = np.linalg.norm(offsets, axis=2) if metric == "euclidean" else offsets.sum(axis=2).round(9)
    sheet.give_account("coordinates")
    if metric is None:
        note("assumed", f"{table.where}distances are rectilinear; --metric euclidean makes them straight")
    return FloorPlan(list(points), distances, positions=points, unit=unit)


def without_length_units(table: Table) -> str | None:
    """Make plain numbers of cells like "60 m", and return their unit. Such a table must keep to one."""
    units: dict[str, Row] = {}
    for row in table.rows[: limits.TRACKS]:
        for column, cell in enumerate(row.cells):
            if cell[-1:].isalpha() and (found := _LENGTH.fullmatch(cell)) and (unit := length_unit(found[2])):
                units.setdefault(unit, row)
                row.cells[column] = found[1]
    if len(units) > 1:
        raise table.error(list(units.values())[1], f"lengths are in {' and in '.join(units)}; keep to one unit")
    return next(iter(units), None)


def floor_unit(texts: Iterable[str]) -> str | None:
    """Of length or of time, from the first heading or title that has one."""
    for name, unit in map(split_heading, texts):
        time = unit_of(unit)
        if found := length_unit(unit) or (time and time.time) or (len(name) > 2 and length_unit(name)):
            return found
    return None
