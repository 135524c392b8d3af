"""How a live shop stands and what each action would do, as plain arrays in the shop's own unit."""

from typing import NamedTuple

import numpy as np

from ..compiled import ROWS, call, index, inline, int64, kernel, record_type, row
from .loop.fields import CHARGE, field_of
from .loop.interpreter import evaluate
from .loop.lists import timer_time
from .loop.machines import time_until_idle
from .loop.tables import (
    CALLING,
    CARRYING,
    CHOICE,
    FETCHING,
    IDLE,
    NONE,
    OFFERED,
    QUEUED,
    RIDING,
    SEQUENCING,
    TAKEN,
    WAITING,
    Run,
    in_units,
    run_at,
)
from .playing import Play
from .rules import FIELDS

_NEVER = 1e30  # as a due date
_JOB = record_type(
    "number ready release due weight since work_left", "mask at next machine operations_left calling queued", "i8"
)
_MACHINE = record_type("free queue_work coming_work", "mask down busy queue_jobs", "i8")
_AGV = record_type("free charge", "mask at down busy", "i8")
_FLAGS = ("mask", "calling", "queued", "down", "busy")


class StateSizes(NamedTuple):
    jobs: int
    stations: int
    agvs: int
    resources: int = 0  # if some can run short

    @classmethod
    def of(cls, tables: Run) -> "StateSizes":
        return cls(len(tables.jobs), len(tables.stations), len(tables.agvs), len(tables.in_use))


@inline
def _describe_job(r: Run, slot: int, out: np.ndarray) -> None:
    job, own, now = r.jobs[index(slot)], out[index(slot)], r.clock[0].now
    own.mask, own.number, own.weight, own.due = 1, job.number, job.weight, min(job.due, _NEVER)
    own.release, own.since, own.at = in_units(r, job.release), in_units(r, job.since), job.at
    own.calling, own.queued = job.state == CALLING, job.state == QUEUED or job.state == OFFERED
    ready, own.machine, own.next = now, NONE, NONE
    if job.state == WAITING:
        ready = timer_time(r, r.shop[0].first_wait_timer + slot)
    if job.visit != NONE:
        visit = r.visits[index(job.visit)]
        own.next, own.operations_left = visit.operation, visit.operations_left
        own.work_left = in_units(r, visit.duration + visit.work_after)
        if job.state == CALLING or job.state == RIDING or job.state == QUEUED or job.state == TAKEN:
            own.machine = visit.station
        if job.state == TAKEN:
            ready = now + time_until_idle(r, visit.station)
            own.next += 1
    own.ready = in_units(r, ready)


@kernel
def _describe(address: int, jobs: np.ndarray, machines: np.ndarray, agvs: np.ndarray) -> None:
    r = run_at(address)
    now = r.clock[0].now
    for slot in r.present[: r.clock[0].present]:
        _describe_job(r, slot, jobs)
    for number in range(len(r.stations)):
        station, machine = r.stations[number], machines[number]
        machine.mask, machine.down, machine.busy = station.is_machine, station.down, station.state != IDLE
        machine.free, machine.queue_jobs = in_units(r, now + time_until_idle(r, number)), station.queued
        machine.queue_work, machine.coming_work = in_units(r, station.queued_work), in_units(r, station.coming_work)
    for number in range(len(r.agvs)):
        agv, own = r.agvs[number], agvs[number]
        left = 0.0 if agv.state == IDLE else max(0.0, agv.expected - (agv.down_since if agv.down else now))
        own.free = in_units(r, now + left + (r.shop[0].agv_repair if agv.down else 0.0))
        own.mask, own.at, own.down, own.busy = 1, agv.at, agv.down, agv.state != IDLE
        own.charge = field_of(r, CHARGE, 0, number)
        if agv.state == FETCHING or agv.state == CARRYING:
            job = jobs[index(r.visits[index(agv.visit)].slot)]
            job.ready, job.at = own.free, agv.at


def state_of(play: Play, sizes: StateSizes) -> dict[str, np.ndarray]:
    """A job's row is its slot: in a shop its number, and on a stream one that is used again."""
    tables = {"job": np.zeros(sizes.jobs, _JOB), "machine": np.zeros(sizes.stations, _MACHINE)}
    tables["agv"] = np.zeros(sizes.agvs, _AGV)
    call(_describe, play.address, *tables.values())
    now, stage, status = play.tables.clock[["now", "stage", "status"]].item()
    state = {"now": np.array(in_time(play, now)), "choice": np.array(stage if status == CHOICE else NONE)}
    for kind, table in tables.items():
        for name in table.dtype.names or ():
            state[f"{kind}_{name}"] = table[name].astype(np.int8 if name in _FLAGS else table.dtype[name])
    if sizes.resources:
        state["resource_in_use"] = np.pad(play.tables.in_use, (0, sizes.resources - len(play.tables.in_use)))
    return state


def in_time(play: Play, ticks: float) -> float:
    numerator, denominator = play.tables.shop[["numerator", "denominator"]].item()
    return ticks * numerator / denominator


@kernel
def _raw_fields(address: int, shown: np.ndarray, count: int, out: np.ndarray) -> None:
    """By the first program, which is ``ALL_FIELDS``."""
    r = run_at(address)
    for first in range(0, count, ROWS):
        rows = min(ROWS, count - first)
        first_key = evaluate(r, int64(0), shown, first, rows)
        for field in range(len(out)):
            for place in range(rows):
                out[field, first + place] = row(r.registers, (first_key + field) * ROWS + place).value


def moves_of(play: Play, shown: np.ndarray, count: int) -> dict[str, np.ndarray]:
    """For the first ``count`` of the ``shown``. Their times are the plan's, if nothing else came first."""
    values, legal = np.zeros((len(FIELDS), len(shown))), np.arange(len(shown)) < count
    call(_raw_fields, play.address, shown, count, values)
    fields, visits = dict(zip(FIELDS, values, strict=True)), play.tables.visits[np.where(legal, shown["visit"], 0)]
    pickup = fields["NOW"] + fields["EMPTY"]
    arrive = pickup + fields["LOADED"]
    if play.tables.clock["stage"].item() == SEQUENCING:
        start = np.maximum(arrive, fields["NOW"] + fields["SETUP"])
    else:
        start = np.maximum(arrive, fields["NOW"] + fields["FREE"]) + fields["SETUP"]
    numbers = {
        "job": fields["JOB"],
        "operation": visits["operation"],
        "machine": visits["station"],
        "agv": shown["agv"],
    }
    moves = {name: np.where(legal, own, NONE).astype(np.int64) for name, own in numbers.items()}
    return moves | {"pickup": pickup, "arrive": arrive, "start": start, "end": start + fields["PT"]} | fields
