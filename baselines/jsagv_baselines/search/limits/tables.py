"""One thread's memory for the annealing on the replay."""

import copy
from typing import NamedTuple

import numpy as np

from jsagv_env.compiled import record_type
from jsagv_env.problem.schedules.decisions import TOPS_UP, Driving
from jsagv_env.problem.timegrid import tidy_sum
from jsagv_env.timing import ANY_AGV, DONE, TASK, LimitState, Replay, Run, is_in_days, limit_tables, new_replay

from ...plans.goal import Goal
from ...plans.plan import Plan
from ...plans.tasks import Tasks
from ..graph.tables import OPTION

NONE = -1
OVERTAKE, SHIFT, REINSERT, TRADE_JOBS, SHIFT_RUN, JOIN_RUN, OTHER_AGV, TRADE_RUNS, OTHER_MACHINE = range(9)
GIVE_WAY, OTHER_WAY, RECHARGE, LOOSEN = range(9, KINDS := 13)
CHECKPOINTS, _CHECKPOINT_BYTES = 12, 50_000_000
_COSTS = {
    "batteries": 1,
    "traffic": 4,
    "resources": 1,
}  # what these add to the time in which the replay places a plain task
_BITS = 31  # resources beyond these share their bits, which only makes some moves less apt
# Beside each task, as the plan stands.
STEP = record_type(
    """start end
    ready free setting_up set_up  # of an operation: when its job and its machine are free, and its changeover
    tail      # its job's least time after it
    path      # the longest path after it, without the pauses
    key       # by which the order is sorted
    charge_to   # the level with which its AGV came from a charger
    extra     # a level that it is to have then, if that is more than it needs
    planned price pin_price earliest  # for a plan that holds still: as in a HOLD; when it may start now""",
    """position agv origin station
    option options first_option
    is_trip
    cause     # the task that it waits for
    charger flags  # as in a Driving
    wish      # the charger that it is to come from, or NONE
    rival is_held_up  # the last trip of another AGV before it; whether it waits in traffic
    planned_station
    uses setup_uses  # a bit for each resource""",
)
JOB = record_type("weight due finish key path", "first last mark")
RESOURCE = record_type("key path place_path need  # scratch", "mark last held comer leaver")
# A task that waits for one of another job, on a path that decides the objective.
WAIT = record_type("", "task blocker")
STATE = record_type(
    """energy total makespan        # of the plan as it stands; the total is the objective's sum
    best_total best_makespan
    sum_price span_price flow_price driving_price  # the energy's, for each tick
    pace                            # the mean duration of a task
    tick old_extra                  # in the shop's unit; see below
    move_price tolerance            # the usual one of a move; how far an operation may shift without one""",
    """sums fleet choice buffers    # whether the objective is a sum, and what the shop has
    stride checkpoints              # the positions between two checkpoints, and how many of those hold
    waits stamp                     # how many waits are listed; what marks count as set
    low high                        # the positions that a move has changed
    effort cost                     # tasks timed so far, in which one counts so many times
    battery traffic resources       # what the shop has
    last_trip                       # scratch
    holds                           # whether the plan holds still
    dispatching                     # the loaded plan's order gives way to what really happens
    as_given                        # the plan that was loaded says where and how long AGVs charge
    rewished old_wish old_flags    # the trip whose driving a move has changed, and how that was""",
    "i8",
)


class Checkpoints(NamedTuple):
    """What a replay's tables were at some positions of the order."""

    jobs: np.ndarray
    resources: np.ndarray
    progress: np.ndarray
    states: LimitState  # a stack
    positions: np.ndarray


class Walk(NamedTuple):
    state: np.ndarray  # one row
    random: np.ndarray  # one word
    odds: np.ndarray  # of the kinds of move, summed up
    steps: np.ndarray
    options: np.ndarray
    jobs: np.ndarray
    resources: np.ndarray  # the AGVs, then the stations
    order: np.ndarray
    moved: np.ndarray  # room for a move's tasks
    waits: np.ndarray
    best: np.ndarray  # the order, the AGVs and the options of the best plan
    best_steps: np.ndarray  # and its steps, with batteries, traffic or a plan that holds still


class Tables(NamedTuple):
    walk: Walk
    replay: Replay
    run: Run
    checkpoints: Checkpoints

    def load(self, plan: Plan) -> None:
        """It must be judged next."""
        steps, tasks = self.walk.steps, self.run.tasks
        self.walk.order[:] = self.run.wanted[:] = plan.order
        steps["option"], operations = plan.option or 0, np.flatnonzero(steps["is_trip"] == 0)
        chosen = self.walk.options[(steps["first_option"] + steps["option"])[operations]]
        tasks["station"][operations], tasks["work"][operations] = chosen["station"], chosen["duration"]
        feeding = np.flatnonzero((steps["is_trip"] == 1) & (tasks["finishes"] == 0))
        tasks["station"][feeding] = tasks["station"][feeding + 1]
        tasks["agv"] = np.where(steps["is_trip"], plan.agv, NONE)
        steps["agv"] = np.where(tasks["agv"] == ANY_AGV, 0, tasks["agv"])
        firsts = self.walk.jobs["first"]
        steps["origin"][firsts] = self.checkpoints.jobs[0]["at"]
        drivings = plan.manner or [Driving(NONE, 0.0, TOPS_UP)] * len(steps)
        steps["charger"], levels, flags = zip(*drivings, strict=True)
        steps["charge_to"] = np.array(levels) / self.walk.state["tick"]
        steps["wish"], steps["extra"], steps["flags"] = steps["charger"], 0.0, flags
        steps["earliest"] = tasks["earliest"] = np.array(plan.earliest or 0.0) / self.walk.state["tick"]
        self.walk.state["as_given"] = plan.manner is not None
        self.walk.state[["checkpoints", "best_total", "best_makespan"]] = 1, np.inf, np.inf

    def best(self) -> tuple[tuple[float, float], Plan]:
        total, makespan = self.walk.state[["best_total", "best_makespan"]].item()
        made, tick = self.walk.best_steps[["charger", "charge_to", "flags"]].tolist(), self.walk.state["tick"].item()
        earliest = (self.walk.best_steps["earliest"] * tick).tolist()
        order, agvs, options = self.walk.best.clip(0).tolist()
        drivings = [Driving(charger, charge_to * tick, flags) for charger, charge_to, flags in made]
        return (tidy_sum(total), makespan), Plan(order, agvs, options, drivings or None, earliest or None)

    def standing(self) -> tuple[float, float]:
        """The value of the plan as it stands."""
        return self.walk.state["total"].item(), self.walk.state["makespan"].item()

    def twin(self) -> "Tables":
        return copy.deepcopy(self)


def new_tables(tasks: Tasks, goal: Goal, holds: bool = False) -> Tables:
    shop, count = tasks.shop, len(tasks.all)
    rows, steps, jobs = np.zeros(count, TASK), np.zeros(count, STEP), np.zeros(len(shop.jobs), JOB)
    rows["job"], rows["wait"], rows["pinned"] = zip(*((t.job, t.wait, t.pinned) for t in tasks.all), strict=True)
    rows["factor"], rows["empty_factor"], rows["station"] = 1.0, 1.0, shop.station_number[shop.sink]
    rows["following"] = np.arange(1, count + 1)
    rows["following"][tasks.lasts], rows["finishes"][tasks.lasts] = DONE, 1
    rows["in_days"] = [not task.is_trip and is_in_days(shop, task.job, task.operation) for task in tasks.all]
    rows["tooling"] = tasks.toolings
    rows["resumes"][tasks.firsts] = [job.begun for job in shop.jobs]
    steps["options"], steps["tail"] = [len(task.options) for task in tasks.all], tasks.long_tails
    steps["first_option"], steps["is_trip"] = steps["options"].cumsum() - steps["options"], steps["options"] == 0
    steps["uses"], steps["setup_uses"] = _resource_bits(tasks)
    jobs["weight"], jobs["due"], jobs["first"], jobs["last"] = goal.weights, goal.dues, tasks.firsts, tasks.lasts
    replay, state = new_replay(shop), np.zeros(1, STATE)
    packed = limit_tables(shop)
    replay.progress["next"], replay.settings["limits"], state["holds"] = tasks.firsts, packed.limits.address, holds
    timed = [task.duration for task in tasks.all if tasks.needs_fleet or not task.is_trip]
    state[["sums", "fleet", "choice", "buffers"]] = (
        goal.sums,
        tasks.needs_fleet,
        shop.max_options > 1,
        bool(shop.places),
    )
    state[["battery", "traffic", "resources"]] = bool(shop.battery), bool(shop.traffic), bool(shop.scarce_resources)
    state["tick"] = tasks.grid.times(1.0)
    state["cost"] = 1 + sum(_COSTS.get(name, 0) for name in shop.limits)
    checkpoints = min(CHECKPOINTS, 1 + _CHECKPOINT_BYTES // sum(table.nbytes for table in packed.first_state))
    state[["stride", "pace"]] = max(8, -(-count // checkpoints)), sum(timed) / max(1, len(timed)) or 1.0
    walk = Walk(
        state,
        np.zeros(1, np.uint64),
        np.zeros(KINDS),
        steps,
        np.array([(duration, station) for task in tasks.all for station, duration in task.options], OPTION),
        jobs,
        np.zeros(len(replay.resources), RESOURCE),
        np.zeros(count, np.int32),
        np.zeros(count, np.int32),
        np.zeros(count, WAIT),
        np.zeros((3, count), np.int32),
        np.zeros(count if shop.fleet_limits or holds else 0, STEP),
    )
    waiting = np.zeros(len(jobs), np.int32)
    run = Run(rows, np.zeros(count, np.int32), np.zeros(count, np.int32), waiting, packed.first_state.copy())
    return Tables(walk, replay, run, _new_checkpoints(replay, run.state, checkpoints + 1))


def _resource_bits(tasks: Tasks) -> np.ndarray:
    """By task, a bit for each scarce resource that it may use; and the same for its set-ups."""
    bits = {name: 1 << number % _BITS for number, name in enumerate(tasks.shop.scarce_resources)}
    found = np.zeros((2, len(tasks.all)), np.int32)
    for number, task in enumerate(tasks.all if bits else ()):
        if not task.is_trip:
            tooling = tasks.tooling(number)
            for row, uses in [(0, tooling.uses), *((1, setup.uses) for setup in tooling.setups)]:
                for name in dict(uses):
                    found[row, number] |= bits.get(name, 0)
    return found


def _new_checkpoints(replay: Replay, state: LimitState, count: int) -> Checkpoints:
    jobs, resources, progress = (
        np.repeat(table[None], count, axis=0) for table in (replay.jobs, replay.resources, replay.progress)
    )
    return Checkpoints(jobs, resources, progress, state.stacked(count), np.zeros(count, np.int64))
