"""A new plan for a shop that is under way."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from jsagv_baselines.bounds import lower_bound
from jsagv_baselines.plans.goal import expect_feasible
from jsagv_baselines.plans.holding import Holding
from jsagv_baselines.plans.ranking import standing, with_bound
from jsagv_baselines.search.driver import first_schedule
from jsagv_env import InputError, Instance, Job, Pause, Pin, Result, Schedule, load_instance, objective_value
from jsagv_env.compiled import clock
from jsagv_env.formats.account import note
from jsagv_env.formats.files import PathLike
from jsagv_env.formats.moments import Moment, Span
from jsagv_env.problem.errors import JamError, real, whole
from jsagv_env.problem.schedules.changes import Slot, slots_of
from jsagv_env.problem.schedules.measures import objective_number
from jsagv_env.problem.schedules.schedule import Breakdown
from jsagv_env.timing import Decision

from ..methods.auto import AUTO_SECONDS
from ..methods.conditions import Conditions, checked
from ..methods.continuation import Continuation
from .chances.outlook import outlook_seconds
from .chances.risk import VARY, checked_vary
from .events import Events, News, pairs_of, read_events
from .finishing import finished
from .fixing import Fixed, fix
from .holding import candidates, holding_of
from .in_place.freezing import frozen
from .in_place.pinning import displaced, repinned
from .in_place.reading import read_overtime
from .stops import with_reasons

_AFRESH = 0.1  # of the time, for the rules where the old sequence fails


class Wishes(NamedTuple):
    """As ``replan`` takes them."""

    move_cost: float | None = None
    vary: float = VARY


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
    freeze: Moment | None = None,
    pins: Mapping[str, Pin | str | None] | None = None,
    overtime: Mapping[str, Span] | Sequence[tuple[str, Span]] | None = None,
    vary: float = VARY,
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
    freeze
        The operations that the old plan begins before this time keep their machines and their turns.
    pins
        By a job's name and its step, counted from 1, as in "J1/2": a ``Pin``, or a text such as "M2@40". ``None``
        takes a pin away. The result's ``instance`` keeps them.
    overtime
        By machine, two dates between which it also works. That may lengthen the clock of the result's ``instance``.
    vary
        As in ``risk``. Among plans with about the same tardiness, it prefers one that does well when times vary so.
    """
    started, shop = clock(), load_instance(shop)
    expect_feasible(shop, schedule, "the schedule")
    news = News(add, pairs_of(down), pairs_of(ends), cancel, pairs_of(pins), freeze)
    events = read_events(shop, schedule, now, news, read_overtime(shop, now, pairs_of(overtime), {}))
    c = Conditions(time_limit, seed, None, objective)
    return replanned(shop, schedule, events, c, Wishes(move_cost, vary), started)


def replanned(
    shop: Instance, schedule: Schedule, events: Events, c: Conditions, wishes: Wishes, started: float
) -> Result:
    """``started`` is the time on the clock from which the limit counts."""
    objective_number(objective := c.objective)
    seconds = real(AUTO_SECONDS if c.time_limit is None else c.time_limit, "the time limit", positive=True)
    c, extended, vary = c._replace(seed=whole(c.seed, "the seed")), events.shop, checked_vary(wishes.vary)
    fixed = held_in_place(fix(shop, schedule, events), events)
    slots = {key: slot for key, slot in old_slots(schedule, events).items() if key not in events.pins}
    holding = holding_of(extended, slots, objective, wishes.move_cost, events.now)
    rest = rest_of(fixed, objective)
    best = Result(extended, "replan", schedule, note="the old plan", objective=objective)
    if events.any:
        best = mended(best, fixed, rest, events.added, seconds)

    bound = best.value if not rest.jobs else None
    if rest.jobs and (wishes.move_cost is not None or not _is_harmless(events, schedule, best.schedule)):
        searching = sparing(shop, c._replace(time_limit=seconds), vary, 2.5 * (clock() - started))
        best, bound = improved(best, fixed, rest, holding, searching, vary, events)
    if best.schedule is not schedule:
        best = dataclasses.replace(best, schedule=with_reasons(extended, best.schedule))
        # A plan that is only mended keeps its AGVs.
        tidied = finished(with_bound(best, bound), fixed.line, holding, 0.0 if best.note else vary, events.any)
        best = dataclasses.replace(best, schedule=with_reasons(extended, tidied))

    if bound is None or not fixed.only_begun or (rest.jobs and (fixed.line.empty_runs or schedule.empty_runs)):
        unknown = best.schedule.records_replans or (best.schedule.arrivals and objective != "makespan")
        bound = 0.0 if unknown else lower_bound(extended, objective)
    return checked(dataclasses.replace(with_bound(best, bound), seconds=clock() - started))


def sparing(shop: Instance, c: Conditions, vary: float, kept: float) -> Conditions:
    """For the search. Time is left for the risk, and ``kept`` for the other work after it."""
    seconds = c.time_limit or AUTO_SECONDS
    kept += outlook_seconds(shop, seconds) if vary else 0.0
    return c._replace(time_limit=max(seconds / 10, seconds - kept))


def old_slots(schedule: Schedule, events: Events) -> dict[tuple[int, int], Slot]:
    """On the new clock."""
    stretch, slots = events.stretch, slots_of(schedule)
    return {key: Slot(machine, stretch(start), stretch(end, True)) for key, (machine, start, end) in slots.items()}


def held_in_place(fixed: Fixed, events: Events) -> Fixed:
    """A new pin that moves its operation thaws that one, but no other."""
    moving = displaced(fixed, events.pins)
    if events.freeze is not None:
        fixed = frozen(fixed, events.freeze, events.added, moving)
    return repinned(fixed, moving) if moving else fixed


def rest_of(fixed: Fixed, objective: str) -> Continuation:
    return Continuation(fixed.line, range(len(fixed.line.shop.jobs)), objective, fixed.carried_on | _stranded(fixed))


def _stranded(fixed: Fixed) -> set[int]:
    """The jobs that were brought to a machine which is down, now or later. They may go on to another."""
    line, until = fixed.line, dict[str | None, float]()
    stops: list[Breakdown | Pause] = [*line.breakdowns, *(pause for pause in line.shop.pauses if not pause.every)]
    for stop in stops:
        until[stop.machine] = max(stop.end, until.get(stop.machine, 0.0))
    places = {job: line.job_position(job) for job, delivered in enumerate(line.delivered) if delivered}
    return {job for job, (machine, since) in places.items() if until.get(machine, 0.0) > max(since, line.now)}


def mended(old: Result, fixed: Fixed, rest: Continuation, added: Iterable[int], seconds: float) -> Result:
    """In the old sequence, with nothing sooner than it was planned and the added jobs last. Or else afresh."""
    if line := fixed.line.tried(fixed.open, then=added):
        return dataclasses.replace(old, schedule=line.schedule(), note="the old sequence")
    assert rest.shop
    try:
        first = first_schedule(rest.shop, rest.objective, _AFRESH * seconds)
    except JamError:
        raise InputError("the orders that are under way block each other; replan from another time") from None
    note("assumed", "the old sequence cannot be kept, so all that has not begun is planned afresh", matters=True)
    return dataclasses.replace(old, schedule=fixed.line.copy().extend(rest.decisions(first)).schedule(), note="")


def improved(
    best: Result, fixed: Fixed, rest: Continuation, holding: Holding, c: Conditions, vary: float, events: Events
) -> tuple[Result, float | None]:
    """With the bound that the ``rest`` gives."""
    assert rest.shop
    c, shop = c._replace(objective=rest.objective), events.shop
    try:
        free, plans = candidates(rest.shop, old_sequence(fixed, rest), rest.holding(holding), c, vary)
    except JamError:
        return best, None

    def is_better(new: Schedule) -> bool:
        ranks = [standing(shop, each, best.objective, holding) for each in (new, best.schedule)]
        if not events.any:  # a shorter makespan alone is no reason to upset the floor
            return ranks[0][0] < ranks[1][0] and objective_value(shop, new, best.objective) <= best.value
        # The mended plan has the added jobs last, though they might fit into its gaps.
        return ranks[0] < ranks[1] or (bool(events.added) and ranks[0] == ranks[1])

    # A schedule from the MILP may be one that no replay makes.
    unheld = fixed.line.tried(rest.decisions(free.schedule))
    bound = rest.bound(free, unheld.schedule(), best.objective) if unheld else None
    best = dataclasses.replace(best, interrupted=free.interrupted)
    for plan in plans:
        line = unheld if plan is free.schedule else fixed.line.tried(rest.decisions(plan, held=True))
        if line and is_better(new := line.schedule()):
            return dataclasses.replace(best, schedule=new, note=""), bound
    return best, bound


def old_sequence(fixed: Fixed, rest: Continuation) -> Schedule | None:
    """For the ``rest``."""
    return rest.schedule(with_prompt_trips(fixed.open))


def with_prompt_trips(decisions: Iterable[Decision]) -> list[Decision]:
    """Only the operations still wait for their planned times."""
    return [each if each.agv is None else each._replace(earliest=0.0) for each in decisions]


def _is_harmless(events: Events, old: Schedule, mended: Schedule) -> bool:
    """Whether something is down that the old plan does not miss. That is no reason to look for another plan."""
    if events.added or events.ends or events.cancelled or events.pins or events.overtime or not events.any:
        return False
    back_sooner = any(each.end > events.down.get(each.resource, each.end) for each in old.breakdowns)
    before = slots_of(old)
    return not back_sooner and all(op.end <= before[op.job, op.index].end * (1 + 1e-12) for op in mended.operations)
