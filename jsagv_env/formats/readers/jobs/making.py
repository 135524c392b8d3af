"""From what is left of the orders to jobs."""

import math
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from ....problem import size_caps
from ....problem.errors import InputError, listed, unknown
from ....problem.shop.calendar import Calendar
from ....problem.shop.jobs import Choice, Job, Operation
from ....problem.shop.tooling import Setup
from ....problem.timegrid import tidy
from ...account import note, rows_named
from ..cells.amounts import Amount, TimeBase
from ..cells.dates import EndOfDay
from ..cells.vocabulary import fold
from ..parts import JobLabel, Whereabouts
from ..tables.routing import Work
from .machine_names import MachineNames
from .priorities import Scale, factor_of
from .progress import Rest
from .toolings import Option, setup_name, setups_of, uses_of

_RELEASES = "release", "material", "hold"


class Plant(NamedTuple):
    """What the other tables say that bears on the jobs."""

    calendar: Calendar | None
    priorities: Scale
    day: float  # of a lead time, in the shop's unit; 0 if a day is 24 hours
    has_days_off: bool  # whether the clock runs at times that such a day leaves out
    efficiencies: Mapping[str, float] = {}  # by folded name of machine
    previous: Mapping[tuple[str, str], Whereabouts] = {}
    shares_setups: bool = False


class JobMaker:
    def __init__(self, base: TimeBase, machines: MachineNames, plant: Plant) -> None:
        self.base, self.machines, self.plant = base, machines, plant
        self.begun: dict[str, str] = {}  # by machine: the family of the first order that is in work there
        self._zeros: list[int] = []
        self._back: list[str] = []  # the orders that were taken to be back from a lead time
        self._mixed: set[int] = set()  # the rows of steps whose options use different resources
        self._placed: list[str] = []  # and those whose place was guessed

    def jobs(self, rests: Sequence[Rest], families: bool) -> tuple[list[Job], dict[str, JobLabel]]:
        """With ``families``, a job's is its part."""
        self._expect_within_limits(rests)
        jobs, labels, spellings = [], {}, dict[str, str]()
        for rest in rests:
            route, values = rest.route, rest.route.values
            family = values.get("family") or (route.part if families else None)
            steps = [self._options(rest, step) for step in rest.steps]
            label = _label(rest, steps)
            earlier = self.plant.previous.get((fold(route.name), fold(label.steps[0] if label.steps else "1")))
            at = self._position(rest, steps, earlier)
            has_begun = bool(at and rest.has_begun(rest.steps[0]))
            waits = [self.lead_time(route.waits[step]) if step in route.waits else 0.0 for step in rest.steps]
            job = Job(
                route.name,
                [_step(options) for options in steps],
                self._release(rest, has_begun, earlier),
                self._moment(values["due"]) if "due" in values else None,
                values.get("weight", 1.0) * factor_of(values.get("priority"), self.plant.priorities),
                family and spellings.setdefault(fold(family), family),
                at,
                waits if route.waits else (),
                rest.after,
                has_begun and not rest.after,
                label.in_days if self.plant.has_days_off else (),
                [uses_of(route, *each) for each in zip(rest.steps, steps, strict=True)],
                [setups_of(route, *each) for each in zip(rest.steps, steps, strict=True)],
            )
            if at and has_begun:
                self.begun.setdefault(at, job.kind)
            jobs.append(job)
            labels[route.name] = _label(rest, steps) if has_begun else label
        self._give_account()
        return jobs, labels

    def lead_time(self, amount: Amount) -> float:
        return tidy(amount.value * self.plant.day) if amount.unit == "d" and self.plant.day else self.base(amount)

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
        if self._mixed:
            text = f"the options in {rows_named(self._mixed)} of the routings use different resources; each uses all"
            note("assumed", text, matters=True, topic="resources of options")
        if self.base.working_days and self.plant.day:
            note(
                "assumed",
                f"a day of lead time is {self.plant.day * self.base.seconds / 3600:.4g} h, the mean working day",
            )
        if self._back:
            text = f"orders count as back from the lead time of their step before: {listed(self._back, 20)}"
            advice = "when are they back? Put that under Material available, or give --previous"
            note("assumed", f"{text}; {advice}", matters=True, topic="back from a lead time")
        if self._placed:
            text = (
                f"orders wait at the first machine of their step before, which had a choice: {listed(self._placed, 20)}"
            )
            advice = "put the true one under Current machine, or give --previous"
            note("assumed", f"{text}; {advice}", matters=True, topic="places of orders under way")

    def _release(self, rest: Rest, has_begun: bool, earlier: Whereabouts | None) -> float:
        route = rest.route
        starts = [self._moment(route.values[role]) for role in _RELEASES if role in route.values]
        if rest.before in route.waits and not has_begun and "material" not in route.values:
            if earlier and earlier.ready and self.plant.calendar:
                starts.append(self._moment(earlier.ready))
            else:
                self._back.append(route.name)
        return max([0.0, *starts])

    def _position(self, rest: Rest, steps: list[dict[str, Option]], earlier: Whereabouts | None) -> str | None:
        """An order that has begun its first step stays on one machine for it."""
        route, named = rest.route, rest.route.values.get("current_machine")
        at = named and self.machines.of(named)[0]
        if not rest.has_begun(rest.steps[0]):
            if at or rest.before is None:
                return at or None
            machines = [machine for work in route.steps[rest.before] for machine in self.machines(work)]
            if earlier and earlier.machine in machines:
                return earlier.machine
            if len(machines) > 1:
                self._placed.append(f"{route.name} at {machines[0]}")
            return machines[0]
        at = at or next(iter(steps[0]))
        if at not in steps[0]:
            raise InputError(f"{route.place}: {route.name} is at the wrong machine: {unknown('machine', at, steps[0])}")
        steps[0] = {at: steps[0][at]}
        return at

    def _options(self, rest: Rest, step: float) -> dict[str, Option]:
        route, options = rest.route, dict[str, Option]()
        if len({work.uses for work in route.steps[step]}) > 1:
            self._mixed.update(work.row.number for work in route.steps[step])
        for work in route.steps[step]:
            setup, whole, each, shared = self._times(rest, step, work)
            is_sum = work.per_piece or rest.has_begun(step) or (setup and whole)
            duration = tidy(setup + whole + each) if is_sum else setup + whole
            if not (duration or rest.has_begun(step) or step in route.waits):
                self._zeros.append(work.row.number)
            for machine in self.machines(work):
                if machine in options:
                    first = next(each for each in route.steps[step] if machine in self.machines(each))
                    raise InputError(
                        f"{self.machines.place(work.row)}: job {route.name} has operation {step:g} twice on {machine}; "
                        f"it is also in row {first.row.number}"
                    )
                efficiency = self.plant.efficiencies.get(fold(machine)) if self.plant.efficiencies else None
                time = tidy(setup + (whole + each) / efficiency) if efficiency else duration
                options[machine] = Option(time, setup, shared)
        return options

    def _times(self, rest: Rest, step: float, work: Work) -> tuple[float, float, float, Setup | None]:
        """The set-up within the duration, the time for the lot, that for the pieces, and any shared set-up.

        Begun work needs no set-up. One that is all the time of its step counts as work, and is not shared.
        """
        quantity = work.quantity * rest.share if work.quantity else rest.route.values.get("quantity", 1.0)
        left, setup = max(0.0, quantity - rest.completed.get(step, 0.0)), self.base(work.setup) if work.setup else 0.0
        whole = self.base(work.whole) * (left / quantity) if work.whole else 0.0
        if work.per_cycle:
            left = math.ceil(tidy(left / work.per_cycle)) * work.per_cycle
        each = self.base(Amount(left * work.per_piece.value, work.per_piece.unit)) if work.per_piece else 0.0
        has_work = any(amount and amount.value for amount in (work.whole, work.per_piece))
        if self.plant.shares_setups and setup and has_work:
            time, uses = (0.0, ()) if rest.has_begun(step) else (setup, work.setup_by)
            return 0.0, whole, each, Setup(setup_name(rest.route, step), time, uses)
        is_made = rest.has_begun(step) if has_work else bool(rest.completed.get(step))
        return 0.0 if is_made else setup, whole, each, None

    def _moment(self, given: Any) -> float:
        if isinstance(given, Amount):
            return self.base(given)
        assert self.plant.calendar and isinstance(given, datetime)
        return tidy(self.plant.calendar.seconds_until(given) / self.base.seconds)


def _step(options: dict[str, Option]) -> Operation | Choice:
    found = [Operation(machine, option.duration) for machine, option in options.items()]
    return Choice(found) if len(found) > 1 else found[0]


def _label(rest: Rest, steps: list[dict[str, Option]]) -> JobLabel:
    route = rest.route
    names = tuple(route.labels.get(step, "") for step in rest.steps)
    if not all(names):
        counted = {step: str(place) for place, step in enumerate(sorted(route.steps), 1)}
        names = tuple(counted[step] for step in rest.steps) if len(rest.steps) < len(counted) else ()
    descriptions = tuple(route.descriptions.get(step, "") for step in rest.steps) if route.descriptions else ()
    setups = tuple(tuple(option.setup for option in options.values()) for options in steps)
    in_days = tuple(index for index, step in enumerate(rest.steps) if step in route.day_waits)
    dates = [value for role in _RELEASES if isinstance(value := route.values.get(role), datetime)]
    release, due = max(dates, default=None), route.values.get("due")
    details = descriptions, setups if any(map(any, setups)) else (), in_days
    return JobLabel(route.part, route.values.get("quantity"), names, *details, release, _as_typed(due))


def _as_typed(due: Any) -> datetime | date | None:
    if isinstance(due, EndOfDay):
        return due.date() - timedelta(days=1)
    return due if isinstance(due, datetime) else None
