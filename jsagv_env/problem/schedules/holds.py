"""Who holds which resource in a schedule, and when."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import Any, NamedTuple

from .changeovers import needed_changeovers
from .schedule import Schedule


class Hold(NamedTuple):
    """An amount of a resource is held for the operation with that ``job`` and ``index``, or for its set-up."""

    resource: str
    amount: float
    start: float
    end: float
    machine: str
    job: int
    index: int  # type: ignore[assignment]
    for_setup: bool


def holds_in(shop: Any, schedule: Schedule) -> Iterator[Hold]:
    listed = {(each.job, each.index): each for each in schedule.changeovers}
    for op, _, _, _, setup in needed_changeovers(shop, schedule.operations) if listed else ():
        if setup and (span := listed.get((op.job, op.index))):
            yield from (
                Hold(*use, span.start, span.end, op.machine, op.job, op.index, True) for use in dict(setup.uses).items()
            )
    for op in schedule.operations if shop.resources else ():
        for name, amount in shop.jobs[op.job].tooling(op.index).uses if op.start < op.end else ():
            yield Hold(name, amount, op.start, op.end, op.machine, op.job, op.index, False)


def holds_by_resource(shop: Any, schedule: Schedule) -> dict[str, list[Hold]]:
    """In order of time. A resource that nothing holds is left out."""
    found: dict[str, list[Hold]] = {name: [] for name in shop.resources}
    for hold in sorted(holds_in(shop, schedule), key=lambda hold: (hold.start, hold.end)):
        found[hold.resource].append(hold)
    return {name: holds for name, holds in found.items() if holds}


def in_use(holds: Iterable[Hold]) -> list[tuple[float, float]]:
    """For the holds of one resource: each time at which the amount in use changes, and that amount from then on."""
    changes = defaultdict[float, float](float)
    for hold in holds:
        changes[hold.start] += hold.amount
        changes[hold.end] -= hold.amount
    times = sorted(time for time, change in changes.items() if abs(change) > 1e-9)
    amounts = accumulate(changes[time] for time in times)
    return [(time, round(amount, 9) + 0.0) for time, amount in zip(times, amounts, strict=True)]
