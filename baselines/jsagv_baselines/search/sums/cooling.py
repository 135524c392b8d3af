"""Runs of the annealing on the list. After each stage of the cooling, all members go on from the best of them."""

import math

import numpy as np

from jsagv_env.compiled import call

from ..cooling import cooling
from ..graph.workspace import Solution, Workspace
from ..team import Budget, Team
from .annealing import anneal_list
from .tables import Sequence, new_sequence

# How often each kind of move is tried, in their order.
_ODDS = 1, 0.5, 2, 1.5, 1, 1, 1.5, 2, 0.7
# Temperatures count in the cost of a usual job that is one mean operation late, and grow with the jobs' mean cost.
_HOT, _COLD, _LEAST_COST, _MOST_COST = 1.2, 0.04, 0.2, 1.5
_HASTE_PRICE, _SETUP_PRICE = 0.003, 0.1  # guide the moves that leave the sum alone
_STAGES, _STRIDE = 12, 500
_OPERATIONS_A_MOVE = 30  # a move takes as long as the graph's annealing needs for one, for every so many operations


class ListAnnealer:
    """For the solutions of a workspace without the fleet."""

    def __init__(self, team: Team, relaxed: Workspace) -> None:
        first, weights = new_sequence(team.tasks, team.goal), np.array(team.goal.weights)
        usual, pace = weights[weights > 0].mean() if weights.any() else 1.0, first.state["pace"].item()
        first.state[["haste_price", "setup_price", "gap"]] = _HASTE_PRICE, _SETUP_PRICE * usual, 1e-6 * pace
        first.odds[:] = np.cumsum(_ODDS) / sum(_ODDS)
        self.team, self.relaxed, self._unit = team, relaxed, usual * pace
        self.spaces = [first, *(first.twin() for _ in range(team.members - 1))]

    def improve(self, start: Solution, moves: float, heat: float = 1.0) -> Solution:
        if moves <= 0:  # a stall of the machine can use up a share before it begins
            return start
        team, jobs, floor = self.team, len(self.team.goal.weights), self.team.left() - moves
        state, best = np.array([start.order, start.option]), (start.value[0], np.array([start.order, start.option]))
        for stage in range(_STAGES):
            cost = min(_MOST_COST, _LEAST_COST + (best[0] - team.bound[0]) / jobs / self._unit)
            scale = self._unit * cost * math.sqrt(min(1.0, moves / (40 * start.order.size**2)))
            hot, cold = heat * scale * _HOT, scale * _COLD
            first, last = (hot * (cold / hot) ** (each / _STAGES) for each in (stage, stage + 1))
            state, found = self._stage(state, (first, last), (team.left() - floor) / (_STAGES - stage))
            best = min(best, found, key=lambda each: each[0])
            if best[0] <= team.bound[0] or not team.left():
                break
        return self.relaxed.evaluated(best[1][0], np.zeros(self.relaxed.size), best[1][1])

    def _stage(
        self, start: np.ndarray, heats: tuple[float, float], moves: float
    ) -> tuple[np.ndarray, tuple[float, np.ndarray]]:
        """Returns the list of the member that ends lowest, and the best that any has seen, with its sum."""

        def work(member: int, seed: tuple[int, ...], budget: Budget) -> Sequence:
            space, stride = self.spaces[member], max(1, min(_STRIDE, 250_000 // start.shape[1]))
            space.random[0], space.best[:] = np.random.default_rng(seed).bit_generator.random_raw(), start
            call(anneal_list, space, 0.0, 0)
            for temperature in cooling(budget, budget.moves, *heats):
                if not budget.left() or space.state["best_total"] <= self.team.bound[0]:
                    break
                call(anneal_list, space, temperature, stride)
                budget.tried += stride * (1 + start.shape[1] / _OPERATIONS_A_MOVE)
            return space

        spaces = self.team.together(work, moves)
        lowest, best = (min(spaces, key=lambda space: space.state[key].item()) for key in ("energy", "best_total"))
        return np.array([lowest.order, lowest.operations["option"]]), (
            best.state["best_total"].item(),
            best.best.copy(),
        )
