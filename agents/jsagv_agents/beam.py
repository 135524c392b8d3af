"""Beam search over the actions of a static environment, guided by a policy and its values."""

from collections.abc import Callable

import numpy as np

from jsagv_env import Instance, RuleSet, Schedule
from jsagv_env.engine import Batch, clock, pack

from .network import Candidates, candidates
from .units import value_unit

# Gives each move's log-probability, and each state's value.
Guide = Callable[[Candidates], tuple[np.ndarray, np.ndarray]]
_FIRST_WIDTH, _WIDEST, _MEMORY = 12, 8192, 100_000_000
# A move's score is its fading log-probability, less the makespan that is expected from its state.
_FADING, _MAKESPAN_WEIGHT = 0.5, 40.0


def uniform_guide(batch: Candidates) -> tuple[np.ndarray, np.ndarray]:
    """Knows nothing: all moves of a ``batch`` are alike, and the engine's forecast stands uncorrected."""
    return -np.log(np.bincount(batch.owner))[batch.owner], np.zeros(len(batch.shops))


def beam_search(
    shop: Instance, rules: RuleSet | None, guide: Guide, first: Schedule, seconds: float, seed: int = 0
) -> Schedule:
    """Ever wider passes until the time is up.

    Parameters
    ----------
    shop
        What to schedule.
    rules
        The action space; ``None`` for direct actions.
    guide
        An agent's ``network``, or ``uniform_guide``.
    first
        A schedule to beat. The result is never worse.
    seconds
        The time limit.
    seed
        Fixes the noise that varies the passes.
    """
    deadline, rng = clock() + seconds, np.random.default_rng(seed)
    best, lane_bytes = first, Batch.of([shop], rules).lane_bytes()
    widest = max(2, min(_WIDEST, _MEMORY // lane_bytes))
    width, noise = min(widest, _FIRST_WIDTH), 1e-3
    while (began := clock()) < deadline:
        beam = _Beam(Batch.of([shop] * width, rules), guide, rng, noise)
        best = beam.run(best, deadline) or best
        if beam.exhaustive:
            break
        # The fixed costs of a narrow pass make this a careful guess at what still fits.
        now = clock()
        fitting = int(width * (deadline - now) / (now - began))
        wider = min(widest, fitting if fitting < 40 * width else 8 * width)
        width, noise = max(2, wider), noise if wider > width else 0.7
    return best


class _Beam:
    def __init__(self, batch: Batch, guide: Guide, rng: np.random.Generator, noise: float) -> None:
        self.batch, self.guide, self.rng, self.noise = batch, guide, rng, noise
        self.exhaustive = True

    def run(self, best: Schedule, deadline: float) -> Schedule | None:
        """A schedule better than ``best``, if this pass finds one in time."""
        batch, lanes = self.batch, self.batch.standing()
        observations, history = batch.reset(1), np.zeros(1)
        to_beat = best.makespan / pack(batch.instance(0)).grid.times(1.0) * (1 - 1e-12)
        unit = value_unit(lanes)[0]
        while clock() < deadline:
            alive = batch.distinct_lanes(len(observations))
            alive = alive[lanes.bound[alive] < to_beat]
            if not len(alive):
                return None
            if lanes.done[0]:
                return batch.schedule(alive[lanes.makespan[alive].argmin()])
            moves = candidates(observations[alive], dynamic=False)
            log_probabilities, values = self.guide(moves)
            parents = alive[moves.owner]
            likelihood = _FADING * history[parents] + log_probabilities
            expected = lanes.forecast[alive] / unit - values
            scores = (
                likelihood - _MAKESPAN_WEIGHT * expected[moves.owner] + self.noise * self.rng.gumbel(size=len(parents))
            )
            kept = np.arange(len(scores))
            if len(scores) > batch.lanes:
                kept, self.exhaustive = np.argpartition(-scores, batch.lanes)[: batch.lanes], False
            batch.copy_lanes(parents[kept])
            observations, history = batch.step(moves.action[kept])[0], likelihood[kept]
        self.exhaustive = False
        return None
