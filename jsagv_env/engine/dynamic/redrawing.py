"""New luck for the rest of an episode. What has happened stays, and so does all that is known of what has begun."""

import numpy as np

from ...compiled import index, inline, kernel
from ...timing import draw_arrival, draw_factors, working_span
from ..rewards import update_bounds
from ..tables import NONE, Episode, Tables, episode_of
from .estimates import estimate
from .luck import draw_outages
from .simulator import requeue, true_work
from .tables import DynamicTables, dynamic_rows

_ATTEMPTS = 10_000  # at a factor by which something under way has not ended yet; after so many, the old one stays


@inline
def _lasts(e: Episode, d: DynamicTables, resource: int, start: float, work: float) -> bool:
    limits, station = e.shop.limits if resource >= e.shop.agvs else 0, resource - e.shop.agvs
    return working_span(limits, station, d.outages[index(resource)], start, work)[1] > d.simulation.now


@inline
def _redraw_under_way(e: Episode, d: DynamicTables, number: int, old: np.ndarray) -> None:
    """An entry of the log is under way with at most one of its two runs and its work."""
    entry, progress, now = e.log[number], d.progress[number], d.simulation.now
    visit, driven = e.visits[index(entry.visit)], entry.agv != NONE
    factors, joined = d.factors[index(visit.stop)], d.factors[index(visit.stop + visit.joins)]
    for attempt in range(1, _ATTEMPTS + 1):
        was, last = old[index(visit.stop)], attempt == _ATTEMPTS
        empty, loaded, work = (
            (was.empty, was.loaded, was.work) if last else draw_factors(d.seeds, d.scenario, visit.stop, attempt)
        )
        if driven and entry.depart <= now < progress.reach:
            if _lasts(e, d, entry.agv, entry.depart, progress.empty * factors.empty):
                return
            factors.empty = empty
        elif driven and entry.pickup <= now < entry.arrive:
            if _lasts(e, d, entry.agv, entry.pickup, progress.loaded * factors.loaded):
                return
            factors.loaded = loaded
        elif entry.start <= now < entry.end:
            if _lasts(e, d, e.shop.agvs + visit.station, entry.start, true_work(d, visit)):
                return
            stop = visit.stop + visit.joins
            joined.work = old[index(stop)].work if last else draw_factors(d.seeds, d.scenario, stop, attempt)[2]
            factors.work = work
        else:
            return


@inline
def _keep_past(e: Episode, d: DynamicTables, number: int, old: np.ndarray) -> None:
    entry, progress, now = e.log[number], d.progress[number], d.simulation.now
    visit = e.visits[index(entry.visit)]
    if entry.agv != NONE and progress.reach <= now:
        d.factors[index(visit.stop)].empty = old[index(visit.stop)].empty
    if entry.arrive <= now and not progress.abandoned:
        d.factors[index(visit.stop)].loaded = old[index(visit.stop)].loaded
    if entry.end <= now and not progress.abandoned:
        for stop in range(visit.stop, visit.stop + visit.joins + 1):
            d.factors[index(stop)].work = old[index(stop)].work


@kernel
def redraw_luck(t: Tables, dynamic: DynamicTables, lane: int, old: np.ndarray) -> None:
    """From the lane's new seed. ``old`` is a copy of its factors."""
    e, d = episode_of(t, lane), dynamic_rows(dynamic, lane)
    now, illegal = d.simulation.now, e.lane.illegal
    for resource in range(e.shop.agvs + e.shop.stations):
        begun = 0
        while d.outages[resource, begun].start <= now:
            begun += 1
        draw_outages(e, d, resource, begun, now)
    for number in range(e.shop.jobs):
        job = d.jobs[number]
        if job.known_at > max(now, e.orders[number].release):  # an arrival at a job's own release is no luck
            job.known_at = job.release = draw_arrival(d.seeds, number, now, d.simulation.last_arrival)
    for stop in range(e.shop.stops):
        factors = d.factors[stop]
        factors.empty, factors.loaded, factors.work = draw_factors(d.seeds, d.scenario, stop, 0)
    for number in range(e.lane.logged):
        _redraw_under_way(e, d, number, old)
    for number in range(e.lane.logged):
        _keep_past(e, d, number, old)
    requeue(e, d, e.shop.agvs)  # no AGV has that number, so nothing is withdrawn
    estimate(e, d)
    update_bounds(e)
    e.lane.illegal = illegal
