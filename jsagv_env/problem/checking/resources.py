"""The checker's own reading of set-ups and resources."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from ..errors import listed
from ..schedules.schedule import ScheduledOperation
from ..shop.instance import Instance
from ..shop.tooling import Setup


class Use(NamedTuple):
    start: float
    end: float
    amounts: Any  # by resource
    holder: str


def setup_of(shop: Instance, op: ScheduledOperation) -> Setup | None:
    """That of its option, or else that of the whole operation."""
    setups = shop.jobs[op.job].setups
    by_machine = {setup.machine: setup for setup in setups[op.index]} if op.index < len(setups) else {}
    return by_machine.get(op.machine, by_machine.get(None))


def overused_resources(shop: Instance, uses: Iterable[Use], slack: float) -> Iterator[str]:
    holds = defaultdict(list)
    for hold in shop.earlier_holds():
        holds[hold.resource].append((hold.start, hold.end, hold.amount, "earlier work"))
    for start, end, amounts, holder in uses:
        for name, amount in dict(amounts).items() if end > start + slack else ():
            holds[name].append((start, end, amount, holder))
    for name, own in holds.items():
        present: list[tuple[float, float, str]] = []
        for start, end, amount, holder in sorted(own):
            present = [each for each in present if each[0] > start + slack] + [(end, amount, holder)]
            if (held := sum(amount for _, amount, _ in present)) > shop.resources[name] + 2e-9:
                holders = listed([f"({holder})" for _, _, holder in present])
                yield f"{holders} hold {held:.10g} of {name} at {start:.10g}, but there are {shop.resources[name]:g}"
