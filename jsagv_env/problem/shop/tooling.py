"""What an operation needs beside its machine's time: the machine set up for it, and resources."""

from collections.abc import Mapping
from typing import NamedTuple

Uses = tuple[tuple[str, float], ...]  # resources by name, with the amount of each


class Setup(NamedTuple):
    """What a machine needs before an operation, unless its last operation had a set-up of the same name.

    Parameters
    ----------
    name
        Such as the part and the step.
    time
        It is added to any changeover between the two jobs' families.
    uses
        The amount of each resource that it holds, such as a setter. A shop keeps them as pairs.
    machine
        The option that it belongs to. By default it holds for all that have none of their own.
    """

    name: str
    time: float
    uses: Uses | Mapping[str, float] = ()
    machine: str | None = None


class Tooling(NamedTuple):
    """Of an operation, and of a machine whose last operation that was."""

    family: str | None
    setups: tuple[Setup, ...] = ()  # those of single options come first
    uses: Uses = ()

    def setup_on(self, machine: str) -> Setup | None:
        return next((setup for setup in self.setups if setup.machine in (None, machine)), None)

    def setup_after(self, before: "Tooling", machine: str) -> Setup | None:
        """The one that must be made, on a ``machine`` that had the tooling ``before``."""
        wanted, present = self.setup_on(machine), before.setup_on(machine)
        return None if wanted and present and wanted.name == present.name else wanted
