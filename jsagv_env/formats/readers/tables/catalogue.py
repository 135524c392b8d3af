"""What a shop's tables know beyond its jobs, kept so that later orders can be read."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ....problem import size_caps
from ....problem.errors import label
from ....problem.timegrid import tidy
from ..cells.amounts import Amount
from ..cells.sheet import Row
from ..jobs.making import JobMaker
from ..jobs.priorities import Scale
from .routing import Route, Work

# A machine as the table names it, the time for the lot, any time for each piece, and the set-up within the first.
Offer = tuple[str, float, float | None, float]
# A step's name, its offers, its lead time and its description.
Step = tuple[str, Sequence[Offer], float, str]


class Catalogue(NamedTuple):
    """The ``routings`` by part, each a list of steps; and the machines that ``groups`` stand for.

    ``priorities`` has the level of each number, and ``accepted`` the warnings that the user has settled.
    """

    routings: Mapping[str, Sequence[Step]] = {}
    groups: Mapping[str, Sequence[str]] = {}
    priorities: Scale = ()
    accepted: Sequence[str] = ()

    @classmethod
    def of(cls, routes: Sequence[Route], maker: JobMaker) -> "Catalogue":
        """Of several ``routes`` for a part, the first counts. The ``maker`` knows the units."""
        base = maker.base

        def offer(work: Work) -> Offer:
            each = work.per_piece and work.per_piece.value * base(Amount(1.0, work.per_piece.unit))
            setup = base(work.setup) if work.setup else 0.0
            return str(work.machine), tidy(setup + base(work.whole)) if work.whole else setup, each, setup

        def step(route: Route, number: float) -> Step:
            wait = maker.lead_time(route.waits[number]) if number in route.waits else 0.0
            return (
                route.labels.get(number, ""),
                list(map(offer, route.steps[number])),
                wait,
                route.descriptions.get(number, ""),
            )

        parts = {route.part or route.name: route for route in reversed(routes)}
        routings = {part: [step(route, number) for number in sorted(route.steps)] for part, route in parts.items()}
        return cls(routings, maker.machines.groups, maker.priorities)

    def routes(self, unit: str | None) -> list[Route]:
        """In the shop's ``unit`` of time. Older plans have no set-ups, lead times and descriptions."""

        def amount(time: Any) -> Amount:
            return Amount(size_caps.time(time, "a time"), unit)

        def work(machine: Any, whole: Any, each: Any, setup: Any = 0.0) -> Work:
            times = amount(tidy(whole - setup)), None if each is None else amount(each), amount(setup)
            return Work(Row(0, []), label(machine, "a machine"), *times)

        def add(route: Route, name: Any, offers: Any, wait: Any = 0.0, description: Any = "") -> None:
            number = len(route.steps)
            route.steps[number], route.labels[number] = [work(*offer) for offer in offers], str(name)
            route.waits |= {number: amount(wait)} if wait else {}
            route.descriptions |= {number: str(description)} if description else {}

        routes = [Route(part, Row(0, []), part) for part in self.routings]
        for route in routes:
            for step in self.routings[route.name]:
                add(route, *step)
        return routes
