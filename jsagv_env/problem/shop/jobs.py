"""What a shop is made of."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Operation(NamedTuple):
    """A piece of work of a job on one machine.

    Parameters
    ----------
    machine
        The station that does it.
    duration
        How long it takes there.
    """

    machine: str
    duration: float

    @property
    def options(self) -> tuple["Operation", ...]:
        """A tuple with just this operation, so that code for a ``Choice`` works here too."""
        return (self,)


@dataclass(frozen=True, slots=True)
class Choice:
    """An operation that runs on exactly one of several machines.

    Parameters
    ----------
    options
        An ``Operation`` for each of them.
    """

    options: Sequence[Operation]


class Job(NamedTuple):
    """A workpiece, or a load of them, that goes from machine to machine.

    Parameters
    ----------
    name
        No other job of the shop may have the same.
    operations
        Its route, from the first operation to the last.
    release
        When it can first be picked up.
    due
        When it should be finished, if it has such a date.
    weight
        What each unit of time past ``due`` costs.
    family
        What machines change over to and from; by default its name.
    at
        The station where it is first available; by default the source.
    waits
        For each operation, how long the job then stays where it is, as when it cools. It needs no machine for that.
    after
        The names of the jobs that must be finished before this one begins.
    begun
        Whether its first operation is half done, on the machine that it is ``at``. No other job goes before it there.
    day_waits
        The indices of the waits that count the shop's ``working_days``.
    """

    name: str
    operations: Sequence[Operation | Choice]
    release: float = 0.0
    due: float | None = None
    weight: float = 1.0
    family: str | None = None
    at: str | None = None
    waits: Sequence[float] = ()
    after: Sequence[str] = ()
    begun: bool = False
    day_waits: Sequence[int] = ()

    @property
    def kind(self) -> str:
        """The job's ``family``, or its name if it has none."""
        return self.name if self.family is None else self.family

    def wait_after(self, index: int) -> float:
        """The wait that follows the operation with that ``index``."""
        return self.waits[index] if index < len(self.waits) else 0.0


class Leg(NamedTuple):
    """A trip of a job, with the operations that it feeds; the trip to the sink feeds none."""

    job: int
    operation: int  # index of the first operation fed
    origin: int  # stations, by number
    destination: int
    durations: tuple[float, ...]
