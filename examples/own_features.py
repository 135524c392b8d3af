"""Features and a reward of one's own as wrappers, trained with stock PPO. Needs the extra [train]."""

import gymnasium as gym
import numpy as np
from stable_baselines3 import PPO
from stable_baselines3.common.env_util import make_vec_env

import jsagv


class Delays(gym.ObservationWrapper):
    """For each pair: its move's empty run, pick-up and start, and its job's time left, each against the least."""

    def __init__(self, env):
        super().__init__(env)
        self.observation_space = gym.spaces.Box(0, 1, (4 * env.action_space.n,), np.float32)

    def observation(self, state):
        moves = self.unwrapped.moves()
        times = np.stack([moves["empty"], moves["pickup"], moves["start"], state["job_time_left"][moves["job"]]])
        later = times - times.min(axis=1, keepdims=True)
        return (later / (later + state["travel"].mean() + 1e-9)).astype(np.float32).ravel()


class BoundReward(gym.Wrapper):
    """A step costs as much as it raises the lower bound on the makespan."""

    def step(self, action):
        before = self.unwrapped.state()["bound"]
        state, _, done, truncated, info = self.env.step(action)
        return state, 10 * (before - state["bound"]).item() / self.unwrapped.reward_scale, done, truncated, info


def make_env(shops="small"):
    return Delays(BoundReward(gym.make("JobShopAGV-v0", instance=shops, observation="state", repeats=8)))


def main(steps=300_000):
    envs = make_vec_env(lambda: make_env("random-small"), n_envs=16, seed=0)
    model = PPO("MlpPolicy", envs, n_steps=128, batch_size=256, n_epochs=4, learning_rate=1e-3, seed=0).learn(steps)
    mine = jsagv.Policy(model, make_env=make_env)
    print(jsagv.evaluate("small", {"mine": mine, "random": "random", "best-rule": "best-rule"}))


if __name__ == "__main__":
    main()
