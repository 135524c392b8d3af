"""The solvers on the wider model and for all objectives, against brute force."""

import math

import pytest
from ortools.math_opt.io.python import mps_converter
from ortools.math_opt.python import mathopt

import jsagv
import plain
from helpers import SAMPLES, wide_shop
from jsagv_baselines import lower_bound
from jsagv_baselines.milp import export_milp, solve_milp
from jsagv_baselines.plans.packing import pack_plan, unpack_plan
from jsagv_env import OBJECTIVES, Changeover, Instance, Job, Operation, check, load_instance


def effort(shop):
    """Roughly the logarithm of what brute force takes."""
    return (
        sum(1 + math.log2(len(stop.stations)) + math.log2(shop.agvs) / 2 for stop in shop.stops) * len(shop.jobs) ** 0.5
    )


SHOPS = (wide_shop(seed, jobs=(2, 3), steps=(1, 2), unit=(1, 0.25)[seed % 2]) for seed in range(110))
TINY = [shop for shop in SHOPS if effort(shop) < 15]


@pytest.fixture(scope="module")
def optima():
    return [plain.optima(shop) for shop in TINY]


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(("solver", "count"), [("cp-sat", len(TINY)), ("highs", 10)])
def test_the_milp_agrees_with_brute_force(optima, solver, count, objective):
    for seed, (shop, best) in enumerate(zip(TINY[:count], optima, strict=False)):
        poor = jsagv.solve(shop, "random-direct")
        result = solve_milp(shop, 30, solver=solver, start=poor, threads=1, objective=objective)
        assert check(shop, result.schedule) == [], seed
        assert (result.value, result.makespan, result.bound) == pytest.approx((*best[objective], best[objective][0])), (
            seed
        )
        assert result.status == "optimal", seed


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_search_finds_those_optima_and_the_bounds_hold(optima, objective):
    for seed, (shop, best) in enumerate(zip(TINY, optima, strict=True)):
        result = jsagv.solve(shop, "search", iterations=100_000, objective=objective)
        assert (result.value, result.makespan) == pytest.approx(best[objective]), seed
        assert lower_bound(shop, objective) <= best[objective][0] + 1e-9, seed


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_exported_model_has_the_same_optimum(optima, tmp_path, objective):
    for shop, best in zip(TINY[:12], optima, strict=False):
        unit = export_milp(shop, tmp_path / "model.mps", objective)
        model = mathopt.Model.from_model_proto(mps_converter.mps_to_model_proto((tmp_path / "model.mps").read_text()))
        found = mathopt.solve(model, mathopt.SolverType.HIGHS, params=mathopt.SolveParameters(relative_gap_tolerance=0))
        assert found.objective_value() * unit == pytest.approx(best[objective][0], abs=1e-3)


def test_a_changeover_counts_between_neighbours_alone():
    jobs = [Job(name, [Operation("M", 1)]) for name in "ABC"]
    changeovers = [Changeover(0, None, "A", "B"), Changeover(0, None, "B", "C"), Changeover(50)]
    shop = Instance(
        stations="SM", source="S", sink="S", jobs=jobs[::-1], distances=[[0, 0]] * 2, changeovers=changeovers
    )
    result = solve_milp(shop, start=jsagv.solve(shop, "JAT+EFR"))
    assert (result.makespan, result.status) == (3, "optimal")


def test_weights_with_no_common_step_leave_a_true_bound():
    shop = load_instance(SAMPLES / "works.json")
    shop = shop.replace(jobs=[job._replace(weight=math.pi**n / 7, due=100) for n, job in enumerate(shop.jobs[2:4])])
    result, (best, _) = jsagv.solve(shop, "milp", objective="tardiness"), plain.optima(shop)["tardiness"]
    assert 0.99 * best < result.bound <= best == pytest.approx(result.value)


def test_a_packed_plan_gives_its_schedule_again():
    for seed in range(300):
        shop = wide_shop(seed)
        schedule = jsagv.solve(shop, "random-direct", seed=seed).schedule
        again = unpack_plan(shop, pack_plan(shop, schedule))
        assert (set(again.operations), set(again.trips)) == (set(schedule.operations), set(schedule.trips)), seed
        assert check(shop, again) == []
