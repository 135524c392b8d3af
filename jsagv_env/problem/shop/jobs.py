"""What a shop is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from .tooling import Tooling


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


class Pin(NamedTuple):
    """What a planner has fixed about an operation.

    Parameters
    ----------
    machine
        The one of its options on which it must run.
    start
        It never starts sooner. ``plan`` and ``replan`` also let it start then, or as soon afterwards as it can.
    """

    machine: str | None = None
    start: float | None = None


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
    uses
        For each operation, the amount of each of the shop's ``resources`` that it holds. A shop keeps them as pairs.
    setups
        For each operation, a ``Setup``, a list with those of its options, or ``None``. A shop keeps them as tuples.
    pins
        For each operation, a ``Pin`` or ``None``.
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
    uses: Sequence[Any] = ()
    setups: Sequence[Any] = ()
    pins: Sequence[Pin | None] = ()

    @property
    def kind(self) -> str:
        """The job's ``family``, or its name if it has none."""
        return self.name if self.family is None else self.family

    def wait_after(self, index: int) -> float:
        """The wait that follows the operation with that ``index``."""
        return self.waits[index] if index < len(self.waits) else 0.0

    def duration_on(self, index: int, machine: str) -> float:
        """That of the operation with this ``index``, on a ``machine`` among its options."""
        return dict(self.operations[index].options)[machine]

    def pin(self, index: int) -> Pin:
        """That of the operation with this ``index``. If it has none, the pin fixes nothing."""
        return (self.pins[index] if index < len(self.pins) else None) or Pin()

    def open_options(self, index: int) -> Sequence[Operation]:
        """The options that any pin leaves to the operation with that ``index``."""
        options = self.operations[index].options
        if self.pins and (machine := self.pin(index).machine):
            return tuple(option for option in options if option.machine == machine)
        return options

    def tooling(self, index: int) -> Tooling:
        """What the operation with that ``index`` needs beside its machine's time."""
        setups = self.setups[index] if index < len(self.setups) else ()
        return Tooling(self.kind, setups, self.uses[index] if index < len(self.uses) else ())

    def on_machines(self, name_of: Callable[[str], str]) -> "Job":
        """The same job, with ``name_of`` each of its machines in place of the old name."""
        steps = [
            [Operation(name_of(machine), duration) for machine, duration in step.options] for step in self.operations
        ]
        setups = [
            [each._replace(machine=each.machine and name_of(each.machine)) for each in own] for own in self.setups
        ]
        operations = [Choice(options) if len(options) != 1 else options[0] for options in steps]
        pins = [pin and pin._replace(machine=pin.machine and name_of(pin.machine)) for pin in self.pins]
        at = self.at and name_of(self.at)
        return self._replace(operations=operations, at=at, setups=setups or (), pins=pins or ())

    def may_join(self, index: int) -> bool:
        """Whether the operation with that ``index`` may go back to back with the one before it."""
        if self.wait_after(index - 1) or any(self.pins[index - 1 : index + 1]):
            return False
        return not any(self.setups[index - 1 : index + 1]) and not any(self.uses[index - 1 : index + 1])


class Leg(NamedTuple):
    """A trip of a job, with the operations that it feeds; the trip to the sink feeds none."""

    job: int
    operation: int  # index of the first operation fed
    origin: int  # stations, by number
    destination: int
    durations: tuple[float, ...]
