"""Which AGV makes which trip, so that an order that comes late holds up few others.

An AGV that keeps its sequence waits for a late order, perhaps for a whole night, and so do all its later trips. So the
trips that may come late go to AGVs that may be late anyway, and the other AGVs stay clear.
"""

from collections.abc import Sequence

import numpy as np

from jsagv_baselines.plans.decisions import decisions_of, to_replay
from jsagv_env import Instance, Scenario, Schedule
from jsagv_env.problem.schedules.changes import tolerance_of
from jsagv_env.problem.schedules.schedule import Entry, Trip
from jsagv_env.timing import Decision, Timeline, takes_job

from ...methods.continuation import Continuation
from .rehearsal import TRIAL_SEEDS, with_own_agvs

# Beside a tick that an operation waits for the trip in the mean run: what a tick costs that the trip itself waits, that
# it is late in the plan, and that it holds its AGV up.
_WAITING, _LATE, _HOLDING_UP = 0.3, 3.0, 0.05


def shared_out(line: Timeline, schedule: Schedule, scenario: Scenario) -> Schedule | None:
    """The trips beyond the ``line`` on other AGVs, at about the same times. ``None`` if that gains little."""
    if line.shop.agvs == 1 or line.shop.places:
        return None
    made, known = decisions_of(line.shop, schedule), set(map(Decision.of, line.entries))
    entries = sorted((entry for entry in made.order if Decision.of(entry) not in known), key=takes_job)
    carried_on = {entry.job for entry in entries if isinstance(entry, Trip) and entry.index == line.done[entry.job]}
    rest = Continuation(line, range(len(line.shop.jobs)), "tardiness", carried_on)
    if rest.shop is None or (plan := rest.schedule(to_replay(made, entries, no_sooner=True))) is None:
        return None
    fleet = _Fleet(rest.shop, plan, scenario)
    (_, before), (agvs, after) = fleet.assigned(anew=False), fleet.assigned(anew=True)
    if before - after < tolerance_of(line.shop) * len(rest.jobs):
        return None
    chosen = {rest.in_whole(trip.job, trip.index): agv for trip, agv in agvs.items()}
    decisions = [Decision.of(entry, takes_job(entry)) for entry in entries]
    found = line.tried(each if each.agv is None else each._replace(agv=chosen[each[:2]]) for each in decisions)
    return found.schedule() if found else None


class _Fleet:
    """By entry and run, if each job had an AGV of its own: when it would be ``ready``, and by when it is ``needed``."""

    def __init__(self, shop: Instance, plan: Schedule, scenario: Scenario) -> None:
        self.shop = shop
        self.entries: Sequence[Entry] = decisions_of(shop, plan).order
        self.ready = np.transpose([run.starts for run in with_own_agvs(shop, plan, scenario)])
        self.needed, dues = self.ready.copy(), shop.due_dates([job.release for job in shop.jobs])
        work = {(each.job, each.index): n for n, each in enumerate(self.entries) if not isinstance(each, Trip)}
        for number, entry in enumerate(self.entries):
            if (entry.job, entry.index) in work:
                self.needed[number] = self.ready[work[entry.job, entry.index]]
            else:
                self.needed[number] = self.ready[number].clip(dues[entry.job])

    def assigned(self, anew: bool) -> tuple[dict[Trip, int], float]:
        """Each trip's AGV, and the sum of the times by which trips come too late in the mean run."""
        shop, agvs, lost = self.shop, dict[Trip, int](), 0.0
        travel, places = shop.distances / shop.speed, np.array([shop.station_number[at] for at, _ in shop.agv_starts])
        planned = np.array([free for _, free in shop.agv_starts])  # when each AGV is free, by the plan and in the runs
        free = np.repeat(planned[:, None], len(TRIAL_SEEDS), axis=1)
        for trip, ready, needed in zip(self.entries, self.ready, self.needed, strict=True):
            if not isinstance(trip, Trip):
                continue
            agv, pickups = trip.agv, (planned + travel[places, shop.station_number[trip.origin]]).clip(trip.pickup)
            if anew:
                costs = (
                    (free - needed).clip(0) + _WAITING * (free - ready).clip(0) + _HOLDING_UP * (ready - free).clip(0)
                )
                agv = int(np.argmin(costs.mean(axis=1) + _LATE * (pickups - trip.pickup)))
            lost += (free[agv] - needed).clip(0).mean()
            free[agv], planned[agv] = free[agv].clip(ready), pickups[agv] + trip.arrive - trip.pickup
            agvs[trip], places[agv] = agv, shop.station_number[trip.destination]
        return agvs, lost
