"""Where each table comes from: a sheet of the main file, or a file of its own."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TypeVar

from ...problem.errors import InputError, listed
from ...problem.shop.calendar import Calendar
from ...problem.shop.instance import Instance
from ...problem.units import time_unit
from ..account import in_file, note
from ..files import PathLike
from .cells.amounts import TimeBase
from .cells.dates import is_date
from .cells.sheet import Row, Sheet
from .cells.vocabulary import fold, rank
from .detection import Content, open_file, reading
from .floors.charts import find_labelled_chart, looks_like_chart, read_chart
from .floors.lists import read_points, read_tracks
from .hours import started
from .parts import FloorPlan, ReadOptions
from .pins import PinRow, read_pins
from .stations import floor_of
from .tables.absences import Downtime, read_downtimes, read_holidays
from .tables.columns import RESOURCE_ROLES, Choices
from .tables.headings import Heading, find_heading, missing_heading
from .tables.machines import Entry, MachineGroup, read_changeover_matrix, read_changeovers, read_machines
from .tables.resources import read_resources, rows_of_machines
from .tables.table import Table

_NO_JOBS = {
    "tracks": "this is a track list; give it as --layout, beside a file of jobs",
    "points": "these are a floor's coordinates; give them as --layout, beside a file of jobs",
    "orders": "these look like orders, without machines or times; give the routings, and this file as --orders",
    "machines": "this is a table of machines; give it as --machines, beside a file of jobs",
    "changeovers": "these are changeovers; give them as --changeovers, beside a file of jobs",
    **{
        kind: f"these look like {kind}; give them as --{kind}, beside a file of jobs"
        for kind in ("resources", "downtimes", "overtime", "holidays", "pins", "settings")
    },
}
T = TypeVar("T")


class Sources:
    def __init__(
        self,
        origin: Instance | Path,
        options: ReadOptions,
        orders_suffice: bool = False,
        sheets: list[Sheet] | None = None,
    ) -> None:
        self.options, self.chosen = options, Choices.of(options.columns)
        self.routing: Table | None = None
        self.has_orders = self.has_groups = False
        self._sheets: list[Sheet] = []  # of all files
        if isinstance(origin, Instance):
            self.main = Content(Path(origin.name), instance=origin)
            return
        with reading(origin):
            self.main = main = open_file(origin, options, self.chosen, True, sheets)
            self.routing = main.only("routing")
            self._sheets += main.sheets
            if not (main.instance or main.routing or self.routing or (orders_suffice and "orders" in main.tables)):
                raise self._no_jobs()

    def place(self, row: Row) -> str:
        """Of a row of the routings."""
        return self.routing.sheet.place(row) if self.routing else ""

    def floor(self, layout: PathLike | None) -> FloorPlan | None:
        with reading(self.main.path):
            if layout is None:
                return self._floor_in(self.main)
            if self.main.floor or any([self.main.only("tracks"), self.main.only("points"), self.main.chart(False)]):
                note("left out", "its own floor, since --layout is given")
        if layout == "none":
            return None
        with reading(Path(layout)):
            content = open_file(Path(layout), self.options, self.chosen, jobs=False)
            if content.routing:
                raise InputError("this file holds jobs, and no floor")
            floor = floor_of(content.instance) if content.instance else self._floor_in(content)
            if floor is None:
                return read_chart(content.sheets[0])
            content.note_unread(matters=False)
            return floor

    def orders(self) -> Table | None:
        table = self._sheet("orders", self.options.orders)
        self.has_orders = table is not None
        return table

    def machines_and_resources(self) -> tuple[dict[str, MachineGroup], dict[str, float]]:
        """Some systems call their machines resources, so a table of resources may have rows of machines."""
        groups, counts = dict[str, MachineGroup](), dict[str, float]()
        if machines := self._sheet("machines", self.options.machines):
            with reading(machines.path):
                groups = read_machines(machines, machines.rows())
                machines.give_account("machines")
        if table := self._sheet("resources", self.options.resources):
            with reading(table.path):
                rows = list(table.rows())
                named = (
                    rows
                    if not machines and self._lists_only_machines(table)
                    else rows_of_machines(table, self._cells())
                )
                numbers = {row.number for row in named}
                own = read_machines(table, (row for row in rows if row.number in numbers))
                counts = read_resources(table, (row for row in rows if row.number not in numbers))
                table.give_account(" and ".join(["machines"] * bool(own) + ["resources"] * bool(counts or not own)))
                if twice := [row.name for key, row in own.items() if key in groups]:
                    note("left out", f"{table.sheet.where}{listed(twice)}, which the table of machines has", True)
                groups = own | groups
        self.has_groups = bool(machines or groups)
        return groups, counts

    def _lists_only_machines(self, table: Table) -> bool:
        """Beside routings that name no resources."""
        is_named = self.routing is not None and bool(self.routing.columns.keys() & RESOURCE_ROLES)
        may_be_machines = rank(table.name(table.columns["resource"]), "machine") is not None
        return may_be_machines and not is_named and self.options.resources is None

    def _cells(self) -> set[str]:
        """Those in which the routings name machines."""
        if not self.routing:
            return set()
        columns = [group["machine"] for group in self.routing.groups if "machine" in group]
        return {row.at(column) for row in self.routing.heading.body for column in columns}

    def holidays(self, calendar: Calendar | None) -> list[date]:
        return self._dated("holidays", calendar, lambda table, own: read_holidays(table, own.start, self.options.dates))

    def downtimes(self, calendar: Calendar | None) -> list[Downtime]:
        return self._spans("downtimes", "the downtime", calendar)

    def overtime(self, calendar: Calendar | None) -> list[Downtime]:
        return self._spans("overtime", "the overtime", calendar)

    def pins(self, base: TimeBase) -> list[PinRow]:
        table = self._sheet("pins", self.options.pins)
        if table is None or not table.heading.body:
            return []
        with reading(table.path):
            found = read_pins(table, base, self.options.dates)
            table.give_account("pins")
            return found

    def _spans(self, kind: str, what: str, calendar: Calendar | None) -> list[Downtime]:
        order, unit = self.options.dates, self.options.time_unit and time_unit(self.options.time_unit)
        return self._dated(kind, calendar, lambda table, own: read_downtimes(table, own, order, unit, what))

    def _dated(self, kind: str, calendar: Calendar | None, read: Callable[[Table, Calendar], list[T]]) -> list[T]:
        table = self._sheet(kind, getattr(self.options, kind))
        if table is None or not table.heading.body:
            return []
        with reading(table.path):
            found = read(table, started(calendar, "the hours of overtime" if kind == "overtime" else kind))
            table.give_account(kind)
            return found

    def changeovers(self, base: TimeBase) -> list[Entry]:
        given = self.options.changeovers
        path = self.main.path if given is None else Path(given)
        with reading(path):
            content = self.main if given is None else open_file(path, self.options, self.chosen, jobs=False)
            alone = content.sheets[0] if given is not None and len(content.sheets) == 1 and not content.tables else None
            matrix = content.chart(of_changeovers=True) or alone
            if matrix and (entries := read_changeover_matrix(matrix, base, path.name)) is not None:
                return entries
        table = self._sheet("changeovers", given)
        if table is None:
            return []
        with reading(table.path):
            entries = read_changeovers(table, base)
            table.give_account("changeovers")
            return entries

    def finish(self) -> None:
        if self.main.sheets and self.routing:
            self.chosen.expect_all_found(self._sheets)
        with in_file(self.main.path.name):
            self.main.note_unread(matters=True)

    def _sheet(self, kind: str, given: PathLike | None) -> Table | None:
        if given is None:
            with reading(self.main.path):
                return self.main.only(kind)
        if self.main.tables.pop(kind, None):
            with in_file(self.main.path.name):
                note("left out", f"its own {kind}, since --{kind} is given")
        path = Path(given)
        with reading(path):
            content = open_file(path, self.options, self.chosen, jobs=False)
            if not content.sheets:
                raise InputError(f"--{kind} needs a table, in CSV or .xlsx")
            table = content.only(kind)
            self._sheets += content.sheets
            for sheet in content.sheets if table is None else ():
                if heading := find_heading(sheet, self.chosen, only=kind):
                    return Table(path, sheet, heading)
            if table is None and kind == "holidays" and is_date(content.sheets[0].rows[0].at(0)):
                return Table(
                    path, content.sheets[0], Heading(kind, Row(0, ["Date"]), content.sheets[0].rows, {"date": 0})
                )
            if table is None:
                raise missing_heading(content.sheets[0], self.chosen, kind)
            content.note_unread(matters=True)
            return table

    def _floor_in(self, content: Content) -> FloorPlan | None:
        """Beside distances or tracks, coordinates only place the stations in pictures."""
        tracks, points, chart = content.only("tracks"), content.only("points"), content.chart(of_changeovers=False)
        if tracks and chart:
            raise InputError(
                f"the sheets {tracks.sheet.name} and {chart.name} each hold a floor; hide or remove all but one"
            )
        floor = content.floor or (read_tracks(tracks) if tracks else read_chart(chart) if chart else None)
        if points is None:
            return floor
        placed = read_points(points, self.options.metric or (floor and "rectilinear") or None)
        if floor is None or floor.labels is None:
            return floor or placed
        spelling = {fold(name): name for name in floor.labels}
        if others := [name for name in placed.labels or () if fold(name) not in spelling]:
            note("left out", f"the coordinates of {listed(others)}, which the distances do not name")
        return replace(
            floor, positions={spelling.get(fold(name), name): point for name, point in (placed.positions or {}).items()}
        )

    def _no_jobs(self) -> InputError:
        main = self.main
        if main.floor:
            return InputError("this is a floor; give it as --layout, beside a file of jobs")
        unknown = [sheet for sheet in main.unsorted if not looks_like_chart(sheet)]
        for kind, tables in main.tables.items() if not unknown else ():
            # A routing whose machine or time has an unknown heading passes for orders.
            if kind not in ("orders", "settings") or (kind == "orders" and not tables[0].others()):
                return InputError(_NO_JOBS[kind])
        if main.unsorted and not unknown and not main.tables and find_labelled_chart(main.unsorted[0]):
            return InputError("this is a from-to chart; give it as --layout, beside a file of jobs")
        self.chosen.expect_formulas_found(self._sheets)
        return missing_heading((unknown or main.sheets)[0], self.chosen)
