"""What would help: a plan's shop with more or fewer AGVs, a copy of a machine, or overtime."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from jsagv_baselines.search.limits.cooling import on_its_fleet
from jsagv_env import InputError, Result
from jsagv_env.formats.files import about
from jsagv_env.formats.plan_view import PlanView
from jsagv_env.problem.errors import shown, unknown
from jsagv_env.problem.schedules.measures import releases_and_ends
from jsagv_env.problem.shop.copying import with_a_copy
from jsagv_env.problem.timegrid import tidy_sum

from ..methods.auto import run_auto
from ..methods.conditions import Conditions, checked
from .chances.risk import risk_of
from .events import News, read_events
from .fixing import fix
from .fleet import levelled
from .in_place.reading import read_overtime
from .naming import machine_named
from .replanning import old_sequence, rest_of

UNCHANGED, UNCHANGED_RUNS = "unchanged", 3
_KINDS, _BUSIEST = ("agvs", "copy", "overtime"), 3
_NEVER = 100  # makespans; an AGV that is taken away is down for so long


class Outcome(NamedTuple):
    """All times count on the unchanged shop's clock. The ``value`` is that of the plan's objective."""

    value: float
    tardiness: float
    late_orders: int
    makespan: float


class Row(NamedTuple):
    change: str
    outcome: Outcome
    is_gain: bool


def usual_changes(view: PlanView) -> list[str]:
    return [*(f"copy={name}" for name in view.busiest[:_BUSIEST]), f"agvs={view.shop.agvs + 1}"]


def what_if(
    view: PlanView, changes: Sequence[str], c: Conditions, progress: Callable[[int, int], None]
) -> tuple[list[Row], float]:
    """The unchanged shop comes first. Also returns the spread of its runs."""
    trials = [_Trial(view, change, c.objective) for change in ("", *changes)]
    runs = [(trials[0], c.seed + n) for n in range(UNCHANGED_RUNS)] + [(trial, c.seed) for trial in trials[1:]]
    values = []
    for done, (trial, seed) in enumerate(runs, 1):
        values.append(trial.plan(c._replace(seed=seed)))
        progress(done, len(runs))
    spread = float(np.ptp(values[:UNCHANGED_RUNS]))

    fleets = sorted((trial for trial in trials if trial.only_agvs and trial.best), key=lambda trial: trial.agvs)
    for trial, result in zip(fleets, levelled([trial.best for trial in fleets if trial.best]), strict=True):
        trial.best = result
    outcomes = [trial.outcome(trial.best) for trial in trials]
    rows = [Row(UNCHANGED, outcomes[0], False)]
    for change, trial, outcome in zip(changes, trials[1:], outcomes[1:], strict=True):
        if trial.agvs >= view.shop.agvs:  # it can work by the unchanged shop's plan
            outcome = min(outcomes[0], outcome, key=lambda each: each.value)
        rows.append(Row(change, outcome, outcome.value < outcomes[0].value * (1 - 1e-9) - spread))
    return rows, spread


class _Trial:
    """What is open of the plan in a shop with a ``change``, which may have several parts."""

    def __init__(self, view: PlanView, change: str, objective: str) -> None:
        self.view, self.objective = view, objective
        self.best: Result | None = None
        shop, schedule, now, self.agvs = view.shop, view.schedule, view.now or 0.0, view.shop.agvs
        copied, overtime = list[str](), list[tuple[str, str]]()
        with about(f"--try {shown(change)}"):
            for kind, value in _parts(change):
                if kind == "agvs":
                    self.agvs = _count(value)
                elif kind == "copy":
                    copied.append(machine_named(shop, value))
                    shop = with_a_copy(shop, copied[-1])
                else:
                    overtime.append(_hours(value))
            shop = shop.replace(agvs=self.agvs) if self.agvs > shop.agvs else shop
            gone = [(f"vehicle {agv}", _NEVER * (schedule.makespan + 1)) for agv in range(self.agvs, shop.agvs)]
            events = read_events(shop, schedule, now, News(down=gone), read_overtime(shop, now, overtime, view.labels))
        fixed = fix(shop, schedule, events)
        queued = {job for job, is_there in enumerate(fixed.line.delivered) if is_there}
        carried_on = {job for job in queued if fixed.line.job_position(job)[0] in copied}
        self._rest = rest = rest_of(fixed._replace(carried_on=fixed.carried_on | carried_on), objective)
        self._start = old_sequence(fixed, rest) if rest.shop else None
        if rest.shop and self._start and gone:
            self._start = on_its_fleet(rest.shop, self._start)
        self._stretch, self.only_agvs = events.stretch, not (copied or overtime)
        self._ends = np.array([fixed.line.job_position(job)[1] for job in range(len(shop.jobs))])

    def plan(self, c: Conditions) -> float:
        """Returns the value of this run, and keeps the best result."""
        if self._rest.shop is None:
            return self.outcome(None).value
        found = run_auto(self._rest.shop, c._replace(objective=self._rest.objective, initial=self._start))
        if found.interrupted:
            raise KeyboardInterrupt
        found = checked(dataclasses.replace(found, objective=self._rest.objective))
        if self.best is None or found.value < self.best.value:
            self.best = found
        return self.outcome(found).value

    def outcome(self, result: Result | None) -> Outcome:
        shop, schedule, ends = self.view.shop, self.view.schedule, self._ends.copy()
        if result:
            ends[self._rest.jobs] = np.add(releases_and_ends(result.instance, result.schedule)[1], self.view.now or 0.0)
        ends = np.array([self._stretch.back(end) for end in ends])
        risk, cancelled = risk_of(shop, schedule, ends[:, None]), [each.job for each in schedule.cancelled]
        late = sum(not risk.on_time[list(jobs)].all() for jobs in shop.orders.values())
        flow = np.delete(ends - releases_and_ends(shop, schedule)[0], cancelled).sum()
        values = {
            "tardiness": risk.tardiness.item(),
            "makespan": np.delete(ends, cancelled).max(initial=0.0),
            "flow_time": flow,
        }
        value, tardiness, makespan = (
            tidy_sum(float(values[name])) for name in (self.objective, "tardiness", "makespan")
        )
        return Outcome(value, tardiness, late, makespan)


def _parts(change: str) -> list[tuple[str, str]]:
    parts = []
    for part in filter(str.strip, change.split(";")):
        kind, _, value = (each.strip() for each in part.partition("="))
        if kind.casefold() not in _KINDS:
            raise unknown("change", kind, _KINDS)
        parts.append((kind.casefold(), value))
    return parts


def _count(text: str) -> int:
    if not (text.isascii() and text.isdecimal() and 0 < len(text.lstrip("0")) < 9):
        raise InputError(f"the number of AGVs must be a whole number from 1 on, not {shown(text)}")
    return int(text)


def _hours(text: str) -> tuple[str, str]:
    machine, _, span = text.rpartition("=")
    if not machine:
        raise InputError('it must look like "overtime=Mill=2026-03-14 06:00..14:00"')
    return machine.strip(), span.strip()
