"""From a schedule back to the decisions that made it."""

from collections.abc import Iterable
from dataclasses import replace

from jsagv_env import Instance, Schedule
from jsagv_env.problem.schedules.decisions import Decisions, Driving
from jsagv_env.problem.schedules.schedule import Entry, Trip
from jsagv_env.timing import Decision, takes_job

from .guessing import guessed_decisions


def decisions_of(shop: Instance, schedule: Schedule) -> Decisions:
    """Its own, or else a guess."""
    if schedule.decisions and schedule.knows_its_decisions:
        return schedule.decisions
    return guessed_decisions(shop, schedule)


def to_replay(decisions: Decisions, entries: Iterable[Entry] | None = None, no_sooner: bool = False) -> list[Decision]:
    """For all or for some ``entries``, and perhaps for ``no_sooner`` than those were planned."""
    usual = Driving()
    return [
        Decision.of(
            entry, takes_job(entry) if no_sooner else 0.0, decisions.driving.get((entry.job, entry.index), usual)
        )
        for entry in (decisions.order if entries is None else entries)
    ]


def with_decisions(schedule: Schedule, decisions: Decisions) -> Schedule:
    """A ``schedule`` whose operations and trips are those of the ``decisions``."""
    return replace(
        schedule,
        operations=tuple(entry for entry in decisions.order if not isinstance(entry, Trip)),
        trips=tuple(entry for entry in decisions.order if isinstance(entry, Trip)),
        decisions=decisions,
    )
