"""Objectives, first schedules, time limits and progress, through ``solve``."""

import _thread
import threading
from dataclasses import replace

import numpy as np
import pytest

import jsagv
from helpers import SAMPLES, wide_shop
from jsagv.methods import auto
from jsagv_baselines.plans.ranking import standing
from jsagv_baselines.search.graph import cooling
from jsagv_env import OBJECTIVES, InputError, Instance, Job, Operation, ShopGenerator, load_instance
from jsagv_env.compiled import deadline

PLANNERS = ("search", "milp", "auto")


@pytest.mark.parametrize("method", [*PLANNERS, "best-rule", "ATC+EPR"])
def test_weights_count(method):
    jobs = [Job(name, [Operation("M", 10)], due=10, weight=weight) for name, weight in (("A", 1), ("B", 50))]
    shop = Instance(stations="SM", source="S", sink="S", jobs=jobs, distances=[[0, 0]] * 2)
    assert jsagv.solve(shop, method, objective="tardiness").value == 10


@pytest.mark.parametrize("method", ["milp", "auto"])
def test_the_least_tardiness_of_the_works_is_proven(method):
    result = jsagv.solve(SAMPLES / "works.json", method, 60, objective="tardiness")
    assert (result.value, result.bound, result.status, result.to_dict()["tardiness"]) == (24, 24, "optimal", 24)
    assert result.history[-1][1:] == (24, 24)


@pytest.mark.parametrize(("name", "best"), [("ft06", 55), ("la02", 655), ("la16", 945)])
def test_the_search_finds_classic_optima(name, best):
    assert jsagv.solve(load_instance(name, layout="none"), "search", iterations=15_000_000).makespan == best


def test_moves_that_close_a_cycle_are_undone_whole():
    for shop in [load_instance("FJSPT1"), *(wide_shop(seed, jobs=(6, 9), steps=(2, 5)) for seed in range(25))]:
        result = jsagv.solve(shop, "search", iterations=300_000)
        assert result.history[-1].value == pytest.approx(result.makespan)


def test_spare_agvs_do_not_hinder_the_search():
    shop = load_instance("la16", agvs=10, speed=1000, return_trip=False)
    assert jsagv.solve(shop, "search", iterations=6_000_000).makespan < 945 * 1.01


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("near", [0.0, 9.0])
def test_whoever_wins_the_race_with_the_beam_the_best_schedule_is_kept(monkeypatch, threads, near):
    races, race = [], auto._race
    monkeypatch.setattr(auto, "_NEAR", near)
    monkeypatch.setattr(auto, "_BEAM_SIZE", np.inf)
    monkeypatch.setattr(auto, "_race", lambda *arguments: races.append(race(*arguments)) or races[-1])
    jsagv.solve("swv01", "search", 0.1)
    races.clear()
    result = jsagv.solve("swv01", "search", 1, threads=threads)
    assert len(races) == (2 if near else 1)
    assert result.makespan <= min(each.makespan for pair in races for each in pair)
    races.clear()
    jsagv.solve(load_instance("swv01", agvs=10), "search", 0.1, threads=threads)
    assert races == []


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_windows_of_a_large_plan_are_improved_and_joined(monkeypatch, objective):
    monkeypatch.setattr(cooling, "_LARGEST_WHOLE", 20)
    monkeypatch.setattr(cooling, "_WINDOW", 12)
    better = 0
    for seed in range(40):
        shop = wide_shop(seed, jobs=(10, 14), steps=(2, 4))
        poor = jsagv.solve(shop, "random-direct", objective=objective)
        result = jsagv.solve(shop, "search", iterations=30_000, initial=poor.schedule, objective=objective)
        assert result.history[-1].value == pytest.approx(result.value)
        better += result.value < poor.value
    assert better > 32


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("layout", [None, "none"])
def test_iterations_fix_the_result_on_any_number_of_threads(objective, layout):
    shop = load_instance(
        ShopGenerator(jobs=(12, 12), options=(2, 2), families=(3, 3))(np.random.default_rng(4)), layout=layout
    )
    runs = [jsagv.solve(shop, "search", iterations=400_000, threads=n, objective=objective) for n in (1, 2, 5)]
    assert runs[0].schedule == runs[1].schedule == runs[2].schedule


@pytest.mark.parametrize("method", PLANNERS)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_result_is_never_worse_than_the_initial_schedule(method, objective):
    shop = load_instance("FJSPT8")
    good = jsagv.solve(shop, "search", iterations=1_000_000, objective=objective).schedule
    found = jsagv.solve(shop, method, 0.002, initial=good, objective=objective).schedule
    assert standing(shop, found, objective) <= standing(shop, good, objective)


@pytest.mark.parametrize("method", PLANNERS)
def test_a_schedule_that_does_not_fit_is_refused_with_the_reason(method):
    other, own = (jsagv.solve(name).schedule for name in ("EX12", "EX11"))
    with pytest.raises(InputError, match=r"made for EX12.* does not fit EX11: job J1, trip 0 .* but takes 6"):
        jsagv.solve("EX11", method, initial=other)
    with pytest.raises(InputError, match="has no operation"):
        jsagv.solve("EX11", method, initial=replace(own, operations=own.operations[1:]))
    with pytest.raises(InputError, match="records breakdowns"):
        jsagv.solve("EX11", method, initial=jsagv.solve("EX11", scenario="noisy").schedule)
    with pytest.raises(InputError, match="ppo cannot start from a schedule"):
        jsagv.solve("EX11", "ppo", initial=own)


@pytest.mark.parametrize("method", ["auto", "search", "ppo-direct", "best-rule"])
def test_the_history_falls_to_the_result(method):
    told = []
    result = jsagv.solve("EX71", method, 0.2, progress=told.append)
    seconds, values, _ = zip(*result.history, strict=True)
    assert (list(seconds), list(values), values[-1]) == (sorted(seconds), sorted(values, reverse=True), result.makespan)
    assert method == "best-rule" or told == list(result.history)


@pytest.mark.parametrize("method", ["ppo", "ppo-direct", "ppo-dynamic", "random", lambda observation: 0])
def test_a_policy_that_runs_out_of_time_finishes_with_a_rule(monkeypatch, method):
    ticks = iter(range(10**7))
    monkeypatch.setattr(deadline, "clock", lambda: next(ticks))
    assert jsagv.solve("swv01", method, time_limit=40).note == "finished by JEO+EPR"


def test_ctrl_c_in_a_pass_leaves_a_whole_schedule():
    steps = iter(range(50))

    def act(observation):
        if next(steps) == 7:
            raise KeyboardInterrupt
        return 0

    result = jsagv.solve("EX11", act)
    assert (result.interrupted, result.note) == (True, "finished by JEO+EPR")


@pytest.mark.parametrize("method", ["auto", "ppo-direct"])
def test_ctrl_c_leaves_the_best_so_far(method):
    greedy = jsagv.solve("swv01", "ppo-direct").makespan
    jsagv.solve("swv01", method, 0.3)
    threading.Timer(0.5, _thread.interrupt_main).start()
    result = jsagv.solve("swv01", method, 100)
    assert result.interrupted
    assert result.makespan < 1.05 * greedy
