"""A first schedule for a shop whose jobs start in each other's way."""

import numpy as np

from jsagv_env import Instance, Schedule
from jsagv_env.compiled import call
from jsagv_env.problem.errors import JamError
from jsagv_env.problem.floor.buffers import expect_no_standoff

from ...plans.goal import Goal
from ...plans.plan import Plan, timetable
from ...plans.tasks import Tasks
from .annealing import anneal_on_replay
from .tables import new_tables

_TASKS = 3_000_000  # in all tries together


def out_of_a_jam(shop: Instance) -> Schedule:
    """Random orders are tried, in which the jobs on machines come first. The replay makes the exchanges."""
    expect_no_standoff(shop)
    tasks, rng = Tasks.of(shop), np.random.default_rng(0)
    space = new_tables(tasks, Goal.of(shop, "makespan"))
    jobs, options = space.run.tasks["job"], space.walk.steps["options"].clip(1)
    placed = np.array([job.at in shop.places for job in shop.jobs])[jobs]
    for _ in range(max(20, _TASKS // (len(jobs) + 300))):
        strides = rng.exponential(size=len(jobs)).cumsum()
        times = rng.random(len(shop.jobs))[jobs] + (strides - strides[tasks.firsts][jobs]) * rng.choice(
            [1e-6, 0.1, 1.0]
        )
        order = np.lexsort((times, np.where(placed, -1, np.argsort(shop.link_order)[jobs])))
        space.load(
            Plan(order.tolist(), rng.integers(shop.agvs, size=len(jobs)).tolist(), rng.integers(options).tolist())
        )
        if call(anneal_on_replay, space, 0.0, 0):
            return timetable(tasks, space.best()[1])
    cause = (
        "the jobs that start at machines block each other, and jobs can exchange their places only if each has an AGV "
        f"of its own; it has {shop.agvs}"
    )
    if shop.battery and shop.reach.doubt:
        cause = shop.reach.doubt
    raise JamError(f"no schedule was found for {shop.name}: {cause}")
