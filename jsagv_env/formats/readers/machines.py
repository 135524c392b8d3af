"""What the tables of machines and of downtimes add to a shop: its clock, its pauses and its buffers."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from ...problem.errors import listed
from ...problem.floor.working_days import WorkingDays
from ...problem.shop.calendar import Calendar
from ...problem.shop.instance import Instance
from ..account import EACH, doubt, note
from .cells.amounts import TimeBase
from .cells.vocabulary import fold
from .hours import clock_of, pauses_of, started, working_days
from .jobs.machine_names import MachineNames
from .tables.absences import Downtime
from .tables.machines import MachineGroup


class Machines:
    """``usual`` has the shifts of those without their own. Some are ``working`` now, and some are ``spare``."""

    def __init__(
        self,
        usual: Calendar | None,
        groups: Mapping[str, MachineGroup],
        names: MachineNames,
        working: Iterable[str],
        spare: Iterable[str],
    ) -> None:
        self.usual, self.names, self.working = usual, names, list(dict.fromkeys(working))
        self.rows = {fold(machine): group for group in groups.values() for machine in group.machines}
        self.known = {fold(name): name for name in (*spare, *self.working)}
        unused = [group for group in groups.values() if not any(fold(name) in self.known for name in group.machines)]
        # One that is misspelt leaves the true machine without its row.
        if unused and any(fold(name) not in self.rows for name in self.working):
            doubt(
                "left out",
                f"the table of machines names some that no routing uses: {EACH}",
                [group.name for group in unused],
            )

    def clock(self, holidays: Sequence[date]) -> Calendar | None:
        own = [group.shifts for key, group in self.rows.items() if group.shifts and key in self.known]
        if not (own or holidays):
            return self.usual
        return clock_of(started(self.usual, "the machines' shifts"), [*own, *map(self._shifts, self.working)], holidays)

    def efficiencies(self) -> dict[str, float]:
        return {key: row.efficiency for key, row in self.rows.items() if row.efficiency != 1}

    def working_days(self, clock: Calendar | None, base: TimeBase) -> WorkingDays | None:
        """If some lead time is in days."""
        if not (clock and self.usual and base.working_days):
            return None
        return working_days(clock, self.usual.shifts, base.seconds)

    def limits(
        self, clock: Calendar | None, base: TimeBase, downtimes: Sequence[Downtime], shop: Instance | None
    ) -> dict[str, Any]:
        """As arguments of a shop, beside those that a ``shop`` has already. The ``downtimes`` are by machine."""
        found: dict[str, Any] = {}
        if buffers := {
            self.known[key]: row.buffer
            for key, row in self.rows.items()
            if row.buffer is not None and key in self.known
        }:
            found["buffers"] = {**(shop.buffers if shop else {}), **buffers}
        if clock and self.usual:
            shifts = {name: self._shifts(name) or self.usual.shifts for name in self.known.values()}
            if pauses := pauses_of(clock, base.seconds, shifts, downtimes):
                found["pauses"] = [*(shop.pauses if shop else ()), *pauses]
        return found

    def _shifts(self, machine: str) -> str | None:
        return self.rows[fold(machine)].shifts if fold(machine) in self.rows else None

    def by_machine(self, downtimes: Sequence[Downtime]) -> list[Downtime]:
        found, strangers = [], []
        for each in downtimes:
            for name in [each.machine] if fold(each.machine) in self.known else self.names.of(each.machine):
                if fold(name) in self.known:
                    found.append(each._replace(machine=self.known[fold(name)]))
                elif fold(name) not in self.rows:
                    strangers.append(f"{name} ({each.place})")
        if strangers:
            note("left out", f"the downtimes of machines that no routing uses: {listed(strangers)}", matters=True)
        return found
