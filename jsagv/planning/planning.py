"""A plan for a shop as it was read, which may follow a previous plan."""

import dataclasses

from jsagv_baselines.bounds import lower_bound
from jsagv_baselines.plans.holding import Holding
from jsagv_baselines.plans.ranking import best_of, with_bound
from jsagv_env import Instance, Result
from jsagv_env.compiled import clock
from jsagv_env.formats.files import uninterrupted
from jsagv_env.timing import Timeline

from ..methods.auto import AUTO_SECONDS
from ..methods.conditions import Conditions, checked
from .chances.risk import checked_vary
from .events import Events
from .finishing import finished
from .fixing import Fixed
from .following import Previous
from .holding import candidates, holding_of
from .in_place.freezing import frozen
from .replanning import Wishes, improved, mended, rest_of, sparing, with_prompt_trips
from .tidying import left_shifted

_AFTER = 2  # times what the work before the search took: that, and as much again after it


def planned(shop: Instance, c: Conditions, wishes: Wishes) -> Result:
    vary, holding = checked_vary(wishes.vary), holding_of(shop, {}, c.objective, None)
    best, plans = candidates(shop, None, holding, sparing(shop, c, vary, 0.0), vary)
    best = dataclasses.replace(best, schedule=left_shifted(shop, plans[0]))
    return _finished(best, Timeline(shop, punctual=True), holding, vary)


def following(previous: Previous, c: Conditions, wishes: Wishes, freeze: float | None) -> Result:
    shop, old, started, vary = previous.shop, previous.old, clock(), checked_vary(wishes.vary)
    line, holding = Timeline(shop, punctual=True), holding_of(shop, previous.slots, c.objective, wishes.move_cost)
    if wishes.move_cost is None and shop.replace(name=old.shop.name) == old.shop and not old.schedule.disturbed:
        same = dataclasses.replace(old.schedule, instance=shop.name)
        return _finished(
            Result(shop, "auto", same, bound=lower_bound(shop, c.objective), objective=c.objective), line, holding, 0.0
        )
    if freeze is not None:
        return _with_a_frozen_zone(previous, line, holding, c, vary, freeze)
    tried = line.tried(with_prompt_trips(previous.decisions()), then=range(len(shop.jobs)))
    old_sequence = tried.schedule() if tried else None
    best, plans = candidates(shop, old_sequence, holding, sparing(shop, c, vary, _AFTER * (clock() - started)), vary)
    if holding.matters:
        best = best_of(dataclasses.replace(best, schedule=plans[0]), [old_sequence], holding)
    return _finished(best, line, holding, vary)


def _with_a_frozen_zone(
    previous: Previous, line: Timeline, holding: Holding, c: Conditions, vary: float, freeze: float
) -> Result:
    shop, decisions, started = previous.shop, previous.decisions(), clock()
    jobs, known = range(len(shop.jobs)), {each.job for each in decisions}
    fixed = frozen(Fixed(line, decisions, set(), False), freeze, [job for job in jobs if job not in known], ())
    rest, first = rest_of(fixed, c.objective), Result(shop, "auto", fixed.line.schedule(), objective=c.objective)
    best = mended(first, fixed, rest, jobs, c.time_limit or AUTO_SECONDS)
    if rest.jobs:
        news = Events.none(shop, 0.0)._replace(added=jobs)  # any of them may have changed
        searching = sparing(shop, c, vary, _AFTER * (clock() - started))
        best = improved(best, fixed, rest, holding, searching, vary, news)[0]
    return _finished(dataclasses.replace(best, bound=lower_bound(shop, c.objective)), fixed.line, holding, vary)


def _finished(best: Result, line: Timeline, holding: Holding, vary: float) -> Result:
    with uninterrupted():
        schedule = finished(with_bound(best, None), line, holding, vary)
        return checked(with_bound(dataclasses.replace(best, schedule=schedule), None))
