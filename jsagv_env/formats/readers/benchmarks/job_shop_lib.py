"""The JSON of the package job-shop-lib: one instance, or several by name."""

from collections.abc import Mapping
from typing import Any

from ....problem import size_caps
from ....problem.errors import InputError, listed, real, whole
from ....problem.json_fields import items
from ....problem.shop.jobs import Choice, Job, Operation
from ....shops.floors import machine_names
from ...account import note
from ..parts import Routing
from .several import pick_from

_KEY, _TIMED = "duration_matrix", ("release_dates_matrix", "due_dates_matrix", "deadlines_matrix")


def is_job_shop_lib(data: Any) -> bool:
    entries = data.values() if isinstance(data, Mapping) else data if isinstance(data, list) else ()
    return bool(entries) and (_KEY in data or all(isinstance(each, Mapping) and _KEY in each for each in entries))


def read_job_shop_lib(data: Any, pick: str | int | None) -> Routing:
    if isinstance(data, list):
        data = data[pick_from([str(each.get("name", number)) for number, each in enumerate(data, 1)], pick)]
    elif _KEY not in data:
        data = list(data.values())[pick_from(list(data), pick)]
    durations = items(data[_KEY], _KEY)
    size_caps.at_most(len(durations), size_caps.JOBS, "jobs")
    size_caps.at_most(sum(len(items(row, f"a row of {_KEY}")) for row in durations), size_caps.OPERATIONS, "operations")
    machines, *timed = (_alike(data, key, durations) for key in ("machines_matrix", *_TIMED))
    names, most, jobs, between = machine_names(size_caps.STATIONS), 0, [], []
    for number, (times, route, releases, dues, deadlines) in enumerate(
        zip(durations, machines, *timed, strict=True), 1
    ):
        steps = []
        for time, given in zip(times, route, strict=True):
            numbers = [
                whole(each, f"a machine of job {number}") for each in (given if isinstance(given, list) else [given])
            ]
            most = max([most, *numbers])
            size_caps.at_most(most + 2, size_caps.STATIONS, "stations")
            steps.append(
                Choice([Operation(names[each], real(time, f"a duration of job {number}")) for each in numbers])
            )
        due = next((dates[-1] for dates in (dues, deadlines) if dates and dates[-1] is not None), None)
        jobs.append(Job(f"J{number}", steps, releases[0] or 0.0 if releases else 0.0, due))
        dropped = [time for time in releases[1:] if time and time != releases[0]]
        if dropped or {str(time) for time in (*dues, *deadlines)} - {"None", str(due)}:
            between.append(f"J{number}")
    note("read", "an instance of job-shop-lib, whose machine 0 is M1")
    if between:
        note("left out", f"dates but the first release and the last due date of {listed(between)}", matters=True)
    if others := sorted(data.keys() - {"name", "metadata", "machines_matrix", _KEY, *_TIMED}):
        note("left out", f"the fields {listed(others)}", matters=True)
    return Routing(jobs, numbered=names[: most + 1], name=data["name"] if isinstance(data.get("name"), str) else None)


def _alike(data: Mapping[str, Any], key: str, durations: Any) -> Any:
    if data.get(key) is None and key in _TIMED:
        return [[None] * len(row) for row in durations]
    rows = items(data.get(key), key)
    if [len(items(row, f"a row of {key}")) for row in rows] != list(map(len, durations)):
        raise InputError(f"{key} must have the shape of {_KEY}")
    return rows
