import copy
import math

import gymnasium as gym
import numpy as np
import pytest

import jsagv
from helpers import awkward_shop, play_randomly, wide_shop
from jsagv_baselines import follow_plan
from jsagv_env import (
    OBJECTIVES,
    SCENARIOS,
    InputError,
    Scenario,
    Schedule,
    check,
    generate,
    load_instance,
    metrics,
    objective_value,
)
from jsagv_env.engine.stepping import REWIND

NAME, DIRECT = "JobShopAGVDynamic-v0", "JobShopAGVDynamicDirect-v0"
ROUGH = Scenario(0.5, 0.4, 0.6, 1.0, 0.4, 1.0, 0.6, 1.0)


def all_kinds(count, unit=1.0):
    awkward = [make(seed, unit=unit) for make in (awkward_shop, wide_shop) for seed in range(count)]
    return awkward + generate("random-small", 15) + generate("random-flexible", 15)


@pytest.mark.parametrize("rules", ["paper", "due-dates", "flexible", None])
def test_calm_is_the_static_environment(rules):
    options, names = (
        ({"rules": rules}, ("JobShopAGV-v0", NAME)) if rules else ({"max_options": 3}, ("JobShopAGVDirect-v0", DIRECT))
    )
    for seed, shop in enumerate(all_kinds(120, unit=0.1)):
        static = gym.make(names[0], instance=shop, **options)
        calm = gym.make(names[1], instance=shop, scenario="calm", **options)
        before, after = play_randomly(static, seed), play_randomly(calm, seed)
        assert calm.unwrapped.schedule() == static.unwrapped.schedule()
        assert after[2] == pytest.approx(before[2])
        np.testing.assert_array_equal(calm.unwrapped.layout.static_part(after[1])[:-1], before[1][:-1])


@pytest.mark.parametrize("scenario", [*SCENARIOS, ROUGH], ids=str)
def test_what_happened_is_a_feasible_schedule(scenario):
    for seed, shop in enumerate(all_kinds(120)):
        objective, (name, options) = OBJECTIVES[seed % 3], (NAME, {"rules": "weighted"}) if seed % 2 else (DIRECT, {})
        env = gym.make(name, instance=shop, scenario=scenario, objective=objective, **options)
        _, observations, rewards, info = play_randomly(env, seed)
        schedule = env.unwrapped.schedule()
        assert check(shop, schedule) == []
        assert np.isfinite(observations).all()
        assert Schedule.from_dict(schedule.to_dict()) == schedule
        expected = {goal: objective_value(shop, schedule, goal) for goal in OBJECTIVES} | metrics(shop, schedule)
        del info["action_mask"]
        assert not info.pop("illegal_action", False)
        assert info == pytest.approx(expected, abs=1e-9)
        assert -sum(rewards) * env.unwrapped.reward_scale == pytest.approx(info[objective], abs=1e-6)


def trace(batch, actions):
    """The time, observation and reward at each decision, on the future that stands in the tables."""
    steps = []
    for command in [REWIND, *actions]:
        observation, reward, done = batch.step_lane(0, command)
        steps.append((batch._dynamic.simulation["now"][0], observation, reward))
        if done:
            return steps
    raise AssertionError("the episode did not end")


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_peeking(objective):
    compared = diverged = 0
    for seed, shop in enumerate(generate("random-small", 40) + generate("random-flexible", 40)):
        rng = np.random.default_rng(seed)
        name, options = (NAME, {"rules": "due-dates"}) if seed % 2 else (DIRECT, {"shortlist": True})
        env = gym.make(name, instance=shop, scenario=ROUGH, objective=objective, **options).unwrapped
        env.reset(seed=seed)
        actions, batch = rng.integers(20, size=3000).tolist(), env.core.batch
        first = trace(batch, actions)
        moment = first[rng.integers(len(first) - 1)][0]

        # Another future: all that has not ended by that moment takes longer, or comes later.
        other = copy.deepcopy(batch)
        count, f = batch._tables.lanes["logged"][0], other._dynamic
        log, progress = batch._tables.log[0, :count], batch._dynamic.progress[0, :count]
        stops = batch._tables.visits["stop"][0, log["visit"]]
        for factor, end in (("loaded", log["arrive"]), ("work", log["end"])):
            f.factors[factor][0, stops[(end > moment) & (progress["abandoned"] == 0)]] *= 1.7
        f.factors["empty"][0, np.setdiff1d(stops, stops[progress["reach"] <= moment])] *= 1.7
        for times in (f.outages["start"], f.outages["end"], f.jobs["known_at"], f.jobs["release"]):
            times[times > moment] += 13.0

        second = trace(other, actions)
        past = [step for step in first if step[0] <= moment]
        np.testing.assert_equal(second[: len(past)], past)
        compared, diverged = compared + len(past), diverged + (second[-1][0] != first[-1][0])
    assert compared > 500
    assert diverged > 50


def test_a_seed_fixes_the_luck_whatever_the_policy_does():
    shop, scenario = load_instance("EX21"), Scenario(0.3, 0.3, 0.3, 1, 0.3, 1)
    env = gym.make(NAME, instance=shop, scenario=scenario)
    play_randomly(env, seed=7)
    schedules = [
        jsagv.solve(shop, method, seed=7, scenario=scenario).schedule for method in ("JAT+EFR", "MER+SER", "ppo")
    ]
    schedules += [env.unwrapped.schedule(), follow_plan(shop, jsagv.solve(shop).schedule, scenario, 7)]
    horizon = min(schedule.makespan for schedule in schedules)

    def luck(s):
        factors = (
            {(o.job, o.index, o.factor) for o in s.operations},
            {(t.job, t.index, t.loaded_factor) for t in s.trips},
        )
        return factors, {b for b in s.breakdowns if b.start < horizon}

    assert luck(schedules[0])[1]
    assert all(luck(schedule) == luck(schedules[0]) for schedule in schedules)
    assert luck(jsagv.solve(shop, "JAT+EFR", seed=8, scenario=scenario).schedule) != luck(schedules[0])


def test_a_broken_agv_keeps_its_load_and_gives_up_its_other_trips():
    late = withdrawn = all_down = 0
    for seed in range(40):
        env = gym.make(NAME, scenario=Scenario(agv_failure_rate=1.0))
        actions = play_randomly(env, seed)[0]
        shop, schedule = env.unwrapped.instance, env.unwrapped.schedule()
        late += sum(t.arrive - t.pickup > shop.distance(t.origin, t.destination) + 1e-6 for t in schedule.trips)
        withdrawn += len(actions) - len(schedule.trips)
        all_down += any(
            a.agv != b.agv and a.start < b.start < a.end for a in schedule.breakdowns for b in schedule.breakdowns
        )
        for b in schedule.breakdowns:
            assert not any(t.agv == b.agv and t.depart < b.start < t.pickup for t in schedule.trips)
    assert min(late, withdrawn, all_down) > 10


def test_the_distributions_have_their_stated_parameters():
    shop = load_instance("swv01")
    runs = [jsagv.solve(shop, "JAT+EPR", seed=seed, scenario="mixed").schedule for seed in range(30)]
    factors = [operation.factor for run in runs for operation in run.operations]
    assert (np.mean(factors), np.std(factors)) == pytest.approx((1, 0.25), abs=0.015)
    down = sum(b.end - b.start for run in runs for b in run.breakdowns if b.machine)
    assert down / sum(10 * run.makespan for run in runs) == pytest.approx(0.06 / 1.06, rel=0.15)
    assert np.mean([len(run.arrivals) for run in runs]) == pytest.approx(10, abs=1.5)


def test_a_plan_followed_in_calm_is_the_plan():
    planned = jsagv.solve("EX11", "search", iterations=20_000)
    followed = jsagv.solve("EX11", "search", iterations=20_000, scenario="calm").schedule
    assert {*followed.operations, *followed.trips} == {*planned.schedule.operations, *planned.schedule.trips}


def test_a_plan_for_a_wide_shop_is_followed_through_breakdowns():
    for seed in range(150):
        shop = wide_shop(seed)
        assert (
            check(shop, follow_plan(shop, jsagv.solve(shop).schedule, Scenario(0.5, 0.4, 0.6, 1.0, 0.4, 1.0), seed))
            == []
        )


def test_tardiness_counts_weights_and_given_dates():
    shop = load_instance("EX11")
    shop = shop.replace(jobs=[shop.jobs[0]._replace(due=50, weight=3), *shop.jobs[1:]])
    schedule = jsagv.solve(shop, "JAT+EFR").schedule
    done = max(trip.arrive for trip in schedule.trips if trip.job == 0)
    assert objective_value(shop, schedule, "tardiness") == 3 * (done - 50) > 0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Scenario(agv_failure_rate=-1), "agv_failure_rate must not be negative"),
        (lambda: Scenario(machine_repair=math.inf), "machine_repair must be finite"),
        (lambda: gym.make(NAME, scenario="noisey"), "did you mean noisy"),
        (lambda: gym.make_vec(NAME, num_envs=2, objective="lateness"), "unknown objective"),
        (lambda: jsagv.solve("EX11", "ppo", objective="tardiness"), "cannot optimise tardiness"),
        (lambda: jsagv.solve("EX11", "search", scenario="mixed"), "known at the start"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()
