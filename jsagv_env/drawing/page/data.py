"""What the page's scripts are given."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, replace
from datetime import datetime
from typing import Any

import numpy as np

from ...formats.delays import Delays
from ...formats.plan_view import Order, PlanView
from ...problem.errors import listed
from ...problem.schedules.holds import in_use
from ...problem.schedules.movements import battery_levels, waits_by_point
from ...problem.schedules.occupancy import levels, places_needed, stays
from ...problem.schedules.schedule import ScheduledOperation, Trip
from ...problem.shop.instance import Instance
from ...problem.units import SECONDS
from ...timing import outages_of, timed_span
from ..bars import Bar, all_bars, row_names
from ..floor_map import FloorMap
from .quiet import quiet_spans

_MOST_PAIRS = 2_000_000  # of operations on one machine
_ALWAYS_EXPLAINED = 30  # late orders and orders at risk
# A bar's fields. "from" and "to" number stations, and "was" the moves. A changeover has its former family as its step,
# a downtime its reason, and an AGV that stands the point where it does.
FIELDS = ("kind", "start", "end", "job", "step", "from", "to", "fixed", "was")
_EPOCH = datetime(1970, 1, 1)


def page_data(view: PlanView, earliest: Sequence[float] = ()) -> dict[str, Any]:
    shop, shares = view.shop, view.shares
    found = list(all_bars(shop, view.schedule, view.changeovers()))
    full, needed = levels(stays(shop, view.schedule)), places_needed(shop, view.schedule)
    wholes = {job: number for number, jobs in enumerate(shop.orders.values()) for job in jobs}
    rows = zip(row_names(shop), _rows(view, found), [*shares.machines.values(), *shares.agvs], strict=True)
    return {
        "makespan": view.schedule.makespan,
        "now": view.now,
        "unit": shop.time_unit,
        "calendar": _calendar(shop),
        "quiet": quiet_spans(found, view.schedule.makespan),
        "stations": shop.stations,
        "machines": [shop.station_number[name] for name in shop.machines],
        "agvStarts": [shop.station_number[at] for at, _ in shop.agv_starts],
        "fields": FIELDS,
        "rows": [{"name": name, "bars": row, "shares": own._asdict()} for name, row, own in rows],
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
            _order(view, order) | {"at": shop.station_number[job.at or shop.source], "whole": wholes[order.job]}
            for order, job in zip(view.jobs, shop.jobs, strict=True)
        ],
        "wholes": _wholes(view),
        "resources": [
            {
                "name": name,
                "count": shop.resources[name],
                "steps": in_use(holds),
                "holds": [(each.start, each.end, each.job, each.machine, each.for_setup) for each in holds],
            }
            for name, holds in view.holds.items()
        ],
        "tolerance": view.tolerance,
        "earliest": list(earliest),
        "why": _delays(view),
        "moves": [view.slots[op.job, op.index]._asdict() for op in view.moved],
        "compared": bool(view.earlier_ends),
        "floor": _floor(view, found),
    }


def _order(view: PlanView, order: Order) -> dict[str, Any]:
    """Its lateness and its delay are on the wall clock."""
    shown = {"late": view.lateness(order), "dueText": view.shown_due(order), "moved": order.moved and view.delay(order)}
    return order._asdict() | {"label": None, "part": order.label.part, "quantity": order.label.quantity} | shown


def _wholes(view: PlanView) -> list[dict[str, Any]]:
    at_risk, found = {order.name for order, _ in view.at_risk}, []
    for order in view.orders:
        chance, promise = view.chance(order) or (None, None)
        found.append(_order(view, order) | {"chance": chance, "promise": promise, "atRisk": order.name in at_risk})
    return found


def _rows(view: PlanView, bars: Sequence[Bar]) -> list[list[tuple[Any, ...]]]:
    """With the bars that only a planner's tables know: the set-ups within operations, and the downtimes."""
    shop, moves = view.shop, {op: number for number, op in enumerate(view.moved)}
    rows, outages = [list[tuple[Any, ...]]() for _ in row_names(shop)], outages_of(view.schedule.breakdowns)
    for bar in bars:
        rows[bar.row].append(_fields(view, bar, moves))
        if bar.kind == "work" and isinstance(op := bar.entry, ScheduledOperation) and (setup := view.setup(op)):
            end = timed_span(shop, op.machine, outages.get(op.machine), op.start, setup)[1]
            rows[bar.row].append(("setup", *_fields(view, bar._replace(end=end), moves)[1:]))
    for machine, start, end, reason in view.downtimes:
        if machine in shop.machines and start < view.schedule.makespan:
            rows[shop.machines.index(machine)].append(("downtime", start, end, None, reason, None, None, 0, None))
    return rows


def _fields(view: PlanView, bar: Bar, moves: Mapping[Any, int]) -> tuple[Any, ...]:
    entry, step, fixed = bar.entry, bar.before, False
    if entry and bar.kind in ("work", "loaded", "wait"):
        description = view.description(entry.job, entry.index) if bar.kind != "loaded" else None
        step = ", ".join(filter(None, (view.step_name(entry.job, entry.index), description)))
        fixed = bar.kind != "wait" and (entry.depart if isinstance(entry, Trip) else entry.start) < (view.now or 0.0)
    way = [view.shop.station_number[name] for name in bar.way] if bar.way else [None, None]
    times, was = (float(f"{time:.11g}") for time in (bar.start, bar.end)), moves.get(entry) if moves else None
    return bar.kind, *times, entry and entry.job, step, *way, int(fixed), was if bar.kind == "work" else None


def _delays(view: PlanView) -> dict[int, Any]:
    """By job, where its time goes. That takes long in a large plan, where each order waits behind hundreds."""
    shop, jobs = view.shop, list(range(len(view.shop.jobs)))
    if shop.operation_count**2 > _MOST_PAIRS * len(shop.machines):
        jobs = [order.job for order in (*view.late_orders, *(order for order, _ in view.at_risk))][:_ALWAYS_EXPLAINED]
    if not jobs:
        return {}
    delays = Delays(shop, view.schedule)
    return {job: [(p.kind, p.title, p.time, listed(p.behind, 5)) for p in delays.of(job)] for job in jobs}


def _floor(view: PlanView, bars: Sequence[Bar]) -> dict[str, Any]:
    shop, floor = view.shop, FloorMap(view.shop)
    number = {name: index for index, name in enumerate(floor.points)}
    waits = waits_by_point(shop, view.schedule) if shop.fleet_limits else {}
    return {
        "points": np.round(list(floor.points.values()), 4).tolist(),
        "pointOf": [number[name] if name in floor.stations else None for name in shop.stations],
        "links": [(number[a], number[b]) for a, b in floor.links],
        "ways": _ways(floor, shop, {bar.way[0] for bar in bars if bar.way}, number),
        "drives": _drives(view, number) if floor.shows_drives else None,
        "waits": [(number[point], point, time) for point, time in waits.items() if point in number],
        "plugs": [shop.plugs.get(name, 0) for name in shop.stations],
    }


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
    """Dates are seconds since 1970."""

    def seconds(moment: datetime) -> float:
        return (moment - _EPOCH).total_seconds()

    if (calendar := shop.calendar) is None:
        return None
    usual = replace(calendar, overtime=())
    return {
        "start": seconds(calendar.start),
        "week": calendar.week,
        "holidays": [seconds(datetime.combine(day, datetime.min.time())) for day in calendar.holidays],
        "overtime": [list(map(seconds, stop)) for span in calendar.overtime for stop in usual.stops(*span)],
        "seconds": SECONDS[shop.time_unit or ""],
    }
