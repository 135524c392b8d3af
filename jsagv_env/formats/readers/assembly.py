"""From files to a shop: each table is read once its neighbours are known."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...problem.errors import InputError, listed, whole
from ...problem.floor.table import BY_ARGUMENT
from ...problem.gc_pause import gc_paused
from ...problem.shop.calendar import Calendar
from ...problem.shop.instance import Instance
from ...problem.shop.start import MachineStart, Start
from ...problem.timegrid import tidy
from ...problem.units import SECONDS, time_unit
from ..account import EACH, doubt, note, pass_on, recording, settle, settled, warnings_in
from ..files import PathLike, about
from .cells.amounts import METRES, TimeBase, given_speed, given_time
from .cells.dates import read_date
from .cells.sheet import Sheet
from .cells.vocabulary import bare, fold, words
from .detection import open_file, reading, workbook_in
from .fleet import TIMES, with_fleet
from .guesses import guessing, weigh
from .jobs.loads import in_loads
from .jobs.machine_names import MachineNames
from .jobs.making import JobMaker, Plant
from .jobs.priorities import scale_of
from .jobs.progress import Rest, rests_of
from .jobs.sanity import doubt_durations, doubt_machines, doubt_options
from .jobs.toolings import implies_shared_setups
from .machines import Machines
from .overtime import lengthened, overtime_of
from .parts import FloorPlan, JobLabel, ReadOptions, Routing
from .pins import PinRow, pins_of, with_pins
from .settings import CHANGES, accepted_topics, checked_options, merged_options, read_settings, settings_table
from .sources import Sources
from .stations import floor_of, join, no_floor, station_named, with_chargers_named
from .tables.absences import Downtime
from .tables.catalogue import Catalogue
from .tables.columns import MOST_COLUMNS, Choices
from .tables.machines import MachineGroup, changeovers_of, members_of
from .tables.orders import read_orders, routes_of
from .tables.routing import Route, RoutingReader

_OPERATOR = "Operator"
_APART_FROM_FLOOR = (
    "agvs",
    "speed",
    "return_trip",
    "load_time",
    "unload_time",
    "changeovers",
    "calendar",
    *BY_ARGUMENT,
)


def read_shop(
    origin: Instance | Path, layout: PathLike | None, options: ReadOptions, changes: dict[str, Any]
) -> Instance:
    """The shop in ``origin`` on any other ``layout``, read with ``options`` and with ``changes`` to its arguments."""
    return read_labelled(origin, layout, options, changes)[0]


def read_labelled(
    origin: Instance | Path, layout: PathLike | None, options: ReadOptions, changes: dict[str, Any]
) -> tuple[Instance, dict[str, JobLabel], Catalogue]:
    """The same, with what the tables say of each job and each part beyond the shop."""
    given = {
        name: value for name, value in (options._asdict() | changes | {"layout": layout}).items() if value is not None
    }
    checked_options(given)
    with recording() as notes, guessing(), gc_paused():
        sheets, settings = _sheets_and_settings(origin, options)
        given = merged_options(settings, given)
        for name in dict.fromkeys(["columns", *given]):
            if name not in ("settings", "previous"):
                settle(name, given.get(name, {}))
        layout, changes = given.pop("layout", None), {name: given.pop(name) for name in CHANGES if name in given}
        options = ReadOptions(**given)
        shop, labels, catalogue = _read(Sources(origin, options, sheets=sheets), layout, changes)
    accepted = accepted_topics(options.accept)
    notes = settled(notes, accepted)
    if options.strict and (left := warnings_in(notes)):
        raise InputError(
            f"{len(left)} warning{'s are' if len(left) > 1 else ' is'} not settled:\n  " + "\n  ".join(left)
        )
    pass_on(notes)
    return shop, labels, catalogue._replace(accepted=accepted)


def _sheets_and_settings(origin: Instance | Path, options: ReadOptions) -> tuple[list[Sheet] | None, dict[str, Any]]:
    """The sheets of a workbook apart from its settings, which those of a file of their own go before."""
    sheets, settings = None, dict[str, Any]()
    if isinstance(origin, Path):
        with reading(origin):
            sheets = workbook_in(origin)
            if sheets and (table := settings_table(origin, sheets, forced=False)):
                sheets, settings = [sheet for sheet in sheets if sheet is not table.sheet], read_settings(table)
                if not sheets:
                    raise InputError("these are settings; give them as --settings, beside a file of jobs")
    if options.settings is not None:
        with reading(path := Path(options.settings)):
            table = settings_table(path, open_file(path, options, Choices({}), jobs=False).sheets, forced=True)
            if table is None:
                raise InputError("settings need the columns option and value, with a row such as: speed, 1m/s")
            settings = merged_options(settings, read_settings(table))
    return sheets, settings


def _read(
    sources: Sources, layout: PathLike | None, changes: dict[str, Any]
) -> tuple[Instance, dict[str, JobLabel], Catalogue]:
    options = sources.options
    shop = sources.main.instance
    place = sources.main.path
    for_all = changes.pop("buffer", None), changes.pop("operators", None)
    floor = sources.floor(layout)
    with about(place):
        calendar = _calendar(options, shop.calendar if shop else None)
    unit = (shop and shop.time_unit) or (options.time_unit and time_unit(options.time_unit)) or None
    base = TimeBase(unit, calendar.start if calendar else None)
    (groups, counts), entries = sources.machines_and_resources(), sources.changeovers(base)
    resources = dict(shop.resources if shop else {}) | counts
    members = members_of(groups)
    routing, routes, parts = routes_in(sources, base, calendar, resources)
    holidays, downtimes = sources.holidays(calendar), sources.downtimes(calendar)
    with about(place):
        base.settle(_need_of_unit(calendar, changes))
        known = _whole_names(floor, routing, members)
        cells = {work.machine: None for route in parts for step in route.steps.values() for work in step}
        names = MachineNames(known, members, sources.place, cells)
        rests = in_loads(rests_of(routes)) if routes else []
        working = (
            names.working(rests)
            if rests
            else [o.machine for job in routing.jobs for step in job.operations for o in step.options]
        )
        routing.spare = [name for cell in cells for name in names.of(cell)]
        machines = Machines(calendar, groups, names, working, routing.spare)
        clock = machines.clock(holidays)
        priorities = scale_of(
            (rest.route.values["priority"] for rest in rests if "priority" in rest.route.values), options.priority
        )
        days = machines.working_days(clock, base)
        day, has_days_off = (days.length, bool(days.off)) if days else (0.0, False)
        shared = options.setups == "shared" if options.setups else implies_shared_setups([*parts, *routes])
        plant = Plant(clock, priorities, day, has_days_off, machines.efficiencies(), options.previous or {}, shared)
        maker = JobMaker(base, names, plant)
        if rests:
            _make_jobs(routing, rests, sources, maker, bool(entries))
        elif (
            base.unit != (base.given or base.unit)
            or plant.efficiencies
            or any(len(row.machines) > 1 for row in groups.values())
        ):
            raise InputError(
                "this file holds a finished shop, so its machine counts and units cannot be changed; "
                "give its routings as a table, or add --orders"
            )
        if shared and not any(any(job.setups) for job in routing.jobs) and options.setups:
            note("left out", "--setups shared, since no routing has a set-up beside another time", matters=True)
        given = with_fleet(_settings(changes, base, floor), shop, floor) | {"time_unit": base.unit, "calendar": clock}
        downtimes = machines.by_machine(downtimes)
        given |= machines.limits(clock, base, downtimes, shop)
        if counts:
            given["resources"] = resources
        if has_days_off:
            given["working_days"] = days
        if entries:
            others = {*map(fold, routing.spare), *(fold(part.part or part.name) for part in parts)}
            given["changeovers"] = [
                *changeovers_of(entries, routing.jobs, members, base, others),
                *(shop.changeovers if shop else ()),
            ]
        if entries and maker.begun and not shop:
            given["start"] = Start((), {machine: MachineStart(0.0, family) for machine, family in maker.begun.items()})
        amendments = _Amendments(sources.overtime(calendar), downtimes, names, sources.pins(base))
        sources.finish()
        weigh(routing.jobs, base.unit, known)
        if shop and not routes and layout in (None, "none"):
            adjusted = _with_room_and_operators(_adjusted(shop, layout == "none", options, given), *for_all)
            return amendments.made(adjusted, {}), {}, Catalogue(downtimes=amendments.reasons)
        routing.settings |= {"name": routing.name or place.stem} | _kept(shop, given) | given
    with about(place if layout in (None, "none") else f"{place} with {os.fspath(layout or '')}"):
        if layout == "none":
            floor = no_floor(routing, options)
        elif floor is None and shop is None:
            raise InputError(
                "the file has jobs but no floor; give distances or tracks with --layout FILE, or --layout none"
            )
        joined = join(routing, floor or floor_of(shop), _with_pools(groups), options)  # type: ignore[arg-type]
    _note_speeds(joined, floor, "speed" in changes or bool(shop))
    if joined.traffic and floor:
        if passed := [name for name in floor.on_through_ways if name in joined.stations]:
            text = f"these stations lie on a through way, but have a bay here, so other AGVs drive past: {EACH}"
            doubt("assumed", text, passed)
    for name in ("agvs", "return_trip", "source", "sink"):
        settle(name, getattr(joined, name))
    if locked := [name for name in (floor.locked if floor else ()) if name in joined.stations]:
        note("assumed", f"locked locations are served like the others: {listed(locked)}", True, "locked locations")
    with about(place):
        joined = amendments.made(_with_room_and_operators(joined, *for_all), routing.labels)
    return joined, routing.labels, Catalogue.of(parts, maker)._replace(downtimes=amendments.reasons)


class _Amendments(NamedTuple):
    """The tables that change a shop once it is whole."""

    overtime: list[Downtime]
    downtimes: list[Downtime]
    names: MachineNames
    pins: list[PinRow]

    @property
    def reasons(self) -> list[tuple[str, str, str, str]]:
        """The downtimes, for a ``Catalogue``."""
        return [(each.machine, each.start.isoformat(), each.end.isoformat(), each.reason) for each in self.downtimes]

    def made(self, shop: Instance, labels: Mapping[str, JobLabel]) -> Instance:
        if overtime := overtime_of(shop, self.overtime, self.downtimes, self.names.of):
            shop = lengthened(shop, overtime, labels)[0]
        return with_pins(shop, pins_of(shop, self.pins, labels))


def _with_pools(rows: dict[str, MachineGroup]) -> dict[str, MachineGroup]:
    """A floor may name a group, where all its machines then stand."""
    members, pools = members_of(rows), [pool for row in rows.values() for pool in row.pools]
    return {fold(pool): MachineGroup(pool, members[fold(pool)]) for pool in pools} | rows


def _with_room_and_operators(shop: Instance, buffer: int | None, operators: int | None) -> Instance:
    if operators is not None:
        with about("--operators"):
            count = whole(operators, "the number of operators", least=1)
        jobs = [
            job._replace(uses=[{_OPERATOR: 1} | dict(job.tooling(n).uses) for n in range(len(job.operations))])
            for job in shop.jobs
        ]
        shop = shop.replace(jobs=jobs, resources=dict(shop.resources) | {_OPERATOR: count})
    return with_buffer(shop, buffer)


def with_buffer(shop: Instance, buffer: int | None) -> Instance:
    if buffer is None:
        return shop
    with about("--buffer"):
        return shop.replace(buffers=dict.fromkeys(shop.machines, whole(buffer, "the buffer")) | dict(shop.buffers))


def _calendar(options: ReadOptions, own: Calendar | None) -> Calendar | None:
    if options.start is None and options.shifts is None:
        return own
    if options.start is None and own is None:
        raise InputError('shifts need a start, as in --start "2026-03-06 06:00"')
    start = options.start or (own and own.start)
    with about("--start"):
        moment = start if isinstance(start, datetime) else read_date(str(start), options.dates)
    shifts = own.shifts if own and options.shifts is None else options.shifts
    return replace(own, start=moment, shifts=shifts) if own else Calendar(moment, shifts)


def routes_in(
    sources: Sources,
    base: TimeBase,
    calendar: Calendar | None,
    resources: Mapping[str, float],
    known: Sequence[Route] = (),
    counted: bool = False,
) -> tuple[Routing, list[Route], list[Route]]:
    """Jobs that are whole, or else the routes of those that are still to be made; and the table's own routes.

    Orders may also go along the ``known`` routes, whose times depend on the quantity if they are ``counted``.
    """
    main, dates, orders = sources.main, sources.options.dates, sources.orders()
    routing, routes, table = main.routing or Routing([]), list[Route](), sources.routing
    if shop := main.instance:
        routing = Routing(list(shop.jobs), list(shop.inner_stations), name=shop.name)
    if table:
        with reading(table.path):
            counted = bool(orders and "quantity" in orders.columns)
            if (
                counted
                and "base" not in table.columns
                and bare(table.name(table.columns.get("quantity", MOST_COLUMNS))) in words("base")
            ):
                table.columns["base"] = table.columns.pop("quantity")
            elif counted:
                table.unused("quantity", matters=True)
            reader = RoutingReader(table, sources.chosen, base, dates, counted, bool(orders), resources)
            routes = reader.read()
            table.give_account("routings")
    else:
        base.see(None, f"{main.path.name}'s work")
        routes = routes_of(routing.jobs, None) if orders or (sources.has_groups and not shop) else []
        if routes and (linked := [job.name for job in routing.jobs if job.after]):
            note("left out", f"the links of {listed(linked)}, which now serve only as routings", matters=True)
    parts = routes if table else []
    if orders:
        with reading(orders.path):
            if not counted and "quantity" in orders.columns:
                note("assumed", "the routings' times are for the whole quantity", matters=True)
            routes = read_orders(orders, routes, base, dates, known)
            orders.give_account("orders")
    dated = next(
        (route for route in routes if any(isinstance(value, datetime) for value in route.values.values())), None
    )
    if dated and calendar is None and (holder := orders or table):
        with reading(holder.path):
            raise holder.sheet.error(dated.row, 'dates need the plan\'s start, as in --start "2026-03-06 06:00"')
    return routing, routes, parts


def _whole_names(floor: FloorPlan | None, routing: Routing, groups: dict[str, Any]) -> set[str]:
    return {
        *map(fold, [*((floor and floor.labels) or ()), *(floor.aliases if floor else ()), *(routing.numbered or ())]),
        *groups,
    }


def _make_jobs(routing: Routing, rests: list[Rest], sources: Sources, maker: JobMaker, changeovers: bool) -> None:
    # Beside a column of jobs, the part is a family only where that makes a difference.
    flat_jobs = sources.routing and "job" in sources.routing.columns and not sources.has_orders
    routing.jobs, routing.labels = maker.jobs(rests, families=changeovers or maker.plant.shares_setups or not flat_jobs)
    routing.first_use = maker.machines.first_use
    if sources.routing:
        doubt_durations(routing.jobs, routing.labels, maker.base.unit)
        doubt_options(routing.jobs)
        doubt_machines(routing.jobs, maker.machines.whole_names)


def _need_of_unit(calendar: Calendar | None, changes: dict[str, Any]) -> str:
    if "speed" in changes and given_speed(changes["speed"])[1]:
        return "the speed has one"
    for name, what in TIMES.items():
        if given_time(changes.get(name, 0), what).unit:
            return f"{'the handling' if 'load' in name else what} has one"
    return "dates need one" if calendar else ""


def _settings(changes: dict[str, Any], base: TimeBase, floor: FloorPlan | None) -> dict[str, Any]:
    """The ``changes`` in the shop's own units."""
    settings, unit = dict(changes), floor.unit if floor else None
    for name in TIMES.keys() & changes.keys():
        amount = given_time(changes[name], TIMES[name])
        settings[name] = base(amount) if amount.unit else amount.value
    if "speed" in changes:
        settings["speed"], in_metres = given_speed(changes["speed"])
        if in_metres and unit in SECONDS:
            raise InputError(f"the floor gives travel times in {unit}, so a speed with a unit has no use")
        if in_metres:
            settings["speed"] = tidy(settings["speed"] * base.seconds / METRES[unit or "m"])
            note(
                "read" if unit else "assumed",
                f"lengths are in {unit or 'm'}, so the speed is {settings['speed']:g} {unit or 'm'}/{base.unit}",
            )
    elif unit in SECONDS and base.unit and unit != base.unit:
        settings["speed"] = base.seconds / SECONDS[unit or ""]
        note("read", f"the floor's travel times in {unit} became {base.unit}")
    return settings


def _kept(shop: Instance | None, given: dict[str, Any]) -> dict[str, Any]:
    """What a shop takes along to another floor, which may give its source another name."""
    if shop is None:
        return {}
    start = shop.replace(agvs=given["agvs"]).start if "agvs" in given else shop.start
    agvs = [agv._replace(at=None) if agv.at == shop.source else agv for agv in start.agvs]
    return {name: getattr(shop, name) for name in _APART_FROM_FLOOR} | {"start": start._replace(agvs=agvs)}


def _adjusted(shop: Instance, no_travel: bool, options: ReadOptions, changes: dict[str, Any]) -> Instance:
    for role, name in (("source", options.source), ("sink", options.sink)):
        if name:
            changes[role] = station_named(role, name, list(shop.stations))
    if battery := changes.get("battery"):
        points = list(dict.fromkeys([*shop.stations, *(point for track in shop.tracks or () for point in track[:2])]))
        changes["battery"] = with_chargers_named(battery, points)
        changes["stations"] = list(dict.fromkeys([*shop.stations, *changes["battery"].chargers]))
    changes = {
        name: value
        for name, value in changes.items()
        if name not in ("time_unit", "calendar") or value != getattr(shop, name)
    }
    floor = {"distances": np.zeros_like(shop.distances), "positions": None} if no_travel else {}
    return shop.replace(**changes, **floor) if changes or floor else shop


def _note_speeds(shop: Instance, floor: FloorPlan | None, given: bool) -> None:
    if floor is None or floor.unit not in METRES:
        return
    if not given:
        text = (
            f"AGVs drive 1 {floor.unit} in 1 {shop.time_unit or 'unit of time'}; give their speed, as in --speed 1.2m/s"
        )
        note("assumed", text, matters=True)
    if floor.speed_limits and shop.time_unit is None:
        note("left out", "the tracks' speed limits, which are not modelled")
    elif slow := [
        name
        for name, limit in floor.speed_limits.items()
        if limit * SECONDS[shop.time_unit or ""] < shop.speed * (1 - 1e-9)
    ]:
        note(
            "left out", f"speed limits are not modelled, but lie below the AGVs' speed on {listed(slow)}", matters=True
        )
