"""The timers, and the short lists that a run keeps."""

import numpy as np

from ...compiled import index, inline, int64, select
from .tables import Run


@inline
def set_timer(r: Run, timer: int, time: float) -> None:
    """The timers are the leaves of a knock-out tournament, whose node 1 has the earliest. Infinity stops one."""
    timers = r.timers
    node, number = len(timers) // 2 + timer, float(timer)
    while True:
        timers[index(node)].time, timers[index(node)].number = time, number
        if node == 1:
            return
        rival = timers[index(node ^ 1)]
        number = select(rival.time < time, rival.number, number)
        time = min(rival.time, time)
        node >>= 1


@inline
def timer_time(r: Run, timer: int) -> float:
    return r.timers[index(len(r.timers) // 2 + timer)].time


@inline
def push(stack: np.ndarray, count: int, key: int, item: int) -> int:
    """Onto a ``stack`` of so many, which keeps the least key on top. Returns the new count."""
    place = count
    while place and stack[index(place - 1)].key < key:
        stack[index(place)] = stack[index(place - 1)]
        place -= 1
    stack[index(place)].key, stack[index(place)].member = key, item
    return count + 1


@inline
def place_of(items: np.ndarray, item: int) -> int:
    """Of an ``item`` that is there."""
    place = int64(0)
    while items[index(place)] != item:
        place += 1
    return place
