"""A new plan for a shop that is under way."""

import contextlib
import dataclasses
from collections.abc import Mapping, Sequence

from jsagv_baselines.bounds import lower_bound
from jsagv_baselines.plans.goal import expect_feasible
from jsagv_baselines.plans.holding import Holding
from jsagv_baselines.plans.plan import as_decisions
from jsagv_env import InputError, Instance, Job, Result, Schedule, load_instance
from jsagv_env.compiled import clock
from jsagv_env.formats.files import PathLike
from jsagv_env.problem.errors import real, whole
from jsagv_env.problem.schedules.changes import slots_of
from jsagv_env.problem.schedules.measures import objective_number
from jsagv_env.timing import Deadlock, Decision

from ..methods.auto import AUTO_SECONDS
from ..methods.conditions import Conditions, checked
from ..methods.continuation import Continuation
from .events import Events, Moment, Span, read_events
from .fixing import Fixed, fix, without_cancelled, without_idle_departures
from .fixing_times import fix_times
from .holding import candidates, holding_of
from .tidying import just_in_time


def replan(
    shop: Instance | PathLike,
    schedule: Schedule,
    now: Moment,
    add: Sequence[Job] = (),
    down: Mapping[str, Span] | None = None,
    time_limit: float | None = AUTO_SECONDS,
    objective: str = "makespan",
    *,
    seed: int = 0,
    ends: Mapping[str, Moment] | None = None,
    cancel: Sequence[str] = (),
    move_cost: float | None = None,
) -> Result:
    """The whole schedule, planned anew from ``now`` on. What has begun stays, and the rest moves only where that pays.

    Parameters
    ----------
    shop, schedule
        The old plan.
    now
        A time within it, or with a calendar a date.
    add
        New jobs. They follow the others in the result's ``instance``.
    down
        By machine, or by a name such as "AGV 0": until when it starts nothing. A pair of times is a machine's pause
        that lies ahead. A time may be a text such as "+6h", which counts from ``now``.
    time_limit, objective, seed
        As in ``solve``.
    ends
        By name of job: when the operation that it has under way will really end.
    cancel
        The names of jobs of which nothing more is to begin.
    move_cost
        What the objective must gain for each operation that is moved; 0 asks for the best plan at any cost.
    """
    started, shop = clock(), load_instance(shop)
    expect_feasible(shop, schedule, "the schedule")
    events = read_events(shop, schedule, now, add, down or {}, ends or {}, cancel)
    return replanned(shop, schedule, events, Conditions(time_limit, seed, None, objective), move_cost, started)


def replanned(
    shop: Instance, schedule: Schedule, events: Events, c: Conditions, move_cost: float | None, started: float
) -> Result:
    """``started`` is the time on the clock from which the limit counts."""
    objective_number(objective := c.objective)
    seconds = real(AUTO_SECONDS if c.time_limit is None else c.time_limit, "the time limit", positive=True)
    extended, left = events.shop, without_cancelled(shop, without_idle_departures(schedule, events), events)
    fixed = (fix_times if extended.places or extended.fleet_limits else fix)(shop, left, events)
    holding = holding_of(extended, slots_of(schedule), objective, move_cost)
    decisions = as_decisions(shop, schedule, fixed.open, no_sooner=True)
    mended = _in_old_sequence(fixed, decisions, events.added) if events.any else schedule
    note = "the old sequence" if events.any else "the old plan"
    best = Result(extended, "replan", mended, note=note, objective=objective)

    rest = Continuation(fixed.line, range(len(extended.jobs)), objective, carry_on=True)
    if not rest.jobs:
        best = dataclasses.replace(best, bound=best.value)
    elif move_cost is not None or not _is_harmless(events, schedule, mended):
        time = max(seconds / 10, seconds - 2.5 * (clock() - started))
        conditions = Conditions(time, whole(c.seed, "the seed"), None, rest.objective)
        best = _improved(best, fixed, rest, decisions, holding, conditions, events)
    if best.schedule is not schedule:
        best = dataclasses.replace(best, schedule=just_in_time(extended, best.schedule, fixed.line))

    bound = best.bound
    if bound is None or not fixed.only_begun or (rest.jobs and (fixed.line.empty_runs or schedule.empty_runs)):
        unknown = best.schedule.records_replans or (best.schedule.arrivals and objective != "makespan")
        bound = 0.0 if unknown else lower_bound(extended, objective)
    proven = bound >= best.value * (1 - 1e-10)  # the remainder's times are rounded
    best = dataclasses.replace(best, bound=min(bound, best.value), status="optimal" if proven else "feasible")
    return checked(dataclasses.replace(best, seconds=clock() - started))


def _improved(
    best: Result, fixed: Fixed, rest: Continuation, old: list[Decision], holding: Holding, c: Conditions, events: Events
) -> Result:
    """With the bound of the ``rest``, whose search starts from the ``old`` decisions."""
    assert rest.shop
    initial, objective = None, best.objective
    with contextlib.suppress(Deadlock):
        initial = rest.schedule(each if each.agv is None else each._replace(earliest=0.0) for each in old)
    free, held = candidates(rest.shop, initial, holding._replace(slots=rest.slots(holding.slots)), c)

    def rank(schedule: Schedule) -> tuple[float, float]:
        """With nothing changed, a shorter makespan alone is no reason to upset the floor."""
        return holding.standing(events.shop, schedule, objective), schedule.makespan * events.any

    with contextlib.suppress(Deadlock):  # a replay cannot rebuild every schedule with buffers
        new = fixed.line.copy().extend(rest.decisions(free.schedule)).schedule()
        best = dataclasses.replace(best, bound=rest.bound(free, new, objective))
        if rank(new) < rank(best.schedule):
            best = dataclasses.replace(best, schedule=new, note="")
    with contextlib.suppress(Deadlock):
        for found in held:
            new = fixed.line.copy().extend(rest.decisions(found, held=True)).schedule()
            # The mended plan has the added jobs last, though they might fit into its gaps.
            if rank(new) < rank(best.schedule) or (events.added and rank(new) == rank(best.schedule)):
                best = dataclasses.replace(best, schedule=new, note="")
    return dataclasses.replace(best, interrupted=free.interrupted)


def _is_harmless(events: Events, old: Schedule, mended: Schedule) -> bool:
    """Whether something is down that the old plan does not miss. That is no reason to look for another plan."""
    if events.added or events.ends or events.cancelled or not events.any:
        return False
    back_sooner = any(each.end > events.down.get(each.resource, each.end) for each in old.breakdowns)
    before = slots_of(old)
    return not back_sooner and all(op.end <= before[op.job, op.index].end * (1 + 1e-12) for op in mended.operations)


def _in_old_sequence(fixed: Fixed, decisions: list[Decision], added: range) -> Schedule:
    """Nothing is done sooner than it was planned, and the ``added`` jobs come last."""
    try:
        return fixed.line.copy().extend(decisions).finish(added).schedule()
    except Deadlock:
        raise InputError(
            "the old plan's exchanges or charges cannot be put off; plan anew, or replan from a later time"
        ) from None
