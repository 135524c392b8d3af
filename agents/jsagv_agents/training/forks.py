"""What a move is worth, found by playing it and its rivals to the end with the same luck."""

import math
from typing import Any, NamedTuple

import numpy as np

from jsagv_env import Instance
from jsagv_env.engine import OBSERVE, Batch

from ..layers import Layers
from ..scorer import Scorer
from ..units import mean_weight, value_unit

# A shop of up to so many trips gets so many episodes. A longer one gets fewer: its forks cost more and tell less.
_SHORT, _EPISODES = 24, 10
_DECISIONS = 8  # judged in an episode, at most on average
_TEMPERATURE = 0.7
# Where the likeliest move is this sure, little is left to learn, so only this share of the decisions is judged.
_SURE, _SURE_SHARE = math.log(0.98), 0.1
_HOPELESS = -12.0  # a log-probability


class Judged(NamedTuple):
    """By decision. ``moves`` are actions, or -1 for want of rivals, and ``gains`` their returns above their mean."""

    observations: np.ndarray
    objectives: np.ndarray
    moves: np.ndarray
    gains: np.ndarray


def judge(shops: list[Instance], layers: Layers, objectives: list[str], rivals: int, seed: int, **space: Any) -> Judged:
    """Sample episodes, and at some decisions fork one for each of ``rivals`` moves, which the greedy policy finishes.

    The episodes take the ``objectives`` in turn, and ``space`` holds the arguments of their ``Batch``. Shops of like
    length are quickest.
    """
    rng = np.random.default_rng(seed)
    shops = [shop for shop in shops for _ in range(math.ceil(_EPISODES * min(1, _SHORT / len(shop.stops)) ** 2))]
    episodes, room = len(shops), len(shops) * _DECISIONS
    chances = np.array([min(1, _DECISIONS / len(shop.stops)) for shop in shops])
    batch = Batch.of(shops + shops[:1] * room * rivals, **space)
    batch.aim_at(np.roll(objectives, rng.integers(len(objectives))).tolist())
    for lane in range(episodes):
        batch.seed(lane, rng.bit_generator.random_raw())
    score, returns, origins = Scorer(layers, batch), np.zeros(batch.lanes), np.zeros(room, int)
    seen, moves = np.empty((room, batch.observation_size), np.float32), np.full((room, rivals), -1)
    observations, done, count = batch.reset(episodes), np.zeros(episodes, bool), 0
    while not done.all():
        (lanes,) = (~done).nonzero()
        table, commands = score(observations, lanes).log_probabilities, np.full(len(done), OBSERVE)
        commands[lanes] = table.argmax(axis=1)
        sampling = lanes[lanes < episodes]
        ranked = _ranked(table[: len(sampling)], rivals, rng)
        commands[sampling] = ranked[:, 0]
        chance = chances[sampling] * np.where(table[: len(sampling)].max(axis=1) > _SURE, _SURE_SHARE, 1)
        chosen = np.flatnonzero((ranked[:, 1] >= 0) & (rng.random(len(sampling)) < chance))[: room - count]
        if len(chosen):
            added = slice(count, count := count + len(chosen))
            origins[added], seen[added], moves[added] = sampling[chosen], observations[sampling[chosen]], ranked[chosen]
            batch.copy_lanes(origins[added].repeat(rivals), len(commands))
            commands = np.append(commands, np.where(moves[added] < 0, moves[added, :1], moves[added]))
        observations, rewards, done = batch.step(commands)
        returns[: len(rewards)] += rewards
    lanes_now, origins, real = batch.standing(), origins[:count], moves[:count] >= 0
    weights = np.resize([mean_weight(shop) for shop in shops], batch.lanes)
    worth = returns[episodes : episodes + count * rivals].reshape(count, rivals)
    worth *= (lanes_now.scale[origins] / value_unit(lanes_now, weights)[origins])[:, None]
    gains = (worth - worth.mean(axis=1, keepdims=True, where=real)) * real
    return Judged(seen[:count], lanes_now.objective[origins], moves[:count], gains)


def _ranked(log_probabilities: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """For each row, ``count`` actions drawn without replacement, and -1 once none is left."""
    table = np.hstack([log_probabilities, np.full((len(log_probabilities), count), -np.inf)])
    keys = np.where(table > _HOPELESS, table + _TEMPERATURE * rng.gumbel(size=table.shape), -np.inf)
    ranked = np.argsort(-keys, axis=1)[:, :count]
    return np.where(np.take_along_axis(keys, ranked, axis=1) > -np.inf, ranked, -1)
