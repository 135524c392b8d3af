"""What the page's scripts are given."""

from datetime import datetime
from typing import Any

import numpy as np

from ...formats.plan_view import PlanView
from ...problem.instance import Instance
from ...problem.measures import empty_legs, outages_of, paused
from ...problem.schedule import Trip
from ...problem.shares import time_shares
from ...problem.units import SECONDS
from ..bars import bars, row_names
from ..floor_map import FloorMap

# A bar's fields. "from" and "to" number stations; a changeover has its former family as its step.
FIELDS = ("kind", "start", "end", "job", "step", "from", "to", "fixed")


def page_data(view: PlanView) -> dict[str, Any]:
    shop, floor = view.shop, FloorMap(view.shop)
    shares, rows = time_shares(shop, view.schedule), _rows(view)
    ways = {(bar[-3], bar[-2]) for row in rows[len(shop.machines) :] for bar in row if bar[-3] is not None}
    number = {name: index for index, name in enumerate(floor.points)}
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
        "orders": [
            order._asdict()
            | order.label._asdict()
            | {"label": None, "steps": None, "at": shop.station_number[job.at or shop.source]}
            for order, job in zip(view.orders, shop.jobs, strict=True)
        ],
        "floor": {
            "points": np.round(list(floor.points.values()), 4).tolist(),
            "pointOf": [number[name] if name in floor.stations else None for name in shop.stations],
            "links": [(number[a], number[b]) for a, b in floor.links],
            "ways": _ways(floor, shop, ways, number),
        },
    }


def _rows(view: PlanView) -> list[list[tuple[Any, ...]]]:
    shop, schedule, now = view.shop, view.schedule, view.now or 0.0
    station, first_agv = shop.station_number, len(shop.machines)
    row_of, outages = {name: row for row, name in enumerate(shop.machines)}, outages_of(schedule.breakdowns)
    rows: list[list[tuple[Any, ...]]] = [[] for _ in row_names(shop)]

    def add(row: int, kind: str, start: float, end: float, *more: Any, fixed: bool = False) -> None:
        times = float(f"{start:.11g}"), float(f"{end:.11g}")
        rows[row].append((kind, *times, *more, *[None] * (4 - len(more)), int(fixed)))

    for op in schedule.operations:
        add(
            row_of[op.machine], "work", op.start, op.end, op.job, view.step_name(op.job, op.index), fixed=op.start < now
        )
    for op, before, start, end in view.changeovers():
        add(row_of[op.machine], "changeover", start, end, op.job, before)
    for run, origin, destination in empty_legs(shop, schedule):
        row, there, job = first_agv + run.agv, run.arrive, None
        if isinstance(run, Trip):
            driving = shop.empty_time(origin, destination) * run.empty_factor
            job, there = run.job, paused(outages.get(run.agv, []), run.depart, driving)[1]
        if origin != destination:
            add(row, "empty", run.depart, there, job, None, station[origin], station[destination])
        if isinstance(run, Trip):
            way = station[run.origin], station[run.destination]
            add(
                row,
                "loaded",
                run.pickup,
                run.arrive,
                job,
                view.step_name(run.job, run.index),
                *way,
                fixed=run.depart < now,
            )
    for bar in bars(shop, schedule) if shop.handling or schedule.breakdowns or any(shop.start) else ():
        if bar.kind in ("handling", "down", "busy"):
            add(bar.row, bar.kind, bar.start, bar.end, bar.job if bar.kind == "handling" else None)
    return rows


def _ways(floor: FloorMap, shop: Instance, ways: set[tuple[int, int]], number: dict[str, int]) -> dict[str, Any]:
    """On tracks: by station of origin, the point before each point on the shortest way there."""
    return {
        str(origin): [number.get(before.get(name, ""), -1) for name in floor.points]
        for origin in {origin for origin, _ in ways}
        if (before := floor.predecessors(shop.stations[origin]))
    }


def _calendar(shop: Instance) -> dict[str, Any] | None:
    if shop.calendar is None:
        return None
    start = (shop.calendar.start - datetime(1970, 1, 1)).total_seconds()
    return {"start": start, "week": shop.calendar.week, "seconds": SECONDS[shop.time_unit or ""]}
