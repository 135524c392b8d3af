"""What a shop's tables know beyond its jobs, kept so that later orders can be read."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ....problem import limits
from ....problem.errors import label
from ....problem.timegrid import tidy
from ..cells.amounts import Amount, TimeBase
from ..cells.sheet import Row
from .routing import Route, Work

# A machine as the table names it, the time for the lot, and any time for each piece.
Offer = tuple[str, float, float | None]


class Catalogue(NamedTuple):
    """The ``routings`` by part, each step with its name and its offers; and the machines that ``groups`` stand for."""

    routings: Mapping[str, Sequence[tuple[str, Sequence[Offer]]]] = {}
    groups: Mapping[str, Sequence[str]] = {}

    @classmethod
    def of(cls, routes: Sequence[Route], groups: Mapping[str, Sequence[str]], base: TimeBase) -> "Catalogue":
        """Of several ``routes`` for a part, the first counts."""

        def offer(work: Work) -> Offer:
            each = work.per_piece and work.per_piece.value * base(Amount(1.0, work.per_piece.unit))
            return str(work.machine), tidy(sum(map(base, work.fixed))), each

        parts = {route.part or route.name: route for route in reversed(routes)}
        routings = {
            part: [(route.labels.get(step, ""), list(map(offer, route.steps[step]))) for step in sorted(route.steps)]
            for part, route in parts.items()
        }
        return cls(routings, groups)

    def routes(self, unit: str | None) -> list[Route]:
        def work(machine: Any, whole: Any, each: Any) -> Work:
            per_piece = None if each is None else Amount(limits.time(each, "a run time"), unit)
            return Work(
                nowhere, label(machine, "a machine"), [Amount(limits.time(whole, "a time"), unit)], per_piece, None
            )

        nowhere = Row(0, [])
        return [
            Route(
                part,
                nowhere,
                part,
                {number: [work(*offer) for offer in offers] for number, (_, offers) in enumerate(steps)},
                {number: str(name) for number, (name, _) in enumerate(steps)},
            )
            for part, steps in self.routings.items()
        ]
