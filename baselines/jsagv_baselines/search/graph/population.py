"""Tabu searches that start between good machine sequences, kept far apart at first and ever closer later."""

import itertools

import numpy as np

from jsagv_env.compiled import call

from ..team import Budget, Team
from .tabu import new_memory, tabu_search
from .workspace import Solution, Workspace

_MOVES_A_TASK = 0.08  # an iteration costs about as much as so many moves of the annealing, for each operation
_PATIENCE = 40  # iterations without a better plan, for each operation
_TENURE, _TENURE_SPREAD = 2, 6  # iterations; each job per machine adds one
# Pauses make an iteration dearer and its estimates rougher, so many short searches then do better.
_PAUSED_PATIENCE, _PAUSED_COST = 3.0, 3
_WORK_PRICE = 0.3  # of the time that another machine adds
_LARGEST, _MOST_RUNS = 30, 1500  # plans; and searches, beyond which each gets more patience


class Population:
    """Where the shop needs no fleet, its plans are ``exact``: those of the shop itself."""

    def __init__(self, team: Team, space: Workspace, start: Solution, exact: bool) -> None:
        self.team, self.exact, self.members, self.best = team, exact, [start], start
        self.spaces = [space, *(space.twin() for _ in range(team.members - 1))]
        self._cost = _MOVES_A_TASK * space.size * (1 + len(space.graph.options) / space.size) / 2 + 3
        self._paused = bool(team.tasks.shop.pauses)
        self._cost *= _PAUSED_COST if self._paused else 1
        self._apart: float | None = None

    def descend(self, space: Workspace, start: Solution, budget: Budget, patience: float) -> Solution:
        """One tabu search."""
        memory, stride = new_memory(space.size), max(1, int(10_000 / self._cost))
        shop = self.team.tasks.shop
        run = memory.run
        run["tenure"] = (0 if self._paused else _TENURE) + min(20, len(shop.jobs) / len(shop.machines))
        run["spread"], run["work_price"] = _TENURE_SPREAD, _WORK_PRICE
        space.load(start)
        while (run["iteration"] - run["improved"]).item() < patience and budget.left():
            call(tabu_search, space.graph, memory, space.best, stride := min(stride, int(patience)))
            budget.tried += stride * self._cost
            if (self.team.report if self.exact else self.team.reaches_bound)(space.best.value):
                break
        return space.found()

    def evolve(self, moves: float) -> Solution:
        team, size = self.team, self.spaces[0].size
        floor = team.left() - moves
        # A short search cannot afford many plans.
        patience = size * (_PAUSED_PATIENCE if self._paused else _PATIENCE)
        runs = moves * team.members / (2 * patience * self._cost)
        count = team.members * round(max(1, min(_LARGEST, 0.7 * runs**0.5) / team.members))
        patience *= max(1.0, runs / _MOST_RUNS)
        while team.left() > max(0.0, floor) and not team.reaches_bound(self.best.value):
            young, turns = len(self.members) < max(2, count), itertools.count()

            def work(member: int, seed: tuple[int, ...], budget: Budget) -> list[Solution]:
                space, found = self.spaces[member], list[Solution]()
                space.seed(*seed)
                # Where moves are counted, each member does a fixed share.
                for turn in range(member, count, team.members) if team.counted else turns:  # noqa: B023
                    if turn >= count or not budget.left():
                        break
                    start = self._stranger(space, turn) if young else self._child(space, turn)  # noqa: B023
                    found.append(self.descend(space, start, budget, patience))
                return found

            children = list(itertools.chain(*team.together(work, team.left() - floor)))
            self._select(children + self.members, max(2, count), max(0.0, team.left() - floor) / moves)
        return self.best

    def _stranger(self, space: Workspace, turn: int) -> Solution:
        """The best plan; or that with its jobs shifted against each other, and with some other options."""
        if turn == 0:
            return self.best
        rng, best = space.rng, self.best
        times = best.ends + best.value[1] * 0.5 * rng.random(space.job_of[-1] + 1)[space.job_of]
        options = space.graph.nodes["options"][: space.size]
        option = np.where(rng.random(space.size) < 0.2, rng.integers(options), best.option)
        return space.evaluated(times.argsort(kind="stable"), best.agv, option)

    def _child(self, space: Workspace, turn: int) -> Solution:
        """A weighted mean of two plans' times keeps every order on which they agree."""
        rng, members = space.rng, self.members
        one = members[turn % len(members)]
        other = members[(turn + rng.integers(1, len(members))) % len(members)]
        share = rng.uniform(0.3, 0.7)
        shares = np.clip(share + 0.2 * rng.standard_normal(space.job_of[-1] + 1), 0, 1)[space.job_of]
        times = shares * one.ends + (1 - shares) * other.ends
        option = np.where(rng.random(space.size) < shares, one.option, other.option)
        return space.evaluated(times.argsort(kind="stable"), one.agv, option)

    def _select(self, plans: list[Solution], count: int, time_left: float) -> None:
        """The best first, but those too near a chosen one last (after Constantino and Segura, 2022)."""
        plans = sorted(plans, key=lambda plan: plan.value)
        places, options = np.array([self._places(plan) for plan in plans]), np.array([plan.option for plan in plans])
        distances = np.array(
            [
                np.where(options == option, np.abs(places - place), 3).sum(axis=1)
                for place, option in zip(places, options, strict=True)
            ]
        )
        if self._apart is None:
            self._apart = 0.5 * float(distances.mean())
        chosen, nearest = [0], distances[0].astype(float)
        while len(chosen) < min(count, len(plans)):
            nearest[chosen] = -1
            far = np.flatnonzero(nearest > self._apart * time_left)
            chosen.append(int(far[0] if len(far) else nearest.argmax()))
            nearest = np.minimum(nearest, distances[chosen[-1]])
        self.members, self.best = [plans[number] for number in chosen], plans[0]

    def _places(self, plan: Solution) -> np.ndarray:
        """Each operation's place on its machine."""
        graph = self.spaces[0].graph
        stations = graph.options["station"][graph.nodes["first_option"][: len(plan.order)] + plan.option][plan.order]
        by_station, places = stations.argsort(kind="stable"), np.zeros(len(stations), np.int32)
        places[plan.order[by_station]] = np.arange(len(stations)) - np.searchsorted(
            stations[by_station], stations[by_station]
        )
        return places
