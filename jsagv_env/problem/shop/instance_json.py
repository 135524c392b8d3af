"""The formats ``jsagv-instance/1`` and later, to and from the arguments of ``Instance``."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

from .. import size_caps
from ..errors import InputError
from ..floor.table import BY_ARGUMENT, BY_JOB_FIELD, LIMITS
from ..json_fields import expect_format, items, plain, record
from .jobs import Choice, Job, Operation
from .tracks import Track

_LATEST = max(limit.version for limit in LIMITS.values())
FORMATS = {version: f"jsagv-instance/{version}" for version in range(1, _LATEST + 1)}
_PASSED_ON = ("name", "source", "sink", "distances", "positions", "agvs", "speed", "return_trip")
_WIDER = ("load_time", "unload_time", "changeovers", "start", "time_unit", "calendar")
_JOB_DEFAULTS = {key: usual for key, usual in Job._field_defaults.items() if key not in BY_JOB_FIELD}
_JOB_KEYS = ("name", *_JOB_DEFAULTS, *(key for limit in LIMITS.values() for key in limit.job_keys))
_OPERATION_KEYS = tuple(key for limit in LIMITS.values() for key in limit.operation_keys)
_OPTION_KEYS = tuple(key for limit in LIMITS.values() for key in limit.option_keys)


def arguments_from(data: Any) -> dict[str, Any]:
    expect_format(data, *FORMATS.values())
    record(
        data,
        "the instance",
        ("stations", "source", "sink", "jobs"),
        ("format", "tracks", *_PASSED_ON, *_WIDER, *BY_ARGUMENT),
    )
    entries = items(data["jobs"], "jobs")
    size_caps.at_most(len(entries), size_caps.JOBS, "jobs")
    jobs, operations = [], 0
    for number, entry in enumerate(entries):
        record(entry, f"jobs[{number}]", ("operations",), _JOB_KEYS)
        operations += len(items(entry["operations"], f"jobs[{number}].operations"))
        size_caps.at_most(operations, size_caps.OPERATIONS, "operations")
        jobs.append(_job(number, entry))
    return dict(
        stations=items(data["stations"], "stations"),
        jobs=jobs,
        tracks=None if data.get("tracks") is None else _tracks(data["tracks"]),
        **{key: data[key] for key in _PASSED_ON if key in data},
        **{key: data[key] for key in (*_WIDER, *BY_ARGUMENT) if data.get(key) is not None},
    )


def _job(number: int, entry: Any) -> Job:
    operations = [_step(step, f"jobs[{number}].operations[{index}]") for index, step in enumerate(entry["operations"])]
    extras = {key: entry[key] for key in _JOB_DEFAULTS if entry.get(key) is not None}
    extras |= {field: limit.read_job(entry) for field, limit in BY_JOB_FIELD.items()}
    return Job(entry.get("name", f"J{number + 1}"), operations, **extras)


def _step(entry: Any, where: str) -> Operation | Choice:
    if not isinstance(entry, Mapping) or "options" not in entry:
        record(entry, where, Operation._fields, ("options", *_OPERATION_KEYS))
        return Operation(entry["machine"], entry["duration"])
    if "machine" in entry or "duration" in entry:
        raise InputError(f"{where} has options, so its machines and durations belong among those")
    options = items(record(entry, where, ("options",), _OPERATION_KEYS)["options"], f"{where}.options")
    for number, option in enumerate(options):
        record(option, f"{where}.options[{number}]", Operation._fields, _OPTION_KEYS)
    return Choice([Operation(option["machine"], option["duration"]) for option in options])


def _tracks(entries: Any) -> list[Track]:
    size_caps.at_most(len(items(entries, "tracks")), size_caps.TRACKS, "tracks")
    for number, entry in enumerate(entries):
        record(entry, f"tracks[{number}]", ("from", "to", "length"), ("two_way",))
    return [Track(entry["from"], entry["to"], entry["length"], entry.get("two_way", False)) for entry in entries]


def to_data(arguments: dict[str, Any]) -> dict[str, Any]:
    shop = SimpleNamespace(**arguments)
    version = _version(shop)
    data: dict[str, Any] = {
        "format": FORMATS[version],
        "name": shop.name,
        "stations": list(shop.stations),
        "source": shop.source,
        "sink": shop.sink,
        "agvs": shop.agvs,
        "speed": plain(shop.speed),
        "return_trip": shop.return_trip,
    }
    if shop.tracks is None:
        data["distances"] = [[plain(value) for value in row] for row in shop.distances.tolist()]
    else:
        data["tracks"] = [
            {"from": origin, "to": destination, "length": plain(length), "two_way": two_way}
            for origin, destination, length, two_way in shop.tracks
        ]
    if shop.positions is not None:
        data["positions"] = {name: [plain(x), plain(y)] for name, (x, y) in shop.positions.items()}
    data["jobs"] = list(map(_job_data, shop.jobs))
    if version > 1:
        wider = {
            "load_time": plain(shop.load_time),
            "unload_time": plain(shop.unload_time),
            "changeovers": [entry.to_dict() for entry in shop.changeovers],
            "start": shop.start.to_dict(),
            "time_unit": shop.time_unit,
            "calendar": shop.calendar and shop.calendar.to_dict(),
        }
        data |= {key: value for key, value in wider.items() if value}
    return data | {key: limit.to_json(arguments[key]) for key, limit in BY_ARGUMENT.items() if arguments[key]}


def _version(shop: Any) -> int:
    """The oldest that can hold the ``shop``, so that its digest never changes."""
    if shop.calendar and shop.calendar.overtime:
        return 4
    if versions := [limit.version_for(shop) for limit in LIMITS.values() if limit.is_given(shop)]:
        return max(versions)
    if any(agv.charge != 1 for agv in shop.start.agvs) or (shop.calendar and shop.calendar.holidays):
        return 3
    if shop.load_time or shop.unload_time or shop.changeovers or any(shop.start) or shop.calendar:
        return 2
    return 2 if any(job.family or job.at or Choice in map(type, job.operations) for job in shop.jobs) else 1


def _job_data(job: Job) -> dict[str, Any]:
    def step(given: Operation | Choice) -> dict[str, Any]:
        if isinstance(given, Choice):
            return {"options": list(map(step, given.options))}
        return {"machine": given.machine, "duration": plain(given.duration)}

    entry: dict[str, Any] = {"name": job.name}
    for key, usual in _JOB_DEFAULTS.items():
        if (value := getattr(job, key)) != usual:
            entry[key] = value if isinstance(value, str) else plain(value)
    operations = list(map(step, job.operations))
    for limit in BY_JOB_FIELD.values():
        limit.write_job(job, entry, operations)
    return entry | {"operations": operations}
