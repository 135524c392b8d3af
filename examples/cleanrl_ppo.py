"""PPO in one file, in CleanRL's manner, on the native vector environment."""

import gymnasium as gym
import numpy as np
import torch
from torch import nn
from torch.distributions import Categorical

import jsagv_env

LANES, STEPS, EPOCHS, MINIBATCHES = 256, 32, 3, 8
GAMMA, LAMBDA, CLIP, ENTROPY, LEARNING_RATE = 1.0, 0.9, 0.2, 0.01, 1e-3


def network(inputs: int, outputs: int) -> nn.Module:
    return nn.Sequential(nn.Linear(inputs, 128), nn.Tanh(), nn.Linear(128, 64), nn.Tanh(), nn.Linear(64, outputs))


def mean_makespan(act) -> float:
    """On shops that training has not seen."""
    makespans = []
    for seed, shop in enumerate(jsagv_env.generate("random-small", 200, seed=1)):
        env = gym.make("JobShopAGV-v0", instance=shop)
        (observation, info), done = env.reset(seed=seed), False
        while not done:
            observation, _, done, _, info = env.step(act(observation))
        makespans.append(info["makespan"])
    return float(np.mean(makespans))


def main(updates: int = 150) -> None:
    torch.manual_seed(0)
    shops = jsagv_env.generate("random-small", min(2000, 20 * updates), seed=0)
    envs = gym.make_vec("JobShopAGV-v0", LANES, instance=shops, autoreset_mode=gym.vector.AutoresetMode.SAME_STEP)
    size, choices = envs.single_observation_space.shape[0], int(envs.single_action_space.n)
    actor, critic = network(size, choices), network(size, 1)
    parameters = [*actor.parameters(), *critic.parameters()]
    optimiser = torch.optim.Adam(parameters, LEARNING_RATE)
    observation = torch.tensor(envs.reset(seed=0)[0])

    for update in range(updates):
        optimiser.param_groups[0]["lr"] = LEARNING_RATE * (1 - update / updates)
        seen, actions = torch.zeros(STEPS, LANES, size), torch.zeros(STEPS, LANES, dtype=torch.long)
        old, values, rewards, going, advantages = torch.zeros(5, STEPS, LANES)
        with torch.no_grad():
            for step in range(STEPS):
                policy = Categorical(logits=actor(observation))
                seen[step], actions[step], values[step] = observation, policy.sample(), critic(observation)[:, 0]
                old[step] = policy.log_prob(actions[step])
                observation, reward, done, _, _ = envs.step(actions[step].numpy())
                observation, rewards[step], going[step] = map(torch.tensor, (observation, reward, ~done))
            following, advantage = critic(observation)[:, 0], 0.0
            for step in reversed(range(STEPS)):
                surprise = rewards[step] + GAMMA * going[step] * following - values[step]
                advantages[step] = advantage = surprise + GAMMA * LAMBDA * going[step] * advantage
                following = values[step]

        batch = [each.flatten(0, 1) for each in (seen, actions, old, advantages, advantages + values)]
        for _ in range(EPOCHS):
            for part in torch.randperm(STEPS * LANES).chunk(MINIBATCHES):
                inputs, taken, before, gain, returns = (each[part] for each in batch)
                policy, gain = Categorical(logits=actor(inputs)), (gain - gain.mean()) / gain.std()
                ratio = (policy.log_prob(taken) - before).exp()
                loss = -torch.min(gain * ratio, gain * ratio.clamp(1 - CLIP, 1 + CLIP)).mean()
                loss += 0.5 * (critic(inputs)[:, 0] - returns).square().mean() - ENTROPY * policy.entropy().mean()
                optimiser.zero_grad()
                loss.backward()
                nn.utils.clip_grad_norm_(parameters, 0.5)
                optimiser.step()

    rng = np.random.default_rng(0)
    learnt = mean_makespan(lambda o: int(actor(torch.tensor(o)).argmax()))
    random = mean_makespan(lambda _: rng.integers(choices))
    print(f"mean makespan: {learnt:.1f} learnt, {random:.1f} at random")


if __name__ == "__main__":
    main()
