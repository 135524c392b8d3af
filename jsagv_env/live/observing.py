"""What an agent sees: the shop's fields, and then a row for each candidate that is shown."""

from typing import NamedTuple

import numpy as np

from ..compiled import ROWS, as_floats, block, index, inline, row, squashed, store_floats
from ..problem.expressions import parse
from .loop.fields import pace
from .loop.interpreter import best_candidate, evaluate
from .loop.moments import program_of
from .loop.tables import CHOICE, IDLE, NONE, ROUTING, SEQUENCING, TRANSPORT, Run, in_units
from .rules import FIELDS, GRAMMAR

# PACE is the mean duration of the operations that have arrived so far.
ROW_FIELDS = {
    "legal": "1",
    "duration": "PT / PACE",
    "next_duration": "NPT / PACE",
    "work_left": "WKR / (4*PACE)",
    "operations_left": "NOR / 4",
    "waits_left": "WAITS / (8*PACE)",
    "slack": "SLACK / (8*PACE)",
    "critical_ratio": "(DUE - NOW) / WKR / 4",
    "weight": "W",
    "age": "(NOW - RELEASE) / (16*PACE)",
    "waited": "(NOW - SINCE) / (4*PACE)",
    "queue_work": "WIQ / (4*PACE)",
    "queue_jobs": "NIQ / 4",
    "machine_free": "FREE / PACE",
    "changeover": "SETUP / PACE",
    "coming_work": "WAY / PACE",
    "next_queue_work": "WINQ / (4*PACE)",
    "next_queue_jobs": "NINQ / 4",
    "next_free": "NFREE / PACE",
    "loaded": "LOADED / PACE",
    "empty": "EMPTY / PACE",
    "charge": "CHARGE",
    "planned_in": "if_else(PLANNED + AS_PLANNED, PLANNED - NOW, 0) / (8*PACE)",
    "as_planned": "AS_PLANNED",
}
_GRAMMAR = GRAMMAR._replace(fields=(*FIELDS, "PACE"))
# The first two programs of an environment's runs.
PROGRAMS = parse(", ".join(ROW_FIELDS.values()), _GRAMMAR), parse(", ".join(FIELDS), _GRAMMAR)
ROW_PROGRAM, RAW_PROGRAM = range(2)
_FAR = 1e6  # in paces; where there is no due date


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
    aims_at_tardiness: float
    aims_at_makespan: float


SHOP_WIDTH, ROW_WIDTH = len(ShopFields._fields), len(ROW_FIELDS)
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
    machines = queued = longest = busy = down = agvs_down = late = slack = 0.0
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
        left = 0.0 if job.visit == NONE else r.visits[index(job.visit)].work_after * tick
        slack += min(job.due - now - left, 64 * unit)
    stage, jobs = clock.stage if clock.status == CHOICE else NONE, max(1, clock.present)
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
        aims_at_tardiness=1.0 * (objective == TARDINESS),
        aims_at_makespan=1.0 * (objective == MAKESPAN),
    )


@inline
def observe(r: Run, objective: int, shown: np.ndarray, count: int, out: np.ndarray) -> None:
    """With rows for the first ``count`` of the ``shown``; the other rows are 0."""
    store_floats(out, 0, squashed(as_floats(shop_fields(r, objective))))
    for first in range(0, count, ROWS):
        rows = min(ROWS, count - first)
        first_key = evaluate(r, ROW_PROGRAM, shown, first, rows)
        for field in range(ROW_WIDTH):
            values = block(r.registers, first_key + field)
            values.value = squashed(max(min(values.value, _FAR), -_FAR))
        for place in range(rows):
            for field in range(ROW_WIDTH):
                value = row(r.registers, (first_key + field) * ROWS + place).value
                out[index(SHOP_WIDTH + (first + place) * ROW_WIDTH + field)] = value
    for place in range(SHOP_WIDTH + count * ROW_WIDTH, len(out)):
        out[index(place)] = 0.0
