"""What ``train`` offers for a paper, and the curves of stock models."""

import gymnasium as gym
import numpy as np
import pytest
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import VecNormalize

import jsagv
from jsagv_agents import TrainingSettings, load_agent
from jsagv_agents.training.envs import TrainingEnv
from jsagv_env import InputError, PlanWarning
from jsagv_env.envs.sb3 import CurveCallback, SB3VecEnv
from jsagv_env.formats.curves import read_curve

QUICK = {"shops": "EX11", "steps": 256, "envs": 8, "rollout": 16, "validations": 1, "width": 16}


def episode_rewards(reward):
    env = TrainingEnv(TrainingSettings(shops="EX11", envs=2, reward=reward))
    env.reset()
    steps = [env.step(np.array([0, 4])) for _ in range(2 * 18)]
    return np.array([step[1] for step in steps]), [info["makespan"] for info in steps[17][3]]


def test_the_three_kinds_of_reward():
    (dense, makespans), (sparse, _) = episode_rewards("dense"), episode_rewards("sparse")
    assert np.flatnonzero(sparse[:, 0]).tolist() == [17, 35]
    np.testing.assert_allclose(sparse.sum(axis=0), dense.sum(axis=0), rtol=1e-5)
    own, _ = episode_rewards(lambda before, after: before["makespan"] - after["makespan"])
    np.testing.assert_equal([own[:18].sum(axis=0), own[18:].sum(axis=0)], -np.array([makespans] * 2))
    with pytest.raises(InputError, match="a finite number for each of the 2"):
        episode_rewards(lambda before, after: 1.0)


def test_a_hidden_field_changes_nothing_even_after_fine_tuning(here):
    jsagv.train("first", hide=["next_waste", "progress"], **QUICK)
    jsagv.train("second", start_from="first/last", **QUICK)
    env = gym.make("JobShopAGV-v0")
    for agent in map(load_agent, ("first/last", "second/last")):
        for name, matters in (("next_waste", False), ("progress", False), ("duration", True)):
            seen = (env.reset(), *map(env.step, [0, 0, 0, 0]))[-1][0][None]
            before, (shop, rows) = agent.log_probabilities(seen), env.unwrapped.layout.named(seen)
            (shop | rows)[name][:] = np.random.default_rng(0).random((shop | rows)[name].shape)
            assert np.array_equal(agent.log_probabilities(seen), before) != matters
    with pytest.raises(InputError, match="did you mean next_waste"):
        jsagv.train("third", hide=["next_wast"], **QUICK)
    assert not (here / "third").exists()


def test_an_objective_turns_on_its_fields_and_the_curve_has_the_runs_own_rules(here):
    assert jsagv.train("late", objective="tardiness", **QUICK).objectives == ("tardiness",)
    agent = jsagv.train("wide", rules="extended", **QUICK)
    made, best = (jsagv.solve("EX11", method, rules="extended").makespan for method in (agent, "best-rule"))
    assert best < 126
    gaps = agent.training["gap"], agent.training["gap_to_best_of_12"]
    assert gaps == pytest.approx((100 * (made / best - 1), 100 * (made / 126 - 1)))


def test_several_seeds_are_the_single_runs(here, cli):
    flags = [part for name, value in QUICK.items() for part in (f"--{name}", str(value))]
    assert "mine=runs/*" in cli("train", "--out", "runs", "--seed", "3", "--seeds", "2", *flags).out
    alone = jsagv.train("alone", seed=4, **QUICK)
    assert load_agent("runs/4").weights["row.weight"].tolist() == alone.weights["row.weight"].tolist()
    assert cli("train", "--out", "runs", "--seed", "3", "--seeds", "3", "--resume").status == 0
    gaps = [[point.gap for point in read_curve(f"runs/{seed}")] for seed in (3, 4, 5)]
    (axes,) = jsagv.curves({"mine": "runs/*", "one": "alone"}).axes
    np.testing.assert_allclose(axes.lines[0].get_ydata(), np.mean(gaps, axis=0))
    assert (here / "runs" / "curves.pdf").exists()


def test_a_run_travels_to_a_worker_without_a_shared_disk_and_back(here):
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, dashboard_address=None) as cluster:
        jsagv.train("runs", seeds=1, dask=cluster.scheduler_address, **QUICK)
        jsagv.train("runs", seeds=1, dask=cluster.scheduler_address, resume=True, **QUICK | {"steps": 384})
    assert [point.steps for point in read_curve("runs/0")] == [0, 256, 384]


def played(model, statistics):
    env, done = gym.make("JobShopAGV-v0"), False
    seen = env.reset()[0]
    while not done:
        seen, _, done, _, info = env.step(model.predict(statistics.normalize_obs(seen), deterministic=True)[0])
    return info["makespan"]


def test_a_model_keeps_the_statistics_that_it_was_trained_under(here):
    envs = VecNormalize(make_vec_env("JobShopAGV-v0", 2, monitor_dir="monitor"))
    model = PPO("MlpPolicy", envs, n_steps=64, seed=0).learn(256, CurveCallback("run", validations=2))
    makespan = played(model, envs)
    assert jsagv.solve("EX11", model).makespan == makespan
    assert [point.steps for point in read_curve("run")] == [0, 128, 256]
    assert read_curve("run")[-1].gap == pytest.approx(100 * (makespan / 126 - 1))
    model.save("model")
    loaded = PPO.load("model")
    assert jsagv.solve("EX11", jsagv.Policy(loaded, vec_normalize=envs)).makespan == makespan
    with pytest.warns(PlanWarning, match="trained under VecNormalize"):
        assert jsagv.solve("EX11", loaded).makespan != makespan
    with pytest.raises(InputError, match="overwrite=True"):
        CurveCallback("run")


def test_the_callback_rebuilds_a_native_environment(here):
    envs = SB3VecEnv(gym.make_vec("JobShopAGVDynamic-v0", num_envs=4, instance="random-small", objective="flow_time"))
    DQN("MlpPolicy", envs, buffer_size=300, seed=0).learn(200, CurveCallback("run", 1, validation_shops=5))
    assert [point.steps for point in read_curve("run")] == [0, 208]


def test_a_curve_as_a_spreadsheet_saves_it(here):
    (here / "curve.csv").write_text("My run\r\nSteps;Seconds;Gap\r\n0;1,5;12,25\r\n;;\r\n512;2,5;-3,5\r\n")
    assert [(point.steps, point.gap) for point in read_curve(here)] == [(0, 12.25), (512, -3.5)]
    (here / "curve.csv").write_text("steps,gap\n0,\n")
    with pytest.raises(InputError, match="row 2: the steps or the gap are missing"):
        read_curve(here)
