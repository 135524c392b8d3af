"""Set-ups, resources, and a battery's reserve and least charge: the checker, the steps and the solvers."""

import pickle
from dataclasses import replace

import gymnasium as gym
import numpy as np
import pytest

import exact
import jsagv
from helpers import SAMPLES, limited_shop, play_randomly, tidied, tooled, tracked_shop, wide_shop
from jsagv_baselines import lower_bound
from jsagv_baselines.milp.solve import solve_milp
from jsagv_env import (
    OBJECTIVES,
    Battery,
    InputError,
    Instance,
    Job,
    MachineStart,
    Operation,
    Pause,
    PlantGenerator,
    Schedule,
    Setup,
    ShopGenerator,
    Stream,
    check,
    load_instance,
    load_schedule,
)
from jsagv_env.problem.schedules.schedule import ScheduledChangeover

SETTER = {"Setter": 1}


def placed(*jobs, **more):
    """Each job is at the machine of its one operation, and stays there."""
    jobs = [
        Job(f"J{n}", [Operation(m, time)], at=m, uses=[uses], setups=[setup])
        for n, (m, time, uses, setup) in enumerate(jobs)
    ]
    floor = {"stations": "SABC", "source": "S", "sink": "S", "distances": np.zeros((4, 4)), "return_trip": False}
    return Instance(jobs=jobs, resources={"Setter": 1, "Hand": 1}, **floor, **more)


def spans(schedule):
    return [(op.start, op.end) for op in sorted(schedule.operations, key=lambda op: op.job)]


def moved(schedule, job, start, changeover=None):
    operations = [
        replace(op, start=start, end=start + op.end - op.start) if op.job == job else op for op in schedule.operations
    ]
    others = [each for each in schedule.changeovers if each.job != job]
    listed = [ScheduledChangeover(job, 0, *changeover)] if changeover else []
    return Schedule("shop", max(op.end for op in operations), tuple(operations), (), changeovers=(*others, *listed))


def kinds(shop, schedule):
    return [violation.kind for violation in check(shop, schedule)]


@pytest.mark.parametrize("method", ["JAT+EFR", "FIFO+STT", "milp"])
def test_halves_share_an_operator_who_is_held_through_a_pause(method):
    half = {"Hand": 0.5}
    assert jsagv.solve(placed(*[(m, 4, half, None) for m in "AB"], ("C", 1, half, None)), method).makespan == 5
    shop = placed(("A", 4, {"Hand": 1}, None), ("B", 3, half, None), pauses=[Pause("A", 2, 9), Pause("B", 0, 1)])
    assert jsagv.solve(shop, method).makespan == (13 if method == "milp" else 14)


def test_the_checker_rejects_each_way_of_breaking_them():
    setup = Setup("a", 5, SETTER)
    shop = placed(("A", 4, {"Hand": 1}, setup), ("B", 4, {"Hand": 0.5}, setup), ("A", 2, {}, setup))
    good = jsagv.solve(shop, "FIFO+STT").schedule
    good = moved(moved(good, 1, 12, (5, 10)), 2, 9)
    assert spans(good) == [(5, 9), (12, 16), (9, 11)] and kinds(shop, good) == []
    assert Schedule.from_dict(good.to_dict()) == good and good.to_dict()["format"] == "jsagv-schedule/3"
    assert kinds(shop, moved(good, 1, 12, (4, 9))) == ["resource"]  # one setter at two machines
    assert kinds(shop, moved(good, 1, 12)) == ["changeover"]  # not listed
    assert kinds(shop, moved(good, 1, 12, (6, 10))) == ["changeover"]  # too short
    assert kinds(shop, moved(good, 1, 12, (8, 13))) == ["changeover"]  # not over in time
    assert kinds(shop, moved(moved(good, 2, 30), 0, 14, (0, 5))) == ["resource"]  # one and a half operators
    other = shop.replace(jobs=[*shop.jobs[:2], shop.jobs[2]._replace(setups=[Setup("b", 1)])])
    assert kinds(other, good) == ["changeover"]  # a set-up of another name is not shared
    ready = shop.replace(start={"machines": {"B": {"setup": "a"}}})
    assert kinds(ready, moved(good, 1, 12)) == []


def test_the_checker_heeds_the_reserve_and_the_least_charge():
    shop = load_instance(SAMPLES / "floor" / "battery.json")
    schedule = load_schedule(SAMPLES / "floor" / "battery-schedule.json")
    for option, value in {"reserve": "10%", "least_charge": shop.battery.charge_time}.items():
        strict = load_instance(shop, **{option: value})
        assert any(option.replace("_", " ") in violation.message for violation in check(strict, schedule)), option
        assert strict.to_dict()["format"] == "jsagv-instance/4" and strict.fingerprint != shop.fingerprint
        assert Instance.from_dict(strict.to_dict()).battery == strict.battery != shop.battery
        assert jsagv.solve(strict, "search", iterations=20_000).makespan >= schedule.makespan


def test_released_tuples_unpack_as_they_did():
    battery, start = Battery(4, 2, reserve=0.25), MachineStart(1, "red", "a")
    assert (tuple(battery), tuple(start)) == ((4, 2, ()), (1, "red"))
    assert pickle.loads(pickle.dumps(battery))._replace(range=8).usable == 6
    assert start._replace(free=0) == MachineStart(0, "red", "a") != MachineStart(0, "red")


@pytest.mark.parametrize(
    ("uses", "setup", "cause"),
    [
        ({"Hand": 2}, None, "uses 2 of Hand, but the shop has 1"),
        ({}, Setup("a", 1, {"Seter": 1}), "Seter.*Setter"),
        (["Hand"], None, "must map names"),
        ({"Hand": -1}, None, "amount of Hand"),
        ({}, Setup("a", 1, machine="B"), "none of its machines"),
        ({}, {"name": "a"}, 'lacks the field "time"'),
    ],
)
def test_what_is_refused(uses, setup, cause):
    with pytest.raises(InputError, match=cause):
        placed(("A", 1, uses, setup))


def mixed_shop(seed):
    unit, make = (1, 0.1, 1 / 3)[seed % 3], (wide_shop, limited_shop, tracked_shop)[seed // 3 % 3]
    shop = make(seed, jobs=(2, 8), unit=unit, **{"placed": False} if make is limited_shop else {})
    return tooled(shop, seed, unit, scarce=seed % 5 > 0)


def test_any_steps_and_the_search_keep_to_them_among_all_other_limits():
    for seed in range(45):
        shop, objective = mixed_shop(seed), OBJECTIVES[seed % 3]
        assert Instance.from_dict(shop.to_dict()) == shop
        scenario = "calm" if shop.booked_limits else "mixed"
        for name, options in ("Direct", {"observation": "state"}), ("Dynamic", {"scenario": scenario}):
            env = gym.make(f"JobShopAGV{name}-v0", instance=shop, **options).unwrapped
            play_randomly(env, seed)
            assert check(shop, env.schedule()) == [], seed
        found = jsagv.solve(shop, "search", iterations=3000, objective=objective)
        assert found.history[-1].value == pytest.approx(found.value), seed
        assert check(shop, tidied(shop, found.schedule)) == [], seed
        parts = jsagv.why(shop, found.schedule, shop.jobs[0].name)
        assert all(part.time > 0 for part in parts), seed


def test_the_solvers_and_the_bounds_agree_with_an_exact_model():
    found = 0
    for seed in range(12):
        make, objective = (wide_shop, limited_shop)[seed % 4 == 3], OBJECTIVES[seed % 3]
        shop = tooled(make(seed, jobs=(2, 4), steps=(1, 3)).replace(speed=1, pauses=(), buffers={}), seed)
        poor, searched = (
            jsagv.solve(shop, "random-direct"),
            jsagv.solve(shop, "search", iterations=50_000, objective=objective),
        )
        solved = solve_milp(shop, 20, start=poor, threads=1, objective=objective)
        best = exact.optimum(shop, objective, max(poor.makespan, solved.makespan) + 20)
        assert (solved.status, solved.value) == ("optimal", pytest.approx(best)), seed
        assert check(shop, solved.schedule) == [] and lower_bound(shop, objective) <= best + 1e-9, seed
        found += searched.value <= best + 1e-9
    assert found >= 11


def test_resources_that_never_run_short_are_no_limit():
    shop = load_instance("ft06", layout="none")
    plenty, few = (load_instance(shop, operators=count) for count in (6, 2))
    assert (plenty.limits, plenty.fingerprint, few.limits) == ((), shop.fingerprint, ("resources",))
    assert jsagv.solve(few, "search", iterations=100_000).makespan == 99 == lower_bound(few)  # half of all the work
    with pytest.raises(InputError, match=r"has resources.*play it live"):
        gym.make("JobShopAGVDynamic-v0", instance=few, scenario="noisy")


def test_a_replan_keeps_the_set_up_that_a_setter_has_begun():
    shop = placed(("A", 4, {}, Setup("a", 10, SETTER)), ("B", 4, {}, Setup("b", 10, SETTER)))
    old = jsagv.solve(shop, "FIFO+STT").schedule
    rush = Job("rush", [Operation("C", 30)], setups=[Setup("c", 1, SETTER)])
    new = jsagv.replan(shop, old, 5, add=[rush], time_limit=0.05, move_cost=0).schedule
    assert [(each.start, each.end) for each in new.changeovers] == [(0, 10), (10, 11), (11, 21)]


def test_the_state_shows_them_only_where_there_are_some():
    env = gym.make("JobShopAGVDirect-v0", instance=SAMPLES / "floor" / "setups.json", observation="state")
    env.reset()
    state, *_ = env.step(0)
    assert state in env.observation_space
    assert (state["machine_setup"].tolist(), state["resource_free"].tolist()) == ([0, 1, 0, 0], [12, 0])
    assert state["operation_setup_time"][0, :, 0].tolist() == [12, 9] and state["operation_uses"][0, 1, 1] == 1
    assert not any(
        "setup" in key or "resource" in key for key in gym.make("JobShopAGV-v0", observation="state").reset()[0]
    )


@pytest.mark.parametrize(
    "generator",
    [
        ShopGenerator(setup_share=(0.5, 1), resource_share=(0.3, 0.8), setters=(0, 2)),
        PlantGenerator((10, 20), setter_chance=0.7),
    ],
)
def test_the_generators_give_them(generator):
    env, limits = gym.make("JobShopAGV-v0", instance=generator, observation="state").unwrapped, set()
    for seed in range(6):
        assert env.reset(seed=seed)[0] in env.observation_space
        limits.update(env.instance.limits)
    assert limits >= {"set-ups", "resources"}


def test_a_stream_with_operators_plays_as_its_instance():
    stream = Stream(5, 2, 0.5, warm_up=0, jobs=60, operators=3)
    flow, free = (
        jsagv.simulate(each, "SPT+STT", 1)["flow_time"].item() for each in (stream, stream.replace(operators=5))
    )
    shop = stream.instance(0, 300)
    assert free < flow == pytest.approx(jsagv.simulate(shop, "SPT+STT", 1, warm_up=0, jobs=60)["flow_time"].item())
