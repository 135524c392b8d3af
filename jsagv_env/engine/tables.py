"""The engine's memory: record arrays with named fields. All times are in ticks.

A *slot* holds a shop, and a *lane* holds an episode on some slot's shop.
"""

from typing import Any, NamedTuple

import numpy as np

from .jit import record_type, spliced

Record = Any
# One thread steps a block of lanes in turn, so they share their scratch rows and those stay in its cache.
LANES_PER_BLOCK = 8


# A tick lasts numerator ÷ denominator, which rounds less in a result than the quotient would.
SHOP = record_type(
    "tick numerator denominator speed mean_travel mean_step", "jobs agvs stations visits source return_trip"
)
# A job as it is ordered. It is due at max(due, release + allowance): one of the two is -inf.
ORDER = record_type("release due allowance weight", "first_visit visits")
# A trip and the work that it feeds. The tail is the job's travel and work after that; work_left includes it.
VISIT = record_type("loaded duration tail work_left", "job origin station to_machine trips_left")

LANE = record_type(
    "clock bound job_bound machine_bound fleet_bound forecast paid opening_cost scale span unit "
    "makespan empty_travel loaded_total loaded_left work_total",
    "slot live logged steps steps_left known machines done objective illegal",
)
# A job's next visit is copied here, so that a rule reads one record per job.
JOB = record_type(
    "ready loaded duration tail work_left due weight release",
    "visit at station to_machine trips_left known next_coming",
)
AGV = record_type("free least_waste second_waste", "at least_waste_job twin down")
# The jobs that go to a station next form a list, from its first_coming through their next_coming.
STATION = record_type("free work_left least_tail", "visits_left used down jobs_here first_coming")
ENTRY = record_type("depart pickup arrive start end", "visit agv")
ASSIGNMENT = record_type("agv_free empty pickup arrive release start", "job agv")
CHOICE = record_type("", "job agv")
ILLEGAL = -1  # as the job of a direct action's choice


class Tables(NamedTuple):
    shops: np.ndarray  # by slot
    orders: np.ndarray
    visits: np.ndarray
    travel: np.ndarray
    lanes: np.ndarray  # by lane
    jobs: np.ndarray
    live: np.ndarray  # the known jobs that have a trip left, in ascending order
    agvs: np.ndarray
    stations: np.ndarray
    log: np.ndarray  # the moves, in the order in which they were decided
    assigned: np.ndarray  # by block: the AGV that each AGV rule gives each live job, and the times that follow
    choices: np.ndarray  # what each action would do now
    sequencing_rules: np.ndarray  # addresses of compiled rules
    agv_rules: np.ndarray


class Episode(NamedTuple):
    """One lane's rows of the tables."""

    shop: Record
    orders: np.ndarray
    visits: np.ndarray
    travel: np.ndarray
    lane: Record
    jobs: np.ndarray
    live: np.ndarray
    agvs: np.ndarray
    stations: np.ndarray
    log: np.ndarray
    assigned: np.ndarray
    choices: np.ndarray


@spliced
def episode_of(t: Tables, lane: int) -> Episode:
    slot = t.lanes[lane].slot
    return Episode(
        t.shops[slot],
        t.orders[slot],
        t.visits[slot],
        t.travel[slot],
        t.lanes[lane],
        t.jobs[lane],
        t.live[lane],
        t.agvs[lane],
        t.stations[lane],
        t.log[lane],
        t.assigned[lane // LANES_PER_BLOCK],
        t.choices[lane],
    )
