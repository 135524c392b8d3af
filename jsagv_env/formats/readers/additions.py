"""Further jobs for a shop that is read already."""

from dataclasses import replace
from pathlib import Path

from ...problem.errors import InputError, unknown
from ...problem.shop.instance import Instance
from ...problem.shop.jobs import Job
from ..account import note
from ..files import about
from .assembly import routes_in
from .cells.amounts import TimeBase
from .cells.vocabulary import fold
from .guesses import guessing, weigh
from .hours import working_day
from .jobs.loads import in_loads
from .jobs.machine_names import MachineNames
from .jobs.making import JobMaker, Plant
from .jobs.priorities import scale_of
from .jobs.progress import rests_of
from .jobs.toolings import implies_shared_setups
from .parts import JobLabel, ReadOptions
from .sources import Sources
from .tables.catalogue import Catalogue
from .tables.machines import members_of
from .tables.orders import routes_of


@guessing()
def read_additions(
    path: Path, shop: Instance, catalogue: Catalogue, options: ReadOptions
) -> tuple[list[Job], dict[str, JobLabel]]:
    """From any file of jobs, or from orders alone for parts that the ``catalogue`` or else the ``shop`` knows."""
    sources = Sources(path, options, orders_suffice=True)
    base = TimeBase(shop.time_unit, shop.calendar.start if shop.calendar else None)
    groups = {name: list(machines) for name, machines in catalogue.groups.items()}
    groups |= members_of(sources.machines_and_resources()[0])
    known = catalogue.routes(shop.time_unit) or [
        replace(route, part=job.kind) for job, route in zip(shop.jobs, routes_of(shop.jobs, None), strict=True)
    ]
    routing, routes, _ = routes_in(
        sources, base, shop.calendar, shop.resources, known, counted=bool(catalogue.routings)
    )
    with about(path):
        if (own := sources.main.instance) and own.time_unit not in (None, shop.time_unit or own.time_unit):
            raise InputError(f"its times are in {own.time_unit}, but the plan's in {shop.time_unit}")
        base.settle("")
        if base.unit and not shop.time_unit:
            note("assumed", f"the plan's times have no unit, and were taken to be in {base.unit} too", matters=True)
        base.unit = shop.time_unit or base.unit
        if routes:
            rests = in_loads(rests_of(routes, [job.name for job in shop.jobs]))
            priorities = [rest.route.values["priority"] for rest in rests if "priority" in rest.route.values]
            names = MachineNames({*map(fold, shop.stations), *groups}, groups, sources.place)
            scale = catalogue.priorities or scale_of(priorities, None)
            shared = catalogue.shares_setups or implies_shared_setups(routes)
            plant = Plant(
                shop.calendar, scale, working_day(shop, base.seconds), bool(shop.working_days), shares_setups=shared
            )
            maker = JobMaker(base, names, plant)
            routing.jobs, routing.labels = maker.jobs(rests, families=True)
        sources.finish()
        weigh(routing.jobs, base.unit, {*map(fold, shop.stations), *groups})
        return _spelt(routing.jobs, shop), routing.labels


def _spelt(jobs: list[Job], shop: Instance) -> list[Job]:
    """With the shop's own spelling of their machines and families."""
    machines = {fold(name): name for name in shop.inner_stations}
    families = {fold(other.kind): other.kind for other in shop.jobs}

    def spelt(job: Job) -> Job:
        for machine in (option.machine for step in job.operations for option in step.options):
            if fold(machine) not in machines:
                raise InputError(f"job {job.name}: {unknown('machine', machine, list(machines.values()))}")
        job = job.on_machines(lambda name: machines.get(fold(name), name))
        return job._replace(family=job.family and families.get(fold(job.family), job.family))

    return list(map(spelt, jobs))
