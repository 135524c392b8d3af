"""The compiled network and the searches that it guides."""

import copy
import dataclasses

import gymnasium as gym
import numpy as np
import pytest

import jsagv
from helpers import IDS, SAMPLES, wide_shop
from jsagv_agents import Agent, beam_search, load_agent, save_agent
from jsagv_agents.network import candidates, layer_shapes
from jsagv_agents.passes import action_space
from jsagv_agents.scorer import Scorer
from jsagv_agents.storage import BOOKED_AGENTS
from jsagv_env import SCENARIOS, ShopGenerator, check, generate, load_instance
from jsagv_env.engine import episodes


def random_agent(width):
    rng, weights = np.random.default_rng(width), {}
    for name, shape in layer_shapes(False, width, True).items():
        weights |= {
            f"{name}.weight": rng.normal(size=shape) / shape[1] ** 0.5,
            f"{name}.bias": rng.normal(size=shape[0]),
        }
    return Agent({name: array.astype(np.float32) for name, array in weights.items()}, None, wide=True)


@pytest.mark.parametrize(
    "agent", [*map(load_agent, BOOKED_AGENTS), *map(random_agent, (1, 7, 65, 128))], ids=lambda agent: agent.width
)
def test_the_compiled_network_is_the_numpy_one(agent):
    shop, rng = load_instance("FJSPT3"), np.random.default_rng(0)
    space = action_space(shop, agent.rules, agent.wide, agent.shortlist, agent.plant)
    batch = episodes([shop] * 37, agent.rules, SCENARIOS["mixed"] if agent.dynamic else None, seeds=range(37), **space)
    observations, scorer, lanes = batch.reset(), Scorer(agent.network.packed, batch), np.arange(1, 37)
    for _ in range(8):
        table, values = scorer(observations, lanes)
        np.testing.assert_allclose(table, agent.log_probabilities(observations[lanes]), rtol=1e-4, atol=2e-4)
        moves = candidates(observations[lanes], agent.dynamic, agent.wide, plant=agent.plant)
        np.testing.assert_allclose(values, agent.network(moves)[1], rtol=1e-4, atol=2e-4)
        assert table[0, scorer.best(observations[1])] == pytest.approx(table[0].max(), abs=1e-5)
        observations = batch.step((rng.random((37, batch.actions)) * batch.legal()).argmax(axis=1))[0]


@pytest.mark.parametrize("name", BOOKED_AGENTS)
def test_shipped_agents_run_on_the_wider_model(name):
    for shop in [load_instance(SAMPLES / "paint.json"), *map(wide_shop, range(25))]:
        assert (
            check(shop, jsagv.solve(shop, name).schedule) == check(shop, jsagv.solve(shop, name, 0.003).schedule) == []
        )


def test_a_wide_beam_finds_the_best_that_the_step_allows():
    def best(env):
        if not env.action_masks().any():
            return env.schedule().makespan
        found = []
        for action in np.flatnonzero(env.action_masks()):
            twin = copy.deepcopy(env)
            twin.step(action)
            found.append(best(twin))
        return min(found)

    for shop in [shop.replace(agvs=1) for shop in (wide_shop(seed, jobs=(2, 2), steps=(1, 2)) for seed in range(25))]:
        env = gym.make(IDS[1], instance=shop, max_options=3).unwrapped
        env.reset()
        poor = jsagv.solve(shop, "random-direct").schedule
        assert beam_search(shop, None, random_agent(7).network, poor, 60, width=500).makespan == best(env)


def test_a_guide_of_ones_own_serves_as_the_network_does():
    shop, agent = load_instance("EX21"), load_agent("ppo-direct")
    first = jsagv.solve(shop).schedule
    own, compiled = (
        beam_search(shop, None, guide, first, 60, width=16)
        for guide in (lambda moves: agent.network(moves), agent.network)
    )
    assert own.makespan == compiled.makespan < first.makespan


def test_a_beam_in_little_time_does_not_take_fixed_costs_for_those_of_its_width(monkeypatch):
    from jsagv_agents import beam
    from jsagv_env.compiled import deadline
    from jsagv_env.engine import Batch

    now, widths, branch = [0.0], [], Batch.branch

    def timed(batch, parents, commands, count, *rest):
        widths.append(count)
        now[0] += 2e-5 + 3e-6 * count
        return branch(batch, parents, commands, count, *rest)

    shop = load_instance("EX104")
    poor = jsagv.solve(shop, "random-direct").schedule
    monkeypatch.setattr(Batch, "branch", timed)
    for module in (beam, deadline):
        monkeypatch.setattr(module, "clock", lambda: now[0])
    beam_search(shop, None, load_agent("ppo-flex").network, poor, 0.0012)
    # The time allows a width of 8.
    assert np.median(widths) >= 5
    assert now[0] < 0.0013


def test_a_long_machine_bound_shop_is_sampled():
    shop = load_instance("la21", layout="none")
    greedy, searched = (jsagv.solve(shop, "ppo-direct", limit) for limit in (None, 0.5))
    assert 1046 <= searched.makespan < greedy.makespan


def test_above_fifty_jobs_the_shortlist_loses_little():
    shop = ShopGenerator(jobs=(60, 60), agvs=(4,), travel_ratio=(1, 1))(np.random.default_rng(0))
    agent = load_agent("ppo-direct")
    assert jsagv.solve(shop, agent).makespan < 1.02 * jsagv.solve(shop, jsagv.Policy(agent, "direct")).makespan


def test_a_wide_agent_is_stored_and_acts_alike_in_the_environment(tmp_path):
    agent = dataclasses.replace(random_agent(16), shortlist=True)
    save_agent(agent, tmp_path)
    again = load_agent(tmp_path)
    assert (again.wide, again.shortlist) == (True, True)
    for shop in generate("random-flexible", 5):
        env = gym.make(IDS[1], instance=shop, max_options=3).unwrapped
        observation, done = env.reset()[0], False
        while not done:
            observation, _, done, _, info = env.step(again(observation))
        assert (info["makespan"], check(shop, env.schedule())) == (jsagv.solve(shop, tmp_path).makespan, [])


@pytest.mark.parametrize(
    "options",
    [
        "--rules flexible",
        "--rules direct --shops random-flexible",
        "--from ppo-direct --shops flexible",
        "--rules direct --shortlist --scenario mixed --shops random-dated --objective tardiness",
    ],
)
def test_training_on_the_wider_model(cli, options):
    small = "--steps 256 --envs 16 --rollout 8 --validations 1 --validation-shops 5"
    assert cli("train", "--out", "run", *small.split(), *options.split()).status == 0
    assert load_agent("run").wide
    assert (
        cli("solve", "FJSPT1", "--method", "run", *["--objective", "tardiness"] * ("tardiness" in options)).status == 0
    )
