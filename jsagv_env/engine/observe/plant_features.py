"""The values of the plant fields: how urgent a job is among many, runs of one family, and the floor's limits."""

import math
from typing import NamedTuple

import numpy as np

from ...compiled import block, index, inline, row, select, total
from ...timing import limits_at, links_of, next_pause, roads_at
from ..limits.tables import delays_of, is_closed
from ..moves import Move
from ..rewards import MAKESPAN, TARDINESS
from ..tables import NONE, Episode, Record
from ..transitions import changeover_for
from .features import FAR, Survey, onward_of
from .fields import PlantActionFields, PlantShopFields
from .wide_features import WideSurvey

_LEAST_WEIGHT = 0.02  # of the mean; a job without any weight still has a logarithm


class PlantSurvey(NamedTuple):
    per_load: float  # one over the jobs' loads together
    per_critical: float  # one over the number of critical machines
    most_urgent: float


@inline
def _note_jobs(e: Episode, w: WideSurvey) -> None:
    """Beside each job's first offer: what the objective makes of its due date and its weight, and its load.

    That is its work left on critical machines.
    """
    for number in range(e.shop.blocks):
        block(e.assigned, number).load = 0.0
    for number in e.live[: e.lane.live]:
        job, order = e.jobs[index(number)], e.orders[index(number)]
        noted, load = row(e.assigned, job.first_offer), 0.0
        for later in range(row(e.offers, job.first_offer).visit, order.first_visit + order.visits):
            visit = e.visits[index(later)]
            load += visit.expected * e.stations[index(visit.station)].critical
        tardiness = e.lane.objective == TARDINESS
        noted.due = min(job.due, w.finish + 100 * e.lane.unit) if tardiness else w.front
        noted.due = w.finish if e.lane.objective == MAKESPAN else noted.due
        noted.weight = job.weight / (w.mean_weight + 1e-300) + _LEAST_WEIGHT if tardiness else 1.0
        noted.load, noted.awaited = load, 0.0


@inline
def _pass_on_to_links(e: Episode) -> None:
    """A job is due in time for those that wait for it, and has their weight too. Two turns reach a link's links."""
    for turn in range(2):
        for number in e.live[: e.lane.live]:
            job = e.jobs[index(number)]
            own = row(e.assigned, job.first_offer)
            for link in links_of(limits_at(e.shop.limits), number):
                if e.jobs[index(link)].options:
                    other = row(e.assigned, e.jobs[index(link)].first_offer)
                    other.due = min(other.due, own.due - job.time_left)
                    other.awaited = max(other.awaited, own.awaited + job.time_left)
                    other.weight += own.weight if turn else 0.0


@inline
def _note_urgencies(e: Episode, w: WideSurvey) -> float:
    """Beside every offer, as the logarithm of an apparent tardiness cost. Returns the greatest."""
    unit, most = e.lane.unit, -np.inf
    look_ahead = 2 * unit + 0.15 * (w.finish - w.front)
    for number in e.live[: e.lane.live]:
        job = e.jobs[index(number)]
        first = row(e.assigned, job.first_offer)
        worth = math.log(first.weight * 2 * unit / (first.load + 0.3 * job.time_left + 0.5 * unit))
        slack = max(0.0, first.due - max(job.ready, w.front) - job.time_left)
        urgency = (0.0 if e.lane.objective == MAKESPAN else worth) - min(slack / look_ahead, FAR)
        most = max(most, urgency)
        for offer in range(job.first_offer, job.first_offer + job.options):
            noted = row(e.assigned, offer)
            noted.due, noted.weight, noted.awaited = first.due, first.weight, first.awaited
            noted.worth, noted.urgency = worth, urgency
    return most


@inline
def _places(e: Episode, station: int) -> int:
    """0 stands for no limit."""
    return limits_at(e.shop.limits).stations[index(station)].places if e.shop.limits else 0


@inline
def _room(e: Episode, station: int, coming: int) -> float:
    """1 without a limit, and 0 if it is full with those that are ``coming``."""
    places = _places(e, station)
    free = max(0, places - e.stations[index(station)].jobs_here - coming)
    return free / (free + 2) if places else 1.0


@inline
def _battery_range(e: Episode) -> float:
    return roads_at(e.shop.roads).settings[0].range if e.shop.roads else np.inf


@inline
def plant_survey(e: Episode, s: Survey, w: WideSurvey) -> tuple[PlantSurvey, PlantShopFields]:
    lane, live = e.lane, max(1, e.lane.live)
    _note_jobs(e, w)
    if e.shop.limits and len(limits_at(e.shop.limits).links):
        _pass_on_to_links(e)
    most_urgent = _note_urgencies(e, w)
    load = late_weight = overdue = linked = offers = 0.0
    for number in e.live[: lane.live]:
        job = e.jobs[index(number)]
        noted = row(e.assigned, job.first_offer)
        load, linked, offers = load + noted.load, linked + (job.awaits > 0), offers + job.options
        if noted.due < max(job.ready, w.front) + job.time_left:
            late_weight += noted.weight
        overdue += noted.load * min(1.0, max(0.0, (w.finish - noted.due) * w.per_span))
    critical = places = taken = charge = 0.0
    for number in range(e.shop.stations):
        station = e.stations[index(number)]
        critical, places = critical + station.critical, places + _places(e, number)
        taken += min(station.jobs_here, _places(e, number))
    for number in range(e.shop.agvs):
        charge += e.agvs[index(number)].level / _battery_range(e) if _battery_range(e) < np.inf else 1.0
    per_load = 1 / (load + 1e-9 * lane.unit)
    closed = 1 - lane.choosable / max(1.0, offers) if e.shop.limits else 0.0
    has_pauses = limits_at(e.shop.limits).settings[0].pauses if e.shop.limits else 0
    traffic = roads_at(e.shop.roads).settings[0].traffic if e.shop.roads else 0
    return PlantSurvey(per_load, 1 / max(critical, 0.5), most_urgent), PlantShopFields(
        crowd=math.log(live) / 3,
        late_weight=late_weight / live,
        overdue_work=overdue * per_load,
        linked_jobs=linked / live,
        closed_offers=closed,
        has_pauses=float(has_pauses),
        places_taken=taken / max(1.0, places),
        mean_charge=charge / e.shop.agvs,
        traffic=float(traffic),
    )


class _Rivals(NamedTuple):
    """The other jobs that want a move's machine next. Its *run* is the move's job and the rivals of its family."""

    urgency: float
    due: float
    harm: float
    run_weight: float
    run_work: float
    set_up_for: float


@inline
def _rivals(e: Episode, w: WideSurvey, offer: Record, move: Move) -> _Rivals:
    own, station, unit = row(e.assigned, offer.number), e.stations[index(offer.station)], e.lane.unit
    urgency, due, harm, set_up_for = own.urgency - 3.0, own.due + FAR * 4 * unit, 0.0, 0.0
    run_weight, run_work = math.exp(own.urgency - own.worth) * own.weight, offer.duration + offer.changeover
    number = station.first_coming if offer.to_machine else NONE
    while number != NONE:
        other, noted = row(e.offers, number), row(e.assigned, number)
        if other.job != offer.job and other.ready < move.end and not is_closed(e, number):
            urgency, due = max(urgency, noted.urgency), min(due, noted.due)
            late = move.end + other.duration + other.tail - noted.due
            harm += noted.weight * min(max(late, 0.0), move.end - station.free) / e.jobs[index(other.job)].options
            set_up_for += other.changeover == 0
            if e.shop.changeover_shapes and other.family == offer.family:
                run_weight += math.exp(noted.urgency - noted.worth) * noted.weight
                run_work += other.duration
        number = other.next_coming
    return _Rivals(urgency, due, harm, run_weight, run_work, set_up_for)


@inline
def _least_changeover(e: Episode, first_visit: int) -> float:
    """Among the options of a stop, as the machines are set up now."""
    shop, least = e.shop, np.inf
    if first_visit == NONE or not shop.changeover_shapes or not e.visits[index(first_visit)].to_machine:
        return 0.0
    for number in range(first_visit, first_visit + e.visits[index(first_visit)].options):
        visit = e.visits[index(number)]
        least = min(least, changeover_for(e, visit.station, visit.tooling))
    return least


@inline
def plant_action_fields(
    e: Episode, s: Survey, w: WideSurvey, p: PlantSurvey, offer: Record, move: Move
) -> PlantActionFields:
    own, visit, job = row(e.assigned, offer.number), e.visits[index(offer.visit)], e.jobs[index(offer.job)]
    per_unit, far, changes = s.per_unit, FAR * e.lane.unit, e.shop.changeover_shapes != 0
    sooner, worthier, behind = 0.0, 0.0, 0.0
    for number in range(e.shop.blocks):
        offers, noted = block(e.offers, number), block(e.assigned, number)
        ahead = (noted.due < own.due) | ((noted.due == own.due) & (noted.worth >= own.worth))
        sooner += select(ahead, noted.load, 0.0)
        worthier += select(noted.worth > own.worth, noted.load, 0.0)
        follows = (offers.family == offer.family) & (offers.trips_left > offer.trips_left)
        behind += select(follows & (noted.load > 0.0), 1.0, 0.0)
    rivals, least_changeover = _rivals(e, w, offer, move), offer.changeover
    for number in range(job.first_offer, job.first_offer + job.options):
        least_changeover = min(least_changeover, row(e.offers, number).changeover)

    stop = resume = np.inf
    place_wait = 0.0
    if e.shop.limits:
        stop, resume = next_pause(limits_at(e.shop.limits), offer.station, move.end)
        place_wait = row(delays_of(e.space, e.number), offer.number).pickup - max(move.job_ready, move.agv_free)
    agv, onward = e.agvs[index(max(move.agv, 0))], onward_of(e, visit, move.end).visit
    battery = _battery_range(e) < np.inf and not offer.stays
    detour = move.empty - e.travel[index(agv.at), index(offer.at)] if battery else 0.0
    charge_left = (agv.level - move.empty - move.loaded) / _battery_range(e) if battery else 1.0
    pause = resume - stop if stop < move.end + far else 0.0
    onward_room = _room(e, e.visits[index(onward)].station, 0) if onward != NONE else 1.0
    broken_run = rivals.set_up_for if offer.changeover > 0 else 0.0
    return PlantActionFields(
        due_position=(own.due - move.start) * w.per_span,
        due_rank=total(sooner) * p.per_load,
        projected_delay=(w.front + total(sooner) * p.per_critical + 0.5 * move.time_left - own.due) * per_unit / 8,
        worth=own.worth / 2,
        worth_rank=total(worthier) * p.per_load,
        urgency=(own.urgency - p.most_urgent) / 3,
        urgency_lead=own.urgency - rivals.urgency,
        due_lead=(rivals.due - own.due) * per_unit / 8,
        harm=rivals.harm * per_unit / 6,
        run_worth=math.log(rivals.run_weight * 2 / (rivals.run_work * per_unit + 0.2)) / 3,
        kin_behind=total(behind) * changes / 2,
        breaks_run=broken_run / 2,
        extra_changeover=(offer.changeover - least_changeover) * per_unit,
        onward_changeover=_least_changeover(e, visit.following) * per_unit,
        paused=(move.end - max(move.arrive, move.release) - move.duration) * per_unit / 2,
        until_pause=1 - min(stop - move.end, far) / far,
        next_pause=pause * per_unit / 4,
        wait=visit.wait * per_unit / 2,
        awaited=own.awaited * per_unit / 6,
        place_wait=max(0.0, place_wait) * per_unit,
        places_left=_room(e, offer.station, 1 - offer.stays),
        frees_place=(1 - offer.stays) * (1 - _room(e, offer.at, 0)),
        onward_places=onward_room,
        charge_left=charge_left,
        charge_detour=detour * per_unit,
    )
