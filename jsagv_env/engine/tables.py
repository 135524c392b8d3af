"""The engine's memory: record arrays with named fields. All times are in ticks.

A *slot* holds a shop, and a *lane* holds an episode on some slot's shop.
"""

from typing import Any, NamedTuple

import numpy as np

from ..compiled import block_type, by_reference, record_type, spliced

Record = Any
NONE = -1  # no visit, no family, no entry; and the AGV of a job that stays
# One thread steps a group of lanes in turn, so they share their scratch rows and those stay in its cache.
LANES_PER_GROUP = 8

# A tick lasts numerator ÷ denominator, which rounds less in a result than the quotient would.
SHOP = record_type(
    "tick numerator denominator speed mean_travel mean_step handling",
    "jobs agvs stations stops blocks source return_trip choice placed_jobs running changeover_places changeover_shapes",
)
# A job as it is ordered. It is due at max(due, release + allowance): one of the two is -inf.
ORDER = record_type("release due allowance weight", "first_visit visits stops first_offer at family")
# One option of a stop; a stop's lie side by side. If the next stop can only be on this machine, the two are joined:
# the duration then includes that stop's, and ``following`` skips it. The tail is the job's least travel and work after
# this visit. The expected work is the stop's own, shared evenly among its options. The way on is the time
# of the stop's own work and of the quickest route from there, which unlike the tail must join up.
VISIT = record_type(
    "duration joined tail work_left expected least_loaded least_work way_on",
    "job stop option options station to_machine trips_left joins following",
)
# How each AGV, and then each station, begins.
OPENING = record_type("free", "at family")
SPACE = record_type(
    "", "sequencing_rules agv_rules machine_rules option_slots agv_slots shortlist wide shop_width row_width"
)

LANE = record_type(
    "clock bound job_bound machine_bound fleet_bound forecast paid opening_cost scale span unit makespan "
    "loaded_total work_total loaded_left work_left empty_travel loaded_travel carried worked",
    "slot live logged steps steps_left known machines done objective illegal",
)
# A job calls for an AGV unless its only option is to stay.
JOB = record_type("ready due weight release time_left", "at first_offer options trips_left known family calls")
# One option of a job's next stop, with all that a rule reads. Each job has fixed rows, of which some are open.
OFFERS = block_type(
    "ready release loaded duration tail work_left changeover due weight earliest",
    "open stays at station job number option visit to_machine trips_left family next_coming",
)
AGV = record_type("free least_waste second_waste", "at twin down")
# The work left is the expected one; the sole work and its visits can go nowhere else. The queue is the
# work on offer, and a station is the more critical the nearer it comes to deciding the makespan. The offers for a
# station form a list, from its first_coming through their next_coming.
STATION = record_type(
    "free work_left sole_work least_tail queue critical", "visits_left used down jobs_here family first_coming"
)
ENTRY = record_type("depart pickup arrive start end", "visit agv origin")
# Beside each offer: the AGV that a rule gives it, and whether a machine rule has picked it for its job.
# The keys are scratch, in which the shortlist notes its two best AGVs.
ASSIGNMENTS = block_type("agv_free empty key second_key", "agv picked second_agv")
# By station: when the three earliest of the jobs there are ready, among those that may need an AGV.
WAITING = block_type("first second third", "station")
CANDIDATE = record_type("key", "offer agv")
CHOICE = record_type("", "offer agv")
ILLEGAL = -1  # as the offer of a direct action's choice


class Tables(NamedTuple):
    space: np.ndarray  # one row
    rules: np.ndarray  # the addresses of the compiled sequencing, AGV and machine rules
    shops: np.ndarray  # by slot
    orders: np.ndarray
    visits: np.ndarray
    travel: np.ndarray
    openings: np.ndarray
    changeovers: np.ndarray
    lanes: np.ndarray  # by lane
    jobs: np.ndarray
    offers: np.ndarray
    live: np.ndarray  # the known jobs that have a stop left, in ascending order
    agvs: np.ndarray
    stations: np.ndarray
    log: np.ndarray  # the moves, in the order in which they were decided
    choices: np.ndarray  # what each action would do now
    assigned: np.ndarray  # by group of lanes
    candidates: np.ndarray
    waiting: np.ndarray


class Episode(NamedTuple):
    """One lane's rows of the tables."""

    space: Record
    rules: np.ndarray
    shop: Record
    orders: np.ndarray
    visits: np.ndarray
    travel: np.ndarray
    openings: np.ndarray
    changeovers: np.ndarray
    lane: Record
    jobs: np.ndarray
    offers: np.ndarray
    live: np.ndarray
    agvs: np.ndarray
    stations: np.ndarray
    log: np.ndarray
    choices: np.ndarray
    assigned: np.ndarray
    candidates: np.ndarray
    waiting: np.ndarray


@spliced
def episode_of(t: Tables, lane: int) -> Episode:
    slot = t.lanes[lane].slot
    rows = Episode(
        t.space[0],
        t.rules,
        t.shops[slot],
        t.orders[slot],
        t.visits[slot],
        t.travel[slot],
        t.openings[slot],
        t.changeovers[slot],
        t.lanes[lane],
        t.jobs[lane],
        t.offers[lane],
        t.live[lane],
        t.agvs[lane],
        t.stations[lane],
        t.log[lane],
        t.choices[lane],
        t.assigned[lane // LANES_PER_GROUP],
        t.candidates[lane // LANES_PER_GROUP],
        t.waiting[lane // LANES_PER_GROUP],
    )
    return by_reference(rows)
