"""New luck for the rest of a run. What has happened stays, and so does all that is known of what has begun."""

from ...compiled import index, inline
from .agvs import run_agv
from .arrivals import draw_gap, seed_of
from .hooks import hook
from .luck import factor, note_progress
from .machines import EMPTY_RUN, LOADED_RUN, WORK, loaded_time, run_machine
from .tables import CARRYING, FETCHING, WORKING, Run, in_units

_ATTEMPTS = 10_000  # at a factor by which something under way has not ended yet; after so many, the old one stays


@inline
def _lasting_factor(r: Run, visit: int, part: int, planned: float, spent: float, old: float) -> float:
    """One by which a ``planned`` time lasts longer than what is ``spent`` of it."""
    for attempt in range(_ATTEMPTS):
        found = factor(r, visit, part, attempt)
        if planned * found > spent or not planned:
            return found
    return old


@inline
def _redraw_work(r: Run, number: int) -> None:
    station = r.stations[index(number)]
    if not station.down:
        note_progress(r, number)
    duration = r.visits[index(station.visit)].duration
    spent = duration * station.factor - station.left
    station.factor = _lasting_factor(r, station.visit, WORK, duration, spent, station.factor)
    station.left = duration * station.factor - spent
    run_machine(r, number)


@inline
def _redraw_trip(r: Run, number: int) -> None:
    agv, load_time = r.agvs[index(number)], r.shop[0].load_time
    visit = r.visits[index(agv.visit)]
    origin, now = r.jobs[index(visit.slot)].at, agv.down_since if agv.down else r.clock[0].now
    loaded = loaded_time(r, origin, visit.station)
    spent = 0.0 if agv.pickup > now else loaded * agv.loaded_factor - (agv.arrive - now)
    if agv.pickup > now:
        empty = r.travel[index(agv.came_from), index(origin)]
        driven = empty * agv.empty_factor - (agv.pickup - now)
        agv.empty_factor = _lasting_factor(r, agv.visit, EMPTY_RUN, empty, driven, agv.empty_factor)
        agv.pickup = now + empty * agv.empty_factor - driven
    since, shown = max(now, agv.pickup), loaded
    if r.shop[0].buffers and load_time:
        if agv.state == CARRYING:  # the end of loading has given the factor away
            return
        shown = load_time
    agv.loaded_factor = _lasting_factor(r, agv.visit, LOADED_RUN, shown, spent, agv.loaded_factor)
    agv.lifted = max(since, since + load_time * agv.loaded_factor - spent)
    agv.arrive = max(since, since + loaded * agv.loaded_factor - spent)
    if not agv.down:
        run_agv(r, number)


@hook
def redraw(r: Run, _: int) -> float:
    """From the clock's new seed; all but the failures."""
    clock = r.clock[0]
    for job in r.jobs:
        job.seed = seed_of(r, job.number) if r.shop[0].is_stream else clock.seed
    if r.shop[0].is_stream:
        clock.arrival_time = in_units(r, clock.now)
        draw_gap(r)
    for number in range(len(r.stations)):
        if r.stations[number].state == WORKING and r.scenario[0].processing_noise:
            _redraw_work(r, number)
    for number in range(len(r.agvs)):
        is_under_way = r.agvs[number].state == FETCHING or r.agvs[number].state == CARRYING
        if is_under_way and r.scenario[0].travel_noise and not r.addresses[0].roads:
            _redraw_trip(r, number)
    return 0.0
