"""Stable-Baselines3's PPO, as it comes, on the environment. Needs the extra [train]."""

import gymnasium as gym
from stable_baselines3 import PPO

env = gym.make("jsagv_env:JobShopAGV-v0")
model = PPO("MlpPolicy", env, seed=0).learn(4096)

observation, info = env.reset()
done = False
while not done:
    observation, reward, done, truncated, info = env.step(model.predict(observation, deterministic=True)[0])
print("makespan on EX11:", info["makespan"])
