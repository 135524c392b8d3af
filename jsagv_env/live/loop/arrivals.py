"""Jobs arrive: those of a shop at their releases, and those of a stream as they are drawn."""

import math

import numpy as np

from ...compiled import index, inline, int64, mix, random_bits
from .hooks import hook, tell
from .jobs import admit, make_ready
from .lists import set_timer
from .tables import ARRIVAL_STEP, ARRIVAL_TIMER, LINKED, NONE, UNSTABLE, Run, in_units

_STEPS_A_UNIT = round(1 / ARRIVAL_STEP)


@inline
def _least_work(r: Run, first: int) -> float:
    """Of the job whose ``first`` visit that is."""
    visit, least = r.visits[index(first)], np.inf
    for number in range(first, first + visit.options):
        least = min(least, r.visits[index(number)].duration)
    return least + visit.work_after


@hook
def release_job(r: Run, _: int) -> float:
    clock = r.clock[0]
    slot = r.releases[index(clock.arrivals)]
    job = r.jobs[index(slot)]
    admit(r, slot, _least_work(r, job.visit), r.visits[index(job.visit)].operations_left)
    if r.addresses[0].follow_links:
        job.state = LINKED
        tell(r, r.addresses[0].follow_links, NONE)
    else:
        make_ready(r, slot)
    if clock.arrivals < len(r.releases):
        set_timer(r, ARRIVAL_TIMER, r.jobs[index(r.releases[index(clock.arrivals)])].release)
    return 0.0


@inline
def _between(r: Run, least: int, most: int) -> int:
    return least + ((int64(random_bits(r.chance)) * (most - least + 1)) >> 32)


@inline
def _in_ticks(r: Run, time: float) -> float:
    """As ``TimeGrid.ticks``."""
    ticks = time * r.shop[0].denominator / r.shop[0].numerator
    return np.rint(ticks) if r.shop[0].exact else ticks


@inline
def draw_gap(r: Run) -> None:
    clock = r.clock[0]
    clock.arrival_time -= r.shop[0].gap * math.log((random_bits(r.chance) + 0.5) / 2.0**32)
    time = _in_ticks(r, np.rint(clock.arrival_time * _STEPS_A_UNIT) / _STEPS_A_UNIT)
    set_timer(r, ARRIVAL_TIMER, max(time, clock.now))


@inline
def _deal(r: Run, held: int) -> int:
    """A machine that the route has not had yet. When all are dealt, only the last ``held`` ones stay out."""
    clock, deck = r.clock[0], r.deck
    if clock.dealt == len(deck):
        clock.dealt = held
        for place in range(held):
            deck[index(place)], deck[index(len(deck) - held + place)] = (
                deck[index(len(deck) - held + place)],
                deck[index(place)],
            )
    place, top = _between(r, clock.dealt, len(deck) - 1), clock.dealt
    deck[index(top)], deck[index(place)] = deck[index(place)], deck[index(top)]
    clock.dealt += 1
    return deck[index(top)]


@inline
def _add_visit(r: Run, slot: int, number: int, operation: int, left: int, station: int, duration: float) -> None:
    visit = r.visits[index(number)]
    visit.slot, visit.operation, visit.stop, visit.operations_left = slot, operation, operation, left
    visit.station, visit.duration, visit.option, visit.options, visit.following = station, duration, 0, 1, NONE
    visit.next_duration, visit.work_after, visit.tooling = 0.0, 0.0, r.jobs[index(slot)].tooling


@inline
def _draw_route(r: Run, slot: int) -> None:
    shop, first = r.shop[0], slot * r.shop[0].visits_a_slot
    operations, number = _between(r, shop.least_operations, shop.most_operations), first
    r.clock[0].dealt = 0
    for operation in range(operations):
        options = _between(r, shop.least_options, shop.most_options)
        duration = _in_ticks(r, _between(r, shop.least_duration, shop.most_duration))
        for option in range(options):
            held = option if option or options == len(r.deck) else 1
            _add_visit(r, slot, number + option, operation, operations - operation, _deal(r, held), duration)
            visit = r.visits[index(number + option)]
            visit.option, visit.options = option, options
            if operation + 1 < operations or shop.return_trip:
                visit.following = number + options
        number += options
    _add_visit(r, slot, number, operations, 0, shop.sink, 0.0)
    for earlier in range(number - 1, first - 1, -1):
        visit = r.visits[index(earlier)]
        after = r.visits[index(earlier - visit.option + visit.options)]
        visit.next_duration, visit.work_after = after.duration, after.duration + after.work_after


@inline
def _copy_route(r: Run, slot: int, pattern: int) -> None:
    source = r.patterns[index(pattern)].visit
    shift = slot * r.shop[0].visits_a_slot - source
    while source < len(r.pattern_visits) and r.pattern_visits[index(source)].slot == pattern:
        r.visits[index(source + shift)] = r.pattern_visits[index(source)]
        visit = r.visits[index(source + shift)]
        visit.slot = slot
        if visit.following != NONE:
            visit.following += shift
        source += 1


@inline
def seed_of(r: Run, number: int) -> int:
    """Of the luck of a stream's job with that ``number``."""
    return int64(mix(np.uint64(r.clock[0].seed) + mix(np.uint64(number))))


@hook
def draw_job(r: Run, _: int) -> float:
    """Returns the number of its pattern, which has its weight and its family, and perhaps its route."""
    shop, clock = r.shop[0], r.clock[0]
    if not clock.free_slots or clock.arrivals == shop.most_arrivals:
        clock.status = UNSTABLE
        return NONE
    clock.free_slots -= 1
    slot, pattern = r.free_slots[index(clock.free_slots)], _between(r, 0, len(r.patterns) - 1)
    r.jobs[index(slot)] = r.patterns[index(pattern)]
    if len(r.pattern_visits):
        _copy_route(r, slot, pattern)
    else:
        _draw_route(r, slot)
    job, first = r.jobs[index(slot)], slot * shop.visits_a_slot
    work = _least_work(r, first)
    job.number, job.seed, job.visit, job.release = clock.arrivals, seed_of(r, clock.arrivals), first, clock.now
    job.due = in_units(r, clock.now) + shop.due_factor * in_units(r, work)
    admit(r, slot, work, r.visits[index(first)].operations_left)
    make_ready(r, slot)
    draw_gap(r)
    return pattern
