"""A policy of one's own, judged beside the baselines."""

import gymnasium as gym
import numpy as np

import jsagv

layout = gym.make("JobShopAGV-v0").unwrapped.layout


def least_waste(observation: np.ndarray) -> int:
    """The pair whose move keeps its AGV unloaded for the shortest time."""
    _, actions = layout.named(observation)
    return int(np.argmin(actions["empty"] + actions["agv_wait"]))


print(jsagv.evaluate("small", [least_waste, "JEO+EPR", "best-rule", "ppo"]))
