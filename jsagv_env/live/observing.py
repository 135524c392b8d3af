"""What an agent sees: the shop's fields, and then a row for each candidate that is shown."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..compiled import as_floats, index, inline, int64, squashed, store_floats
from .loop.fields import AS_PLANNED, CHARGE, EMPTY, NFREE, NINQ, NWAY, SETUP, WINQ, at_next_machine, field_of, pace
from .loop.interpreter import best_candidate
from .loop.machines import loaded_time, time_until_idle
from .loop.moments import program_of
from .loop.tables import IDLE, NONE, ROUTING, SEQUENCING, TRANSPORT, Run, in_units

_FAR = 1e6  # in paces; where there is no due date


class RowFields(NamedTuple):
    legal: float
    duration: float
    next_duration: float
    work_left: float
    operations_left: float
    waits_left: float
    slack: float
    critical_ratio: float
    weight: float
    age: float
    waited: float
    queue_work: float
    queue_jobs: float
    machine_free: float
    changeover: float
    coming_work: float
    next_queue_work: float
    next_queue_jobs: float
    next_free: float
    next_coming_work: float
    queues_ahead: float
    loaded: float
    empty: float
    charge: float
    planned_in: float
    as_planned: float


class ShopFields(NamedTuple):
    routing: float
    transport: float
    sequencing: float
    candidates: float
    jobs: float
    queue_work: float
    longest_queue: float
    busy_machines: float
    machines_down: float
    calls: float
    idle_agvs: float
    agvs_down: float
    late_jobs: float
    slack: float
    operations_left: float
    options: float
    weight_spread: float
    machine_load: float
    aims_at_tardiness: float
    aims_at_makespan: float


SHOP_WIDTH, ROW_WIDTH = len(ShopFields._fields), len(RowFields._fields)
MAKESPAN, TARDINESS, FLOW_TIME = range(3)  # as in OBJECTIVES


@inline
def show_candidates(r: Run, shown: np.ndarray) -> int:
    """The best by the first action's rules, in their order. Returns how many there are."""
    count, candidates = min(r.clock[0].candidates, len(shown)), r.candidates
    for place in range(count):
        best = place if place + 1 == r.clock[0].candidates else best_candidate(r, program_of(r, 0), place)
        shown[place] = candidates[index(best)]
        candidates[index(best)] = candidates[place]
        candidates[place] = shown[place]
    return count


@inline
def show_picks(r: Run, shown: np.ndarray, picks: np.ndarray) -> int:
    """What each action would choose. ``picks`` is scratch, by program."""
    for program in range(len(r.programs)):
        picks[program] = NONE
    for action in range(len(shown)):
        program = program_of(r, action)
        if picks[index(program)] == NONE:
            picks[index(program)] = best_candidate(r, program, 0)
        shown[action] = r.candidates[index(picks[index(program)])]
    return len(shown)


@inline
def shop_fields(r: Run, objective: int) -> ShopFields:
    clock, unit, now = r.clock[0], pace(r), in_units(r, r.clock[0].now)
    machines = queued = longest = busy = down = agvs_down = late = slack = operations = options = weights = squares = (
        0.0
    )
    for station in r.stations:
        machines += station.is_machine
        queued += station.queued_work
        longest = max(longest, station.queued_work)
        busy += station.state != IDLE
        down += station.down
    for agv in r.agvs:
        agvs_down += agv.down
    tick = in_units(r, 1.0)
    for slot in r.present[: clock.present]:
        job = r.jobs[index(slot)]
        late += job.due < now
        weights += job.weight
        squares += job.weight**2
        if job.visit != NONE:
            visit = r.visits[index(job.visit)]
            slack += min(job.due - now - (visit.work_after + visit.waits_left) * tick, 64 * unit)
            operations += visit.operations_left
            options += visit.options - 1
    stage, jobs = clock.stage if clock.candidates else NONE, max(1, clock.present)
    spread = math.sqrt(max(0.0, squares * jobs / weights**2 - 1)) if weights else 0.0
    return ShopFields(
        routing=1.0 * (stage == ROUTING),
        transport=1.0 * (stage == TRANSPORT),
        sequencing=1.0 * (stage == SEQUENCING),
        candidates=clock.candidates / 8,
        jobs=clock.present / (4 * machines),
        queue_work=queued * tick / (4 * unit * machines),
        longest_queue=longest * tick / (8 * unit),
        busy_machines=busy / machines,
        machines_down=down / machines,
        calls=clock.calls / len(r.agvs),
        idle_agvs=clock.idle / len(r.agvs),
        agvs_down=agvs_down / len(r.agvs),
        late_jobs=late / jobs,
        slack=max(-_FAR, slack / (8 * unit * jobs)),
        operations_left=operations / (4 * jobs),
        options=options / jobs,
        weight_spread=spread,
        machine_load=r.totals[0].arrived_work * tick / (machines * max(now, unit)),
        aims_at_tardiness=1.0 * (objective == TARDINESS),
        aims_at_makespan=1.0 * (objective == MAKESPAN),
    )


@inline
def observe_shop(r: Run, objective: int, out: np.ndarray) -> None:
    store_floats(out, 0, squashed(as_floats(shop_fields(r, objective))))


@inline
def _queues_ahead(r: Run, number: int) -> float:
    """The work that waits at the machines of all later operations; with options, the least."""
    work = 0.0
    for _ in range(r.visits[index(number)].operations_left - 1):
        number, least = r.visits[index(number)].following, np.inf
        for option in range(number, number + r.visits[index(number)].options):
            least = min(least, r.stations[index(r.visits[index(option)].station)].queued_work)
        work += least
    return work


@inline
def _near(value: float) -> float:
    return max(min(value, _FAR), -_FAR)


@inline
def row_fields(r: Run, number: int, agv: int) -> RowFields:
    """For the visit with that ``number``. Nothing here may depend on jobs that have yet to arrive."""
    visit, now, planned = r.visits[index(number)], r.clock[0].now, len(r.planned) > 0
    job, station, tick = r.jobs[index(visit.slot)], r.stations[index(visit.station)], in_units(r, 1.0)
    scale, work = tick / pace(r), visit.duration + visit.work_after  # from ticks to paces
    until_due = job.due / tick - now - visit.waits_left
    ratio = until_due / work if work else 1.0
    weight = job.weight * r.clock[0].arrivals / r.totals[0].arrived_weight if job.weight else 0.0
    planned_in = r.planned[index(number)].start / tick - now if planned else 0.0
    return RowFields(
        legal=1.0,
        duration=visit.duration * scale,
        next_duration=visit.next_duration * scale,
        work_left=work * scale / 4,
        operations_left=visit.operations_left / 4,
        waits_left=visit.waits_left * scale / 8,
        slack=_near((until_due - work) * scale / 8),
        critical_ratio=_near(ratio / 4),
        weight=weight,
        age=(now - job.release) * scale / 16,
        waited=(now - job.since) * scale / 4,
        queue_work=station.queued_work * scale / 4,
        queue_jobs=station.queued / 4,
        machine_free=time_until_idle(r, visit.station) * scale,
        changeover=field_of(r, int64(SETUP), number, agv) / tick * scale,
        coming_work=station.coming_work * scale,
        next_queue_work=at_next_machine(r, int64(WINQ), number) * scale / 4,
        next_queue_jobs=at_next_machine(r, int64(NINQ), number) / 4,
        next_free=at_next_machine(r, int64(NFREE), number) * scale,
        next_coming_work=at_next_machine(r, int64(NWAY), number) * scale,
        queues_ahead=_queues_ahead(r, number) * scale / 16,
        loaded=loaded_time(r, job.at, visit.station) * scale,
        empty=field_of(r, int64(EMPTY), number, agv) / tick * scale,
        charge=field_of(r, int64(CHARGE), number, agv),
        planned_in=planned_in * scale / 8,
        as_planned=field_of(r, int64(AS_PLANNED), number, agv),
    )


@inline
def observe_row(r: Run, candidate: Any, out: np.ndarray, first: int) -> None:
    store_floats(out, first, squashed(as_floats(row_fields(r, candidate.visit, candidate.agv))))


@inline
def observe(r: Run, objective: int, shown: np.ndarray, count: int, out: np.ndarray) -> None:
    """With rows for the first ``count`` of the ``shown``; the other rows are 0."""
    observe_shop(r, objective, out)
    for place in range(count):
        observe_row(r, shown[place], out, SHOP_WIDTH + place * ROW_WIDTH)
    for place in range(SHOP_WIDTH + count * ROW_WIDTH, len(out)):
        out[index(place)] = 0.0
