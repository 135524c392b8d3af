"""The model's rows for machines and AGVs.

Two tasks of a resource are always at least a shortest way apart, whatever lies between them. Where the direct empty
run or changeover is longer than that, it counts between neighbours alone, and these are then modelled too.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations, permutations, product
from typing import Any

import numpy as np
from ortools.math_opt.python import mathopt

from .limits import WorkedTime
from .resources import Neighbours, scarce_uses
from .variables import Condition, Variables

Pairs = Mapping[tuple[int, int], Condition]


def add_machines(v: Variables, makespan: Any, worked: WorkedTime) -> list[Neighbours]:
    """Returns the neighbours on the machines that have set-ups which can wait for a resource."""
    tasks, names, neighbours = v.tasks.all, v.tasks.shop.stations, list[Neighbours]()
    before: dict[tuple[int, int], Condition] = {}
    for station, operations in v.tasks.by_machine.items():
        time = {n: dict(tasks[n].options)[station] for n in operations}
        used = {n: v.uses[n][station] for n in operations}
        direct, shortest = _changeovers(v, station, operations, time)
        place = {n: row for row, n in enumerate(operations, 1)}
        clock: Any = worked if station in worked else v
        for i, j in combinations(operations, 2):
            if (i, j) not in before:
                same_job = tasks[i].job == tasks[j].job
                before[i, j] = 1 if same_job else v.binary("machine_order", i, j)
                before[j, i] = 1 - before[i, j]
            for a, b in ((i, j), (j, i)) if tasks[i].job != tasks[j].job else ():
                clock.after_start(a, b, time[a] + shortest.item(place[a], place[b]), before[a, b], used[a], used[b])
                v.ranks_before(a, b, before[a, b], used[a], used[b])
            if tasks[i].job == tasks[j].job and (setup := shortest.item(place[i], place[j])):
                clock.after_start(i, j, time[i] + setup, used[i], used[j])
        for n in operations:
            worked.after_opening(station, n, shortest.item(0, place[n]), used[n])
        is_held = any(scarce_uses(v.tasks, v.tasks.tooling(n).setup_on(names[station])) for n in operations)
        if is_held or (direct > shortest).any():
            pairs = {
                (a, b): before[a, b] for a, b in permutations(operations, 2) if tasks[a].job != tasks[b].job or a < b
            }
            follows, (opens,) = _add_neighbours(v, f"machine_{station}", used, pairs, [1])
            for (a, b), chosen in follows.items():
                clock.after_start(a, b, time[a] + direct.item(place[a], place[b]), chosen)
            for n, chosen in opens.items():
                worked.after_opening(station, n, direct.item(0, place[n]), chosen)
            if is_held:
                neighbours += [Neighbours(station, *pair, chosen) for pair, chosen in follows.items()]
                neighbours += [Neighbours(station, None, n, chosen) for n, chosen in opens.items()]
        if any(len(tasks[n].options) > 1 for n in operations):
            sole = any(len(tasks[n].options) == 1 for n in operations)
            margin = min(v.earliest[n] for n in operations) + min(v.tasks.tails[n] for n in operations)
            v.require(makespan >= mathopt.fast_sum(time[n] * used[n] for n in operations) + (margin if sole else 0.0))
    return neighbours


def _changeovers(v: Variables, station: int, operations: list[int], time: dict[int, float]) -> tuple[Any, Any]:
    """The direct ones, and the shortest ways through other operations. The machine's start is the first row."""
    direct = np.zeros((len(operations) + 1,) * 2)
    if not v.tasks.shop.changes_over:
        return direct, direct
    for row, before in enumerate([None, *operations]):
        direct[row, 1:] = [v.tasks.between(station, before, after) for after in operations]
    return direct, _shortest_ways(direct, [np.inf, *time.values()])


def _shortest_ways(direct: np.ndarray, stopovers: Sequence[float]) -> np.ndarray:
    shortest = direct
    for via, stopover in enumerate(stopovers):
        shortest = np.minimum(shortest, shortest[:, [via]] + stopover + shortest[[via]])
    return shortest


def add_fleet(v: Variables, makespan: Any) -> dict[int, dict[int, Condition]]:
    """Returns, for each trip, whether each AGV carries it."""
    trips, travel = v.tasks.trips, v.tasks.travel
    alike: dict[tuple[int, float], list[int]] = {}
    for agv, start in enumerate(v.tasks.agv_starts):
        alike.setdefault(start, []).append(agv)
    carries = _assign(v, [agvs[: len(trips)] for agvs in alike.values()])
    shortest = _shortest_ways(travel, [0.0] * len(travel))
    before = {}
    for i, j in permutations(trips, 2):
        least = min(shortest.item(a, b) for a, b in product(v.goals[i], v.origins[j]))
        before[i, j] = v.binary("trip_order", i, j, possible=v.can_precede(i, j, least))
        _empty_run(v, i, j, shortest, before[i, j])
        v.ranks_before(i, j, before[i, j])
    for i, j in combinations(trips, 2):
        shared = before[i, j] + before[j, i]
        for agv, one in carries[i].items():
            v.require(shared >= one + carries[j][agv] - 1)
            v.require(shared <= 1 + one - carries[j][agv])
            v.require(shared <= 1 - one + carries[j][agv])
        if v.tasks.may_stay(i):
            v.require(shared <= v.made[i])
    for n, ((at, free), agvs) in product(trips, alike.items()):
        for condition in [v.made[n]] if len(alike) == 1 else [carries[n][agv] for agv in agvs[: len(trips)]]:
            for origin, there in v.origins[n].items():
                v.after_time(n, free + shortest.item(at, origin), condition, there)

    driving = [v.duration[n] for n in trips]
    places = {at for at, _ in alike}.union(*v.goals.values())
    runs = np.ix_(sorted(places), sorted(set().union(*v.origins.values())))
    if detours := (travel[runs] > shortest[runs]).any():
        follows, opens = _add_neighbours(v, "trip", v.made, before, list(map(len, alike.values())))
        for (i, j), chosen in follows.items():
            driving.append(_empty_run(v, i, j, travel, chosen) * chosen)
        for ((at, free), agvs), opening in zip(alike.items(), opens, strict=True):
            for n, chosen in opening.items():
                v.require(chosen <= mathopt.fast_sum(carries[n][agv] for agv in agvs[: len(trips)]))
                for origin, there in v.origins[n].items():
                    v.after_time(n, free + travel.item(at, origin), chosen, there)
    if detours or v.tasks.shop.max_options > 1:
        v.require(len(carries[trips[0]]) * makespan >= mathopt.fast_sum(driving))
    return carries


def _assign(v: Variables, groups: list[list[int]]) -> dict[int, dict[int, Condition]]:
    """The AGVs of a group are alike, so they are numbered by their first trips in a list."""
    carries: dict[int, dict[int, Condition]] = {}
    for place, n in enumerate(sorted(v.tasks.trips, key=lambda n: (v.earliest[n], v.latest[n]))):
        own = {agv: v.binary("carries", agv, n, possible=k <= place) for agvs in groups for k, agv in enumerate(agvs)}
        v.require(mathopt.fast_sum(own.values()) == v.made[n])
        for agvs in groups:
            for k in range(1, min(len(agvs), place + 1)):
                v.require(own[agvs[k]] <= mathopt.fast_sum(earlier[agvs[k - 1]] for earlier in carries.values()))
        carries[n] = own
    return carries


def _empty_run(v: Variables, first: int, second: int, runs: np.ndarray, condition: Condition) -> float:
    """Between two trips, wherever they end and begin. Returns the least that it can be."""
    cases = {(a, b): runs.item(a, b) for a, b in product(v.goals[first], v.origins[second])}
    least = min(cases.values())
    v.after_end(first, second, least, condition)
    for (a, b), run in cases.items():
        if run > least:
            v.after_end(first, second, run, condition, v.goals[first][a], v.origins[second][b])
    return least


def _add_neighbours(
    v: Variables, name: str, present: Mapping[int, Condition], before: Pairs, starts: list[int]
) -> tuple[Pairs, list[dict[int, Condition]]]:
    """Chains through the tasks that are ``present``, with at most so many from each of the ``starts``.

    Returns which task follows which, and for each start which task opens a chain there.
    """
    follows = {pair: v.binary(f"next_{name}", *pair) for pair in before}
    opens = [{n: v.binary(f"first_{name}", start, n) for n in present} for start in range(len(starts))]
    for pair, chosen in follows.items():
        v.require(chosen <= before[pair])
    for n, there in present.items():
        first = mathopt.fast_sum(opening[n] for opening in opens)
        v.require(first + mathopt.fast_sum(follows[m, n] for m in present if (m, n) in follows) == there)
        v.require(mathopt.fast_sum(follows[n, m] for m in present if (n, m) in follows) <= there)
        for m in present:
            if (m, n) in before:
                v.require(first + before[m, n] + present[m] <= 2)
    for opening, most in zip(opens, starts, strict=True):
        v.require(mathopt.fast_sum(opening.values()) <= most)
    return follows, opens
