"""How each machine and AGV spends a schedule's time."""

from typing import Any, NamedTuple

from ..shop.instance import Instance
from .changeovers import needed_changeovers
from .measures import true_duration
from .movements import agv_times, empty_legs
from .schedule import Resource, Schedule


class Shares(NamedTuple):
    """Parts of the makespan, which add up to 1.

    Parameters
    ----------
    working
        On operations, or on loaded runs with their handling.
    changeover, empty
        A machine's changeovers, and an AGV's empty runs.
    unavailable
        Down, paused, or not yet free.
    idle
        The rest.
    """

    working: float
    changeover: float
    empty: float
    unavailable: float
    idle: float

    @property
    def busy(self) -> float:
        """Working, changing over or driving empty."""
        return self.working + self.changeover + self.empty

    @property
    def waiting(self) -> float:
        """Always 0; only ``AgvShares`` can be held up."""
        return 0.0

    @property
    def charging(self) -> float:
        """Always 0; only ``AgvShares`` can charge."""
        return 0.0


class AgvShares(NamedTuple):
    """Those of an AGV in a shop with batteries or traffic.

    Parameters
    ----------
    working, changeover, empty, unavailable, idle
        As in ``Shares``.
    waiting
        For a track, a junction or a plug.
    charging
        While it is plugged in.
    """

    working: float
    changeover: float
    empty: float
    unavailable: float
    idle: float
    waiting: float
    charging: float

    @property
    def busy(self) -> float:
        """All but the time in which it is idle or unavailable."""
        return self.working + self.empty + self.waiting + self.charging


class TimeShares(NamedTuple):
    """The ``Shares`` of the ``machines`` by name, and of the ``agvs`` in order."""

    machines: dict[str, Shares]
    agvs: list[Shares | AgvShares]

    @property
    def fleet(self) -> Shares | AgvShares:
        """The mean over the AGVs."""
        return type(self.agvs[0])(*(sum(column) / len(self.agvs) for column in zip(*self.agvs, strict=True)))


def time_shares(shop: Instance, schedule: Schedule) -> TimeShares:
    """How each machine and AGV of a ``shop`` spends the time of a ``schedule``."""

    def paused(resource: Resource, start: float, end: float) -> float:
        rota = shop.rotas.get(resource) if isinstance(resource, str) and start < end else None
        return rota.paused_until(end) - rota.paused_until(start) if rota else 0.0

    span = schedule.makespan or 1.0
    frees: dict[Resource, float] = {name: shop.machine_start(name).free for name in shop.machines}
    frees |= {agv: free for agv, (_, free) in enumerate(shop.agv_starts)}
    times = {
        key: dict.fromkeys(Shares._fields[:3], 0.0) | {"unavailable": min(free, span)} for key, free in frees.items()
    }
    for op in schedule.operations:
        times[op.machine]["working"] += true_duration(shop, op)
    for needed in needed_changeovers(shop, schedule.operations):
        times[needed.operation.machine]["changeover"] += needed.time
    if shop.fleet_limits:
        for agv, own in enumerate(agv_times(shop, schedule)):
            times[agv] |= {"working": own.loaded, "empty": own.empty, "waiting": own.waiting, "charging": own.charging}
        for trip in schedule.trips:
            times[trip.agv]["working"] += shop.handling
    else:
        for trip in schedule.trips:
            times[trip.agv]["working"] += shop.loaded_time(trip.origin, trip.destination) * trip.loaded_factor
        for run, origin, destination in empty_legs(shop, schedule):
            times[run.agv]["empty"] += shop.empty_time(origin, destination) * run.empty_factor
    for outage in schedule.breakdowns:
        if (key := outage.resource) in times:
            start, end = max(outage.start, frees[key]), min(outage.end, span)
            times[key]["unavailable"] += max(0.0, end - start - paused(key, start, end))
    for machine in shop.rotas:
        times[machine]["unavailable"] += paused(machine, frees[machine], span)
    shares: dict[Resource, Any] = {}
    for key, spent in times.items():
        parts = {name: time / span for name, time in spent.items()} | {"idle": max(0.0, 1 - sum(spent.values()) / span)}
        shares[key] = AgvShares(**parts) if "charging" in parts else Shares(**parts)
    return TimeShares({name: shares[name] for name in shop.machines}, [shares[agv] for agv in range(shop.agvs)])
