"""The formats ``jsagv-instance/1`` to ``/3``, to and from the arguments of ``Instance``."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

from .. import size_caps
from ..errors import InputError
from ..json_fields import expect_format, items, plain, record
from .jobs import Choice, Job, Operation
from .tracks import Track

FORMAT, WIDER_FORMAT, LIMITS_FORMAT = "jsagv-instance/1", "jsagv-instance/2", "jsagv-instance/3"
_PASSED_ON = ("name", "source", "sink", "distances", "positions", "agvs", "speed", "return_trip")
_WIDER = ("load_time", "unload_time", "changeovers", "start", "time_unit", "calendar", "pauses", "buffers")
_FLEET = ("battery", "traffic")
_JOB_DEFAULTS = {key: usual for key, usual in Job._field_defaults.items() if key != "waits"}  # those stand by the steps


def arguments_from(data: Any) -> dict[str, Any]:
    expect_format(data, FORMAT, WIDER_FORMAT, LIMITS_FORMAT)
    record(
        data,
        "the instance",
        ("stations", "source", "sink", "jobs"),
        ("format", "tracks", *_PASSED_ON, *_WIDER, *_FLEET),
    )
    entries = items(data["jobs"], "jobs")
    size_caps.at_most(len(entries), size_caps.JOBS, "jobs")
    jobs, operations = [], 0
    for number, entry in enumerate(entries):
        record(entry, f"jobs[{number}]", ("operations",), ("name", *_JOB_DEFAULTS))
        operations += len(items(entry["operations"], f"jobs[{number}].operations"))
        size_caps.at_most(operations, size_caps.OPERATIONS, "operations")
        jobs.append(_job(number, entry))
    return dict(
        stations=items(data["stations"], "stations"),
        jobs=jobs,
        tracks=None if data.get("tracks") is None else _tracks(data["tracks"]),
        **{key: data[key] for key in _PASSED_ON if key in data},
        **{key: data[key] for key in (*_WIDER, *_FLEET) if data.get(key) is not None},
    )


def _job(number: int, entry: Any) -> Job:
    operations = [_step(step, f"jobs[{number}].operations[{index}]") for index, step in enumerate(entry["operations"])]
    extras = {key: entry[key] for key in _JOB_DEFAULTS if entry.get(key) is not None}
    return Job(
        entry.get("name", f"J{number + 1}"),
        operations,
        waits=[step.get("wait") or 0 for step in entry["operations"]],
        **extras,
    )


def _step(entry: Any, where: str) -> Operation | Choice:
    if not isinstance(entry, Mapping) or "options" not in entry:
        record(entry, where, Operation._fields, ("options", "wait"))
        return Operation(entry["machine"], entry["duration"])
    if "machine" in entry or "duration" in entry:
        raise InputError(f"{where} has options, so its machines and durations belong among those")
    options = items(record(entry, where, ("options",), ("wait",))["options"], f"{where}.options")
    return Choice(
        [Operation(**record(option, f"{where}.options[{n}]", Operation._fields)) for n, option in enumerate(options)]
    )


def _tracks(entries: Any) -> list[Track]:
    size_caps.at_most(len(items(entries, "tracks")), size_caps.TRACKS, "tracks")
    for number, entry in enumerate(entries):
        record(entry, f"tracks[{number}]", ("from", "to", "length"), ("two_way",))
    return [Track(entry["from"], entry["to"], entry["length"], entry.get("two_way", False)) for entry in entries]


def to_data(arguments: dict[str, Any]) -> dict[str, Any]:
    shop = SimpleNamespace(**arguments)
    data: dict[str, Any] = {
        "format": FORMAT,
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
    wider = {
        "load_time": plain(shop.load_time),
        "unload_time": plain(shop.unload_time),
        "changeovers": [entry.to_dict() for entry in shop.changeovers],
        "start": shop.start.to_dict(),
        "calendar": shop.calendar and shop.calendar.to_dict(),
        "pauses": [pause.to_dict() for pause in shop.pauses],
        "buffers": shop.buffers,
    }
    fleet = {key: arguments[key].to_dict() for key in _FLEET if arguments[key]}
    limited = shop.pauses or shop.buffers or any(job.waits or job.after for job in shop.jobs)
    limited = limited or fleet or any(agv.charge != 1 for agv in shop.start.agvs)
    limited = limited or (shop.calendar and shop.calendar.holidays)
    varied = any(job.family or job.at or Choice in map(type, job.operations) for job in shop.jobs)
    if limited or varied or any(wider.values()):
        wider["time_unit"] = shop.time_unit
        data |= {"format": LIMITS_FORMAT if limited else WIDER_FORMAT} | {
            key: wider[key] for key in _WIDER if wider[key]
        }
    return data | fleet


def _job_data(job: Job) -> dict[str, Any]:
    def step(given: Operation | Choice) -> dict[str, Any]:
        if isinstance(given, Choice):
            return {"options": list(map(step, given.options))}
        return {"machine": given.machine, "duration": plain(given.duration)}

    given = {key: value for key, usual in _JOB_DEFAULTS.items() if (value := getattr(job, key)) != usual}
    forms: dict[Any, Any] = {str: str, tuple: list}
    steps = list(map(step, job.operations))
    for data, wait in zip(steps, job.waits, strict=False):
        data |= {"wait": plain(wait)} if wait else {}
    return {
        "name": job.name,
        **{key: forms.get(type(value), plain)(value) for key, value in given.items()},
        "operations": steps,
    }
