"""Every solver understands what is left of a running plan."""

import random

import pytest

import jsagv
from helpers import wide_shop
from jsagv.methods.conditions import Conditions
from jsagv.methods.continuation import Continuation
from jsagv.methods.registry import get_method
from jsagv.planning.events import Events
from jsagv.planning.fixing import fix
from jsagv_baselines.bounds import lower_bound
from jsagv_env import OBJECTIVES, Instance, Job, Operation, check
from jsagv_env.problem.schedules.schedule import Breakdown
from jsagv_env.timing import ends


def running(seed, objective, jobs):
    shop = wide_shop(seed, jobs=jobs).replace(return_trip=True)
    if seed % 4 == 0:
        shop = shop.replace(distances=0 * shop.distances, load_time=0, unload_time=0)
    schedule = jsagv.solve(shop, "random-direct", seed=seed).schedule
    now = int(schedule.makespan * random.Random(seed).random())
    line = fix(shop, schedule, Events.none(shop, now)).line
    return line, Continuation(line, range(len(shop.jobs)), objective)


@pytest.mark.parametrize(
    ("method", "jobs"), [("best-rule", (3, 9)), ("ppo-flex", (3, 9)), ("search", (3, 30)), ("milp", (2, 3))]
)
def test_the_remainders_times_are_those_of_the_whole_shop(method, jobs):
    leaving = changing = 0
    for seed in range(80):
        line, rest = running(seed, "makespan" if method == "ppo-flex" else OBJECTIVES[seed % 3], jobs)
        if rest.shop:
            assert rest.shop.stations == line.shop.stations
            conditions = Conditions(
                objective=rest.objective, iterations=5000 if method == "search" else None, threads=1
            )
            found = get_method(method).run(rest.shop, conditions)
            whole = line.copy().extend(rest.decisions(found.schedule))
            assert check(line.shop, whole.schedule()) == []
            assert max(map(ends, whole.entries[len(line.entries) :])) == pytest.approx(line.now + found.makespan)
            assert max(lower_bound(rest.shop, rest.objective), found.bound or 0) <= found.value + 1e-9
            assert method != "milp" or found.status == "optimal"
            leaving += any(not job.operations for job in rest.shop.jobs)
            changing += bool(rest.shop.under_way)
    assert min(leaving, changing) >= 3


def test_no_plan_is_called_optimal_around_an_outage_that_the_solvers_did_not_see():
    jobs = [Job("long", [Operation("M", 5), Operation("N", 5)]), Job("short", [Operation("M", 1), Operation("N", 9)])]
    shop = Instance(stations="SMN", source="S", sink="S", jobs=jobs, distances=[[0] * 3] * 3)
    line = fix(shop, jsagv.solve(shop).schedule, Events.none(shop, 0)).line
    result = jsagv.solve(shop, "milp")
    assert Continuation(line, [0, 1], "makespan").bound(result, result.schedule, "makespan") == 15
    line.set_breakdowns([Breakdown(2, 50, "M")])
    assert Continuation(line, [0, 1], "makespan").bound(result, result.schedule, "makespan") is None
