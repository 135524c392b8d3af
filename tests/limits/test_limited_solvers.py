"""The solvers on shops with limits, against an exact model."""

import pytest

import exact
import jsagv
from helpers import SAMPLES, limited_shop, tidied
from jsagv_baselines import lower_bound
from jsagv_baselines.milp import solve_milp
from jsagv_env import OBJECTIVES, InputError, Instance, Job, Operation, Pause, check, load_instance, load_schedule

SHOPS = [limited_shop(seed, jobs=(2, 3), steps=(1, 2), placed=False).replace(speed=1) for seed in range(45)]


@pytest.mark.parametrize(("name", "optimum", "without"), [("pauses", 91, 74), ("links", 146, 96), ("buffers", 121, 90)])
def test_the_samples(name, optimum, without):
    shop = load_instance(SAMPLES / "floor" / f"{name}.json")
    given = load_schedule(SAMPLES / "floor" / f"{name}-schedule.json")
    assert (check(shop, given), given.makespan) == ([], optimum)
    proven = jsagv.solve(shop, "milp")
    assert (proven.makespan, proven.status) == (optimum, "optimal")
    assert jsagv.solve(shop, "search", iterations=2_000_000).makespan == optimum
    assert jsagv.solve(shop, "search", iterations=10, initial=given).makespan == optimum
    assert tidied(shop, given).makespan == optimum
    assert jsagv.solve(shop.without_limits(), "auto").makespan == without


@pytest.mark.parametrize(
    ("objective", "shops"),
    [("makespan", SHOPS[::4]), ("tardiness", SHOPS[1::6]), ("flow_time", SHOPS[3::6])],
    ids=OBJECTIVES,
)
def test_the_solvers_and_the_bounds_agree_with_an_exact_model(objective, shops):
    found = 0
    for seed, shop in enumerate(shops):
        poor = jsagv.solve(shop, "random-direct")
        searched = jsagv.solve(shop, "search", iterations=100_000, objective=objective)
        solved = solve_milp(
            shop,
            20,
            solver="highs" if seed % 5 == 0 else "cp-sat",
            start=poor,
            threads=1,
            objective=objective,
        )
        best = exact.optimum(shop, objective, max(each.makespan for each in (poor, searched, solved)) + 20)
        assert check(shop, solved.schedule) == [], seed
        assert max(lower_bound(shop, objective), solved.bound, searched.bound) <= best + 1e-9, seed
        assert best <= min(searched.value, solved.value) + 1e-9, seed
        assert solved.status == "optimal", seed
        found += searched.value <= best + 1e-9
    assert found >= len(shops) - 1


def test_the_milp_says_when_it_leaves_the_pauses_out():
    shop = load_instance(SAMPLES / "floor" / "pauses.json").replace(pauses=[Pause("M3", 0, 0.25, 0.5)])
    result = solve_milp(shop, 1, start=jsagv.solve(shop))
    assert result.status == "optimal" or "only a bound" in result.note


def crossing(agvs):
    jobs = [Job("A", [Operation("N", 2)], at="M"), Job("B", [Operation("M", 3)], at="N")]
    distances = [[0, 1, 1], [1, 0, 4], [1, 4, 0]]
    return Instance(
        stations="SMN", source="S", sink="S", jobs=jobs, distances=distances, agvs=agvs, buffers={"M": 0, "N": 0}
    )


@pytest.mark.parametrize("method", ["search", "auto", "milp"])
def test_jobs_exchange_their_places_if_enough_agvs_lift_them(method):
    assert jsagv.solve(crossing(2), method, time_limit=0.2).makespan == 9
    with pytest.raises(InputError, match="use the method search"):
        jsagv.solve(crossing(2), "best-rule")
    with pytest.raises(InputError, match="an AGV of its own"):
        jsagv.solve(crossing(1), method)


def test_the_search_takes_any_start_and_never_loses():
    for seed in range(45):
        shop = limited_shop(seed, jobs=(3, 9), unit=(1, 0.1, 3**-0.5)[seed % 3], placed=False)
        objective = OBJECTIVES[seed % 3]
        first = jsagv.solve(shop, "random-direct", objective=objective)
        result = jsagv.solve(shop, "search", iterations=20_000, objective=objective, initial=first.schedule)
        assert result.bound <= result.value <= first.value, seed
        assert tidied(shop, result.schedule).makespan <= result.makespan * (1 + 1e-12)


def test_a_published_blocking_optimum():
    assert (
        jsagv.solve(load_instance("la05", layout="none", buffer=0), "search", iterations=6_000_000).makespan
        <= 664 * 1.02
    )
