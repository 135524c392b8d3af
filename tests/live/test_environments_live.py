"""What the live ids do beyond the suite that every id passes."""

import copy

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec

import jsagv
from helpers import LIVE_IDS, ROOT, play_randomly, wide_shop
from jsagv_env import Battery, InputError, LiveRules, Operation, Stream, check, load_instance
from jsagv_env.live.rules import FIELDS

SHORT = {"warm_up": 20, "jobs": 60}
both_ids = pytest.mark.parametrize("name", LIVE_IDS)


def played(env, act, seed):
    observation, steps = env.reset(seed=seed)[0], 0
    while True:
        observation, _, terminated, truncated, info = env.step(act(observation))
        steps += 1
        if terminated or truncated:
            return steps, terminated, info


@pytest.mark.parametrize("rules", ["ATC+URGENT", "MDD+FCFS+PULL"])
def test_a_constant_action_is_that_rule(rules):
    options = {"instance": "live-flexible", "scenario": "mixed", "utilisation": 0.7, **SHORT}
    runs = jsagv.simulate("live-flexible", rules, [5], "mixed", utilisation=0.7, **SHORT)
    envs = [gym.make(LIVE_IDS[0], rules=[rules, "FIFO+STT"], hold=hold, **options) for hold in (0, 100)]
    found = [played(env, lambda _: 0, 5) for env in (*envs, gym.make(LIVE_IDS[1], rules=rules, **options))]
    for _, terminated, info in found:
        assert not terminated
        assert {name: info[name] for name in runs} == {name: runs[name].item() for name in runs}
    assert 10 * found[1][0] < found[0][0]


def test_a_direct_policy_on_raw_fields_is_the_same_as_its_expression():
    env = gym.make(LIVE_IDS[1], max_candidates=200, **SHORT).unwrapped

    def act(_):
        moves = env.moves()
        keys = 2 * moves["PT"] + moves["WINQ"] + moves["NPT"]
        if env.state()["choice"] != 2:
            return 0
        return int(np.lexsort((moves["job"], keys, moves["job"] < 0))[0])

    assert (
        played(env, act, 2)[2]["flow_time"] == jsagv.simulate("live-agv", "HOLTHAUS", [2], **SHORT)["flow_time"].item()
    )


def test_only_choices_are_steps_and_the_best_candidates_are_shown():
    options = {"instance": "live-flexible", "rules": "SPT+STT", "utilisation": 1.0, **SHORT}
    few, many = (gym.make(LIVE_IDS[1], max_candidates=count, **options).unwrapped for count in (3, 64))
    for env in (few, many):
        env.reset(seed=0)
    for _ in range(300):
        assert many.action_masks().sum() > 1
        assert few.moves()["job"].tolist() == many.moves()["job"][:3].tolist()
        (observation, *_, info), wide = few.step(0), many.step(63)
        assert (info["illegal_action"], wide[4]["illegal_action"]) == (False, True)
        np.testing.assert_array_equal(observation, wide[0][: len(observation)])
        np.testing.assert_array_equal(many.layout.named(wide[0])[1]["legal"], many.action_masks())


@both_ids
def test_the_future_changes_no_observation(name):
    for seed in range(30):
        shop = wide_shop(seed, jobs=(6, 9))
        jobs = [job._replace(release=4 * number, due=40) for number, job in enumerate(shop.jobs)]
        late = [
            job._replace(operations=[Operation(each, 17) for each in shop.machines], due=3, weight=9) for job in jobs
        ]
        shops = shop.replace(jobs=[*jobs[:-1], late[-1]]), shop.replace(jobs=[*jobs[:5], *late[5:]])
        envs = [gym.make(name, instance=each, scenario="noisy").unwrapped for each in shops]
        seen = [env.reset(seed=seed)[0] for env in envs]
        while envs[0].state()["now"] < 20:
            np.testing.assert_array_equal(*seen)
            np.testing.assert_equal(*(env.state() for env in envs))
            seen = [env.step(1)[0] for env in envs]


@both_ids
def test_new_luck_on_a_stream_changes_only_what_is_to_come(name):
    env = gym.make(name, scenario="mixed", utilisation=0.7, **SHORT).unwrapped
    env.reset(seed=0)
    for _ in range(40):
        env.step(1)
    twins = [copy.deepcopy(env), *(env.fork(seed) for seed in (None, 1, 1, 2))]
    for twin in twins:
        for key, part in twin.state().items():
            np.testing.assert_allclose(part, env.state()[key])
    rewards = [sum(twin.step(0)[1] for _ in range(40)) for twin in twins]
    assert rewards[0] == rewards[1] != rewards[2] == rewards[3] != rewards[4]


@both_ids
def test_flooding_the_shop_is_truncated_and_never_pays(name):
    _, _, rewards, info = play_randomly(gym.make(name, utilisation=3, agvs=9, max_jobs=40))
    assert (info["unstable"], info["flow_time"]) == (True, np.inf)
    assert max(rewards) <= 0
    envs = gym.make_vec(name, 2, instance=[Stream(warm_up=0, jobs=2), "EX11"])
    envs.reset(seed=0)
    ends = set()
    for _ in range(200):
        _, _, terminated, truncated, _ = envs.step(np.zeros(2, int))
        ends |= {(type(envs.envs[n].instance), terminated[n]) for n in np.flatnonzero(terminated | truncated)}
    assert ends == {(Stream, False), (type(load_instance("EX11")), True)}


@both_ids
def test_stock_ppo_trains_and_is_a_method(name):
    from stable_baselines3 import PPO

    from jsagv_env.envs.sb3 import SB3VecEnv

    envs = SB3VecEnv(gym.make_vec(name, num_envs=2, warm_up=0, jobs=1, operations=2))
    model = PPO("MlpPolicy", envs, n_steps=64, n_epochs=1).learn(128)
    assert model.ep_info_buffer
    policy = jsagv.Policy(model, make_env=lambda: gym.make(name))
    assert np.isfinite(jsagv.simulate("live-agv", [policy], 1, warm_up=0, jobs=10)["flow_time"]).all()
    assert check(load_instance("EX11"), jsagv.solve("EX11", policy).schedule) == []


def test_a_function_is_a_policy_too():
    rules = {"first": lambda _: 0, "direct": jsagv.Policy(lambda _: 0, "direct"), "FIFO": "FIFO+STT"}
    for source in (Stream(**SHORT), Stream().instance(0, 90)):
        assert len(np.unique(jsagv.simulate(source, rules, [3], "noisy", **SHORT)["flow_time"])) == 1
    hurried = jsagv.solve("swv01", jsagv.Policy(lambda _: 5, "live"), time_limit=1e-6)
    assert (hurried.finished_by, hurried.makespan) == ("FIFO+STT", jsagv.solve("swv01", "FIFO+STT").makespan)


def test_a_live_episode_can_be_followed():
    for seed in range(10):
        env = gym.make(LIVE_IDS[1], instance=load_instance("FJSPT1")).unwrapped
        play_randomly(env, seed)
        schedule = env.schedule()
        env.reset()
        for action in env.actions_for(schedule):
            env.step(action)
        assert {*env.schedule().operations, *env.schedule().trips} == {*schedule.operations, *schedule.trips}


@both_ids
def test_a_stream_shows_its_queues_and_has_no_schedule(name):
    text, picture = (gym.make(name, render_mode=mode) for mode in ("ansi", "rgb_array"))
    for env in (text, picture):
        env.reset(seed=0)
    assert "jobs in the shop" in text.render()
    assert picture.render().ndim == 3
    with pytest.raises(InputError, match=r"stream\.instance"):
        text.unwrapped.schedule()


def test_a_spec_survives_json():
    stream = Stream(battery=Battery(200, 20), weights=(1, 3), **SHORT)
    for instance in (stream, Stream.like("EX11", utilisation=0.2, **SHORT)):
        env = gym.make(LIVE_IDS[0], instance=instance, rules=[LiveRules("PT / W"), "EDD+FCFS"])
        np.testing.assert_equal(play_randomly(gym.make(EnvSpec.from_json(env.spec.to_json()))), play_randomly(env))


def test_every_field_is_documented():
    layout, page = gym.make(LIVE_IDS[0]).unwrapped.layout, (ROOT / "docs" / "live.md").read_text("utf-8")
    page += (ROOT / "docs" / "observations.md").read_text("utf-8")
    assert [name for name in (*FIELDS, *layout.shop_fields, *layout.action_fields) if f"`{name}`" not in page] == []
