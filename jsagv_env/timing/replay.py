"""The replay: from trips and operations in the order of their decision to their times. All times are in ticks."""

from typing import Any, NamedTuple

import numpy as np

from ..compiled import by_reference, index, inline, kernel, record_type
from ..problem.shop.instance import Instance
from .changeovers import NONE
from .limits.toolings import changeover_between
from .limits.waits import ready_after_wait
from .outages import NEVER, OUTAGE, undisturbed
from .placing import place_changeover, place_operation, place_trip
from .ticks import in_ticks

ANY_TOOLING = -2
DONE = 2**31 - 1  # as a job's next task
SETTINGS = record_type(
    """now     # nothing new begins before this
    handling""",
    """agvs changeover_shapes
    punctual   # AGVs set off no sooner than they must
    limits     # their address
    instant    # see is_instant""",
    "i8",
)
# An operation at a station; or with an AGV, the trip there, which without a job is an empty run.
TASK = record_type(
    """earliest          # for the start of the work, or the pick-up
    pinned               # the same, as the shop has it
    work wait            # an operation's planned duration, and how long its job then stays
    factor empty_factor  # true time ÷ planned time: of the work or the loaded run, and of the empty run
    depart start end     # a trip starts with its pick-up; an operation departs when its changeover begins
    set_up               # when that ends
    charge_to              # as in an Errand, and afterwards what the AGV got""",
    """job station agv tooling
    given                # its times stand already
    origin               # where the job was before
    following finishes   # its job's next task in the list; whether the job is finished with this one
    in_days resumes      # whether its wait counts working days; whether it is a half-done operation
    charger flags        # as in an Errand; the first is afterwards where the AGV charged""",
)
# By station: the tooling that it was changing over to at ``now``, or ANY_TOOLING.
PREPARED = record_type("since", "tooling is_held  # whether its resources are booked already")
# Only for a shop with limits.
JOB_PROGRESS = record_type(
    "finish  # infinite until it is known", "next  # its first task in the list that is not placed"
)


class Replay(NamedTuple):
    """How a shop stands after the tasks so far. The resources are the AGVs, then the stations."""

    settings: np.ndarray  # one row
    travel: np.ndarray
    changeovers: np.ndarray
    outages: np.ndarray  # by resource
    prepared: np.ndarray
    jobs: np.ndarray  # positions
    resources: np.ndarray
    progress: np.ndarray  # by job


def new_replay(shop: Instance, punctual: bool = False) -> Replay:
    """As the ``shop`` starts, without outages."""
    ticks, settings = in_ticks(shop), np.zeros(1, SETTINGS)
    settings["handling"], settings["agvs"], settings["limits"] = ticks.handling, shop.agvs, ticks.limits
    settings["changeover_shapes"], settings["punctual"] = ticks.changeover_shapes, punctual
    settings["instant"] = is_instant(shop)
    return Replay(
        settings=settings,
        travel=ticks.travel,
        changeovers=ticks.changeovers,
        outages=np.full((len(ticks.openings), 1), np.array(NEVER, OUTAGE)),
        prepared=np.full(len(shop.stations), np.array((0.0, NONE, False), PREPARED)),
        jobs=ticks.jobs.copy(),
        resources=ticks.openings.copy(),
        progress=np.full(len(shop.jobs), np.array((np.inf, DONE), JOB_PROGRESS)),
    )


def is_instant(shop: Instance) -> bool:
    """Whether no trip takes any time. Under limits, the replay then lets an AGV make its trips in any order."""
    return not (in_ticks(shop).travel.any() or shop.handling or shop.fleet_limits)


@inline
def time_trip(replay: Replay, task: Any, free: float, ready: float) -> None:
    settings, agv, outages = replay.settings[0], replay.resources[index(task.agv)], replay.outages[index(task.agv)]
    empty = replay.travel[index(agv.at), index(task.origin)] * task.empty_factor
    loaded = (replay.travel[index(task.origin), index(task.station)] + settings.handling) * task.factor
    task.depart, _, task.start, task.end = place_trip(outages, max(free, settings.now), ready, empty, loaded)
    waits = task.start - empty > task.depart * (1 + 1e-12)  # by more than a rounding error
    if settings.punctual and waits and undisturbed(outages, task.depart, task.start):
        task.depart = task.start - empty


@inline
def coming_changeover(replay: Replay, task: Any) -> tuple[float, float]:
    """When the changeover for an operation could begin, and how long it takes."""
    settings, prepared, table = replay.settings[0], replay.prepared[index(task.station)], replay.changeovers
    machine, shapes = replay.resources[index(settings.agvs + task.station)], settings.changeover_shapes
    time = changeover_between(settings.limits, table, len(table), shapes, task.station, machine.tooling, task.tooling)
    is_prepared = prepared.tooling == task.tooling or prepared.tooling == ANY_TOOLING
    return max(machine.free, prepared.since if is_prepared else settings.now), time


@inline
def time_operation(limits: Any, replay: Replay, task: Any, ready: float) -> None:
    outages, (free, changeover) = (
        replay.outages[index(replay.settings[0].agvs + task.station)],
        coming_changeover(replay, task),
    )
    task.depart, task.set_up = place_changeover(limits, task.station, outages, free, changeover)
    task.start, task.end = place_operation(limits, task.station, outages, task.set_up, ready, task.work * task.factor)


@inline
def book(replay: Replay, task: Any) -> None:
    resource = replay.resources[index(task.agv if task.agv != NONE else replay.settings[0].agvs + task.station)]
    resource.free, resource.at = task.end, task.station
    if task.job != NONE:
        job = replay.jobs[index(task.job)]
        job.free, job.at, resource.tooling = ready_after_wait(task.end, task.wait), task.station, task.tooling


@kernel
def plain_replay(tables: Replay, tasks: np.ndarray, booking: bool) -> None:
    """For a shop without limits. Unless it is ``booking``, each task is timed as if it came next."""
    replay = by_reference(tables)
    for number in range(len(tasks)):
        task = tasks[number]
        if not task.given:
            job = replay.jobs[index(task.job)]
            task.origin, ready = job.at, max(max(job.free, task.earliest), replay.settings[0].now)
            if task.agv == NONE:
                time_operation(None, replay, task, ready)
            else:
                time_trip(replay, task, replay.resources[index(task.agv)].free, ready)
        if booking:
            book(replay, task)
