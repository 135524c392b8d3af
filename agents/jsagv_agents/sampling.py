"""Search by whole episodes, for long ones in which an agent's values see too little of the end.

Each round samples the rest of an episode several times. The best episode so far then gives a few more steps for good.
"""

from collections.abc import Callable

import numpy as np

from jsagv_env import Schedule
from jsagv_env.compiled import Deadline, clock
from jsagv_env.engine import OBSERVE, Batch, pack

from .scorer import Scores

SPARE_LANES = 2  # keep the fixed beginning and the best episode
_TEMPERATURES = 0.5, 1.05  # the lanes' lie between these


def sampled(
    batch: Batch,
    score: Callable[[np.ndarray, np.ndarray], Scores],
    to_beat: float,
    seed: int,
    deadline: Deadline,
) -> Schedule | None:
    """A schedule below ``to_beat`` ticks, if one is found before the time is up or all steps are fixed."""
    standing, count = batch.standing(), batch.lanes - SPARE_LANES
    beginning, keeper, rng = count, count + 1, np.random.default_rng(seed)
    batch.reset()
    best, least, found = np.zeros(0, np.int64), np.inf, False
    while deadline.left() and not standing.done[beginning] and standing.bound[beginning] < to_beat:
        began, left = clock(), standing.steps_left.item(beginning)
        batch.copy_lanes(np.full(count, beginning))
        actions = _play_out(batch, score, rng, deadline, least, greedy=not len(best))
        ends = np.where(standing.done[:count], standing.makespan[:count], np.inf)
        if (end := ends.min()) <= least and end < np.inf:
            best, least = actions[:, ends.argmin()], end
            if end < to_beat:
                batch.copy_lanes(np.array([ends.argmin()]), keeper)
                to_beat, found = end, True
                deadline.note(pack(batch.instance(0)).grid.times(float(end)))
        # Rounds get shorter as they go, so twice as many fit as this one suggests.
        steps = int(left * (clock() - began) / max(2 * deadline.left(), 1e-9) + rng.random())
        for action in best[: min(steps, left * 3 // 4 + 1)].tolist():
            batch.step_lane(beginning, action)
            best = best[1:]
    return batch.schedule(keeper) if found else None


def _play_out(
    batch: Batch,
    score: Callable[[np.ndarray, np.ndarray], Scores],
    rng: np.random.Generator,
    deadline: Deadline,
    least: float,
    greedy: bool,
) -> np.ndarray:
    """The actions by step and lane. A lane stops once it must end above ``least``; the first may be ``greedy``."""
    standing, count = batch.standing(), batch.lanes - SPARE_LANES
    actions = [np.full(count, OBSERVE)]
    heat = np.linspace(0.0 if greedy else _TEMPERATURES[0], _TEMPERATURES[1], count)[:, None]
    while deadline.left():
        observations, _, done = batch.step(actions[-1])
        (lanes,) = (~done & (standing.bound[:count] <= least)).nonzero()
        if not len(lanes):
            break
        table = score(observations, lanes).log_probabilities
        actions.append(np.full(count, OBSERVE))
        actions[-1][lanes] = (table + heat[lanes] * rng.gumbel(size=table.shape)).argmax(axis=1)
    return np.array(actions)[1:]
