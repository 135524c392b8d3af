"""Cheap lower bounds on the objectives."""

import heapq
import math
from collections import Counter, defaultdict

from jsagv_env import Instance
from jsagv_env.problem.floor.resources import SPARE

from .plans.goal import Goal
from .plans.tasks import OPEN, Tasks

_MOST_GROUPS, _MOST_FAMILIES, _MOST_TAILS = 100, 40, 40  # more would take longer than the bound is worth


def lower_bound(shop: Instance, objective: str = "makespan") -> float:
    """A value of the ``objective`` that no schedule of the ``shop`` can beat."""
    tasks, goal = Tasks.of(shop), Goal.of(shop, objective)
    return tasks.grid.times(sum_bound(tasks, goal) if goal.sums else bound_in_ticks(tasks, tasks.grid.exact))


def bound_in_ticks(tasks: Tasks, whole_ticks: bool) -> float:
    """On the makespan: the greatest of those by jobs, machines, groups of machines, resources and the fleet."""
    bounds = [*tasks.finishes, _fleet(tasks), *_groups(tasks), *_resources(tasks)]
    for station, operations in _sole_operations(tasks).items():
        bounds += [_one_machine(tasks, operations), _with_changeovers(tasks, station, operations)]
        bounds += _with_setups(tasks, station, operations)
        bounds += [_with_pauses(tasks, station, operations)] if tasks.shop.stations[station] in tasks.shop.rotas else []
    # Without a grid, sums in another order may come out a little lower.
    return float(math.ceil(max(bounds))) if whole_ticks else max(bounds) * (1 - 1e-12)


def sum_bound(tasks: Tasks, goal: Goal) -> float:
    """Each job as if it were alone; but those of one machine can end no sooner than with the shortest work first."""
    alone = goal.costs(tasks.finishes)
    extra = 0.0
    for operations in (*_sole_operations(tasks).values(), *_exclusive_users(tasks)):
        lasts = list({tasks.all[n].job: n for n in operations if goal.weights[tasks.all[n].job]}.values())
        jobs = [tasks.all[n].job for n in lasts]
        dues = sorted(goal.dues[job] - tasks.tails[n] for job, n in zip(jobs, lasts, strict=True))
        ends = _interrupting(tasks, lasts, shortest_first=True)
        late = sum(max(0.0, end - due) for (end, _), due in zip(ends, dues, strict=True))
        lightest = min((goal.weights[job] for job in jobs), default=0.0)
        extra = max(extra, lightest * (late - sum(alone[job] / goal.weights[job] for job in jobs)))
    return (sum(alone) + extra) * (1 if tasks.grid.exact else 1 - 1e-12)


def _sole_operations(tasks: Tasks) -> dict[int, list[int]]:
    sole = {station: [n for n in all_ if tasks.all[n].station != OPEN] for station, all_ in tasks.by_machine.items()}
    return {station: operations for station, operations in sole.items() if operations}


def _exclusive_users(tasks: Tasks) -> list[list[int]]:
    """Of each resource, the operations that need more than half, and so follow each other as on a machine."""
    counts = tasks.shop.resources
    groups = (
        [n for n in users if 2 * users[n] > counts[name] + 2 * SPARE] for name, users in tasks.by_resource.items()
    )
    return [group for group in groups if group]


def _resources(tasks: Tasks) -> list[float]:
    """Each must give what all operations use of it."""
    bounds = [_one_machine(tasks, operations) for operations in _exclusive_users(tasks)]
    for name, users in tasks.by_resource.items():
        if users:
            use = sum(amount * tasks.all[n].duration for n, amount in users.items()) / (
                tasks.shop.resources[name] + SPARE
            )
            bounds.append(min(tasks.heads[n] for n in users) + use + min(tasks.long_tails[n] for n in users))
    return bounds


def _one_machine(tasks: Tasks, operations: list[int]) -> float:
    """Jackson's schedule."""
    return max(end + tasks.long_tails[n] for end, n in _interrupting(tasks, operations, shortest_first=False))


def _interrupting(tasks: Tasks, operations: list[int], shortest_first: bool) -> list[tuple[float, int]]:
    """Their ends in order, on a machine alone that may interrupt: for the least work left, or the longest tail."""
    heads, tails = tasks.heads, tasks.long_tails
    coming = sorted(operations, key=heads.__getitem__, reverse=True)
    waiting: list[tuple[float, float, int]] = []
    now, ends = 0.0, []
    while coming or waiting:
        now = now if waiting else max(now, heads[coming[-1]])
        while coming and heads[coming[-1]] <= now:
            n = coming.pop()
            heapq.heappush(waiting, (0.0 if shortest_first else -tails[n], tasks.all[n].duration, n))
        key, left, n = heapq.heappop(waiting)
        if coming and now + left > heads[coming[-1]]:
            heapq.heappush(waiting, (key, now + left - heads[coming[-1]], n))
            now = heads[coming[-1]]
        else:
            now += left
            ends.append((now, n))
    return ends


def _shared_out(tasks: Tasks, operations: list[int], machines: int) -> float:
    work = sum(tasks.all[n].duration for n in operations)
    return min(tasks.heads[n] for n in operations) + work / machines + min(tasks.long_tails[n] for n in operations)


def _with_changeovers(tasks: Tasks, station: int, operations: list[int]) -> float:
    """Each family but the first needs at least its shortest changeover."""
    jobs = tasks.shop.jobs
    possible = {jobs[tasks.all[n].job].kind for n in tasks.by_machine[station]} if tasks.shop.changeovers else set()
    if not 1 < len(possible) <= _MOST_FAMILIES:
        return 0.0
    families = {jobs[tasks.all[n].job].kind for n in operations}
    times = [min(tasks.changeover(station, other, family) for other in possible - {family}) for family in families]
    return _shared_out(tasks, operations, 1) + sum(sorted(times)[:-1])


def _with_setups(tasks: Tasks, station: int, operations: list[int]) -> list[float]:
    """Each set-up is made at least once. The first may be made before any job is there."""
    machine, least = tasks.shop.stations[station], dict[str, float]()
    for n in tasks.by_machine[station] if "set-ups" in tasks.shop.limits else ():
        if setup := tasks.tooling(n).setup_on(machine):
            least[setup.name] = min(float(tasks.ticks(setup.time)), least.get(setup.name, math.inf))
    setups = filter(None, (tasks.tooling(n).setup_on(machine) for n in operations)) if least else ()
    times = {setup.name: least[setup.name] for setup in setups}
    if not times:
        return []
    from_start = sum(time for name, time in times.items() if name != tasks.shop.machine_start(machine).setup)
    ahead = min(tasks.heads[n] for n in operations) - tasks.machine_starts[station][0]
    return [_shared_out(tasks, operations, 1) + max(sum(sorted(times.values())[:-1]), from_start - ahead)]


def _with_pauses(tasks: Tasks, station: int, operations: list[int]) -> float:
    """The machine works through what has at least some tail, in the order in which that can begin."""
    by_head, tails = sorted(operations, key=tasks.heads.__getitem__), sorted({tasks.long_tails[n] for n in operations})
    bounds = []
    for tail in tails[:: 1 if len(operations) <= _MOST_TAILS else len(tails) // 2 + 1]:
        end = 0.0
        for n in by_head:
            if tasks.long_tails[n] >= tail:
                end = tasks.work_ends(station, max(end, tasks.heads[n]), tasks.all[n].duration)
        bounds.append(end + tail)
    return max(bounds)


def _groups(tasks: Tasks) -> list[float]:
    """A group of machines must do all the work that can go nowhere else."""
    by_options: dict[frozenset[int], list[int]] = defaultdict(list)
    for number, task in enumerate(tasks.all if tasks.shop.max_options > 1 else ()):
        if not task.is_trip:
            by_options[frozenset(station for station, _ in task.options)].append(number)
    groups = sorted((group for group in by_options if len(group) > 1), key=lambda group: -len(by_options[group]))
    return [
        _shared_out(tasks, [n for each, numbers in by_options.items() if each <= group for n in numbers], len(group))
        for group in ([*groups[:_MOST_GROUPS], frozenset(tasks.by_machine)] if groups else [])
    ]


def _fleet(tasks: Tasks) -> float:
    """All loaded runs, and an empty one for each pick-up at a station beyond the AGVs that are or come there."""
    numbers = [number for number in tasks.trips if not tasks.may_stay(number)]
    if not numbers:
        return 0.0
    trips = [tasks.all[number] for number in numbers]
    driving = sum(trip.duration for trip in trips)
    stops = [tasks.shop.stops[tasks.all[number].leg] for number in tasks.trips]
    present = Counter(station for stop in stops for station in stop.stations) + Counter(
        at for at, _ in tasks.agv_starts
    )
    places = {*present, *map(tasks.shop.station_number.__getitem__, tasks.shop.plugs)}  # by a charger may be shorter
    for station, runs in (Counter(trip.origin for trip in trips if trip.origin != OPEN) - present).items():
        driving += runs * min(tasks.travel.item(place, station) for place in places if place != station)
    first = min(free for _, free in tasks.agv_starts)
    return first + driving / tasks.shop.agvs + min(tasks.long_tails[number] for number in tasks.trips)
