"""All limits together, with any choices and any luck: nothing sticks, and the checker passes every schedule."""

import gymnasium as gym
import numpy as np
import pytest

import jsagv
from helpers import LIVE_IDS, limited_shop, play_randomly, tooled, tracked_shop, under_way
from jsagv_env import Battery, Instance, Job, LiveRules, Operation, Scenario, Stream, check, objective_value
from jsagv_env.problem.errors import InputError
from jsagv_env.problem.schedules.movements import battery_levels

ROUGH = Scenario(0.5, 0.5, agv_failure_rate=0.3, machine_failure_rate=0.4)


def hard_shop(seed):
    make = tracked_shop if seed % 2 else limited_shop
    shop = make(seed, jobs=(3, 10), unit=[1.0, 0.1, 7 / 3][seed % 3])
    shop = under_way(shop, seed) if seed % 5 == 0 else shop
    return tooled(shop, seed) if seed % 7 < 3 else shop


def can_begin(shop):
    try:
        gym.make("JobShopAGV-v0", instance=shop).reset()
    except InputError:
        return False
    return True


def play_checked(seed):
    shop, rng = hard_shop(seed), np.random.default_rng(seed)
    objective, scenario = rng.choice(["flow_time", "tardiness"]), [None, "mixed", ROUGH, "mixed"][rng.integers(4)]
    rules = [["SPT+STT", "EDD+FCFS+PULL", "FIFO+URGENT+NEM"], "FIFO+STT", "FIFO+STT+PULL"][rng.integers(3)]
    options = {"scenario": scenario, "objective": objective, "charge_below": rng.choice([0, 0.3, 1])}
    if not can_begin(shop):
        with pytest.raises(InputError):
            gym.make(LIVE_IDS[0], instance=shop)
        return
    env = gym.make(LIVE_IDS[isinstance(rules, str)], instance=shop, rules=rules, **options).unwrapped
    _, observations, rewards, _ = play_randomly(env, seed)
    assert check(shop, env.schedule()) == []
    assert np.isfinite(observations).all()
    assert -sum(rewards) * env.reward_scale == pytest.approx(objective_value(shop, env.schedule(), objective), abs=1e-6)


@pytest.mark.parametrize("part", range(4))
def test_random_choices_under_all_limits(part):
    for seed in range(40 * part, 40 * part + 40):
        play_checked(seed)


def test_a_fork_with_new_luck_keeps_the_past():
    for seed in range(120):
        shop, rng = hard_shop(seed), np.random.default_rng(seed)
        if not can_begin(shop):
            continue
        env = gym.make(LIVE_IDS[1], instance=shop, scenario=ROUGH).unwrapped
        seen, done = env.reset(seed=seed)[0], False
        for _ in range(rng.integers(12)):
            seen, _, done, _, _ = (seen, 0, True, 0, 0) if done else env.step(0)
        twin, past = env.fork(seed=1), env.schedule()
        np.testing.assert_allclose(twin.core.batch.step_lane(0, -2)[0], seen, atol=1e-6)
        while not done:
            done = twin.step(0)[2]
        assert check(shop, twin.schedule()) == []
        assert {*past.operations, *past.trips} <= {*twin.schedule().operations, *twin.schedule().trips}


@pytest.mark.parametrize("buffer", [0, 1])
@pytest.mark.parametrize("rules", ["SPT+STT", "FIFO+FCFS+PULL"])
def test_a_stream_under_all_limits_plays_as_its_instance(buffer, rules):
    limits = {"buffer": buffer, "battery": 150, "charge_time": 30, "traffic": True, "load_time": 0.5}
    stream = Stream(5, 4, 0.4, (2, 5), (1, 2), warm_up=20, jobs=150, families=3, changeover=2, **limits)
    shop = stream.instance(3, 400)
    runs = jsagv.simulate(stream, rules, [3]), jsagv.simulate(shop, rules, 1, warm_up=20, jobs=150)
    assert runs[0]["flow_time"] == pytest.approx(runs[1]["flow_time"], rel=1e-9)
    schedule = jsagv.solve(shop, rules, scenario="mixed").schedule
    assert all([schedule.charges, schedule.drives, schedule.breakdowns])


@pytest.mark.parametrize("share", [0.0, 0.3, 0.8])
def test_an_idle_agv_charges_below_the_share_or_when_it_must(share):
    jobs = [Job(f"J{number}", [Operation("M", 1)], release=50 * number) for number in range(8)]
    floor = {"stations": ["S", "M"], "source": "S", "sink": "S", "distances": [[0, 4], [4, 0]]}
    shop = Instance(jobs=jobs, agvs=1, battery=Battery(36, 9), **floor)
    schedule = jsagv.solve(shop, LiveRules(charge_below=share)).schedule
    levels = battery_levels(shop, schedule)[0]
    assert {levels.after(charge.start) for charge in schedule.charges} == {4 if share < 0.5 else 28}
    assert {levels.after(charge.end) for charge in schedule.charges} == {36}
    assert all(charge.start % 50 == 0 for charge in schedule.charges) == (share == 0)
