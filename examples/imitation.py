"""A network learns to make the moves of the local search. Needs the extra [train]."""

import warnings

import gymnasium as gym
import numpy as np
import torch

import jsagv
import jsagv_env


def make_env():
    return gym.make("JobShopAGVDirect-v0", shortlist=True)


layout = make_env().unwrapped.layout


def scores(network, observations):
    """Each move is scored by its own fields and the shop's. The row of an illegal move is all zero."""
    shop, moves = layout.split(torch.as_tensor(observations))
    fields = torch.cat([moves, shop[:, None].expand(-1, layout.actions, -1)], dim=2)
    return network(fields)[..., 0].masked_fill(~moves.any(dim=2), -torch.inf)


def demonstrations(count):
    env, observations, actions = make_env(), [], []
    warnings.filterwarnings("ignore", "these actions cannot follow")  # a label that is a little off will do
    for shop in jsagv_env.generate("random-small", count):
        schedule = jsagv.solve(shop, "search", iterations=30_000, threads=1).schedule
        observation, _ = env.reset(options={"instance": shop})
        for action in env.unwrapped.actions_for(schedule):
            observations.append(observation)
            actions.append(action)
            observation = env.step(action)[0]
    return np.array(observations), torch.tensor(actions)


def main(shops=500, updates=3000):
    torch.manual_seed(0)
    (observations, actions), rng = demonstrations(shops), np.random.default_rng(0)
    width = len(layout.shop_fields) + len(layout.action_fields)
    network = torch.nn.Sequential(torch.nn.Linear(width, 32), torch.nn.ReLU(), torch.nn.Linear(32, 1))
    optimizer = torch.optim.AdamW(network.parameters(), 3e-3, weight_decay=0.1)
    for _ in range(updates):
        batch = rng.integers(len(actions), size=128)
        optimizer.zero_grad()
        torch.nn.functional.cross_entropy(scores(network, observations[batch]), actions[batch]).backward()
        optimizer.step()
    mine = jsagv.Policy(lambda observation: int(scores(network, observation[None]).argmax()), make_env=make_env)
    print(jsagv.evaluate("small", {"mine": mine, "random": "random-flex", "best-rule": "best-rule"}))


if __name__ == "__main__":
    main()
