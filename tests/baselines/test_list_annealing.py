"""The annealing on one list of operations, against the graph and the MILP."""

import numpy as np
import pytest

import jsagv
from helpers import SAMPLES, limited_shop, under_way, wide_shop
from jsagv.planning.why import earliest_ends
from jsagv_baselines.plans.goal import Goal
from jsagv_baselines.plans.plan import Plan, plan_of, timetable
from jsagv_baselines.plans.tasks import Tasks
from jsagv_baselines.search.graph.workspace import Workspace
from jsagv_baselines.search.limits.cooling import ReplayAnnealer
from jsagv_baselines.search.sums.cooling import ListAnnealer
from jsagv_baselines.search.sums.tables import fits
from jsagv_baselines.search.team import Team
from jsagv_env import Choice, Instance, Job, Operation, PlantGenerator, Setup, generate, load_instance
from jsagv_env.compiled import Deadline
from jsagv_env.problem.schedules.measures import releases_and_ends
from jsagv_env.problem.shop.remainder import Remainder


def prepared(shop, objective, vary=0.0):
    tasks, goal = Tasks.of(shop), Goal.of(shop, objective)
    relaxed = Workspace(tasks, goal, fleet=False)
    lists = ListAnnealer(Team(tasks, goal, Deadline(), 0, 10**6, 1), vary)
    return lists, relaxed, lists.listing_of(plan_of(tasks, jsagv.solve(shop, "JAT+EFR").schedule))


def without_travel(shop):
    return shop.replace(distances=0 * shop.distances, load_time=0, unload_time=0, start=shop.start._replace(agvs=()))


@pytest.mark.parametrize("seed", range(60))
def test_every_list_keeps_the_routes_and_costs_what_the_graph_says(seed):
    shop = wide_shop(seed, (2, 30)) if seed % 3 else limited_shop(seed, (2, 30), kinds=("pauses", "waits"))
    lists, relaxed, start = prepared(shop, ("tardiness", "flow_time")[seed % 2])
    space = lists.spaces[0].load(start.rows)
    space.random[0] = seed + 1
    for temperature in (1e9, 30.0, 1.0):
        lists.spaces[0].anneal(temperature * space.state["pace"].item(), 300)
        positions, jobs = space.order.argsort(), space.operations["job"]
        assert sorted(space.order) == list(range(relaxed.size))
        assert ((np.diff(positions) > 0) | (np.diff(jobs) > 0)).all()
        judged = relaxed.evaluated(space.order, np.zeros(relaxed.size), space.operations["option"])
        assert space.state["total"].item() == pytest.approx(judged.value[0])


@pytest.mark.parametrize("seed", range(10))
def test_without_travel_it_finds_the_proven_optimum(seed):
    shop = without_travel(wide_shop(seed, (4, 4), (2, 3)))
    lists, _, start = prepared(shop, "flow_time")
    optimum = jsagv.solve(shop, "milp", objective="flow_time")
    assert optimum.status == "optimal"
    assert lists.team.tasks.grid.times(lists.improve(start, 3e5, 8).total) == pytest.approx(optimum.value)


def longer(shop, factor):
    steps = [
        [Choice([Operation(m, t * factor) for m, t in step.options]) for step in job.operations] for job in shop.jobs
    ]
    return shop.replace(jobs=[job._replace(operations=own) for job, own in zip(shop.jobs, steps, strict=True)])


def test_a_shadow_costs_what_the_same_list_does_with_longer_work():
    for seed in range(10):
        shop = limited_shop(seed, (2, 20), kinds=("pauses", "waits"))
        lists, _, start = prepared(shop, "flow_time", vary=0.5)
        space, slow = lists.spaces[0], prepared(longer(shop, 1.5), "flow_time")[0]
        space.shadow.operations["due"] = space.own.operations["due"]
        space.load(start.rows)
        space.anneal(30 * space.own.state["pace"].item(), 300)
        rows = np.array([space.own.order, space.own.operations["option"], start.rows[2]])
        expected = slow.team.tasks.grid.times(slow.sum_of(start._replace(rows=rows)))
        assert lists.team.tasks.grid.times(space.shadow.state["total"].item()) == pytest.approx(expected)


def with_one_of_each(shop, seed):
    rng = np.random.default_rng(seed)
    jobs = [
        job._replace(
            uses=[{"Jig": int(rng.random() < 0.3)} for _ in job.operations],
            setups=[Setup("ab"[rng.integers(2)], 3, {"Setter": 1}) for _ in job.operations],
        )
        for job in shop.jobs
    ]
    return shop.replace(jobs=jobs, resources={"Jig": 1, "Setter": 1})


def test_with_links_and_one_setter_the_replay_is_never_later_than_the_list():
    for seed in range(25):
        shop = limited_shop(seed, (2, 20), kinds=("pauses", "waits", "links"))
        lists, _, start = prepared(with_one_of_each(without_travel(shop), seed), "flow_time")
        found = lists.improve(start, 3000, 8)
        plan, _ = lists.plan_of(found)
        assert ReplayAnnealer(lists.team).judged(plan).value[0] <= found.total + 1e-6, seed


def test_with_two_setters_no_operation_passes_the_one_before_it():
    """Units are taken in the order of the list, so sorting the list changes its starts."""
    shop = load_instance(SAMPLES / "plant" / "full.xlsx")
    tasks = Tasks.of(shop)
    lists = ListAnnealer(Team(tasks, Goal.of(shop, "tardiness"), Deadline(), 0, 10**6, 1))
    start = lists.listing_of(plan_of(tasks, jsagv.solve(shop, "JAT+EFR").schedule))
    for seed in range(12):
        space = lists.spaces[0].load(start.rows)
        space.random[0] = seed + 1
        for _ in range(10):
            lists.spaces[0].anneal((3, 0.3, 0.03)[seed % 3] * space.state["pace"].item(), 20)
            assert ((np.diff(space.order.argsort()) > 0) | (np.diff(space.operations["job"]) > 0)).all(), seed
            assert (np.diff(space.places["key"][space.order]) > 0).all()


def test_waits_rest_on_days_off_as_in_the_replay_and_no_job_ends_before_it_could_alone():
    for seed in range(25):
        shop = under_way(without_travel(limited_shop(seed, (1, 12), kinds=("pauses",))), seed)
        shop = shop.replace(jobs=[job._replace(begun=False) for job in shop.jobs])
        lists, _, start = prepared(shop, "flow_time")
        found = lists.improve(start, 3000, 8)
        plan, _ = lists.plan_of(found)
        assert ReplayAnnealer(lists.team).judged(plan).value[0] == pytest.approx(found.total), seed
        ends = releases_and_ends(shop, timetable(lists.team.tasks, plan))[1]
        assert all(alone <= end + 1e-9 for alone, end in zip(earliest_ends(shop), ends, strict=True)), seed


def test_a_job_on_its_way_out_counts_in_the_total_and_holds_up_the_job_that_needs_it():
    jobs = [Job("Leaving", [("A", 1)], due=2, weight=3), Job("Next", [("A", 4)], due=20, after=["Leaving"])]
    floor = {"stations": ["In", "A"], "distances": [[0, 10], [10, 0]], "source": "In", "sink": "In"}
    shop = Instance(jobs=jobs, agvs=2, return_trip=True, **floor)
    leaving = shop.jobs[0]._replace(operations=(), at="A", release=5)
    tasks = Tasks.of(Remainder(shop, {}, jobs=(leaving, shop.jobs[1])))
    team = Team(tasks, Goal.of(tasks.shop, "tardiness"), Deadline(), 0, 10**6, 1)
    assert fits(tasks)
    lists = ListAnnealer(team)
    listing = lists.listing_of(Plan([0, 1, 2, 3], [0, 1, 1, 1]))
    assert tasks.grid.times(listing.total) == 3 * (15 - 2) + (15 + 10 + 4 + 10 - 20)
    assert lists.plan_of(listing)[0].order == [0, 1, 2, 3]


def test_a_week_gains_much_and_does_not_depend_on_the_threads():
    [week] = generate(PlantGenerator((50, 50), (12, 12), (3, 3), 0), seed=2)
    one, two = (jsagv.solve(week, "search", iterations=2_000_000, objective="tardiness", threads=n) for n in (1, 2))
    assert one.schedule == two.schedule
    assert one.value < 0.7 * jsagv.solve(week, "best-rule", objective="tardiness").value
