"""The format ``jsagv-instance/1``, to and from the arguments of ``Instance``."""

from types import SimpleNamespace
from typing import Any

from . import limits
from .json_fields import expect_format, items, plain, record
from .parts import Job, Operation
from .tracks import Track

FORMAT = "jsagv-instance/1"
_PASSED_ON = ("name", "source", "sink", "distances", "positions", "agvs", "speed", "return_trip")
_JOB_DEFAULTS = Job._field_defaults


def arguments_from(data: Any) -> dict[str, Any]:
    expect_format(data, FORMAT)
    record(data, "the instance", ("stations", "source", "sink", "jobs"), ("format", "tracks", *_PASSED_ON))
    entries = items(data["jobs"], "jobs")
    limits.at_most(len(entries), limits.JOBS, "jobs")
    jobs, operations = [], 0
    for number, entry in enumerate(entries):
        record(entry, f"jobs[{number}]", ("operations",), ("name", *_JOB_DEFAULTS))
        operations += len(items(entry["operations"], f"jobs[{number}].operations"))
        limits.at_most(operations, limits.OPERATIONS, "operations")
        jobs.append(_job(number, entry))
    return dict(
        stations=items(data["stations"], "stations"),
        jobs=jobs,
        tracks=None if data.get("tracks") is None else _tracks(data["tracks"]),
        **{key: data[key] for key in _PASSED_ON if key in data},
    )


def _job(number: int, entry: Any) -> Job:
    operations = [
        Operation(**record(step, f"jobs[{number}].operations[{index}]", Operation._fields))
        for index, step in enumerate(entry["operations"])
    ]
    extras = {key: entry[key] for key in _JOB_DEFAULTS if entry.get(key) is not None}
    return Job(entry.get("name", f"J{number + 1}"), operations, **extras)


def _tracks(entries: Any) -> list[Track]:
    limits.at_most(len(items(entries, "tracks")), limits.TRACKS, "tracks")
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
    data["jobs"] = [
        {
            "name": job.name,
            **{key: plain(getattr(job, key)) for key, usual in _JOB_DEFAULTS.items() if getattr(job, key) != usual},
            "operations": [{"machine": machine, "duration": plain(time)} for machine, time in job.operations],
        }
        for job in shop.jobs
    ]
    return data
