"""Waits: after its work a job stays where it is for some time. It keeps its place, but its machine is free."""

from ...compiled import inline
from ...problem.shop.instance import Instance
from ...problem.timegrid import TimeGrid


def wait_ticks(shop: Instance, grid: TimeGrid, job: int, operation: int) -> float:
    wait = shop.jobs[job].wait_after(operation)
    return float(grid.ticks(wait)) if wait else 0.0


@inline
def ready_after_wait(end: float, wait: float) -> float:
    """When a job whose work has that ``end`` may go on, or counts as finished."""
    return end + wait
