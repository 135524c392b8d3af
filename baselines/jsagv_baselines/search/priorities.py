"""For sums: a search over the weights that the rule ATC sees. One change moves a whole job forwards or back."""

import math

import numpy as np

from jsagv_env import RuleSet, Schedule
from jsagv_env.engine import Batch

from ..plans.tasks import Tasks
from .team import Budget, Team

_RULES = RuleSet(["ATC"], ["EPR", "LWR"], ["EET", "SMT"])
_FEWEST_PASSES, _PASSES_TO_WANDER = 8, 500  # with fewer than the second, only gains are taken
_WIDEST = 300.0  # for a weight's logarithm
_STEP, _TOLERANCE = 4.0, 0.05  # of a change in one; and of a job's mean cost, that a change may lose at first


def by_priorities(team: Team, moves: float) -> Schedule | None:
    """The best schedule that any member finds with that many ``moves``, if they allow for a few passes."""
    if moves < _FEWEST_PASSES * _pass_moves(team.tasks):
        return None
    return min(team.together(lambda _, seed, budget: _climb(team, seed, budget), moves), key=lambda found: found[0])[1]


def _pass_moves(tasks: Tasks) -> float:
    shop = tasks.shop
    return 100 + len(tasks.all) * (1 + len(shop.jobs) * shop.max_options * (2 + shop.agvs) / 200)


def _climb(team: Team, seed: tuple[int, ...], budget: Budget) -> tuple[float, Schedule]:
    tasks, goal, rng = team.tasks, team.goal, np.random.default_rng(seed)
    shop = tasks.shop
    # For the flow time, every job is late from its release on.
    jobs = [job._replace(due=job.release) for job in shop.jobs] if goal.objective == "flow_time" else None
    batch = Batch.of([shop.replace(jobs=jobs) if jobs else shop], _RULES)
    weights, dues = np.array(goal.weights), np.array(goal.dues)
    pass_moves = _pass_moves(tasks)

    def judge(action: int, logarithms: np.ndarray) -> tuple[float, np.ndarray]:
        budget.tried += pass_moves
        ends = batch.play_by_weights(action, np.exp(np.clip(logarithms, -_WIDEST, _WIDEST))).copy()
        return float(weights @ np.maximum(0.0, ends - dues)), ends

    logarithms = np.log(weights + 1e-3 * (weights.mean() or 1.0))
    work = np.log(np.array(tasks.finishes) - tasks.releases + 1)
    traits = [(trait - trait.mean()) / (trait.std() or 1.0) for trait in (logarithms, work, dues)]
    action, (value, ends) = 0, judge(0, logarithms)
    best = value, action, logarithms
    # There must be room for this pass, and for the one that plays the best again.
    while (spent := budget.spent()) * (1 + 2 * pass_moves / budget.tried) < 1 and best[0] > team.bound[0]:
        tried_action, tried, kind = action, logarithms.copy(), rng.random()
        # What moves all jobs at once pays first, and goes on paying where passes are few.
        if kind < 0.05 + 0.9 * math.exp(-budget.tried / pass_moves / 60):
            late = weights * np.maximum(0.0, ends - dues)
            others = [(each - each.mean()) / (each.std() or 1.0) for each in (late, ends, logarithms)]
            tried += rng.standard_normal() * [*traits, *others][rng.integers(6)]
            tried_action = int(rng.integers(len(_RULES))) if rng.random() < 0.15 else action
        else:
            for job in rng.integers(len(tried), size=1 + int(rng.exponential(0.5 + len(tried) / 60))):
                tried[job] += rng.standard_normal() * _STEP
        found, found_ends = judge(tried_action, tried)
        slack = _TOLERANCE / len(tried) * (1 - spent) * rng.exponential()
        if found <= (value * (1 + slack) if budget.moves > _PASSES_TO_WANDER * pass_moves else value):
            action, logarithms, value, ends = tried_action, tried, found, found_ends
            best = (value, action, logarithms) if value < best[0] else best
            team.note(best[0])
    judge(*best[1:])
    return best[0], batch.schedule(0)
