import _thread
import math
import threading

import pytest

import jsagv
import plain
from helpers import SAMPLES, awkward_shop, scaled
from jsagv_baselines import lower_bound, search
from jsagv_baselines.milp import export_milp, solve_milp
from jsagv_env import InputError, Instance, Job, Operation, check, generate, load_instance
from jsagv_env.shops.published import published

TINY = [awkward_shop(seed, jobs=(2, 3), steps=(1, 2), unit=(1, 0.25)[seed % 2]) for seed in range(36)]


@pytest.fixture(scope="module")
def optima():
    return [plain.optimum(shop) for shop in TINY]


def from_a_poor_start(shop, solver="cp-sat"):
    return solve_milp(shop, 30, solver=solver, start=jsagv.solve(shop, "MER+SER"), threads=1)


@pytest.mark.parametrize(("solver", "count"), [("cp-sat", 36), ("highs", 12), ("scip", 12)])
def test_the_milp_agrees_with_brute_force(optima, solver, count):
    for shop, best in zip(TINY[:count], optima, strict=False):
        result = from_a_poor_start(shop, solver)
        assert (result.makespan, result.bound, result.status) == (best, best, "optimal"), shop.to_dict()
        assert check(shop, result.schedule) == []


def test_the_search_finds_those_optima_and_the_bound_holds(optima):
    for shop, best in zip(TINY, optima, strict=True):
        result = jsagv.solve(shop, "search", iterations=60_000)
        assert lower_bound(shop) == result.bound <= best == result.makespan, shop.to_dict()


@pytest.mark.parametrize(
    ("name", "options", "best"),
    [
        (SAMPLES / "shortcut.json", {}, 141),
        (SAMPLES / "cell.json", {}, 155),
        (SAMPLES / "tiny.fjs", {"layout": SAMPLES / "tiny-depot-first.txt"}, 65),
        ("EX11", {}, 114),
        ("EX11", {"return_trip": False}, 96),
        ("FJSPT1", {}, 134),
        ("FJSPT5", {}, 94),
        ("ft06", {"layout": "none"}, 55),
        ("la01", {"layout": "none"}, 666),
    ],
)
def test_known_optima_are_proven(name, options, best):
    result = from_a_poor_start(load_instance(name, **options))
    assert (result.makespan, result.status) == (best, "optimal")


def test_another_job_may_slip_between_two_operations_on_one_machine():
    jobs = [
        Job("long", [Operation("A", 5), Operation("A", 5)]),
        Job("urgent", [Operation("B", 5), Operation("A", 1), Operation("B", 5)]),
    ]
    shop = Instance(stations="SAB", source="S", sink="S", jobs=jobs, distances=[[0] * 3] * 3)
    assert from_a_poor_start(shop).makespan == jsagv.solve(shop, "search", iterations=5000).makespan == 11


def test_rounded_times_are_not_called_optimal():
    shop = load_instance(SAMPLES / "shortcut.json")
    odd = scaled(shop, math.pi).replace(speed=1 + 1e-3 * math.e)
    result, best = from_a_poor_start(odd), plain.optimum(odd)
    assert result.status == "feasible"
    assert best * 0.999 < result.bound <= best <= result.makespan * (1 + 1e-12) < best * 1.001


def test_the_time_limit_leaves_a_schedule_and_a_bound():
    result = jsagv.solve("EX74", "milp", time_limit=0.3)
    assert result.status == "feasible"
    assert 100 < result.bound < 161 <= result.makespan


@pytest.mark.parametrize("method", ["milp", "search"])
def test_ctrl_c_leaves_the_best_so_far(method):
    shop = load_instance("la02")
    start = jsagv.solve(shop, "search", iterations=1000)
    threading.Timer(1.0, _thread.interrupt_main).start()
    result = solve_milp(shop, 100, start=start) if method == "milp" else search(shop, 100)
    assert result.interrupted
    assert result.bound <= result.makespan <= start.makespan
    assert check(shop, result.schedule) == []


def test_clear_refusals():
    with pytest.raises(InputError, match=r"too large .* search"):
        jsagv.solve("swv01", "milp")
    with pytest.raises(InputError, match="unknown solver"):
        jsagv.solve("EX11", "milp", solver="cplex")
    try:
        assert jsagv.solve("EX11", "milp", solver="gurobi").makespan == 114
    except InputError as error:
        assert "not installed" in str(error)


@pytest.mark.parametrize("factor", [1, 1234.567, math.pi])
def test_the_exported_model_has_the_same_optimum(tmp_path, factor):
    from ortools.math_opt.io.python import mps_converter
    from ortools.math_opt.python import mathopt

    shop = scaled(load_instance(SAMPLES / "shortcut.json"), factor)
    first = shop.jobs[0]
    shop = shop.replace(jobs=[first._replace(operations=[(m, d + 0.001) for m, d in first.operations]), *shop.jobs[1:]])
    unit = export_milp(shop, tmp_path / "model.mps")
    model = mathopt.Model.from_model_proto(mps_converter.mps_to_model_proto((tmp_path / "model.mps").read_text()))
    exact = mathopt.SolveParameters(relative_gap_tolerance=0)
    found = mathopt.solve(model, mathopt.SolverType.HIGHS, params=exact).objective_value() * unit
    assert found == pytest.approx(plain.optimum(shop), abs=1e-4)


@pytest.mark.parametrize("solver", ["cp-sat", "highs", "scip"])
def test_solvers_are_quiet(capfd, solver):
    assert from_a_poor_start(load_instance(SAMPLES / "shortcut.json"), solver).status == "optimal"
    assert capfd.readouterr() == ("", "")


def test_an_iteration_budget_and_a_seed_fix_the_search():
    shop = load_instance("EX71")
    one, two, other = (search(shop, seed=seed, iterations=700_000, threads=n) for seed, n in ((1, 1), (1, 3), (2, 1)))
    assert one.schedule == two.schedule != other.schedule


def test_no_method_ends_below_an_optimum_or_a_bound():
    released = [
        shop.replace(jobs=[job._replace(release=9 * n) for n, job in enumerate(shop.jobs)])
        for shop in generate(count=4)
    ]
    for shop in [load_instance("EX22"), load_instance("EX53", return_trip=False), *released]:
        methods = ("best-rule", "random", "search", "milp", "ppo", "ppo-extended", "ppo-direct", "ppo-dynamic")
        results = [jsagv.solve(shop, method, time_limit=0.05) for method in methods]
        floor = max(result.bound or 0 for result in results)
        best = published(shop).makespan if published(shop) else floor
        assert floor <= best <= min(result.makespan for result in results)
