"""DQN from Stable-Baselines3 learns to choose among the 12 pairs. It writes its learning curve into ``dqn/``."""

import gymnasium as gym
from stable_baselines3 import DQN

import jsagv
from jsagv_env.envs.sb3 import CurveCallback, SB3VecEnv


def main(steps=600_000):
    envs = SB3VecEnv(gym.make_vec("JobShopAGV-v0", num_envs=16, instance="random-small", repeats=8))
    settings = {"learning_rate": 5e-4, "batch_size": 256, "buffer_size": 100_000, "target_update_interval": 2000}
    model = DQN("MlpPolicy", envs, gamma=0.9, seed=0, **settings)
    model.learn(steps, CurveCallback("dqn", validations=10, validation_shops=200))
    jsagv.curves({"DQN": "dqn"}).savefig("dqn/curve.png")
    print(jsagv.evaluate("small", {"mine": model, "random": "random", "best-fixed": "best-fixed"}))


if __name__ == "__main__":
    main()
