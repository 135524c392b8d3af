"""A schedule that grows one trip or operation at a time, around breakdowns."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from jsagv_baselines.plan import plan_of
from jsagv_baselines.tasks import Tasks
from jsagv_env import Instance, MachineStart, Schedule
from jsagv_env.problem.measures import outages_of, paused
from jsagv_env.problem.schedule import Arrival, Breakdown, EmptyRun, Resource, ScheduledOperation, Trip
from jsagv_env.problem.timegrid import tidy

Entry = ScheduledOperation | Trip


class Step(NamedTuple):
    """An entry without its times: an operation at a ``station``, or with an ``agv`` the trip there."""

    job: int
    operation: int
    station: str
    agv: int | None = None

    @classmethod
    def of(cls, entry: Entry) -> "Step":
        if isinstance(entry, Trip):
            return cls(entry.job, entry.index, entry.destination, entry.agv)
        return cls(entry.job, entry.index, entry.machine)

    @property
    def resource(self) -> Resource:
        return self.station if self.agv is None else self.agv


class Factors(NamedTuple):
    """True times ÷ planned ones."""

    empty: float = 1.0
    loaded: float = 1.0
    work: float = 1.0


def in_order(shop: Instance, schedule: Schedule) -> list[Entry]:
    """In an order in which every job, machine and AGV takes its own."""
    tasks = Tasks.of(shop)
    entries: list[Entry] = [*schedule.operations, *schedule.trips]
    by_task = {(entry.job, entry.index, isinstance(entry, Trip)): entry for entry in entries}
    keys = ((tasks.all[n].job, tasks.all[n].operation, tasks.all[n].is_trip) for n in plan_of(tasks, schedule).order)
    return [by_task[key] for key in keys if key in by_task]


def begins(entry: Entry) -> float:
    return entry.depart if isinstance(entry, Trip) else entry.start


def ends(entry: Entry) -> float:
    return entry.arrive if isinstance(entry, Trip) else entry.end


def takes_job(entry: Entry) -> float:
    return entry.pickup if isinstance(entry, Trip) else entry.start


class Timeline:
    """Nothing new begins before ``now``. With ``punctual``, AGVs set off no sooner than they must."""

    def __init__(
        self,
        shop: Instance,
        now: float = 0.0,
        outages: Iterable[Breakdown] = (),
        arrivals: Iterable[Arrival] = (),
        punctual: bool = True,
    ) -> None:
        self.shop, self.now, self.arrivals, self.punctual = shop, now, tuple(arrivals), punctual
        self.outages = outages_of(outages)
        self.releases = [job.release for job in shop.jobs]
        for job, time in ((each.job, each.time) for each in self.arrivals):
            self.releases[job] = max(self.releases[job], time)
        self.ready, self.places = list(self.releases), [job.at or shop.source for job in shop.jobs]
        self.done = [0] * len(shop.jobs)  # operations
        self.delivered = [False] * len(shop.jobs)  # whether the trip to the next one, or to the sink, is made
        self.machines = {name: shop.machine_start(name) for name in shop.machines}
        self.agvs = list(shop.agv_starts)
        # By machine: the family that it was changing over to at ``now``, or None for whichever comes next.
        self.prepared: Mapping[str, str | None] = {}
        self.entries: list[Entry] = []
        self.empty_runs: list[EmptyRun] = []

    def add(self, entry: Entry | EmptyRun) -> None:
        if not isinstance(entry, ScheduledOperation):
            self.agvs[entry.agv] = entry.destination, entry.arrive
        if isinstance(entry, EmptyRun):
            self.empty_runs.append(entry)
            return
        if isinstance(entry, ScheduledOperation):
            self.machines[entry.machine] = MachineStart(entry.end, self.shop.jobs[entry.job].kind)
            self.done[entry.job] += 1
        self.ready[entry.job], self.places[entry.job] = ends(entry), Step.of(entry).station
        self.delivered[entry.job] = isinstance(entry, Trip)
        self.entries.append(entry)

    def extend(self, steps: Iterable[Step]) -> "Timeline":
        """Add the ``steps``, each as soon as it can be done."""
        for step in steps:
            self.add(self.timed(step))
        return self

    def timed(self, step: Step, earliest: float = 0.0, factors: Factors = Factors()) -> Entry:  # noqa: B008
        """The entry that a ``step`` would become next; its work or its loading begins at ``earliest`` or later."""
        shop, (job, index, station, agv) = self.shop, step
        earliest = max(earliest, self.now, self.ready[job])
        if agv is None:
            duration = dict(shop.jobs[job].operations[index].options)[station] * factors.work
            start, end = self.span(station, max(earliest, self.set_up(station, shop.jobs[job].kind)), duration)
            return ScheduledOperation(job, index, station, start, end, factors.work)
        origin, (place, free) = self.places[job], self.agvs[agv]
        empty = shop.empty_time(place, origin) * factors.empty
        depart, there = self.span(agv, max(free, self.now), empty)
        loaded = shop.loaded_time(origin, station) * factors.loaded
        pickup, arrive = self.span(agv, max(there, earliest), loaded)
        if self.punctual and not any(depart <= each.start < pickup for each in self.outages.get(agv, ())):
            depart = min(pickup, max(depart, tidy(pickup - empty)))
        return Trip(job, index, agv, origin, station, depart, pickup, arrive, factors.empty, factors.loaded)

    def set_up(self, machine: str, family: str) -> float:
        """When a ``machine`` could start work for a ``family``."""
        free, before = self.machines[machine]
        time = self.shop.changeover(machine, before, family)
        under_way = machine in self.prepared and self.prepared[machine] in (None, family)
        return self.span(machine, free if under_way else max(free, self.now), time)[1] if time else free

    def span(self, resource: Resource, earliest: float, work: float) -> tuple[float, float]:
        """When ``work`` begins and ends."""
        outages = self.outages.get(resource, [])
        for outage in outages:
            earliest = outage.end if outage.start <= earliest < outage.end else earliest
        return earliest, max(earliest, tidy(paused(outages, earliest, work)[1])) if work else earliest

    def next_steps(self, job: int) -> list[Step]:
        """What a ``job`` could do next; nothing once it is finished."""
        shop, index, place = self.shop, self.done[job], self.places[job]
        if index == len(shop.jobs[job].operations):
            return [
                Step(job, index, shop.sink, agv)
                for agv in range(shop.agvs * (shop.return_trip and not self.delivered[job]))
            ]
        if self.delivered[job]:
            return [Step(job, index, place)]
        return [
            Step(job, index, machine, agv)
            for machine, _ in shop.jobs[job].operations[index].options
            for agv in ([None] if machine == place else range(shop.agvs))
        ]

    def finish(self, jobs: Iterable[int]) -> None:
        """Append what is left of the ``jobs``, one after the other, each step where it ends first."""
        for job in jobs:
            while steps := self.next_steps(job):
                self.add(min(map(self.timed, steps), key=self._work_ends))

    def schedule(self) -> Schedule:
        return Schedule(
            self.shop.name,
            max(map(ends, self.entries), default=0.0),
            tuple(entry for entry in self.entries if isinstance(entry, ScheduledOperation)),
            tuple(entry for entry in self.entries if isinstance(entry, Trip)),
            tuple(self.empty_runs),
            tuple(outage for outages in self.outages.values() for outage in outages),
            self.arrivals,
        )

    def copy(self) -> "Timeline":
        twin = object.__new__(Timeline)
        vars(twin).update({k: v.copy() if isinstance(v, list | dict) else v for k, v in vars(self).items()})
        return twin

    def _work_ends(self, entry: Entry) -> float:
        job = self.shop.jobs[entry.job]
        if isinstance(entry, ScheduledOperation) or entry.index == len(job.operations):
            return ends(entry)
        start = max(entry.arrive, self.set_up(entry.destination, job.kind))
        return self.span(entry.destination, start, dict(job.operations[entry.index].options)[entry.destination])[1]


def punctual(shop: Instance, schedule: Schedule) -> Schedule:
    """The same plan, but AGVs set off no sooner than they must, which keeps them free for a change of plan."""
    return Timeline(shop).extend(map(Step.of, in_order(shop, schedule))).schedule()
