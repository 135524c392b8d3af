"""Instances as JSON, and schedules as JSON or as dispatch lists."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from ..problem.json_fields import plain
from ..problem.schedules.movements import end_of
from ..problem.schedules.schedule import Charge, Schedule, Trip
from ..problem.shop.instance import Instance
from .files import PathLike, expect_suffix, write_csv, write_json
from .xlsx_writer import write_workbook

SCHEDULE_SUFFIXES = (".json", ".csv", ".xlsx")
Rows = list[dict[str, Any]]
# In one table for both, a trip's start and end are its pick-up and its arrival.
_JOINT_COLUMNS = ("resource", "order", "job", "step", "from", "to", "depart", "start", "end")
_JOINT_NAMES = {"machine": "resource", "agv": "resource", "pickup": "start", "arrive": "end"}


def save_instance(shop: Instance, path: PathLike) -> None:
    """Write a ``shop`` to ``path`` as JSON."""
    write_json(path, shop.to_dict())


def save_schedule(shop: Instance, schedule: Schedule, path: PathLike) -> None:
    """Write a ``schedule`` for a ``shop``.

    If the ``path`` ends in .json, it gets the schedule format. If it ends in .csv or .xlsx, it gets dispatch lists.
    """
    suffix = expect_suffix(path, SCHEDULE_SUFFIXES)
    if suffix == ".json":
        write_json(path, schedule.to_dict())
        return
    machines, agvs = _machine_lists(shop, schedule), _agv_lists(shop, schedule)
    if suffix == ".xlsx":
        write_workbook(path, {"Machines": _table(machines), "AGVs": _table(agvs)})
        return
    header, *rows = _table(
        [{_JOINT_NAMES.get(k, k): cell for k, cell in row.items()} for row in machines + agvs], _JOINT_COLUMNS
    )
    write_csv(path, header, rows)


def _machine_lists(shop: Instance, schedule: Schedule) -> Rows:
    from ..timing import changeovers_in  # loads numba, which a program that only reads and checks does not need

    headings = "changeover from", "changeover to", "changeover start", "changeover end"
    changeovers = {
        needed.operation: dict(zip(headings, (*needed.names(shop), plain(start), plain(end)), strict=True))
        for needed, start, end in changeovers_in(shop, schedule)
    }
    rows, counts = [], Counter[str]()
    for op in sorted(schedule.operations, key=lambda op: (shop.station_number[op.machine], op.start, op.end)):
        counts[op.machine] += 1
        row = {"machine": op.machine, "order": counts[op.machine], "job": shop.jobs[op.job].name, "step": op.index + 1}
        rows.append(row | {"start": plain(op.start), "end": plain(op.end)} | changeovers.get(op, {}))
    return rows


def _agv_lists(shop: Instance, schedule: Schedule) -> Rows:
    rows, counts = [], Counter[int]()
    tasks: list[Trip | Charge] = [*schedule.trips, *schedule.charges]
    for trip in sorted(tasks, key=lambda task: (task.agv, task.depart, end_of(task)[1])):
        counts[trip.agv] += 1
        if isinstance(trip, Charge):
            times = {"depart": plain(trip.depart), "charge start": plain(trip.start), "charge end": plain(trip.end)}
            rows.append({"agv": f"AGV {trip.agv}", "order": counts[trip.agv], "to": trip.station} | times)
            continue
        row = {
            "agv": f"AGV {trip.agv}",
            "order": counts[trip.agv],
            "job": shop.jobs[trip.job].name,
            "step": trip.index + 1,
        }
        times = {"depart": trip.depart, "pickup": trip.pickup, "arrive": trip.arrive}
        if shop.handling:
            times |= {
                "loading": shop.load_time * trip.loaded_factor,
                "unloading": shop.unload_time * trip.loaded_factor,
            }
        rows.append(
            row | {"from": trip.origin, "to": trip.destination} | {name: plain(time) for name, time in times.items()}
        )
    return rows


def _table(rows: Rows, first: Sequence[str] = ()) -> list[tuple[Any, ...]]:
    """The heading, with every column that some row has, and the rows."""
    header = tuple(dict.fromkeys([*first, *(name for row in rows for name in row)]))
    return [header, *(tuple(row.get(name, "") for name in header) for row in rows)]
