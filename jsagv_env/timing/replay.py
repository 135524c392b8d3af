"""The replay: from trips and operations in the order of their decision to their times. All times are in ticks."""

from typing import Any, NamedTuple

import numpy as np

from ..compiled import by_reference, index, inline, kernel, record_type
from .changeovers import NONE, changeover_time
from .outages import undisturbed
from .placing import place_operation, place_trip, set_up

ANY_FAMILY = -2
SETTINGS = record_type(
    """now     # nothing new begins before this
    handling""",
    """agvs changeover_shapes
    punctual   # AGVs set off no sooner than they must""",
)
# An operation at a station; or with an AGV, the trip there, which without a job is an empty run.
TASK = record_type(
    """earliest          # for the start of the work, or the pick-up
    work                 # an operation's planned duration
    factor empty_factor  # true time ÷ planned time: of the work or the loaded run, and of the empty run
    depart start end     # a trip starts with its pick-up""",
    """job station agv
    given                # its times stand already
    origin               # where the job was before""",
)


class Floor(NamedTuple):
    """How a shop stands after the tasks so far. The resources are the AGVs, then the stations."""

    settings: np.ndarray  # one row
    travel: np.ndarray
    changeovers: np.ndarray
    outages: np.ndarray  # by resource
    prepared: np.ndarray  # by station: the family that it was changing over to at ``now``, or ANY_FAMILY
    jobs: np.ndarray  # positions
    resources: np.ndarray


@inline
def _time_trip(floor: Floor, task: Any, ready: float) -> None:
    settings, agv, outages = floor.settings[0], floor.resources[index(task.agv)], floor.outages[index(task.agv)]
    empty = floor.travel[index(agv.at), index(task.origin)] * task.empty_factor
    loaded = (floor.travel[index(task.origin), index(task.station)] + settings.handling) * task.factor
    task.depart, _, task.start, task.end = place_trip(outages, max(agv.free, settings.now), ready, empty, loaded)
    waits = task.start - empty > task.depart * (1 + 1e-12)  # by more than a rounding error
    if settings.punctual and waits and undisturbed(outages, task.depart, task.start):
        task.depart = task.start - empty


@inline
def _time_operation(floor: Floor, task: Any, ready: float) -> None:
    settings, family = floor.settings[0], floor.jobs[index(task.job)].family
    resource, table, prepared = index(settings.agvs + task.station), floor.changeovers, floor.prepared[task.station]
    machine, outages = floor.resources[resource], floor.outages[resource]
    changeover = changeover_time(table, len(table), settings.changeover_shapes, task.station, machine.family, family)
    free = machine.free if prepared == family or prepared == ANY_FAMILY else max(machine.free, settings.now)
    task.start, task.end = place_operation(outages, set_up(outages, free, changeover), ready, task.work * task.factor)


@inline
def _book(floor: Floor, task: Any) -> None:
    resource = floor.resources[index(task.agv if task.agv != NONE else floor.settings[0].agvs + task.station)]
    resource.free, resource.at = task.end, task.station
    if task.job != NONE:
        job = floor.jobs[index(task.job)]
        job.free, job.at, resource.family = task.end, task.station, job.family


@kernel
def replay(tables: Floor, tasks: np.ndarray, book: bool) -> None:
    """Each task is as early as it can be. Unless they are to be booked, each is timed as if it came next."""
    floor = by_reference(tables)
    for number in range(len(tasks)):
        task = tasks[number]
        if not task.given:
            job = floor.jobs[index(task.job)]
            task.origin, ready = job.at, max(max(job.free, task.earliest), floor.settings[0].now)
            if task.agv == NONE:
                _time_operation(floor, task, ready)
            else:
                _time_trip(floor, task, ready)
        if book:
            _book(floor, task)
