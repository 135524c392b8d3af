"""A new plan for a shop that is under way."""

import dataclasses
from collections.abc import Mapping, Sequence

from jsagv_baselines.bounds import lower_bound
from jsagv_baselines.plans.goal import expect_feasible
from jsagv_baselines.plans.holding import Holding
from jsagv_baselines.plans.ranking import standing, with_bound
from jsagv_baselines.search.driver import first_schedule
from jsagv_env import InputError, Instance, Job, Pause, Result, Schedule, load_instance
from jsagv_env.compiled import clock
from jsagv_env.formats.account import note
from jsagv_env.formats.files import PathLike
from jsagv_env.problem.errors import JamError, real, whole
from jsagv_env.problem.schedules.changes import slots_of
from jsagv_env.problem.schedules.measures import objective_number
from jsagv_env.problem.schedules.schedule import Breakdown

from ..methods.auto import AUTO_SECONDS
from ..methods.conditions import Conditions, checked
from ..methods.continuation import Continuation
from .events import Events, Moment, Span, read_events
from .fixing import Fixed, fix
from .holding import candidates, holding_of
from .stops import with_reasons
from .tidying import just_in_time

_AFRESH = 0.1  # of the time, for the rules where the old sequence fails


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
    fixed, extended = fix(shop, schedule, events), events.shop
    holding = holding_of(extended, slots_of(schedule), objective, move_cost)
    rest = Continuation(fixed.line, range(len(extended.jobs)), objective, fixed.carried_on | _stranded(fixed))
    best = Result(extended, "replan", schedule, note="the old plan", objective=objective)
    if events.any:
        best = _mended(best, fixed, rest, events, _AFRESH * seconds)

    bound = best.value if not rest.jobs else None
    if rest.jobs and (move_cost is not None or not _is_harmless(events, schedule, best.schedule)):
        time = max(seconds / 10, seconds - 2.5 * (clock() - started))
        conditions = Conditions(time, whole(c.seed, "the seed"), None, rest.objective)
        best, bound = _improved(best, fixed, rest, holding, conditions, events)
    if best.schedule is not schedule:
        tidied = just_in_time(extended, with_reasons(extended, best.schedule), fixed.line)
        best = dataclasses.replace(best, schedule=with_reasons(extended, tidied))

    if bound is None or not fixed.only_begun or (rest.jobs and (fixed.line.empty_runs or schedule.empty_runs)):
        unknown = best.schedule.records_replans or (best.schedule.arrivals and objective != "makespan")
        bound = 0.0 if unknown else lower_bound(extended, objective)
    return checked(dataclasses.replace(with_bound(best, bound), seconds=clock() - started))


def _stranded(fixed: Fixed) -> set[int]:
    """The jobs that were brought to a machine which is down, now or later. They may go on to another."""
    line, until = fixed.line, dict[str | None, float]()
    stops: list[Breakdown | Pause] = [*line.breakdowns, *(pause for pause in line.shop.pauses if not pause.every)]
    for stop in stops:
        until[stop.machine] = max(stop.end, until.get(stop.machine, 0.0))
    places = {job: line.job_position(job) for job, delivered in enumerate(line.delivered) if delivered}
    return {job for job, (machine, since) in places.items() if until.get(machine, 0.0) > max(since, line.now)}


def _mended(old: Result, fixed: Fixed, rest: Continuation, events: Events, seconds: float) -> Result:
    """In the old sequence, with nothing sooner than it was planned and the added jobs last. Or else afresh."""
    if line := fixed.line.tried(fixed.open, then=events.added):
        return dataclasses.replace(old, schedule=line.schedule(), note="the old sequence")
    assert rest.shop
    try:
        first = first_schedule(rest.shop, rest.objective, seconds)
    except JamError:
        raise InputError("the orders that are under way block each other; replan from another time") from None
    note("assumed", "the old sequence cannot be kept, so all that has not begun is planned afresh", matters=True)
    return dataclasses.replace(old, schedule=fixed.line.copy().extend(rest.decisions(first)).schedule(), note="")


def _improved(
    best: Result, fixed: Fixed, rest: Continuation, holding: Holding, c: Conditions, events: Events
) -> tuple[Result, float | None]:
    """With the bound that the ``rest`` gives."""
    assert rest.shop
    initial = rest.schedule(each if each.agv is None else each._replace(earliest=0.0) for each in fixed.open)
    try:
        free, held = candidates(rest.shop, initial, holding._replace(slots=rest.slots(holding.slots)), c)
    except JamError:
        return best, None

    def rank(schedule: Schedule) -> tuple[float, ...]:
        """With nothing changed, a shorter makespan alone is no reason to upset the floor."""
        found = standing(events.shop, schedule, best.objective, holding)
        return found if events.any else found[:1]

    bound = None
    # A schedule from the MILP may be one that no replay makes.
    if line := fixed.line.tried(rest.decisions(free.schedule)):
        bound = rest.bound(free, new := line.schedule(), best.objective)
        if rank(new) < rank(best.schedule):
            best = dataclasses.replace(best, schedule=new, note="")
    if held:
        new = fixed.line.copy().extend(rest.decisions(held, held=True)).schedule()
        # The mended plan has the added jobs last, though they might fit into its gaps.
        if rank(new) < rank(best.schedule) or (events.added and rank(new) == rank(best.schedule)):
            best = dataclasses.replace(best, schedule=new, note="")
    return dataclasses.replace(best, interrupted=free.interrupted), bound


def _is_harmless(events: Events, old: Schedule, mended: Schedule) -> bool:
    """Whether something is down that the old plan does not miss. That is no reason to look for another plan."""
    if events.added or events.ends or events.cancelled or not events.any:
        return False
    back_sooner = any(each.end > events.down.get(each.resource, each.end) for each in old.breakdowns)
    before = slots_of(old)
    return not back_sooner and all(op.end <= before[op.job, op.index].end * (1 + 1e-12) for op in mended.operations)
