"""What a list costs. The cost of its rest is convex in the times at a checkpoint, so its slopes there bound it."""

from typing import Any

import numpy as np

from jsagv_env.compiled import call_with_numbers, index, inline, int64, outlined

from ..prices import pin_cost, share_moved
from .claims import LINK, SETUP, WORK
from .tables import NONE, STRIDE, Sequence

_NOW = -1  # as a checkpoint


@inline
def _lag(s: Sequence, origin: int, station: int) -> float:
    if origin == station:
        return 0.0
    return s.travel[index(origin), index(station)] + s.state[0].handling + s.state[0].margin


@inline
def set_option(s: Sequence, number: int, option: int) -> None:
    """With the lags on both sides."""
    state, op, place = s.state[0], s.operations[index(number)], s.places[index(number)]
    chosen, job = s.options[index(place.first_option + option)], s.jobs[index(op.job)]
    op.option, op.station, op.duration = option, chosen.station, chosen.duration
    op.row = (op.station * state.toolings + op.tooling) * state.toolings
    if number == job.first:
        op.lag = _lag(s, job.origin, op.station)
    else:
        op.lag = s.places[index(number - 1)].wait + _lag(s, s.operations[index(number - 1)].station, op.station)
    if number == job.last:
        op.way_out = place.wait + state.returns * _lag(s, op.station, state.sink)
    else:
        following = s.operations[index(number + 1)]
        following.lag = place.wait + _lag(s, op.station, following.station)


@inline
def _end_of(s: Sequence, op: Any, free: float, setup: float, ready: float, work: float) -> float:
    state = s.state[0]
    if state.paused_end:
        return call_with_numbers(state.paused_end, (state.limits, int64(op.station), free, setup, ready, work))
    return max(ready, free + setup) + work


@inline
def _with_days_off(s: Sequence, op: Any, end: float) -> float:
    """They are the pauses of one more station. A shop whose machines never pause has none in practice."""
    state, station = s.state[0], int64(s.rows.shape[1])
    return call_with_numbers(state.paused_end, (state.limits, station, end, 0.0, end, op.day_wait)) - op.day_wait


@inline
def _claim(s: Sequence, op: Any, kind: int, time: float, holder: int) -> tuple[float, int]:
    """Take the first free column for each claim of a ``kind``. Returns when all are free, and the last to be."""
    frees = s.frees[_NOW]
    for number in range(op.first_claim, op.first_claim + op.claims):
        claim = s.claims[index(number)]
        if claim.kind != kind:
            continue
        column = int64(claim.first_column)
        for other in range(column + 1, column + claim.columns):
            column = other if frees[index(other)] < frees[index(column)] else column
        free = frees[index(column)]
        if kind == LINK:
            free += s.operations[index(s.jobs[index(column)].last)].way_out + op.lag
        else:
            claim.column, frees[index(column)] = column, np.inf
        if free > time:
            time, holder = free, column
    return time, holder


@inline
def _give_back(s: Sequence, op: Any, kind: int, time: float) -> None:
    for number in range(op.first_claim, op.first_claim + op.claims):
        claim = s.claims[index(number)]
        if claim.kind == kind:
            s.frees[_NOW, index(claim.column)] = time


@inline
def _earliest(s: Sequence, number: int) -> float:
    held = s.held[index(number)]
    if held.waits and held.planned_station == s.operations[index(number)].station:
        return max(held.pinned, held.planned)
    return held.pinned


@inline
def _holding_cost(s: Sequence, number: int, noting: bool) -> float:
    """Of the operation that was timed last. Its price is a step, so the slope is that of the way back to its slot."""
    held, station, state = s.held[index(number)], s.operations[index(number)].station, s.state[0]
    of_move = held.price * share_moved(held, station, state.start, state.tolerance)
    of_pin = pin_cost(held, held.pinned, state.start, state.tolerance)
    if noting:
        held.cost, held.slope = of_move + of_pin, 0.0
        if of_pin:
            held.slope = of_pin / (state.start - held.pinned)
        elif station == held.planned_station and state.start > held.planned + state.tolerance:
            held.slope = of_move / (state.start - held.planned)
    return of_move + of_pin


@outlined
def _time_with_claims(s: Sequence, number: int, setup: float, noting: bool) -> float:
    """Returns the end of the operation with that ``number``."""
    op, frees = s.operations[index(number)], s.frees[_NOW]
    machine = int64(len(s.jobs) + op.station)
    set_up, setup_holder = frees[index(machine)], machine
    if setup:
        free, setup_holder = _claim(s, op, SETUP, set_up, machine)
        set_up = _end_of(s, op, free, setup, 0.0, 0.0)
        _give_back(s, op, SETUP, set_up)
    ready, holder = _claim(s, op, LINK, frees[index(op.job)] + op.lag, int64(op.job))
    if len(s.held) and _earliest(s, number) > ready:
        ready, holder = _earliest(s, number), len(frees) - 1
    ready, holder = _claim(s, op, WORK, ready, holder)
    s.state[0].start = max(ready, set_up)
    end = _end_of(s, op, set_up, 0.0, ready, op.duration)
    _give_back(s, op, WORK, end)
    if noting:
        place = s.places[index(number)]
        place.start, place.end, place.setup_holder = max(ready, set_up), end, setup_holder
        place.holder = holder if ready >= set_up else setup_holder
        for claim in s.claims[index(op.first_claim) : index(op.first_claim + op.claims)]:
            claim.noted = claim.column if claim.kind == WORK or (claim.kind == SETUP and setup) else NONE
    return end


@inline
def _flow_of_claims(s: Sequence, op: Any, kind: int) -> float:
    """Take it off the columns that they have."""
    flows, flow = s.flows[_NOW], 0.0
    for claim in s.claims[index(op.first_claim) : index(op.first_claim + op.claims)]:
        if claim.kind == kind and claim.noted != NONE:
            flow, flows[index(claim.noted)] = flow + flows[index(claim.noted)], 0.0
    return flow


@inline
def _time_stretch(s: Sequence, checkpoint: int, noting: bool) -> float:
    """The trial's operations up to the next checkpoint. Returns their energy."""
    state, operations, trial, changeovers = s.state[0], s.operations, s.trial, s.changeovers
    frees, rows, jobs, paused_end = s.frees[_NOW], s.rows[_NOW], len(s.jobs), state.paused_end
    setups = lateness = ends = partings = 0.0
    for position in range(checkpoint * STRIDE, min((checkpoint + 1) * STRIDE, len(trial))):
        number = trial[index(position)]
        op = operations[index(number)]
        free, ready = frees[index(jobs + op.station)], frees[index(op.job)] + op.lag
        setup = changeovers[index(rows[index(op.station)] + op.tooling)]
        if len(s.held):
            end = _time_with_claims(s, int64(number), setup, noting)
            lateness += _holding_cost(s, number, noting)
        elif op.claims:
            end = _time_with_claims(s, int64(number), setup, noting)
        else:
            start = max(ready, free + setup)
            end = _end_of(s, op, free, setup, ready, op.duration) if paused_end else start + op.duration
            if noting:
                place = s.places[index(number)]
                place.start, place.end, place.holder = start, end, op.job if ready >= start else jobs + op.station
        done = _with_days_off(s, op, end) if paused_end and op.day_wait else end
        if noting:
            s.places[index(number)].done = done
        frees[index(jobs + op.station)], frees[index(op.job)], rows[index(op.station)] = end, done, op.row
        if state.parting_price:
            partings += op.order != NONE and op.order != s.orders[_NOW, index(op.station)]
            s.orders[_NOW, index(op.station)] = op.order
        setups, ends = setups + setup, ends + op.weight * end
        lateness += op.weight * max(0.0, done + op.way_out - op.due)
    return lateness + state.haste_price * ends + state.setup_price * setups + state.parting_price * partings


@inline
def _copy(table: Any, target: int, source: int) -> None:
    to, of = table[target], table[source]
    for number in range(len(to)):
        to[number] = of[number]


@inline
def _copy_times(s: Sequence, target: int, source: int) -> None:
    _copy(s.frees, target, source)
    _copy(s.rows, target, source)
    if s.state[0].parting_price:
        _copy(s.orders, target, source)


@inline
def _least_rise(s: Sequence, checkpoint: int) -> float:
    """Of the energy of all that follows a checkpoint, if things stand there as they do now."""
    flows, then, now, rise = s.flows[index(checkpoint)], s.frees[index(checkpoint)], s.frees[_NOW], 0.0
    for number in range(len(then)):
        rise += flows[number] * (now[number] - then[number])
    for station in range(s.rows.shape[1]):
        old = s.rows[index(checkpoint), station]
        new = s.rows[_NOW, station]
        coming = s.coming[index(checkpoint), station]
        if old != new and coming != NONE:
            tooling = s.operations[index(coming)].tooling
            more = s.changeovers[index(new + tooling)] - s.changeovers[index(old + tooling)]
            rise += (flows[index(len(s.jobs) + station)] + s.state[0].setup_price) * more
    return rise


@outlined
def rise(s: Sequence, allowance: float) -> float:
    """By how much the trial raises the energy. It may be infinite where that is more than the ``allowance``."""
    state = s.state[0]
    _copy_times(s, int64(_NOW), state.low // STRIDE)
    energy, next_look = s.energies[index(state.low // STRIDE)], state.high
    for checkpoint in range(state.low // STRIDE, (len(s.order) - 1) // STRIDE + 1):
        if checkpoint * STRIDE >= next_look:
            next_look = (checkpoint + 2) * STRIDE
            if energy - s.energies[index(checkpoint)] + _least_rise(s, checkpoint) > allowance:
                return np.inf
        energy += _time_stretch(s, checkpoint, False)
    return energy - state.energy


@inline
def _sort_by_start(s: Sequence, low: int) -> int:
    """Returns the first position that has changed. No operation passes one that it waits for."""
    changed, trial, places, latest = low, s.trial, s.places, -np.inf
    for position in range(max(0, low - 1), len(trial)):
        number, place = trial[index(position)], position
        start = places[index(number)].start
        if start < latest:
            while place and places[index(trial[index(place - 1)])].start > start:
                trial[index(place)], place = trial[index(place - 1)], place - 1
            trial[index(place)], changed = number, min(changed, place)
        latest = max(latest, start)
    return changed


@inline
def _keep_keys_rising(s: Sequence) -> None:
    """The starts stay true, or else the next sorting could put an operation before one that it waits for."""
    latest = -np.inf
    for position in range(len(s.order)):
        place = s.places[index(s.order[position])]
        latest = max(latest, place.start)
        place.key = latest + position * s.state[0].gap


@inline
def _time_from(s: Sequence, low: int, noting: bool) -> None:
    """It notes either the operations' times, or the checkpoints."""
    _copy_times(s, int64(_NOW), low // STRIDE)
    energy = s.energies[index(low // STRIDE)]
    for checkpoint in range(low // STRIDE, (len(s.order) - 1) // STRIDE + 1):
        if not noting:
            _copy_times(s, checkpoint, int64(_NOW))
            s.energies[index(checkpoint)] = energy
        energy += _time_stretch(s, checkpoint, noting)
    s.state[0].energy = energy


@inline
def _note_flows(s: Sequence) -> None:
    """And each operation's neighbours, from the last to the first."""
    state, jobs, flows, coming = s.state[0], len(s.jobs), s.flows[_NOW], s.coming[_NOW]
    operations, places, trial, order = s.operations, s.places, s.trial, s.order
    total, gap, haste_price = 0.0, state.gap, state.haste_price
    flows[:], coming[:] = 0.0, NONE
    for position in range(len(order) - 1, -1, -1):
        number = order[index(position)] = trial[index(position)]
        op, place = operations[index(number)], places[index(number)]
        late, after = place.done + op.way_out - op.due, coming[index(op.station)]
        flow = flows[index(op.job)] + flows[index(jobs + op.station)] + op.weight * ((late > 0) + haste_price)
        flows[index(op.job)] = flows[index(jobs + op.station)] = 0.0
        if len(s.held):
            flow, total = flow + s.held[index(number)].slope, total + s.held[index(number)].cost
        if op.claims:
            flow += _flow_of_claims(s, op, WORK)
            of_setup = _flow_of_claims(s, op, SETUP)
            flows[index(place.setup_holder)] += of_setup
        flows[index(place.holder)] += flow
        place.flow = flow
        total += op.weight * max(0.0, late)
        places[index(after if after != NONE else number)].before = number
        place.position, place.key, place.before, place.after = position, place.start + position * gap, NONE, after
        coming[index(op.station)] = number
        if position % STRIDE == 0:
            _copy(s.flows, position // STRIDE, int64(_NOW))
            _copy(s.coming, position // STRIDE, int64(_NOW))
    state.total = total


@outlined
def take(s: Sequence, low: int) -> int:
    """The trial, which differs from the position ``low`` on, becomes the list. Returns where that then differs."""
    _time_from(s, low, True)
    is_shadow = s.state[0].share != 0
    if not is_shadow:
        low = _sort_by_start(s, low)
    has_claims = len(s.claims) > 0 and not is_shadow
    if has_claims:  # in another order, they may take other units
        _time_from(s, low, True)
    _time_from(s, low, False)
    _note_flows(s)
    if has_claims:
        _keep_keys_rising(s)
    return low
