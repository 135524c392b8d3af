"""What a shop's tables know beyond its jobs, kept so that later orders can be read."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ....problem import size_caps
from ....problem.errors import label, real
from ....problem.floor.resources import checked_uses
from ....problem.timegrid import tidy
from ..cells.amounts import Amount
from ..cells.sheet import Row
from ..cells.vocabulary import fold
from ..jobs.making import JobMaker
from ..jobs.priorities import Scale
from .routing import Route, Work

# A machine as the table names it, the time for the lot, any time for each piece, the set-up within the first, and
# perhaps the pieces of a cycle, what it uses, and what its set-up uses.
Offer = tuple[Any, ...]
# A step's name, its offers, its lead time, its description, and perhaps that the lead time counts working days.
Step = tuple[Any, ...]
DOWN, OVERTIME = "Down", "Overtime"


class Catalogue(NamedTuple):
    """The ``routings`` by part, each a list of steps; and the machines that ``groups`` stand for.

    ``priorities`` has the level of each number, and ``accepted`` the warnings that the user has settled.
    ``per_load`` has the pieces of a load by part, and ``shares_setups`` says whether neighbours do. Each of the
    ``downtimes`` is a machine, two dates in ISO form, and a reason. ``told`` has the same from replans,
    where the reason is ``DOWN`` or ``OVERTIME``.
    """

    routings: Mapping[str, Sequence[Step]] = {}
    groups: Mapping[str, Sequence[str]] = {}
    priorities: Scale = ()
    accepted: Sequence[str] = ()
    per_load: Mapping[str, float] = {}
    shares_setups: bool = False
    downtimes: Sequence[tuple[str, str, str, str]] = ()
    told: Sequence[tuple[str, str, str, str]] = ()

    @property
    def stops(self) -> list[tuple[str, str, str, str]]:
        """The downtimes from the tables and from replans."""
        return [*self.downtimes, *(each for each in self.told if each[-1] == DOWN)]

    @classmethod
    def of(cls, routes: Sequence[Route], maker: JobMaker) -> "Catalogue":
        """Of several ``routes`` for a part, the first counts. The ``maker`` knows the units."""
        base, efficiencies = maker.base, maker.plant.efficiencies

        def offers(work: Work) -> Iterator[Offer]:
            setup, whole = (base(amount) if amount else 0.0 for amount in (work.setup, work.whole))
            each = work.per_piece and work.per_piece.value * base(Amount(1.0, work.per_piece.unit))
            for machine in maker.machines.of(work.machine) if efficiencies else [str(work.machine)]:
                efficiency = efficiencies.get(fold(machine), 1.0)
                offer = machine, tidy(setup + whole / efficiency) if whole else setup, each and each / efficiency, setup
                more = work.per_cycle, dict(work.uses), dict(work.setup_by)
                yield (*offer, *more) if any(more) else offer

        def step(route: Route, number: float) -> Step:
            wait = maker.lead_time(route.waits[number]) if number in route.waits else 0.0
            own = [offer for work in route.steps[number] for offer in offers(work)]
            found = route.labels.get(number, ""), own, wait, route.descriptions.get(number, "")
            return (*found, True) if number in route.day_waits else found

        parts = {route.part or route.name: route for route in reversed(routes)}
        routings = {part: [step(route, number) for number in sorted(route.steps)] for part, route in parts.items()}
        per_load = {part: route.values["per_load"] for part, route in parts.items() if "per_load" in route.values}
        return cls(routings, maker.machines.groups, maker.plant.priorities, (), per_load, maker.plant.shares_setups)

    def routes(self, unit: str | None) -> list[Route]:
        """In the shop's ``unit`` of time. Older plans have no set-ups, lead times and descriptions."""

        def amount(time: Any) -> Amount:
            return Amount(size_caps.time(time, "a time"), unit)

        def work(machine: Any, whole: Any, each: Any, setup: Any = 0.0, per_cycle: Any = 0.0, *uses: Any) -> Work:
            times = amount(tidy(whole - setup)), None if each is None else amount(each), amount(setup)
            more: Any = real(per_cycle, "a cycle's pieces"), *(checked_uses(each, "a routing") for each in uses)
            return Work(Row(0, []), label(machine, "a machine"), *times, None, *more)

        def add(
            route: Route, name: Any, offers: Any, wait: Any = 0.0, description: Any = "", in_days: Any = False
        ) -> None:
            number = len(route.steps)
            route.steps[number], route.labels[number] = [work(*offer) for offer in offers], str(name)
            route.waits |= {number: amount(wait)} if wait else {}
            if in_days:
                route.day_waits.add(number)
            route.descriptions |= {number: str(description)} if description else {}

        routes = [Route(part, Row(0, []), part) for part in self.routings]
        for route in routes:
            for step in self.routings[route.name]:
                add(route, *step)
            if route.name in self.per_load:
                route.values["per_load"] = real(self.per_load[route.name], "the pieces per load", positive=True)
        return routes
