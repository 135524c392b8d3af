"""What is left of a plan that is under way, as a shop that every method can solve."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, NamedTuple

from .instance import Instance


class ChangeoverUnderWay(NamedTuple):
    done: float  # the time that the machine has spent on it
    family: str | None  # what it changes over to; with None, whichever comes next


class Remainder(Instance):
    """A ``shop`` with ``changes``, which are not validated. It may hold three things that no other shop can.

    A job may have no operation left, but only its trip to the sink. A machine may have a changeover ``under_way``. And
    ``earlier`` has what earlier work still holds under each limit, such as places, plugs and tracks.
    """

    under_way: Mapping[str, ChangeoverUnderWay]

    def __init__(self, shop: Instance, under_way: Mapping[str, ChangeoverUnderWay], **changes: Any) -> None:
        arguments = {field.name: getattr(shop, field.name) for field in fields(shop)}
        vars(self).update(arguments | {"earlier": shop.earlier} | changes, under_way=under_way)

    def replace(self, **changes: Any) -> "Remainder":
        return Remainder(self, self.under_way, **changes)

    def first_changeover(self, machine: str, after: str) -> float:
        done, family = self.under_way.get(machine, (0.0, None))
        whole = super().first_changeover(machine, after)
        return max(0.0, whole - done) if family in (None, after) else whole
