"""From what is left of the orders to jobs."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime, time, timedelta
from typing import Any

from ....problem import size_caps
from ....problem.errors import InputError, listed, unknown
from ....problem.shop.calendar import Calendar
from ....problem.shop.jobs import Choice, Job, Operation
from ....problem.timegrid import tidy
from ...account import note, rows_named
from ..cells.amounts import Amount, TimeBase
from ..cells.sheet import Row
from ..cells.vocabulary import fold
from ..parts import JobLabel
from ..tables.routing import Route, Work
from .priorities import Scale, factor_of
from .progress import Rest

# What a row's place is called in a message.
Place = Callable[[Row], str]
_DAY = 86_400


class MachineNames:
    """Which machines a cell stands for. ``whole_names`` are never parted, and ``groups`` are names for several."""

    def __init__(self, whole_names: set[str], groups: Mapping[str, list[str]], place: Place) -> None:
        self.whole_names, self.groups, self.place = whole_names, groups, place
        self.first_use: dict[str, str] = {}
        self.parted: list[str] = []
        self._spelling = {fold(name): name for group in groups.values() for name in group}
        self._machines: dict[str, list[str]] = {}

    def __call__(self, work: Work) -> list[str]:
        cell = work.machine
        if cell not in self._machines:
            self._machines[cell] = self.of(cell)
            if len(self._parts(cell)) > 1:
                self.parted.append(cell)
            for name in self._machines[cell]:
                self.first_use.setdefault(name, self.place(work.row))
            size_caps.at_most(len(self.first_use), size_caps.STATIONS, "stations")
        return self._machines[cell]

    def of(self, cell: str) -> list[str]:
        names = (name for part in self._parts(cell) for name in self.groups.get(fold(part), [part]))
        return [self._spelling.setdefault(fold(name), str(name)) for name in names]

    def _parts(self, cell: str) -> list[str]:
        parts = [cell] if fold(cell) in self.whole_names else re.split(r"[/／|]| or ", cell)
        return [part.strip() for part in parts if part.strip()]

    def working(self, rests: Sequence[Rest]) -> list[str]:
        """Those that have work to do, unlike a supplier who only takes a lead time."""
        works = (work for rest in rests for step in rest.steps for work in rest.route.steps[step])
        cells: dict[str, Work] = {}
        for work in (work for work in works if work.whole or work.per_piece or work.setup):
            cells.setdefault(work.machine, work)
        return list(dict.fromkeys(name for work in cells.values() for name in self(work)))


class JobMaker:
    def __init__(self, base: TimeBase, calendar: Calendar | None, machines: MachineNames, priorities: Scale) -> None:
        self.base, self.calendar, self.machines, self.priorities = base, calendar, machines, priorities
        self.begun: dict[str, str] = {}  # by machine: the family of the first order that is in work there
        self._zeros: list[int] = []

    def jobs(self, rests: Sequence[Rest], families: bool) -> tuple[list[Job], dict[str, JobLabel]]:
        """With ``families``, a job's is its part."""
        self._expect_within_limits(rests)
        jobs, labels, spellings = [], {}, dict[str, str]()
        for rest in rests:
            route, values = rest.route, rest.route.values
            family = values.get("family") or (route.part if families else None)
            steps = [self._options(route, step, rest.completed.get(step, 0.0)) for step in rest.steps]
            at = self._position(rest, steps)
            starts = [
                self._moment(values[role], ending=False) for role in ("release", "material", "hold") if role in values
            ]
            job = Job(
                route.name,
                [_step(options) for options in steps],
                max([0.0, *starts]),
                self._moment(values["due"], ending=True) if "due" in values else None,
                values.get("weight", 1.0) * factor_of(values.get("priority"), self.priorities),
                family and spellings.setdefault(fold(family), family),
                at,
                [self.lead_time(route.waits[step]) if step in route.waits else 0.0 for step in rest.steps]
                if route.waits
                else (),
                rest.after,
            )
            if at and rest.completed.get(rest.steps[0]):
                self.begun.setdefault(at, job.kind)
            jobs.append(job)
            labels[route.name] = _label(rest, steps)
        self._give_account()
        return jobs, labels

    def lead_time(self, amount: Amount) -> float:
        if amount.unit == "d" and self.calendar and self.base.working_days:
            return self.base(Amount(amount.value * self._working_day(), "s"))
        return self.base(amount)

    def _working_day(self) -> float:
        """In seconds: the clock's mean over the days on which it runs."""
        assert self.calendar
        days = {day for begin, end in self.calendar.week for day in range(begin // _DAY, (end - 1) // _DAY + 1)}
        return sum(end - begin for begin, end in self.calendar.week) / len(days)

    def _expect_within_limits(self, rests: Sequence[Rest]) -> None:
        size_caps.at_most(len(rests), size_caps.JOBS, "jobs")
        size_caps.at_most(sum(len(rest.steps) for rest in rests), size_caps.OPERATIONS, "operations")
        works = (work for rest in rests for step in rest.steps for work in rest.route.steps[step])
        size_caps.at_most(sum(len(self.machines(work)) for work in works), size_caps.OPTIONS, "options")

    def _give_account(self) -> None:
        if self.machines.parted:
            note("read", f"{listed(self.machines.parted)}: a choice of machines")
        if self._zeros:
            text = f"no time is taken in {rows_named(self._zeros)} of the routings, but the jobs are carried there"
            note("assumed", text, matters=True, topic="steps without time")
        if self.base.working_days and self.calendar:
            note(
                "assumed",
                f"a day of lead time is {self._working_day() / 3600:.4g} h, the clock's mean working day",
            )

    def _position(self, rest: Rest, steps: list[dict[str, tuple[float, float]]]) -> str | None:
        """An order that has begun its first step stays on one machine for it."""
        route, named = rest.route, rest.route.values.get("current_machine")
        at = named and self.machines.of(named)[0]
        if not rest.completed.get(rest.steps[0]):
            return at or (None if rest.before is None else self.machines(route.steps[rest.before][0])[0])
        at = at or next(iter(steps[0]))
        if at not in steps[0]:
            raise InputError(f"{route.place}: {route.name} is at the wrong machine: {unknown('machine', at, steps[0])}")
        steps[0] = {at: steps[0][at]}
        return at

    def _options(self, route: Route, step: float, completed: float) -> dict[str, tuple[float, float]]:
        """By machine: the duration, and the set-up within it. Begun work needs no set-up."""
        options: dict[str, tuple[float, float]] = {}
        for work in route.steps[step]:
            quantity = work.quantity or route.values.get("quantity", 1.0)
            left, setup = max(0.0, quantity - completed), self.base(work.setup) if work.setup and not completed else 0.0
            whole = self.base(work.whole) * (left / quantity) if work.whole else 0.0
            each = self.base(Amount(left * work.per_piece.value, work.per_piece.unit)) if work.per_piece else 0.0
            duration = tidy(setup + whole + each) if work.per_piece or completed or (setup and whole) else setup + whole
            if not (duration or completed or step in route.waits):
                self._zeros.append(work.row.number)
            for machine in self.machines(work):
                if machine in options:
                    first = next(each for each in route.steps[step] if machine in self.machines(each))
                    raise InputError(
                        f"{self.machines.place(work.row)}: job {route.name} has operation {step:g} twice on {machine}; "
                        f"it is also in row {first.row.number}"
                    )
                options[machine] = duration, setup
        return options

    def _moment(self, given: Any, ending: bool) -> float:
        if isinstance(given, Amount):
            return self.base(given)
        assert self.calendar and isinstance(given, datetime)
        if ending and given.time() == time():
            given += timedelta(days=1)
        return tidy(self.calendar.seconds_until(given) / self.base.seconds)


def _step(options: dict[str, tuple[float, float]]) -> Operation | Choice:
    found = [Operation(machine, duration) for machine, (duration, _) in options.items()]
    return Choice(found) if len(found) > 1 else found[0]


def _label(rest: Rest, steps: list[dict[str, tuple[float, float]]]) -> JobLabel:
    route = rest.route
    names = tuple(route.labels.get(step, "") for step in rest.steps)
    if not all(names):
        counted = {step: str(place) for place, step in enumerate(sorted(route.steps), 1)}
        names = tuple(counted[step] for step in rest.steps) if len(rest.steps) < len(counted) else ()
    descriptions = tuple(route.descriptions.get(step, "") for step in rest.steps) if route.descriptions else ()
    setups = tuple(tuple(setup for _, setup in options.values()) for options in steps)
    return JobLabel(
        route.part, route.values.get("quantity"), names, descriptions, setups if any(map(any, setups)) else ()
    )
