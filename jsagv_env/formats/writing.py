"""Instances as JSON, and schedules as JSON or as dispatch lists."""

from typing import Any

from ..problem.instance import Instance
from ..problem.json_fields import plain
from ..problem.schedule import Schedule
from .files import PathLike, expect_suffix, replacing, write_csv, write_json

SCHEDULE_SUFFIXES = (".json", ".csv", ".xlsx")
_MACHINE_COLUMNS = ("machine", "order", "job", "step", "start", "end")
_AGV_COLUMNS = ("agv", "order", "job", "step", "from", "to", "depart", "pickup", "arrive")


def save_instance(shop: Instance, path: PathLike) -> None:
    """Write a ``shop`` to ``path`` as JSON."""
    write_json(path, shop.to_dict())


def save_schedule(shop: Instance, schedule: Schedule, path: PathLike) -> None:
    """Write a ``schedule`` for a ``shop``.

    A ``path`` in .json gets the schedule format; .csv and .xlsx, dispatch lists.
    """
    suffix = expect_suffix(path, SCHEDULE_SUFFIXES)
    if suffix == ".json":
        write_json(path, schedule.to_dict())
        return
    machines, agvs = _machine_lists(shop, schedule), _agv_lists(shop, schedule)
    if suffix == ".xlsx":
        _write_workbook(path, {"Machines": [_MACHINE_COLUMNS, *machines], "AGVs": [_AGV_COLUMNS, *agvs]})
        return
    rows = [(*who, "", "", "", start, end) for *who, start, end in machines] + agvs
    write_csv(path, ("resource", "order", "job", "step", "from", "to", "depart", "start", "end"), rows)


def _machine_lists(shop: Instance, schedule: Schedule) -> list[tuple[Any, ...]]:
    operations = sorted(schedule.operations, key=lambda op: (shop.station_number[op.machine], op.start, op.end))
    return _numbered(
        [(op.machine, shop.jobs[op.job].name, op.index + 1, plain(op.start), plain(op.end)) for op in operations]
    )


def _agv_lists(shop: Instance, schedule: Schedule) -> list[tuple[Any, ...]]:
    return _numbered(
        [
            (
                f"AGV {t.agv}",
                shop.jobs[t.job].name,
                t.index + 1,
                t.origin,
                t.destination,
                *map(plain, (t.depart, t.pickup, t.arrive)),
            )
            for t in sorted(schedule.trips, key=lambda trip: (trip.agv, trip.depart, trip.arrive))
        ]
    )


def _numbered(rows: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """With each row's place in its resource's list as the second cell."""
    counts: dict[str, int] = {}
    numbered = []
    for resource, *rest in rows:
        counts[resource] = counts.get(resource, 0) + 1
        numbered.append((resource, counts[resource], *rest))
    return numbered


def _write_workbook(path: PathLike, sheets: dict[str, list[tuple[Any, ...]]]) -> None:
    import openpyxl
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for column in sheet.columns:
            column[0].font = Font(bold=True)
            sheet.column_dimensions[column[0].column_letter].width = min(
                40, 4 + max(len(str(cell.value)) for cell in column)
            )
            for cell in column:
                # openpyxl would store "=1+1" as a formula.
                cell.data_type = "s" if isinstance(cell.value, str) else cell.data_type
        sheet.freeze_panes, sheet.auto_filter.ref = "A2", sheet.dimensions
    with replacing(path) as draft:
        book.save(draft)
