"""What is left of a plan that is under way, as a shop that every method can solve."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

from ..schedules.schedule import Charge, Drive
from .instance import Instance


class ChangeoverUnderWay(NamedTuple):
    done: float  # the time that the machine has spent on it
    family: str | None  # what it changes over to; with None, whichever comes next


class Remainder(Instance):
    """A ``shop`` with ``changes``, which are not validated. It may hold four things that no other shop can.

    A job may have no operation left, but only its trip to the sink. A machine may have a changeover ``under_way``. And
    ``departures`` has, by machine, the times until which earlier work keeps some of its places. Its ``movements`` are
    the charges and the drives of earlier work, which keep plugs and tracks taken.
    """

    under_way: Mapping[str, ChangeoverUnderWay]
    departures: Mapping[str, Sequence[float]]
    movements: tuple[Sequence[Charge], Sequence[Drive]]

    def __init__(self, shop: Instance, under_way: Mapping[str, ChangeoverUnderWay], **changes: Any) -> None:
        vars(self).update({field.name: getattr(shop, field.name) for field in fields(shop)})
        kept = {"departures": getattr(shop, "departures", {}), "movements": shop.earlier_movements()}
        vars(self).update(kept, **changes, under_way=under_way)

    def replace(self, **changes: Any) -> "Remainder":
        return Remainder(self, self.under_way, **changes)

    def leaving(self, machine: str) -> Sequence[float]:
        return self.departures.get(machine, ())

    def earlier_movements(self) -> tuple[Sequence[Charge], Sequence[Drive]]:
        return self.movements

    def first_changeover(self, machine: str, after: str) -> float:
        done, family = self.under_way.get(machine, (0.0, None))
        return max(0.0, super().first_changeover(machine, after) - done * (family in (None, after)))
