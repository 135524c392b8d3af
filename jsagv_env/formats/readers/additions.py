"""Further jobs for a shop that is read already."""

from dataclasses import replace
from pathlib import Path

from ...problem.errors import InputError, unknown
from ...problem.shop.instance import Instance
from ...problem.shop.jobs import Choice, Job, Operation
from ..account import note
from ..files import about
from .assembly import routes_in
from .cells.amounts import TimeBase
from .cells.vocabulary import fold
from .guesses import guessing, weigh
from .hours import working_days
from .jobs.machine_names import MachineNames
from .jobs.making import JobMaker, Plant
from .jobs.priorities import scale_of
from .jobs.progress import rests_of
from .parts import JobLabel, ReadOptions
from .sources import Sources
from .tables.catalogue import Catalogue
from .tables.orders import routes_of
from .tables.resources import members_of


@guessing()
def read_additions(
    path: Path, shop: Instance, catalogue: Catalogue, options: ReadOptions
) -> tuple[list[Job], dict[str, JobLabel]]:
    """From any file of jobs, or from orders alone for parts that the ``catalogue`` or else the ``shop`` knows."""
    sources = Sources(path, options, orders_suffice=True)
    base = TimeBase(shop.time_unit, shop.calendar.start if shop.calendar else None)
    groups = {name: list(machines) for name, machines in catalogue.groups.items()}
    groups |= members_of(sources.machines())
    known = catalogue.routes(shop.time_unit) or [
        replace(route, part=job.kind) for job, route in zip(shop.jobs, routes_of(shop.jobs, None), strict=True)
    ]
    routing, routes, _ = routes_in(sources, base, shop.calendar, known, counted=bool(catalogue.routings))
    with about(path):
        if (own := sources.main.instance) and own.time_unit not in (None, shop.time_unit or own.time_unit):
            raise InputError(f"its times are in {own.time_unit}, but the plan's in {shop.time_unit}")
        base.settle("")
        if base.unit and not shop.time_unit:
            note("assumed", f"the plan's times have no unit, and were taken to be in {base.unit} too", matters=True)
        base.unit = shop.time_unit or base.unit
        if routes:
            rests = rests_of(routes, [job.name for job in shop.jobs])
            priorities = [rest.route.values["priority"] for rest in rests if "priority" in rest.route.values]
            names = MachineNames({*map(fold, shop.stations), *groups}, groups, sources.place)
            scale = catalogue.priorities or scale_of(priorities, None)
            maker = JobMaker(base, names, Plant(shop.calendar, scale, _day(shop, base), bool(shop.working_days)))
            routing.jobs, routing.labels = maker.jobs(rests, families=True)
        sources.finish()
        weigh(routing.jobs, base.unit, {*map(fold, shop.stations), *groups})
        return _spelt(routing.jobs, shop), routing.labels


def _day(shop: Instance, base: TimeBase) -> float:
    if shop.working_days:
        return shop.working_days.length
    return working_days(shop.calendar, None, base.seconds).length if shop.calendar else 0.0


def _spelt(jobs: list[Job], shop: Instance) -> list[Job]:
    """With the shop's own spelling of their machines and families."""
    machines = {fold(name): name for name in shop.stations if name not in (shop.source, shop.sink)}
    families = {fold(other.kind): other.kind for other in shop.jobs}

    def option(job: Job, machine: str, duration: float) -> Operation:
        if fold(machine) not in machines:
            raise InputError(f"job {job.name}: {unknown('machine', machine, list(machines.values()))}")
        return Operation(machines[fold(machine)], duration)

    def spelt(job: Job) -> Job:
        steps = [[option(job, *each) for each in step.options] for step in job.operations]
        return job._replace(
            operations=[Choice(options) if len(options) > 1 else options[0] for options in steps],
            family=job.family and families.get(fold(job.family), job.family),
            at=job.at and machines.get(fold(job.at), job.at),
        )

    return list(map(spelt, jobs))
