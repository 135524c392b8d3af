"""What a shop is made of."""

from collections.abc import Sequence
from typing import NamedTuple


class Operation(NamedTuple):
    """One step of a job's route.

    Parameters
    ----------
    machine
        The station that does it.
    duration
        How long it takes there, unbroken.
    """

    machine: str
    duration: float


class Job(NamedTuple):
    """A workpiece, or a load of them, that goes from machine to machine.

    Parameters
    ----------
    name
        Distinct within the shop.
    operations
        Its route, in order.
    release
        When it can first be picked up.
    due
        When it should be finished, if it has such a date.
    weight
        What each unit of time past ``due`` costs.
    """

    name: str
    operations: Sequence[Operation]
    release: float = 0.0
    due: float | None = None
    weight: float = 1.0


class Leg(NamedTuple):
    """A trip of a job, with the operations that it feeds; the trip to the sink feeds none."""

    job: int
    operation: int  # index of the first operation fed
    origin: int  # stations, by number
    destination: int
    durations: tuple[float, ...]
