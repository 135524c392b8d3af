"""All that the limits remember of the tasks so far. Only this module lists its parts.

The lanes of the engine and the checkpoints of the search keep their states in a *stack*, whose arrays have one more
axis in front.
"""

from typing import Any, NamedTuple

import numpy as np

from ...compiled import by_reference, copy_rows, index, inline, pinning, record_type, spliced
from .reservations import RESERVATION

TOTALS = record_type(
    """past  # no AGV is free before this
    loaded empty waiting charging""",
    "kept drives charges  # the most reservations of a resource; how many drives and charges there were",
    "i8",
)
# The earliest way to a point, within one of the times in which that is free.
LABEL = record_type(
    """time length estimate  # of the arrival, of the driving so far, and of the arrival at the goal
    until                 # the last moment at which the AGV may leave
    enter latest          # when it enters the track that leads here, at the earliest and at the latest""",
    "point parent arc depth seen",
)
PROFILE = record_type("", "first count  # its rows of the changes")
CHANGE = record_type("time in_use  # how much of a resource is in use from then on")
DRIVE = record_type("enter leave", "agv origin destination")
CHARGE = record_type("depart start end", "agv station")
# Scratch for the search of a way, and the drives and charges that there is room to write down. No kernel copies them.
SCRATCH = ("labels", "queue", "drives", "charges")
Shapes = tuple[tuple[int, ...], ...]


class LimitState(NamedTuple):
    held: np.ndarray  # by station: the unfinished jobs that are there
    departures: np.ndarray  # by place of a buffer
    begun: np.ndarray  # by station: the half-done operations that are not placed yet
    profiles: np.ndarray  # by resource
    changes: np.ndarray
    totals: np.ndarray  # one row
    levels: np.ndarray  # by AGV: the driving that its battery holds
    counts: np.ndarray  # by track, junction and plug: how many reservations it has
    reservations: np.ndarray
    labels: np.ndarray
    queue: np.ndarray
    drives: np.ndarray
    charges: np.ndarray

    def copy(self, drives: int = 0, charges: int = 0) -> "LimitState":
        """One that has written nothing down yet, and has room for so many ``drives`` and ``charges``.

        It has a scratch of its own, since another thread may use it.
        """
        own = {name: table.copy() for name, table in self._asdict().items() if name not in ("drives", "charges")}
        own["totals"][["drives", "charges"]] = 0, 0
        return self._replace(**own, drives=np.zeros(drives, DRIVE), charges=np.zeros(charges, CHARGE))

    def stacked(self, count: int) -> "LimitState":
        """A stack of so many copies, which share one scratch."""
        return LimitState._make(
            np.repeat(table[None], 1 if name in SCRATCH else count, axis=0) for name, table in self._asdict().items()
        )

    @property
    def shapes(self) -> Shapes:
        return tuple(table.shape for table in self)


EMPTY_STATE = LimitState(
    held=np.zeros(0, np.int32),
    departures=np.zeros(0),
    begun=np.zeros(0, np.int32),
    profiles=np.zeros(0, PROFILE),
    changes=np.zeros(0, CHANGE),
    totals=np.zeros(1, TOTALS),
    levels=np.zeros(0),
    counts=np.zeros(0, np.int32),
    reservations=np.zeros((0, 0), RESERVATION),
    labels=np.zeros(0, LABEL),
    queue=np.zeros(0, np.int32),
    drives=np.zeros(0, DRIVE),
    charges=np.zeros(0, CHARGE),
)
pin_stack, stack_at = pinning(EMPTY_STATE.stacked(1))


def new_stack(shapes: Shapes, count: int, groups: int) -> LimitState:
    """Room for so many states of those ``shapes``, with a scratch for each of so many ``groups``."""
    return LimitState._make(
        np.zeros((groups if name in SCRATCH else count, *shape), table.dtype)
        for name, table, shape in zip(LimitState._fields, EMPTY_STATE, shapes, strict=True)
    )


@spliced
def state_in(stack: Any, number: int, group: int) -> LimitState:
    own, shared = index(number), index(group)
    state = LimitState(
        held=stack.held[own],
        departures=stack.departures[own],
        begun=stack.begun[own],
        profiles=stack.profiles[own],
        changes=stack.changes[own],
        totals=stack.totals[own],
        levels=stack.levels[own],
        counts=stack.counts[own],
        reservations=stack.reservations[own],
        labels=stack.labels[shared],
        queue=stack.queue[shared],
        drives=stack.drives[shared],
        charges=stack.charges[shared],
    )
    return by_reference(state)


@inline
def copy_state(target: Any, source: Any) -> None:
    """Into a ``target`` that is at least as large."""
    copy_rows(target.held, source.held, len(source.held))
    copy_rows(target.departures, source.departures, len(source.departures))
    copy_rows(target.begun, source.begun, len(source.begun))
    copy_rows(target.profiles, source.profiles, len(source.profiles))
    for profile in source.profiles:
        first = index(profile.first)
        copy_rows(target.changes[first:], source.changes[first:], profile.count)
    copy_rows(target.totals, source.totals, 1)
    copy_rows(target.levels, source.levels, len(source.levels))
    for resource in range(len(source.counts)):
        target.counts[resource] = source.counts[resource]
        copy_rows(target.reservations[resource], source.reservations[resource], source.counts[resource])
