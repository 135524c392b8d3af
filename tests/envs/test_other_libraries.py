"""What RLlib, Tianshou, PettingZoo and Gymnasium's own vector tools ask of an environment."""

import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.vector import AutoresetMode
from gymnasium.wrappers import vector
from pettingzoo.test import api_test

import jsagv
from helpers import ROOT
from jsagv_env import InputError, InputWarning, RuleSet, load_instance
from jsagv_env.envs import ActionMaskObservation, JobShopAGVEnv, agents_env
from jsagv_env.envs.sb3 import SB3VecEnv
from jsagv_env.problem.flags import for_the_caller


@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.DISABLED])
@pytest.mark.parametrize("name", ["JobShopAGVDirect-v0", "JobShopAGVLiveDirect-v0"])
def test_sb3_over_vector_wrappers(name, mode):
    plain, inner = (gym.make_vec(name, num_envs=3, instance="small", autoreset_mode=mode) for _ in range(2))
    wrapped = vector.TransformReward(vector.TransformObservation(inner, lambda seen: -seen), lambda paid: 2 * paid)
    plain, wrapped, ends = SB3VecEnv(plain), SB3VecEnv(vector.RecordEpisodeStatistics(wrapped)), 0
    plain.seed(1), wrapped.seed(1)
    np.testing.assert_equal(wrapped.reset(), -plain.reset())
    for actions in np.random.default_rng(0).integers(3, size=(70, 3)):
        ours, theirs = plain.step(actions), wrapped.step(actions)
        np.testing.assert_equal(theirs[:3], (-ours[0], 2 * ours[1], ours[2]))
        for lane in np.flatnonzero(ours[2]):
            own, other, ends = ours[3][lane], theirs[3][lane], ends + 1
            np.testing.assert_equal(other["terminal_observation"], -own["terminal_observation"])
            assert (other["makespan"], other["episode"]["l"]) == (own["makespan"], own["episode"]["l"])
    assert ends > 3


def test_sb3_over_a_wrapper_that_takes_no_partial_reset():
    envs = SB3VecEnv(vector.NormalizeObservation(gym.make_vec("JobShopAGV-v0", num_envs=2, instance="small")))
    envs.reset()
    assert sum(envs.step(np.zeros(2, int))[2].sum() for _ in range(60)) > 2


def test_the_mask_in_the_observation():
    env = ActionMaskObservation(gym.make("JobShopAGVDirect-v0"))
    env.reset()
    for _ in range(12):
        seen, *_, info = env.step(0)
    assert seen in env.observation_space
    assert seen["action_mask"].tolist() == info["action_mask"].tolist() != [1] * 10
    with pytest.raises(InputError, match=r"unpack it, as in gym.make\(name, \*\*config\)"):
        JobShopAGVEnv({"instance": "EX11"})


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_padded_agents_have_equal_spaces_and_see_the_choice():
    env, seen = agents_env("FJSPT1", padded=True), []
    api_test(env)
    assert all(env.observation_space(name) == env.observation_space("job") for name in env.possible_agents)
    assert all(env.action_space(name) == env.action_space("job") for name in env.possible_agents)
    for job in (0, 1):
        env.reset()
        env.step(job)
        seen.append(env.observe("machine")["observation"])
        assert env.state() in env.state_space
    assert np.count_nonzero(seen[0] != seen[1]) == 2


def test_agents_leave_after_a_truncation():
    env = agents_env()
    env.reset()
    env.unwrapped.truncations = dict.fromkeys(env.agents, True)
    for _ in env.agent_iter():
        env.step(None)
    assert env.agents == []


@pytest.mark.parametrize(
    "options",
    [
        {"autoreset_mode": AutoresetMode.SAME_STEP},
        {"vectorization_mode": "sync"},
        {"vectorization_mode": "sync", "vector_kwargs": {"autoreset_mode": AutoresetMode.SAME_STEP}},
    ],
)
def test_the_spec_of_a_vector_environment_goes_through_json(options):
    envs = gym.make_vec("JobShopAGV-v0", num_envs=2, instance=load_instance("EX54", agvs=3), **options)
    again = gym.make_vec(EnvSpec.from_json(envs.spec.to_json()))
    np.testing.assert_equal(again.reset(seed=0)[0], envs.reset(seed=0)[0])
    assert again.metadata["autoreset_mode"] == envs.metadata["autoreset_mode"]


def test_a_rule_without_a_module():
    names = {}
    exec("from jsagv_env import sequencing_rule\n@sequencing_rule\ndef MINE(m): return m.start, m.arrive", names)
    assert jsagv.solve("EX11", "MINE+EPR", rules=RuleSet([names["MINE"]], ["EPR"])).makespan == 132


def test_actions_for_says_how_far_off_it_ends():
    env = gym.make("JobShopAGVDirect-v0", instance=ROOT / "examples" / "shops" / "unreachable.json").unwrapped
    env.reset()
    with pytest.warns(InputWarning, match=r"a makespan of 38, 5\.6% above its 36"):
        env.actions_for(jsagv.solve(env.instance, "milp").schedule)
    with warnings.catch_warnings(action="error"):
        env.actions_for(jsagv.solve(env.instance).schedule)


@pytest.mark.parametrize(
    ("message", "in_python"),
    [
        ("pass --overwrite", "pass overwrite=True"),
        ('say --columns "step=Op", or --columns step= to keep', 'say columns="step=Op", or columns="step=" to keep'),
        ("with --layout FILE, or --layout none", 'with layout="FILE", or layout="none"'),
        ("as in --battery 4h --charge-time 1h", 'as in battery="4h" charge_time="1h"'),
        ("name them with --source and --sink; the", "name them with source= and sink=; the"),
        ("the job A--start and --unknown", "the job A--start and --unknown"),
    ],
)
def test_messages_name_pythons_arguments(message, in_python):
    assert for_the_caller(message) == in_python
