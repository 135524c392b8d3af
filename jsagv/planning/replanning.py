"""A new plan for a shop that is under way."""

import contextlib
import dataclasses
import re
from collections.abc import Mapping, Sequence
from datetime import datetime

from jsagv_baselines.bounds import lower_bound
from jsagv_baselines.goal import expect_feasible, standing
from jsagv_baselines.plan import as_decisions
from jsagv_baselines.setting_off import setting_off_late
from jsagv_env import InputError, Instance, Job, Result, Schedule, load_instance
from jsagv_env.compiled import clock
from jsagv_env.formats.files import PathLike, about
from jsagv_env.formats.moments import read_moment, shown_moment
from jsagv_env.problem.errors import real, shown, unknown, whole
from jsagv_env.problem.measures import objective_number
from jsagv_env.problem.schedule import Resource
from jsagv_env.timing import Deadlock, Decision

from ..methods.auto import AUTO_SECONDS, run_auto
from ..methods.conditions import Conditions, checked
from ..methods.continuation import Continuation
from .fixing import Fixed, fix
from .fixing_times import fix_times

Moment = float | datetime | str


def replan(
    shop: Instance | PathLike,
    schedule: Schedule,
    now: Moment,
    add: Sequence[Job] = (),
    down: Mapping[str, Moment] | None = None,
    time_limit: float | None = AUTO_SECONDS,
    objective: str = "makespan",
    *,
    seed: int = 0,
) -> Result:
    """The whole schedule, planned anew from ``now`` on. What has begun stays, and so does a plan that none beats.

    Parameters
    ----------
    shop, schedule
        The old plan.
    now
        A time within it, or with a calendar a date.
    add
        New jobs. They follow the others in the result's ``instance``.
    down
        By machine, or by a name such as "AGV 0": until when it starts nothing.
    time_limit, objective, seed
        As in ``solve``.
    """
    started, shop = clock(), load_instance(shop)
    objective_number(objective)
    seconds = real(AUTO_SECONDS if time_limit is None else time_limit, "the time limit", positive=True)
    expect_feasible(shop, schedule, "the schedule")
    time = _checked_now(shop, schedule, now)
    extended = _with_jobs(shop, add)
    stopped = dict(_stopped(extended, name, until, time) for name, until in (down or {}).items())
    fixed = (fix_times if extended.places or extended.fleet_limits else fix)(shop, schedule, extended, time, stopped)

    changed = bool(add or stopped)
    left_open = as_decisions(shop, schedule, fixed.open, no_sooner=True)
    old = _in_old_order(fixed, left_open, range(len(shop.jobs), len(extended.jobs))) if changed else schedule
    best = Result(
        extended, "replan", old, note="the old plan's order" if changed else "the old plan", objective=objective
    )

    rest = Continuation(fixed.line, range(len(extended.jobs)), objective)
    bound = None if rest.jobs else best.value
    if rest.shop:
        initial = None
        with contextlib.suppress(Deadlock):
            initial = rest.schedule(each._replace(earliest=0.0) for each in left_open)
        left = max(seconds / 10, seconds - 2 * (clock() - started))
        conditions = Conditions(left, whole(seed, "the seed"), None, rest.objective, initial=initial)
        found = run_auto(rest.shop, conditions)
        new = best.schedule
        with contextlib.suppress(Deadlock):  # a replay cannot rebuild every schedule with buffers
            new = fixed.line.copy().extend(rest.decisions(found.schedule)).schedule()
        # With nothing changed, a shorter makespan alone is no reason to upset the floor.
        ranks = [standing(extended, each, objective)[: 1 + changed] for each in (new, best.schedule)]
        if ranks[0] < ranks[1]:
            best = dataclasses.replace(best, schedule=new, note="")
        best = dataclasses.replace(best, interrupted=found.interrupted)
        if fixed.only_begun and not fixed.line.empty_runs and not schedule.empty_runs:
            bound = rest.bound(found, new, objective)
    if bound is None or not fixed.only_begun:
        bound = 0.0 if best.schedule.arrivals and objective != "makespan" else lower_bound(extended, objective)
    if extended.fleet_limits and best.schedule is not schedule:
        best = dataclasses.replace(best, schedule=setting_off_late(extended, best.schedule, time))
    proven = bound >= best.value * (1 - 1e-12)
    best = dataclasses.replace(best, bound=min(bound, best.value), status="optimal" if proven else "feasible")
    return checked(dataclasses.replace(best, seconds=clock() - started))


def _in_old_order(fixed: Fixed, decisions: list[Decision], added: range) -> Schedule:
    """Nothing is done sooner than it was planned, and the ``added`` jobs come last."""
    try:
        return fixed.line.copy().extend(decisions).finish(added).schedule()
    except Deadlock:
        raise InputError(
            "the old plan's exchanges or charges cannot be put off; plan anew, or replan from a later time"
        ) from None


def _checked_now(shop: Instance, schedule: Schedule, now: Moment) -> float:
    with about("now"):
        time = read_moment(shop, now)
    if not 0 <= time <= schedule.makespan:
        first, last = shown_moment(shop, 0.0), shown_moment(shop, schedule.makespan, ending=True)
        raise InputError(f"now, {now}, lies outside the plan, which runs from {first} to {last}")
    return time


def _with_jobs(shop: Instance, add: Sequence[Job]) -> Instance:
    if isinstance(add, Job) or not isinstance(add, Sequence) or not all(isinstance(job, Job) for job in add):
        raise InputError(f"the added jobs must be a list of Job, not {shown(add)}")
    with about("the added jobs"):
        for job in (job for job in add if job.at in shop.buffers):
            raise InputError(f"job {job.name} cannot be at {job.at}, whose buffer the old plan may have filled")
        return shop.replace(jobs=[*shop.jobs, *add]) if add else shop


def _stopped(shop: Instance, name: str, until: Moment, now: float) -> tuple[Resource, float]:
    machines = [station for station in shop.stations if station not in (shop.source, shop.sink)]
    known: dict[str, Resource] = {f"AGV {agv}": agv for agv in range(shop.agvs)} | {each: each for each in machines}

    def plain(text: str) -> str:
        return re.sub(r"\s", "", str(text)).casefold()

    resource = known.get(name, {plain(each): value for each, value in known.items()}.get(plain(name)))
    if resource is None:
        raise unknown("machine or AGV", name, list(known))
    with about(f"the end of {name}'s breakdown"):
        time = read_moment(shop, until)
        if time < now:
            raise InputError(f"{until} is before now, {shown_moment(shop, now)}")
    return resource, time
