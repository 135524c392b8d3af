import copy
from functools import partial

import gymnasium as gym
import numpy as np
import pytest

from jsagv_env import InputError, check
from shops import IDS


@pytest.mark.parametrize("name", IDS)
@pytest.mark.parametrize(
    ("instance", "lanes", "mode"),
    [("random-small", 5, "NextStep"), (["EX11", "ft06", "EX74"], 70, "NextStep"), ("random-small", 5, "SameStep")],
)
def test_native_and_single_environments_agree_step_by_step(name, instance, lanes, mode):
    native = gym.make_vec(name, num_envs=lanes, instance=instance, autoreset_mode=mode)
    singles = gym.vector.SyncVectorEnv([partial(gym.make, name, instance=instance)] * lanes, autoreset_mode=mode)
    np.testing.assert_array_equal(native.reset(seed=3)[0], singles.reset(seed=3)[0])
    native.action_space.seed(0)
    ended = 0
    for _ in range(90):
        actions = native.action_space.sample()
        ours, theirs = native.step(actions), singles.step(actions)
        np.testing.assert_equal(ours[:4], theirs[:4])
        done = ours[2]
        if done.any():
            ended += done.sum()
            np.testing.assert_equal(*(step[4].get("final_info", step[4])["makespan"] for step in (ours, theirs)))
        np.testing.assert_array_equal(native.action_masks()[~done], np.array(singles.call("action_masks"))[~done])
        for lane in np.flatnonzero(done) if mode == "NextStep" else ():
            assert check(singles.envs[lane].unwrapped.instance, native.schedule(lane)) == []
    assert ended >= lanes


def test_a_bad_action_changes_no_lane():
    envs = gym.make_vec("JobShopAGV-v0", num_envs=3)
    envs.reset()
    twin = copy.deepcopy(envs)
    for actions in ([0, 12, 0], [0, -1, 0], [0, 1], [0.5, 0, 0]):
        with pytest.raises(InputError, match="action"):
            envs.step(actions)
    np.testing.assert_array_equal(envs.step([1, 2, 3])[0], twin.step([1, 2, 3])[0])


def test_subprocess_environments_work_after_threads_were_used():
    from stable_baselines3.common.vec_env import SubprocVecEnv

    expected = gym.make_vec("JobShopAGV-v0", num_envs=64).reset()[0][:2]
    make = partial(gym.make, "jsagv_env:JobShopAGV-v0")
    forked, spawned = gym.vector.AsyncVectorEnv([make] * 2), SubprocVecEnv([make])
    np.testing.assert_array_equal(forked.reset()[0], expected)
    np.testing.assert_array_equal(spawned.reset(), expected[:1])
    np.testing.assert_array_equal(forked.step([4, 4])[0][:1], spawned.step([4])[0])
    forked.close()
    spawned.close()


def test_the_adapter_resets_as_stable_baselines_does():
    from stable_baselines3.common.vec_env import DummyVecEnv

    from jsagv_env.sb3 import SB3VecEnv

    ours = SB3VecEnv(gym.make_vec("JobShopAGV-v0", num_envs=3, instance="small"))
    theirs = DummyVecEnv([partial(gym.make, "JobShopAGV-v0", instance="small")] * 3)
    for envs in (ours, theirs):
        envs.seed(1)
    np.testing.assert_array_equal(ours.reset(), theirs.reset())
    for actions in np.random.default_rng(0).integers(12, size=(70, 3)):
        (*first, infos), (*second, expected) = ours.step(actions), theirs.step(actions)
        np.testing.assert_equal(first, second)
        for lane in np.flatnonzero(first[2]):
            np.testing.assert_equal(infos[lane], expected[lane])


def test_maskable_ppo_takes_only_legal_actions():
    from sb3_contrib import MaskablePPO

    from jsagv_env.sb3 import SB3VecEnv

    for env in (
        gym.make("JobShopAGVDirect-v0"),
        SB3VecEnv(gym.make_vec("JobShopAGVDirect-v0", num_envs=4, instance="small")),
    ):
        illegal = []

        def note(variables, _, illegal=illegal):
            illegal.extend(info["illegal_action"] for info in variables["infos"])
            return True

        MaskablePPO("MlpPolicy", env, n_steps=64, n_epochs=1).learn(64, callback=note)
        assert illegal
        assert not any(illegal)
