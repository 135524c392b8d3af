"""An update that learns from judged decisions, where luck would drown the signal of PPO's."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import torch

from jsagv_env import Instance
from jsagv_env.engine import SHORTLIST
from jsagv_env.envs.booked import BookedCore

from ..layers import packed_layers
from .forks import Judged, judge
from .policy import NEVER, ScorerPolicy, entropy
from .settings import TrainingSettings

_SHOPS_IN_A_BATCH = 12
_USUAL_YIELD = 20  # judged decisions for each shop


def improve(policy: ScorerPolicy, core: BookedCore, settings: TrainingSettings, number: int, left: float) -> None:
    """The update with that ``number``, when the share ``left`` of the run is to come."""
    rng = np.random.default_rng([settings.seed, number])
    judged = _collect(policy, core, settings, rng)
    gains = judged.gains.astype(np.float32)
    for objective in np.unique(judged.objectives):
        among = judged.objectives == objective
        gains[among] /= np.sqrt(np.mean(gains[among] ** 2)) or 1.0
    for _ in range(settings.epochs if len(gains) else 0):
        for part in np.array_split(rng.permutation(len(gains)), max(1, len(gains) // settings.batch_size)):
            table = policy.judge(torch.as_tensor(judged.observations[part]))[0]
            moves = torch.as_tensor(judged.moves[part])
            rivals = table.gather(1, moves.clamp(min=0)).masked_fill(moves < 0, NEVER)
            gain = (rivals.softmax(1) * torch.as_tensor(gains[part])).sum(1)
            loss = (-gain - settings.entropy * left * entropy(table)).mean()
            policy.descend(loss, settings.learning_rate * left, number)


def _collect(policy: ScorerPolicy, core: BookedCore, settings: TrainingSettings, rng: np.random.Generator) -> Judged:
    """As many decisions as a rollout of PPO has steps; fewer only if the shops leave no choice."""
    layers, wanted, parts = packed_layers(policy.arrays()), settings.envs * settings.rollout, list[Judged]()
    space = {name: getattr(core, name) for name in ("rules", "max_jobs", "max_agvs", "max_options")}
    space |= {"scenario": core.batch.scenario, "wide": core.batch.wide, "shortlist": SHORTLIST if core.shortlist else 0}
    space["plant"] = core.batch.plant

    def shop() -> Instance:
        core.draw(0, rng, reseeded=True)
        return core.batch.instance(0)

    def task(shops: list[Instance], seed: int) -> Judged:
        return judge(shops, layers, list(settings.objectives), settings.lookahead, seed, **space)

    with ThreadPoolExecutor(settings.threads) as pool:
        while (before := sum(len(part.moves) for part in parts)) < wanted:
            count = (wanted - before) // _USUAL_YIELD + _SHOPS_IN_A_BATCH
            shops = sorted((shop() for _ in range(count)), key=lambda shop: -len(shop.stops))
            batches = [shops[first : first + _SHOPS_IN_A_BATCH] for first in range(0, count, _SHOPS_IN_A_BATCH)]
            parts += pool.map(task, batches, rng.integers(2**63, size=len(batches)).tolist())
            if sum(len(part.moves) for part in parts) == before:
                break
    return Judged(*(np.concatenate(column)[:wanted] for column in zip(*parts, strict=True)))
