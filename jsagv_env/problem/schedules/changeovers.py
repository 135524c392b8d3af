"""The changeovers that a schedule's sequences need."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from ..shop.tooling import Setup, Tooling
from .schedule import ScheduledChangeover, ScheduledOperation


class Needed(NamedTuple):
    """A changeover of that ``time`` before an ``operation``, whose machine is ``free`` then."""

    operation: ScheduledOperation
    before: Tooling
    free: float
    time: float
    setup: Setup | None  # that is part of it

    def names(self, shop: Any) -> tuple[str, str]:
        """Of what the machine changes over from and to: the set-ups if one is made, and else the families."""
        present, family = self.before.setup_on(self.operation.machine), self.before.family or ""
        if self.setup:
            return present.name if present else family, self.setup.name
        return family, shop.jobs[self.operation.job].kind

    @property
    def uses(self) -> Any:
        return self.setup.uses if self.setup else ()


def needed_changeovers(shop: Any, operations: Iterable[ScheduledOperation]) -> Iterator[Needed]:
    if not shop.changes_over:
        return
    state = {
        machine: (shop.machine_start(machine).free, shop.machine_start(machine).tooling) for machine in shop.machines
    }
    for op in sorted(operations, key=lambda op: (op.start, op.end)):
        (free, before), after = state[op.machine], shop.jobs[op.job].tooling(op.index)
        if time := shop.changeover_between(op.machine, before, after):
            yield Needed(op, before, free, time, after.setup_after(before, op.machine))
        state[op.machine] = op.end, after


def to_be_listed(
    shop: Any, operations: Iterable[ScheduledOperation], spans: Mapping[tuple[int, int], tuple[float, float]]
) -> tuple[ScheduledChangeover, ...]:
    """The changeovers that hold resources. ``spans`` has their times, by job and index."""
    if not shop.resources:
        return ()
    keys = [(each.operation.job, each.operation.index) for each in needed_changeovers(shop, operations) if each.uses]
    return tuple(ScheduledChangeover(*key, *spans[key]) for key in keys if key in spans)
