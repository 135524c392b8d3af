"""A shop with one more machine, which stands beside an old one and can do all that it can."""

from itertools import count
from typing import Any

import numpy as np

from .instance import Instance
from .jobs import Choice, Job, Operation
from .tracks import Track


def with_a_copy(shop: Instance, machine: str) -> Instance:
    """The copy is the last of the stations. It has the same pauses, buffer and changeovers."""
    names = (f"{machine} copy" + f" {number}" * (number > 1) for number in count(1))
    points = {*shop.stations, *(point for track in shop.tracks or () for point in track[:2])}
    copy = next(name for name in names if name not in points)
    changes: dict[str, Any] = {
        "stations": [*shop.stations, copy],
        "jobs": [_with_option(job, machine, copy) for job in shop.jobs],
    }
    for name in ("pauses", "changeovers"):
        entries = getattr(shop, name)
        changes[name] = [*(each._replace(machine=copy) for each in entries if each.machine == machine), *entries]
    for name in ("buffers", "positions"):
        if machine in (given := getattr(shop, name) or {}):
            changes[name] = {**given, copy: given[machine]}
    if shop.tracks is not None:
        return shop.replace(tracks=[*shop.tracks, Track(copy, machine, 0.0, True)], **changes)
    rows = [*range(len(shop.stations)), shop.station_number[machine]]
    return shop.replace(distances=shop.distances[np.ix_(rows, rows)], **changes)


def _with_option(job: Job, machine: str, copy: str) -> Job:
    """Half-done work stays where it is."""
    steps = list(job.operations)
    for index, step in enumerate(steps):
        if machine in (durations := dict(step.options)) and not (job.begun and not index):
            steps[index] = Choice([*step.options, Operation(copy, durations[machine])])
    setups = [[*own, *(each._replace(machine=copy) for each in own if each.machine == machine)] for own in job.setups]
    return job._replace(operations=steps, setups=setups)
