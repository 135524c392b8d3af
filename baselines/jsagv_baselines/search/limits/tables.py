"""One thread's memory for the annealing on the replay."""

import copy
from typing import NamedTuple

import numpy as np

from jsagv_env.compiled import record_type
from jsagv_env.timing import DONE, TASK, Floor, Run, new_floor

from ...goal import Goal
from ...plan import Plan
from ...tasks import Tasks
from ..graph import OPTION

NONE = -1
CHECKPOINTS = 12
# Beside each task, as the plan stands.
STEP = record_type(
    """start end
    tail      # its job's least time after it
    path      # the longest path after it, without the pauses
    key       # by which the order is sorted""",
    """position agv origin station
    option options first_option
    is_trip
    cause     # the task that it waits for""",
)
JOB = record_type("weight due finish key path", "first last mark")
RESOURCE = record_type("key path place_path  # scratch", "mark last held comer leaver")
# A task that waits for one of another job, on a path that decides the objective.
WAIT = record_type("", "task blocker")
STATE = record_type(
    """energy total makespan        # of the plan as it stands; the total is the objective's sum
    best_total best_makespan
    sum_price span_price flow_price driving_price  # the energy's, for each tick
    pace                            # the mean duration of a task""",
    """sums fleet choice buffers    # whether the objective is a sum, and what the shop has
    stride checkpoints              # the positions between two checkpoints, and how many of those hold
    waits stamp                     # how many waits are listed; what marks count as set
    low high                        # the positions that a move has changed
    effort                          # tasks timed so far""",
    "i8",
)


class Checkpoints(NamedTuple):
    """What a floor's tables were at some positions of the order."""

    jobs: np.ndarray
    resources: np.ndarray
    progress: np.ndarray
    held: np.ndarray
    departures: np.ndarray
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


class Tables(NamedTuple):
    walk: Walk
    floor: Floor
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
        steps["agv"] = tasks["agv"] = np.where(steps["is_trip"], plan.agv, NONE)
        self.walk.state[["checkpoints", "best_total", "best_makespan"]] = 1, np.inf, np.inf

    def best(self) -> tuple[tuple[float, float], Plan]:
        total, makespan = self.walk.state[["best_total", "best_makespan"]].item()
        return (float(f"{total:.12g}"), makespan), Plan(*self.walk.best.clip(0).tolist())

    def standing(self) -> tuple[float, float]:
        """The value of the plan as it stands."""
        return self.walk.state["total"].item(), self.walk.state["makespan"].item()

    def twin(self) -> "Tables":
        return copy.deepcopy(self)


def new_tables(tasks: Tasks, goal: Goal) -> Tables:
    shop, count = tasks.shop, len(tasks.all)
    rows, steps, jobs = np.zeros(count, TASK), np.zeros(count, STEP), np.zeros(len(shop.jobs), JOB)
    rows["job"], rows["wait"] = zip(*((task.job, task.wait) for task in tasks.all), strict=True)
    rows["factor"], rows["empty_factor"], rows["station"] = 1.0, 1.0, shop.station_number[shop.sink]
    rows["following"] = np.arange(1, count + 1)
    rows["following"][tasks.lasts], rows["finishes"][tasks.lasts] = DONE, 1
    steps["options"], steps["tail"] = [len(task.options) for task in tasks.all], tasks.long_tails
    steps["first_option"], steps["is_trip"] = steps["options"].cumsum() - steps["options"], steps["options"] == 0
    jobs["weight"], jobs["due"], jobs["first"], jobs["last"] = goal.weights, goal.dues, tasks.firsts, tasks.lasts
    floor, state = new_floor(shop), np.zeros(1, STATE)
    floor.progress["next"] = tasks.firsts
    timed = [task.duration for task in tasks.all if tasks.needs_fleet or not task.is_trip]
    state[["sums", "fleet", "choice", "buffers"]] = (
        goal.sums,
        tasks.needs_fleet,
        shop.max_options > 1,
        bool(shop.places),
    )
    state[["stride", "pace"]] = max(8, -(-count // CHECKPOINTS)), sum(timed) / max(1, len(timed)) or 1.0
    walk = Walk(
        state,
        np.zeros(1, np.uint64),
        np.zeros(7),
        steps,
        np.array([(duration, station) for task in tasks.all for station, duration in task.options], OPTION),
        jobs,
        np.zeros(len(floor.resources), RESOURCE),
        np.zeros(count, np.int32),
        np.zeros(count, np.int32),
        np.zeros(count, WAIT),
        np.zeros((3, count), np.int32),
    )
    run = Run(rows, np.zeros(count, np.int32), np.zeros(count, np.int32), np.zeros(len(jobs), np.int32))
    kept = [np.repeat(getattr(floor, name)[None], CHECKPOINTS + 1, axis=0) for name in Checkpoints._fields[:-1]]
    return Tables(walk, floor, run, Checkpoints._make([*kept, np.zeros(CHECKPOINTS + 1, np.int64)]))
