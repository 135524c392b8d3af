"""The engine's memory: record arrays with named fields. All times are in ticks.

A *slot* holds a shop, and a *lane* holds an episode on some slot's shop.
"""

from typing import Any, NamedTuple

import numpy as np

from ..compiled import LANES_PER_GROUP, block_type, by_reference, inline, record_type, spliced
from ..timing import CHANGEOVER, POSITION

Record = Any
NONE = -1  # no visit, no family, no entry; and the AGV of a job that stays

SHOP = record_type(
    """tick numerator denominator  # a tick's time; as a fraction too, which rounds less in a result
    speed handling
    mean_travel mean_step       # between two stations; of a stop's shortest trip and work""",
    """jobs agvs stations stops blocks  # how many there are; the blocks are those of the offers
    source return_trip
    choice placed_jobs running  # whether some stop has options; some job is not at the source; something starts busy
    changeover_places changeover_shapes  # of the hash table
    limits                      # the address of their tables, or 0
    roads                       # that of the tables for batteries and traffic, or 0
    is_booked_exactly           # only the step can time its moves, so it is always calm""",
    "i8",
)
# A job as it is ordered.
ORDER = record_type(
    "release due allowance weight  # it is due at max(due, release + allowance); one of the two is -inf",
    """first_visit visits stops first_offer operations at family  # its visits and offers, and how it starts
    by_due by_work  # the job that has this row's rank when all are sorted by their due times, or by their work""",
)
# One option of a stop; a stop's lie side by side. If the next stop can only be on this machine, the two are joined.
VISIT = record_type(
    """duration joined         # the work here, and the part of it that belongs to a joined stop
    tail work_left          # the job's least travel and work after this; its least work from here on
    expected                # the stop's own work, shared evenly among its options
    least_loaded least_work # of all the stop's options
    wait                    # after the work here
    way_on                  # the stop's own work and the quickest route from there, which unlike the tail joins up""",
    """job operation stop option options station  # the operation is the index of the stop's first
    to_machine trips_left   # 0 for the sink; the job's stops from here on
    joins following         # whether the next stop is joined; the first visit of the stop after these
    in_days                 # whether the wait counts working days
    tooling""",
)
SPACE = record_type(
    "",
    """sequencing_rules agv_rules machine_rules  # how many there are
    option_slots agv_slots shortlist          # the sizes of a direct action space
    wide plant shop_width row_width           # of a flat observation
    state_jobs state_stations state_agvs state_setups state_resources  # the lengths of the state's arrays
    lane_limits limit_states apply_limits     # for shops with limits: the addresses of their tables and their code
    drive                                     # that of the code for batteries and traffic""",
    "i8",
)
LANE = record_type(
    """clock                       # when the first AGV is free
    makespan                    # the latest end so far
    bound job_bound machine_bound fleet_bound  # on the makespan: the greatest, and the three that it is taken from
    forecast                    # an estimate of the makespan
    paid opening_cost scale     # the cost that rewards have paid; its first estimate; what rewards are divided by
    unit                        # the mean time of a trip or an operation, by which observations divide times
    loaded_total work_total     # the known jobs' least loaded travel and work
    loaded_left work_left       # what is still to be decided of those
    empty_travel loaded_travel  # driven so far
    carried worked              # the same for loaded runs with their handling, and for work""",
    """slot                        # of its shop
    known live                  # the jobs that have arrived, and those of them that have a stop left
    steps steps_left            # the known jobs' stops, and those still to be decided
    choosable applied           # with limits: the offers that these leave open; the entries that they have seen
    chosen_offer chosen_agv     # with batteries or traffic: the move that is being made
    logged machines             # the entries in the log; the machines that the known jobs may use
    objective done illegal      # its place in OBJECTIVES; the episode is over; the last direct action was illegal""",
)
JOB = record_type(
    """ready time_left  # when its decided work ends; the least travel and work after that
    due weight release""",
    """at family known next  # the last is the index of its next operation
    first_offer options trips_left  # its first row among the offers; how many are open; its stops to come
    calls                           # whether it may need an AGV, as it does unless its only option is to stay
    awaits                          # how many of its links are unfinished""",
)
# One option of a job's next stop, with all that a rule reads. Each job has fixed rows, of which some are open.
OFFERS = block_type(
    """ready release loaded duration changeover work_left due weight  # as in Move, where the first is job_ready
    tail earliest  # the job's least time after this; the earliest start with any AGV, noted for an observation""",
    """open stays to_machine trips_left
    number job option visit family  # its own row, and what it stands for
    at station                      # where the job is, and where it would go
    next_coming                     # the next offer for the same station""",
)
AGV = record_type(
    """free least_waste second_waste  # when its trips end; the two least times in which it could reach a job
    level                          # the driving that its battery then holds; 0 without one""",
    "at twin down  # where its trips end; an earlier AGV stands just so; it is being repaired",
)
STATION = record_type(
    """free least_tail     # when its decided work ends; the shortest tail of its visits
    work_left sole_work # the expected work to come, and that which can go nowhere else
    queue critical      # the work on offer; from 0 to 1, how near it comes to deciding the makespan""",
    """visits_left used down  # those of the sole work; some known job may come here; it is being repaired
    jobs_here tooling      # the unfinished ones; what it is set up for
    first_coming           # the first offer for it""",
)
# A decided move.
ENTRY = record_type(
    """depart pickup arrive start end
    changeover_start changeover_end  # only in a shop with limits""",
    "visit agv origin",
)
# Beside each offer.
ASSIGNMENTS = block_type(
    """agv_free empty key second_key  # of the AGV that it is given; scratch, where the shortlist ranks its two best
    pickup arrive release start end   # the move's times, in a shop with limits
    due weight load awaited worth urgency  # of its job, as the plant fields see it""",
    "agv picked second_agv          # the AGV that a rule gives it; a machine rule has picked it for its job",
)
# By station: when the three earliest of the jobs there are ready, among those that may need an AGV.
WAITING = block_type("first second third", "station")
CANDIDATE = record_type("key", "offer agv")  # a place in the shortlist
CHOICE = record_type("", "offer agv")  # the move of an action
ILLEGAL = -1  # as the offer of a direct action's choice


class Tables(NamedTuple):
    space: np.ndarray  # one row
    rules: np.ndarray  # the addresses of the compiled rules: for shops without limits, and for those with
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

    number: int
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
        lane,
        t.space[0],
        t.rules[1 if t.shops[slot].limits else 0],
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


@inline
def in_time_units(e: Episode, ticks: float) -> float:
    return ticks * e.shop.numerator / e.shop.denominator


def example_episode() -> Episode:
    """Has the types of any, for code that is compiled before there is one."""
    records = {"space": SPACE, "shop": SHOP, "lane": LANE}
    arrays = {"orders": ORDER, "visits": VISIT, "openings": POSITION, "changeovers": CHANGEOVER, "jobs": JOB}
    arrays |= {"offers": OFFERS, "agvs": AGV, "stations": STATION, "log": ENTRY, "choices": CHOICE}
    arrays |= {"assigned": ASSIGNMENTS, "candidates": CANDIDATE, "waiting": WAITING}
    arrays |= {"rules": np.dtype(np.int64), "live": np.dtype(np.int32)}
    fields = {name: np.zeros(1, kind)[0] for name, kind in records.items()}
    return Episode(0, travel=np.zeros((1, 1)), **fields, **{name: np.zeros(1, kind) for name, kind in arrays.items()})
