"""The model's rows for resources. At the start of each hold, all that are under way then must fit."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from ortools.math_opt.python import mathopt

from jsagv_env.problem.shop.tooling import Setup, Tooling

from ..plans.tasks import OPEN, Tasks
from .variables import Condition, Variables, failing

_PARTS = 10_000  # of one resource. Amounts are rounded down to them, which keeps a bound valid.


class Neighbours(NamedTuple):
    """On a ``station``, the operation ``after`` follows the one ``before``, or with ``None`` comes first."""

    station: int
    before: int | None
    after: int
    chosen: Condition


class _Hold(NamedTuple):
    start: Any
    end: Any
    made: Condition
    amounts: dict[str, float]
    station: int  # or OPEN
    job: int | None  # for an operation


def scarce_uses(tasks: Tasks, user: Setup | Tooling | None) -> dict[str, float]:
    return {name: n for name, n in dict(user.uses if user else ()).items() if name in tasks.shop.scarce_resources}


def add_resources(v: Variables, neighbours: Sequence[Neighbours], horizon: float, whole: bool) -> dict[int, Any]:
    """Returns when the changeovers begin that hold some, by operation."""
    shop, (begins, of_setups) = v.tasks.shop, _setups(v, neighbours, horizon, whole)
    horizon = max([horizon, *(float(v.tasks.ticks(hold.end)) for hold in shop.earlier_holds())])
    holds = [*_earlier(v.tasks), *_operations(v), *of_setups]
    parts = [{name: math.floor(n * _PARTS + 1e-6) for name, n in hold.amounts.items()} for hold in holds]
    counts = {name: math.floor(count * _PARTS + 1e-4) for name, count in shop.scarce_resources.items()}
    beside: dict[tuple[int, str], list[Any]] = defaultdict(list)
    for (i, first), (j, second) in combinations(enumerate(holds), 2):
        shared = parts[i].keys() & parts[j].keys()
        if not shared or _never_meet(first, second):
            continue
        apart = [v.binary("ends_before", *pair) for pair in ((i, j), (j, i))]
        v.require(second.start >= first.end - horizon * (1 - apart[0]))
        v.require(first.start >= second.end - horizon * (1 - apart[1]))
        cases = [*apart, failing([first.made, second.made])]
        if all(parts[i][name] + parts[j][name] <= counts[name] for name in shared):
            # Of two that start together, the later in the list counts the other.
            for earlier, later, lag in ((i, j, 0), (j, i, 1)):
                cases.append(under_way := v.binary("under_way", earlier, later))
                v.require(holds[later].start >= holds[earlier].start + lag - (horizon + 1) * (1 - under_way))
                for name in shared:
                    beside[later, name].append(parts[earlier][name] * under_way)
        v.require(mathopt.fast_sum(cases) >= 1)
    for (number, name), others in beside.items():
        v.require(mathopt.fast_sum(others) <= counts[name] - parts[number][name])
    return begins


def _never_meet(first: _Hold, second: _Hold) -> bool:
    return first.station == second.station != OPEN or (first.job is not None and first.job == second.job)


def _earlier(tasks: Tasks) -> Iterator[_Hold]:
    for hold in tasks.shop.earlier_holds():
        start, end = (mathopt.fast_sum([float(tasks.ticks(time))]) for time in (hold.start, hold.end))
        yield _Hold(start, end, 1, {hold.resource: hold.amount}, OPEN, None)


def _operations(v: Variables) -> Iterator[_Hold]:
    for n, task in enumerate(v.tasks.all):
        timed = [v.uses[n][station] for station, time in task.options if time]
        if timed and (amounts := scarce_uses(v.tasks, v.tasks.tooling(n))):
            made = 1 if len(timed) == len(task.options) else mathopt.fast_sum(timed)
            yield _Hold(v.start[n], v.end[n], made, amounts, task.station, task.job)


def _setups(
    v: Variables, neighbours: Sequence[Neighbours], horizon: float, whole: bool
) -> tuple[dict[int, Any], list[_Hold]]:
    """A pause makes a changeover longer than it is here."""
    tasks, begins, ends = v.tasks, dict[int, Any](), dict[int, Any]()
    cases: dict[tuple[int, int], list[Condition]] = defaultdict(list)
    for station, before, after, chosen in neighbours:
        time = tasks.between(station, before, after)
        if not (time and scarce_uses(tasks, tasks.needed_setup(station, before, after))):
            continue
        if after not in begins:
            begins[after], ends[after] = (v.time(name, after, 0, horizon, whole) for name in ("setting_up", "set_up"))
            v.require(ends[after] <= v.start[after])
        free = tasks.machine_starts[station][0] if before is None else v.end[before]
        v.require(begins[after] >= free - (horizon + tasks.machine_starts[station][0]) * (1 - chosen))
        v.require(ends[after] >= begins[after] + time - (horizon + time) * (1 - chosen))
        cases[station, after].append(chosen)
    holds = []
    for (station, n), own in cases.items():
        amounts = scarce_uses(tasks, tasks.tooling(n).setup_on(tasks.shop.stations[station]))
        holds.append(_Hold(begins[n], ends[n], mathopt.fast_sum(own), amounts, station, None))
    return begins, holds
