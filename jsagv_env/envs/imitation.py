"""The actions that follow a given schedule.

A step fixes an AGV's sequence and a machine's together, and a rule may not offer the move that is wanted. So each step
takes the move that strays least from the schedule. If the result is then worse, other moves are tried, step by step.
"""

from typing import Any, NamedTuple

import numpy as np

from ..problem.checking.checker import check
from ..problem.errors import InputError
from ..problem.schedules.measures import objective_value
from ..problem.schedules.schedule import Schedule

_MOST_STEPS = 20_000  # for trying other moves
_RIVALS = 6  # moves that are tried at a step


class _Episode(NamedTuple):
    value: float  # of the objective, or the schedule's if that is worse
    strayed: int
    actions: list[int]


class _Target:
    """Each stop of a schedule: its station, its AGV, and its places in the sequences of those two."""

    def __init__(self, env: Any, schedule: Schedule) -> None:
        shop = env.instance
        operations = {(op.job, op.index): (op.start, op.end, n, op.machine) for n, op in enumerate(schedule.operations)}
        trips = {
            (trip.job, trip.index): (trip.pickup, trip.arrive, n, trip.agv) for n, trip in enumerate(schedule.trips)
        }
        keys = [(stop.job, stop.operation) for stop in shop.stops]
        works = [operations.get(key, (0, 0, 0, shop.sink)) for key in keys]
        runs = [trips.get(key, (work[0], work[0], 0, -1)) for key, work in zip(keys, works, strict=True)]
        self.job, self.operation = np.array(keys).T
        self.station = np.array([shop.station_number[work[3]] for work in works])
        self.agv = np.array([run[3] for run in runs])
        self.pickup = np.array([run[0] for run in runs])
        self.to_machine = self.station != shop.station_number[shop.sink]
        self.by_machine = np.array(sorted(range(len(keys)), key=lambda n: (self.station[n], works[n])))
        self.by_agv = np.array(sorted(range(len(keys)), key=lambda n: (self.agv[n], runs[n])))
        self.value = objective_value(shop, schedule, env.core.objective)
        self._keys = self.job << 32 | self.operation

    def ranked(self, env: Any, names: np.ndarray) -> list[tuple[int, int, int, int]]:
        """The distinct moves, the nearest first: how far each strays, its action, its AGV, and the one it replaces.

        ``names`` gives the environment's AGV for each of the schedule's, since AGVs that stand alike may trade places.
        """
        state, moves = env.state(), env.moves()
        packed = (moves["job"] << 16 | moves["option"] & 255) << 16 | moves["agv"] + 1  # each move as one number
        distinct = np.unique(packed, return_index=True)[1]
        actions = distinct[moves["job"][distinct] >= 0]
        job, station, agv = (moves[key][actions] for key in ("job", "machine", "agv"))
        stop = np.searchsorted(self._keys, job << 32 | state["job_next"][job])
        finished = (state["job_trips_left"] == 0) & (state["job_mask"] == 1)
        left = (self.operation >= state["job_next"][self.job]) & ~finished[self.job]
        wanted = np.where(self.agv[stop] < 0, -1, names[self.agv[stop]])
        alike = (state["agv_at"][agv] == state["agv_at"][wanted]) & (
            state["agv_free"][agv] == state["agv_free"][wanted]
        )
        strayed = _overtaken(left & self.to_machine, self.station, self.by_machine)[stop]
        strayed += _overtaken(left & (self.agv >= 0), self.agv, self.by_agv)[stop]
        strayed += (~alike & (agv >= 0)) + np.where(station == self.station[stop], 0, 4)
        order = np.lexsort((agv != wanted, self.pickup[stop], strayed))
        stands_for = np.where(alike & (agv >= 0) & (wanted >= 0), wanted, agv)
        return np.stack([strayed, actions, agv, stands_for], axis=1)[order].tolist()


def _overtaken(left: np.ndarray, resources: np.ndarray, order: np.ndarray) -> np.ndarray:
    """For each stop, how many that are ``left`` come before it on its resource."""
    before = np.cumsum(left[order]) - left[order]
    counts = np.empty(len(order), int)
    counts[order] = before - before[np.searchsorted(resources[order], resources[order])]
    return counts


def _take(env: Any, names: np.ndarray, move: tuple[int, int, int, int]) -> bool:
    _, action, agv, stands_for = move
    names[:] = np.where(names == agv, stands_for, np.where(names == stands_for, agv, names))
    return env.step(action)[2]


def _played_out(target: _Target, env: Any, names: np.ndarray, move: tuple[int, int, int, int]) -> _Episode:
    env, names, moves = env.fork(), names.copy(), [move]
    while not _take(env, names, moves[-1]):
        moves.append(target.ranked(env, names)[0])
    value = env.core.batch.outcomes(np.array([env.lane]))[env.core.objective].item()
    return _Episode(max(value, target.value * (1 + 1e-12)), sum(each[0] for each in moves), [each[1] for each in moves])


def actions_for(env: Any, schedule: Schedule) -> list[int]:
    if not isinstance(schedule, Schedule):
        raise InputError(f"actions_for takes a Schedule, not {type(schedule).__name__}")
    if violations := check(env.instance, schedule):
        raise InputError(f"the schedule does not fit {env.instance.name}: {violations[0]}")
    target, env, names = _Target(env, schedule), env.fork(), np.arange(env.instance.agvs)
    best, taken, steps = _played_out(target, env, names, target.ranked(env, names)[0]), list[int](), 0
    while best.value > target.value * (1 + 1e-12) and steps < _MOST_STEPS and len(best.actions) > 1:
        moves = target.ranked(env, names)
        for move in moves[1:_RIVALS]:
            rival = _played_out(target, env, names, move)
            best, steps = min(best, rival, key=lambda episode: episode[:2]), steps + len(rival.actions)
        move = next(each for each in moves if each[1] == best.actions[0])
        _take(env, names, move)
        taken, best = [*taken, move[1]], best._replace(strayed=best.strayed - move[0], actions=best.actions[1:])
    return taken + best.actions
