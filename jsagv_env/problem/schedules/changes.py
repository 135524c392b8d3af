"""How a plan differs from the one that it replaces."""

from typing import NamedTuple

from ..shop.instance import Instance
from ..units import SECONDS
from .schedule import Schedule, ScheduledOperation

_MINUTES = 15


class Slot(NamedTuple):
    """Where and when an older plan had an operation."""

    machine: str
    start: float
    end: float


def slots_of(schedule: Schedule) -> dict[tuple[int, int], Slot]:
    """By job and index."""
    return {(op.job, op.index): Slot(op.machine, op.start, op.end) for op in schedule.operations}


def tolerance_of(shop: Instance) -> float:
    """How far a start may shift before its operation counts as moved: without a unit, a quarter of the mean one."""
    if shop.time_unit:
        return _MINUTES * 60 / SECONDS[shop.time_unit]
    steps = [[time for _, time in step.options] for job in shop.jobs for step in job.operations]
    return sum(sum(times) / len(times) for times in steps) / max(1, len(steps)) / 4


def is_moved(operation: ScheduledOperation, slot: Slot | None, tolerance: float) -> bool:
    if slot is None:
        return False
    return operation.machine != slot.machine or abs(operation.start - slot.start) > tolerance * (1 + 1e-9)
