"""What the page's scripts are given."""

from collections.abc import Sequence
from dataclasses import astuple
from datetime import date, datetime
from typing import Any

import numpy as np

from ...formats.delays import Delays
from ...formats.plan_view import Order, PlanView
from ...problem.errors import listed
from ...problem.schedules.changes import tolerance_of
from ...problem.schedules.holds import in_use
from ...problem.schedules.movements import battery_levels, waits_by_point
from ...problem.schedules.occupancy import levels, places_needed, stays
from ...problem.schedules.schedule import Trip
from ...problem.shop.instance import Instance
from ...problem.units import SECONDS
from ..bars import Bar, all_bars, row_names
from ..floor_map import FloorMap

_MOST_PAIRS = 2_000_000  # of operations on one machine
# A bar's fields. "from" and "to" number stations; a changeover has its former family as its step,
# and an AGV that stands the point where it does.
FIELDS = ("kind", "start", "end", "job", "step", "from", "to", "fixed")


def page_data(view: PlanView, earliest: Sequence[float] = ()) -> dict[str, Any]:
    shop, floor = view.shop, FloorMap(view.shop)
    shares, found = view.shares, list(all_bars(shop, view.schedule, view.changeovers()))
    rows: list[list[tuple[Any, ...]]] = [[] for _ in row_names(shop)]
    for bar in found:
        rows[bar.row].append(_fields(view, bar))
    full, needed = levels(stays(shop, view.schedule)), places_needed(shop, view.schedule)
    row_of = {name: row for row, name in enumerate(shop.machines)}
    number = {name: index for index, name in enumerate(floor.points)}
    waits = waits_by_point(shop, view.schedule) if shop.fleet_limits else {}
    wholes = {job: number for number, jobs in enumerate(shop.orders.values()) for job in jobs}
    return {
        "makespan": view.schedule.makespan,
        "now": view.now,
        "unit": shop.time_unit,
        "calendar": _calendar(shop),
        "stations": shop.stations,
        "machines": [shop.station_number[name] for name in shop.machines],
        "agvStarts": [shop.station_number[at] for at, _ in shop.agv_starts],
        "fields": FIELDS,
        "rows": [
            {"name": name, "bars": row, "shares": own._asdict()}
            for name, row, own in zip(row_names(shop), rows, [*shares.machines.values(), *shares.agvs], strict=True)
        ],
        "levels": [
            {"steps": full.get(name, []), "places": shop.buffers.get(name, -1) + 1 or None, "needs": needed[name]}
            for name in shop.machines
        ],
        "batteries": [
            [np.round(times, 9).tolist(), np.round(shop.battery.share_at(held), 4).tolist()]
            for times, held in (battery_levels(shop, view.schedule) if shop.battery else ())
            if shop.battery
        ],
        "orders": [
            _order(order) | {"at": shop.station_number[job.at or shop.source], "whole": wholes[order.job]}
            for order, job in zip(view.jobs, shop.jobs, strict=True)
        ],
        "wholes": list(map(_order, view.orders)),
        "resources": [
            {
                "name": name,
                "count": shop.resources[name],
                "steps": in_use(holds),
                "holds": [(each.start, each.end, each.job, each.machine, each.for_setup) for each in holds],
            }
            for name, holds in view.holds.items()
        ],
        "tolerance": tolerance_of(shop),
        "earliest": list(earliest),
        "why": _delays(view),
        "moved": [
            (op.job, row_of[slot.machine], slot.start, slot.end)
            for op in view.moved
            if (slot := view.slots[op.job, op.index]).machine in row_of
        ],
        "compared": bool(view.earlier_ends),
        "floor": {
            "points": np.round(list(floor.points.values()), 4).tolist(),
            "pointOf": [number[name] if name in floor.stations else None for name in shop.stations],
            "links": [(number[a], number[b]) for a, b in floor.links],
            "ways": _ways(floor, shop, {bar.way[0] for bar in found if bar.way}, number),
            "drives": _drives(view, number) if floor.shows_drives else None,
            "waits": [(number[point], point, time) for point, time in waits.items() if point in number],
            "plugs": [shop.plugs.get(name, 0) for name in shop.stations],
        },
    }


def _order(order: Order) -> dict[str, Any]:
    return order._asdict() | {"label": None, "part": order.label.part, "quantity": order.label.quantity}


def _fields(view: PlanView, bar: Bar) -> tuple[Any, ...]:
    entry, step, fixed = bar.entry, bar.before, False
    if entry and bar.kind in ("work", "loaded"):
        description = view.description(entry.job, entry.index) if bar.kind == "work" else None
        step = ", ".join(filter(None, (view.step_name(entry.job, entry.index), description)))
        fixed = (entry.depart if isinstance(entry, Trip) else entry.start) < (view.now or 0.0)
    way = [view.shop.station_number[name] for name in bar.way] if bar.way else [None, None]
    return bar.kind, float(f"{bar.start:.11g}"), float(f"{bar.end:.11g}"), entry and entry.job, step, *way, int(fixed)


def _delays(view: PlanView) -> list[Any]:
    """By job, where its time goes. That takes long in a large plan, where each order waits behind hundreds."""
    shop = view.shop
    if shop.operation_count**2 > _MOST_PAIRS * len(shop.machines):
        return []
    delays = Delays(shop, view.schedule)
    return [
        [(part.title, part.time, listed(part.behind, 5)) for part in delays.of(job)] for job in range(len(shop.jobs))
    ]


def _drives(view: PlanView, number: dict[str, int]) -> list[list[tuple[float, float, int, int]]]:
    """By AGV: when it enters and leaves each track, and the points at its ends."""
    found: list[list[Any]] = [[] for _ in range(view.shop.agvs)]
    for agv, origin, destination, *times in map(
        astuple, sorted(view.schedule.drives, key=lambda d: (d.enter, d.leave))
    ):
        found[agv].append((*(float(f"{time:.11g}") for time in times), number[origin], number[destination]))
    return found


def _ways(floor: FloorMap, shop: Instance, origins: set[str], number: dict[str, int]) -> dict[str, Any]:
    """On tracks: by station of origin, the point before each point on the shortest way there."""
    return {
        str(shop.station_number[origin]): [number.get(before.get(name, ""), -1) for name in floor.points]
        for origin in sorted(origins)
        if (before := floor.predecessors(origin))
    }


def _calendar(shop: Instance) -> dict[str, Any] | None:
    if shop.calendar is None:
        return None
    start = (shop.calendar.start - datetime(1970, 1, 1)).total_seconds()
    holidays = [(day - date(1970, 1, 1)).total_seconds() for day in shop.calendar.holidays]
    return {"start": start, "week": shop.calendar.week, "holidays": holidays, "seconds": SECONDS[shop.time_unit or ""]}
