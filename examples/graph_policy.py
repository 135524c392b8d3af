"""A small graph network that names masked direct actions, trained by REINFORCE against other tries on the same shop."""

import gymnasium as gym
import numpy as np
import torch
from torch import Tensor, nn
from torch.distributions import Categorical

import jsagv_env
from jsagv_env.envs.graph import GRAPH_FIELDS

SHOPS, TRIES, WIDTH = 8, 8, 32
GENERATOR = jsagv_env.ShopGenerator(jobs=(4, 6), machines=(4, 4), agvs=(2,), options=(1, 2))


def at(nodes: Tensor, numbers: Tensor) -> Tensor:
    """Each lane's rows of ``nodes`` with those ``numbers``."""
    return nodes.gather(1, numbers[..., None].expand(-1, -1, WIDTH))


def sent(messages: Tensor, targets: Tensor, mask: Tensor, like: Tensor) -> Tensor:
    """The sum of the ``messages`` that reach each node."""
    return torch.zeros_like(like).scatter_add(1, targets[..., None].expand(-1, -1, WIDTH), messages * mask[..., None])


class GraphPolicy(nn.Module):
    def __init__(self, layout) -> None:
        super().__init__()
        self.layout = layout
        self.embed = nn.ModuleDict({name: nn.Linear(len(fields), WIDTH) for name, fields in GRAPH_FIELDS.items()})
        self.machine, self.operation = nn.Linear(3 * WIDTH, WIDTH), nn.Linear(3 * WIDTH, WIDTH)
        self.move = nn.Linear(len(layout.action_fields), WIDTH)
        self.score = nn.Sequential(nn.ReLU(), nn.Linear(WIDTH, WIDTH), nn.ReLU(), nn.Linear(WIDTH, 1))

    def forward(self, observation: dict, mask: np.ndarray) -> Categorical:
        g = {name: torch.as_tensor(array) for name, array in observation.items()}
        operations, machines, agvs, options = (self.embed[name](g[name]).relu() for name in GRAPH_FIELDS)
        (who, where), (earlier, later) = g["option_edges"].unbind(1), g["route_edges"].unbind(1)
        work = sent(at(operations, who) * options, where, g["option_mask"], machines)
        parked = sent(agvs, g["agv_edges"][:, 1], g["agv_mask"], machines)
        machines = self.machine(torch.cat([machines, work, parked], 2)).relu()
        offered = sent(at(machines, where) * options, who, g["option_mask"], operations)
        ahead = sent(at(operations + offered, later), earlier, g["route_mask"], operations)
        operations = self.operation(torch.cat([operations, offered, ahead], 2))

        # An action is (job × max_options + option) × max_agvs + agv, so each job has a run of actions.
        jobs, moves = at(operations, g["next_operation"].clamp(min=0)), self.move(self.layout.split(g["flat"])[1])
        scores = self.score(moves + jobs.repeat_interleave(moves.shape[1] // jobs.shape[1], 1))[..., 0]
        return Categorical(logits=scores.masked_fill(~torch.as_tensor(mask), -1e9))


def play(envs, seeds: list[int], choose) -> np.ndarray:
    """One episode in each lane. Lanes with one seed get one shop."""
    observation, makespans = envs.reset(seed=seeds)[0], np.zeros(envs.num_envs)
    while not makespans.all():
        observation, _, done, _, info = envs.step(choose(observation, envs.action_masks(), makespans == 0))
        makespans = np.where(done & (makespans == 0), info.get("makespan", 0), makespans)
    return makespans


def main(updates: int = 250) -> None:
    torch.manual_seed(0)
    envs = gym.make_vec("JobShopAGVDirect-v0", SHOPS * TRIES, instance=GENERATOR, observation="graph")
    policy, taken = GraphPolicy(envs.layout), []
    optimiser = torch.optim.Adam(policy.parameters(), 3e-3)

    def sample(observation, mask, running):
        choices = policy(observation, mask)
        actions = choices.sample()
        taken.append(choices.log_prob(actions) * torch.as_tensor(running))
        return actions.numpy()

    for update in range(updates):
        taken.clear()
        makespans = play(envs, [update * SHOPS + lane // TRIES for lane in range(envs.num_envs)], sample).reshape(
            SHOPS, TRIES
        )
        gain = torch.as_tensor(1 - makespans / makespans.mean(axis=1, keepdims=True)).flatten()
        optimiser.zero_grad()
        (-gain * sum(taken)).mean().backward()
        optimiser.step()

    unseen, rng = list(range(10**6, 10**6 + envs.num_envs)), np.random.default_rng(0)
    learnt = play(envs, unseen, lambda observation, mask, _: policy(observation, mask).probs.argmax(1).numpy())
    random = play(envs, unseen, lambda observation, mask, _: (rng.random(mask.shape) * mask).argmax(1))
    print(f"mean makespan: {learnt.mean():.1f} learnt, {random.mean():.1f} at random")


if __name__ == "__main__":
    main()
