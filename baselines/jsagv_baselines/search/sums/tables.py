"""One thread's memory for the annealing on the list. A trip is a mere lag between two operations."""

import copy
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from jsagv_env import Instance
from jsagv_env.compiled import call, kernel, record_type
from jsagv_env.timing import addresses_for_pauses, changeover_between, in_ticks, is_in_days

from ...plans.goal import Goal
from ...plans.holding import HOLD
from ...plans.tasks import Tasks
from ..graph.tables import OPTION
from .claims import claims_of, releases_of, ties_of

NONE = -1
STRIDE = 32  # positions between two checkpoints
MOST_MOVED = 96  # operations in one move
_LARGEST_TABLE = 4_000_000  # changeovers
SHIFT, JOIN, SHIFT_JOB, JOIN_JOB, TRADE_JOBS, TRADE_TIMES, TRADE_PLACES, SHIFT_RUN, TRADE_STRETCHES = range(KINDS := 9)
OPERATION = record_type(
    """duration lag  # on its machine; from the end of its job's operation before
    way_out       # from its end until its job is finished; this and the next are 0 for all but a job's last
    weight due
    day_wait      # the wait after it, if that counts working days""",
    """job station tooling option row  # the last is where the changeovers after it begin
    first_claim claims              # its rows of the claims
    order                           # its job's, if that is one of several loads; else NONE""",
)
# Beside each operation, as the list stands.
PLACE = record_type(
    """start end wait flow
    done          # its end, and later by the days off that fall into its wait
    key new_key   # by which the list is sorted; what a move makes of it""",
    """position before after  # in the list; its neighbours on its machine
    holder setup_holder    # what it waits for, and what its changeover does, as columns of the frees
    first_option options old_option stamp""",
)
# Beside each operation, in a shop with pins or a plan that holds still.
HELD = record_type(
    """planned price pin_price  # as in a HOLD
    pinned                   # it never starts sooner
    cost slope               # as the list stands: its price, and what each tick sooner might save of that""",
    "planned_station waits waited  # whether it starts no sooner than planned; the same before the move",
)
JOB = record_type(
    "",
    """first last origin
    next_kin next_load        # these go round its family, and round its order
    first_tie ties            # its rows of the ties: the jobs that it waits for, and those that wait for it""",
)
STATE = record_type(
    """energy total best_total pace handling
    haste_price     # of a tick of a job's time, beside its lateness
    setup_price parting_price  # the second is for a load that follows no other of its order
    margin          # added to each trip, for the time that it may wait for its AGV
    gap             # the least between two keys
    tolerance start # how far a start may shift without a price; that of the operation which was timed last
    share           # of a shadow: how much its energy counts""",
    """sink returns toolings
    stamp moved low high  # of the move that is tried: its mark, its operations, the positions that it touches
    limits paused_end     # as in the graph""",
    "i8",
)


class Sequence(NamedTuple):
    state: np.ndarray  # one row
    random: np.ndarray  # one word
    odds: np.ndarray  # of the kinds of move, summed up
    operations: np.ndarray
    places: np.ndarray
    options: np.ndarray
    jobs: np.ndarray
    claims: np.ndarray
    ties: np.ndarray
    held: np.ndarray  # empty if no operation is
    travel: np.ndarray
    changeovers: np.ndarray  # by station and two toolings; the last tooling stands for none
    order: np.ndarray
    trial: np.ndarray
    moved: np.ndarray
    # These six are by checkpoint, and the last row is to work in.
    frees: np.ndarray  # when each job is free, then each station and each unit of a resource; the last is always 0
    flows: np.ndarray  # the rise in energy for each tick that one of these is later
    rows: np.ndarray  # by station, as in the operation that it has done last
    orders: np.ndarray  # likewise
    coming: np.ndarray  # by station: its next operation, or NONE
    energies: np.ndarray  # of all that lies before
    best: np.ndarray  # the order, the options, and whether each operation waits for its planned start

    def shadow(self, longer: float, share: float) -> "Sequence":
        """The same list in a shop whose work takes so many times ``longer``, and where nothing is held still."""
        shadow = copy.deepcopy(self)._replace(order=self.order, trial=self.trial)
        shadow.options["duration"] *= longer
        shadow.state[["share", "setup_price", "parting_price"]] = share, 0.0, 0.0
        shadow.held[["planned", "price", "pin_price"]] = -1.0, 0.0, 0.0
        return shadow if shadow.held["pinned"].any() else shadow._replace(held=shadow.held[:0])


def fits(tasks: Tasks) -> bool:
    """Whether any operation is left, and a table of all changeovers is small enough."""
    shop = tasks.shop
    return bool(shop.operation_count) and len(shop.stations) * _tooling_count(shop) ** 2 <= _LARGEST_TABLE


def _tooling_count(shop: Instance) -> int:
    """With one more, which stands for none. Without changeovers that is the only one."""
    ticks = in_ticks(shop)
    return int(max(*ticks.toolings.values(), ticks.openings["tooling"].max())) + 2 if ticks.changeover_shapes else 1


@kernel
def _fill_in(limits: int, table: np.ndarray, shapes: int, matrices: np.ndarray) -> None:
    count = matrices.shape[1] - 1
    for station in range(len(matrices)):
        for row in range(count + 1):
            before = NONE if row == count else row
            for after in range(count):
                matrices[station, row, after] = changeover_between(
                    limits, table, len(table), shapes, station, before, after
                )


def new_sequence(tasks: Tasks, goal: Goal, holds: np.ndarray | None = None) -> Sequence:
    """``holds`` has a HOLD for each task. A job that has only its way to the sink left is not on the list."""
    shop, ticks, own = tasks.shop, in_ticks(tasks.shop), [task for task in tasks.all if not task.is_trip]
    operations, places, jobs = np.zeros(len(own), OPERATION), np.zeros(len(own), PLACE), np.zeros(len(shop.jobs), JOB)
    toolings = _tooling_count(shop)
    changeovers = np.zeros((len(shop.stations), toolings, toolings))
    call(_fill_in, ticks.limits, ticks.changeovers, ticks.changeover_shapes, changeovers)
    operations["job"], places["wait"] = [task.job for task in own], [task.wait for task in own]
    operations["day_wait"] = [task.wait * is_in_days(shop, task.job, task.operation) for task in own]
    operations["tooling"] = np.delete(tasks.toolings, tasks.trips) % toolings
    places["options"] = [len(task.options) for task in own]
    places["first_option"] = places["options"].cumsum() - places["options"]

    numbers, jobs["origin"], jobs["next_kin"] = np.arange(len(jobs)), tasks.places, _kin(tasks)
    listed = np.array([bool(job.operations) for job in shop.jobs])
    all_loads = [[job for job in loads if listed[job]] for loads in shop.orders.values()]
    jobs["next_load"], orders_of = _rounds(filter(None, all_loads), len(jobs)), np.full(len(jobs), NONE)
    for loads in (loads for loads in all_loads if len(loads) > 1):
        orders_of[loads] = loads[0]
    operations["order"] = orders_of[operations["job"]]
    jobs["first"] = np.searchsorted(operations["job"], numbers)
    jobs["last"] = np.searchsorted(operations["job"], numbers, "right") - 1
    operations["weight"][jobs["last"][listed]] = np.array(goal.weights)[listed]
    operations["due"][jobs["last"][listed]] = np.array(goal.dues)[listed]

    claims, units = claims_of(tasks, operations, len(jobs) + len(shop.stations))
    checkpoints = len(own) // STRIDE + 2
    frees, flows = np.zeros((2, checkpoints, len(jobs) + len(shop.stations) + len(units) + 1))
    rows, orders, coming = np.zeros((3, checkpoints, len(shop.stations)), np.int32)
    frees[0] = [*releases_of(tasks), *ticks.openings["free"][shop.agvs :], *units, 0.0]
    rows[0] = (np.arange(len(shop.stations)) * toolings + ticks.openings["tooling"][shop.agvs :] % toolings) * toolings
    orders[0], state = NONE, np.zeros(1, STATE)
    state[["pace", "handling"]] = sum(task.duration for task in own) / len(own) or 1.0, ticks.handling
    state[["sink", "returns", "toolings"]] = shop.station_number[shop.sink], shop.return_trip, toolings
    if "pauses" in shop.limits:
        state[["limits", "paused_end"]] = ticks.limits, addresses_for_pauses()[0]
    return Sequence(
        state,
        np.zeros(1, np.uint64),
        np.zeros(KINDS),
        operations,
        places,
        np.array([(duration, station) for task in own for station, duration in task.options], OPTION),
        jobs,
        claims,
        ties_of(shop, jobs),
        _held(tasks, holds),
        np.array(tasks.travel),
        changeovers.ravel(),
        np.zeros(len(own), np.int32),
        np.zeros(len(own), np.int32),
        np.zeros(MOST_MOVED, np.int32),
        frees,
        flows,
        rows,
        orders,
        coming,
        np.zeros(checkpoints),
        np.zeros((3, len(own)), np.int32),
    )


def _held(tasks: Tasks, holds: np.ndarray | None) -> np.ndarray:
    held = np.zeros(len(tasks.all), HELD)
    held["planned"], held["pinned"] = -1, [task.pinned for task in tasks.all]
    if holds is None and not held["pinned"].any():
        return held[:0]
    if holds is not None:
        held[list(HOLD.names or ())] = holds
    return np.delete(held, tasks.trips)


def _kin(tasks: Tasks) -> list[int]:
    """For each job the next that ends on the same machines, so that the two can trade places."""
    groups: dict[object, list[int]] = {}
    for number, job in enumerate(tasks.shop.jobs):
        if job.operations:
            last = tuple(machine for machine, _ in job.operations[-1].options)
            groups.setdefault((job.family, last), []).append(number)
    return _rounds(groups.values(), len(tasks.shop.jobs))


def _rounds(groups: Iterable[Collection[int]], count: int) -> list[int]:
    """For each number, the next of its group; after the last comes the first."""
    following = [0] * count
    for group in map(list, groups):
        for number, other in zip(group, [*group[1:], group[0]], strict=True):
            following[number] = other
    return following
