"""Waits: after its work a job stays where it is for some time. It keeps its place, but its machine is free."""

from ...compiled import inline
from ...problem.shop.instance import Instance
from ...problem.timegrid import TimeGrid
from .pauses import walk
from .tables import limits_at


def wait_ticks(shop: Instance, grid: TimeGrid, job: int, operation: int) -> float:
    wait = shop.jobs[job].wait_after(operation)
    return float(grid.ticks(wait)) if wait else 0.0


@inline
def ready_after_wait(end: float, wait: float) -> float:
    """When a job whose work has that ``end`` may go on, or counts as finished."""
    return end + wait


@inline
def ready_after_days(limits: int, end: float, wait: float, in_days: bool) -> float:
    """The same for a wait that may count working days. ``limits`` is their address."""
    if not in_days:
        return ready_after_wait(end, wait)
    return walk(limits, len(limits_at(limits).stations) - 1, None, end, wait)[1]


def is_in_days(shop: Instance, job: int, operation: int) -> bool:
    own = shop.jobs[job]
    return operation in own.day_waits and own.wait_after(operation) > 0 and shop.working_days is not None
