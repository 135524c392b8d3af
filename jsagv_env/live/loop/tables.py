"""The tables of one run. Times are in ticks, but for due dates and the sums of the measures.

A job lives in a *slot*. In a shop that is its number, and a stream uses its slots again. A *visit* is one option of
one operation, or the trip to the sink.
"""

from typing import Any, NamedTuple

import numpy as np

from ...compiled import ROWS, aligned, block_type, inline, pinning, record_type
from ...timing import CHANGEOVER, PROBE, ROOM, SCENARIO, TRIED

NONE = -1
ARRIVAL_STEP = 0.001  # a stream's arrivals are rounded to it
# The stages of a moment. The first three are also the kinds of choice.
ROUTING, TRANSPORT, SEQUENCING, EVENTS, LOW_BATTERIES, SHORT_BATTERIES, NEXT_MOMENT = range(7)
# Why the loop has returned. With the last two, it only has to be called again.
RUNNING, CHOICE, OVER, UNSTABLE, STUCK, NEEDS_ROOM, RESTING = range(7)
# The states of a job.
UNKNOWN, LINKED, READY, CALLING, OFFERED, RIDING, QUEUED, TAKEN, WAITING, FINISHED = range(10)
# Those of a machine or an AGV. It is CLOSED until it is first free.
IDLE, CLOSED, CHANGING, KEPT, WORKING, FETCHING, CARRYING, CHARGING = range(8)
# The first timers. Then come one for each station, each AGV, each one's failures, and each slot's wait.
ARRIVAL_TIMER, CLOSING_TIMER, FIRST_STATION_TIMER = range(3)

SHOP = record_type(
    """numerator denominator  # a tick's time
    handling load_time
    agv_uptime agv_repair machine_uptime machine_repair  # the means; an uptime of 0 stands for no failures
    gap due_factor         # of a stream, in the shop's unit""",
    """exact                  # whether all planned times are whole ticks
    is_stream sink return_trip
    first_measured measured most_arrivals
    changeover_places changeover_shapes
    first_agv_timer first_failure_timer first_wait_timer
    buffers                # whether a machine can be full
    least_operations most_operations least_options most_options least_duration most_duration
    visits_a_slot          # these are a stream's""",
    "i8",
)
VISIT = record_type(
    """duration wait
    next_duration work_after waits_left  # with the shortest options
    """,
    """slot operation station option options
    stop             # the address of its luck
    following        # the first visit of the next operation or of the sink
    operations_left  # with this one; 0 for the sink
    in_days          # whether the wait counts working days
    tooling""",
)
JOB = record_type(
    """release due weight
    since  # it has been ready, calling, in its queue or finished""",
    """number seed state family measured
    tooling # of all operations of a route that a stream draws
    at      # the station where it is, or which it has left last
    visit   # the one that it is routed to, and before that the first option
    pulled  # a machine is kept for it""",
    "i8",
)
STATION = record_type(
    """queued_work coming_work
    left planned since  # of the changeover or the operation: the true and the planned time that was left then
    expected            # when that ends by the plan
    awaited ahead       # when the job that it has taken will be there; its duration, until that begins
    start factor changeover_start changeover_end down_since""",
    "state visit tooling tooling_before queued awake down failures is_machine",
    "i8",
)
AGV = record_type(
    """depart pickup lifted arrive  # the true times of its task; the job is lifted when loading ends
    expected empty_factor loaded_factor down_since""",
    """state at visit down failures
    came_from  # where it set off
    doomed     # it fails when its task ends""",
    "i8",
)
CLOCK = record_type(
    """now
    held_until acted_at  # the action makes the choices before the one, and those at the other
    arrival_time         # of a stream's next job, unrounded and in the shop's unit""",
    """seed stage status
    moments_left             # until the loop rests, so that Python can hear Ctrl-C
    arrivals present ready calls idle awake free_slots dealt  # counts, most of them of the list of that name
    candidates chosen        # of the choice at hand, and the answer to it if one was given
    pulled                   # a job has begun to call in this pass
    action direct""",
    "i8",
)
TOTALS = record_type(
    """job_time         # the time integral of the jobs in the shop
    late_cost        # the weighted tardiness of all finished jobs
    arrived_work arrived_weight
    opened job_time_before  # the measured span has opened then, after so much job_time
    flow_time tardiness weighted_tardiness max_flow_time max_tardiness worked driven
    interval next_sample""",
    "arrived_operations finished tardy samples",
    "i8",
)
TIMER = record_type("time number  # a real, since the processor chooses between two of those without a branch")
ENTRY = record_type("", "key member")  # of a stack that has the least key on top
CANDIDATE = record_type("", "visit agv place  # its place in the queue or among the calls")
INSTRUCTION = record_type("number", "code first second third  # registers; for a field, its number")
PROGRAM = record_type("", "first stop keys  # its instructions, of which the last so many give the keys")
ACTION = record_type("charge_below", "routing transport sequencing pulls  # the first three are programs")
REGISTER = block_type("value", "")
PLACES = np.arange(ROWS, dtype=float)
PLANNED = record_type("start as_planned")
# What has happened, for a shop's schedule.
LOGGED_OPERATION = record_type("start end factor changeover_start changeover_end", "visit")
LOGGED_TRIP = record_type("depart pickup arrive empty_factor loaded_factor", "visit agv origin")
LOGGED_OUTAGE = record_type("start end", "resource")
LOG = record_type(
    "",
    """kept operations trips outages  # whether there is one; how many it has
    most_drives                    # that one task can have
    full                           # the room for drives or charges may not last for another task""",
    "i8",
)
# The deadlock guard's view of the shop, which is built when it is needed.
LOOKOUT = record_type(
    "",
    """count hard   # as the guard gives them; the count is NONE while the view is out of date
    scale        # of its budget
    moving       # whether some job is on its way or at work
    found doubted  # in this pass: an open move; one that was closed for want of budget""",
    "i8",
)
ADDRESSES = record_type(
    "",
    """run limits roads state  # of this run, the shop's limits and roads, and a stack with its LimitState
    advance arrive draw_factor time_work time_resume time_wait fail
    close open_pass take_place leave_place note_begun follow_links count_in_use
    drive charge level  # the hooks; 0 for one that the shop does not need
    choose chooser      # a hook that takes the place of the rules, and its tables""",
    "i8",
)


class Run(NamedTuple):
    # These never change.
    shop: np.ndarray  # one row, as have the next, the clock, the totals, the log and the lookout
    scenario: np.ndarray
    addresses: np.ndarray
    travel: np.ndarray
    changeovers: np.ndarray
    releases: np.ndarray  # a shop's slots in the order of their arrival
    patterns: np.ndarray  # the jobs that a stream draws from
    pattern_visits: np.ndarray
    planned: np.ndarray  # by visit
    nobody: np.ndarray  # a 0 for each station
    instructions: np.ndarray
    programs: np.ndarray
    actions: np.ndarray
    # These are the state.
    clock: np.ndarray
    totals: np.ndarray
    lookout: np.ndarray
    chance: np.ndarray
    deck: np.ndarray  # the machines, as a stream deals them
    timers: np.ndarray
    visits: np.ndarray
    jobs: np.ndarray
    stations: np.ndarray
    agvs: np.ndarray
    free_slots: np.ndarray
    present: np.ndarray  # the slots of the jobs in the shop, by job number
    ready: np.ndarray  # those that are to be routed
    calls: np.ndarray  # visits
    queues: np.ndarray  # visits, by station
    idle: np.ndarray  # AGVs
    awake: np.ndarray  # the stations that may have something to choose
    candidates: np.ndarray
    in_use: np.ndarray  # by resource, if some can run short
    samples: np.ndarray  # the job_time after each interval
    log: np.ndarray
    operations: np.ndarray
    trips: np.ndarray
    outages: np.ndarray
    probes: np.ndarray  # this and the next three are the guard's
    inside: np.ndarray
    rooms: np.ndarray
    trail: np.ndarray
    # This is scratch.
    registers: np.ndarray
    best_keys: np.ndarray


def empty_run() -> Run:
    """Each table with its type."""
    kinds: dict[str, Any] = {
        "shop": SHOP,
        "scenario": SCENARIO,
        "addresses": ADDRESSES,
        "changeovers": CHANGEOVER,
        "patterns": JOB,
        "pattern_visits": VISIT,
        "planned": PLANNED,
        "instructions": INSTRUCTION,
        "programs": PROGRAM,
        "actions": ACTION,
        "clock": CLOCK,
        "totals": TOTALS,
        "lookout": LOOKOUT,
        "chance": np.uint64,
        "timers": TIMER,
        "visits": VISIT,
        "jobs": JOB,
        "stations": STATION,
        "agvs": AGV,
        "ready": ENTRY,
        "awake": ENTRY,
        "candidates": CANDIDATE,
        "in_use": float,
        "samples": float,
        "log": LOG,
        "operations": LOGGED_OPERATION,
        "trips": LOGGED_TRIP,
        "outages": LOGGED_OUTAGE,
        "probes": PROBE,
        "rooms": ROOM,
        "trail": TRIED,
        "best_keys": float,
    }
    tables = {name: np.zeros(0, kinds.get(name, np.int32)) for name in Run._fields}
    shaped: dict[str, Any] = {
        "travel": np.zeros((0, 0)),
        "queues": np.zeros((0, 0), np.int32),
        "registers": aligned((1,), REGISTER),
    }
    return Run(**tables | shaped)


EMPTY_RUN = empty_run()
pin_run, run_at = pinning(EMPTY_RUN)


@inline
def in_units(r: Run, ticks: Any) -> Any:
    return ticks * r.shop[0].numerator / r.shop[0].denominator
