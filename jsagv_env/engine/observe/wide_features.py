"""The values of the wide fields: options, changeovers, and a look along each job's route."""

from typing import NamedTuple

import numpy as np

from ...compiled import block, greatest, index, inline, least, row, select, total
from ..moves import Move, moves_of
from ..rewards import TARDINESS
from ..shortlist import transport_share
from ..tables import NONE, Episode, Record
from .features import FAR, Survey
from .fields import WideActionFields, WideShopFields

_LOOK_AHEAD = 24  # options of a job's later stops


class WideSurvey(NamedTuple):
    """The front is when the first move could start; the finish, when the last job or machine could end."""

    front: float
    first_end: float
    finish: float
    per_span: float
    longest: float
    mean_weight: float


@inline
def wide_survey(e: Episode, s: Survey) -> tuple[WideSurvey, WideShopFields]:
    """Also notes when each offer could start, and each station's queue and how critical it is."""
    lane = e.lane
    starts, ends, times_left, count, changeovers = np.inf, np.inf, 0.0, 0.0, 0.0
    for number in range(e.shop.blocks):
        offers, earliest = block(e.offers, number), np.inf
        for agv in range(e.shop.agvs):
            earliest = min(earliest, moves_of(e, number, agv).start)
        offers.earliest, is_open = earliest, offers.open != 0
        starts = min(starts, select(is_open, earliest, np.inf))
        ends = min(ends, select(is_open, earliest + offers.duration, np.inf))
        times_left = max(times_left, select(is_open, offers.loaded + offers.duration + offers.tail, 0.0))
        count += select(is_open, 1.0, 0.0)
        changeovers += select(is_open, offers.changeover, 0.0)
    front = least(starts) if lane.live else lane.clock

    busiest, last_job, weights, critical = front, front, 0.0, 0.0
    for number in range(e.shop.stations):
        station = e.stations[index(number)]
        station.queue, busiest = 0.0, max(busiest, _machine_end(station, front, lane.unit))
    for position in range(lane.live):
        job, soonest = e.jobs[index(e.live[index(position)])], np.inf
        for number in range(job.first_offer, job.first_offer + job.options):
            offer = row(e.offers, number)
            e.stations[index(offer.station)].queue += e.visits[index(offer.visit)].expected
            soonest = min(soonest, offer.earliest + offer.duration + offer.tail)
        last_job, weights = max(last_job, soonest), weights + job.weight
    for number in range(e.shop.stations):
        station = e.stations[index(number)]
        behind = (busiest - _machine_end(station, front, lane.unit)) / (0.1 * (busiest - front) + lane.unit)
        station.critical = station.used / (1 + behind * behind)
        critical += station.critical

    finish, live = max(busiest, last_job), max(1, lane.live)
    per_span = 1 / (finish - front + lane.unit)
    return WideSurvey(front, least(ends), finish, per_span, greatest(times_left), weights / live), WideShopFields(
        mean_options=(total(count) - lane.live) / live / 2,
        mean_changeover=total(changeovers) / max(1.0, total(count)) * s.per_unit,
        handling=e.shop.handling * s.per_unit,
        front=(front - lane.clock) * s.per_unit / 2,
        work_pressure=lane.work_left / lane.machines * per_span,
        span=(finish - front) * s.per_unit / 20,
        longest_pressure=(last_job - front) * per_span,
        busiest_pressure=(busiest - front) * per_span,
        critical_machines=critical / lane.machines,
        transport=transport_share(e),
    )


@inline
def _machine_end(station: Record, front: float, unit: float) -> float:
    return (
        max(station.free, front) + station.work_left + station.least_tail if station.work_left > 1e-9 * unit else front
    )


class _Ahead(NamedTuple):
    duration: float
    queue: float
    critical: float
    feeds: float
    starves: float
    waits: float
    critical_work: float
    critical_tail: float
    squeeze: float


@inline
def _look_ahead(e: Episode, w: WideSurvey, visit: Record, time: float) -> _Ahead:
    """Along the job's later stops, as if it never had to wait from that ``time`` on. Options share evenly."""
    unit, number, seen, squeeze = e.lane.unit, visit.following, 0, time
    duration = queue = critical = feeds = starves = waits = critical_work = critical_tail = 0.0
    last = e.orders[index(visit.job)].first_visit + e.orders[index(visit.job)].visits
    while number != NONE and number < last and seen < _LOOK_AHEAD and e.visits[index(number)].to_machine:
        stop = e.visits[index(number)]
        time += stop.least_loaded
        share, near, is_next = 1 / stop.options, 8 * unit / (8 * unit + time - w.front), seen == 0
        for option in range(number, number + stop.options):
            later = e.visits[index(option)]
            station = e.stations[index(later.station)]
            wait = max(station.free, w.front) + station.queue - time
            if is_next:
                queue, critical = queue + share * wait, critical + share * station.critical
            feeds += station.critical * later.expected * near * near
            starves += share * station.critical * near * near * min(max(-wait, 0.0), 2 * unit)
            waits += share * max(wait, 0.0)
            critical_work += station.critical * later.expected
            critical_tail = max(critical_tail, share * station.critical * later.tail)
            squeeze = max(squeeze, time + share * (0.5 * station.work_left + later.tail))
        if is_next:
            duration += stop.least_work
        time, number, seen = time + stop.least_work, number + stop.options, seen + stop.options
    return _Ahead(duration, queue, critical, feeds, starves, waits, critical_work, critical_tail, squeeze)


@inline
def wide_action_fields(e: Episode, s: Survey, w: WideSurvey, offer: Record, move: Move) -> WideActionFields:
    lane, job, visit = e.lane, e.jobs[index(offer.job)], e.visits[index(offer.visit)]
    station, per_unit, far, soonest = e.stations[index(offer.station)], s.per_unit, FAR * e.lane.unit, np.inf
    shortest = np.inf
    for number in range(job.first_offer, job.first_offer + job.options):
        option = row(e.offers, number)
        shortest = min(shortest, option.loaded + e.visits[index(option.visit)].way_on)
        soonest = min(soonest, option.earliest + option.duration + option.tail)

    # Rivals want this machine next; those that could start before this work ends are blocked by it.
    rivals = 0.0
    kin = 0.0
    blocked = 0.0
    tails = offer.tail - far
    durations = offer.duration + far
    ends = move.start + far
    number = station.first_coming if offer.to_machine else NONE
    while number != NONE:
        other = row(e.offers, number)
        if other.job != offer.job:
            held_up = other.earliest < move.end
            rivals, blocked, kin = rivals + 1, blocked + held_up, kin + (other.family == offer.family)
            tails = max(tails, select(held_up, other.tail, -np.inf))
            durations = min(durations, select(held_up, other.duration, np.inf))
            ends = min(ends, other.earliest + other.duration)
        number = other.next_coming

    ahead, machine = _look_ahead(e, w, visit, move.end), float(offer.to_machine)
    own = visit.duration - visit.joined
    machine_end = move.start + station.work_left + own - visit.expected + station.least_tail if machine else w.front
    weight = offer.weight / (w.mean_weight + 1e-300) if lane.objective == TARDINESS else 1.0
    return WideActionFields(
        shortlisted=0.0,
        stays=float(offer.stays),
        changeover=move.changeover * per_unit,
        options=(job.options - 1) / 2,
        extra_duration=(own - visit.least_work) * per_unit,
        extra_end=(move.end + offer.tail - soonest) * per_unit,
        extra_way=(offer.loaded + visit.way_on - shortest) * per_unit,
        start_lag=(move.start - w.front) * per_unit,
        end_lag=(move.start - w.first_end) * per_unit,
        sole_load=station.sole_work * w.per_span,
        relative_load=station.work_left * lane.machines / (lane.work_left + lane.unit),
        longest=move.time_left / (w.longest + 1e-9 * lane.unit),
        rivals=rivals / 3,
        kin=kin / 2,
        critical=station.critical,
        queue=(station.queue - visit.expected) * per_unit / 4,
        machine_margin=(w.finish - machine_end) * w.per_span * 4,
        job_margin=(w.finish - move.end - offer.tail) * w.per_span * 4,
        blocked=blocked / 2,
        tail_lead=(offer.tail - tails) * per_unit / 4,
        duration_lead=(durations - offer.duration) * per_unit / 2,
        gap_left=(ends - move.start) * per_unit / 2,
        onward_duration=ahead.duration * per_unit / 2,
        onward_queue=ahead.queue * per_unit / 4,
        onward_critical=ahead.critical,
        feeds=ahead.feeds * per_unit,
        starves=ahead.starves * per_unit,
        waits_ahead=ahead.waits * per_unit / 8,
        critical_work=ahead.critical_work * w.per_span * 4,
        critical_tail=ahead.critical_tail * w.per_span * 2,
        squeeze=(w.finish - ahead.squeeze) * w.per_span * 4,
        relative_weight=weight,
    )
