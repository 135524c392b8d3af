"""A fixed plan in a shop where things go wrong."""

import math
from dataclasses import replace

from jsagv_env import InputError, Instance, Scenario, Schedule
from jsagv_env.engine import Luck, episodes
from jsagv_env.rules import pair
from jsagv_env.timing import Timeline

from .decisions import decisions_of, to_replay


def luck_of(shop: Instance, scenario: Scenario, seed: int) -> Luck:
    """That of ``env.reset(seed=seed)``."""
    batch = episodes([shop], pair("JAT+EFR"), scenario, seeds=[seed])
    batch.reset()
    return batch.luck(0)


def true_timeline(shop: Instance, luck: Luck) -> Timeline:
    """One with that ``luck``. As in the dynamic environment, a changeover counts from when its machine is free."""
    prepared = dict.fromkeys(shop.machines)
    return Timeline(shop, 0.0, luck.breakdowns(math.inf), luck.arrivals(), prepared=prepared, factors=luck.factors)


def what_happened(line: Timeline) -> Schedule:
    """Without the breakdowns that come after the end."""
    schedule = line.schedule()
    return replace(schedule, breakdowns=tuple(each for each in line.breakdowns if each.start < schedule.makespan))


def follow_plan(shop: Instance, planned: Schedule, scenario: Scenario, seed: int) -> Schedule:
    """What happens under a scenario if every machine and AGV keeps its planned sequence, however late it runs.

    Parameters
    ----------
    shop, planned
        A shop, and a schedule for it.
    scenario
        What goes wrong. All jobs must be known at the start.
    seed
        Gives the luck of ``env.reset(seed=seed)``.
    """
    if scenario.hides_jobs:
        raise InputError("a fixed plan needs a scenario in which all jobs are known at the start")
    if scenario.is_calm and shop.booked_limits:  # for such a shop, any other scenario is refused
        return planned
    line = true_timeline(shop, luck_of(shop, scenario, seed))
    return what_happened(line.extend(to_replay(decisions_of(shop, planned))))
