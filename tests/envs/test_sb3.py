import gymnasium as gym
import numpy as np
import pytest

from helpers import ALL_IDS


def adapter_and_dummy(name, **options):
    from stable_baselines3.common.monitor import Monitor
    from stable_baselines3.common.vec_env import DummyVecEnv

    from jsagv_env.envs.sb3 import SB3VecEnv

    dummy = DummyVecEnv([lambda: Monitor(gym.make(name, **options))] * 3)
    both = SB3VecEnv(gym.make_vec(name, num_envs=3, **options)), dummy
    for envs in both:
        envs.seed(1)
        envs.set_options([{}, {"instance": "EX54"}, {}])
    np.testing.assert_array_equal(*(envs.reset() for envs in both))
    return both


@pytest.mark.parametrize("name", ALL_IDS)
def test_the_adapter_steps_and_resets_as_stable_baselines_does(name):
    ours, theirs = adapter_and_dummy(name, instance="small", max_episode_steps=21)
    for actions in np.random.default_rng(0).integers(12, size=(70, 3)):
        steps = ours.step(actions), theirs.step(actions)
        for info in steps[0][3] + steps[1][3]:
            info.get("episode", {}).pop("t", None)  # the time on the wall
        np.testing.assert_equal(*steps)
        np.testing.assert_equal(ours.reset_infos, theirs.reset_infos)


def test_the_adapter_reaches_single_lanes():
    ours, theirs = adapter_and_dummy("JobShopAGVDirect-v0", instance="random-small", render_mode="rgb_array")
    for envs in (ours, theirs):
        envs.set_attr("mark", 1)
        envs.set_attr("mark", 2, indices=[2])
        envs.env_method("reset", seed=9, indices=0)
        envs.step(np.array([0, 1, 2]))
    for indices in (None, 1, [2, 0]):
        for name in ("mark", "instance", "action_space", "observation_space", "reward_scale"):
            assert ours.get_attr(name, indices) == theirs.get_attr(name, indices)
        for name in ("action_masks", "schedule"):
            np.testing.assert_equal(ours.env_method(name, indices=indices), theirs.env_method(name, indices=indices))
    assert not ours.has_attr("colour")
    np.testing.assert_array_equal(ours.render(), theirs.render())


def test_maskable_ppo_takes_only_legal_actions():
    from sb3_contrib import MaskablePPO

    from jsagv_env.envs.sb3 import SB3VecEnv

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


@pytest.mark.parametrize("observation", ["flat", "state"])
def test_stock_ppo_trains_and_logs_episode_rewards(observation):
    from stable_baselines3 import PPO

    from jsagv_env.envs.sb3 import SB3VecEnv

    envs = SB3VecEnv(gym.make_vec("JobShopAGV-v0", num_envs=2, observation=observation))
    model = PPO("MlpPolicy" if observation == "flat" else "MultiInputPolicy", envs, n_steps=32, n_epochs=1).learn(64)
    assert [(episode["l"], episode["r"] <= -1) for episode in model.ep_info_buffer] == [(18, True)] * 2
    single = gym.make("JobShopAGV-v0", observation=observation)
    assert model.predict(single.reset()[0])[0] in single.action_space
