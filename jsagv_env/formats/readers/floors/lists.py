"""Track lists, and tables of coordinates."""

import re
from collections.abc import Iterable

import numpy as np

from ....problem import size_caps
from ....problem.errors import shown
from ....problem.shop.tracks import Track
from ...account import note
from ..cells.amounts import METRES, length_unit, unit_of
from ..cells.sheet import Row, Sheet
from ..cells.vocabulary import fold, split_heading, yes_or_no
from ..parts import FloorPlan
from ..tables.table import Table

METRICS = ("rectilinear", "euclidean")
_LENGTH = re.compile(r"(-?[0-9][0-9.,]{0,20}) (\w{1,12})")
_TWO_WAY = ("two-way", "two way", "twoway", "both", "bidirectional", "双向")
_ONE_WAY = ("one-way", "one way", "oneway", "单向")


def read_tracks(table: Table) -> FloorPlan:
    sheet, heading, columns, tracks = table.sheet, table.heading, table.columns, []
    size_caps.at_most(len(heading.body), size_caps.TRACKS, "tracks")
    unit = without_length_units(sheet) or floor_unit([table.name(columns["length"]), sheet.name])
    names: dict[str, str] = {}
    for row in table.rows(columns["to"]):
        ends = [row.at(columns[role]) for role in ("from", "to")]
        if not all(ends):
            raise sheet.error(row, "a track needs both its ends")
        sheet.expect_no_spill(row, len(row.cells) > len(heading.row.cells))
        origin, destination = (names.setdefault(fold(end), str(end)) for end in ends)
        length = sheet.number(row, row.at(columns["length"]), "the length")
        tracks.append(Track(origin, destination, length, _is_two_way(sheet, row, columns)))
    if not tracks:
        raise sheet.error(heading.row, "there are no tracks below this heading")
    table.give_account("tracks")
    if not columns.keys() & {"two_way", "one_way"}:
        note("assumed", f"{sheet.where}every track is one-way, since there is no column two_way")
    return FloorPlan(list(names.values()), tracks=tracks, unit=unit)


def _is_two_way(sheet: Sheet, row: Row, columns: dict[str, int]) -> bool:
    inverted = "one_way" in columns and "two_way" not in columns
    word = fold(row.at(columns.get("one_way" if inverted else "two_way")))
    if word not in (*_TWO_WAY, *_ONE_WAY) and yes_or_no(word) is None:
        raise sheet.error(row, f"whether the track is two-way must be yes or no, not {shown(word)}")
    return word in _TWO_WAY or (word not in _ONE_WAY and yes_or_no(word) != inverted)


def read_points(table: Table, metric: str | None) -> FloorPlan:
    sheet, columns = table.sheet, table.columns
    if "station" in columns:
        table.unused("machine", matters=False)
    elif "machine" not in columns:
        columns["station"] = next((column for column in range(3) if column not in columns.values()), 0)
    size_caps.at_most(len(table.heading.body), size_caps.STATIONS, "stations")
    in_cells = without_length_units(sheet)
    units = [in_cells or floor_unit([table.name(columns[axis]), sheet.name]) for axis in "xy"]
    unit = units[0] or units[1]
    stretch = METRES.get(units[1] or "", 0) / METRES.get(unit or "", 1) or 1.0
    points: dict[str, tuple[float, float]] = {}
    for row in table.rows():
        name = str(table.at(row, "station") or table.at(row, "machine"))
        sheet.expect_no_spill(row, len(row.cells) > len(table.heading.row.cells))
        if not name or fold(name) in map(fold, points):
            raise sheet.error(row, f"{name} has a second row" if name else "the station is empty")
        x, y = (sheet.number(row, row.at(columns[axis]), f"{axis} of {name}", signed=True) for axis in "xy")
        points[name] = x, y * stretch
    if not points:
        raise sheet.error(table.heading.row, "there are no stations below this heading")
    offsets = np.abs(np.array(list(points.values()))[:, None] - list(points.values()))
    distances = np.linalg.norm(offsets, axis=2) if metric == "euclidean" else offsets.sum(axis=2).round(9)
    table.give_account("coordinates")
    if metric is None:
        note("assumed", f"{sheet.where}distances are rectilinear; --metric euclidean makes them straight")
    return FloorPlan(list(points), distances, positions=points, unit=unit)


def without_length_units(sheet: Sheet) -> str | None:
    """Make plain numbers of cells like "60 m", and return their unit. Such a table must keep to one."""
    units: dict[str, Row] = {}
    for row in sheet.rows[: size_caps.TRACKS]:
        for column, cell in enumerate(row.cells):
            if cell[-1:].isalpha() and (found := _LENGTH.fullmatch(cell)) and (unit := length_unit(found[2])):
                units.setdefault(unit, row)
                row.cells[column] = found[1]
    if len(units) > 1:
        raise sheet.error(list(units.values())[1], f"lengths are in {' and in '.join(units)}; keep to one unit")
    return next(iter(units), None)


def floor_unit(texts: Iterable[str]) -> str | None:
    """Of length or of time, from the first heading or title that has one."""
    for name, unit in map(split_heading, texts):
        time = unit_of(unit)
        if found := length_unit(unit) or (time and time.time) or (len(name) > 2 and length_unit(name)):
            return found
    return None
